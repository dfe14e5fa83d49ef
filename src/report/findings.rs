//! Checking results against each other and against known values.

use std::collections::HashMap;

use super::numbers::cost;
use super::reference::Known;
use super::study::Study;
use crate::experiment::{Run, RunResult};
use crate::solver::Status;

/// Twice the relative gap within which real costs count as optimal.
const REAL_TOLERANCE: f64 = 2e-7;

/// What the checks found.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    /// Pairs of claims that cannot both be true, as sentences.
    pub(crate) contradictions: Vec<String>,
    /// Solutions better than the best known, where that is not proved.
    pub(crate) improvements: Vec<String>,
}

/// Where a run or a reference says that the optimum lies. It is infinite if there is no solution.
#[derive(Clone, Debug)]
struct Claim {
    lower: f64,
    upper: f64,
    /// How far the figures may be off for having been rounded in print.
    slack: f64,
    text: String,
}

impl Claim {
    fn of_run(study: &Study, configuration: usize, run: &Run, result: &RunResult) -> Self {
        let upper = result.objective.unwrap_or(f64::INFINITY);
        let is_proved = matches!(result.status, Status::Optimal | Status::Infeasible);
        let lower = if is_proved { upper } else { result.lower_bound.unwrap_or(f64::NEG_INFINITY) };
        let what = match result.status {
            Status::Infeasible => "proves it infeasible".to_owned(),
            Status::Optimal => format!("proves {upper}"),
            _ => format!("puts the optimum between {lower} and {upper}"),
        };
        let who = &study.configurations[configuration];
        Self { lower, upper, slack: 0.0, text: format!("{who} ({}) {what}", run.spec.id) }
    }

    fn of_reference(known: &Known) -> Self {
        let (lower, what) =
            if known.is_proved { (known.best, "optimum") } else { (f64::NEG_INFINITY, "best known value") };
        Self { lower, upper: known.best, slack: known.slack, text: format!("the reference's {what} is {}", known.best) }
    }

    /// Whether this claim's bound rules out the other's solution.
    fn excludes(&self, other: &Self) -> bool {
        other.upper.is_finite() && exceeds(self.lower, other.upper, self.slack + other.slack)
    }
}

/// Whether `high` is above `low` by more than rounding explains. Whole numbers are exact.
fn exceeds(high: f64, low: f64, slack: f64) -> bool {
    let is_exact = high.fract() == 0.0 && low.fract() == 0.0;
    high - low > slack + if is_exact { 0.0 } else { REAL_TOLERANCE * low.abs() }
}

impl Study<'_> {
    pub(crate) fn findings(&self) -> Findings {
        let mut findings = Findings::default();
        // One instance may go by two names, so earlier claims are kept by what was solved.
        let mut earlier: HashMap<String, Vec<Claim>> = HashMap::new();
        for problem in &self.problems {
            let own: Vec<Claim> =
                problem.results().map(|(at, run, result)| Claim::of_run(self, at, run, result)).collect();
            let mut contradict = |a: Option<&Claim>, b: Option<&Claim>| {
                if let Some((a, b)) = a.zip(b).filter(|(a, b)| a.excludes(b)) {
                    findings.contradictions.push(format!("{}: {}, but {}.", problem.title(), a.text, b.text));
                }
            };
            if let Some(known) = &problem.known {
                let reference = Claim::of_reference(known);
                contradict(highest(&own), Some(&reference));
                contradict(Some(&reference), lowest(&own));
                let improves = |claim: &&Claim| !known.is_proved && exceeds(known.best, claim.upper, known.slack);
                findings.improvements.extend(lowest(&own).filter(improves).map(|claim| {
                    format!(
                        "{}: {} improves on the best known value, {}.",
                        problem.title(),
                        cost(claim.upper),
                        known.best
                    )
                }));
            }
            let all = earlier.entry(problem.spec.problem()).or_default();
            all.extend(own);
            contradict(highest(all), lowest(all));
        }
        findings
    }
}

fn highest(claims: &[Claim]) -> Option<&Claim> {
    claims.iter().max_by(|a, b| a.lower.total_cmp(&b.lower))
}

fn lowest(claims: &[Claim]) -> Option<&Claim> {
    claims.iter().filter(|claim| claim.upper.is_finite()).min_by(|a, b| a.upper.total_cmp(&b.upper))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_differ_by_one_however_large() {
        assert!(exceeds(398561731.0, 398561730.0, 0.5));
        assert!(!exceeds(398561730.0, 398561730.0, 0.0));
    }

    #[test]
    fn real_costs_may_differ_by_the_tolerance_of_a_proof_or_by_rounding_in_print() {
        assert!(!exceeds(1e9 + 90.5, 1e9, 0.0));
        assert!(exceeds(1e9 + 900.5, 1e9, 0.0));
        assert!(!exceeds(2.83, 2.828427, 0.005));
        assert!(exceeds(2.84, 2.828427, 0.005));
    }
}
