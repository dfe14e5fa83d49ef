//! Solving runs in worker processes, so that one's crash spares the rest.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{self, ChildStdin, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossbeam_channel::Sender;
use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM};

use crate::experiment::base::error::{Doing, Result};
use crate::experiment::base::host;
use crate::experiment::records::result::RunResult;
use crate::experiment::records::run_spec::RunSpec;
use crate::experiment::store::run_folder::{RunFolder, RunState};
use crate::solver::{Status, Value};

const TICK: Duration = Duration::from_millis(100);
/// Among the last words of a process that could not hold its input.
pub(crate) const OUT_OF_MEMORY: &str = "more memory than is available";

/// How much may run at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Capacity {
    pub(crate) jobs: usize,
    pub(crate) cores: usize,
}

impl Capacity {
    /// Up to `jobs` runs at once, and never more than there are cores.
    pub(crate) fn new(jobs: usize, cores: usize) -> Self {
        Self { jobs: jobs.min(cores).max(1), cores: cores.max(1) }
    }

    /// The threads that a run gets: those that it asks for, as far as there are cores, or else an
    /// equal share.
    pub(crate) fn threads(self, spec: &RunSpec) -> usize {
        spec.threads().map_or(self.cores / self.jobs, |threads| threads.min(self.cores))
    }
}

/// What a supervisor tells whoever shows its progress.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Progress<'a> {
    Began(&'a RunSpec, &'a RunFolder),
    Ended(&'a RunSpec, &'a RunResult),
}

/// A worker process at work.
struct Worker {
    threads: usize,
    began: Instant,
    /// A byte on this pipe tells the worker to stop. When it closes, the worker dies.
    leash: Option<ChildStdin>,
}

/// How a worker process ended.
struct Ending {
    run: usize,
    status: io::Result<ExitStatus>,
    stderr: String,
}

/// Solves `runs` in order, and says whether it was stopped first. Each run that begins ends with
/// a result in its folder. After an error, such as a full disk, no run begins, and those under way
/// are left to end.
pub(crate) fn supervise(
    runs: &[(RunFolder, RunSpec)],
    capacity: Capacity,
    should_stop: &dyn Fn() -> bool,
    report: &mut dyn FnMut(Progress) -> Result<()>,
) -> Result<bool> {
    let (ending_sender, endings) = crossbeam_channel::unbounded();
    let mut waiting = runs.iter().enumerate().peekable();
    let mut workers: BTreeMap<usize, Worker> = BTreeMap::new();
    let (mut is_stopping, mut health) = (false, Ok(()));
    loop {
        if !is_stopping && should_stop() {
            is_stopping = true;
            // A worker that has just ended cannot be told, and need not be.
            workers.values().filter_map(|worker| worker.leash.as_ref()).for_each(|mut pipe| drop(pipe.write(b"\n")));
        }
        let busy: usize = workers.values().map(|worker| worker.threads).sum();
        let has_room = |spec| workers.len() < capacity.jobs && busy + capacity.threads(spec) <= capacity.cores;
        let may_begin = !is_stopping && health.is_ok();
        if let Some((run, (folder, spec))) = waiting.next_if(|(_, (_, spec))| may_begin && has_room(spec)) {
            health = start(run, folder, spec, capacity.threads(spec), ending_sender.clone()).and_then(|worker| {
                workers.insert(run, worker);
                report(Progress::Began(spec, folder))
            });
        } else if workers.is_empty() {
            return health.map(|()| is_stopping);
        } else if let Ok(ending) = endings.recv_timeout(TICK) {
            let (folder, spec) = &runs[ending.run];
            let seconds = workers.remove(&ending.run).map_or(0.0, |worker| worker.began.elapsed().as_secs_f64());
            let result = result_after(&ending, folder, seconds);
            health = health.and(result.and_then(|result| report(Progress::Ended(spec, &result))));
        }
    }
}

fn start(run: usize, folder: &RunFolder, spec: &RunSpec, threads: usize, endings: Sender<Ending>) -> Result<Worker> {
    let mut spec = spec.clone();
    spec.options.set("threads", Value::Integer(threads as i64));
    folder.create(&spec)?;
    let program = host::Program::current();
    let mut command = program.command();
    command.args(["worker", "solve", "--parent", &process::id().to_string(), "--"]).arg(folder.path());
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
    let mut child = command.spawn().doing("start", &program.path)?;
    let leash = child.stdin.take();
    let wait = move || {
        let mut stderr = Vec::new();
        let _ = child.stderr.take().map(|mut pipe| pipe.read_to_end(&mut stderr));
        let _ = endings.send(Ending { run, status: child.wait(), stderr: String::from_utf8_lossy(&stderr).into() });
    };
    thread::Builder::new().spawn(wait).doing("start a thread for", folder.path())?;
    Ok(Worker { threads, began: Instant::now(), leash })
}

/// The result that a worker left, or else one that says how it died.
fn result_after(ending: &Ending, folder: &RunFolder, seconds: f64) -> Result<RunResult> {
    if let RunState::Finished(result) = folder.state()? {
        return Ok(*result);
    }
    let (status, message) = cause_of_death(ending);
    let result = RunResult { message: Some(message), ..RunResult::empty(&folder.spec()?, status, seconds) };
    folder.write_result(&result)?;
    Ok(result)
}

fn cause_of_death(ending: &Ending) -> (Status, String) {
    const SIGNS: [&str; 3] = ["memory allocation of", "std::bad_alloc", OUT_OF_MEMORY];
    let lines: Vec<&str> = ending.stderr.lines().filter(|line| !line.trim().is_empty()).collect();
    let last_words = lines[lines.len().saturating_sub(3)..].iter().flat_map(|line| [": ", line.trim()]);
    let how = ending.status.as_ref().map_or_else(ToString::to_string, ToString::to_string);
    let message = format!("the worker died ({how}){}", last_words.collect::<String>());
    match ending.status.as_ref().ok().and_then(ExitStatus::signal) {
        _ if SIGNS.iter().any(|sign| ending.stderr.contains(sign)) => (Status::MemoryLimit, message),
        Some(SIGINT | SIGTERM | SIGHUP) => (Status::Interrupted, message),
        Some(SIGKILL) => (Status::Failed, format!("{message}, as happens when the machine runs out of memory")),
        _ => (Status::Failed, message),
    }
}
