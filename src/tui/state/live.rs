//! Where in a solve's time the user is looking.

use std::time::Duration;

use super::feed::Feed;
use super::history::Moment;
use super::list::Cursor;
use crate::tui::keys::{Action, Motion, Step};

const DEEPEST_ZOOM: i32 = 20;
/// A replay takes as long as its solve did, within these seconds.
const REPLAY_SECONDS: (f64, f64) = (4.0, 15.0);

/// What Live and Results show, which stays the same from run to run.
#[derive(Debug, Default)]
pub(in crate::tui) struct Charts {
    /// The time axis shows one part in two to this power.
    pub(in crate::tui) zoom: i32,
    pub(in crate::tui) is_gap_linear: bool,
    pub(in crate::tui) is_time_log: bool,
    /// Whether Live lists the stages in place of the iterations.
    pub(in crate::tui) shows_stages: bool,
}

impl Charts {
    pub(super) fn act(&mut self, action: Action) {
        match action {
            Action::Zoom(step) => self.zoom = (self.zoom + step.sign()).clamp(0, DEEPEST_ZOOM),
            Action::LogGap => self.is_gap_linear ^= true,
            Action::Layer => self.shows_stages ^= true,
            Action::LogTime => self.is_time_log ^= true,
            _ => {}
        }
    }
}

#[derive(Debug, Default)]
pub(in crate::tui) struct Live {
    /// The iteration that the panels show, if not the latest.
    pub(in crate::tui) selected: Option<usize>,
    /// The share of a finished solve that has been replayed so far.
    pub(in crate::tui) replay: Option<f64>,
    pub(in crate::tui) table: Cursor,
}

impl Live {
    /// All that the charts and the table show.
    pub(in crate::tui) fn reach<'a>(&self, feed: &'a Feed) -> Moment<'a> {
        self.replay.map_or_else(|| feed.now(), |share| feed.history.at(share * feed.history.seconds))
    }

    /// The moment that the figures and the map show.
    pub(in crate::tui) fn focus<'a>(&self, feed: &'a Feed) -> Moment<'a> {
        self.selected.map_or_else(|| self.reach(feed), |index| feed.history.at_iteration(index))
    }

    /// Moving past the last iteration, or to the end, follows the solve again.
    pub(super) fn go(&mut self, motion: Motion, feed: &Feed) {
        let reach = self.reach(feed);
        let rows = reach.distinct.len();
        self.table.select(self.selected.map_or(rows, |index| reach.row_of(index)));
        self.table.go(motion, rows + 1);
        let first = reach.distinct.get(self.table.index(rows + 1));
        self.selected = first.copied().filter(|_| motion != Motion::End(Step::Forth));
    }

    /// Moves a replay on, and says whether there is one.
    pub(super) fn play(&mut self, elapsed: Duration, feed: &Feed) -> bool {
        let Some(share) = self.replay.filter(|_| self.selected.is_none() && !feed.is_open()) else { return false };
        let length = feed.history.seconds.clamp(REPLAY_SECONDS.0, REPLAY_SECONDS.1);
        self.replay = Some(share + elapsed.as_secs_f64() / length).filter(|&share| share < 1.0);
        true
    }
}
