//! The open nodes of a tree, and the incumbent and node count that its workers share.

use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use pmedian_instance::SiteId;

use super::node::Node;
use crate::runtime::parallel::lock;
use crate::state::{Context, ObjectiveBounds};

/// How long a worker with no node waits before it checks the limits again.
const IDLE_WAIT: Duration = Duration::from_millis(20);

struct State<W> {
    open: BinaryHeap<Node<W>>,
    /// For each worker, an outline of the node that it is solving or will plunge into.
    held: Vec<Option<Node<W>>>,
    /// The cost and the sites of the cheapest solution that any worker has shared.
    incumbent: Option<(f64, Vec<SiteId>)>,
    /// The number of nodes whose relaxation has been solved.
    nodes: u64,
    /// Whether the workers must stop.
    is_closed: bool,
}

impl<W> State<W> {
    /// The tree's dual bound: the least bound of any node that is open or held by a worker.
    fn bound(&self) -> f64 {
        self.held.iter().flatten().chain(self.open.peek()).map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }
}

pub(super) struct NodeQueue<W> {
    state: Mutex<State<W>>,
    changed: Condvar,
}

/// The result of processing one node.
pub(super) struct Branches<W> {
    /// Whether the node's relaxation was solved. Only then does the node count.
    pub was_solved: bool,
    /// The child that the same worker solves next, ahead of the node with the least bound.
    pub plunge: Option<Node<W>>,
    /// The children that go into the queue.
    pub others: Vec<Node<W>>,
}

impl<W> Branches<W> {
    pub fn none(was_solved: bool) -> Self {
        Self { was_solved, plunge: None, others: Vec::new() }
    }
}

impl<W> NodeQueue<W> {
    pub fn new(open: Vec<Node<W>>, workers: usize) -> Self {
        let held = (0..workers).map(|_| None).collect();
        let state = State { open: open.into(), held, incumbent: None, nodes: 0, is_closed: false };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    /// Removes the node with the least bound, which `worker` then holds. If the queue is empty while other workers hold
    /// nodes, it waits up to [`IDLE_WAIT`] for their children. Returns `None` if there is still no node.
    pub fn take(&self, worker: usize) -> Option<Node<W>> {
        let mut state = lock(&self.state);
        if state.open.is_empty() && !state.is_closed && state.held.iter().any(Option::is_some) {
            state = self.changed.wait_timeout(state, IDLE_WAIT).ok()?.0;
        }
        let node = state.open.pop()?;
        state.held[worker] = Some(node.outline());
        Some(node)
    }

    /// Replaces the node that `worker` holds by its children, and returns the child to plunge into.
    ///
    /// The incumbent is shared under the same lock that removes the node's bound. Otherwise another worker could see
    /// the higher dual bound without the solution that pruned the node, and take a worse solution to be optimal.
    pub fn branch(&self, worker: usize, bounds: &mut ObjectiveBounds, branches: Branches<W>) -> Option<Node<W>> {
        let mut state = lock(&self.state);
        bounds.sync_incumbent(&mut state.incumbent);
        state.held[worker] = branches.plunge.as_ref().map(Node::outline);
        state.open.extend(branches.others);
        state.nodes += u64::from(branches.was_solved);
        self.changed.notify_all();
        branches.plunge
    }

    /// Exchanges incumbents with `cx`, and updates its dual bound and its count of open nodes. Returns the number of
    /// nodes that all workers have solved.
    pub fn sync(&self, cx: &mut Context) -> u64 {
        let mut state = lock(&self.state);
        cx.bounds.sync_incumbent(&mut state.incumbent);
        cx.bounds.update_dual_bound(state.bound());
        cx.reporter.open_nodes = (state.open.len() + state.held.iter().flatten().count()) as u64;
        state.nodes
    }

    /// Gives the reporter the depths of the nodes that are still to be solved.
    pub fn weigh(&self, cx: &mut Context) {
        let (state, cutoff) = (lock(&self.state), cx.bounds.cutoff());
        let open = state.open.iter().chain(state.held.iter().flatten()).filter(|node| node.bound < cutoff);
        cx.reporter.weigh_tree(cx.control, open.map(|node| node.depth));
    }

    /// Every node that is open or held. Together they hold each solution that is cheaper than the shared incumbent.
    pub fn unsolved(&self) -> Vec<Node<W>> {
        let state = lock(&self.state);
        let nodes = state.open.iter().chain(state.held.iter().flatten());
        nodes.map(|node| Node { warm: node.warm.clone(), ..node.outline() }).collect()
    }

    /// The least bound in the queue. It ignores the nodes that workers hold.
    pub fn least_open_bound(&self) -> Option<f64> {
        lock(&self.state).open.peek().map(|node| node.bound)
    }

    pub fn is_closed(&self) -> bool {
        lock(&self.state).is_closed
    }

    /// A guard that closes the queue when it is dropped, even by a panic, so that every other worker stops.
    pub fn closing(&self) -> impl Drop {
        struct Guard<'f, W>(&'f NodeQueue<W>);
        impl<W> Drop for Guard<'_, W> {
            fn drop(&mut self) {
                lock(&self.0.state).is_closed = true;
                self.0.changed.notify_all();
            }
        }
        Guard(self)
    }
}
