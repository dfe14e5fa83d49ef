//! `pmedian watch`: attaching to running work, or replaying finished work.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, thread};

use pmedian_instance::internal::printable;

use super::console;
use super::exit::{Exit, Failure};
use super::solve::read_flags;
use crate::experiment::{Error, OutputFolder, Run, RunFolder, RunIndex, RunState};
use crate::report::numbers;
use crate::solver::Event;
use crate::tui::{self, Appearance};

/// The time between two plain lines on one run.
const PACE: Duration = Duration::from_millis(500);

const EXAMPLES: &str = "\
Examples:
  pmedian watch                          whatever is running under output/
  pmedian watch output/quick-tour
  ssh -t cluster pmedian watch study/output";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An experiment's output folder, one run's folder, or a folder of those
    #[arg(value_name = "OUTPUT_DIR", default_value = "output")]
    folder: PathBuf,
    #[command(flatten)]
    appearance: Appearance,
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    let mut run_indexes = find(&args.folder).map_err(Failure::usage)?;
    if tui::has_terminal() {
        sum_up(tui::watch(
            run_indexes.iter().map(|run_index| run_index.output().clone()).collect(),
            read_flags,
            args.appearance,
        )?);
        return Ok(Exit::Success);
    }
    if run_indexes.iter().any(RunIndex::is_active) {
        run_indexes.retain(RunIndex::is_active);
    } else {
        run_indexes.truncate(1);
    }
    narrate(run_indexes)
}

/// The work in `folder` or else in its sub-folders, the latest first.
fn find(folder: &Path) -> Result<Vec<RunIndex>, Error> {
    let run_index = |path: &Path| RunIndex::of(OutputFolder::new(path));
    run_index(folder).map(|own| vec![own]).or_else(|error| {
        let mut inner: Vec<_> =
            fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        inner.sort_by_cached_key(|path| Reverse(path.metadata().and_then(|facts| facts.modified()).ok()));
        let may_hold_others = matches!(error, Error::Refused(_));
        let found: Vec<_> = inner.iter().filter(|_| may_hold_others).filter_map(|path| run_index(path).ok()).collect();
        if found.is_empty() { Err(error) } else { Ok(found) }
    })
}

/// Says how things stand, once the workbench's screen is gone.
pub(super) fn sum_up(outputs: Vec<OutputFolder>) {
    for run_index in outputs.into_iter().filter_map(|output| RunIndex::of(output).ok()) {
        let (path, (done, count)) = (run_index.output().path().display(), run_index.progress());
        let summary = match run_index.heading() {
            _ if run_index.is_active() => {
                format!("{done} of {count} runs done, and still solving: `pmedian watch {path}` reattaches")
            }
            Some(_) => {
                format!("{done} of {count} runs done: see {}", run_index.output().file(OutputFolder::RESULTS).display())
            }
            None => run_index.planned().map(ending).collect(),
        };
        // The terminal may have hung up.
        let _ = console::print(format_args!("{}\n", printable(&summary)));
    }
}

/// Follows the work in plain lines, until it ends or nobody reads them.
pub(super) fn narrate(mut run_indexes: Vec<RunIndex>) -> Result<Exit, Failure> {
    let (mut followed, mut told) = (HashMap::new(), HashSet::<RunFolder>::new());
    loop {
        run_indexes.iter_mut().try_for_each(|run_index| run_index.refresh().map(drop))?;
        for run in run_indexes.iter().flat_map(RunIndex::runs) {
            let line = match run.state {
                RunState::Pending => None,
                RunState::Running => {
                    told.remove(&run.folder);
                    let (events, _) = followed.entry(run.folder.clone()).or_insert_with(|| run.folder.attach());
                    events.try_iter().filter_map(|event| progress(run, &event)).last()
                }
                RunState::Finished(_) | RunState::Dead => {
                    followed.remove(&run.folder);
                    told.insert(run.folder.clone()).then(|| ending(run))
                }
            };
            if line.is_some_and(|line| writeln!(io::stdout(), "{}", printable(&line)).is_err()) {
                return Ok(Exit::Success);
            }
        }
        if !run_indexes.iter().any(RunIndex::is_active) {
            return Ok(Exit::Success);
        }
        thread::sleep(PACE);
    }
}

fn progress(run: &Run, event: &Event) -> Option<String> {
    match *event {
        Event::Iteration(ref now) => {
            Some(line(run, now.phase.name(), [Some(now.lower_bound), now.upper_bound, now.gap()], now.seconds))
        }
        Event::Working { seconds, .. } => Some(line(run, "working", [None; 3], seconds)),
        _ => None,
    }
}

fn ending(run: &Run) -> String {
    let Some(result) = run.state.result() else { return format!("{}: {}", run.spec.title(), run.state.name()) };
    let cause = result.message.as_ref().map(|message| format!(", {message}")).unwrap_or_default();
    line(run, result.status.name(), [result.lower_bound, result.objective, result.open_gap()], result.total_s) + &cause
}

fn line(run: &Run, state: &str, [lower, upper, gap]: [Option<f64>; 3], seconds: f64) -> String {
    let bound = |name, value: Option<f64>| value.map(|value| format!(", {name} {}", numbers::cost(value)));
    let gap = gap.map(|gap| format!(", gap {} %", numbers::percent(gap)));
    let figures: String = [bound("LB", lower), bound("UB", upper), gap].into_iter().flatten().collect();
    format!("{}: {state}{figures}, {} s", run.spec.title(), numbers::seconds(seconds))
}
