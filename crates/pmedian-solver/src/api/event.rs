//! The events that a solve sends to its caller, and the commands that the caller can send to it.
//!
//! Every `seconds` is wall time since [`SolveHooks::started`], less any time for which the process was suspended during
//! the solve. No number in an event is infinite or NaN: an unknown one is `None`.

use std::path::PathBuf;
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender};
use pmedian_instance::SiteId;
use serde::{Deserialize, Serialize};

use super::checkpoint::Checkpointing;
use super::options::named_enum;
use super::{IslandStates, Outcome, SiteSet, SitesNeeded, Stage, Value, relative_gap};

/// What a caller may attach to a solve: channels for events and commands, the clock's start, and a first solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveHooks {
    /// Where events go. Make it unbounded, so that the solver never waits.
    pub events: Option<Sender<Event>>,
    /// Where commands come from.
    pub commands: Option<Receiver<Command>>,
    /// When the clock began. Create the hooks before reading the instance to count the reading toward the time limit.
    pub started: Instant,
    /// The open sites of a solution to begin from. If there are too few or too many, sites are added or removed. They
    /// are ignored if they then leave a client unserved.
    pub start: Vec<SiteId>,
    /// The file to write a certificate to: a proof of the outcome's status and bound that can be checked without the
    /// solver. [`Outcome::certified`] says whether it was written.
    pub certificate: Option<PathBuf>,
    /// Only the `pmedian` command sets this, and it may change in any release.
    #[doc(hidden)]
    pub checkpointing: Option<Checkpointing>,
}

impl SolveHooks {
    /// Sends events to `events` and takes commands from `commands`. The clock starts now.
    pub fn with_channels(events: Sender<Event>, commands: Receiver<Command>) -> Self {
        Self { events: Some(events), commands: Some(commands), ..Self::default() }
    }
}

impl Default for SolveHooks {
    fn default() -> Self {
        Self {
            events: None,
            commands: None,
            started: Instant::now(),
            start: Vec::new(),
            checkpointing: None,
            certificate: None,
        }
    }
}

/// The released name of [`SolveHooks`].
#[deprecated(note = "renamed to `SolveHooks`")]
pub type Link = SolveHooks;

/// The released name of [`SiteStates`].
#[deprecated(note = "renamed to `SiteStates`")]
pub type Sites = SiteStates;

/// An order to a running solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Command {
    /// Wait, using no processor and none of the time limit.
    Pause,
    /// Go on after a pause.
    Resume,
    /// End with the incumbent and the dual bound so far, and the status `interrupted`.
    Stop,
    /// Change a [live](super::OptionSpec::live) option. Others, and bad values, are ignored.
    Set { key: String, value: Value },
}

/// Something that happened in a solve. `Started` comes first and `Finished` last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Event {
    /// The solve began, with these values of every option. `p` is 0 if the question decides the number of sites.
    #[non_exhaustive]
    Started { seconds: f64, instance: String, n: usize, m: usize, p: usize, options: Vec<(String, Value)> },
    /// A phase began.
    #[non_exhaustive]
    Phase { seconds: f64, phase: Phase },
    /// A stage began.
    #[non_exhaustive]
    Stage { seconds: f64, stage: Stage },
    /// Presolve made the problem smaller. It counts the clients that were merged into equal ones, the sites that were
    /// removed as equal to others, and the sites that were fixed open. `divisor` is a factor of every solution's cost.
    #[non_exhaustive]
    Presolved { seconds: f64, merged_clients: usize, removed_sites: usize, opened_sites: usize, divisor: f64 },
    /// The covering phase has not yet decided whether p sites can serve every client. The fields are as in `Covered`.
    #[non_exhaustive]
    Covering { seconds: f64, clients: usize, sites_needed: SitesNeeded },
    /// The covering phase ended, having looked at the allowed sites of this many `clients`.
    #[non_exhaustive]
    Covered { seconds: f64, clients: usize, sites_needed: SitesNeeded },
    /// The state of the islands. Sent a few times a second at most, while they are searched.
    Islands(IslandStates),
    /// An iteration ended.
    Iteration(Iteration),
    /// The state of the sites. Sent a few times a second at most, and once more at the end.
    Sites(SiteStates),
    /// Something that the user should know, such as that the solve goes on from a checkpoint.
    #[non_exhaustive]
    Note { seconds: f64, is_warning: bool, text: String },
    /// A second has passed with no other event.
    #[non_exhaustive]
    Working { seconds: f64, memory_mib: Option<f64> },
    /// A [`Command::Pause`] took effect.
    #[non_exhaustive]
    Paused { seconds: f64 },
    /// A [`Command::Resume`] took effect.
    #[non_exhaustive]
    Resumed { seconds: f64 },
    /// A [`Command::Set`] took effect.
    #[non_exhaustive]
    OptionChanged { seconds: f64, key: String, value: Value },
    /// The solve ended.
    Finished(Outcome),
}

impl Event {
    /// An [`Event::Note`], for the time before a solve begins.
    #[doc(hidden)]
    pub fn note(seconds: f64, is_warning: bool, text: String) -> Self {
        Self::Note { seconds, is_warning, text }
    }

    /// An [`Event::Working`], for the time before a solve begins.
    #[doc(hidden)]
    pub fn working(seconds: f64, memory_mib: Option<f64>) -> Self {
        Self::Working { seconds, memory_mib }
    }
}

named_enum! {
    /// The phases of a solve. A solve may skip any of them, and [`Phase::precedes`] gives their order.
    pub enum Phase {
        /// The heuristic that finds the first solution.
        Start = "start",
        /// Lagrangian ascent; an iteration is a batch of steps.
        Ascent = "ascent",
        /// The linear relaxation; an iteration is a round of separation.
        Phase1 = "phase1",
        /// The integer problem; an iteration is a round of cuts or a batch of nodes.
        Phase2 = "phase2",
        /// The search for sites that serve every client, which follows `Start` if that found no solution.
        Covering = "covering",
    }
}

impl Phase {
    /// Whether a solve runs this phase before `other`.
    pub fn precedes(self, other: Self) -> bool {
        let order = [Self::Start, Self::Covering, Self::Ascent, Self::Phase1, Self::Phase2];
        let position = |phase: Self| order.iter().position(|&it| it == phase);
        position(self) < position(other)
    }
}

/// The state of a solve after one iteration.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Iteration {
    /// The phase that it belongs to.
    pub phase: Phase,
    /// Its number, counted from 1 through all phases.
    pub iteration: u64,
    /// When it ended.
    pub seconds: f64,
    /// The dual bound: no solution costs less.
    pub lower_bound: f64,
    /// The primal bound: the cost of the incumbent, which is the cheapest solution so far.
    pub upper_bound: Option<f64>,
    /// Whether these bounds prove the optimum. With costs that are not whole, they may still differ in their last digits.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_proof: bool,
    /// Rows added to the master since the last iteration.
    pub cuts_added: u64,
    /// Rows removed from it since the last iteration.
    pub cuts_removed: u64,
    /// Rows in it now.
    pub cuts_total: u64,
    /// The distribution of the critical level k̃ over the clients.
    pub k: Option<KStats>,
    /// The number of sites fixed closed so far.
    pub fixed_zero: u64,
    /// The number of sites fixed open so far.
    pub fixed_one: u64,
    /// Tree nodes solved so far.
    pub nodes: u64,
    /// Tree nodes waiting.
    pub open_nodes: u64,
    /// The depth of the latest node.
    pub depth: u64,
    /// An estimate of the share of the current tree that is done, from 0 to 1. It is the tree weight: 1 less the sum of
    /// 2^−depth over the open nodes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tree_weight: Option<f64>,
    /// Where the time has gone so far.
    pub time: TimeSpent,
    /// Resident memory of the process, in MiB.
    pub memory_mib: Option<f64>,
}

impl Iteration {
    /// (UB − LB) / UB, and 0 once the optimum is proved.
    pub fn gap(&self) -> Option<f64> {
        self.upper_bound.map(|upper| if self.is_proof { 0.0 } else { relative_gap(self.lower_bound, upper) })
    }
}

/// The distribution of the critical level k̃: how many of its distinct costs a client passes before y sums to 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KStats {
    /// The least.
    pub min: u32,
    /// The mean.
    pub mean: f64,
    /// The greatest.
    pub max: u32,
    /// How many values of k̃ each bin of the histogram spans. The first bin starts at 0.
    pub bin_width: u32,
    /// The clients in each bin.
    pub histogram: Vec<u32>,
}

/// Seconds spent on each kind of work, summed over the threads that do it in parallel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TimeSpent {
    /// In the LP solver.
    pub lp: f64,
    /// Finding cuts.
    pub separation: f64,
    /// In the Lagrangian ascent.
    pub ascent: f64,
    /// Searching for solutions.
    pub heuristics: f64,
}

/// The state of each site in the incumbent, in the latest relaxation and in the fixings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SiteStates {
    /// When the event was sent.
    pub seconds: f64,
    /// Open in the incumbent.
    pub open: SiteSet,
    /// Partly open in the latest relaxation.
    pub fractional: SiteSet,
    /// Fixed closed.
    pub fixed_zero: SiteSet,
    /// Fixed open.
    pub fixed_one: SiteSet,
}
