//! The runs of one or more output folders, arranged by problem and configuration.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::reference::{Known, Reference};
use crate::experiment::{Run, RunIndex, RunResult, RunSpec};
use crate::solver::{Method, Status};

/// Problems × configurations, with a run for each seed.
#[derive(Debug)]
pub(crate) struct Study<'a> {
    pub(super) name: String,
    pub(super) configurations: Vec<String>,
    pub(super) problems: Vec<Problem<'a>>,
    /// The `gap` option, if all runs share one above 0. Reaching it then counts as solving.
    pub(super) shared_gap: Option<f64>,
    /// The longest time or limit of any run.
    longest_s: f64,
}

/// An instance at one p.
#[derive(Debug)]
pub(super) struct Problem<'a> {
    /// Any of its runs' descriptions.
    pub(super) spec: &'a RunSpec,
    pub(super) known: Option<Known>,
    /// The runs of each configuration; none where it was not planned.
    pub(super) runs: Vec<Vec<&'a Run>>,
}

impl<'a> Problem<'a> {
    /// The published time, if any of these configurations solves it by Benders, whose time that is.
    pub(super) fn printed_s(&self, configurations: &[usize]) -> Option<f64> {
        let mut runs = configurations.iter().flat_map(|&at| &self.runs[at]);
        self.known?.printed_s.filter(|_| runs.any(|run| run.spec.method() == Method::Benders.name()))
    }

    pub(super) fn title(&self) -> String {
        format!("{}, {}", self.spec.instance, self.spec.asked(" = "))
    }

    /// Each run that has ended, with its configuration and its result.
    pub(super) fn results(&self) -> impl Iterator<Item = (usize, &'a Run, &'a RunResult)> + '_ {
        let runs = self.runs.iter().enumerate().flat_map(|(at, runs)| runs.iter().map(move |&run| (at, run)));
        runs.filter_map(|(at, run)| Some((at, run, run.state.result()?)))
    }

    /// The run with the least objective.
    pub(super) fn best(&self) -> Option<(&'a Run, &'a RunResult, f64)> {
        let solutions = self.results().filter_map(|(_, run, result)| Some((run, result, result.objective?)));
        solutions.min_by(|a, b| a.2.total_cmp(&b.2))
    }

    pub(super) fn is_proved(&self) -> bool {
        self.results().any(|(_, _, result)| result.status == Status::Optimal)
    }
}

impl<'a> Study<'a> {
    /// The planned runs of `run_indexes`, joined with `reference`.
    pub(crate) fn new(run_indexes: &'a [RunIndex], reference: &Reference) -> Self {
        let runs: Vec<(usize, &Run)> = planned(run_indexes).collect();
        let prefixes = prefixes(run_indexes);
        let (mut configurations, mut problems) = (Vec::new(), Vec::new());
        let (mut configuration_at, mut problem_at) = (HashMap::new(), HashMap::new());
        for &(folder, run) in &runs {
            let label = match (&prefixes[folder], run.spec.label()) {
                (Some(prefix), label) if label == "default" => prefix.clone(),
                (Some(prefix), label) => format!("{prefix}: {label}"),
                (None, label) => label,
            };
            let configuration = *configuration_at.entry(label.clone()).or_insert_with(|| {
                configurations.push(label);
                configurations.len() - 1
            });
            let problem = *problem_at.entry((&run.spec.instance, run.spec.problem())).or_insert_with(|| {
                problems.push(Problem { spec: &run.spec, known: reference.find(&run.spec), runs: Vec::new() });
                problems.len() - 1
            });
            let by_configuration = &mut problems[problem].runs;
            by_configuration.resize(by_configuration.len().max(configuration + 1), Vec::new());
            by_configuration[configuration].push(run);
        }
        problems.iter_mut().for_each(|problem| problem.runs.resize(configurations.len(), Vec::new()));

        let mut gaps = runs.iter().map(|(_, run)| run.spec.options.number("gap"));
        let shared_gap = gaps.next().flatten().filter(|&gap| gap > 0.0 && gaps.all(|other| other == Some(gap)));
        let results = runs.iter().filter_map(|(_, run)| run.state.result());
        let longest_s = results.map(|result| result.total_s.max(time_limit(result).unwrap_or(0.0))).fold(0.0, f64::max);
        let name = run_indexes.iter().map(name_of).collect::<Vec<_>>().join(", ");
        Self { name, configurations, problems, shared_gap, longest_s }
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = &'a Run> + '_ {
        self.problems.iter().flat_map(|problem| problem.runs.iter().flatten().copied())
    }

    pub(crate) fn has_known_values(&self) -> bool {
        self.problems.iter().any(|problem| problem.known.is_some())
    }

    /// Whether any result has a certificate.
    pub(super) fn has_certificates(&self) -> bool {
        self.runs().any(|run| run.state.result().is_some_and(|result| result.certified))
    }

    pub(super) fn has_seeds(&self) -> bool {
        self.problems.iter().any(|problem| problem.runs.iter().any(|runs| runs.len() > 1))
    }

    /// Whether a run did all that it was asked to.
    pub(super) fn is_solved(&self, result: &RunResult) -> bool {
        matches!(result.status, Status::Optimal | Status::Infeasible)
            || result.status == Status::GapLimit && self.shared_gap.is_some()
    }

    /// The time that a run counts for. An unsolved one counts as its time limit, so that an early
    /// crash is never taken for speed; without a limit, as the longest run of the study.
    pub(super) fn charge(&self, result: &RunResult) -> f64 {
        if self.is_solved(result) { result.total_s } else { time_limit(result).unwrap_or(self.longest_s) }
    }

    /// What a reader should know before comparing these runs.
    pub(crate) fn caveats(&self) -> Vec<String> {
        let results = || self.runs().filter_map(|run| run.state.result());
        let mut caveats = Vec::new();
        let (all, ended) = (self.runs().count(), results().count());
        if ended < all {
            caveats.push(format!("Runs that have not ended: {} of {all}.", all - ended));
        }
        let versions: BTreeSet<&str> = results().map(|result| result.versions.pmedian.as_str()).collect();
        let processors: BTreeSet<&str> = results().filter_map(|result| result.host.processor.as_deref()).collect();
        for (what, values) in [("versions of pmedian", versions), ("processors", processors)] {
            if values.len() > 1 {
                caveats.push(format!("The runs used different {what}: {}.", Vec::from_iter(values).join("; ")));
            }
        }
        let changed = self.runs().filter_map(|run| Some((run, &run.state.result()?.changed_options)));
        let changed = changed.filter(|(_, options)| !options.is_empty());
        caveats
            .extend(changed.map(|(run, options)| format!("{} was changed in mid-solve: {options}.", run.spec.title())));
        caveats
    }
}

fn time_limit(result: &RunResult) -> Option<f64> {
    let changed = result.changed_options.get("time_limit").is_some();
    if changed { &result.changed_options } else { &result.options }.number("time_limit")
}

fn planned(run_indexes: &[RunIndex]) -> impl Iterator<Item = (usize, &Run)> {
    run_indexes.iter().enumerate().flat_map(|(at, run_index)| run_index.planned().map(move |run| (at, run)))
}

fn name_of(run_index: &RunIndex) -> String {
    run_index.heading().map_or_else(|| folder_name(run_index), |plan| plan.name.clone())
}

fn folder_name(run_index: &RunIndex) -> String {
    let path = run_index.output().path();
    path.canonicalize().as_deref().unwrap_or(path).file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// What goes before each folder's labels. Folders share a label, as when each holds a part of one
/// benchmark, unless it would then stand for two sets of options or for one run twice.
fn prefixes(run_indexes: &[RunIndex]) -> Vec<Option<String>> {
    const INCIDENTAL: [&str; 4] = ["seed", "threads", "time_limit", "memory_limit"];
    let (mut seen, mut meanings) = (HashSet::new(), HashMap::new());
    let is_clash = |(folder, run): (usize, &Run)| {
        let options = run.spec.options.iter().filter(|(key, _)| !INCIDENTAL.contains(key));
        let meaning: Vec<String> = options.map(|(key, value)| format!("{key}={value}")).collect();
        let (first_folder, known) = meanings.entry(run.spec.label()).or_insert_with(|| (folder, HashSet::new()));
        let is_redefined = known.insert(meaning) && folder != *first_folder;
        !seen.insert((run.spec.problem(), run.spec.label(), run.spec.seed())) || is_redefined
    };
    if run_indexes.len() == 1 || !planned(run_indexes).any(is_clash) {
        return vec![None; run_indexes.len()];
    }
    let path = |run_index: &RunIndex| run_index.output().path().display().to_string();
    let distinct =
        |name: fn(&RunIndex) -> String| run_indexes.iter().map(name).collect::<HashSet<_>>().len() == run_indexes.len();
    let name = [name_of, folder_name].into_iter().find(|&name| distinct(name)).unwrap_or(path);
    run_indexes.iter().map(|run_index| Some(name(run_index))).collect()
}
