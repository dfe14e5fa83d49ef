//! {0,½}-cuts for the ascent. Each is dualised with a multiplier π ≥ 0.
//!
//! Let x(i, S) be 1 when client i is served by a site of the set S. Then x(i, S) ≤ 1 and x(i, S) ≤ y(S). Take several
//! clients with one set each, and let a site's degree be the number of sets that hold it. Add both inequalities for
//! each client, add y ≤ 1 for each site of odd degree, and halve the sum. With the terms in y moved to the left, the
//! left side is an integer at every solution, so the constant may be rounded down:
//!
//! ```text
//! Σ x(i, S_i) ≤ Σ ⌊degree / 2⌋ · y + ⌊(clients + sites of odd degree) / 2⌋
//! ```
//!
//! The cut still holds when the terms of a client, or all the terms of a site, are removed. So a cut names clients and
//! sites by their ids in the instance, and may be used in any part of the problem.

mod steps;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

pub(super) use steps::CutSteps;

use pmedian_instance::{ClientId, SiteId};

use serde::{Deserialize, Serialize};

use crate::problem::{Client, Per, Problem, Site};
use crate::proof::{CutDual, CutSets};

/// One client of a cut.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Member {
    pub client: ClientId,
    /// The client's set S, with its cost at each site.
    pub sites: Vec<(SiteId, f64)>,
}

/// The inequality Σ x(i, S) over `members` − Σ coefficient · y ≤ `right_side`.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Inequality {
    pub members: Vec<Member>,
    pub coefficients: Vec<(SiteId, f64)>,
    pub right_side: f64,
    /// The members as a certificate holds them, once one has needed them.
    #[serde(skip)]
    pub encoded: OnceLock<CutSets>,
}

/// A dualised cut. Its copies share the inequality, and each has its own multiplier.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub(super) inequality: Arc<Inequality>,
    /// The multiplier π, which is never negative.
    pub multiplier: f64,
}

impl Cut {
    pub fn clients(&self) -> impl ExactSizeIterator<Item = ClientId> {
        self.inequality.members.iter().map(|member| member.client)
    }

    /// The cut for a certificate, in which each member's share is all of π.
    pub fn as_dual(&self) -> CutDual {
        let Inequality { members, encoded, .. } = &*self.inequality;
        let sets = members.iter().map(|member| (member.client, member.sites.iter().map(|pair| pair.0)));
        let sets = encoded.get_or_init(|| CutSets::new(sets, [])).clone();
        CutDual { sets, multiplier: self.multiplier, shares: Vec::new() }
    }

    /// Whether the cut holds for every assignment of the clients to the `open` sites.
    #[cfg(test)]
    pub fn holds_at(&self, open: &[SiteId]) -> bool {
        let Inequality { members, coefficients, right_side, .. } = &*self.inequality;
        let served = members.iter().filter(|member| member.sites.iter().any(|pair| open.contains(&pair.0))).count();
        served as f64 <= right_side + coefficients.iter().filter(|it| open.contains(&it.0)).map(|it| it.1).sum::<f64>()
    }
}

/// What the cuts add to the cost of one pair.
#[derive(Clone, Copy, Debug)]
pub(super) struct PairCutCost {
    pub site: Site,
    /// The pair's cost without cuts.
    pub cost: f64,
    /// The sum of π over the cuts that hold the pair.
    pub extra: f64,
}

/// The changes that dualising the cuts makes to a problem's costs. A cut adds π times its left side less its right side
/// to the objective. That is never positive at a solution, so a bound for the changed costs holds for the problem.
pub(super) struct CutCosts {
    /// Each client's pairs whose cost rises.
    pub pairs: Per<Client, Vec<PairCutCost>>,
    /// What is subtracted from each site's opening cost: Σ π · coefficient.
    pub opening_decreases: Per<Site, f64>,
    /// What is subtracted from the offset: Σ π · right side.
    pub offset_decrease: f64,
}

impl CutCosts {
    /// Sums the changes of all `cuts`, leaving out the clients, sites and pairs that `problem` does not have.
    pub fn of(cuts: &[Cut], problem: &Problem) -> Self {
        let (client_at, site_at) = (problem.client_positions(), problem.site_positions());
        let mut cut_costs = Self {
            pairs: problem.clients.filled(Vec::new()),
            opening_decreases: problem.sites.filled(0.0),
            offset_decrease: 0.0,
        };
        let mut memberships: Vec<(Client, &Member, f64)> = Vec::new();
        for Cut { inequality, multiplier } in cuts.iter().filter(|cut| cut.multiplier > 0.0) {
            cut_costs.offset_decrease += multiplier * inequality.right_side;
            for (site, coefficient) in inequality.coefficients.iter().filter_map(|it| Some((site_at(it.0)?, it.1))) {
                cut_costs.opening_decreases[site] += multiplier * coefficient;
            }
            let members = inequality.members.iter();
            memberships.extend(members.filter_map(|member| Some((client_at(member.client)?, member, *multiplier))));
        }
        memberships.sort_by_key(|membership| membership.0);
        // Where each site is in the current client's list. An entry may be left from an earlier client, so it is
        // checked before use.
        let mut positions = problem.sites.filled(0);
        for (client, member, extra) in memberships {
            let (pairs, max_cost) = (&mut cut_costs.pairs[client], problem.clients[client].max_cost);
            for (site, cost) in member.sites.iter().filter_map(|it| Some((site_at(it.0)?, it.1))) {
                match pairs.get_mut(positions[site]).filter(|pair| pair.site == site) {
                    Some(pair) => pair.extra += extra,
                    None if cost <= max_cost => {
                        positions[site] = pairs.len();
                        pairs.push(PairCutCost { site, cost, extra });
                    }
                    None => {}
                }
            }
        }
        cut_costs
    }
}
