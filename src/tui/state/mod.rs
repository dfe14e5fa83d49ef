//! All that the workbench knows, and how keys, events and time change it. Nothing here draws.

mod actions;
mod catalog;
mod data;
mod dialog;
mod experiments;
mod feed;
mod form;
mod history;
mod insight;
mod list;
mod live;
mod map;
mod pace;
mod picker;
mod projection;
mod question;
mod race;
mod results;
#[cfg(test)]
pub(super) mod samples;
mod saving;
mod session;
pub(super) mod settings;
mod stages;
mod tasks;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use crossterm::event::KeyEvent;
use pmedian_instance::internal::Activity;

pub(crate) use self::catalog::experiment_files;
pub(crate) use self::data::FlagReader;
pub(super) use self::{
    catalog::{CatalogSource, Definition, Entry},
    data::{Data, Row},
    dialog::Dialog,
    experiments::Attempt,
    feed::Feed,
    form::Field,
    history::{Bounds, Moment},
    insight::Insight,
    list::{Cursor, Filter},
    live::Live,
    map::{Map, MapData, SiteKind},
    picker::Picker,
    projection::{Projection, Spot},
    question::Setting,
    results::{Datum, Heading},
    session::{Session, Standing},
    stages::{Covering, Presolve},
};
use self::{dialog::Purpose, experiments::Experiments, form::Form, live::Charts, tasks::Tasks};
use self::{race::RaceView, results::Results, session::Origin};
use super::appearance::Appearance;
use super::keys::{self, Action, Key, Screen};
use crate::experiment::{Run, RunSpec};
use crate::instance::Instance;

/// What only the owner of the terminal can do.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Request {
    Quit,
    Redraw,
    Suspend,
    Edit(PathBuf),
}

/// A line in the footer, until the next key.
#[derive(Debug)]
pub(super) enum Notice {
    Done(String),
    Trouble(String),
}

/// What to do once the experiments have been found.
#[derive(Debug)]
pub(super) enum Opening {
    Browse,
    /// Launch this file, or replay it if it has finished.
    Launch(PathBuf),
    /// Show whatever is running, or else the first.
    Watch,
    /// Show the race in this output folder, once it has begun.
    Race(PathBuf),
}

/// Whether the screen moves on to the next run of its own accord.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Following {
    No,
    Yes,
    /// The run that is shown ended then, and stays a little for its result to be read.
    Since(Instant),
}

pub(super) struct App {
    pub(super) appearance: Appearance,
    /// A cell's height over its width.
    pub(super) cell_aspect: f64,
    pub(super) screen: Screen,
    pub(super) dialog: Option<Dialog>,
    pub(super) notice: Option<Notice>,
    pub(super) is_frozen: bool,
    pub(super) experiments: Experiments,
    pub(super) session: Session,
    pub(super) live: Live,
    pub(super) charts: Charts,
    pub(super) map: Map,
    pub(super) form: Form,
    pub(super) results: Results,
    pub(super) race: RaceView,
    /// The data file that was opened, if one was.
    pub(super) data: Option<Data>,
    /// Absent in a workbench that cannot open data files.
    flag_reader: Option<FlagReader>,
    pub(super) tasks: Tasks,
    /// What a launch is reading.
    pub(super) reading: Option<Activity>,
    opening: Opening,
    following: Following,
    ticked: Instant,
}

impl App {
    fn new(catalog_source: Option<CatalogSource>, opening: Opening, appearance: Appearance) -> Self {
        let folder =
            if let Some(CatalogSource::Files { folder, .. }) = &catalog_source { Some(folder.clone()) } else { None };
        Self {
            appearance,
            cell_aspect: 2.0,
            screen: if matches!(opening, Opening::Browse) { Screen::Experiments } else { Screen::Live },
            dialog: None,
            notice: None,
            is_frozen: false,
            experiments: Experiments { folder, ..Experiments::default() },
            session: Session::default(),
            live: Live::default(),
            charts: Charts::default(),
            map: Map::default(),
            form: Form::default(),
            results: Results::default(),
            race: RaceView::default(),
            data: None,
            flag_reader: None,
            tasks: Tasks::new(catalog_source),
            reading: None,
            opening,
            following: Following::No,
            ticked: Instant::now(),
        }
    }

    pub(super) fn on_catalog(catalog_source: CatalogSource, opening: Opening, appearance: Appearance) -> Self {
        Self::new(Some(catalog_source), opening, appearance)
    }

    /// The same workbench, able to open data files, and showing `file` if there is one.
    pub(super) fn with_data(mut self, flag_reader: FlagReader, file: Option<&Path>) -> Self {
        self.flag_reader = Some(flag_reader);
        file.into_iter().for_each(|file| self.open_data(file.to_owned()));
        self
    }

    /// The screens that have a tab. Race and Data have one only while they have something to show.
    pub(super) fn screens(&self) -> impl Iterator<Item = Screen> {
        Screen::ALL.into_iter().filter(|&screen| match screen {
            _ if screen == self.screen => true,
            Screen::Race => self.open_race().is_some(),
            Screen::Data => self.data.is_some(),
            _ => true,
        })
    }

    /// Showing one solve of this process.
    pub(super) fn on_solve(spec: RunSpec, instance: Arc<Instance>, feed: Feed, appearance: Appearance) -> Self {
        let mut app = Self::new(None, Opening::Watch, appearance);
        app.experiments.entries = Some(Vec::new());
        app.map.fingerprint = Some(spec.fingerprint.clone());
        app.map.data = Some(Ok(MapData::new(instance.clone())));
        app.session = Session::new(Origin::Process(instance));
        app.session.adopt(spec, feed);
        app
    }

    /// Stops what cannot outlive the workbench.
    pub(super) fn close(&self) {
        self.session.close();
    }

    /// Whether the runs are solved in this process, with no experiments about.
    pub(super) fn is_alone(&self) -> bool {
        matches!(self.session.origin, Origin::Process(_))
    }

    pub(super) fn press(&mut self, event: KeyEvent) -> Option<Request> {
        let key = Key::of(event);
        let action = keys::action(self.screen, key);
        self.notice = None;
        let is_urgent = matches!(key, Key::Ctrl(_)) && action.is_some();
        let outcome = match (self.dialog.take_if(|_| !is_urgent), action) {
            (Some(dialog), _) => self.answer(dialog, event).map(|()| None),
            (None, Some(action)) => self.act(action),
            (None, None) => Ok(None),
        };
        self.settle();
        outcome.unwrap_or_else(|error| {
            self.notice = Some(Notice::Trouble(format!("{error:#}")));
            None
        })
    }

    /// Takes up the file that the editor has left, or says why the editor did not run.
    pub(super) fn edited(&mut self, trouble: Option<String>) {
        self.notice = trouble.map(Notice::Trouble);
        self.tasks.reread();
    }

    fn act(&mut self, action: Action) -> Result<Option<Request>> {
        match (action, self.screen) {
            (Action::Quit, _) => return Ok(Some(Request::Quit)),
            (Action::Redraw, _) => return Ok(Some(Request::Redraw)),
            (Action::Suspend, _) => return Ok(Some(Request::Suspend)),
            (Action::Help, _) => self.dialog = Some(Dialog::Help(Cursor::default())),
            (Action::Cancel, _) => self.cancel(),
            (Action::Show(screen), _) => self.show(screen),
            (Action::Tab(step), _) => {
                let screens: Vec<_> = self.screens().collect();
                let at = screens.iter().position(|&screen| screen == self.screen).unwrap_or(0);
                self.show(screens[step.around(at, screens.len())]);
            }
            (Action::OpenFile, _) => self.pick_file(None)?,
            (Action::Ascii, _) => self.appearance.ascii ^= true,
            (Action::Theme, _) => {
                self.notice = Some(Notice::Done(format!("Theme: {}", self.appearance.next_palette())))
            }
            (Action::Filter, _) => {
                let words = self.list().map(|(filter, _)| filter.0.clone());
                self.prompt("Filter", words.unwrap_or_default(), Purpose::Filter);
            }
            (Action::Run(step), _) => self.step_run(step),
            (Action::Uncompare, _) => self.session.compared.clear(),
            (_, Screen::Experiments) => return self.act_on_experiments(action),
            (_, Screen::Live | Screen::Map) => self.act_on_run(action)?,
            (_, Screen::Tune) => self.act_on_form(action)?,
            (_, Screen::Race) => self.act_on_race(action)?,
            (_, Screen::Data) => self.act_on_data(action)?,
            (_, Screen::Results) => self.act_on_results(action)?,
        }
        Ok(None)
    }

    /// Leaving the list of experiments opens the selected one, if it has anything to show.
    fn show(&mut self, screen: Screen) {
        let selected = self.experiments.selected().filter(|_| self.screen == Screen::Experiments);
        let is_worth = |entry: &&Entry| match self.open_entry() {
            Some(open) => open.path != entry.path && !entry.runs().is_empty(),
            None => true,
        };
        if let Some(path) = selected.filter(is_worth).map(|entry| entry.path.clone()) {
            self.open(path);
        }
        if screen == Screen::Tune {
            self.following = Following::No;
        }
        self.is_frozen &= matches!(screen, Screen::Live | Screen::Map);
        self.screen = screen;
    }

    /// Undoes one thing that narrows the screen; with none left, goes back a screen.
    fn cancel(&mut self) {
        use std::mem::take;
        let is_undone = match self.screen {
            Screen::Live | Screen::Map if self.is_frozen => take(&mut self.is_frozen),
            Screen::Live => {
                self.live.selected.take().is_some()
                    || self.live.replay.take().is_some()
                    || take(&mut self.charts.zoom) > 0
            }
            Screen::Map => self.map.fit(),
            Screen::Tune => self.form.show_all(),
            _ => self.list().is_some_and(|(filter, _)| filter.clear()),
        };
        match self.screen {
            _ if is_undone => {}
            Screen::Live if !self.is_alone() => self.show(Screen::Experiments),
            Screen::Map | Screen::Tune | Screen::Results => self.show(Screen::Live),
            Screen::Race | Screen::Data => self.show(Screen::Experiments),
            _ => {}
        }
    }

    /// The filter and the cursor of the screen's list.
    fn list(&mut self) -> Option<(&mut Filter, &mut Cursor)> {
        match self.screen {
            Screen::Experiments => Some((&mut self.experiments.filter, &mut self.experiments.cursor)),
            Screen::Tune => Some((&mut self.form.filter, &mut self.form.cursor)),
            Screen::Results => Some((&mut self.results.filter, &mut self.results.cursor)),
            Screen::Live | Screen::Map | Screen::Race | Screen::Data => None,
        }
    }

    fn run(&self) -> Result<&Run> {
        self.session.current().context("there is no run yet")
    }

    /// Shows another run. One that is being solved is followed into the next.
    fn select_run(&mut self, index: usize) {
        self.session.current = index;
        (self.live, self.charts.zoom, self.is_frozen) = (Live::default(), 0, false);
        let is_going = self.session.current().is_some_and(|run| !run.is_rerun && self.session.standing(run).is_alive());
        self.following = if is_going && self.screen != Screen::Tune { Following::Yes } else { Following::No };
    }

    /// Fetches what the screen needs after any change: journals, the instance, the form's values.
    fn settle(&mut self) {
        if !matches!(self.screen, Screen::Experiments | Screen::Race | Screen::Data) {
            self.session.attach();
        }
        let Some(run) = self.session.current() else { return };
        if self.screen == Screen::Map && self.map.fingerprint.as_ref() != Some(&run.spec.fingerprint) {
            self.map = Map::awaiting(&run.spec.fingerprint);
            self.tasks.read_instance(run.spec.clone());
        }
        if self.screen == Screen::Tune && self.form.base.as_ref() != Some(&run.folder) {
            (self.form.base, self.form.draft) = (Some(run.folder.clone()), self.session.options(run));
        }
    }
}
