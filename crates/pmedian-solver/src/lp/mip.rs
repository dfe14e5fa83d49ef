//! Runs HiGHS's MIP solver on a thread of its own.
//!
//! HiGHS cannot be interrupted during presolve, an LP or a sub-MIP, any of which may take minutes. So the caller only
//! receives reports over a channel, and may drop the [`Mip`] at any time. HiGHS then stops at its next callback.

use std::io;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};

use super::highs::{Highs, LpStatus, MipState, RowBatch};
use super::model::{Model, Range, Size};

/// The least time between two reports that bring no solution.
const REPORT_INTERVAL: Duration = Duration::from_millis(20);
/// How long dropping a [`Mip`] waits for HiGHS to stop, before it leaves the thread to end by itself.
const DROP_WAIT: Duration = Duration::from_millis(200);

#[derive(Clone, Debug)]
pub(crate) struct MipSettings {
    /// The values of the binary variables in a known solution.
    pub start: Option<Vec<f64>>,
    /// HiGHS ends once its bounds are this close.
    pub absolute_gap: f64,
    /// The time limit. It is the only limit that HiGHS checks inside an LP.
    pub seconds: f64,
    pub seed: i32,
    /// Called on HiGHS's thread before anything else.
    pub on_start: fn(),
}

/// A progress report from HiGHS. Nothing in it has been checked.
#[derive(Clone, Debug)]
pub(crate) struct MipReport {
    pub bound: f64,
    pub nodes: u64,
    /// The values of the binary variables in a better solution.
    pub solution: Option<Vec<f64>>,
    /// How the solve ended. Only the last report has it.
    pub status: Option<LpStatus>,
}

/// A running MIP solve. HiGHS blocks while its reports are not received, which is how it is paused.
pub(crate) struct Mip {
    reports: Receiver<MipReport>,
    thread: JoinHandle<()>,
}

impl Size {
    /// An estimate of the bytes that HiGHS needs to solve the root node of a model of this size.
    pub fn bytes_to_solve(self) -> f64 {
        2000.0 * (self.columns + self.rows) as f64 + 200.0 * self.entries as f64
    }

    /// An estimate of the bytes needed to write a model of this size to a file.
    pub fn bytes_to_export(self) -> f64 {
        100.0 * (self.columns + self.rows) as f64 + 48.0 * self.entries as f64
    }

    /// Whether HiGHS's 32-bit indices can address it.
    pub fn is_addressable(self) -> bool {
        self.columns + self.rows + self.entries < i32::MAX as u64
    }
}

impl Mip {
    pub fn start(model: Model, settings: MipSettings) -> io::Result<Self> {
        let (sender, reports) = bounded(1);
        let builder = std::thread::Builder::new().name("mip".to_owned()).stack_size(16 << 20);
        Ok(Self { reports, thread: builder.spawn(move || run(model, &settings, &sender))? })
    }

    /// The next report, if one comes within `wait`.
    pub fn next(&self, wait: Duration) -> Option<MipReport> {
        match self.reports.recv_timeout(wait) {
            #[cfg(test)]
            Ok(report) => Some(super::faults::corrupt_report(report)),
            #[cfg(not(test))]
            Ok(report) => Some(report),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(MipReport { bound: f64::NEG_INFINITY, nodes: 0, solution: None, status: Some(LpStatus::Failed) })
            }
        }
    }
}

impl Drop for Mip {
    fn drop(&mut self) {
        // Dropping the receiver makes the thread's next report fail, which stops HiGHS.
        self.reports = crossbeam_channel::never();
        let deadline = Instant::now() + DROP_WAIT;
        while !self.thread.is_finished() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_micros(200));
        }
    }
}

/// The body of the thread: solves `model`, and sends reports until it is done or the receiver is dropped.
fn run(model: Model, settings: &MipSettings, reports: &Sender<MipReport>) {
    (settings.on_start)();
    let binaries: Vec<usize> =
        (0..model.variables.len()).filter(|&at| model.variables[at].range == Range::Binary).collect();
    let mut highs = load(model, &binaries);
    highs.set_real(c"mip_rel_gap", 0.0);
    highs.set_real(c"mip_abs_gap", settings.absolute_gap);
    highs.set_real(c"time_limit", settings.seconds);
    highs.set_integer(c"random_seed", settings.seed);
    if let Some(values) = &settings.start {
        // The feasibility jump heuristic only looks for a first solution, and takes seconds on a dense model.
        highs.set_text(c"mip_heuristic_run_feasibility_jump", c"false");
        highs.suggest(binaries.iter().copied().zip(values.iter().copied()));
    }

    let report = |state: MipState, status| MipReport {
        bound: state.bound,
        nodes: state.nodes,
        solution: state.solution.map(|values| binaries.iter().map(|&at| values[at]).collect()),
        status,
    };
    let (mut reported_at, mut is_disconnected) = (Instant::now(), false);
    let status = highs.run_mip(&mut |state| {
        if state.solution.is_some() || reported_at.elapsed() >= REPORT_INTERVAL {
            is_disconnected = reports.send(report(state, None)).is_err();
            reported_at = Instant::now();
        }
        is_disconnected
    });
    let values = highs.solution().0;
    // The receiver may have been dropped, so a failure to send is ignored.
    let _ = reports.send(report(highs.mip_state(&values), Some(status)));
}

/// Copies `model` into a new HiGHS object. `binaries` are the indices of its binary variables.
fn load(model: Model, binaries: &[usize]) -> Highs {
    let mut highs = Highs::new();
    let variables = || model.variables.iter().enumerate();
    highs.add_columns(model.variables.len(), &[]);
    highs.set_costs(variables().map(|(at, variable)| (at, variable.cost)));
    let upper = |range| if range == Range::Binary { 1.0 } else { f64::INFINITY };
    highs.set_bounds(variables().map(|(at, variable)| (at, (0.0, upper(variable.range)))));
    highs.set_integer_columns(binaries);
    highs.set_offset(model.offset);
    let mut batch = RowBatch::default();
    for (row, entries) in model.rows() {
        batch.push(row.side.bounds(), entries.iter().map(|&(column, value)| (column.index(), value)));
    }
    highs.add_rows(&batch);
    highs
}
