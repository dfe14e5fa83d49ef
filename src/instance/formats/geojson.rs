//! GeoJSON points, as a table of their coordinates and properties.

use serde_json::{Deserializer, Value};

use super::Decimal;
use super::draft::Space;
use super::ids::IdIndex;
use super::limits::check_cells;
use super::message::{InputError, Result};
use super::table::{Grid, Origin};

/// The coordinate systems, as `crs` names them, that are degrees of longitude and latitude.
const IN_DEGREES: [&str; 8] = ["CRS84", "CRS83", "4326", "4269", "4258", "4283", "4674", "7844"];

/// Reads a `FeatureCollection`, or features in an array or one after another.
pub(super) fn read(text: &str) -> Result<Grid> {
    let documents: Vec<Value> =
        Deserializer::from_str(text).into_iter().collect::<serde_json::Result<_>>().map_err(|error| {
            let place = format!("line {}, column {}", error.line(), error.column());
            let message = error.to_string();
            let cause = message.rsplit_once(" at line").map_or(message.as_str(), |(cause, _)| cause);
            InputError::at(
                place,
                if error.is_eof() {
                    "the JSON stops short; is the file truncated?".to_owned()
                } else {
                    format!("this is not valid JSON: {cause}")
                },
            )
        })?;
    let features: Vec<&Value> = documents.iter().flat_map(members).collect();
    if features.is_empty() {
        return Err(InputError::new("there are no features"));
    }
    let crs = documents[0]["crs"]["properties"]["name"].as_str();
    let in_degrees = crs.is_none_or(|name| IN_DEGREES.iter().any(|code| name.to_ascii_uppercase().ends_with(code)));
    let (space, axes) = if in_degrees { (Space::Globe, ["longitude", "latitude"]) } else { (Space::Plane, ["x", "y"]) };

    let properties = |feature: &'_ Value| {
        feature["properties"].as_object().into_iter().flatten().map(|(key, _)| key.clone()).collect::<Vec<_>>()
    };
    let mut keys = IdIndex::default();
    features.iter().flat_map(|feature| properties(feature)).for_each(|key| _ = keys.add(&key));
    let keys = keys.into_ids();
    check_cells(features.len(), keys.len())?;
    let has_own_id =
        !keys.iter().any(|key| key.eq_ignore_ascii_case("id")) && features.iter().any(|f| !f["id"].is_null());

    let mut grid = Grid { text: String::new(), origin: Origin::Features(space), decimal: Some(Decimal::Point) };
    grid.push_row(axes.into_iter().chain(keys.iter().map(String::as_str)).chain(has_own_id.then_some("id")));
    for (feature, number) in features.iter().zip(1..) {
        let position = position(feature).map_err(|cause| InputError::at(format_args!("feature {number}"), cause))?;
        let values = keys.iter().map(|key| &feature["properties"][key]).chain(has_own_id.then(|| &feature["id"]));
        grid.push_row(position.into_iter().chain(values).map(|value| match value {
            Value::Null => String::new(),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        }));
    }
    Ok(grid)
}

fn members(document: &Value) -> &[Value] {
    document["features"].as_array().or(document.as_array()).map_or(std::slice::from_ref(document), Vec::as_slice)
}

fn position(feature: &Value) -> std::result::Result<[&Value; 2], String> {
    let geometry = feature.get("geometry").unwrap_or(feature);
    let coordinates = &geometry["coordinates"];
    let point = match geometry["type"].as_str().map(|kind| kind.trim().to_ascii_lowercase()).as_deref() {
        Some("point") => coordinates,
        Some("multipoint") if coordinates[1].is_null() => &coordinates[0],
        Some("feature") | None => return Err("it has no geometry; a GeoJSON point is needed".to_owned()),
        Some(_) => return Err(format!("it is a {}, and only points can be read; export centroids", geometry["type"])),
    };
    if point[0].is_null() || point[1].is_null() {
        Err("its point has no coordinates".to_owned())
    } else {
        Ok([&point[0], &point[1]])
    }
}
