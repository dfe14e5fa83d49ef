//! Launching an experiment: finding what is missing, and having it solved.

pub(crate) mod planning;
pub(crate) mod series;
pub(crate) mod slurm;
pub(crate) mod supervisor;

use std::fs::{self, OpenOptions};
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;

use crate::experiment::base::error::{Doing, Error, Result};
use crate::experiment::base::files;
use crate::experiment::base::host;
use crate::experiment::base::settings::Settings;
use crate::experiment::definition::Experiment;
use crate::experiment::records::plan::Plan;
use crate::experiment::records::run_spec::RunSpec;
use crate::experiment::store::folder_lock::{FolderLock, LaunchFolder};
use crate::experiment::store::output_folder::OutputFolder;
use crate::experiment::store::results_csv;
use crate::experiment::store::run_folder::RunFolder;
use crate::experiment::store::run_index::RunIndex;
use crate::solver::Options;
use supervisor::{Capacity, Progress, supervise};

/// An experiment that holds its output folder, and is ready to be solved.
#[derive(Debug)]
pub(crate) struct Launch {
    output: OutputFolder,
    lock: FolderLock,
    swept: Vec<String>,
    /// The runs to solve, in order.
    pub(crate) missing: Vec<RunSpec>,
    /// How many results of earlier launches it keeps.
    pub(crate) kept: usize,
    /// How many old results this launch moved to `superseded/`.
    pub(crate) superseded: usize,
    /// What the readers of the instances had to say.
    pub(crate) warnings: Vec<String>,
}

/// How a launch ended.
#[derive(Debug)]
pub(crate) struct Conclusion {
    pub(crate) was_stopped: bool,
    pub(crate) run_index: RunIndex,
}

impl Launch {
    /// Checks `experiment`, takes `output`, and moves aside what its plan cannot use; with `force`,
    /// every old result. It reads each instance, which takes time.
    pub(crate) fn prepare(experiment: &Experiment, output: &OutputFolder, force: bool) -> Result<Self> {
        check_is_ours(&experiment.name, output, force)?;
        files::check_folder(output.path())?;
        let (mut plan, warnings) = Plan::new(experiment)?;
        let reference = experiment.reference()?;
        let lock = FolderLock::take(output, force)?;
        output.keep_prerelease_ids(&mut plan)?;

        let mut superseded = 0;
        for id in output.strays(&plan)? {
            superseded += usize::from(RunFolder::new(output.file(OutputFolder::RUNS).join(&id)).has_answer()?);
            output.shelve(&id)?;
        }
        for spec in &plan.runs {
            let (folder, set_aside) = (output.run(spec), output.shelved(&spec.id));
            let is_answered = folder.has_answer()?;
            if force {
                superseded += usize::from(is_answered);
                output.discard(&spec.id, &set_aside)?;
                output.discard(&spec.id, &folder)?;
            } else if !is_answered {
                output.retire(&spec.id, &folder)?;
                if set_aside.has_answer()? {
                    output.restore(spec)?;
                }
            }
        }
        files::write_json(&output.file(OutputFolder::PLAN), &plan)?;
        output.keep_definition(experiment.text(), reference)?;
        drop(plan);
        Ok(Self { superseded, warnings, ..Self::resume(output, lock)? })
    }

    /// Takes up, in the process that [`Launch::detach`] started, the launch with this number.
    pub(crate) fn adopt(output: &OutputFolder, number: u64) -> Result<Self> {
        Self::resume(output, FolderLock::adopt(LaunchFolder::numbered(output, number))?)
    }

    /// A launch of just these runs, for [`Launch::submit`].
    fn of_runs(output: &OutputFolder, lock: FolderLock, missing: Vec<RunSpec>) -> Self {
        Self { output: output.clone(), lock, swept: Vec::new(), missing, kept: 0, superseded: 0, warnings: Vec::new() }
    }

    fn resume(output: &OutputFolder, lock: FolderLock) -> Result<Self> {
        let run_index = results_csv::rewrite(output)?;
        Ok(Self {
            output: output.clone(),
            lock,
            swept: run_index.heading().map(|plan| plan.swept.clone()).unwrap_or_default(),
            missing: run_index
                .planned()
                .filter(|run| run.state.result().is_none())
                .map(|run| run.spec.clone())
                .collect(),
            kept: run_index.planned().filter_map(|run| run.state.result()).count(),
            superseded: 0,
            warnings: Vec::new(),
        })
    }

    /// Solves the missing runs in children of this process, which die with it.
    pub(crate) fn run(
        self,
        capacity: Capacity,
        is_interrupted: &dyn Fn() -> bool,
        show: &mut dyn FnMut(Progress),
    ) -> Result<Conclusion> {
        let runs: Vec<_> = self.missing.into_iter().map(|spec| (self.output.run(&spec), spec)).collect();
        let should_stop = || is_interrupted() || self.lock.launch.is_told_to_stop();
        let was_stopped = supervise(&runs, capacity, &should_stop, &mut |progress| {
            show(progress);
            match progress {
                Progress::Ended(spec, result) => {
                    results_csv::append(&self.output, results_csv::row(&self.swept, spec, result))
                }
                Progress::Began(..) => Ok(()),
            }
        })?;
        Ok(Conclusion { was_stopped, run_index: results_csv::rewrite(&self.output)? })
    }

    /// Leaves the missing runs to a process that outlives this one, and returns its id.
    pub(crate) fn detach(self, jobs: usize) -> Result<u32> {
        let (number, jobs) = (self.lock.launch.number().to_string(), jobs.to_string());
        let mut command = background(&self.output, &["launch", "--number", &number, "--jobs", &jobs])?;
        let mut child = command
            .arg(self.output.path())
            .stdin(Stdio::piped())
            .spawn()
            .doing("start", &host::Program::current().path)?;
        // The child begins when its standard input closes, by when the lock is its own.
        let (pid, gate) = (child.id(), child.stdin.take());
        reap(child);
        self.lock.pass_to_process(pid)?;
        drop(gate);
        Ok(pid)
    }

    /// Leaves the missing runs to Slurm.
    pub(crate) fn submit(self, experiment: &Experiment) -> Result<slurm::Submission> {
        let submission = slurm::submit(experiment, &self.output.absolute()?, &self.lock.launch, &self.missing)?;
        self.lock.pass_to_slurm()?;
        Ok(submission)
    }
}

/// Launches or resumes `experiment` in the background, one run at a time. With `force`, it starts
/// afresh. It reads each instance first, which takes time.
pub(crate) fn detach(experiment: &Experiment, output: &OutputFolder, force: bool) -> Result<()> {
    Launch::prepare(experiment, output, force)?.detach(1).map(drop)
}

/// Starts `pmedian tune` on the experiment at `path`, in the background, with its messages in the log of `output`.
pub(crate) fn detach_tuning(path: &Path, output: &OutputFolder, budget_s: f64) -> Result<()> {
    files::create_folder(output.path())?;
    let mut command = background(output, &["tune", "--budget", &budget_s.to_string()])?;
    reap(
        command
            .arg(path)
            .arg(output.path())
            .stdin(Stdio::null())
            .spawn()
            .doing("start", &host::Program::current().path)?,
    );
    Ok(())
}

/// Solves the problem of `spec` again with other options, in the background, as the variant
/// `tune-N`. A [`RunIndex`] of `output` lists it; the plan and `results.csv` do not.
pub(crate) fn rerun(output: &OutputFolder, spec: &RunSpec, options: &Options) -> Result<RunFolder> {
    let reruns = output.file(OutputFolder::RERUNS);
    files::create_folder(&reruns)?;
    let mut number = files::names_in(&reruns)?.len();
    let (name, folder) = loop {
        number += 1;
        let name = format!("tune-{number}");
        match fs::create_dir(reruns.join(&name)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => {
                break created.doing("create a folder in", &reruns).map(|()| (name.clone(), reruns.join(name)))?;
            }
        }
    };
    let folder = RunFolder::new(folder);
    folder.create(&RunSpec {
        checkpoint: None,
        ..spec.varied(&name, options, Settings::from(options).nearest_preset())
    })?;
    let mut command = background(output, &["rerun"])?;
    reap(command.arg(folder.path()).stdin(Stdio::null()).spawn().doing("start", &host::Program::current().path)?);
    Ok(folder)
}

/// Solves, in the process that [`rerun`] started, the run in `folder`.
pub(crate) fn supervise_rerun(folder: RunFolder, is_interrupted: &dyn Fn() -> bool) -> Result<()> {
    let spec = folder.spec()?;
    supervise(&[(folder, spec)], Capacity::new(1, host::cores()), is_interrupted, &mut |_| Ok(())).map(drop)
}

/// Whether a launch without `--force` would find this run solved.
pub(crate) fn is_solved(output: &OutputFolder, spec: &RunSpec) -> Result<bool> {
    Ok(output.run(spec).has_answer()? || output.shelved(&spec.id).has_answer()?)
}

/// Refuses a folder in which a launch would disturb something else.
fn check_is_ours(name: &str, output: &OutputFolder, force: bool) -> Result<()> {
    let refuse = |what: String| Err(Error::Refused(format!("{} {what}", output.path().display())));
    if output.path().is_file() {
        return refuse("is a file: give a folder as --output".to_owned());
    }
    // A copy of a folder may have lost its launches, so a plan that can be read marks one too.
    if output.file(OutputFolder::LAUNCHES).is_dir() || matches!(output.plan(), Ok(Some(_))) {
        return match output.plan() {
            Ok(Some(plan)) if plan.name != name && !force => refuse(format!(
                "holds the experiment `{}`: give another --output, or --force to move its results aside",
                plan.name
            )),
            Ok(_) | Err(Error::Damaged { .. }) => Ok(()),
            Err(error) => Err(error),
        };
    }
    use OutputFolder as O;
    let written = [O::EXPERIMENT, O::PLAN, O::RESULTS, O::REFERENCE, O::RUNS, RunFolder::SPEC];
    match written.into_iter().find(|name| output.file(name).exists()) {
        Some(name) => refuse(format!("is no experiment's output folder, yet holds `{name}`: give another --output")),
        None => Ok(()),
    }
}

/// A `worker` command that outlives the terminal and writes to the output folder's log. Its last
/// argument, a folder, is yet to be added.
fn background(output: &OutputFolder, arguments: &[&str]) -> Result<Command> {
    let path = output.file(OutputFolder::LOG);
    let log = || OpenOptions::new().append(true).create(true).open(&path).doing("write", &path);
    let mut command = host::Program::current().command();
    host::in_own_session(&mut command).arg("worker").args(arguments).arg("--").stdout(log()?).stderr(log()?);
    Ok(command)
}

/// Waits for `child` out of the way, so that it leaves no zombie in a long-lived parent.
fn reap(mut child: Child) {
    thread::spawn(move || child.wait());
}
