//! `pmedian run`: an experiment, without the workbench.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pmedian_instance::internal::{counted, printable};

use super::exit::{Exit, Failure};
use super::narrator::narrated;
use super::progress::Display;
use super::{console, signals};
use crate::experiment::launch::{self, Launch};
use crate::experiment::{Capacity, Error, Experiment, OutputFolder, Plan, RunIndex, host};
use crate::report::{self, Reference, Study};
use crate::solver::Status;

const EXAMPLES: &str = "\
Examples:
  pmedian run experiments/quick-tour.toml --dry-run     check it, and print the plan
  pmedian run study.toml --jobs 4                       the same command resumes it
  pmedian run study.toml --detach --output results
  pmedian run study.toml --slurm";

const PLANNING: &str = "planning the runs";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The experiment's TOML file
    experiment: PathBuf,
    /// The folder for its results [default: output/<name>]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Runs to solve at once; they share the cores
    #[arg(short, long, value_name = "N", default_value = "1", conflicts_with = "slurm")]
    jobs: NonZeroUsize,
    /// Check everything and print the plan, but run and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Go on in the background, whatever becomes of the terminal
    #[arg(long, conflicts_with = "slurm")]
    detach: bool,
    /// Solve every run again; the old results move to superseded/
    #[arg(long)]
    force: bool,
    /// Submit the runs as Slurm job arrays, with the resources under [slurm]
    #[arg(long)]
    slurm: bool,
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    let experiment = Experiment::load(&args.experiment).map_err(Failure::usage)?;
    let output = OutputFolder::new(args.output.clone().unwrap_or_else(|| experiment.default_output()));
    if let Some(path) = experiment.reference_path().filter(|path| path.exists()) {
        Reference::read(&path).map_err(Failure::usage)?;
    }
    if args.dry_run {
        return print_plan(&experiment, &output, args.force);
    }
    let launch = narrated(PLANNING, || Launch::prepare(&experiment, &output, args.force))?;
    let capacity = Capacity::new(args.jobs.get(), host::cores());
    introduce(&experiment, &launch, &output);
    if !args.slurm {
        explain_capacity(&launch, args.jobs.get(), capacity);
    }
    let folder = output.path().display();
    if launch.missing.is_empty() || !(args.slurm || args.detach) {
        return solve_here(launch, capacity);
    } else if args.slurm {
        let submission = launch.submit(&experiment)?;
        let (tasks, arrays) = (counted(submission.tasks, "task"), counted(submission.arrays.len(), "job array"));
        console::print(format_args!("Submitted {tasks} in {arrays}: {}\n", submission.arrays.join(" ")))?;
    } else {
        console::print(format_args!("Running in the background as process {}.\n", launch.detach(capacity.jobs)?))?;
    }
    console::print(format_args!("Follow it with `pmedian watch {folder}`, or end it with `pmedian stop {folder}`.\n"))?;
    Ok(Exit::Success)
}

/// Solves what is missing under this process, and sums up.
pub(super) fn solve_here(launch: Launch, capacity: Capacity) -> Result<Exit, Failure> {
    let mut display = Display::new(launch.kept, launch.kept + launch.missing.len());
    let conclusion = launch.run(capacity, &signals::interrupt_flag()?, &mut |progress| display.show(progress))?;
    drop(display);
    let exit = sum_up(&conclusion.run_index)?;
    Ok(if conclusion.was_stopped { Exit::Interrupted } else { exit })
}

fn print_plan(experiment: &Experiment, output: &OutputFolder, force: bool) -> Result<Exit, Failure> {
    let (mut plan, warnings) = narrated(PLANNING, || Plan::new(experiment)).map_err(Failure::usage)?;
    experiment.reference().map_err(Failure::usage)?;
    output.keep_prerelease_ids(&mut plan)?;
    warn(&warnings);
    let solved = plan.runs.iter().map(|spec| Ok(!force && launch::is_solved(output, spec)?));
    let solved = solved.collect::<Result<Vec<bool>, Error>>()?;
    console::print(report::plan(&plan, &solved))?;
    let missing = solved.iter().filter(|&&solved| !solved).count();
    let (name, runs) = (printable(&plan.name), counted(plan.runs.len(), "run"));
    console::print(format_args!("\n{name}: {runs}, {missing} to solve, into {}\n", output.path().display()))?;
    Ok(Exit::Success)
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| console::note(format_args!("warning: {warning}")));
}

fn introduce(experiment: &Experiment, launch: &Launch, output: &OutputFolder) {
    warn(&launch.warnings);
    if launch.superseded > 0 {
        let (results, superseded) =
            (counted(launch.superseded, "earlier result"), output.file(OutputFolder::SUPERSEDED));
        console::note(format_args!("note: moved {results} that this launch does not use to {}", superseded.display()));
    }
    let (name, runs) = (printable(&experiment.name), counted(launch.kept + launch.missing.len(), "run"));
    console::note(format_args!("{name}: {runs}, {} to solve", launch.missing.len()));
}

pub(super) fn explain_jobs(jobs: usize, capacity: Capacity) {
    if jobs > capacity.jobs {
        let cores = counted(capacity.cores, "core");
        console::note(format_args!("note: this machine has {cores}, so --jobs {jobs} runs {} at once", capacity.jobs));
    }
}

fn explain_capacity(launch: &Launch, jobs: usize, capacity: Capacity) {
    explain_jobs(jobs, capacity);
    let cores = counted(capacity.cores, "core");
    if let Some(threads) = launch.missing.iter().filter_map(|spec| spec.threads()).find(|&n| n > capacity.cores) {
        console::note(format_args!("note: this machine has {cores}, so `threads = {threads}` gets {}", capacity.cores));
    }
}

/// Prints how the runs ended, and what is wrong with their results.
fn sum_up(run_index: &RunIndex) -> Result<Exit, Failure> {
    let states = Status::NAMES.iter().chain(&["pending", "dead"]).filter_map(|&state| {
        let count = run_index.planned().filter(|run| run.state.name() == state).count();
        (count > 0).then(|| format!("{count} {state}"))
    });
    let (runs, states) = (counted(run_index.planned().count(), "run"), states.collect::<Vec<_>>().join(", "));
    let results = run_index.output().file(OutputFolder::RESULTS);
    // The terminal may have hung up; the results are saved either way.
    let _ = console::print(format_args!("{runs}: {states}. Results: {}\n", results.display()));
    let has_failed =
        run_index.planned().any(|run| run.state.result().is_some_and(|result| result.status == Status::Failed));
    let exit = check_results(run_index)?;
    Ok(if has_failed { Exit::Failure } else { exit })
}

/// Prints any results that contradict each other or the reference values.
pub(super) fn check_results(run_index: &RunIndex) -> Result<Exit, Failure> {
    let run_indexes = std::slice::from_ref(run_index);
    Ok(super::report::shout(&Study::new(run_indexes, &Reference::stored_with(run_indexes)?).findings()))
}
