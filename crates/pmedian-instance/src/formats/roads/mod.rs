//! A network as its files give it, and the two ways in which it becomes an instance: `--format edges`, where clients
//! and sites are its nodes, and `--network`, where they are points beside its roads.

mod as_nodes;
mod as_points;
mod cut_off;
mod snap;

use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::InputSpec;
use super::draft::Located;
use super::geography::{Shape, Stated, System};
use super::ids::IdIndex;
use super::message::{InputError, Notes, Result, counted};
use crate::metric::squared_distance;
use crate::{Edge, Point};

/// Which way a road may be travelled, with respect to the order of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Both,
    Forward,
    Backward,
}

impl Way {
    pub fn arcs(self, edge: Edge) -> impl Iterator<Item = Edge> {
        let back = Edge { from: edge.to, to: edge.from, ..edge };
        [(self != Self::Backward).then_some(edge), (self != Self::Forward).then_some(back)].into_iter().flatten()
    }
}

/// The geometry of each row of a table, and what its file says of the coordinates.
pub(super) struct Lines {
    pub shapes: Vec<Shape>,
    pub stated: Stated,
    /// The position of the column that holds the costs unless the user says otherwise. Without one, they are lengths.
    pub cost_column: Option<usize>,
}

pub(super) struct Roads {
    /// The nodes' ids. It is empty if the roads are lines.
    pub ids: IdIndex,
    /// Where each node is, if that is known.
    pub located: Option<Located>,
    /// Each leads one way.
    arcs: Vec<Edge>,
    /// For each node with an id, whether paths may only begin and end there.
    is_zone: Vec<bool>,
    /// The format and the columns, for the summary.
    layout: String,
}

impl Roads {
    /// The nodes whose ids are the numbers up to `zones` are zones.
    pub fn of_edges(ids: IdIndex, arcs: Vec<Edge>, zones: usize, layout: String) -> Self {
        let is_zone = (0..ids.len()).map(|node| zones > 0 && ids.id(node).parse().is_ok_and(|id: usize| id <= zones));
        Self { is_zone: is_zone.collect(), ids, located: None, arcs, layout }
    }

    /// Each vertex is a node, and lines join wherever they have equal vertices. A line's cost, if `costs` gives one, is
    /// divided among its segments in proportion to their lengths.
    pub fn of_lines(
        lines: Lines,
        costs: Option<Vec<f64>>,
        ways: &[Way],
        layout: String,
        spec: &InputSpec,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (mut nodes, mut points) = (HashMap::<[u64; 2], usize, RandomState>::default(), Vec::new());
        let (mut segments, mut skipped) = (Vec::new(), 0);
        for (row, shape) in lines.shapes.iter().enumerate() {
            let Shape::Lines(parts) = shape else {
                skipped += usize::from(*shape != Shape::Empty);
                continue;
            };
            if parts.iter().flatten().any(|point| !(point.x + point.y).is_finite()) {
                return Err(InputError::at(format_args!("feature {}", row + 1), "a vertex has no coordinates"));
            }
            for part in parts {
                let mut node = |point: &Point| {
                    // Adding 0 makes a negative zero positive.
                    *nodes.entry([point.x, point.y].map(|it| (it + 0.0).to_bits())).or_insert_with(|| {
                        points.push(*point);
                        points.len() - 1
                    })
                };
                let path: Vec<usize> = part.iter().map(&mut node).collect();
                segments.extend(path.windows(2).map(|ends| (row, ends[0], ends[1])));
            }
        }
        if skipped > 0 {
            notes.note(format!("{} left out, since only lines are roads", counted(skipped, "feature")));
        }
        let system = System::settle(lines.stated, &points, spec, notes)?;
        let metric = system.space.metric(None)?;
        let length =
            |a: usize, b: usize| metric.cost(squared_distance(&metric.embed(points[a]), &metric.embed(points[b])));
        let mut totals = vec![0.0; lines.shapes.len()];
        segments.iter().for_each(|&(row, from, to)| totals[row] += length(from, to));
        let arcs = |&(row, from, to): &(usize, usize, usize)| {
            let length = length(from, to);
            let cost =
                costs.as_ref().filter(|_| length > 0.0).map_or(length, |costs| costs[row] * (length / totals[row]));
            ways[row].arcs(Edge { from, to, cost })
        };
        let arcs = segments.iter().flat_map(arcs).collect();
        Ok(Self {
            ids: IdIndex::default(),
            located: Some(Located { points, system }),
            arcs,
            is_zone: Vec::new(),
            layout,
        })
    }

    /// The pairs of nodes that an arc joins in either direction, each once and with the lesser node first.
    fn segments(&self) -> Vec<[usize; 2]> {
        let ends = self.arcs.iter().map(|arc| [arc.from.min(arc.to), arc.from.max(arc.to)]);
        let mut segments: Vec<_> = ends.filter(|ends| ends[0] != ends[1]).collect();
        segments.sort_unstable();
        segments.dedup();
        segments
    }

    /// The segments as a map draws them. There are none if the nodes have no coordinates.
    fn drawn(&self) -> Vec<[Point; 2]> {
        let Some(Located { points, .. }) = &self.located else { return Vec::new() };
        self.segments().into_iter().map(|ends| ends.map(|node| points[node])).collect()
    }
}
