//! `pmedian tune`: racing configurations of an experiment.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use pmedian_instance::internal::{counted, printable};

use super::exit::{Exit, Failure};
use super::narrator::narrated;
use super::{console, run, signals};
use crate::experiment::launch::series::Venue;
use crate::experiment::tuning::{Purpose, Race, Tuner};
use crate::experiment::{Capacity, Experiment, OutputFolder, host};
use crate::report::{self, Reference, numbers};

const EXAMPLES: &str = "\
Examples:
  pmedian tune study.toml --budget 300               the same command resumes it
  pmedian tune study.toml --budget 3600 --jobs 8
  pmedian tune study.toml --budget 7200 --slurm";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The experiment's TOML file. Its [tune] table lists the values to try; without one, every option of the search is tried
    experiment: PathBuf,
    /// The wall time of the whole race, the test included
    #[arg(long, value_name = "SECONDS", value_parser = budget, allow_negative_numbers = true)]
    budget: f64,
    /// The folder for its results [default: output/<name>-tune]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Runs to solve at once; they share the cores
    #[arg(short, long, value_name = "N", default_value = "1", conflicts_with = "slurm")]
    jobs: NonZeroUsize,
    /// Begin a new race; the old results move to superseded/
    #[arg(long)]
    force: bool,
    /// Submit each batch of runs as a Slurm job array, with the resources under [slurm], and wait for it
    #[arg(long)]
    slurm: bool,
}

fn budget(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0 && seconds.is_finite());
    seconds.ok_or_else(|| "it must be a number of seconds above 0".to_owned())
}

/// The race that the workbench has started in the background.
pub(super) fn run_detached(experiment: &Path, output: &Path, budget: f64) -> Result<Exit, Failure> {
    let (experiment, output) = (experiment.to_owned(), Some(output.to_owned()));
    run(Args { experiment, budget, output, jobs: NonZeroUsize::MIN, force: false, slurm: false })
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    let experiment = Experiment::load(&args.experiment).map_err(Failure::usage)?;
    let output = args.output.map_or_else(|| OutputFolder::for_tuning(&experiment), OutputFolder::new);
    if let Some(path) = experiment.reference_path().filter(|path| path.exists()) {
        Reference::read(&path).map_err(Failure::usage)?;
    }
    let tuner = narrated("planning the race", || Tuner::prepare(&experiment, &output, args.budget, args.force))?;
    run::warn(&tuner.warnings);
    introduce(&experiment, &tuner);
    let capacity = Capacity::new(args.jobs.get(), host::cores());
    run::explain_jobs(args.jobs.get(), capacity);
    let venue = if args.slurm { Venue::Slurm } else { Venue::Here(capacity) };

    let mut told = tuner.race.rounds.len().saturating_sub(usize::from(!tuner.race.is_finished));
    let (race, run_index) = tuner.run(venue, &signals::interrupt_flag()?, &mut |race| {
        let ended = race.rounds.len().saturating_sub(usize::from(!race.is_finished));
        (told..ended).filter_map(|index| round_line(race, index)).for_each(console::note);
        told = told.max(ended);
    })?;
    let folder = output.path().display();
    if !race.is_finished {
        console::note(format_args!("Stopped after {}. The same command goes on.", counted(race.run_count(), "run")));
        return Ok(Exit::Interrupted);
    }
    console::print(report::race::render(&race))?;
    console::print(format_args!("Results: {folder}/{} and {}\n", OutputFolder::TUNED, OutputFolder::RESULTS))?;
    run::check_results(&run_index)
}

fn introduce(experiment: &Experiment, tuner: &Tuner) {
    let race = &tuner.race;
    let unseen = race.problems.iter().filter(|problem| problem.is_unseen).count();
    let (options, seen) = (counted(race.space.0.len(), "option"), counted(race.problems.len() - unseen, "problem"));
    let name = printable(&experiment.name);
    console::note(format_args!("{name}: racing {options} on {seen}, with {unseen} more kept for the test"));
    if tuner.is_resumed {
        let (runs, spent) = (counted(race.run_count(), "run"), numbers::seconds(race.spent_s));
        console::note(format_args!("note: going on after {runs} and {spent} s of the budget"));
    }
}

/// What a round that has ended did, unless it made no run.
fn round_line(race: &Race, index: usize) -> Option<String> {
    let round = Some(&race.rounds[index]).filter(|round| round.block_count() > 0)?;
    let (entrants, blocks) = (counted(round.entrants.len(), "configuration"), counted(round.block_count(), "block"));
    let mut line =
        format!("{:>6.0} s  {}: {entrants} on {blocks}", race.spent_s, report::race::round_name(race, index));
    if round.purpose == Purpose::Search {
        let (dropped, leader) = (round.entrants.len() - round.alive().count(), round.leader());
        line += &format!(", {dropped} dropped; best: {} {}", leader.name(), race.changes(leader));
    }
    Some(line.trim_end().to_owned())
}
