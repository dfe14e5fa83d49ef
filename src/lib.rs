//! An exact solver for the p-median problem: open `p` sites so that the weighted sum of each
//! client's cost to its nearest open site is least.

mod cli;
mod experiment;
pub mod instance;
mod lp;
mod report;
pub mod solver;
mod tui;

#[doc(hidden)]
pub use cli::main;
