//! Rows of the paper's tables under both presets, side by side. See `docs/benchmarks.md`.
//!
//! Each solve is a run of the real binary, one at a time, so that its time includes reading and its
//! memory is its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use pmedian::solver::{Preset, Status};
use serde::Deserialize;

#[derive(Parser)]
struct Args {
    /// Families (orlib, tsp-medium, tsp-large, tsp-huge, tsp-small-p), instances, or INSTANCE:P,P
    #[arg(default_value = "tsp-medium")]
    rows: Vec<String>,
    /// Seconds for each solve; one that ends unproved counts as this long
    #[arg(long, default_value_t = 60.0)]
    limit: f64,
    /// Run this preset alone
    #[arg(long, value_parser = Preset::NAMES.to_vec())]
    only: Option<String>,
    /// Change an option of `fast`
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// A line of `published.csv`.
#[derive(Deserialize)]
struct Row {
    family: String,
    instance: String,
    p: usize,
    best: f64,
    proved: String,
    lb1: f64,
    printed_s: Option<f64>,
}

impl Row {
    fn matches(&self, pattern: &str) -> bool {
        match pattern.split_once(':') {
            Some((instance, ps)) => instance == self.instance && ps.split(',').any(|p| p.parse() == Ok(self.p)),
            None => pattern == self.family || pattern == self.instance,
        }
    }
}

#[derive(Deserialize)]
struct Phase1 {
    lower_bound: f64,
    seconds: f64,
}

#[derive(Deserialize)]
struct Solve {
    status: Status,
    objective: Option<f64>,
    lower_bound: Option<f64>,
    gap: Option<f64>,
    phase1: Option<Phase1>,
    start_s: f64,
    total_s: f64,
    peak_mib: Option<f64>,
}

impl Solve {
    fn is_proved(&self) -> bool {
        self.status == Status::Optimal
    }

    /// As in the paper, `paper`'s time leaves out its start heuristic.
    fn seconds(&self, preset: Preset, limit: f64) -> f64 {
        let start = if preset == Preset::Paper { self.start_s } else { 0.0 };
        if self.is_proved() { (self.total_s - start).min(limit) } else { limit }
    }

    fn contradicts(&self, row: &Row) -> bool {
        self.lower_bound.is_some_and(|bound| bound > row.best)
            || (row.proved == "yes" && self.objective.is_some_and(|cost| cost < row.best))
    }
}

fn run(args: &Args, row: &Row, preset: Preset) -> Result<Solve> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = std::env::var_os("PMEDIAN_INSTANCES").map_or(root.join("../shared/data"), PathBuf::from);
    let file = format!("{}.{}", row.instance, if row.family == "orlib" { "txt" } else { "tsp" });
    let mut command = Command::new(env!("CARGO_BIN_EXE_pmedian"));
    command.current_dir(root).env("PMEDIAN_INSTANCES", folders).args(["solve", &file, "--json", "--quiet"]);
    command.args(["-p", &row.p.to_string(), "--preset", preset.name(), "--time-limit", &args.limit.to_string()]);
    if preset == Preset::Fast {
        command.args(args.set.iter().flat_map(|change| ["--set", change]));
    }
    let output = command.output()?;
    ensure!(output.status.success(), "{}`make instances` downloads the files", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).with_context(|| format!("reading the result for {file}"))
}

fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

fn cells(solve: &Solve, row: &Row, preset: Preset, limit: f64) -> String {
    let time = match solve.gap {
        _ if solve.is_proved() => format!("{:.3}", solve.seconds(preset, limit)),
        Some(gap) => format!("({:.3}%)", 100.0 * gap),
        None => "(none)".to_owned(),
    };
    let extra = match (preset, &solve.phase1) {
        (Preset::Paper, Some(phase1)) => format!("{:>8.2} {:>+8.1}", phase1.seconds, phase1.lower_bound - row.lb1),
        (Preset::Paper, None) => format!("{:>8} {:>8}", "-", "-"),
        _ => format!(
            "{:>+8} {:>8.0}",
            solve.objective.unwrap_or(f64::NAN) - row.best,
            solve.peak_mib.unwrap_or(f64::NAN)
        ),
    };
    format!(" {time:>9} {extra}")
}

fn main() -> Result<()> {
    let args = Args::parse();
    let table: Vec<Row> =
        csv::Reader::from_reader(&include_bytes!("published.csv")[..]).deserialize().collect::<Result<_, _>>()?;
    if let Some(pattern) = args.rows.iter().find(|pattern| !table.iter().any(|row| row.matches(pattern))) {
        bail!("no row of benches/published.csv matches `{pattern}`");
    }
    let rows: Vec<&Row> = table.iter().filter(|row| args.rows.iter().any(|pattern| row.matches(pattern))).collect();
    let is_wanted = |preset: &Preset| args.only.as_deref().is_none_or(|only| only == preset.name());
    let presets: Vec<Preset> = [Preset::Fast, Preset::Paper].into_iter().filter(is_wanted).collect();

    print!("{:<10} {:>6} {:>9}", "instance", "p", "printed_s");
    for &preset in &presets {
        let [first, second] = if preset == Preset::Paper { ["phase1_s", "lb1_diff"] } else { ["ub_diff", "peak_mib"] };
        print!(" {:>9} {first:>8} {second:>8}", format!("{preset}_s"));
    }
    println!("{}", if presets.len() == 2 { "    ratio" } else { "" });

    let (mut times, mut proved, mut contradictions) = (vec![Vec::new(); presets.len()], vec![0; presets.len()], 0);
    for (at, row) in rows.iter().enumerate() {
        let printed = row.printed_s.map_or("open".to_owned(), |seconds| seconds.to_string());
        let mut line = format!("{:<10} {:>6} {printed:>9}", row.instance, row.p);
        for (column, &preset) in presets.iter().enumerate() {
            let solve = run(&args, row, preset)?;
            line += &cells(&solve, row, preset, args.limit);
            times[column].push(solve.seconds(preset, args.limit));
            proved[column] += usize::from(solve.is_proved());
            if solve.contradicts(row) {
                contradictions += 1;
                line += " CONTRADICTS THE TABLE";
            }
        }
        if let [fast, paper] = &times[..] {
            line += &format!(" {:>8.1}", paper[at] / fast[at]);
        }
        println!("{line}");
    }

    let means: Vec<f64> = times.iter().map(|times| geometric_mean(times.iter().copied())).collect();
    for ((preset, proved), mean) in presets.iter().zip(proved).zip(&means) {
        println!("{preset}: {proved} of {} proved within {} s; geometric mean {mean:.3} s", rows.len(), args.limit);
    }
    if let [fast, paper] = means[..] {
        println!("fast is {:.1} times faster than paper", paper / fast);
    }
    ensure!(contradictions == 0, "{contradictions} results contradict the published values");
    Ok(())
}
