//! What happens without a key: messages from background tasks, events from solves, and the passing of time.

use std::mem;
use std::time::{Duration, Instant};

use pmedian_instance::internal::Activity;

use super::tasks::TaskMessage;
use super::{App, Entry, Feed, Following, Notice, Opening, Standing};
use crate::experiment::{Run, RunState};
use crate::tui::keys::Screen;

/// The time between two looks at a running solve.
const TICK: Duration = Duration::from_millis(200);
/// The longest that events are taken in before the keyboard gets its turn.
const SLICE: Duration = Duration::from_millis(15);
/// How long a result stays on the screen before the experiment's next run takes its place.
const LINGER: Duration = Duration::from_secs(4);

impl App {
    pub(in crate::tui) fn hear(&mut self, message: TaskMessage) {
        match message {
            TaskMessage::Catalog(entries) => {
                self.experiments.update(entries);
                self.take_runs();
                self.begin();
            }
            TaskMessage::Launched(path, outcome) => self.launched(path, outcome),
            TaskMessage::Understood(understood) => {
                if let Some(data) = &mut self.data {
                    data.hear(*understood);
                }
            }
            TaskMessage::Added(path) => {
                self.experiments.filter.clear();
                self.opening = Opening::Launch(path);
                self.begin();
                // The curve over p grows there as the runs end.
                if self.open_entry().and_then(Entry::valid).is_some_and(|valid| valid.outline.len() > 1) {
                    self.screen = Screen::Results;
                }
            }
            TaskMessage::Reran(base, rerun) => self.reran(base, rerun),
            TaskMessage::Read(fingerprint, data) => {
                if self.map.fingerprint == Some(fingerprint) {
                    self.map.data = Some(data);
                }
            }
        }
        self.settle();
    }

    fn begin(&mut self) {
        let entries = || self.experiments.entries.iter().flatten();
        let (path, may_launch) = match mem::replace(&mut self.opening, Opening::Browse) {
            Opening::Browse => return,
            Opening::Launch(path) => (Some(path), true),
            Opening::Race(path) if self.experiments.find(&path).is_none_or(|entry| entry.race.is_none()) => {
                self.opening = Opening::Race(path);
                return;
            }
            Opening::Race(path) => (Some(path), false),
            Opening::Watch => {
                (entries().find(|entry| entry.is_active()).or(entries().next()).map(|entry| entry.path.clone()), false)
            }
        };
        let Some(entry) = path.and_then(|path| self.experiments.find(&path)).cloned() else { return };
        self.experiments.select(&entry.path);
        if may_launch && entry.has_work() {
            self.notice = self.launch(false).err().map(|error| Notice::Trouble(error.to_string()));
        } else {
            self.open(entry.path.clone());
            self.live.replay = (may_launch && !entry.is_active()).then_some(0.0);
            if entry.race.is_some() {
                self.screen = Screen::Race;
            } else if may_launch {
                self.screen = Screen::Live;
            }
        }
    }

    /// Takes in events and moves the clocks on. Says whether the screen may look different.
    pub(in crate::tui) fn tick(&mut self) -> bool {
        let elapsed = mem::replace(&mut self.ticked, Instant::now()).elapsed().min(2 * TICK);
        if self.is_frozen {
            return false;
        }
        let absorbed = self.session.absorb(self.ticked + SLICE);
        let played = self.session.current_feed().is_some_and(|feed| self.live.play(elapsed, feed));
        let reading = Activity::now().filter(|_| self.is_preparing());
        let has_read_on = mem::replace(&mut self.reading, reading) != self.reading;
        absorbed | played | has_read_on | self.follow()
    }

    /// How long the next tick can wait; for ever, if nothing moves.
    pub(in crate::tui) fn patience(&self) -> Option<Duration> {
        let feeds = || self.session.feeds().filter(|feed| feed.is_open());
        let is_starting = |feed: &Feed| feed.is_loading || feed.is_new();
        match () {
            () if self.is_frozen => None,
            () if feeds().any(|feed| feed.is_loading && feed.has_waiting()) => Some(Duration::ZERO),
            () if feeds().any(is_starting) => Some(SLICE),
            () if self.live.replay.is_some() && self.live.selected.is_none() => Some(TICK / 2),
            () if feeds().next().is_some() || matches!(self.following, Following::Since(_)) => Some(TICK),
            () => self.is_preparing().then_some(TICK),
        }
    }

    /// Moves on to a run that is being solved, unless the user is busy with this one.
    fn follow(&mut self) -> bool {
        let is_over = |run: &Run| matches!(self.session.standing(run), Standing::Ended(_) | Standing::Dead);
        let is_engaged = self.dialog.is_some() || self.live.selected.is_some() || self.live.replay.is_some();
        let is_free = !is_engaged && !self.session.is_comparing() && self.screen != Screen::Tune;
        let goes_on = self.open_entry().is_some_and(Entry::is_launched) && self.session.current().is_some_and(is_over);
        match self.following {
            Following::No => {}
            _ if !goes_on || !is_free => self.following = Following::Yes,
            Following::Yes => self.following = Following::Since(Instant::now()),
            Following::Since(ended) => {
                let is_next = |run: &Run| run.state == RunState::Running && !run.is_rerun && !is_over(run);
                if let Some(next) = self.session.runs.iter().position(is_next).filter(|_| ended.elapsed() >= LINGER) {
                    self.select_run(next);
                    self.settle();
                    return true;
                }
            }
        }
        false
    }
}
