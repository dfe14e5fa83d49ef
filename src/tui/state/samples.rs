//! Made-up solves, the same every time, for tests.

#[path = "../../../tests/workbench/journal.rs"]
mod journal;

use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, unbounded};
use crossterm::event::{KeyCode, KeyEvent};
use serde_json::json;

use super::history::History;
use super::{App, CatalogSource, Feed, Opening};
use crate::experiment::{RunSpec, Settings};
use crate::instance::formats::InputSpec;
use crate::instance::{Instance, Metric, Point, Rounding};
use crate::solver::{Command, Event, Options, Value};
use crate::tui::appearance::Appearance;
use journal::POINTS;

pub(in crate::tui) fn spec() -> RunSpec {
    RunSpec {
        format_version: 1,
        id: "sample".to_owned(),
        instance: "sample".to_owned(),
        n: POINTS,
        m: POINTS,
        p: Some(5),
        distance: "floor".to_owned(),
        variant: "default".to_owned(),
        swept: Settings::default(),
        options: (&Options::default()).into(),
        input: InputSpec::file("sample.tsp"),
        fingerprint: "0".to_owned(),
        start: Vec::new(),
        checkpoint: None,
    }
}

/// Points on a spiral, or the same number of sites with no coordinates.
pub(in crate::tui) fn instance(has_coordinates: bool) -> Instance {
    let point = |[x, y]: [f64; 2]| Point { x, y };
    let cost = |at: usize| (at / POINTS).abs_diff(at % POINTS) as f64;
    match has_coordinates {
        true => Instance::from_points(journal::points().map(point).collect(), None, Metric::Euclidean(Rounding::Floor)),
        false => Instance::from_matrix(POINTS, POINTS, (0..POINTS * POINTS).map(cost).collect()),
    }
    .unwrap()
}

fn events(count: u64, is_finished: bool) -> impl Iterator<Item = Event> {
    journal::events(count, is_finished).map(|event| serde_json::from_value(event).unwrap())
}

pub(super) fn history(count: u64, is_finished: bool) -> History {
    let mut history = History::default();
    events(count, is_finished).for_each(|event| history.record(event));
    history
}

fn feed(count: u64, is_finished: bool) -> (Feed, Receiver<Command>) {
    let ((sender, receiver), (commands, sent)) = (unbounded(), unbounded());
    events(count, is_finished).for_each(|event| sender.send(event).unwrap());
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

    /// A workbench that has found two experiments, the second of them broken.
    pub(in crate::tui) fn sample_catalog() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let valid = "description = \"Fifty runs\"\n[[instances]]\npath = \"a.tsp\"\np = 5\n[sweep]\nseed = { from = 1, to = 50 }";
        for (name, text) in [("a.toml", valid), ("b.toml", "p = [")] {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let catalog_source = CatalogSource::Files { folder: folder.path().to_owned(), extra: None };
        let mut app = Self::on_catalog(catalog_source, Opening::Browse, Appearance::default());
        app.hear(app.tasks.messages.recv().unwrap());
        assert!(app.experiments.selected().unwrap().valid().is_some());
        app
    }

    /// A workbench on a race that has made so many runs.
    pub(in crate::tui) fn sample_race(runs: usize) -> Self {
        let mut app = Self::sample_catalog();
        let entry = &mut app.experiments.entries.as_mut().unwrap()[0];
        entry.race = Some(Arc::new(crate::experiment::tuning::tests::sample(runs)));
        app.type_in("6");
        assert!(app.open_race().is_some());
        app
    }

    /// A workbench on a data file.
    pub(in crate::tui) fn sample_data() -> Self {
        let file = std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/instances/cities.csv"));
        let mut app = Self::new(None, Opening::Browse, Appearance::default());
        app.open_data(file.to_owned());
        app.hear(app.tasks.messages.recv().unwrap());
        assert!(app.data.as_ref().unwrap().reading.map.is_some());
        app
    }

    /// Adds a run that is in this stage and has reported on all others, and shows it.
    pub(in crate::tui) fn add_stage(&mut self, stage: &str) {
        let reports = [
            json!({"event": "stage", "seconds": 0.5, "stage": stage}),
            json!({"event": "presolved", "seconds": 0.5, "merged_clients": 9, "removed_sites": 8, "opened_sites": 1, "divisor": 5}),
            json!({"event": "covered", "seconds": 0.5, "clients": 7, "sites_needed": {"at_least": 2, "at_most": 4}}),
            json!({
                "event": "islands", "seconds": 0.5, "count": 3, "unproved": 1, "clients": 40, "sizes": [0, 2, 0, 0, 0, 1],
                "node_limit": 30, "proved_sites": "f", "unproved_sites": "0f",
                "listed": [{"clients": 35, "sites": 4, "open_sites": 2, "gap": 1.5, "is_proved": false}],
            }),
        ];
        let ((sender, receiver), (commands, _)) = (unbounded(), unbounded());
        let reports = reports.into_iter().map(|event| serde_json::from_value(event).unwrap());
        events(10, false).chain(reports).for_each(move |event| sender.send(event).unwrap());
        self.session
            .adopt(RunSpec { variant: stage.to_owned(), ..spec() }, Feed::new(receiver, commands, Duration::ZERO));
        self.catch_up();
        self.type_in("2[");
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
