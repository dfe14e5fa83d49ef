//! Near pairs of points, from an R-tree rather than the solver's index.
//!
//! It relies on one fact: a distance never falls as the straight line between the embedded points grows.

use std::ops::ControlFlow;

use pmedian_instance::{ClientId, Geometry, SiteId};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RStarInsertionStrategy, RTree, RTreeParams};

/// Below this, squared distances underflow.
const LEAST_SQUARE: f64 = 1e-300;
/// Far more than the relative error of a computed distance.
const MARGIN: f64 = 1.0 + 1e-9;

struct NodeSizes;

impl RTreeParams for NodeSizes {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

/// Each site's point in `D` dimensions, with its position in the list that the tree was built from.
type Tree<const D: usize> = RTree<GeomWithData<[f64; D], usize>, NodeSizes>;

enum Points {
    Plane(Tree<2>),
    Globe(Tree<3>),
}

/// An index of some sites.
pub(super) struct Space<'a> {
    geometry: &'a Geometry,
    points: Points,
}

impl<'a> Space<'a> {
    pub fn new(geometry: &'a Geometry, sites: &[SiteId]) -> Self {
        let points = match geometry.metric().is_spherical() {
            true => Points::Globe(tree_of(geometry, sites)),
            false => Points::Plane(tree_of(geometry, sites)),
        };
        Self { geometry, points }
    }

    /// The position of the site whose point is nearest to the client's.
    pub fn nearest(&self, client: ClientId) -> Option<usize> {
        let point = &self.geometry.embedded_clients[client.index()];
        match &self.points {
            Points::Plane(tree) => tree.nearest_neighbor(place(point)).map(|site| site.data),
            Points::Globe(tree) => tree.nearest_neighbor(place(point)).map(|site| site.data),
        }
    }

    /// Visits the position of each site that is at most `reach` from the client, and of some that are farther.
    #[inline]
    pub fn near(&self, client: ClientId, reach: f64, visit: impl FnMut(usize)) {
        // The metric's own estimate of the straight line is checked.
        let (metric, point) = (self.geometry.metric(), &self.geometry.embedded_clients[client.index()]);
        let squared = metric.squared_reach(reach).max(LEAST_SQUARE);
        let radius = if metric.cost(squared) > reach { squared.sqrt() * MARGIN } else { f64::INFINITY };
        match &self.points {
            Points::Plane(tree) => visit_box(tree, place(point), radius, visit),
            Points::Globe(tree) => visit_box(tree, place(point), radius, visit),
        }
    }
}

fn place<const D: usize>(point: &[f64; 3]) -> [f64; D] {
    std::array::from_fn(|axis| point[axis])
}

fn tree_of<const D: usize>(geometry: &Geometry, sites: &[SiteId]) -> Tree<D> {
    let placed = |(at, site): (usize, &SiteId)| GeomWithData::new(place(&geometry.embedded_sites[site.index()]), at);
    RTree::bulk_load_with_params(sites.iter().enumerate().map(placed).collect())
}

#[inline]
fn visit_box<const D: usize>(tree: &Tree<D>, centre: [f64; D], radius: f64, mut visit: impl FnMut(usize)) {
    let bounds = AABB::from_corners(centre.map(|x| (x - radius).next_down()), centre.map(|x| (x + radius).next_up()));
    let _ = tree.locate_in_envelope_int(bounds, |site| {
        visit(site.data);
        ControlFlow::<()>::Continue(())
    });
}
