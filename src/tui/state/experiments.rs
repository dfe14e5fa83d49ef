//! The list of experiments, and launching, opening and stopping them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::catalog::Entry;
use super::dialog::PendingAction;
use super::list::{Cursor, Filter};
use super::session::{Origin, Session};
use super::{App, Following, Notice, Opening, Request, Results};
use crate::experiment::{Run, RunState};
use crate::tui::keys::{Action, Motion, Screen};

/// How a launch stands, until the disk can tell.
#[derive(Debug, PartialEq, Eq)]
pub(in crate::tui) enum Attempt {
    Preparing,
    Refused(String),
}

#[derive(Debug, Default)]
pub(in crate::tui) struct Experiments {
    /// The folder that is listed, if they are found by their files.
    pub(in crate::tui) folder: Option<PathBuf>,
    /// Absent until the first look at the disk.
    pub(in crate::tui) entries: Option<Vec<Entry>>,
    pub(in crate::tui) attempts: HashMap<PathBuf, Attempt>,
    pub(in crate::tui) cursor: Cursor,
    pub(in crate::tui) filter: Filter,
    /// The place in the selected experiment's plan.
    pub(in crate::tui) plan: Cursor,
}

impl Experiments {
    pub(in crate::tui) fn shown(&self) -> Vec<&Entry> {
        let admits = |entry: &&Entry| self.filter.admits(&format!("{} {}", entry.name(), entry.description()));
        self.entries.iter().flatten().filter(admits).collect()
    }

    pub(in crate::tui) fn selected(&self) -> Option<&Entry> {
        let shown = self.shown();
        shown.get(self.cursor.index(shown.len())).copied()
    }

    pub(super) fn find(&self, path: &Path) -> Option<&Entry> {
        self.entries.iter().flatten().find(|entry| entry.path == path)
    }

    pub(super) fn select(&mut self, path: &Path) {
        if let Some(index) = self.shown().iter().position(|entry| entry.path == path) {
            self.cursor.select(index);
        }
    }

    /// Takes a fresh list, keeping the selection on the same experiment.
    pub(super) fn update(&mut self, entries: Vec<Entry>) {
        let selected = self.selected().map(|entry| entry.path.clone());
        self.entries = Some(entries);
        selected.into_iter().for_each(|path| self.select(&path));
    }
}

impl App {
    /// The experiment that Live and the other screens show.
    pub(in crate::tui) fn open_entry(&self) -> Option<&Entry> {
        if let Origin::Entry(path) = &self.session.origin { self.experiments.find(path) } else { None }
    }

    pub(in crate::tui) fn is_preparing(&self) -> bool {
        self.open_entry().is_some_and(|entry| self.experiments.attempts.get(&entry.path) == Some(&Attempt::Preparing))
    }

    pub(super) fn act_on_experiments(&mut self, action: Action) -> Result<Option<Request>> {
        let list = &mut self.experiments;
        let Some(entry) = list.selected().cloned() else { return Ok(None) };
        match action {
            Action::Move(motion) => {
                list.cursor.go(motion, list.shown().len());
                list.plan.select(0);
            }
            Action::Across(step) => list.plan.scroll(Motion::Page(step)),
            Action::Edit => {
                list.attempts.retain(|path, attempt| *path != entry.path || *attempt == Attempt::Preparing);
                return Ok(Some(Request::Edit(entry.file.context("this run has no experiment file")?)));
            }
            Action::StartRace => self.ask_for_budget(&entry)?,
            Action::Launch if entry.race.is_some() => self.show(Screen::Race),
            Action::Relaunch if entry.race.is_some() => {
                bail!("this is a race: `pmedian tune --force` begins it afresh")
            }
            Action::Launch if entry.has_work() || entry.runs().is_empty() => self.launch(false)?,
            Action::Launch => self.show(Screen::Live),
            Action::Relaunch if entry.is_launched() => bail!("{} is running: stop it first, with s", entry.name()),
            Action::Relaunch => {
                self.ask(
                    format!("Run {} afresh? Its results move to superseded/.", entry.name()),
                    PendingAction::Relaunch,
                );
            }
            Action::StopExperiment if entry.is_active() => {
                self.ask(format!("Stop {}? Finished runs are kept.", entry.name()), PendingAction::StopExperiment);
            }
            Action::StopExperiment => bail!("{} is not running", entry.name()),
            _ => {}
        }
        Ok(None)
    }

    /// Launches or resumes the selected experiment, and goes to watch it.
    pub(super) fn launch(&mut self, is_afresh: bool) -> Result<()> {
        let entry = self.experiments.selected().context("no experiment is selected")?.clone();
        let (Some(definition), Some(run_index)) = (entry.valid(), &entry.run_index) else {
            bail!(if entry.file.is_some() {
                "the file has an error: e opens it"
            } else {
                "its experiment file is gone"
            });
        };
        if self.experiments.attempts.insert(entry.path.clone(), Attempt::Preparing) != Some(Attempt::Preparing) {
            self.tasks.launch(entry.path.clone(), definition.clone(), run_index.output().clone(), is_afresh);
        }
        self.session = Session::new(Origin::Entry(entry.path));
        self.screen = Screen::Live;
        Ok(())
    }

    pub(super) fn launched(&mut self, path: PathBuf, outcome: Result<(), String>) {
        let is_open = self.open_entry().is_some_and(|entry| entry.path == path);
        self.experiments.attempts.remove(&path);
        match outcome {
            Ok(()) if is_open => self.open(path),
            Ok(()) => {}
            Err(cause) => {
                if matches!(self.opening, Opening::Race(_)) {
                    (self.opening, self.screen) = (Opening::Browse, Screen::Experiments);
                }
                if is_open {
                    (self.session, self.screen) = (Session::default(), Screen::Experiments);
                    self.experiments.select(&path);
                }
                self.notice = Some(Notice::Trouble(format!("{} was not launched", path.display())));
                self.experiments.attempts.insert(path, Attempt::Refused(cause));
            }
        }
    }

    /// Opens an experiment at the run that is being solved, or is next to be, or else at its first.
    pub(super) fn open(&mut self, path: PathBuf) {
        (self.session, self.results) = (Session::new(Origin::Entry(path)), Results::default());
        self.race = Default::default();
        self.take_runs();
        let is_launched = self.open_entry().is_some_and(Entry::is_launched);
        let runs = || self.session.runs.iter();
        let is_awaited = |run: &Run| is_launched && !run.state.is_answered();
        let at = runs().position(|run| run.state == RunState::Running).or_else(|| runs().position(is_awaited));
        self.select_run(at.unwrap_or(0));
        self.following = Following::Yes;
    }

    pub(super) fn take_runs(&mut self) {
        if let Some(entry) = self.open_entry().filter(|_| !self.is_preparing()).cloned() {
            self.session.update(entry.runs());
        }
    }

    pub(super) fn stop_experiment(&mut self) -> Result<()> {
        let entry = self.experiments.selected().context("no experiment is selected")?;
        entry.run_index.as_ref().context("it is not running")?.stop()?;
        let key = if entry.race.is_some() { "t" } else { "Enter" };
        self.notice = Some(Notice::Done(format!("Stopping {}; {key} resumes it", entry.name())));
        self.tasks.announce(None);
        Ok(())
    }
}
