//! One solve: its options, its events, Ctrl-C, and its answer.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use pmedian::instance::{self, SiteId};
use pmedian::solver::{self, Command, Event, Iteration, Options, Outcome, Preset, SolveHooks, Status, Value};
use pmedian_solver::internal::AllocationWatch;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::background::{TICK, Task};
use crate::instance::Instance;
use crate::value_error;

/// How long the solver has to return after Ctrl-C or an exception. After that, the call returns the incumbent and the
/// dual bound of the latest events, and the solver ends on its own threads.
const GRACE: Duration = Duration::from_millis(500);

/// The attributes of Python's `Request`.
#[derive(FromPyObject)]
pub struct Request {
    p: Option<usize>,
    preset: String,
    /// Each key, with its value as `--set` takes it.
    options: Vec<(String, String)>,
    start: Option<Array<u32>>,
    certificate: Option<PathBuf>,
    /// The time that the call has taken so far, which counts toward the time limit.
    seconds: f64,
}

impl Request {
    fn options(&self) -> PyResult<Options> {
        let unknown = || value_error(format!("preset is {:?}: it takes {}", self.preset, Preset::NAMES.join(" or ")));
        let mut options = Options::preset(Preset::from_name(&self.preset).ok_or_else(unknown)?);
        for (key, value) in &self.options {
            options.set(key, &Value::parse(value)).map_err(value_error)?;
        }
        Ok(options)
    }
}

/// Solves `instance`. Each event goes to `on_event` as JSON, and a true answer stops the solve. So does a
/// `KeyboardInterrupt`, which is not raised. Any other exception stops the solve and is then raised.
#[pyfunction]
pub fn solve<'py>(instance: &Instance, request: Request, on_event: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
    let (py, options) = (on_event.py(), request.options()?);
    let ((event_sender, events), (commands, command_receiver)) =
        (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
    let mut hooks = SolveHooks::with_channels(event_sender, command_receiver);
    let spent = Duration::try_from_secs_f64(request.seconds).map_err(value_error)?;
    hooks.started = hooks.started.checked_sub(spent).unwrap_or(hooks.started);
    hooks.certificate = request.certificate;
    hooks.start = request.start.map(Array::sites).unwrap_or_default();

    let mut follower = Follower::new(on_event, events, commands, hooks.started);
    let allocations = AllocationWatch::begin();
    let solved = Arc::clone(&instance.0);
    let task = Task::start(move || solver::solve_with(&solved, request.p, &options, hooks))?;
    let outcome = loop {
        let has_ended = follower.pass_events();
        if let Some(outcome) = has_ended.then(|| task.poll(py)).transpose()?.flatten() {
            break outcome.map_err(value_error)?;
        }
        if follower.raised.as_ref().is_some_and(|(_, at)| at.elapsed() >= GRACE) {
            break follower.latest_outcome(Status::Interrupted);
        }
        if allocations.has_failed() && follower.events.is_empty() {
            break follower.latest_outcome(Status::MemoryLimit);
        }
    };
    drop(allocations);
    match follower.raised {
        Some((error, _)) if !error.is_instance_of::<PyKeyboardInterrupt>(py) => Err(error),
        raised => answer(py, Arc::clone(&instance.0), outcome, raised.is_some()),
    }
}

/// Passes a solve's events to Python, and keeps what they show of its incumbent and its dual bound.
struct Follower<'a, 'py> {
    on_event: &'a Bound<'py, PyAny>,
    events: Receiver<Event>,
    commands: Sender<Command>,
    started: Instant,
    /// The first exception from a signal's handler or from `on_event`, and when it came.
    raised: Option<(PyErr, Instant)>,
    iteration: Option<Iteration>,
    incumbent: Vec<SiteId>,
}

impl<'a, 'py> Follower<'a, 'py> {
    fn new(on_event: &'a Bound<'py, PyAny>, events: Receiver<Event>, commands: Sender<Command>, at: Instant) -> Self {
        Self { on_event, events, commands, started: at, raised: None, iteration: None, incumbent: Vec::new() }
    }

    /// Waits up to one [`TICK`] for events, and passes on those that have come. Returns whether no more can come.
    fn pass_events(&mut self) -> bool {
        let (py, events) = (self.on_event.py(), self.events.clone());
        let first = py.detach(|| events.recv_timeout(TICK));
        let has_ended = first.as_ref().is_err_and(|error| error.is_disconnected());
        for event in first.into_iter().chain(events.try_iter().take(events.len())) {
            // After an exception no event is passed on, so that a slow callback cannot delay the return.
            if self.raised.is_none() {
                let json = serde_json::to_string(&event).map_err(value_error);
                self.obey(json.and_then(|json| self.on_event.call1((json,))?.is_truthy()));
            }
            match event {
                Event::Iteration(iteration) => self.iteration = Some(iteration),
                Event::Sites(sites) => self.incumbent = sites.open.iter().collect(),
                _ => {}
            }
        }
        self.obey(py.check_signals().map(|()| false));
        has_ended
    }

    fn obey(&mut self, must_stop: PyResult<bool>) {
        if !matches!(must_stop, Ok(false)) {
            // Sending fails only if the solver has ended.
            let _ = self.commands.send(Command::Stop);
        }
        if let Err(error) = must_stop {
            self.raised.get_or_insert((error, Instant::now()));
        }
    }

    /// The outcome of a solve that is left now. It lacks the objective, which [`answer`] computes.
    fn latest_outcome(&self, status: Status) -> Outcome {
        let mut outcome = Outcome::empty(status);
        (outcome.open_sites, outcome.total_s) = (self.incumbent.clone(), self.started.elapsed().as_secs_f64());
        if let Some(latest) = &self.iteration {
            (outcome.lower_bound, outcome.iterations, outcome.nodes) =
                (Some(latest.lower_bound), latest.iteration, latest.nodes);
        }
        outcome
    }
}

/// The fields of Python's `Answer`.
fn answer(
    py: Python<'_>,
    instance: Arc<instance::Instance>,
    outcome: Outcome,
    mut had_ctrl_c: bool,
) -> PyResult<Bound<'_, PyDict>> {
    let has_solution = outcome.objective.is_some() || !outcome.open_sites.is_empty();
    let open = outcome.open_sites.clone();
    let task = Task::start(move || {
        let served = instance.assign(&open);
        (instance.score_of(&open, &served).filter(|_| has_solution), instance.left_out(&served), served)
    })?;
    let (score, left_out, served) = loop {
        if let Some(result) = task.poll(py)? {
            break result;
        }
    };

    let answer = PyDict::new(py);
    answer.set_item("status", outcome.status.name())?;
    answer.set_item("certified", outcome.certified)?;
    answer.set_item("message", outcome.message)?;
    answer.set_item("objective", outcome.objective.or(score.map(|score| score.objective)))?;
    answer.set_item("lower_bound", outcome.lower_bound)?;
    answer.set_item("seconds", outcome.total_s)?;
    answer.set_item("iterations", outcome.iterations)?;
    answer.set_item("nodes", outcome.nodes)?;
    answer.set_item("sites_needed", outcome.sites_needed.map(|it| (it.at_least, it.at_most)))?;
    answer.set_item("costs", score.map(|it| (it.service_cost, it.opening_cost, it.covered_weight)))?;
    answer.set_item("unservable", arrays::positions(py, outcome.unservable.iter().map(|it| Some(it.index()))))?;
    answer.set_item("sites", arrays::positions(py, outcome.open_sites.iter().map(|it| Some(it.index()))))?;
    answer.set_item("assignment", arrays::positions(py, served.iter().map(|it| it.map(|it| it.site.index()))))?;
    answer.set_item("distances", arrays::reals(py, served.iter().map(|it| it.map_or(f64::NAN, |it| it.distance))))?;
    answer.set_item("left_out", arrays::positions(py, left_out.iter().map(|it| Some(it.index()))))?;
    // A Ctrl-C that came while the answer was computed would otherwise be raised before the caller has it.
    match py.check_signals() {
        Err(error) if error.is_instance_of::<PyKeyboardInterrupt>(py) => had_ctrl_c = true,
        checked => checked?,
    }
    answer.set_item("had_ctrl_c", had_ctrl_c)?;
    Ok(answer)
}
