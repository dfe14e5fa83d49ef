//! The domain of a node: what the branches on its path require of a solution.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::problem::{Client, Fixing, NearLists, Per, Site};
use crate::proof::Proof;

/// A client's `size` cheapest sites. The next one costs more than all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Ball {
    pub client: Client,
    pub size: usize,
}

/// One constraint that branching or reduced-cost fixing adds to a node.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Decision {
    Fix(Site, Fixing),
    /// At least one site in the ball is open.
    OpenInBall(Ball),
}

/// The decisions from the root to a node, as a linked list that shares its ancestors with other nodes.
#[derive(Debug, Default)]
pub(super) struct Path {
    pub parent: Option<Arc<Path>>,
    pub decisions: Vec<Decision>,
}

impl Drop for Path {
    /// Frees the ancestors in a loop, because the default recursion would overflow the stack in a deep tree.
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Arc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

/// All the constraints on the solutions of a node.
#[derive(Clone, Debug)]
pub(crate) struct NodeDomain {
    pub fixings: Per<Site, Fixing>,
    /// The balls that must each contain an open site.
    pub served: Vec<Ball>,
    /// The node in the certificate that has these constraints, if one is being recorded.
    pub proof: Option<Proof>,
}

/// The solutions that a domain leaves. Balls are checked only for having all their sites closed, so `One` and `Many`
/// may count solutions that violate a ball.
pub(super) enum Remainder {
    Nothing,
    One(Vec<Site>),
    Many,
}

impl NodeDomain {
    /// The global `fixings` with all the decisions of `path`, or `None` if those contradict each other.
    pub(super) fn along(fixings: &Per<Site, Fixing>, path: &Path) -> Option<Self> {
        let mut domain = Self { fixings: fixings.clone(), served: Vec::new(), proof: None };
        let paths = std::iter::successors(Some(path), |path| path.parent.as_deref());
        paths.into_iter().all(|path| domain.decide(&path.decisions)).then_some(domain)
    }

    /// Applies `decisions`. Returns `false` at the first that contradicts a fixing, and the domain is then invalid.
    pub(super) fn decide(&mut self, decisions: &[Decision]) -> bool {
        decisions.iter().all(|&decision| match decision {
            Decision::Fix(site, fixing) => {
                let before = std::mem::replace(&mut self.fixings[site], fixing);
                before == Fixing::Free || before == fixing
            }
            Decision::OpenInBall(ball) => {
                self.served.push(ball);
                true
            }
        })
    }

    /// Finds whether the domain leaves no solution, one or more. `near` must already list the sites of its balls.
    pub(super) fn remainder(&self, near: &NearLists) -> Remainder {
        let is_closed = |ball: &Ball| {
            near.known(ball.client)[..ball.size].iter().all(|near| self.fixings[near.site] == Fixing::Closed)
        };
        let count = |wanted: Fixing| self.fixings.iter().filter(|&&fixing| fixing == wanted).count();
        let (least, most) = (count(Fixing::Open), self.fixings.len() - count(Fixing::Closed));
        let all_but =
            |unwanted: Fixing| Remainder::One(self.fixings.keys_where(|&fixing| fixing != unwanted).collect());
        match near.problem.cardinality {
            _ if self.served.iter().any(is_closed) => Remainder::Nothing,
            Some(count) if count < least || count > most => Remainder::Nothing,
            Some(count) if count == least => Remainder::One(self.fixings.keys_where(|&f| f == Fixing::Open).collect()),
            Some(count) if count == most => all_but(Fixing::Closed),
            None if least > near.problem.most_open() => Remainder::Nothing,
            None if least == most => all_but(Fixing::Closed),
            _ => Remainder::Many,
        }
    }
}
