//! Costs along the shortest paths of a network, from client to site.
//!
//! No table of all pairs is made. Each client has a *row*: its nearest sites in order of cost, which a bounded search
//! extends when more are needed. The rows are shared by every search among the network's sites.

mod components;
mod contraction;
mod graph;
mod numbering;
mod reverse;
mod rows;
mod search;

use std::sync::Arc;

pub(crate) use components::Components;
pub(crate) use graph::Graph;
use graph::Node;
use rows::Rows;

use super::equal::first_equal;
use super::{CostRange, Costs, Search, Source};
use crate::{ClientId, SiteId};

/// Some clients or some sites, each at a node. A node may have several.
#[derive(Debug)]
struct Placed {
    /// The node of each.
    nodes: Vec<Node>,
    /// Their numbers, in order of node.
    in_order: Vec<u32>,
    /// Where each node's begin in that order, and then where the last node's end.
    starts: Vec<u32>,
}

impl Placed {
    fn new(nodes: Vec<Node>, node_count: usize) -> Self {
        let mut in_order: Vec<u32> = (0..nodes.len() as u32).collect();
        in_order.sort_by_key(|&at| nodes[at as usize]);
        let mut starts = vec![0; node_count + 1];
        nodes.iter().for_each(|&node| starts[node as usize + 1] += 1);
        (0..node_count).for_each(|node| starts[node + 1] += starts[node]);
        Self { nodes, in_order, starts }
    }

    fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The numbers of those at `node`.
    #[inline]
    fn at(&self, node: Node) -> &[u32] {
        &self.in_order[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

#[derive(Debug)]
pub(crate) struct Network {
    graph: Arc<Graph>,
    clients: Placed,
    sites: Placed,
    range: CostRange,
    rows: Rows,
}

impl Network {
    /// `clients` and `sites` give the node of each.
    pub fn new(graph: &Graph, clients: &[usize], sites: &[usize]) -> Self {
        let (graph, kept) = contraction::contracted(graph, clients.iter().chain(sites).copied());
        let (graph, numbers) = numbering::renumbered(&graph);
        let [clients, sites] = [clients, sites].map(|it| it.iter().map(|&node| numbers[kept[node] as usize]).collect());
        Self::on(Arc::new(graph), clients, sites)
    }

    fn on(graph: Arc<Graph>, clients: Vec<Node>, sites: Vec<Node>) -> Self {
        let components = Components::of(&graph);
        let is_connected = clients.iter().all(|&node| components.reaches_main[node as usize])
            && sites.iter().all(|&node| components.is_reached_from_main[node as usize]);
        // A shortest path uses no arc twice.
        let longest = if is_connected { components.diameter } else { graph.forward.all().map(|arc| arc.2).sum() };
        let range =
            CostRange { greatest: graph.cost(longest), are_integers: graph.scale == 1.0, may_forbid: !is_connected };
        let [clients, sites] = [clients, sites].map(|nodes| Placed::new(nodes, graph.forward.node_count()));
        Self { rows: Rows::new(clients.len()), graph, clients, sites, range }
    }

    fn node_count(&self) -> usize {
        self.graph.forward.node_count()
    }
}

impl Source for Network {
    fn cost(&self, client: ClientId, site: SiteId) -> f64 {
        let mut row = self.rows.get(client);
        loop {
            match row.sites.iter().position(|&listed| listed == site) {
                Some(at) => return row.costs[at],
                None if row.beyond == f64::INFINITY => return f64::INFINITY,
                None => row = self.rows.keep(client, self.longer_row(client, &row, f64::INFINITY)),
            }
        }
    }

    fn search_among(&self, sites: &[SiteId]) -> Box<dyn Search + '_> {
        Box::new(search::RowSearch::new(self, sites))
    }

    fn range(&self, _: ClientId, weight: f64) -> CostRange {
        self.range.times(weight)
    }

    fn orders(&self) -> Option<(Vec<ClientId>, Vec<SiteId>)> {
        let clients = self.clients.in_order.iter().map(|&at| ClientId::new(at as usize));
        Some((clients.collect(), self.sites.in_order.iter().map(|&at| SiteId::new(at as usize)).collect()))
    }

    fn first_equal_clients(&self, clients: &[ClientId]) -> Vec<usize> {
        first_equal(clients.iter().map(|client| self.clients.nodes[client.index()]))
    }

    fn first_equal_sites(&self, _: &[ClientId], sites: &[SiteId]) -> Vec<usize> {
        first_equal(sites.iter().map(|site| self.sites.nodes[site.index()]))
    }

    fn subset(&self, clients: &[ClientId], sites: &[SiteId]) -> Costs {
        let clients = clients.iter().map(|client| self.clients.nodes[client.index()]).collect();
        let sites = sites.iter().map(|site| self.sites.nodes[site.index()]).collect();
        Costs::of(Self::on(self.graph.clone(), clients, sites))
    }

    fn digest(&self, add: &mut dyn FnMut(f64)) {
        self.clients.nodes.iter().chain(&self.sites.nodes).for_each(|&node| add(node.into()));
        let numbers = |(from, to, length)| [f64::from(from), f64::from(to), self.graph.cost(length)];
        self.graph.forward.all().flat_map(numbers).for_each(add);
    }
}
