//! Branching on the number of open sites, for a problem that has no cardinality.
//!
//! The ascent ignores a limit on the number of sites. And where most pairs are very dear, its y may sum to fewer sites
//! than it takes to avoid them. In both cases the problem is split into one part for each count. Any multipliers bound
//! all counts at once, so only the few counts nearest to the best are searched.

use std::convert::Infallible;
use std::ops::ControlFlow::{Break, Continue};

use super::count_evidence::CountEvidence;
use crate::covering;
use crate::heuristics::{LocalSearch, resized};
use crate::lagrangian::{self, Lagrangian};
use crate::problem::{Client, Demand, Problem};
use crate::proof::Proof;
use crate::runtime::{StepResult, Stop};
use crate::state::{Context, solve_trivial};

/// A limit on the sites matters if y sums to over this share of it, less one site.
const LIMIT_SHARE: f64 = 0.98;
/// The counts are also searched apart if the gap is over this share of the primal bound, and some pairs are forbidden or
/// too dear for any better solution. Whether so many sites can serve every client then decides much of the gap.
const WIDE_GAP: f64 = 0.02;

/// Searches one count to the end.
pub(super) type CountSolver = fn(&mut Context, Lagrangian) -> StepResult<Infallible>;

/// Searches count by count if that suits the problem of `dual`, and otherwise continues at once.
///
/// It always takes the count with the least bound. The first time, that count gets an ascent, whose multipliers raise
/// the bounds of all counts. The second time, it goes to `solver`.
pub(super) fn search(cx: &mut Context, dual: &Lagrangian, solver: CountSolver) -> StepResult {
    let problem = &dual.problem;
    if problem.cardinality.is_some() {
        return Continue(());
    }
    let is_limited =
        problem.most_open() < problem.sites.len() && dual.open_sites() + 1.0 > LIMIT_SHARE * problem.most_open() as f64;
    let gap = cx.bounds.cutoff() - cx.bounds.raw_dual_bound();
    let is_weak = gap > WIDE_GAP * cx.bounds.primal_bound()
        && problem.with_count(dual.open_sites() as usize, cx.bounds.primal_bound(), None).may_leave_unserved();
    if !(is_limited || is_weak) {
        return Continue(());
    }
    cx.close_steps();
    let mut bounds = lagrangian::bounds_by_count(problem, &dual.multipliers.clients);
    bounds.truncate(problem.most_open() + 1);
    let mut evidence = CountEvidence::of(problem, &dual.multipliers.clients, &bounds);
    if is_weak
        && cx.options.covering
        && problem.may_leave_unserved()
        && let Some((at_least, cover)) = covering::find_small_cover(cx, problem)
    {
        // The counts with the least bounds may be too small for a cover, and then give no incumbent.
        // A certificate has no rule for this bound, and gets a proof from the search of each such count instead.
        bounds.iter_mut().take(if evidence.is_some() { 0 } else { at_least }).for_each(|bound| *bound = f64::INFINITY);
        cx.bounds.add_incumbent(problem, &cover, problem.evaluate(&cover));
        if cx.options.swap_search && problem.allows_count(cover.len()) {
            LocalSearch::new(problem).improve(cx, &cover);
        }
    }
    let mut ascended: Vec<Option<Lagrangian>> = vec![None; bounds.len()];
    loop {
        let count = (0..bounds.len()).rev().min_by(|&a, &b| bounds[a].total_cmp(&bounds[b])).unwrap_or(0);
        cx.bounds.update_dual_bound(bounds[count]);
        cx.check()?;
        let others = bounds.iter().enumerate().filter(|&(other, _)| other != count);
        cx.bounds.enter_part(bounds[count], others.map(|(_, &bound)| bound).fold(f64::INFINITY, f64::min));
        // The checker bounds all counts with one set of multipliers, and those of the limit do that best.
        let best_duals = cx.best_duals.take_if(|_| count < problem.most_open());
        let result = match ascended[count].take() {
            None => ascend(cx, problem, count, evidence.as_mut().map(|evidence| evidence.part(count))),
            Some(part) => solver(cx, part).map_continue(|never| match never {}),
        };
        cx.best_duals = cx.best_duals.take().or(best_duals);
        bounds[count] = bounds[count].max(cx.bounds.leave_part());
        match result {
            Continue(part) => {
                // The part may have forbidden a fallback cost that other counts allow, and no λ may exceed that.
                let limited =
                    |(client, demand): (Client, &Demand)| part.multipliers.clients[client].min(demand.fallback_cost);
                let multipliers = problem.clients.entries().map(limited).collect();
                let raised = lagrangian::bounds_by_count(problem, &multipliers);
                evidence.iter_mut().for_each(|evidence| evidence.raise(problem, &multipliers, &raised));
                bounds.iter_mut().zip(raised).for_each(|(bound, raised)| *bound = bound.max(raised));
                ascended[count] = Some(part);
            }
            Break(Stop::Optimal | Stop::Infeasible) => bounds[count] = f64::INFINITY,
            Break(stop) => return Break(stop),
        }
    }
}

/// Looks for a solution of `count` sites, and runs the ascent on those solutions. No site is fixed, so that the
/// multipliers belong to the clients of `problem`.
fn ascend<'a>(
    cx: &mut Context,
    problem: &Problem<'a>,
    count: usize,
    proof: Option<Proof>,
) -> StepResult<Lagrangian<'a>> {
    let part = problem.with_count(count, cx.bounds.primal_bound(), proof);
    solve_trivial(cx, &part)?;
    let mut start = resized(&part, cx.bounds.incumbent_in(problem).unwrap_or_default());
    if part.evaluate(&start).is_infinite() {
        start = resized(&part, covering::find_cover(cx, &part)?);
    }
    cx.bounds.add_incumbent(&part, &start, part.evaluate(&start));
    if cx.options.swap_search {
        LocalSearch::new(&part).improve(cx, &start);
    }
    let start = cx.bounds.incumbent_in(&part).unwrap_or(start);
    lagrangian::ascend(cx, part, &start, false)
}
