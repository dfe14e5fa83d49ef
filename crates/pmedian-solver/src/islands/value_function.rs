//! What is known of an island's value function: its least cost for each number of open sites.
//!
//! Solutions bound it from above, and the answers of searches bound it from below. If the island's optimum is at least
//! v with μ added to every opening cost, then every solution with k sites costs at least v − μk.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::effort::Effort;
use crate::problem::Site;
use crate::proof::Proof;

/// What one search of an island computes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Query {
    /// The least cost with any number of sites, when this cardinality dual is added to every opening cost.
    Dualised(f64),
    /// The least cost with exactly `count` sites, if it is under `cost_limit`.
    Cardinality { count: usize, cost_limit: f64 },
}

/// The result of one search.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Answer {
    pub query: Query,
    /// The search's dual bound.
    pub bound: f64,
    /// The search's primal bound: the cost of its incumbent, or the query's cost limit if it found nothing under that.
    pub found: f64,
    pub effort: Effort,
    /// Whether the search ended with a proof, so that more effort would add nothing.
    pub is_proved: bool,
    /// For a certificate: the root of the search's proof, and the cutoff at which it ended.
    #[serde(skip)]
    pub proof: Option<(Proof, f64)>,
}

impl Answer {
    /// The lower bound on the cost with `count` sites that follows if the query's optimum is at least `value`.
    pub fn implies(&self, value: f64, count: usize) -> f64 {
        match self.query {
            Query::Dualised(cardinality_dual) => value - cardinality_dual * count as f64,
            Query::Cardinality { count: asked, .. } if asked == count => value,
            Query::Cardinality { .. } => f64::NEG_INFINITY,
        }
    }

    /// Whether there is no need to repeat the search with `effort`, as it has a proof or had that much effort already.
    fn needs_no_repeat(&self, effort: Effort) -> bool {
        self.is_proved || self.effort >= effort
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct ValueFunction {
    /// For each number of open sites, the cost and the sites of the cheapest known solution.
    pub solutions: BTreeMap<usize, (f64, Vec<Site>)>,
    pub answers: Vec<Answer>,
}

impl ValueFunction {
    /// Stores the solution `open`, if it is the cheapest known with its number of sites.
    pub fn record(&mut self, cost: f64, open: Vec<Site>) {
        if cost < self.cost(open.len()) {
            self.solutions.insert(open.len(), (cost, open));
        }
    }

    fn cost(&self, count: usize) -> f64 {
        self.solutions.get(&count).map_or(f64::INFINITY, |solution| solution.0)
    }

    /// The number of sites and the cost of the cheapest known solution, when each site costs `cardinality_dual` more.
    pub fn best_at(&self, cardinality_dual: f64) -> (usize, f64) {
        let dualised =
            self.solutions.iter().map(|(&count, solution)| (count, solution.0 + cardinality_dual * count as f64));
        dualised.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::INFINITY))
    }

    /// The best proved lower bound on the cost with `count` sites.
    pub fn bound(&self, count: usize) -> f64 {
        self.answers.iter().map(|answer| answer.implies(answer.bound, count)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// For each count up to `most`, what [`ValueFunction::bound`] would be if each search that needs no repeat at `effort`
    /// had found its optimum. They are used only to choose queries, and are not valid bounds.
    fn estimates(&self, most: usize, effort: Effort) -> Vec<f64> {
        let mut estimates = vec![f64::NEG_INFINITY; most + 1];
        for answer in self.answers.iter().filter(|answer| answer.needs_no_repeat(effort)) {
            let counts = match answer.query {
                Query::Dualised(_) => 0..=most,
                Query::Cardinality { count, .. } => count..=count.min(most),
            };
            counts.for_each(|count| estimates[count] = estimates[count].max(answer.implies(answer.found, count)));
        }
        estimates
    }

    /// The numbers of sites, up to `most`, that are left to solve at `effort`. By the estimate, each may have a
    /// solution that is cheaper than its known one and, at `cardinality_dual`, within `window` of the island's best.
    pub fn unresolved(
        &self,
        most: usize,
        cardinality_dual: f64,
        window: f64,
        effort: Effort,
    ) -> impl Iterator<Item = usize> {
        let (threshold, estimates) = (self.best_at(cardinality_dual).1 + window, self.estimates(most, effort));
        (0..=most).filter(move |&count| {
            estimates[count] < threshold - cardinality_dual * count as f64 && estimates[count] < self.cost(count)
        })
    }

    /// Whether `query` has been solved with a proof, or searched with at least `effort`.
    pub fn has_answered(&self, query: Query, effort: Effort) -> bool {
        self.answers.iter().any(|answer| answer.query == query && answer.needs_no_repeat(effort))
    }
}
