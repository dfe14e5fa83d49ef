//! Shortest paths between all the nodes of an undirected graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// An undirected edge between two nodes, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    /// One end.
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// Its length.
    pub cost: f64,
}

/// The matrix of distances, with infinity between nodes that no path joins.
pub(super) fn shortest_paths(nodes: usize, edges: &[Edge]) -> Vec<f64> {
    let mut adjacent = adjacency(nodes, edges);
    let mut matrix = vec![f64::INFINITY; nodes * nodes];
    let mut heap = BinaryHeap::new();
    for source in 0..nodes {
        let (finished, rest) = matrix.split_at_mut(source * nodes);
        let distance = &mut rest[..nodes];
        distance[source] = 0.0;
        // Non-negative floats sort as their bits do.
        heap.push(Reverse((0u64, source)));
        while let Some(Reverse((bits, node))) = heap.pop() {
            let here = f64::from_bits(bits);
            if here > distance[node] {
                continue;
            }
            if node < source {
                // A finished row settles every path through its node at once.
                for (best, onward) in distance.iter_mut().zip(&finished[node * nodes..][..nodes]) {
                    let through = here + onward;
                    *best = if through < *best { through } else { *best };
                }
                continue;
            }
            for &(next, cost) in &adjacent[node] {
                if here + cost < distance[next] {
                    distance[next] = here + cost;
                    heap.push(Reverse(((here + cost).to_bits(), next)));
                }
            }
        }
        adjacent[source] = Vec::new();
    }
    matrix
}

/// Each node's neighbours. A repeated edge takes its last cost, as OR-Library's files require.
fn adjacency(nodes: usize, edges: &[Edge]) -> Vec<Vec<(usize, f64)>> {
    let mut adjacent = vec![Vec::new(); nodes];
    for edge in edges.iter().rev() {
        adjacent[edge.from].push((edge.to, edge.cost.abs()));
        adjacent[edge.to].push((edge.from, edge.cost.abs()));
    }
    for neighbours in &mut adjacent {
        neighbours.sort_by_key(|&(node, _)| node);
        neighbours.dedup_by_key(|&mut (node, _)| node);
    }
    adjacent
}
