//! The `--nodes` table, which says where the nodes of an edge table are.

use std::cmp::Reverse;

use super::coordinates::{self, Axes};
use super::roles::Choice;
use super::{At, Grid, Origin, Table};
use crate::Point;
use crate::formats::doubt::Doubt;
use crate::formats::draft::Located;
use crate::formats::geography::{Space, degrees_or_planar, resemble_degrees};
use crate::formats::ids::IdIndex;
use crate::formats::message::{InputError, Notes, Result, counted, quoted, some_of};
use crate::formats::spec::Part;
use crate::formats::{InputSpec, Role};

/// The point of each of `nodes`. Without a header, the columns are the id, x and y.
pub(in crate::formats) fn read_nodes(
    grid: &Grid,
    spec: &InputSpec,
    nodes: &IdIndex,
    notes: &mut Notes,
) -> Result<Located> {
    let table = &Table::new(grid, spec, Part::Nodes, notes)?;
    let is_bare = table.frame.header.is_none() && !table.is_chosen(&[Role::X, Role::Lat, Role::Geometry])?;
    let axes = match table.filled().collect::<Vec<_>>()[..] {
        [_, x, y, ..] if is_bare => Some(Axes::Plane(x, Some(y))),
        _ => coordinates::axes(table)?.filter(|axes| !matches!(axes, Axes::Plane(_, None))),
    };
    let axes = axes.ok_or_else(|| coordinates::offer_axes(table, Doubt::new("no columns are named as coordinates")))?;
    let found = |&at: &At| {
        (table.is_row_number(at), Reverse(table.sample(at).filter(|id| nodes.position(id).is_some()).count()))
    };
    let id = match table.choice(Role::Id)? {
        Choice::Column(at) => Some(at),
        _ => table.filled().filter(|&at| !axes.columns().contains(&Some(at))).min_by_key(found),
    };
    let id = id.ok_or_else(|| InputError::new("no column holds the ids of the nodes"))?;
    let (listed, system) = coordinates::read(table, axes, Some(id), notes)?;
    let (mut points, mut listed_points, mut unused) = (vec![None::<Point>; nodes.len()], listed.iter(), 0);
    table.each_row(|row| {
        match (nodes.position(row.cell(id)), listed_points.next()) {
            (Some(node), Some(&point)) if *points[node].get_or_insert(point) != point => {
                return Err(table.cell_error(row, id, format!("{} is at another point above", quoted(row.cell(id)))));
            }
            (node, _) => unused += usize::from(node.is_none()),
        }
        Ok(())
    })?;
    let Some(placed) = points.iter().copied().collect::<Option<Vec<Point>>>() else {
        let missing = some_of((0..nodes.len()).filter(|&node| points[node].is_none()).map(|node| nodes.id(node)));
        let first = table.frame.sample[0].cell(id);
        let spelling = nodes.similar(first).filter(|&known| known != first);
        let advice = spelling.map(|known| format!("; ids are text, so {} is not {}", quoted(first), quoted(known)));
        return Err(InputError::new(format!(
            "column {} lacks the nodes {missing}{}",
            table.title(id),
            advice.unwrap_or_default()
        )));
    };
    if unused > 0 {
        notes.note(format!("{} on no edge left out", counted(unused, "node")));
    }
    // Under `--format edges` the points are only drawn, so their units change no cost.
    let is_settled = spec.crs.is_some() || spec.network.is_none() || matches!(table.origin, Origin::Features(..));
    if !is_settled && system.space == Space::Plane && resemble_degrees(&placed) {
        degrees_or_planar("x and y are taken as planar, although they look like degrees").warn(notes);
    }
    Ok(Located { points: placed, system })
}
