//! Branch and price on an LP that holds only each client's cheapest sites, and gains more on demand. Zebra and Avella's
//! method share this loop, and differ only in the formulation.
//!
//! The part of a client that is left out is given the least cost that it could have. So the LP's duals always give a
//! bound that holds for the complete formulation.

use std::convert::Infallible;
use std::ops::ControlFlow::Continue;

use crate::api::{KStats, Phase, Stage};
use crate::benders::{CriticalLevel, MasterLp, MasterSolution, algorithm_2};
use crate::heuristics::Primal;
use crate::lp::{Basis, Col, LpStatus, RowId};
use crate::problem::{Client, Fixing, NearLists, Per, Problem, Restricted, Site, count_free, keep_incumbent_feasible};
use crate::runtime::{StepResult, Work};
use crate::state::{Context, ObjectiveBounds, Snapshot, solve_trivial};
use crate::tree::{NodeDomain, Relaxation, Relaxed, Tree};

/// The most pivots that strong branching spends on one child.
const STRONG_BRANCHING_PIVOTS: u32 = 40;
/// The search restarts with a smaller LP once fixing leaves less than this share of the sites.
const RESTART_SHARE: f64 = 0.7;
/// The root's cut loop ends after a round that closes at most this share of the gap.
const TAILING_OFF: f64 = 0.02;
/// One round adds at most a client's sites in the LP divided by this number, and then completes a level.
const GROWTH_DIVISOR: usize = 4;

/// A formulation to which each client's sites are added in order of cost. Every client must have a site or a fallback
/// cost.
pub(super) trait ColumnGeneration {
    /// The state of the LP that a node saves for its children.
    type WarmStart;

    /// Adds the smallest part of the formulation for each client to the LP.
    fn new(master_lp: &mut MasterLp, estimate: &LpEstimate) -> Self;

    /// How many of the client's sites are in the LP.
    fn width(&self, client: Client) -> usize;

    /// Adds the client's first `width` sites to the LP. `width` must be the end of a level.
    fn widen(&mut self, master_lp: &mut MasterLp, client: Client, width: usize);

    /// Columns that are likely to be basic, each with the row that it makes tight. This is called once.
    fn first_basis(&mut self) -> Vec<(Col, RowId)>;

    /// Whether the LP underestimates the client's cost at `solution`, because too few of its sites are in the LP.
    fn is_underestimated(
        &self,
        near: &mut NearLists,
        client: Client,
        solution: &MasterSolution,
        critical: &CriticalLevel,
    ) -> bool;

    /// Adds cuts that `solution` violates. Returns whether there were any.
    fn cut(&mut self, _master_lp: &mut MasterLp, _solution: &MasterSolution) -> bool {
        false
    }

    /// Adds the columns of left-out sites that could improve `solution`. Returns whether there were any.
    fn price_columns(
        &mut self,
        _master_lp: &mut MasterLp,
        _solution: &MasterSolution,
        _fixings: &Per<Site, Fixing>,
    ) -> bool {
        false
    }

    /// Removes the columns and rows that the node's descendants are unlikely to need. `solution` is the node's optimum.
    fn purge(&mut self, _master_lp: &mut MasterLp, _solution: &MasterSolution, _fixings: &Per<Site, Fixing>) {}

    /// Saves the LP's current state.
    fn warm_start(&self, master_lp: &MasterLp) -> Self::WarmStart;

    /// Restores a state that [`Self::warm_start`] saved.
    fn restore(&mut self, master_lp: &mut MasterLp, warm_start: &Self::WarmStart);
}

/// An estimate of the LP's optimum, from which its first rows and columns are chosen.
pub(super) struct LpEstimate {
    /// Each client starts with the sites that cost less than its radius.
    pub radii: Per<Client, f64>,
    pub y: Per<Site, f64>,
    pub reduced_costs: Per<Site, f64>,
}

impl LpEstimate {
    /// Takes as each client's radius its cost in the incumbent, or 0 if there is none. All sites get the same y and
    /// reduced cost.
    pub fn heuristic(bounds: &ObjectiveBounds, problem: &Problem) -> Self {
        let incumbent = bounds.incumbent_in(problem);
        let radii =
            incumbent.map_or_else(|| problem.clients.filled(0.0), |open| problem.with_sites(&open).least_costs());
        Self { radii, y: problem.sites.filled(1.0), reduced_costs: problem.sites.filled(0.0) }
    }

    /// The same estimate, for the clients and sites that remain after fixing.
    fn restrict(&self, restricted: &Restricted) -> Self {
        let by_site = |values: &Per<Site, f64>| restricted.sites.map(|&site| values[site]);
        let radii = restricted.clients.map(|&client| self.radii[client]);
        Self { radii, y: by_site(&self.y), reduced_costs: by_site(&self.reduced_costs) }
    }
}

/// Searches `problem` until the search ends, and restarts on a smaller problem whenever enough sites are fixed.
pub(super) fn solve<F: ColumnGeneration>(
    cx: &mut Context,
    mut problem: Problem,
    mut estimate: LpEstimate,
) -> StepResult<Infallible> {
    cx.enter(Phase::Phase1);
    loop {
        solve_trivial(cx, &problem)?;
        problem.forbid_above(cx.bounds.primal_bound());
        // A client that nothing can serve makes the problem infeasible, and the report then ends the search.
        if problem.least_costs().iter().any(|cost| cost.is_infinite()) {
            cx.bounds.update_dual_bound(f64::INFINITY);
            cx.report(Snapshot::of(&problem))?;
        }
        let mut fixings = branch_and_price::<F>(cx, &problem, &mut estimate)?;
        if let Some(incumbent) = cx.bounds.incumbent_in(&problem) {
            keep_incumbent_feasible(&mut fixings, &problem.mark(&incumbent));
        }
        let restricted = problem.restrict(&fixings);
        estimate = estimate.restrict(&restricted);
        problem = restricted.problem;
    }
}

/// Solves the root, and then runs the tree. Continues only to ask for a restart, because many sites are fixed or the
/// LP's unit is too large, and returns the fixings. Replaces `estimate` by the root's optimum.
fn branch_and_price<F: ColumnGeneration>(
    cx: &mut Context,
    problem: &Problem,
    estimate: &mut LpEstimate,
) -> StepResult<Per<Site, Fixing>> {
    let mut master = cx.control.timed(Work::Separation, || RestrictedMaster::<F>::new(cx, problem, estimate));
    let mut fixings = problem.sites.filled(Fixing::Free);
    // The incumbent's sites remain after a restart, so their number is subtracted from the threshold.
    let incumbent_size = problem.cardinality.unwrap_or(0);
    let restart_at = ((RESTART_SHARE * fixings.len() as f64) as usize).saturating_sub(incumbent_size);

    // At the root, add columns until the LP is exact. Then alternate cuts and columns until the bound stalls.
    let mut solution = master.pricing_loop(cx, true)?;
    cx.end_phase1();
    cx.enter(Phase::Phase2);
    cx.enter_stage(Stage::LpCuts);
    master.master_lp.set_pricing(cx.options.phase2_pricing);
    let radii = master.critical_levels(&solution).map(|critical| critical.radius);
    *estimate = LpEstimate { radii, y: solution.y.clone(), reduced_costs: solution.reduced_costs.sites.clone() };
    let mut is_improving = true;
    loop {
        if cx.options.reduced_cost_fixing {
            solution.reduced_costs.fix(&mut fixings, cx.bounds.cutoff());
            master.fix(&fixings);
        }
        cx.report(Snapshot { problem, fixings: Some(&fixings), y: Some(&solution.y) })?;
        if count_free(&fixings) < restart_at {
            return Continue(fixings);
        }
        if !is_improving || !master.cut(cx, &solution) {
            break;
        }
        let before = solution.reduced_costs.bound;
        solution = master.pricing_loop(cx, false)?;
        cx.bounds.update_dual_bound(solution.reduced_costs.bound);
        is_improving = solution.reduced_costs.bound - before > TAILING_OFF * (cx.bounds.primal_bound() - before);
    }

    cx.enter_stage(Stage::LpTree);
    let mut tree = Tree::new(fixings, solution.reduced_costs);
    tree.run(cx, &mut master, restart_at * 2 / 3)?;
    Continue(tree.fixings)
}

/// The LP over the columns that have been generated so far. It is the relaxation of every node of the tree.
struct RestrictedMaster<'p, F> {
    master_lp: MasterLp<'p>,
    formulation: F,
    fixings: Per<Site, Fixing>,
    primal: Primal<'p>,
}

impl<'p, F: ColumnGeneration> RestrictedMaster<'p, F> {
    fn new(cx: &Context, problem: &'p Problem<'p>, estimate: &LpEstimate) -> Self {
        let mut master_lp = MasterLp::new(&cx.bounds, problem);
        master_lp.set_pricing(cx.options.phase1_pricing);
        let mut formulation = F::new(&mut master_lp, estimate);
        for (client, &radius) in estimate.radii.entries().take_while(|_| !cx.control.halted()) {
            let width = master_lp.near.count_below(client, radius);
            formulation.widen(&mut master_lp, client, width);
        }
        master_lp.lp.restore(&Basis::with(&formulation.first_basis()));
        Self { master_lp, formulation, fixings: problem.sites.filled(Fixing::Free), primal: Primal::new(problem) }
    }

    fn fix(&mut self, fixings: &Per<Site, Fixing>) {
        self.master_lp.fix(fixings);
        self.fixings.clone_from(fixings);
    }

    /// Solves the LP and adds columns and rows, until none is needed or the bound reaches the cutoff. Returns the last
    /// solution. If `is_phase1`, each round also updates the dual bound and is reported as an iteration.
    fn pricing_loop(&mut self, cx: &mut Context, is_phase1: bool) -> StepResult<MasterSolution> {
        loop {
            let solution = self.master_lp.solve(cx, None);
            let is_under_cutoff = solution.reduced_costs.bound < cx.bounds.cutoff();
            let has_new_columns = is_under_cutoff && self.price_columns(cx, &solution);
            let widened = is_under_cutoff && solution.is_optimal() && self.widen(cx, &solution);
            let has_grown = has_new_columns || widened;
            if solution.is_optimal() {
                self.primal.after_round(cx, &mut self.master_lp.near, &solution.y, !has_grown);
            }
            if is_phase1 {
                cx.bounds.update_dual_bound(solution.reduced_costs.bound);
                cx.report(Snapshot { y: Some(&solution.y), ..Snapshot::of(self.master_lp.near.problem) })?;
            }
            cx.check()?;
            if !has_grown {
                return Continue(solution);
            }
        }
    }

    fn price_columns(&mut self, cx: &Context, solution: &MasterSolution) -> bool {
        solution.lp_solution.status != LpStatus::Interrupted
            && cx.control.timed(Work::Separation, || {
                self.formulation.price_columns(&mut self.master_lp, solution, &self.fixings)
            })
    }

    fn critical_levels(&mut self, solution: &MasterSolution) -> Per<Client, CriticalLevel> {
        let near = &mut self.master_lp.near;
        near.problem.clients.keys().map(|client| algorithm_2(near, client, &solution.y)).collect()
    }

    /// Adds the next level of each client whose cost the LP underestimates, and further levels toward its critical one.
    /// An early y can be far from the final one, so a client's sites grow by only about a quarter in a round. Returns
    /// whether any level was added.
    fn widen(&mut self, cx: &mut Context, solution: &MasterSolution) -> bool {
        cx.control.timed(Work::Separation, || {
            let (critical_levels, mut widened) = (self.critical_levels(solution), false);
            for (client, critical) in critical_levels.entries() {
                let width = self.formulation.width(client);
                let last = critical.inside.saturating_sub(1).clamp(width, width + width / GROWTH_DIVISOR);
                if self.formulation.is_underestimated(&mut self.master_lp.near, client, solution, critical)
                    && self.master_lp.near.get(client, last).is_some()
                {
                    let end = self.master_lp.near.level_end(client, last);
                    self.formulation.widen(&mut self.master_lp, client, end);
                    widened = true;
                }
            }
            cx.reporter.k = KStats::of(&critical_levels.map(|critical| critical.k));
            widened
        })
    }

    /// Adds cuts, if `solution` is optimal and its bound is under the cutoff. Returns whether there were any.
    fn cut(&mut self, cx: &Context, solution: &MasterSolution) -> bool {
        let is_under_cutoff = solution.is_optimal() && solution.reduced_costs.bound < cx.bounds.cutoff();
        is_under_cutoff && cx.control.timed(Work::Separation, || self.formulation.cut(&mut self.master_lp, solution))
    }
}

impl<'p, F: ColumnGeneration> Relaxation<'p> for RestrictedMaster<'p, F> {
    type Warm = F::WarmStart;

    const TAKES_BALLS: bool = false;

    fn near(&mut self) -> &mut NearLists<'p> {
        &mut self.master_lp.near
    }

    fn solve(
        &mut self,
        cx: &mut Context,
        domain: &NodeDomain,
        warm: Option<&F::WarmStart>,
    ) -> StepResult<Relaxed<F::WarmStart>> {
        self.fix(&domain.fixings);
        if let Some(warm_start) = warm {
            cx.control.timed(Work::Lp, || self.formulation.restore(&mut self.master_lp, warm_start));
        }
        let solution = self.pricing_loop(cx, false)?;
        if solution.is_optimal() && solution.reduced_costs.bound < cx.bounds.cutoff() {
            cx.control
                .timed(Work::Separation, || self.formulation.purge(&mut self.master_lp, &solution, &self.fixings));
        }
        Continue(Relaxed {
            reduced_costs: solution.reduced_costs,
            y: solution.y,
            warm: self.formulation.warm_start(&self.master_lp),
        })
    }

    fn strong_branch(&mut self, cx: &mut Context, domain: &NodeDomain, warm: &F::WarmStart) -> f64 {
        self.fix(&domain.fixings);
        cx.control.timed(Work::Lp, || self.formulation.restore(&mut self.master_lp, warm));
        self.master_lp.solve(cx, Some(STRONG_BRANCHING_PIVOTS)).reduced_costs.bound
    }

    fn is_stale(&self, bounds: &ObjectiveBounds) -> bool {
        self.master_lp.is_stale(bounds)
    }
}
