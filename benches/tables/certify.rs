//! What certificates cost: each row is solved without one and with one, and then checked.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::generated::data_folders;
use crate::geometric_mean;
use crate::rows::Row;
use crate::runs::{Setting, command, run};

/// The solve with a certificate has this many times the limit, so that a row which is proved just within it stays so.
const LIMIT_FACTOR: f64 = 3.0;

/// Prints a line for each row, and fails unless each that is proved within the limit is certified. Each time is that of a
/// whole process. The runs' folders stay under `keep`, if it is given. With `is_timed` off, no row is solved twice.
pub fn compare(rows: &[Row], setting: &Setting, keep: Option<&Path>, is_timed: bool) -> Result<()> {
    let (scratch, mut ratios, mut failures) = (tempfile::tempdir()?, Vec::new(), 0);
    let titles = ["solve_s", "write_s", "check_s", "MB"].map(|title| format!(" {title:>8}")).concat();
    println!("{:<12} {:>6}{titles}  {:<10} certified objective and bound", "instance", "p", "verdict");
    for row in rows {
        let plain = is_timed.then(|| timed(|| run(command(row, setting, None)?))).transpose()?;
        let is_proved = |result: &Value| result["status"] == "optimal" || result["status"] == "infeasible";
        if plain.as_ref().is_some_and(|(result, _)| !is_proved(result)) {
            println!("{:<12} {:>6}  not proved within the limit", row.instance, row.p);
            continue;
        }
        let folder = std::path::absolute(keep.unwrap_or(scratch.path()))?.join(format!("{}-p{}", row.instance, row.p));
        let _ = std::fs::remove_dir_all(&folder);
        let limit = if is_timed { LIMIT_FACTOR * setting.limit } else { setting.limit };
        let certifying = Setting { limit, ..setting.with("certificate=true") };
        let (result, write_s) = timed(|| run(command(row, &certifying, Some(&folder))?))?;
        let (verdict, check_s) = timed(|| verify(&folder))?;
        let megabytes = folder.join("certificate.gz").metadata().map_or(f64::NAN, |file| file.len() as f64 / 1e6);
        let solve_s = plain.map_or(f64::NAN, |plain| plain.1);
        let figures = [solve_s, write_s, check_s, megabytes].map(|figure| format!(" {figure:>8.3}")).concat();
        let (name, [objective, bound]) = (&verdict["verdict"], [&verdict["objective"], &verdict["lower_bound"]]);
        println!(
            "{:<12} {:>6}{figures}  {:<10} {objective} {bound}",
            row.instance,
            row.p,
            name.as_str().unwrap_or("-")
        );
        failures += usize::from(result["certified"] != true || name == "rejected" || (is_timed && !is_proved(&result)));
        ratios.push([write_s / solve_s, check_s / solve_s, megabytes]);
        if keep.is_none() {
            std::fs::remove_dir_all(&folder)?;
        }
    }
    let [write, check, size] = [0, 1, 2].map(|at| geometric_mean(ratios.iter().map(|ratios| ratios[at])));
    if is_timed {
        println!(
            "{} rows; in geometric mean, writing takes {write:.2} times the solve, checking {check:.2} times, and a file {size:.2} MB",
            ratios.len()
        );
    }
    ensure!(failures == 0, "{failures} rows are not certified");
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let began = Instant::now();
    Ok((work()?, began.elapsed().as_secs_f64()))
}

fn verify(folder: &Path) -> Result<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pmedian"));
    command.env("PMEDIAN_INSTANCES", data_folders()).args(["verify", "--json"]).arg(folder);
    run(command)
}
