//! Work that runs on other threads, so that the calling thread can release the GIL and handle signals.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// The longest time between two checks for a signal.
pub const TICK: Duration = Duration::from_millis(20);
/// As much stack as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Work that has begun. If this is dropped, the work goes on and its result is discarded.
pub struct Task<T>(Receiver<std::thread::Result<T>>);

impl<T: Send + 'static> Task<T> {
    /// Starts `work` in a new thread pool. Rayon's global pool is never used, because it has no threads in a process that
    /// `multiprocessing` has forked.
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> PyResult<Self> {
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start a thread: {error}")))?;
        let (sender, result) = crossbeam_channel::bounded(1);
        pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(work))));
        Ok(Self(result))
    }

    /// The result, if it comes within one [`TICK`]. A panic is a `RuntimeError`.
    pub fn poll(&self, py: Python<'_>) -> PyResult<Option<T>> {
        let panic = match py.detach(|| self.0.recv_timeout(TICK)) {
            Ok(Ok(result)) => return Ok(Some(result)),
            Err(RecvTimeoutError::Timeout) => return Ok(None),
            Ok(Err(panic)) => panic,
            Err(RecvTimeoutError::Disconnected) => Box::new("its thread ended early"),
        };
        let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        Err(PyRuntimeError::new_err(format!("pmedian broke: {}", text.unwrap_or("no reason given"))))
    }
}

/// The result of `work`, unless a signal's handler raises an exception first.
pub fn run<T: Send + 'static>(py: Python<'_>, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    let task = Task::start(work)?;
    loop {
        if let Some(result) = task.poll(py)? {
            return Ok(result);
        }
        py.check_signals()?;
    }
}
