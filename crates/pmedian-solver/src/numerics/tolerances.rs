//! Every tolerance that a proof rests on, with the argument for its value.
//!
//! A value that only steers the search is a constant beside its phase, and no value of it can make a bound invalid.
//! The checker has tolerances of its own. Below, ε is `f64::EPSILON`, 2⁻⁵²: twice the largest relative error of one
//! rounded operation.

/// Multiples of a power of two add up without rounding, as long as every partial sum is under this many of them.
pub(crate) const EXACT_SUMS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// The relative gap at which a search on real costs ends. `optimal` promises 1e-7. The other 5e-8 covers the
/// rounding of the incumbent's cost, a plain sum that errs by at most n·ε/2 of itself: 1.1e-8 at the limit of 10⁸
/// clients.
pub(crate) const RELATIVE_GAP: f64 = 5e-8;

/// With an objective step, a bound proves the incumbent once it exceeds the next cheaper cost by this share of a
/// step. A safe bound needs no margin, since any excess rounds up to the incumbent's cost. The margin is for
/// `safe_bounds = false`, where a bound is the LP solver's and may be too high by its tolerance of 1e-7.
pub(crate) const STEP_MARGIN: f64 = 1e-6;

/// What a compensated sum may err by, as a share of the sum of its terms' sizes. The summation errs by at most ε of
/// that size plus a term in ε², and each term may come from two rounded operations, which add ε. The rest covers the
/// subtraction of this allowance.
pub(crate) const COMPENSATED_SUM_ERROR: f64 = 4.0 * f64::EPSILON;

/// A dual ray proves an LP infeasible only if its bound exceeds this. The allowances for rounding are relative, and
/// so miss products that underflow. Each of those errs by less than 1e-323, and no LP has 1e100 of them.
pub(crate) const UNDERFLOW: f64 = 1e-200;

/// The master adds up the exact rounding errors of its costs, and subtracts this multiple of the total from its bound.
/// The excess over 1 covers the rounding of that total, for up to 10¹⁵ terms.
pub(crate) const MASTER_ERROR_FACTOR: f64 = 1.25;

/// The share of the objective that all islands together may leave unproved when costs are real. It is a tenth of
/// [`RELATIVE_GAP`], so that the islands' bound can still reach the cutoff. It only ends their searches sooner: each
/// reports the bound that it has proved.
pub(crate) const ISLAND_GAP: f64 = 5e-9;

/// The islands round their multipliers to an objective step if the objective, the multipliers and the cardinality dual
/// times p add up to fewer than this many steps. That is 900 times under [`EXACT_SUMS`].
pub(crate) const ISLAND_EXACT_STEPS: f64 = 1e13;
/// The cardinality dual moves afterwards, so each bound counts as exact only if its own terms add up to fewer than this
/// many steps. No partial sum is more than a few times that size.
pub(crate) const ISLAND_BOUND_STEPS: f64 = EXACT_SUMS / 16.0;
/// Otherwise this share of the size of the terms is subtracted from the islands' bound. It covers plain sums of
/// 900,000 terms. For a problem with more clients and sites, the share is ε times their number.
pub(crate) const ISLAND_SUM_ERROR: f64 = 1e-10;

/// The dynamic program chooses its unit so that the sizes of all its terms add up to at most this many units. Its limits
/// are at most three times that, so no sum of a limit, a bound and an excess overflows 63 bits.
pub(crate) const DYNAMIC_PROGRAM_UNITS: f64 = (1u64 << 59) as f64;

/// A series for a great-circle distance is lowered by this share. It and the instance's own formula each take fewer
/// than 50 rounded operations on terms of one sign, which together err by less than 1.2e-14.
pub(crate) const ARC_ERROR: f64 = 2e-14;

/// The relative error allowed for each term of a cell's bound, and for the interpolation between its corners. Each
/// takes fewer than 50 rounded operations, which err by less than 6e-15.
pub(crate) const CELL_ERROR: f64 = 1e-12;

/// HiGHS's MIP solver gives a bound that cannot be recomputed, so `f1` to `f4` subtract a margin for its tolerances
/// of 1e-6. Integer costs go to it unscaled while the objective is under this value, so that the margin stays under
/// half an objective step.
pub(crate) const MIP_UNSCALED_OBJECTIVE: f64 = 4e9;
/// The margin for unscaled costs is this share of the objective,
pub(crate) const MIP_RELATIVE_MARGIN: f64 = 1e-10;
/// and at least this: a hundred times those tolerances.
pub(crate) const MIP_LEAST_MARGIN: f64 = 1e-4;
/// Other costs are scaled to an objective of about 2²⁰, and have this margin. It is under 1% of [`RELATIVE_GAP`].
pub(crate) const MIP_SCALED_MARGIN: f64 = 2e-4;

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::numerics::CompensatedSum;

    #[test]
    fn each_tolerance_leaves_the_room_that_its_argument_claims() {
        let one_rounding = f64::EPSILON / 2.0;
        let claims = [
            EXACT_SUMS - 1.0 + 1.0 == EXACT_SUMS && EXACT_SUMS + 1.0 == EXACT_SUMS,
            RELATIVE_GAP + 1e8 * one_rounding < 1e-7,
            (1e-7..1.0).contains(&STEP_MARGIN),
            1e100 * f64::from_bits(1) < UNDERFLOW,
            1.0 + 1e15 * one_rounding < MASTER_ERROR_FACTOR,
            ISLAND_GAP + ISLAND_SUM_ERROR < RELATIVE_GAP,
            900.0 * ISLAND_EXACT_STEPS < EXACT_SUMS,
            9e5 * one_rounding < ISLAND_SUM_ERROR,
            100.0 * one_rounding < ARC_ERROR,
            50.0 * one_rounding < CELL_ERROR,
            (MIP_RELATIVE_MARGIN * MIP_UNSCALED_OBJECTIVE).max(MIP_LEAST_MARGIN) < 0.5,
            MIP_SCALED_MARGIN / f64::from(1 << 19) < 0.01 * RELATIVE_GAP,
        ];
        assert_eq!(claims.iter().position(|holds| !holds), None);
    }

    #[test]
    fn a_compensated_sum_less_its_allowance_never_exceeds_the_sum_in_integers() {
        for seed in 0..200 {
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            let (mut sum, mut exact) = (CompensatedSum::default(), 0i128);
            for _ in 0..500 {
                let [a, b] = [40, rng.random_range(1..40)].map(|bits| rng.random_range(-(1i64 << bits)..1 << bits));
                sum.add(a as f64 * b as f64);
                exact += i128::from(a) * i128::from(b);
            }
            assert!(sum.at_least() as i128 <= exact, "seed {seed}");
        }
    }
}
