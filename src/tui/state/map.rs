//! What the Map screen shows: the instance, and where on it the user is looking.

use std::cell::RefCell;
use std::sync::Arc;

use super::insight::Insight;
use super::list::Cursor;
use super::projection::{Projection, Spot};
use crate::instance::{ClientId, Instance, SiteId};
use crate::report::Highlights;
use crate::solver::{SiteSet, SiteStates};
use crate::tui::keys::{Action, Motion};

const DEEPEST_ZOOM: i32 = 30;

/// What the solver thinks of a site. The later kinds are drawn over the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::tui) enum SiteKind {
    FixedZero,
    Free,
    Fractional,
    Open,
    FixedOne,
}

impl SiteKind {
    pub(in crate::tui) const ALL: [Self; 5] =
        [Self::Open, Self::FixedOne, Self::Fractional, Self::Free, Self::FixedZero];

    /// Whether a method that gives this much insight puts sites into this kind.
    pub(in crate::tui) fn applies(self, insight: Insight) -> bool {
        insight == Insight::Search || matches!(self, Self::Open | Self::Free)
    }

    /// Whether `site` is of this kind. An open site may be of any other kind too.
    pub(in crate::tui) fn holds(self, sites: &SiteStates, site: SiteId) -> bool {
        match self {
            Self::Open => sites.open.contains(site),
            Self::FixedOne => sites.fixed_one.contains(site),
            Self::Fractional => sites.fractional.contains(site),
            Self::FixedZero => sites.fixed_zero.contains(site),
            Self::Free => !sites.fixed_zero.contains(site) && !sites.fixed_one.contains(site),
        }
    }

    /// The kind that matters most. Fixing speaks of better solutions only, so a site that is fixed
    /// to 1 may be closed in the incumbent; it then counts as free.
    pub(in crate::tui) fn of(sites: &SiteStates, site: SiteId) -> Self {
        match Self::ALL.into_iter().find(|kind| kind.holds(sites, site)) {
            Some(Self::Open) if sites.fixed_one.contains(site) => Self::FixedOne,
            Some(Self::FixedOne) | None => Self::Free,
            Some(kind) => kind,
        }
    }
}

/// What an open site serves.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::tui) struct Load {
    pub(in crate::tui) clients: u64,
    pub(in crate::tui) weight: f64,
    pub(in crate::tui) cost: f64,
}

/// An instance, ready to be shown.
#[derive(Debug)]
pub(in crate::tui) struct MapData {
    pub(in crate::tui) instance: Arc<Instance>,
    /// Absent without coordinates.
    pub(in crate::tui) projection: Option<Projection>,
    /// The incumbent that was last asked about, and what it achieves.
    latest: RefCell<Option<(SiteSet, Arc<Served>)>>,
}

/// What an incumbent achieves.
#[derive(Debug)]
pub(in crate::tui) struct Served {
    /// One for each site.
    pub(in crate::tui) loads: Vec<Load>,
    /// Absent under the p-median problem, and without an incumbent.
    pub(in crate::tui) highlights: Option<Highlights>,
}

impl MapData {
    pub(in crate::tui) fn new(instance: Arc<Instance>) -> Self {
        let projection = instance.places().map(|places| Projection::new(places, instance.roads()));
        Self { projection, instance, latest: RefCell::default() }
    }

    /// What the incumbent achieves. It is computed again only when the incumbent has changed.
    pub(in crate::tui) fn served(&self, sites: &SiteStates) -> Arc<Served> {
        let mut latest = self.latest.borrow_mut();
        latest.take_if(|(open, _)| *open != sites.open);
        Arc::clone(&latest.get_or_insert_with(|| (sites.open.clone(), Arc::new(self.add_up(sites)))).1)
    }

    fn add_up(&self, sites: &SiteStates) -> Served {
        let mut loads = vec![Load::default(); self.instance.site_count()];
        let open: Vec<SiteId> = sites.open.iter().filter(|site| site.index() < loads.len()).collect();
        for (client, served) in ClientId::all(self.instance.client_count()).zip(self.instance.assign(&open)) {
            let Some(served) = served else { continue };
            let (load, weight) = (&mut loads[served.site.index()], self.instance.weight(client));
            *load = Load {
                clients: load.clients + 1,
                weight: load.weight + weight,
                cost: load.cost + weight * served.distance,
            };
        }
        Served { loads, highlights: (!open.is_empty()).then(|| Highlights::of(&self.instance, &open)).flatten() }
    }
}

#[derive(Debug, Default)]
pub(in crate::tui) struct Map {
    /// The fingerprint of the instance that is held, or being read.
    pub(super) fingerprint: Option<String>,
    /// Absent while the instance is being read; the error is why it could not be.
    pub(in crate::tui) data: Option<Result<MapData, String>>,
    pub(in crate::tui) middle: Spot,
    zoom: i32,
    /// The one kind of site that is shown, if not all are.
    pub(in crate::tui) layer: Option<SiteKind>,
    /// The place in the table that stands in for a map.
    pub(in crate::tui) table: Cursor,
}

impl Map {
    pub(super) fn awaiting(fingerprint: &str) -> Self {
        Self { fingerprint: Some(fingerprint.to_owned()), ..Self::default() }
    }

    pub(in crate::tui) fn magnification(&self) -> f64 {
        2f64.powf(f64::from(self.zoom) / 2.0)
    }

    /// Shows the whole map again, and says whether that changed anything.
    pub(super) fn fit(&mut self) -> bool {
        let before = (self.zoom, self.middle, self.layer);
        (self.zoom, self.middle, self.layer) = Default::default();
        before != Default::default()
    }

    pub(super) fn act(&mut self, action: Action, insight: Insight) {
        let Some(Ok(data)) = &self.data else { return };
        let (stride, extent) =
            (0.125 / self.magnification(), data.projection.as_ref().map(|projection| projection.extent));
        let mut pan = |axis: usize, strides: i32| {
            let half = extent.unwrap_or_default()[axis] / 2.0;
            self.middle[axis] = (self.middle[axis] + f64::from(strides) * stride).clamp(-half, half);
        };
        match action {
            Action::Move(motion) if extent.is_none() => self.table.scroll(motion),
            Action::Move(Motion::Line(step)) => pan(1, -step.sign()),
            Action::Move(Motion::Page(step)) => pan(1, -4 * step.sign()),
            Action::Across(step) => pan(0, step.sign()),
            Action::Zoom(step) => self.zoom = (self.zoom + step.sign()).clamp(0, DEEPEST_ZOOM),
            Action::Fit => drop(self.fit()),
            Action::Layer => {
                let next = SiteKind::ALL.iter().position(|&kind| Some(kind) == self.layer).map_or(0, |at| at + 1);
                self.layer = SiteKind::ALL.into_iter().skip(next).find(|kind| kind.applies(insight));
            }
            _ => {}
        }
    }
}
