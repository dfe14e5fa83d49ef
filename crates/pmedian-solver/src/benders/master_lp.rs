//! The LP over y, to which the master and the baselines add their own columns and rows.
//!
//! It scales the costs for HiGHS, and turns the result of each solve into a safe bound and reduced costs in the
//! problem's own units.

use std::ops::Range;

use crate::api::options::LpPricing;
use crate::lp::{Col, Limits, Lp, LpStatus, Pricing, RowBound, RowId, Solution};
use crate::numerics::tolerances::MASTER_ERROR_FACTOR;
use crate::numerics::{CompensatedSum, addition_error};
use crate::problem::{Client, Fixing, Key, NearLists, Per, Problem, ReducedCosts, Site};
use crate::runtime::Work;
use crate::state::{Context, ObjectiveBounds};

/// The LP is built again once its unit is more than this many times the one that the bounds now suggest.
const STALE_UNIT_RATIO: f64 = 1024.0;
/// HiGHS's cutoff is raised by this many of the LP's units, so that the safe bound usually reaches the search's too.
const CUTOFF_MARGIN: f64 = 1e-6;
/// It is also raised by this share of its magnitude.
const CUTOFF_RELATIVE_MARGIN: f64 = 1e-9;
/// A y of at most this value is rounded to 0.
const ZERO_Y: f64 = 1e-9;

/// The LP, whose first columns are the sites' y, and the data needed to add rows to it. A solution costs `offset` plus
/// `unit` times the LP's objective.
#[derive(Clone)]
pub(crate) struct MasterLp<'p> {
    pub lp: Lp,
    pub near: NearLists<'p>,
    /// The cost that is 1 in the LP: a power of two, so that dividing by it is exact.
    pub unit: f64,
    /// The constant in the objective, in the problem's units.
    pub offset: CompensatedSum,
    /// The sum of the sizes of the rounding errors that [`MasterLp::add_cost`] has made, in the problem's units.
    cost_error: f64,
    /// The row Σy = p, if the problem has a cardinality.
    pub(super) cardinality_row: Option<RowId>,
    /// How many of the rows ever added need no further reporting as cuts.
    rows_counted: usize,
}

impl<'p> MasterLp<'p> {
    /// Builds the LP that has only the columns y and the row Σy = p, or the row that limits Σy.
    pub fn new(bounds: &ObjectiveBounds, problem: &'p Problem<'p>) -> Self {
        let mut near = NearLists::new(problem, 2 * problem.sites_per_open() + 2);
        let (mut lp, unit, mut offset) = (Lp::new(), lp_unit(bounds, &mut near), CompensatedSum::default());
        offset.add(problem.offset);
        for opening_cost in problem.opening_costs.iter() {
            lp.add_column(opening_cost / unit, 0.0, 1.0);
        }
        let all_sites = || problem.sites.keys().map(|site| (Self::y(site), 1.0)).collect();
        let cardinality_row =
            problem.cardinality.map(|cardinality| lp.add_row(RowBound::Equal(cardinality as f64), all_sites()));
        if cardinality_row.is_none() && problem.most_open() < problem.sites.len() {
            let negated = problem.sites.keys().map(|site| (Self::y(site), -1.0)).collect();
            lp.add_row(RowBound::AtLeast(-(problem.most_open() as f64)), negated);
        }
        Self { rows_counted: lp.rows_added(), lp, near, unit, offset, cost_error: 0.0, cardinality_row }
    }

    /// Whether the primal bound has fallen so far that `unit` is too large for the LP to prove it. The LP must then be
    /// built again.
    pub fn is_stale(&self, bounds: &ObjectiveBounds) -> bool {
        STALE_UNIT_RATIO * bounds.cost_unit(self.near.problem) < self.unit
    }

    /// Adds `cost − less`, in the problem's units, to the cost of `column`, which must lie between 0 and 1.
    pub fn add_cost(&mut self, column: Col, cost: f64, less: f64) {
        let change = (cost - less) / self.unit;
        let sum_error = addition_error(self.lp.cost(column), change);
        self.cost_error += addition_error(cost, -less).abs() + sum_error.abs() * self.unit;
        self.lp.add_cost(column, change);
    }

    /// The column of a site's y.
    pub fn y(site: Site) -> Col {
        Col::new(site.index())
    }

    /// The entries of Σ y over the client's sites of these ranks.
    pub fn ones(&self, client: Client, ranks: Range<usize>) -> impl Iterator<Item = (Col, f64)> {
        self.near.known(client)[ranks].iter().map(|near| (Self::y(near.site), 1.0))
    }

    pub fn set_pricing(&mut self, pricing: LpPricing) {
        self.lp.set_pricing(if pricing == LpPricing::Devex { Pricing::Devex } else { Pricing::SteepestEdge });
    }

    /// Sets the bounds of every y from its site's fixing.
    pub fn fix(&mut self, fixings: &Per<Site, Fixing>) {
        for (site, fixing) in fixings.entries() {
            let (lower, upper) = match fixing {
                Fixing::Free => (0.0, 1.0),
                Fixing::Closed => (0.0, 0.0),
                Fixing::Open => (1.0, 1.0),
            };
            self.lp.set_bounds(Self::y(site), lower, upper);
        }
    }

    /// Solves the LP, in at most `pivots` pivots. Stops early once its objective passes the search's cutoff.
    pub fn solve(&mut self, cx: &mut Context, pivots: Option<u32>) -> MasterSolution {
        let Self { lp, unit, offset, .. } = self;
        let counted = std::mem::replace(&mut self.rows_counted, lp.rows_added());
        cx.reporter.count_cuts(lp.rows_added() - counted, lp.row_count() - usize::from(self.cardinality_row.is_some()));
        let (control, cutoff) = (cx.control, (cx.bounds.cutoff() - offset.value()) / *unit);
        let cutoff =
            Some(cutoff + CUTOFF_MARGIN + CUTOFF_RELATIVE_MARGIN * cutoff.abs()).filter(|cutoff| cutoff.is_finite());
        let mut solution = control.timed(Work::Lp, || self.run(cx, Limits { cutoff, pivots }));
        // HiGHS stopped at the cutoff, but the safe bound does not reach it. So solve on without a cutoff.
        if solution.lp_solution.status == LpStatus::Cutoff && solution.reduced_costs.bound < cx.bounds.cutoff() {
            solution = control.timed(Work::Lp, || self.run(cx, Limits { cutoff: None, pivots }));
        }
        solution
    }

    /// Calls HiGHS, and derives a bound from its answer. With `safe_bounds`, or for a certificate, the bound comes only
    /// from duals or a ray that are checked here.
    fn run(&mut self, cx: &Context, limits: Limits) -> MasterSolution {
        let (problem, control) = (self.near.problem, cx.control);
        let Self { lp, unit, offset, .. } = self;
        let pivot_work = lp.pivot_work();
        cx.work.add(lp.setup_work());
        let solution = lp.solve(limits, &|| cx.work.add(pivot_work) >= cx.work_limit || control.halted());
        let dual = lp.dual_bound(&solution);
        let is_trusted = !cx.options.safe_bounds && lp.has_all_columns() && problem.proof.is_none();
        let needs_ray = solution.status == LpStatus::Infeasible && !is_trusted;
        let ray = needs_ray.then(|| lp.checked_ray(&|| control.halted())).flatten();
        let value = match solution.status {
            LpStatus::Infeasible if is_trusted || ray.is_some() => f64::INFINITY,
            LpStatus::Optimal if is_trusted => lp.objective(&solution.values),
            _ => dual.value,
        };
        // Every column that `add_cost` changes lies between 0 and 1, so the objective errs by at most `cost_error`. Any
        // other cost is one rounded difference, which is exact for multiples of an objective step.
        let of_differences = if problem.objective_step.is_some() { 0.0 } else { f64::EPSILON * (value * *unit).abs() };
        let allowance = MASTER_ERROR_FACTOR * (self.cost_error + of_differences);
        let bound = (offset.at_least() - allowance + value * *unit).next_down();
        let sites = dual.reduced[..problem.sites.len()].iter().map(|cost| cost * *unit).collect();
        let y =
            solution.values[..problem.sites.len()].iter().map(|y| if *y > ZERO_Y { y.min(1.0) } else { 0.0 }).collect();
        MasterSolution {
            lp_solution: solution,
            ray,
            y,
            reduced_costs: ReducedCosts::new(if value == f64::INFINITY { value } else { bound }, sites),
        }
    }
}

/// Chooses the cost that is 1 in the LP. It is normally about the mean cost of a client.
///
/// It is smaller if the proof depends on differences that would fall under HiGHS's tolerance of 1e-7. That happens when
/// nearly all of a client's cost is paid in every solution, or when the objective step is a tiny part of it. The unit
/// is not reduced so far that the objective would exceed 1e8 units.
fn lp_unit(bounds: &ObjectiveBounds, near: &mut NearLists) -> f64 {
    let problem = near.problem;
    let unavoidable: f64 = problem.clients.keys().map(|client| near.cost_at(client, 0)).sum();
    let mean_avoidable =
        (bounds.primal_bound() - problem.least_constant() - unavoidable) / problem.clients.len() as f64;
    let largest_unit = (1024.0 * mean_avoidable)
        .min(bounds.exact_objective_step().map_or(f64::INFINITY, |objective_step| 1e6 * objective_step));
    let finer = largest_unit.max(1e-8 * bounds.primal_bound().max(unavoidable)).log2().ceil().exp2();
    bounds.cost_unit(problem).min(if finer.is_normal() { finer } else { f64::INFINITY })
}

/// A solution of the master's LP.
pub(crate) struct MasterSolution {
    /// The status, column values and duals that HiGHS returned.
    pub lp_solution: Solution,
    /// The duals that have shown the LP to be infeasible, if any have.
    pub ray: Option<Solution>,
    /// The sites' values, clamped to [0, 1].
    pub y: Per<Site, f64>,
    /// The dual bound and the sites' reduced costs. They are valid even if the solve failed or stopped early.
    pub reduced_costs: ReducedCosts,
}

impl MasterSolution {
    /// The value of a column. It is 0 for a column that was added after the solve.
    pub fn value(&self, column: Col) -> f64 {
        self.lp_solution.values.get(column.index()).copied().unwrap_or(0.0)
    }

    pub fn is_optimal(&self) -> bool {
        self.lp_solution.status == LpStatus::Optimal
    }
}
