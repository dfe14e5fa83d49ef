//! The one declaration of every option: its key, doc, domain, and value under each preset.

use super::OptionSpec;
use super::choices::*;
use super::value::{Domain, Field};

/// Generates [`Options`], its presets and `SPECS` from the table below. A `live` option can change during a solve.
macro_rules! options {
    ($(
        $(#[doc = $doc:literal])+
        $key:literal => $field:ident: $type:ty, $domain:expr, fast $fast:expr, paper $paper:expr, live $live:literal;
    )+) => {
        /// A value for every option. Read and change them by key, with [`Options::get`] and
        /// [`Options::set`].
        #[derive(Clone, Debug, PartialEq)]
        pub struct Options { $(pub(crate) $field: $type,)+ }

        impl Options {
            /// The values of a preset.
            pub fn preset(preset: Preset) -> Self {
                match preset {
                    Preset::Fast => Self { $($field: $fast,)+ },
                    Preset::Paper => Self { $($field: $paper,)+ },
                }
            }
        }

        pub(super) static SPECS: &[OptionSpec] = &[$(OptionSpec {
            key: $key,
            domain: $domain,
            live: $live,
            doc: concat!($($doc),+),
            get: |options| options.$field.to_value(),
            set: |options, value| options.$field = Field::from_value(value).unwrap_or(options.$field),
        },)+];
    };
}

const SWITCH: Domain = Domain::Switch;

const fn integer(min: i64, max: i64) -> Domain {
    Domain::Integer { min, max }
}

options! {
    /// The algorithm.
    "method" => method: Method, Domain::Choice(Method::NAMES),
        fast Method::Benders, paper Method::Benders, live false;
    /// Seconds of wall time, reading included, after which the incumbent and dual bound are returned.
    "time_limit" => time_limit: Option<f64>, Domain::Limit, fast None, paper None, live true;
    /// MiB of resident memory at which the solve ends with its incumbent. Unset, on Linux: 90% of what is available.
    "memory_limit" => memory_limit: Option<f64>, Domain::Limit, fast None, paper None, live true;
    /// Stop once (UB − LB) / UB is this small. At 0 the optimum is proved.
    "gap" => gap: f64, Domain::Real { min: 0.0, max: 1.0 }, fast 0.0, paper 0.0, live true;
    /// Threads to solve with; 0 takes every available core.
    "threads" => threads: usize, integer(0, 1024), fast 0, paper 1, live false;
    /// Seed of every random choice.
    "seed" => seed: usize, integer(0, i64::MAX), fast 0, paper 0, live false;
    /// Recompute every LP bound from its duals, less an allowance for rounding. Off trusts the LP solver's bound.
    "safe_bounds" => safe_bounds: bool, SWITCH, fast true, paper true, live true;
    /// Write a complete proof into the run's folder, for `pmedian verify`. It implies `safe_bounds`.
    "certificate" => certificate: bool, SWITCH, fast false, paper false, live false;
    /// Improve each rounded solution by swaps, and merge it with the incumbent region by region.
    "swap_search" => swap_search: bool, SWITCH, fast true, paper false, live true;

    /// Merge equal clients, remove equal sites, divide out common factors, and open the sites that heavy clients force.
    "presolve.enabled" => presolve: bool, SWITCH, fast true, paper false, live false;
    /// If forbidden pairs leave the start without a solution, find p sites that serve all, or prove that none do.
    "covering.enabled" => covering: bool, SWITCH, fast true, paper false, live false;

    /// Run a Lagrangian ascent before Phase 1, for a quick bound and to choose the master's first rows.
    "ascent.enabled" => ascent: bool, SWITCH, fast true, paper false, live false;
    /// The most steps of the ascent, which ends sooner if it stalls. With forbidden pairs, six times as many come first.
    "ascent.steps" => ascent_steps: usize, integer(1, 1_000_000), fast 3000, paper 3000, live false;
    /// At small p, step on a core of about this many sites for each of the p; 0 steps on all sites.
    "ascent.core_sites" => core_sites: usize, integer(0, 1000), fast 10, paper 0, live true;
    /// Add {0,½}-cuts to the ascent, each with a multiplier of its own.
    "ascent.cuts" => ascent_cuts: bool, SWITCH, fast true, paper false, live false;
    /// Look for solutions by opening a few sites at a time, and ascending again.
    "ascent.dives" => dives: bool, SWITCH, fast true, paper false, live true;
    /// Fix sites by the ascent's reduced costs and remove them, before any LP is built.
    "ascent.fixing" => lagrangian_fixing: bool, SWITCH, fast true, paper false, live true;

    /// The first solution: random sites, one swap search from them, PopStar, or F3 stopped at three solutions.
    "phase1.start" => start: Start, Domain::Choice(Start::NAMES),
        fast Start::Swap, paper Start::Popstar, live false;
    /// When to open the p sites with the largest ȳ, in search of a better solution.
    "phase1.rounding" => rounding: RoundingRule, Domain::Choice(RoundingRule::NAMES),
        fast RoundingRule::Always, paper RoundingRule::Always, live true;
    /// In place of θ and its cuts, keep a range of each client's levels from F3, shared between clients.
    "phase1.sparse_master" => sparse_master: bool, SWITCH, fast true, paper false, live false;
    /// Solve the first LP with the ascent's cardinality dual in place of the dense row Σy = p.
    "phase1.free_count" => free_count: bool, SWITCH, fast true, paper false, live false;
    /// With this many sites left or more, keep that row dualised, and tune its dual, until the tree begins.
    "phase1.free_count_from" => free_count_from: usize, integer(0, i64::MAX), fast 5000, paper 5000, live false;
    /// The dual simplex method's pricing rule in Phase 1.
    "phase1.pricing" => phase1_pricing: LpPricing, Domain::Choice(LpPricing::NAMES),
        fast LpPricing::Devex, paper LpPricing::SteepestEdge, live false;

    /// Solve the undecided parts of the problem separately, as islands, and divide p among them.
    "islands.enabled" => islands: bool, SWITCH, fast true, paper false, live false;
    /// Give up on islands once one has over this share of the clients, and three times those of all other islands.
    "islands.largest" => largest_island: f64, Domain::Real { min: 0.0, max: 1.0 }, fast 0.15, paper 0.15, live false;

    /// Cuts dropped after Phase 1: none, those beyond each client's last tight one, or all slack ones.
    "phase2.constraint_reduction" => constraint_reduction: ConstraintReduction,
        Domain::Choice(ConstraintReduction::NAMES),
        fast ConstraintReduction::AllSlack, paper ConstraintReduction::Paper, live false;
    /// Fix each site whose reduced cost shows that no better solution gives it the other value.
    "phase2.reduced_cost_fixing" => reduced_cost_fixing: bool, SWITCH, fast true, paper true, live true;
    /// Solve the sub-problems at integer solutions only, or at every node.
    "phase2.separation" => separation: Separation, Domain::Choice(Separation::NAMES),
        fast Separation::Every, paper Separation::Integer, live true;
    /// Bound nodes by the ascent, with no LP, where there are this many clients or more to an open site; 0 never does.
    "phase2.ascent_from" => ascent_tree_from: usize, integer(0, 1_000_000), fast 8, paper 0, live false;
    /// Search a small problem by a tree whose nodes take a few subgradient steps each, wherever that does best.
    "phase2.subgradient_tree" => subgradient_tree: bool, SWITCH, fast true, paper false, live false;
    /// Give the LP a turn whenever a tree that the ascent bounds is slow to close its gap.
    "phase2.alternate" => alternate: bool, SWITCH, fast true, paper false, live true;
    /// In those turns, also look for a cheaper solution by simulated annealing. It also anneals under `coverage` and `count`.
    "phase2.annealing" => annealing: bool, SWITCH, fast true, paper false, live true;
    /// Before any tree, try to solve a narrow problem or island by dynamic programming over its sites.
    "phase2.dynamic_program" => dynamic_program: bool, SWITCH, fast true, paper false, live false;
    /// If the tree on the ascent stalls, raise the bound by searching zones of neighbouring clients separately.
    "phase2.zones" => zones: bool, SWITCH, fast true, paper false, live false;
    /// Add {0,½}-cuts to the master, which must be sparse, and to the LP of the covering phase.
    "phase2.zero_half_cuts" => zero_half_cuts: bool, SWITCH, fast true, paper false, live true;
    /// Branch on single sites, or also on whether a client is served within some cost.
    "phase2.branching" => branching: Branching, Domain::Choice(Branching::NAMES),
        fast Branching::Balls, paper Branching::Sites, live true;
    /// The best candidates to compare at each node; those without pseudo-costs are tried on the LP.
    "phase2.strong_branching" => strong_branching: usize, integer(0, 100), fast 4, paper 4, live true;
    /// Begin again on the smaller problem whenever most sites are fixed.
    "phase2.restarts" => restarts: bool, SWITCH, fast true, paper false, live false;
    /// The dual simplex method's pricing rule in Phase 2.
    "phase2.pricing" => phase2_pricing: LpPricing, Domain::Choice(LpPricing::NAMES),
        fast LpPricing::Devex, paper LpPricing::Devex, live false;
}
