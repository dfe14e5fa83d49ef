//! A solve's progress as plain lines, which read as well in a log as on a terminal.

use pmedian_instance::internal::counted;

use crate::report::numbers;
use crate::solver::{Event, Iteration, Phase};

/// The least time between two lines of one phase. Later it is a twentieth of the time so far.
const LEAST_SECONDS: f64 = 1.0;

pub(super) struct Progress {
    /// The p being solved, when it is one of several. Only slow ones then show their iterations.
    among_several: Option<usize>,
    /// The phase and the time of the latest line.
    latest: Option<(Phase, f64)>,
    /// What is shown again while a step takes long.
    state: Option<Iteration>,
}

impl Progress {
    pub fn new(among_several: Option<usize>) -> Self {
        Self { among_several, latest: None, state: None }
    }

    /// What to print for `event`, if anything.
    pub fn line(&mut self, event: &Event) -> Option<String> {
        match (event, self.among_several) {
            (Event::Iteration(iteration), _) => {
                self.state = Some(iteration.clone());
                self.line_at(iteration.seconds)
            }
            (&Event::Presolved { merged_clients, removed_sites, opened_sites, .. }, None) => {
                let parts = [
                    (merged_clients, "merged", "repeated client"),
                    (removed_sites, "removed", "repeated site"),
                    (opened_sites, "opened", "forced site"),
                ];
                let made = parts.into_iter().filter(|part| part.0 > 0);
                let made: Vec<_> = made.map(|(count, verb, noun)| format!("{verb} {}", counted(count, noun))).collect();
                (!made.is_empty()).then(|| format!("presolve {}", made.join(" and ")))
            }
            (Event::Working { seconds, .. }, _) => self.line_at(*seconds),
            (Event::Finished(outcome), Some(p)) => {
                let cost = outcome.objective.map(|cost| format!(", {}", numbers::cost(cost))).unwrap_or_default();
                Some(format!("p = {p}: {}{cost}, {} s", outcome.status, numbers::seconds(outcome.total_s)))
            }
            _ => None,
        }
    }

    fn line_at(&mut self, seconds: f64) -> Option<String> {
        let phase = self.state.as_ref().map_or(Phase::Start, |state| state.phase);
        if !self.is_due(phase, seconds) {
            return None;
        }
        let is_first = self.latest.replace((phase, seconds)).is_none();
        let titles = ["seconds", "phase", "lower bound", "best solution", "gap %", "cuts", "nodes"];
        let heading = if is_first { columns(titles.map(str::to_owned)) + "\n" } else { String::new() };
        Some(heading + &row(seconds, phase, self.state.as_ref()))
    }

    fn is_due(&self, phase: Phase, seconds: f64) -> bool {
        let is_new_phase = self.latest.is_none_or(|(latest, _)| latest.precedes(phase));
        let waited = seconds - self.latest.map_or(0.0, |(_, seconds)| seconds);
        is_new_phase && self.among_several.is_none() || waited >= LEAST_SECONDS.max(seconds / 20.0)
    }
}

fn row(seconds: f64, phase: Phase, state: Option<&Iteration>) -> String {
    let known = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
    let (lower, upper) = (state.map(|state| state.lower_bound), state.and_then(|state| state.upper_bound));
    columns([
        numbers::seconds(seconds),
        phase.to_string(),
        known(lower.map(numbers::cost)),
        known(upper.map(numbers::cost)),
        known(state.and_then(Iteration::gap).map(numbers::percent)),
        state.map_or(0, |state| state.cuts_total).to_string(),
        state.map_or(0, |state| state.nodes).to_string(),
    ])
}

fn columns([seconds, phase, lower, upper, gap, cuts, nodes]: [String; 7]) -> String {
    format!("{seconds:>8}  {phase:<8} {lower:>18} {upper:>18} {gap:>7} {cuts:>8} {nodes:>8}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_step_shows_that_it_is_alive_even_before_any_bound() {
        let mut progress = Progress::new(None);
        let mut line = |seconds| progress.line(&Event::working(seconds, None));
        assert!(line(1.0).unwrap().contains("lower bound"));
        assert_eq!(line(1.5), None);
        assert_eq!(
            line(2.0).unwrap().split_whitespace().skip(1).collect::<Vec<_>>(),
            ["start", "-", "-", "-", "0", "0"]
        );
    }
}
