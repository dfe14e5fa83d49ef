//! The master problem: the LP over y, together with a model of the clients' costs.
//!
//! The model is either the paper's θ and Benders cuts, or the sparse master. [`Master`] gives both phases one interface
//! to the two.

use std::collections::HashMap;

use super::cuts::Cuts;
use super::master_lp::{MasterLp, MasterSolution};
use super::radius::RadiusModel;
use super::separation::CriticalLevel;
use crate::api::KStats;
use crate::api::options::{ConstraintReduction, LpPricing};
use crate::lagrangian::Multipliers;
use crate::lp::RowId;
use crate::problem::{Fixing, Per, Problem, Site};
use crate::proof::Proof;
use crate::runtime::Work;
use crate::state::Context;
use crate::tree::Ball;

/// How the master represents the clients' costs. The option `phase1.sparse_master` chooses.
#[derive(Clone)]
pub(super) enum Model {
    Cuts(Cuts),
    RadiusModel(RadiusModel),
}

#[derive(Clone)]
pub(super) struct Master<'p> {
    pub master_lp: MasterLp<'p>,
    pub model: Model,
    /// The part of the multiplier of Σy = p that has been added to the cost of every y.
    pub cardinality_dual: f64,
    /// Whether the row Σy = p is switched off, so that only `cardinality_dual` limits Σy.
    pub is_cardinality_dualised: bool,
    /// The row y(ball) ≥ 1 of each ball that has been branched on. It is free at a node that does not impose it.
    pub balls: HashMap<Ball, RowId>,
    /// The node of the certificate that has the LP's present fixings and balls.
    pub proof: Option<Proof>,
}

impl<'p> Master<'p> {
    /// Builds a master whose first rows model each client's cost near its multiplier in `warm_duals`.
    pub fn new(cx: &Context, problem: &'p Problem<'p>, warm_duals: Option<&Multipliers>) -> Self {
        let mut master_lp = MasterLp::new(&cx.bounds, problem);
        let model = cx.control.timed(Work::Separation, || match cx.options.sparse_master {
            true => Model::RadiusModel(RadiusModel::new(&mut master_lp, warm_duals)),
            false => Model::Cuts(Cuts::new(&mut master_lp, warm_duals)),
        });
        let mut master = Self {
            master_lp,
            model,
            cardinality_dual: 0.0,
            is_cardinality_dualised: false,
            balls: HashMap::new(),
            proof: problem.proof.clone(),
        };
        master.set_pricing(cx.options.phase1_pricing);
        master
    }

    pub fn problem(&self) -> &'p Problem<'p> {
        self.master_lp.near.problem
    }

    pub fn set_pricing(&mut self, pricing: LpPricing) {
        self.master_lp.set_pricing(pricing);
    }

    pub fn fix(&mut self, fixings: &Per<Site, Fixing>) {
        self.master_lp.fix(fixings);
    }

    pub fn solve(&mut self, cx: &mut Context, pivots: Option<u32>) -> MasterSolution {
        let mut solution = self.master_lp.solve(cx, pivots);
        if self.proof.is_some() {
            self.record(&mut solution);
        }
        solution
    }

    /// Adds to `fixings` those that the reduced costs of `solution` imply. The LP's bounds do not change.
    pub fn extend_fixings(&mut self, solution: &MasterSolution, fixings: &mut Per<Site, Fixing>, cutoff: f64) {
        let (reduced_costs, node) = (&solution.reduced_costs, self.proof.as_ref());
        self.proof = reduced_costs.record_fixings(node, self.problem(), reduced_costs.implied(fixings, cutoff), cutoff);
        reduced_costs.fix(fixings, cutoff);
    }

    /// Adds the rows that `solution` violates, and records the statistics of k̃. Returns whether the master changed.
    pub fn separate(&mut self, cx: &mut Context, solution: &MasterSolution) -> bool {
        let (changed, critical_levels) = cx.control.timed(Work::Separation, || match &mut self.model {
            Model::Cuts(cuts) => cuts.algorithm_1(&mut self.master_lp, solution),
            Model::RadiusModel(radius_model) => radius_model.separate(&mut self.master_lp, solution),
        });
        if cx.is_main() {
            cx.reporter.k = KStats::of(&critical_levels.map(|critical: &CriticalLevel| critical.k));
        }
        changed
    }

    /// Adds the Benders cuts of the solution that opens the sites `open`. The sparse master is left as it is.
    pub fn add_cuts_of(&mut self, open: &[Site]) {
        let y = self.problem().mark(open).map(|&open| f64::from(u8::from(open)));
        if let Model::Cuts(cuts) = &mut self.model {
            cuts.add_all(&mut self.master_lp, &y);
        }
    }

    /// Constraint reduction: deletes rows that are slack at `solution`, which must be the LP's optimum.
    pub fn reduce(&mut self, solution: &MasterSolution, rule: ConstraintReduction) {
        let basis = self.master_lp.lp.basis();
        match &mut self.model {
            _ if rule == ConstraintReduction::Off => {}
            Model::Cuts(cuts) => cuts.reduce(&mut self.master_lp, solution, &basis, rule),
            Model::RadiusModel(radius_model) => radius_model.reduce(&mut self.master_lp, solution, &basis),
        }
    }

    /// Converts the duals of `solution`, the LP's optimum, to Lagrangian multipliers. Unless the LP has {0,½}-cuts,
    /// their bound is about that of the LP.
    pub fn multipliers(&mut self, solution: &MasterSolution) -> Multipliers {
        let dual = self.master_lp.cardinality_row.map_or(0.0, |row| self.master_lp.lp.dual(row, &solution.lp_solution));
        let clients = match &self.model {
            Model::Cuts(cuts) => cuts.multipliers(&mut self.master_lp, solution),
            Model::RadiusModel(radius_model) => radius_model.multipliers(&mut self.master_lp, solution),
        };
        Multipliers { clients, cardinality_dual: self.cardinality_dual - dual * self.master_lp.unit }
    }
}
