//! Tables and plots of stored results.

mod formats;
pub(crate) mod numbers;
mod plan;
mod table;

pub(crate) use plan::plan;
