//! Numbers a network's nodes so that near ones have near numbers. It needs no coordinates.

use super::components::depth_first;
use super::graph::{Arcs, Graph, Node};
use crate::costs::order::by_bisection;

/// The number of distances by which a node is placed.
const LANDMARKS: usize = 6;

/// The graph with its nodes renumbered, and each old node's new number.
///
/// A node is placed by its distances from a few landmarks, ignoring directions. Each landmark is the node farthest from
/// the earlier ones. Every connected part has landmarks of its own, and a first coordinate that sets it apart.
pub(super) fn renumbered(graph: &Graph) -> (Graph, Vec<Node>) {
    let nodes = graph.forward.node_count();
    let both_ways = Arcs::new(nodes, graph.forward.all().chain(graph.backward.all()));
    let (mut is_seen, mut landmarks) = (vec![false; nodes], Vec::new());
    for node in 0..nodes as Node {
        landmarks.extend((!is_seen[node as usize]).then_some(node));
        depth_first(&both_ways, node, &mut is_seen, |_| {});
    }
    let first = both_ways.nearest_source(landmarks.iter().copied());
    let (mut least, parts): (Vec<u64>, Vec<u32>) = first.into_iter().unzip();
    let apart = 4.0 * (least.iter().max().copied().unwrap_or(0) + 1) as f64;
    let mut places = vec![[0.0; LANDMARKS + 1]; nodes];
    places.iter_mut().zip(&parts).for_each(|(place, &part)| place[LANDMARKS] = apart * f64::from(part));
    for axis in 0..LANDMARKS {
        for (node, &part) in parts.iter().enumerate() {
            if least[node] > least[landmarks[part as usize] as usize] {
                landmarks[part as usize] = node as Node;
            }
        }
        let distances = both_ways.nearest_source(landmarks.iter().copied());
        for ((place, least), (distance, _)) in places.iter_mut().zip(&mut least).zip(distances) {
            place[axis] = distance as f64;
            *least = if axis == 0 { distance } else { distance.min(*least) };
        }
    }
    let mut numbers = vec![0; nodes];
    by_bisection(places.as_flattened(), LANDMARKS + 1)
        .into_iter()
        .zip(0..)
        .for_each(|it| numbers[it.0 as usize] = it.1);
    let arcs = graph.forward.all().map(|(from, to, length)| (numbers[from as usize], numbers[to as usize], length));
    (Graph::of(Arcs::new(nodes, arcs), graph.scale), numbers)
}
