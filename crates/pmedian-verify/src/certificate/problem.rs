//! The problem that a part of a proof speaks of.
//!
//! A solution opens some of the sites. It costs the constant, plus the opening costs of its sites, plus each client's
//! cost. That is the least of the client's fallback cost and its costs at the open sites within its limit. Only opening
//! costs, and with them the constant, can be negative.

use std::sync::Arc;

use pmedian_instance::ClientId;
use rayon::prelude::*;

use crate::fixed::{Scale, Units};
use crate::pairs::Sites;

/// A loop over the clients gives each thread at least this many.
const CLIENTS_PER_TASK: usize = 256;

/// One client, or several that have the same distances.
#[derive(Clone, Copy, Debug)]
pub(super) struct Client<'a> {
    pub id: ClientId,
    /// Each weight, with the number of clients that have it. It is empty if every allowed pair costs nothing.
    pub weights: &'a [(f64, usize)],
    /// What it pays if no open site is cheaper. It is infinite if a site must serve it.
    pub fallback_cost: Units,
    /// The greatest distance at which a site may serve it.
    pub limit: f64,
}

impl Client<'_> {
    /// Its cost at this distance. It never falls as the distance grows.
    #[inline]
    pub fn cost(&self, scale: Scale, distance: f64) -> Units {
        let costs = self.weights.iter().map(|&(weight, clients)| scale.floor(weight * distance) * clients);
        costs.sum::<Units>().min(Units::LARGEST)
    }

    /// What it pays if its nearest open site is at this distance, or if no open site is allowed for it.
    pub fn cost_at(&self, scale: Scale, nearest: Option<f64>) -> Units {
        let nearest = nearest.filter(|&distance| distance <= self.limit);
        nearest.map_or(Units::INFINITE, |distance| self.cost(scale, distance)).min(self.fallback_cost)
    }

    /// A distance within its limit, such that it can use no farther site at a cost under `amount`.
    pub fn reach(&self, scale: Scale, amount: Units) -> f64 {
        let weight: f64 = self.weights.iter().map(|&(weight, clients)| weight * clients as f64).sum();
        let estimate = scale.at_most(amount) / weight;
        let guesses = [0.0, 3e-16, 1e-15, 1e-13, 1e-9, 1e-3, 1.0].map(|excess| estimate * (1.0 + excess));
        let enough = guesses.into_iter().find(|&guess| guess.is_finite() && self.cost(scale, guess) >= amount);
        enough.map_or(self.limit, |distance| distance.next_down().min(self.limit))
    }
}

#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub scale: Scale,
    /// In order of id.
    pub clients: Vec<Client<'a>>,
    pub sites: Arc<Sites<'a>>,
    /// One for each of `sites`.
    pub opening_costs: Vec<Units>,
    pub constant: Units,
}

impl<'a> Problem<'a> {
    pub fn client_position(&self, id: ClientId) -> Option<usize> {
        self.clients.binary_search_by_key(&id, |client| client.id).ok()
    }

    /// The sites at these increasing positions.
    pub fn sites_at(&self, positions: impl IntoIterator<Item = usize>) -> Sites<'a> {
        Sites::new(self.sites.instance, positions.into_iter().map(|at| self.sites.ids[at]).collect())
    }

    /// What each client pays if exactly `sites` are open.
    pub fn costs_among(&self, sites: &Sites) -> Vec<Units> {
        sites.expect(self.clients.len(), |at| self.clients[at].id);
        let clients = self.clients.par_iter().with_min_len(CLIENTS_PER_TASK);
        clients.map(|client| client.cost_at(self.scale, sites.nearest(client.id))).collect()
    }

    /// Each site's opening cost less its gain. The gain is Σ max(0, λ − cost) over the site's allowed pairs that
    /// `counts`, which is given the positions of the client and the site.
    pub fn site_values(&self, multipliers: &[Units], counts: impl Fn(usize, usize) -> bool + Sync) -> Vec<Units> {
        let tasks = (self.clients.len() / CLIENTS_PER_TASK).clamp(1, rayon::current_num_threads());
        let gains_of_task = |task: usize| {
            let mut gains = vec![Units::ZERO; self.opening_costs.len()];
            for at in (task..self.clients.len()).step_by(tasks).filter(|&at| multipliers[at] > Units::ZERO) {
                let (client, multiplier) = (&self.clients[at], multipliers[at]);
                self.sites.within(client.id, client.reach(self.scale, multiplier), |site, distance| {
                    if counts(at, site) {
                        gains[site] += (multiplier - client.cost(self.scale, distance)).max(Units::ZERO);
                    }
                });
            }
            gains
        };
        let gains: Vec<Vec<Units>> = (0..tasks).into_par_iter().map(gains_of_task).collect();
        let value = |(site, &opening_cost): (usize, &Units)| opening_cost - gains.iter().map(|of| of[site]).sum();
        self.opening_costs.iter().enumerate().map(value).collect()
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        256 + size_of::<Client>() * self.clients.len() + 80 * self.opening_costs.len()
    }
}
