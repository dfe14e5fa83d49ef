//! Made-up solves, the same every time, for tests.

use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, unbounded};
use crossterm::event::{KeyCode, KeyEvent};
use serde_json::json;

use super::history::History;
use super::{App, Feed};
use crate::experiment::{RunSpec, Settings};
use crate::instance::formats::InputSpec;
use crate::instance::{Instance, Metric, Point, Rounding, SiteId};
use crate::solver::{Command, Event, Iteration, Options, Outcome, Phase, Sites, Status, Value};
use crate::tui::appearance::Appearance;

const POINTS: usize = 400;
const OPTIMUM: f64 = 237_399.0;

pub(in crate::tui) fn spec() -> RunSpec {
    RunSpec {
        format_version: 1,
        id: "sample".to_owned(),
        instance: "sample".to_owned(),
        n: POINTS,
        m: POINTS,
        p: 5,
        distance: "floor".to_owned(),
        variant: "default".to_owned(),
        swept: Settings::default(),
        options: (&Options::default()).into(),
        input: InputSpec::file("sample.tsp"),
        fingerprint: "0".to_owned(),
    }
}

/// Points on a spiral, or the same number of sites with no coordinates.
pub(in crate::tui) fn instance(has_coordinates: bool) -> Instance {
    let point = |at: usize| Point { x: at as f64 * (at as f64 / 20.0).cos(), y: at as f64 * (at as f64 / 20.0).sin() };
    let cost = |at: usize| (at / POINTS).abs_diff(at % POINTS) as f64;
    match has_coordinates {
        true => Instance::from_points((0..POINTS).map(point).collect(), None, Metric::Euclidean(Rounding::Floor)),
        false => Instance::from_matrix(POINTS, POINTS, (0..POINTS * POINTS).map(cost).collect()),
    }
    .unwrap()
}

/// Iteration `number` of `count`, a twentieth of a second each. The tree begins half way.
pub(super) fn iteration(number: u64, count: u64) -> Iteration {
    let (left, seconds) = (0.001f64.powf(number as f64 / count as f64), number as f64 / 20.0);
    let nodes = 3 * number.saturating_sub(count / 2);
    serde_json::from_value(json!({
        "phase": if nodes == 0 { "phase1" } else { "phase2" }, "iteration": number, "seconds": seconds,
        "lower_bound": OPTIMUM - (9000.0 * left).round() - 0.5, "upper_bound": OPTIMUM + 900.0 * (3.0 * left.sqrt()).floor(),
        "cuts_added": (400.0 * left) as u64 + number % 3, "cuts_removed": if number == count / 2 + 1 { 90 } else { 0 },
        "cuts_total": 1200 + number, "fixed_zero": nodes.min(1) * 300, "fixed_one": nodes.min(1),
        "k": {"min": 0, "mean": 14.2, "max": 41, "bin_width": 6, "histogram": [30, 90, 140, 80, 40, 15, 5]},
        "nodes": nodes, "open_nodes": nodes.min(count - number), "depth": nodes / 9, "memory_mib": 48.0,
        "time": {"lp": 0.6 * seconds, "separation": 0.1 * seconds, "ascent": 0.0, "heuristics": 0.25 * seconds},
    }))
    .unwrap()
}

fn events(count: u64, is_finished: bool) -> Vec<Event> {
    let (seconds, half) = (count as f64 / 20.0, count / 2);
    let every = |step: usize, from: usize| (from..POINTS).step_by(step).map(SiteId::new).collect();
    let fixed_zero = SiteId::all(POINTS).filter(|site| site.index() % 4 != 0).collect();
    let sites =
        Sites { seconds, open: every(80, 40), fractional: every(100, 24), fixed_zero, fixed_one: every(POINTS, 360) };
    let outcome = Outcome {
        objective: Some(OPTIMUM),
        lower_bound: Some(OPTIMUM),
        total_s: seconds,
        ..Outcome::empty(Status::Optimal)
    };
    let start =
        Event::Started { seconds: 0.0, instance: "sample".to_owned(), n: POINTS, m: POINTS, p: 5, options: Vec::new() };
    let mut events = vec![start, Event::Phase { seconds: 0.0, phase: Phase::Phase1 }];
    events.extend((1..=half).map(|number| Event::Iteration(iteration(number, count))));
    events.push(Event::Phase { seconds: half as f64 / 20.0, phase: Phase::Phase2 });
    events.extend((half + 1..=count).map(|number| Event::Iteration(iteration(number, count))));
    events.push(Event::Sites(sites));
    events.extend(is_finished.then_some(Event::Finished(Outcome {
        nodes: 3 * (count - half),
        iterations: count,
        ..outcome
    })));
    events
}

pub(super) fn history(count: u64, is_finished: bool) -> History {
    let mut history = History::default();
    events(count, is_finished).into_iter().for_each(|event| history.record(event));
    history
}

fn feed(count: u64, is_finished: bool) -> (Feed, Receiver<Command>) {
    let ((sender, receiver), (commands, sent)) = (unbounded(), unbounded());
    events(count, is_finished).into_iter().for_each(|event| sender.send(event).unwrap());
    (Feed::new(receiver, commands, Duration::ZERO), sent)
}

impl App {
    /// A workbench on a solve that has not ended, and the commands that the solve receives.
    pub(in crate::tui) fn sample(instance: Instance, appearance: Appearance) -> (Self, Receiver<Command>) {
        let (feed, commands) = feed(40, false);
        let mut app = Self::on_solve(spec(), Arc::new(instance), feed, appearance);
        app.catch_up();
        (app, commands)
    }

    /// Adds a finished run of `count` iterations with one option changed.
    pub(in crate::tui) fn add_sample(&mut self, count: u64, key: &str, value: &str) {
        let mut spec = RunSpec { variant: format!("tune-{}", self.session.runs.len()), ..spec() };
        spec.options.set(key, Value::parse(value));
        self.session.adopt(spec, feed(count, true).0);
        self.catch_up();
    }

    fn catch_up(&mut self) {
        while self.session.feeds().any(Feed::is_open) {
            self.tick();
        }
    }

    /// Types each character; a line feed is Enter and `\x1b` is Esc.
    pub(in crate::tui) fn type_in(&mut self, keys: &str) {
        for key in keys.chars() {
            self.press(KeyEvent::from(match key {
                '\n' => KeyCode::Enter,
                '\x1b' => KeyCode::Esc,
                other => KeyCode::Char(other),
            }));
        }
    }
}
