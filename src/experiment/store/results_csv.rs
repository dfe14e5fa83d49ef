//! `results.csv`: one row for each run that has ended.

use std::fs::{File, OpenOptions};
use std::io::Write;

use super::output_folder::OutputFolder;
use super::run_index::RunIndex;
use crate::experiment::base::cells::{Column, column_cells, column_names, csv_bytes, csv_number, csv_text};
use crate::experiment::base::error::{Doing, Result};
use crate::experiment::base::files;
use crate::experiment::records::result::RunResult;
use crate::experiment::records::run_spec::RunSpec;
use crate::solver::{Domain, Options};

const COLUMNS: [Column<RunResult>; 19] = [
    ("instance", |result| csv_text(&result.instance).into_owned()),
    ("n", |result| result.n.to_string()),
    ("m", |result| result.m.to_string()),
    ("p", |result| result.p.to_string()),
    ("variant", |result| csv_text(&result.variant).into_owned()),
    ("method", |result| result.method.clone()),
    ("seed", |result| result.seed.to_string()),
    ("status", |result| result.status.to_string()),
    ("objective", |result| csv_number(result.objective)),
    ("lower_bound", |result| csv_number(result.lower_bound)),
    ("gap", |result| csv_number(result.gap)),
    ("lb1", |result| csv_number(result.phase1.map(|phase1| phase1.lower_bound))),
    ("ub1", |result| csv_number(result.phase1.and_then(|phase1| phase1.upper_bound))),
    ("phase1_s", |result| csv_number(result.phase1.map(|phase1| phase1.seconds))),
    ("iterations", |result| result.iterations.map(|count| count.to_string()).unwrap_or_default()),
    ("nodes", |result| result.nodes.map(|count| count.to_string()).unwrap_or_default()),
    ("solve_s", |result| csv_number(result.solve_s)),
    ("total_s", |result| result.total_s.to_string()),
    ("peak_mib", |result| csv_number(result.peak_mib.map(|mib| (mib * 10.0).round() / 10.0))),
];

/// The columns that follow those of the swept keys, so that every released column keeps its position.
const LAST_COLUMNS: [Column<RunResult>; 5] = [
    ("problem", |result| result.problem.to_string()),
    ("covered_weight", |result| csv_number(result.covered_weight)),
    ("opening_cost", |result| csv_number(result.opening_cost)),
    ("service_cost", |result| csv_number(result.service_cost)),
    ("certified", |result| result.certified.to_string()),
];

/// The swept keys that have no column already.
fn extra_columns(swept: &[String]) -> impl Iterator<Item = &str> {
    swept.iter().map(String::as_str).filter(|&key| key != "method" && key != "seed")
}

/// The name of a swept key's column. The option `gap` is a limit, and the column `gap` a result.
fn column_name(key: &str) -> String {
    if key == "gap" { "solver.gap".to_owned() } else { key.to_owned() }
}

/// The names of the columns, when these keys are swept.
pub(crate) fn header(swept: &[String]) -> Vec<String> {
    column_names(&COLUMNS)
        .into_iter()
        .chain(extra_columns(swept).map(column_name))
        .chain(column_names(&LAST_COLUMNS))
        .collect()
}

/// The cells of one run, safe to write as they are.
pub(crate) fn row(swept: &[String], spec: &RunSpec, result: &RunResult) -> Vec<String> {
    // The experiment may have renamed the instance or the variant since the result was stored.
    let renamed = RunResult { instance: spec.instance.clone(), variant: spec.variant.clone(), ..result.clone() };
    let fixed = column_cells(&COLUMNS, &renamed);
    let value = |key| spec.swept.get(key).or(spec.options.get(key)).map(ToString::to_string);
    // A limit that is not set is an empty cell, so that its column stays numeric.
    let is_limit = |key| Options::spec(key).is_ok_and(|option| option.domain == Domain::Limit);
    let is_unset = |key| is_limit(key) && spec.options.number(key).is_none();
    let extra = extra_columns(swept).map(|key| value(key).filter(|_| !is_unset(key)).unwrap_or_default());
    fixed.into_iter().chain(extra).chain(column_cells(&LAST_COLUMNS, result)).collect()
}

/// Writes the file anew from the runs' results, in the plan's order.
pub(crate) fn rewrite(output: &OutputFolder) -> Result<RunIndex> {
    const ATTEMPTS: usize = 3;
    let mut run_index = RunIndex::of(output.clone())?;
    for _ in 0..ATTEMPTS {
        let swept = run_index.heading().map_or(&[][..], |plan| &plan.swept);
        let rows = run_index.planned().filter_map(|run| Some(row(swept, &run.spec, run.state.result()?)));
        let csv = csv_bytes([header(swept)].into_iter().chain(rows));
        files::write_atomically(&output.file(OutputFolder::RESULTS), &csv)?;
        // Another Slurm task may have ended meanwhile, and written its newer file first.
        if !run_index.refresh()? {
            break;
        }
    }
    Ok(run_index)
}

/// Writes the file with no row yet.
pub(crate) fn begin(output: &OutputFolder, swept: &[String]) -> Result<()> {
    files::write_atomically(&output.file(OutputFolder::RESULTS), &csv_bytes([header(swept)]))
}

/// Adds a row, so that the file is of use while the experiment goes on.
pub(crate) fn append(output: &OutputFolder, row: Vec<String>) -> Result<()> {
    let path = output.file(OutputFolder::RESULTS);
    let file = OpenOptions::new().append(true).create(true).open(&path);
    let add = |mut file: File| {
        // Half a row could pass for a whole one.
        let length = file.metadata()?.len();
        file.write_all(&csv_bytes([row])).inspect_err(|_| drop(file.set_len(length)))
    };
    file.and_then(add).doing("write", &path)
}
