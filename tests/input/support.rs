//! A scratch folder to write inputs in, and ways to read and solve them.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use flate2::Compression;
use flate2::write::GzEncoder;
use pmedian::instance::formats::{self, InputSpec, Loaded};
use pmedian::instance::{ClientId, Instance, SiteId};
use serde_json::Value;
use tempfile::TempDir;

pub const PMEDIAN: &str = env!("CARGO_BIN_EXE_pmedian");

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Reads the instance that `spec` describes, in the TOML of an experiment.
    pub fn read(&self, spec: &str) -> Result<Loaded, String> {
        let spec: InputSpec = toml::from_str(spec).unwrap();
        spec.resolve(self.0.path()).and_then(|spec| formats::read(&spec)).map_err(|error| error.to_string())
    }

    /// The program in this folder. Spaces part the arguments.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PMEDIAN);
        command.args(arguments.split(' ')).current_dir(self.0.path()).env_remove("PMEDIAN_INSTANCES");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs the program through a shell, as a user who pastes flags does.
    pub fn shell(&self, arguments: &str) -> Ran {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("exec \"$0\" {arguments}"), PMEDIAN]).current_dir(self.0.path());
        command.output().unwrap().into()
    }

    pub fn pipe(&self, input: &[u8], arguments: &str) -> Ran {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON in {self:?}"))
    }

    /// The objective of a `--json` run that proved it.
    #[track_caller]
    pub fn optimum(&self) -> f64 {
        assert_eq!((self.code, self.json()["status"].as_str()), (Some(0), Some("optimal")), "{self:?}");
        self.json()["objective"].as_f64().unwrap()
    }

    /// The flags that standard error offers in backticks.
    pub fn offers(&self) -> Vec<&str> {
        self.stderr.split('`').skip(1).step_by(2).filter(|text| text.starts_with("--")).collect()
    }

    #[track_caller]
    pub fn ends_with(&self, code: i32, words: &[&str]) {
        assert_eq!(self.code, Some(code), "{self:?}");
        assert_says(&self.stderr, words);
    }
}

#[track_caller]
pub fn assert_says(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in {text:?}");
    }
}

/// Reads one file, with `flags` in the TOML of an experiment.
pub fn read_with(bytes: impl AsRef<[u8]>, flags: &str) -> Result<Loaded, String> {
    let folder = Folder::with(&[]);
    folder.write("data", bytes);
    folder.read(&format!("path = 'data'\n{flags}"))
}

#[track_caller]
pub fn read(bytes: impl AsRef<[u8]>) -> Loaded {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    read_with(bytes, "").unwrap_or_else(|error| panic!("{error}\n{shown}"))
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, words: &[&str]) {
    match read_with(bytes, "") {
        Ok(loaded) => panic!("read as {}", table(&loaded.instance)),
        Err(error) => assert_says(&error, words),
    }
}

pub fn notes(loaded: &Loaded) -> String {
    loaded.notes.iter().map(|note| format!("{note}\n")).collect()
}

/// All of a small instance, as `sites | client*weight: costs | ...`, with `-` for a forbidden pair.
pub fn table(instance: &Instance) -> String {
    let sites = || SiteId::all(instance.site_count());
    let row = |client| {
        let cost =
            |site| instance.cost(client, site).map_or("-".to_owned(), |cost| ((cost * 1e3).round() / 1e3).to_string());
        let weight = Some(instance.weight(client)).filter(|&weight| weight != 1.0).map(|weight| format!("*{weight}"));
        let costs = sites().map(cost).collect::<Vec<_>>().join(" ");
        format!(" | {}{}: {costs}", instance.client_label(client), weight.unwrap_or_default())
    };
    let header = sites().map(|site| instance.site_label(site)).collect::<Vec<_>>().join(" ");
    header + &ClientId::all(instance.client_count()).map(row).collect::<String>()
}

#[track_caller]
pub fn assert_reads(bytes: impl AsRef<[u8]>, expected: &str) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    assert_eq!(table(&read(bytes).instance), expected, "from\n{shown}");
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// The flags that a doubt offers, each with the optimum that it leads to.
pub type Readings<'a> = &'a [(&'a str, f64)];

/// Checks that `command` ends with `code` on the file `in.csv`, and offers exactly these readings, and that each of them
/// gives its optimum with no warning.
#[track_caller]
pub fn assert_settled(command: &str, text: &str, code: i32, readings: Readings) {
    let folder = Folder::with(&[("in.csv", text)]);
    let ran = folder.run(command);
    assert_eq!((ran.code, ran.offers()), (Some(code), readings.iter().map(|it| it.0).collect()), "{ran:?}");
    for (flags, optimum) in readings {
        let ran = folder.shell(&format!("{command} {flags}"));
        assert_eq!((ran.optimum(), ran.stderr.as_str()), (*optimum, ""), "{flags}");
    }
}
