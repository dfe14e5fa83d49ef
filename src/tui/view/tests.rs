//! No size of screen and no run of keys makes drawing panic.

use proptest::prelude::*;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::theme::Theme;
use crate::solver::{Command, Stage, Value};
use crate::tui::appearance::Appearance;
use crate::tui::state::{App, samples};

fn workbench(has_coordinates: bool) -> App {
    let mut app = App::sample(samples::instance(has_coordinates), Appearance::default()).0;
    app.add_sample(90, "phase2.reduced_cost_fixing", "false");
    app.add_sample(0, "seed", "7");
    app
}

fn drawn(app: &App, width: u16, height: u16) -> String {
    let mut frame = Buffer::empty(Rect::new(0, 0, width, height));
    super::draw(&mut frame, app);
    frame.content.iter().map(|cell| cell.symbol()).collect()
}

/// Every size up to 16 × 16, then every width and every height against a few of the other.
fn sizes() -> impl Iterator<Item = (u16, u16)> {
    let small = (0..=16).flat_map(|width| (0..=16).map(move |height| (width, height)));
    let widths = (17..=125).flat_map(|width| [(width, 5), (width, 20)]);
    small.chain(widths).chain((0..=45).flat_map(|height| [(30, height), (80, height)])).chain([(400, 120)])
}

#[test]
fn every_screen_and_dialog_draws_at_any_size() {
    let mut on_catalog = App::sample_catalog();
    let mut states = vec![workbench(false)];
    states[0].type_in("3");
    for keys in ["2", "5a2", "5a2k+x", "3", "4", "4/time_limit\n\nlong enough to scroll\n", "5", "5a", "2?", "2s"] {
        states.push(workbench(true));
        states.last_mut().unwrap().type_in(keys);
    }
    states.extend([40, 200, usize::MAX].map(App::sample_race));
    states.push(App::sample_data());
    for stage in Stage::NAMES {
        states.push(workbench(true));
        states.last_mut().unwrap().add_stage(stage);
    }
    for method in ["f3", "popstar"] {
        states.push(workbench(true));
        states.last_mut().unwrap().add_sample(30, "method", method);
        states.last_mut().unwrap().type_in("2[");
    }
    for (width, height) in sizes() {
        on_catalog.type_in(if width % 2 == 0 { "g" } else { "G" });
        for app in states.iter().chain([&on_catalog]) {
            assert_eq!(drawn(app, width, height).is_empty(), width == 0 || height == 0);
        }
    }
}

#[test]
fn each_stage_shows_its_own_gauges() {
    let expected = [
        ("start", "clients merged"),
        ("covering", "2 to 4"),
        ("islands", "up to 30 nodes"),
        ("subgradient_tree", "Tree: subgradient steps"),
        ("ascent_tree", "Tree: ascent"),
        ("lp_tree", "Tree: LP"),
        ("certificate", "Being written"),
    ];
    for (stage, _) in expected {
        let mut app = workbench(true);
        app.add_stage(stage);
        let screen = drawn(&app, 80, 24);
        assert!(expected.iter().skip(1).all(|it| screen.contains(it.1) == (it.0 == stage)), "{stage}: {screen}");
        app.type_in("v");
        assert!(drawn(&app, 80, 24).contains("9 clients merged, 8 sites removed"));
        app.type_in("3");
        assert_eq!(drawn(&app, 80, 24).contains("▲ 1 that the proof waits for"), stage == "islands");
    }
}

#[test]
fn k_tilde_takes_one_cell() {
    assert_eq!(Theme(Appearance::default()).k_tilde().width(), 1);
}

#[test]
fn only_the_live_options_are_applied_to_a_running_solve() {
    let (mut app, commands) = App::sample(samples::instance(true), Appearance::default());
    app.type_in("t/seed\nl\x1b/time_limit\n\n5\na");
    let sent: Vec<_> = commands.try_iter().collect();
    assert_eq!(sent, [Command::Set { key: "time_limit".to_owned(), value: Value::Real(5.0) }]);
    assert!(drawn(&app, 80, 24).contains("the rest needs a rerun"));
}

#[test]
fn unknown_values_sort_last_in_both_directions() {
    let mut app = workbench(true);
    app.type_in("5lllll");
    assert_eq!(app.results.rows(&app.session), [2, 1, 0]);
    app.type_in("r");
    assert_eq!(app.results.rows(&app.session), [1, 2, 0]);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    /// The keys that write a file or start a solve are left out.
    #[test]
    fn any_keys_leave_a_screen_that_draws(
        keys in "[-+=1-70tpshjklgGcyxvaduAT?/\\[\\] \n\x1b]{1,40}",
        has_coordinates: bool,
    ) {
        let mut app = workbench(has_coordinates);
        for key in keys.chars() {
            app.type_in(&key.to_string());
            let screen = drawn(&app, 80, 24);
            prop_assert!(screen.contains("pmedian") && (screen.is_ascii() || !app.appearance.ascii));
        }
    }
}
