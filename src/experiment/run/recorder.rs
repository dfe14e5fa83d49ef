//! Writing a run's folder as its solve goes on.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};

use crate::experiment::base::cells::{Column, column_cells, column_names, csv_number, round_seconds};
use crate::experiment::base::error::{Doing, Error, Result};
use crate::experiment::base::files;
use crate::experiment::base::lease::{Heartbeat, Owner};
use crate::experiment::base::settings::Settings;
use crate::experiment::base::tail::Tail;
use crate::experiment::records::result::RunResult;
use crate::experiment::records::run_spec::RunSpec;
use crate::experiment::records::{assignments, lost_clients};
use crate::experiment::store::multipliers::Multipliers;
use crate::experiment::store::run_folder::RunFolder;
use crate::instance::{Assignment, Instance};
use crate::solver::{Command, Event, Iteration, Outcome};

const COMMAND_POLL: Duration = Duration::from_millis(100);

const ITERATION_COLUMNS: [Column<Iteration>; 13] = [
    ("phase", |it| it.phase.to_string()),
    ("iteration", |it| it.iteration.to_string()),
    ("seconds", |it| round_seconds(it.seconds).to_string()),
    ("lower_bound", |it| it.lower_bound.to_string()),
    ("upper_bound", |it| csv_number(it.upper_bound)),
    ("cuts_added", |it| it.cuts_added.to_string()),
    ("cuts_total", |it| it.cuts_total.to_string()),
    ("k_min", |it| it.k.as_ref().map(|k| k.min.to_string()).unwrap_or_default()),
    ("k_mean", |it| it.k.as_ref().map(|k| format!("{:.3}", k.mean)).unwrap_or_default()),
    ("k_max", |it| it.k.as_ref().map(|k| k.max.to_string()).unwrap_or_default()),
    ("fixed_zero", |it| it.fixed_zero.to_string()),
    ("fixed_one", |it| it.fixed_one.to_string()),
    ("nodes", |it| it.nodes.to_string()),
];

/// Writes one run's files, and passes on the commands that viewers leave in its folder.
///
/// Once the run has begun, no failure to write stops it, or keeps its result from being written.
#[derive(Debug)]
pub(crate) struct Recorder {
    folder: RunFolder,
    spec: RunSpec,
    journal: Log,
    iterations: Log,
    changed_options: Settings,
    first_solution_s: Option<f64>,
    /// The warnings among the events, which the result repeats in its message.
    warnings: Vec<String>,
    /// The first write that failed.
    trouble: Option<Error>,
    _heartbeat: Heartbeat,
    _relay: Sender<()>,
}

impl Recorder {
    /// Begins a run in `folder`, which must not hold one already.
    pub(crate) fn create(folder: RunFolder, spec: &RunSpec, commands: Sender<Command>) -> Result<Self> {
        folder.check_is_free()?;
        files::create_folder(folder.path())?;
        folder.reserve_result(spec)?;
        // Only one of two processes that come at once can create the journal.
        let journal = Log::create(folder.file(RunFolder::JOURNAL))?;
        let mut iterations = Log::create(folder.file(RunFolder::ITERATIONS))?;
        iterations.append(&iterations_csv(&[]))?;
        let command_log = Log::create(folder.file(RunFolder::COMMANDS))?;
        folder.create(spec)?;
        Owner::this_process().write(&folder.file(RunFolder::OWNER))?;
        Ok(Self {
            _heartbeat: Heartbeat::start(folder.file(RunFolder::OWNER))?,
            _relay: relay(&command_log.path, commands)?,
            folder,
            spec: spec.clone(),
            journal,
            iterations,
            changed_options: Settings::default(),
            first_solution_s: None,
            warnings: Vec::new(),
            trouble: None,
        })
    }

    /// Where the solver is to write a certificate, if the run asks for one.
    pub(crate) fn certificate(&self) -> Option<PathBuf> {
        self.spec.asks_for_certificate().then(|| self.folder.file(RunFolder::CERTIFICATE))
    }

    /// Where the solver is to write its checkpoints.
    pub(crate) fn checkpoint(&self) -> PathBuf {
        self.folder.file(RunFolder::CHECKPOINT)
    }

    /// Appends an event to the journal, and an iteration to its CSV file as well. `Finished` is
    /// left for [`Recorder::finish`].
    pub(crate) fn record(&mut self, event: &Event) {
        self.first_solution_s = self.first_solution_s.or_else(|| RunResult::solution_time(event));
        match event {
            Event::Finished(_) => return,
            Event::Iteration(iteration) => self.attempt(|it| it.iterations.append(iteration_row(iteration).as_bytes())),
            Event::Note { is_warning: true, text, .. } => self.warnings.push(text.clone()),
            Event::OptionChanged { key, value, .. } => self.changed_options.set(key, value.clone()),
            _ => {}
        }
        self.attempt(|it| it.journal.append_event(event));
    }

    /// Writes the multipliers and the assignments, ends the journal, and last of all writes the
    /// result. An error tells of a file that is missing or incomplete, as the result's message does.
    pub(crate) fn finish(
        mut self,
        instance: &Instance,
        outcome: &Outcome,
        served: &[Option<Assignment>],
    ) -> Result<RunResult> {
        let result = RunResult::new(&self.spec, instance, outcome);
        if !outcome.multipliers.is_empty() {
            self.attempt(|it| it.folder.write_multipliers(&Multipliers::new(&result, &outcome.multipliers)));
        }
        self.attempt(|it| assignments::write(&it.folder.file(RunFolder::ASSIGNMENTS), instance, served));
        if result.lost_clients.is_some() {
            self.attempt(|it| lost_clients::write(&it.folder.file(RunFolder::LOST), instance));
        }
        self.close(outcome, result)
    }

    /// Ends a run whose instance was never read.
    pub(crate) fn abandon(self, outcome: &Outcome) -> Result<RunResult> {
        let empty = RunResult::empty(&self.spec, outcome.status, outcome.total_s);
        self.close(outcome, RunResult { message: outcome.message.clone(), peak_mib: outcome.peak_mib, ..empty })
    }

    fn close(mut self, outcome: &Outcome, result: RunResult) -> Result<RunResult> {
        self.attempt(|it| it.journal.append_event(&Event::Finished(outcome.clone())));
        let loss = self.trouble.as_ref().map(|trouble| format!("its other files are incomplete: {trouble}"));
        let message = result
            .message
            .iter()
            .chain(&self.warnings)
            .cloned()
            .chain(loss)
            .reduce(|first, second| format!("{first}; {second}"));
        let Self { changed_options, first_solution_s, .. } = self;
        let result = RunResult { changed_options, first_solution_s, message, ..result };
        self.folder.write_result(&result)?;
        self.trouble.map_or(Ok(result), Err)
    }

    fn attempt(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = write(self) {
            self.trouble.get_or_insert(error);
        }
    }
}

/// The text of `iterations.csv` for these iterations.
pub(crate) fn iterations_csv(iterations: &[Iteration]) -> Vec<u8> {
    let header = column_names(&ITERATION_COLUMNS).join(",") + "\n";
    std::iter::once(header).chain(iterations.iter().map(iteration_row)).collect::<String>().into()
}

/// No cell holds a comma or a quote, so none is quoted.
fn iteration_row(iteration: &Iteration) -> String {
    column_cells(&ITERATION_COLUMNS, iteration).join(",") + "\n"
}

/// Sends on each command that is appended to `path`, until the returned sender is dropped.
fn relay(path: &Path, commands: Sender<Command>) -> Result<Sender<()>> {
    let (alive, dropped) = crossbeam_channel::bounded(0);
    let mut tail = Tail::new(path.to_owned());
    let poll = move || {
        while dropped.recv_timeout(COMMAND_POLL) == Err(RecvTimeoutError::Timeout) {
            let lines = tail.read().unwrap_or_default();
            for command in lines.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok()) {
                let _ = commands.send(command);
            }
        }
    };
    thread::Builder::new().name("commands".to_owned()).spawn(poll).doing("start a thread for", path)?;
    Ok(alive)
}

/// A new file that grows by whole lines. Nothing is buffered, so a killed process loses none.
#[derive(Debug)]
struct Log {
    path: PathBuf,
    file: File,
    length: u64,
}

impl Log {
    fn create(path: PathBuf) -> Result<Self> {
        let file = File::options().append(true).create_new(true).open(&path).doing("create", &path)?;
        Ok(Self { file, path, length: 0 })
    }

    /// A line that does not fit is taken back, so that it cannot spoil the next.
    fn append(&mut self, line: &[u8]) -> Result<()> {
        self.file.write_all(line).inspect_err(|_| drop(self.file.set_len(self.length))).doing("write", &self.path)?;
        self.length += line.len() as u64;
        Ok(())
    }

    fn append_event(&mut self, event: &Event) -> Result<()> {
        let mut line = serde_json::to_vec(event).doing("write", &self.path)?;
        line.push(b'\n');
        self.append(&line)
    }
}
