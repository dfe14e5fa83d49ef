//! Costs between points in the plane or on the globe.

use super::equal::first_equal;
use super::{CostRange, Costs, LANES, Lanes, Search, Source};
use crate::kdtree::{Bounds, KdTree};
use crate::metric::{Embedded, squared_distance};
use crate::{ClientId, Metric, Point, SiteId};

/// Clients and sites as points. Costs are computed when asked for, and never stored.
#[derive(Clone, Debug)]
pub struct Geometry {
    metric: Metric,
    clients: Vec<Point>,
    /// Absent when every client is a site.
    sites: Option<Vec<Point>>,
    #[doc(hidden)]
    pub embedded_clients: Vec<Embedded>,
    #[doc(hidden)]
    pub embedded_sites: Vec<Embedded>,
    /// The cost along the diagonal of the box around all points, which no pair exceeds.
    diameter: f64,
}

impl Geometry {
    pub(crate) fn new(clients: Vec<Point>, sites: Option<Vec<Point>>, metric: Metric) -> Self {
        let embed = |points: &[Point]| points.iter().map(|&point| metric.embed(point)).collect::<Vec<_>>();
        let (embedded_clients, embedded_sites) = (embed(&clients), embed(sites.as_ref().unwrap_or(&clients)));
        let bounds = Bounds::around(embedded_clients.iter().chain(&embedded_sites).copied());
        let diameter = metric.cost(squared_distance(&bounds.low, &bounds.high) * (1.0 + 1e-9));
        Self { embedded_clients, embedded_sites, metric, clients, sites, diameter }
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
    #[doc(hidden)]
    pub fn cost(&self, client: ClientId, site: SiteId) -> f64 {
        let squared = squared_distance(&self.embedded_clients[client.index()], &self.embedded_sites[site.index()]);
        self.cost_at(squared, || client.index() == site.index())
    }

    /// The cost of a pair whose squared distance is known. `is_one` says if its client and site have one number.
    #[inline]
    #[doc(hidden)]
    pub fn cost_at(&self, squared: f64, is_one: impl FnOnce() -> bool) -> f64 {
        // `GEO` alone puts a point at distance 1 from itself.
        if self.metric == Metric::TsplibGeo && self.sites.is_none() && is_one() {
            return 0.0;
        }
        self.metric.cost(squared)
    }

    /// For each of `points`, the position of the first that has the same costs.
    fn first_equal(&self, points: impl ExactSizeIterator<Item = Embedded>) -> Vec<usize> {
        match self.metric {
            // This metric gives two points at one place a distance of 1, and a point to itself one of 0.
            Metric::TsplibGeo => (0..points.len()).collect(),
            // Adding 0 makes a negative zero positive.
            _ => first_equal(points.map(|point| point.map(|coordinate| (coordinate + 0.0).to_bits()))),
        }
    }
}

impl Source for Geometry {
    fn cost(&self, client: ClientId, site: SiteId) -> f64 {
        self.cost(client, site)
    }

    fn search_among(&self, sites: &[SiteId]) -> Box<dyn Search + '_> {
        let placed = sites.iter().zip(0..).map(|(&site, at)| (self.embedded_sites[site.index()], (at, site)));
        Box::new(TreeSearch { geometry: self, tree: KdTree::new(placed.collect()) })
    }

    fn range(&self, _: ClientId, weight: f64) -> CostRange {
        CostRange { greatest: self.diameter, are_integers: self.metric.is_integral(), may_forbid: false }.times(weight)
    }

    fn orders(&self) -> Option<(Vec<ClientId>, Vec<SiteId>)> {
        fn order<T: Copy>(points: &[Embedded], id: fn(usize) -> T) -> Vec<T> {
            KdTree::new(points.iter().copied().zip((0..).map(id)).collect()).order().collect()
        }
        Some(rayon::join(|| order(&self.embedded_clients, ClientId::new), || order(&self.embedded_sites, SiteId::new)))
    }

    fn first_equal_clients(&self, clients: &[ClientId]) -> Vec<usize> {
        self.first_equal(clients.iter().map(|client| self.embedded_clients[client.index()]))
    }

    fn first_equal_sites(&self, _: &[ClientId], sites: &[SiteId]) -> Vec<usize> {
        self.first_equal(sites.iter().map(|site| self.embedded_sites[site.index()]))
    }

    fn subset(&self, clients: &[ClientId], sites: &[SiteId]) -> Costs {
        let clients = clients.iter().map(|client| self.clients[client.index()]).collect();
        let sites = sites.iter().map(|site| self.sites()[site.index()]).collect();
        Costs::Points(Self::new(clients, Some(sites), self.metric))
    }

    fn digest(&self, add: &mut dyn FnMut(f64)) {
        self.clients().iter().chain(self.sites()).flat_map(|point| [point.x, point.y]).for_each(add);
    }
}

/// A k-d tree of some sites, each with its position and its number.
#[derive(Debug)]
struct TreeSearch<'g> {
    geometry: &'g Geometry,
    tree: KdTree<(u32, SiteId)>,
}

impl Search for TreeSearch<'_> {
    fn nearest(&self, client: ClientId, mut limit: f64, visit: &mut dyn FnMut(usize, f64) -> f64) {
        let (geometry, metric) = (self.geometry, self.geometry.metric);
        let centre = &geometry.embedded_clients[client.index()];
        self.tree.search(centre, metric.squared_reach(limit), |(at, site), squared| {
            let cost = geometry.cost_at(squared, || client.index() == site.index());
            if cost <= limit {
                limit = visit(at as usize, cost);
            }
            metric.squared_reach(limit)
        });
    }

    fn within(&self, clients: &[ClientId; LANES], limits: &Lanes, visit: &mut dyn FnMut(&[u32], &[Lanes])) {
        let (geometry, mut found) = (self.geometry, Vec::new());
        let bounds = Bounds::around(clients.iter().map(|client| geometry.embedded_clients[client.index()]));
        self.tree.near_box(
            &bounds,
            geometry.metric.squared_reach(limits.iter().fold(0.0, |a, &b| b.max(a))),
            &mut found,
        );
        for (_, (at, site)) in found {
            visit(&[at], &[clients.map(|client| geometry.cost(client, site))]);
        }
    }
}
