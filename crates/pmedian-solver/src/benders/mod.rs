//! The Benders decomposition of Durán, Alès and Elloumi (EJOR 308, 2023), with this solver's additions to it.
//!
//! Phase 1 solves the master's linear relaxation. The master is then reduced, and Phase 2 solves it by branch and cut.
//! The paper's Algorithm 1 is in [`cuts`], Algorithm 2 in [`separation`] and Algorithm 3 in [`phase1`]. The modules
//! [`radius`], [`cardinality`] and [`zero_half`] are additions.

mod cardinality;
mod checkpoint;
mod cuts;
mod evidence;
mod master;
mod master_lp;
mod phase1;
mod phase2;
mod radius;
mod separation;
#[cfg(test)]
mod tests;
mod zero_half;

use std::convert::Infallible;
use std::ops::ControlFlow::Continue;

use master::Master;
pub(super) use master_lp::{MasterLp, MasterSolution};
use phase2::Phase2;
pub(super) use separation::{CriticalLevel, algorithm_2};

use crate::api::checkpoint::Part;
use crate::api::{Phase, Stage};
use crate::heuristics::Primal;
use crate::lagrangian::Multipliers;
use crate::problem::{Fixing, Outline, Per, Problem, Site, count_free, keep_incumbent_feasible};
use crate::proof::Proof;
use crate::runtime::StepResult;
use crate::state::{Context, Snapshot, solve_trivial};
use crate::tree::Tree;

/// Runs both phases until the search ends. Whenever they ask for a restart, removes the fixed sites and runs them again
/// on the smaller problem. `warm_duals` chooses the master's first rows.
pub(super) fn solve(
    cx: &mut Context,
    mut problem: Problem,
    mut warm_duals: Option<Multipliers>,
) -> StepResult<Infallible> {
    cx.enter(Phase::Phase1);
    if let Some((outline, multipliers)) = cx.restore::<(Outline, _)>(Part::Master)
        && let Some(reduced) = problem.reduced_to(&outline)
    {
        (problem, warm_duals) = (reduced, multipliers);
    }
    loop {
        solve_trivial(cx, &problem)?;
        problem.forbid_above(cx.bounds.primal_bound());
        let Restart { mut fixings, multipliers, proof } = two_phases(cx, &problem, warm_duals.as_ref())?;
        if let Some(incumbent) = cx.bounds.incumbent_in(&problem) {
            keep_incumbent_feasible(&mut fixings, &problem.mark(&incumbent));
        }
        // The fixings keep every solution under the cutoff. If they open too many sites, there is no such solution.
        if problem
            .cardinality
            .is_some_and(|cardinality| fixings.keys_where(|&fixing| fixing == Fixing::Open).count() > cardinality)
        {
            proof.iter().for_each(Proof::conclude);
            return cx.conclude();
        }
        let restricted = problem.restrict(&fixings);
        warm_duals = Some(multipliers.restrict(&restricted));
        problem = restricted.problem;
        problem.continue_proof(proof.as_ref());
        cx.save(Part::Master, || (problem.outline(), &warm_duals));
    }
}

/// What one master leaves for the next.
struct Restart {
    fixings: Per<Site, Fixing>,
    /// The multipliers at the end of Phase 1.
    multipliers: Multipliers,
    /// The node of the certificate that has these fixings.
    proof: Option<Proof>,
}

/// Runs Phase 1, the reductions and Phase 2 on one master. Continues only to ask for a restart.
fn two_phases(cx: &mut Context, problem: &Problem, warm_duals: Option<&Multipliers>) -> StepResult<Restart> {
    let mut master = Master::new(cx, problem, warm_duals);
    let mut primal = Primal::new(problem);
    let solution = phase1::algorithm_3(cx, &mut master, &mut primal, warm_duals)?;
    let multipliers = master.multipliers(&solution);
    cx.record_duals(problem, &multipliers.clients, solution.reduced_costs.bound);
    cx.end_phase1();
    cx.enter(Phase::Phase2);
    cx.enter_stage(Stage::LpCuts);

    // The paper's first reduction: reduced-cost fixing.
    let mut fixings = problem.sites.filled(Fixing::Free);
    if cx.options.reduced_cost_fixing {
        master.extend_fixings(&solution, &mut fixings, cx.bounds.cutoff());
    }
    // Addition (`phase2.restarts`): restart if fewer than half of the sites would remain. The incumbent's sites remain
    // even if they are fixed closed, so their number is subtracted from the threshold.
    let incumbent_size = cx.bounds.incumbent_in(problem).map_or(0, |incumbent| incumbent.len());
    // A restart would discard the open nodes of a checkpoint.
    let may_restart = cx.options.restarts && !cx.can_restore(Part::OpenNodes);
    let restart_at = if may_restart { (fixings.len() / 2).saturating_sub(incumbent_size) } else { 0 };
    if count_free(&fixings) < restart_at {
        return Continue(Restart { fixings, multipliers, proof: master.proof });
    }
    // The paper's second reduction: constraint reduction.
    if solution.is_optimal() {
        master.reduce(&solution, cx.options.constraint_reduction);
    }
    master.fix(&fixings);
    master.set_pricing(cx.options.phase2_pricing);

    let mut phase2 = Phase2 { master, primal };
    let solution = phase2.cut_root(cx, solution, &mut fixings)?;
    cx.report(Snapshot { problem, fixings: Some(&fixings), y: Some(&solution.y) })?;
    // From here on a restart would also discard the work of Phase 2, so its threshold is halved.
    let proof = phase2.master.proof.clone();
    if count_free(&fixings) < restart_at / 2 {
        return Continue(Restart { fixings, multipliers, proof });
    }
    cx.enter_stage(Stage::LpTree);
    let mut tree = Tree::new(fixings.clone(), solution.reduced_costs.clone());
    tree.record_to(problem, proof.as_ref());
    tree.run_shared(cx, &mut phase2, restart_at / 2)?;
    let later = tree.fixings.entries().filter(|&(site, _)| fixings[site] == Fixing::Free).map(|(site, &it)| (site, it));
    let proof = solution.reduced_costs.record_fixings(proof.as_ref(), problem, later, cx.bounds.cutoff());
    Continue(Restart { fixings: tree.fixings, multipliers, proof })
}
