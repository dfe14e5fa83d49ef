//! The three ways in which an instance holds its costs.

use super::metric::{Embedded, squared_distance};
use super::{ClientId, Metric, Point, SiteId};

/// Clients and sites as points. Costs are computed when asked for, and never stored.
#[derive(Clone, Debug)]
pub struct Geometry {
    metric: Metric,
    clients: Vec<Point>,
    /// Absent when every client is a site.
    sites: Option<Vec<Point>>,
    pub(crate) embedded_clients: Vec<Embedded>,
    pub(crate) embedded_sites: Vec<Embedded>,
}

impl Geometry {
    pub(super) fn new(clients: Vec<Point>, sites: Option<Vec<Point>>, metric: Metric) -> Self {
        let embed = |points: &[Point]| points.iter().map(|&point| metric.embed(point)).collect();
        Self {
            embedded_clients: embed(&clients),
            embedded_sites: embed(sites.as_ref().unwrap_or(&clients)),
            metric,
            clients,
            sites,
        }
    }

    /// The rule that turns two points into a cost.
    pub fn metric(&self) -> Metric {
        self.metric
    }

    /// Where the clients are.
    pub fn clients(&self) -> &[Point] {
        &self.clients
    }

    /// Where the sites are.
    pub fn sites(&self) -> &[Point] {
        self.sites.as_ref().unwrap_or(&self.clients)
    }

    #[inline]
    pub(crate) fn cost(&self, client: ClientId, site: SiteId) -> f64 {
        // `GEO` alone puts a point at distance 1 from itself.
        if self.metric == Metric::TsplibGeo && self.sites.is_none() && client.index() == site.index() {
            return 0.0;
        }
        let (client, site) = (&self.embedded_clients[client.index()], &self.embedded_sites[site.index()]);
        self.metric.cost(squared_distance(client, site))
    }
}

/// The allowed pairs alone, each client's in order of site.
#[derive(Clone, Debug)]
pub(crate) struct Pairs {
    starts: Vec<usize>,
    sites: Vec<SiteId>,
    costs: Vec<f64>,
}

impl Pairs {
    /// `pairs` is in order of client and then of site.
    pub(super) fn from_sorted(clients: usize, pairs: &[(ClientId, SiteId, f64)]) -> Self {
        Self {
            starts: (0..=clients).map(|client| pairs.partition_point(|pair| pair.0.index() < client)).collect(),
            sites: pairs.iter().map(|pair| pair.1).collect(),
            costs: pairs.iter().map(|pair| pair.2).collect(),
        }
    }

    pub(crate) fn row(&self, client: ClientId) -> (&[SiteId], &[f64]) {
        let range = self.starts[client.index()]..self.starts[client.index() + 1];
        (&self.sites[range.clone()], &self.costs[range])
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Costs {
    Points(Geometry),
    /// A row for each client; infinity forbids a pair.
    Matrix {
        sites: usize,
        values: Vec<f64>,
    },
    Pairs(Pairs),
}

impl Costs {
    #[inline]
    pub(crate) fn get(&self, client: ClientId, site: SiteId) -> f64 {
        match self {
            Self::Points(geometry) => geometry.cost(client, site),
            Self::Matrix { sites, values } => values[client.index() * sites + site.index()],
            Self::Pairs(pairs) => {
                let (sites, costs) = pairs.row(client);
                sites.binary_search(&site).map_or(f64::INFINITY, |at| costs[at])
            }
        }
    }
}
