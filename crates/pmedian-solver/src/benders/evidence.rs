//! Converts the duals of the master's LP into multipliers for the clients and the cuts, with a bound at least as high.
//! The checker then needs no rule for an LP.

use super::master::{Master, Model};
use super::master_lp::MasterSolution;
use crate::lp::RowId;

impl Master<'_> {
    /// Attaches to `solution` the duals that its bound comes from, and records them at the master's node of the proof.
    pub fn record(&mut self, solution: &mut MasterSolution) {
        let (problem, is_ray) = (self.problem(), solution.ray.is_some());
        // A ray has a bound of 1. The checker needs one above the number of sites.
        let (source, unit) = match &solution.ray {
            Some(ray) => (ray, 2.0 * problem.instance_sites() as f64),
            None => (&solution.lp_solution, self.master_lp.unit),
        };
        let (lp, near) = (&self.master_lp.lp, &mut self.master_lp.near);
        let dual = |row: RowId| lp.inequality_dual(row, source);
        let (mut multipliers, cuts) = match &self.model {
            Model::Cuts(cuts) => (cuts.exact_multipliers(near, dual, unit, is_ray), Vec::new()),
            Model::RadiusModel(radius_model) => radius_model.exact_duals(near, |row| unit * dual(row), is_ray),
        };
        // A client that must be served in a ball has no other site, so the dual of that row is a part of its λ.
        self.balls.iter().for_each(|(ball, &row)| multipliers[ball.client] += unit * dual(row));
        let mut duals = problem.duals(&multipliers, cuts);
        duals.is_ray = is_ray;
        solution.reduced_costs.record(duals, self.proof.as_ref());
    }
}
