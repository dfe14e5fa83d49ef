//! An exact solver for the p-median problem: open `p` sites so that the weighted sum of each
//! client's cost to its nearest open site is least.

mod cli;
mod experiment;
mod report;
mod tui;

/// The problem: clients, sites and costs, and the files that they are read from.
pub mod instance {
    pub use pmedian_instance::{
        Assignment, ClientId, Edge, Geometry, Instance, InstanceError, LostClient, LostReason, Metric, Objective,
        Point, Question, Rounding, Score, SiteId, VectorMetric,
    };

    /// Reading instances from files, as people saved them.
    ///
    /// ```no_run
    /// use pmedian::instance::formats::{InputSpec, read};
    ///
    /// let loaded = read(&InputSpec::file("places.csv"))?;
    /// println!("{}", loaded.summary);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub mod formats {
        pub use pmedian_instance::formats::{
            ColumnKey, CutOff, Decimal, Diagonal, Distance, FirstRow, Format, HiddenRows, InputError, InputSpec,
            Loaded, Name, Note, Repeats, Role, Scale, Travel, fingerprint, read,
        };
    }

    /// Random instances, each the same for the same seed.
    pub mod generate {
        pub use pmedian_instance::generate::{Generator, Kind};
    }
}

/// The solver. It knows nothing of files or terminals.
pub mod solver {
    pub use pmedian_solver::{
        Command, Domain, Event, IslandStates, IslandSummary, Iteration, KStats, Method, OptionError, OptionSpec,
        Options, Outcome, Phase, Phase1Summary, Preset, SiteSet, SiteStates, SitesNeeded, SolveHooks, Stage, Status,
        TimeSpent, Value, solve, solve_with,
    };
    #[allow(deprecated)]
    pub use pmedian_solver::{Link, Sites};
}

/// Checking a certificate, with exact integers and none of the solver's code.
pub mod verify {
    pub use pmedian_verify::{Flaw, Rejection, Verdict, check_certificate};
}

#[doc(hidden)]
pub use cli::{Allocator, main, main_interpreted};

/// The channels that a [`solver::SolveHooks`] is made of.
pub use crossbeam_channel;

/// Keeps the manual's example compiling and true.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
