//! Rows of the paper's tables, and random instances, under two settings, side by side. See `docs/benchmarks.md`.

mod certify;
mod cliffs;
mod converted;
mod generated;
mod rows;
mod runs;
mod shapes;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Parser;
use pmedian::solver::Preset;
use rows::Row;
use runs::{Runner, Setting, Solve};

#[derive(Parser)]
struct Args {
    /// Families (orlib, tsp-medium, tsp-large, tsp-huge, tsp-small-p, gap, birch, vlsi, grid, shapes), instances, or
    /// INSTANCE:P,P with any p.
    /// An INSTANCE may be random: uniform-N, clustered-N, rw-N, odm-N, or demand-NxM and towns-NxM with M sites.
    /// Any file is FILE:P, followed by :FLAG for each flag of its input or question. P is `free` if the question decides it
    #[arg(default_value = "tsp-medium")]
    rows: Vec<String>,
    /// Seconds for each solve; one that ends unproved counts as this long
    #[arg(long, default_value_t = 60.0)]
    limit: f64,
    /// A shorter limit for `paper`. Its unproved rows count as the time spent, which understates them
    #[arg(long)]
    paper_limit: Option<f64>,
    /// Stop each solve once its relative gap is this small; it then counts as the time that it took
    #[arg(long, value_name = "FRACTION")]
    gap: Option<f64>,
    /// Run this preset alone
    #[arg(long, value_parser = Preset::NAMES.to_vec())]
    only: Option<String>,
    /// Change an option of `fast`
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// In place of `paper`, compare with `fast` under this change; repeat it for more columns
    #[arg(long, value_name = "KEY=VALUE", conflicts_with = "only")]
    versus: Vec<String>,
    /// In place of `paper`, compare with `fast` in another build, such as the last release
    #[arg(long, value_name = "BINARY", conflicts_with_all = ["only", "versus"])]
    baseline: Option<PathBuf>,
    /// In place of `paper`, look for one change of an option that is much quicker than the default
    #[arg(long, conflicts_with_all = ["only", "versus", "baseline"])]
    cliffs: bool,
    /// In place of `paper`, time each row with a certificate too, and its check
    #[arg(long, conflicts_with_all = ["versus", "baseline", "cliffs", "log"])]
    certify: bool,
    /// With --certify, only make and check the certificates, those of stopped solves included
    #[arg(long, requires = "certify")]
    untimed: bool,
    /// The seed from which the shapes are drawn
    #[arg(long, default_value_t = 0, value_name = "SEED")]
    draw: u64,
    /// Solve copies of the points with random real weights and unrounded distances
    #[arg(long)]
    weighted: bool,
    /// Append each solve to this file, and reuse those that it holds
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Store each new solve here for `pmedian verify`: its run's folder, and a small file of its solution
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

impl Args {
    fn settings(&self) -> Vec<Setting> {
        let changes = self.set.clone();
        let fast = Setting { binary: None, preset: Preset::Fast, changes, limit: self.limit, gap: self.gap };
        let limit = self.paper_limit.unwrap_or(self.limit);
        let others: Vec<Setting> = if self.baseline.is_some() {
            vec![Setting { binary: self.baseline.clone(), ..fast.clone() }]
        } else if self.versus.is_empty() {
            vec![Setting { preset: Preset::Paper, changes: Vec::new(), limit, ..fast.clone() }]
        } else {
            self.versus.iter().map(|change| fast.with(change)).collect()
        };
        let is_wanted = |setting: &Setting| self.only.as_deref().is_none_or(|only| only == setting.preset.name());
        std::iter::once(fast).chain(others).filter(is_wanted).collect()
    }

    /// The time that a solve counts as in ratios and means.
    fn seconds(&self, solve: &Solve, setting: &Setting) -> f64 {
        let spent = spent(solve, setting.preset);
        if solve.is_done() || setting.limit < self.limit { spent.min(setting.limit) } else { self.limit }
    }
}

/// What one solve adds to the summary.
#[derive(Clone, Copy)]
struct Score {
    seconds: f64,
    is_done: bool,
    is_proved: bool,
}

/// As in the paper, `paper`'s time leaves out its start heuristic.
fn spent(solve: &Solve, preset: Preset) -> f64 {
    solve.total_s - solve.start_s.filter(|_| preset == Preset::Paper).unwrap_or(0.0)
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = values.map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

fn titles(preset: Preset) -> String {
    let [first, second] = if preset == Preset::Paper { ["phase1_s", "lb1_diff"] } else { ["ub_diff", "peak_mib"] };
    columns([&format!("{preset}_s"), "gap_%", "first_s", first, second])
}

fn cells(solve: &Solve, row: &Row, preset: Preset) -> String {
    let cell = |value: Option<f64>, digits: usize| value.map_or("-".to_owned(), |value| format!("{value:.digits$}"));
    let minus = |ours: Option<f64>, theirs: Option<f64>| Some(ours? - theirs?);
    let (phase1_s, lb1) = solve.phase1.as_ref().map(|phase1| (phase1.seconds, phase1.lower_bound)).unzip();
    let [first, second] = match preset {
        Preset::Paper => [cell(phase1_s, 2), cell(minus(lb1, row.lb1), 1)],
        _ => [cell(minus(solve.objective, row.best), 0), cell(solve.peak_mib, 0)],
    };
    columns([
        &cell(Some(spent(solve, preset)), 3),
        &solve.gap_cell(),
        &cell(solve.first_solution_s, 2),
        &first,
        &second,
    ])
}

fn columns([time, gap, first_solution, first, second]: [&str; 5]) -> String {
    format!(" {time:>9} {gap:>8} {first_solution:>8} {first:>8} {second:>8}")
}

fn main() -> Result<()> {
    let args = Args::parse();
    let (rows, settings) = (rows::select(&args.rows, args.weighted, args.draw)?, args.settings());
    let mut runner = Runner::new(args.log.as_deref(), args.keep.as_deref())?;
    if args.certify {
        return certify::compare(&rows, &settings[0], args.keep.as_deref(), !args.untimed);
    }
    if args.cliffs {
        return cliffs::find(&rows, &settings[0], &mut runner);
    }

    let width = rows.iter().map(|row| row.instance.len()).fold(10, usize::max);
    let titles: String = settings.iter().map(|setting| titles(setting.preset)).collect();
    let ratio = if settings.len() == 2 { "    ratio" } else { "" };
    println!("{:<width$} {:>6} {:>9}{titles}{ratio}", "instance", "p", "printed_s");

    let (mut results, mut contradictions) = (Vec::new(), 0);
    for row in &rows {
        let printed = row.printed_s.map_or("-".to_owned(), |seconds| seconds.to_string());
        let (mut line, mut scores) = (format!("{:<width$} {:>6} {printed:>9}", row.instance, row.p), Vec::new());
        for setting in &settings {
            let solve = runner.solve(row, setting)?;
            line += &cells(&solve, row, setting.preset);
            let seconds = args.seconds(&solve, setting);
            scores.push(Score { seconds, is_done: solve.is_done(), is_proved: solve.is_proved() });
            if solve.contradicts(row) {
                contradictions += 1;
                line += " CONTRADICTS THE TABLE";
            }
        }
        if let [first, second] = scores[..] {
            line += &format!(" {:>8.1}", second.seconds / first.seconds);
        }
        println!("{line}");
        results.push(scores);
    }
    sum_up(&rows, &settings, &results);
    ensure!(contradictions == 0, "{contradictions} results contradict the published values");
    Ok(())
}

/// `results` holds, for each row, each setting's score.
fn sum_up(rows: &[Row], settings: &[Setting], results: &[Vec<Score>]) {
    let mean = |column: usize| geometric_mean(results.iter().map(|scores| scores[column].seconds));
    for (column, setting) in settings.iter().enumerate() {
        let done = results.iter().filter(|scores| scores[column].is_done).count();
        let goal = setting.gap.map_or("proved".to_owned(), |gap| format!("reached a gap of {gap}"));
        let ratio = (column > 0).then(|| format!(", {:.2} times the first", mean(column) / mean(0)));
        println!(
            "{setting}: {done} of {} {goal} within {} s; geometric mean {:.3} s{}",
            rows.len(),
            setting.limit,
            mean(column),
            ratio.unwrap_or_default()
        );
    }
    let proved = rows.iter().zip(results).filter(|(_, scores)| scores[0].is_proved);
    let to_printed = geometric_mean(proved.filter_map(|(row, scores)| Some(row.printed_s? / scores[0].seconds)));
    if to_printed.is_finite() {
        println!("where both proved the optimum, the printed times are {to_printed:.1} times the first");
    }
}
