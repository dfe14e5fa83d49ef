//! Branch and bound with the ascent as the relaxation at each node.
//!
//! With many clients for each open site, this costs a fraction of an LP solve. A node starts from its parent's
//! multipliers, and takes rounds until it is pruned or its bound stalls. A [`NodeSolver`] solves a node by the LP if it
//! is trivial, its y is nearly integral, or its gap is too small for steps in `f32`.

use std::ops::ControlFlow::Continue;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::alternation::{Alternation, NodeSolver};
use super::checkpoint::{list_cuts, unlist_cuts};
use super::cut_loop::{renew_cuts, suits_cuts};
use super::cuts::Cut;
use super::dual::StepSchedule;
use super::{Lagrangian, core, primal};
use crate::api::checkpoint::{Part, encode};
use crate::api::{Options, Phase, Stage};
use crate::problem::{Client, Fixing, NearLists, Per, ReducedCosts, Restricted, Site};
use crate::runtime::{StepResult, Work};
use crate::state::{Context, ObjectiveBounds};
use crate::tree::{Divisible, NodeDomain, Relaxation, Relaxed, Tree};

/// Steps in `f32` cannot be relied on to close a gap that is under this share of a typical client's cost.
const PRECISION: f64 = 0.003;
/// A node starts near its optimum, so its step size starts smaller than the root's.
const SCHEDULE: StepSchedule = StepSchedule::new(0.008, 0.001);
/// The number of steps in a round.
const STEPS: usize = 80;
/// The most rounds at one node.
const ROUNDS: usize = 20;
/// A node's ascent ends once `STALL_ROUNDS` rounds raise its bound by less than this share of what is left to the
/// cutoff.
const STALL_SHARE: f64 = 0.25;
const STALL_ROUNDS: usize = 2;
/// Cuts are separated before a node's round `FIRST_CUT_ROUND`, counted from 0, and then at this interval.
const CUT_EVERY: usize = 6;
const FIRST_CUT_ROUND: usize = 2;
/// The most unpruned nodes between two runs of the heuristics.
const LONGEST_INTERVAL: u32 = 60;
/// The unpruned nodes until the heuristics run again, after they have improved the incumbent.
const INTERVAL_AFTER_SUCCESS: u32 = 2;
/// The same after they have failed. Half the number of unpruned nodes so far is added to it.
const INTERVAL_AFTER_FAILURE: u32 = 4;
/// The unpruned node at which the heuristics first run if the root has cuts, since the cut loop has just run them.
const FIRST_HEURISTICS_AFTER_CUTS: u32 = 4;
/// The scale of a client that must be served in a ball is multiplied by 1 plus this times the clients for each open site.
const BALL_SCALE_SHARE: f64 = 0.15;
/// A node with no y in this range is nearly integral, and goes to the node solver.
const FRACTIONAL: Range<f64> = 0.05..0.95;
/// Branching sees a y under this as 0.
const ROUND_DOWN_BELOW: f64 = 0.005;
/// Branching sees a y over this as 1.
const ROUND_UP_ABOVE: f64 = 0.98;

/// Whether the ascent should bound the nodes. It should if there are many clients for each open site, which makes the
/// LP dense and slow, and if its y serves all clients, so that its bound is near the LP's. The second condition is
/// dropped if the LP will get turns anyway.
pub(crate) fn suits_tree(options: &Options, dual: &Lagrangian) -> bool {
    let from = options.ascent_tree_from;
    from > 0
        && dual.problem.clients.len() as f64 >= from as f64 * dual.open_sites()
        && (options.alternate || dual.serves_all())
}

/// Runs Phase 2 without a master. The ascent bounds every node, and `node_solver` solves those that it cannot finish.
/// Returns `Continue` only if `stop_if_stalled` is set and the dual bound has stalled. The open nodes are then discarded.
pub(crate) fn branch_and_bound(
    cx: &mut Context,
    dual: &Lagrangian,
    node_solver: NodeSolver,
    stop_if_stalled: bool,
) -> StepResult {
    cx.end_phase1();
    cx.enter(Phase::Phase2);
    cx.enter_stage(Stage::AscentTree);
    let alternation = cx.restore(Part::Alternation).unwrap_or_else(|| {
        let mut alternation = Alternation::new(cx, dual);
        alternation.before_tree(cx, dual, node_solver);
        alternation
    });
    cx.check()?;
    let mut tree = Tree::new(dual.problem.sites.filled(Fixing::Free), dual.reduced_costs.clone());
    tree.record_to(&dual.problem, dual.problem.proof.as_ref());
    let mut nodes =
        LagrangianNodes { alternation: Some(alternation), stop_if_stalled, ..LagrangianNodes::new(dual, node_solver) };
    tree.run_shared(cx, &mut nodes, 0)
}

/// The state in which a node's ascent ended, indexed by the root's clients and sites. Every open node holds one, so it
/// uses `f32` to save memory.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct WarmStart {
    multipliers: Per<Client, f32>,
    /// Each site's y and reduced cost.
    sites: Per<Site, [f32; 2]>,
    /// A checkpoint lists these apart, since many nodes share them.
    #[serde(skip)]
    cuts: Vec<Cut>,
    core_rounds: Per<Site, u8>,
}

/// One worker's relaxation for the tree.
struct LagrangianNodes<'p> {
    root: &'p Lagrangian<'p>,
    /// The state in which the last node ended, indexed by the root's clients and sites.
    state: Lagrangian<'p>,
    near: NearLists<'p>,
    /// The number of nodes that this worker has bounded without pruning them.
    unpruned: u32,
    /// The value of `unpruned` at which the heuristics next run.
    heuristics_at: u32,
    node_solver: NodeSolver,
    /// Only the leader gives the LP turns.
    alternation: Option<Alternation>,
    /// Whether the leader stops the tree once its dual bound has stalled, and whether that has happened.
    stop_if_stalled: bool,
    has_stalled: bool,
}

impl<'p> LagrangianNodes<'p> {
    pub fn new(root: &'p Lagrangian<'p>, node_solver: NodeSolver) -> Self {
        Self {
            root,
            state: root.clone(),
            near: NearLists::empty(&root.problem),
            unpruned: 0,
            heuristics_at: if root.cuts.is_empty() { 1 } else { FIRST_HEURISTICS_AFTER_CUTS },
            node_solver,
            alternation: None,
            stop_if_stalled: false,
            has_stalled: false,
        }
    }

    fn load_warm_start(&mut self, warm_start: &WarmStart) {
        self.state.multipliers.clients = warm_start.multipliers.map(|&multiplier| multiplier.into());
        self.state.cuts.clone_from(&warm_start.cuts);
        self.state.core_rounds.clone_from(&warm_start.core_rounds);
        self.state.y = warm_start.sites.map(|site| site[0].into());
        self.state.reduced_costs.sites = warm_start.sites.map(|site| site[1].into());
    }

    fn warm_start(&self) -> WarmStart {
        let Lagrangian { multipliers, y, reduced_costs, .. } = &self.state;

        WarmStart {
            core_rounds: self.state.core_rounds.clone(),
            cuts: self.state.cuts.clone(),
            multipliers: multipliers.clients.map(|&multiplier| multiplier as f32),
            sites: y.entries().map(|(site, &y)| [y as f32, reduced_costs.sites[site] as f32]).collect(),
        }
    }

    /// The problem at the node with this `domain`. A client that must be served in a ball gets the ball's largest cost
    /// as its max cost, and loses its fallback cost.
    fn problem_at(&mut self, domain: &NodeDomain) -> Restricted<'p> {
        self.state.problem.clients.copy_from_slice(&self.root.problem.clients);
        self.state.scale.copy_from_slice(&self.root.scale);
        let clients_per_open = self.root.problem.clients.len() as f64 / self.root.open_sites().max(1.0);
        for ball in &domain.served {
            let demand = &mut self.state.problem.clients[ball.client];
            demand.max_cost = demand.max_cost.min(self.near.cost_at(ball.client, ball.size - 1));
            demand.fallback_cost = f64::INFINITY;
            // Raise this client's step length. To open a site in its ball, its λ must lower that site's value by as much
            // as about n/p clients lower the value of an open site.
            self.state.scale[ball.client] = self.root.scale[ball.client] * (1.0 + BALL_SCALE_SHARE * clients_per_open);
        }
        self.state.problem.restrict(&domain.fixings)
    }

    /// Rounds y at an unpruned node, and runs the other heuristics if they are due. Their interval grows while they
    /// fail to improve the incumbent.
    fn look_for_solutions(&mut self, cx: &mut Context, dual: &Lagrangian) {
        self.unpruned += 1;
        if self.unpruned >= self.heuristics_at {
            let before = cx.bounds.primal_bound();
            primal::run_heuristics(cx, dual, false);
            self.heuristics_at = self.unpruned
                + if cx.bounds.primal_bound() < before {
                    INTERVAL_AFTER_SUCCESS
                } else {
                    (INTERVAL_AFTER_FAILURE + self.unpruned / 2).min(LONGEST_INTERVAL)
                };
        }
        primal::round(cx, dual);
    }

    /// Ascends at the node, and returns the greatest bound of any round with its reduced costs, indexed by the root's
    /// sites. The bound is infinite if the node solver has finished the node.
    fn bound(&mut self, cx: &mut Context, domain: &NodeDomain) -> ReducedCosts {
        let restricted = self.problem_at(domain);
        let (clients, sites) = (restricted.clients.clone(), restricted.sites.clone());
        let mut dual = self.state.restrict(restricted);
        dual.problem.proof.clone_from(&domain.proof);
        let mut strongest = ReducedCosts::new(f64::NEG_INFINITY, self.state.y.filled(0.0));
        let mut bounds = Vec::new();
        for round in 0..if dual.problem.is_trivial() { 0 } else { ROUNDS } {
            if round % CUT_EVERY == FIRST_CUT_ROUND
                && (suits_cuts(&cx.options, self.root) || !self.root.cuts.is_empty())
            {
                renew_cuts(cx, &mut dual);
            }
            let core = core::renew(&mut dual);
            let gap = cx.bounds.cutoff() - strongest.bound.max(dual.reduced_costs.bound);
            let rule = dual.fine_enough(SCHEDULE.at(round), gap);
            cx.control.timed(Work::Ascent, || dual.iterate(cx, &core, STEPS, rule));
            if dual.reduced_costs.bound > strongest.bound {
                strongest.bound = dual.reduced_costs.bound;
                strongest.duals.clone_from(&dual.reduced_costs.duals);
                sites.entries().for_each(|(site, &root)| strongest.sites[root] = dual.reduced_costs.sites[site]);
            }
            bounds.push(strongest.bound);
            let gap = cx.bounds.cutoff() - strongest.bound;
            let gained =
                round.checked_sub(STALL_ROUNDS).map_or(f64::INFINITY, |earlier| strongest.bound - bounds[earlier]);
            if gap <= 0.0 || gained < STALL_SHARE * gap || cx.control.halted() {
                break;
            }
        }

        // Copy the node's last state back to the root's indices, for branching and for the children's warm start.
        for (client, &root) in clients.entries() {
            self.state.multipliers.clients[root] = dual.multipliers.clients[client];
        }
        self.state.cuts = dual.cuts.iter().filter(|cut| cut.multiplier > 0.0).cloned().collect();
        self.state.y = domain.fixings.map(|&fixing| f64::from(u8::from(fixing == Fixing::Open)));
        for (site, &root) in sites.entries() {
            (self.state.y[root], self.state.reduced_costs.sites[root]) = (dual.y[site], dual.reduced_costs.sites[site]);
            self.state.core_rounds[root] = dual.core_rounds[site];
        }

        if strongest.bound < cx.bounds.cutoff() && !dual.problem.is_trivial() {
            self.look_for_solutions(cx, &dual);
        }

        // The node solver takes a trivial problem, an integral y, which leaves nothing to branch on, and a gap that
        // is too small for steps in `f32` to close.
        let gap = cx.bounds.cutoff() - strongest.bound;
        let is_nearly_integral = dual.y.iter().all(|&y| !FRACTIONAL.contains(&y));
        if dual.problem.is_trivial()
            || (gap > 0.0 && (is_nearly_integral || gap < PRECISION * cx.bounds.cost_unit(&dual.problem)))
        {
            dual.problem.continue_proof(domain.proof.as_ref());
            let mut subsolver = cx.part_solver(&dual.problem);
            if !dual.problem.is_trivial() {
                dual = super::fix_sites(&subsolver, &dual, true).unwrap_or(dual);
            }
            let _ = (self.node_solver)(&mut subsolver, dual.problem, Some(dual.multipliers));
            if subsolver.bounds.is_proved() {
                strongest.bound = f64::INFINITY;
            }
            cx.work.add(subsolver.work.get());
            cx.bounds.merge_incumbent(subsolver.bounds);
        }
        strongest
    }
}

impl<'p> Divisible<'p> for LagrangianNodes<'p> {
    fn fork(&mut self) -> Self {
        Self { state: self.state.clone(), near: self.near.clone(), alternation: None, ..*self }
    }
}

impl<'p> Relaxation<'p> for LagrangianNodes<'p> {
    type Warm = WarmStart;

    fn near(&mut self) -> &mut NearLists<'p> {
        &mut self.near
    }

    fn solve(
        &mut self,
        cx: &mut Context,
        domain: &NodeDomain,
        warm: Option<&WarmStart>,
    ) -> StepResult<Relaxed<WarmStart>> {
        if let Some(warm_start) = warm {
            self.load_warm_start(warm_start);
        }
        let reduced_costs = self.bound(cx, domain);
        if let Some(alternation) = &mut self.alternation {
            alternation.after_node(cx, self.root, self.node_solver);
            cx.save(Part::Alternation, || *alternation);
            self.has_stalled |= self.stop_if_stalled && alternation.is_stalled(cx);
        }
        cx.check()?;
        // y is a mean over steps, so it is rarely exactly 0 or 1. Round values close to those, so branching skips them.
        let y = self.state.y.map(|&y| {
            if y < ROUND_DOWN_BELOW {
                0.0
            } else if y > ROUND_UP_ABOVE {
                1.0
            } else {
                y
            }
        });
        Continue(Relaxed { reduced_costs, y, warm: self.warm_start() })
    }

    fn encode_warm_starts(warm_starts: &[&WarmStart]) -> Vec<u8> {
        encode(&(warm_starts, list_cuts(warm_starts.iter().map(|warm_start| &warm_start.cuts[..]))))
    }

    fn decode_warm_starts(bytes: &[u8]) -> Vec<WarmStart> {
        let (warm_starts, cuts): (Vec<WarmStart>, _) = postcard::from_bytes(bytes).unwrap_or_default();
        warm_starts.into_iter().zip(unlist_cuts(cuts)).map(|(rest, cuts)| WarmStart { cuts, ..rest }).collect()
    }

    const STRONG_BRANCHING: bool = false;

    /// Makes the tree return once its dual bound has stalled.
    fn is_stale(&self, _: &ObjectiveBounds) -> bool {
        self.has_stalled
    }
}
