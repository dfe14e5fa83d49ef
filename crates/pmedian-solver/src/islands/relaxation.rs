//! The partial relaxation, and its decomposition into islands.
//!
//! A *modelled* client pays its true cost or its radius, whichever is less. A *dualised* client pays λ − Σ (λ − cost),
//! summed over the open sites that cost it less than λ. Neither pays more than its true cost, so this is a relaxation.
//! A dualised client only changes the opening costs and the constant. Apart from the cardinality, sites are therefore
//! linked only by modelled clients, and each connected component is an island.

use serde::{Deserialize, Serialize};

use super::centring::{DualRange, centre};
use crate::lagrangian::Lagrangian;
use crate::numerics::partition::Partition;
use crate::numerics::tolerances::ISLAND_EXACT_STEPS;
use crate::problem::{Client, Key, NearLists, Per, Site};
use crate::state::ObjectiveBounds;

/// The relaxation's objective step is this share of a client's typical cost, or the problem's step if that is smaller.
const STEP_SHARE: f64 = 1.0 / 1024.0;
/// A `y` within this of 0 or 1 counts as integral.
const INTEGRAL_TOLERANCE: f64 = 0.02;
/// A modelled client's first radius is the cost at which `y` sums to this along its near list, unless a site with a `y`
/// of 1 comes sooner.
const COVER: f64 = 1.4;
/// When a client is classified, a site counts as within λ up to this share over it, since λ has not fully converged.
const MULTIPLIER_SLACK: f64 = 1e-3;

/// The clients and sites of one island.
#[derive(Serialize, Deserialize)]
pub(super) struct Component {
    /// The modelled clients, each with its radius.
    pub clients: Vec<(Client, f64)>,
    /// The sites, each with its opening cost less Σ max(0, λ − cost) over the dualised clients.
    pub sites: Vec<(Site, f64)>,
}

impl Component {
    /// Identifies the component across decompositions, by its first client and all its radii. That is enough, because a
    /// component only grows, and its opening costs change only when it gains a client.
    pub fn key(&self) -> (Client, Vec<u64>) {
        (self.clients[0].0, self.clients.iter().map(|client| client.1.to_bits()).collect())
    }
}

/// The part of the relaxation that is in no island.
pub(super) struct SeparableSites {
    /// The problem's offset, the dualised clients' multipliers, and the radii of modelled clients with no cheaper site.
    pub constant: f64,
    /// The number of clients and sites. No sum in the relaxation has more terms.
    pub terms: usize,
    /// The sites within no modelled client's radius, cheapest first. Each has an opening cost as in [`Component`].
    pub sites: Vec<(Site, f64)>,
}

pub(super) struct Decomposition {
    pub components: Vec<Component>,
    pub separable: SeparableSites,
}

/// How the relaxation treats one client.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct ClientModel {
    is_modelled: bool,
    /// The radius of a modelled client, or the multiplier λ of a dualised one.
    pub radius: f64,
    /// The number of sites that cost the client less than `radius`.
    inside: usize,
}

/// Whether the ascent's `y` is integral at the start of a client's near list.
enum ClientClass {
    /// Its first site with a positive `y` has a `y` of 1. The client is dualised, and its λ is centred.
    Integral(DualRange),
    /// That site is fractional, and within λ. The client is modelled, with a radius that covers its likely sites.
    Fractional { radius: f64 },
    /// Neither holds, so no site within its λ has a positive `y`. The client is dualised at the ascent's λ.
    Unserved,
}

/// Classifies `client` by `y`. `within` is the number of its sites within its λ; about twice as many are examined.
fn classify(near: &mut NearLists, client: Client, within: usize, y: &Per<Site, f64>) -> ClientClass {
    let examined = (0..2 * within + 4).take_while(|&rank| near.get(client, rank).is_some()).count();
    let ranked = near.known(client)[..examined].iter().map(|near| y[near.site]).enumerate();
    let mut used = ranked.filter(|&(_, y)| y >= INTEGRAL_TOLERANCE);
    match used.clone().next() {
        Some((open, y)) if y >= 1.0 - INTEGRAL_TOLERANCE => {
            ClientClass::Integral(DualRange { client, open, next: used.nth(1).map_or(examined, |next| next.0) })
        }
        Some((first, _)) if first < within => {
            let mut cover = 0.0;
            let last = used.find(|&(_, y)| {
                cover += y;
                cover >= COVER || y >= 1.0 - INTEGRAL_TOLERANCE
            });
            ClientClass::Fractional { radius: near.cost_at(client, last.map_or(examined, |last| last.0)) }
        }
        _ => ClientClass::Unserved,
    }
}

/// The state of the relaxation: which clients are modelled, and each one's radius or multiplier.
pub(super) struct PartialRelaxation<'p> {
    pub near: NearLists<'p>,
    /// A number of which every cost in the relaxation is a multiple, so that its sums are exact. It is `None` if the
    /// problem has no exact step, or if the sums would be too large.
    pub objective_step: Option<f64>,
    pub models: Per<Client, ClientModel>,
    /// The absolute value of each site's reduced cost, at the multipliers that centring gave.
    pub margins: Per<Site, f64>,
}

impl<'p> PartialRelaxation<'p> {
    /// Models the clients that `dual.y` serves fractionally, and dualises the others at centred multipliers.
    pub fn new(bounds: &ObjectiveBounds, dual: &'p Lagrangian<'p>) -> Self {
        let (problem, y) = (&dual.problem, &dual.y);
        let count = problem.cardinality.unwrap_or(0) as f64;
        let size = bounds.primal_bound().abs()
            + dual.multipliers.clients.iter().sum::<f64>()
            + dual.multipliers.cardinality_dual.abs() * count;
        let objective_step = bounds
            .exact_objective_step()
            .map(|objective_step| objective_step.min(STEP_SHARE * bounds.cost_unit(problem)));
        let mut relaxation = Self {
            near: NearLists::new(problem, 2 * problem.sites_per_open() + 2),
            objective_step: objective_step.filter(|objective_step| size < ISLAND_EXACT_STEPS * objective_step),
            models: Vec::new().into(),
            margins: Vec::new().into(),
        };
        let (mut multipliers, cardinality_dual) = (dual.multipliers.clients.clone(), dual.multipliers.cardinality_dual);
        let (mut values, mut ranges) = (problem.opening_costs.map(|own| own + cardinality_dual), Vec::new());
        let mut radii = problem.clients.filled(None);
        for (client, &multiplier) in multipliers.entries() {
            let within = relaxation.near.count_below(client, multiplier * (1.0 + MULTIPLIER_SLACK));
            for near in &relaxation.near.known(client)[..within] {
                values[near.site] -= (multiplier - near.cost).max(0.0);
            }
            match classify(&mut relaxation.near, client, within, y) {
                ClientClass::Integral(range) => ranges.push(range),
                ClientClass::Fractional { radius } => radii[client] = Some(radius),
                ClientClass::Unserved => {}
            }
        }
        centre(&mut relaxation.near, &ranges, &mut multipliers, &mut values, dual.site_price());
        relaxation.margins = values.map(|value| value.abs());
        let model = |(client, &multiplier): (Client, &f64)| {
            let first_radius: Option<f64> = radii[client];
            let radius = relaxation
                .round_to_step(multiplier)
                .max(first_radius.unwrap_or(0.0))
                .min(problem.clients[client].fallback_cost);
            ClientModel {
                is_modelled: first_radius.is_some(),
                radius,
                inside: relaxation.near.count_below(client, radius),
            }
        };
        relaxation.models = multipliers.entries().map(model).collect();
        relaxation
    }

    /// The radius of each modelled client, and the λ of each other one.
    pub fn radii(&self) -> impl Iterator<Item = f64> {
        self.models.iter().map(|model| model.radius)
    }

    /// The nearest multiple of the objective step, or `value` itself if there is no step.
    pub fn round_to_step(&self, value: f64) -> f64 {
        self.objective_step.map_or(value, |objective_step| (value / objective_step).round() * objective_step)
    }

    /// Splits the relaxation into its connected components and its separable sites.
    pub fn decompose(&self) -> Decomposition {
        let problem = self.near.problem;
        let (mut opening_costs, mut constant) = (problem.opening_costs.clone(), problem.offset);
        let (mut partition, mut is_in_island) = (Partition::new(problem.sites.len()), problem.sites.filled(false));
        for (client, model) in self.models.entries() {
            let inside = &self.near.known(client)[..model.inside];
            if model.is_modelled && !inside.is_empty() {
                for near in inside {
                    partition.join(inside[0].site.index(), near.site.index());
                    is_in_island[near.site] = true;
                }
            } else {
                constant += model.radius;
                inside.iter().for_each(|near| opening_costs[near.site] -= model.radius - near.cost);
            }
        }

        let (mut components, mut separable) = (Vec::<Component>::new(), Vec::new());
        // A partition's representative is its first site, so each component is created before its other sites are met.
        let mut positions = vec![0; problem.sites.len()];
        for (site, &opening_cost) in opening_costs.entries() {
            let first = partition.find(site.index());
            if !is_in_island[site] {
                separable.push((site, opening_cost));
            } else if first == site.index() {
                positions[first] = components.len();
                components.push(Component { clients: Vec::new(), sites: vec![(site, opening_cost)] });
            } else {
                components[positions[first]].sites.push((site, opening_cost));
            }
        }
        for (client, model) in self.models.entries().filter(|(_, model)| model.is_modelled && model.inside > 0) {
            let first = partition.find(self.near.known(client)[0].site.index());
            components[positions[first]].clients.push((client, model.radius));
        }
        separable.sort_by(|a, b| a.1.total_cmp(&b.1));
        let terms = problem.clients.len() + problem.sites.len();
        Decomposition { components, separable: SeparableSites { constant, terms, sites: separable } }
    }

    /// The positions of the *marginal* sites within the client's radius: those whose reduced cost is under `threshold`
    /// in size.
    fn marginal_sites(&self, client: Client, threshold: f64) -> impl Iterator<Item = usize> + Clone {
        let inside = self.near.known(client)[..self.models[client].inside].iter();
        inside.filter(move |near| self.margins[near.site] < threshold).map(|near| near.site.index())
    }

    /// Models every client that has a marginal site within its radius.
    pub fn add_marginal_sites(&mut self, threshold: f64) {
        for client in self.models.keys() {
            let has_marginal_site = self.marginal_sites(client, threshold).next().is_some();
            self.models[client].is_modelled |= has_marginal_site;
        }
    }

    /// As [`PartialRelaxation::add_marginal_sites`], for only the marginal sites that a chain of dualised clients links
    /// to one within the radius of a `grown` client.
    pub fn add_marginal_sites_near(&mut self, grown: &[Client], threshold: f64) {
        let (mut linked, mut is_near) = (Partition::new(self.margins.len()), vec![false; self.margins.len()]);
        for client in self.models.keys_where(|model| !model.is_modelled) {
            let sites = self.marginal_sites(client, threshold);
            sites.clone().zip(sites.skip(1)).for_each(|(a, b)| linked.join(a, b));
        }
        for site in grown.iter().flat_map(|&client| self.marginal_sites(client, threshold)) {
            is_near[linked.find(site)] = true;
        }
        for client in self.models.keys() {
            let has_near_site = self.marginal_sites(client, threshold).any(|site| is_near[linked.find(site)]);
            self.models[client].is_modelled |= has_near_site;
        }
    }

    /// Adds about `amount` to each modelled client's radius, up to its fallback cost.
    pub fn raise_radii(&mut self, amount: f64) {
        let amount = self.round_to_step(amount);
        for client in self.models.keys_where(|model| model.is_modelled).collect::<Vec<_>>() {
            let radius = (self.models[client].radius + amount).min(self.near.problem.clients[client].fallback_cost);
            self.models[client] =
                ClientModel { is_modelled: true, radius, inside: self.near.count_below(client, radius) };
        }
    }

    /// Makes each client pay its true cost at the solution `open`. A client that pays less becomes modelled, with a
    /// radius of at least that cost. Returns the clients that changed.
    pub fn make_exact_at(&mut self, open: &Per<Site, bool>) -> Vec<Client> {
        let mut changed = Vec::new();
        for client in self.models.keys() {
            let ClientModel { is_modelled, radius, inside } = self.models[client];
            let serving = self.near.known(client)[..inside].iter().filter(|near| open[near.site]).count();
            // Any client is exact with one open site inside its radius, and a modelled one is exact with several.
            if serving == 1 || (serving > 1 && is_modelled) {
                continue;
            }
            let cost = self
                .near
                .first_open(client, open)
                .map_or(self.near.problem.clients[client].fallback_cost, |near| near.cost);
            if cost != radius {
                let radius = radius.max(cost);
                self.models[client] =
                    ClientModel { is_modelled: true, radius, inside: self.near.count_below(client, radius) };
                changed.push(client);
            }
        }
        changed
    }
}
