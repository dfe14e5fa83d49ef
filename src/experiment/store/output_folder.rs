//! The folder that an experiment writes to.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::run_folder::RunFolder;
use crate::experiment::base::error::{Doing, Result};
use crate::experiment::base::files;
use crate::experiment::records::plan::Plan;
use crate::experiment::records::run_spec::RunSpec;

/// An experiment's output folder, which need not exist yet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct OutputFolder(PathBuf);

impl OutputFolder {
    pub(crate) const EXPERIMENT: &str = "experiment.toml";
    pub(crate) const PLAN: &str = "plan.json";
    pub(crate) const RESULTS: &str = "results.csv";
    pub(crate) const REFERENCE: &str = "reference.csv";
    pub(crate) const LOG: &str = "run.log";
    /// The state of `pmedian tune`, and the experiment that it writes.
    pub(crate) const RACE: &str = "race.json";
    pub(crate) const TUNED: &str = "tuned.toml";
    pub(crate) const RUNS: &str = "runs";
    /// Runs with changed options, which are no part of the plan.
    pub(crate) const RERUNS: &str = "reruns";
    /// Runs that the plan no longer holds, and attempts that were started again.
    pub(crate) const SUPERSEDED: &str = "superseded";
    pub(crate) const LAUNCHES: &str = "launches";

    pub(crate) fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// The same folder, by a path that holds in any working directory.
    pub(crate) fn absolute(&self) -> Result<Self> {
        std::path::absolute(&self.0).map(Self).doing("find", &self.0)
    }

    /// The plan of the latest launch, if there was one.
    pub(crate) fn plan(&self) -> Result<Option<Plan>> {
        files::read_json(&self.file(Self::PLAN))
    }

    /// Keeps the experiment's text and its reference values beside the results.
    pub(crate) fn keep_definition(&self, text: &str, reference: Option<Vec<u8>>) -> Result<()> {
        files::write_atomically(&self.file(Self::EXPERIMENT), text.as_bytes())?;
        match reference {
            Some(bytes) => files::write_atomically(&self.file(Self::REFERENCE), &bytes)?,
            None => drop(fs::remove_file(self.file(Self::REFERENCE))),
        }
        Ok(())
    }

    /// The folder of one of the plan's runs.
    pub(crate) fn run(&self, spec: &RunSpec) -> RunFolder {
        RunFolder::new(self.file(Self::RUNS).join(&spec.id))
    }

    /// Where a run waits while the plan does without it.
    pub(crate) fn shelved(&self, id: &str) -> RunFolder {
        RunFolder::new(self.file(Self::SUPERSEDED).join(id))
    }

    /// The runs on disk that `plan` does not hold.
    pub(crate) fn strays(&self, plan: &Plan) -> Result<Vec<String>> {
        let planned: HashSet<&str> = plan.runs.iter().map(|spec| spec.id.as_str()).collect();
        Ok(files::names_in(&self.file(Self::RUNS))?.into_iter().filter(|id| !planned.contains(id.as_str())).collect())
    }

    /// Gives each run of `plan` that is stored here under its pre-release id that id, so that it is kept.
    pub(crate) fn keep_prerelease_ids(&self, plan: &mut Plan) -> Result<()> {
        let mut strays: HashSet<String> = self.strays(plan)?.into_iter().collect();
        if !strays.is_empty() {
            for spec in &mut plan.runs {
                if let Some(id) = spec.prerelease_id().and_then(|id| strays.take(&id)) {
                    spec.id = id;
                }
            }
        }
        Ok(())
    }

    /// Moves a run out of the plan's way, to where [`OutputFolder::restore`] finds it again.
    pub(crate) fn shelve(&self, id: &str) -> Result<()> {
        let superseded = self.shelved(id);
        self.discard(id, &superseded)?;
        move_folder(&self.file(Self::RUNS).join(id), superseded.path())
    }

    pub(crate) fn restore(&self, spec: &RunSpec) -> Result<()> {
        self.discard(&spec.id, &self.run(spec))?;
        move_folder(self.shelved(&spec.id).path(), self.run(spec).path())
    }

    /// Moves aside an attempt at the run `id` that has no answer. Its checkpoint stays in `folder` for the next attempt.
    pub(crate) fn retire(&self, id: &str, folder: &RunFolder) -> Result<()> {
        if files::names_in(folder.path())? == [RunFolder::CHECKPOINT] {
            return Ok(());
        }
        let checkpoint = self.discard(id, folder)?.map(|attempt| attempt.file(RunFolder::CHECKPOINT));
        let kept = checkpoint.filter(|checkpoint| checkpoint.exists());
        kept.map_or(Ok(()), |checkpoint| move_folder(&checkpoint, &folder.file(RunFolder::CHECKPOINT)))
    }

    /// Moves an attempt at the run `id` aside for good, if there is one in `folder`, and returns where it now is.
    pub(crate) fn discard(&self, id: &str, folder: &RunFolder) -> Result<Option<RunFolder>> {
        if !folder.path().exists() {
            return Ok(None);
        }
        let mut attempt = 1;
        while self.shelved(&format!("{id}.{attempt}")).path().exists() {
            attempt += 1;
        }
        let aside = self.shelved(&format!("{id}.{attempt}"));
        move_folder(folder.path(), aside.path()).map(|()| Some(aside))
    }
}

fn move_folder(from: &Path, to: &Path) -> Result<()> {
    to.parent().map_or(Ok(()), files::create_folder)?;
    fs::rename(from, to).doing("move", from)
}
