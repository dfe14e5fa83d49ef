//! What is kept of a geometry: a point itself, a polygon's centre of area, or the vertices of lines.

use geozero::error::GeozeroError;
use geozero::wkb::{Ewkb, GpkgWkb, Wkb};
use geozero::wkt::Wkt;
use geozero::{GeomProcessor, GeozeroGeometry};

use super::space::Space;
use crate::Point;
use crate::formats::message::quoted;

/// The parsers recurse into collections, so their depth is limited.
const MOST_LEVELS: usize = 16;

/// What is kept of a geometry.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Empty,
    Point(Point),
    /// The centre of area on a plane, and the one that applies in degrees, where an area may cross the antimeridian.
    Area(Point, Point),
    /// The vertices of each line.
    Lines(Vec<Vec<Point>>),
    /// Several points. No one point stands for them.
    Other,
}

impl Shape {
    pub const NO_POINT: &str =
        "it is a line or several points, and only a point or a polygon can be a place; roads are given with --network";

    /// The point, which is NaN if there is none.
    pub fn point(&self, space: Space) -> Point {
        match *self {
            Self::Area(_, point) if space == Space::Globe => point,
            Self::Point(point) | Self::Area(point, _) => point,
            Self::Empty | Self::Lines(_) | Self::Other => Point { x: f64::NAN, y: f64::NAN },
        }
    }

    /// Reads a table's cell of WKT or hexadecimal WKB, and gives the EPSG code that it names, if any.
    pub fn from_text(cell: &str) -> Result<(Self, Option<u32>), String> {
        let fault = || format!("{} is no geometry in WKT or WKB", quoted(cell));
        if is_hexadecimal_wkb(cell) {
            let byte = |at| cell.get(at..at + 2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
            let bytes: Option<Vec<u8>> = (0..cell.len()).step_by(2).map(byte).collect();
            return bytes.and_then(|bytes| Self::from_wkb(&bytes).ok()).ok_or_else(fault);
        }
        let (code, wkt) = split_srid(cell);
        let mut depth = 0usize;
        let is_shallow = wkt.bytes().all(|byte| {
            depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
            depth <= MOST_LEVELS
        });
        let outline = is_shallow.then(|| Outline::of(&Wkt(wkt)).ok()).flatten().ok_or_else(fault)?;
        Ok((outline.finish(), code))
    }

    /// Reads WKB, in the form of the standard, of PostGIS or of GeoPackage, and gives the code that it names, if any.
    pub fn from_wkb(bytes: &[u8]) -> Result<(Self, Option<u32>), String> {
        // PostGIS keeps its flags in the highest bits of the geometry's type.
        let outline = match bytes {
            [b'G', b'P', ..] => Outline::of(&GpkgWkb(bytes)),
            [1, _, _, _, flags, ..] | [0, flags, ..] if flags & 0xe0 != 0 => Outline::of(&Ewkb(bytes)),
            _ => Outline::of(&Wkb(bytes)),
        };
        let outline = outline.map_err(|_| "its geometry is damaged, or is made of curves".to_owned())?;
        let code = outline.code;
        Ok((outline.finish(), code))
    }
}

/// Whether a cell begins as WKT or as hexadecimal WKB does.
pub fn is_geometry(cell: &str) -> bool {
    const KINDS: [&str; 5] = ["POINT", "POLYGON", "MULTIPOINT", "MULTIPOLYGON", "GEOMETRYCOLLECTION"];
    let wkt = split_srid(cell).1;
    let is_kind = |kind: &&str| {
        strip_prefix(wkt, kind).is_some_and(|rest| {
            let rest = rest.trim_start_matches([' ', 'Z', 'M', 'z', 'm']);
            rest.eq_ignore_ascii_case("EMPTY")
                || rest.starts_with('(') && rest.ends_with(')') && rest.contains(' ') && rest.contains(char::is_numeric)
        })
    };
    KINDS.iter().any(is_kind) || is_hexadecimal_wkb(cell)
}

fn is_hexadecimal_wkb(cell: &str) -> bool {
    const POINT_DIGITS: usize = 42;
    cell.len() >= POINT_DIGITS
        && (cell.starts_with("01") && cell.get(6..8) == Some("00")
            || cell.starts_with("00") && cell.get(4..6) == Some("00"))
        && cell.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn strip_prefix<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
}

/// The parts of `SRID=4326;POINT (1 2)`.
fn split_srid(cell: &str) -> (Option<u32>, &str) {
    match strip_prefix(cell, "SRID=").and_then(|rest| rest.split_once(';')) {
        Some((code, wkt)) => (code.parse().ok().filter(|&code| code > 0), wkt.trim_start()),
        None => (None, cell),
    }
}

/// Twice the area of some rings, and its first moments.
#[derive(Clone, Copy, Default)]
struct Moments {
    area: f64,
    x: f64,
    y: f64,
    /// The least and the greatest x.
    span: Option<(f64, f64)>,
}

impl Moments {
    /// The shoelace formula, about the ring's first vertex so that large coordinates lose no digits.
    fn add(&mut self, ring: &[Point], is_hole: bool, move_x: fn(f64) -> f64) {
        let Some(origin) = ring.first().map(|first| Point { x: move_x(first.x), y: first.y }) else { return };
        let (mut area, mut x, mut y, mut previous) = (0.0, 0.0, 0.0, (0.0, 0.0));
        for vertex in ring {
            let moved = move_x(vertex.x);
            let next = (moved - origin.x, vertex.y - origin.y);
            let cross = previous.0 * next.1 - next.0 * previous.1;
            (area, x, y) = (area + cross, x + cross * (previous.0 + next.0), y + cross * (previous.1 + next.1));
            self.span = Some(self.span.map_or((moved, moved), |(low, high)| (low.min(moved), high.max(moved))));
            previous = next;
        }
        if area != 0.0 {
            let signed = if is_hole { -area.abs() } else { area.abs() };
            self.area += signed;
            self.x += signed * (origin.x + x / (3.0 * area));
            self.y += signed * (origin.y + y / (3.0 * area));
        }
    }

    fn centre(self) -> Option<Point> {
        (self.area != 0.0).then(|| Point { x: self.x / self.area, y: self.y / self.area })
    }

    fn width(self) -> f64 {
        self.span.map_or(0.0, |(low, high)| high - low)
    }
}

/// A geometry whose parts are being read.
#[derive(Default)]
pub struct Outline {
    first: Option<Point>,
    has_other: bool,
    lines: Vec<Vec<Point>>,
    plain: Moments,
    /// The same, with western longitudes counted on from 180.
    eastward: Moments,
    /// The ring or the line that is being read.
    vertices: Option<Vec<Point>>,
    is_in_polygon: bool,
    level: usize,
    code: Option<u32>,
}

impl Outline {
    fn of(geometry: &impl GeozeroGeometry) -> Result<Self, GeozeroError> {
        let mut outline = Self::default();
        geometry.process_geom(&mut outline).map(|()| outline)
    }

    pub fn add_point(&mut self, point: Point) {
        self.has_other |= *self.first.get_or_insert(point) != point;
    }

    pub fn add_line(&mut self, vertices: Vec<Point>) {
        self.lines.push(vertices);
    }

    pub fn add_ring(&mut self, ring: &[Point], is_hole: bool) {
        self.first = self.first.or(ring.first().copied());
        self.plain.add(ring, is_hole, |x| x);
        self.eastward.add(ring, is_hole, |x| if x < 0.0 { x + 360.0 } else { x });
    }

    /// A polygon without area stands at its first vertex.
    pub fn finish(self) -> Shape {
        let crosses = self.plain.width() > 180.0 && self.eastward.width() < 180.0;
        let shape = match (self.plain.centre(), self.eastward.centre().filter(|_| crosses), self.first) {
            (Some(centre), Some(Point { x, y }), _) => Shape::Area(centre, Point { x: (x + 180.0) % 360.0 - 180.0, y }),
            (Some(centre), None, _) => Shape::Area(centre, centre),
            _ if !self.lines.is_empty() => return Shape::Lines(self.lines),
            _ if self.has_other => return Shape::Other,
            (.., first) => first.map_or(Shape::Empty, Shape::Point),
        };
        let Point { x, y } = shape.point(Space::Plane);
        if x.is_finite() && y.is_finite() { shape } else { Shape::Empty }
    }
}

type Step = Result<(), GeozeroError>;

impl GeomProcessor for Outline {
    fn srid(&mut self, srid: Option<i32>) -> Step {
        self.code = srid.and_then(|code| u32::try_from(code).ok()).filter(|&code| code > 0);
        Ok(())
    }

    fn xy(&mut self, x: f64, y: f64, _: usize) -> Step {
        match &mut self.vertices {
            Some(vertices) => vertices.push(Point { x, y }),
            None if x.is_nan() || y.is_nan() => {}
            None => self.add_point(Point { x, y }),
        }
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Step {
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Step {
        self.is_in_polygon = true;
        Ok(())
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Step {
        self.is_in_polygon = false;
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Step {
        self.vertices = Some(Vec::new());
        Ok(())
    }

    /// A polygon's first ring is its boundary, and the others are holes.
    fn linestring_end(&mut self, _: bool, position: usize) -> Step {
        match self.vertices.take().unwrap_or_default() {
            ring if self.is_in_polygon => self.add_ring(&ring, position > 0),
            line if line.is_empty() => {}
            line => self.add_line(line),
        }
        Ok(())
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Step {
        self.level += 1;
        if self.level <= MOST_LEVELS { Ok(()) } else { Err(GeozeroError::GeometryFormat) }
    }

    fn geometrycollection_end(&mut self, _: usize) -> Step {
        self.level -= 1;
        Ok(())
    }

    fn circularstring_begin(&mut self, _: usize, _: usize) -> Step {
        Err(GeozeroError::GeometryFormat)
    }

    fn curvepolygon_begin(&mut self, _: usize, _: usize) -> Step {
        Err(GeozeroError::GeometryFormat)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(wkt: &str, space: Space) -> (f64, f64) {
        let Point { x, y } = Shape::from_text(wkt).unwrap().0.point(space);
        (x, y)
    }

    #[test]
    fn a_polygon_stands_at_its_centre_of_area_whichever_way_its_rings_run() {
        assert_eq!(point("POLYGON ((0 0, 6 0, 0 3, 0 0))", Space::Plane), (2.0, 1.0));
        // The right half of the upper half is a hole: (16 × 2 − 4 × 3) / 12.
        let holed = point("POLYGON ((0 0, 0 4, 4 4, 4 0, 0 0), (2 2, 2 4, 4 4, 4 2, 2 2))", Space::Plane);
        assert_eq!(holed, (20.0 / 12.0, 20.0 / 12.0));
        let parts = "MULTIPOLYGON (((0 0, 2 0, 2 1, 0 1, 0 0)), ((10 0, 10 1, 16 1, 16 0, 10 0)))";
        assert_eq!(point(parts, Space::Plane), (10.0, 0.5));
    }

    #[test]
    fn an_area_across_the_antimeridian_stands_beside_it_only_in_degrees() {
        let parts = "MULTIPOLYGON (((179 0, 180 0, 180 1, 179 1, 179 0)), ((-180 0, -177 0, -177 1, -180 1, -180 0)))";
        assert_eq!([Space::Globe, Space::Plane].map(|space| point(parts, space).0), [-179.0, -89.0]);
    }

    #[test]
    fn each_spelling_of_a_point_gives_its_coordinates() {
        let ewkb = "0101000020E6100000000000000000F03F0000000000000040";
        for text in ["Point(1 2)", "POINT Z (1 2 9)", "SRID=4326;POINT (1 2)", "MULTIPOINT ((1 2))", ewkb] {
            assert!(is_geometry(text), "{text}");
            assert_eq!(point(text, Space::Plane), (1.0, 2.0), "{text}");
        }
        assert_eq!(Shape::from_text(ewkb).unwrap().1, Some(4326));
        assert!(!is_geometry("Point Pleasant (NJ)") && !is_geometry("Point (north)"));
    }
}
