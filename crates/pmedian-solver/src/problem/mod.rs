//! The problem as the algorithms see it: the original instance, or the part of it that reductions have left.
//!
//! A solution opens `cardinality` sites, or any number of them if that is unset. It costs the offset, plus the opening
//! costs of its sites, plus each client's cost at its cheapest open site, or the client's fallback cost if that is
//! less. Every cost is a distance times the client's weight.
//!
//! A site that is fixed open leaves the problem. Its opening cost joins the offset, and each client's cost at that site
//! becomes the client's fallback cost, if it is lower.

mod aggregate;
mod blocks;
mod equal;
mod evidence;
mod heavy;
mod index;
mod near;
mod outline;
mod positions;
mod questions;
mod reduced_costs;
mod site_index;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(super) use blocks::{BLOCK, Block};
pub(super) use evidence::fixed;
pub(super) use index::{Client, Key, Per, Site};
pub(super) use near::{Near, NearLists};
pub(super) use outline::Outline;
use pmedian_instance::{ClientId, Instance, Metric, Rounding, SiteId};
use rayon::prelude::*;
pub(super) use reduced_costs::{ReducedCosts, count_free, keep_incumbent_feasible};
use site_index::SiteIndex;
pub(super) use site_index::Space;

use serde::{Deserialize, Serialize};

use crate::numerics::CompensatedSum;
use crate::proof::Proof;
use crate::runtime::Interrupt;

/// Whether a site is still free, or is fixed closed or open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Fixing {
    Free,
    Closed,
    Open,
}

/// A client's data.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    pub id: ClientId,
    pub weight: f64,
    /// What the client pays if no open site of the problem is cheaper. It is infinite if a site of the problem must
    /// serve the client.
    pub fallback_cost: f64,
    /// The most that the client may pay a site. Pairs that cost more are forbidden.
    pub max_cost: f64,
}

/// A p-median problem with opening costs, fallback costs and an offset. It reads its distances from the instance.
#[derive(Clone, Debug)]
pub(super) struct Problem<'a> {
    instance: &'a Instance,
    /// Unless the costs are a table, clients that are near one another are close in this order. The same holds for the
    /// sites.
    pub clients: Per<Client, Demand>,
    /// Each site's number in the instance.
    pub sites: Per<Site, SiteId>,
    /// The cost of opening each site.
    pub opening_costs: Per<Site, f64>,
    /// The number of sites to open. If it is unset, any number may open.
    pub cardinality: Option<usize>,
    /// No solution has more sites than this, counting those that are fixed open. Only the LP and the check of each
    /// incumbent enforce it. The other relaxations ignore it, which leaves their bounds valid.
    pub max_sites: usize,
    /// Without a cardinality, an estimate of how many sites will open. It only sizes samples and lists.
    pub expected_open: Option<usize>,
    /// The median of the question's opening costs, which the heuristics take as a scale.
    pub typical_opening_cost: f64,
    /// The constant in the objective: the cost of the clients and open sites that reductions have removed.
    pub offset: f64,
    /// The instance's sites that are fixed open, and so are no longer among `sites`.
    pub opened: Arc<[SiteId]>,
    /// No client's max cost exceeds this.
    pub cost_bound: f64,
    /// A power of two of which every cost and opening cost is an integer multiple, if one is known.
    pub objective_step: Option<f64>,
    /// With an objective step, every solution's cost is a multiple of this many steps.
    pub cost_divisor: f64,
    /// The common factor by which presolve has divided the weights, and so all costs.
    pub objective_scale: f64,
    /// The flag that long loops over this problem check, so that they unwind once a limit is reached.
    pub interrupt: Option<&'a Interrupt>,
    /// Its node in the certificate, if one is being recorded and this problem's bounds count toward it. A copy with other
    /// clients or sites has none until it is given one.
    pub proof: Option<Proof>,
    /// In an aggregated problem, where each client's group ends among the clients of the problem that it was made from.
    group_ends: Arc<[usize]>,
    /// Pairs that cost more than this before weighting are forbidden.
    max_distance: f64,
    /// Whether some pair may be forbidden.
    has_forbidden_pairs: bool,
    index: SiteIndex<'a>,
}

/// The result of [`Problem::restrict`]: the smaller problem, and the position that each of its clients and sites had in
/// the parent problem.
pub(super) struct Restricted<'a> {
    pub problem: Problem<'a>,
    pub clients: Per<Client, Client>,
    pub sites: Per<Site, Site>,
}

impl<'a> Problem<'a> {
    /// A copy with the same clients and only the given `sites`, which are renumbered in the order given.
    pub fn with_sites(&self, sites: &[Site]) -> Self {
        self.with_parts(self.clients.clone(), sites)
    }

    /// As [`Problem::with_sites`], but with `clients`, of the same instance, in place of the present ones.
    pub fn with_parts(&self, clients: Per<Client, Demand>, sites: &[Site]) -> Self {
        let ids: Per<Site, SiteId> = sites.iter().map(|&site| self.sites[site]).collect();
        Self {
            clients,
            opening_costs: sites.iter().map(|&site| self.opening_costs[site]).collect(),
            index: SiteIndex::new(self.instance, &ids),
            sites: ids,
            opened: self.opened.clone(),
            group_ends: self.group_ends.clone(),
            proof: None,
            ..*self
        }
    }

    /// A problem with an objective of its own: it has these `clients` and `sites` with these `opening_costs`, no offset,
    /// and no limit on the number of open sites.
    pub fn separate_part(&self, clients: Per<Client, Demand>, sites: &[Site], opening_costs: Per<Site, f64>) -> Self {
        Self {
            opening_costs,
            cardinality: None,
            max_sites: usize::MAX,
            expected_open: None,
            typical_opening_cost: 0.0,
            offset: 0.0,
            opened: Arc::default(),
            cost_divisor: 1.0,
            ..self.with_parts(clients, sites)
        }
    }

    /// The problem over the sites that `fixings` leave free. Each of its solutions costs what it costs here together
    /// with the sites fixed open. The fixings must open no more sites than the cardinality.
    pub fn restrict(&self, fixings: &Per<Site, Fixing>) -> Restricted<'a> {
        let having = |wanted: Fixing| fixings.keys_where(|&fixing| fixing == wanted).collect::<Vec<_>>();
        let (free, open) = (having(Fixing::Free), having(Fixing::Open));
        let mut problem = self.with_sites(&free);
        if !open.is_empty() {
            for (demand, &cost) in problem.clients.iter_mut().zip(self.with_sites(&open).least_costs().iter()) {
                demand.fallback_cost = cost;
            }
        }
        let mut offset = CompensatedSum::default();
        offset.add(self.offset);
        open.iter().for_each(|&site| offset.add(self.opening_costs[site]));
        problem.opened = self.opened.iter().copied().chain(open.iter().map(|&site| self.sites[site])).collect();
        problem.cardinality = self.cardinality.map(|cardinality| cardinality - open.len());
        problem.expected_open = self.expected_open.map(|count| count.saturating_sub(open.len()));

        // A client with no free site under its fallback cost always pays that cost, so it moves into the offset.
        let mut remaining: Vec<Client> = self.clients.keys().collect();
        if problem.clients.iter().any(|demand| demand.fallback_cost.is_finite()) {
            let least = problem.least_costs();
            remaining.retain(|&client| {
                let fallback_cost = problem.clients[client].fallback_cost;
                let constant = fallback_cost.is_finite() && least[client] >= fallback_cost;
                offset.add(if constant { fallback_cost } else { 0.0 });
                !constant
            });
            problem.clients = remaining.iter().map(|&client| problem.clients[client]).collect();
        }
        problem.offset = offset.value();
        Restricted { problem, clients: remaining.into(), sites: free.into() }
    }

    /// Forbids each pair, and each fallback cost, that alone makes a solution cost more than `primal_bound`. No
    /// solution within that bound changes its cost. This narrows the range of the coefficients in an LP.
    pub fn forbid_above(&mut self, primal_bound: f64) {
        let cost = primal_bound - self.least_constant().min(0.0);
        self.record_limit(cost);
        self.cost_bound = self.cost_bound.min(cost);
        for demand in self.clients.iter_mut() {
            demand.max_cost = demand.max_cost.min(cost);
            if demand.fallback_cost > cost {
                demand.fallback_cost = f64::INFINITY;
            }
        }
    }

    /// The offset plus all negative opening costs. Clients' costs are not negative, so this is a dual bound.
    pub fn least_constant(&self) -> f64 {
        self.offset + self.opening_costs.iter().map(|opening_cost| opening_cost.min(0.0)).sum::<f64>()
    }

    /// The weighted cost of a pair, or `None` if it is forbidden or not under the client's fallback cost.
    #[inline]
    pub fn cost(&self, client: Client, site: Site) -> Option<f64> {
        let demand = &self.clients[client];
        self.weighted_cost(demand, self.instance.costs().get(demand.id, self.sites[site]))
    }

    /// What each client would cost with every site open.
    pub fn least_costs(&self) -> Per<Client, f64> {
        let least = |buffer: &mut Vec<Near>, client: Client| {
            let demand = &self.clients[client];
            if let Some(Space { geometry, sites, .. }) = self.space() {
                self.check_interrupt();
                let (centre, mut least) = (&geometry.embedded_clients[demand.id.index()], f64::INFINITY);
                sites.search(centre, self.squared_radius(geometry, demand, demand.fallback_cost), |_, squared| {
                    least = squared;
                    squared
                });
                let cost = least.is_finite().then(|| self.weighted_cost(demand, geometry.metric().cost(least)));
                return cost.flatten().unwrap_or(demand.fallback_cost);
            }
            self.find_nearest(client, 1, buffer);
            buffer.iter().map(|near| near.cost).fold(demand.fallback_cost, f64::min)
        };
        self.expect_nearest(1);
        let clients = (0..self.clients.len()).into_par_iter().with_min_len(512).map(Client::new);
        clients.map_init(Vec::new, least).collect::<Vec<_>>().into()
    }

    /// The cost of a solution, given what each client pays in it; infinite if one is not served.
    pub fn total(&self, open: &[Site], client_costs: impl Iterator<Item = f64>) -> f64 {
        self.offset + open.iter().map(|&site| self.opening_costs[site]).chain(client_costs).sum::<f64>()
    }

    /// The cost of opening `open`; infinite if a client is not served.
    pub fn evaluate(&self, open: &[Site]) -> f64 {
        self.total(open, self.with_sites(open).least_costs().iter().copied())
    }

    /// The solution `open` as sites of the instance, with the sites that are fixed open added.
    pub fn to_original(&self, open: &[Site]) -> Vec<SiteId> {
        open.iter().map(|&site| self.sites[site]).chain(self.opened.iter().copied()).collect()
    }

    /// The inverse of [`Problem::to_original`]. It is `None` if `ids` lacks a site that is fixed open, or has one that
    /// is fixed closed. The cardinality is not checked.
    #[expect(clippy::wrong_self_convention, reason = "it converts `ids`, and not the problem")]
    pub fn from_original(&self, ids: &[SiteId]) -> Option<Vec<Site>> {
        let position = self.site_positions();
        let open: Vec<Site> = ids.iter().filter_map(|&id| position(id)).collect();
        let mut others: Vec<&SiteId> = ids.iter().filter(|&&id| position(id).is_none()).collect();
        others.sort_unstable();
        let same = others.len() == self.opened.len() && self.opened.iter().all(|id| others.binary_search(&id).is_ok());
        same.then_some(open)
    }

    /// Whether there is no client, or no choice of sites.
    pub fn is_trivial(&self) -> bool {
        self.clients.is_empty()
            || self.sites.is_empty()
            || self.cardinality.is_some_and(|cardinality| cardinality == 0 || cardinality >= self.sites.len())
    }

    /// The coordinates and the k-d tree of the sites, if distances are straight lines or great circles.
    #[inline]
    pub fn space(&self) -> Option<Space<'_>> {
        let SiteIndex::Spatial(geometry, sites) = &self.index else { return None };
        let (Metric::Euclidean(rounding) | Metric::GreatCircle(rounding)) = geometry.metric() else { return None };
        let shortfall = match rounding {
            Rounding::Ceil | Rounding::Exact => 0.0,
            Rounding::Round => 0.5,
            _ => 1.0,
        };
        Some(Space { geometry, sites, shortfall })
    }

    /// Unwinds the stack if the interrupt has been triggered. See [`Interrupt::check`].
    #[inline]
    pub fn check_interrupt(&self) {
        self.interrupt.inspect(|interrupt| interrupt.check());
    }

    /// Whether pairs beyond some distance are forbidden.
    pub fn has_max_distance(&self) -> bool {
        self.max_distance < f64::MAX
    }

    /// Whether every allowed pair costs nothing, as in a problem of coverage.
    pub fn has_free_pairs(&self) -> bool {
        self.clients.iter().all(|demand| demand.weight == 0.0)
    }

    pub fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// Whether a client may be left with no open site that it is allowed to use.
    pub fn may_leave_unserved(&self) -> bool {
        self.has_forbidden_pairs && self.clients.iter().any(|demand| demand.fallback_cost.is_infinite())
    }

    /// The number of sites in the original instance.
    pub fn instance_sites(&self) -> usize {
        self.instance.site_count()
    }

    /// The most of the problem's sites that a solution may open.
    pub fn most_open(&self) -> usize {
        self.cardinality.unwrap_or(self.max_sites.saturating_sub(self.opened.len())).min(self.sites.len())
    }

    /// Whether a solution may open this many of the problem's sites.
    pub fn allows_count(&self, count: usize) -> bool {
        self.cardinality.is_none_or(|cardinality| cardinality == count) && self.opened.len() + count <= self.max_sites
    }

    /// The cardinality or, without one, the number of sites that are expected to open.
    pub fn likely_open(&self) -> Option<usize> {
        self.cardinality.or(self.expected_open)
    }

    /// The number of sites divided by [`Problem::likely_open`], rounded up. Without that number it is a guess of 4.
    pub fn sites_per_open(&self) -> usize {
        self.likely_open().map_or(4, |count| self.sites.len().div_ceil(count.max(1)).max(1))
    }
}
