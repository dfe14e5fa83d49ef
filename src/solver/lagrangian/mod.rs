//! Lagrangian ascent: nearly the LP's bound, with no LP. It fixes sites, seeds the swap search,
//! and tells the master which rows it needs.

mod core;
pub(super) mod pricing;
mod tiles;
mod volume;

use tiles::Tiles;
use volume::{Landscape, Pace, Volume, pack, unpack};

use super::control::Work;
use super::heuristics::{Improver, largest};
use super::penalties::{Penalties, count_free, spare};
use super::problem::{Client, Fixing, Key, NearLists, Per, Problem, Restricted, Site};
use super::progress::Snapshot;
use super::search::{Flow, Search};
use super::{KStats, Phase};

/// A price for each client's service, and one for each site in place of their count.
#[derive(Clone, Debug)]
pub(super) struct Multipliers {
    pub clients: Per<Client, f64>,
    pub site_price: f64,
}

impl Multipliers {
    /// The same multipliers, for a smaller problem.
    pub fn restrict(&self, restricted: &Restricted) -> Self {
        let Restricted { problem, clients, .. } = restricted;
        let kept = clients.entries().map(|(new, &old)| self.clients[old].min(problem.clients[new].cap));
        Self { clients: kept.collect(), site_price: self.site_price }
    }
}

/// An ascent, between its rounds.
struct Ascent<'a> {
    problem: Problem<'a>,
    multipliers: Multipliers,
    direction: Option<Per<Client, f64>>,
    /// The size of each client's costs: its second nearest open site's.
    scale: Per<Client, f64>,
    y: Per<Site, f64>,
    penalties: Penalties,
    pace: Pace,
}

/// Ascends for as long as it pays. Gives what fixing leaves of the problem, and the multipliers.
/// The search has a solution, and the problem is not trivial.
pub(super) fn ascend<'a>(search: &mut Search, problem: Problem<'a>, best: &[Site]) -> Flow<(Problem<'a>, Multipliers)> {
    search.enter(Phase::Ascent);
    let control = search.control;
    let mut ascent = control.timed(Work::Ascent, || Ascent::new(problem, best));
    let mut bounds: Vec<f64> = Vec::new();
    let (mut improve_at, steps) = (2usize, 60usize);
    for round in 1..=search.options.ascent_steps.div_ceil(steps) {
        let core = core::choose(search, &ascent);
        control.timed(Work::Ascent, || ascent.climb(search, &core, steps));
        search.raise(ascent.penalties.bound);
        bounds.push(search.raw_lower());
        let gained = |rounds: usize| {
            bounds.len().checked_sub(rounds + 1).map_or(f64::INFINITY, |at| search.raw_lower() - bounds[at])
        };
        let gap = search.upper() - search.raw_lower();
        if gained(1) < 0.1 * gap {
            ascent.pace.blend = (ascent.pace.blend * 0.7).max(0.02f32);
        }
        let stalled = gained(3) < 0.03 * gap && round >= 6;
        if (round >= improve_at || stalled) && !search.is_proved() {
            improve_at = round + 1 + round / 2;
            ascent.improve(search);
        }
        if !search.is_proved() {
            ascent.fix(search, stalled);
        }
        if search.is_main && control.is_watched() {
            search.progress.k = ascent.k_stats();
        }
        search.report(Snapshot { y: Some(&ascent.y), ..Snapshot::of(&ascent.problem) })?;
        if ascent.problem.is_trivial() || (stalled && search.upper() - search.raw_lower() > 0.5 * gap) {
            break;
        }
    }
    Ok((ascent.problem, ascent.multipliers))
}

impl<'a> Ascent<'a> {
    /// Starts each λ halfway between the client's two nearest open sites.
    fn new(problem: Problem<'a>, best: &[Site]) -> Self {
        let open = problem.with_sites(best);
        let mut near = NearLists::new(&open, 2);
        let two_nearest = |client: Client| {
            let (first, second) = (near.cost_at(client, 0), near.cost_at(client, 1));
            (first, if second.is_finite() { second } else { 2.0 * first })
        };
        let costs: Per<Client, (f64, f64)> = problem.clients.keys().map(two_nearest).collect();
        let typical = costs.iter().map(|costs| costs.1).sum::<f64>() / costs.len() as f64;
        let share = 0.5;
        let start = costs
            .entries()
            .map(|(client, (first, second))| (first + share * (second - first)).min(problem.clients[client].cap));
        let clients: Per<Client, f64> = start.collect();
        let (penalties, site_price) = pricing::price(&problem, &clients);
        Self {
            multipliers: Multipliers { clients, site_price },
            direction: None,
            scale: costs.map(|costs| costs.1.max(0.02 * typical)),
            y: problem.sites.filled(0.0),
            penalties,
            pace: Pace { stride: 0.1f32, blend: 0.1f32 },
            problem,
        }
    }

    /// One round: `steps` on the sites of `core`, then the exact bound over all sites.
    fn climb(&mut self, search: &Search, core: &[Site], steps: usize) {
        let (problem, unit) = (&self.problem, search.cost_unit(&self.problem));
        let margin = 0.15;
        let reach = |client: Client| {
            (self.multipliers.clients[client] + margin * self.scale[client]).min(problem.clients[client].cap)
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
            scale: in_units(&self.scale),
        };
        let mut volume = Volume {
            centre: in_units(&self.multipliers.clients),
            direction: self.direction.as_ref().map_or(Vec::new(), |direction| pack(direction.iter().copied())),
            y: core.iter().map(|&site| self.y[site] as f32).collect(),
            pace: self.pace,
        };
        let target = (search.upper() - problem.offset) / unit;
        volume.climb(&landscape, steps, target * (1.0 + 1e-5), target, &|| search.control.halted());

        let clients = problem.clients.len();
        let exact = unpack(&volume.centre, clients)
            .zip(reach.iter())
            .map(|(multiplier, reach)| (multiplier * unit).min(*reach));
        self.multipliers.clients = exact.collect();
        self.direction = Some(unpack(&volume.direction, clients).collect());
        self.y.fill(0.0);
        core.iter().zip(volume.y.iter()).for_each(|(&site, &y)| self.y[site] = y.into());
        self.pace = volume.pace;
        (self.penalties, self.multipliers.site_price) = pricing::price(problem, &self.multipliers.clients);
    }

    /// A swap search among the promising sites, from the rounded average.
    fn improve(&self, search: &mut Search) {
        if search.options.swap_search {
            let sites = core::promising(search, self);
            let part = self.problem.with_sites(&sites);
            let y = sites.iter().map(|&site| self.y[site]).collect();
            let mut improver = search.control.timed(Work::Heuristics, || Improver::new(&part));
            improver.improve(search, &largest(&part, &y));
        } else {
            let open = largest(&self.problem, &self.y);
            search.offer(&self.problem, &open, self.problem.evaluate(&open));
        }
    }

    /// Drops the sites that the penalties settle, once there are enough or this is the `last` time.
    fn fix(&mut self, search: &Search, last: bool) {
        let mut fixings = self.problem.sites.filled(Fixing::Free);
        let Some(best) = search.best_in(&self.problem).filter(|_| search.options.lagrangian_fixing) else { return };
        self.penalties.fix(&mut fixings, search.cutoff());
        spare(&mut fixings, &self.problem.mark(&best));
        if count_free(&fixings) as f64 >= fixings.len() as f64 * if last { 1.0 } else { 0.85 } {
            return;
        }
        let restricted = self.problem.restrict(&fixings);
        let by_client = |values: &Per<Client, f64>| restricted.clients.map(|&client| values[client]);
        self.multipliers = self.multipliers.restrict(&restricted);
        self.direction = self.direction.as_ref().map(by_client);
        self.scale = by_client(&self.scale);
        self.y = restricted.sites.map(|&site| self.y[site]);
        self.penalties.sites = restricted.sites.map(|&site| self.penalties.sites[site]);
        self.problem = restricted.problem;
    }

    /// k̃ as the distinct costs below λ, over a sample of the clients.
    fn k_stats(&self) -> Option<KStats> {
        let problem = &self.problem;
        let budget = (50_000 / problem.sites_per_open().max(1) / 16).clamp(4, 64);
        let stride = problem.block_count().div_ceil(budget).max(1);
        let mut counts = Vec::new();
        for block in (0..problem.block_count()).step_by(stride) {
            let mut costs: [Vec<u64>; 16] = Default::default();
            problem.scan_block(block, &self.multipliers.clients, |_, tile| {
                costs
                    .iter_mut()
                    .zip(tile)
                    .filter(|(_, cost)| cost.is_finite())
                    .for_each(|(costs, cost)| costs.push(cost.to_bits()));
            });
            for mut costs in costs.into_iter().take(problem.clients.len() - 16 * block) {
                costs.sort_unstable();
                costs.dedup();
                counts.push(costs.len() as u32);
            }
        }
        KStats::of(&counts)
    }
}
