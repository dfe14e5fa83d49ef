//! One solve. It is a run of the real binary, so that its time includes reading and its memory is its own.

use std::collections::HashMap;
use std::fmt;
use std::fs::{File, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use pmedian::solver::{Preset, Status};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::generated::data_folders;
use crate::rows::Row;

#[derive(Clone)]
pub struct Setting {
    /// Another build of `pmedian` to run in place of this one.
    pub binary: Option<PathBuf>,
    pub preset: Preset,
    pub changes: Vec<String>,
    pub limit: f64,
    pub gap: Option<f64>,
}

impl Setting {
    /// The same setting, with one more change of the form `KEY=VALUE`.
    pub fn with(&self, change: &str) -> Self {
        Self { changes: [&self.changes[..], &[change.to_owned()]].concat(), ..self.clone() }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.preset)?;
        self.binary.iter().try_for_each(|binary| write!(formatter, " of {}", binary.display()))?;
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
    pub start_s: Option<f64>,
    pub total_s: f64,
    pub peak_mib: Option<f64>,
    pub first_solution_s: Option<f64>,
}

impl Solve {
    pub fn is_proved(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible)
    }

    /// Whether it is proved, or within the gap that was asked for.
    pub fn is_done(&self) -> bool {
        self.is_proved() || self.status == Status::GapLimit
    }

    /// The gap in percent, or the word for a proof.
    pub fn gap_cell(&self) -> String {
        match (self.status, self.gap) {
            (Status::Optimal, _) => "proved".to_owned(),
            (Status::Infeasible, _) => "infeas.".to_owned(),
            (_, gap) => gap.map_or("-".to_owned(), |gap| format!("{:.4}", 100.0 * gap)),
        }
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
    keep: Option<PathBuf>,
}

impl Runner {
    pub fn new(log: Option<&Path>, keep: Option<&Path>) -> Result<Self> {
        let open = |path| OpenOptions::new().create(true).append(true).open(path);
        let file = log.map(open).transpose().context("opening the log")?;
        let text = log.map(std::fs::read_to_string).transpose()?.unwrap_or_default();
        // A line that an interruption tore is solved again.
        let done = text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        Ok(Self { done, log: file, keep: keep.map(std::path::absolute).transpose()? })
    }

    pub fn solve(&mut self, row: &Row, setting: &Setting) -> Result<Solve> {
        let (name, gap) = (&row.instance, setting.gap.map(|gap| format!(" gap={gap}")).unwrap_or_default());
        let key = format!("{name} p={} weighted={} {setting} limit={}{gap}", row.p, row.weighted, setting.limit);
        if let Some(solve) = self.done.get(&key) {
            return Ok(solve.clone());
        }
        let folder = self.keep.as_deref().map(|keep| free_folder(keep, row));
        let result = run(command(row, setting, folder.as_deref())?).with_context(|| key.clone())?;
        if let Some(folder) = folder.filter(|_| !result["objective"].is_null()) {
            std::fs::write(folder.with_extension("json"), format!("{}\n", record(&result)))?;
        }
        let solve = Solve::deserialize(result)?;
        if let Some(log) = &mut self.log {
            writeln!(log, "\n{}", serde_json::to_string(&(&key, &solve))?)?;
        }
        Ok(solve)
    }
}

pub fn command(row: &Row, setting: &Setting, folder: Option<&Path>) -> Result<Command> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut command = Command::new(setting.binary.as_deref().unwrap_or(env!("CARGO_BIN_EXE_pmedian").as_ref()));
    command.current_dir(root).env("PMEDIAN_INSTANCES", data_folders()).args(["solve", "--json", "--quiet"]);
    command.args(row.input()?).args((row.p > 0).then(|| format!("-p={}", row.p)));
    command.args(["--preset", setting.preset.name()]);
    command.args(["--time-limit", &setting.limit.to_string()]);
    command.args(setting.gap.map(|gap| format!("--gap={gap}")));
    command.args(setting.changes.iter().flat_map(|change| ["--set", change]));
    command.args(folder.into_iter().flat_map(|folder| ["--output".as_ref(), folder]));
    Ok(command)
}

/// The result. A limit that comes before any solution gives one too.
pub fn run(mut command: Command) -> Result<Value> {
    let output = command.output()?;
    let result: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let has_answer = result.is_object() && result["status"] != Status::Failed.name();
    ensure!(has_answer, "the solve failed ({}): {}", output.status, String::from_utf8_lossy(&output.stderr));
    Ok(result)
}

/// `INSTANCE-pP` under `keep`, with a number after it if that is taken.
fn free_folder(keep: &Path, row: &Row) -> PathBuf {
    let name = format!("{}-p{}", row.instance, row.p);
    let (mut folder, mut number) = (keep.join(&name), 1);
    while folder.exists() {
        number += 1;
        folder = keep.join(format!("{name}-{number}"));
    }
    folder
}

/// The solution alone, as `benches/records/` holds it. It names its files without their folders.
fn record(result: &Value) -> Value {
    let mut input = result["input"].clone();
    for key in ["path", "sites", "weights"] {
        if let Some(name) = input[key].as_str().and_then(|path| Path::new(path).file_name()?.to_str()) {
            input[key] = name.to_owned().into();
        }
    }
    json!({
        "format_version": result["format_version"],
        "instance": result["instance"],
        "input": input,
        "p": result["p"],
        "distance": result["distance"],
        "objective": result["objective"],
        "open_sites": result["open_sites"],
    })
}
