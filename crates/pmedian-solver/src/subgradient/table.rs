//! A problem's costs as a dense table of 14-bit integers, on which Lagrangian bounds are exact and quick.
//!
//! Each cost is divided by a unit, rounded down, reduced by its client's least such value, and limited to [`MOST_UNITS`].
//! None of that makes a solution dearer, so a bound from the table holds for the problem, with no rounding error.

use super::group::{GROUP, Group};
use crate::numerics::CompensatedSum;
use crate::problem::{BLOCK, Client, Key, Per, Problem};

/// The largest cost and multiplier. Four of them add up without overflow in 16 bits.
pub(super) const MOST_UNITS: u16 = (1 << 14) - 1;
/// An opening cost over this many units is lowered to it, and one under minus this many makes [`Table::new`] fail. Both
/// limits keep a site's value within 32 bits.
const MOST_OPENING_COST: f64 = 5e8;
/// With more clients than this, a site's value could overflow.
pub(super) const MOST_CLIENTS: usize = 1 << 16;

pub(super) struct Table {
    /// The cost that is 1 in the table. It is a power of two, so dividing by it is exact.
    pub unit: f64,
    /// Each site's costs, in groups of [`GROUP`] clients, one site after the other. A forbidden pair costs [`MOST_UNITS`].
    costs: Vec<Group>,
    pub fallback_costs: Vec<Group>,
    pub opening_costs: Vec<i32>,
    /// What has been subtracted from each client's costs, in units.
    pub bases: Per<Client, f64>,
    /// A safe bound on the offset plus all that has been subtracted, in the problem's own costs.
    constant: f64,
}

impl Table {
    /// A table in which a multiplier may exceed its client's least cost by `range` or more. It is `None` if a client has
    /// no allowed site and no fallback cost, or if a number is too large in the table's unit.
    pub fn new(problem: &Problem, least_costs: &Per<Client, f64>, range: f64) -> Option<Self> {
        let unit = (range / f64::from(MOST_UNITS)).log2().ceil().exp2();
        let bases = least_costs.map(|cost| (cost / unit).floor());
        let fits = bases.iter().all(|&base| base < 1e15)
            && problem.opening_costs.iter().all(|cost| cost / unit > -MOST_OPENING_COST);
        if !unit.is_normal() || !fits || problem.clients.len() > MOST_CLIENTS {
            return None;
        }
        let in_units = |at: usize, cost: f64| ((cost / unit).floor() - (*bases)[at]).min(MOST_UNITS.into()) as u16;
        let (clients, groups) = (problem.clients.len(), problem.clients.len().div_ceil(GROUP));
        let (mut costs, mut fallback_costs) =
            (vec![Group([MOST_UNITS; GROUP]); groups * problem.sites.len()], vec![Group([0; GROUP]); groups]);
        let mut scan_limits = Vec::new();
        for (at, demand) in problem.clients.iter().enumerate() {
            fallback_costs[at / GROUP].0[at % GROUP] = in_units(at, demand.fallback_cost);
            scan_limits.push(demand.fallback_cost.min(((*bases)[at] + f64::from(MOST_UNITS)) * unit));
        }
        for block in 0..problem.block_count() {
            problem.scan_block(block, &scan_limits, |site, block_costs| {
                for (at, &cost) in (block * BLOCK..clients).zip(block_costs) {
                    costs[site.index() * groups + at / GROUP].0[at % GROUP] = in_units(at, cost);
                }
            });
        }
        let mut constant = CompensatedSum::default();
        bases.iter().map(|base| base * unit).chain([problem.offset]).for_each(|term| constant.add(term));
        let opening_costs =
            problem.opening_costs.iter().map(|cost| (cost / unit).floor().min(MOST_OPENING_COST) as i32);
        Some(Self {
            unit,
            costs,
            fallback_costs,
            opening_costs: opening_costs.collect(),
            bases,
            constant: constant.at_least(),
        })
    }

    pub fn groups(&self) -> usize {
        self.fallback_costs.len()
    }

    #[inline(always)]
    pub fn site_costs(&self, site: u32) -> &[Group] {
        &self.costs[site as usize * self.groups()..][..self.groups()]
    }

    /// The problem's `multipliers` in the table's terms.
    pub fn multipliers(&self, multipliers: &Per<Client, f64>) -> Vec<Group> {
        let mut groups = vec![Group([0; GROUP]); self.groups()];
        for (at, (multiplier, base)) in multipliers.iter().zip(self.bases.iter()).enumerate() {
            groups[at / GROUP].0[at % GROUP] = (multiplier / self.unit - base).round().min(MOST_UNITS.into()) as u16;
        }
        groups
    }

    /// A safe bound on the cost of a solution that costs `bound` or more in the table.
    pub fn to_cost(&self, bound: i64) -> f64 {
        (self.constant + bound as f64 * self.unit).next_down()
    }

    /// `cutoff` in the table's units, rounded up. A solution that costs this much in the table costs `cutoff` or more.
    pub fn cutoff(&self, cutoff: f64) -> i64 {
        ((cutoff - self.constant).next_up() / self.unit).ceil().clamp(-1e17, 1e17) as i64
    }
}
