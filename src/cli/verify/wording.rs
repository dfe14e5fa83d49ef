//! A verdict in words or in JSON: what has been certified, and what the result says beyond that.

use std::path::Path;

use pmedian_instance::internal::{counted, printable};
use pmedian_verify::Verdict;
use serde_json::json;

use super::{Evidence, Verified, gap};
use crate::instance::Objective;
use crate::solver::Status;

pub(super) fn json(path: &Path, verdict: &Result<Verified, String>) -> String {
    let shown = verdict.as_ref().ok().map(|verified| verified.verdict);
    let certified = match shown {
        None => "rejected",
        Some(Verdict { is_optimal: true, .. }) => "optimal",
        Some(Verdict { is_infeasible: true, .. }) => "infeasible",
        Some(Verdict { objective: Some(_), .. }) => "feasible",
        Some(_) => "no_solution",
    };
    let object = json!({
        "run": path.to_string_lossy(),
        "verdict": certified,
        "objective": shown.and_then(|it| it.objective),
        "lower_bound": shown.map(|it| it.lower_bound),
        "gap": shown.and_then(|it| Some(gap(it.lower_bound, it.objective?))),
        "cause": verdict.as_ref().err(),
    });
    format!("{object}\n")
}

pub(super) fn text(title: &str, verdict: &Result<Verified, String>) -> String {
    let lines = match verdict {
        Err(cause) => vec![format!("{title}: REJECTED: {cause}")],
        Ok(verified) => {
            let heading = format!("{title}: reported as {}", verified.result.status.unwrap_or(Status::Feasible));
            let proved = certified(verified).into_iter().map(|fact| format!("  certified      {fact}"));
            let unproved = uncertified(verified).map(|claim| format!("  not certified  {claim}"));
            [heading].into_iter().chain(proved).chain(unproved).collect()
        }
    };
    lines.iter().map(|line| format!("{}\n", printable(line))).collect()
}

fn certified(Verified { result, verdict, .. }: &Verified) -> Vec<String> {
    let Verdict { lower_bound, .. } = *verdict;
    let (objective, mut facts) = (result.input.objective.unwrap_or_default(), Vec::new());
    if result.fingerprint.is_some() {
        facts.push("the instance is the one that was solved".to_owned());
    }
    if let Some(cost) = verdict.objective {
        let effect = match objective {
            Objective::Center => format!("serves every client within {cost}"),
            Objective::Coverage => format!("leaves a weight of {cost} uncovered"),
            Objective::Count => "puts every client within the radius".to_owned(),
            _ if result.input.unserved_cost.is_some() => format!("costs {cost}, with the clients that are left out"),
            _ => format!("serves every client, at a cost of {cost}"),
        };
        facts.push(format!("opening {} {effect}", counted(result.p, "site")));
    }
    if lower_bound > 0.0 && lower_bound.is_finite() {
        let verb = if objective == Objective::Median { "costs less than" } else { "has an objective under" };
        facts.push(format!("no solution {verb} {lower_bound}"));
    }
    match verdict.objective {
        Some(cost) if verdict.is_optimal && lower_bound >= cost => facts.push("the solution is optimal".to_owned()),
        Some(_) if verdict.is_optimal => facts.push("the solution is optimal, to a relative gap of 1e-7".to_owned()),
        Some(cost) if lower_bound > 0.0 => {
            // Rounded up, so that the sentence stays true.
            let percent = (gap(lower_bound, cost) * 1e8).ceil() / 1e6;
            facts.push(format!("the gap is at most {percent} %"));
        }
        None if verdict.is_infeasible && result.unservable.is_empty() => facts.push("there is no solution".to_owned()),
        None if verdict.is_infeasible => {
            facts.push(format!(
                "there is no solution: no site may serve {}",
                counted(result.unservable.len(), "client")
            ));
        }
        _ => {}
    }
    facts
}

/// What the result says beyond what is certified.
fn uncertified(Verified { result, verdict, evidence }: &Verified) -> Option<String> {
    let reason = match evidence {
        Evidence::Certificate => return None,
        Evidence::Multipliers => "the multipliers fall short of it; `solve --certificate` writes a complete proof",
        Evidence::Nothing => "this run stored no multipliers",
    };
    match (result.status, result.lower_bound) {
        _ if verdict.is_optimal || verdict.is_infeasible => None,
        (Some(Status::Infeasible), _) => Some("that p sites are too few to serve every client".to_owned()),
        (Some(Status::Optimal), _) => Some(format!("optimality: {reason}")),
        (_, Some(bound)) if bound > verdict.lower_bound => Some(format!("the reported bound, {bound}: {reason}")),
        _ => None,
    }
}
