//! The solver. It knows nothing of files or terminals.
//!
//! Programs use it through `pmedian::solver`.
//!
//! Each group of modules below imports only from the groups above it.

mod api;
mod numerics;

mod lp;
mod runtime;

mod proof;

mod problem;

mod state;

mod heuristics;
mod tree;

mod lagrangian;
mod presolve;
mod subgradient;

mod dynamic_program;

mod benders;
mod islands;
mod zones;

mod covering;

mod baselines;

mod driver;

#[cfg(test)]
mod testing;

pub use api::{
    Command, Domain, Event, IslandStates, IslandSummary, Iteration, KStats, Method, OptionError, OptionSpec, Options,
    Outcome, Phase, Phase1Summary, Preset, SiteSet, SiteStates, SitesNeeded, SolveHooks, Stage, Status, TimeSpent,
    Value,
};
#[allow(deprecated)]
pub use api::{Link, Sites};
pub use driver::{solve, solve_with};

/// What the `pmedian` command needs beyond the public interface. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::api::checkpoint::{Checkpoint, Checkpointing};
    pub use crate::api::relative_gap;
    pub use crate::baselines::Formulation;
    pub use crate::driver::{check_certifiable, check_method};
    pub use crate::lp::version as highs_version;
    pub use crate::runtime::Clock;
    pub use crate::runtime::allocation::{AllocationWatch, on_failed_allocation};
    pub use crate::runtime::memory::{address_limit_mib, resident_mib};
}
