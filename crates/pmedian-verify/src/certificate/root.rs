//! The node that a proof starts from: the instance with its question, after equal clients and sites are merged.

use std::sync::Arc;

use pmedian_instance::internal::SiteCount;
use pmedian_instance::{ClientId, Instance, Objective, SiteId};

use super::choice::State;
use super::node::Node;
use super::problem::{Client, Problem};
use super::reader::{Reader, Result};
use crate::EXACT_SUMS;
use crate::fixed::{Scale, Units};
use crate::objective::client_cost;
use crate::pairs::{self, Sites};

/// One or more clients that have the same distances. They use the same site in any solution, or all use none.
pub(super) struct Group {
    id: ClientId,
    weights: Vec<(f64, usize)>,
    fallback_cost: Units,
}

/// Reads the groups of equal clients. Each other client is a group by itself. The result is in order of id.
pub(super) fn read_groups(reader: &mut Reader, sites: &Sites, scale: Scale) -> Result<Vec<Group>> {
    let instance = reader.instance;
    let (mut groups, mut is_listed) = (Vec::new(), vec![false; instance.client_count()]);
    for _ in 0..reader.number(instance.client_count())? {
        let members = [vec![reader.client()?], reader.clients()?].concat();
        let are_new = members.iter().all(|id| !std::mem::replace(&mut is_listed[id.index()], true));
        reader.require(are_new, "a client is in two groups")?;
        let are_equal = members[1..].iter().all(|&id| pairs::are_equal_clients(sites, [members[0], id]));
        reader.require(are_equal, "the clients of a group differ")?;
        groups.push(Group::of(instance, scale, &members));
    }
    let others = ClientId::all(is_listed.len()).filter(|id| !is_listed[id.index()]);
    groups.extend(others.map(|id| Group::of(instance, scale, &[id])));
    groups.sort_by_key(|group| group.id);
    Ok(groups)
}

impl Group {
    fn of(instance: &Instance, scale: Scale, members: &[ClientId]) -> Self {
        let pay_distance = members.iter().filter(|_| instance.question().objective == Objective::Median);
        let mut weights: Vec<f64> = pay_distance.map(|&id| instance.weight(id)).collect();
        weights.sort_unstable_by(f64::total_cmp);
        let unserved = members.iter().map(|&id| Some(scale.floor(client_cost(instance, id, None)?)));
        Self {
            id: members[0],
            weights: weights.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect(),
            fallback_cost: unserved.sum::<Option<Units>>().map_or(Units::INFINITE, |cost| cost.min(Units::LARGEST)),
        }
    }
}

/// The solutions of the instance in which no client is farther than `limit` from its site. Under `center` they cost
/// nothing, and under the other objectives at most what they do in the instance.
pub(super) fn node<'a>(sites: Sites<'a>, count: SiteCount, scale: Scale, groups: &'a [Group], limit: f64) -> Node<'a> {
    let instance = sites.instance;
    let client =
        |group: &'a Group| Client { id: group.id, weights: &group.weights, fallback_cost: group.fallback_cost, limit };
    let is_count = instance.question().objective == Objective::Count;
    let opening_cost = |site: SiteId| scale.floor(if is_count { 1.0 } else { instance.opening_cost(site) });
    let problem = Problem {
        scale,
        clients: groups.iter().map(client).collect(),
        sites: Arc::new(sites),
        opening_costs: SiteId::all(instance.site_count()).map(opening_cost).collect(),
        constant: Units::ZERO,
    };
    let fewest = if matches!(count, SiteCount::Exactly(_)) { count.most() } else { 0 };
    let mut node = Node::new(problem, fewest as isize..=count.most() as isize);
    instance.already_open().iter().for_each(|site| node.fix(site.index(), State::Open));
    node.restricted(instance.already_open(), &[])
}

/// `node`, or only its solutions that open as many sites as they may if no site costs anything to open. Those include an
/// optimal one.
pub(super) fn with_most_sites(mut node: Node) -> Node {
    if node.base.opening_costs.iter().all(|&cost| cost == Units::ZERO) {
        let most = (*node.count.end()).min(node.states.len() as isize);
        node.count = most..=most;
    }
    node
}

/// `bound`, rounded up to a multiple of a number that divides the cost of every solution of `root` under 2⁵³. All of the
/// instance's costs must be whole.
pub(super) fn rounded_up(root: &Node, bound: Units) -> Units {
    let (problem, scale) = (&*root.base, root.base.scale);
    let (one, exact_below) = (scale.floor(1.0), scale.floor(EXACT_SUMS));
    // With a fixed count, every solution pays the least opening cost that many times.
    let count = usize::try_from(*root.count.end()).ok().filter(|_| root.count.start() == root.count.end());
    let least = count.and(problem.opening_costs.iter().copied().min()).unwrap_or_default();
    let constant = problem.constant + least * count.unwrap_or(0);
    let mut divisor = problem.opening_costs.iter().fold(constant, |divisor, &cost| divisor.gcd(cost - least));
    for client in &problem.clients {
        if divisor == one {
            break;
        }
        let mut include = |cost: Units| divisor = if cost < exact_below { cost.gcd(divisor) } else { divisor };
        include(client.fallback_cost);
        // With whole distances and weights, each cost is a multiple of the cost at a distance of 1.
        let has_whole_weights = client.weights.iter().all(|(weight, _)| weight.fract() == 0.0);
        match has_whole_weights && pairs::has_whole_distances(problem.sites.instance, client.id) {
            true => include(client.cost(scale, 1.0)),
            false => problem.sites.within(client.id, client.limit, |_, distance| include(client.cost(scale, distance))),
        }
    }
    if one == Units::ZERO { bound } else { bound.max(bound.rounded_up(divisor.max(one)).min(exact_below)) }
}
