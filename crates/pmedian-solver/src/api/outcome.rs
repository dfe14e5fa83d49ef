//! How a solve ended.

use pmedian_instance::{ClientId, SiteId};
use serde::{Deserialize, Serialize};

use super::options::named_enum;

named_enum! {
    /// Why a solve ended.
    pub enum Status {
        /// Proved: UB − LB < 1 where all weighted costs are integers, else a relative gap of at
        /// most 1e-7.
        Optimal = "optimal",
        /// The gap is within the `gap` option.
        GapLimit = "gap_limit",
        /// The time ran out.
        TimeLimit = "time_limit",
        /// The memory ran out.
        MemoryLimit = "memory_limit",
        /// It was told to stop.
        Interrupted = "interrupted",
        /// There is a solution, and no proof that it is the best.
        Feasible = "feasible",
        /// Proved: no p sites serve every client.
        Infeasible = "infeasible",
        /// The solver met an error, which the outcome's message describes.
        Failed = "failed",
    }
}

/// The bounds when Phase 1 ended: the paper's LB¹, UB¹ and T¹.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Phase1Summary {
    /// The bound of the relaxation, not rounded up.
    pub lower_bound: f64,
    /// The incumbent's cost at that time.
    pub upper_bound: Option<f64>,
    /// Its time, without the start heuristic's.
    pub seconds: f64,
}

/// The range that is proved for the fewest sites that serve every client, counting those that are already open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SitesNeeded {
    /// Fewer sites leave a client unserved.
    pub at_least: usize,
    /// So many sites that serve every client have been found, if any have.
    pub at_most: Option<usize>,
}

/// The result of a solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it ended.
    pub status: Status,
    /// The objective of `open_sites`.
    pub objective: Option<f64>,
    /// No solution costs less.
    pub lower_bound: Option<f64>,
    /// The open sites of the cheapest solution found, in increasing order; empty if none was found, or if
    /// opening nothing is cheapest.
    pub open_sites: Vec<SiteId>,
    /// The bounds after Phase 1, if it ended.
    pub phase1: Option<Phase1Summary>,
    /// Iterations of all phases.
    pub iterations: u64,
    /// Tree nodes solved.
    pub nodes: u64,
    /// Seconds in the start heuristic.
    pub start_s: f64,
    /// Seconds in the solver, the start heuristic included.
    pub solve_s: f64,
    /// Seconds since [`SolveHooks::started`](super::SolveHooks::started).
    pub total_s: f64,
    /// The most resident memory that the process has held, in MiB.
    pub peak_mib: Option<f64>,
    /// When infeasible, the clients that no site may serve. If there are none, p is too small.
    pub unservable: Vec<ClientId>,
    /// When p is too small, how many sites it takes to serve every client, if the covering phase ran.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sites_needed: Option<SitesNeeded>,
    /// What went wrong, for `failed`, or why a model was refused.
    pub message: Option<String>,
    /// Whether the certificate that [`SolveHooks::certificate`](super::SolveHooks::certificate) asks for has been written.
    /// If it has not, the message says why.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub certified: bool,
    /// The Lagrangian multiplier of each client, as a weighted cost. A dual bound can be computed from them without the
    /// solver, but it lacks what cuts and branching added. Empty if the method has none; events leave it out.
    #[serde(skip)]
    pub multipliers: Vec<f64>,
}

impl Outcome {
    /// An outcome with this status, and nothing else known.
    #[doc(hidden)]
    pub fn empty(status: Status) -> Self {
        Self {
            status,
            objective: None,
            lower_bound: None,
            open_sites: Vec::new(),
            phase1: None,
            iterations: 0,
            nodes: 0,
            start_s: 0.0,
            solve_s: 0.0,
            total_s: 0.0,
            peak_mib: None,
            unservable: Vec::new(),
            sites_needed: None,
            message: None,
            certified: false,
            multipliers: Vec::new(),
        }
    }

    /// (UB − LB) / UB.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.lower_bound?, self.objective?))
    }
}

/// (UB − LB) / UB, and 0 when the bounds meet.
pub fn relative_gap(lower: f64, upper: f64) -> f64 {
    if lower >= upper { 0.0 } else { (upper - lower) / upper }
}
