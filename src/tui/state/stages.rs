//! What a solve has said about its stages, and how they stood at any moment.

use crate::solver::{Event, IslandStates, SitesNeeded, Stage};

/// The most states of the islands that are kept for replay.
const KEPT_ISLANDS: usize = 256;

/// All that presolve has removed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::tui) struct Presolve {
    pub(in crate::tui) merged_clients: usize,
    pub(in crate::tui) removed_sites: usize,
    pub(in crate::tui) opened_sites: usize,
    pub(in crate::tui) divisor: f64,
}

/// What the covering phase has found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::tui) struct Covering {
    /// The clients whose allowed sites it has looked at.
    pub(in crate::tui) clients: usize,
    pub(in crate::tui) sites_needed: SitesNeeded,
}

/// Each list is in order of time, and its first members are seconds.
#[derive(Debug, Default)]
pub(super) struct StageLog {
    begun: Vec<(f64, Stage)>,
    presolve: Vec<(f64, Presolve)>,
    covering: Vec<(f64, Covering)>,
    islands: Vec<IslandStates>,
}

impl StageLog {
    /// Records `event` and returns its time, if it is about a stage.
    pub(super) fn record(&mut self, event: Event) -> Option<f64> {
        Some(match event {
            Event::Stage { seconds, stage, .. } => {
                self.begun.push((seconds, stage));
                seconds
            }
            Event::Presolved { seconds, merged_clients, removed_sites, opened_sites, divisor, .. } => {
                let before = self.presolve.last().map(|last| last.1).unwrap_or_default();
                let total = Presolve {
                    merged_clients: before.merged_clients + merged_clients,
                    removed_sites: before.removed_sites + removed_sites,
                    opened_sites: before.opened_sites + opened_sites,
                    divisor,
                };
                self.presolve.push((seconds, total));
                seconds
            }
            Event::Covering { seconds, clients, sites_needed, .. }
            | Event::Covered { seconds, clients, sites_needed, .. } => {
                self.covering.push((seconds, Covering { clients, sites_needed }));
                seconds
            }
            Event::Islands(islands) => {
                let seconds = islands.seconds;
                self.islands.push(islands);
                thin(&mut self.islands, KEPT_ISLANDS, |islands| islands.seconds);
                seconds
            }
            _ => return None,
        })
    }

    pub(super) fn at(&self, seconds: f64) -> Stages<'_> {
        Stages {
            begun: until(&self.begun, seconds, |it| it.0),
            presolve: until(&self.presolve, seconds, |it| it.0).last().map(|it| it.1),
            covering: until(&self.covering, seconds, |it| it.0).last().map(|it| it.1),
            islands: until(&self.islands, seconds, |it| it.seconds),
        }
    }
}

/// The stages up to some time. The journal of an earlier release names none.
#[derive(Clone, Copy, Debug)]
pub(in crate::tui) struct Stages<'a> {
    /// When each began.
    pub(in crate::tui) begun: &'a [(f64, Stage)],
    pub(in crate::tui) presolve: Option<Presolve>,
    pub(in crate::tui) covering: Option<Covering>,
    islands: &'a [IslandStates],
}

impl<'a> Stages<'a> {
    pub(in crate::tui) fn current(&self) -> Option<Stage> {
        self.begun.last().map(|it| it.1)
    }

    /// The stage that was running at an earlier time.
    pub(in crate::tui) fn at(&self, seconds: f64) -> Option<Stage> {
        until(self.begun, seconds, |it| it.0).last().map(|it| it.1)
    }

    /// The last state of the islands between two times.
    pub(in crate::tui) fn islands_between(&self, from: f64, to: f64) -> Option<&'a IslandStates> {
        until(self.islands, to, |it| it.seconds).last().filter(|islands| islands.seconds >= from)
    }

    /// The state of the islands, if they are the current stage.
    pub(in crate::tui) fn islands(&self) -> Option<&'a IslandStates> {
        self.islands_between(self.begun.last().filter(|it| it.1 == Stage::Islands)?.0, f64::INFINITY)
    }
}

/// The items up to `seconds`, of a list in order of time.
pub(super) fn until<T>(items: &[T], seconds: f64, time: impl Fn(&T) -> f64) -> &[T] {
    &items[..items.partition_point(|item| time(item) <= seconds)]
}

/// If there are over `most` items, removes the one closest in time to its neighbours.
pub(super) fn thin<T>(items: &mut Vec<T>, most: usize, time: impl Fn(&T) -> f64) {
    if items.len() > most {
        let spans = items.windows(3).map(|three| time(&three[2]) - time(&three[0]));
        let closest = spans.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at);
        items.remove(closest + 1);
    }
}
