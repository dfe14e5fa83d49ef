//! The clients' radii, the pairs within them, and the zone that any group of clients makes.

use std::collections::BTreeMap;

use super::shape::Shape;
use super::zone::Zone;
use crate::dynamic_program::Pairs;
use crate::lagrangian::Lagrangian;
use crate::problem::{Client, Demand, Near, NearLists, Per, Restricted, Site};
use crate::state::Context;

/// A client's radius is its λ plus this share of its scale.
const RADIUS_SHARE: f64 = 0.45;

/// The pairs within the clients' radii. They do not depend on the zones.
pub(super) struct Reach<'p> {
    /// The whole problem, with multipliers that have converged without cuts.
    pub dual: &'p Lagrangian<'p>,
    near: NearLists<'p>,
    pub radii: Per<Client, f64>,
    /// For each site, Σ (radius − cost) over its pairs.
    depths: Per<Site, f64>,
    /// Each site's opening cost plus μ, less Σ max(0, λ − cost).
    reduced_costs: Per<Site, f64>,
}

impl<'p> Reach<'p> {
    pub fn new(dual: &'p Lagrangian<'p>) -> Self {
        let (problem, radii) = (&dual.problem, dual.multiplier_limits(RADIUS_SHARE));
        let mut near = NearLists::new(problem, 2 * problem.sites_per_open() + 2);
        let mut depths = problem.sites.filled(0.0);
        let mut reduced_costs = problem.opening_costs.map(|own| own + dual.multipliers.cardinality_dual);
        for (client, &radius) in radii.entries() {
            let inside = near.count_below(client, radius);
            for pair in &near.known(client)[..inside] {
                depths[pair.site] += radius - pair.cost;
                reduced_costs[pair.site] -= (dual.multipliers.clients[client] - pair.cost).max(0.0);
            }
        }
        Self { dual, near, radii, depths, reduced_costs }
    }

    /// All the sites that cost `client` less than its radius.
    pub fn pairs(&self, client: Client) -> &[Near] {
        let known = self.near.known(client);
        &known[..known.partition_point(|near| near.cost < self.radii[client])]
    }

    /// The graph of all those pairs.
    pub fn graph(&self) -> Pairs<'p> {
        let problem = &self.dual.problem;
        let sites_of = |client: Client| self.pairs(client).iter().map(|pair| pair.site).collect();
        let of_client = problem.clients.keys().map(sites_of).collect();
        Pairs::new(problem, problem.sites.keys().collect(), of_client)
    }

    /// The client's share of the site of one of its pairs. A site's shares add up to 1.
    pub fn share(&self, client: Client, pair: &Near) -> f64 {
        (self.radii[client] - pair.cost) / self.depths[pair.site]
    }

    /// The zone of these `clients`. Its part of a site is what they save there at their λ, plus their share of the
    /// site's reduced cost. At those parts, the zones' relaxations add up to the bound of the ascent.
    pub fn zone(&self, cx: &mut Context, shape: Shape, clients: &[Client], is_open: &Per<Site, bool>) -> Zone<'p> {
        let (whole, mut parts) = (&self.dual.problem, BTreeMap::<Site, f64>::new());
        for &client in clients {
            for pair in self.pairs(client) {
                *parts.entry(pair.site).or_default() += (self.dual.multipliers.clients[client] - pair.cost).max(0.0)
                    + self.share(client, pair) * self.reduced_costs[pair.site];
            }
        }
        let sites: Per<Site, Site> = parts.keys().copied().collect();
        let demand = |&client: &Client| Demand { fallback_cost: self.radii[client], ..whole.clients[client] };
        let mut problem =
            whole.separate_part(clients.iter().map(demand).collect(), &sites, parts.into_values().collect());
        let open: Vec<Site> = sites.keys_where(|&site| is_open[site]).collect();
        (problem.objective_step, problem.expected_open) = (None, Some(open.len().max(1)));
        problem.typical_opening_cost = self.dual.site_price();
        let restricted = Restricted { problem, clients: clients.iter().copied().collect(), sites: sites.clone() };
        Zone::new(self.dual.restrict(restricted), shape, sites, open, &mut cx.rng)
    }
}
