//! Gives the LP and the annealing a turn whenever a tree that the ascent bounds is slow to close its gap.
//!
//! The ascent may converge well short of the LP's bound, as among many nearly equal clients, and no count of clients
//! and sites predicts that. So the tree's leader divides its work into growing periods. After one that has closed little
//! of the gap, the LP gets work in proportion, and the search keeps any proof, bound or solution that it finds. The gap may
//! also be the incumbent's fault, so simulated annealing gets a turn too.

use std::convert::Infallible;

use serde::{Deserialize, Serialize};

use super::primal::run_heuristics;
use super::{Lagrangian, Multipliers, fix_sites};
use crate::heuristics::LocalSearch;
use crate::problem::Problem;
use crate::runtime::StepResult;
use crate::state::Context;

/// The least work of the first period, which includes the work before the tree, and a quarter as much again.
/// See [`Context::work`].
const FIRST_PERIOD: u64 = 150_000_000;
/// Each period is this many times as long as the one before.
const PERIOD_GROWTH: u64 = 3;
/// A period is slow if it leaves over this share of the gap that it began with.
const SLOW_GAP_SHARE: f64 = 0.7;
/// The LP's turn has this share of the period's work at first, and the second share after a turn that left a narrower
/// gap than the tree's. Any other turn multiplies the share by the third number, down to the fourth.
const FIRST_SHARE: f64 = 0.4;
const SHARE_AFTER_SUCCESS: f64 = 3.0;
const SHARE_DECAY: f64 = 0.3;
const LEAST_SHARE: f64 = 0.08;
/// If the tree begins under this relative gap, and cuts have not closed over half of it, the ascent's precision is the
/// likeliest obstacle. The LP then gets a turn after every period, with at least the second share.
const NARROW_GAP: f64 = 1e-4;
const LEAST_SHARE_IF_NARROW: f64 = 1.0;
/// A tree has stalled if this much work leaves this share of the gap between its root's bound and the cutoff.
const STALL: (u64, f64) = (2_500_000_000, 0.85);
/// Over the relative gap in the first number, the main search's tree has also stalled if a period of at least this much
/// work raises the dual bound by less than this share of the gap. Each period triples the work for about the same gain.
const WIDE_GAP: f64 = 1e-3;
const STALL_IF_WIDE: (u64, f64) = (500_000_000, 0.09);
/// A period of any length is enough if the root's y that are under the first number sum to the second, since a tree's
/// size grows exponentially with the open sites that are undecided.
const MANY_UNDECIDED: (f64, f64) = (0.9, 100.0);
/// The annealing's turn has this share of the period's work, times the second number for each turn in a row that has
/// failed. It is skipped if it would have less work than the third number for each open site.
const ANNEALING_SHARE: f64 = 1.0;
const ANNEALING_DECAY: f64 = 0.5;
const LEAST_ANNEALING_PER_SITE: f64 = 2e6;
/// The most dives in one such turn.
const MOST_DIVES: u64 = 200;
/// The turn is also skipped under this relative gap.
const ANNEALING_GAP: f64 = 5e-4;
/// The work of building the master or the swap search's lists, for each client and each site to an open one. A shorter
/// turn is skipped.
const WORK_PER_PAIR: u64 = 200;

/// Solves a problem by the LP, given the ascent's multipliers. It returns only when that search ends.
pub(crate) type NodeSolver = fn(&mut Context, Problem, Option<Multipliers>) -> StepResult<Infallible>;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Alternation {
    period: u64,
    /// The search's work and gap when the period began.
    began: (u64, f64),
    share: f64,
    annealing_share: f64,
    began_narrow: bool,
    /// The search's work and dual bound when the tree began.
    first: (u64, f64),
    /// The dual bound when the period began, and whether a period has failed the test of [`STALL_IF_WIDE`].
    bound_before: f64,
    has_stalled: bool,
}

impl Alternation {
    pub fn new(cx: &Context, root: &Lagrangian) -> Self {
        Self {
            period: FIRST_PERIOD.max(cx.work.get() + cx.work.get() / 4),
            began: (0, gap(cx)),
            share: FIRST_SHARE,
            annealing_share: ANNEALING_SHARE,
            began_narrow: is_narrow(cx) && root.gain_from_cuts <= gap(cx),
            first: (cx.work.get(), cx.bounds.raw_dual_bound()),
            bound_before: cx.bounds.raw_dual_bound(),
            has_stalled: false,
        }
    }

    /// If the gap is narrow and the work before the tree fills a period, gives `solver` a turn before the first node.
    pub fn before_tree(&mut self, cx: &mut Context, root: &Lagrangian, solver: NodeSolver) {
        if self.began_narrow {
            self.period = FIRST_PERIOD;
            self.after_node(cx, root, solver);
        }
    }

    /// Whether the tree has worked long and gained little, so that more cuts at the root promise more than its nodes.
    pub fn is_stalled(&self, cx: &Context) -> bool {
        let ((work, dual_bound), (most_work, share)) = (self.first, STALL);
        self.has_stalled || (cx.work.get() - work > most_work && gap(cx) > share * (cx.bounds.cutoff() - dual_bound))
    }

    /// Ends the period if its work is done, and then gives `solver` a turn at `root` if little of the gap has closed.
    pub fn after_node(&mut self, cx: &mut Context, root: &Lagrangian, solver: NodeSolver) {
        let worked = cx.work.get() - self.began.0;
        if worked < self.period {
            return;
        }
        let (is_narrow, (least_work, least_share)) = (self.began_narrow, STALL_IF_WIDE);
        let gain = cx.bounds.raw_dual_bound() - std::mem::replace(&mut self.bound_before, cx.bounds.raw_dual_bound());
        let is_wide = gap(cx) > WIDE_GAP * cx.bounds.primal_bound().abs();
        let undecided: f64 = root.y.iter().filter(|&&y| y < MANY_UNDECIDED.0).sum();
        let is_long_enough = worked >= least_work || undecided >= MANY_UNDECIDED.1;
        self.has_stalled |= cx.is_main() && is_wide && is_long_enough && gain < least_share * gap(cx);
        if cx.options.alternate && (is_narrow || gap(cx) > SLOW_GAP_SHARE * self.began.1) {
            let share = if is_narrow { self.share.max(LEAST_SHARE_IF_NARROW) } else { self.share };
            let (work, before) = ((share * worked as f64) as u64, cx.bounds.raw_dual_bound());
            if work > setup_work(&root.problem) {
                let has_won = give_turn(cx, root, solver, work).at_end > before;
                self.share = if has_won { SHARE_AFTER_SUCCESS } else { (SHARE_DECAY * self.share).max(LEAST_SHARE) };
            }
            let work = self.annealing_share * worked as f64;
            let least = (LEAST_ANNEALING_PER_SITE * root.open_sites()).max(setup_work(&root.problem) as f64);
            if cx.options.annealing
                && gap(cx) > ANNEALING_GAP * cx.bounds.primal_bound().abs()
                && work > least
                && cx.stop_reason().is_none()
            {
                let has_improved = look_for_incumbent(cx, root, work as u64);
                self.annealing_share =
                    if has_improved { ANNEALING_SHARE } else { ANNEALING_DECAY * self.annealing_share };
            }
        }
        (self.period, self.began) = (worked.saturating_mul(PERIOD_GROWTH), (cx.work.get(), gap(cx)));
    }
}

fn gap(cx: &Context) -> f64 {
    cx.bounds.cutoff() - cx.bounds.raw_dual_bound()
}

pub(super) fn is_narrow(cx: &Context) -> bool {
    gap(cx) < NARROW_GAP * cx.bounds.primal_bound().abs()
}

/// Anneals for about `work`, and returns whether the incumbent improved. Where pairs are forbidden, few single swaps keep
/// every client served, so dives take the place of annealing.
fn look_for_incumbent(cx: &mut Context, root: &Lagrangian, work: u64) -> bool {
    if !root.problem.may_leave_unserved() {
        return LocalSearch::new(&root.problem).anneal(cx, work);
    }
    let (before, end) = (cx.bounds.primal_bound(), cx.work.get() + work);
    while cx.options.dives && cx.work.get() < end && cx.stop_reason().is_none() {
        run_heuristics(cx, root, false);
        // The loop must end even if a dive takes no step.
        cx.work.add(work / MOST_DIVES + 1);
    }
    cx.bounds.primal_bound() < before
}

fn setup_work(problem: &Problem) -> u64 {
    WORK_PER_PAIR * (problem.clients.len() * problem.sites_per_open()) as u64
}

/// The dual bounds that the LP reached by itself in one turn.
pub(crate) struct TurnBounds {
    /// At the end of Phase 1, or of the turn if that came first.
    pub at_root: f64,
    pub at_end: f64,
}

/// Runs `solver` on what fixing leaves of `root`, for at most `work`. The search keeps its solution and its bound.
pub(crate) fn give_turn(cx: &mut Context, root: &Lagrangian, solver: NodeSolver, work: u64) -> TurnBounds {
    let Lagrangian { problem, multipliers, .. } = fix_sites(cx, root, true).unwrap_or_else(|| root.clone());
    let mut subsolver = cx.part_solver(&problem);
    subsolver.work_limit = subsolver.work_limit.min(work);
    subsolver.bounds.share_incumbent(&cx.bounds);
    // The reason for stopping is not needed: the subsolver's bounds show whether it has a proof.
    let _ = solver(&mut subsolver, problem, Some(multipliers));
    let at_end = subsolver.bounds.dual_bound();
    let at_root = subsolver.reporter.phase1.map_or(at_end, |phase1| phase1.lower_bound / cx.bounds.objective_scale);
    cx.work.add(subsolver.work.get());
    cx.bounds.merge_incumbent(subsolver.bounds);
    cx.bounds.update_dual_bound(at_end);
    TurnBounds { at_root, at_end }
}
