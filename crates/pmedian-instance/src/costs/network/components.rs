//! The main part of a network, and which nodes can reach it or be reached from it.

use super::graph::{Arcs, Graph, Node, UNREACHED};

/// How each node stands to the main part: the largest set of nodes that can all reach one another.
#[derive(Debug)]
pub(crate) struct Components {
    /// It is false if no two nodes can reach each other, as where all arcs lead from clients to sites.
    pub has_main: bool,
    pub reaches_main: Vec<bool>,
    pub is_reached_from_main: Vec<bool>,
    /// No path from a node that reaches the main part to one that is reached from it is longer than this.
    pub(super) diameter: u64,
}

impl Components {
    pub fn of(graph: &Graph) -> Self {
        let (root, size) = largest_component(graph);
        let [to_root, from_root] = [&graph.backward, &graph.forward].map(|it| it.nearest_source([root].into_iter()));
        let longest = |found: &[(u64, u32)]| found.iter().map(|it| it.0).filter(|&it| it != UNREACHED).max();
        Self {
            has_main: size > 1,
            diameter: longest(&to_root).unwrap_or(0) + longest(&from_root).unwrap_or(0),
            reaches_main: to_root.iter().map(|it| it.0 != UNREACHED).collect(),
            is_reached_from_main: from_root.iter().map(|it| it.0 != UNREACHED).collect(),
        }
    }
}

/// A node of the largest strongly connected component, and that component's size, by Kosaraju's algorithm.
fn largest_component(graph: &Graph) -> (Node, usize) {
    let nodes = graph.forward.node_count();
    let (mut finished, mut is_seen) = (Vec::with_capacity(nodes), vec![false; nodes]);
    (0..nodes as Node).for_each(|node| depth_first(&graph.forward, node, &mut is_seen, |it| finished.push(it)));
    is_seen.fill(false);
    let mut largest = (0, 0);
    for &node in finished.iter().rev() {
        let mut size = 0;
        depth_first(&graph.backward, node, &mut is_seen, |_| size += 1);
        largest = if size > largest.1 { (node, size) } else { largest };
    }
    largest
}

/// Marks the unseen nodes that `start` leads to, and passes each to `finish` once all its arcs have been followed.
pub(super) fn depth_first(arcs: &Arcs, start: Node, is_seen: &mut [bool], mut finish: impl FnMut(Node)) {
    if std::mem::replace(&mut is_seen[start as usize], true) {
        return;
    }
    let mut stack = vec![(start, arcs.from(start).iter())];
    while let Some((node, rest)) = stack.last_mut() {
        match rest.find(|arc| !std::mem::replace(&mut is_seen[arc.0 as usize], true)) {
            Some(&(next, _)) => stack.push((next, arcs.from(next).iter())),
            None => {
                finish(*node);
                stack.pop();
            }
        }
    }
}
