//! The command line: one file a command.

mod console;
mod exit;
mod export;
mod generate;
mod options;
mod progress;
mod report;
mod run;
mod signals;
mod sink;
mod solve;
mod stop;
mod verify;
mod watch;
mod workbench;
mod worker;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use exit::{Exit, Failure};

const EXIT_CODES: &str = "Exit codes: 0 success, 1 failure, 2 bad usage or input, 3 infeasible, 130 interrupted.";

/// An exact solver for the p-median problem, inside a terminal workbench.
#[derive(Debug, Parser)]
#[command(name = "pmedian", version, after_help = EXIT_CODES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    workbench: workbench::Args,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Solve one instance
    Solve(Box<solve::Args>),
    /// Run an experiment, or finish what is missing from it
    Run(run::Args),
    /// Attach to running work, or replay finished work
    Watch(watch::Args),
    /// Tables and plots of stored results
    Report(report::Args),
    /// Recheck a stored result, independently of the solver
    Verify(verify::Args),
    /// Stop an experiment that runs in the background or under Slurm
    Stop(stop::Args),
    /// Write a random instance
    Generate(generate::Args),
    /// Write a formulation as MPS or LP, for another solver
    Export(Box<export::Args>),
    /// List the solver's options
    Options(options::Args),
    #[command(subcommand, hide = true)]
    Worker(worker::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let exit = dispatch(Cli::parse()).unwrap_or_else(|failure| {
        console::note(format_args!("error: {:#}", failure.error));
        failure.exit
    });
    exit.into()
}

fn dispatch(cli: Cli) -> Result<Exit, Failure> {
    match cli.command {
        Some(Command::Solve(args)) => solve::run(*args),
        Some(Command::Generate(args)) => generate::run(args),
        Some(Command::Export(args)) => export::run(*args),
        Some(Command::Run(args)) => run::run(args),
        Some(Command::Watch(args)) => watch::run(args),
        Some(Command::Report(args)) => report::run(args),
        Some(Command::Verify(args)) => verify::run(args),
        Some(Command::Stop(args)) => stop::run(args),
        Some(Command::Options(args)) => options::run(args),
        Some(Command::Worker(args)) => worker::run(args),
        None => workbench::run(cli.workbench),
    }
}
