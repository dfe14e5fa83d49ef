//! `slurm.json`: the name of a launch's Slurm jobs, by which they are found and cancelled.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fmt};

use serde::{Deserialize, Serialize};

use crate::experiment::base::error::{Error, Result};
use crate::experiment::base::files;
use crate::experiment::base::version::FORMAT_VERSION;

const JOBS: &str = "slurm.json";

/// The jobs of one launch.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Jobs {
    format_version: u32,
    pub(crate) name: String,
}

impl Jobs {
    /// Stores the jobs' name in the folder of their launch.
    pub(crate) fn create(launch: &Path, name: String) -> Result<Self> {
        let jobs = Self { format_version: FORMAT_VERSION, name };
        files::write_json(&launch.join(JOBS), &jobs).map(|()| jobs)
    }

    /// The jobs of the launch with this folder, if it went to Slurm.
    pub(crate) fn of(launch: &Path) -> Result<Option<Self>> {
        files::read_json(&launch.join(JOBS))
    }

    /// Whether any still waits or runs.
    pub(crate) fn are_queued(&self) -> Result<bool> {
        let listed = call("squeue", |squeue| squeue.args(["--noheader", "--all", "--format=%i", "--name", &self.name]));
        // A heading may name the cluster, and a site may add lines of its own. An id is `7`, or `7_` and its tasks.
        Ok(listed?.lines().any(|line| line.trim().split('_').next().is_some_and(|job| job.parse::<u64>().is_ok())))
    }

    pub(crate) fn cancel(&self) -> Result<()> {
        call("scancel", |scancel| scancel.args(["--name", &self.name])).map(drop)
    }
}

impl fmt::Display for Jobs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the Slurm jobs named {}", self.name)
    }
}

/// What one of Slurm's commands prints.
pub(crate) fn call(command: &'static str, arguments: impl FnOnce(&mut Command) -> &mut Command) -> Result<String> {
    let failure = |message| Error::Slurm { command, message };
    let mut process = Command::new(command);
    // These hold a user's standing filters, which could hide our jobs.
    let is_filter = |name: &OsString| ["SQUEUE_", "SCANCEL_"].iter().any(|it| name.to_string_lossy().starts_with(it));
    for name in env::vars_os().map(|(name, _)| name).filter(is_filter) {
        process.env_remove(name);
    }
    // These would make an array of the collecting job, or have `sbatch` wait for the first array.
    process.env_remove("SBATCH_ARRAY_INX").env_remove("SBATCH_WAIT");
    // Only `sbatch` reads the first, and the other commands must ask the same cluster.
    if let (Some(clusters), None) = (env::var_os("SBATCH_CLUSTERS"), env::var_os("SLURM_CLUSTERS")) {
        process.env("SLURM_CLUSTERS", clusters);
    }
    let output = arguments(process.stdin(Stdio::null())).output();
    let output = output.map_err(|error| failure(format!("{error}; is Slurm installed on this machine?")))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(failure(text(&output.stderr))) }
}
