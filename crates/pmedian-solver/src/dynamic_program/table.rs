//! The problem as the dynamic program sees it: in integers, with what each decision does to a state and to its excess.
//!
//! Give each site the reduced cost ρ = opening cost + μ − Σ max(0, λ − cost). The Lagrangian bound is
//! offset + Σ λ + Σ min(0, ρ) − μp. What a solution costs beyond it, its excess, is the sum of these terms:
//!
//! - |ρ| for each site that is open although ρ is positive, or closed although ρ is negative;
//! - for each client, max(0, λ − cost) at each of its open sites but the cheapest;
//! - for each client, what it pays over λ.
//!
//! Each term is counted at the first decision that makes it certain. All costs are rounded down to whole units, so the
//! sums are exact and the result is a safe bound.

use super::order::Pairs;
use crate::lagrangian::Multipliers;
use crate::numerics::tolerances::DYNAMIC_PROGRAM_UNITS;
use crate::problem::{Client, NearLists, Per, Problem, Site};

/// A cost as a multiple of [`Table::unit`].
pub(super) type Units = i64;

/// A client's cost as a position among its radius, its λ and the costs of its sites, the greatest first. Level 0 is the radius.
pub(super) type Level = u8;
/// The most distinct costs under a client's radius. A checker allows twice as many, since its finer unit may tell more apart.
const MOST_COSTS: usize = 120;

/// A state has a level in each *slot*. A client holds a slot while it is active, and a free slot has level 0.
pub(super) const SLOTS_PER_BLOCK: usize = 16;
pub(super) type Block = [Level; SLOTS_PER_BLOCK];
/// A problem with more active clients than this has too many states.
const MOST_SLOTS: usize = 320;

/// The way in which the best order of the sites is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// The part of a decision's excess that depends on one client's level.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub slot: u32,
    /// Where the client's levels begin in [`Table::over_multiplier`].
    pub first: u32,
    /// For opening, the level of the site. For closing, that of the client's cheapest later site.
    pub level: Level,
}

/// What opening and closing one site do.
pub(super) struct Decision {
    pub site: Site,
    /// The parts of the excess that are the same for every state.
    pub if_open: Units,
    pub if_closed: Units,
    /// The clients that the site costs less than their λ. The costlier of it and the client's level adds its saving.
    pub open_terms: Vec<Term>,
    /// The clients whose later sites all cost more than this one and than their λ. Each adds what it must pay over λ.
    pub closed_terms: Vec<Term>,
    /// The site's level for each of its clients, and 0 in the other slots.
    pub served: Vec<Block>,
    /// The level of each client's cheapest later site. A state's levels are lowered to these, since a client that
    /// is served more cheaply has the same future terms. That merges states, and frees a slot after its last site.
    pub cheapest_later: Vec<Block>,
    /// The state before this decision in which every active client is at its λ. No other state has smaller future terms.
    pub neutral: Vec<Block>,
}

pub(super) struct Table<'p> {
    pub problem: &'p Problem<'p>,
    /// A power of two.
    pub unit: f64,
    pub radii: Per<Client, Units>,
    pub multipliers: Per<Client, Units>,
    pub cardinality_dual: Units,
    /// The Lagrangian bound, less the offset, and plus the terms that are certain before the first decision.
    bound: Units,
    /// The least excess of a solution that opens a site with no decision. Those sites are too costly to be open under the cutoff.
    pub least_left_out: Units,
    pub decisions: Vec<Decision>,
    /// For each client's levels, the cost less λ.
    pub over_multiplier: Vec<Units>,
    /// The number of blocks in a state.
    pub blocks: usize,
    /// The mean number of decisions for which a client is active.
    pub mean_span: usize,
}

impl<'p> Table<'p> {
    /// `near` must list every site within the `radii`. Returns `None` if too many clients would be active at once.
    pub fn new(
        near: &NearLists<'p>,
        multipliers: &Multipliers,
        radii: Per<Client, f64>,
        cutoff: f64,
        direction: Direction,
    ) -> Option<Self> {
        let problem = near.problem;
        let cardinality_dual = problem.cardinality.map_or(0.0, |_| multipliers.cardinality_dual);
        let client_sizes = radii.entries().map(|(client, radius)| radius * (near.known(client).len() + 1) as f64);
        let site_sizes = problem.opening_costs.iter().map(|own| own.abs() + 2.0 * cardinality_dual.abs());
        let size: f64 = client_sizes.chain(site_sizes).sum();
        let unit = Some((size / DYNAMIC_PROGRAM_UNITS).log2().ceil().exp2()).filter(|unit| unit.is_normal())?;
        let floor = |cost: f64| (cost / unit).floor() as Units;

        let mut table = Self {
            problem,
            unit,
            radii: radii.map(|&radius| floor(radius)),
            multipliers: multipliers.clients.map(|&multiplier| floor(multiplier)),
            cardinality_dual: floor(cardinality_dual),
            bound: 0,
            least_left_out: Units::MAX,
            decisions: Vec::new(),
            over_multiplier: Vec::new(),
            blocks: 0,
            mean_span: 0,
        };
        let listed = |client: Client| near.known(client).iter().map(|near| (near.site, floor(near.cost))).collect();
        let mut pairs: Per<Client, Vec<(Site, Units)>> = problem.clients.keys().map(listed).collect();
        let mut reduced_costs = problem.opening_costs.map(|&own| floor(own) + table.cardinality_dual);
        for client in pairs.keys() {
            let (radius, multiplier) = table.fit_to_levels(client, &mut pairs[client]);
            (table.radii[client], table.multipliers[client]) = (radius, multiplier);
            pairs[client].iter().for_each(|&(site, cost)| reduced_costs[site] -= (multiplier - cost).max(0));
        }
        table.bound = table.multipliers.iter().sum::<Units>()
            + reduced_costs.iter().map(|&reduced_cost| reduced_cost.min(0)).sum::<Units>()
            - table.cardinality_dual * problem.cardinality.unwrap_or(0) as Units;

        let limit = table.excess_at(cutoff).max(0);
        let is_kept = reduced_costs.map(|&reduced_cost| reduced_cost < limit);
        table.least_left_out = reduced_costs.iter().copied().filter(|&it| it >= limit).min().unwrap_or(Units::MAX);
        pairs.iter_mut().for_each(|pairs| pairs.retain(|pair| is_kept[pair.0]));
        let sites_of = pairs.map(|pairs| pairs.iter().map(|pair| pair.0).collect());
        let mut order = Pairs::new(problem, is_kept.keys_where(|&is_kept| is_kept).collect(), sites_of).best_order();
        if direction == Direction::Backward {
            order.reverse();
        }
        table.add_decisions(&order, pairs, &reduced_costs)?;
        Some(table)
    }

    /// Drops the `pairs`, which are in order of cost, that are not under the client's radius. That radius is first lowered
    /// if there are too few levels for them. Returns it, and the client's λ, which must not exceed it.
    fn fit_to_levels(&self, client: Client, pairs: &mut Vec<(Site, Units)>) -> (Units, Units) {
        let first_without_level = pairs.chunk_by(|a, b| a.1 == b.1).nth(MOST_COSTS);
        let radius = first_without_level.map_or(Units::MAX, |same| same[0].1).min(self.radii[client]);
        pairs.retain(|pair| pair.1 < radius);
        (radius, self.multipliers[client].clamp(0, radius))
    }

    /// Makes the decisions for the sites in this `order`. Returns `None` if they need too many slots.
    fn add_decisions(
        &mut self,
        order: &[Site],
        mut pairs: Per<Client, Vec<(Site, Units)>>,
        reduced_costs: &Per<Site, Units>,
    ) -> Option<()> {
        let mut positions = reduced_costs.filled(0);
        order.iter().enumerate().for_each(|(position, &site)| positions[site] = position);
        let mut users: Per<Site, Vec<User>> = reduced_costs.map(|_| Vec::new());
        for client in pairs.keys() {
            let (pairs, multiplier) = (&mut pairs[client], self.multipliers[client]);
            let mut costs: Vec<Units> =
                pairs.iter().map(|pair| pair.1).chain([multiplier, self.radii[client]]).collect();
            costs.sort_unstable_by(|a, b| b.cmp(a));
            costs.dedup();
            let level_of = |cost: Units| costs.partition_point(|&other| other > cost) as Level;
            let (first, neutral) = (self.over_multiplier.len() as u32, level_of(multiplier));
            self.over_multiplier.extend(costs.iter().map(|cost| cost - multiplier));
            // The client pays at least its least cost, so what that is over λ is part of every solution's excess.
            // That does not hold for a solution with a site that is left out, whose bound must not rise.
            let certain = (pairs.first().map_or(self.radii[client], |pair| pair.1) - multiplier).max(0);
            (self.bound, self.least_left_out) = (self.bound + certain, self.least_left_out - certain);

            pairs.sort_unstable_by_key(|pair| positions[pair.0]);
            let mut later = 0;
            for &(site, cost) in pairs.iter().rev() {
                users[site].push(User { client, first, level: level_of(cost), later, neutral });
                later = later.max(level_of(cost));
            }
            self.mean_span += pairs.first().zip(pairs.last()).map_or(0, |(a, b)| positions[b.0] - positions[a.0]);
        }
        self.mean_span /= pairs.len().max(1);

        let (slots, slot_count) = assign_slots(order, &users, pairs.len());
        self.blocks = Some(slot_count).filter(|&count| count <= MOST_SLOTS)?.div_ceil(SLOTS_PER_BLOCK).max(1);
        let mut neutral = vec![Block::default(); self.blocks];
        for &site in order {
            let decision = self.decision(site, reduced_costs[site], &users[site], &slots, neutral.clone());
            for user in &users[site] {
                neutral.as_flattened_mut()[slots[user.client] as usize] = user.neutral.min(user.later);
            }
            self.decisions.push(decision);
        }
        Some(())
    }

    fn decision(
        &self,
        site: Site,
        reduced_cost: Units,
        users: &[User],
        slots: &Per<Client, u32>,
        neutral: Vec<Block>,
    ) -> Decision {
        let mut decision = Decision {
            site,
            if_open: reduced_cost.max(0),
            if_closed: (-reduced_cost).max(0),
            open_terms: Vec::new(),
            closed_terms: Vec::new(),
            served: vec![Block::default(); self.blocks],
            cheapest_later: vec![[Level::MAX; SLOTS_PER_BLOCK]; self.blocks],
            neutral,
        };
        for &User { client, first, level, later, .. } in users {
            let (slot, over) =
                (slots[client], |level: Level| self.over_multiplier[first as usize + usize::from(level)]);
            decision.served.as_flattened_mut()[slot as usize] = level;
            decision.cheapest_later.as_flattened_mut()[slot as usize] = later;
            if over(level) < 0 {
                decision.open_terms.push(Term { slot, first, level });
            }
            if later < level && over(later) > 0 {
                decision.closed_terms.push(Term { slot, first, level: later });
                // The earlier decisions have counted what this site would have cost over λ.
                decision.if_closed -= over(level).max(0);
            }
        }
        decision
    }

    /// The least excess at which [`Table::cost_at`] reaches `cost`, or a little more. It is limited so that sums do not overflow.
    pub fn excess_at(&self, cost: f64) -> Units {
        let most = 2.0 * DYNAMIC_PROGRAM_UNITS;
        let less_offset = (cost.next_up().next_up() - self.problem.offset).next_up().next_up();
        (less_offset / self.unit).ceil().clamp(-most, most) as Units - self.bound
    }

    /// A lower bound on the cost of a solution with this `excess`.
    pub fn cost_at(&self, excess: Units) -> f64 {
        let units = self.bound + excess.min(self.least_left_out);
        let nearest = units as f64;
        let at_most = if nearest as Units > units { nearest.next_down() } else { nearest };
        (self.problem.offset + at_most * self.unit).next_down()
    }
}

/// One of a site's clients.
struct User {
    client: Client,
    /// See [`Term::first`].
    first: u32,
    /// The levels of the site, of the client's cheapest later site or else 0, and of its λ.
    level: Level,
    later: Level,
    neutral: Level,
}

/// Gives each client a slot from its first site in `order` to its last. Returns the slots, and their number.
fn assign_slots(order: &[Site], users: &Per<Site, Vec<User>>, clients: usize) -> (Per<Client, u32>, usize) {
    const NONE: u32 = u32::MAX;
    let (mut slots, mut free, mut count) = (Per::from(vec![NONE; clients]), Vec::new(), 0);
    for &site in order {
        for user in &users[site] {
            if slots[user.client] == NONE {
                slots[user.client] = free.pop().unwrap_or_else(|| {
                    count += 1;
                    count - 1
                });
            }
        }
        free.extend(users[site].iter().filter(|user| user.later == 0).map(|user| slots[user.client]));
    }
    (slots, count as usize)
}
