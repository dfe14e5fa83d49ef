//! The terminal workbench.
//!
//! `event_loop` hands keys and events to `state`, has `view` draw that state, and lets `terminal`
//! send what changed. `keys` says what each key means.

mod appearance;
mod event_loop;
mod keys;
mod state;
mod terminal;
mod text;
mod view;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender};

pub(crate) use appearance::Appearance;
use state::{App, CatalogSource, Feed, Opening};
pub(crate) use state::{FlagReader, experiment_files};
pub(crate) use terminal::{has_terminal, release as release_terminal};

use crate::experiment::{OutputFolder, RunSpec};
use crate::instance::Instance;
use crate::solver::{Command, Event};

/// Opens the workbench on the experiments in `folder`, with `launch` solving or replaying, or on the data file `file`.
/// Returns the output folders that are worth a word once the screen is gone.
pub(crate) fn browse(
    folder: &Path,
    launch: Option<&Path>,
    file: Option<&Path>,
    flag_reader: FlagReader,
    appearance: Appearance,
) -> io::Result<Vec<OutputFolder>> {
    let opening = launch.map_or(Opening::Browse, |file| Opening::Launch(file.to_owned()));
    let catalog_source = CatalogSource::Files { folder: folder.to_owned(), extra: launch.map(PathBuf::from) };
    show_catalog(App::on_catalog(catalog_source, opening, appearance.detect()).with_data(flag_reader, file))
}

/// Opens the workbench on these output folders, at the first in which something is running.
pub(crate) fn watch(
    outputs: Vec<OutputFolder>,
    flag_reader: FlagReader,
    appearance: Appearance,
) -> io::Result<Vec<OutputFolder>> {
    show_catalog(
        App::on_catalog(CatalogSource::Outputs(outputs), Opening::Watch, appearance.detect())
            .with_data(flag_reader, None),
    )
}

fn show_catalog(mut app: App) -> io::Result<Vec<OutputFolder>> {
    event_loop::run(&mut app)?;
    let open = app.open_entry().map(|entry| &entry.path);
    let notable =
        app.experiments.entries.iter().flatten().filter(|entry| entry.is_active() || Some(&entry.path) == open);
    Ok(notable.filter_map(|entry| Some(entry.run_index.as_ref()?.output().clone())).collect())
}

/// Shows one solve that runs in this process, until the user quits, the terminal hangs up or
/// `SIGTERM` arrives. It then sends [`Command::Stop`] and returns with the terminal restored.
pub(crate) fn show_solve(
    spec: RunSpec,
    instance: Arc<Instance>,
    events: Receiver<Event>,
    commands: Sender<Command>,
    appearance: Appearance,
) -> io::Result<()> {
    let feed = Feed::new(events, commands, Duration::ZERO);
    event_loop::run(&mut App::on_solve(spec, instance, feed, appearance.detect()))
}
