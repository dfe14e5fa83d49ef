//! Solves a complete compact formulation with HiGHS's MIP solver.
//!
//! The cost of each solution that HiGHS finds is recomputed here. Its dual bounds cannot be recomputed, so a margin for
//! its tolerances is subtracted from them. Its status `optimal` is not taken as a proof: only the bounds are.

use std::ops::ControlFlow::Continue;
use std::time::Duration;

use super::formulation::Formulation;
use super::{Unproved, memory_estimate, zebra};
use crate::api::{Phase, Stage, Status};
use crate::heuristics::largest;
use crate::lp::{LpStatus, Mip, MipReport, MipSettings, Size};
use crate::numerics::tolerances::{MIP_LEAST_MARGIN, MIP_RELATIVE_MARGIN, MIP_SCALED_MARGIN, MIP_UNSCALED_OBJECTIVE};
use crate::problem::Problem;
use crate::runtime::{StepResult, Work, allocation};
use crate::state::{Context, ObjectiveBounds, Snapshot, solve_trivial};

/// The longest wait for a report from HiGHS, after which the limits and the user's commands are checked.
const POLL: Duration = Duration::from_millis(20);
/// The seconds between two progress reports while neither bound changes.
const REPORT_SECONDS: f64 = 1.0;
/// The paper's start on the ODM instances stops after this many solutions.
const START_SOLUTIONS: usize = 3;
/// That start may use the remaining time divided by this number.
const START_TIME_DIVISOR: f64 = 4.0;

/// The scaling of costs for HiGHS, whose tolerances are absolute, and the tolerances that go with it.
#[derive(Clone, Copy)]
struct Scale {
    /// The cost that is 1 in the model.
    unit: f64,
    /// What is subtracted from HiGHS's dual bound, in the model's units.
    margin: f64,
    /// The absolute gap at which HiGHS stops, in the model's units.
    gap: f64,
}

impl Scale {
    fn of(bounds: &ObjectiveBounds, problem: &Problem) -> Self {
        let most = problem.offset + problem.cost_bound * problem.clients.len() as f64;
        let objective = [bounds.primal_bound(), most].into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
        if problem.objective_step == Some(1.0) && objective < MIP_UNSCALED_OBJECTIVE {
            let margin = (MIP_RELATIVE_MARGIN * objective).max(MIP_LEAST_MARGIN);
            // With integer costs, a gap under 1 after subtracting the margin is a proof.
            return Self { unit: 1.0, margin, gap: 0.99 - margin };
        }
        Self {
            unit: (objective.log2().round() - 20.0).exp2().max(f64::MIN_POSITIVE),
            margin: MIP_SCALED_MARGIN,
            gap: 0.0,
        }
    }
}

/// Searches `problem` until the search ends. Continues only if HiGHS's thread cannot be started.
pub(crate) fn solve(cx: &mut Context, mut problem: Problem, formulation: Formulation) -> StepResult<Unproved> {
    solve_trivial(cx, &problem)?;
    cx.enter(Phase::Phase1);
    problem.forbid_above(cx.bounds.primal_bound());
    // HiGHS is started again if its own time limit ends before the search's does. That happens after a pause, or when
    // the user extends the limit.
    loop {
        let (scale, control) = (Scale::of(&cx.bounds, &problem), cx.control);
        let mip = match launch(cx, &problem, formulation, scale, control.seconds_left(), &|| control.halted()) {
            Some(Ok(mip)) => mip,
            Some(Err(error)) => {
                let message = Some(format!("cannot start the MIP solver's thread: {error}"));
                return Continue(Unproved { status: Status::Failed, message });
            }
            // A limit was reached while the model was built, and the check ends the search.
            None => {
                cx.check()?;
                continue;
            }
        };
        if follow(cx, &problem, &mip, scale)? != LpStatus::Interrupted {
            break;
        }
    }
    // HiGHS has ended without a proof, as when the costs span so many digits that the remaining gap is under its
    // tolerances. Zebra, whose bounds are safe, finishes the search.
    match zebra::solve(cx, problem)? {}
}

/// The paper's start heuristic for instances with forbidden pairs: solves F3 until it has found three solutions, for at
/// most a quarter of the remaining time. Returns whether HiGHS was started.
pub(crate) fn first_solutions(cx: &mut Context, problem: &Problem, stop: &dyn Fn() -> bool) -> bool {
    let fits =
        || memory_estimate::check(Formulation::F3, problem, Size::bytes_to_solve, cx.options.memory_limit).is_ok();
    if problem.is_trivial() || !fits() {
        return false;
    }
    let mut subsolver = cx.subsolver(problem, f64::INFINITY);
    let (scale, seconds) = (Scale::of(&subsolver.bounds, problem), cx.control.seconds_left() / START_TIME_DIVISOR);
    let Some(Ok(mip)) = launch(&subsolver, problem, Formulation::F3, scale, seconds, stop) else { return false };
    let (mut solutions, mut ended) = (0, false);
    while solutions < START_SOLUTIONS && !ended && !stop() {
        if let Some(report) = mip.next(POLL) {
            solutions += usize::from(take_solution(&mut subsolver.bounds, problem, &report));
            ended = report.status.is_some();
        }
    }
    cx.bounds.merge_incumbent(subsolver.bounds);
    true
}

/// Builds the model and starts HiGHS on it, from the incumbent. Returns `None` if `stop` ended the building.
fn launch(
    cx: &Context,
    problem: &Problem,
    formulation: Formulation,
    scale: Scale,
    seconds: f64,
    stop: &dyn Fn() -> bool,
) -> Option<std::io::Result<Mip>> {
    let model = formulation.model(problem, scale.unit, stop)?;
    let start =
        cx.bounds.incumbent_in(problem).map(|open| problem.mark(&open).iter().map(|&open| f64::from(open)).collect());
    let seed = (cx.options.seed % i32::MAX as usize) as i32;
    Some(Mip::start(
        model,
        MipSettings { start, absolute_gap: scale.gap, seconds, seed, on_start: allocation::mark_search_thread },
    ))
}

/// Passes HiGHS's solutions and bounds to the search, and reports progress. Returns the status with which HiGHS ends.
fn follow(cx: &mut Context, problem: &Problem, mip: &Mip, scale: Scale) -> StepResult<LpStatus> {
    let (control, earlier_nodes) = (cx.control, cx.reporter.nodes);
    let mut reported_at = control.seconds();
    loop {
        let before = (cx.bounds.dual_bound(), cx.bounds.primal_bound());
        let report = control.timed(Work::Lp, || mip.next(POLL));
        if let Some(report) = &report {
            take_solution(&mut cx.bounds, problem, report);
            take_bound(&mut cx.bounds, report, scale);
            cx.reporter.nodes = cx.reporter.nodes.max(earlier_nodes + report.nodes);
            if report.nodes > 0 {
                cx.end_phase1();
                cx.enter(Phase::Phase2);
                cx.enter_stage(Stage::LpTree);
            }
        }
        if before != (cx.bounds.dual_bound(), cx.bounds.primal_bound())
            || control.seconds() - reported_at >= REPORT_SECONDS
        {
            reported_at = control.seconds();
            cx.report(Snapshot::of(problem))?;
        }
        cx.check()?;
        if let Some(status) = report.and_then(|report| report.status) {
            return Continue(status);
        }
    }
}

/// Rounds and evaluates the report's solution, if it has one. Returns whether that became the incumbent.
fn take_solution(bounds: &mut ObjectiveBounds, problem: &Problem, report: &MipReport) -> bool {
    report.solution.clone().is_some_and(|y| {
        let open = largest(problem, &y.into());
        bounds.add_incumbent(problem, &open, problem.evaluate(&open))
    })
}

/// Updates the dual bound from the report, less the margin. A claim of infeasibility is ignored: Zebra proves it later,
/// by a ray that can be checked.
fn take_bound(bounds: &mut ObjectiveBounds, report: &MipReport, scale: Scale) {
    let bound = (report.bound - scale.margin) * scale.unit;
    let is_usable = matches!(report.status, None | Some(LpStatus::Optimal | LpStatus::Interrupted));
    if is_usable && bound.is_finite() && bound <= bounds.primal_bound() {
        bounds.update_dual_bound(bound);
    }
}
