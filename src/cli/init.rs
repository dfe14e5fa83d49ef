//! `pmedian init`: sample experiments, which the binary carries within it.

use std::fs;
use std::path::{Path, PathBuf};

use super::console;
use super::exit::{Exit, Failure};
use crate::experiment::{self, create_folder, write_atomically};

const EXAMPLES: &str = "\
Files that exist are left as they are. In an empty folder, `pmedian` alone does this too.

Examples:
  pmedian init && pmedian
  pmedian init study && cd study && pmedian run experiments/quick-tour.toml";

const CREDIT: &str = "\
cities.csv holds the cities of 200,000 people or more. It is derived from GeoNames
(https://www.geonames.org), under CC BY 4.0 (https://creativecommons.org/licenses/by/4.0/).
";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The folder that gets experiments/ and instances/ [default: the working directory]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    for (path, is_new) in write_samples(args.folder.as_deref().unwrap_or(Path::new("")))? {
        console::print(format_args!("{} {}\n", if is_new { "wrote" } else { "kept " }, path.display()))?;
    }
    let place = args.folder.map_or_else(|| "here".to_owned(), |folder| format!("in {}", folder.display()));
    console::note(format_args!("Run `pmedian` {place} to open the workbench."));
    Ok(Exit::Success)
}

/// Gives the working directory the samples, if there is nothing in it.
pub(super) fn furnish_if_empty() -> experiment::Result<()> {
    let is_hidden = |entry: fs::DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
    if fs::read_dir(".").is_ok_and(|entries| entries.flatten().all(is_hidden)) {
        write_samples(Path::new(""))?;
        console::note("This folder was empty, so it now holds sample experiments/ and instances/.");
    }
    Ok(())
}

/// Each sample's path, and whether it had to be written.
fn write_samples(folder: &Path) -> experiment::Result<Vec<(PathBuf, bool)>> {
    let schema = format!("{:#}\n", experiment::schema());
    let samples = [
        ("experiments", "quick-tour.toml", include_str!("../../experiments/quick-tour.toml")),
        ("experiments", "template.toml", include_str!("../../experiments/template.toml")),
        ("experiments", "experiment.schema.json", &schema),
        ("instances", "cities.csv", include_str!("../../instances/cities.csv")),
        ("instances", "cities.credit.txt", CREDIT),
    ];
    let write = |(inner, name, content): (&str, &str, &str)| {
        create_folder(&folder.join(inner))?;
        let path = folder.join(inner).join(name);
        let is_new = path.symlink_metadata().is_err();
        if is_new {
            write_atomically(&path, content.as_bytes())?;
        }
        Ok((path, is_new))
    };
    samples.into_iter().map(write).collect()
}
