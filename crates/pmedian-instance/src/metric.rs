//! How a pair of coordinates becomes a cost.
//!
//! Every metric places its points in three-dimensional space so that the cost never falls as the
//! straight-line distance there grows. One spatial index therefore serves them all.

use serde::{Deserialize, Serialize};

/// The mean radius of the Earth, in kilometres.
pub const EARTH_KM: f64 = 6371.0088;
/// The radius of the Earth at the equator, in metres, to the nearest hundred.
const EQUATOR_METRES: f64 = 6_378_100.0;
/// The radius, and the value of π, that define TSPLIB's `GEO` distance.
const TSPLIB_EARTH_KM: f64 = 6378.388;
#[expect(clippy::approx_constant, reason = "the format defines this value")]
const TSPLIB_PI: f64 = 3.141592;

/// A place. On the globe, `x` is the longitude and `y` the latitude.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// Eastward coordinate.
    pub x: f64,
    /// Northward coordinate.
    pub y: f64,
}

/// A point as the spatial index sees it.
pub type Embedded = [f64; 3];

/// What is done to a real distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// Down to an integer.
    Floor,
    /// To the nearest integer, halves going up.
    Round,
    /// Up to an integer.
    Ceil,
    /// Nothing.
    Exact,
}

impl Rounding {
    #[inline]
    #[doc(hidden)]
    pub fn apply(self, distance: f64) -> f64 {
        match self {
            // The same as `floor` for any distance, without a call where the processor lacks it.
            Self::Floor => (distance as i64) as f64,
            Self::Round => (distance + 0.5).floor(),
            Self::Ceil => distance.ceil(),
            Self::Exact => distance,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Floor => "floor",
            Self::Round => "round",
            Self::Ceil => "ceil",
            Self::Exact => "exact",
        }
    }
}

/// The rule that gives the cost between two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// Straight lines in the plane.
    Euclidean(Rounding),
    /// Kilometres over a sphere of radius 6371.0088, from degrees.
    GreatCircle(Rounding),
    /// Metres over a sphere of radius 6,378,100, from degrees, as in the benchmarks of maximal covering.
    EquatorialMetres(Rounding),
    /// TSPLIB's `ATT`: the distance divided by √10, rounded up.
    TsplibAtt,
    /// TSPLIB's `GEO`: whole kilometres, from coordinates written `degrees.minutes`.
    TsplibGeo,
}

impl Metric {
    /// The name that results give to this rule.
    pub fn name(self) -> String {
        match self {
            Self::Euclidean(rounding) => rounding.name().to_owned(),
            Self::GreatCircle(Rounding::Exact) => "great-circle".to_owned(),
            Self::GreatCircle(rounding) => format!("great-circle-{}", rounding.name()),
            Self::EquatorialMetres(rounding) => Self::GreatCircle(rounding).name() + "-metres",
            Self::TsplibAtt | Self::TsplibGeo => "tsplib".to_owned(),
        }
    }

    /// Whether points are longitudes and latitudes.
    pub fn is_spherical(self) -> bool {
        matches!(self, Self::GreatCircle(_) | Self::EquatorialMetres(_) | Self::TsplibGeo)
    }

    #[doc(hidden)]
    pub fn is_integral(self) -> bool {
        !matches!(
            self,
            Self::Euclidean(Rounding::Exact)
                | Self::GreatCircle(Rounding::Exact)
                | Self::EquatorialMetres(Rounding::Exact)
        )
    }

    pub(crate) fn embed(self, point: Point) -> Embedded {
        let on_sphere = |lon: f64, lat: f64| [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()];
        let from_minutes = |value: f64| TSPLIB_PI * (value.trunc() + 5.0 * value.fract() / 3.0) / 180.0;
        match self {
            Self::Euclidean(_) | Self::TsplibAtt => [point.x, point.y, 0.0],
            Self::GreatCircle(_) | Self::EquatorialMetres(_) => on_sphere(point.x.to_radians(), point.y.to_radians()),
            Self::TsplibGeo => on_sphere(from_minutes(point.x), from_minutes(point.y)),
        }
    }

    /// The cost between two embedded points whose squared distance is given.
    #[inline]
    #[doc(hidden)]
    pub fn cost(self, squared: f64) -> f64 {
        let angle = || 2.0 * (squared.sqrt() / 2.0).min(1.0).asin();
        match self {
            Self::Euclidean(rounding) => rounding.apply(squared.sqrt()),
            Self::GreatCircle(rounding) => rounding.apply(EARTH_KM * angle()),
            Self::EquatorialMetres(rounding) => rounding.apply(EQUATOR_METRES * angle()),
            Self::TsplibAtt => (squared / 10.0).sqrt().ceil(),
            Self::TsplibGeo => (TSPLIB_EARTH_KM * angle() + 1.0).floor(),
        }
    }

    /// A squared embedded distance that no pair costing `cost` or less exceeds.
    #[doc(hidden)]
    pub fn squared_reach(self, cost: f64) -> f64 {
        let unrounded = if self.is_integral() { cost + 1.0 } else { cost };
        let chord = |radius: f64| 2.0 * (unrounded / radius / 2.0).min(std::f64::consts::FRAC_PI_2).sin();
        let reach = match self {
            Self::Euclidean(_) => unrounded,
            Self::TsplibAtt => unrounded * 10f64.sqrt(),
            Self::GreatCircle(_) => chord(EARTH_KM),
            Self::EquatorialMetres(_) => chord(EQUATOR_METRES),
            Self::TsplibGeo => chord(TSPLIB_EARTH_KM),
        };
        reach * reach * (1.0 + 1e-9)
    }
}

#[inline]
pub fn squared_distance(a: &Embedded, b: &Embedded) -> f64 {
    let (dx, dy, dz) = (a[0] - b[0], a[1] - b[1], a[2] - b[2]);
    dx * dx + dy * dy + dz * dz
}
