//! An exact solver for the p-median problem: open `p` sites so that the weighted sum of each
//! client's cost to its nearest open site is least.

pub mod instance;
pub mod solver;
