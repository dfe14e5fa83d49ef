//! The order in which a solve runs the other modules.

mod count_evidence;
mod counts;
mod coverage;
mod fast_path;
mod run;
mod start;
#[cfg(test)]
mod tests;
mod thresholds;
mod weak_relaxation;

#[cfg(test)]
pub(crate) use fast_path::solve_part;
pub use run::{check_certifiable, check_method, solve, solve_with};
