//! A launch whose runs come in batches, each chosen from the results of those before.

use std::thread;
use std::time::{Duration, Instant};

use super::supervisor::{Capacity, Progress, supervise};
use super::{Launch, check_is_ours};
use crate::experiment::base::error::Result;
use crate::experiment::base::files;
use crate::experiment::definition::Experiment;
use crate::experiment::records::plan::Plan;
use crate::experiment::records::run_spec::RunSpec;
use crate::experiment::store::folder_lock::FolderLock;
use crate::experiment::store::output_folder::OutputFolder;
use crate::experiment::store::results_csv;
use crate::experiment::store::run_index::RunIndex;

/// The time between two looks at the folder of a launch under Slurm, and between two questions to Slurm itself.
const FOLDER_POLL: Duration = Duration::from_millis(200);
const SLURM_POLL: Duration = Duration::from_secs(15);

/// Where the runs are solved.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Venue {
    Here(Capacity),
    /// Each batch is a launch of its own, and this process waits for it.
    Slurm,
}

pub(crate) struct Series<'a> {
    experiment: &'a Experiment,
    output: OutputFolder,
    /// Absent while Slurm's jobs hold the folder.
    lock: Option<FolderLock>,
}

impl<'a> Series<'a> {
    /// Takes `output` for the plan with this `name`.
    pub(crate) fn take(experiment: &'a Experiment, name: &str, output: &OutputFolder, force: bool) -> Result<Self> {
        check_is_ours(name, output, force)?;
        files::check_folder(output.path())?;
        Ok(Self { experiment, output: output.clone(), lock: Some(FolderLock::take(output, force)?) })
    }

    /// Makes `plan` the folder's plan, and moves aside the runs that it does not hold.
    pub(crate) fn begin(&self, plan: &Plan) -> Result<()> {
        self.output.strays(plan)?.iter().try_for_each(|id| self.output.shelve(id))?;
        files::write_json(&self.output.file(OutputFolder::PLAN), plan)?;
        self.output.keep_definition(self.experiment.text(), self.experiment.reference()?)?;
        match plan.runs.is_empty() {
            true => results_csv::begin(&self.output, &plan.swept),
            false => results_csv::rewrite(&self.output).map(drop),
        }
    }

    /// Solves those of `batch` that have no answer yet, and says whether it was stopped first. `plan` holds them.
    pub(crate) fn solve(
        &mut self,
        plan: &Plan,
        batch: &[RunSpec],
        venue: Venue,
        is_interrupted: &dyn Fn() -> bool,
    ) -> Result<bool> {
        let lock = self.lock.take().map_or_else(|| FolderLock::take(&self.output, false), Ok)?;
        files::write_json(&self.output.file(OutputFolder::PLAN), plan)?;
        let mut missing = Vec::new();
        for spec in batch {
            if !self.output.run(spec).has_answer()? {
                self.output.retire(&spec.id, &self.output.run(spec))?;
                missing.push(spec.clone());
            }
        }
        match venue {
            Venue::Here(capacity) => {
                let runs: Vec<_> = missing.into_iter().map(|spec| (self.output.run(&spec), spec)).collect();
                let launch = &self.lock.insert(lock).launch;
                let should_stop = || is_interrupted() || launch.is_told_to_stop();
                supervise(&runs, capacity, &should_stop, &mut |progress| match progress {
                    Progress::Ended(spec, result) => {
                        results_csv::append(&self.output, results_csv::row(&plan.swept, spec, result))
                    }
                    Progress::Began(..) => Ok(()),
                })
            }
            Venue::Slurm if missing.is_empty() => Ok(false),
            Venue::Slurm => self.await_slurm(lock, missing, is_interrupted),
        }
    }

    fn await_slurm(&self, lock: FolderLock, missing: Vec<RunSpec>, is_interrupted: &dyn Fn() -> bool) -> Result<bool> {
        let folder = lock.launch.clone();
        Launch::of_runs(&self.output, lock, missing).submit(self.experiment)?;
        let mut asked = Instant::now();
        while !folder.has_ended() && !folder.is_told_to_stop() {
            thread::sleep(FOLDER_POLL);
            if is_interrupted() {
                self.output.stop()?;
            } else if asked.elapsed() >= SLURM_POLL {
                asked = Instant::now();
                // Jobs that have all left the queue without ending the launch were cancelled.
                if matches!(folder.holder(), Ok(None)) && !folder.has_ended() {
                    return Ok(true);
                }
            }
        }
        Ok(folder.is_told_to_stop())
    }

    /// Writes `results.csv` in the plan's order, and gives the folder up.
    pub(crate) fn end(self) -> Result<RunIndex> {
        results_csv::rewrite(&self.output)
    }
}
