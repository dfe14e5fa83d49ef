//! The runs of an experiment: instances × values of p × variants × sweep × seeds.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use pmedian_instance::internal::{folders, libraries};
use pmedian_solver::internal::{check_certifiable, check_method};

use crate::experiment::base::diagnostic::Diagnostic;
use crate::experiment::base::settings::Settings;
use crate::experiment::base::version::FORMAT_VERSION;
use crate::experiment::definition::{Entry, Experiment, MAX_RUNS};
use crate::experiment::records::plan::Plan;
use crate::experiment::records::run_spec::RunSpec;
use crate::experiment::run::start::Starts;
use crate::instance::formats::{self, InputSpec};
use crate::solver::Options;

/// A run as it can be told without reading its instance.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RunPreview {
    pub(crate) instance: String,
    /// `None` where the instance's file gives it, or the question decides it.
    pub(crate) p: Option<usize>,
    pub(crate) variant: String,
    pub(crate) swept: Settings,
    pub(crate) options: Options,
}

impl Experiment {
    /// The runs, as far as they can be told without reading any instance. A pattern that matches
    /// nothing stands for one instance.
    pub(crate) fn outline(&self) -> Vec<RunPreview> {
        let mut previews = Vec::new();
        for entry in &self.entries {
            let inputs = self.inputs(entry).unwrap_or_else(|_| vec![entry.input.clone()]);
            let configurations = self.configurations(entry);
            let ps: Vec<_> =
                entry.ps.iter().map(|(p, _)| Some(*p)).chain(entry.ps.is_empty().then_some(None)).collect();
            for (input, &p) in inputs.iter().flat_map(|input| ps.iter().map(move |p| (input, p))) {
                previews.extend(configurations.iter().take(MAX_RUNS - previews.len()).map(|configuration| {
                    RunPreview {
                        instance: entry.name.clone().unwrap_or_else(|| input.name()),
                        p,
                        variant: configuration.variant.clone(),
                        swept: configuration.swept.clone(),
                        options: configuration.options.clone(),
                    }
                }));
            }
        }
        previews
    }

    /// The instances of one entry, with absolute paths.
    pub(crate) fn inputs(&self, entry: &Entry) -> Result<Vec<InputSpec>, Diagnostic> {
        let at_fault = |cause: &dyn std::fmt::Display| self.fault(&entry.source, cause);
        let resolve = |input: &InputSpec| input.resolve(self.folder()).map_err(|error| at_fault(&error));
        let literal = resolve(&entry.input);
        let path = entry.input.path.as_deref().and_then(Path::to_str);
        let Some(pattern) = path.filter(|path| literal.is_err() && path.contains(['*', '?', '['])) else {
            return Ok(vec![literal?]);
        };
        let found = matches(pattern, self.folder()).map_err(|error| at_fault(&error))?;
        if found.is_empty() {
            return Err(at_fault(
                &"no file matches this, beside the experiment, in instances/ or in $PMEDIAN_INSTANCES",
            ));
        }
        if found.len() > 1 && entry.name.is_some() {
            return Err(at_fault(&format_args!("{} files match this, so they cannot share one `name`", found.len())));
        }
        let with_path = |path| {
            let mut input = entry.input.clone();
            input.path = Some(path);
            resolve(&input)
        };
        found.into_iter().map(with_path).collect()
    }
}

impl Plan {
    /// The plan of `experiment`, and the warnings that reading its instances gave. Each is read
    /// here once, so that nothing starts unless everything can.
    pub(crate) fn new(experiment: &Experiment) -> Result<(Self, Vec<String>), Diagnostic> {
        let inputs: Vec<_> =
            experiment.entries.iter().map(|entry| experiment.inputs(entry)).collect::<Result<_, _>>()?;
        let (mut runs, mut warnings) = (Vec::new(), Vec::new());
        let (mut names, mut ids) = (Names::default(), HashSet::new());
        for (entry, inputs) in experiment.entries.iter().zip(inputs) {
            let configurations = experiment.configurations(entry);
            if runs.len() + inputs.len() * entry.ps.len().max(1) * configurations.len() > MAX_RUNS {
                return Err(experiment.fault(&entry.source, format!("this takes the plan past {MAX_RUNS} runs")));
            }
            let open = |(path, span): &(PathBuf, _)| {
                Starts::open(&experiment.folder().join(path)).map_err(|error| experiment.fault(span, error))
            };
            let starts = entry.start.as_ref().map(open).transpose()?;
            for input in inputs {
                let loaded = formats::read(&input).map_err(|error| experiment.fault(&entry.source, error))?;
                warnings.extend(loaded.notes.iter().filter(|note| note.is_warning).map(|note| note.text.clone()));
                let among = |(starts, (_, span)): (&Starts, &(PathBuf, _))| {
                    starts.among(&loaded, &input).map_err(|error| experiment.fault(span, error))
                };
                let starts = starts.as_ref().zip(entry.start.as_ref()).map(among).transpose()?;
                let mut problem = RunSpec::single(&loaded, input, None, &Options::default());
                problem.instance = names.distinct(entry.name.as_ref().unwrap_or(&problem.instance), problem.data());
                let name = &problem.instance;
                if entry.ps.is_empty() && loaded.p.is_none() && loaded.instance.question().needs_p() {
                    return Err(experiment.fault(&entry.source, format!("{name} has no p of its own: add `p = [10]`")));
                }
                let own_p = entry.ps.is_empty().then_some((loaded.p, &entry.source));
                for (p, span) in entry.ps.iter().map(|(p, span)| (Some(*p), span)).chain(own_p) {
                    let refuse = |error| experiment.fault(span, format!("{name}: {error}"));
                    loaded.instance.sites_to_open(p).map_err(refuse)?;
                    configurations
                        .iter()
                        .try_for_each(|it| check_method(&loaded.instance, &it.options))
                        .map_err(refuse)?;
                    let mut certifying = configurations.iter().filter(|it| it.options.certificate());
                    certifying.try_for_each(|it| check_certifiable(&it.options)).map_err(refuse)?;
                    let mut problem = RunSpec { p, ..problem.clone() };
                    if let (Some(starts), Some((_, span))) = (&starts, &entry.start) {
                        let start = starts.choose(&problem, &loaded.instance);
                        problem.checkpoint = starts.checkpoint(&problem);
                        problem.start = start.map_err(|error| experiment.fault(span, error))?;
                    }
                    let specs = configurations.iter().map(|configuration| RunSpec {
                        swept: configuration.swept.clone(),
                        ..problem.varied(&configuration.variant, &configuration.options, configuration.preset)
                    });
                    for spec in specs {
                        if !ids.insert(spec.id.clone()) {
                            let cause =
                                format!("{name} at {} would be run twice with the same options", spec.asked(" = "));
                            return Err(experiment.fault(span, cause));
                        }
                        runs.push(spec);
                    }
                }
            }
        }
        warnings.dedup();
        let plan = Self {
            format_version: FORMAT_VERSION,
            name: experiment.name.clone(),
            description: experiment.description.clone(),
            source: std::path::absolute(&experiment.path).unwrap_or_default(),
            swept: experiment.swept(),
            runs,
        };
        Ok((plan, warnings))
    }
}

/// The different instances that go by each name.
#[derive(Default)]
struct Names(HashMap<String, Vec<String>>);

impl Names {
    /// `name` for the first instance that has it, then `name (2)` and so on.
    fn distinct(&mut self, name: &str, identity: String) -> String {
        let bearers = self.0.entry(name.to_owned()).or_default();
        let position = bearers.iter().position(|known| *known == identity).unwrap_or_else(|| {
            bearers.push(identity);
            bearers.len() - 1
        });
        if position == 0 { name.to_owned() } else { format!("{name} ({})", position + 1) }
    }
}

/// The files that match `pattern` in the first folder of the search that has any, `pmed2` before
/// `pmed10`.
fn matches(pattern: &str, base: &Path) -> Result<Vec<PathBuf>, String> {
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let libraries = libraries(base);
    for folder in [base.to_owned()].into_iter().chain(libraries.iter().flat_map(|library| folders(library))) {
        let folder = std::path::absolute(folder).unwrap_or_default();
        let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
        let paths = glob::glob_with(&whole.to_string_lossy(), options)
            .map_err(|error| format!("bad pattern: {}", error.msg))?;
        let mut found: Vec<_> = paths.flatten().filter(|path| path.is_file()).collect();
        found.sort_by_cached_key(|path| natural_key(&path.to_string_lossy()));
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Ok(Vec::new())
}

/// `text` with its numbers padded to one width.
fn natural_key(text: &str) -> Vec<u8> {
    const WIDTH: usize = 20;
    let mut key = Vec::new();
    for piece in text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let padding = if piece[0].is_ascii_digit() { WIDTH.saturating_sub(piece.len()) } else { 0 };
        key.extend(std::iter::repeat_n(b'0', padding).chain(piece.iter().copied()));
    }
    key
}
