//! The command line: one file a command.

mod allocator;
mod completions;
mod console;
mod exit;
mod export;
mod generate;
mod init;
mod man;
mod narrator;
mod options;
mod progress;
mod report;
mod run;
mod signals;
mod sink;
mod solve;
mod stop;
mod tune;
mod verify;
mod watch;
mod workbench;
mod worker;

use std::ffi::OsString;
use std::io::{self, Write};
use std::iter;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::LazyLock;

use clap::{CommandFactory, Parser, Subcommand};

use crate::experiment::host;
pub use allocator::Allocator;
use exit::{Exit, Failure};

const EXAMPLES: &str = "\
Examples:
  pmedian init && pmedian                      sample experiments, in the workbench
  pmedian cities.csv                           a data file, in the workbench
  pmedian solve cities.csv -p 20               one instance
  pmedian run experiments/quick-tour.toml      an experiment, without the workbench
  pmedian report output/quick-tour             its tables
  pmedian verify output/quick-tour             an independent check of its results

Exit codes: 0 success, 1 failure, 2 bad usage or input, 3 infeasible, 130 interrupted.";

static VERSION: LazyLock<String> =
    LazyLock::new(|| format!("{} (HiGHS {})", env!("CARGO_PKG_VERSION"), pmedian_solver::internal::highs_version()));

/// An exact solver for the p-median problem, inside a terminal workbench.
#[derive(Debug, Parser)]
#[command(name = "pmedian", version = VERSION.as_str(), after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    workbench: workbench::Args,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Write sample experiments, with their data
    Init(init::Args),
    /// Solve one instance
    Solve(Box<solve::Args>),
    /// Run an experiment, or finish what is missing from it
    Run(run::Args),
    /// Race configurations of an experiment, and test the winner on unseen problems
    Tune(tune::Args),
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
    /// Print a shell's completion script
    Completions(completions::Args),
    /// Print or write the manual pages
    Man(man::Args),
    #[command(subcommand, hide = true)]
    Worker(worker::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    execute(Cli::parse()).into()
}

/// Runs the command that `arguments` name inside an interpreter, and returns its exit code. Worker processes are started
/// as `interpreter`, with `script` before their own arguments.
pub fn main_interpreted(interpreter: PathBuf, script: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    host::Program { path: interpreter, arguments: script }.make_current();
    let exit = execute(Cli::parse_from(iter::once("pmedian".into()).chain(arguments)));
    // Only a Rust program's own `main` flushes this on returning.
    let _ = io::stdout().flush();
    exit as u8
}

fn execute(cli: Cli) -> Exit {
    signals::survive_file_size_limits();
    allocator::limit_arenas();
    dispatch(cli).unwrap_or_else(|failure| {
        console::note(format_args!("error: {:#}", failure.error));
        failure.exit
    })
}

fn dispatch(cli: Cli) -> Result<Exit, Failure> {
    match cli.command {
        Some(Command::Solve(args)) => solve::run(*args),
        Some(Command::Generate(args)) => generate::run(args),
        Some(Command::Export(args)) => export::run(*args),
        Some(Command::Run(args)) => run::run(args),
        Some(Command::Tune(args)) => tune::run(args),
        Some(Command::Watch(args)) => watch::run(args),
        Some(Command::Report(args)) => report::run(args),
        Some(Command::Verify(args)) => verify::run(args),
        Some(Command::Stop(args)) => stop::run(args),
        Some(Command::Options(args)) => options::run(args),
        Some(Command::Init(args)) => init::run(args),
        Some(Command::Completions(args)) => completions::run(args, &Cli::command()),
        Some(Command::Man(args)) => man::run(args, Cli::command()),
        Some(Command::Worker(args)) => worker::run(args),
        None => workbench::run(cli.workbench),
    }
}
