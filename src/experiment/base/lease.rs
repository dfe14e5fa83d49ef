//! Telling whether the process behind a folder still lives, with nothing that NFS lacks.
//!
//! The process writes who it is to a file, and writes it again every few seconds. On its own
//! machine, its id gives the answer at once. From any other, the file's age does.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fmt, process, thread};

use crossbeam_channel::{RecvTimeoutError, Sender};
use serde::{Deserialize, Serialize};

use super::error::{Doing, Result};
use super::files;
use super::host;

const BEAT: Duration = Duration::from_secs(5);
/// The silence after which a process on another machine counts as dead. It leaves room for slow
/// file servers and for clocks that disagree.
const SILENCE: Duration = Duration::from_secs(90);
/// The most by which [`host::age_of`] falls short.
const AGE_ERROR: Duration = Duration::from_secs(2);

/// A process, on any machine.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Owner {
    host: String,
    pid: u32,
    space: String,
    birth: u64,
}

impl Owner {
    /// A process on this machine.
    pub(crate) fn local(pid: u32) -> Self {
        let birth = host::birth_of(pid).unwrap_or(0);
        Self { host: host::name().to_owned(), pid, space: host::process_space().to_owned(), birth }
    }

    pub(crate) fn this_process() -> Self {
        Self::local(process::id())
    }

    /// The owner that the file at `path` names, if it lives.
    pub(crate) fn living(path: &Path) -> Option<Self> {
        // Opening a file makes NFS ask the server for its age; a bare `stat` may answer from a cache.
        let mut file = File::open(path).ok()?;
        let mut json = Vec::new();
        file.read_to_end(&mut json).ok()?;
        let owner: Self = serde_json::from_slice(&json).ok()?;
        let beat = file.metadata().and_then(|metadata| metadata.modified()).ok()?;
        let silence = SystemTime::now().duration_since(beat).unwrap_or_default();
        let lives = if owner.space == host::process_space() {
            host::birth_of(owner.pid).is_some_and(|birth| owner.is_process_with(birth, silence))
        } else {
            silence < SILENCE
        };
        lives.then_some(owner)
    }

    /// Whether the local process that now has this owner's id is the owner, whose last heartbeat was `silence` ago.
    fn is_process_with(&self, birth: u64, silence: Duration) -> bool {
        if birth != 0 {
            return birth == self.birth;
        }
        // The system does not tell when processes began, as on macOS. A silent owner may only be suspended, but a process
        // that began after the last heartbeat has reused its id.
        silence < 2 * BEAT || host::age_of(self.pid).is_none_or(|age| age + AGE_ERROR >= silence)
    }

    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        files::write_json(path, self)
    }
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "process {} on {}", self.pid, self.host)
    }
}

/// Keeps an owner's file fresh until it is dropped.
#[derive(Debug)]
pub(crate) struct Heartbeat {
    _alive: Sender<()>,
}

impl Heartbeat {
    pub(crate) fn start(path: PathBuf) -> Result<Self> {
        let (alive, dropped) = crossbeam_channel::bounded(0);
        let file = path.clone();
        let beat = move || {
            while dropped.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                // Writing the first byte again has the file server stamp the time. A missed beat
                // harms nothing: the next one makes up for it.
                let _ = OpenOptions::new().write(true).open(&file).and_then(|mut file| file.write_all(b"{"));
            }
        };
        thread::Builder::new().name("heartbeat".to_owned()).spawn(beat).doing("start a thread for", &path)?;
        Ok(Self { _alive: alive })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_a_time_of_birth_a_process_that_began_after_the_last_heartbeat_is_not_the_owner() {
        let mut child = process::Command::new("sleep").arg("60").spawn().unwrap();
        let is_owner = |pid, silence| Owner::local(pid).is_process_with(0, silence);
        let found = [BEAT, Duration::from_secs(3600)].map(|silence| is_owner(child.id(), silence));
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!(found, [true, false]);
        // Process 1 has run since before this silence began, as a suspended owner has.
        assert!(is_owner(1, host::age_of(1).unwrap()));
    }
}
