//! A tree's open nodes in a checkpoint.
//!
//! Each solution that is cheaper than the incumbent meets the decisions of some open node, and costs at least that node's
//! bound. This stays true if a decision is left out, so the fixings that hold at every node need not be stored.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::branching::{Gains, PseudoCosts};
use super::domain::{Decision, Path};
use super::node::Node;
use super::queue::NodeQueue;
use super::{Relaxation, Tree};
use crate::api::checkpoint::Part;
use crate::problem::{NearLists, Problem};
use crate::runtime::parallel::{self, lock};
use crate::state::Context;

#[derive(Serialize, Deserialize)]
struct SavedNode {
    bound: f64,
    depth: u64,
    /// Positions in the lists of paths and of warm starts.
    path: usize,
    warm: Option<usize>,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    /// The digest of the problem whose positions the decisions use.
    problem: u64,
    /// Each path's parent, which comes before it, and its own decisions.
    paths: Vec<(Option<usize>, Vec<Decision>)>,
    nodes: Vec<SavedNode>,
    warm_starts: Vec<u8>,
    pseudo_costs: Gains,
}

impl<W> Tree<W> {
    pub(super) fn save<'p, R: Relaxation<'p, Warm = W>>(&self, cx: &mut Context, problem: &Problem) {
        if !cx.is_saving() {
            return;
        }
        // In this order, the search has every incumbent that has pruned a node which is missing from the list.
        let unsolved = self.queue.unsolved();
        self.queue.sync(cx);
        cx.save_open_nodes(|| {
            let (mut paths, mut path_at) = (Vec::new(), HashMap::<*const Path, usize>::new());
            let (mut warm_starts, mut warm_at) = (Vec::new(), HashMap::new());
            let mut nodes = Vec::new();
            for node in unsolved.iter().filter(|node| node.bound < cx.bounds.cutoff()) {
                let ancestors = std::iter::successors(Some(&node.path), |path| path.parent.as_ref());
                let new: Vec<_> = ancestors.take_while(|path| !path_at.contains_key(&Arc::as_ptr(path))).collect();
                for path in new.into_iter().rev() {
                    paths.push((path.parent.as_ref().map(|it| path_at[&Arc::as_ptr(it)]), path.decisions.clone()));
                    path_at.insert(Arc::as_ptr(path), paths.len() - 1);
                }
                let warm = node.warm.as_ref().map(|warm| {
                    *warm_at.entry(Arc::as_ptr(warm)).or_insert_with(|| {
                        warm_starts.push(&**warm);
                        warm_starts.len() - 1
                    })
                });
                nodes.push(SavedNode {
                    bound: node.bound,
                    depth: node.depth,
                    path: path_at[&Arc::as_ptr(&node.path)],
                    warm,
                });
            }
            let (warm_starts, pseudo_costs) = (R::encode_warm_starts(&warm_starts), lock(&self.pseudo_costs.0).clone());
            Saved { problem: problem.digest(), paths, nodes, warm_starts, pseudo_costs }
        });
    }

    /// Replaces the root by the open nodes that the earlier solve saved, if they are of the same problem.
    pub(super) fn restore<'p, R: Relaxation<'p, Warm = W>>(&mut self, cx: &Context, near: &mut NearLists) {
        let Some(saved) = cx.restore::<Saved>(Part::OpenNodes).filter(|it| it.problem == near.problem.digest()) else {
            return;
        };
        let mut paths: Vec<Arc<Path>> = Vec::new();
        for (parent, mut decisions) in saved.paths {
            // An incumbent found after the checkpoint may forbid the farthest sites of a ball.
            decisions.retain(|decision| match decision {
                Decision::OpenInBall(ball) => near.get(ball.client, ball.size - 1).is_some(),
                Decision::Fix(..) => true,
            });
            paths.push(Arc::new(Path { parent: parent.map(|at| paths[at].clone()), decisions }));
        }
        let warm_starts: Vec<_> = R::decode_warm_starts(&saved.warm_starts).into_iter().map(Arc::new).collect();
        let node = |SavedNode { bound, depth, path, warm }| {
            let warm = warm.and_then(|at| warm_starts.get(at).cloned());
            Node { bound, depth, path: paths[path].clone(), warm, origin: None, proof: None }
        };
        self.queue = NodeQueue::new(saved.nodes.into_iter().map(node).collect(), parallel::size());
        self.pseudo_costs = PseudoCosts(Mutex::new(saved.pseudo_costs));
    }
}
