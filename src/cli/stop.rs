//! `pmedian stop`: ending an experiment that has no terminal to press Ctrl-C in.

use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use super::console;
use super::exit::{Exit, Failure};
use crate::experiment::{OutputFolder, RunState, Survey};
use crate::solver::Command;

/// How long to wait for running solves to save their results.
const PATIENCE: Duration = Duration::from_secs(60);
const POLL: Duration = Duration::from_millis(100);

const EXAMPLES: &str = "\
Examples:
  pmedian stop output/study      each running solve saves its best solution";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The experiment's output folder
    #[arg(value_name = "OUTPUT_DIR")]
    output: PathBuf,
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    let (output, folder) = (OutputFolder::new(&args.output), args.output.display());
    let mut survey = Survey::of(output.clone())?;
    if !survey.is_active() {
        console::note(format_args!("Nothing is running in {folder}."));
        return Ok(Exit::Success);
    }
    output.stop()?;
    // Reruns and lone solves belong to no launch.
    for run in survey.runs().iter().filter(|run| run.state == RunState::Running) {
        if run.is_rerun || survey.heading().is_none() {
            run.folder.send(&Command::Stop)?;
        }
    }
    let asked = Instant::now();
    while survey.is_active() {
        if asked.elapsed() > PATIENCE {
            return Err(anyhow::anyhow!("{folder} was told to stop, and is still at work").into());
        }
        thread::sleep(POLL);
        survey.refresh()?;
    }
    console::note(format_args!("Stopped {folder}. Run the experiment again to finish it."));
    Ok(Exit::Success)
}
