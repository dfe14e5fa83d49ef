//! How much work one search of an island may do. The effort rises when no island has a query left at the current one.

use serde::{Deserialize, Serialize};

/// The node limit of the first exact search, and the factor by which each later limit is larger.
const NODES: u64 = 30;

/// The limit on one search of an island. A greater value allows more work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Effort {
    /// Only a beam search and the swap search, with the Lagrangian bound of the parent's multipliers.
    Swaps,
    /// An exact search of at most this many nodes.
    Nodes(u64),
}

impl Effort {
    pub const FIRST_EXACT: Self = Self::Nodes(NODES);

    /// The next greater effort, or `None` if its node limit would overflow.
    pub fn next(self) -> Option<Self> {
        match self {
            Self::Swaps => Some(Self::FIRST_EXACT),
            Self::Nodes(nodes) => nodes.checked_mul(NODES).map(Self::Nodes),
        }
    }
}
