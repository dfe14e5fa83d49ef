//! The two forms that zones can have.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Shape {
    /// As short a border as possible. A tree searches these.
    Compact,
    /// Strips across the whole problem. The work of the dynamic program grows with a zone's width far more than its length.
    Strip,
}
