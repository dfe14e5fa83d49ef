//! A short exact search between a fractional `y` and the best solution: what they agree on is fixed.

use crate::solver::problem::{Fixing, Per, Problem, Site};
use crate::solver::search::Search;

/// The nodes that one such search may solve.
const NODES: u64 = 20;
/// A `y` within this of 0 or 1 counts as decided.
const DECIDED: f64 = 0.01;

/// Offers the search the best that it finds there.
pub(super) fn explore(search: &mut Search, problem: &Problem, y: &Per<Site, f64>) {
    if !search.is_main || !search.options.neighbourhood_search || search.is_proved() {
        return;
    }
    let Some(best) = search.best_in(problem) else { return };
    let is_open = problem.mark(&best);
    let agreement = |(site, &y): (Site, &f64)| match is_open[site] {
        true if y > 1.0 - DECIDED => Fixing::Open,
        false if y < DECIDED => Fixing::Closed,
        _ => Fixing::Free,
    };
    let part = problem.restrict(&y.entries().map(agreement).collect()).problem;
    let mut helper = search.helper(&part, f64::INFINITY);
    if let Some(open) = search.best_in(&part) {
        helper.offer(&part, &open, search.upper());
    }
    helper.node_limit = NODES;
    // However it ends, only its solution matters.
    let _ = super::solve(&mut helper, part);
    search.adopt(helper);
}
