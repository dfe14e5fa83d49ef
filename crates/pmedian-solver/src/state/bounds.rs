//! The incumbent and the dual bound of one search, and the rule for when they prove an optimum.

use pmedian_instance::SiteId;

use crate::numerics::tolerances::{EXACT_SUMS, RELATIVE_GAP, STEP_MARGIN};
use crate::problem::{Problem, Site};

/// The primal and the dual bound on the objective of one search.
///
/// A search may discard any solution that costs the cutoff or more. The cutoff never rises, so what was discarded
/// under an earlier incumbent is rightly discarded under every later one.
#[derive(Clone, Debug)]
pub(crate) struct ObjectiveBounds {
    /// The gap that counts as closed where there is no exact objective step. If unset, that gap is relative.
    pub absolute_gap: Option<f64>,
    /// The instance's costs are this many times those of the search. See [`Problem::objective_scale`].
    pub objective_scale: f64,
    objective_step: Option<f64>,
    /// See [`Problem::cost_divisor`].
    cost_divisor: f64,
    /// The cheapest known solution, as sites of the instance, so that it outlives any reduced problem.
    incumbent: Option<Vec<SiteId>>,
    primal_bound: f64,
    dual_bound: f64,
    /// While the search is confined to one part of the solutions, a bound on all the others. `dual_bound` then holds
    /// for that part alone.
    bound_elsewhere: f64,
    /// A bound on all solutions that an earlier solve has proved. The phases steer by `dual_bound` alone, since they
    /// would take a bound that does not rise for a stall.
    inherited: f64,
}

impl ObjectiveBounds {
    /// Bounds for a search of `problem` in which only solutions cheaper than `primal_bound` count.
    pub fn new(problem: &Problem, primal_bound: f64) -> Self {
        let (objective_step, dual_bound) = (problem.objective_step, problem.least_constant());
        let Problem { objective_scale, cost_divisor, .. } = *problem;
        Self {
            absolute_gap: None,
            objective_scale,
            objective_step,
            cost_divisor,
            incumbent: None,
            primal_bound,
            dual_bound,
            bound_elsewhere: f64::INFINITY,
            inherited: f64::NEG_INFINITY,
        }
    }

    /// The incumbent, as sites of the instance.
    pub fn incumbent(&self) -> Option<&[SiteId]> {
        self.incumbent.as_deref()
    }

    /// The incumbent as sites of `problem`, unless the reductions that made that problem exclude it, or it has
    /// another number of sites than that problem's cardinality.
    pub fn incumbent_in(&self, problem: &Problem) -> Option<Vec<Site>> {
        problem.from_original(self.incumbent()?).filter(|open| problem.allows_count(open.len()))
    }

    /// The incumbent's cost. Without an incumbent, it is the value that the search began with, often infinite.
    pub fn primal_bound(&self) -> f64 {
        self.primal_bound
    }

    /// No solution costs less than this. After an exact proof it equals the primal bound.
    pub fn dual_bound(&self) -> f64 {
        let is_exact = self.is_proved() && self.exact_objective_step().is_some();
        let own = self.bound_elsewhere.min(if is_exact { self.primal_bound } else { self.raw_dual_bound() });
        own.max(self.inherited.min(self.primal_bound))
    }

    /// Records that an earlier solve has shown that no solution costs less than `bound`.
    pub fn inherit(&mut self, bound: f64) {
        self.inherited = self.inherited.max(bound);
    }

    /// Confines the search to a part of the solutions. `in_part` bounds the cost of those, and `elsewhere` that of all
    /// others. Until [`ObjectiveBounds::leave_part`], a proof shows only that this part has no cheaper solution.
    pub fn enter_part(&mut self, in_part: f64, elsewhere: f64) {
        self.bound_elsewhere = self.dual_bound.max(elsewhere);
        self.update_dual_bound(in_part);
    }

    /// Returns to a search of all solutions, and gives the bound that was proved for the part.
    pub fn leave_part(&mut self) -> f64 {
        let in_part = self.dual_bound;
        self.dual_bound = in_part.min(std::mem::replace(&mut self.bound_elsewhere, f64::INFINITY));
        in_part
    }

    /// The dual bound, rounded up to a multiple of the objective step if there is one.
    pub fn rounded_dual_bound(&self) -> f64 {
        self.least_improvement()
            .or(self.objective_step)
            .map_or(self.dual_bound(), |step| (self.dual_bound() / step).ceil() * step)
    }

    /// The best bound that a relaxation has given, with no rounding up. Within a part, it holds for that part alone.
    pub fn raw_dual_bound(&self) -> f64 {
        self.dual_bound.min(self.primal_bound)
    }

    /// The objective step, if the primal bound is small enough for sums of costs to be exact.
    pub fn exact_objective_step(&self) -> Option<f64> {
        self.objective_step.filter(|step| self.primal_bound.abs() < EXACT_SUMS * step)
    }

    /// The least amount by which a solution can be cheaper than the primal bound, if sums of costs are exact.
    pub fn least_improvement(&self) -> Option<f64> {
        self.exact_objective_step().map(|step| step * self.cost_divisor)
    }

    /// A node, or a value of a site, whose bound is this or more may be discarded.
    pub fn cutoff(&self) -> f64 {
        let primal_bound = self.primal_bound;
        if let Some(step) = self.least_improvement() {
            (primal_bound - step + STEP_MARGIN * step).next_up()
        } else if primal_bound.is_finite() {
            let cutoff = primal_bound - self.absolute_gap.unwrap_or(RELATIVE_GAP * primal_bound.abs());
            // A later incumbent under 2⁵³ steps is proved to the step, so nothing under that may be discarded now.
            self.objective_step.filter(|_| primal_bound > 0.0).map_or(cutoff, |step| cutoff.max(EXACT_SUMS * step))
        } else {
            f64::INFINITY
        }
    }

    /// A power of two near the mean cost of a client of `problem`. Costs are divided by it before they go to the LP
    /// or to `f32`.
    pub fn cost_unit(&self, problem: &Problem) -> f64 {
        let mean = (self.primal_bound - problem.least_constant()).abs() / problem.clients.len() as f64;
        let sizes = [mean, problem.cost_bound / 16.0];
        sizes.into_iter().find(|size| size.is_normal()).map_or(1.0, |size| size.log2().round().exp2())
    }

    /// Whether the incumbent is proved optimal or, if there is none, that no solution is under the primal bound.
    pub fn is_proved(&self) -> bool {
        self.dual_bound.max(self.inherited) >= self.cutoff()
    }

    /// Makes `open`, which costs `cost` in `problem`, the incumbent if it is cheaper and has the right number of
    /// sites. Returns whether it did.
    pub fn add_incumbent(&mut self, problem: &Problem, open: &[Site], cost: f64) -> bool {
        let is_better = cost < self.primal_bound && problem.allows_count(open.len());
        if is_better {
            self.replace_incumbent(cost, problem.to_original(open));
        }
        is_better
    }

    /// Makes these sites of the instance the incumbent, unless their `cost` is above the primal bound.
    pub fn add_equal_or_cheaper(&mut self, sites: Vec<SiteId>, cost: f64) {
        if cost <= self.primal_bound {
            self.replace_incumbent(cost, sites);
        }
    }

    /// Takes the incumbent of a search with the same objective, if it is cheaper. Returns whether it did.
    pub fn merge_incumbent(&mut self, other: Self) -> bool {
        let Some(incumbent) = other.incumbent.filter(|_| other.primal_bound < self.primal_bound) else { return false };
        self.replace_incumbent(other.primal_bound, incumbent);
        true
    }

    /// Copies the incumbent of a search with the same primal bound, so that heuristics can start from it.
    pub fn share_incumbent(&mut self, other: &Self) {
        assert_eq!(self.primal_bound, other.primal_bound);
        self.incumbent.clone_from(&other.incumbent);
    }

    /// Leaves both this search and `shared`, through which threads exchange solutions, with the cheaper of theirs.
    pub fn sync_incumbent(&mut self, shared: &mut Option<(f64, Vec<SiteId>)>) {
        match (&*shared, &self.incumbent) {
            (Some((cost, sites)), _) if *cost < self.primal_bound => self.replace_incumbent(*cost, sites.clone()),
            (Some((cost, _)), _) if *cost == self.primal_bound => {}
            (_, own) => *shared = own.clone().map(|sites| (self.primal_bound, sites)).or(shared.take()),
        }
    }

    fn replace_incumbent(&mut self, cost: f64, sites: Vec<SiteId>) {
        let before = self.cutoff();
        (self.primal_bound, self.incumbent) = (cost, Some(sites));
        assert!(self.cutoff() <= before, "the cutoff rose from {before} to {}", self.cutoff());
    }

    /// Records that every solution which has not been discarded costs `bound` or more.
    pub fn update_dual_bound(&mut self, bound: f64) {
        // A discarded solution may cost as little as the cutoff, which an exact step rounds up to the primal bound.
        let discarded = if self.exact_objective_step().is_some() { self.primal_bound } else { self.cutoff() };
        if !bound.is_nan() {
            self.dual_bound = self.dual_bound.max(bound.min(discarded));
        }
    }
}
