//! The interface between the tree and the relaxation that bounds its nodes.

use super::domain::NodeDomain;
use crate::problem::{NearLists, Per, ReducedCosts, Site};
use crate::runtime::StepResult;
use crate::state::{Context, ObjectiveBounds};

/// The solution of a node's relaxation.
pub(crate) struct Relaxed<W> {
    /// The node's dual bound, and the sites' reduced costs at that bound.
    pub reduced_costs: ReducedCosts,
    pub y: Per<Site, f64>,
    /// The warm start for the node's children.
    pub warm: W,
}

/// A way to bound the nodes of a tree, such as an LP or the ascent.
pub(crate) trait Relaxation<'p> {
    /// The state that a child needs to resume from its parent's solution, such as an LP basis.
    type Warm;

    /// Whether it can enforce the balls in [`NodeDomain::served`]. If not, the tree branches only on sites.
    const TAKES_BALLS: bool = true;

    /// The near lists of the problem that it relaxes.
    fn near(&mut self) -> &mut NearLists<'p>;

    /// Bounds the node with this domain, and tries any solution that it finds as the incumbent. Without `warm`, it
    /// resumes from the state of its last solve.
    fn solve(
        &mut self,
        cx: &mut Context,
        domain: &NodeDomain,
        warm: Option<&Self::Warm>,
    ) -> StepResult<Relaxed<Self::Warm>>;

    /// Whether [`Relaxation::strong_branch`] is quick and precise enough to compare branches by.
    const STRONG_BRANCHING: bool = true;

    /// A quick dual bound for a child with this domain, from its parent's warm start. It must be valid, because it can
    /// prune the child.
    fn strong_branch(&mut self, _cx: &mut Context, _domain: &NodeDomain, _warm: &Self::Warm) -> f64 {
        f64::NEG_INFINITY
    }

    /// The warm starts of open nodes, for a checkpoint. By default none is kept, and those nodes start without one.
    fn encode_warm_starts(_warm_starts: &[&Self::Warm]) -> Vec<u8> {
        Vec::new()
    }

    fn decode_warm_starts(_bytes: &[u8]) -> Vec<Self::Warm> {
        Vec::new()
    }

    /// Whether the caller must build it again, as when its scaling is too coarse to prove a much cheaper incumbent.
    fn is_stale(&self, _bounds: &ObjectiveBounds) -> bool {
        false
    }
}

/// A relaxation of which each thread can have a copy. Every copy must accept the warm starts of every other.
pub(crate) trait Divisible<'p>: Relaxation<'p, Warm: Send + Sync> + Send {
    fn fork(&mut self) -> Self;
}
