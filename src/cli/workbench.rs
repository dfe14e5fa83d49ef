//! `pmedian [DIR | FILE]`: the workbench, on a folder of experiments or on a data file.

use std::path::{Path, PathBuf};

use anyhow::anyhow;
use pmedian_instance::internal::printable;

use super::exit::{Exit, Failure};
use super::narrator::narrated;
use super::{console, init, solve, watch};
use crate::experiment::{Experiment, OutputFolder, RunIndex, launch};
use crate::tui::{self, Appearance};

const DEFAULT_FOLDER: &str = "experiments";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A folder of experiments or a data file, to open in the workbench [default: experiments]
    #[arg(value_name = "DIR|FILE")]
    folder: Option<PathBuf>,
    /// What follows a mistyped command; it is taken only so that the error can be about the command.
    #[arg(hide = true)]
    surplus: Vec<PathBuf>,
    /// Open with this experiment solving, or replaying if it has finished
    #[arg(long, value_name = "EXPERIMENT.toml")]
    launch: Option<PathBuf>,
    #[command(flatten)]
    appearance: Appearance,
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    let experiment = args.launch.as_deref().map(Experiment::load).transpose().map_err(Failure::usage)?;
    let beside =
        args.launch.as_deref().and_then(Path::parent).map(|up| if up == Path::new("") { Path::new(".") } else { up });
    let is_data = |path: &&Path| path.is_file() && path.extension().is_none_or(|extension| extension != "toml");
    let file = args.folder.as_deref().filter(is_data).filter(|_| args.launch.is_none() && tui::has_terminal());
    let given = args.folder.as_deref().filter(|_| file.is_none());
    let folder = given.or(beside).unwrap_or(Path::new(DEFAULT_FOLDER));
    if given.is_some() && !folder.is_dir() {
        return Err(Failure::usage(anyhow!("{}", misuse(folder))));
    }
    if let Some(surplus) = args.surplus.first() {
        return Err(Failure::usage(anyhow!(
            "the workbench opens one folder or file, and `{}` is a second",
            surplus.display()
        )));
    }
    if tui::has_terminal() {
        if args.folder.is_none() && args.launch.is_none() {
            init::furnish_if_empty()?;
        }
        watch::sum_up(tui::browse(folder, args.launch.as_deref(), file, solve::read_flags, args.appearance)?);
        return Ok(Exit::Success);
    }
    let Some(experiment) = experiment else { return list(folder) };
    let mut run_index = RunIndex::new(OutputFolder::new(experiment.default_output()));
    run_index.refresh()?;
    if !run_index.is_launched() {
        narrated("planning the runs", || launch::detach(&experiment, run_index.output(), false))
            .map_err(Failure::usage)?;
    }
    watch::narrate(vec![run_index])
}

/// What was probably meant by something that is no folder.
fn misuse(given: &Path) -> String {
    let path = given.display();
    match given.extension() {
        _ if !given.exists() => format!("`{path}` is neither a command nor a folder, nor a file: see `pmedian --help`"),
        Some(extension) if extension == "toml" => format!("{path} is a file: try `pmedian --launch {path}`"),
        _ => format!(
            "{path} opens in the workbench, which needs a terminal and no `--launch`: try `pmedian solve {path}`"
        ),
    }
}

/// Stands in for the workbench where there is no terminal.
fn list(folder: &Path) -> Result<Exit, Failure> {
    let files = tui::experiment_files(folder, None);
    if files.is_empty() {
        let advice = "`pmedian init` writes samples, and `pmedian --help` lists the commands";
        return Err(Failure::usage(anyhow!("there is no TOML file in {}: {advice}", folder.display())));
    }
    for file in files {
        let about = Experiment::load(&file).map_or_else(
            |fault| {
                format!(
                    "error{}: {}",
                    fault.line.map(|line| format!(" on line {line}")).unwrap_or_default(),
                    fault.message
                )
            },
            |experiment| experiment.description.split_whitespace().collect::<Vec<_>>().join(" "),
        );
        console::print(format_args!("{}\t{}\n", printable(&file.to_string_lossy()), printable(&about)))?;
    }
    console::note("The workbench needs a terminal (over SSH, `ssh -t`). `pmedian run FILE` works without one.");
    Ok(Exit::Success)
}
