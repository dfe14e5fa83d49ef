//! Running an experiment as Slurm job arrays, through a shared folder.
//!
//! All the jobs of a launch bear one name, stored before the first is submitted, by which they are
//! found and cancelled. Nothing that a user wrote enters the job's script: it all goes as arguments.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use serde::{Deserialize, Serialize};

use super::supervisor::{Capacity, Progress, supervise};
use crate::experiment::base::error::{Doing, Error, Result};
use crate::experiment::base::files;
use crate::experiment::base::host;
use crate::experiment::base::version::FORMAT_VERSION;
use crate::experiment::definition::Experiment;
use crate::experiment::records::run_spec::RunSpec;
use crate::experiment::store::folder_lock::LaunchFolder;
use crate::experiment::store::output_folder::OutputFolder;
use crate::experiment::store::results_csv;
use crate::experiment::store::run_folder::RunState;
use crate::experiment::store::run_index::RunIndex;
use crate::experiment::store::slurm_jobs::{Jobs, call};

const COLLECT_POLL: Duration = Duration::from_millis(500);
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\"\n";

/// The runs of one array task.
#[derive(Debug, Serialize, Deserialize)]
struct Task {
    format_version: u32,
    cpus: usize,
    runs: Vec<RunSpec>,
}

/// What was submitted.
#[derive(Debug)]
pub(crate) struct Submission {
    /// The job id of each array.
    pub(crate) arrays: Vec<String>,
    pub(crate) tasks: usize,
}

/// Submits `runs` in as many arrays as the cluster's limit requires, and after them a job that
/// writes `results.csv`. If any is refused, all are cancelled.
pub(crate) fn submit(
    experiment: &Experiment,
    output: &OutputFolder,
    launch: &LaunchFolder,
    runs: &[RunSpec],
) -> Result<Submission> {
    let resources = &experiment.slurm;
    let array_size = largest_array(&call("scontrol", |scontrol| scontrol.args(["show", "config"]))?)?;
    let cpus = resources.cpus.or(runs.iter().filter_map(RunSpec::threads).max()).unwrap_or(1);
    let batches: Vec<_> = runs.chunks(resources.runs_per_task.unwrap_or(1)).collect();
    for (index, runs) in batches.iter().enumerate() {
        let task = Task { format_version: FORMAT_VERSION, cpus, runs: runs.to_vec() };
        files::write_json(&task_file(launch, index), &task)?;
    }
    let script = std::path::absolute(launch.path().join("job.sh")).doing("find", launch.path())?;
    fs::write(&script, SCRIPT).doing("write", &script)?;
    let token = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
    let name = format!("{}-{token:x}", files::slug(&experiment.name));
    let jobs = Jobs::create(launch.path(), name)?;

    let program = host::Program::current();
    let sbatch = |flags: &[String], work: &[&str]| {
        let id = call("sbatch", |sbatch| {
            // The last of two flags counts, so the user's own may replace these.
            sbatch.current_dir(output.path()).args(["--requeue", "--open-mode=append"]);
            sbatch.arg("--output").arg(log_pattern(&script.with_file_name("slurm-")));
            sbatch.args(&resources.placement).args(flags).args(["--parsable", "--job-name", &jobs.name]);
            sbatch.arg(&script).arg(&program.path).args(&program.arguments).arg("worker").args(work);
            sbatch.args(["--number", &launch.number().to_string()]).arg(output.path())
        });
        // On a federation of clusters, the id is followed by `;cluster`.
        id.map(|id| id.split(';').next().unwrap_or_default().to_owned()).inspect_err(|_| drop(jobs.cancel()))
    };
    let mut arrays: Vec<String> = Vec::new();
    for first in (0..batches.len()).step_by(array_size) {
        let last = array_size.min(batches.len() - first) - 1;
        let throttle = resources.max_parallel.map(|most| format!("%{most}")).unwrap_or_default();
        let mut flags = vec![format!("--array=0-{last}{throttle}"), format!("--cpus-per-task={cpus}")];
        // Slurm throttles each array alone, so throttled arrays take turns.
        flags.extend(resources.max_parallel.and(arrays.last()).map(|id| format!("--dependency=afterany:{id}")));
        flags.extend_from_slice(&resources.size);
        arrays.push(sbatch(&flags, &["task", "--first", &first.to_string()])?);
    }
    sbatch(&["--dependency=singleton".to_owned(), "--time=10".to_owned()], &["collect"])?;
    Ok(Submission { arrays, tasks: batches.len() })
}

/// Solves the runs of one array task, and says whether it was stopped first. A task that Slurm has
/// requeued goes on where it was.
pub(crate) fn run_task(
    output: &OutputFolder,
    number: u64,
    index: usize,
    is_interrupted: &dyn Fn() -> bool,
    show: &mut dyn FnMut(Progress),
) -> Result<bool> {
    let launch = current_launch(output, number)?;
    let path = task_file(&launch, index);
    let task: Task = files::read_json(&path)?.ok_or_else(|| Error::Refused(format!("{} is gone", path.display())))?;
    let mut runs = Vec::new();
    for spec in task.runs {
        let folder = output.run(&spec);
        if !folder.has_answer()? {
            output.retire(&spec.id, &folder)?;
            runs.push((folder, spec));
        }
    }
    let should_stop = || is_interrupted() || launch.is_told_to_stop();
    let was_stopped = supervise(&runs, Capacity::new(1, task.cpus), &should_stop, &mut |progress| {
        show(progress);
        Ok(())
    })?;
    // The job that collects the results may have been cancelled along with this one.
    if was_stopped {
        results_csv::rewrite(output)?;
    }
    Ok(was_stopped)
}

/// Ends a launch whose tasks have all ended, and writes its `results.csv`.
pub(crate) fn collect(output: &OutputFolder, number: u64) -> Result<()> {
    let launch = current_launch(output, number)?;
    // Slurm counts a cancelled task as ended while it is still saving its result.
    let mut run_index = RunIndex::of(output.clone())?;
    while run_index.planned().any(|run| run.state == RunState::Running) {
        thread::sleep(COLLECT_POLL);
        run_index.refresh()?;
    }
    results_csv::rewrite(output)?;
    launch.end()
}

/// The launch with this number, unless a later one has taken the folder.
fn current_launch(output: &OutputFolder, number: u64) -> Result<LaunchFolder> {
    let folder = output.path().display();
    match LaunchFolder::latest(output)? {
        Some(latest) if latest.number() == number => Ok(latest),
        Some(_) => Err(Error::Refused(format!("a later launch has taken {folder}"))),
        None => Err(Error::Refused(format!("{} does not see {folder}: it must be a shared folder", host::name()))),
    }
}

fn task_file(launch: &LaunchFolder, index: usize) -> PathBuf {
    launch.path().join(format!("task-{index}.json"))
}

/// Slurm's pattern for the file `<prefix><job id>.log`. It has no way to write a backslash.
fn log_pattern(prefix: &Path) -> String {
    let prefix = prefix.to_str().filter(|prefix| !prefix.contains('\\'));
    prefix.map_or_else(|| "/dev/null".to_owned(), |prefix| format!("{}%j.log", prefix.replace('%', "%%")))
}

/// The most tasks in one array, from the text of `scontrol show config`.
fn largest_array(config: &str) -> Result<usize> {
    let limit = |name: &str| {
        let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let smallest = [limit("MaxArraySize"), limit("max_array_tasks")].into_iter().flatten().min();
    let message = "it shows no MaxArraySize above 0, so this cluster takes no job arrays".to_owned();
    smallest.filter(|&size| size > 0).ok_or(Error::Slurm { command: "scontrol", message })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_array_limit_is_the_smaller_of_slurms_two() {
        assert_eq!(largest_array("MaxArraySize            = 1001\nMaxJobCount = 10000").unwrap(), 1001);
        let both = "MaxArraySize = 4000001\nSchedulerParameters = bf_continue,max_array_tasks=500,defer";
        assert_eq!(largest_array(both).unwrap(), 500);
        assert!(largest_array("MaxArraySize = 0").is_err());
    }
}
