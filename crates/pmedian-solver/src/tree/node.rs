//! A node that waits in the queue, and the order in which nodes are taken.

use std::cmp::Ordering;
use std::sync::Arc;

use super::candidates::{Candidate, Direction};
use super::domain::Path;
use crate::proof::Proof;

/// The branch that made a node. It is kept to update the pseudo-costs once the node is solved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub candidate: Candidate,
    pub direction: Direction,
    pub parent_bound: f64,
}

pub(super) struct Node<W> {
    /// A dual bound from the parent or from strong branching.
    pub bound: f64,
    pub depth: u64,
    pub path: Arc<Path>,
    /// The state in which its parent's relaxation ended. The root has none.
    pub warm: Option<Arc<W>>,
    pub origin: Option<Origin>,
    pub proof: Option<Proof>,
}

impl<W> Node<W> {
    /// A copy with only the bound and the place in the tree.
    pub fn outline(&self) -> Self {
        Self { path: self.path.clone(), warm: None, origin: None, proof: None, ..*self }
    }
}

/// The queue is a max-heap, so the greatest node is the one with the least bound and, among equals, the deepest.
impl<W> Ord for Node<W> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.depth.cmp(&other.depth))
    }
}

impl<W> PartialOrd for Node<W> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<W> PartialEq for Node<W> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<W> Eq for Node<W> {}
