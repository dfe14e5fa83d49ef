//! The phases of the method `benders`, in order.

use std::convert::Infallible;
use std::ops::ControlFlow::Continue;

use super::{counts, coverage, start, weak_relaxation};
use crate::api::checkpoint::Step;
use crate::islands::{self, Size};
use crate::lagrangian::{self, Lagrangian};
use crate::problem::Problem;
use crate::runtime::StepResult;
use crate::state::{Context, solve_trivial};
use crate::{benders, covering, dynamic_program, presolve, zones};

/// An island with fewer clients than this gets no cuts on its ascent, because its LP is quicker.
const LEAST_CLIENTS_FOR_CUTS: usize = 100;

/// What the fast path is asked to solve.
pub(super) enum Entry<'a> {
    /// The instance's own problem.
    Root(Problem<'a>),
    /// A part of that problem, with multipliers from an ascent: an island, or the solutions with one number of sites.
    Part(Lagrangian<'a>),
}

/// Runs the phases until one ends the search. Each `?` returns once there is a proof or a limit is reached.
pub(super) fn fast_path(cx: &mut Context, entry: Entry) -> StepResult<Infallible> {
    let is_root = matches!(entry, Entry::Root(_));
    let (mut dual, first) = match entry {
        Entry::Part(dual) => {
            match cx.step_of_part().and_then(|step| Some((Lagrangian::restore(cx, &dual.problem)?, step))) {
                Some((dual, step)) => solve_trivial(cx, &dual.problem).map_continue(|()| (dual, step))?,
                None => dynamic_program::search(cx, &dual).map_continue(|()| (dual, Step::Cuts))?,
            }
        }
        Entry::Root(problem) => through_ascent(cx, problem)?,
    };
    // A search that goes on from a checkpoint skips the steps that had ended.
    let begins = |cx: &Context, step: Step, dual: &Lagrangian| {
        if first <= step {
            cx.begin_step(step);
            dual.save(cx);
        }
        first <= step
    };
    if begins(cx, Step::SmallIslands, &dual) {
        // Where all islands are small, solving them is quicker than adding cuts to the whole problem.
        islands::solve(cx, &dual, Size::Small, solve_part)?;
    }
    cx.check()?;

    if begins(cx, Step::Cuts, &dual) {
        let is_large = cx.is_main() || dual.problem.clients.len() >= LEAST_CLIENTS_FOR_CUTS;
        if is_large && lagrangian::suits_cuts(&cx.options, &dual) {
            dual = lagrangian::cut_loop(cx, dual, false)?;
        }
        dual = lagrangian::fix_sites(cx, &dual, true).unwrap_or(dual);
        solve_trivial(cx, &dual.problem)?;
    }
    if begins(cx, Step::Islands, &dual) {
        islands::solve(cx, &dual, Size::Any, solve_part)?;
    }
    if begins(cx, Step::SubgradientTree, &dual) {
        weak_relaxation::search(cx, &dual)?;
    }
    if is_root && begins(cx, Step::DynamicProgram, &dual) {
        dynamic_program::search(cx, &dual)?;
    }
    if first > Step::AscentTree || lagrangian::suits_tree(&cx.options, &dual) {
        if begins(cx, Step::AscentTree, &dual) {
            let stop_if_stalled = cx.options.alternate && cx.options.ascent_cuts;
            lagrangian::branch_and_bound(cx, &dual, benders::solve, stop_if_stalled)?;
        }
        // The tree has stalled, so it starts again from a root with many more cuts.
        if begins(cx, Step::ThoroughCuts, &dual) {
            dual = lagrangian::cut_loop(cx, dual, true)?;
            solve_trivial(cx, &dual.problem)?;
        }
        if begins(cx, Step::Zones, &dual) {
            zones::raise_bound(cx, &dual, solve_part)?;
        }
        if begins(cx, Step::SecondAscentTree, &dual) {
            lagrangian::branch_and_bound(cx, &dual, benders::solve, false)?;
        }
    }
    // Phase 1, the reductions and Phase 2, with the multipliers choosing the master's first rows.
    begins(cx, Step::Benders, &dual);
    benders::solve(cx, dual.problem, Some(dual.multipliers))
}

/// Runs the phases up to the ascent and the searches of the other questions, or takes up a checkpoint. Continues with
/// the ascent's state, and the first step that is left.
fn through_ascent<'a>(cx: &mut Context, problem: Problem<'a>) -> StepResult<(Lagrangian<'a>, Step)> {
    let mut problem = presolve::reduce(cx, problem);
    let saved_step = cx.take_up_checkpoint();
    if saved_step.is_none() {
        start::run(cx, &problem)?;
    }
    solve_trivial(cx, &problem)?;
    covering::find_incumbent(cx, &problem)?;
    start::expect_as_many_as_incumbent(cx, &mut problem);
    let dual = match saved_step.zip(Lagrangian::restore(cx, &problem)) {
        Some((step, dual)) => {
            solve_trivial(cx, &dual.problem)?;
            if step > Step::Ascent {
                return Continue((dual, step));
            }
            lagrangian::ascend_on(cx, dual)?
        }
        None => {
            let problem = presolve::open_forced_sites(cx, problem);
            solve_trivial(cx, &problem)?;
            let Some(incumbent) = cx.bounds.incumbent_in(&problem).filter(|_| cx.options.ascent) else {
                // This is the paper's method.
                cx.begin_step(Step::Benders);
                match benders::solve(cx, problem, None)? {}
            };
            cx.begin_step(Step::Ascent);
            lagrangian::ascend(cx, problem, &incumbent, true)?
        }
    };
    solve_trivial(cx, &dual.problem)?;
    coverage::search(cx, &dual, |cx, problem| fast_path(cx, Entry::Root(problem)))?;
    counts::search(cx, &dual, solve_part)?;
    Continue((dual, Step::SmallIslands))
}

/// The fast path for a part. The islands and the counts call it through a pointer, so that they need not import this file.
pub(crate) fn solve_part(cx: &mut Context, dual: Lagrangian) -> StepResult<Infallible> {
    fast_path(cx, Entry::Part(dual))
}
