//! What every reader makes: an instance that side files and flags have yet to complete.

use super::Distance;
use super::message::{InputError, Result};
use crate::instance::{Instance, Metric, Point, Rounding};

/// What coordinates mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Space {
    Plane,
    Globe,
    TsplibEuclidean,
    TsplibCeiling,
    TsplibAtt,
    /// Degrees and minutes, written `DDD.MM`.
    TsplibGeo,
}

impl Space {
    pub fn metric(self, distance: Option<Distance>) -> Result<Metric> {
        let rounding = match (distance, self) {
            (Some(Distance::Floor), _) | (None, Self::TsplibEuclidean | Self::TsplibCeiling) => Rounding::Floor,
            (Some(Distance::Round), _) | (Some(Distance::Tsplib), Self::TsplibEuclidean | Self::Plane) => {
                Rounding::Round
            }
            (Some(Distance::Ceil), _) | (Some(Distance::Tsplib), Self::TsplibCeiling) => Rounding::Ceil,
            (Some(Distance::Exact), _) | (None, Self::Plane | Self::Globe) => Rounding::Exact,
            (None | Some(Distance::Tsplib), Self::TsplibAtt) => return Ok(Metric::TsplibAtt),
            (None | Some(Distance::Tsplib), Self::TsplibGeo) => return Ok(Metric::TsplibGeo),
            (Some(Distance::Tsplib), Self::Globe) => {
                return Err(InputError::new("`--distance tsplib` has no rule for latitudes and longitudes in degrees"));
            }
        };
        Ok(if self.is_spherical() { Metric::GreatCircle(rounding) } else { Metric::Euclidean(rounding) })
    }

    pub fn is_spherical(self) -> bool {
        matches!(self, Self::Globe | Self::TsplibGeo)
    }
}

/// A point written in degrees and minutes, in degrees.
pub(crate) fn from_minutes(point: Point) -> Point {
    let degrees = |value: f64| value.trunc() + value.fract() * 5.0 / 3.0;
    Point { x: degrees(point.x), y: degrees(point.y) }
}

/// Where a draft's costs come from.
#[derive(Debug)]
pub(super) enum Body {
    Points { clients: Vec<Point>, sites: Option<Vec<Point>>, space: Space },
    Given(Box<Instance>),
}

#[derive(Debug)]
pub(super) struct Draft {
    pub body: Body,
    pub client_ids: Option<Vec<String>>,
    /// Absent where the sites count from 1, or are the clients.
    pub site_ids: Option<Vec<String>>,
    /// The weights, and where they were found.
    pub weights: Option<(Vec<f64>, String)>,
    pub p: Option<usize>,
    /// The format and the columns, for the summary.
    pub layout: String,
}

impl Draft {
    pub fn points(clients: Vec<Point>, space: Space, layout: String) -> Self {
        Self::new(Body::Points { clients, sites: None, space }, layout)
    }

    pub fn given(instance: Instance, layout: String) -> Self {
        Self::new(Body::Given(Box::new(instance)), layout)
    }

    pub fn new(body: Body, layout: String) -> Self {
        Self { body, client_ids: None, site_ids: None, weights: None, p: None, layout }
    }

    pub fn build(self, distance: Option<Distance>) -> Result<Instance> {
        let mut site_ids = self.site_ids;
        let mut instance = match self.body {
            Body::Given(instance) => *instance,
            Body::Points { mut clients, mut sites, space } => {
                let metric = space.metric(distance)?;
                if space == Space::TsplibGeo && metric != Metric::TsplibGeo {
                    clients
                        .iter_mut()
                        .chain(sites.iter_mut().flatten())
                        .for_each(|point| *point = from_minutes(*point));
                }
                if sites.is_none() {
                    site_ids.clone_from(&self.client_ids);
                }
                Instance::from_points(clients, sites, metric)?
            }
        };
        if let Some(ids) = self.client_ids {
            instance = instance.with_client_labels(ids)?;
        }
        if let Some(ids) = site_ids {
            instance = instance.with_site_labels(ids)?;
        }
        if let Some((weights, _)) = self.weights {
            instance = instance.with_weights(weights)?;
        }
        Ok(instance)
    }
}
