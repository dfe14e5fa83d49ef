//! Phase 1: the master's linear relaxation, solved by cutting planes.

use std::ops::ControlFlow::Continue;

use super::master::Master;
use super::master_lp::MasterSolution;
use crate::heuristics::Primal;
use crate::lagrangian::Multipliers;
use crate::runtime::StepResult;
use crate::state::{Context, Snapshot};

/// **Algorithm 3** of the paper, with its step numbers. Returns the master's last solution.
///
/// Each call that the paper does not have is marked as an addition. Under `--preset paper`, only two of them
/// affect the search: an integral ȳ counts as a solution, and a proof ends the loop early.
pub(super) fn algorithm_3(
    cx: &mut Context,
    master: &mut Master,
    primal: &mut Primal,
    warm_duals: Option<&Multipliers>,
) -> StepResult<MasterSolution> {
    let problem = master.problem();

    // Step 1 is done already: `cx.bounds` holds the heuristic solution and its cost.
    // Step 2: begin with the cuts of that solution.
    if let Some(open) = cx.bounds.incumbent_in(problem) {
        master.add_cuts_of(&open);
    }
    // Addition (`phase1.free_count`).
    dualise_cardinality(cx, master, warm_duals);
    // Addition: go on from the cuts of a checkpoint.
    master.restore(cx);

    loop {
        // Steps 4 and 5: solve the master, and take its value as the lower bound.
        let solution = master.solve(cx, None);
        cx.bounds.update_dual_bound(solution.reduced_costs.bound);
        // Addition (`phase1.free_count`).
        let solution = enforce_cardinality(cx, master, solution)?;

        // Step 6: solve the sub-problems, and add their cuts.
        let violated = solution.is_optimal() && master.separate(cx, &solution);

        // Steps 9 to 13: round ȳ, and keep the result if it is cheaper than the incumbent.
        // Addition: an integral ȳ is also tried as a solution, and `swap_search` improves the last rounding.
        if solution.is_optimal() {
            primal.after_round(cx, &mut master.master_lp.near, &solution.y, !violated);
        }

        // Addition: keep the cuts and the duals for a checkpoint and the checker, report the iteration, and stop at a
        // proof or a limit.
        master.save(cx, !violated);
        record_duals_of_proof(cx, master, &solution);
        cx.report(Snapshot { y: Some(&solution.y), ..Snapshot::of(problem) })?;

        // Steps 3, 7 and 8: the paper loops until the master's value meets the least value of the sub-problems. Here
        // the loop ends when no cut is violated, which implies that.
        if !violated {
            // Steps 14 and 15: the lower bound and the incumbent are in `cx.bounds`.
            return Continue(solution);
        }
    }
}

/// Replaces the dense row Σy = p by the ascent's cardinality dual, which makes the first LP much quicker.
fn dualise_cardinality(cx: &Context, master: &mut Master, warm_duals: Option<&Multipliers>) {
    if let Some(warm_duals) = warm_duals.filter(|_| cx.options.free_count) {
        master.dualise_cardinality(warm_duals.cardinality_dual);
    }
}

/// If Σy = p is dualised, brings Σy back to p: a small master gets the row again, and a large one a better dual.
fn enforce_cardinality(cx: &mut Context, master: &mut Master, solution: MasterSolution) -> StepResult<MasterSolution> {
    if !master.is_cardinality_dualised || master.problem().sites.len() >= cx.options.free_count_from {
        return master.tune_cardinality_dual(cx, solution);
    }
    cx.check()?;
    master.separate(cx, &solution);
    master.restore_cardinality_row();
    let solution = master.solve(cx, None);
    cx.bounds.update_dual_bound(solution.reduced_costs.bound);
    Continue(solution)
}

/// A proof ends the search inside the loop, before the caller could record the duals that gave it.
fn record_duals_of_proof(cx: &mut Context, master: &mut Master, solution: &MasterSolution) {
    if cx.bounds.is_proved() && solution.is_optimal() && cx.best_duals.is_some() {
        cx.record_duals(master.problem(), &master.multipliers(solution).clients, solution.reduced_costs.bound);
    }
}
