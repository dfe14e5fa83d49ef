//! The experiments on disk. A thread keeps looking, so that a slow file system never delays a key.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::experiment::tuning::Race;
use crate::experiment::{Diagnostic, Experiment, OutputFolder, Run, RunIndex, RunPreview};

/// Where the experiments are found.
#[derive(Clone, Debug)]
pub(in crate::tui) enum CatalogSource {
    /// The TOML files of a folder, and perhaps one from elsewhere.
    Files { folder: PathBuf, extra: Option<PathBuf> },
    /// Output folders.
    Outputs(Vec<OutputFolder>),
}

/// A valid experiment file.
#[derive(Debug)]
pub(in crate::tui) struct Definition {
    pub(in crate::tui) experiment: Experiment,
    pub(in crate::tui) outline: Vec<RunPreview>,
}

/// An experiment as last seen.
#[derive(Clone, Debug)]
pub(in crate::tui) struct Entry {
    /// What it is known by: its file or, if it was found by its output, that folder.
    pub(in crate::tui) path: PathBuf,
    pub(in crate::tui) file: Option<PathBuf>,
    pub(in crate::tui) definition: Option<Result<Arc<Definition>, Diagnostic>>,
    pub(in crate::tui) run_index: Option<Arc<RunIndex>>,
    /// The race in its output folder, if that is one of `pmedian tune`.
    pub(in crate::tui) race: Option<Arc<Race>>,
    /// Why its output cannot be read.
    pub(in crate::tui) trouble: Option<String>,
    /// Whether its file differs from the one that was launched.
    pub(in crate::tui) is_edited: bool,
}

impl Entry {
    pub(in crate::tui) fn valid(&self) -> Option<&Arc<Definition>> {
        self.definition.as_ref()?.as_ref().ok()
    }

    pub(in crate::tui) fn name(&self) -> String {
        let name = if self.file.as_ref() == Some(&self.path) { self.path.file_stem() } else { self.path.file_name() };
        name.unwrap_or(self.path.as_os_str()).to_string_lossy().into_owned()
    }

    pub(in crate::tui) fn description(&self) -> &str {
        let launched = || Some(self.run_index.as_ref()?.heading()?.description.as_str());
        self.valid().map(|valid| valid.experiment.description.as_str()).or_else(launched).unwrap_or_default()
    }

    pub(in crate::tui) fn runs(&self) -> &[Run] {
        self.run_index.as_ref().map_or(&[], |run_index| run_index.runs())
    }

    pub(in crate::tui) fn is_active(&self) -> bool {
        self.run_index.as_ref().is_some_and(|run_index| run_index.is_active())
    }

    pub(in crate::tui) fn is_launched(&self) -> bool {
        self.run_index.as_ref().is_some_and(|run_index| run_index.is_launched())
    }

    /// How many of the launched plan's runs have their answer, and how many it has.
    pub(in crate::tui) fn progress(&self) -> (usize, usize) {
        self.run_index.as_ref().map_or((0, 0), |run_index| run_index.progress())
    }

    /// Whether launching it would solve anything.
    pub(in crate::tui) fn has_work(&self) -> bool {
        let (done, planned) = self.progress();
        !self.is_launched()
            && self.race.is_none()
            && self.valid().is_some()
            && (self.is_edited || done < planned || planned == 0)
    }
}

/// Looks at a catalog source again and again, reading only what has changed.
pub(super) struct Scanner {
    catalog_source: CatalogSource,
    /// Experiment files that the workbench has written elsewhere.
    added: Vec<PathBuf>,
    watched: Vec<Watched>,
}

struct Watched {
    entry: Entry,
    /// The file's time and size when it was last read.
    stamp: Option<(SystemTime, u64)>,
    race_written: Option<SystemTime>,
    run_index: Option<RunIndex>,
}

impl Scanner {
    pub(super) fn new(catalog_source: CatalogSource) -> Self {
        Self { catalog_source, added: Vec::new(), watched: Vec::new() }
    }

    pub(super) fn add(&mut self, file: PathBuf) {
        self.added.push(file);
    }

    /// The output folders of the races of the experiments that are known.
    fn races(&self) -> impl Iterator<Item = PathBuf> {
        let outputs =
            self.watched.iter().filter_map(|it| Some(OutputFolder::for_tuning(&it.entry.valid()?.experiment)));
        outputs.filter(|output| output.file(OutputFolder::RACE).exists()).map(|output| output.path().to_owned())
    }

    pub(super) fn entries(&self) -> Vec<Entry> {
        self.watched.iter().map(|watched| watched.entry.clone()).collect()
    }

    /// Says whether anything has changed. `is_thorough` distrusts the files' times.
    pub(super) fn scan(&mut self, is_thorough: bool) -> bool {
        let mut paths: Vec<PathBuf> = match &self.catalog_source {
            CatalogSource::Files { folder, extra } => experiment_files(folder, extra.as_deref()),
            CatalogSource::Outputs(outputs) => outputs.iter().map(|output| output.path().to_owned()).collect(),
        };
        let is_browsing = matches!(self.catalog_source, CatalogSource::Files { .. });
        for path in self.added.iter().cloned().chain(self.races().filter(|_| is_browsing)) {
            if !paths.contains(&path) {
                paths.push(path);
            }
        }
        let mut changed = !paths.iter().eq(self.watched.iter().map(|watched| &watched.entry.path));
        if changed {
            let mut known = std::mem::take(&mut self.watched);
            for path in paths {
                let old = known.iter().position(|watched| watched.entry.path == path).map(|at| known.swap_remove(at));
                self.watched.push(old.unwrap_or_else(|| Watched::new(path)));
            }
        }
        for watched in &mut self.watched {
            changed |= watched.refresh(is_thorough);
        }
        changed
    }
}

impl Watched {
    /// `path` is an experiment's file or an output folder.
    fn new(path: PathBuf) -> Self {
        let (file, run_index) = match path.is_dir() {
            false => (Some(path.clone()), None),
            true => {
                let output = OutputFolder::new(&path);
                let source = output.plan().ok().flatten().map(|plan| plan.source);
                (source.filter(|source| source.is_file()), Some(RunIndex::new(output)))
            }
        };
        let entry =
            Entry { path, file, definition: None, run_index: None, race: None, trouble: None, is_edited: false };
        Self { entry, stamp: None, race_written: None, run_index }
    }

    fn refresh(&mut self, is_thorough: bool) -> bool {
        let mut changed = self.read_file(is_thorough);
        let Some(run_index) = &mut self.run_index else { return changed };
        let written = fs::metadata(run_index.output().file(OutputFolder::RACE)).and_then(|it| it.modified()).ok();
        if std::mem::replace(&mut self.race_written, written) != written {
            self.entry.race = run_index.output().race().ok().flatten().map(Arc::new);
            changed = true;
        }
        let refreshed = run_index.refresh().map_err(|error| error.to_string());
        changed |= refreshed == Ok(true) || refreshed.as_ref().err() != self.entry.trouble.as_ref();
        if changed || self.entry.run_index.is_none() {
            let launched = fs::read_to_string(run_index.output().file(OutputFolder::EXPERIMENT)).ok();
            let texts = launched.zip(self.entry.valid());
            self.entry.is_edited = texts.is_some_and(|(launched, valid)| launched != valid.experiment.text());
            self.entry.run_index = Some(Arc::new(run_index.clone()));
            self.entry.trouble = refreshed.err();
        }
        changed
    }

    /// A file that breaks keeps its run index, so that its runs can still be watched and stopped.
    fn read_file(&mut self, is_thorough: bool) -> bool {
        let Some(file) = &self.entry.file else { return false };
        let stamp = fs::metadata(file).and_then(|facts| Ok((facts.modified()?, facts.len()))).ok();
        if stamp == self.stamp && self.entry.definition.is_some() && !is_thorough {
            return false;
        }
        self.stamp = stamp;
        let loaded = Experiment::load(file);
        let output = loaded
            .as_ref()
            .ok()
            .filter(|_| *file == self.entry.path)
            .map(Experiment::default_output)
            .map(OutputFolder::new);
        if let Some(output) = output.filter(|output| self.run_index.as_ref().map(RunIndex::output) != Some(output)) {
            self.run_index = Some(RunIndex::new(output));
        }
        let define = |experiment: Experiment| Arc::new(Definition { outline: experiment.outline(), experiment });
        self.entry.definition = Some(loaded.map(define));
        true
    }
}

/// The TOML files in `folder`, and `extra`, in order of name.
pub(crate) fn experiment_files(folder: &Path, extra: Option<&Path>) -> Vec<PathBuf> {
    let is_experiment = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.ends_with(".toml") && !name.starts_with('.') && path.is_file()
    };
    let listed = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).filter(is_experiment);
    let real = |path: &Path| fs::canonicalize(path).ok();
    let is_extra =
        |path: &PathBuf| extra.is_some_and(|extra| extra.file_name() == path.file_name() && real(extra) == real(path));
    let mut files: Vec<PathBuf> = listed.filter(|path| !is_extra(path)).chain(extra.map(Path::to_owned)).collect();
    files.sort_by(|a, b| a.file_stem().cmp(&b.file_stem()));
    files
}
