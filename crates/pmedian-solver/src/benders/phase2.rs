//! Phase 2: branch-and-Benders-cut, in which the master is the relaxation of every node of the tree.
//!
//! The tree itself is in [`crate::tree`]. This file solves a node's LP with separation, and adds {0,½}-cuts at the
//! root.

use std::ops::ControlFlow::Continue;

use super::master::{Master, Model};
use super::master_lp::{MasterLp, MasterSolution};
use super::zero_half;
use crate::api::options::Separation;
use crate::heuristics::Primal;
use crate::lp::{Basis, RowBound, RowId};
use crate::numerics::is_fractional;
use crate::problem::{Fixing, NearLists, Per, Site};
use crate::runtime::{StepResult, Work};
use crate::state::{Context, ObjectiveBounds, Snapshot};
use crate::tree::{Ball, Divisible, NodeDomain, Relaxation, Relaxed};

/// The most pivots that strong branching spends on one child.
const STRONG_BRANCHING_PIVOTS: u32 = 40;
/// The rows of balls that the current node does not impose are deleted once there are more than this many.
const MAX_UNUSED_BALLS: usize = 50;
/// The root's cut loop ends once three rounds raise the bound by at most this share of the gap or, if that is smaller,
/// of the gain of all rounds.
const TAILING_OFF: f64 = 0.1;
/// The most rounds in one cut loop at the root.
const MAX_CUT_ROUNDS: usize = 100;

/// The relaxation that one worker of the tree uses.
pub(super) struct Phase2<'p> {
    pub master: Master<'p>,
    pub primal: Primal<'p>,
}

impl Phase2<'_> {
    /// Solves the master and separates, until no row is violated, the bound reaches the cutoff or a solve is not
    /// optimal. With `Separation::Integer`, only an integral y is separated. Returns the last solution.
    pub fn separation_loop(&mut self, cx: &mut Context, separation: Separation) -> StepResult<MasterSolution> {
        loop {
            let solution = self.master.solve(cx, None);
            cx.check()?;
            if !solution.is_optimal() || solution.reduced_costs.bound >= cx.bounds.cutoff() {
                return Continue(solution);
            }
            let separable = separation == Separation::Every || !solution.y.iter().copied().any(is_fractional);
            let violated = separable && self.master.separate(cx, &solution);
            if !violated || separation == Separation::Integer {
                self.primal.after_round(cx, &mut self.master.master_lp.near, &solution.y, !violated);
            }
            if !violated {
                return Continue(solution);
            }
        }
    }

    /// Deletes the {0,½}-cuts that are not tight in the basis, and adds those that `solution` violates. Returns whether
    /// any was added. Only the sparse master has such cuts.
    fn add_cuts(&mut self, cx: &Context, solution: &MasterSolution) -> bool {
        let Master { master_lp, model: Model::RadiusModel(radius_model), .. } = &mut self.master else { return false };
        cx.control.timed(Work::Separation, || {
            let basis = master_lp.lp.basis();
            radius_model.purge_cuts(master_lp, &basis);
            zero_half::separate(radius_model, master_lp, solution) > 0
        })
    }

    /// Addition (`phase2.zero_half_cuts`): adds rounds of {0,½}-cuts at the root until the bound stalls, and updates
    /// `fixings` after each round. Returns the last solution, with the row Σy = p enforced.
    pub fn cut_root(
        &mut self,
        cx: &mut Context,
        mut solution: MasterSolution,
        fixings: &mut Per<Site, Fixing>,
    ) -> StepResult<MasterSolution> {
        let problem = self.master.problem();
        let mut bounds = vec![solution.reduced_costs.bound];
        while cx.options.zero_half_cuts && solution.is_optimal() && self.add_cuts(cx, &solution) {
            solution = self.separation_loop(cx, Separation::Every)?;
            // Cuts change the best cardinality dual, so search for it again in every second round.
            if bounds.len() % 2 == 0 {
                solution = self.master.tune_cardinality_dual(cx, solution)?;
            }
            let bound = solution.reduced_costs.bound;
            cx.bounds.update_dual_bound(bound);
            if cx.options.reduced_cost_fixing {
                self.master.extend_fixings(&solution, fixings, cx.bounds.cutoff());
                self.master.fix(fixings);
            }
            cx.report(Snapshot { problem, fixings: Some(fixings), y: Some(&solution.y) })?;
            bounds.push(bound);
            if let [.., earlier, _, _, _] = bounds[..] {
                let scale = (cx.bounds.primal_bound() - bound).min(bound - bounds[0]);
                if bound - earlier <= TAILING_OFF * scale || bounds.len() > MAX_CUT_ROUNDS {
                    break;
                }
            }
        }
        // The tree needs the row Σy = p. Restoring it changes the solution, which may then violate more cuts.
        if self.master.is_cardinality_dualised {
            self.master.restore_cardinality_row();
            solution = self.separation_loop(cx, Separation::Every)?;
            cx.bounds.update_dual_bound(solution.reduced_costs.bound);
            return self.cut_root(cx, solution, fixings);
        }
        Continue(solution)
    }

    /// Sets the bounds of y and the rows of the balls to those of a node.
    fn impose(&mut self, domain: &NodeDomain) {
        self.master.fix(&domain.fixings);
        self.master.proof.clone_from(&domain.proof);
        let Master { master_lp, balls, .. } = &mut self.master;
        for &ball in &domain.served {
            balls.entry(ball).or_insert_with(|| ball_row(master_lp, ball));
        }
        for (ball, &row) in balls.iter() {
            master_lp
                .lp
                .set_row_bound(row, if domain.served.contains(ball) { RowBound::AtLeast(1.0) } else { RowBound::Free });
        }
    }
}

/// Adds the row y(ball), with no bound yet.
fn ball_row(master_lp: &mut MasterLp, ball: Ball) -> RowId {
    let entries = master_lp.ones(ball.client, 0..ball.size).collect();
    master_lp.lp.add_row(RowBound::Free, entries)
}

impl<'p> Divisible<'p> for Phase2<'p> {
    fn fork(&mut self) -> Self {
        Self { master: self.master.clone(), primal: Primal::new(self.master.problem()) }
    }
}

impl<'p> Relaxation<'p> for Phase2<'p> {
    type Warm = Basis;

    fn near(&mut self) -> &mut NearLists<'p> {
        &mut self.master.master_lp.near
    }

    fn solve(&mut self, cx: &mut Context, domain: &NodeDomain, warm: Option<&Basis>) -> StepResult<Relaxed<Basis>> {
        self.impose(domain);
        if let Some(basis) = warm {
            let Master { master_lp, balls, .. } = &mut self.master;
            if balls.len() > domain.served.len() + MAX_UNUSED_BALLS {
                let unused = balls.extract_if(|ball, _| !domain.served.contains(ball));
                master_lp.lp.delete_rows(unused.map(|(_, row)| row).collect());
            }
            cx.control.timed(Work::Lp, || master_lp.lp.restore(basis));
        }
        let solution = self.separation_loop(cx, cx.options.separation)?;
        Continue(Relaxed {
            reduced_costs: solution.reduced_costs,
            y: solution.y,
            warm: self.master.master_lp.lp.basis(),
        })
    }

    fn strong_branch(&mut self, cx: &mut Context, domain: &NodeDomain, warm: &Basis) -> f64 {
        self.impose(domain);
        cx.control.timed(Work::Lp, || self.master.master_lp.lp.restore(warm));
        self.master.solve(cx, Some(STRONG_BRANCHING_PIVOTS)).reduced_costs.bound
    }

    fn is_stale(&self, bounds: &ObjectiveBounds) -> bool {
        self.master.master_lp.is_stale(bounds)
    }
}
