//! The bound from a dynamic program over the sites, which the checker runs again.
//!
//! Each client pays at most its radius. Each site has the value v = opening cost + μ − Σ max(0, λ − cost). A solution then
//! costs at least a Lagrangian bound plus its *excess*, which is the sum of these terms, none of them negative:
//!
//! - |v| for each site that is open although v is positive, or closed although v is negative;
//! - for each client, max(0, λ − cost) at each of its open sites but the cheapest;
//! - for each client, what it pays over λ.
//!
//! The sites are decided in the certificate's order. What is still to come depends only on each client's cost so far, and
//! on the count. So of the partial solutions that agree in those, one with the least excess is kept.

use std::collections::HashMap;

use super::node::Node;
use super::reader::{Reader, Result};
use super::relaxation::read_multipliers;
use crate::fixed::Units;

/// The memory of a state besides its levels, and of a pair.
const BYTES_PER_STATE: usize = 64;
const BYTES_PER_PAIR: usize = 96;

/// A client's cost as a position among its radius, its λ and its costs, the greatest first.
type Level = u8;

/// The number of open sites, or 0 if that is not counted, and the level in each slot. A client holds a slot from its
/// first site to its last. A free slot has level 0.
type State = (isize, Box<[Level]>);

/// One client of a site.
struct User {
    client: usize,
    level: Level,
    /// The level of the client's cheapest later site, or 0 if this is its last.
    later: Level,
}

struct Program {
    /// The value and the clients of each site, in the certificate's order.
    sites: Vec<(Units, Vec<User>)>,
    /// For each client and each of its levels, the cost less λ.
    over_multiplier: Vec<Vec<Units>>,
    slots: Vec<usize>,
    slot_count: usize,
    /// For each position, a bound on the excess of the sites from there on.
    to_come: Vec<Units>,
}

/// Reads the radii, the multipliers, the order and the limits, and returns the bound that they give for the node.
pub(super) fn read(reader: &mut Reader, node: &Node) -> Result<Units> {
    let node = node.without_open_sites();
    let (problem, scale) = (&*node.base, node.base.scale);
    let mut memory = vec![reader.reserve(4 * problem.bytes())?];
    let radii = read_multipliers(reader, &node, problem)?;
    let multipliers = read_multipliers(reader, &node, problem)?;
    let multipliers: Vec<Units> = multipliers.into_iter().zip(&radii).map(|(own, &radius)| own.min(radius)).collect();
    let cardinality_dual = reader.signed_units(scale)?;
    let values: Vec<Units> =
        problem.site_values(&multipliers, |_, _| true).into_iter().map(|value| value + cardinality_dual).collect();
    let [fewest, most] = [node.count.start(), node.count.end()].map(|&count| count.max(0) as usize);
    let mut bound = problem.constant - (cardinality_dual * fewest).max(cardinality_dual * most)
        + multipliers.iter().copied().chain(values.iter().map(|&value| value.min(Units::ZERO))).sum();

    let (mut positions, mut sites) = (vec![None; values.len()], Vec::new());
    for _ in 0..reader.number(reader.instance.site_count())? {
        if let Some(site) = problem.sites.position(reader.site()?) {
            reader.require(positions[site].replace(sites.len()).is_none(), "a site is twice in an order")?;
            sites.push((values[site], Vec::new()));
        }
    }
    let left_out = values.iter().zip(&positions).filter(|(_, position)| position.is_none());
    let with_left_out = left_out.map(|(&value, _)| bound + value.max(Units::ZERO)).min();

    let mut over_multiplier = Vec::new();
    for (at, client) in problem.clients.iter().enumerate() {
        let mut pairs = Vec::new();
        problem.sites.within(client.id, client.reach(scale, radii[at]), |site, distance| {
            pairs.extend(positions[site].zip(Some(client.cost(scale, distance)).filter(|&cost| cost < radii[at])));
        });
        memory.push(reader.reserve(BYTES_PER_PAIR * pairs.len())?);
        let mut costs: Vec<Units> = pairs.iter().map(|pair| pair.1).chain([multipliers[at], radii[at]]).collect();
        costs.sort_unstable_by(|a, b| b.cmp(a));
        costs.dedup();
        reader.require(costs.len() <= 1 << Level::BITS, "a client has too many costs under its radius")?;
        pairs.sort_unstable();
        let mut later = 0;
        for (position, cost) in pairs.into_iter().rev() {
            let level = costs.partition_point(|&other| other > cost) as Level;
            sites[position].1.push(User { client: at, level, later });
            later = later.max(level);
        }
        // The client pays at least its least cost, so that part of its excess needs no decision.
        bound += (costs[usize::from(later)] - multipliers[at]).max(Units::ZERO);
        over_multiplier.push(costs.into_iter().map(|cost| cost - multipliers[at]).collect());
    }

    let mut program = Program::new(sites, over_multiplier);
    for _ in 0..reader.number(reader.instance.site_count())? {
        let first = reader.number(reader.instance.site_count())?.min(program.sites.len());
        let limit = reader.units(scale)?;
        let least = program.least_excess(reader, first, None, limit)?;
        program.to_come[..=first].iter_mut().for_each(|known| *known = least.max(*known));
    }
    let limit = reader.units(scale)?;
    let excess = program.least_excess(reader, 0, (fewest == most).then_some(most as isize), limit)?;
    let bound = with_left_out.unwrap_or(Units::INFINITE).min(bound + excess);
    Ok(if node.count.is_empty() { Units::INFINITE } else { bound })
}

impl Program {
    fn new(sites: Vec<(Units, Vec<User>)>, over_multiplier: Vec<Vec<Units>>) -> Self {
        let (mut slots, mut free, mut slot_count) = (vec![None; over_multiplier.len()], Vec::new(), 0);
        for (_, users) in &sites {
            for user in users {
                slots[user.client].get_or_insert_with(|| {
                    slot_count += usize::from(free.is_empty());
                    free.pop().unwrap_or(slot_count - 1)
                });
            }
            free.extend(users.iter().filter(|user| user.later == 0).filter_map(|user| slots[user.client]));
        }
        let slots = slots.into_iter().map(Option::unwrap_or_default).collect();
        Self { to_come: vec![Units::ZERO; sites.len() + 1], sites, over_multiplier, slots, slot_count }
    }

    fn over(&self, user: &User, level: Level) -> Units {
        self.over_multiplier[user.client][usize::from(level)]
    }

    /// The least excess of the sites from position `first` on, or `limit` if that is less. If there is a `count`, that
    /// many must open.
    ///
    /// A client with a site before `first` starts at its λ. Whatever the earlier sites do, its later terms are no smaller.
    fn least_excess(&self, reader: &Reader, first: usize, count: Option<isize>, limit: Units) -> Result<Units> {
        let mut start = vec![0; self.slot_count];
        for user in self.sites[..first].iter().flat_map(|(_, users)| users) {
            let at_multiplier = self.over_multiplier[user.client].partition_point(|&over| over > Units::ZERO);
            start[self.slots[user.client]] = user.later.min(at_multiplier as Level);
        }
        let mut states: HashMap<State, Units> = HashMap::from([((0, start.into()), Units::ZERO)]);
        for position in first..self.sites.len() {
            let (mut next, later) = (HashMap::with_capacity(states.len()), (self.sites.len() - position - 1) as isize);
            let _memory = reader.reserve(2 * states.len() * (BYTES_PER_STATE + self.slot_count))?;
            for ((opened, levels), excess) in states {
                for is_open in [true, false] {
                    let opened = opened + isize::from(is_open && count.is_some());
                    let excess = excess + self.excess_of(position, &levels, is_open);
                    if excess + self.to_come[position + 1] < limit
                        && count.is_none_or(|count| opened <= count && count <= opened + later)
                    {
                        let known = next.entry((opened, self.after(position, &levels, is_open))).or_insert(excess);
                        *known = excess.min(*known);
                    }
                }
            }
            states = next;
        }
        let complete = states.into_iter().filter(|((opened, _), _)| *opened == count.unwrap_or(0));
        Ok(complete.map(|(_, excess)| excess).fold(limit, Units::min))
    }

    /// The terms that become certain when the site at `position` is decided.
    fn excess_of(&self, position: usize, levels: &[Level], is_open: bool) -> Units {
        let (value, users) = &self.sites[position];
        let term = |user: &User| {
            let so_far = levels[self.slots[user.client]];
            if is_open {
                // The costlier of this site and the client's best so far is not its cheapest.
                (Units::ZERO - self.over(user, so_far.min(user.level))).max(Units::ZERO)
            } else {
                // The least that the client can still pay may rise.
                let [before, after] = [user.later.max(user.level), user.later.max(so_far)];
                self.over(user, after).max(Units::ZERO) - self.over(user, before).max(Units::ZERO)
            }
        };
        (if is_open { *value } else { Units::ZERO - *value }).max(Units::ZERO) + users.iter().map(term).sum()
    }

    /// The levels after that decision. A client that pays less than at any later site has the same terms to come as one
    /// that pays as much as at the cheapest of them, so it gets that level.
    fn after(&self, position: usize, levels: &[Level], is_open: bool) -> Box<[Level]> {
        let mut levels = Box::<[Level]>::from(levels);
        for user in &self.sites[position].1 {
            let level = &mut levels[self.slots[user.client]];
            *level = if is_open { user.level.max(*level) } else { *level }.min(user.later);
        }
        levels
    }
}
