//! `result.json`, which `solve --json` prints too.

use std::env::consts;
use std::time::{SystemTime, UNIX_EPOCH};

use pmedian_solver::internal::highs_version;
use serde::{Deserialize, Serialize, Serializer};

use super::lost_clients::LostClients;
use super::run_spec::RunSpec;
use crate::experiment::base::cells::round_seconds;
use crate::experiment::base::host;
use crate::experiment::base::settings::Settings;
use crate::experiment::base::version::FORMAT_VERSION;
use crate::instance::formats::InputSpec;
use crate::instance::{Instance, Objective};
use crate::solver::{Event, Options, Outcome, SitesNeeded, Status};

/// How a run ended, and all that is needed to run it again. An unknown value is `null`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RunResult {
    pub(crate) format_version: u32,
    pub(crate) instance: String,
    pub(crate) n: usize,
    pub(crate) m: usize,
    /// The number of open sites. Without a solution it is the p that was asked for, or else 0.
    pub(crate) p: usize,
    /// Whether the question decided the number of sites.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) p_is_free: bool,
    #[serde(default)]
    pub(crate) problem: Objective,
    pub(crate) method: String,
    pub(crate) distance: String,
    pub(crate) status: Status,
    #[serde(serialize_with = "whole_if_exact")]
    pub(crate) objective: Option<f64>,
    #[serde(serialize_with = "whole_if_exact")]
    pub(crate) lower_bound: Option<f64>,
    pub(crate) gap: Option<f64>,
    /// Whether the run's folder has a certificate: a complete proof of the status and the lower bound.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) certified: bool,
    /// Under `coverage`, the weight within the radius. The objective is the weight beyond it.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "whole_if_exact")]
    pub(crate) covered_weight: Option<f64>,
    /// With opening costs, their part of the objective.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "whole_if_exact")]
    pub(crate) opening_cost: Option<f64>,
    /// The weighted cost of the clients that have a site, unless that is the whole objective.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "whole_if_exact")]
    pub(crate) service_cost: Option<f64>,
    /// The clients that pay the unserved cost or are not covered, if the question allows any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) left_out: Option<LeftOut>,
    /// Under `center`, the client whose cost is the objective.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) farthest_client: Option<String>,
    pub(crate) open_sites: Vec<String>,
    pub(crate) phase1: Option<Phase1>,
    pub(crate) iterations: Option<u64>,
    pub(crate) nodes: Option<u64>,
    pub(crate) start_s: Option<f64>,
    pub(crate) solve_s: Option<f64>,
    pub(crate) total_s: f64,
    /// When it first told of a solution, on the clock of `total_s`.
    #[serde(default)]
    pub(crate) first_solution_s: Option<f64>,
    pub(crate) peak_mib: Option<f64>,
    /// When infeasible, the clients that no site may serve.
    pub(crate) unservable: Vec<String>,
    /// When p is too small, how many sites it takes to serve every client.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) sites_needed: Option<SitesNeeded>,
    /// What went wrong, or why the run was cut short.
    pub(crate) message: Option<String>,
    pub(crate) variant: String,
    pub(crate) seed: u64,
    /// Every option, as the solve began.
    #[serde(deserialize_with = "Settings::deserialize_completed")]
    pub(crate) options: Settings,
    /// The options that were changed while it ran, with their last values.
    pub(crate) changed_options: Settings,
    pub(crate) input: InputSpec,
    pub(crate) fingerprint: String,
    /// The sites that it was given to start from.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) start_sites: Vec<String>,
    /// What those sites cost.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "whole_if_exact")]
    pub(crate) start_objective: Option<f64>,
    /// The clients of the input that are not among the `n`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) lost_clients: Option<LostClients>,
    pub(crate) versions: Versions,
    pub(crate) host: Host,
    /// When it ended, in seconds since 1970.
    pub(crate) finished_at: u64,
}

/// The number and the weight of the clients that a solution leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    pub(crate) count: usize,
    pub(crate) weight: f64,
}

/// The paper's LB¹, UB¹ and T¹.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Phase1 {
    pub(crate) lower_bound: f64,
    #[serde(serialize_with = "whole_if_exact")]
    pub(crate) upper_bound: Option<f64>,
    pub(crate) seconds: f64,
}

/// The programs that gave a result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Versions {
    pub(crate) pmedian: String,
    pub(crate) highs: String,
}

/// The machine that gave a result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Host {
    pub(crate) name: String,
    pub(crate) system: String,
    pub(crate) processor: Option<String>,
    pub(crate) cores: usize,
}

impl RunResult {
    /// The gap as people are shown it: 0 for an optimum, whose bounds may differ in their last digits.
    pub(crate) fn open_gap(&self) -> Option<f64> {
        if self.status == Status::Optimal { Some(0.0) } else { self.gap }
    }

    /// The result of a solve that ended with `outcome`.
    pub(crate) fn new(spec: &RunSpec, instance: &Instance, outcome: &Outcome) -> Self {
        let question = instance.question();
        let score =
            outcome.objective.filter(|_| !question.is_service_cost()).and_then(|_| instance.score(&outcome.open_sites));
        let score_if = |is_asked: bool| score.filter(|_| is_asked);
        let is_coverage = question.objective == Objective::Coverage;
        Self {
            p: spec.p.unwrap_or(outcome.open_sites.len()),
            covered_weight: score_if(is_coverage).map(|score| score.covered_weight),
            opening_cost: score_if(question.opening_costs.is_some()).map(|score| score.opening_cost),
            service_cost: score.map(|score| score.service_cost),
            left_out: score_if(is_coverage || question.unserved_cost.is_some())
                .map(|score| LeftOut { count: score.left_out, weight: score.left_out_weight }),
            farthest_client: score_if(question.objective == Objective::Center)
                .and_then(|score| Some(instance.client_label(score.farthest?.0).into_owned())),
            objective: outcome.objective,
            lower_bound: outcome.lower_bound,
            gap: outcome.gap(),
            certified: outcome.certified,
            open_sites: outcome.open_sites.iter().map(|&site| instance.site_label(site).into_owned()).collect(),
            phase1: outcome.phase1.map(|phase1| Phase1 {
                lower_bound: phase1.lower_bound,
                upper_bound: phase1.upper_bound,
                seconds: round_seconds(phase1.seconds),
            }),
            iterations: Some(outcome.iterations),
            nodes: Some(outcome.nodes),
            start_s: Some(round_seconds(outcome.start_s)),
            solve_s: Some(round_seconds(outcome.solve_s)),
            peak_mib: outcome.peak_mib,
            unservable: outcome.unservable.iter().map(|&client| instance.client_label(client).into_owned()).collect(),
            sites_needed: outcome.sites_needed,
            message: outcome.message.clone(),
            start_objective: spec
                .start_sites(instance)
                .ok()
                .filter(|sites| !sites.is_empty())
                .and_then(|sites| instance.objective(&sites)),
            lost_clients: LostClients::of(instance),
            ..Self::empty(spec, outcome.status, outcome.total_s)
        }
    }

    /// The result of a run of which nothing is known but how and when it ended.
    pub(crate) fn empty(spec: &RunSpec, status: Status, seconds: f64) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            instance: spec.instance.clone(),
            n: spec.n,
            m: spec.m,
            p: spec.p.unwrap_or(0),
            p_is_free: spec.p.is_none(),
            problem: spec.objective(),
            method: spec.method(),
            distance: spec.distance.clone(),
            status,
            objective: None,
            lower_bound: None,
            gap: None,
            certified: false,
            covered_weight: None,
            opening_cost: None,
            service_cost: None,
            left_out: None,
            farthest_client: None,
            open_sites: Vec::new(),
            phase1: None,
            iterations: None,
            nodes: None,
            start_s: None,
            solve_s: None,
            total_s: round_seconds(seconds),
            first_solution_s: None,
            peak_mib: None,
            unservable: Vec::new(),
            sites_needed: None,
            message: None,
            variant: spec.variant.clone(),
            seed: spec.seed(),
            options: spec.options.clone(),
            changed_options: Settings::default(),
            input: spec.input.clone(),
            fingerprint: spec.fingerprint.clone(),
            start_sites: spec.start.clone(),
            start_objective: None,
            lost_clients: None,
            versions: Versions { pmedian: env!("CARGO_PKG_VERSION").to_owned(), highs: highs_version() },
            host: Host {
                name: host::name().to_owned(),
                system: format!("{} {}", consts::OS, consts::ARCH),
                processor: host::processor(),
                cores: host::cores(),
            },
            finished_at: SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs(),
        }
    }

    /// The same object for a solve that ended before its instance was read, with `null` for what that would tell.
    pub(crate) fn unread(input: InputSpec, p: Option<usize>, options: &Options, end: Outcome) -> serde_json::Value {
        let empty = Self::empty(&RunSpec::unread(input, options), end.status, end.total_s);
        let mut result =
            serde_json::json!(Self { p_is_free: false, message: end.message, peak_mib: end.peak_mib, ..empty });
        for unknown in ["n", "m", "distance", "fingerprint"] {
            result[unknown] = serde_json::Value::Null;
        }
        result["p"] = p.into();
        result
    }

    /// The p that was asked for, if any was.
    pub(crate) fn asked_p(&self) -> Option<usize> {
        Some(self.p).filter(|_| !self.p_is_free)
    }

    /// The time of an event that tells of a solution.
    pub(crate) fn solution_time(event: &Event) -> Option<f64> {
        let seconds = match event {
            Event::Iteration(iteration) => iteration.upper_bound.map(|_| iteration.seconds),
            Event::Sites(sites) => sites.open.iter().next().map(|_| sites.seconds),
            Event::Finished(outcome) => outcome.objective.map(|_| outcome.total_s),
            _ => None,
        };
        seconds.map(round_seconds)
    }

    /// Whether this is the run's answer. A run that failed or was interrupted is run again when
    /// its experiment resumes.
    pub(crate) fn is_final(&self) -> bool {
        !matches!(self.status, Status::Failed | Status::Interrupted)
    }
}

/// Writes 5819 rather than 5819.0.
fn whole_if_exact<S: Serializer>(number: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    match *number {
        Some(number) if number.fract() == 0.0 && number.abs() <= EXACT => serializer.serialize_i64(number as i64),
        other => other.serialize(serializer),
    }
}
