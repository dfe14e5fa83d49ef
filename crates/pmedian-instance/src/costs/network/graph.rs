//! A directed graph with integer lengths, and Dijkstra's search on it.
//!
//! Sums of integers do not depend on their order, so a path has the same length whether it is found from its start or
//! from its end. Real lengths are therefore rounded once, to a decimal unit.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use crate::{Edge, InstanceError};

pub(super) type Node = u32;
/// A length, in the graph's unit.
pub(super) type Units = u64;
pub(super) const UNREACHED: Units = Units::MAX;

/// All lengths together have at most this many units, so that sums of a few paths cannot overflow.
const MOST_UNITS: f64 = (1u64 << 60) as f64;
/// Powers of ten are exact up to this exponent.
const MOST_DECIMALS: i32 = 22;
/// Rounding may change the median of the positive lengths by at most this share.
const MOST_ROUNDING: f64 = 1e-6;

/// The arcs that leave each node, with their ends and lengths.
#[derive(Debug)]
pub(super) struct Arcs {
    starts: Vec<usize>,
    arcs: Vec<(Node, Units)>,
}

impl Arcs {
    /// Of several arcs with the same ends, the shortest is kept.
    pub fn new(nodes: usize, arcs: impl Iterator<Item = (Node, Node, Units)>) -> Self {
        let mut arcs: Vec<_> = arcs.filter(|arc| arc.0 != arc.1).collect();
        arcs.sort_unstable();
        arcs.dedup_by_key(|arc| (arc.0, arc.1));
        let mut starts = vec![0; nodes + 1];
        arcs.iter().for_each(|arc| starts[arc.0 as usize + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        Self { starts, arcs: arcs.into_iter().map(|(_, to, length)| (to, length)).collect() }
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn from(&self, node: Node) -> &[(Node, Units)] {
        &self.arcs[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    pub fn all(&self) -> impl Iterator<Item = (Node, Node, Units)> {
        (0..self.node_count() as Node).flat_map(|from| self.from(from).iter().map(move |&(to, it)| (from, to, it)))
    }

    pub fn reversed(&self) -> Self {
        Self::new(self.node_count(), self.all().map(|(from, to, length)| (to, from, length)))
    }

    /// Dijkstra's search from `source`. `settle` gets the nodes in order of distance, and says whether to follow the
    /// node's arcs, or to end the search.
    #[inline]
    pub fn search(&self, source: Node, mut settle: impl FnMut(Node, Units) -> ControlFlow<(), bool>) {
        let mut state = Labels::take(self.node_count());
        state.lower(source, 0);
        while let Some((node, distance)) = state.next() {
            let ControlFlow::Continue(follow) = settle(node, distance) else { break };
            if follow {
                self.from(node).iter().for_each(|&(next, length)| _ = state.lower(next, distance + length));
            }
        }
        state.give_back();
    }

    /// For each node, its distance from the nearest of `sources`, and that source's position.
    pub fn nearest_source(&self, sources: impl Iterator<Item = Node>) -> Vec<(Units, u32)> {
        let (mut state, mut nearest) = (Labels::take(self.node_count()), vec![(UNREACHED, 0); self.node_count()]);
        for (source, at) in sources.zip(0..) {
            if state.lower(source, 0) {
                nearest[source as usize] = (0, at);
            }
        }
        while let Some((node, distance)) = state.next() {
            for &(next, length) in self.from(node) {
                if state.lower(next, distance + length) {
                    nearest[next as usize] = (distance + length, nearest[node as usize].1);
                }
            }
        }
        state.give_back();
        nearest
    }
}

thread_local! {
    /// Each thread keeps its arrays, so that the work of a short search does not grow with the graph.
    static SPARE: Cell<Labels> = Cell::default();
}

/// The state of one search.
#[derive(Default)]
struct Labels {
    distances: Vec<Units>,
    /// The nodes whose distance is not [`UNREACHED`].
    reached: Vec<Node>,
    queue: BinaryHeap<Queued>,
}

/// A node in the queue. Entries are compared by distance alone, and the nearest is the greatest.
struct Queued {
    distance: Units,
    node: Node,
}

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        other.distance.cmp(&self.distance)
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.distance == other.distance
    }
}

impl Eq for Queued {}

impl Labels {
    fn take(nodes: usize) -> Self {
        let mut labels = SPARE.take();
        if labels.distances.len() < nodes {
            labels.distances.resize(nodes, UNREACHED);
        }
        labels
    }

    fn give_back(mut self) {
        self.reached.drain(..).for_each(|node| self.distances[node as usize] = UNREACHED);
        self.queue.clear();
        SPARE.set(self);
    }

    /// Gives the node this distance, and returns true, unless it has one as short.
    #[inline]
    fn lower(&mut self, node: Node, distance: Units) -> bool {
        let known = &mut self.distances[node as usize];
        if distance >= *known {
            return false;
        }
        if std::mem::replace(known, distance) == UNREACHED {
            self.reached.push(node);
        }
        self.queue.push(Queued { distance, node });
        true
    }

    /// The nearest node that has not been returned yet, with its distance.
    #[inline]
    fn next(&mut self) -> Option<(Node, Units)> {
        loop {
            let Queued { distance, node } = self.queue.pop()?;
            if distance == self.distances[node as usize] {
                return Some((node, distance));
            }
        }
    }
}

/// The arcs of a network in both directions, and the unit of their lengths.
#[derive(Debug)]
pub(crate) struct Graph {
    pub(super) forward: Arcs,
    pub(super) backward: Arcs,
    /// The number of units in a cost of 1, which is a power of ten.
    pub(super) scale: f64,
}

impl Graph {
    /// Each of `arcs` leads one way. Their ends must be under `nodes`, and their costs finite and not negative.
    pub fn new(nodes: usize, arcs: &[Edge]) -> Result<Self, InstanceError> {
        let scale = scale_of(arcs)?;
        let in_units = |arc: &Edge| (arc.from as Node, arc.to as Node, (arc.cost * scale).round() as Units);
        Ok(Self::of(Arcs::new(nodes, arcs.iter().map(in_units)), scale))
    }

    pub(super) fn of(forward: Arcs, scale: f64) -> Self {
        Self { backward: forward.reversed(), forward, scale }
    }

    /// The cost of a path of this length. It never falls as the length grows.
    #[inline]
    pub(super) fn cost(&self, length: Units) -> f64 {
        if length == UNREACHED { f64::INFINITY } else { length as i64 as f64 / self.scale }
    }
}

/// The least power of ten that makes every cost an integer or, failing that, the greatest that [`MOST_UNITS`] allows.
fn scale_of(arcs: &[Edge]) -> Result<f64, InstanceError> {
    let total: f64 = arcs.iter().map(|arc| arc.cost).sum();
    let most = ((MOST_UNITS / total).log10().floor() as i32).min(MOST_DECIMALS);
    let is_exact = |scale: &f64| arcs.iter().all(|arc| (arc.cost * scale).round() / scale == arc.cost);
    if let Some(scale) = (0..=most).map(|decimals| 10f64.powi(decimals)).find(is_exact) {
        return Ok(scale);
    }
    let mut positive: Vec<f64> = arcs.iter().map(|arc| arc.cost).filter(|&cost| cost > 0.0).collect();
    let (middle, scale) = (positive.len() / 2, 10f64.powi(most));
    let median = *positive.select_nth_unstable_by(middle, f64::total_cmp).1;
    if most < 0 || median * scale * MOST_ROUNDING < 0.5 {
        return Err(InstanceError::LengthsTooUneven { median, total });
    }
    Ok(scale)
}
