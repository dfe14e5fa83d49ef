//! The heuristics that run between the zones' searches, since a wide gap may also be the incumbent's fault.

use std::ops::ControlFlow::Continue;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::decomposition::Decomposition;
use super::reach::Reach;
use super::zone::ZoneSolver;
use crate::dynamic_program;
use crate::heuristics::LocalSearch;
use crate::lagrangian::{self, Lagrangian};
use crate::problem::{Fixing, Per, Site};
use crate::runtime::{StepResult, parallel};
use crate::state::{Context, Snapshot};

/// The work of one annealing run, for each open site, and the most that it may have.
const ANNEALING_PER_SITE: f64 = 3e7;
const MOST_ANNEALING: f64 = 2e9;

/// See [`combine`]: the solutions taken from each zone, and the work for each open site.
const COMBINED_SOLUTIONS: [usize; 2] = [10, 20];
const COMBINING_PER_SITE: f64 = 2e6;

/// The rounds of the ascent that adapt the multipliers to a part of the problem.
const ADAPTING_ROUNDS: usize = 8;
/// See [`search_strips`]: the open sites that lie side by side in a strip, and the states of its beam search.
const STRIP_WIDTH: f64 = 4.0;
const BEAM_WIDTH: usize = 1500;
/// That search ends after this many strips in a row without a cheaper solution.
const MOST_FAILURES: usize = 40;

/// Looks for a cheaper solution among only the sites of the incumbent and of the zones' cheapest solutions. Each thread
/// takes another number of those solutions.
pub(super) fn combine(cx: &mut Context, zones: &Decomposition, solver: ZoneSolver) -> StepResult {
    let dual = zones.reach.dual;
    let incumbent = cx.bounds.incumbent_in(&dual.problem).unwrap_or_default();
    let mut forks: Vec<_> = COMBINED_SOLUTIONS.into_iter().map(|count| (count, cx.fork())).collect();
    parallel::share(forks.iter_mut().collect(), |(count, fork)| {
        let mut fixings = dual.y.filled(Fixing::Closed);
        zones.promising_sites(*count).chain(incumbent.iter().copied()).for_each(|site| fixings[site] = Fixing::Free);
        search_part(fork, dual, &fixings, |subsolver, part| {
            subsolver.work_limit = (COMBINING_PER_SITE * dual.open_sites()) as u64;
            // The reason for stopping is not needed, since only the incumbent is kept.
            let _ = solver(subsolver, part);
        });
    });
    forks.into_iter().for_each(|(_, fork)| _ = cx.bounds.merge_incumbent(fork.bounds));
    cx.report(Snapshot::of(&dual.problem))
}

/// Anneals from the incumbent on every thread.
pub(super) fn anneal(cx: &mut Context, dual: &Lagrangian) -> StepResult {
    if cx.options.annealing && !dual.problem.may_leave_unserved() {
        let work = (ANNEALING_PER_SITE * dual.open_sites()).min(MOST_ANNEALING) as u64;
        let mut forks: Vec<Context> = (0..parallel::size()).map(|_| cx.fork()).collect();
        parallel::share(forks.iter_mut().collect(), |fork| _ = LocalSearch::new(&dual.problem).anneal(fork, work));
        forks.into_iter().for_each(|fork| _ = cx.bounds.merge_incumbent(fork.bounds));
    }
    cx.report(Snapshot::of(&dual.problem))
}

/// Large neighbourhood search. It keeps the incumbent outside a random strip, and runs a beam search inside it.
pub(super) fn search_strips(cx: &mut Context, reach: &Reach) -> StepResult {
    let (dual, problem) = (reach.dual, &reach.dual.problem);
    if !dynamic_program::suits(cx, dual, u64::MAX) {
        return Continue(());
    }
    let orders = reach.graph().straight_orders();
    let length = ((STRIP_WIDTH / dual.open_sites().sqrt()).min(1.0) * problem.sites.len() as f64) as usize;
    let mut failures = 0;
    while failures < MOST_FAILURES {
        let Some(incumbent) = cx.bounds.incumbent_in(problem) else { break };
        let kept = problem.mark(&incumbent).map(|&is_open| if is_open { Fixing::Open } else { Fixing::Closed });
        let mut forks: Vec<Context> = (0..parallel::size()).map(|_| cx.fork()).collect();
        parallel::share(forks.iter_mut().collect(), |fork| {
            let (Some(order), mut fixings) = (orders.choose(&mut fork.rng), kept.clone()) else { return };
            let middle = fork.rng.random_range(0..order.len());
            let first = middle.saturating_sub(length / 2).min(order.len() - length);
            order[first..first + length].iter().for_each(|&site| fixings[site] = Fixing::Free);
            search_part(fork, dual, &fixings, |cx, part| dynamic_program::beam_search(cx, &part, BEAM_WIDTH));
        });
        for fork in forks {
            failures = if cx.bounds.merge_incumbent(fork.bounds) { 0 } else { failures + 1 };
        }
        cx.report(Snapshot::of(problem))?;
    }
    Continue(())
}

/// Runs `search` in a subsolver of what `fixings` leave, with multipliers adapted to it, and keeps any cheaper solution.
/// The fixings must allow the incumbent.
fn search_part(
    cx: &mut Context,
    dual: &Lagrangian,
    fixings: &Per<Site, Fixing>,
    search: impl FnOnce(&mut Context, Lagrangian),
) {
    let mut part = dual.restrict(dual.problem.restrict(fixings));
    if !part.problem.is_trivial() {
        let mut subsolver = cx.part_solver(&part.problem);
        subsolver.bounds.share_incumbent(&cx.bounds);
        lagrangian::ascend_further(&subsolver, &mut part, ADAPTING_ROUNDS);
        search(&mut subsolver, part);
        cx.bounds.merge_incumbent(subsolver.bounds);
    }
}
