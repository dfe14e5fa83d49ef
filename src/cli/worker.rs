//! `pmedian worker`: the processes that an experiment starts for itself. Users never type these.

use std::io::{self, Read};
use std::os::unix::process::parent_id;
use std::path::PathBuf;
use std::{env, process, thread};

use anyhow::Context;

use super::exit::{Exit, Failure};
use super::progress::Display;
use super::{run, signals, tune};
use crate::experiment::launch::{self, Launch};
use crate::experiment::{Capacity, OutputFolder, RunFolder, host, slurm, worker};
use crate::solver::Command;

#[derive(Debug, clap::Subcommand)]
pub(super) enum Args {
    /// Solve one run. A byte on standard input stops it, and the end of input kills it
    Solve {
        #[arg(long)]
        parent: u32,
        folder: PathBuf,
    },
    /// Carry on a detached launch, once standard input closes
    Launch {
        #[arg(long)]
        number: u64,
        #[arg(long)]
        jobs: usize,
        output: PathBuf,
    },
    /// Run a race for the workbench
    Tune {
        #[arg(long)]
        budget: f64,
        experiment: PathBuf,
        output: PathBuf,
    },
    /// Supervise one rerun
    Rerun { folder: PathBuf },
    /// Be one task of a Slurm array, whose task 0 is the launch's task FIRST
    Task {
        #[arg(long)]
        number: u64,
        #[arg(long)]
        first: usize,
        output: PathBuf,
    },
    /// Write the results of a launch under Slurm
    Collect {
        #[arg(long)]
        number: u64,
        output: PathBuf,
    },
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    match args {
        Args::Solve { parent, folder } => solve(parent, &RunFolder::new(folder))?,
        Args::Launch { number, jobs, output } => {
            io::copy(&mut io::stdin(), &mut io::sink())?;
            let output = OutputFolder::new(output);
            return run::solve_here(Launch::adopt(&output, number)?, Capacity::new(jobs, host::cores()));
        }
        Args::Tune { budget, experiment, output } => return tune::run_detached(&experiment, &output, budget),
        Args::Rerun { folder } => launch::supervise_rerun(RunFolder::new(folder), &signals::interrupt_flag()?)?,
        Args::Task { number, first, output } => {
            let index = env::var("SLURM_ARRAY_TASK_ID").ok().and_then(|id| id.parse::<usize>().ok());
            let index = first + index.context("SLURM_ARRAY_TASK_ID is not set")?;
            let (output, mut display) = (OutputFolder::new(output), Display::uncounted());
            if slurm::run_task(&output, number, index, &signals::interrupt_flag()?, &mut |progress| {
                display.show(progress)
            })? {
                return Ok(Exit::Interrupted);
            }
        }
        Args::Collect { number, output } => slurm::collect(&OutputFolder::new(output), number)?,
    }
    Ok(Exit::Success)
}

fn solve(parent: u32, folder: &RunFolder) -> anyhow::Result<()> {
    // The parent may have been killed while this process was starting, and its folder relaunched.
    anyhow::ensure!(parent_id() == parent, "the runner is gone");
    let (sender, orders) = crossbeam_channel::unbounded();
    let (on_signal, on_input) = (sender.clone(), sender.clone());
    signals::on_interrupt(move || on_signal.send(Command::Stop).unwrap_or_default())?;
    thread::spawn(move || {
        while io::stdin().read_exact(&mut [0]).is_ok() {
            let _ = on_input.send(Command::Stop);
        }
        process::exit(Exit::Failure as i32);
    });
    worker::solve(folder, sender, &orders)?;
    Ok(())
}
