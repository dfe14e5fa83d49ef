//! Shapefiles: the geometries of a `.shp` file, with the attributes and the coordinate system beside it.

use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, ShapeReader};

use super::dbf::Attributes;
use crate::Point;
use crate::formats::content::{Content, Input, containing_panics};
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::geography::{Crs, Outline, Shape, Stated};
use crate::formats::layer::Layer;
use crate::formats::limits::cut_short;
use crate::formats::message::{InputError, Notes, Result, counted};
use crate::formats::spec::Part;
use crate::formats::{Role, text};

const HEADER_BYTES: usize = 100;

pub fn read(bytes: Vec<u8>, input: &Input, notes: &mut Notes) -> Result<Content> {
    let companion =
        |wanted| input.companions.iter().find(|(extension, _)| *extension == wanted).map(|(_, bytes)| &bytes[..]);
    let text_of = |extension| {
        companion(extension)
            .map(|bytes| String::from_utf8_lossy(bytes).trim_matches(['\u{feff}', ' ', '\r', '\n']).to_owned())
    };
    let shapes = containing_panics("shapefile", || shapes(&bytes, companion("shx")))?;
    let mut layer = Layer::new("shapefile", bytes.len() + companion("dbf").map_or(0, <[_]>::len));
    let mut names = Vec::new();
    if let Some(table) = companion("dbf") {
        let mut attributes = Attributes::open(table)?;
        if attributes.records().len() != shapes.len() {
            let (records, shapes) = (counted(attributes.records().len(), "record"), counted(shapes.len(), "shape"));
            return Err(InputError::new(format!(
                "it has {shapes}, and its .dbf file has {records}; is one truncated?"
            )));
        }
        attributes.encoding =
            text::encoding_of_fields(attributes.data, input.spec.encoding.as_deref(), text_of("cpg"), notes)?;
        names = attributes.names();
        for (record, shape) in attributes.records().zip(shapes).filter_map(|(record, shape)| Some((record?, shape))) {
            attributes.cells(record).for_each(|cell| layer.push_cell(&cell));
            layer.end_record(shape)?;
        }
    } else {
        if input.part != Part::Network && !input.spec.column.contains_key(&Role::Weight.into()) {
            Doubt::new("no .dbf file is beside it, so its places have no ids and no weights")
                .reading("that is meant", Flags::column("weight", "none"))
                .warn(notes);
        }
        shapes.into_iter().try_for_each(|shape| layer.end_record(shape))?;
    }
    let stated =
        text_of("prj").filter(|wkt| !wkt.is_empty()).map_or(Stated::Nothing, |wkt| Stated::Crs(Crs::parse(&wkt)));
    layer.into_features(&names, stated, input, notes).map(Content::Table)
}

/// The shapes, in the order of the index if there is one, since an edited file may hold unused bytes between them.
fn shapes(bytes: &[u8], index: Option<&[u8]>) -> Result<Vec<Shape>> {
    check_length(bytes, "the .shp file")?;
    index.map_or(Ok(()), |index| check_length(index, "the .shx file"))?;
    let damaged = |error| InputError::new(format!("the shapefile is damaged or truncated: {error}"));
    let reader = match index {
        Some(index) => ShapeReader::with_shx(Cursor::new(bytes), Cursor::new(index)),
        None => ShapeReader::new(Cursor::new(bytes)),
    };
    let mut reader = reader.map_err(damaged)?;
    let Ok(count) = reader.shape_count() else {
        return reader.iter_shapes().map(|shape| shape.map(|shape| reduce(&shape)).map_err(damaged)).collect();
    };
    let nth = |at| reader.read_nth_shape(at).map(|shape| shape.map(|shape| reduce(&shape)).map_err(damaged));
    (0..count).map_while(nth).collect()
}

/// The header states the file's length in 16-bit words.
fn check_length(bytes: &[u8], what: &str) -> Result<()> {
    let words = bytes.get(24..).and_then(<[_]>::first_chunk).map_or(0, |&words| u32::from_be_bytes(words));
    match (2 * u64::from(words)).max(HEADER_BYTES as u64) {
        promised if promised > bytes.len() as u64 => Err(cut_short(what, bytes.len(), promised)),
        _ => Ok(()),
    }
}

fn reduce(shape: &shapefile::Shape) -> Shape {
    use shapefile::Shape::*;
    let mut outline = Outline::default();
    match shape {
        NullShape => {}
        Point(point) => outline.add_point(plain(point)),
        PointM(point) => outline.add_point(plain(point)),
        PointZ(point) => outline.add_point(plain(point)),
        Multipoint(all) => all.points().iter().for_each(|point| outline.add_point(plain(point))),
        MultipointM(all) => all.points().iter().for_each(|point| outline.add_point(plain(point))),
        MultipointZ(all) => all.points().iter().for_each(|point| outline.add_point(plain(point))),
        Polygon(polygon) => add_rings(&mut outline, polygon.rings()),
        PolygonM(polygon) => add_rings(&mut outline, polygon.rings()),
        PolygonZ(polygon) => add_rings(&mut outline, polygon.rings()),
        Polyline(line) => add_lines(&mut outline, line.parts()),
        PolylineM(line) => add_lines(&mut outline, line.parts()),
        PolylineZ(line) => add_lines(&mut outline, line.parts()),
        Multipatch(_) => return Shape::Other,
    }
    outline.finish()
}

/// The format writes a missing coordinate as a number below −1e38.
fn plain(point: &impl HasXY) -> Point {
    let known = |value: f64| if value < -1e38 { f64::NAN } else { value };
    Point { x: known(point.x()), y: known(point.y()) }
}

fn add_lines<P: HasXY>(outline: &mut Outline, parts: &[Vec<P>]) {
    parts.iter().for_each(|part| outline.add_line(part.iter().map(plain).collect()));
}

fn add_rings<P: HasXY>(outline: &mut Outline, rings: &[PolygonRing<P>]) {
    for ring in rings {
        let vertices: Vec<_> = ring.points().iter().map(plain).collect();
        outline.add_ring(&vertices, matches!(ring, PolygonRing::Inner(_)));
    }
}
