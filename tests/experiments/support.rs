//! A scratch folder to run experiments in.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value as Json;
use tempfile::TempDir;

/// Points 0, 1, 10 and 11 on a line: the optima at p = 1 to 4 are 20, 2, 1 and 0.
pub const LINE: &str =
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 0\n3 10 0\n4 11 0\nEOF\n";
/// An instance that takes hours.
pub const ENDLESS: &str = "[[instances]]\ngenerate = { kind = \"rw\", n = 300 }\np = 10\n";
/// Names that mean something to LaTeX, XML, a spreadsheet, a shell, Markdown or Slurm.
pub const AWKWARD: [&str; 7] =
    ["a_b & 50%", "<b>", "=1+1", "$(touch hacked); `touch hacked` '\"", "[x]|*y* #^~\\{", "../up %j", "Łódź 東京"];

pub type Row = HashMap<String, String>;

/// The `[[instances]]` table of [`LINE`] at these values of p.
pub fn line(p: &str) -> String {
    format!("[[instances]]\npath = \"line.tsp\"\np = {p}\n")
}

/// An experiment in which each of [`AWKWARD`] names an instance and a variant.
pub fn awkward() -> String {
    let quoted = |name: &str| Json::from(name).to_string();
    let both = |name| format!("[[variants]]\nname = {0}\n{1}name = {0}\n", quoted(name), line("[1, 2]"));
    format!("name = {}\n{}", quoted(AWKWARD[3]), AWKWARD.map(both).concat())
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

/// A process that is killed if its test fails.
pub struct Background(pub Child);

impl Background {
    pub fn code(&mut self) -> Option<i32> {
        wait_for("the process to end", || self.0.try_wait().unwrap()).code()
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// A folder with `line.tsp` and the experiment `e.toml`, whose output goes to `out`.
pub struct Lab {
    folder: TempDir,
}

impl Lab {
    pub fn new(experiment: &str) -> Self {
        Self::named("lab", experiment)
    }

    pub fn named(name: &str, experiment: &str) -> Self {
        let lab = Self { folder: TempDir::with_prefix(name).unwrap() };
        lab.write("line.tsp", LINE);
        lab.write("e.toml", experiment);
        lab
    }

    /// A lab whose experiment has been run.
    pub fn finished(experiment: &str) -> Self {
        let lab = Self::new(experiment);
        lab.run(&[]).exits(0);
        lab
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn program(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.folder.path()).env_remove("PMEDIAN_INSTANCES").stdin(Stdio::null());
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        self.program(env!("CARGO_BIN_EXE_pmedian"), arguments)
    }

    pub fn pmedian(&self, arguments: &[&str]) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    pub fn run(&self, flags: &[&str]) -> Ran {
        self.pmedian(&[&["run", "e.toml", "--output", "out"], flags].concat())
    }

    pub fn report(&self, flags: &[&str]) -> Ran {
        self.pmedian(&[&["report", "out"], flags].concat())
    }

    pub fn start(&self, flags: &[&str]) -> Background {
        let mut command = self.command(&[&["run", "e.toml", "--output", "out"], flags].concat());
        Background(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }

    /// One column of `results.csv`.
    pub fn column(&self, name: &str) -> Vec<String> {
        rows(&self.read("out/results.csv")).iter().map(|row| row[name].clone()).collect()
    }

    /// What a folder holds, in order of name.
    pub fn list(&self, folder: &str) -> Vec<PathBuf> {
        let mut paths: Vec<_> =
            fs::read_dir(self.path(folder)).into_iter().flatten().map(|it| it.unwrap().path()).collect();
        paths.sort();
        paths
    }

    /// The folders of the plan's runs, in its order.
    pub fn runs(&self) -> Vec<PathBuf> {
        let plan = json(&self.path("out/plan.json"));
        let ids = plan["runs"].as_array().into_iter().flatten().map(|run| run["id"].as_str().unwrap());
        ids.map(|id| self.path("out/runs").join(id)).collect()
    }

    /// The folder of the plan's run at `position`, once its journal shows a solution.
    pub fn await_solution(&self, position: usize) -> PathBuf {
        let has_solution = |run: &PathBuf| self.read(run.join("events.jsonl")).contains("\"event\":\"sites\"");
        wait_for("a solution", || self.runs().get(position).cloned().filter(has_solution))
    }

    /// Overwrites fields in the result of the plan's run at `position`.
    pub fn forge(&self, position: usize, fields: Json) {
        let path = self.runs()[position].join("result.json");
        let mut result = json(&path);
        result.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        self.write(path, result.to_string());
    }
}

impl Drop for Lab {
    /// Leaves nothing running, whatever became of the test.
    fn drop(&mut self) {
        if thread::panicking() {
            self.pmedian(&["stop", "out"]);
        }
    }
}

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().collect::<Result<_, _>>().unwrap()
}

/// A JSON file's content, or null if there is no such file.
pub fn json(path: &Path) -> Json {
    fs::read(path).map_or(Json::Null, |bytes| serde_json::from_slice(&bytes).unwrap())
}

pub fn result(run: &Path) -> Json {
    json(&run.join("result.json"))
}

pub fn worker_pid(run: &Path) -> u64 {
    json(&run.join("worker.json"))["pid"].as_u64().unwrap()
}

pub fn signal(name: &str, pid: impl ToString) {
    assert!(Command::new("sh").args(["-c", "kill -s $0 $1", name, &pid.to_string()]).status().unwrap().success());
}

pub fn is_alive(pid: u64) -> bool {
    let state = Ran::of(Command::new("ps").args(["-o", "stat=", "-p", &pid.to_string()])).stdout;
    !state.trim().is_empty() && !state.trim().starts_with('Z')
}

/// Waits until `look` finds something. The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(20));
    }
}
