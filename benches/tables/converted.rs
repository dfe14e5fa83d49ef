//! Public families whose files are not p-median instances as they stand. Each is rewritten once as a CSV file.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::generated::{data_folders, stored};

fn read(relative: &str) -> Result<String> {
    let path = std::env::split_paths(&data_folders()).map(|folder| folder.join(relative)).find(|path| path.exists());
    Ok(std::fs::read_to_string(path.with_context(|| format!("{relative} is in no folder of PMEDIAN_INSTANCES"))?)?)
}

/// The first `points` points of a BIRCH file, which follow two counts. Six files have more points than they declare.
pub fn birch(name: &str, points: usize) -> Result<PathBuf> {
    let text = read(&format!("birch/{name}.txt"))?;
    let numbers: Vec<&str> = text.split_whitespace().skip(2).take(2 * points).collect();
    stored(&format!("{name}.csv"), |out| {
        writeln!(out, "x,y")?;
        numbers.chunks(2).try_for_each(|point| writeln!(out, "{}", point.join(",")))
    })
}
