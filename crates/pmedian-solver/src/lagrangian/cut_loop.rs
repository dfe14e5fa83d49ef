//! The cut loop: it separates {0,½}-cuts at the ascent's y, dualises them, and ascends again, until the bound stalls.
//!
//! Heuristics run in parallel with some of the iterations, on a copy of the state. Each iteration ends with rounding
//! and reduced-cost fixing.

use std::ops::ControlFlow::Continue;
use std::sync::atomic::{AtomicBool, Ordering};

use super::ascent::ROUND;
use super::dual::StepSchedule;
use super::{Lagrangian, core, fix_sites, primal, separation};
use crate::api::checkpoint::Part;
use crate::api::{Options, Stage};
use crate::runtime::{StepResult, Work};
use crate::state::{Context, Snapshot};

/// The number of rounds of the ascent after each separation.
const ROUNDS_PER_SEPARATION: usize = 4;
/// The number of steps in each of those rounds.
const STEPS: usize = 100;
/// The step sizes of those rounds, which start again after each separation.
const SCHEDULE: StepSchedule = StepSchedule::new(0.012, 0.001);
/// The loop ends once two iterations raise the bound by at most this share of what is left to the cutoff.
const STALL_SHARE: f64 = 0.25;
/// The same for a search whose tree has already proved slow.
const THOROUGH_STALL_SHARE: f64 = 0.02;
/// The number of rounds, and their step sizes, in which the multipliers converge again after the cuts are dropped.
const ROUNDS_WITHOUT_CUTS: (usize, StepSchedule) = (8, StepSchedule::new(0.02, 0.001));

/// Whether cuts are switched on and worth adding, which is when p² is at least the number of clients. With more clients
/// for each open site it takes many cuts to change one site's y, and a tree over so few open sites is small.
pub(crate) fn suits_cuts(options: &Options, dual: &Lagrangian) -> bool {
    options.ascent_cuts && dual.open_sites().powi(2) >= dual.problem.clients.len() as f64
}

/// Drops the cuts whose multiplier is 0, and adds cuts that y violates. Returns the number added.
pub(super) fn renew_cuts(cx: &mut Context, dual: &mut Lagrangian) -> usize {
    dual.cuts.retain(|cut| cut.multiplier > 0.0);
    let new = cx.control.timed(Work::Separation, || separation::separate(dual, &mut cx.rng));
    let added = new.len();
    dual.cuts.extend(new);
    added
}

/// Adds cuts and ascends until no violated cut is found, the bound stalls or the problem is trivial. Returns the last
/// state, whose problem fixing may have made smaller. If `thorough`, it goes on for much smaller gains.
pub(crate) fn cut_loop<'a>(cx: &mut Context, mut dual: Lagrangian<'a>, thorough: bool) -> StepResult<Lagrangian<'a>> {
    cx.enter_stage(Stage::AscentCuts);
    let (mut bounds, mut heuristics_at) = cx.restore(Part::Rounds).unwrap_or((vec![dual.reduced_costs.bound], 1));
    let stall_share = if thorough { THOROUGH_STALL_SHARE } else { STALL_SHARE };
    while !dual.problem.is_trivial() {
        let round = bounds.len();
        let mut heuristic_task = (round >= heuristics_at).then(|| (cx.fork(), dual.clone()));
        let are_running = AtomicBool::new(false);
        let ascend = || loop {
            // While the heuristics run on another thread, this one goes on with further iterations.
            let added = separate_and_ascend(cx, &mut dual);
            if added == 0 || cx.stop_reason().is_some() || !are_running.load(Ordering::Relaxed) {
                return added;
            }
        };
        let (added, ()) = rayon::join(ascend, || {
            let _running = Running::begin(&are_running);
            heuristic_task.iter_mut().for_each(|(cx, dual)| primal::run_heuristics(cx, dual, round > 1));
        });
        if let Some((heuristic_cx, _)) = heuristic_task {
            // Heuristics that fail to improve the incumbent run again only when the number of iterations has doubled.
            heuristics_at = round + if cx.bounds.merge_incumbent(heuristic_cx.bounds) { 1 } else { round };
        }
        primal::round(cx, &dual);
        if let Some(smaller) = fix_sites(cx, &dual, false) {
            dual = smaller;
        }
        dual.save_if_cheap(cx);
        cx.report(Snapshot { y: Some(&dual.y), ..Snapshot::of(&dual.problem) })?;
        bounds.push(dual.reduced_costs.bound.max(bounds[round - 1]));
        dual.gain_from_cuts += if dual.cuts.is_empty() { 0.0 } else { bounds[round] - bounds[round - 1] };
        cx.save(Part::Rounds, || (&bounds, heuristics_at));
        if let [.., earlier, _, bound] = bounds[..]
            && (added == 0 || bound - earlier <= stall_share * (cx.bounds.cutoff() - bound))
        {
            break;
        }
    }
    Continue(dual)
}

/// Keeps a flag set until it is dropped, even by a panic.
struct Running<'f>(&'f AtomicBool);

impl<'f> Running<'f> {
    fn begin(flag: &'f AtomicBool) -> Self {
        flag.store(true, Ordering::Relaxed);
        Self(flag)
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// Renews the cuts, then runs rounds of the ascent and updates the dual bound. Returns the number of cuts added.
fn separate_and_ascend(cx: &mut Context, dual: &mut Lagrangian) -> usize {
    let added = renew_cuts(cx, dual);
    cx.reporter.count_cuts(added, dual.cuts.len());
    for round in 0..ROUNDS_PER_SEPARATION {
        let core = core::renew(dual);
        cx.control.timed(Work::Ascent, || dual.iterate(cx, &core, STEPS, SCHEDULE.at(round)));
        cx.bounds.update_dual_bound(dual.reduced_costs.bound);
        if cx.stop_reason().is_some() {
            break;
        }
    }
    added
}

/// A copy of `dual` without cuts. If it had any, more rounds are run so that the multipliers converge without them.
pub(crate) fn drop_cuts<'a>(cx: &Context, dual: &Lagrangian<'a>) -> Lagrangian<'a> {
    let (mut dual, (rounds, schedule)) = (dual.clone(), ROUNDS_WITHOUT_CUTS);
    let had_cuts = !std::mem::take(&mut dual.cuts).is_empty();
    for round in (0..rounds).take_while(|_| had_cuts && !cx.control.halted()) {
        let core = core::renew(&mut dual);
        cx.control.timed(Work::Ascent, || dual.iterate(cx, &core, ROUND, schedule.at(round)));
    }
    dual
}

/// As [`drop_cuts`], but the cardinality dual keeps its value, and Σy may leave the cardinality. The dual that the cuts
/// give is the better estimate of what one more site saves among integer solutions.
pub(crate) fn drop_cuts_at_same_price<'a>(cx: &Context, dual: &Lagrangian<'a>) -> Lagrangian<'a> {
    if dual.cuts.is_empty() || dual.problem.cardinality.is_none() {
        return drop_cuts(cx, dual);
    }
    let (mut free, cardinality_dual) = (dual.clone(), dual.multipliers.cardinality_dual);
    free.problem.opening_costs.iter_mut().for_each(|own| *own += cardinality_dual);
    (free.problem.expected_open, free.problem.proof) = (free.problem.cardinality.take(), None);
    free = drop_cuts(cx, &free);
    free.move_to(dual.problem.clone());
    free.multipliers.cardinality_dual = cardinality_dual;
    free
}
