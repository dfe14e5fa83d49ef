//! Solves a problem that needs no search, because it has no clients or no choice of sites.

use std::ops::ControlFlow::Continue;

use super::{Context, Snapshot};
use crate::problem::{Problem, Site};
use crate::proof::Proof;
use crate::runtime::StepResult;

/// If the problem is trivial, solves it and ends the search. Its optimum opens the sites of least opening cost: as many
/// as the cardinality, or without one, all whose opening cost is negative.
pub(crate) fn solve_trivial(cx: &mut Context, problem: &Problem) -> StepResult {
    if !problem.is_trivial() {
        return Continue(());
    }
    let mut open: Vec<Site> = problem.sites.keys().collect();
    open.sort_by(|&a, &b| problem.opening_costs[a].total_cmp(&problem.opening_costs[b]));
    open.truncate(
        problem
            .cardinality
            .unwrap_or_else(|| problem.opening_costs.iter().filter(|&&opening_cost| opening_cost < 0.0).count()),
    );
    cx.bounds.add_incumbent(problem, &open, problem.evaluate(&open));
    cx.bounds.update_dual_bound(f64::INFINITY);
    problem.proof.iter().for_each(Proof::conclude);
    cx.report(Snapshot::of(problem))
}
