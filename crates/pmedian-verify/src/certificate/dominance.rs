//! Removing sites that others can replace, which keeps a node's optimum.
//!
//! A solution can open a site's replacement in its place. If it has both, it can close the site, since no opening cost is
//! negative where this rule is used. If it then has too few sites, it can open another that costs no more.

use super::choice::State;
use super::node::Node;
use super::reader::{Reader, Result};
use crate::fixed::Units;
use crate::pairs;

/// Reads sites with their replacements, and returns `node` without the first.
pub(super) fn remove_sites<'a>(reader: &mut Reader, mut node: Node<'a>) -> Result<Node<'a>> {
    let (removed, problem, instance) = (reader.sites()?, node.problem().into_owned(), reader.instance);
    let clients: Vec<_> = problem.clients.iter().map(|client| client.id).collect();
    let mut cheapest_removed = Units::INFINITE;
    for &id in &removed {
        let ids = [id, reader.site()?];
        let free = ids.map(|id| problem.sites.position(id).filter(|&at| node.states[at] == State::Free));
        let [Some(site), Some(other)] = free else { return Err(reader.invalid("a replacement involves a fixed site")) };
        reader.require(removed.binary_search(&ids[1]).is_err(), "a replacement is itself replaced")?;
        let serves_as_well = pairs::are_at_one_place(instance, &clients, ids)
            || problem.clients.iter().all(|client| {
                let [old, new] = ids.map(|id| client.cost_at(problem.scale, instance.cost(client.id, id)));
                new <= old
            });
        reader.require(serves_as_well, "a replacement costs some client more")?;
        let opening_cost = problem.opening_costs[site];
        reader.require(problem.opening_costs[other] <= opening_cost, "a replacement costs more to open")?;
        cheapest_removed = cheapest_removed.min(opening_cost);
        node.fix(site, State::Closed);
    }
    if removed.is_empty() {
        return Ok(node);
    }
    let as_cheap = node.having(State::Free).filter(|&site| problem.opening_costs[site] <= cheapest_removed).count();
    reader.require(as_cheap as isize >= *node.count.start(), "the replacements leave too few sites")?;
    Ok(node.restricted(&[], &[]))
}
