//! Solves a narrow problem by dynamic programming over its sites.
//!
//! The sites are decided one by one, in an [`order`] that leaves few clients *active*: with sites on both sides of the
//! present one. Partial solutions that give every active client the same cost have the same best completion, so only
//! the cheapest is kept, as one *state*. A tree would search each of them again.
//!
//! A solution costs the Lagrangian bound plus an *excess*, which is a sum of terms that are never negative. The
//! [`table`] holds those terms. A [`pass`] over the sites discards each state whose excess already reaches the cutoff.
//! This file chooses the passes.

mod evidence;
mod order;
mod pass;
mod table;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow::Continue;

pub(super) use order::Pairs;
use pass::{Overflow, Pass, Search};
use rand::RngExt;
use table::{Direction, Table, Units};

use crate::api::Stage;
use crate::lagrangian::{self, Lagrangian};
use crate::problem::{Client, Demand, NearLists, Per};
use crate::runtime::StepResult;
use crate::state::{Context, Snapshot};

/// The most sites, and the most clients, for each open site. With more, few partial solutions share a state.
const MOST_PER_OPEN: f64 = 48.0;
/// A problem with up to this many sites is tried whatever those ratios are.
const FEW_SITES: usize = 48;
/// The rounds of the ascent that adapt the multipliers to a larger problem.
const ROUNDS: usize = 3;
/// The work of listing and ordering the pairs and building the table, for each client and each site to an open one.
const SETUP_PER_PAIR: f64 = 500.0;
/// In the main search, or without a fallback cost, a client's radius is its λ plus this share of its scale.
const RADIUS_SHARE: f64 = 0.5;
/// A subsolver with a limit on its nodes has this much work for each of them and each site. See [`Context::work`].
const WORK_PER_NODE_AND_SITE: u64 = 30_000;
/// A search with no limit has the work that it has done so far divided by this, and at least the second number.
const WORK_DIVISOR: u64 = 2;
const LEAST_WORK: u64 = 5_000_000;
/// The dynamic program cannot use cuts, and a tree can. If the cuts leave under this share of the gap, the program's work
/// falls with the square of that share, to the second number times the whole.
const FULL_WORK_GAP_SHARE: f64 = 0.3;
const LEAST_WORK_SHARE: f64 = 0.03;
/// The order is tried backward only if building its table takes at most the work that is left divided by this.
const BACKWARD_DIVISOR: u64 = 4;
/// The states that the first beam searches keep.
const BEAM_WIDTHS: [usize; 2] = [64, 1024];
/// The most states that a pass may hold at once is this many times the mean that its work allows.
const PEAK_RATIO: u64 = 4;
/// The most suffixes of the order that are solved before the whole.
const MOST_SUFFIXES: usize = 24;
/// After a pass that finds no solution under its limit, the next raises the limit by this many times as much.
const DEEPENING: f64 = 1.3;

/// Tries the dynamic program, with work in proportion to the search's limits. Continues with the best bound and
/// incumbent in `cx`, unless the search is proved or reaches a limit.
pub(super) fn search(cx: &mut Context, dual: &Lagrangian) -> StepResult {
    let by_nodes = cx.node_limit.saturating_mul(WORK_PER_NODE_AND_SITE * dual.problem.sites.len() as u64);
    let work = match (cx.node_limit, cx.work_limit) {
        (u64::MAX, u64::MAX) => (cx.work.get() / WORK_DIVISOR).max(LEAST_WORK),
        (_, work_limit) => by_nodes.min(work_limit.saturating_sub(cx.work.get())),
    };
    if !suits(cx, dual, work) {
        return Continue(());
    }
    cx.enter_stage(Stage::DynamicProgram);
    let adapted = adapted(cx, dual);
    let gap = |dual: &Lagrangian| cx.bounds.primal_bound() - dual.reduced_costs.bound;
    let share = (gap(dual) / gap(&adapted) / FULL_WORK_GAP_SHARE).powi(2);
    let share = if share < 1.0 { share.max(LEAST_WORK_SHARE) } else { 1.0 };
    let end = cx.work.get().saturating_add((share * work as f64) as u64);
    // The states are often far fewer in one direction of the order than in the other.
    for direction in [Direction::Forward, Direction::Backward] {
        let left = end.saturating_sub(cx.work.get());
        let for_setup = if direction == Direction::Forward { left } else { left / BACKWARD_DIVISOR };
        if cx.stop_reason().is_none() && suits(cx, &adapted, for_setup) {
            run(cx, &adapted, direction, left, solve);
        }
    }
    cx.report(Snapshot { y: Some(&dual.y), ..Snapshot::of(&dual.problem) })
}

/// Looks for a cheaper solution by a beam search that keeps `width` states. If it drops no useful state, that is a
/// proof. The multipliers should have converged without cuts.
pub(super) fn beam_search(cx: &mut Context, dual: &Lagrangian, width: usize) {
    if suits(cx, dual, u64::MAX) {
        // The two directions find different solutions.
        let direction = if cx.rng.random() { Direction::Forward } else { Direction::Backward };
        run(cx, dual, direction, u64::MAX, |search, cx| beam_searches(search, cx, &[width]));
    }
}

/// As [`beam_search`], for multipliers that have cuts or come from a larger problem.
pub(super) fn adapt_and_beam_search(cx: &mut Context, dual: &Lagrangian, width: usize) {
    if suits(cx, dual, u64::MAX) {
        beam_search(cx, &adapted(cx, dual), width);
    }
}

/// A copy of `dual` whose multipliers have converged without cuts.
fn adapted<'a>(cx: &Context, dual: &Lagrangian<'a>) -> Lagrangian<'a> {
    let mut adapted = lagrangian::drop_cuts(cx, dual);
    if dual.cuts.is_empty() && !cx.is_main() {
        lagrangian::ascend_further(cx, &mut adapted, ROUNDS);
    }
    adapted
}

/// Whether the dynamic program is switched on, and could be worth this much `work` on the problem of `dual`.
pub(super) fn suits(cx: &Context, dual: &Lagrangian, work: u64) -> bool {
    let problem = &dual.problem;
    let [sites_per_open, clients_per_open] =
        [problem.sites.len(), problem.clients.len()].map(|count| count as f64 / dual.open_sites().max(1.0));
    cx.options.dynamic_program
        && cx.bounds.cutoff().is_finite()
        && !problem.is_trivial()
        && (problem.sites.len() <= FEW_SITES || sites_per_open.max(clients_per_open) <= MOST_PER_OPEN)
        && SETUP_PER_PAIR * sites_per_open * problem.clients.len() as f64 <= work as f64
}

/// Builds the table, runs `passes` on it for at most about `work`, and gives `cx` the bound that they have proved.
fn run(
    cx: &mut Context,
    dual: &Lagrangian,
    direction: Direction,
    work: u64,
    passes: impl FnOnce(&mut Search, &mut Context),
) {
    let (problem, radii) = (&dual.problem, radii(cx, dual));
    let near = NearLists::within(problem, &radii);
    let Some(table) = Table::new(&near, &dual.multipliers, radii, cx.bounds.cutoff(), direction) else { return };
    let mut search = Search::new(&table, cx.work.get().saturating_add(work));
    passes(&mut search, cx);
    let bound = table.cost_at(search.proved);
    if let Some(proof) = problem.proof.as_ref().filter(|_| bound > cx.bounds.raw_dual_bound()) {
        let shift = if cx.is_main() { problem.opening_cost_shift() } else { 0.0 };
        evidence::record(proof, &search, shift, bound);
    }
    cx.bounds.update_dual_bound(bound);
}

/// The most that each client pays in the dynamic program. Any radii up to the fallback costs give a relaxation.
fn radii(cx: &Context, dual: &Lagrangian) -> Per<Client, f64> {
    let by_scale = dual.multiplier_limits(RADIUS_SHARE);
    // A client that pays its λ plus the gap makes a solution reach the cutoff. The factor covers the rounding of that sum.
    let gap = 1.001 * (cx.bounds.primal_bound() - dual.reduced_costs.bound).max(0.0);
    let radius = |(client, demand): (Client, &Demand)| {
        let own =
            if cx.is_main() || demand.fallback_cost.is_infinite() { by_scale[client] } else { demand.fallback_cost };
        own.min(dual.multipliers.clients[client] + gap)
    };
    dual.problem.clients.entries().map(radius).collect()
}

/// Runs a beam search of each of these widths, until one of them is a proof because it has dropped no useful state.
fn beam_searches(search: &mut Search, cx: &mut Context, widths: &[usize]) {
    for &most_states in widths {
        if !search.is_finished(cx) {
            search.pass(cx, Pass { first: 0, limit: search.limit(cx), most_states, overflow: Overflow::Drop });
        }
    }
}

/// Runs the beam searches, and then the exact passes. If those fail, and the beam searches have improved the incumbent, a
/// wider one gets half of the work that is left.
fn solve(search: &mut Search, cx: &mut Context) {
    let (most_states, before) = (search.states_within_work(cx, PEAK_RATIO), cx.bounds.primal_bound());
    beam_searches(search, cx, &BEAM_WIDTHS.map(|width| width.min(most_states / 16 + 1)));
    russian_doll_search(search, cx, most_states);
    let width = search.states_within_work(cx, 1) / 2;
    if width > BEAM_WIDTHS[1] && cx.bounds.primal_bound() < before {
        beam_searches(search, cx, &[width]);
    }
}

/// Solves ever longer suffixes of the order, and last the whole of it. Each optimum bounds the excess that the later
/// passes have yet to meet, so a state is discarded long before its own excess reaches the cutoff.
///
/// The states grow quickly in number with the limit, so each suffix is tried with rising limits.
fn russian_doll_search(search: &mut Search, cx: &mut Context, most_states: usize) {
    let sites = search.table.decisions.len();
    let suffixes = (2 * sites / search.table.mean_span.max(1)).min(sites).clamp(1, MOST_SUFFIXES);
    let first_rise = (search.limit(cx) / (2 * suffixes as Units)).max(1);
    for first in (0..suffixes).rev().map(|suffix| suffix * sites / suffixes) {
        let mut rise = first_rise;
        while !search.is_finished(cx) {
            let limit = (search.bound_from(first) + rise).min(search.limit(cx));
            let end = search.pass(cx, Pass { first, limit, most_states, overflow: Overflow::Stop });
            if !end.is_exact {
                return;
            } else if end.bound < limit || limit >= search.limit(cx) {
                break;
            }
            rise = (DEEPENING * rise as f64) as Units + 1;
        }
    }
}
