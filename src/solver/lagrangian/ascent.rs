//! An ascent on one problem, a round at a time.

use super::saddle::{self, Landscape, Position};
use super::tiles::{Tiles, pack, unpack};
use super::{Multipliers, pricing};
use crate::solver::KStats;
use crate::solver::penalties::Penalties;
use crate::solver::problem::{BLOCK, Client, NearLists, Per, Problem, Restricted, Site};
use crate::solver::search::Search;

/// How far a λ may rise in one round, as a share of its client's scale.
const REACH: f64 = 0.2;

/// How far a λ moves up a slope of 1, as a share of its client's scale.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    pub first: f64,
    pub least: f64,
}

impl Pace {
    /// The pace in a round, counted from 0.
    pub fn at(self, round: usize) -> f64 {
        (self.first * 0.75f64.powi(round as i32)).max(self.least)
    }
}

/// An ascent, between its rounds.
#[derive(Clone)]
pub(crate) struct Ascent<'a> {
    pub problem: Problem<'a>,
    pub multipliers: Multipliers,

    /// The size of each client's steps: at first, its cost at its second nearest open site.
    pub(super) scale: Per<Client, f64>,
    /// How far each site is open.
    pub y: Per<Site, f64>,
    pub penalties: Penalties,
}

impl<'a> Ascent<'a> {
    /// Starts each λ between the client's two nearest sites of `best`.
    pub(super) fn new(problem: Problem<'a>, best: &[Site]) -> Self {
        let open = problem.with_sites(best);
        let mut near = NearLists::new(&open, 2);
        let two_nearest = |client: Client| {
            let (first, second) = (near.cost_at(client, 0), near.cost_at(client, 1));
            (first, if second.is_finite() { second } else { 2.0 * first })
        };
        let costs: Per<Client, (f64, f64)> = problem.clients.keys().map(two_nearest).collect();
        let typical = costs.iter().map(|costs| costs.1).sum::<f64>() / costs.len() as f64;
        let start = |(client, &(first, second)): (Client, &(f64, f64))| {
            (first + 0.4 * (second - first)).min(problem.clients[client].cap)
        };
        let clients: Per<Client, f64> = costs.entries().map(start).collect();
        let (penalties, site_price) = pricing::price(&problem, &clients);
        Self {
            multipliers: Multipliers { clients, site_price },

            scale: costs.map(|costs| costs.1.max(0.02 * typical)),
            y: problem.mark(best).map(|&open| f64::from(u8::from(open))),
            penalties,
            problem,
        }
    }

    /// The same ascent, on a smaller problem.
    pub(super) fn restrict(&self, restricted: Restricted<'a>) -> Self {
        let by_client = |values: &Per<Client, f64>| restricted.clients.map(|&client| values[client]);
        let by_site = |values: &Per<Site, f64>| restricted.sites.map(|&site| values[site]);
        Self {
            multipliers: self.multipliers.restrict(&restricted),

            scale: by_client(&self.scale),
            y: by_site(&self.y),
            penalties: Penalties { bound: self.penalties.bound, sites: by_site(&self.penalties.sites) },
            problem: restricted.problem,
        }
    }

    /// One round: `steps` on the sites of `core`, then the exact bound over all sites. Up a slope of
    /// 1, a λ moves `pace` times its scale.
    pub(super) fn climb(&mut self, search: &Search, core: &[Site], steps: usize, pace: f64) {
        let (problem, unit) = (&self.problem, search.cost_unit(&self.problem));

        let reach = |client: Client| {
            (self.multipliers.clients[client] + REACH * self.scale[client]).min(problem.clients[client].cap)
        };
        let reach: Per<Client, f64> = problem.clients.keys().map(reach).collect();
        let part = (core.len() < problem.sites.len()).then(|| problem.with_sites(core));
        let part = part.as_ref().unwrap_or(problem);
        let in_units = |values: &Per<Client, f64>| pack(values.iter().map(|value| value / unit));
        let landscape = Landscape {
            tiles: Tiles::new(part, &reach, unit),
            prices: part.prices.map(|price| (price / unit) as f32),
            count: problem.count,
            ceiling: in_units(&reach),
            stride: pack(self.scale.iter().map(|scale| pace * scale / unit)),
        };
        let start = Position {
            multipliers: in_units(&self.multipliers.clients),
            y: core.iter().map(|&site| self.y[site] as f32).collect(),
        };
        let end = saddle::climb(&landscape, start, steps, &|| search.control.halted());

        self.multipliers.clients = unpack(&end.multipliers)
            .zip(reach.iter())
            .map(|(multiplier, reach)| (multiplier * unit).min(*reach))
            .collect();
        self.y.fill(0.0);
        core.iter().zip(end.y.iter()).for_each(|(&site, &y)| self.y[site] = y.into());
        (self.penalties, self.multipliers.site_price) = pricing::price(problem, &self.multipliers.clients);
    }

    /// k̃ as the distinct costs below λ, over a sample of the clients.
    pub(super) fn k_stats(&self) -> Option<KStats> {
        let problem = &self.problem;
        let sampled_blocks = (500 / problem.sites_per_open()).clamp(2, 32);
        let mut counts = Vec::new();
        for block in (0..problem.block_count()).step_by(problem.block_count().div_ceil(sampled_blocks).max(1)) {
            let mut lanes: [Vec<u64>; BLOCK] = Default::default();
            problem.scan_block(block, &self.multipliers.clients, |_, costs| {
                let counted = lanes.iter_mut().zip(costs).filter(|(_, cost)| cost.is_finite());
                counted.for_each(|(lane, cost)| lane.push(cost.to_bits()));
            });
            for mut costs in lanes.into_iter().take(problem.clients.len() - BLOCK * block) {
                costs.sort_unstable();
                costs.dedup();
                counts.push(costs.len() as u32);
            }
        }
        KStats::of(&counts)
    }
}
