//! One node of the subgradient tree: a few steps from its parent's multipliers, with fixing after every step.

use std::ops::RangeInclusive;
use std::sync::Arc;

use pulp::{Arch, Scalar, Simd, WithSimd};

use super::evidence::Log;
use super::group::{GROUP, Group, count_under, lower_to, sum, sum_of_minima};
use super::table::{MOST_UNITS, Table};
use crate::proof::Proof;

/// The direction of a step is the subgradient plus this share of the last direction.
const DEFLECTION: f32 = 0.55;
/// A step has this multiple of Polyak's length, at which the bound would reach the cutoff if it were linear.
const FIRST_FACTOR: f32 = 1.5;
/// The multiple shrinks by this factor after each `PATIENCE` steps in a row that do not raise the bound.
const FACTOR_DECAY: f32 = 0.7;
const PATIENCE: u32 = 4;
/// A node takes this many batches of steps. It takes more, up to the second number, for as long as each batch raises
/// the bound by at least `PROMISING_GAIN` times what it still lacks.
const BATCHES: RangeInclusive<u32> = 3..=20;
const STEPS_PER_BATCH: u32 = 5;
const PROMISING_GAIN: i64 = 2;
/// The tree branches on the site that this share of the steps chose, or the nearest to it.
const BRANCHING_Y: f32 = 0.7;

/// A set of solutions: those that open all of `open`, any of `free`, and no other site.
#[derive(Clone)]
pub(super) struct Node {
    pub open: Vec<u32>,
    pub free: Vec<u32>,
    /// The multipliers to start from.
    pub multipliers: Vec<Group>,
    /// None of its solutions costs less than this in the table.
    pub bound: i64,
    /// The number of branches between the root and it.
    pub depth: u32,
    /// For a certificate: the multipliers that gave `bound`, and its node there while it waits in the queue.
    pub best_multipliers: Option<Arc<[Group]>>,
    pub proof: Option<Proof>,
}

impl Node {
    /// A node that has no bound yet.
    pub fn new(open: Vec<u32>, free: Vec<u32>, multipliers: Vec<Group>) -> Self {
        Self { open, free, multipliers, bound: i64::MIN, depth: 0, best_multipliers: None, proof: None }
    }
}

/// What the steps at a node have shown.
pub(super) enum Verdict {
    /// The node has no solution under the cutoff.
    Pruned,
    /// Only the solution that opens the node's `open` sites may be under the cutoff.
    Leaf,
    /// The tree should branch on the free site at this position.
    Branch(usize),
}

/// Bounds nodes, and holds the scratch space for that.
pub(super) struct Stepper<'t> {
    table: &'t Table,
    cardinality: Option<usize>,
    /// Each client's cost at the node's open sites, which is the upper limit of its multiplier.
    limits: Vec<Group>,
    /// The multipliers as real numbers, and rounded.
    exact: Vec<[f32; GROUP]>,
    rounded: Vec<Group>,
    direction: Vec<[f32; GROUP]>,
    /// For each client, the number of chosen sites that cost it less than its multiplier, and its least cost.
    served_by: Vec<Group>,
    paid: Vec<Group>,
    /// Each free site's value, in the order of the node's free sites, and scratch space for ranking them.
    values: Vec<i32>,
    ranked: Vec<i32>,
    /// The free sites that the last step chose.
    pub chosen: Vec<u32>,
    /// The number of steps at this node that chose each site.
    times_chosen: Vec<u32>,
    /// The cheapest solution that any step has chosen, with its cost in the table, until the caller takes it.
    pub candidate: Option<Vec<u32>>,
    candidate_cost: i64,
    /// The work of all steps so far. See [`Context::work`](crate::state::Context::work).
    pub work: u64,
    /// Where the steps are recorded, if a certificate is asked for.
    pub log: Option<Log>,
}

impl<'t> Stepper<'t> {
    pub fn new(table: &'t Table, cardinality: Option<usize>) -> Self {
        let (groups, reals) = (|| table.fallback_costs.clone(), || vec![[0.0; GROUP]; table.groups()]);
        Self {
            table,
            cardinality,
            limits: groups(),
            exact: reals(),
            rounded: groups(),
            direction: reals(),
            served_by: groups(),
            paid: groups(),
            values: Vec::new(),
            ranked: Vec::new(),
            chosen: Vec::new(),
            times_chosen: vec![0; table.opening_costs.len()],
            candidate: None,
            candidate_cost: i64::MAX,
            work: 0,
            log: None,
        }
    }

    /// Takes steps at `node`, and updates its bound, its multipliers and its open and free sites. No solution of the
    /// node that costs less than `cutoff` in the table is lost.
    pub fn bound(&mut self, node: &mut Node, cutoff: i64) -> Verdict {
        struct Steps<'a, 't>(&'a mut Stepper<'t>, &'a mut Node, i64);
        impl WithSimd for Steps<'_, '_> {
            type Output = Verdict;

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) -> Verdict {
                self.0.take_steps(simd, self.1, self.2)
            }
        }
        Arch::new().dispatch(Steps(self, node, cutoff))
    }

    #[inline(always)]
    fn take_steps<S: Simd>(&mut self, simd: S, node: &mut Node, cutoff: i64) -> Verdict {
        let table = self.table;
        self.limits.copy_from_slice(&table.fallback_costs);
        for &site in &node.open {
            lower_to(simd, &mut self.limits, table.site_costs(site));
        }
        for (exact, multipliers) in self.exact.iter_mut().zip(&node.multipliers) {
            exact.iter_mut().zip(multipliers.0).for_each(|(exact, multiplier)| *exact = multiplier.into());
        }
        self.direction.fill([0.0; GROUP]);
        node.free.iter().for_each(|&site| self.times_chosen[site as usize] = 0);
        let (mut best, mut factor, mut failures) = (i64::MIN, FIRST_FACTOR, 0);
        let (mut steps, mut before_batch) = (0, i64::MIN);
        loop {
            if let Some(verdict) = self.trivial_verdict(node) {
                self.log.iter_mut().for_each(Log::conclude);
                return verdict;
            }
            if steps % STEPS_PER_BATCH == 0 {
                let batches = steps / STEPS_PER_BATCH;
                let is_promising = || best - before_batch >= PROMISING_GAIN * (cutoff - best);
                if batches >= *BATCHES.end() || (batches >= *BATCHES.start() && !is_promising()) {
                    break;
                }
                before_batch = best;
            }
            steps += 1;
            self.work += 150 + ((node.free.len() + 2 * self.chosen.len() + 30) * (2 * table.groups() + 3)) as u64;
            let (bound, thresholds) = self.evaluate(simd, node);
            if bound >= cutoff {
                self.log.iter_mut().for_each(|log| log.prune(&self.rounded));
                return Verdict::Pruned;
            }
            if bound > best {
                (best, failures, node.bound) = (bound, 0, node.bound.max(bound));
                node.multipliers.copy_from_slice(&self.rounded);
            } else {
                failures += 1;
                factor *= if failures % PATIENCE == 0 { FACTOR_DECAY } else { 1.0 };
            }
            self.serve_by_chosen(simd, node, cutoff);
            self.chosen.iter().for_each(|&site| self.times_chosen[site as usize] += 1);
            self.move_multipliers(factor * (cutoff - bound) as f32);
            // A certificate needs the multipliers of each step that fixes a site, so only the last of each batch does.
            if self.log.is_none() || steps % STEPS_PER_BATCH == 0 {
                self.fix(simd, node, cutoff - bound, thresholds);
            }
        }
        let wanted = (BRANCHING_Y * steps as f32).round() as u32;
        let distance = |at: usize| self.times_chosen[node.free[at] as usize].abs_diff(wanted);
        Verdict::Branch((0..node.free.len()).min_by_key(|&at| distance(at)).unwrap_or(0))
    }

    /// The verdict on a node that holds at most one solution. That solution's sites are all moved to `open`.
    #[inline(always)]
    fn trivial_verdict(&self, node: &mut Node) -> Option<Verdict> {
        let (least, most) = (node.open.len(), node.open.len() + node.free.len());
        match self.cardinality {
            Some(count) if count < least || count > most => Some(Verdict::Pruned),
            Some(count) if count == most => {
                node.open.append(&mut node.free);
                Some(Verdict::Leaf)
            }
            Some(count) => (count == least).then_some(Verdict::Leaf),
            None => (least == most).then_some(Verdict::Leaf),
        }
    }

    /// The cost in the table of the solution that opens `open`.
    pub fn cost_of(&mut self, open: &[u32]) -> i64 {
        self.paid.copy_from_slice(&self.table.fallback_costs);
        open.iter().for_each(|&site| lower_to(Scalar::new(), &mut self.paid, self.table.site_costs(site)));
        i64::from(sum(Scalar::new(), &self.paid)) + self.opening_cost_of(open)
    }

    #[inline(always)]
    fn opening_cost_of(&self, sites: &[u32]) -> i64 {
        sites.iter().map(|&site| i64::from(self.table.opening_costs[site as usize])).sum()
    }

    /// Computes the free sites' values and chooses the least. Returns the Lagrangian bound, with the value that a site
    /// would displace if it were opened, and the value that would replace it if it were closed.
    #[inline(always)]
    fn evaluate<S: Simd>(&mut self, simd: S, node: &Node) -> (i64, [i32; 2]) {
        for ((rounded, exact), limits) in self.rounded.iter_mut().zip(&mut self.exact).zip(&self.limits) {
            for ((rounded, exact), &limit) in rounded.0.iter_mut().zip(exact).zip(&limits.0) {
                let positive = if *exact > 0.0 { *exact } else { 0.0 };
                *exact = if positive < f32::from(limit) { positive } else { f32::from(limit) };
                // Adding 2²³ leaves the nearest integer in the low bits.
                *rounded = (*exact + 8_388_608.0).to_bits() as u16;
            }
        }
        // A site's Σ min(0, cost − λ) is Σ min(cost, λ) − Σ λ.
        let total = sum(simd, &self.rounded);
        self.values.resize(node.free.len(), 0);
        for (value, &site) in self.values.iter_mut().zip(&node.free) {
            *value = self.table.opening_costs[site as usize]
                + (sum_of_minima(simd, self.table.site_costs(site), &self.rounded) - total);
        }
        let wanted = self.cardinality.map(|count| count - node.open.len());
        let [last_in, first_out] = wanted.map_or([0, 0], |wanted| {
            self.ranked.clone_from(&self.values);
            let (least, &mut first_out, _) = self.ranked.select_nth_unstable(wanted);
            [least.iter().copied().max().unwrap_or(first_out), first_out]
        });
        // The sites under `first_out` are all chosen, and those that tie with it fill any places that are left.
        let (mut bound, mut count) = (i64::from(total) + self.opening_cost_of(&node.open), 0);
        self.chosen.resize(node.free.len(), 0);
        for (&value, &site) in self.values.iter().zip(&node.free) {
            self.chosen[count] = site;
            count += usize::from(value < first_out);
            bound += if value < first_out { i64::from(value) } else { 0 };
        }
        self.chosen.truncate(count);
        let missing = wanted.map_or(0, |wanted| wanted - count);
        let tied = self.values.iter().zip(&node.free).filter(|(value, _)| **value == first_out);
        self.chosen.extend(tied.map(|(_, site)| site).take(missing));
        (bound + missing as i64 * i64::from(first_out), [last_in, first_out])
    }

    /// Counts the chosen sites under each multiplier, and keeps the chosen solution if it is the cheapest so far.
    #[inline(always)]
    fn serve_by_chosen<S: Simd>(&mut self, simd: S, node: &Node, cutoff: i64) {
        self.served_by.fill(Group([0; GROUP]));
        self.paid.copy_from_slice(&self.limits);
        for &site in &self.chosen {
            count_under(simd, &mut self.served_by, self.table.site_costs(site), &self.rounded);
            lower_to(simd, &mut self.paid, self.table.site_costs(site));
        }
        let cost =
            i64::from(sum(simd, &self.paid)) + self.opening_cost_of(&node.open) + self.opening_cost_of(&self.chosen);
        if cost < cutoff.min(self.candidate_cost) && self.paid.iter().all(|paid| !paid.0.contains(&MOST_UNITS)) {
            (self.candidate_cost, self.candidate) = (cost, Some([&node.open[..], &self.chosen].concat()));
        }
    }

    /// Moves the multipliers along the deflected subgradient, so far that a linear bound would rise by `rise`.
    #[inline(always)]
    fn move_multipliers(&mut self, rise: f32) {
        let mut squares = [0.0; GROUP];
        let clients = self.direction.iter_mut().zip(&self.served_by).zip(self.rounded.iter().zip(&self.limits));
        for ((direction, served_by), (multipliers, limits)) in clients {
            let mut next = *direction;
            for lane in 0..GROUP {
                let slope = 1.0 - f32::from(served_by.0[lane]) + DEFLECTION * next[lane];
                let is_blocked = (multipliers.0[lane] == limits.0[lane]) & (slope > 0.0);
                next[lane] = if is_blocked { 0.0 } else { slope };
                squares[lane] += next[lane] * next[lane];
            }
            *direction = next;
        }
        let eighths: [f32; 8] = std::array::from_fn(|lane| (0..GROUP / 8).map(|part| squares[8 * part + lane]).sum());
        let length = rise / eighths.iter().sum::<f32>().max(1.0);
        for (exact, direction) in self.exact.iter_mut().zip(&self.direction) {
            for lane in 0..GROUP {
                exact[lane] += length * direction[lane];
            }
        }
    }

    /// Fixes each free site whose other value would raise the last bound by `gap` or more.
    #[inline(always)]
    fn fix<S: Simd>(&mut self, simd: S, node: &mut Node, gap: i64, [last_in, first_out]: [i32; 2]) {
        let (closed_from, open_up_to) = (i64::from(last_in) + gap, i64::from(first_out) - gap);
        if let Some(log) = &mut self.log {
            let sites_where = |test: &dyn Fn(i64) -> bool| -> Vec<u32> {
                node.free
                    .iter()
                    .zip(&self.values)
                    .filter(|(_, value)| test(i64::from(**value)))
                    .map(|it| *it.0)
                    .collect()
            };
            let (closed, open) =
                (sites_where(&|value| value >= closed_from), sites_where(&|value| value <= open_up_to));
            if closed.is_empty() && open.is_empty() {
                return;
            }
            log.fix(&self.rounded, &closed, &open);
        }
        let mut kept = 0;
        for (at, &value) in self.values.iter().enumerate() {
            let site = node.free[at];
            node.free[kept] = site;
            if i64::from(value) <= open_up_to {
                node.open.push(site);
                lower_to(simd, &mut self.limits, self.table.site_costs(site));
            } else {
                kept += usize::from(i64::from(value) < closed_from);
            }
        }
        node.free.truncate(kept);
    }
}
