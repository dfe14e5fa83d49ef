//! Removes the nodes that merely lie along a road, so that searches do not visit them.

use super::graph::{Arcs, Graph, Node};

/// The graph without the nodes that have at most two neighbours and are not `needed`, and each node's new number. That
/// number has no meaning for a node that was removed.
pub(super) fn contracted(graph: &Graph, needed: impl Iterator<Item = usize>) -> (Graph, Vec<Node>) {
    let is_junction = |node: Node| {
        let mut neighbours = graph.forward.from(node).iter().chain(graph.backward.from(node)).map(|arc| arc.0);
        let first = neighbours.next();
        let mut others = neighbours.filter(|&other| Some(other) != first);
        others.next().is_some_and(|second| others.any(|third| third != second))
    };
    let mut is_kept: Vec<bool> = (0..graph.forward.node_count() as Node).map(is_junction).collect();
    needed.for_each(|node| is_kept[node] = true);
    let mut count = 0;
    let number = |&is_kept: &bool| {
        count += Node::from(is_kept);
        count - Node::from(is_kept)
    };
    let numbers: Vec<Node> = is_kept.iter().map(number).collect();
    // An arc is followed through the removed nodes to the next that is kept. One that meets a dead end is dropped.
    let followed = |(from, mut to, mut length): (Node, Node, _)| {
        let mut previous = from;
        while !is_kept[to as usize] {
            let &(next, more) = graph.forward.from(to).iter().find(|arc| arc.0 != previous)?;
            (previous, to, length) = (to, next, length + more);
        }
        Some((numbers[from as usize], numbers[to as usize], length))
    };
    let arcs =
        Arcs::new(count as usize, graph.forward.all().filter(|arc| is_kept[arc.0 as usize]).filter_map(followed));
    (Graph::of(arcs, graph.scale), numbers)
}
