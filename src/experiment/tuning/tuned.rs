//! `tuned.toml`: the experiment with the winner's options.

use std::path::Path;

use toml::{Table, Value as Toml};

use crate::experiment::base::error::{Error, Result};
use crate::experiment::base::settings::Settings;
use crate::experiment::definition::Experiment;

/// The text of `experiment` with `changes` in `[solver]`, and without `[tune]`. Its paths are absolute, since the file
/// lies in another folder.
pub(super) fn text(experiment: &Experiment, changes: &Settings) -> Result<String> {
    let refused = |cause: &dyn std::fmt::Display| Error::Refused(format!("cannot write the tuned experiment: {cause}"));
    let absolute = |path: &Path| {
        let path = experiment.folder().join(path);
        Toml::from(
            path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path).to_string_lossy().as_ref(),
        )
    };
    let mut document: Table = experiment.text().parse().map_err(|error| refused(&error))?;
    document.remove("tune");
    document.insert("name".to_owned(), format!("{}-tuned", experiment.name).into());
    if let Some(path) = document.get("reference").and_then(Toml::as_str).map(|path| absolute(Path::new(path))) {
        document.insert("reference".to_owned(), path);
    }

    let mut solver = experiment.solver().clone();
    changes.iter().for_each(|(key, value)| solver.set(key, value.clone()));
    document.insert("solver".to_owned(), Toml::try_from(&solver).map_err(|error| refused(&error))?);

    let tables = match document.remove("instances") {
        Some(Toml::Array(tables)) => tables,
        lone => lone.into_iter().collect(),
    };
    let mut instances = Vec::new();
    for (entry, table) in experiment.entries.iter().zip(tables.iter().filter_map(Toml::as_table)) {
        for input in experiment.inputs(entry)? {
            let mut table = table.clone();
            let is_file = |value: &Toml| input.files().any(|file| file.to_str() == value.as_str());
            table.extend(
                Table::try_from(&input).map_err(|error| refused(&error))?.into_iter().filter(|it| is_file(&it.1)),
            );
            // A start that names no file is a list of ids.
            let start = entry.start.as_ref().filter(|(path, _)| experiment.folder().join(path).exists());
            table.extend(start.map(|(path, _)| ("start".to_owned(), absolute(path))));
            instances.push(Toml::Table(table));
        }
    }
    document.insert("instances".to_owned(), instances.into());
    toml::to_string(&document).map_err(|error| refused(&error))
}
