//! Giving an output folder to one launch at a time.
//!
//! Launches are numbered folders under `launches/`, and the highest holds the lock for as long as
//! its process, or its Slurm jobs, live. A new launch renames a finished folder to the next number,
//! which only one can do. Nobody ever removes a lock, so nobody can remove another's by mistake.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use super::output_folder::OutputFolder;
use super::slurm_jobs::Jobs;
use crate::experiment::base::error::{Doing, Error, Result};
use crate::experiment::base::files;
use crate::experiment::base::lease::{Heartbeat, Owner};

const OWNER: &str = "runner.json";
const STOP: &str = "stop";
const ENDED: &str = "ended";

/// What is at work in an output folder.
#[derive(Debug)]
pub(crate) enum Holder {
    Process(Owner),
    Slurm(Jobs),
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Process(owner) => owner.fmt(f),
            Self::Slurm(jobs) => jobs.fmt(f),
        }
    }
}

/// The folder of one launch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LaunchFolder {
    number: u64,
    path: PathBuf,
}

impl LaunchFolder {
    pub(crate) fn numbered(output: &OutputFolder, number: u64) -> Self {
        Self { number, path: output.file(OutputFolder::LAUNCHES).join(number.to_string()) }
    }

    pub(crate) fn latest(output: &OutputFolder) -> Result<Option<Self>> {
        let names = files::names_in(&output.file(OutputFolder::LAUNCHES))?;
        Ok(names.iter().filter_map(|name| name.parse().ok()).max().map(|number| Self::numbered(output, number)))
    }

    pub(crate) fn number(&self) -> u64 {
        self.number
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// What still works for this launch. It is an error if that is for Slurm to say, and it cannot.
    pub(crate) fn holder(&self) -> Result<Option<Holder>> {
        if self.has_ended() {
            return Ok(None);
        }
        if let Some(owner) = Owner::living(&self.path.join(OWNER)) {
            return Ok(Some(Holder::Process(owner)));
        }
        match Jobs::of(&self.path)? {
            Some(jobs) if jobs.are_queued()? => Ok(Some(Holder::Slurm(jobs))),
            _ => Ok(None),
        }
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.path.join(ENDED).exists()
    }

    pub(crate) fn end(&self) -> Result<()> {
        fs::write(self.path.join(ENDED), "").doing("write to", &self.path)
    }

    pub(crate) fn is_told_to_stop(&self) -> bool {
        self.path.join(STOP).exists()
    }
}

impl OutputFolder {
    /// Asks the launch at work here to stop. Its running solves save their best solutions, and
    /// the next launch goes on from their checkpoints.
    pub(crate) fn stop(&self) -> Result<()> {
        let Some(launch) = LaunchFolder::latest(self)? else { return Ok(()) };
        fs::write(launch.path.join(STOP), "").doing("write to", &launch.path)?;
        Jobs::of(&launch.path)?.map_or(Ok(()), |jobs| jobs.cancel())
    }
}

/// This process's hold on an output folder. Dropping it ends the launch, unless it was passed on.
#[derive(Debug)]
pub(crate) struct FolderLock {
    pub(crate) launch: LaunchFolder,
    is_ours: bool,
    _heartbeat: Heartbeat,
}

impl FolderLock {
    /// Takes `output`, unless another launch is at work there. With `force`, Slurm jobs that
    /// cannot be asked after count as gone.
    pub(crate) fn take(output: &OutputFolder, force: bool) -> Result<Self> {
        let folder = output.path().display();
        loop {
            let latest = LaunchFolder::latest(output)?;
            match latest.as_ref().map_or(Ok(None), LaunchFolder::holder) {
                Ok(Some(holder)) => {
                    let advice = "follow it with `pmedian watch`, end it with `pmedian stop`, or give another --output";
                    return Err(Error::Refused(format!("{folder} is in use by {holder}: {advice}")));
                }
                Err(error @ Error::Slurm { .. }) if !force => {
                    let advice = "launch from a machine that reaches the cluster";
                    return Err(Error::Refused(format!("{folder} may be in use by Slurm jobs, so {advice}. {error}")));
                }
                Ok(None) | Err(Error::Slurm { .. }) => {}
                Err(error) => return Err(error),
            }
            let next = LaunchFolder::numbered(output, latest.map_or(0, |latest| latest.number) + 1);
            let draft = files::scratch_name(&next.path);
            files::create_folder(&draft)?;
            Owner::this_process().write(&draft.join(OWNER))?;
            let Err(error) = fs::rename(&draft, &next.path) else { return Self::adopt(next) };
            let _ = fs::remove_dir_all(&draft);
            if !next.path.is_dir() {
                return Err(error).doing("create", &next.path);
            }
        }
    }

    /// Takes up a launch whose folder already names this process.
    pub(crate) fn adopt(launch: LaunchFolder) -> Result<Self> {
        if Owner::living(&launch.path.join(OWNER)) != Some(Owner::this_process()) {
            return Err(Error::Refused(format!("{} belongs to another process", launch.path.display())));
        }
        Ok(Self { _heartbeat: Heartbeat::start(launch.path.join(OWNER))?, launch, is_ours: true })
    }

    /// Names another process on this machine, which then adopts the launch.
    pub(crate) fn pass_to_process(mut self, pid: u32) -> Result<()> {
        Owner::local(pid).write(&self.launch.path.join(OWNER))?;
        self.is_ours = false;
        Ok(())
    }

    /// Leaves the launch to its Slurm jobs.
    pub(crate) fn pass_to_slurm(mut self) -> Result<()> {
        self.is_ours = false;
        let owner = self.launch.path.join(OWNER);
        fs::remove_file(&owner).doing("remove", &owner)
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        if self.is_ours {
            // Without the mark, the lock still lapses with this process.
            let _ = self.launch.end();
        }
    }
}
