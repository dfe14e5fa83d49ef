//! Stored solutions and lists of sites, for a solve to start from.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use pmedian_instance::internal::{printable, quoted, site_list};
use pmedian_verify as verify;
use serde::Deserialize;

use crate::experiment::base::error::{Error, Result};
use crate::experiment::base::files;
use crate::experiment::records::reread::with_shown_zeros;
use crate::experiment::records::run_spec::RunSpec;
use crate::experiment::store::output_folder::OutputFolder;
use crate::experiment::store::run_folder::RunFolder;
use crate::experiment::store::run_index::{Run, RunIndex};
use crate::instance::formats::{InputSpec, Loaded};
use crate::instance::{Instance, SiteId};
use crate::solver::Event;

/// A file or a folder that holds solutions.
pub(crate) struct Starts {
    path: PathBuf,
    source: Source,
}

#[derive(Clone)]
enum Source {
    Result(Solution),
    Runs(Vec<Run>),
    /// A file of ids, which is read once the sites are known. The text says why it is no result.
    Unread(String),
    List(Vec<String>),
}

/// What is read of a result.
#[derive(Clone, Deserialize)]
struct Solution {
    open_sites: Vec<String>,
}

impl Starts {
    /// Opens a result's JSON, a run's folder, the folder of a solve at several p, or an
    /// experiment's output folder. Anything else is taken for a list of sites.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let runs_in =
            |folder: PathBuf| RunIndex::of(OutputFolder::new(folder)).map(|run_index| run_index.runs().to_vec());
        let source = if path.is_dir() {
            let is_for_a_p = |name: &&String| name.strip_prefix('p').is_some_and(|p| p.parse::<usize>().is_ok());
            let names = files::names_in(path)?;
            let inner: Vec<_> = names.iter().filter(is_for_a_p).map(|name| path.join(name)).collect();
            let folders = if inner.is_empty() { vec![path.to_owned()] } else { inner };
            Source::Runs(folders.into_iter().map(runs_in).collect::<Result<Vec<_>>>()?.concat())
        } else {
            match files::read_json(path) {
                Err(Error::Damaged { cause, .. }) => Source::Unread(cause.to_string()),
                Ok(None) => Source::Unread(String::new()),
                Ok(Some(solution)) => Source::Result(solution),
                Err(error) => return Err(error),
            }
        };
        Ok(Self { path: path.to_owned(), source })
    }

    /// The same starts, with a list read against the sites of `loaded`. A path that names no file may be the ids
    /// themselves, with commas between them.
    pub(crate) fn among(&self, loaded: &Loaded, input: &InputSpec) -> Result<Self> {
        let (path, instance) = (self.path.clone(), &loaded.instance);
        let refused =
            |cause: String| Error::Refused(format!("cannot start from {}: {}", path.display(), printable(&cause)));
        let source = match &self.source {
            Source::Unread(_) if !path.exists() => {
                let mut ids: Vec<_> = path.to_string_lossy().split(',').map(|id| id.trim().to_owned()).collect();
                ids.sort_unstable();
                ids.dedup();
                let labels: HashSet<_> =
                    SiteId::all(instance.site_count()).map(|site| instance.site_label(site)).collect();
                if let Some(id) = ids.iter().find(|id| !labels.contains(id.as_str())) {
                    return Err(refused(format!(
                        "there is no such file or folder, and no site has the id {}",
                        quoted(id)
                    )));
                }
                Source::List(ids)
            }
            Source::Unread(no_result) => {
                Source::List(site_list(&path, loaded, input.encoding.clone()).map_err(|error| {
                    let place = error.place.map(|place| place + ": ").unwrap_or_default();
                    let is_json = path.extension().is_some_and(|extension| extension == "json");
                    let no_result = if is_json { format!(" ({no_result})") } else { String::new() };
                    refused(format!(
                        "it is not one result.json{no_result}, nor a list of site ids: {place}{}",
                        error.cause
                    ))
                })?)
            }
            other => other.clone(),
        };
        Ok(Self { path, source })
    }

    /// The checkpoint for `spec` to go on from: among the stored runs of its problem that have one, that of the run with
    /// the best bound. The checkpoint of a lone run is returned whatever it is of, so that the solve says why it is ignored.
    pub(crate) fn checkpoint(&self, spec: &RunSpec) -> Option<PathBuf> {
        let file = |folder: &RunFolder| folder.file(RunFolder::CHECKPOINT).canonicalize().ok();
        match &self.source {
            Source::Result(_) => file(&RunFolder::of_result(&self.path)?),
            Source::Runs(runs) => {
                let bound = |run: &Run| run.state.result().and_then(|result| result.lower_bound).unwrap_or(0.0);
                let alike = runs.iter().filter(|run| runs.len() == 1 || run.spec.problem() == spec.problem());
                let saved = alike.filter_map(|run| Some((bound(run), file(&run.folder)?)));
                saved.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
            }
            Source::Unread(_) | Source::List(_) => None,
        }
    }

    /// The number of sites, if the start is a list of them.
    pub(crate) fn listed(&self) -> Option<usize> {
        if let Source::List(ids) = &self.source { Some(ids.len()) } else { None }
    }

    /// The ids of the sites for `spec` to start from: a solution of `instance`, and among several
    /// runs of the same instance and p, the cheapest.
    pub(crate) fn choose(&self, spec: &RunSpec, instance: &Instance) -> Result<Vec<String>> {
        let candidates = match &self.source {
            Source::Result(solution) => vec![solution.open_sites.clone()],
            Source::List(ids) => vec![ids.clone()],
            Source::Unread(_) => Vec::new(),
            Source::Runs(runs) => {
                let is_alike = |run: &&Run| {
                    run.spec.p == spec.p
                        && (run.spec.fingerprint == spec.fingerprint || run.spec.instance == spec.instance)
                };
                let chosen = runs.iter().filter(|run| runs.len() == 1 || is_alike(run));
                chosen.map(|run| best_of(run, spec, instance)).collect()
            }
        };
        let mut cause = format!("it holds no solution of {} at {}", spec.instance, spec.asked(" = "));
        let costed = candidates.into_iter().filter(|ids| !ids.is_empty()).filter_map(|ids| {
            let ids = with_shown_zeros(&ids, &spec.input, instance);
            let open = verify::solution(instance, spec.p, &ids).map_err(|rejection| cause = rejection.to_string());
            Some((instance.objective(&open.ok()?)?, ids))
        });
        let best = costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, ids)| ids);
        let path = self.path.display();
        best.ok_or_else(|| Error::Refused(format!("cannot start from {path}: {}", printable(&cause))))
    }
}

/// The sites of a run's result, or else the last in its journal, as after `kill -9`. A journal
/// holds positions and not ids, so it serves only the same files, read in the same way.
fn best_of(run: &Run, spec: &RunSpec, instance: &Instance) -> Vec<String> {
    match run.state.result().filter(|result| !result.open_sites.is_empty()) {
        Some(result) => result.open_sites.clone(),
        None if run.spec.data() == spec.data() => {
            let solutions = run.folder.events().filter_map(|event| match event {
                Event::Sites(sites) => Some(sites.open).filter(|open| open.iter().next().is_some()),
                _ => None,
            });
            let last = solutions.last().unwrap_or_default();
            let sites = SiteId::all(instance.site_count()).filter(|&site| last.contains(site));
            sites.map(|site| instance.site_label(site).into_owned()).collect()
        }
        None => Vec::new(),
    }
}
