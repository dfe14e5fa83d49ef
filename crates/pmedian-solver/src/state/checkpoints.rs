//! Keeping the main search's checkpoint up to date, writing it, and taking up an earlier one.
//!
//! A phase saves its state as a [`Part`], together with the incumbent that its fixings and prunings rest on. The draft is
//! therefore whole at any moment, and can be written even after the interrupt has unwound a step. Every method here does
//! nothing if the caller has not asked for checkpoints, and nothing in a subsolver except those of [`nested`](super::nested).

use std::sync::{Mutex, MutexGuard};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::bounds::ObjectiveBounds;
use super::context::Context;
use super::draft::{Destination, Draft};
use crate::api::checkpoint::{Checkpoint, Checkpointing, Part, Step, encode};
use crate::api::{Event, Status};
use crate::runtime::memory;
use crate::runtime::parallel::lock;

/// The time between two writes is the solve's time so far divided by the first number, within the next two limits.
const INTERVAL_DIVISOR: f64 = 20.0;
const LEAST_INTERVAL_S: f64 = 2.0;
const MOST_INTERVAL_S: f64 = 300.0;
/// Saving or writing is followed by at least this many times as long without it.
const REST_RATIO: f64 = 50.0;
/// From this time on, a write waits for the disk.
const DURABLE_FROM_S: f64 = 60.0;
/// Saving open nodes may take this many times the memory that their step has added.
const COPIES: f64 = 2.0;
/// Sums of costs that are not whole may differ by this share when they are added in another order.
const SUM_TOLERANCE: f64 = 1e-12;

impl Draft {
    /// Takes the search's incumbent, bound and counts into the draft.
    fn record(&mut self, cx: &Context) {
        let (draft, scale) = (&mut self.checkpoint, cx.bounds.objective_scale);
        let cost = scale * cx.bounds.primal_bound();
        if draft.incumbent.as_ref().is_none_or(|known| cost < known.0) {
            draft.incumbent = cx.bounds.incumbent().map(|sites| (cost, sites.to_vec())).or(draft.incumbent.take());
        }
        let bound = cx.bounds.dual_bound();
        if draft.dual_bound.is_none_or(|(known, known_scale)| known * known_scale <= bound * scale) {
            draft.dual_bound = Some((bound, scale));
        }
        draft.is_unsafe |= !cx.options.safe_bounds;
        (draft.nodes, draft.iterations, draft.work) = (cx.reporter.nodes, cx.reporter.iterations, cx.work.get());
        draft.phase1 = cx.reporter.phase1.or(draft.phase1);
    }

    /// Writes the draft. `since_s` is when the work on it began. A failure is reported once, and the solve goes on.
    fn write(&mut self, cx: &Context, since_s: f64) {
        let Destination::File(path) = &self.destination else { return };
        let seconds = cx.control.seconds();
        (self.checkpoint.total_s, self.checkpoint.solve_s) = (seconds, seconds - self.began_s);
        if let Err(error) = self.checkpoint.write(path, seconds >= DURABLE_FROM_S)
            && !std::mem::replace(&mut self.has_failed, true)
        {
            cx.control.send(Event::note(seconds, true, format!("cannot write {}: {error}", path.display())));
        }
        let seconds = cx.control.seconds();
        let interval = (seconds / INTERVAL_DIVISOR).clamp(LEAST_INTERVAL_S, MOST_INTERVAL_S);
        self.write_at_s = seconds + interval.max(REST_RATIO * (seconds - since_s));
    }

    fn drop_parts(&mut self) {
        self.checkpoint.step = None;
        self.checkpoint.parts.clear();
        self.unread.clear();
    }
}

impl Context<'_> {
    /// Makes this search keep checkpoints. Of an earlier one it keeps what its options allow. A search that records a
    /// certificate keeps only the incumbent, since it has no proof of the rest.
    pub fn keep_checkpoints(&mut self, checkpointing: Checkpointing) {
        let Checkpointing { identity, path, earlier, is_same_run } = checkpointing;
        let (mut draft, options) = (earlier.unwrap_or_default(), Checkpoint::steering(&self.options));
        if self.certificate.is_some() || !draft.has_bound_for(&self.options) {
            (draft.dual_bound, draft.is_unsafe) = (None, false);
        }
        if draft.dual_bound.is_none() || draft.options != options {
            (draft.step, draft.phase1) = (None, None);
            draft.parts.clear();
        }
        let seconds = self.control.seconds();
        let began_s = seconds - if is_same_run { draft.solve_s } else { 0.0 };
        if is_same_run {
            (self.reporter.nodes, self.reporter.iterations) = (draft.nodes, draft.iterations);
        }
        self.work.add(if draft.step.is_some() { draft.work } else { 0 });
        self.reporter.phase1 = draft.phase1;
        let destination = path.map_or(Destination::Nowhere, Destination::File);
        let draft = Draft::new(Checkpoint { identity, options, ..draft }, destination);
        self.draft = Some(Mutex::new(Draft { began_s, write_at_s: seconds + LEAST_INTERVAL_S, ..draft }));
        self.inherit_bound();
    }

    fn state(&self) -> Option<MutexGuard<'_, Draft>> {
        self.draft.as_ref().map(lock)
    }

    /// The state, if a step of the fast path is searching all solutions.
    fn step_state(&self) -> Option<MutexGuard<'_, Draft>> {
        self.state().filter(|state| state.checkpoint.step.is_some() && !state.is_closed)
    }

    /// Gives the search the draft's dual bound, in the search's units, and returns it.
    pub fn inherit_bound(&mut self) -> Option<f64> {
        let ((bound, known_scale), scale) = (self.state()?.checkpoint.dual_bound?, self.bounds.objective_scale);
        let bound = if known_scale == scale { bound } else { ((bound * known_scale).next_down() / scale).next_down() };
        self.bounds.inherit(bound);
        Some(bound)
    }

    /// The step that the earlier solve was in. Its parts hold only for an incumbent as cheap as its own, so they are
    /// dropped if this search lacks one. Call it once presolve has set the search's units.
    pub fn take_up_checkpoint(&mut self) -> Option<Step> {
        self.inherit_bound();
        let mut state = self.state()?;
        if !state.checkpoint.incumbent.as_ref().is_none_or(|known| is_as_cheap(&self.bounds, known.0)) {
            state.drop_parts();
        }
        state.checkpoint.step
    }

    /// Records that `step` begins or goes on. The parts of any other step are dropped.
    pub fn begin_step(&self, step: Step) {
        if let Some(mut state) = self.state().filter(|state| !state.is_closed && state.checkpoint.step != Some(step)) {
            state.drop_parts();
            (state.checkpoint.step, state.step_began_mib) = (Some(step), self.control.memory_mib().unwrap_or(0.0));
        }
    }

    /// Saves no more steps or parts, because the search turns to one part of the solutions after another.
    pub fn close_steps(&self) {
        self.state().into_iter().for_each(|mut state| state.is_closed = true);
    }

    /// Whether there may be anything to save or to restore.
    pub fn keeps_checkpoints(&self) -> bool {
        self.step_state().is_some()
    }

    /// Whether [`Context::save`] would save anything.
    pub fn is_saving(&self) -> bool {
        self.step_state().is_some_and(|state| state.destination != Destination::Nowhere)
    }

    /// Whether it is time to write, so that a part which is slow to save should be saved now.
    pub fn is_checkpoint_due(&self) -> bool {
        self.is_saving() && self.state().is_some_and(|state| self.control.seconds() >= state.write_at_s)
    }

    /// Puts `value` into the draft. The search must hold the incumbent that it rests on.
    pub fn save<T: Serialize>(&self, part: Part, value: impl FnOnce() -> T) {
        if !self.is_saving() {
            return;
        }
        let since_s = self.control.seconds();
        let bytes = encode(&value());
        let Some(mut state) = self.state() else { return };
        state.record(self);
        state.unread.remove(&part);
        state.checkpoint.parts.insert(part, bytes);
        let seconds = self.control.seconds();
        state.save_at_s = state.save_at_s.max(seconds + REST_RATIO * (seconds - since_s));
        // After a halt the search writes once more anyway.
        if seconds >= state.write_at_s && part.is_progress() && self.control.halt().is_none() {
            state.write(self, since_s);
        }
    }

    /// As [`Context::save`], unless that would take a noticeable share of the time. It always saves after a halt.
    pub fn save_if_cheap<T: Serialize>(&self, part: Part, value: impl FnOnce() -> T) {
        if self.state().is_some_and(|state| self.control.seconds() >= state.save_at_s) || self.stop_reason().is_some() {
            self.save(part, value);
        }
    }

    /// As [`Context::save`] for a tree's open nodes, unless memory is short. Those that were saved before then stay, and
    /// still hold every cheaper solution.
    pub fn save_open_nodes<T: Serialize>(&self, value: impl FnOnce() -> T) {
        let Some(began_mib) = self.step_state().map(|state| state.step_began_mib) else { return };
        let resident = memory::resident_mib().unwrap_or(0.0);
        let under_limit = self.options.memory_limit.map(|limit| limit - resident);
        let room = under_limit.into_iter().chain(memory::available_mib()).fold(f64::INFINITY, f64::min);
        if COPIES * (resident - began_mib) < room {
            self.save(Part::OpenNodes, value);
        } else if let Some(mut state) = self.state().filter(|_| self.control.halt().is_none()) {
            state.record(self);
            state.write(self, self.control.seconds());
        }
    }

    pub fn forget(&self, part: Part) {
        self.step_state().into_iter().for_each(|mut state| drop(state.checkpoint.parts.remove(&part)));
    }

    /// Whether [`Context::restore`] has this part to give.
    pub fn can_restore(&self, part: Part) -> bool {
        self.step_state().is_some_and(|state| state.unread.contains(&part))
    }

    /// The value that the earlier solve saved for this step. It is given only once.
    pub fn restore<T: DeserializeOwned>(&self, part: Part) -> Option<T> {
        let mut state = self.step_state()?;
        state.unread.take(&part).and_then(|part| postcard::from_bytes(state.checkpoint.parts.get(&part)?).ok())
    }

    /// Takes the bounds into the draft, and writes it if that is overdue because no phase has saved a part.
    pub(super) fn record_bounds(&self) {
        if let Some(mut state) = self.state() {
            state.record(self);
            let seconds = self.control.seconds();
            if seconds >= state.write_at_s.max(state.bounds_at_s) + LEAST_INTERVAL_S {
                // The write stays due, so that the phase still saves its part as soon as it can.
                let due_s = state.write_at_s;
                state.write(self, seconds);
                state.bounds_at_s = std::mem::replace(&mut state.write_at_s, due_s);
            }
        }
    }

    /// Writes the checkpoint if the search can go on after this `status`, and removes it once it has its answer.
    pub fn end_checkpoints(&self, status: Status) {
        let Some(mut state) = self.state() else { return };
        match status {
            Status::GapLimit | Status::TimeLimit | Status::MemoryLimit | Status::Interrupted => {
                state.record(self);
                state.write(self, self.control.seconds());
            }
            // The last checkpoint that was written before a failure stays.
            Status::Failed => {}
            _ => {
                if let Destination::File(path) = &state.destination {
                    drop(std::fs::remove_file(path));
                }
            }
        }
    }
}

impl Part {
    /// Whether it holds the work of a step, and not only a few numbers that go with that.
    fn is_progress(self) -> bool {
        !matches!(self, Self::Rounds | Self::Request | Self::Schedule | Self::Turns | Self::Alternation)
    }
}

/// Whether the search's incumbent costs no more than `cost` in the instance.
fn is_as_cheap(bounds: &ObjectiveBounds, cost: f64) -> bool {
    let tolerance = if bounds.exact_objective_step().is_some() { 0.0 } else { SUM_TOLERANCE * cost.abs() };
    bounds.objective_scale * bounds.primal_bound() <= cost + tolerance
}
