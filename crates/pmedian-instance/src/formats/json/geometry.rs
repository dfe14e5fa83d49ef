//! GeoJSON's geometries and its `crs` member.

use serde_json::{Map, Value};

use crate::Point;
use crate::formats::geography::{Crs, Outline, Shape};
use crate::formats::message::quoted;
use crate::formats::number::spelling;

/// Whether an object is a feature or a bare geometry.
pub(super) fn is_feature(object: &Map<String, Value>) -> bool {
    object.get("geometry").is_some_and(Value::is_object)
        || object
            .get("type")
            .is_some_and(|kind| kind == "Feature" || object.get("coordinates").is_some_and(Value::is_array))
}

/// The system that a collection names, as GeoJSON of 2008 allows.
pub(super) fn crs(members: &Map<String, Value>) -> Option<Crs> {
    let crs = members.get("crs")?;
    let code = &crs["properties"]["code"];
    match crs.as_str().or(crs["properties"]["name"].as_str()).or(code.as_str()) {
        Some(name) => Some(Crs::parse(name)),
        None => Some(Crs::from_code(code.as_u64()?.try_into().ok()?)),
    }
}

pub(super) fn shape(feature: &Value) -> Result<Shape, String> {
    let mut outline = Outline::default();
    add(feature.get("geometry").unwrap_or(feature), &mut outline)?;
    Ok(outline.finish())
}

fn add(geometry: &Value, outline: &mut Outline) -> Result<(), String> {
    let coordinates = &geometry["coordinates"];
    match geometry["type"].as_str().map(|kind| kind.trim().to_ascii_lowercase()).as_deref() {
        Some("point") => add_point(coordinates, outline),
        Some("multipoint") => parts(coordinates).try_for_each(|position| add_point(position, outline)),
        Some("polygon") => add_polygon(coordinates, outline),
        Some("multipolygon") => parts(coordinates).try_for_each(|rings| add_polygon(rings, outline)),
        Some("geometrycollection") => parts(&geometry["geometries"]).try_for_each(|part| add(part, outline)),
        Some("linestring") => add_line(coordinates, outline),
        Some("multilinestring") => parts(coordinates).try_for_each(|line| add_line(line, outline)),
        Some("feature") => Ok(()),
        None if geometry.is_null() => Ok(()),
        _ => Err("its geometry has no type that GeoJSON defines".to_owned()),
    }
}

fn parts(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

fn add_point(position: &Value, outline: &mut Outline) -> Result<(), String> {
    point(position)?.into_iter().for_each(|point| outline.add_point(point));
    Ok(())
}

/// A vertex without coordinates is NaN. That is a fault only if the line is used as a road.
fn add_line(positions: &Value, outline: &mut Outline) -> Result<(), String> {
    let vertex = |position| point(position).ok().flatten().unwrap_or(Point { x: f64::NAN, y: f64::NAN });
    outline.add_line(parts(positions).map(vertex).collect());
    Ok(())
}

fn add_polygon(rings: &Value, outline: &mut Outline) -> Result<(), String> {
    for (at, ring) in parts(rings).enumerate() {
        let vertex = |position| point(position)?.ok_or_else(|| "a vertex of its polygon has no coordinates".to_owned());
        outline.add_ring(&parts(ring).map(vertex).collect::<Result<Vec<_>, _>>()?, at > 0);
    }
    Ok(())
}

/// The point at a position, unless a coordinate is missing.
pub(super) fn point(position: &Value) -> Result<Option<Point>, String> {
    let coordinate = |value: &Value| match value {
        Value::Null => Ok(None),
        Value::String(text) if ["", "NaN"].contains(&text.trim()) => Ok(None),
        _ => (value.as_f64().or_else(|| Some(spelling(value.as_str()?.trim())?.value())).map(Some))
            .ok_or_else(|| format!("the coordinate {} is not a number", quoted(&value.to_string()))),
    };
    Ok(coordinate(&position[0])?.zip(coordinate(&position[1])?).map(|(x, y)| Point { x, y }))
}
