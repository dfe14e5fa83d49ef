//! Reduced-cost fixing from the Lagrangian bound.
//!
//! A site is fixed if the bound plus the size of its reduced cost reaches the cutoff, since no better solution can then
//! give it its other value.

use super::Lagrangian;
use crate::problem::{Fixing, Per, Site, count_free, keep_incumbent_feasible};
use crate::state::Context;

/// Building a smaller problem takes time, so it waits until less than this share of the sites would stay free.
const MOST_FREE_SHARE: f64 = 0.85;

/// Fixes sites by their reduced costs, and returns the state of the ascent on the problem that is left. Fixings that
/// would exclude the incumbent are not made.
///
/// Returns `None` if fixing is switched off or too few sites can be fixed. If this is the `last` call of a phase, one
/// site is enough.
pub(crate) fn fix_sites<'a>(cx: &Context, dual: &Lagrangian<'a>, last: bool) -> Option<Lagrangian<'a>> {
    let problem = &dual.problem;
    let mut fixings = problem.sites.filled(Fixing::Free);
    dual.reduced_costs.fix(&mut fixings, cx.bounds.cutoff());
    let is_worthwhile = |fixings: &Per<Site, Fixing>| {
        (count_free(fixings) as f64) < fixings.len() as f64 * if last { 1.0 } else { MOST_FREE_SHARE }
    };
    if !cx.options.lagrangian_fixing || !is_worthwhile(&fixings) {
        return None;
    }
    if let Some(incumbent) = cx.bounds.incumbent_in(problem) {
        keep_incumbent_feasible(&mut fixings, &problem.mark(&incumbent));
    }
    is_worthwhile(&fixings).then(|| {
        let mut smaller = dual.restrict(problem.restrict(&fixings));
        let made = fixings.entries().map(|(site, &fixing)| (site, fixing));
        if let Some(node) = dual.reduced_costs.record_fixings(problem.proof.as_ref(), problem, made, cx.bounds.cutoff())
        {
            // Later fixings need multipliers that the checker can use on the smaller problem.
            smaller.problem.continue_proof(Some(&node));
            smaller.move_to(smaller.problem.clone());
        }
        smaller
    })
}
