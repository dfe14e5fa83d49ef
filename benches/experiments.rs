//! What an experiment costs for each run: wall time less the time in the solver, over plans of
//! growing size. The last column is a second launch, which finds nothing to do.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

fn main() -> Result<()> {
    let given: Vec<usize> = env::args().filter_map(|argument| argument.parse().ok()).collect();
    println!("{:>6}  {:>8}  {:>10}  {:>16}  {:>10}", "runs", "wall s", "solver s", "overhead ms/run", "resume s");
    for runs in if given.is_empty() { vec![100, 1000, 10_000] } else { given } {
        let folder = tempfile::tempdir()?;
        let instance = "[[instances]]\ngenerate = { kind = \"uniform\", n = 10 }\np = 2\n";
        fs::write(folder.path().join("tiny.toml"), format!("seeds = {{ from = 1, to = {runs} }}\n{instance}"))?;
        let wall_s = launch(folder.path())?;
        let solver_s = solver_seconds(&folder.path().join("output/tiny/results.csv"))?;
        let (overhead_ms, resume_s) = (1000.0 * (wall_s - solver_s) / runs as f64, launch(folder.path())?);
        println!("{runs:>6}  {wall_s:>8.2}  {solver_s:>10.2}  {overhead_ms:>16.2}  {resume_s:>10.2}");
    }
    Ok(())
}

/// The seconds that `pmedian run` takes.
fn launch(folder: &Path) -> Result<f64> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pmedian"));
    command.args(["run", "tiny.toml"]).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    let started = Instant::now();
    ensure!(command.status()?.success(), "the experiment failed");
    Ok(started.elapsed().as_secs_f64())
}

fn solver_seconds(results: &Path) -> Result<f64> {
    let mut csv = csv::Reader::from_path(results)?;
    let column = csv.headers()?.iter().position(|name| name == "solve_s").context("no solve_s")?;
    csv.records().map(|row| Ok(row?[column].parse::<f64>()?)).sum()
}
