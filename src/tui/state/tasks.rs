//! Work that is done off the drawing thread, and the messages that it sends back.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, unbounded};

use super::catalog::{CatalogSource, Definition, Entry, Scanner};
use super::data::Reading;
use super::feed::Feed;
use super::map::MapData;
use crate::experiment::tuning::Tuner;
use crate::experiment::{OutputFolder, RunFolder, RunSpec, launch};
use crate::instance::Instance;
use crate::instance::formats::InputSpec;
use crate::solver::{self, Options, SolveHooks};

/// The least rest between two looks at the disk while something runs, and while nothing does.
const RESTS: (Duration, Duration) = (Duration::from_millis(300), Duration::from_secs(1));
/// A look is followed by a rest at least this many times as long, up to [`LONGEST_REST`].
const REST_RATIO: u32 = 300;
const LONGEST_REST: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(in crate::tui) enum TaskMessage {
    Catalog(Vec<Entry>),
    /// The launch of the entry at this path is under way, or was refused.
    Launched(PathBuf, Result<(), String>),
    /// The second run is a rerun of the first.
    Reran(RunFolder, RunFolder),
    /// The instance with this fingerprint was read.
    Read(String, Result<MapData, String>),
    /// The data file was read with these flags.
    Understood(Box<(InputSpec, Reading)>),
    /// The catalog holds this file, which is now to be launched.
    Added(PathBuf),
}

/// A request to look at the disk now.
enum Nudge {
    /// A file may have changed within one tick of its clock.
    Reread,
    /// As `Reread`, with this file added to the catalog.
    Add(PathBuf),
    /// This message is passed on after the look, so that the catalog never lags behind it.
    Announce(Option<TaskMessage>),
}

pub(in crate::tui) struct Tasks {
    pub(in crate::tui) messages: Receiver<TaskMessage>,
    tell: Sender<TaskMessage>,
    nudge: Sender<Nudge>,
    /// The threads that must not be cut short.
    unfinished: Vec<JoinHandle<()>>,
}

impl Tasks {
    pub(super) fn new(catalog_source: Option<CatalogSource>) -> Self {
        let ((tell, messages), (nudge, nudges)) = (unbounded(), unbounded());
        if let Some(catalog_source) = catalog_source {
            let tell = tell.clone();
            thread::spawn(move || keep_scanning(Scanner::new(catalog_source), &nudges, &tell));
        }
        Self { messages, tell, nudge, unfinished: Vec::new() }
    }

    pub(super) fn reread(&self) {
        let _ = self.nudge.send(Nudge::Reread);
    }

    pub(super) fn add(&self, file: PathBuf) {
        let _ = self.nudge.send(Nudge::Add(file));
    }

    pub(super) fn announce(&self, message: Option<TaskMessage>) {
        let _ = self.nudge.send(Nudge::Announce(message));
    }

    pub(super) fn launch(&mut self, path: PathBuf, definition: Arc<Definition>, output: OutputFolder, is_afresh: bool) {
        let nudge = self.nudge.clone();
        self.unfinished.push(thread::spawn(move || {
            let launched =
                launch::detach(&definition.experiment, &output, is_afresh).map_err(|error| error.to_string());
            let _ = nudge.send(Nudge::Announce(Some(TaskMessage::Launched(path, launched))));
        }));
    }

    /// Starts a race in the background, once the experiment is known to allow one.
    pub(super) fn race(&mut self, path: PathBuf, definition: Arc<Definition>, output: OutputFolder, budget_s: f64) {
        let nudge = self.nudge.clone();
        self.unfinished.push(thread::spawn(move || {
            let experiment = &definition.experiment;
            let started =
                Tuner::check(experiment).and_then(|()| launch::detach_tuning(&experiment.path, &output, budget_s));
            let _ =
                nudge.send(Nudge::Announce(Some(TaskMessage::Launched(path, started.map_err(|it| it.to_string())))));
        }));
    }

    pub(super) fn read_data(&self, input: InputSpec) {
        let tell = self.tell.clone();
        thread::spawn(move || {
            let reading = Reading::of(&input);
            let _ = tell.send(TaskMessage::Understood(Box::new((input, reading))));
        });
    }

    pub(super) fn read_instance(&self, spec: RunSpec) {
        let tell = self.tell.clone();
        thread::spawn(move || {
            let data = spec.load_instance().map(|instance| MapData::new(Arc::new(instance)));
            let _ = tell.send(TaskMessage::Read(spec.fingerprint, data.map_err(|error| error.to_string())));
        });
    }

    /// Starts a solve in this process.
    pub(super) fn solve(&mut self, instance: Arc<Instance>, p: Option<usize>, options: Options) -> Feed {
        let ((event_sender, events), (commands, command_receiver)) = (unbounded(), unbounded());
        let link = SolveHooks::with_channels(event_sender, command_receiver);
        self.unfinished.push(thread::spawn(move || drop(solver::solve_with(&instance, p, &options, link))));
        Feed::new(events, commands, Duration::ZERO)
    }

    /// Whether a launch is yet to be handed over, or a solve of this process to end.
    pub(in crate::tui) fn is_busy(&self) -> bool {
        !self.unfinished.iter().all(JoinHandle::is_finished)
    }
}

fn keep_scanning(mut scanner: Scanner, nudges: &Receiver<Nudge>, tell: &Sender<TaskMessage>) {
    let mut nudge = Some(Nudge::Reread);
    let mut is_active = false;
    loop {
        let (began, is_thorough) = (Instant::now(), matches!(nudge, Some(Nudge::Reread | Nudge::Add(_))));
        if let Some(Nudge::Add(file)) = &nudge {
            scanner.add(file.clone());
        }
        let changed = scanner.scan(is_thorough) || is_thorough;
        if changed {
            let entries = scanner.entries();
            is_active = entries.iter().any(Entry::is_active);
            let _ = tell.send(TaskMessage::Catalog(entries));
        }
        let least = if is_active || nudge.is_some() { RESTS.0 } else { RESTS.1 };
        let rest = if changed { least } else { (began.elapsed() * REST_RATIO).clamp(least, LONGEST_REST) };
        match nudge {
            Some(Nudge::Announce(Some(message))) => drop(tell.send(message)),
            Some(Nudge::Add(file)) => drop(tell.send(TaskMessage::Added(file))),
            _ => {}
        }
        nudge = match nudges.recv_timeout(rest) {
            Err(RecvTimeoutError::Disconnected) => return,
            received => received.ok(),
        };
    }
}
