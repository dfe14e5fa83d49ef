//! The data structure that finds a client's cheap sites.

use std::sync::Arc;

use pmedian_instance::internal::{KdTree, Search};
use pmedian_instance::{Geometry, Instance, SiteId};

use super::{Per, Site};

/// How to find the sites that a client may use.
#[derive(Clone, Debug)]
pub(super) enum SiteIndex<'a> {
    /// For points, a k-d tree of the sites. The solver has its own kernels and bounds for them.
    Spatial(&'a Geometry, KdTree<Site>),
    /// For every other source of costs, its own search.
    Source(Arc<dyn Search + 'a>),
}

/// The coordinates of a problem whose distances are straight lines or great circles, perhaps rounded, and the k-d
/// tree of its sites.
pub(crate) struct Space<'p> {
    pub geometry: &'p Geometry,
    pub sites: &'p KdTree<Site>,
    /// The most that rounding takes off a distance.
    pub shortfall: f64,
}

impl<'a> SiteIndex<'a> {
    pub fn new(instance: &'a Instance, sites: &Per<Site, SiteId>) -> Self {
        let Some(geometry) = instance.geometry() else {
            return Self::Source(instance.costs().search_among(sites).into());
        };
        let placed = sites.entries().map(|(site, id)| (geometry.embedded_sites[id.index()], site));
        Self::Spatial(geometry, KdTree::new(placed.collect()))
    }
}
