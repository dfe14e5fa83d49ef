//! The columns that place a table's rows, and the points in them.

use super::cells::{counts_up, is_missing, value};
use super::records::Record;
use super::roles::Choice;
use super::{At, Origin, Table};
use crate::Point;
use crate::formats::Role;
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::geography::{Crs, Shape, Space, Stated, System, is_geometry};
use crate::formats::message::{InputError, Notes, Result};
use crate::formats::number::{Quantity, UNSAVED_FORMULA, is_number};
use crate::formats::spec::Part;

/// The columns that place a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Axes {
    /// Points on a line have no y.
    Plane(At, Option<At>),
    /// Longitude and latitude.
    Globe(At, At),
    /// WKT, or WKB in hexadecimal.
    Geometry(At),
}

impl Axes {
    pub fn columns(self) -> [Option<At>; 2] {
        match self {
            Self::Plane(x, y) => [Some(x), y],
            Self::Globe(x, y) => [Some(x), Some(y)],
            Self::Geometry(at) => [Some(at), None],
        }
    }
}

/// The coordinate columns, if the table has any.
pub(super) fn axes(table: &Table) -> Result<Option<Axes>> {
    if let Origin::Features(_, system) = table.origin {
        return Ok(Some(if system.space == Space::Globe { Axes::Globe(0, 1) } else { Axes::Plane(0, Some(1)) }));
    }
    if let Choice::Column(at) = table.choice(Role::Geometry)? {
        return Ok(Some(Axes::Geometry(at)));
    }
    let (chose_plane, chose_globe) = (table.is_chosen(&[Role::X, Role::Y])?, table.is_chosen(&[Role::Lat, Role::Lon])?);
    if chose_plane && chose_globe {
        return Err(InputError::new("`--column` names both x or y, and lat or lon; keep one pair"));
    }
    if table.frame.header.is_none() && !chose_plane && !chose_globe {
        return Ok(geometry_column(table)?.or_else(|| axes_by_position(table)));
    }
    let pair =
        |skip: bool, x, y| if skip { Ok((None, None)) } else { Ok::<_, InputError>((table.role(x)?, table.role(y)?)) };
    match (pair(chose_globe, Role::X, Role::Y)?, pair(chose_plane, Role::Lon, Role::Lat)?) {
        ((Some(x), Some(_)), (Some(_), Some(lat))) => Err(Doubt::new("there are two pairs of coordinates")
            .reading("the places are at x and y", table.use_as(Role::X, x))
            .reading("they are at the latitudes and longitudes", table.use_as(Role::Lat, lat))
            .into()),
        ((Some(x), y @ Some(_)), _) => Ok(Some(Axes::Plane(x, y))),
        (_, (Some(x), Some(y))) => Ok(Some(Axes::Globe(x, y))),
        ((Some(x), None), (None, None)) if geometry_columns(table).is_empty() => {
            let has_role =
                |at: At| [Role::Id, Role::Weight].iter().any(|&role| table.columns[at].words.fit(role).is_some());
            let is_alone = table.filled().all(|at| at == x || has_role(at));
            Ok((is_alone || table.choice(Role::Y)? == Choice::NoColumn).then_some(Axes::Plane(x, None)))
        }
        _ => geometry_column(table),
    }
}

/// The columns whose first cells are mostly geometries.
pub(super) fn geometry_columns(table: &Table) -> Vec<At> {
    let holds_geometries = |&at: &At| {
        let cells = table.sample(at).filter(|cell| !is_missing(cell));
        table.columns[at].texts > 0 && 2 * cells.clone().filter(|cell| is_geometry(cell)).count() > cells.count()
    };
    let is_allowed = table.choice(Role::Geometry) != Ok(Choice::NoColumn);
    table.filled().filter(|at| is_allowed && holds_geometries(at)).collect()
}

fn geometry_column(table: &Table) -> Result<Option<Axes>> {
    match &geometry_columns(table)[..] {
        several @ [_, _, ..] => Err(table.undecided(Role::Geometry, several)),
        one => Ok(one.first().copied().map(Axes::Geometry)),
    }
}

/// Without a header the columns are `[id] x y [weight]`.
fn axes_by_position(table: &Table) -> Option<Axes> {
    let mut numeric = table.filled().filter(|&at| table.columns[at].is_numeric()).peekable();
    let count = numeric.clone().count();
    numeric.next_if(|&at| {
        table.filled().next() == Some(at) && (count > 3 || count == 3 && counts_up(table.sample(at), 1))
    });
    Some(Axes::Plane(numeric.next()?, numeric.next()))
}

/// Adds the readings in which two of the numeric columns are coordinates.
pub(super) fn offer_axes(table: &Table, doubt: Doubt) -> Doubt {
    let is_free = |&at: &At| {
        let words = &table.columns[at].words;
        let has_role = words.suggests_id() || words.suggests_weight() || words.fit(Role::Weight).is_some();
        table.columns[at].is_numeric() && !has_role && !table.is_row_number(at)
    };
    let free: Vec<_> = table.filled().filter(is_free).collect();
    let free = if free.len() > 2 && counts_up(table.sample(free[0]), 2) { &free[1..] } else { &free[..] };
    let &[one, other, ..] = free else { return doubt };
    let within = |at: At, most: f64| table.sample(at).filter_map(value).all(|value| value.abs() <= most);
    let on_globe =
        [(one, other), (other, one)].into_iter().filter(|&(lat, lon)| within(lat, 90.0) && within(lon, 180.0));
    doubt
        .readings(
            "the rows are points on a plane",
            table.frame.header.is_some().then(|| table.use_as(Role::X, one).and(table.use_as(Role::Y, other))),
        )
        .readings(
            "the rows are points in degrees",
            on_globe.map(|(lat, lon)| table.use_as(Role::Lat, lat).and(table.use_as(Role::Lon, lon))),
        )
}

/// Every row's point, which is NaN for a row without coordinates under `--drop-lost`.
pub(super) fn read(table: &Table, axes: Axes, id: Option<At>, notes: &mut Notes) -> Result<(Vec<Point>, System)> {
    let chosen = System::chosen(table.spec)?;
    let (system, x, y) = match (axes, table.origin) {
        (Axes::Geometry(at), _) => return geometries(table, at, notes),
        (_, Origin::Features(_, system)) => (system.clone(), 0, Some(1)),
        (Axes::Globe(x, y), _) => (chosen.filter(|it| it.space == Space::Globe).unwrap_or(System::GLOBE), x, Some(y)),
        (Axes::Plane(x, y), _) => (chosen.unwrap_or(System::PLANE), x, y),
    };
    let quantities = match system.space {
        Space::Globe => [Quantity::Longitude, Quantity::Latitude],
        _ => [Quantity::Coordinate; 2],
    };
    let [mut xs, mut ys] = quantities.map(|quantity| table.numbers(quantity));
    table.each_row(|row| {
        let cells = [row.cell(x), row.cell(y.unwrap_or(x))];
        if let Some(axis) = missing_axis(cells, system.space) {
            let cause = match table.origin {
                Origin::Features(..) => "it has no coordinates".to_owned(),
                _ => quantities[axis].complaint(cells[axis]),
            };
            allow_lost(table, row, [x, y.unwrap_or(x)][axis], &cause)?;
            xs.push_missing();
            ys.push_missing();
            return Ok(());
        }
        match y {
            Some(y) => table.push(row, y, &mut ys)?,
            None => ys.push("0", row.line).map_err(InputError::new)?,
        }
        table.push(row, x, &mut xs)
    })?;
    let evidence = table.evidence(&[id]).and(xs.evidence()).and(ys.evidence());
    let (xs, ys) = (table.finish(xs, Some(x), evidence, notes)?, table.finish(ys, y, evidence, notes)?);
    Ok((xs.into_iter().zip(ys).map(|(x, y)| Point { x, y }).collect(), system))
}

/// The coordinate that shows a row to have no place: a missing one, or the first of two that are both words or both a
/// marker such as -999.
#[inline]
fn missing_axis(cells: [&str; 2], space: Space) -> Option<usize> {
    let [x, y] = cells;
    if x != y && x.ends_with(|c: char| c.is_ascii_digit()) && y.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let is_word = |cell: &str| !is_number(cell) && !cell.contains(char::is_numeric) && cell != UNSAVED_FORMULA;
    let is_marker = x == y && space == Space::Globe && value(x).is_some_and(|degrees| degrees.abs() > 360.0);
    cells.iter().position(|cell| is_missing(cell)).or((is_word(x) && is_word(y) || is_marker).then_some(0))
}

fn allow_lost(table: &Table, row: &Record, at: At, cause: &str) -> Result<()> {
    if table.part == Part::Nodes {
        return Err(table.cell_error(row, at, cause));
    }
    if table.spec.drop_lost {
        return Ok(());
    }
    let doubt = Doubt::new(cause).at(table.cell_place(row.line, at));
    Err(doubt.reading("the places without coordinates are to be left out", Flags::switch("drop-lost")).into())
}

fn geometries(table: &Table, at: At, notes: &mut Notes) -> Result<(Vec<Point>, System)> {
    let (mut shapes, mut code) = (Vec::new(), None);
    table.each_row(|row| {
        let read = if is_missing(row.cell(at)) { Ok((Shape::Empty, None)) } else { Shape::from_text(row.cell(at)) };
        let (shape, own_code) = read.map_err(|cause| table.cell_error(row, at, cause))?;
        match (&shape, own_code) {
            (Shape::Empty, _) => allow_lost(table, row, at, "the coordinates are missing")?,
            (Shape::Lines(_) | Shape::Other, _) => return Err(table.cell_error(row, at, Shape::NO_POINT)),
            (_, Some(own)) if *code.get_or_insert(own) != own => {
                return Err(table.cell_error(row, at, "its SRID is not that of the rows above"));
            }
            _ => {}
        }
        shapes.push(shape);
        Ok(())
    })?;
    let points = |space| shapes.iter().map(|shape| shape.point(space)).collect::<Vec<_>>();
    let stated = code.map_or(Stated::Nothing, |code| Stated::Crs(Crs::from_code(code)));
    let system = System::settle(stated, &points(Space::Plane), table.spec, notes)?;
    if shapes.iter().any(|shape| matches!(shape, Shape::Area(..))) {
        notes.note("each polygon stands at its centre of area");
    }
    Ok((points(system.space), system))
}
