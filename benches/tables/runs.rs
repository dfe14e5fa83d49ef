//! One solve. It is a run of the real binary, so that its time includes reading and its memory is its own.

use std::collections::HashMap;
use std::fmt;
use std::fs::{File, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use pmedian::solver::{Preset, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::rows::Row;

pub struct Setting {
    pub preset: Preset,
    pub changes: Vec<String>,
    pub limit: f64,
}

impl fmt::Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.preset)?;
        self.changes.iter().try_for_each(|change| write!(formatter, " {change}"))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Phase1 {
    pub lower_bound: f64,
    pub seconds: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Solve {
    status: Status,
    pub objective: Option<f64>,
    lower_bound: Option<f64>,
    pub gap: Option<f64>,
    pub phase1: Option<Phase1>,
    pub start_s: f64,
    pub total_s: f64,
    pub peak_mib: Option<f64>,
    n: usize,
    open_sites: Vec<String>,
}

impl Solve {
    pub fn is_proved(&self) -> bool {
        self.status == Status::Optimal
    }

    pub fn contradicts(&self, row: &Row) -> bool {
        let is_under = |cost: f64, best: f64| row.proved == "yes" && cost < best;
        row.best.is_some_and(|best| {
            self.lower_bound.is_some_and(|bound| bound > best)
                || self.objective.is_some_and(|cost| is_under(cost, best))
        })
    }
}

pub struct Runner {
    done: HashMap<String, Solve>,
    log: Option<File>,
}

impl Runner {
    pub fn new(log: Option<&Path>) -> Result<Self> {
        let open = |path| OpenOptions::new().create(true).append(true).open(path);
        let file = log.map(open).transpose().context("opening the log")?;
        let text = log.map(std::fs::read_to_string).transpose()?.unwrap_or_default();
        // A line that an interruption tore is solved again.
        Ok(Self { done: text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect(), log: file })
    }

    pub fn solve(&mut self, row: &Row, setting: &Setting) -> Result<Solve> {
        let key = format!("{} p={} weighted={} {setting} limit={}", row.instance, row.p, row.weighted, setting.limit);
        if let Some(solve) = self.done.get(&key) {
            return Ok(solve.clone());
        }
        let mut command = command(row, setting);
        let weights = row.weighted.then(|| random_weights(row)).transpose()?;
        if let Some(weights) = &weights {
            command.args(["--distance", "exact", "--weights"]).arg(weights.path());
        }
        let solve = run(command)?;
        if let Some(log) = &mut self.log {
            writeln!(log, "\n{}", serde_json::to_string(&(&key, &solve))?)?;
        }
        Ok(solve)
    }
}

fn command(row: &Row, setting: &Setting) -> Command {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = std::env::var_os("PMEDIAN_INSTANCES").map_or(root.join("../shared/data"), PathBuf::from);
    let mut command = Command::new(env!("CARGO_BIN_EXE_pmedian"));
    command.current_dir(root).env("PMEDIAN_INSTANCES", folders).args(["solve", &row.file(), "--json", "--quiet"]);
    command.args(["-p", &row.p.to_string(), "--preset", setting.preset.name()]);
    command.args(["--time-limit", &setting.limit.to_string()]);
    command.args(setting.changes.iter().flat_map(|change| ["--set", change]));
    command
}

fn run(mut command: Command) -> Result<Solve> {
    let output = command.output()?;
    ensure!(output.status.success(), "{}`make instances` downloads the files", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).context("reading a result")
}

/// Weights from 1 to 100, uniform on a logarithmic scale.
fn random_weights(row: &Row) -> Result<NamedTempFile> {
    let clients = run(command(row, &Setting { preset: Preset::Fast, changes: Vec::new(), limit: 0.001 }))?.n;
    let (mut file, mut rng) = (NamedTempFile::with_suffix(".csv")?, ChaCha8Rng::seed_from_u64(0));
    let lines: String = (1..=clients).map(|id| format!("{id},{:.6}\n", 100f64.powf(rng.random()))).collect();
    write!(file, "id,weight\n{lines}")?;
    Ok(file)
}
