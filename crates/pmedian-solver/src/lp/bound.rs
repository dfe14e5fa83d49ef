//! Safe dual bounds of an LP, which hold whatever HiGHS returns.
//!
//! For any row multipliers π of the right signs, `πb + Σ min(r·lower, r·upper)` with `r = c − πA` is at most the
//! optimum. Multipliers of the wrong sign count as 0. The worst case of rounding is subtracted from each r and from the
//! sum. No column can be negative, so lowering r only lowers the bound, and it holds in floating point too.

use super::{Lp, LpStatus, RowBound, RowId, Solution};
use crate::numerics::CompensatedSum;
use crate::numerics::tolerances::UNDERFLOW;

/// A safe bound with its reduced costs, by column. Every feasible `x` costs at least `value + Σ |reduced| · (x's
/// distance from its cheaper bound)`.
#[derive(Clone, Debug)]
pub(crate) struct DualBound {
    pub value: f64,
    pub reduced: Vec<f64>,
}

impl Lp {
    /// The bound given by the duals of `solution`, however wrong they may be.
    pub fn dual_bound(&self, solution: &Solution) -> DualBound {
        self.bound_from(&solution.duals, 1.0)
    }

    /// Whether HiGHS has a ray that, checked here, shows that no point is feasible.
    #[cfg(test)]
    pub fn is_proved_infeasible(&mut self, interrupt: &dyn Fn() -> bool) -> bool {
        self.checked_ray(interrupt).is_some()
    }

    /// A ray from HiGHS that, checked here, shows that no point is feasible. It is scaled to a bound of 1.
    pub fn checked_ray(&mut self, interrupt: &dyn Fn() -> bool) -> Option<Solution> {
        let ray = self.highs.dual_ray(interrupt).filter(|ray| self.is_refuted_by(ray))?;
        let bound = self.bound_from(&ray, 0.0).value;
        let duals = ray.into_iter().map(|dual| dual / bound).collect();
        Some(Solution { status: LpStatus::Infeasible, values: Vec::new(), duals })
    }

    /// The multiplier of a row that is no equation, as the bound from `solution` counts it.
    pub fn inequality_dual(&self, row: RowId, solution: &Solution) -> f64 {
        let at = self.position(row).filter(|&at| matches!(self.rows[at].side, RowBound::AtLeast(_)));
        at.and_then(|at| solution.duals.get(at)).filter(|dual| dual.is_finite()).map_or(0.0, |dual| dual.max(0.0))
    }

    /// Whether `ray` proves infeasibility. With all costs 0, any feasible point has the objective 0, so a positive
    /// bound shows that there is none.
    pub(super) fn is_refuted_by(&self, ray: &[f64]) -> bool {
        self.bound_from(ray, 0.0).value > UNDERFLOW
    }

    /// The bound that the row `multipliers` give. `cost_factor` is 1 for the LP's costs, or 0 to test a ray.
    fn bound_from(&self, multipliers: &[f64], cost_factor: f64) -> DualBound {
        let mut total = CompensatedSum::default();
        // Each reduced cost is paired with a sum of magnitudes. That sum times ε bounds its rounding error.
        let mut reduced: Vec<(f64, f64)> = self.columns.iter().map(|column| (cost_factor * column.cost, 0.0)).collect();
        for (row, &dual) in self.rows.iter().zip(multipliers).filter(|(_, dual)| dual.is_finite() && **dual != 0.0) {
            match row.side {
                RowBound::AtLeast(side) if dual > 0.0 => total.add(dual * side),
                RowBound::Equal(side) => total.add(dual * side),
                _ => continue,
            }
            for &(column, entry) in &row.entries {
                let (value, rounded) = &mut reduced[column.index()];
                *value -= dual * entry;
                *rounded += value.abs() + 2.0 * (dual * entry).abs();
            }
        }
        let mut reduced: Vec<f64> = reduced.iter().map(|(value, rounded)| value - f64::EPSILON * rounded).collect();
        // A left-out column is at most its ceiling. So if its reduced cost is negative, adding that to the reduced cost
        // of the ceiling accounts for the most that it could lower the objective.
        for (column, ceiling) in &self.left_out {
            if reduced[column.index()] < 0.0 {
                reduced[ceiling.index()] = (reduced[ceiling.index()] + reduced[column.index()]).next_down();
            }
        }
        for (column, &cost) in self.columns.iter().zip(&reduced) {
            total.add(cost * if cost > 0.0 { column.bounds.0 } else { column.bounds.1 });
        }
        DualBound { value: total.at_least(), reduced }
    }
}
