//! Any terminal, left as it was found.

use std::collections::HashSet;
use std::time::Duration;

use crate::desk::{Desk, PMEDIAN, QUICK};
use crate::pty::Pty;

fn finished() -> Desk {
    let desk = Desk::with(&[("quick", QUICK)]);
    desk.stage("quick", &[40]);
    desk
}

/// Visits every screen under these flags and variables.
fn tour(desk: &Desk, flags: &[&str], variables: &[(&str, &str)]) -> Pty {
    let mut command = desk.command(PMEDIAN, &[&["watch"], flags].concat());
    variables.iter().for_each(|(name, value)| command.env(name, value));
    let mut pty = Pty::start(command, 80, 24);
    pty.sees("gap 0 %").press("3").sees("400 sites").press("4").sees("Changes").press("1").sees("finished");
    pty.press("?").sees("Everywhere").press("?5 ").sees("Comparison").settled();
    pty
}

/// The palette entries that were asked for.
fn colours(pty: &Pty) -> HashSet<u8> {
    let sent = String::from_utf8_lossy(&pty.received);
    sent.split("\x1b[38;5;").skip(1).map(|rest| rest.split([';', 'm']).next().unwrap().parse().unwrap()).collect()
}

#[test]
fn ascii_is_all_that_is_sent_when_asked_for_or_when_the_locale_is_not_utf8() {
    let desk = finished();
    assert!(tour(&desk, &[], &[("LC_ALL", "C")]).received.is_ascii());
    let mut pty = tour(&desk, &["--ascii"], &[]);
    insta::assert_snapshot!("live_ascii", pty.press("2").sees("k~ by client").settled());
    assert!(pty.received.is_ascii());
    pty.press("A").sees("k̃ by client");
}

#[test]
fn themes_use_named_colours_and_no_color_uses_none_yet_shows_the_selection() {
    const YELLOW: u8 = 3;
    let desk = finished();
    let (dark, light) = (colours(&tour(&desk, &[], &[])), colours(&tour(&desk, &["--theme", "light"], &[])));
    assert!(dark.contains(&YELLOW) && !light.contains(&YELLOW) && dark.union(&light).all(|&colour| colour < 16));
    let plain = tour(&desk, &[], &[("NO_COLOR", "1")]);
    assert!(colours(&plain).is_empty());
    let marker = plain.emulator.screen().cell(3, 1).unwrap();
    assert!(marker.contents() == "▸" && marker.inverse());
}

#[test]
fn the_terminal_is_restored_however_the_workbench_is_told_to_end() {
    let desk = Desk::with(&[("quick", QUICK)]);
    let endings: [fn(&mut Pty) -> &mut Pty; 4] = [
        |pty| pty.press("q"),
        |pty| pty.press("/\x03"),
        |pty| pty.signal(libc::SIGTERM),
        |pty| pty.signal(libc::SIGINT),
    ];
    for end in endings {
        let mut pty = desk.open(&[]);
        assert!(!pty.is_restored());
        assert_eq!(end(&mut pty).exit_code(), 0);
        assert!(pty.is_restored());
    }
}

#[test]
fn ctrl_z_gives_the_shell_its_terminal_and_fg_takes_it_back() {
    let desk = Desk::with(&[("quick", QUICK)]);
    let mut shell = Pty::start(desk.command("sh", &["-i"]), 80, 24);
    // The workbench is not its job's only process, as under `make run`.
    shell.press(&format!("sh -c \"'{PMEDIAN}'; echo ended with \\$?\"\r")).sees("not run");
    shell.press("\x1a").sees("Stopped").press("echo $((6 * 7))\r").sees("42");
    assert!(shell.is_restored());
    shell.press("fg\r").sees("not run").press("?").sees("Everywhere").press("?q").sees("ended with 0");
}

#[test]
fn the_last_key_of_a_long_burst_needs_no_key_after_it() {
    let desk = Desk::with(&[("quick", QUICK)]);
    for length in [1024, 1025, 3000] {
        assert_eq!(desk.open(&[]).press(&format!("{}q", "1".repeat(length - 1))).exit_code(), 0);
    }
}

#[test]
fn ctrl_z_with_no_shell_to_go_to_does_not_hang() {
    let desk = Desk::with(&[("quick", QUICK)]);
    desk.open(&[]).press("\x1a?").sees("Everywhere");
}

#[test]
fn an_idle_screen_sends_nothing_and_follows_a_resize() {
    let desk = finished();
    let mut pty = desk.open(&["watch"]);
    let before = pty.sees("gap 0 %").settled();
    assert_eq!(pty.press("zG").listen(Duration::from_millis(1500)), 0);
    pty.resize(3, 2).settled();
    assert_eq!(pty.resize(80, 24).sees("q quit").settled(), before);
}

#[test]
fn a_launch_that_is_still_reading_shows_its_file_and_can_be_abandoned_after_quitting() {
    let desk = Desk::with(&[("stuck", "[[instances]]\npath = \"pipe.csv\"\np = 1\n")]);
    assert!(std::process::Command::new("mkfifo").arg(desk.path("experiments/pipe.csv")).status().unwrap().success());
    let mut pty = desk.open(&[]);
    pty.sees("not run").press("\r").sees("reading experiments/pipe.csv").press("q").sees("Ctrl-C abandons it");
    assert_eq!(pty.press("\x03").exit_code(), 0);
}

#[test]
fn a_terminal_that_does_not_know_its_size_is_taken_for_80_by_24() {
    let desk = Desk::with(&[("quick", QUICK)]);
    let script = format!("stty rows 0 cols 0; exec '{PMEDIAN}'");
    let mut pty = Pty::start(desk.command("sh", &["-c", &script]), 80, 24);
    assert_eq!(pty.sees("not run").settled(), desk.open(&[]).sees("not run").settled());
}
