//! Chooses the candidate to branch on, by pseudo-costs that strong branching initialises.
//!
//! A relaxation that has no strong branching ranks the candidates by [`Candidate::promise`] instead.

use std::collections::HashMap;
use std::ops::ControlFlow::Continue;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::candidates::{Candidate, Direction, Signature, candidates};
use super::domain::NodeDomain;
use super::node::Origin;
use super::{Relaxation, Relaxed};
use crate::api::options::Branching;
use crate::problem::Fixing;
use crate::proof::Proof;
use crate::runtime::StepResult;
use crate::runtime::parallel::lock;
use crate::state::Context;

const DIRECTIONS: [Direction; 2] = [Direction::Down, Direction::Up];
/// Each gain in a score counts as at least this share of a client's typical cost, so that a gain of 0 in one direction
/// does not hide the other.
const MIN_GAIN: f64 = 1e-9;

/// A sum of gains in bound, and the sum of the amounts by which they are to be divided.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Ratio {
    gain: f64,
    units: f64,
}

impl Ratio {
    fn add(&mut self, gain: f64, units: f64) {
        self.gain += gain;
        self.units += units;
    }

    /// The mean gain for each unit, or `None` before the first observation.
    fn get(&self) -> Option<f64> {
        (self.units > 0.0).then(|| self.gain / self.units)
    }
}

/// The branch to take.
pub(super) struct Choice {
    pub candidate: Candidate,
    /// The dual bound of each child, indexed by [`Direction`].
    pub bounds: [f64; 2],
    /// Whether strong branching ran, so that the relaxation is no longer in the state in which the node left it.
    pub strong_branched: bool,
    /// The children's nodes in the certificate, indexed by [`Direction`], with what strong branching has shown of them.
    pub proofs: Option<[Proof; 2]>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Gains {
    /// For each candidate seen so far and each direction, the gain in bound for each unit of change in its sum of `y`.
    known: HashMap<Signature, [Ratio; 2]>,
    /// For each direction, the gain of all branches for each unit of that change times the candidate's total loss.
    overall: [Ratio; 2],
}

impl Gains {
    /// The expected gain in bound in each direction. A direction with no observation is estimated from `overall`.
    fn estimate(&self, candidate: &Candidate) -> [f64; 2] {
        DIRECTIONS.map(|direction| {
            let own = self.known.get(&candidate.signature).and_then(|ratios| ratios[direction as usize].get());
            let guess = || candidate.total_loss * self.overall[direction as usize].get().unwrap_or(1.0);
            own.unwrap_or_else(guess) * candidate.distance(direction)
        })
    }
}

/// The pseudo-costs, which all workers of a tree share.
#[derive(Default)]
pub(super) struct PseudoCosts(pub Mutex<Gains>);

impl PseudoCosts {
    /// Records that the branch `origin` gave a child this bound. The gain is counted only up to the cutoff.
    pub fn observe(&self, origin: &Origin, bound: f64, cutoff: f64) {
        let Origin { candidate, direction, parent_bound } = origin;
        let gain = (bound.min(cutoff) - parent_bound).max(0.0);
        if gain.is_finite() {
            let (distance, mut gains) = (candidate.distance(*direction), lock(&self.0));
            gains.known.entry(candidate.signature).or_default()[*direction as usize].add(gain, distance);
            gains.overall[*direction as usize].add(gain, distance * candidate.total_loss);
        }
    }

    fn is_known(&self, candidate: &Candidate) -> bool {
        lock(&self.0).known.contains_key(&candidate.signature)
    }

    /// Chooses the branch with the largest product of its two gains, or `None` if no site is free.
    ///
    /// Of the best-ranked candidates, those with no pseudo-cost are measured by strong branching. One whose child
    /// reaches the cutoff is chosen at once.
    pub fn choose<'p, R: Relaxation<'p>>(
        &self,
        cx: &mut Context,
        relaxation: &mut R,
        domain: &NodeDomain,
        relaxed: &Relaxed<R::Warm>,
    ) -> StepResult<Option<Choice>> {
        let bound = relaxed.reduced_costs.bound;
        let least_gain = MIN_GAIN * cx.bounds.cost_unit(relaxation.near().problem);
        let score = |gains: [f64; 2]| gains[0].max(least_gain) * gains[1].max(least_gain);
        let rule = if R::TAKES_BALLS { cx.options.branching } else { Branching::Sites };
        let found = candidates(relaxation.near(), domain, &relaxed.y, rule);
        let mut ranked: Vec<(f64, Candidate)> = {
            let gains = lock(&self.0);
            let merit =
                |found: &Candidate| if R::STRONG_BRANCHING { score(gains.estimate(found)) } else { found.promise() };
            found.into_iter().map(|found| (merit(&found), found)).collect()
        };
        let mut strong_branched = false;
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        // With no candidate, the relaxation has failed or lacks precision. Branching on any free site is still valid,
        // so take the one with the largest `y`.
        let mut free = domain.fixings.keys_where(|&fixing| fixing == Fixing::Free).collect::<Vec<_>>();
        free.sort_by(|&a, &b| relaxed.y[b].total_cmp(&relaxed.y[a]));
        let fallback = ranked.first().map(|first| first.1).or(free.first().map(|&site| Candidate::site(site, 0.5)));
        let new_proofs = || domain.proof.as_ref().map(|node| [node.child(), node.child()]);
        let mut best = (0.0, fallback.map(|candidate| (candidate, [bound; 2], new_proofs())));

        for (mut merit, candidate) in
            ranked.into_iter().take(if R::STRONG_BRANCHING { cx.options.strong_branching } else { 0 })
        {
            let (mut bounds, proofs) = ([bound; 2], new_proofs());
            if !self.is_known(&candidate) {
                for direction in DIRECTIONS {
                    let mut branch = domain.clone();
                    branch.proof = proofs.as_ref().map(|proofs| proofs[direction as usize].clone());
                    branch.decide(&candidate.decisions(relaxation.near(), direction));
                    bounds[direction as usize] = relaxation.strong_branch(cx, &branch, &relaxed.warm).max(bound);
                    strong_branched = true;
                    cx.check()?;
                    self.observe(
                        &Origin { candidate, direction, parent_bound: bound },
                        bounds[direction as usize],
                        cx.bounds.cutoff(),
                    );
                }
                if bounds.iter().any(|&bound| bound >= cx.bounds.cutoff()) {
                    return Continue(Some(Choice { candidate, bounds, strong_branched, proofs }));
                }
                merit = score(bounds.map(|child| child - bound));
            }
            if merit > best.0 {
                best = (merit, Some((candidate, bounds, proofs)));
            }
        }
        Continue(best.1.map(|(candidate, bounds, proofs)| Choice { candidate, bounds, strong_branched, proofs }))
    }
}
