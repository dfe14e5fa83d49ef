//! A scratch folder with experiments in it. Whatever runs there is stopped when it is dropped.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use portable_pty::CommandBuilder;
use serde_json::Value;

use crate::journal;
use crate::pty::Pty;

pub const PMEDIAN: &str = env!("CARGO_BIN_EXE_pmedian");

/// One run that takes a moment.
pub const QUICK: &str = "description = \"A spiral\"\n\n[[instances]]\npath = \"spiral.tsp\"\np = 399\n";
/// One run that would take hours; the limit only ends one that a killed test leaves behind.
pub const ENDLESS: &str = "[[instances]]\nname = \"hard\"\ngenerate = { kind = \"rw\", n = 300, seed = 1 }\np = 10\n\
                           [solver]\nthreads = 1\ntime_limit = 300\n";

pub struct Desk(tempfile::TempDir);

impl Desk {
    /// With these files in `experiments/`, beside the instance `spiral.tsp`.
    pub fn with(experiments: &[(&str, &str)]) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        fs::create_dir(desk.path("experiments")).unwrap();
        let nodes: String = (1..).zip(journal::points()).map(|(id, [x, y])| format!("{id} {x} {y}\n")).collect();
        let header = format!("NAME: spiral\nTYPE: TSP\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: EUC_2D", journal::POINTS);
        fs::write(desk.path("experiments/spiral.tsp"), format!("{header}\nNODE_COORD_SECTION\n{nodes}EOF\n")).unwrap();
        for (name, text) in experiments {
            fs::write(desk.path(&format!("experiments/{name}.toml")), text).unwrap();
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// A program to run in a terminal, with a known environment.
    pub fn command(&self, program: &str, arguments: &[&str]) -> CommandBuilder {
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.cwd(self.0.path());
        ["NO_COLOR", "COLORFGBG", "VISUAL", "ENV"].into_iter().for_each(|name| command.env_remove(name));
        command.env("LC_ALL", "C.UTF-8");
        command.env("TERM", "xterm-256color");
        command
    }

    /// `pmedian` in a terminal of 80 × 24, once it has drawn.
    pub fn open(&self, arguments: &[&str]) -> Pty {
        let mut pty = Pty::start(self.command(PMEDIAN, arguments), 80, 24);
        pty.sees("q quit");
        pty
    }

    /// `pmedian` without a terminal.
    pub fn run(&self, arguments: &[&str]) -> Output {
        Command::new(PMEDIAN).args(arguments).current_dir(self.0.path()).output().unwrap()
    }

    /// The folders of an experiment's runs, in the plan's order.
    pub fn runs(&self, experiment: &str) -> Vec<PathBuf> {
        let plan: Value =
            serde_json::from_str(&self.read(&format!("output/{experiment}/plan.json"))).unwrap_or_default();
        let folder = |run: &Value| self.path(&format!("output/{experiment}/runs/{}", run["id"].as_str().unwrap()));
        plan["runs"].as_array().into_iter().flatten().map(folder).collect()
    }

    /// Runs an experiment, then gives its runs made-up histories of so many iterations each.
    pub fn stage(&self, experiment: &str, lengths: &[u64]) {
        let output = self.run(&["run", &format!("experiments/{experiment}.toml")]);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        self.runs(experiment).iter().zip(lengths).for_each(|(run, &length)| forge(run, length));
    }
}

impl Drop for Desk {
    fn drop(&mut self) {
        for output in fs::read_dir(self.path("output")).into_iter().flatten().flatten() {
            self.run(&["stop", &output.path().to_string_lossy()]);
        }
    }
}

fn forge(run: &Path, length: u64) {
    let mut file = BufWriter::new(File::create(run.join("events.jsonl")).unwrap());
    let last = journal::events(length, true).inspect(|event| writeln!(file, "{event}").unwrap()).last().unwrap();
    file.into_inner().unwrap().sync_all().unwrap();
    let mut result = result(run);
    for key in ["objective", "lower_bound", "phase1", "iterations", "nodes", "solve_s", "total_s", "peak_mib"] {
        result[key] = last[key].clone();
    }
    fs::write(run.join("result.json"), result.to_string()).unwrap();
}

/// A run's `result.json`; null while there is none.
pub fn result(run: &Path) -> Value {
    serde_json::from_slice(&fs::read(run.join("result.json")).unwrap_or_default()).unwrap_or_default()
}

/// The events of one kind in a run's journal.
pub fn recorded(run: &Path, kind: &str) -> Vec<Value> {
    let journal = fs::read_to_string(run.join("events.jsonl")).unwrap_or_default();
    journal
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .filter(|event| event["event"] == kind)
        .collect()
}
