//! The state of one search: its bounds and incumbent, and what it reports.

mod best_duals;
mod bounds;
mod checkpoints;
mod context;
mod draft;
mod nested;
mod reporter;
#[cfg(test)]
mod tests;
mod trivial;

pub(crate) use best_duals::BestDuals;
pub(crate) use bounds::ObjectiveBounds;
pub(crate) use context::Context;
pub(crate) use reporter::{Reporter, Snapshot, site_set_interval};
pub(crate) use trivial::solve_trivial;
