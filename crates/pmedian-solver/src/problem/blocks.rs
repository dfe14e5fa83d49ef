//! Computes the costs from a site to a block of sixteen consecutive clients at once, with vector instructions.
//!
//! The costs are not stored. Each client of a block has one lane: a position in the block's arrays.

use std::array::from_fn;

use pmedian_instance::internal::{Bounds, EARTH_KM, Embedded, LANES};
use pmedian_instance::{Geometry, Metric, Rounding};

use super::{Client, Demand, Key, Problem, Site, SiteIndex};
use crate::numerics::arc::{LONG_SQUARED_CHORD, LONG_TERMS, SHORT_SQUARED_CHORD, SHORT_TERMS, angle_per_chord};
use crate::numerics::vectorised;

/// The number of clients in a block. The last block is padded with clients that no site may serve.
pub(crate) const BLOCK: usize = LANES;

/// One number for each client of a block.
pub(crate) type Block = [f64; BLOCK];

impl Problem<'_> {
    pub(crate) fn block_count(&self) -> usize {
        self.clients.len().div_ceil(BLOCK)
    }

    /// As [`Problem::cost`], for a pair whose distance is already known.
    #[inline]
    pub(super) fn weighted_cost(&self, demand: &Demand, distance: f64) -> Option<f64> {
        let cost = demand.weight * distance;
        (distance <= self.max_distance && cost < demand.fallback_cost && cost <= demand.max_cost).then_some(cost)
    }

    /// A distance from the client within which lie all of its allowed sites of weighted cost `cost` or less. The margins
    /// cover the rounding of a product with the weight, even one that underflows.
    pub(super) fn distance_limit(&self, demand: &Demand, cost: f64) -> f64 {
        let cost = cost.min(demand.max_cost) * (1.0 + 2.0 * f64::EPSILON) + f64::MIN_POSITIVE;
        (cost / demand.weight).min(self.max_distance)
    }

    /// A squared distance from the client, in the k-d tree's coordinates, within which lie all of its allowed sites of
    /// weighted cost `cost` or less.
    pub(crate) fn squared_radius(&self, geometry: &Geometry, demand: &Demand, cost: f64) -> f64 {
        let distance = if demand.weight > 0.0 { cost.min(demand.max_cost) / demand.weight } else { f64::INFINITY };
        geometry.metric().squared_reach(distance.min(self.max_distance))
    }

    /// Calls `visit` for each site that costs some client of the block less than that client's radius, with the site's
    /// costs for the block. A cost is exact if it is under the radius and the pair is allowed, and else infinite.
    /// `radii` has a radius for every client of the problem, which must not exceed its fallback cost.
    pub(crate) fn scan_block(&self, block: usize, radii: &[f64], visit: impl FnMut(Site, &Block)) {
        self.scan::<false>(block, radii, visit);
    }

    /// As [`Problem::scan_block`], but an unrounded great-circle distance may be too low by two parts in 10¹², which
    /// makes it several times quicker to compute. No pair is missed, so a dual bound from these costs is valid.
    pub(crate) fn scan_block_from_below(&self, block: usize, radii: &[f64], visit: impl FnMut(Site, &Block)) {
        self.scan::<true>(block, radii, visit);
    }

    fn scan<const FROM_BELOW: bool>(&self, block: usize, radii: &[f64], mut visit: impl FnMut(Site, &Block)) {
        self.check_interrupt();
        let first = block * BLOCK;
        let size = BLOCK.min(self.clients.len() - first);
        let demands: [&Demand; BLOCK] = from_fn(|lane| &self.clients[Client::new(first + lane.min(size - 1))]);
        let radius: Block = from_fn(|lane| if lane < size { radii[first + lane] } else { f64::NEG_INFINITY });
        let weights = BlockWeights {
            weight: demands.map(|demand| demand.weight),
            radius,
            max_distance: self.max_distance,
            max_cost: demands.map(|demand| demand.max_cost),
        };
        match &self.index {
            SiteIndex::Spatial(geometry, tree) => {
                let points = demands.map(|demand| geometry.embedded_clients[demand.id.index()]);
                let squared_radii =
                    (0..size).map(|lane| self.squared_radius(geometry, demands[lane], radius[lane].max(0.0)));
                let mut sites = Vec::new();
                let squared_radius = squared_radii.fold(0.0, f64::max);
                tree.near_box(&Bounds::around(points.into_iter()), squared_radius, &mut sites);
                let axes: [Block; 3] = from_fn(|axis| points.map(|point| point[axis]));
                let block_points = BlockPoints { axes, weights };
                match geometry.metric() {
                    Metric::Euclidean(Rounding::Floor) => {
                        block_points.scan(&sites, visit, |squared| squared.sqrt().floor())
                    }
                    Metric::Euclidean(Rounding::Round) => {
                        block_points.scan(&sites, visit, |squared| Rounding::Round.apply(squared.sqrt()));
                    }
                    Metric::Euclidean(Rounding::Ceil) => {
                        block_points.scan(&sites, visit, |squared| squared.sqrt().ceil())
                    }
                    Metric::Euclidean(Rounding::Exact) => block_points.scan(&sites, visit, f64::sqrt),
                    Metric::GreatCircle(Rounding::Exact) if FROM_BELOW && squared_radius <= SHORT_SQUARED_CHORD => {
                        block_points.scan(&sites, visit, arc_from_below::<SHORT_TERMS>);
                    }
                    Metric::GreatCircle(Rounding::Exact) if FROM_BELOW && squared_radius <= LONG_SQUARED_CHORD => {
                        block_points.scan(&sites, visit, arc_from_below::<LONG_TERMS>);
                    }
                    // This metric treats a point's distance to itself specially, so it needs the two ids.
                    Metric::TsplibGeo => sites.iter().for_each(|&(_, site)| {
                        weights.visit_site(
                            site,
                            &demands.map(|demand| geometry.cost(demand.id, self.sites[site])),
                            &mut visit,
                        );
                    }),
                    metric => block_points.scan(&sites, visit, |squared| metric.cost(squared)),
                }
            }
            SiteIndex::Source(search) => {
                let limit =
                    |lane| if radius[lane] > 0.0 { self.distance_limit(demands[lane], radius[lane]) } else { -1.0 };
                search.within(&demands.map(|demand| demand.id), &from_fn(limit), &mut |sites, distances| {
                    vectorised(
                        #[inline(always)]
                        || {
                            for (&site, distances) in sites.iter().zip(distances) {
                                weights.visit_site(Site::new(site as usize), distances, &mut visit);
                            }
                        },
                    );
                });
            }
        }
    }
}

#[inline(always)]
fn arc_from_below<const TERMS: usize>(squared_chord: f64) -> f64 {
    EARTH_KM * squared_chord.sqrt() * angle_per_chord::<TERMS>(squared_chord)
}

/// The weights of a block's clients and the limits on their costs, which turn distances into costs.
#[derive(Clone, Copy)]
struct BlockWeights {
    weight: Block,
    radius: Block,
    max_distance: f64,
    max_cost: Block,
}

impl BlockWeights {
    /// Calls `visit` with the site's costs, if any is allowed and under its client's radius. The others are infinite.
    #[inline(always)]
    fn visit_site(&self, site: Site, distances: &Block, visit: &mut impl FnMut(Site, &Block)) {
        let (mut costs, mut any) = ([0.0; BLOCK], false);
        for lane in 0..BLOCK {
            let cost = self.weight[lane] * distances[lane];
            let is_within =
                (distances[lane] <= self.max_distance) & (cost <= self.max_cost[lane]) & (cost < self.radius[lane]);
            costs[lane] = if is_within { cost } else { f64::INFINITY };
            any |= is_within;
        }
        if any {
            visit(site, &costs);
        }
    }
}

/// The coordinates of a block's clients, with one array for each axis.
struct BlockPoints {
    axes: [Block; 3],
    weights: BlockWeights,
}

impl BlockPoints {
    /// Computes the block's distances to each of `sites`, and passes them to [`BlockWeights::visit_site`]. `distance`
    /// maps a squared distance to the metric's distance. The operations are those of `squared_distance`, in the same
    /// order, so the costs equal those of [`Problem::cost`] exactly.
    fn scan(&self, sites: &[(Embedded, Site)], mut visit: impl FnMut(Site, &Block), distance: impl Fn(f64) -> f64) {
        let [xs, ys, zs] = &self.axes;
        vectorised(
            #[inline(always)]
            || {
                for &([x, y, z], site) in sites {
                    let mut distances = [0.0; BLOCK];
                    for lane in 0..BLOCK {
                        let (dx, dy, dz) = (xs[lane] - x, ys[lane] - y, zs[lane] - z);
                        distances[lane] = distance(dx * dx + dy * dy + dz * dz);
                    }
                    self.weights.visit_site(site, &distances, &mut visit);
                }
            },
        );
    }
}
