//! An instance's points, flattened for the map.

use crate::instance::{Geometry, Point};

/// A place on the map: east and north of its middle, in units of its longer side.
pub(in crate::tui) type Spot = [f64; 2];

#[derive(Debug)]
pub(in crate::tui) struct Projection {
    pub(in crate::tui) sites: Vec<Spot>,
    /// Empty if the clients are the sites.
    pub(in crate::tui) clients: Vec<Spot>,
    /// The straight pieces of the roads, each by its ends.
    pub(in crate::tui) roads: Vec<[Spot; 2]>,
    /// Width and height; the greater is 1, unless all points coincide.
    pub(in crate::tui) extent: Spot,
}

impl Projection {
    /// On the globe, a degree of longitude is drawn as long as it is at the middle latitude.
    pub(in crate::tui) fn new(geometry: &Geometry, roads: &[[Point; 2]]) -> Self {
        let clients = if geometry.clients() == geometry.sites() { &[] } else { geometry.clients() };
        let all = || geometry.sites().iter().chain(clients);
        let is_globe = geometry.metric().is_spherical();
        let (south, north) = range(all().map(|point| point.y));
        let length = |(least, most): (f64, f64)| most - least;
        // Points on both sides of the date line are closer together counted from 0 to 360.
        let wraps = is_globe
            && length(range(all().map(|point| point.x.rem_euclid(360.0))))
                < 0.75 * length(range(all().map(|point| point.x)));
        let squeeze = if is_globe { ((south + north) / 2.0).to_radians().cos().max(0.1) } else { 1.0 };
        let eastward = |point: &Point| squeeze * if wraps { point.x.rem_euclid(360.0) } else { point.x };
        let (west, east) = range(all().map(eastward));
        let side = (east - west).max(north - south).max(f64::MIN_POSITIVE);
        let spot =
            |point: &Point| [(eastward(point) - (west + east) / 2.0) / side, (point.y - (south + north) / 2.0) / side];
        Self {
            sites: geometry.sites().iter().map(spot).collect(),
            clients: clients.iter().map(spot).collect(),
            roads: roads.iter().map(|ends| ends.each_ref().map(spot)).collect(),
            extent: [(east - west) / side, (north - south) / side],
        }
    }
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), value| (least.min(value), most.max(value)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::{Instance, Metric, Rounding};

    fn extent(corners: [(f64, f64); 2], metric: fn(Rounding) -> Metric) -> Spot {
        let points = corners.map(|(x, y)| Point { x, y }).to_vec();
        let instance = Instance::from_points(points, None, metric(Rounding::Exact)).unwrap();
        Projection::new(instance.geometry().unwrap(), &[]).extent.map(|side| (side * 1e6).round() / 1e6)
    }

    #[test]
    fn the_plane_keeps_its_proportions() {
        assert_eq!(extent([(100.0, 7.0), (140.0, 17.0)], Metric::Euclidean), [1.0, 0.25]);
        assert_eq!(extent([(3.0, 3.0), (3.0, 3.0)], Metric::Euclidean), [0.0, 0.0]);
    }

    #[test]
    fn longitude_shrinks_with_latitude_and_crosses_the_date_line() {
        assert_eq!(extent([(10.0, 59.0), (12.0, 61.0)], Metric::GreatCircle), [0.5, 1.0]);
        assert_eq!(extent([(179.0, -1.0), (-179.0, 1.0)], Metric::GreatCircle), [1.0, 1.0]);
    }
}
