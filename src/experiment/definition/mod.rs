//! An experiment's TOML file, checked as it is read.

mod candidates;
mod node;
mod overrides;
mod read;
mod resources;
mod schema;

use std::collections::HashSet;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) use schema::schema;

use crate::experiment::base::diagnostic::Diagnostic;
use crate::experiment::base::files;
use crate::experiment::base::settings::Settings;
use crate::instance::formats::InputSpec;
use crate::solver::{Options, Preset, Value};
use node::Span;
use overrides::Axis;
use resources::Resources;

/// The variant of an experiment that names none.
pub(crate) const DEFAULT_VARIANT: &str = "default";
/// The most runs in a plan.
pub(crate) const MAX_RUNS: usize = 100_000;
/// The largest file.
const MAX_BYTES: u64 = 4 << 20;

/// An experiment whose every key and value is valid. Its instances may not exist.
#[derive(Clone, Debug)]
pub(crate) struct Experiment {
    pub(crate) path: PathBuf,
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) entries: Vec<Entry>,
    pub(crate) slurm: Resources,
    /// The candidates of `[tune]`, if the file has that table.
    pub(crate) tune: Option<Vec<Axis>>,
    text: String,
    reference: Option<(PathBuf, Span)>,
    solver: Settings,
    variants: Vec<Variant>,
    sweep: Vec<Axis>,
    seeds: Vec<usize>,
}

/// One `[[instances]]` table.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) input: InputSpec,
    /// The place of its `path` or `generate`.
    pub(crate) source: Span,
    pub(crate) name: Option<String>,
    /// Empty where the file gives p.
    pub(crate) ps: Vec<(usize, Span)>,
    /// Where the solutions to start from are stored.
    pub(crate) start: Option<(PathBuf, Span)>,
    /// The variants that it is run with; all, if `None`.
    variants: Option<HashSet<String>>,
    solver: Settings,
}

/// One `[[variants]]` table.
#[derive(Clone, Debug)]
struct Variant {
    name: String,
    solver: Settings,
}

/// One way to solve a problem: a variant, a point of the sweep and a seed.
#[derive(Clone, Debug)]
pub(crate) struct Configuration {
    pub(crate) variant: String,
    pub(crate) swept: Settings,
    pub(crate) preset: Preset,
    pub(crate) options: Options,
}

impl Experiment {
    /// Reads and checks the file at `path`, without looking at any instance.
    pub(crate) fn load(path: &Path) -> Result<Self, Diagnostic> {
        let unreadable =
            |cause: &dyn Display| Diagnostic::whole(format_args!("cannot read {}: {cause}", path.display()));
        let mut bytes = Vec::new();
        let size = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
        if size.map_err(|error| unreadable(&error))? as u64 > MAX_BYTES {
            return Err(unreadable(&format_args!("an experiment's file holds at most {} MiB", MAX_BYTES >> 20)));
        }
        let decoded = pmedian_instance::internal::decode(bytes, None).map_err(|cause| unreadable(&cause))?;
        Self::parse(path, &decoded.text)
    }

    /// Checks `text` as the content of the file at `path`.
    pub(crate) fn parse(path: &Path, text: &str) -> Result<Self, Diagnostic> {
        read::experiment(path, text).map_err(|fault| Diagnostic::at(path, text, fault.span, fault.message))
    }

    /// `output/<name>`, under the working directory.
    pub(crate) fn default_output(&self) -> PathBuf {
        let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
        let is_fit = self.name.len() < 200 && self.name.chars().all(is_plain) && !self.name.starts_with('.');
        Path::new("output").join(if is_fit { self.name.clone() } else { files::slug(&self.name) })
    }

    /// The keys of the sweep, in order.
    pub(crate) fn swept(&self) -> Vec<String> {
        self.sweep.iter().map(|axis| axis.key.clone()).collect()
    }

    /// Whether an instance or a variant sets `key` itself, so that `[solver]` does not decide it.
    pub(crate) fn overrides(&self, key: &str) -> bool {
        let own = self.entries.iter().map(|entry| &entry.solver).chain(self.variants.iter().map(|it| &it.solver));
        own.into_iter().any(|solver| solver.get(key).is_some())
    }

    /// The values of `[solver]`.
    pub(crate) fn solver(&self) -> &Settings {
        &self.solver
    }

    /// The file of reference values, if the experiment names one.
    pub(crate) fn reference_path(&self) -> Option<PathBuf> {
        self.reference.as_ref().map(|(path, _)| self.folder().join(path))
    }

    /// The content of that file.
    pub(crate) fn reference(&self) -> Result<Option<Vec<u8>>, Diagnostic> {
        let (Some(path), Some((_, span))) = (self.reference_path(), &self.reference) else { return Ok(None) };
        fs::read(&path)
            .map(Some)
            .map_err(|error| self.fault(span, format_args!("cannot read {}: {error}", path.display())))
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The folder that its paths are relative to.
    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    pub(crate) fn fault(&self, span: &Span, message: impl Display) -> Diagnostic {
        Diagnostic::at(&self.path, &self.text, span.clone(), message)
    }

    /// Variants × sweep × seeds, the last changing fastest.
    pub(crate) fn configurations(&self, entry: &Entry) -> Vec<Configuration> {
        let grid =
            self.sweep.iter().fold(vec![Settings::default()], |grid, axis| crossed(&grid, &axis.key, &axis.values));
        let seeds: Vec<Value> = self.seeds.iter().map(|&seed| Value::Integer(seed as i64)).collect();
        let seeds = crossed(&[Settings::default()], "seed", &seeds);
        let is_chosen = |variant: &&Variant| entry.variants.as_ref().is_none_or(|names| names.contains(&variant.name));
        let mut configurations = Vec::new();
        for variant in self.variants.iter().filter(is_chosen) {
            for swept in &grid {
                configurations.extend(seeds.iter().map(|seed| {
                    let layers = [&self.solver, &entry.solver, &variant.solver, swept, seed];
                    let (preset, options) = (overrides::preset_of(&layers), overrides::options_of(&layers));
                    Configuration { variant: variant.name.clone(), swept: swept.clone(), preset, options }
                }));
            }
        }
        configurations
    }
}

/// Each point of `grid` with each of `values` for `key`; the grid itself if there are none.
fn crossed(grid: &[Settings], key: &str, values: &[Value]) -> Vec<Settings> {
    let with = |point: &Settings, value: &Value| {
        let mut point = point.clone();
        point.set(key, value.clone());
        point
    };
    if values.is_empty() {
        return grid.to_vec();
    }
    grid.iter().flat_map(|point| values.iter().map(|value| with(point, value))).collect()
}
