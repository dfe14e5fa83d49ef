//! Splits a problem into islands and solves each separately, so that the sizes of their trees add and do not multiply.
//!
//! 1. [`relaxation`] builds a partial relaxation. Its islands are linked only by the cardinality constraint.
//! 2. Each [`island`] is solved at a few values of the cardinality dual μ, and at a few fixed cardinalities. This gives
//!    bounds and solutions for its [`value_function`].
//! 3. The [`knapsack`] divides the cardinality among the islands and the separable sites. This gives a dual bound, and
//!    a solution of the relaxation.
//! 4. Each client that pays less than its true cost in that solution is modelled with a radius that makes it exact, and
//!    the islands that changed are solved again. If there is no such client, the islands are searched with more
//!    [`effort`], until the dual bound reaches the cutoff.

mod centring;
mod checkpoint;
mod effort;
mod evidence;
mod growth;
mod island;
mod knapsack;
mod progress;
mod relaxation;
#[cfg(test)]
mod tests;
mod value_function;

use std::collections::HashMap;
use std::ops::ControlFlow::Continue;

use checkpoint::{Saved, restore_islands};
use effort::Effort;
use evidence::Evidence;
use growth::Growth;
use island::{Island, IslandSolver, ParentDuals, Request};
use knapsack::CardinalityKnapsack;
use progress::Progress;
use relaxation::{Component, Decomposition, PartialRelaxation};

use crate::api::{Phase, Stage};
use crate::heuristics::LocalSearch;
use crate::lagrangian::{self, Lagrangian};
use crate::numerics::tolerances::ISLAND_GAP;
use crate::problem::{Per, Problem, Site};
use crate::runtime::{StepResult, Work, parallel};
use crate::state::{Context, ObjectiveBounds, Snapshot};

/// An island is small if it has at most this share of the problem's clients.
const SMALL_SHARE: f64 = 0.02;
/// Each time that the islands have grown this often, all are searched exactly before they grow again. Where thousands of
/// choices tie at μ, the growths can go on long after exact searches would have raised the dual bound.
const GROWTHS_PER_EXACT_BOUND: u32 = 40;
/// After this many growths, and then at growing intervals, the allocation gets a swap search and is merged with the
/// incumbent. Among many ties, each allocation costs more than the incumbent in a few places, and less in others.
const GROWTHS_BEFORE_SWAP_SEARCH: u32 = 12;
/// A problem is split only if an island with the allowed share of the clients would open about this many sites or more.
const MIN_OPEN_SITES: f64 = 12.0;
/// An island over the allowed share is still accepted while it has under this many times the clients of all the others.
const MAX_SIZE_RATIO: usize = 3;
/// The partial relaxation stores each client's near list as far as a few open sites. To limit its memory, it is built
/// only if there are at most this many sites for each open one, or if that ratio times the clients is at most
/// [`MAX_PAIRS`].
const MAX_SITES_PER_OPEN: usize = 50;
const MAX_PAIRS: usize = 20_000_000;

/// How large the largest island may be for the decomposition to go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Size {
    /// At most [`SMALL_SHARE`] of the clients, and at most the share in the option `islands.largest`.
    Small,
    /// At most the share in the option `islands.largest`, or more if [`MAX_SIZE_RATIO`] allows it.
    Any,
}

impl Size {
    /// The share of the problem's clients that one island may always have.
    fn share(self, cx: &Context) -> f64 {
        cx.options.largest_island.min(if self == Self::Small { SMALL_SHARE } else { 1.0 })
    }

    /// Whether the largest of `components` is within this limit.
    fn admits(self, cx: &Context, problem: &Problem, components: &[Component]) -> bool {
        let sizes = components.iter().map(|component| component.clients.len());
        let (largest, all) = (sizes.clone().max().unwrap_or(0), sizes.sum::<usize>());
        largest as f64 <= self.share(cx) * problem.clients.len() as f64
            || (self == Self::Any && largest < MAX_SIZE_RATIO * (all - largest))
    }
}

/// Solves the problem of `dual` by islands, if this is the main search and the problem suits them.
///
/// Returns `Break` if the search is proved or reaches a limit. Otherwise, as when an island outgrows `size`, it returns
/// `Continue`, and `cx` keeps any better incumbent and dual bound.
pub(super) fn solve(cx: &mut Context, dual: &Lagrangian, size: Size, solver: IslandSolver) -> StepResult {
    let (clients, per_open) = (dual.problem.clients.len(), dual.problem.sites_per_open());
    let fits = per_open <= MAX_SITES_PER_OPEN || clients * per_open <= MAX_PAIRS;
    if cx.is_main() && cx.options.islands && fits && size.share(cx) * dual.open_sites() >= MIN_OPEN_SITES {
        solve_components(
            cx,
            ParentDuals { without_cuts: &lagrangian::drop_cuts_at_same_price(cx, dual), with_cuts: dual },
            size,
            solver,
        )?;
    }
    Continue(())
}

/// Runs the steps in the module's description. The outer loop decomposes the relaxation after each growth. The inner
/// loop searches the islands and solves the knapsack.
fn solve_components(cx: &mut Context, duals: ParentDuals, size: Size, solver: IslandSolver) -> StepResult {
    let dual = duals.without_cuts;
    let problem = &dual.problem;
    let Some(incumbent) = cx.bounds.incumbent_in(problem) else { return Continue(()) };
    let mut saved = Saved::restore(cx, problem);
    let mut relaxation = cx.control.timed(Work::Separation, || match &saved {
        Some(saved) => saved.relaxation(problem),
        None => PartialRelaxation::new(&cx.bounds, dual),
    });
    let mut request = Request {
        cardinality_dual: relaxation.round_to_step(dual.multipliers.cardinality_dual),
        window: 0.0,
        missing: 0,
        objective_step: relaxation.objective_step,
        tolerance: ISLAND_GAP * cx.bounds.primal_bound() / problem.clients.len() as f64,
        effort: Effort::Swaps,
        solver,
    };
    let mut relaxed: Per<Site, bool> = problem.mark(&incumbent);
    let mut islands: Vec<Island> = Vec::new();
    let (mut progress, mut evidence) = (Progress::default(), Evidence::of(problem));
    let mut growth = Growth::new(request.cardinality_dual, dual.site_price());
    let mut swap_search_at = GROWTHS_BEFORE_SWAP_SEARCH;
    if let Some(saved) = &saved {
        request.restore(cx);
        growth = saved.growth;
    }
    loop {
        let needs_exact_bound = growth.count > 0 && growth.count.is_multiple_of(GROWTHS_PER_EXACT_BOUND);
        if needs_exact_bound {
            request.effort = request.effort.max(Effort::FIRST_EXACT);
        }
        let decomposition = cx.control.timed(Work::Separation, || relaxation.decompose());
        if !size.admits(cx, problem, &decomposition.components) {
            return Continue(());
        }
        cx.enter_stage(Stage::Islands);
        evidence.iter_mut().for_each(Evidence::forget_layout);
        // An island that has not changed keeps its value function.
        let mut old: HashMap<_, _> = islands.drain(..).map(|island| (island.component.key(), island)).collect();
        let incumbent = problem.mark(&cx.bounds.incumbent_in(problem).unwrap_or_default());
        islands.extend(decomposition.components.into_iter().map(|component| {
            old.remove(&component.key()).unwrap_or_else(|| Island::new(component, [&incumbent, &relaxed]))
        }));
        islands.sort_by_key(|island| std::cmp::Reverse(island.component.clients.len()));
        if saved.take().is_some() {
            restore_islands(cx, &mut islands);
        }
        old.values().filter(|_| cx.is_saving()).for_each(|outgrown| cx.forget(outgrown.part()));
        Saved::save(cx, &relaxation, growth);
        loop {
            request.save(cx);
            // New and large islands get the cheap swap search first. A new island often grows again, and a large one's
            // solutions move μ. Either would waste an exact search.
            let by_swaps = Request { effort: Effort::Swaps, ..request };
            let worked = work(cx, duals, &mut islands, by_swaps, Island::is_new)
                || work(cx, duals, &mut islands, by_swaps, |it| it.is_large() && it.has_work(&by_swaps))
                || work(cx, duals, &mut islands, request, |island| island.has_work(&request));
            let knapsack = CardinalityKnapsack {
                islands: &islands,
                separable: &decomposition.separable,
                cardinality: problem.cardinality,
                objective_step: relaxation.objective_step,
            };
            let mut update_bound = |cardinality_dual: f64, enforce_cardinality: bool| {
                let bound = knapsack.bound(cardinality_dual, cx.bounds.primal_bound(), enforce_cardinality);
                if let Some(evidence) = evidence.as_mut().filter(|_| bound > cx.bounds.raw_dual_bound()) {
                    evidence.record(&relaxation, &knapsack, cardinality_dual, bound);
                }
                cx.bounds.update_dual_bound(bound);
            };
            update_bound(request.cardinality_dual, false);
            request.cardinality_dual =
                relaxation.round_to_step(knapsack.best_cardinality_dual(request.cardinality_dual));
            update_bound(request.cardinality_dual, !worked);
            let allocation = knapsack.allocation(request.cardinality_dual);
            relaxed = problem.mark(&allocation.open);
            cx.bounds.add_incumbent(problem, &allocation.open, relaxation.near.evaluate(&allocation.open));
            if growth.count >= swap_search_at && allocation.cost.is_some_and(|cost| cost < cx.bounds.cutoff()) {
                swap_search_at = growth.count + growth.count / 2;
                if cx.options.swap_search {
                    LocalSearch::new(problem).improve(cx, &allocation.open);
                }
            }
            // An island's solution whose cost at μ exceeds the island's best by this much cannot be part of a solution
            // that is cheaper than both the allocation and the incumbent.
            request.window = (allocation.cost.unwrap_or(f64::INFINITY).min(cx.bounds.primal_bound())
                - slack(&cx.bounds, relaxation.objective_step)
                - allocation.dualised_cost)
                .max(0.0);
            request.missing = allocation.missing;
            progress.report(cx, problem, &islands, &request);
            cx.report(Snapshot { y: Some(&dual.y), ..Snapshot::of(problem) })?;
            let fits = |it: &Decomposition| size.admits(cx, problem, &it.components);
            if !(needs_exact_bound && worked)
                && allocation.cost.unwrap_or(allocation.dualised_cost) < cx.bounds.cutoff()
                && cx.control.timed(Work::Separation, || {
                    growth.grow(&mut relaxation, (&relaxed, request.cardinality_dual), fits)
                })
            {
                break;
            }
            // A window wider than the price of a site asks each island for most of its value function. The dives of the cut
            // loop narrow it for less.
            if size == Size::Small && request.window > dual.site_price() && dual.site_price() > 0.0 {
                return Continue(());
            }
            if !worked {
                let Some(effort) = request.effort.next() else { return Continue(()) };
                request.effort = effort;
                progress.report(cx, problem, &islands, &request);
                cx.end_phase1();
                cx.enter(Phase::Phase2);
            }
        }
    }
}

/// How far under the primal bound a bound of the relaxation may be, and still prove the incumbent optimal. It is the
/// distance to the cutoff, rounded down to the relaxation's `objective_step`, or 0 if there is no such step.
fn slack(bounds: &ObjectiveBounds, objective_step: Option<f64>) -> f64 {
    objective_step.map_or(0.0, |step| ((bounds.primal_bound() - bounds.cutoff()) / step).floor().max(0.0) * step)
}

/// Runs [`Island::work`] in parallel on the islands that `is_busy` selects. Returns whether there were any.
fn work(
    cx: &mut Context,
    duals: ParentDuals,
    islands: &mut [Island],
    request: Request,
    is_busy: impl Fn(&Island) -> bool,
) -> bool {
    let busy: Vec<&mut Island> = islands.iter_mut().filter(|island| is_busy(island)).collect();
    let worked = !busy.is_empty();
    let parent = &*cx;
    parallel::share(busy, |island| island.work(parent, duals, &request));
    cx.reporter.nodes += islands.iter_mut().map(|island| std::mem::take(&mut island.nodes)).sum::<u64>();
    worked
}
