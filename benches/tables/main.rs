//! Rows of the paper's tables under two settings, side by side. See `docs/benchmarks.md`.

mod rows;
mod runs;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Parser;
use pmedian::solver::Preset;
use rows::Row;
use runs::{Runner, Setting, Solve};

#[derive(Parser)]
struct Args {
    /// Families (orlib, tsp-medium, tsp-large, tsp-huge, tsp-small-p), instances, or INSTANCE:P,P with any p
    #[arg(default_value = "tsp-medium")]
    rows: Vec<String>,
    /// Seconds for each solve; one that ends unproved counts as this long
    #[arg(long, default_value_t = 60.0)]
    limit: f64,
    /// A shorter limit for `paper`. Its unproved rows count as the time spent, which understates them
    #[arg(long)]
    paper_limit: Option<f64>,
    /// Run this preset alone
    #[arg(long, value_parser = Preset::NAMES.to_vec())]
    only: Option<String>,
    /// Change an option of `fast`
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// In place of `paper`, compare with `fast` under this change; repeat it for more columns
    #[arg(long, value_name = "KEY=VALUE", conflicts_with = "only")]
    versus: Vec<String>,
    /// Solve copies of the points with random real weights and unrounded distances
    #[arg(long)]
    weighted: bool,
    /// Append each solve to this file, and reuse those that it holds
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

impl Args {
    fn settings(&self) -> Vec<Setting> {
        let fast = Setting { preset: Preset::Fast, changes: self.set.clone(), limit: self.limit };
        let paper =
            Setting { preset: Preset::Paper, changes: Vec::new(), limit: self.paper_limit.unwrap_or(self.limit) };
        let changed =
            |change: &String| Setting { changes: [&self.set[..], std::slice::from_ref(change)].concat(), ..fast };
        let others: Vec<Setting> =
            if self.versus.is_empty() { vec![paper] } else { self.versus.iter().map(changed).collect() };
        let is_wanted = |setting: &Setting| self.only.as_deref().is_none_or(|only| only == setting.preset.name());
        std::iter::once(fast).chain(others).filter(is_wanted).collect()
    }

    /// As in the paper, `paper`'s time leaves out its start heuristic.
    fn seconds(&self, solve: &Solve, setting: &Setting) -> f64 {
        let spent = solve.total_s - if setting.preset == Preset::Paper { solve.start_s } else { 0.0 };
        if solve.is_proved() || setting.limit < self.limit { spent.min(setting.limit) } else { self.limit }
    }
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = values.map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

fn cells(solve: &Solve, row: &Row, preset: Preset, seconds: f64) -> String {
    let time = match solve.gap {
        _ if solve.is_proved() => format!("{seconds:.3}"),
        Some(gap) => format!("({:.3}%)", 100.0 * gap),
        None => "(none)".to_owned(),
    };
    let cell = |value: Option<f64>, digits: usize| value.map_or("-".to_owned(), |value| format!("{value:.digits$}"));
    let minus = |ours: Option<f64>, theirs: Option<f64>| Some(ours? - theirs?);
    let (phase1_s, lb1) = solve.phase1.as_ref().map(|phase1| (phase1.seconds, phase1.lower_bound)).unzip();
    let [first, second] = match preset {
        Preset::Paper => [cell(phase1_s, 2), cell(minus(lb1, row.lb1), 1)],
        _ => [cell(minus(solve.objective, row.best), 0), cell(solve.peak_mib, 0)],
    };
    format!(" {time:>9} {first:>8} {second:>8}")
}

fn main() -> Result<()> {
    let args = Args::parse();
    let (rows, settings) = (rows::select(&args.rows, args.weighted)?, args.settings());
    let mut runner = Runner::new(args.log.as_deref())?;

    print!("{:<10} {:>6} {:>9}", "instance", "p", "printed_s");
    for Setting { preset, .. } in &settings {
        let [first, second] = if *preset == Preset::Paper { ["phase1_s", "lb1_diff"] } else { ["ub_diff", "peak_mib"] };
        print!(" {:>9} {first:>8} {second:>8}", format!("{preset}_s"));
    }
    println!("{}", if settings.len() == 2 { "    ratio" } else { "" });

    // For each row, each setting's time and whether it proved the optimum.
    let (mut results, mut contradictions) = (Vec::<Vec<(f64, bool)>>::new(), 0);
    for row in &rows {
        let printed = row.printed_s.map_or("-".to_owned(), |seconds| seconds.to_string());
        let (mut line, mut result) = (format!("{:<10} {:>6} {printed:>9}", row.instance, row.p), Vec::new());
        for setting in &settings {
            let solve = runner.solve(row, setting)?;
            let seconds = args.seconds(&solve, setting);
            line += &cells(&solve, row, setting.preset, seconds);
            result.push((seconds, solve.is_proved()));
            if solve.contradicts(row) {
                contradictions += 1;
                line += " CONTRADICTS THE TABLE";
            }
        }
        if let [first, second] = result[..] {
            line += &format!(" {:>8.1}", second.0 / first.0);
        }
        println!("{line}");
        results.push(result);
    }

    let mean = |column: usize| geometric_mean(results.iter().map(|result| result[column].0));
    for (column, setting) in settings.iter().enumerate() {
        let proved = results.iter().filter(|result| result[column].1).count();
        print!(
            "{setting}: {proved} of {} proved within {} s; geometric mean {:.3} s",
            rows.len(),
            setting.limit,
            mean(column)
        );
        println!(
            "{}",
            if column == 0 { String::new() } else { format!(", {:.2} times the first", mean(column) / mean(0)) }
        );
    }
    let proved = rows.iter().zip(&results).filter(|(_, result)| result[0].1);
    let to_printed = geometric_mean(proved.filter_map(|(row, result)| Some(row.printed_s? / result[0].0)));
    if to_printed.is_finite() {
        println!("where both proved the optimum, the printed times are {to_printed:.1} times the first");
    }
    ensure!(contradictions == 0, "{contradictions} results contradict the published values");
    Ok(())
}
