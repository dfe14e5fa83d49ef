//! Tables with a row for each road: by the ids of its ends, or as a line.

use std::collections::HashMap;

use super::cells::is_missing;
use super::one_way;
use super::roles::Choice;
use super::{At, Grid, Table};
use crate::Edge;
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::geography::{Crs, Shape, Stated};
use crate::formats::ids::IdIndex;
use crate::formats::message::{InputError, Notes, Result, counted, quoted};
use crate::formats::number::Quantity;
use crate::formats::roads::{Lines, Roads, Way};
use crate::formats::spec::Part;
use crate::formats::{InputSpec, Role};

/// Reads the main file under `--format edges`, or the file of `--network`.
pub(in crate::formats) fn read_roads(mut grid: Grid, spec: &InputSpec, part: Part, notes: &mut Notes) -> Result<Roads> {
    let lines = grid.lines.take().filter(|_| part == Part::Network && spec.nodes.is_none());
    let table = Table::new(&grid, spec, part, notes)?;
    let lines = match lines {
        None if part == Part::Network && spec.nodes.is_none() => lines_in_a_column(&table)?,
        lines => lines,
    };
    if spec.travel.is_some() && part == Part::Network && lines.as_ref().is_none_or(|it| it.cost_column.is_none()) {
        notes.warn("this is no OpenStreetMap extract, so `--travel` is ignored");
    }
    match lines {
        Some(lines) => from_lines(&table, lines, notes),
        None => from_ends(&table, grid.zones, notes),
    }
}

/// A line's cost is its length, unless the user or the format names a column.
fn from_lines(table: &Table, lines: Lines, notes: &mut Notes) -> Result<Roads> {
    let cost = match table.choice(Role::Cost)? {
        Choice::Column(at) => Some(at),
        Choice::NoColumn => None,
        Choice::Unsaid => lines.cost_column,
    };
    let is_time = |&at: &At| table.columns[at].words.has("time traveltime duration minutes mins seconds cost");
    let other = table.candidates(Role::Cost).into_iter().map(|(_, at)| at).find(is_time);
    if let Some(at) = other.filter(|_| cost.is_none() && table.choice(Role::Cost) == Ok(Choice::Unsaid)) {
        Doubt::new(format!("the roads cost their lengths, and column {} is left unused", table.title(at)))
            .reading("it holds the costs", table.use_as(Role::Cost, at))
            .reading("the lengths are meant", table.setting(Role::Cost, "none"))
            .warn(notes);
    }
    let costs = cost.map(|at| costs(table, at, &[], notes)).transpose()?;
    let (ways, one_way) = one_way::read(table, lines.shapes.len(), Way::Both)?;
    let by = cost.map_or("by their lengths".to_owned(), |at| format!("by column {}", table.title(at)));
    let layout = format!("{}, {one_way}, {by}", counted(lines.shapes.len(), "line"));
    Roads::of_lines(lines, costs, &ways, layout, table.spec, notes)
}

/// The lines of a column of WKT or WKB, if the table has one.
fn lines_in_a_column(table: &Table) -> Result<Option<Lines>> {
    let holds_lines =
        |&at: &At| table.sample(at).any(|cell| matches!(Shape::from_text(cell), Ok((Shape::Lines(_), _))));
    let Some(at) = table.filled().find(holds_lines) else { return Ok(None) };
    let (mut shapes, mut code) = (Vec::new(), None);
    table.each_row(|row| {
        let is_name =
            shapes.is_empty() && table.frame.header.is_none() && row.cell(at).chars().all(char::is_alphabetic);
        let read = if is_name { Ok((Shape::Empty, None)) } else { Shape::from_text(row.cell(at)) };
        let (shape, own_code) = read.map_err(|cause| table.cell_error(row, at, cause))?;
        if own_code.is_some_and(|own| *code.get_or_insert(own) != own) {
            return Err(table.cell_error(row, at, "its SRID is not that of the rows above"));
        }
        shapes.push(shape);
        Ok(())
    })?;
    Ok(Some(Lines {
        shapes,
        cost_column: None,
        stated: code.map_or(Stated::Nothing, |code| Stated::Crs(Crs::from_code(code))),
    }))
}

/// `zones` is set for a TNTP network, and is the number of its first nodes through which no path may pass.
fn from_ends(table: &Table, zones: Option<usize>, notes: &mut Notes) -> Result<Roads> {
    let [from, to] = ends(table)?;
    let cost = cost_column(table, [from, to], zones.is_some())?;
    let (mut ids, mut listed) = (IdIndex::default(), Vec::new());
    table.require_stored(Some(from)).and(table.require_stored(Some(to)))?;
    table.each_row(|row| {
        let mut node = |at: At| match row.cell(at) {
            "" => Err(table.cell_error(row, at, "the node's id is missing")),
            id => Ok(ids.add(id)),
        };
        listed.push(Edge { from: node(from)?, to: node(to)?, cost: 1.0 });
        Ok(())
    })?;
    if let Some(at) = cost {
        listed
            .iter_mut()
            .zip(costs(table, at, &[Some(from), Some(to)], notes)?)
            .for_each(|(edge, cost)| edge.cost = cost);
    }
    if let Some([one, other]) = ids.look_alikes().or_else(|| spelt_twice(&ids)).filter(|ids| !table.spec.keeps(ids[1]))
    {
        Doubt::new(format!("{} and {} are taken for two nodes, since ids are text", quoted(one), quoted(other)))
            .reading("that is meant", Flags::value("keep", other))
            .warn(notes);
    }
    let (ways, one_way) = one_way::read(table, listed.len(), if zones.is_some() { Way::Forward } else { Way::Both })?;
    if !table.spec.symmetric && ways.iter().all(|&way| way == Way::Both) && table.role(Role::Oneway)?.is_none() {
        warn_of_directions(&listed, notes);
    }
    let columns = table.describe("", &[("from", Some(from)), ("to", Some(to)), ("cost", cost)]);
    let each = if cost.is_none() { ", each of cost 1" } else { "" };
    let layout = format!("{}{columns}, {one_way}{each}", counted(listed.len(), "edge"));
    let arcs = listed.into_iter().zip(ways).flat_map(|(edge, way)| way.arcs(edge)).collect();
    Ok(Roads::of_edges(ids, arcs, zones.unwrap_or(0), layout))
}

/// Two ids that spell one number, as `7` and `7.0` do, if there are any.
fn spelt_twice(ids: &IdIndex) -> Option<[&str; 2]> {
    let other = |id: &str| ids.position(id.strip_suffix(".0")?);
    (0..ids.len()).find_map(|at| Some([ids.id(other(ids.id(at))?), ids.id(at)]))
}

/// The columns of the edges' ends. Without a header, they are the first two.
fn ends(table: &Table) -> Result<[At; 2]> {
    let end = |role, other| Ok::<_, InputError>(table.role(role)?.or(table.role(other)?));
    match (end(Role::From, Role::Client)?, end(Role::To, Role::Site)?, &table.filled().collect::<Vec<_>>()[..]) {
        (Some(from), Some(to), _) if from != to => Ok([from, to]),
        (None, None, &[from, to] | &[from, to, _]) if table.frame.header.is_none() => Ok([from, to]),
        (.., columns) => {
            let first = columns
                .windows(2)
                .take(2)
                .map(|two| table.use_as(Role::From, two[0]).and(table.use_as(Role::To, two[1])));
            let advice = if table.part == Part::Main {
                "; a layer of lines is given with --network"
            } else {
                ", and none holds lines"
            };
            let names = table.titles(table.filled());
            Err(Doubt::new(format!("no two of the columns {names} are named as the ends of an edge{advice}"))
                .either(first)
                .into())
        }
    }
}

/// The column that the user named, the one whose name suggests a cost, or else the only one of numbers. With
/// `--column cost=none` there is none, and every edge costs 1.
fn cost_column(table: &Table, ends: [At; 2], is_tntp: bool) -> Result<Option<At>> {
    match table.choice(Role::Cost)? {
        Choice::Column(at) => return Ok(Some(at)),
        Choice::NoColumn => return Ok(None),
        Choice::Unsaid if is_tntp => return Ok(table.filled().find(|&at| table.columns[at].name == "length")),
        Choice::Unsaid => {}
    }
    let one_way = table.role(Role::Oneway)?;
    let is_spare = |&at: &At| {
        let column = &table.columns[at];
        column.is_numeric()
            && !ends.contains(&at)
            && Some(at) != one_way
            && !table.is_row_number(at)
            && !column.words.has("id")
    };
    let spare: Vec<At> = table.filled().filter(is_spare).collect();
    let is_named = |&at: &At| {
        table.columns[at].words.fit(Role::Cost).is_some() || table.columns[at].words.has("length len weight")
    };
    match (&spare.iter().copied().filter(is_named).collect::<Vec<_>>()[..], &spare[..]) {
        (&[at], _) | ([], &[at]) => Ok(Some(at)),
        ([], []) => Err(Doubt::new("no column holds the lengths of the edges")
            .reading("every edge costs 1", table.setting(Role::Cost, "none"))
            .into()),
        ([], several) | (several, _) => Err(table.undecided(Role::Cost, several)),
    }
}

/// The costs in column `at`. The columns `ids` say nothing of the decimal mark.
fn costs(table: &Table, at: At, ids: &[Option<At>], notes: &mut Notes) -> Result<Vec<f64>> {
    let mut costs = table.numbers(Quantity::Cost);
    table.each_row(|row| match row.cell(at) {
        cell if is_missing(cell) => {
            Err(table.cell_error(row, at, "the cost is missing; leave out a road that is closed"))
        }
        _ => table.push(row, at, &mut costs),
    })?;
    table.finish(costs, Some(at), table.evidence(ids), notes)
}

/// Warns if many edges are listed in both directions, and others are not or cost more one way: the table then seems to
/// list each direction that may be used.
fn warn_of_directions(listed: &[Edge], notes: &mut Notes) {
    let mut least: HashMap<(usize, usize), f64, foldhash::fast::RandomState> = HashMap::default();
    for edge in listed.iter().filter(|edge| edge.from != edge.to) {
        least.entry((edge.from, edge.to)).and_modify(|cost| *cost = cost.min(edge.cost)).or_insert(edge.cost);
    }
    let back = |&(from, to): &(usize, usize)| least.get(&(to, from));
    let both_ways = least.keys().filter_map(back).count();
    let uneven = least.iter().filter(|&(ends, cost)| back(ends) != Some(cost)).count();
    if uneven > 0 && 10 * both_ways >= least.len() {
        Doubt::new(format!(
            "every edge is taken as two-way, although {both_ways} of the {} are listed in both directions, and {uneven} \
             have no way back at the same cost",
            least.len()
        ))
        .reading("each leads one way", Flags::switch("directed"))
        .reading("all are two-way", Flags::switch("symmetric"))
        .warn(notes);
    }
}
