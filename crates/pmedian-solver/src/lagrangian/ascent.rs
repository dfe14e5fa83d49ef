//! The ascent at the root: rounds of steps, with heuristics and reduced-cost fixing between them.
//!
//! It ends when the bound stalls, the steps that the options allow are used up, or the search ends. With very many
//! clients for each open site, it first runs on an aggregated problem, whose multipliers are then the starting point.

use std::ops::ControlFlow::Continue;

use serde::{Deserialize, Serialize};

use super::alternation::is_narrow;
use super::dual::{Lagrangian, StepSchedule};
use super::fixing::fix_sites;
use super::{core, primal};
use crate::api::Phase;
use crate::api::checkpoint::Part;
use crate::problem::{Problem, Site};
use crate::runtime::{StepResult, Work};
use crate::state::{Context, Snapshot};

/// The number of steps in a round, which ends with a safe bound.
pub(super) const ROUND: usize = 60;
/// The step size starts large for quick progress. It shrinks each round so that the multipliers converge.
const SCHEDULE: StepSchedule = StepSchedule::new(0.05, 0.0005);
/// With forbidden pairs, many multipliers may have to rise together to several times their first values, along a ridge
/// of the dual on which the slopes are small. So the ascent begins with long steps and momentum.
const SCHEDULE_WITH_MOMENTUM: StepSchedule = StepSchedule { least: 0.02, has_momentum: true, ..SCHEDULE };
/// Those rounds may take this many times the steps that the options allow the other rounds.
const MOMENTUM_ROUNDS_FACTOR: usize = 6;
/// After those rounds, or an aggregated problem, the multipliers are near their optimum, so the step size starts smaller.
const SCHEDULE_NEAR_OPTIMUM: StepSchedule = StepSchedule { first: 0.01, ..SCHEDULE };
/// See [`ascend_further`].
const SCHEDULE_AFTER_CHANGE: StepSchedule = StepSchedule::new(0.006, 0.001);
/// The ascent has stalled once the last `STALL_ROUNDS` rounds raise the dual bound by less than this share of the gap
/// that is left.
const STALL_SHARE: f64 = 0.03;
/// Momentum takes some rounds to build up, so those rounds go on at a smaller share.
const STALL_SHARE_WITH_MOMENTUM: f64 = 0.005;
const STALL_ROUNDS: usize = 3;
/// Nor has it stalled while the rounds' own bounds, two rounds apart, differ by this share of the gap,
/// unless that gap is narrow enough for the LP.
const CONVERGED_SHARE: f64 = 0.25;
/// The ascent does not count as stalled before this round.
const LEAST_ROUNDS: usize = 6;
/// The swap search first runs after this round, and then at growing intervals.
const FIRST_HEURISTIC_ROUND: usize = 3;
/// With this many terms in each cost, a round takes far longer than a swap search, and the sample of the start heuristic
/// has few good sites. The swap search then runs before the first round, and after it.
const MANY_TERMS: usize = 16;
/// A stalled ascent goes on only if a new incumbent has just cut the gap to at most this share of what it was.
const STALLED_GAP_SHARE: f64 = 0.5;

/// The multipliers and scales are taken afresh from a new incumbent that costs less than this share of the one that
/// they came from.
const RENEWAL_SHARE: f64 = 0.5;

/// The rounds that have been taken under one schedule.
#[derive(Serialize, Deserialize)]
struct Rounds {
    schedule: StepSchedule,
    /// The search's dual bound after each round, and the bound that each round gave by itself, which may be lower.
    bounds: Vec<f64>,
    own_bounds: Vec<f64>,
    has_fallen: bool,
    /// The round after which the swap search next runs.
    improve_at: usize,
}

impl Rounds {
    fn none(schedule: StepSchedule) -> Self {
        Self {
            schedule,
            bounds: Vec::new(),
            own_bounds: Vec::new(),
            has_fallen: false,
            improve_at: FIRST_HEURISTIC_ROUND,
        }
    }
}

/// Runs the ascent from the solution `incumbent`, and returns its last state. If it `may_fix` sites, that state's
/// problem may be smaller than `problem`, or trivial.
pub(crate) fn ascend<'a>(
    cx: &mut Context,
    problem: Problem<'a>,
    incumbent: &[Site],
    may_fix: bool,
) -> StepResult<Lagrangian<'a>> {
    cx.enter(Phase::Ascent);
    let (dual, result) = ascend_aggregated_first(cx, problem, incumbent, may_fix);
    result.map_continue(|()| dual)
}

/// Goes on with an ascent that a checkpoint has saved, at the round that it had reached.
pub(crate) fn ascend_on<'a>(cx: &mut Context, dual: Lagrangian<'a>) -> StepResult<Lagrangian<'a>> {
    cx.enter(Phase::Ascent);
    let begun = cx.restore(Part::Rounds);
    let (dual, result) = ascend_from(cx, dual, SCHEDULE, begun, true);
    result.map_continue(|()| dual)
}

/// Takes some `rounds` of short steps, for multipliers that were near their optimum before a small change of the costs.
pub(crate) fn ascend_further(cx: &Context, dual: &mut Lagrangian, rounds: usize) {
    for round in 0..rounds {
        let core = core::renew(dual);
        cx.control.timed(Work::Ascent, || dual.iterate(cx, &core, ROUND, SCHEDULE_AFTER_CHANGE.at(round)));
    }
}

/// Ascends on the aggregated problem first, if there is one, and then on `problem`. This recurses, since the aggregated
/// problem may be aggregated again. Returns the last state, and whether the search has ended.
fn ascend_aggregated_first<'a>(
    cx: &mut Context,
    problem: Problem<'a>,
    incumbent: &[Site],
    may_fix: bool,
) -> (Lagrangian<'a>, StepResult) {
    let (dual, schedule) = match problem.aggregated() {
        None => (cx.control.timed(Work::Ascent, || Lagrangian::new(problem, incumbent)), SCHEDULE),
        Some(aggregated) => {
            let aggregated_dual = cx.solve_aggregated(&aggregated, &problem, |subsolver| {
                subsolver.bounds.absolute_gap = Some(primal::AGGREGATED_GAP * subsolver.bounds.primal_bound());
                let (aggregated_dual, result) =
                    ascend_aggregated_first(subsolver, aggregated.clone(), incumbent, false);
                if result.is_continue() {
                    primal::run_heuristics(subsolver, &aggregated_dual, true);
                }
                aggregated_dual
            });
            (aggregated_dual.disaggregate(problem), SCHEDULE_NEAR_OPTIMUM)
        }
    };
    ascend_from(cx, dual, schedule, None, may_fix)
}

fn ascend_from<'a>(
    cx: &mut Context,
    mut dual: Lagrangian<'a>,
    mut schedule: StepSchedule,
    mut begun: Option<Rounds>,
    may_fix: bool,
) -> (Lagrangian<'a>, StepResult) {
    let rounds = cx.options.ascent_steps.div_ceil(ROUND);
    let mut result = Continue(());
    if dual.problem.may_leave_unserved() && begun.as_ref().is_none_or(|begun| begun.schedule.has_momentum) {
        let so_far = begun.take().unwrap_or(Rounds::none(SCHEDULE_WITH_MOMENTUM));
        result = take_rounds(cx, &mut dual, so_far, MOMENTUM_ROUNDS_FACTOR * rounds, may_fix);
        schedule = SCHEDULE_NEAR_OPTIMUM;
    }
    if result.is_continue() && !dual.problem.is_trivial() {
        result = take_rounds(cx, &mut dual, begun.unwrap_or(Rounds::none(schedule)), rounds, may_fix);
    }
    (dual, result)
}

/// Runs rounds until the bound stalls, the problem is trivial or the steps are used up. After each round it updates the
/// dual bound, may run the swap search, and replaces `dual` by a smaller one if it `may_fix` enough sites.
fn take_rounds(cx: &mut Context, dual: &mut Lagrangian, so_far: Rounds, rounds: usize, may_fix: bool) -> StepResult {
    let control = cx.control;
    let Rounds { schedule, mut bounds, mut own_bounds, mut has_fallen, mut improve_at } = so_far;
    if bounds.is_empty() && dual.problem.instance().costs().terms() >= MANY_TERMS {
        primal::improve(cx, dual, false);
        improve_at = 1;
    }
    let (first_cost, constant) = (cx.bounds.primal_bound(), dual.problem.least_constant());
    for round in bounds.len() + 1..=rounds {
        let core = core::choose(cx, dual, has_fallen);
        let mut rule = schedule.at(round - 1);
        if has_fallen && !schedule.has_momentum {
            rule = dual.fine_enough(rule, cx.bounds.cutoff() - cx.bounds.raw_dual_bound());
        }
        control.timed(Work::Ascent, || dual.iterate(cx, &core, ROUND, rule));
        has_fallen |= round > 2 && own_bounds.last().is_some_and(|&last| dual.reduced_costs.bound < last);
        own_bounds.push(dual.reduced_costs.bound);
        cx.bounds.update_dual_bound(dual.reduced_costs.bound);
        cx.record_duals(&dual.problem, &dual.multipliers.clients, dual.reduced_costs.bound);
        bounds.push(bounds.last().map_or(f64::NEG_INFINITY, |&last| last).max(cx.bounds.raw_dual_bound()));
        let gained =
            |rounds: usize| round.checked_sub(rounds + 1).map_or(f64::INFINITY, |at| bounds[round - 1] - bounds[at]);
        let gap = cx.bounds.primal_bound() - cx.bounds.raw_dual_bound();

        let stall_share = if schedule.has_momentum { STALL_SHARE_WITH_MOMENTUM } else { STALL_SHARE };
        let has_converged = || (own_bounds[round - 1] - own_bounds[round - 3]).abs() < CONVERGED_SHARE * gap;
        let stalled =
            round >= LEAST_ROUNDS && gained(STALL_ROUNDS) < stall_share * gap && (is_narrow(cx) || has_converged());
        if (round >= improve_at || stalled) && !cx.bounds.is_proved() {
            improve_at = round + 1 + round / 2;
            primal::improve(cx, dual, false);
        }
        if let Some(smaller) = may_fix.then(|| fix_sites(cx, dual, stalled)).flatten() {
            *dual = smaller;
        }
        if cx.is_main() && control.is_watched() {
            cx.reporter.k = dual.k_stats();
        }
        dual.save_if_cheap(cx);
        // A round that a limit has cut short gains little, which is no sign of a stall.
        if control.halt().is_none() {
            let so_far =
                || Rounds { schedule, bounds: bounds.clone(), own_bounds: own_bounds.clone(), has_fallen, improve_at };
            cx.save(Part::Rounds, so_far);
        }
        cx.report(Snapshot { y: Some(&dual.y), ..Snapshot::of(&dual.problem) })?;
        if cx.bounds.primal_bound() - constant < RENEWAL_SHARE * (first_cost - constant)
            && let Some(incumbent) = cx.bounds.incumbent_in(&dual.problem).filter(|_| !dual.problem.is_trivial())
        {
            *dual = control.timed(Work::Ascent, || Lagrangian::new(dual.problem.clone(), &incumbent));
            return take_rounds(cx, dual, Rounds::none(schedule), rounds - round, may_fix);
        }
        if dual.problem.is_trivial()
            || (stalled && cx.bounds.primal_bound() - cx.bounds.raw_dual_bound() > STALLED_GAP_SHARE * gap)
        {
            break;
        }
    }
    Continue(())
}
