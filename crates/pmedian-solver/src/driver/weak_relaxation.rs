//! Decides whether the subgradient tree searches a problem, and for how long, from the gap that the relaxation leaves.
//!
//! Its nodes are far quicker than those of the other trees, and their bounds are a little weaker. That is a gain where
//! the gap is wide, and a loss where the last fraction of a percent has to be closed.

use std::ops::ControlFlow::Continue;

use crate::api::checkpoint::Part;
use crate::api::{Phase, Stage};
use crate::benders;
use crate::lagrangian::{self, Lagrangian};
use crate::runtime::StepResult;
use crate::state::Context;
use crate::subgradient::{Root, SubgradientTree};

/// The most pairs of a client and a site in the tree's table, all of which each step may read.
const MOST_PAIRS: usize = 1_100_000;
/// The gap is measured as a share of the part of the primal bound that a choice of sites can change. From this share,
/// the tree gets one turn.
const TRIAL_GAP: f64 = 0.003;
/// From this share, it gets further turns, each twice as long as the last.
const WIDE_GAP: f64 = 0.02;
/// The first turn's work is this number times the share, up to that for `WIDE_GAP`. See [`Context::work`].
const WORK_PER_GAP: f64 = 2.5e10;
/// After each turn the LP gets the turn's work divided by this, in case the ascent has stopped far short of its bound.
const LP_DIVISOR: u64 = 32;
/// So many nodes of this tree count as one toward a subsolver's limit on nodes.
const NODES_AS_ONE: u64 = 100;

/// Runs the subgradient tree on the problem of `dual` while its gap is wide. Continues if another tree should take over.
pub(super) fn search(cx: &mut Context, dual: &Lagrangian) -> StepResult {
    let problem = &dual.problem;
    if !cx.options.subgradient_tree || problem.clients.len() * problem.sites.len() > MOST_PAIRS {
        return Continue(());
    }
    let unavoidable = problem.least_constant() + problem.least_costs().iter().sum::<f64>();
    let gap = |cx: &Context, bound: f64| (cx.bounds.cutoff() - bound) / (cx.bounds.primal_bound() - unavoidable);
    // A search that goes on from a checkpoint repeats the turn that it was in.
    let saved_turn: Option<(f64, u64)> = cx.restore(Part::Turns);
    let mut root_bound = saved_turn.map_or(cx.bounds.raw_dual_bound(), |turn| turn.0);
    // Without a primal bound the gap is NaN, and so is under neither threshold.
    let is_at_least = |cx: &Context, bound: f64, share: f64| gap(cx, bound) >= share;
    if saved_turn.is_none() && is_at_least(cx, root_bound, TRIAL_GAP) && dual.cuts.is_empty() {
        // The gap may be the incumbent's fault, since no cut loop has run the heuristics.
        lagrangian::run_heuristics(cx, dual, false);
        cx.check()?;
    }
    // A bound under the unavoidable cost shows that the ascent lacked precision, and not that the relaxation is weak.
    if saved_turn.is_none() && (!is_at_least(cx, root_bound, TRIAL_GAP) || root_bound < unavoidable) {
        return Continue(());
    }
    let Some(root) = Root::new(cx, problem, &lagrangian::drop_cuts(cx, dual).multipliers.clients) else {
        return Continue(());
    };
    cx.end_phase1();
    cx.enter(Phase::Phase2);
    cx.enter_stage(Stage::SubgradientTree);
    let mut tree = SubgradientTree::new(cx, &root, NODES_AS_ONE);
    let mut work = saved_turn.map_or((WORK_PER_GAP * gap(cx, root_bound).min(WIDE_GAP)) as u64, |turn| turn.1);
    loop {
        cx.save(Part::Turns, || (root_bound, work));
        tree.run(cx, work)?;
        if is_at_least(cx, root_bound, WIDE_GAP) {
            let lp_bound = lagrangian::give_turn(cx, dual, benders::solve, work / LP_DIVISOR);
            // Only a bound from the LP's root says that the relaxation is strong after all.
            root_bound = root_bound.max(lp_bound.at_root);
            cx.check()?;
        }
        if !is_at_least(cx, root_bound, WIDE_GAP) {
            return Continue(());
        }
        work = work.saturating_mul(2);
    }
}
