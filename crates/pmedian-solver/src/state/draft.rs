//! The checkpoint that a search is keeping, and when it is next written.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::api::checkpoint::{Checkpoint, Part};
use crate::runtime::memory;

/// Where a draft goes.
#[derive(PartialEq, Eq)]
pub(super) enum Destination {
    File(PathBuf),
    /// Into the main search's draft, if a limit stops this subsolver.
    Parent,
    /// The solve only takes up an earlier checkpoint.
    Nowhere,
}

pub(crate) struct Draft {
    pub(super) checkpoint: Checkpoint,
    pub(super) destination: Destination,
    /// The earlier solve's parts that no phase has taken up yet.
    pub(super) unread: BTreeSet<Part>,
    /// Whether the search has turned to a part of the solutions, whose state says nothing of the others.
    pub(super) is_closed: bool,
    /// The time at which the solver would have begun, had the run never been stopped.
    pub(super) began_s: f64,
    pub(super) write_at_s: f64,
    /// When it is next written for its bounds alone, while no phase saves a part.
    pub(super) bounds_at_s: f64,
    /// No part is saved by `save_if_cheap` before this time.
    pub(super) save_at_s: f64,
    /// The resident memory when the current step began.
    pub(super) step_began_mib: f64,
    pub(super) has_failed: bool,
}

impl Draft {
    /// A draft that holds `checkpoint`, with all of its parts unread. It is not due to be written.
    pub(super) fn new(checkpoint: Checkpoint, destination: Destination) -> Self {
        Self {
            unread: checkpoint.parts.keys().copied().collect(),
            checkpoint,
            destination,
            is_closed: false,
            began_s: 0.0,
            write_at_s: f64::INFINITY,
            bounds_at_s: 0.0,
            save_at_s: 0.0,
            step_began_mib: memory::resident_mib().unwrap_or(0.0),
            has_failed: false,
        }
    }
}
