//! Everything that one solve has said, and how it stood at any moment.

use pmedian_solver::internal::relative_gap;

use super::stages::{StageLog, Stages, thin, until};
use crate::solver::{Event, Iteration, Outcome, Phase, SiteStates, Status, Value};

/// Iterations beyond this many give up their histogram once a newer one arrives.
const KEPT_HISTOGRAMS: usize = 100_000;
/// The most states of the sites that are kept for replay.
const KEPT_SITES: usize = 256;

/// The widest relative gap that an optimal solve may leave.
const OPTIMAL_GAP: f64 = 1e-7;

/// An option that was changed in mid-solve.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::tui) struct Change {
    pub(in crate::tui) seconds: f64,
    pub(in crate::tui) key: String,
    pub(in crate::tui) value: Value,
}

/// The two bounds at some time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::tui) struct Bounds {
    pub(in crate::tui) lower: Option<f64>,
    pub(in crate::tui) upper: Option<f64>,
    /// Whether they prove the optimum. With costs that are not whole, they may still differ in their last digits.
    is_proof: bool,
}

impl Bounds {
    pub(in crate::tui) fn gap(self) -> Option<f64> {
        let gap = relative_gap(self.lower?, self.upper?);
        if self.is_proof { Some(0.0) } else { gap.is_finite().then_some(gap) }
    }
}

/// Rows of the master, counted from the start of the solve.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::tui) struct Cuts {
    pub(in crate::tui) added: u64,
    pub(in crate::tui) removed: u64,
}

#[derive(Debug, Default)]
pub(in crate::tui) struct History {
    pub(in crate::tui) has_begun: bool,
    pub(in crate::tui) changes: Vec<Change>,
    pub(in crate::tui) iterations: Vec<Iteration>,
    pub(in crate::tui) outcome: Option<Outcome>,
    /// The latest note, such as that the solve goes on from a checkpoint.
    pub(in crate::tui) note: Option<String>,
    /// The time of the latest event.
    pub(in crate::tui) seconds: f64,
    /// The totals after each iteration.
    cuts: Vec<Cuts>,
    /// The positions of the iterations that differ from the one before in more than their number and time.
    distinct: Vec<usize>,
    phases: Vec<(f64, Phase)>,
    stages: StageLog,
    /// When each pause began and ended.
    pauses: Vec<(f64, Option<f64>)>,
    sites: Vec<SiteStates>,
}

impl History {
    pub(in crate::tui) fn record(&mut self, event: Event) {
        let seconds = match event {
            Event::Note { seconds, text, .. } => {
                self.note = Some(text);
                seconds
            }
            Event::Started { seconds, .. } => {
                let note = self.note.take().filter(|_| !self.has_begun);
                *self = Self { has_begun: true, note, ..Self::default() };
                seconds
            }
            Event::Phase { seconds, phase, .. } => {
                self.phases.push((seconds, phase));
                seconds
            }
            Event::Iteration(iteration) => self.record_iteration(iteration),
            Event::Sites(sites) => {
                let seconds = sites.seconds;
                self.sites.push(sites);
                thin(&mut self.sites, KEPT_SITES, |sites| sites.seconds);
                seconds
            }
            Event::Working { seconds, .. } => seconds,
            Event::Paused { seconds, .. } => {
                self.pauses.push((seconds, None));
                seconds
            }
            Event::Resumed { seconds, .. } => {
                self.pauses.last_mut().into_iter().for_each(|pause| pause.1 = Some(seconds));
                seconds
            }
            Event::OptionChanged { seconds, key, value, .. } => {
                self.changes.push(Change { seconds, key, value });
                seconds
            }
            Event::Finished(outcome) => self.outcome.insert(outcome).total_s,
            other => self.stages.record(other).unwrap_or(self.seconds),
        };
        self.seconds = self.seconds.max(seconds);
    }

    fn record_iteration(&mut self, iteration: Iteration) -> f64 {
        if let Some(Iteration { k: Some(k), .. }) = self.iterations.get_mut(KEPT_HISTOGRAMS..).and_then(<[_]>::last_mut)
        {
            k.histogram = Vec::new();
        }
        let (seconds, Cuts { added, removed }) = (iteration.seconds, self.cuts.last().copied().unwrap_or_default());
        self.cuts.push(Cuts { added: added + iteration.cuts_added, removed: removed + iteration.cuts_removed });
        let figures = |it: &Iteration| {
            let counts = [it.cuts_total, it.fixed_zero, it.fixed_one, it.nodes, it.open_nodes];
            (self.stages.at(it.seconds).begun.len(), it.phase, it.lower_bound, it.upper_bound, counts)
        };
        if iteration.cuts_added > 0 || self.iterations.last().map(figures) != Some(figures(&iteration)) {
            self.distinct.push(self.iterations.len());
        }
        self.iterations.push(iteration);
        seconds
    }

    pub(in crate::tui) fn is_paused(&self) -> bool {
        self.outcome.is_none() && matches!(self.pauses.last(), Some((_, None)))
    }

    /// What was known `seconds` into the solve.
    pub(in crate::tui) fn at(&self, seconds: f64) -> Moment<'_> {
        let iterations = until(&self.iterations, seconds, |iteration| iteration.seconds);
        Moment {
            seconds,
            iterations,
            cuts: self.cuts[..iterations.len()].last().copied().unwrap_or_default(),
            distinct: self.distinct_of(iterations),
            stages: self.stages.at(seconds),
            optimum: self.outcome.as_ref().filter(|outcome| outcome.status == Status::Optimal),
            pauses: &self.pauses,
            phases: until(&self.phases, seconds, |phase| phase.0),
            changes: until(&self.changes, seconds, |change| change.seconds),
            sites: until(&self.sites, seconds, |sites| sites.seconds).last(),
            outcome: self.outcome.as_ref().filter(|outcome| outcome.total_s <= seconds),
        }
    }

    /// What was known when the iteration at `index` ended.
    pub(in crate::tui) fn at_iteration(&self, index: usize) -> Moment<'_> {
        match self.iterations.get(..=index) {
            Some(iterations) => {
                let distinct = self.distinct_of(iterations);
                Moment {
                    iterations,
                    distinct,
                    cuts: self.cuts[index],
                    outcome: None,
                    ..self.at(iterations[index].seconds)
                }
            }
            None => self.at(self.seconds),
        }
    }

    fn distinct_of(&self, iterations: &[Iteration]) -> &[usize] {
        &self.distinct[..self.distinct.partition_point(|&index| index < iterations.len())]
    }
}

/// A history up to some time.
#[derive(Clone, Copy, Debug)]
pub(in crate::tui) struct Moment<'a> {
    pub(in crate::tui) seconds: f64,
    pub(in crate::tui) cuts: Cuts,
    pub(in crate::tui) iterations: &'a [Iteration],
    pub(in crate::tui) phases: &'a [(f64, Phase)],
    pub(in crate::tui) changes: &'a [Change],
    pub(in crate::tui) sites: Option<&'a SiteStates>,
    pub(in crate::tui) outcome: Option<&'a Outcome>,
    /// The positions of the iterations that differ from the one before. Each has a row in the table.
    pub(in crate::tui) distinct: &'a [usize],
    pub(in crate::tui) stages: Stages<'a>,
    /// How the solve ended, even if that was later, provided that it proved its optimum.
    optimum: Option<&'a Outcome>,
    pauses: &'a [(f64, Option<f64>)],
}

impl<'a> Moment<'a> {
    pub(in crate::tui) fn bounds(&self) -> Bounds {
        self.bounds_at(self.seconds)
    }

    /// The bounds at an earlier time. Since they only ever tighten, a chart that asks once for each
    /// of its columns misses no jump, however many iterations a column holds.
    pub(in crate::tui) fn bounds_at(&self, seconds: f64) -> Bounds {
        match self.outcome {
            Some(end) if end.total_s <= seconds => {
                Bounds { lower: end.lower_bound, upper: end.objective, is_proof: self.optimum.is_some() }
            }
            _ => self.iterations_until(seconds).last().map(|last| self.bounds_of(last)).unwrap_or_default(),
        }
    }

    /// A lower bound of 0 is what a heuristic gives when it has none, and says nothing.
    pub(in crate::tui) fn bounds_of(&self, iteration: &Iteration) -> Bounds {
        let (lower, upper) = (iteration.lower_bound, iteration.upper_bound);
        // The iterations of an earlier release do not say whether they are a proof.
        let is_final = |end: &Outcome| end.lower_bound <= Some(lower) && iteration.gap() <= Some(OPTIMAL_GAP);
        let is_proof = iteration.is_proof || self.optimum.is_some_and(is_final);
        Bounds { lower: Some(lower).filter(|&lower| lower > 0.0 || upper == Some(0.0)), upper, is_proof }
    }

    /// The row of the table that holds the iteration at `index`.
    pub(in crate::tui) fn row_of(&self, index: usize) -> usize {
        self.distinct.partition_point(|&first| first <= index).saturating_sub(1)
    }

    /// How much of the first `seconds` the solve spent paused.
    pub(in crate::tui) fn paused_seconds_at(&self, seconds: f64) -> f64 {
        self.pauses.iter().map(|&(from, to)| (to.unwrap_or(seconds).min(seconds) - from).max(0.0)).sum()
    }

    pub(in crate::tui) fn iterations_until(&self, seconds: f64) -> &'a [Iteration] {
        until(self.iterations, seconds, |iteration| iteration.seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::history;
    use super::*;

    #[test]
    fn a_moment_knows_nothing_of_what_came_later() {
        let history = history(40, true);
        let moment = history.at(history.iterations[9].seconds);
        assert_eq!(moment.iterations.len(), 10);
        assert_eq!(moment.bounds(), moment.bounds_of(&history.iterations[9]));
        assert!(moment.outcome.is_none());
        assert_eq!(history.at(history.seconds).bounds().gap(), Some(0.0));
    }

    #[test]
    fn a_heuristic_has_no_lower_bound_and_no_gap() {
        let history = history(2, false);
        let (mut heuristic, moment) = (history.iterations[0].clone(), history.at(0.0));
        heuristic.lower_bound = 0.0;
        assert_eq!((moment.bounds_of(&heuristic).lower, moment.bounds_of(&heuristic).gap()), (None, None));
        heuristic.upper_bound = Some(0.0);
        assert_eq!(moment.bounds_of(&heuristic).gap(), Some(0.0));
    }

    #[test]
    fn iterations_that_repeat_the_one_before_share_its_row() {
        let mut history = history(3, false);
        let mut repeat = history.iterations[2].clone();
        repeat.cuts_added = 0;
        (0..4).for_each(|_| history.record(Event::Iteration(repeat.clone())));
        let moment = history.at(history.seconds);
        assert_eq!((moment.iterations.len(), moment.distinct, moment.row_of(6)), (7, &[0, 1, 2][..], 2));
    }

    #[test]
    fn a_second_start_forgets_the_first_attempt() {
        let mut history = history(5, false);
        let started = r#"{"event":"started","seconds":0.0,"instance":"again","n":1,"m":1,"p":1,"options":[]}"#;
        history.record(serde_json::from_str(started).unwrap());
        assert!(history.iterations.is_empty() && history.seconds == 0.0);
    }

    #[test]
    fn thinned_sites_keep_the_first_the_last_and_an_even_spread() {
        let mut history = History::default();
        for at in 0..10_000 {
            let mut sites = SiteStates::default();
            sites.seconds = at.into();
            history.record(Event::Sites(sites));
        }
        let times: Vec<f64> = history.sites.iter().map(|sites| sites.seconds).collect();
        assert_eq!((times.len(), times[0], times[KEPT_SITES - 1]), (KEPT_SITES, 0.0, 9999.0));
        assert!(times.windows(2).all(|two| two[1] - two[0] <= 100.0));
    }

    #[test]
    fn paused_time_is_counted_up_to_the_moment() {
        let mut history = History::default();
        history.record(serde_json::from_str(r#"{"event":"paused","seconds":1.0}"#).unwrap());
        history.record(serde_json::from_str(r#"{"event":"resumed","seconds":3.0}"#).unwrap());
        history.record(serde_json::from_str(r#"{"event":"paused","seconds":5.0}"#).unwrap());
        assert!(history.is_paused());
        assert_eq!([0.5, 2.0, 6.0].map(|seconds| history.at(6.0).paused_seconds_at(seconds)), [0.0, 1.0, 3.0]);
    }
}
