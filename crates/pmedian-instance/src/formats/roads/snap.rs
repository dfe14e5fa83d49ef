//! Joins points to their nearest roads, and divides the roads there.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::metric::{Embedded, squared_distance};
use crate::{Edge, Metric, Point};

/// Where a point joins the roads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Foot {
    /// The nodes of the segment, the lesser first.
    ends: [usize; 2],
    /// How far along the segment, from 0 to 1.
    share: f64,
    /// How far the point is from there.
    pub distance: f64,
}

/// An index of straight segments. On the globe, a segment is the chord between its ends.
pub(super) struct Segments {
    metric: Metric,
    tree: RTree<GeomWithData<Line<Embedded>, [usize; 2]>>,
}

impl Segments {
    /// A segment whose ends are at one point is left out, since others lead there.
    pub fn new(segments: &[[usize; 2]], points: &[Point], metric: Metric) -> Self {
        let line = |&ends: &[usize; 2]| {
            let [from, to] = ends.map(|node| metric.embed(points[node]));
            (squared_distance(&from, &to) > 0.0).then(|| GeomWithData::new(Line::new(from, to), ends))
        };
        Self { metric, tree: RTree::bulk_load(segments.iter().filter_map(line).collect()) }
    }

    /// The foot of each point, or `None` if there is no segment.
    pub fn feet(&self, points: &[Point]) -> Option<Vec<Foot>> {
        let foot = |&point: &Point| {
            let point = self.metric.embed(point);
            let segment = self.tree.nearest_neighbor_iter(point).next()?;
            let Line { from, to } = *segment.geom();
            let along: f64 = (0..3).map(|axis| (point[axis] - from[axis]) * (to[axis] - from[axis])).sum();
            let share = (along / squared_distance(&from, &to)).clamp(0.0, 1.0);
            let foot: Embedded = std::array::from_fn(|axis| from[axis] + share * (to[axis] - from[axis]));
            Some(Foot { ends: segment.data, share, distance: self.metric.cost(squared_distance(&point, &foot)) })
        };
        points.par_iter().with_min_len(1024).map(foot).collect()
    }
}

/// A network with a node at each foot.
pub(super) struct Divided {
    pub nodes: usize,
    pub arcs: Vec<Edge>,
    /// The node of each foot.
    pub joints: Vec<usize>,
}

/// Adds a node at each foot that is not at one already. Every arc along that segment, in either direction, is divided
/// there, and its cost in proportion.
pub(super) fn divide(nodes: usize, arcs: &[Edge], feet: &[Foot]) -> Divided {
    // Shares are not negative, so they sort as their bits do.
    let key = |foot: &Foot| (foot.ends, foot.share.to_bits());
    let mut inner: Vec<_> = feet.iter().filter(|foot| 0.0 < foot.share && foot.share < 1.0).map(key).collect();
    inner.sort_unstable();
    inner.dedup();
    let joint =
        |foot: &Foot| inner.binary_search(&key(foot)).map_or(foot.ends[usize::from(foot.share > 0.5)], |at| nodes + at);
    let mut divided = Vec::with_capacity(arcs.len() + 2 * inner.len());
    for arc in arcs {
        let ends = [arc.from.min(arc.to), arc.from.max(arc.to)];
        let on_segment = (inner.partition_point(|it| it.0 < ends)..inner.len()).take_while(|&at| inner[at].0 == ends);
        let mut previous = (ends[0], 0.0);
        for next in on_segment.map(|at| (nodes + at, f64::from_bits(inner[at].1))).chain([(ends[1], 1.0)]) {
            let (from, to) = if arc.from == ends[0] { (previous.0, next.0) } else { (next.0, previous.0) };
            divided.push(Edge { from, to, cost: arc.cost * (next.1 - previous.1) });
            previous = next;
        }
    }
    Divided { nodes: nodes + inner.len(), joints: feet.iter().map(joint).collect(), arcs: divided }
}
