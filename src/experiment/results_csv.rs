//! `results.csv`: one row for each run that has ended.

use std::fs::{File, OpenOptions};
use std::io::Write;

use super::cells::{csv_bytes, csv_number, csv_text};
use super::error::{Doing, Result};
use super::{OutputFolder, RunResult, RunSpec, Survey, files};
use crate::solver::{Domain, Options};

const COLUMNS: [&str; 19] = [
    "instance",
    "n",
    "m",
    "p",
    "variant",
    "method",
    "seed",
    "status",
    "objective",
    "lower_bound",
    "gap",
    "lb1",
    "ub1",
    "phase1_s",
    "iterations",
    "nodes",
    "solve_s",
    "total_s",
    "peak_mib",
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
    COLUMNS.into_iter().map(str::to_owned).chain(extra_columns(swept).map(column_name)).collect()
}

/// The cells of one run, safe to write as they are.
pub(crate) fn row(swept: &[String], spec: &RunSpec, result: &RunResult) -> Vec<String> {
    let count = |count: Option<u64>| count.map(|count| count.to_string()).unwrap_or_default();
    let fixed: [String; COLUMNS.len()] = [
        csv_text(&spec.instance).into_owned(),
        result.n.to_string(),
        result.m.to_string(),
        result.p.to_string(),
        csv_text(&spec.variant).into_owned(),
        result.method.clone(),
        result.seed.to_string(),
        result.status.to_string(),
        csv_number(result.objective),
        csv_number(result.lower_bound),
        csv_number(result.gap),
        csv_number(result.phase1.map(|phase1| phase1.lower_bound)),
        csv_number(result.phase1.and_then(|phase1| phase1.upper_bound)),
        csv_number(result.phase1.map(|phase1| phase1.seconds)),
        count(result.iterations),
        count(result.nodes),
        csv_number(result.solve_s),
        result.total_s.to_string(),
        csv_number(result.peak_mib.map(|mib| (mib * 10.0).round() / 10.0)),
    ];
    let value = |key| spec.swept.get(key).or(spec.options.get(key)).map(ToString::to_string);
    // A limit that is not set is an empty cell, so that its column stays numeric.
    let is_limit = |key| Options::spec(key).is_ok_and(|option| option.domain == Domain::Limit);
    let is_unset = |key| is_limit(key) && spec.options.number(key).is_none();
    let extra = extra_columns(swept).map(|key| value(key).filter(|_| !is_unset(key)).unwrap_or_default());
    fixed.into_iter().chain(extra).collect()
}

/// Writes the file anew from the runs' results, in the plan's order.
pub(super) fn rewrite(output: &OutputFolder) -> Result<Survey> {
    const ATTEMPTS: usize = 3;
    let mut survey = Survey::of(output.clone())?;
    for _ in 0..ATTEMPTS {
        let swept = survey.heading().map_or(&[][..], |plan| &plan.swept);
        let rows = survey.planned().filter_map(|run| Some(row(swept, &run.spec, run.state.result()?)));
        let csv = csv_bytes([header(swept)].into_iter().chain(rows));
        files::write_atomically(&output.file(OutputFolder::RESULTS), &csv)?;
        // Another Slurm task may have ended meanwhile, and written its newer file first.
        if !survey.refresh()? {
            break;
        }
    }
    Ok(survey)
}

/// Adds a row, so that the file is of use while the experiment goes on.
pub(super) fn append(output: &OutputFolder, row: Vec<String>) -> Result<()> {
    let path = output.file(OutputFolder::RESULTS);
    let file = OpenOptions::new().append(true).create(true).open(&path);
    let add = |mut file: File| {
        // Half a row could pass for a whole one.
        let length = file.metadata()?.len();
        file.write_all(&csv_bytes([row])).inspect_err(|_| drop(file.set_len(length)))
    };
    file.and_then(add).doing("write", &path)
}
