//! Finding the files that a spec names.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::{env, fs, path};

use super::InputSpec;
use super::message::{InputError, Result};
use super::spec::STDIN;

const FOLDER: &str = "instances";
const VARIABLE: &str = "PMEDIAN_INSTANCES";

impl InputSpec {
    /// The same spec with absolute paths to files that exist.
    ///
    /// A path is tried against `base`, which is the experiment's folder or the working directory;
    /// then in `instances/`; then in each folder of `PMEDIAN_INSTANCES`. Those are searched with
    /// their sub-folders. `NAME` also finds `NAME.gz`, and a side file may lie beside the main one.
    pub fn resolve(&self, base: &Path) -> Result<Self> {
        let libraries = libraries(base);
        let path = self.path.as_deref().map(|path| locate(path, &[base], &libraries)).transpose()?;
        let near = [base, path.as_deref().and_then(Path::parent).unwrap_or(base)];
        let mut resolved = Self { path: None, ..self.clone() };
        for file in resolved.files_mut() {
            *file = locate(file, &near, &libraries)?;
        }
        Ok(Self { path, ..resolved })
    }
}

/// The folders that are searched, with their sub-folders, for a path that is not in `base`.
pub fn libraries(base: &Path) -> Vec<PathBuf> {
    let mut libraries = vec![PathBuf::from(FOLDER), base.join(FOLDER), base.join("..").join(FOLDER)];
    libraries.extend(env::var_os(VARIABLE).iter().flat_map(env::split_paths));
    libraries
}

fn locate(path: &Path, near: &[&Path], libraries: &[PathBuf]) -> Result<PathBuf> {
    if path == Path::new(STDIN) {
        return Ok(path.to_owned());
    }
    let mut gzipped = path.as_os_str().to_owned();
    gzipped.push(".gz");
    // Pipes and devices are welcome, so anything that is no folder counts.
    let is_readable = |found: &PathBuf| fs::metadata(found).is_ok_and(|metadata| !metadata.is_dir());
    let inside = |folder: &Path| [folder.join(path), folder.join(&gzipped)].into_iter().find(is_readable);
    let in_libraries = || libraries.iter().find_map(|library| folders(library).find_map(|folder| inside(&folder)));

    match near.iter().find_map(|folder| inside(folder)).or_else(|| path.is_relative().then(in_libraries)?) {
        Some(found) => Ok(path::absolute(&found).unwrap_or(found)),
        None if near.iter().any(|folder| folder.join(path).is_dir()) => {
            Err(InputError::new("this is a folder, not a file").in_file(path.display()))
        }
        None if path.is_absolute() => Err(InputError::new("no such file").in_file(path.display())),
        None => {
            let here = path::absolute(near[0].join(".")).unwrap_or_default();
            let is_benchmark = path.extension().is_some_and(|extension| extension == "tsp")
                || path.file_name().is_some_and(|name| {
                    name.to_string_lossy().starts_with("pmed") || name.to_string_lossy().contains("Gap")
                });
            let advice = if is_benchmark { "; `make instances` downloads the public benchmarks" } else { "" };
            let cause = format!("no such file in {}, {FOLDER}/ or ${VARIABLE}{advice}", here.display());
            Err(InputError::new(cause).in_file(path.display()))
        }
    }
}

/// `root` and the folders below it: the shallowest first, then by name, and each once however
/// links loop.
pub fn folders(root: &Path) -> impl Iterator<Item = PathBuf> {
    let mut waiting = VecDeque::from([root.to_owned()]);
    let mut seen = HashSet::new();
    std::iter::from_fn(move || {
        let folder = std::iter::from_fn(|| waiting.pop_front())
            .filter_map(|folder| folder.canonicalize().ok())
            .find(|folder| seen.insert(folder.clone()))?;
        let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
        let mut below: Vec<_> = entries
            .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
            .filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_file()) && entry.path().is_dir())
            .map(|entry| entry.path())
            .collect();
        below.sort();
        waiting.extend(below);
        Some(folder)
    })
}
