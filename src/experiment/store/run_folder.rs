//! The folder of one run, and what it says of the run's state.

use std::fs::OpenOptions;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::experiment::base::error::{Doing, Error, Result};
use crate::experiment::base::files;
use crate::experiment::base::lease::Owner;
use crate::experiment::records::result::RunResult;
use crate::experiment::records::run_spec::RunSpec;
use crate::solver::Command;

/// Where a run stands.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RunState {
    /// It has not begun.
    Pending,
    /// Its process lives.
    Running,
    /// It has a result, of any status.
    Finished(Box<RunResult>),
    /// Its process is gone and left no result.
    Dead,
}

impl RunState {
    pub(crate) fn result(&self) -> Option<&RunResult> {
        match self {
            Self::Finished(result) => Some(result),
            _ => None,
        }
    }

    /// Whether it has a result that resuming would keep.
    pub(crate) fn is_answered(&self) -> bool {
        self.result().is_some_and(RunResult::is_final)
    }

    /// The result's status, or else `pending`, `running` or `dead`.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Running => "running",
            Self::Finished(result) => result.status.name(),
            Self::Dead => "dead",
        }
    }
}

/// The folder of one run, which need not exist yet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RunFolder(PathBuf);

impl RunFolder {
    pub(crate) const SPEC: &str = "run.json";
    pub(crate) const OWNER: &str = "worker.json";
    pub(crate) const JOURNAL: &str = "events.jsonl";
    pub(crate) const COMMANDS: &str = "commands.jsonl";
    pub(crate) const ITERATIONS: &str = "iterations.csv";
    pub(crate) const ASSIGNMENTS: &str = "assignments.csv";
    pub(crate) const LOST: &str = "lost.csv";
    pub(crate) const MULTIPLIERS: &str = "multipliers.json";
    pub(crate) const CERTIFICATE: &str = "certificate.gz";
    pub(crate) const CHECKPOINT: &str = "checkpoint.bin";
    pub(crate) const RESULT: &str = "result.json";

    pub(crate) fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// The folder of the run whose `result.json` is at `path`, if it is a run's.
    pub(crate) fn of_result(path: &Path) -> Option<Self> {
        let folder = Self::new(path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new(".")));
        (path.ends_with(Self::RESULT) && folder.file(Self::SPEC).exists()).then_some(folder)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// Creates the folder with the description of its run.
    pub(crate) fn create(&self, spec: &RunSpec) -> Result<()> {
        files::create_folder(&self.0)?;
        files::write_json(&self.file(Self::SPEC), spec)
    }

    /// What the run solves, and how. It is there from before the run begins.
    pub(crate) fn spec(&self) -> Result<RunSpec> {
        let missing = || Error::Refused(format!("{} holds no run: it has no {}", self.0.display(), Self::SPEC));
        files::read_json(&self.file(Self::SPEC))?.ok_or_else(missing)
    }

    /// Checks that a new run can be recorded here, and leaves nothing behind.
    pub(crate) fn check_is_free(&self) -> Result<()> {
        if [Self::JOURNAL, Self::RESULT].iter().any(|name| self.file(name).exists()) {
            let path = self.0.display();
            return Err(Error::Refused(format!("{path} already holds a run: remove it, or choose another folder")));
        }
        files::check_folder(&self.0)
    }

    /// Whether it has a result's file, sound or not.
    pub(crate) fn has_result(&self) -> bool {
        self.file(Self::RESULT).exists()
    }

    /// The result, which must be there and sound.
    pub(crate) fn result(&self) -> Result<RunResult> {
        let missing = || Error::Refused(format!("{} has no {}", self.0.display(), Self::RESULT));
        files::read_json(&self.file(Self::RESULT))?.ok_or_else(missing)
    }

    /// Where the run stands. A result that a power cut has damaged counts as none.
    pub(crate) fn state(&self) -> Result<RunState> {
        // In this order, a run that ends between two looks is never taken for dead.
        let has_begun = self.file(Self::OWNER).exists();
        let is_running = has_begun && Owner::living(&self.file(Self::OWNER)).is_some();
        match files::read_json(&self.file(Self::RESULT)) {
            Ok(Some(result)) => Ok(RunState::Finished(result)),
            Ok(None) if is_running => Ok(RunState::Running),
            Ok(None) if !has_begun => Ok(RunState::Pending),
            Ok(None) | Err(Error::Damaged { .. }) => Ok(RunState::Dead),
            Err(error) => Err(error),
        }
    }

    /// Whether it has a result that resuming would keep.
    pub(crate) fn has_answer(&self) -> Result<bool> {
        Ok(self.state()?.is_answered())
    }

    /// How long ago the journal last grew.
    pub(crate) fn silence(&self) -> Option<Duration> {
        self.file(Self::JOURNAL).metadata().ok()?.modified().ok()?.elapsed().ok()
    }

    /// Passes a command to the running solve, from any process on any machine.
    pub(crate) fn send(&self, command: &Command) -> Result<()> {
        let path = self.file(Self::COMMANDS);
        let mut line = serde_json::to_vec(command).doing("write", &path)?;
        line.push(b'\n');
        OpenOptions::new().append(true).open(&path).and_then(|mut file| file.write_all(&line)).doing("write", &path)
    }
}
