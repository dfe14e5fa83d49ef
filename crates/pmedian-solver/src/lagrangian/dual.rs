//! The state of the ascent on one problem: the multipliers, y, the cuts, and the last bound with its reduced costs.
//!
//! [`Lagrangian::iterate`] runs one round. Other methods carry the state over to a restricted or an aggregated problem,
//! so that the ascent need not start again there.

use serde::{Deserialize, Serialize};

use super::cuts::{Cut, CutSteps};
use super::saddle::{self, Iterate, SaddleProblem};
use super::scales::Scales;
use super::tiles::{Tiles, pack, unpack};
use super::{Multipliers, evaluation};
use crate::api::KStats;
use crate::problem::{BLOCK, Client, Demand, Key, Per, Problem, ReducedCosts, Restricted, Site};
use crate::state::Context;

/// How far a λ may rise in one round, as a share of its client's scale.
const MOST_RISE: f64 = 0.2;
/// The same in a round with momentum.
const MOST_RISE_WITH_MOMENTUM: f64 = 1.0;
/// The share of the last round's change that momentum repeats.
const MOMENTUM: f64 = 0.98;
/// The first rounds get no momentum, because their changes correct the starting point and do not continue.
const MOMENTUM_FROM_ROUND: usize = 2;
/// See [`Lagrangian::fine_enough`].
const STEP_SIZE_BY_GAP: f64 = 0.5;
const FINEST_STEP_SIZE: f64 = 1e-4;
/// Each round multiplies the step size by this factor.
const STEP_DECAY: f64 = 0.75;
/// A client counts as served if y sums to at least this over its allowed sites.
const NEARLY_SERVED: f64 = 0.9;
/// A client's scale grows in each round in which y sums to less than this over its allowed sites.
const FULLY_SERVED: f64 = 0.99;
/// The round multiplies the scale by 1 plus this many times the share that the client lacks,
const SCALE_GROWTH: f64 = 10.0;
/// but raises it to at most this many times the client's λ.
const MOST_SCALE: f64 = 3.0;
/// The work of one tile in one step, counting the making of the tiles and the safe bound. See [`Context::work`].
const WORK_PER_TILE: u64 = 4;
/// The same for one client or site.
const WORK_PER_VARIABLE: u64 = 3;
/// The statistics of k̃ sample this many blocks divided by the sites for each open one, within the next two limits.
const K_SAMPLE_BUDGET: usize = 500;
const LEAST_K_BLOCKS: usize = 2;
const MOST_K_BLOCKS: usize = 32;

/// The step size of each round. It starts at `first` for quick progress, and shrinks each round down to `least` so that
/// the multipliers converge.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct StepSchedule {
    pub first: f64,
    pub least: f64,
    pub has_momentum: bool,
}

/// How the multipliers move in one round.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepRule {
    /// On a slope of 1, a step moves a λ by this share of its client's scale.
    pub size: f64,
    /// Whether the round begins by repeating most of the last round's change, as in Nesterov's method.
    pub has_momentum: bool,
}

impl StepSchedule {
    pub const fn new(first: f64, least: f64) -> Self {
        Self { first, least, has_momentum: false }
    }

    /// The rule of `round`, which is counted from 0.
    pub fn at(self, round: usize) -> StepRule {
        let size = (self.first * STEP_DECAY.powi(round as i32)).max(self.least);
        StepRule { size, has_momentum: self.has_momentum && round >= MOMENTUM_FROM_ROUND }
    }
}

/// The state of an ascent between two rounds.
#[derive(Clone)]
pub(crate) struct Lagrangian<'a> {
    pub problem: Problem<'a>,
    pub multipliers: Multipliers,
    /// The dualised {0,½}-cuts, each with its multiplier π.
    pub cuts: Vec<Cut>,
    /// How much the cut loops have raised the bound. It only guides the search.
    pub(super) gain_from_cuts: f64,
    /// Each client's scale, to which the steps of its λ are proportional. See [`Scales`].
    pub(super) scale: Per<Client, f64>,
    /// The change of each λ in the last round, if that had momentum and it should continue.
    pub(super) velocity: Option<Per<Client, f64>>,
    /// Each site's y, averaged over the last steps of the last round.
    pub y: Per<Site, f64>,
    /// The safe bound and the reduced costs from the last evaluation. The bound is −∞ where they are only estimates.
    pub reduced_costs: ReducedCosts,
    /// The number of rounds for which each site will stay in the core. See [`renew`](super::core::renew).
    pub(super) core_rounds: Per<Site, u8>,
}

impl<'a> Lagrangian<'a> {
    /// Starts y at `incumbent`, and each λ between the client's costs at its two nearest sites of `incumbent`.
    pub(crate) fn new(problem: Problem<'a>, incumbent: &[Site]) -> Self {
        let Scales { multipliers: clients, scales } = Scales::at(&problem, incumbent);
        let (reduced_costs, cardinality_dual) = evaluation::evaluate_dual(&problem, &clients, &[]);
        Self {
            multipliers: Multipliers { clients, cardinality_dual },
            cuts: Vec::new(),
            gain_from_cuts: 0.0,
            scale: scales,
            velocity: None,
            y: problem.mark(incumbent).map(|&open| f64::from(u8::from(open))),
            reduced_costs,
            core_rounds: problem.sites.filled(0),
            problem,
        }
    }

    /// Carries the state over to an `aggregated` copy of the problem, where a group's λ and scale are the sums of its
    /// clients'. The cuts are dropped. The reduced costs only guide heuristics there, so the bound is −∞.
    pub(super) fn aggregate(&self, aggregated: Problem<'a>) -> Self {
        let gather = |values: &Per<Client, f64>| {
            let mut sums = aggregated.clients.filled(0.0);
            values.entries().for_each(|(client, value)| sums[self.problem.share_in(&aggregated, client).0] += value);
            sums
        };
        Self {
            multipliers: Multipliers { clients: gather(&self.multipliers.clients), ..self.multipliers },
            cuts: Vec::new(),
            gain_from_cuts: 0.0,
            scale: gather(&self.scale),
            velocity: None,
            y: self.y.clone(),
            reduced_costs: ReducedCosts::new(f64::NEG_INFINITY, self.reduced_costs.sites.clone()),
            core_rounds: self.core_rounds.clone(),
            problem: aggregated,
        }
    }

    /// Carries the state over from an aggregated copy of `problem` to `problem` itself. A group's λ and scale are
    /// divided among its clients in proportion to their weights.
    pub(super) fn disaggregate(self, problem: Problem<'a>) -> Self {
        let spread = |values: &Per<Client, f64>| -> Per<Client, f64> {
            let part = |(client, demand): (Client, &Demand)| {
                let (group, share) = problem.share_in(&self.problem, client);
                (share * values[group]).min(demand.fallback_cost)
            };
            problem.clients.entries().map(part).collect()
        };
        let multipliers = Multipliers { clients: spread(&self.multipliers.clients), ..self.multipliers };
        // The aggregated problem's reduced costs choose the first core. Its bound does not hold for `problem`.
        let reduced_costs = ReducedCosts { bound: f64::NEG_INFINITY, ..self.reduced_costs };
        Self { multipliers, scale: spread(&self.scale), velocity: None, reduced_costs, problem, ..self }
    }

    /// Carries the state over to a restriction of the problem, without evaluating the bound again.
    pub(crate) fn restrict(&self, restricted: Restricted<'a>) -> Self {
        let by_client = |values: &Per<Client, f64>| restricted.clients.map(|&client| values[client]);
        let by_site = |values: &Per<Site, f64>| restricted.sites.map(|&site| values[site]);
        Self {
            multipliers: self.multipliers.restrict(&restricted),
            cuts: self.cuts.clone(),
            gain_from_cuts: self.gain_from_cuts,
            scale: by_client(&self.scale),
            velocity: self.velocity.as_ref().map(by_client),
            y: by_site(&self.y),
            reduced_costs: ReducedCosts::new(self.reduced_costs.bound, by_site(&self.reduced_costs.sites)),
            core_rounds: restricted.sites.map(|&site| self.core_rounds[site]),
            problem: restricted.problem,
        }
    }

    /// Drops the cuts that have most of their clients outside the problem.
    pub(crate) fn drop_foreign_cuts(&mut self) {
        if !self.cuts.is_empty() {
            let position = self.problem.client_positions();
            self.cuts.retain(|cut| 2 * cut.clients().filter_map(&position).count() > cut.clients().len());
        }
    }

    /// Replaces the problem by one that has the same clients and sites, and evaluates the bound for it.
    pub(crate) fn move_to(&mut self, problem: Problem<'a>) {
        self.problem = problem;
        if self.problem.is_trivial() {
            self.reduced_costs = ReducedCosts::new(f64::NEG_INFINITY, self.y.filled(0.0));
        } else {
            self.evaluate();
        }
    }

    /// Runs one round: takes `steps` steps on the sites of `core`, then computes the safe bound and the reduced costs
    /// over all sites.
    pub(crate) fn iterate(&mut self, cx: &Context, core: &[Site], steps: usize, rule: StepRule) {
        if rule.has_momentum {
            self.step_with_momentum(cx, core, steps, rule);
        } else {
            self.velocity = None;
            self.step(cx, core, steps, rule);
        }
        self.evaluate();
    }

    /// `rule`, with smaller steps if that is needed to close `gap`. The oscillation of the steps costs the bound a share
    /// of the scales that grows with the square of the step size, so that size is limited by the root of the gap's share.
    pub(super) fn fine_enough(&self, rule: StepRule, gap: f64) -> StepRule {
        let share = gap.max(0.0) / self.scale.iter().sum::<f64>();
        StepRule { size: rule.size.min((STEP_SIZE_BY_GAP * share.sqrt()).max(FINEST_STEP_SIZE)), ..rule }
    }

    /// Extrapolates the multipliers along their last change, and takes the steps from there. If the steps move against
    /// that change, the extrapolation has passed the optimum, and the next round starts without one.
    fn step_with_momentum(&mut self, cx: &Context, core: &[Site], steps: usize, rule: StepRule) {
        let before = self.multipliers.clients.clone();
        for (client, velocity) in self.velocity.iter().flat_map(Per::entries) {
            let extrapolated = before[client] + MOMENTUM * velocity;
            self.multipliers.clients[client] = extrapolated.min(self.problem.clients[client].fallback_cost).max(0.0);
        }
        let start = self.multipliers.clients.clone();
        self.step(cx, core, steps, rule);
        let after = &self.multipliers.clients;
        let agreement =
            |client: Client| (after[client] - start[client]) * (after[client] - before[client]) / self.scale[client];
        let should_continue = before.keys().map(agreement).sum::<f64>() > 0.0;
        self.velocity =
            should_continue.then(|| before.entries().map(|(client, before)| after[client] - before).collect());
    }

    /// Takes the steps of [`Lagrangian::iterate`], but leaves the bound and the reduced costs as those of the earlier
    /// multipliers. Sites outside `core` get y = 0. If a limit stops the steps, nothing changes.
    pub(super) fn step(&mut self, cx: &Context, core: &[Site], steps: usize, rule: StepRule) {
        let (problem, unit) = (&self.problem, cx.bounds.cost_unit(&self.problem));

        let multiplier_limits =
            self.multiplier_limits(if rule.has_momentum { MOST_RISE_WITH_MOMENTUM } else { MOST_RISE });
        let part = (core.len() < problem.sites.len()).then(|| problem.with_sites(core));
        let part = part.as_ref().unwrap_or(problem);
        let in_units = |values: &Per<Client, f64>| pack(values.iter().map(|value| value / unit));
        let start = Iterate {
            multipliers: in_units(&self.multipliers.clients),
            y: core.iter().map(|&site| self.y[site] as f32).collect(),
        };
        let (tiles, limits) = (Tiles::new(part, &multiplier_limits, unit), in_units(&multiplier_limits));
        let variables = (problem.clients.len() + core.len()) as u64;
        cx.work.add(steps as u64 * (WORK_PER_TILE * tiles.count() as u64 + WORK_PER_VARIABLE * variables));
        let mut step_lengths = pack(self.scale.iter().map(|scale| rule.size * scale / unit));
        let mut loads = tiles.loads(&start.multipliers, &step_lengths);
        let mut cuts = CutSteps::new(&self.cuts, (part, &tiles, unit), (&mut step_lengths, &limits), &mut loads);
        let opening_costs = part.opening_costs.map(|opening_cost| (opening_cost / unit) as f32);
        let saddle =
            SaddleProblem { tiles, opening_costs, cardinality: problem.cardinality, limits, step_lengths, loads };
        let Some(end) = saddle::iterate(&saddle, &mut cuts, start, steps, &|| cx.control.halted()) else { return };

        self.multipliers.clients = unpack(&end.multipliers)
            .zip(multiplier_limits.iter())
            .map(|(multiplier, limit)| (multiplier * unit).min(*limit))
            .collect();
        self.y.fill(0.0);
        core.iter().zip(end.y.iter()).for_each(|(&site, &y)| self.y[site] = y.into());
        self.cuts.iter_mut().zip(cuts.multipliers()).for_each(|(cut, multiplier)| cut.multiplier = multiplier * unit);
        if self.problem.may_leave_unserved() {
            self.enlarge_underserved_scales();
        }
    }

    /// The number of sites that will open: the cardinality, or Σy as an estimate if the problem has none.
    pub fn open_sites(&self) -> f64 {
        self.problem.cardinality.map_or_else(|| self.y.iter().sum(), |cardinality| cardinality as f64)
    }

    /// About what an open site must save its clients: the cardinality dual plus the usual opening cost, in size.
    pub fn site_price(&self) -> f64 {
        (self.multipliers.cardinality_dual + self.problem.typical_opening_cost).abs()
    }

    /// Whether `y` nearly serves every client that has no fallback cost. Where pairs are forbidden, a client that
    /// forces a site open may need a far larger λ than its steps can attain. That client then stays unserved, and the
    /// bound falls short of the LP's.
    pub fn serves_all(&self) -> bool {
        self.problem.underserved(&self.y, NEARLY_SERVED).is_empty()
    }

    /// Enlarges the scale of each client that `y` leaves short of being served. Such a client must make a site move
    /// toward it, so its λ has to outweigh those of many other clients.
    fn enlarge_underserved_scales(&mut self) {
        for (client, served) in self.problem.underserved(&self.y, FULLY_SERVED) {
            let (scale, multiplier) = (self.scale[client], self.multipliers.clients[client]);
            let growth = 1.0 + SCALE_GROWTH * (1.0 - served);
            self.scale[client] = (growth * scale).min(MOST_SCALE * multiplier).max(scale);
        }
    }

    /// Each λ plus `share` of its client's scale, but at most the client's fallback cost.
    pub(crate) fn multiplier_limits(&self, share: f64) -> Per<Client, f64> {
        let limit = |(client, demand): (Client, &Demand)| {
            (self.multipliers.clients[client] + share * self.scale[client]).min(demand.fallback_cost)
        };
        self.problem.clients.entries().map(limit).collect()
    }

    /// Computes the safe bound, the reduced costs and the cardinality dual for the current multipliers.
    fn evaluate(&mut self) {
        let evaluated = evaluation::evaluate_dual(&self.problem, &self.multipliers.clients, &self.cuts);
        (self.reduced_costs, self.multipliers.cardinality_dual) = evaluated;
    }

    /// For each of `sites`, the positions in `sites` of those that compete with it: both sites cost some client less
    /// than its λ. A list may have repeats, and may hold the site itself.
    pub(super) fn competing_sites(&self, sites: &[Site]) -> Vec<Vec<usize>> {
        let part = self.problem.with_sites(sites);
        let mut competing_sites = vec![Vec::new(); sites.len()];
        let mut client_masks: Vec<(usize, u32)> = Vec::new();
        for block in 0..part.block_count() {
            client_masks.clear();
            part.scan_block(block, &self.multipliers.clients, |site, costs| {
                let lanes = costs.iter().fold(0, |lanes, cost| lanes << 1 | u32::from(cost.is_finite()));
                client_masks.push((site.index(), lanes));
            });
            for &(site, lanes) in &client_masks {
                competing_sites[site]
                    .extend(client_masks.iter().filter(|other| other.1 & lanes != 0).map(|other| other.0));
            }
        }
        competing_sites
    }

    /// Statistics of the critical level k̃ over a sample of the clients, for progress reports. A client's k̃ is
    /// estimated as the number of its distinct costs below its λ.
    pub(super) fn k_stats(&self) -> Option<KStats> {
        let problem = &self.problem;
        let sampled_blocks = (K_SAMPLE_BUDGET / problem.sites_per_open()).clamp(LEAST_K_BLOCKS, MOST_K_BLOCKS);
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
