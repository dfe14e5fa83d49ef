//! What all threads of a solve share: the clock, the limits, the caller's commands and events, and the timers.
//!
//! The search calls [`Control::halted`] between steps. Meanwhile the thread that called the solver runs
//! [`Control::monitor_until`], which enforces the limits during a step that takes long.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError};
use pmedian_instance::SiteId;

use super::allocation::Failures;
use super::{Clock, Interrupt, Stop, memory, parallel};
use crate::api::{Command, Event, Options, SolveHooks, TimeSpent};

/// Seconds between readings of the process's memory.
const MEMORY_INTERVAL: f64 = 0.02;
/// Without a `memory_limit`, the free memory is read each time that the process has grown by this many MiB.
const SHORTAGE_INTERVAL_MIB: f64 = 16.0;
/// The seconds that a search has to return by itself after a limit or a stop command, before the interrupt is
/// triggered. At the memory limit there is no delay.
const INTERRUPT_DELAY: f64 = 0.3;
/// The time between readings of the clock during a pause.
const PAUSED_CLOCK_INTERVAL: Duration = Duration::from_millis(250);
/// After this many seconds with no event, an [`Event::Working`] is sent.
const MAX_EVENT_INTERVAL: f64 = 1.0;

/// A kind of work whose time is reported.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Work {
    Lp,
    Separation,
    Ascent,
    Heuristics,
}

/// The part of [`Control`] that changes with commands and with readings of the memory.
struct State {
    options: Options,
    /// The time spent in pauses, which does not count toward the time limit.
    paused_seconds: f64,
    /// The resident memory at the latest reading, which was at the time `memory_read_at`.
    memory_mib: Option<f64>,
    memory_read_at: f64,
    /// The resident memory when the solve began, and when the free memory was last read.
    first_mib: f64,
    shortage_read_at_mib: f64,
}

impl State {
    /// Whether there is no `memory_limit`, and the latest growth of the process has left too little memory free.
    fn is_short_of_memory(&mut self) -> bool {
        let has_grown = |&used: &f64| used >= self.shortage_read_at_mib + SHORTAGE_INTERVAL_MIB;
        let Some(used) = self.memory_mib.filter(has_grown) else { return false };
        self.shortage_read_at_mib = used;
        self.options.memory_limit.is_none() && memory::is_short(used, used - self.first_mib)
    }
}

/// The clock, limits and channels of one solve, shared by all of its searches and threads.
pub(crate) struct Control {
    pub interrupt: Interrupt,
    clock: Clock,
    failures: Failures,
    hooks: SolveHooks,
    /// When the latest event was sent.
    sent_at: Mutex<f64>,
    state: Mutex<State>,
    /// The first limit or stop command that was seen. It is never cleared.
    halt: OnceLock<Stop>,
    /// The time spent on each kind of [`Work`], summed over the threads.
    nanoseconds: [AtomicU64; 4],
}

impl Control {
    pub fn new(options: &Options, hooks: SolveHooks) -> Self {
        let first_mib = memory::resident_mib().unwrap_or(0.0);
        let state = State {
            options: options.clone(),
            paused_seconds: 0.0,
            memory_mib: None,
            memory_read_at: f64::NEG_INFINITY,
            first_mib,
            shortage_read_at_mib: first_mib,
        };
        Self {
            interrupt: Interrupt::default(),
            clock: Clock::since(hooks.started),
            failures: Failures::from_now(),
            hooks,
            sent_at: Mutex::new(0.0),
            state: Mutex::new(state),
            halt: OnceLock::new(),
            nanoseconds: Default::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        parallel::lock(&self.state)
    }

    /// Wall time since [`SolveHooks::started`], with pauses and without the time for which the process was suspended.
    pub fn seconds(&self) -> f64 {
        self.clock.seconds()
    }

    /// The options, with any changes made since the solve began.
    pub fn options(&self) -> Options {
        self.state().options.clone()
    }

    /// What is left of the time limit; infinite without one.
    pub fn seconds_left(&self) -> f64 {
        let state = self.state();
        (state.options.time_limit.unwrap_or(f64::INFINITY) + state.paused_seconds - self.seconds()).max(0.0)
    }

    pub fn memory_mib(&self) -> Option<f64> {
        self.state().memory_mib
    }

    /// The caller's solution to begin from.
    pub fn start(&self) -> &[SiteId] {
        &self.hooks.start
    }

    /// Where the caller wants a certificate.
    pub fn certificate(&self) -> Option<&Path> {
        self.hooks.certificate.as_deref()
    }

    /// Whether the caller has given a channel for events.
    pub fn is_watched(&self) -> bool {
        self.hooks.events.is_some()
    }

    pub fn send(&self, event: Event) {
        if let Some(events) = &self.hooks.events {
            *parallel::lock(&self.sent_at) = self.seconds();
            // If the receiver has been dropped, the event is lost and the solve goes on.
            let _ = events.send(event);
        }
    }

    /// The limit or command that ended the solve, if one has.
    pub fn halt(&self) -> Option<Stop> {
        self.halt.get().copied()
    }

    /// Carries out waiting commands and checks the time and memory limits. Returns whether the solve must stop. It is
    /// cheap enough to call at every pivot. During a pause, every thread that calls it blocks here.
    pub fn halted(&self) -> bool {
        if self.halt.get().is_some() {
            return true;
        }
        let mut state = self.state();
        self.obey_commands(&mut state);
        let now = self.seconds();
        if now - state.memory_read_at >= MEMORY_INTERVAL {
            (state.memory_mib, state.memory_read_at) = (memory::resident_mib(), now);
            if state.is_short_of_memory() || self.failures.any() {
                self.halt.get_or_init(|| Stop::MemoryLimit);
            }
        }
        if state.options.time_limit.is_some_and(|limit| now - state.paused_seconds >= limit) {
            self.halt.get_or_init(|| Stop::TimeLimit);
        }
        if state.options.memory_limit.zip(state.memory_mib).is_some_and(|(limit, used)| used >= limit) {
            self.halt.get_or_init(|| Stop::MemoryLimit);
        }
        self.halt.get().is_some()
    }

    /// Waits for the search's `result`, and returns it, or `None` if its sender is dropped. While it waits, it checks
    /// the limits if the search has not done so lately, triggers the interrupt if the search is slow to stop, and sends
    /// [`Event::Working`] when no other event comes.
    pub fn monitor_until<T>(&self, result: &Receiver<T>) -> Option<T> {
        let mut halted_at = None;
        loop {
            match result.recv_timeout(Duration::from_secs_f64(MEMORY_INTERVAL)) {
                Err(RecvTimeoutError::Timeout) => {}
                ended => return ended.ok(),
            }
            let (seconds, checked_at) = (self.seconds(), self.state().memory_read_at);
            if seconds - checked_at >= 2.0 * MEMORY_INTERVAL {
                self.halted();
            }
            let delay = self.halt().map(|stop| if stop == Stop::MemoryLimit { 0.0 } else { INTERRUPT_DELAY });
            if delay.is_some_and(|delay| seconds - *halted_at.get_or_insert(seconds) >= delay) {
                self.interrupt.trigger();
            }
            let (seconds, sent_at) = (self.seconds(), *parallel::lock(&self.sent_at));
            if seconds - sent_at >= MAX_EVENT_INTERVAL {
                self.send(Event::Working { seconds, memory_mib: self.memory_mib() });
            }
        }
    }

    /// Carries out the commands that are waiting. After a pause command, it blocks until the pause ends.
    fn obey_commands(&self, state: &mut State) {
        let Some(commands) = &self.hooks.commands else { return };
        let mut paused_at = None;
        while let Some(command) =
            if paused_at.is_some() { self.await_command(commands) } else { commands.try_recv().ok() }
        {
            let seconds = self.seconds();
            match command {
                Command::Pause if paused_at.is_none() => {
                    paused_at = Some(seconds);
                    self.send(Event::Paused { seconds });
                }
                Command::Pause => {}
                Command::Resume => self.resume(state, paused_at.take()),
                Command::Stop => {
                    self.halt.get_or_init(|| Stop::Interrupted);
                    return;
                }
                Command::Set { key, value } => {
                    if Options::spec(&key).is_ok_and(|spec| spec.live) && state.options.set(&key, &value).is_ok() {
                        self.send(Event::OptionChanged { seconds, key, value });
                    }
                }
            }
        }
        // A pause also ends if the channel closes, because no command to resume can then arrive.
        self.resume(state, paused_at);
    }

    /// The next command, or `None` if the channel closes. It keeps reading the clock, so that the wait is not taken for a
    /// suspension.
    fn await_command(&self, commands: &Receiver<Command>) -> Option<Command> {
        loop {
            match commands.recv_timeout(PAUSED_CLOCK_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => _ = self.seconds(),
                received => return received.ok(),
            }
        }
    }

    fn resume(&self, state: &mut State, paused_at: Option<f64>) {
        if let Some(paused_at) = paused_at {
            let seconds = self.seconds();
            state.paused_seconds += seconds - paused_at;
            self.send(Event::Resumed { seconds });
        }
    }

    /// Runs `work`, and adds its wall time, less any pauses, to the total for this `kind`.
    pub fn timed<T>(&self, kind: Work, work: impl FnOnce() -> T) -> T {
        let (began, paused) = (self.seconds(), self.state().paused_seconds);
        let result = work();
        let seconds = self.seconds() - began - (self.state().paused_seconds - paused);
        self.nanoseconds[kind as usize].fetch_add((seconds * 1e9) as u64, Relaxed);
        result
    }

    pub fn time_spent(&self) -> TimeSpent {
        let seconds = |kind: Work| self.nanoseconds[kind as usize].load(Relaxed) as f64 / 1e9;
        TimeSpent {
            lp: seconds(Work::Lp),
            separation: seconds(Work::Separation),
            ascent: seconds(Work::Ascent),
            heuristics: seconds(Work::Heuristics),
        }
    }
}
