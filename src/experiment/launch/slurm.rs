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
/// The most time that the job which writes `results.csv` asks for.
const COLLECT_MINUTES: u64 = 10;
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
    let config = call("scontrol", |scontrol| scontrol.args(["show", "config"]))?;
    let array_size = largest_array(&config)?;
    let cpus = resources.cpus.or(runs.iter().filter_map(RunSpec::threads).max()).unwrap_or(1);
    let batches: Vec<_> = runs.chunks(resources.runs_per_task.unwrap_or(1)).collect();
    check_job_count(&config, batches.len(), runs.len())?;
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
    let sbatch = |defaults: &[String], flags: &[String], work: &[&str]| {
        let printed = call("sbatch", |sbatch| {
            // The last of two flags counts, so the user's own may replace these.
            sbatch.current_dir(output.path()).args(["--requeue", "--open-mode=append"]).args(defaults);
            sbatch.arg("--output").arg(log_pattern(&script.with_file_name("slurm-")));
            sbatch.args(&resources.placement).args(flags).args(["--parsable", "--job-name", &jobs.name]);
            sbatch.arg(&script).arg(&program.path).args(&program.arguments).arg("worker").args(work);
            sbatch.args(["--number", &launch.number().to_string()]).arg(output.path())
        });
        let id = printed.map_err(|error| with_advice(error, batches.len())).and_then(|printed| job_id(&printed));
        id.inspect_err(|_| drop(jobs.cancel()))
    };
    let mut arrays: Vec<String> = Vec::new();
    for first in (0..batches.len()).step_by(array_size) {
        let last = array_size.min(batches.len() - first) - 1;
        let throttle = resources.max_parallel.map(|most| format!("%{most}")).unwrap_or_default();
        let mut flags = vec![format!("--array=0-{last}{throttle}"), format!("--cpus-per-task={cpus}")];
        // Slurm throttles each array alone, so throttled arrays take turns.
        flags.extend(resources.max_parallel.and(arrays.last()).map(|id| format!("--dependency=afterany:{id}")));
        flags.extend_from_slice(&resources.size);
        arrays.push(sbatch(&[], &flags, &["task", "--first", &first.to_string()])?);
    }
    let time = collector_minutes(&resources.size).map(|minutes| format!("--time={minutes}"));
    sbatch(time.as_slice(), &["--dependency=singleton".to_owned()], &["collect"])?;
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

/// The id in what `sbatch --parsable` printed. A site's own lines may stand around it, and on a federation of clusters
/// it is followed by `;cluster`.
fn job_id(printed: &str) -> Result<String> {
    let ids =
        printed.lines().filter_map(|line| line.trim().trim_start_matches("Submitted batch job ").split(';').next());
    let id = ids.rev().find(|id| id.parse::<u64>().is_ok());
    id.map(str::to_owned).ok_or_else(|| Error::Slurm {
        command: "sbatch",
        message: format!("it printed no job id, so the jobs are cancelled; it printed {printed:?}"),
    })
}

/// The collector's time, which is never more than a task's, so that it fits every limit that the tasks fit. Where they
/// take the partition's default, so does the collector.
fn collector_minutes(size: &[String]) -> Option<u64> {
    let time = size.iter().find_map(|flag| flag.strip_prefix("--time="))?;
    // A time with a number of days does not parse, and is long enough. A time of 0 is unlimited.
    let parts: Option<Vec<u32>> = time.split(':').map(|part| part.parse().ok()).collect();
    let seconds = match parts.unwrap_or_default().into_iter().map(u64::from).collect::<Vec<_>>()[..] {
        [minutes] => 60 * minutes,
        [minutes, seconds] => 60 * minutes + seconds,
        [hours, minutes, seconds] => 3600 * hours + 60 * minutes + seconds,
        _ => 0,
    };
    Some(if seconds == 0 { COLLECT_MINUTES } else { seconds.div_ceil(60).min(COLLECT_MINUTES) })
}

/// Refuses more jobs than the whole cluster holds. Each task counts as a job, and so does the collector.
fn check_job_count(config: &str, tasks: usize, runs: usize) -> Result<()> {
    match setting(config, "MaxJobCount") {
        Some(most) if most > 1 && tasks >= most => Err(Error::Refused(format!(
            "{tasks} tasks are too many for this cluster, whose MaxJobCount is {most}: set `runs_per_task` under [slurm] \
             to {} or more, and raise `time` to match",
            runs.div_ceil(most - 1)
        ))),
        _ => Ok(()),
    }
}

/// Adds the remedy to an error with which `sbatch` says that too many jobs are queued.
fn with_advice(error: Error, tasks: usize) -> Error {
    const SIGNS: [&str; 4] = ["MaxSubmit", "GrpSubmit", "queue full", "temporarily"];
    match error {
        Error::Slurm { command, message } if SIGNS.iter().any(|sign| message.contains(sign)) => Error::Slurm {
            command,
            message: format!(
                "{message}\nEach of the {tasks} tasks counts toward the cluster's limit on queued jobs: for fewer tasks, \
                 raise `runs_per_task` under [slurm], and `time` to match"
            ),
        },
        other => other,
    }
}

/// A number in the text of `scontrol show config`.
fn setting(config: &str, name: &str) -> Option<usize> {
    let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
    value.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// The most tasks in one array.
fn largest_array(config: &str) -> Result<usize> {
    let smallest = ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(|name| setting(config, name)).min();
    let message = "it shows no MaxArraySize above 0, so this cluster takes no job arrays".to_owned();
    smallest.filter(|&size| size > 0).ok_or(Error::Slurm { command: "scontrol", message })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_id_is_found_among_a_sites_own_lines() {
        for printed in ["41", "41;far", "2026\nQuota: 3; used: 2\n41;far\nThank you", "Submitted batch job 41"] {
            assert_eq!(job_id(printed).unwrap(), "41");
        }
        assert!(job_id("").is_err() && job_id("3 projects are overdrawn").is_err());
    }

    #[test]
    fn the_collector_asks_for_no_more_time_than_a_task() {
        let minutes = |time: &str| collector_minutes(&["--mem=1G".to_owned(), format!("--time={time}")]).unwrap();
        assert_eq!(
            ["5", "0:30", "00:07:01", "11", "1:00:00", "1-0", "0", "UNLIMITED"].map(minutes),
            [5, 1, 8, 10, 10, 10, 10, 10]
        );
        assert_eq!(collector_minutes(&[]), None);
    }

    #[test]
    fn the_array_limit_is_the_smaller_of_slurms_two() {
        assert_eq!(largest_array("MaxArraySize            = 1001\nMaxJobCount = 10000").unwrap(), 1001);
        let both = "MaxArraySize = 4000001\nSchedulerParameters = bf_continue,max_array_tasks=500,defer";
        assert_eq!(largest_array(both).unwrap(), 500);
        assert!(largest_array("MaxArraySize = 0").is_err());
    }
}
