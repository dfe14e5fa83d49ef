//! Choosing a branch: pseudo-costs, begun by trying the branches that have none.

use std::collections::HashMap;

use super::candidates::{Candidate, Direction, Signature, candidates};
use super::node::Restriction;
use super::{Relaxation, Relaxed};
use crate::solver::options::Branching;
use crate::solver::problem::Fixing;
use crate::solver::search::{Flow, Search};

const DIRECTIONS: [Direction; 2] = [Direction::Down, Direction::Up];

/// The branch that made a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub candidate: Candidate,
    pub direction: Direction,
    pub parent_bound: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Ratio {
    gain: f64,
    of: f64,
}

impl Ratio {
    fn add(&mut self, gain: f64, of: f64) {
        self.gain += gain;
        self.of += of;
    }

    fn get(&self) -> Option<f64> {
        (self.of > 0.0).then(|| self.gain / self.of)
    }
}

#[derive(Default)]
pub(super) struct PseudoCosts {
    /// Gain in bound for each unit moved, in each direction.
    known: HashMap<Signature, [Ratio; 2]>,
    /// Gain for each unit of stake moved, over all branches.
    overall: [Ratio; 2],
    /// The branches tried so far.
    pub probes: u64,
}

impl PseudoCosts {
    pub fn observe(&mut self, origin: &Origin, bound: f64, cutoff: f64) {
        let Origin { candidate, direction, parent_bound } = origin;
        let gain = (bound.min(cutoff) - parent_bound).max(0.0);
        if gain.is_finite() {
            let distance = candidate.distance(*direction);
            self.known.entry(candidate.signature).or_default()[*direction as usize].add(gain, distance);
            self.overall[*direction as usize].add(gain, distance * candidate.stake);
        }
    }

    fn is_known(&self, candidate: &Candidate) -> bool {
        self.known.contains_key(&candidate.signature)
    }

    fn estimate(&self, candidate: &Candidate, trusted: bool) -> [f64; 2] {
        DIRECTIONS.map(|direction| {
            let own = self
                .known
                .get(&candidate.signature)
                .filter(|_| trusted)
                .and_then(|ratios| ratios[direction as usize].get());
            let guess = || candidate.stake * self.overall[direction as usize].get().unwrap_or(1.0);
            own.unwrap_or_else(guess) * candidate.distance(direction)
        })
    }

    /// The branch to take, with a bound for each direction.
    pub fn choose<'p, R: Relaxation<'p>>(
        &mut self,
        search: &mut Search,
        relaxation: &mut R,
        restriction: &Restriction,
        relaxed: &Relaxed<R::Warm>,
    ) -> Flow<Option<(Candidate, [f64; 2])>> {
        let bound = relaxed.penalties.bound;
        let least_gain = 1e-9 * search.cost_unit(relaxation.near().problem);
        let score = |gains: [f64; 2]| gains[0].max(least_gain) * gains[1].max(least_gain);
        let rule = if R::TAKES_BALLS { search.options.branching } else { Branching::Sites };
        let found = candidates(relaxation.near(), restriction, &relaxed.y, rule);
        let mut ranked: Vec<(f64, Candidate)> =
            found.into_iter().map(|found| (score(self.estimate(&found, R::PROBES)), found)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        // Without a fractional site, the relaxation has failed or lacks precision: any site will do.
        let mut free = restriction.fixings.keys_where(|&fixing| fixing == Fixing::Free).collect::<Vec<_>>();
        free.sort_by(|&a, &b| relaxed.y[b].total_cmp(&relaxed.y[a]));
        let fallback = ranked.first().map(|first| first.1).or(free.first().map(|&site| Candidate::site(site, 0.5)));
        let mut best = (0.0, fallback.map(|candidate| (candidate, [bound; 2])));

        for (mut worth, candidate) in
            ranked.into_iter().take(if R::PROBES { search.options.strong_branching } else { 0 })
        {
            let mut bounds = [bound; 2];
            if !self.is_known(&candidate) {
                for direction in DIRECTIONS {
                    let mut branch = restriction.clone();
                    branch.decide(&candidate.decisions(relaxation.near(), direction));
                    bounds[direction as usize] = relaxation.probe(search, &branch, &relaxed.warm).max(bound);
                    self.probes += 1;
                    search.check()?;
                    self.observe(
                        &Origin { candidate, direction, parent_bound: bound },
                        bounds[direction as usize],
                        search.cutoff(),
                    );
                }
                if bounds.iter().any(|&bound| bound >= search.cutoff()) {
                    return Ok(Some((candidate, bounds)));
                }
                worth = score(bounds.map(|child| child - bound));
            }
            if worth > best.0 {
                best = (worth, Some((candidate, bounds)));
            }
        }
        Ok(best.1)
    }
}
