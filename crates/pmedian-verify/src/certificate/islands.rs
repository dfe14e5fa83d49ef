//! The bound from islands: disjoint groups of clients and sites, each with proofs of its own.
//!
//! Each client has a λ of at most its fallback cost. A client in no island pays at least λ less max(0, λ − cost) for each
//! open site. A client of an island pays at least its cost among that island's sites, with λ as its fallback cost, less
//! the same for each open site outside the island. So a solution costs at least a sum of parts that share only the count.

use std::sync::Arc;

use super::choice::Count;
use super::node::Node;
use super::problem::{Client, Problem};
use super::reader::{Reader, Result};
use super::relaxation::read_multipliers;
use crate::fixed::Units;

/// Reads the proof for a node, and returns its bound.
pub(super) type Prove<'a, 'p> = &'p dyn Fn(&mut Reader<'a>, Node<'a>) -> Result<Units>;

/// Reads the islands and their proofs, and returns the bound that they give for the node.
pub(super) fn read<'a>(reader: &mut Reader<'a>, node: &Node<'a>, prove: Prove<'a, '_>) -> Result<Units> {
    let node = node.without_open_sites();
    let (problem, scale) = (&*node.base, node.base.scale);
    let _memory = reader.reserve(4 * problem.bytes())?;
    let multipliers = read_multipliers(reader, &node, problem)?;

    let (mut of_client, mut of_site) = (vec![None; problem.clients.len()], vec![None; node.states.len()]);
    let mut islands = Vec::new();
    for island in 0..reader.number(reader.instance.site_count())? {
        let clients: Vec<usize> = reader.clients()?.into_iter().filter_map(|id| problem.client_position(id)).collect();
        let sites: Vec<usize> = reader.sites()?.into_iter().filter_map(|id| problem.sites.position(id)).collect();
        let has_own_clients = clients.iter().all(|&client| of_client[client].replace(island).is_none());
        reader.require(has_own_clients, "a client is in two islands")?;
        let has_own_sites = sites.iter().all(|&site| of_site[site].replace(island).is_none());
        reader.require(has_own_sites, "a site is in two islands")?;
        islands.push((clients, sites));
    }
    let is_outside = |client: usize, site: usize| of_client[client].is_none() || of_client[client] != of_site[site];
    let values = problem.site_values(&multipliers, is_outside);

    let mut parts = Vec::new();
    // A client with the largest λ keeps its own fallback cost, if all of its sites are in its island.
    let in_island = |&at: &usize| {
        let (client, mut is_enclosed) = (problem.clients[at], multipliers[at] == Units::LARGEST);
        if is_enclosed {
            problem.sites.within(client.id, client.limit, |site, _| is_enclosed &= !is_outside(at, site));
        }
        Client { fallback_cost: if is_enclosed { client.fallback_cost } else { multipliers[at] }, ..client }
    };
    for (clients, sites) in islands {
        let island = Problem {
            scale,
            clients: clients.iter().map(in_island).collect(),
            opening_costs: sites.iter().map(|&site| values[site]).collect(),
            sites: Arc::new(problem.sites_at(sites)),
            constant: Units::ZERO,
        };
        parts.push(bounds_by_count(reader, &island, prove)?);
    }
    let separable = values.iter().zip(&of_site).filter(|(_, island)| island.is_none());
    let separable = least_sums(separable.map(|(&value, _)| value).collect());
    let dualised = multipliers.iter().zip(&of_client).filter(|(_, island)| island.is_none());
    let constant = problem.constant + dualised.map(|(&multiplier, _)| multiplier).sum();
    let (cardinality_dual, window) = (reader.signed_units(scale)?, reader.units(scale)?);
    parts.push(separable);
    Ok(constant + least_total(&parts, &node.count, cardinality_dual, window))
}

/// For each k from 0, the sum of the k least `values`.
fn least_sums(mut values: Vec<Units>) -> Vec<Units> {
    values.sort_unstable();
    let mut sums = vec![Units::ZERO];
    values.into_iter().for_each(|value| sums.push(sums[sums.len() - 1] + value));
    sums
}

/// Reads an island's queries. Returns a bound on its cost for each number of open sites.
fn bounds_by_count<'a>(reader: &mut Reader<'a>, island: &Problem<'a>, prove: Prove<'a, '_>) -> Result<Vec<Units>> {
    let mut bounds = least_sums(island.opening_costs.clone());
    // The lowest bit that is set in any cost is a number that divides every solution's cost.
    let mut bits = Units::LARGEST.0;
    for client in &island.clients {
        bits |= client.fallback_cost.min(Units::LARGEST).0;
        let reach = client.reach(island.scale, client.fallback_cost);
        island.sites.within(client.id, reach, |_, distance| {
            bits |= client.cost(island.scale, distance).min(client.fallback_cost).0;
        });
    }
    for _ in 0..reader.number(usize::MAX)? {
        let (fewest, most) = (reader.number(reader.points())?, reader.number(reader.points())?);
        let (cardinality_dual, mut problem) = (reader.signed_units(island.scale)?, island.clone());
        problem.opening_costs.iter_mut().for_each(|cost| *cost += cardinality_dual);
        let step = 1 << problem.opening_costs.iter().fold(bits, |bits, cost| bits | cost.0).trailing_zeros();
        let bound = prove(reader, Node::new(problem, fewest as isize..=most as isize))?;
        let bound = bound.min(Units::LARGEST).rounded_up(Units(step));
        for (count, known) in bounds.iter_mut().enumerate().take(most + 1).skip(fewest) {
            *known = (*known).max(bound - cardinality_dual * count);
        }
    }
    Ok(bounds)
}

/// A bound on the sum of one entry from each of `parts`, where the entries' positions add up to an allowed count.
///
/// With μ added for each site, every part has a cheapest entry, and any other has an excess over that. If only one count
/// is allowed, dynamic programming finds the least total excess that meets it, or that this is at least `window`.
fn least_total(parts: &[Vec<Units>], count: &Count, cardinality_dual: Units, window: Units) -> Units {
    let [fewest, most] = [count.start(), count.end()].map(|&count| count.max(0) as usize);
    let mut total = Units::ZERO - (cardinality_dual * fewest).max(cardinality_dual * most);
    let mut choices: Vec<Vec<(usize, Units)>> = Vec::new();
    for part in parts {
        let dualised = || part.iter().enumerate().map(|(count, &bound)| (count, bound + cardinality_dual * count));
        let least = dualised().map(|choice| choice.1).min().unwrap_or_default();
        total += least;
        choices.push(dualised().map(|(count, cost)| (count, cost - least)).filter(|it| it.1 < window).collect());
    }
    let Some(last) = choices.pop().filter(|_| fewest == most) else { return total };

    // The least excess of the parts so far, for each number of their sites from `first`.
    let (mut first, mut excesses) = (0, vec![Units::ZERO]);
    for choices in &choices {
        let (Some(low), Some(high)) = (choices.first(), choices.last()) else { return total + window };
        let mut next = vec![window; excesses.len() + high.0 - low.0];
        for &(sites, more) in choices {
            for (least, &excess) in next[sites - low.0..].iter_mut().zip(&excesses) {
                *least = (*least).min(excess + more);
            }
        }
        let start = next.iter().position(|&excess| excess < window).unwrap_or(0);
        let end = next.iter().rposition(|&excess| excess < window).unwrap_or(0);
        (first, excesses) = (first + low.0 + start, next[start..=end].to_vec());
    }
    let completed = |&(sites, more): &(usize, Units)| Some(*excesses.get(most.checked_sub(first + sites)?)? + more);
    total + last.iter().filter_map(completed).fold(window, Units::min)
}
