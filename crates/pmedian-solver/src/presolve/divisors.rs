//! Finds the common factors of integer costs. A cheaper solution must be cheaper by a whole factor, so a dual bound
//! need come only that close to prove the incumbent.

use crate::numerics::tolerances::EXACT_SUMS;
use crate::problem::Problem;

/// Whether every weight and every distance is an integer, and not only their products. A distance does not matter
/// if every weight is 0.
pub(super) fn has_integer_factors(problem: &Problem) -> bool {
    if problem.has_free_pairs() {
        return true;
    }
    let costs = problem.instance().costs();
    problem.clients.iter().all(|demand| demand.weight.fract() == 0.0 && costs.range(demand.id, 1.0).are_integers)
}

/// Divides the weights by their greatest common divisor, and then finds the divisor of the costs that a table stores.
///
/// The offset and the fallback costs are divided too. They must be exact, which they are while under 2⁵³, and the offset
/// must be a multiple of each divisor.
pub(super) fn divide(problem: &mut Problem) {
    let fallback_costs = problem.clients.iter().map(|demand| demand.fallback_cost).filter(|cost| cost.is_finite());
    let constants = fallback_costs.chain(problem.opening_costs.iter().copied()).chain([problem.offset]);
    if problem.objective_step != Some(1.0) || constants.clone().any(|cost| cost.abs() >= EXACT_SUMS) {
        return;
    }
    let of_constants = constants.fold(0, gcd);
    let scale = problem.clients.iter().map(|demand| demand.weight).fold(of_constants, gcd);
    let has_scale = scale > 1 && has_integer_factors(problem);
    if has_scale && problem.proof.is_some() {
        // A certificate's multipliers are in the instance's own units, so the weights stay as they are.
        problem.cost_divisor = scale as f64;
    } else if has_scale {
        problem.objective_scale = scale as f64;
        // The bound is rounded up, because it need not be a multiple of the scale.
        problem.cost_bound = (problem.cost_bound / problem.objective_scale).next_up().ceil();
        problem.offset /= problem.objective_scale;
        problem.typical_opening_cost /= problem.objective_scale;
        problem.opening_costs.iter_mut().for_each(|cost| *cost /= scale as f64);
        for demand in problem.clients.iter_mut() {
            demand.weight /= problem.objective_scale;
            demand.fallback_cost /= problem.objective_scale;
            demand.max_cost = problem.cost_bound;
        }
    }
    let mut divisor = of_constants / problem.objective_scale as u64;
    for demand in problem.clients.iter() {
        let Some(distances) = problem.instance().costs().stored(demand.id).filter(|_| divisor != 1) else { return };
        // A cost of 2⁵³ or more is in no solution that is proved by the divisor.
        let costs = distances.iter().map(|distance| demand.weight * distance).filter(|&cost| cost < EXACT_SUMS);
        divisor = costs.fold(divisor, gcd);
    }
    problem.cost_divisor = divisor.max(1) as f64;
}

/// The greatest common divisor of `divisor` and the integer part of `value`.
fn gcd(mut divisor: u64, value: f64) -> u64 {
    let mut rest = if divisor == 1 { 0 } else { value.abs() as u64 };
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    divisor
}
