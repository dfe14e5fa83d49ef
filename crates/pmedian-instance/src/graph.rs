//! Shortest paths between all the nodes of an undirected graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::activity;

const STEP: &str = "shortest paths";

/// An edge between two nodes, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    /// One end; in a network, its start.
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// Its length.
    pub cost: f64,
}

/// Each node's neighbours, with the cost of the edge to each.
type Adjacency = [Vec<(usize, f64)>];

/// The matrix of distances, with infinity between nodes that no path joins.
pub(super) fn shortest_paths(nodes: usize, edges: &[Edge]) -> Vec<f64> {
    let mut adjacent = adjacency(nodes, edges);
    let mut matrix = vec![0.0; nodes * nodes];
    search_from(0, &adjacent, &mut matrix);
    // An edge that is longer than the way through the first node is on no shortest path.
    let first = &matrix[..nodes];
    for (node, neighbours) in adjacent.iter_mut().enumerate() {
        neighbours.retain(|&(next, cost)| cost <= (first[node] + first[next]) * (1.0 + 1e-9));
    }
    let is_small = first.iter().all(|&distance| distance < f64::from(i16::MAX / 2));
    let is_whole = adjacent.iter().flatten().all(|&(_, cost)| cost == f64::from(cost as i16));
    if !(is_small && is_whole && sweep(&adjacent, &mut matrix)) {
        for source in 0..nodes {
            search_from(source, &adjacent, &mut matrix);
            adjacent[source] = Vec::new();
            activity::advance(STEP, source + 1, nodes);
        }
    }
    matrix
}

/// Dijkstra's search, which fills the row of `source`. The rows before it are finished.
fn search_from(source: usize, adjacent: &Adjacency, matrix: &mut [f64]) {
    let nodes = adjacent.len();
    let (finished, rest) = matrix.split_at_mut(source * nodes);
    let distance = &mut rest[..nodes];
    distance.fill(f64::INFINITY);
    distance[source] = 0.0;
    // Non-negative floats sort as their bits do.
    let mut heap = BinaryHeap::from([Reverse((0u64, source))]);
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
}

/// Bellman and Ford's sweeps in 16 bits, from many sources at once. They are far quicker where paths
/// have few edges, and give up where they do not. Says whether the matrix is filled.
fn sweep(adjacent: &Adjacency, matrix: &mut [f64]) -> bool {
    const SOURCES: usize = 64;
    const SWEEPS: usize = 24;
    let nodes = adjacent.len();
    let arcs: Vec<Vec<(u32, i16)>> =
        adjacent.iter().map(|arcs| arcs.iter().map(|&(next, cost)| (next as u32, cost as i16)).collect()).collect();
    (0..nodes).step_by(SOURCES).all(|first| {
        let own = |node: usize| std::array::from_fn(|lane| if first + lane == node { 0 } else { i16::MAX });
        let mut distances: Vec<[i16; SOURCES]> = (0..nodes).map(own).collect();
        // Each node's last change, counted in visits. Older ones have been passed on.
        let (mut changed_at, mut visit) = (vec![0; nodes], 0);
        let is_settled = (0..SWEEPS).any(|_| {
            let began = visit;
            for node in 0..nodes {
                let mut best = distances[node];
                for &(next, cost) in arcs[node].iter().filter(|arc| changed_at[arc.0 as usize] + nodes > visit) {
                    let onward = &distances[next as usize];
                    for lane in 0..SOURCES {
                        best[lane] = best[lane].min(onward[lane].saturating_add(cost));
                    }
                }
                visit += 1;
                if best != distances[node] {
                    (distances[node], changed_at[node]) = (best, visit);
                }
            }
            changed_at.iter().all(|&at| at <= began)
        });
        for (row, lane) in matrix.chunks_mut(nodes).skip(first).zip(0..SOURCES) {
            row.iter_mut().zip(&distances).for_each(|(cell, distances)| *cell = distances[lane].into());
        }
        activity::advance(STEP, first + SOURCES, nodes);
        is_settled
    })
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn shortest_paths_equal_floyd_and_warshalls_on_short_long_and_broken_graphs() {
        for seed in 0..120 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let (nodes, scale) = (rng.random_range(1..100), [1.0, 1.0, 0.5, 300.0][seed as usize % 4]);
            let mut ends: Vec<_> = (1..nodes).filter(|_| seed % 5 > 0).map(|node| (node - 1, node)).collect();
            let extra = [0, nodes, 5 * nodes][seed as usize % 3];
            ends.extend((0..extra).map(|_| (rng.random_range(0..nodes), rng.random_range(0..nodes))));
            let edge = |(from, to)| Edge { from, to, cost: scale * f64::from(rng.random_range(0..50)) };
            let edges: Vec<Edge> = ends.into_iter().map(edge).collect();

            let mut expected = vec![f64::INFINITY; nodes * nodes];
            for &Edge { from, to, cost } in &edges {
                (expected[from * nodes + to], expected[to * nodes + from]) = (cost, cost);
            }
            (0..nodes).for_each(|node| expected[node * nodes + node] = 0.0);
            for (via, pair) in (0..nodes).flat_map(|via| (0..nodes * nodes).map(move |pair| (via, pair))) {
                let through = expected[pair / nodes * nodes + via] + expected[via * nodes + pair % nodes];
                expected[pair] = expected[pair].min(through);
            }
            assert!(shortest_paths(nodes, &edges) == expected, "seed {seed}");
        }
    }
}
