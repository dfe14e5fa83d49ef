//! The types that a caller sees: options, events and the outcome.

pub(crate) mod checkpoint;
mod event;
pub(crate) mod options;
mod outcome;
mod site_set;
mod stage;

pub use event::{Command, Event, Iteration, KStats, Phase, SiteStates, SolveHooks, TimeSpent};
#[allow(deprecated)]
pub use event::{Link, Sites};
pub use options::{Domain, Method, OptionError, OptionSpec, Options, Preset, Value};
pub use outcome::{Outcome, Phase1Summary, SitesNeeded, Status, relative_gap};
pub use site_set::SiteSet;
pub use stage::{IslandStates, IslandSummary, Stage};
