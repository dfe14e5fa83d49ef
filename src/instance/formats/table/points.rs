//! Tables with a row for each place.

use std::collections::HashSet;

use super::super::Role;
use super::super::draft::{Draft, Space};
use super::super::ids::IdIndex;
use super::super::message::{InputError, Notes, Result, counted, quoted};
use super::super::number::Quantity;
use super::super::spec::Part;
use super::frame::counts_up;
use super::names::Fit;
use super::roles::Choice;
use super::{At, Origin, Table};
use crate::instance::Point;

/// The columns that place a row. Points on a line have no `y`.
#[derive(Clone, Copy)]
pub(super) struct Axes {
    pub space: Space,
    x: At,
    y: Option<At>,
}

impl Axes {
    pub fn columns(self) -> [Option<At>; 2] {
        [Some(self.x), self.y]
    }
}

/// The column that names the rows.
#[derive(Clone, Copy)]
struct IdColumn {
    at: At,
    /// Whether it is meant as an id. A column of names may well repeat one.
    is_key: bool,
}

pub(super) fn read(table: &Table, notes: &mut Notes) -> Result<Draft> {
    let axes = axes(table)?.ok_or_else(|| no_coordinates(table))?;
    let mut weight =
        if table.part == Part::Main && table.spec.weights.is_none() { table.role(Role::Weight)? } else { None };
    if table.frame.header.is_none()
        && table.part == Part::Main
        && table.choice(Role::Weight)? == Choice::Unsaid
        && !table.is_chosen(&[Role::X, Role::Lat])?
    {
        weight = table.filled().find(|&at| Some(at) > axes.y && table.columns[at].is_numeric());
    }
    let id = id_column(table, &[Some(axes.x), axes.y, weight])?;
    let id_at = id.map(|id| id.at);

    let mut points = coordinates(table, axes, id_at, notes)?;
    let (mut weights, mut ids) = (table.numbers(Quantity::Weight), Vec::new());
    table.each_row(|row| {
        ids.extend(id_at.map(|at| (row.line, row.cell(at).to_owned())));
        weight.map_or(Ok(()), |at| table.push(row, at, &mut weights))
    })?;
    let mut weights = table.finish(weights, weight, table.evidence(&[id_at]), notes)?;
    let ids = match id {
        Some(IdColumn { at, is_key: true }) => Some(keys(table, at, ids, &mut points, &mut weights, notes)?),
        Some(IdColumn { at, .. }) => Some(distinct_names(table, at, ids, notes)),
        None => None,
    };

    let wants_weight = weight.is_none() && table.part == Part::Main && table.spec.weights.is_none();
    table.mention_unused(&[id_at, Some(axes.x), axes.y, weight], wants_weight, notes);
    if axes.y.is_none() {
        notes.warn("there is no y column, so the points lie on a line");
    } else if axes.space == Space::Plane && !table.is_chosen(&[Role::X])? && resemble_degrees(&points) {
        let (lon, lat) = (
            table.setting(Role::Lon, &table.title(axes.x)),
            table.setting(Role::Lat, &table.title(axes.y.unwrap_or(0))),
        );
        notes.note(format!("x and y are taken as planar; if they are degrees, pass {lon} {lat}"));
    }
    let (x, y) = if axes.space == Space::Globe { ("lon", "lat") } else { ("x", "y") };
    let layout = match table.origin {
        Origin::Features(_) => table.describe("GeoJSON points", &[("id", id_at)]),
        _ => table.describe("points", &[("id", id_at), (x, Some(axes.x)), (y, axes.y)]),
    };
    let weights = weight.map(|at| (weights, format!("column {}", table.title(at))));
    Ok(Draft { client_ids: ids, weights, ..Draft::points(points, axes.space, layout) })
}

/// The coordinate columns, if the table has any.
pub(super) fn axes(table: &Table) -> Result<Option<Axes>> {
    if let Origin::Features(space) = *table.origin {
        return Ok(Some(Axes { space, x: 0, y: Some(1) }));
    }
    let (chose_plane, chose_globe) = (table.is_chosen(&[Role::X, Role::Y])?, table.is_chosen(&[Role::Lat, Role::Lon])?);
    if chose_plane && chose_globe {
        return Err(InputError::new("`--column` names both x or y, and lat or lon; keep one pair"));
    }
    if table.frame.header.is_none() && !chose_plane && !chose_globe {
        return Ok(axes_by_position(table));
    }
    let pair =
        |skip: bool, x, y| if skip { Ok((None, None)) } else { Ok::<_, InputError>((table.role(x)?, table.role(y)?)) };
    match (pair(chose_globe, Role::X, Role::Y)?, pair(chose_plane, Role::Lon, Role::Lat)?) {
        ((Some(x), Some(_)), (Some(_), Some(lat))) => {
            let (plane, globe) = (table.setting(Role::X, &table.title(x)), table.setting(Role::Lat, &table.title(lat)));
            Err(InputError::new(format!("the places could be x and y ({plane}), or latitude and longitude ({globe})")))
        }
        ((Some(x), y @ Some(_)), _) => Ok(Some(Axes { space: Space::Plane, x, y })),
        (_, (Some(x), y @ Some(_))) => Ok(Some(Axes { space: Space::Globe, x, y })),
        ((Some(x), None), (None, None)) => {
            let has_role =
                |at: At| [Role::Id, Role::Weight].iter().any(|&role| table.columns[at].words.fit(role).is_some());
            let is_alone = table.filled().all(|at| at == x || has_role(at));
            Ok((is_alone || table.choice(Role::Y)? == Choice::NoColumn).then_some(Axes {
                space: Space::Plane,
                x,
                y: None,
            }))
        }
        _ => Ok(None),
    }
}

/// Without a header the columns are `[id] x y [weight]`.
fn axes_by_position(table: &Table) -> Option<Axes> {
    let mut numeric = table.filled().filter(|&at| table.columns[at].is_numeric()).peekable();
    let count = numeric.clone().count();
    numeric.next_if(|&at| {
        table.filled().next() == Some(at) && (count > 3 || count == 3 && counts_up(table.sample(at), 1))
    });
    Some(Axes { space: Space::Plane, x: numeric.next()?, y: numeric.next() })
}

fn no_coordinates(table: &Table) -> InputError {
    let (columns, x, y) = (table.titles(0..table.columns.len()), table.flag(Role::X), table.flag(Role::Y));
    InputError::new(format!(
        "no two of the columns {columns} are named as coordinates: pass `{x}=NAME {y}=NAME`, or `lat` and `lon`"
    ))
}

/// Every row's point.
pub(super) fn coordinates(table: &Table, axes: Axes, id: Option<At>, notes: &mut Notes) -> Result<Vec<Point>> {
    let (mut xs, mut ys) = match axes.space {
        Space::Globe => (table.numbers(Quantity::Longitude), table.numbers(Quantity::Latitude)),
        _ => (table.numbers(Quantity::Coordinate), table.numbers(Quantity::Coordinate)),
    };
    table.each_row(|row| {
        axes.y.map_or(Ok(()), |y| table.push(row, y, &mut ys))?;
        table.push(row, axes.x, &mut xs)
    })?;
    let evidence = table.evidence(&[id]).and(xs.evidence()).and(ys.evidence());
    let (xs, ys) = (table.finish(xs, Some(axes.x), evidence, notes)?, table.finish(ys, axes.y, evidence, notes)?);
    Ok(xs.into_iter().zip(ys.into_iter().chain(std::iter::repeat(0.0))).map(|(x, y)| Point { x, y }).collect())
}

/// Whether points lie as a region does in degrees: in range, and close together far from the origin.
fn resemble_degrees(points: &[Point]) -> bool {
    let in_range = points.iter().all(|point| point.x.abs() <= 180.0 && (10.0..=90.0).contains(&point.y.abs()));
    in_range
        && points.iter().any(|point| (point.y * 100.0).fract() != 0.0)
        && points.iter().all(|point| (point.y - points[0].y).abs() < 30.0)
}

/// A column called `id`; else the first of the likely ones that tells all rows apart; else a
/// column of names that nearly does.
fn id_column(table: &Table, used: &[Option<At>]) -> Result<Option<IdColumn>> {
    match table.choice(Role::Id)? {
        Choice::Column(at) => return Ok(Some(IdColumn { at, is_key: true })),
        Choice::NoColumn => return Ok(None),
        Choice::Unsaid => {}
    }
    let is_free = |at: &At| !used.contains(&Some(*at)) && !table.columns[*at].is_empty();
    let mut named: Vec<_> = table.candidates(Role::Id).into_iter().filter(|(_, at)| is_free(at)).collect();
    // `store_id` is a better id than `city`, and `name` than the row numbers in `OBJECTID`.
    named.sort_by_key(|&(fit, at)| {
        (fit != Fit::Sure, !table.columns[at].words.has("id"), !table.columns[at].words.is("name"), fit)
    });
    if let Some(&(Fit::Sure, at)) = named.first() {
        return Ok(Some(IdColumn { at, is_key: true }));
    }
    let first = table.filled().next().filter(|&at| table.columns[at].name.is_empty());
    let texts = table.filled().filter(|&at| table.columns[at].is_text());
    let is_distinct = |&at: &At| {
        let mut seen = HashSet::new();
        table.frame.body.preview().all(|(_, row)| !row.cell(at).is_empty() && seen.insert(row.cell(at).to_owned()))
    };
    let distinct = named.iter().map(|&(_, at)| at).chain(texts).chain(first).filter(is_free).find(is_distinct);
    let names =
        || named.iter().map(|&(_, at)| at).find(|&at| table.columns[at].is_text() || table.columns[at].words.has("id"));
    Ok(distinct
        .or_else(names)
        .map(|at| IdColumn { at, is_key: table.columns[at].words.has("id") && distinct.is_none() }))
}

/// The ids. A row that repeats another in full is dropped, and any other repeat is an error.
fn keys(
    table: &Table,
    at: At,
    rows: Vec<(usize, String)>,
    points: &mut Vec<Point>,
    weights: &mut Vec<f64>,
    notes: &mut Notes,
) -> Result<Vec<String>> {
    let (mut index, mut kept, mut repeats) = (IdIndex::default(), Vec::new(), Vec::new());
    for (row, (line, id)) in rows.iter().enumerate() {
        let error = |cause: String| {
            let advice = table.setting(Role::Id, "none");
            InputError::at(
                table.cell_place(*line, at),
                format!("{cause}; correct it, or number the rows with {advice}"),
            )
        };
        if id.is_empty() {
            return Err(error("the id is missing".to_owned()));
        }
        match kept.get(index.add(id)) {
            None => kept.push(row),
            Some(&first) if points[first] == points[row] && weights.get(first) == weights.get(row) => {
                repeats.push(*line)
            }
            Some(&first) => {
                return Err(error(format!(
                    "the id {} has other values at {}",
                    quoted(id),
                    table.row_place(rows[first].0)
                )));
            }
        }
    }
    if let Some(&first) = repeats.first() {
        notes.warn(format!(
            "{} that repeat an earlier one, from {}, count only once",
            counted(repeats.len(), "row"),
            table.row_place(first)
        ));
        *points = kept.iter().map(|&row| points[row]).collect();
        *weights = kept.iter().filter_map(|&row| weights.get(row).copied()).collect();
    }
    Ok(index.into_ids())
}

/// The names, with a number after each repeat, and the row's number for a missing one.
fn distinct_names(table: &Table, at: At, rows: Vec<(usize, String)>, notes: &mut Notes) -> Vec<String> {
    let (mut index, mut renamed) = (IdIndex::default(), Vec::new());
    for (row, (line, name)) in rows.into_iter().enumerate() {
        let mut id = if name.is_empty() { (row + 1).to_string() } else { name.clone() };
        while index.add(&id) < row {
            id = format!("{id} ({})", row + 1);
        }
        if id != name {
            renamed.push((line, id));
        }
    }
    if let Some((line, id)) = renamed.first() {
        let (place, count) = (table.cell_place(*line, at), counted(renamed.len(), "name"));
        notes.warn(format!(
            "{place}: each row is a place of its own, so {count} repeated or missing got the row's number, as {}",
            quoted(id)
        ));
    }
    index.into_ids()
}
