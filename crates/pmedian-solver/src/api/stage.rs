//! The stages of a solve, and the state of its islands.

use serde::{Deserialize, Serialize};

use super::SiteSet;
use super::options::named_enum;

named_enum! {
    /// The algorithm that a solve is running. A [`Phase`](super::Phase) may hold several stages, and a solve may return
    /// to a stage that it has left.
    pub enum Stage {
        /// Presolve, and the heuristic that finds the first solution.
        Start = "start",
        /// The search for sites that serve every client.
        Covering = "covering",
        /// Lagrangian ascent without cuts.
        Ascent = "ascent",
        /// Simulated annealing for the objective `coverage`.
        Annealing = "annealing",
        /// Lagrangian ascent with rounds of cuts.
        AscentCuts = "ascent_cuts",
        /// The decomposition into islands.
        Islands = "islands",
        /// Dynamic programming over the sites.
        DynamicProgram = "dynamic_program",
        /// The Lagrangian decomposition into zones.
        Zones = "zones",
        /// The linear relaxation.
        Lp = "lp",
        /// Fixing and rounds of cuts at the root of the LP's tree.
        LpCuts = "lp_cuts",
        /// Branch and bound with a few subgradient steps at each node.
        SubgradientTree = "subgradient_tree",
        /// Branch and bound with the ascent at each node.
        AscentTree = "ascent_tree",
        /// Branch and bound with the LP at each node.
        LpTree = "lp_tree",
        /// Writing the certificate, after the search has ended.
        Certificate = "certificate",
    }
}

/// The state of the decomposition into islands.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IslandStates {
    /// When the event was sent.
    pub seconds: f64,
    /// The number of islands.
    pub count: usize,
    /// The number of islands that the proof still needs a search of.
    pub unproved: usize,
    /// The clients in all islands.
    pub clients: usize,
    /// Entry k counts the islands that have at least 2ᵏ clients, and fewer than 2ᵏ⁺¹.
    pub sizes: Vec<usize>,
    /// The most nodes of one search of an island. It is 0 while only the beam search and the swap search run.
    pub node_limit: u64,
    /// A few islands: the unproved ones with the widest gaps, and then the largest.
    pub listed: Vec<IslandSummary>,
    /// The sites of the proved islands.
    pub proved_sites: SiteSet,
    /// The sites of the unproved islands.
    pub unproved_sites: SiteSet,
}

/// The size and the gap of one island.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IslandSummary {
    /// The number of its clients.
    pub clients: usize,
    /// The number of its sites.
    pub sites: usize,
    /// The number of sites that its best solution opens.
    pub open_sites: usize,
    /// The cost of that solution less the island's dual bound, in the units of the objective.
    pub gap: Option<f64>,
    /// Whether it needs no further search. An island with no gap may still need one at another number of open sites.
    pub is_proved: bool,
}
