//! The bound from zones: disjoint groups of clients, each with its own copies of some sites and its own proof.
//!
//! A zone pays a part of each of its sites' opening costs, and what the parts leave stays with the node. A client of a
//! zone pays at least its cost among that zone's sites, with its λ as its fallback cost, less max(0, λ − cost) for each
//! other open site. A client in no zone pays at least λ less the same for every open site.

use std::sync::Arc;

use super::choice::Choice;
use super::islands::Prove;
use super::node::Node;
use super::problem::{Client, Problem};
use super::reader::{Reader, Result};
use super::relaxation::read_multipliers;
use crate::fixed::Units;

/// Reads the zones and their proofs, and returns the bound that they give for the node.
pub(super) fn read<'a>(reader: &mut Reader<'a>, node: &Node<'a>, prove: Prove<'a, '_>) -> Result<Units> {
    let node = node.without_open_sites();
    let (problem, scale) = (&*node.base, node.base.scale);
    let mut memory = vec![reader.reserve(4 * problem.bytes())?];
    let multipliers = read_multipliers(reader, &node, problem)?;

    let (mut of_client, mut zone_sites) = (vec![None; problem.clients.len()], Vec::new());
    let (mut constant, mut paid) = (problem.constant, vec![Units::ZERO; node.states.len()]);
    for zone in 0..reader.number(reader.instance.client_count())? {
        let clients: Vec<usize> = reader.clients()?.into_iter().filter_map(|id| problem.client_position(id)).collect();
        let has_own_clients = clients.iter().all(|&client| of_client[client].replace(zone).is_none());
        reader.require(has_own_clients, "a client is in two zones")?;
        let (mut sites, mut opening_costs) = (Vec::new(), Vec::new());
        for id in reader.sites()? {
            let part = reader.signed_units(scale)?;
            if let Some(site) = problem.sites.position(id) {
                paid[site] += part;
                sites.push(site);
                opening_costs.push(part);
            }
        }
        memory.push(reader.reserve(size_of_val(&sites[..]))?);
        let zone = Problem {
            scale,
            clients: clients
                .iter()
                .map(|&at| Client { fallback_cost: multipliers[at], ..problem.clients[at] })
                .collect(),
            sites: Arc::new(problem.sites_at(sites.iter().copied())),
            opening_costs,
            constant: Units::ZERO,
        };
        constant += prove(reader, Node::new(zone, 0..=sites.len() as isize))?.min(Units::LARGEST);
        zone_sites.push(sites);
    }
    let is_outside = |client: usize, site: usize| {
        of_client[client].is_none_or(|zone| zone_sites[zone].binary_search(&site).is_err())
    };
    let values = problem.site_values(&multipliers, is_outside).into_iter().zip(paid).map(|(value, paid)| value - paid);
    constant += multipliers.iter().zip(&of_client).filter(|(_, zone)| zone.is_none()).map(|it| *it.0).sum();
    Ok(Choice::new(constant, values.collect(), &node.states, &node.count).bound)
}
