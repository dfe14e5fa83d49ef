//! What every reader makes: an instance that side files and flags have yet to complete.

use std::collections::HashSet;

use super::geography::{Crs, Space, System, from_minutes};
use super::ids::IdIndex;
use super::message::{Result, counted};
use super::{Distance, InputSpec, Loaded};
use crate::drawing::Drawing;
use crate::{Geometry, Instance, LostClient, Metric, Point, Rounding};

/// Points that take no part in the costs.
#[derive(Clone, Debug)]
pub(super) struct Located {
    pub points: Vec<Point>,
    pub system: System,
}

/// Where to draw the clients and the sites.
#[derive(Debug)]
pub struct Map {
    pub clients: Vec<Point>,
    pub sites: Vec<Point>,
    /// Whether the points are degrees of longitude and latitude.
    pub is_spherical: bool,
    /// The coordinate system as a GIS names it, if it is known and is not WGS 84.
    pub crs: Option<String>,
}

impl Loaded {
    /// Where the clients and the sites are, if that is known.
    #[doc(hidden)]
    pub fn map(&self) -> Option<Map> {
        let places = self.instance.places()?;
        let metric = places.metric();
        let in_degrees = |&point: &Point| if metric == Metric::TsplibGeo { from_minutes(point) } else { point };
        let [clients, sites] = [places.clients(), places.sites()].map(|it| it.iter().map(in_degrees).collect());
        Some(Map { clients, sites, is_spherical: metric.is_spherical(), crs: self.crs.as_ref().and_then(Crs::for_gis) })
    }
}

/// Where a draft's costs come from. A point whose coordinates are missing is NaN until it is left out.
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
    pub opening_costs: Option<OpeningCosts>,
    pub p: Option<usize>,
    /// The format and the columns, for the summary.
    pub layout: String,
    /// Where side files put the clients and the sites.
    pub located: [Option<Located>; 2],
    /// The coordinate system of the points, if a file or the user names it.
    pub crs: Option<Crs>,
    /// The ids of the sites that a column marks as open.
    pub open: Vec<String>,
    pub lost: Vec<LostClient>,
    /// Whether the costs are a table's, to which `--transpose` and `--symmetric` apply.
    pub is_cost_table: bool,
    /// Whether a workbook shows some ids with leading zeros that it does not store.
    pub has_padded_ids: bool,
    /// How the costs of a [`Body::Given`] are computed, for the summary, unless a file gives them.
    pub computed: Option<String>,
    /// Set if the clients and the sites are the nodes of a network.
    pub node_parts: Option<NodeParts>,
    /// The roads that a map draws.
    pub roads: Vec<[Point; 2]>,
}

impl Draft {
    pub fn points(clients: Vec<Point>, space: Space, layout: String) -> Self {
        Self::new(Body::Points { clients, sites: None, space }, layout)
    }

    pub fn given(instance: Instance, layout: String) -> Self {
        Self::new(Body::Given(Box::new(instance)), layout)
    }

    pub fn new(body: Body, layout: String) -> Self {
        Self {
            body,
            client_ids: None,
            site_ids: None,
            weights: None,
            opening_costs: None,
            p: None,
            layout,
            located: [None, None],
            crs: None,
            open: Vec::new(),
            lost: Vec::new(),
            is_cost_table: false,
            has_padded_ids: false,
            computed: None,
            node_parts: None,
            roads: Vec::new(),
        }
    }

    /// Replaces the straight lines between the points by the costs of `instance`. The points are kept for maps.
    pub fn give_costs(&mut self, instance: Instance) {
        if let Body::Points { clients, sites, space } =
            std::mem::replace(&mut self.body, Body::Given(Box::new(instance)))
        {
            if sites.is_none() {
                self.site_ids.clone_from(&self.client_ids);
            }
            let located = |points| Some(Located { points, system: System { space, crs: self.crs.clone() } });
            self.located = [located(clients.clone()), located(sites.unwrap_or(clients))];
        }
    }

    /// Records where a side file puts the clients (`end` 0) or the sites (1), unless they are nodes with coordinates.
    pub fn locate(&mut self, end: usize, located: Option<Located>) {
        if located.is_some() && self.roads.is_empty() {
            self.located[end] = located;
        }
    }

    /// What a map shows, if the costs are given and both the clients and the sites have been located.
    pub fn take_drawing(&mut self) -> Option<Drawing> {
        let (Body::Given(_), [Some(clients), Some(sites)]) = (&self.body, std::mem::take(&mut self.located)) else {
            return None;
        };
        let is_whole = clients.points.iter().chain(&sites.points).all(|point| !point.x.is_nan());
        let metric =
            clients.system.space.metric(None).ok().filter(|_| is_whole && clients.system.agrees_with(&sites.system))?;
        self.crs = clients.system.crs.or(sites.system.crs);
        Some(Drawing {
            places: Geometry::new(clients.points, Some(sites.points), metric),
            roads: std::mem::take(&mut self.roads),
        })
    }

    /// The numbers of clients and of sites.
    pub fn counts(&self) -> (usize, usize) {
        match &self.body {
            Body::Points { clients, sites, .. } => (clients.len(), sites.as_ref().unwrap_or(clients).len()),
            Body::Given(instance) => (instance.client_count(), instance.site_count()),
        }
    }

    pub fn client_index(&self) -> IdIndex {
        self.index(self.client_ids.as_deref(), self.counts().0)
    }

    pub fn site_index(&self) -> IdIndex {
        match self.body {
            Body::Points { sites: None, .. } => self.client_index(),
            _ => self.index(self.site_ids.as_deref(), self.counts().1),
        }
    }

    fn index(&self, ids: Option<&[String]>, count: usize) -> IdIndex {
        let index = IdIndex::of(ids, count);
        if self.has_padded_ids { index.with_unpadded() } else { index }
    }

    /// The counts, the layout, the metric and the weights, on one line.
    pub fn describe(&self, spec: &InputSpec) -> Result<String> {
        let (n, m) = self.counts();
        let costs = match &self.body {
            Body::Points { space, .. } => describe_metric(space.metric(spec.distance)?),
            Body::Given(instance) if instance.distance_name() == "shortest-path" => "shortest paths".to_owned(),
            Body::Given(_) => self.computed.clone().unwrap_or_else(|| "costs as given".to_owned()),
        };
        let limit = spec.max_distance.map(|limit| format!(", at most {limit}")).unwrap_or_default();
        let weights =
            self.weights.as_ref().map_or("no weights".to_owned(), |(_, origin)| format!("weights from {origin}"));
        let crs = self.crs.as_ref().map(|crs| format!(" in {crs}")).unwrap_or_default();
        let mut line = format!(
            "{}, {}; {}{crs}; {costs}{limit}; {weights}",
            counted(n, "client"),
            counted(m, "site"),
            self.layout
        );
        if !self.open.is_empty() {
            line += &format!("; {} marked as open", counted(self.open.len(), "site"));
        }
        if !self.lost.is_empty() {
            let weight: f64 = self.lost.iter().map(|client| client.weight).sum();
            line += &format!("; {} of total weight {weight} left out", counted(self.lost.len(), "client"));
        }
        Ok(line)
    }

    pub fn build(self, distance: Option<Distance>) -> Result<Instance> {
        let mut site_ids = self.site_ids;
        let mut instance = match self.body {
            Body::Given(instance) => *instance,
            Body::Points { clients, sites, space } => {
                let metric = space.metric(distance)?;
                let clients = space.in_units_of(metric, clients);
                let sites = sites.map(|sites| space.in_units_of(metric, sites));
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
        Ok(instance.with_lost_clients(self.lost))
    }
}

fn describe_metric(metric: Metric) -> String {
    let (distance, rounding) = match metric {
        Metric::Euclidean(rounding) => ("Euclidean distance", rounding),
        Metric::GreatCircle(rounding) => ("great-circle km", rounding),
        Metric::EquatorialMetres(rounding) => ("great-circle metres", rounding),
        Metric::TsplibAtt | Metric::TsplibGeo => return "distance as TSPLIB defines it".to_owned(),
    };
    format!("{distance}, {}", describe_rounding(rounding))
}

pub(super) fn describe_rounding(rounding: Rounding) -> &'static str {
    match rounding {
        Rounding::Floor => "rounded down (floor)",
        Rounding::Round => "rounded to the nearest (round)",
        Rounding::Ceil => "rounded up (ceil)",
        Rounding::Exact => "exact",
    }
}

/// The ids of the nodes that are cut off from a network's main part.
#[derive(Debug)]
pub(super) struct NodeParts {
    pub cannot_reach: HashSet<String>,
    pub cannot_be_reached: HashSet<String>,
}

/// Opening costs as a file lists them. They go by id, so they stay right when sites are reordered or left out.
#[derive(Debug)]
pub(super) struct OpeningCosts {
    /// A cost is NaN where its cell is blank. An id may be listed more than once.
    pub by_site: Vec<(String, f64)>,
    /// Where they were found, for the summary.
    pub origin: String,
}
