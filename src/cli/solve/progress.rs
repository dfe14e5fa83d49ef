//! A solve's progress as plain lines, which read as well in a log as on a terminal.

use crate::report::numbers;
use crate::solver::outcome::relative_gap;
use crate::solver::{Event, Iteration, Phase};

/// The least time between two lines of one phase. Later it is a twentieth of the time so far.
const LEAST_SECONDS: f64 = 1.0;

pub(super) struct Progress {
    /// The p being solved, when it is one of several. Only slow ones then show their iterations.
    among_several: Option<usize>,
    /// The phase and the time of the latest line.
    latest: Option<(Phase, f64)>,
}

impl Progress {
    pub fn new(among_several: Option<usize>) -> Self {
        Self { among_several, latest: None }
    }

    /// What to print for `event`, if anything.
    pub fn line(&mut self, event: &Event) -> Option<String> {
        match (event, self.among_several) {
            (Event::Iteration(iteration), _) if self.is_due(iteration) => {
                let heading = self.latest.replace((iteration.phase, iteration.seconds)).is_none();
                let titles = ["seconds", "phase", "lower bound", "best solution", "gap %", "cuts", "nodes"];
                let heading = if heading { columns(titles.map(str::to_owned)) + "\n" } else { String::new() };
                Some(heading + &row(iteration))
            }
            (Event::Finished(outcome), Some(p)) => {
                let cost = outcome.objective.map(|cost| format!(", {}", numbers::cost(cost))).unwrap_or_default();
                Some(format!("p = {p}: {}{cost}, {} s", outcome.status, numbers::seconds(outcome.total_s)))
            }
            _ => None,
        }
    }

    fn is_due(&self, iteration: &Iteration) -> bool {
        let is_new_phase = self.latest.is_none_or(|(phase, _)| (phase as u8) < iteration.phase as u8);
        let waited = iteration.seconds - self.latest.map_or(0.0, |(_, seconds)| seconds);
        is_new_phase && self.among_several.is_none() || waited >= LEAST_SECONDS.max(iteration.seconds / 20.0)
    }
}

fn row(iteration: &Iteration) -> String {
    let Iteration { lower_bound, upper_bound, .. } = *iteration;
    let known = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
    columns([
        numbers::seconds(iteration.seconds),
        iteration.phase.to_string(),
        numbers::cost(lower_bound),
        known(upper_bound.map(numbers::cost)),
        known(upper_bound.map(|upper| numbers::percent(relative_gap(lower_bound, upper)))),
        iteration.cuts_total.to_string(),
        iteration.nodes.to_string(),
    ])
}

fn columns([seconds, phase, lower, upper, gap, cuts, nodes]: [String; 7]) -> String {
    format!("{seconds:>8}  {phase:<6} {lower:>18} {upper:>18} {gap:>7} {cuts:>8} {nodes:>8}")
}
