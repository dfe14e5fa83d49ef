//! The solver. It knows nothing of files or terminals.

mod event;
pub(crate) mod options;
pub(crate) mod outcome;
mod site_set;

pub use event::{Command, Event, Iteration, KStats, Link, Phase, Sites, TimeSpent};
pub use options::{Domain, Method, OptionError, OptionSpec, Options, Preset, Value};
pub use outcome::{Outcome, Phase1Summary, Status};
pub use site_set::SiteSet;

use crate::instance::{Instance, InstanceError};

/// Opens `p` sites of `instance` at the least cost, on the calling thread.
///
/// How the solve ended is the outcome's status, a panic inside it included. The only error is a
/// `p` that the instance does not allow.
pub fn solve(instance: &Instance, p: usize, _options: &Options, _link: Link) -> Result<Outcome, InstanceError> {
    instance.check_p(p)?;
    Ok(Outcome::empty(Status::Failed))
}
