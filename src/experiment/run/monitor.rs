//! Solving one run on a thread of its own, while its events are recorded and the watchdog checks its limits.
//!
//! Both `pmedian solve` and the workers of an experiment solve through [`solve`].

use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{io, thread};

use crossbeam_channel::{Receiver, select};
use pmedian_solver::internal::{AllocationWatch, Clock, resident_mib};

use super::checkpoint;
use super::recorder::Recorder;
use super::watchdog::Watchdog;
use crate::experiment::records::run_spec::RunSpec;
use crate::instance::Instance;
use crate::solver::{self, Command, Event, Outcome, SolveHooks, Status};

/// The longest time between two checks by the watchdog.
const TICK: Duration = Duration::from_millis(20);
/// As much stack as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// The run's instance. If it is empty when the solve begins, the solver's thread reads the instance into it.
pub(crate) type InstanceSlot = Arc<OnceLock<Arc<Instance>>>;

/// How a monitored solve ended.
pub(crate) struct Ended {
    pub(crate) outcome: Outcome,
    /// Whether the watchdog cut the solve short. Its thread is then still running, so the process should exit soon.
    pub(crate) was_cut_short: bool,
}

/// Solves `spec` and returns when the solver does or the watchdog cuts it short. `hooks` gives the start of the clock.
/// Each event goes to `recorder` and then to `show`, and the last is always `Finished`. The caller then finishes the
/// recorder.
pub(crate) fn solve(
    spec: &RunSpec,
    instance: &InstanceSlot,
    mut hooks: SolveHooks,
    orders: &Receiver<Command>,
    mut recorder: Option<&mut Recorder>,
    mut show: impl FnMut(&Event),
) -> io::Result<Ended> {
    let (event_sender, mut events) = crossbeam_channel::unbounded();
    let (commands, command_receiver) = crossbeam_channel::unbounded();
    let (outcome_sender, outcomes) = crossbeam_channel::bounded(1);
    (hooks.events, hooks.commands) = (Some(event_sender), Some(command_receiver));
    hooks.certificate = recorder.as_ref().and_then(|recorder| recorder.certificate());
    let notes = checkpoint::attach(spec, recorder.as_ref().map(|recorder| recorder.checkpoint()), &mut hooks);
    let (clock, mut watchdog) = (Arc::new(Clock::since(hooks.started)), Watchdog::new(spec.options.clone()));
    if instance.get().is_some() {
        watchdog.end_reading();
    }
    let pass_on = |command: Command, watchdog: &mut Watchdog| {
        if command == Command::Stop {
            watchdog.expect_stop();
        }
        // Sending fails only if the solver has ended, and then no command is needed.
        let _ = commands.send(command);
    };
    orders.try_iter().for_each(|command| pass_on(command, &mut watchdog));

    let allocations = AllocationWatch::begin();
    let (own_spec, slot, own_clock) = (spec.clone(), Arc::clone(instance), Arc::clone(&clock));
    let work = move || outcome_sender.send(read_and_solve(&own_spec, &slot, hooks, &own_clock)).is_ok();
    thread::Builder::new().name("solver".to_owned()).stack_size(STACK_BYTES).spawn(work)?;

    let mut publish = |event: &Event| {
        if !matches!(event, Event::Finished(_)) {
            recorder.iter_mut().for_each(|recorder| recorder.record(event));
            show(event);
        }
    };
    notes.iter().for_each(&mut publish);
    let (mut orders, mut reported_s) = (orders.clone(), 0.0);
    let ended = loop {
        select! {
            recv(events) -> event => match event {
                Ok(event) => {
                    publish(&event);
                    watchdog.observe(event);
                }
                Err(_) => events = crossbeam_channel::never(),
            },
            recv(outcomes) -> outcome => {
                let failure = |message| {
                    let mut outcome = Outcome::empty(Status::Failed);
                    (outcome.message, outcome.total_s) = (Some(message), clock.seconds());
                    outcome
                };
                let outcome = outcome.unwrap_or_else(|_| Err("reading the instance panicked".to_owned()));
                break Ended { outcome: outcome.unwrap_or_else(failure), was_cut_short: false };
            }
            recv(orders) -> command => match command {
                Ok(command) => pass_on(command, &mut watchdog),
                Err(_) => orders = crossbeam_channel::never(),
            },
            default(TICK) => {}
        }
        let seconds = clock.seconds();
        if watchdog.is_reading() && events.is_empty() && seconds >= reported_s + 1.0 {
            reported_s = seconds.floor();
            publish(&Event::working(seconds, resident_mib()));
        }
        // The events from before a failed allocation are recorded first, since they may hold a better incumbent.
        let is_starved = allocations.has_failed() && events.is_empty();
        let overrun = if is_starved { Some(Status::MemoryLimit) } else { watchdog.overrun(seconds, resident_mib) };
        if let Some(status) = overrun {
            let outcome = watchdog.outcome(status, instance.get().map(Arc::as_ref), seconds);
            break Ended { outcome, was_cut_short: true };
        }
    };
    drop(allocations);
    events.try_iter().take(events.len()).for_each(|event| publish(&event));
    let mut last = ended.outcome.clone();
    last.multipliers = Vec::new();
    show(&Event::Finished(last));
    Ok(ended)
}

fn read_and_solve(
    spec: &RunSpec,
    slot: &InstanceSlot,
    mut hooks: SolveHooks,
    clock: &Clock,
) -> Result<Outcome, String> {
    let options = spec.options.to_options().map_err(|error| error.to_string())?;
    let instance = match slot.get() {
        Some(instance) => instance,
        None => {
            let instance = spec.load_instance().map_err(|error| error.to_string())?;
            slot.get_or_init(|| Arc::new(instance))
        }
    };
    if !spec.start.is_empty() {
        hooks.start = spec.start_sites(instance).map_err(|error| error.to_string())?;
    }
    hooks.started = clock.origin();
    solver::solve_with(instance, spec.p, &options, hooks).map_err(|error| error.to_string())
}
