//! The one declaration of every option: its key, doc, domain, and value under each preset.

use super::OptionSpec;
use super::choices::*;
use super::value::{Domain, Field};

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

const fn whole(min: i64, max: i64) -> Domain {
    Domain::Integer { min, max }
}

options! {
    /// The algorithm.
    "method" => method: Method, Domain::Choice(Method::NAMES),
        fast Method::Benders, paper Method::Benders, live false;
    /// Seconds of wall time, reading included, after which the best solution and bound are returned.
    "time_limit" => time_limit: Option<f64>, Domain::Limit, fast None, paper None, live true;
    /// MiB of resident memory at which the best solution and bound are returned.
    "memory_limit" => memory_limit: Option<f64>, Domain::Limit, fast None, paper None, live true;
    /// Stop once (UB − LB) / UB is this small. At 0 the optimum is proved.
    "gap" => gap: f64, Domain::Real { min: 0.0, max: 1.0 }, fast 0.0, paper 0.0, live true;
    /// Threads to solve with; 0 takes every available core.
    "threads" => threads: usize, whole(0, 1024), fast 0, paper 1, live false;
    /// Seed of every random choice.
    "seed" => seed: usize, whole(0, i64::MAX), fast 0, paper 0, live false;

    /// The first solution: random sites, one swap search from them, or the best of many searches.
    "phase1.start" => start: Start, Domain::Choice(Start::NAMES),
        fast Start::Swap, paper Start::Multistart, live false;
    /// When to open the p sites with the largest ȳ, in search of a better solution.
    "phase1.rounding" => rounding: RoundingRule, Domain::Choice(RoundingRule::NAMES),
        fast RoundingRule::Always, paper RoundingRule::Always, live true;

    /// Cuts dropped after Phase 1: none, those beyond each client's last tight one, or all slack ones.
    "phase2.constraint_reduction" => constraint_reduction: ConstraintReduction,
        Domain::Choice(ConstraintReduction::NAMES),
        fast ConstraintReduction::AllSlack, paper ConstraintReduction::Paper, live false;
    /// Fix each site whose reduced cost shows that no better solution moves it.
    "phase2.reduced_cost_fixing" => reduced_cost_fixing: bool, SWITCH, fast true, paper true, live true;
}
