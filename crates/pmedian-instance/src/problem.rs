//! The problem's data, checked as it is built.

use std::borrow::Cow;
use std::sync::Arc;

use super::costs::{Costs, Geometry, Graph, Matrix, Network, Pair, Vectors, table_of_pairs};
use super::drawing::Drawing;
use super::ids::Labels;
use super::{
    ClientId, Edge, InstanceError, LostClient, Metric, Point, Question, Rounding, SiteId, VectorMetric, graph,
};

/// The most clients or sites in an instance.
pub(crate) const MAX_POINTS: usize = 100_000_000;
/// The most nodes in a graph, whose distances are stored as a matrix.
pub(crate) const MAX_GRAPH_NODES: usize = 30_000;
/// The largest cost, weight or coordinate.
pub(crate) const MAX_VALUE: f64 = 1e15;

/// Clients with weights, candidate sites, and a cost for each allowed pair.
#[derive(Clone, Debug)]
pub struct Instance {
    name: String,
    distance: String,
    sites: usize,
    weights: Vec<f64>,
    costs: Costs,
    max_distance: f64,
    already_open: Vec<SiteId>,
    client_labels: Labels,
    site_labels: Labels,
    lost_clients: Vec<LostClient>,
    pub(super) question: Question,
    drawing: Option<Arc<Drawing>>,
}

impl Instance {
    /// Clients at `clients`, and sites at `sites` or, without them, at the clients.
    pub fn from_points(clients: Vec<Point>, sites: Option<Vec<Point>>, metric: Metric) -> Result<Self, InstanceError> {
        let (n, m) = (clients.len(), sites.as_ref().map_or(clients.len(), Vec::len));
        check_size(n, m)?;
        let max_y =
            if matches!(metric, Metric::GreatCircle(_) | Metric::EquatorialMetres(_)) { 90.0 } else { MAX_VALUE };
        for (role, points) in [("client", &clients[..]), ("site", sites.as_deref().unwrap_or_default())] {
            for (at, point) in points.iter().enumerate() {
                check_range(point.x, -MAX_VALUE, MAX_VALUE, || format!("x of {role} {}", at + 1))?;
                check_range(point.y, -max_y, max_y, || format!("y of {role} {}", at + 1))?;
            }
        }
        Ok(Self::new(n, m, Costs::Points(Geometry::new(clients, sites, metric)), &metric.name()))
    }

    /// A row of `sites` costs for each client, one after the other. Infinity forbids a pair.
    pub fn from_matrix(clients: usize, sites: usize, mut costs: Vec<f64>) -> Result<Self, InstanceError> {
        check_size(clients, sites)?;
        check_count("costs", clients * sites, costs.len())?;
        for (client, row) in costs.chunks_mut(sites).enumerate() {
            // This loop has no branch, so it runs on vector instructions. Adding 0 makes a negative zero positive.
            let is_sound = row.iter_mut().fold(true, |is_sound, cost| {
                *cost += 0.0;
                is_sound & (*cost >= 0.0) & ((*cost <= MAX_VALUE) | (*cost == f64::INFINITY))
            });
            if !is_sound {
                let mut allowed = row.iter().enumerate().filter(|(_, cost)| **cost != f64::INFINITY);
                allowed.try_for_each(|(site, &cost)| check_cost(cost, client, site).map(drop))?;
            }
        }
        Ok(Self::new(clients, sites, Costs::of(Matrix { sites, values: costs }), "matrix"))
    }

    /// The allowed pairs with their costs, in any order. Every other pair is forbidden, and so is
    /// one whose cost is infinity.
    pub fn from_pairs(
        clients: usize,
        sites: usize,
        pairs: Vec<(ClientId, SiteId, f64)>,
    ) -> Result<Self, InstanceError> {
        Self::from_pair_source(clients, sites, pairs.iter().copied())
    }

    /// As [`Instance::from_pairs`], going through the pairs twice rather than holding them.
    pub(super) fn from_pair_source(
        clients: usize,
        sites: usize,
        pairs: impl Iterator<Item = Pair> + Clone,
    ) -> Result<Self, InstanceError> {
        check_size(clients, sites)?;
        let mut counts = vec![0; clients];
        for (client, site, cost) in pairs.clone() {
            check_position("client", client.index(), clients)?;
            check_position("site", site.index(), sites)?;
            if cost != f64::INFINITY {
                check_cost(cost, client.index(), site.index())?;
            }
            counts[client.index()] += 1;
        }
        let costs =
            table_of_pairs(counts, sites, pairs.map(|(client, site, cost)| (client, site, cost.abs()))).map_err(
                |(client, site)| InstanceError::ConflictingPair { client: client.index() + 1, site: site.index() + 1 },
            )?;
        Ok(Self::new(clients, sites, costs, "table"))
    }

    /// Every node is a client and a site, and costs are shortest paths. A repeated edge takes its
    /// last cost.
    pub fn from_graph(nodes: usize, edges: &[Edge]) -> Result<Self, InstanceError> {
        check_size(nodes, nodes)?;
        check_limit("graph nodes", nodes, MAX_GRAPH_NODES)?;
        for edge in edges {
            check_position("node", edge.from.max(edge.to), nodes)?;
            check_cost(edge.cost, edge.from, edge.to)?;
        }
        let values = graph::shortest_paths(nodes, edges);
        Ok(Self::new(nodes, nodes, Costs::of(Matrix { sites: nodes, values }), "shortest-path"))
    }

    /// Clients and sites at nodes of a network, where a pair costs the shortest path from its client to its site, and is
    /// forbidden if there is none. `clients` and `sites` give the node of each.
    ///
    /// Each of `arcs` leads one way, so a two-way road needs two. Of several with the same ends, the shortest counts.
    /// Unlike [`Instance::from_graph`], this stores no table of all pairs.
    pub fn from_network(
        nodes: usize,
        arcs: &[Edge],
        clients: &[usize],
        sites: &[usize],
    ) -> Result<Self, InstanceError> {
        check_limit("nodes", nodes, MAX_POINTS)?;
        for arc in arcs {
            check_position("node", arc.from.max(arc.to), nodes)?;
            check_cost(arc.cost, arc.from, arc.to)?;
        }
        clients.iter().chain(sites).try_for_each(|&node| check_position("node", node, nodes))?;
        Self::on_graph(&Graph::new(nodes, arcs)?, clients, sites)
    }

    pub(crate) fn on_graph(graph: &Graph, clients: &[usize], sites: &[usize]) -> Result<Self, InstanceError> {
        check_size(clients.len(), sites.len())?;
        Ok(Self::new(clients.len(), sites.len(), Costs::of(Network::new(graph, clients, sites)), "network"))
    }

    /// Clients as vectors of `features` numbers each, one after the other, and sites likewise or, without them, at the
    /// clients. This is the k-medoids problem. Costs are computed when they are needed, and never stored.
    pub fn from_vectors(
        features: usize,
        clients: Vec<f64>,
        sites: Option<Vec<f64>>,
        metric: VectorMetric,
    ) -> Result<Self, InstanceError> {
        Self::from_rounded_vectors(features, clients, sites, metric, Rounding::Exact)
    }

    pub(crate) fn from_rounded_vectors(
        features: usize,
        clients: Vec<f64>,
        sites: Option<Vec<f64>>,
        metric: VectorMetric,
        rounding: Rounding,
    ) -> Result<Self, InstanceError> {
        check_range(features as f64, 1.0, MAX_VALUE, || "the number of features".to_owned())?;
        let (n, m) = (clients.len() / features, sites.as_ref().unwrap_or(&clients).len() / features);
        check_size(n, m)?;
        for (what, values) in [("client", &clients[..]), ("site", sites.as_deref().unwrap_or_default())] {
            check_count("values", values.len().next_multiple_of(features), values.len())?;
            for (vector, position) in values.chunks(features).zip(1..) {
                for (&value, feature) in vector.iter().zip(1..) {
                    check_range(value, -MAX_VALUE, MAX_VALUE, || format!("feature {feature} of {what} {position}"))?;
                }
                if metric == VectorMetric::Cosine && vector.iter().all(|&value| value == 0.0) {
                    return Err(InstanceError::NoDirection { what, position });
                }
            }
        }
        let name =
            if rounding == Rounding::Exact { metric.to_string() } else { format!("{metric}-{}", rounding.name()) };
        Ok(Self::new(n, m, Costs::of(Vectors::new(features, clients, sites, metric, rounding)), &name))
    }

    /// The same costs, for the clients and the sites at these positions alone. `sites` is in order. Nothing else is kept.
    pub(crate) fn costs_of(&self, clients: &[usize], sites: &[usize]) -> Result<Self, InstanceError> {
        check_size(clients.len(), sites.len())?;
        let clients: Vec<_> = clients.iter().copied().map(ClientId::new).collect();
        let sites: Vec<_> = sites.iter().copied().map(SiteId::new).collect();
        // Results have always given this name to a part of a graph's table.
        let name = if self.distance == "shortest-path" { "matrix" } else { &self.distance };
        Ok(Self::new(clients.len(), sites.len(), self.costs.subset(&clients, &sites), name))
    }

    /// The number of costs that are stored and finite.
    pub(crate) fn stored_pairs(&self) -> usize {
        let rows = ClientId::all(self.client_count()).filter_map(|client| self.costs.stored(client));
        rows.flatten().filter(|cost| cost.is_finite()).count()
    }

    fn new(clients: usize, sites: usize, costs: Costs, distance: &str) -> Self {
        Self {
            name: "instance".to_owned(),
            distance: distance.to_owned(),
            sites,
            weights: vec![1.0; clients],
            costs,
            max_distance: f64::INFINITY,
            already_open: Vec::new(),
            client_labels: Labels::default(),
            site_labels: Labels::default(),
            lost_clients: Vec::new(),
            question: Question::default(),
            drawing: None,
        }
    }

    /// Names the instance in events and results.
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Gives each client a weight in place of 1.
    pub fn with_weights(mut self, mut weights: Vec<f64>) -> Result<Self, InstanceError> {
        check_count("weights", self.client_count(), weights.len())?;
        for (at, weight) in weights.iter_mut().enumerate() {
            check_range(*weight, 0.0, MAX_VALUE, || format!("the weight of client {}", at + 1))?;
            *weight = weight.abs();
        }
        self.weights = weights;
        Ok(self)
    }

    /// Gives the clients ids in place of 1, 2, 3 and so on.
    pub fn with_client_labels(mut self, labels: Vec<String>) -> Result<Self, InstanceError> {
        check_count("client ids", self.client_count(), labels.len())?;
        self.client_labels = Labels(Some(labels));
        Ok(self)
    }

    /// Gives the sites ids in place of 1, 2, 3 and so on.
    pub fn with_site_labels(mut self, labels: Vec<String>) -> Result<Self, InstanceError> {
        check_count("site ids", self.sites, labels.len())?;
        self.site_labels = Labels(Some(labels));
        Ok(self)
    }

    /// Marks sites as open already. They count toward `p`.
    pub fn with_open_sites(mut self, mut sites: Vec<SiteId>) -> Result<Self, InstanceError> {
        sites.sort_unstable();
        sites.dedup();
        if let Some(last) = sites.last() {
            check_position("site", last.index(), self.sites)?;
        }
        self.already_open = sites;
        Ok(self)
    }

    /// Forbids every pair that costs more than `limit`, before weighting.
    pub fn with_max_distance(mut self, limit: f64) -> Result<Self, InstanceError> {
        check_range(limit, 0.0, MAX_VALUE, || "the greatest distance".to_owned())?;
        self.max_distance = limit;
        Ok(self)
    }

    pub(crate) fn with_lost_clients(self, lost_clients: Vec<LostClient>) -> Self {
        Self { lost_clients, ..self }
    }

    /// The clients of the input that were left out when it was read. They have no part in the problem.
    pub fn lost_clients(&self) -> &[LostClient] {
        &self.lost_clients
    }

    /// The name in events and results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the costs come from: a [`Metric::name`], a [`VectorMetric::name`], `network`, `shortest-path`, `matrix` or
    /// `table`.
    pub fn distance_name(&self) -> &str {
        &self.distance
    }

    /// N, the number of clients.
    pub fn client_count(&self) -> usize {
        self.weights.len()
    }

    /// M, the number of candidate sites.
    pub fn site_count(&self) -> usize {
        self.sites
    }

    /// A client's weight.
    #[inline]
    pub fn weight(&self, client: ClientId) -> f64 {
        self.weights[client.index()]
    }

    /// The cost of a pair before weighting, or `None` if it is forbidden.
    #[inline]
    pub fn cost(&self, client: ClientId, site: SiteId) -> Option<f64> {
        let cost = self.costs.get(client, site);
        (cost <= self.max_distance && cost.is_finite()).then_some(cost)
    }

    /// The cost above which pairs are forbidden, if there is one.
    pub fn max_distance(&self) -> Option<f64> {
        self.max_distance.is_finite().then_some(self.max_distance)
    }

    /// The sites that are open already, in order.
    pub fn already_open(&self) -> &[SiteId] {
        &self.already_open
    }

    /// A client's id in the input.
    pub fn client_label(&self, client: ClientId) -> Cow<'_, str> {
        self.client_labels.get(client.index())
    }

    /// A site's id in the input.
    pub fn site_label(&self, site: SiteId) -> Cow<'_, str> {
        self.site_labels.get(site.index())
    }

    /// The coordinates, if the instance has any.
    pub fn geometry(&self) -> Option<&Geometry> {
        match &self.costs {
            Costs::Points(geometry) => Some(geometry),
            _ => None,
        }
    }

    pub(crate) fn with_drawing(mut self, drawing: Option<Drawing>) -> Self {
        self.drawing = drawing.map(Arc::new);
        self
    }

    /// Where the clients and the sites are, if that is known. Its metric gives their costs only where this is also
    /// [`Instance::geometry`].
    #[doc(hidden)]
    pub fn places(&self) -> Option<&Geometry> {
        self.geometry().or(self.drawing.as_ref().map(|drawing| &drawing.places))
    }

    /// The straight pieces of the roads, each by its ends.
    #[doc(hidden)]
    pub fn roads(&self) -> &[[Point; 2]] {
        self.drawing.as_ref().map_or(&[], |drawing| &drawing.roads)
    }

    #[doc(hidden)]
    pub fn costs(&self) -> &Costs {
        &self.costs
    }
}

fn check_size(clients: usize, sites: usize) -> Result<(), InstanceError> {
    if clients == 0 || sites == 0 {
        return Err(InstanceError::Empty);
    }
    check_limit("clients", clients, MAX_POINTS)?;
    check_limit("sites", sites, MAX_POINTS)
}

fn check_limit(what: &'static str, count: usize, limit: usize) -> Result<(), InstanceError> {
    if count <= limit { Ok(()) } else { Err(InstanceError::TooMany { what, count, limit }) }
}

pub(super) fn check_count(what: &'static str, expected: usize, found: usize) -> Result<(), InstanceError> {
    if expected == found { Ok(()) } else { Err(InstanceError::WrongCount { what, expected, found }) }
}

fn check_position(what: &'static str, index: usize, count: usize) -> Result<(), InstanceError> {
    if index < count { Ok(()) } else { Err(InstanceError::NoSuch { what, position: index.saturating_add(1), count }) }
}

pub(super) fn check_range(value: f64, min: f64, max: f64, what: impl FnOnce() -> String) -> Result<(), InstanceError> {
    if (min..=max).contains(&value) { Ok(()) } else { Err(InstanceError::OutOfRange { what: what(), value, min, max }) }
}

/// The cost, with a negative zero made positive so that costs sort as their bits do.
fn check_cost(cost: f64, client: usize, site: usize) -> Result<f64, InstanceError> {
    check_range(cost, 0.0, MAX_VALUE, || format!("the cost from {} to {}", client + 1, site + 1))?;
    Ok(cost.abs())
}
