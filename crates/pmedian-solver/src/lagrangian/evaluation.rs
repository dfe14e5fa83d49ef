//! The safe Lagrangian bound and its reduced costs, computed over all sites from exact costs.
//!
//! Let each λ be at most its client's fallback cost. A site's value ρ is Σ min(0, cost − λ) over the clients, plus its
//! opening cost. Every solution costs at least the offset, plus Σ λ, plus the values of its open sites. The bound is
//! the least such total: it takes the p least values, or all negative values if the problem has no cardinality.
//! Dualised cuts first change the costs, in a way that makes no solution dearer. All rounding errors are subtracted.

use rayon::prelude::*;

use super::cells;
use super::cuts::{Cut, CutCosts};
use crate::numerics::CompensatedSum;
use crate::problem::{BLOCK, Block, Client, Per, Problem, ReducedCosts, Site, Space};

/// The most parts into which the clients are split. The split does not depend on the number of threads, so neither do
/// the rounded sums.
const PARTS: usize = 16;
/// From this many sites for each open one, most site values are bounded a cell at a time, and not computed.
const CELLS_FROM: usize = 800;

/// A lower bound on each site's value. Cells give the bounds, and those that may be under [`cells::threshold`]
/// are replaced by the result of [`exact_values`].
pub(super) fn values_by_cells(problem: &Problem, space: &Space, multipliers: &Per<Client, f64>) -> Per<Site, f64> {
    let (mut values, mut candidates) = cells::lower_bounds(problem, space, multipliers);
    let mut is_exact = values.filled(false);
    // The second pass computes the sites whose lower bound is under the least values that the first pass found.
    for _ in 0..2 {
        if !candidates.is_empty() {
            for (&site, &value) in
                candidates.iter().zip(exact_values(&problem.with_sites(&candidates), multipliers).iter())
            {
                (values[site], is_exact[site]) = (value, true);
            }
        }
        let mut exact: Vec<f64> = is_exact.keys_where(|&exact| exact).map(|site| values[site]).collect();
        let threshold = cells::threshold(problem, &mut exact);
        candidates = values.keys_where(|&value| value < threshold).filter(|&site| !is_exact[site]).collect();
    }
    values
}

/// Each site's value ρ, including its opening cost, rounded down.
pub(super) fn exact_values(problem: &Problem, multipliers: &Per<Client, f64>) -> Per<Site, f64> {
    let blocks = problem.block_count();
    let parts = PARTS.min(blocks / 16).max(1);
    let part = |part: usize| {
        let mut values = problem.sites.filled(0.0);
        for block in part * blocks / parts..(part + 1) * blocks / parts {
            let lambda: Block =
                std::array::from_fn(|lane| multipliers.get(block * BLOCK + lane).copied().unwrap_or(0.0));
            problem.scan_block_from_below(
                block,
                multipliers,
                #[inline(always)]
                |site, costs| values[site] += block_value(costs, &lambda),
            );
        }
        values
    };
    let parts: Vec<Per<Site, f64>> = (0..parts).into_par_iter().map(part).collect();
    // No term is positive, so each addition that a term passes through errs by at most one part in 2^53 of the sum.
    // Multiplying the sum by this factor lowers it by at least the total error.
    let rounding = 1.0 + (blocks + PARTS + BLOCK) as f64 * f64::EPSILON;
    let value = |(site, opening_cost): (Site, &f64)| {
        (parts.iter().map(|part| part[site]).sum::<f64>() * rounding + opening_cost).next_down()
    };
    problem.opening_costs.entries().map(value).collect()
}

/// Σ min(0, cost − λ) over one block of clients, for one site.
#[inline(always)]
fn block_value(costs: &Block, multipliers: &Block) -> f64 {
    let mut terms = [0.0; BLOCK];
    for lane in 0..BLOCK {
        let difference = costs[lane] - multipliers[lane];
        terms[lane] = if difference < 0.0 { difference } else { 0.0 };
    }
    let halves: [f64; 8] = std::array::from_fn(|lane| terms[lane] + terms[lane + 8]);
    let quarters: [f64; 4] = std::array::from_fn(|lane| halves[lane] + halves[lane + 4]);
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}

/// Changes the sites' `values` to those with the cuts dualised, rounded down. Returns an upper bound on Σ π · right
/// side, which the caller must subtract from the Lagrangian bound.
fn apply_cuts(problem: &Problem, multipliers: &Per<Client, f64>, cuts: &[Cut], values: &mut Per<Site, f64>) -> f64 {
    let CutCosts { pairs, opening_decreases, offset_decrease } = CutCosts::of(cuts, problem);
    // Adding `extra` to a pair's cost raises its term min(0, cost − λ) by λ − cost, clamped to [0, `extra`].
    let mut increase = problem.sites.filled(0.0);
    for (pairs, multiplier) in pairs.iter().zip(multipliers.iter()) {
        pairs.iter().for_each(|pair| increase[pair.site] += (multiplier - pair.cost).clamp(0.0, pair.extra));
    }
    // Each of these sums has terms of one sign, and no more of them than there are cuts and clients.
    let rounding = (cuts.len() + multipliers.len() + 4) as f64 * f64::EPSILON;
    for ((value, increase), decrease) in values.iter_mut().zip(increase.iter()).zip(opening_decreases.iter()) {
        *value += increase - decrease - rounding * (value.abs() + increase + decrease);
    }
    offset_decrease * (1.0 + rounding)
}

/// Returns the safe bound with its reduced costs, and the cardinality dual μ. That lies midway in the range in which
/// exactly the p least values become negative when μ is added. It is 0 if the problem has no cardinality.
///
/// If the problem has a node in a proof, the bound is recorded there.
pub(crate) fn evaluate_dual(problem: &Problem, multipliers: &Per<Client, f64>, cuts: &[Cut]) -> (ReducedCosts, f64) {
    let (mut reduced_costs, cardinality_dual) = safe_bound(problem, multipliers, cuts);
    if let Some(node) = &problem.proof {
        let cuts = cuts.iter().filter(|cut| cut.multiplier > 0.0).map(Cut::as_dual).collect();
        reduced_costs.record(problem.duals(multipliers, cuts), Some(node));
    }
    (reduced_costs, cardinality_dual)
}

fn safe_bound(problem: &Problem, multipliers: &Per<Client, f64>, cuts: &[Cut]) -> (ReducedCosts, f64) {
    let suits_cells = cuts.is_empty() && problem.sites_per_open() >= CELLS_FROM && !problem.has_free_pairs();
    let mut values = match problem.space().filter(|_| suits_cells) {
        Some(space) => values_by_cells(problem, &space, multipliers),
        None => exact_values(problem, multipliers),
    };
    let mut bound = CompensatedSum::default();
    if !cuts.is_empty() {
        bound.add(-apply_cuts(problem, multipliers, cuts, &mut values));
    }
    std::iter::once(&problem.offset).chain(multipliers.iter()).for_each(|&term| bound.add(term));
    let Some(cardinality) = problem.cardinality else {
        values.iter().for_each(|value| bound.add(value.min(0.0)));
        return (ReducedCosts::new(bound.at_least(), values), 0.0);
    };
    let mut ranked: Vec<Site> = values.keys().collect();
    let (chosen, first_out, _) = ranked.select_nth_unstable_by(cardinality, |&a, &b| values[a].total_cmp(&values[b]));
    let (last_in, first_out) = (chosen.iter().map(|&site| values[site]).fold(f64::MIN, f64::max), values[*first_out]);
    // Forcing a site open displaces the chosen site of greatest value. Forcing a chosen site closed brings in the
    // unchosen site of least value. Both differences are rounded toward 0.
    let mut sites = values.map(|value| (value - last_in).next_down().max(0.0));
    for &site in chosen.iter() {
        bound.add(values[site]);
        sites[site] = (values[site] - first_out).next_up().min(0.0);
    }
    (ReducedCosts::new(bound.at_least(), sites), -(last_in + first_out) / 2.0)
}

/// For each number of sites, from 0 to all, a safe bound on the solutions that open so many. The problem's cardinality
/// plays no part.
pub(crate) fn bounds_by_count(problem: &Problem, multipliers: &Per<Client, f64>) -> Vec<f64> {
    let (mut values, mut bound) = (exact_values(problem, multipliers), CompensatedSum::default());
    values.sort_unstable_by(f64::total_cmp);
    std::iter::once(&problem.offset).chain(multipliers.iter()).for_each(|&term| bound.add(term));
    let mut bounds = vec![bound.at_least()];
    for &value in values.iter() {
        bound.add(value);
        bounds.push(bound.at_least());
    }
    bounds
}
