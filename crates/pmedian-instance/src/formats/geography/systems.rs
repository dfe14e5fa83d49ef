//! Deciding which coordinate system a file is in, and whether two files are in the same one.

use super::crs::{Crs, Units};
use super::space::Space;
use crate::Point;
use crate::formats::InputSpec;
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::message::{InputError, Notes, Result, quoted};

const DEGREES: &str = "degrees";
const PLANAR: &str = "planar";
/// Projected coordinates are at least this large, nearly everywhere.
const LEAST_PROJECTED: f64 = 10_000.0;

/// What a file says of its coordinates.
#[derive(Clone, Debug)]
pub enum Stated {
    Nothing,
    /// Its format defines them as degrees.
    Degrees,
    Crs(Crs),
}

/// The units of some coordinates, and their system if it has a name.
#[derive(Clone, Debug)]
pub struct System {
    pub space: Space,
    pub crs: Option<Crs>,
}

impl System {
    pub const PLANE: Self = Self { space: Space::Plane, crs: None };
    pub const GLOBE: Self = Self { space: Space::Globe, crs: None };

    /// The system that `--crs` names.
    pub fn chosen(spec: &InputSpec) -> Result<Option<Self>> {
        let Some(name) = &spec.crs else { return Ok(None) };
        if name.matches(PLANAR) || name.matches(DEGREES) {
            return Ok(Some(if name.matches(PLANAR) { Self::PLANE } else { Self::GLOBE }));
        }
        let unknown = || {
            let name = quoted(&name.0);
            InputError::new(format!(
                "`--crs` takes a code such as EPSG:27700, {DEGREES} or {PLANAR}, and {name} is none"
            ))
        };
        Self::of(Crs::parse(&name.0))?.ok_or_else(unknown).map(Some)
    }

    fn of(crs: Crs) -> Result<Option<Self>> {
        match crs.units {
            Units::Degrees => Ok(Some(Self { space: Space::Globe, crs: Some(crs) })),
            Units::Lengths => Ok(Some(Self { space: Space::Plane, crs: Some(crs) })),
            Units::Unknown => Ok(None),
            Units::Unusable => Err(InputError::new(format!(
                "{crs} is neither in degrees nor on a plane; convert the coordinates to EPSG:4326 in a GIS"
            ))),
        }
    }

    /// The system of a file's geometries. `--crs` decides where the file names none, or one that its points contradict.
    pub fn settle(stated: Stated, points: &[Point], spec: &InputSpec, notes: &mut Notes) -> Result<Self> {
        let beyond = located(points).find(|point| !is_in_degrees(point));
        let (own, undefined) = match stated {
            Stated::Nothing => (None, None),
            Stated::Degrees if is_planar_by_flag(spec) => (None, None),
            Stated::Degrees => (Some(Self::GLOBE), None),
            Stated::Crs(crs) => (Self::of(crs.clone())?, Some(crs)),
        };
        let is_possible = |system: &Self| system.space == Space::Plane || beyond.is_none();
        let system = match (own, Self::chosen(spec)?, undefined) {
            (Some(own), ..) if is_possible(&own) => own,
            (_, Some(chosen), _) => chosen,
            (Some(own), ..) => own,
            (None, None, crs) if beyond.is_some() => Self { space: Space::Plane, crs },
            (None, None, Some(crs)) => {
                // No projection of the registry gives a place such small coordinates.
                let space = if crs.epsg.is_some() { Space::Globe } else { Space::Plane };
                let units = space.units();
                degrees_or_planar(&format!("the coordinate system {crs} is not known, and is taken for {units}"))
                    .warn(notes);
                Self { space, crs: Some(crs) }
            }
            (None, None, None) => {
                return Err(
                    degrees_or_planar("no coordinate system is named, and the coordinates could be degrees").into()
                );
            }
        };
        match beyond.filter(|_| system.space == Space::Globe) {
            None => Ok(system),
            Some(Point { x, y }) => Err(Doubt::new(format!(
                "the coordinates are taken for degrees, and ({x}, {y}) is no longitude and latitude, unless the two are swapped"
            ))
            .reading("they are projected", Flags::value("crs", PLANAR))
            .into()),
        }
    }

    /// Whether distances can be measured between points of both. Systems in degrees differ by a few hundred metres at
    /// most, and count as one.
    pub fn agrees_with(&self, other: &Self) -> bool {
        match (&self.crs, &other.crs) {
            _ if self.space.is_spherical() || other.space.is_spherical() => self.space == other.space,
            (Some(own), Some(others)) => own.is_same_as(others),
            _ => true,
        }
    }

    fn describe(&self) -> String {
        let crs = self.crs.as_ref().map(|crs| format!(" ({crs})")).unwrap_or_default();
        format!("{}{crs}", self.space.units())
    }
}

/// The doubt about coordinates that could be of either kind.
pub fn degrees_or_planar(observation: &str) -> Doubt {
    Doubt::new(observation)
        .reading("they are longitudes and latitudes", Flags::value("crs", DEGREES))
        .reading("they are planar", Flags::value("crs", PLANAR))
}

fn is_planar_by_flag(spec: &InputSpec) -> bool {
    spec.crs.as_ref().is_some_and(|name| name.matches(PLANAR))
}

fn located(points: &[Point]) -> impl Iterator<Item = Point> + Clone {
    points.iter().copied().filter(|point| !point.x.is_nan())
}

fn is_in_degrees(point: &Point) -> bool {
    (-180.0..=360.0).contains(&point.x) && point.y.abs() <= 90.0
}

/// Whether points lie as a region does in degrees: in range, finely given, and close together away from the origin.
pub fn resemble_degrees(points: &[Point]) -> bool {
    let Some(extent) = Extent::of(points) else { return false };
    let is_fine = |value: f64| ((value * 100.0).round() - value * 100.0).abs() > 1e-6;
    let is_away = |point: Point| point.y.abs() >= 10.0 || point.x.abs() >= 20.0;
    located(points).all(|point| point.x.abs() <= 180.0 && point.y.abs() <= 90.0 && is_away(point))
        && located(points).any(|point| is_fine(point.y))
        && extent.high.y - extent.low.y < 30.0
}

/// Refuses clients and others, such as sites, in different systems, and warns if they lie as far apart as different
/// systems would put them. `noun` names one of the others.
pub fn check_same(files: [(&System, &[Point]); 2], noun: &str, spec: &InputSpec, notes: &mut Notes) -> Result<()> {
    const ADVICE: &str = "convert one file to the other's coordinate system in a GIS";
    let [(client_system, clients), (site_system, sites)] = files;
    let are_planar = !client_system.space.is_spherical() && !site_system.space.is_spherical();
    if are_planar && is_planar_by_flag(spec) {
        return Ok(());
    }
    if !client_system.agrees_with(site_system) {
        let (sites_in, clients_in) = (site_system.describe(), client_system.describe());
        let doubt = Doubt::new(format!("the {noun}s are in {sites_in}, and the clients in {clients_in}: {ADVICE}"));
        let could_be_degrees = |(system, points): &(&System, &[Point])| {
            system.space == Space::Globe || system.crs.is_none() && points.iter().all(is_in_degrees)
        };
        let is_open = !are_planar && files.iter().all(could_be_degrees);
        let is_uncertain = |crs: &Crs| crs.epsg.is_none() || crs.units == Units::Unknown;
        let could_be_same = are_planar && files.iter().any(|(system, _)| system.crs.as_ref().is_some_and(is_uncertain));
        return Err(doubt
            .readings("x and y are degrees too", is_open.then(|| Flags::value("crs", DEGREES)))
            .readings("these are two names of one system", could_be_same.then(|| Flags::value("crs", PLANAR)))
            .into());
    }
    let is_projected = |points| located(points).all(|point| point.x.abs().max(point.y.abs()) >= LEAST_PROJECTED);
    let others = format!("{noun}s");
    for (small, large, in_degrees, projected) in
        [(clients, sites, "clients", &*others), (sites, clients, &*others, "clients")]
    {
        if are_planar && resemble_degrees(small) && is_projected(large) {
            return Err(Doubt::new(format!(
                "the {in_degrees} seem to be in degrees, and the {projected} in projected metres or feet: {ADVICE}"
            ))
            .reading("both are in the same units", Flags::value("crs", PLANAR))
            .into());
        }
    }
    let is_confirmed = !are_planar && spec.crs.as_ref().is_some_and(|name| name.matches(DEGREES));
    if !is_confirmed && Extent::of(clients).zip(Extent::of(sites)).is_some_and(|(one, other)| one.is_far_from(other)) {
        Doubt::new(format!(
            "every {noun} is far from every client, as if the files had different units or coordinate systems (such as \
             degrees and metres), or swapped axes",
        ))
        .reading("they are in one system", Flags::value("crs", if are_planar { PLANAR } else { DEGREES }))
        .warn(notes);
    }
    Ok(())
}

/// The bounding box of some points.
#[derive(Clone, Copy)]
struct Extent {
    low: Point,
    high: Point,
}

impl Extent {
    fn of(points: &[Point]) -> Option<Self> {
        located(points).map(|point| Self { low: point, high: point }).reduce(|a, b| Self {
            low: Point { x: a.low.x.min(b.low.x), y: a.low.y.min(b.low.y) },
            high: Point { x: a.high.x.max(b.high.x), y: a.high.y.max(b.high.y) },
        })
    }

    /// Whether the gap between the boxes is many times the size of either.
    fn is_far_from(self, other: Self) -> bool {
        let size = |it: Self| (it.high.x - it.low.x).hypot(it.high.y - it.low.y);
        let across = (self.low.x - other.high.x).max(other.low.x - self.high.x).max(0.0);
        let up = (self.low.y - other.high.y).max(other.low.y - self.high.y).max(0.0);
        let size = size(self).max(size(other));
        size > 0.0 && across.hypot(up) > 5.0 * size
    }
}
