//! The sparse master: for each client, a range of its levels from formulation F3. This is an addition to the paper.
//!
//! D¹ < D² < … are the costs of a client's levels, and its k-th ball is its sites up to Dᵏ. The ball's variable zᵏ is 1
//! when none of them is open. The client costs D¹ + Σ (Dᵏ⁺¹ − Dᵏ) zᵏ, and F3's rows, called *links* here, are
//! zᵏ + y(sites at Dᵏ) ≥ zᵏ⁻¹.
//!
//! Only the levels in the client's range have a z in the LP. Below the range, zᵏ is replaced by 1 − y(ball), which puts
//! a Benders cut into the objective. Above the range, it is replaced by 0. Neither exceeds the true zᵏ, so the LP is a
//! relaxation. Separation widens a range wherever a replacement is under the true value, and the LP is exact once there
//! is no such place. Clients with the same ball share one z.

mod flows;

use std::collections::{HashMap, VecDeque};

pub(super) use flows::RecordedCut;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::master_lp::{MasterLp, MasterSolution};
use super::separation::{CriticalLevel, algorithm_2};
use crate::lagrangian::Multipliers;
use crate::lp::{Basis, Col, RowBound, RowId};
use crate::problem::{Client, Per, Site};
use crate::proof::Proof;

/// A violation or slack under this value is taken for rounding error.
const VIOLATED: f64 = 1e-6;
/// A client's first range spans the costs within this share of its λ.
const MARGIN: f64 = 0.01;
/// One round may add this many levels to an empty range.
const MIN_GROWTH: usize = 3;

/// Identifies a set of sites: the sum of their random 128-bit keys.
pub(super) type SetKey = u128;

/// A level in a client's range, with the variable of the ball that ends at it.
#[derive(Clone, Copy, Debug)]
struct Level {
    /// The number of sites in the ball.
    size: usize,
    z: Col,
}

/// The consecutive levels of one client that have a z in the LP.
#[derive(Clone, Debug, Default)]
struct LevelRange {
    /// The number of sites below the range. Their levels are in the objective, with 1 − y(ball) in place of z.
    below_range: usize,
    /// In order of cost.
    levels: VecDeque<Level>,
}

impl LevelRange {
    /// The number of sites below the range or in it.
    fn size(&self) -> usize {
        self.levels.back().map_or(self.below_range, |level| level.size)
    }

    /// The most levels that one round may add at each end. It is limited because an early y can be far from the final
    /// one.
    fn growth(&self) -> usize {
        self.levels.len() + MIN_GROWTH
    }
}

#[derive(Clone)]
pub(super) struct RadiusModel {
    ranges: Per<Client, LevelRange>,
    /// Each site's random key, from which the keys of balls are summed.
    keys: Per<Site, SetKey>,
    /// The z of each ball that is in some client's range.
    balls: HashMap<SetKey, Col>,
    /// The links in the LP, by the z of the level before and the z that they bound. If there is no level before, the
    /// row is z + y(ball) ≥ 1.
    links: HashMap<(Option<Col>, Col), RowId>,
    /// The {0,½}-cuts in the LP.
    pub cuts: Vec<RowId>,
    /// The same cuts, if a certificate is being recorded.
    pub recorded_cuts: HashMap<RowId, RecordedCut>,
}

impl RadiusModel {
    /// Gives each client a range around its multiplier in `warm_duals`, or an empty one if there are none.
    pub fn new(master_lp: &mut MasterLp, warm_duals: Option<&Multipliers>) -> Self {
        let problem = master_lp.near.problem;
        master_lp.lp.disable_scaling_and_presolve();
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut radius_model = Self {
            ranges: problem.clients.filled(LevelRange::default()),
            keys: problem.sites.map(|_| rng.random()),
            balls: HashMap::new(),
            links: HashMap::new(),
            cuts: Vec::new(),
            recorded_cuts: HashMap::new(),
        };

        for client in problem.clients.keys() {
            let multiplier = warm_duals.map_or(0.0, |warm_duals| warm_duals.clients[client]);
            radius_model.init_range(master_lp, client, multiplier * (1.0 - MARGIN), multiplier * (1.0 + MARGIN));
        }
        radius_model
    }

    /// Gives the client the smallest range in which its cost is exact from `low` to `high`.
    fn init_range(&mut self, master_lp: &mut MasterLp, client: Client, low: f64, high: f64) {
        let near = &mut master_lp.near;
        // A client with no site pays its fallback cost. If it has none, the row 0 ≥ 1 makes the LP infeasible.
        if near.get(client, 0).is_none() {
            let fallback_cost = near.cost_at(client, 0);
            if fallback_cost.is_finite() {
                master_lp.offset.add(fallback_cost);
            } else {
                master_lp.lp.add_row(RowBound::AtLeast(1.0), Vec::new());
                master_lp.near.problem.proof.iter().for_each(Proof::conclude);
            }
            return;
        }
        let cheaper = near.count_below(client, low.next_up());
        let mut below_range = near.level_start(client, cheaper.saturating_sub(1));
        // A ball of one site has z = 1 − y exactly, and needs no row.
        if below_range == 0 && near.level_end(client, 0) == 1 && near.cost_at(client, 1).is_finite() {
            below_range = 1;
        }
        let base_cost = near.cost_at(client, below_range);
        master_lp.offset.add(base_cost);
        for rank in 0..below_range {
            let near = master_lp.near.known(client)[rank];
            master_lp.add_cost(MasterLp::y(near.site), near.cost, base_cost);
        }
        self.ranges[client].below_range = below_range;
        while master_lp.near.get(client, self.ranges[client].size()).is_some_and(|next| next.cost < high) {
            self.grow_up(master_lp, client);
        }
    }

    /// The key of the ball of the client's first `size` sites.
    pub fn key(&self, master_lp: &MasterLp, client: Client, size: usize) -> SetKey {
        master_lp.near.known(client)[..size].iter().fold(0, |key, near| key.wrapping_add(self.keys[near.site]))
    }

    /// The variable of a ball, if it has one.
    pub fn ball(&self, key: SetKey) -> Option<Col> {
        self.balls.get(&key).copied()
    }

    /// Adds Dᵏ⁺¹ − Dᵏ to the cost of the z of the client's first `size` sites, or fixes that z at 0 if Dᵏ⁺¹ is
    /// infinite. If the ball has no z yet, creates it and links it to the level `before`.
    fn add_level(&mut self, master_lp: &mut MasterLp, client: Client, size: usize, before: Option<Level>) -> Level {
        let key = self.key(master_lp, client, size);
        let known = self.ball(key);
        let level = Level { size, z: known.unwrap_or_else(|| master_lp.lp.add_column(0.0, 0.0, 1.0)) };
        match (master_lp.near.cost_at(client, size), master_lp.near.cost_at(client, size - 1)) {
            (f64::INFINITY, _) => master_lp.lp.set_bounds(level.z, 0.0, 0.0),
            (next_cost, cost) => master_lp.add_cost(level.z, next_cost, cost),
        }
        if known.is_none() {
            self.balls.insert(key, level.z);
            self.link(master_lp, client, before, level);
        }
        level
    }

    /// Adds the link z + y(the sites after `before`) ≥ the z of `before` or, if that is `None`, z + y(ball) ≥ 1.
    /// Returns whether the row is new.
    fn link(&mut self, master_lp: &mut MasterLp, client: Client, before: Option<Level>, level: Level) -> bool {
        let pair = (before.map(|before| before.z), level.z);
        if self.links.contains_key(&pair) {
            return false;
        }
        let sites = master_lp.ones(client, before.map_or(0, |before| before.size)..level.size);
        let entries = sites.chain([(level.z, 1.0)]).chain(pair.0.map(|z| (z, -1.0))).collect();
        self.links
            .insert(pair, master_lp.lp.add_row(RowBound::AtLeast(if before.is_some() { 0.0 } else { 1.0 }), entries));
        true
    }

    /// Adds the next level at the top of the client's range.
    fn grow_up(&mut self, master_lp: &mut MasterLp, client: Client) {
        let range = &self.ranges[client];
        let (size, before) = (master_lp.near.level_end(client, range.size()), range.levels.back().copied());
        let level = self.add_level(master_lp, client, size, before);
        self.ranges[client].levels.push_back(level);
    }

    /// Extends the client's range downward until only its first `below_range` sites are below it. The terms of the
    /// added levels move from the costs of y to those of their z.
    fn grow_down(&mut self, master_lp: &mut MasterLp, client: Client, below_range: usize) {
        let was = std::mem::replace(&mut self.ranges[client].below_range, below_range);
        let (old_base_cost, base_cost) =
            (master_lp.near.cost_at(client, was), master_lp.near.cost_at(client, below_range));
        master_lp.offset.add(base_cost - old_base_cost);
        for rank in 0..was {
            let near = master_lp.near.known(client)[rank];
            master_lp.add_cost(MasterLp::y(near.site), old_base_cost, near.cost.max(base_cost));
        }
        let above = std::mem::take(&mut self.ranges[client].levels);
        while self.ranges[client].size() < was {
            self.grow_up(master_lp, client);
        }
        self.ranges[client].levels.extend(above);
    }

    /// Widens the client's range to include the ball of its first `size` sites, and returns that ball's z.
    pub fn include(&mut self, master_lp: &mut MasterLp, client: Client, size: usize) -> Option<Col> {
        if size <= self.ranges[client].below_range {
            let below_range = master_lp.near.level_start(client, size - 1);
            self.grow_down(master_lp, client, below_range);
        }
        while self.ranges[client].size() < size {
            self.grow_up(master_lp, client);
        }
        self.ranges[client].levels.iter().find(|level| level.size == size).map(|level| level.z)
    }

    /// Adds links and levels wherever the LP underestimates a client's cost at `solution`. Returns whether the LP
    /// changed, and each client's critical level.
    pub fn separate(
        &mut self,
        master_lp: &mut MasterLp,
        solution: &MasterSolution,
    ) -> (bool, Per<Client, CriticalLevel>) {
        let mut changed = false;
        let clients = self.ranges.keys();
        let separate = |client: Client| {
            changed |= self.separate_client(master_lp, client, solution);
            algorithm_2(&mut master_lp.near, client, &solution.y)
        };
        let critical_levels = clients.map(separate).collect();
        (changed, critical_levels)
    }

    /// Separation for one client. Returns whether the LP changed.
    fn separate_client(&mut self, master_lp: &mut MasterLp, client: Client, solution: &MasterSolution) -> bool {
        let cover = |master_lp: &MasterLp, ranks: std::ops::Range<usize>| -> f64 {
            master_lp.near.known(client)[ranks].iter().map(|near| solution.y[near.site]).sum()
        };
        let (below_range, growth) = (self.ranges[client].below_range, self.ranges[client].growth());
        let mut surplus = cover(master_lp, 0..below_range) - 1.0;
        let mut changed = false;

        // Inside the range, add the violated links. A link may be absent because constraint reduction deleted it, or
        // because another client created the z. `missing` is the value that the link requires of z.
        let (mut before, mut missing) = (None::<Level>, -surplus);
        for at in 0..self.ranges[client].levels.len() {
            let level = self.ranges[client].levels[at];
            missing -= cover(master_lp, before.map_or(below_range, |before| before.size)..level.size);
            if solution.value(level.z) < missing - VIOLATED {
                changed |= self.link(master_lp, client, before, level);
            }
            (before, missing) = (Some(level), solution.value(level.z));
        }

        // Above the range, z is taken as 0. Add levels for as long as the client is still partly unserved.
        for _ in 0..growth {
            let size = self.ranges[client].size();
            if missing <= VIOLATED || master_lp.near.get(client, size).is_none() {
                break;
            }
            missing -= cover(master_lp, size..master_lp.near.level_end(client, size));
            if missing > VIOLATED {
                self.grow_up(master_lp, client);
                changed = true;
            }
        }

        // Below the range, z is taken as 1 − y(ball), which is negative if y(ball) > 1. Add those levels.
        let mut lowered = below_range;
        for _ in 0..growth {
            if surplus > VIOLATED {
                let start = master_lp.near.level_start(client, lowered - 1);
                surplus -= cover(master_lp, start..lowered);
                lowered = start;
            }
        }
        if lowered < below_range {
            self.grow_down(master_lp, client, lowered);
        }
        changed || lowered < below_range
    }

    /// Deletes the links that are slack at `solution`. Separation adds one again if it becomes violated.
    pub fn reduce(&mut self, master_lp: &mut MasterLp, solution: &MasterSolution, basis: &Basis) {
        let is_slack =
            |row: RowId| !basis.holds(row) && master_lp.lp.slack(row, &solution.lp_solution.values) > VIOLATED;
        let deleted = self.links.extract_if(|_, row| is_slack(*row)).map(|(_, row)| row).collect();
        master_lp.lp.delete_rows(deleted);
    }

    /// Deletes the {0,½}-cuts whose slack variables are basic, which leaves the LP's optimum unchanged.
    pub fn purge_cuts(&mut self, master_lp: &mut MasterLp, basis: &Basis) {
        master_lp.lp.delete_rows(self.cuts.extract_if(.., |row| !basis.holds(*row)).collect());
        self.recorded_cuts.retain(|row, _| basis.holds(*row));
    }

    /// The value of every column at the solution that opens the sites `open`.
    #[cfg(test)]
    pub fn values_at(&self, master_lp: &MasterLp, open: &Per<Site, bool>) -> Vec<f64> {
        let mut values: Vec<f64> = open.iter().map(|&open| f64::from(u8::from(open))).collect();
        values.resize(open.len() + self.balls.len(), 0.0);
        for (client, range) in self.ranges.entries() {
            for level in &range.levels {
                let is_closed = master_lp.near.known(client)[..level.size].iter().all(|near| !open[near.site]);
                values[level.z.index()] = f64::from(u8::from(is_closed));
            }
        }
        values
    }

    /// Each client's λ: the cost at the bottom of its range, plus a share of each increment Dᵏ⁺¹ − Dᵏ in the range. The
    /// share is the part of the cost of zᵏ that the rows' duals account for: 1 − reduced cost / cost.
    pub fn multipliers(&self, master_lp: &mut MasterLp, solution: &MasterSolution) -> Per<Client, f64> {
        let reduced = master_lp.lp.dual_bound(&solution.lp_solution).reduced;
        let multiplier = |(client, range): (Client, &LevelRange)| {
            let mut multiplier = master_lp.near.cost_at(client, range.below_range);
            for level in &range.levels {
                let increment =
                    master_lp.near.cost_at(client, level.size) - master_lp.near.cost_at(client, level.size - 1);
                let (cost, unused) = (master_lp.lp.cost(level.z), reduced[level.z.index()]);
                multiplier += match increment {
                    f64::INFINITY => (cost - unused).max(0.0) * master_lp.unit,
                    _ => increment * (1.0 - unused / cost).clamp(0.0, 1.0),
                };
            }
            if multiplier.is_finite() { multiplier } else { 0.0 }
        };
        self.ranges.entries().map(multiplier).collect()
    }
}
