//! Viewers come and go; the work goes on.

use std::path::Path;

use crate::desk::{Desk, ENDLESS, PMEDIAN, QUICK, recorded, result};
use crate::pty::Pty;

/// Waits until the solve in `run` has made another iteration.
pub fn await_progress(pty: &mut Pty, run: &Path) {
    let known = recorded(run, "iteration").len();
    pty.until("the solve to go on", |_| recorded(run, "iteration").len() > known);
    assert!(result(run).is_null(), "the solve has ended");
}

/// Checks that the viewer of a paused solve holds every iteration of the journal.
pub fn assert_whole_history(pty: &mut Pty, run: &Path) {
    pty.sees("paused").settled();
    let count = recorded(run, "iteration").len();
    pty.press("g")
        .until("the first iteration of all", |pty| pty.screen().replace(' ', "").contains(&format!("1of{count},")));
}

#[test]
fn a_hang_up_ends_the_viewer_alone_and_several_reattach_with_the_whole_history() {
    let desk = Desk::with(&[("long", ENDLESS)]);
    let mut first = desk.open(&["--launch", "experiments/long.toml"]);
    first.sees("p pause").hang_up().exit_code();
    let run = desk.runs("long").remove(0);
    await_progress(&mut first, &run);

    let (mut second, mut third) = (desk.open(&["watch"]), desk.open(&["watch", run.to_str().unwrap()]));
    second.sees("p pause").press("p");
    assert_whole_history(&mut second, &run);
    assert_whole_history(&mut third, &run);
    assert_eq!(second.press("q").exit_code(), 0);
    second.sees("`pmedian watch output/long` reattaches");
}

#[test]
fn a_viewer_that_gets_no_signal_still_notices_the_hang_up() {
    let desk = Desk::with(&[("quick", QUICK)]);
    let mut command = desk.command(PMEDIAN, &[]);
    command.set_controlling_tty(false);
    assert_eq!(Pty::start(command, 80, 24).sees("not run").hang_up().exit_code(), 0);
}

#[test]
fn a_launch_survives_a_viewer_that_quits_at_once() {
    let desk = Desk::with(&[("quick", QUICK)]);
    let mut pty = desk.open(&[]);
    assert_eq!(pty.sees("not run").press("\rq").exit_code(), 0);
    pty.until("the result", |_| result(&desk.runs("quick")[0])["status"] == "optimal");
}

#[test]
fn a_hang_up_under_one_solve_saves_its_best_solution() {
    let desk = Desk::with(&[]);
    assert!(desk.run(&["generate", "rw", "-n", "300", "-o", "hard.csv"]).status.success());
    let mut pty = desk.open(&["solve", "hard.csv", "-p", "10", "--threads", "1", "--tui", "--output", "run"]);
    pty.sees("p pause").loses("UB –").hang_up().exit_code();
    let saved = result(&desk.path("run"));
    assert!(saved["status"] == "interrupted" && saved["objective"].is_number(), "{saved}");
}

#[test]
fn without_a_terminal_there_are_plain_lines() {
    let desk = Desk::with(&[("quick", QUICK), ("typo", "p = ")]);
    let printed = |arguments: &[&str]| String::from_utf8(desk.run(arguments).stdout).unwrap();
    assert!(printed(&[]).starts_with("experiments/quick.toml\tA spiral\nexperiments/typo.toml\terror on line 1: "));
    for arguments in [&["--launch", "experiments/quick.toml"][..], &["watch"]] {
        let lines = printed(arguments);
        assert!(lines.lines().last().unwrap().starts_with("spiral p=399: optimal, LB 1, UB 1, gap 0 %"), "{lines}");
    }
}

#[test]
fn a_wrong_path_is_a_usage_error_that_says_what_to_do() {
    let desk = Desk::with(&[("quick", QUICK)]);
    for (arguments, advice) in [
        (&["slove", "places.csv"][..], "neither a command nor a folder"),
        (&["experiments/quick.toml"], "pmedian --launch experiments/quick.toml"),
        (&["--launch", "absent.toml"], "cannot read absent.toml"),
        (&["watch"], "output does not exist"),
        (&["watch", "experiments"], "holds no experiment or run"),
    ] {
        let output = desk.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(advice), "{arguments:?}: {message}");
    }
}
