//! The search for the least *threshold* at which every client can be covered: a radius under `center`, and a number of
//! sites under `count`. The threshold of a solution is its objective.
//!
//! Each threshold that is tried is a covering problem. A cover lowers the primal bound, and a proof that there is none
//! raises the dual bound. The rows of one such problem are the first rows of the next.

use std::ops::ControlFlow::Continue;

use pmedian_instance::{ClientId, SiteId};

use super::evidence::prove_no_cover;
use super::{Covering, find_cover};
use crate::api::Phase;
use crate::heuristics::resized;
use crate::problem::{NearLists, Problem, Site};
use crate::proof::{Bytes, Piece, Split, Step};
use crate::runtime::{StepResult, Work};
use crate::state::{Context, Snapshot};

/// The work of one slice of local search, after which the bounds are reported. See [`Context::work`].
const SLICE: u64 = 4_000_000;
/// On a small problem it is less: this much for each pair of a client and a site.
const SLICE_PER_PAIR: u64 = 4;
/// The work that a slice has in addition for each client, since rows are found by passes over all clients.
const SLICE_PER_CLIENT: u64 = 2000;
/// The local search first aims this share of the gap under the primal bound.
const FIRST_STRIDE: f64 = 0.5;
/// That share is multiplied by the first factor after a success, and by the second after a slice without one.
const STRIDE_GROWTH: f64 = 1.5;
const STRIDE_DECAY: f64 = 0.3;
/// Under this share, the local search aims at the cutoff itself.
const LEAST_STRIDE: f64 = 0.01;
/// A threshold under the cutoff gets the exact search's work divided by this.
const BISECTION_DIVISOR: u64 = 8;

/// What carries over from one threshold to the next.
#[derive(Clone)]
pub(crate) struct ThresholdSearch<'p> {
    /// The problem whose costs are plain distances. It has a cardinality under `center`, and none under `count`.
    base: &'p Problem<'p>,
    /// The clients that have been rows.
    rows: Vec<ClientId>,
    /// How far under the primal bound the local search aims, as a share of the gap.
    stride: f64,
}

impl<'p> ThresholdSearch<'p> {
    /// Makes sure that there is an incumbent, or ends the search as infeasible.
    pub fn start(cx: &mut Context, base: &'p Problem<'p>) -> StepResult<Self> {
        let search = Self { base, rows: Vec::new(), stride: FIRST_STRIDE };
        if cx.bounds.incumbent().is_none() {
            let mut problem = search.problem_at(f64::INFINITY);
            problem.proof.clone_from(&base.proof);
            let cover = find_cover(cx, &problem)?;
            search.try_cover(cx, &problem, &cover);
        }
        cx.enter(Phase::Covering);
        let least = match base.cardinality {
            Some(_) => base.least_costs().iter().copied().fold(0.0, f64::max),
            None => base.instance().already_open().len().max(1) as f64,
        };
        // The checker knows this bound without a proof.
        base.proof.iter().for_each(|root| root.evaluate(least));
        cx.bounds.update_dual_bound(least);
        cx.report(Snapshot::of(base))?;
        Continue(search)
    }

    /// Tries these sites of the instance as the incumbent. Under `center`, their number is first brought to p.
    pub fn try_solution(cx: &mut Context, base: &Problem, sites: &[SiteId]) {
        let Some(open) = base.from_original(sites).map(|open| resized(base, open)) else { return };
        let (instance, sites) = (base.instance(), base.to_original(&open));
        if let Some(objective) =
            instance.objective(&sites).filter(|_| instance.already_open().iter().all(|it| sites.contains(it)))
        {
            cx.bounds.add_incumbent(base, &open, objective);
        }
    }

    fn try_cover(&self, cx: &mut Context, problem: &Problem, cover: &[Site]) {
        Self::try_solution(cx, self.base, &problem.to_original(cover));
    }

    /// The work of one slice.
    pub fn slice(&self) -> u64 {
        let (clients, sites) = (self.base.clients.len() as u64, self.base.sites.len() as u64);
        SLICE.min(SLICE_PER_PAIR * clients * sites) + SLICE_PER_CLIENT * clients
    }

    /// Takes over the rows of another search.
    pub fn add_rows_of(&mut self, other: &Self) {
        self.rows.extend(&other.rows);
    }

    fn problem_at(&self, threshold: f64) -> Problem<'p> {
        self.base.within(self.base.instance().question().radius.unwrap_or(threshold))
    }

    /// The covering problem of `problem`, from the rows so far and the incumbent, and the sites that a cover may have.
    fn covering<'q>(&self, cx: &Context, problem: &'q Problem<'q>, threshold: f64) -> (Covering<'q>, usize) {
        let (mut covering, client_at, site_at) =
            (Covering::new(problem), problem.client_positions(), problem.site_positions());
        self.rows.iter().filter_map(|&id| client_at(id)).for_each(|client| covering.rows.add(cx, client));
        let open: Vec<Site> = cx.bounds.incumbent().into_iter().flatten().filter_map(|&id| site_at(id)).collect();
        covering.search.start_from(&covering.rows, &open);
        (covering, problem.cardinality.unwrap_or((threshold as usize).saturating_sub(problem.opened.len())))
    }

    /// Keeps the rows of `covering`, and any cover or bound that it has. Returns whether it has decided its threshold.
    fn record(&mut self, cx: &mut Context, covering: &Covering, count: usize, threshold: f64) -> bool {
        let problem = covering.rows.problem;
        let rows_before = self.rows.len();
        self.rows = covering.rows.clients.iter().map(|&client| problem.clients[client].id).collect();
        cx.reporter.count_cuts(self.rows.len().saturating_sub(rows_before), self.rows.len());
        if let Some(cover) = &covering.cover {
            self.try_cover(cx, problem, cover);
        }
        if problem.cardinality.is_none() {
            self.raise_bound(cx, covering, (problem.opened.len() + covering.at_least) as f64);
        } else if covering.at_least > count {
            self.raise_bound(cx, covering, self.next_distance(threshold));
        }
        covering.has_cover_of(count) || covering.at_least > count
    }

    /// Raises the dual bound to the `bound` that `covering` has shown. If a certificate is being recorded, that needs a
    /// second proof, and a limit that stops it leaves the dual bound as it is.
    fn raise_bound(&self, cx: &mut Context, covering: &Covering, bound: f64) {
        if let Some(root) = self.base.proof.as_ref().filter(|_| bound > cx.bounds.raw_dual_bound()) {
            let cardinality = covering.rows.problem.cardinality;
            let too_few = cardinality.unwrap_or_else(|| covering.at_least.saturating_sub(1));
            let Some(mut steps) = prove_no_cover(cx, root, &covering.rows, too_few) else { return };
            if cardinality.is_none() {
                // Under `count`, those steps are for the solutions with too few sites. The others cost enough as they are.
                steps.insert(0, Piece::Bytes(Bytes::of(|bytes| bytes.split(Split::Count(too_few)))));
                steps.push(Piece::Bytes(Bytes::of(|bytes| bytes.step(Step::Evaluate))));
            }
            root.derive(bound, steps);
        }
        cx.bounds.update_dual_bound(bound);
    }

    /// The least distance over `radius` from a row to any site. The rows have the same sites at every radius under that.
    fn next_distance(&self, radius: f64) -> f64 {
        let (mut near, client_at) = (NearLists::empty(self.base), self.base.client_positions());
        let next = |client| {
            let within = near.count_below(client, radius.next_up());
            near.cost_at(client, within)
        };
        self.rows.iter().filter_map(|&id| client_at(id)).map(next).fold(f64::INFINITY, f64::min)
    }

    /// Looks for covers at lower and lower thresholds, for about `work`. It calls `after_gain` once the incumbent has
    /// improved and a slice has then failed to improve it further, and returns early if `is_done` says so.
    pub fn descend(
        &mut self,
        cx: &mut Context,
        work: u64,
        is_done: &dyn Fn() -> bool,
        after_gain: &mut dyn FnMut(&mut Context),
    ) -> StepResult {
        let (control, end, mut has_gained) = (cx.control, cx.work.get().saturating_add(work), false);
        let goes_on = |cx: &Context| cx.work.get() < end && !is_done();
        while goes_on(cx) {
            let (highest, least) = (cx.bounds.cutoff().next_down(), cx.bounds.raw_dual_bound());
            let is_last_stride = self.stride < LEAST_STRIDE;
            let threshold = if is_last_stride { highest } else { highest - self.stride * (highest - least) }.max(least);
            let problem = self.problem_at(threshold);
            let (mut covering, count) = self.covering(cx, &problem, threshold);
            loop {
                control.timed(Work::Heuristics, || covering.search_locally(cx, count, self.slice()));
                covering.at_least = covering.rows.count_disjoint();
                if covering.cover.is_some() || covering.at_least > count || !is_last_stride || !goes_on(cx) {
                    break;
                }
                if std::mem::take(&mut has_gained) {
                    after_gain(cx);
                }
                cx.check()?;
            }
            self.record(cx, &covering, count, threshold);
            has_gained |= covering.cover.is_some();
            let factor = if covering.cover.is_some() { STRIDE_GROWTH } else { STRIDE_DECAY };
            self.stride = (factor * self.stride).clamp(STRIDE_DECAY * LEAST_STRIDE, FIRST_STRIDE);
            cx.report(Snapshot::of(self.base))?;
        }
        Continue(())
    }

    /// Tries for about `work` to prove that nothing is under the cutoff. If half of that work does not decide it, the
    /// rest raises the dual bound by bisection.
    pub fn prove(&mut self, cx: &mut Context, work: u64) -> StepResult {
        let end = cx.work.get().saturating_add(work);
        let (mut undecided, mut share) = (f64::INFINITY, work / 2);
        while cx.work.get() < end {
            let (highest, least) = (cx.bounds.cutoff().next_down(), cx.bounds.rounded_dual_bound());
            if least >= undecided {
                break;
            }
            let middle = least + (undecided - least) / 2.0;
            let threshold =
                if cx.bounds.least_improvement().is_some() { middle.min(highest).floor() } else { middle.min(highest) };
            if !self.decide(cx, threshold, share) {
                (undecided, share) = (threshold, work / BISECTION_DIVISOR);
            }
            cx.report(Snapshot::of(self.base))?;
        }
        Continue(())
    }

    /// Runs the exact search at `threshold` for about `work`. Returns whether it found a cover, or proved that there is
    /// none.
    fn decide(&mut self, cx: &mut Context, threshold: f64, work: u64) -> bool {
        let (control, end, problem) = (cx.control, cx.work.get().saturating_add(work), self.problem_at(threshold));
        let (mut covering, count) = self.covering(cx, &problem, threshold);
        while covering.at_least <= count && covering.cover.is_none() && cx.work.get() < end && !control.halted() {
            control.timed(Work::Lp, || covering.search_exactly(cx, count, end - cx.work.get()));
            if covering.at_least <= count {
                // If the tree has covered the rows, this checks that cover against all clients.
                control.timed(Work::Heuristics, || covering.search_locally(cx, count, self.slice().min(work / 4)));
            }
        }
        self.record(cx, &covering, count, threshold)
    }
}
