//! What the workbench costs: bytes on the line, processor time, and waiting. It drives the real
//! binary in a pseudo-terminal of 120 × 40, and reads processor times from Linux's `/proc`.

#![allow(dead_code, reason = "the tests' helpers do more than is needed here")]

#[path = "../tests/workbench/desk.rs"]
mod desk;
#[path = "../tests/workbench/journal.rs"]
mod journal;
#[path = "../tests/workbench/pty.rs"]
mod pty;

use std::time::{Duration, Instant};
use std::{env, fs};

use desk::{Desk, ENDLESS, PMEDIAN, QUICK};
use pty::Pty;

const WINDOW: Duration = Duration::from_secs(8);
const PARTS: [(&str, fn()); 5] =
    [("idle", idle), ("live", live), ("slowdown", slowdown), ("journal", long_journal), ("map", map)];

fn main() {
    let chosen: Vec<String> = env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, part) in PARTS {
        if chosen.is_empty() || chosen.iter().any(|choice| choice == name) {
            println!("{name}");
            part();
        }
    }
}

fn open(desk: &Desk, arguments: &[&str]) -> Pty {
    Pty::start(desk.command(PMEDIAN, arguments), 120, 40)
}

fn uniform(points: usize, p: usize, solver: &str) -> String {
    format!("[[instances]]\ngenerate = {{ kind = \"uniform\", n = {points}, seed = 1 }}\np = {p}\n[solver]\n{solver}\n")
}

/// The processor seconds that the living threads of a process have used.
fn processor_seconds(pid: u32) -> f64 {
    let threads = fs::read_dir(format!("/proc/{pid}/task")).unwrap().flatten();
    let statistics = threads.filter_map(|thread| fs::read_to_string(thread.path().join("schedstat")).ok());
    statistics.filter_map(|line| line.split(' ').next()?.parse::<f64>().ok()).sum::<f64>() / 1e9
}

/// Watches a screen for a while, and prints its traffic and its share of a core.
fn meter(pty: &mut Pty, what: &str) {
    let before = processor_seconds(pty.pid());
    let rate = pty.listen(WINDOW) as f64 / WINDOW.as_secs_f64();
    let share = (processor_seconds(pty.pid()) - before) / WINDOW.as_secs_f64();
    println!("  {what:38}{rate:7.0} bytes/s {:6.2} % of a core", 100.0 * share);
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn idle() {
    let desk = Desk::with(&[("quick", QUICK), ("long", ENDLESS)]);
    desk.stage("quick", &[1000]);
    let mut pty = open(&desk, &[]);
    pty.sees("finished").settled();
    meter(&mut pty, "Experiments");
    pty.press("G2").sees("gap 0 %").settled();
    meter(&mut pty, "Live, a finished run");
    pty.press("1g\r").sees("p pause").press("p").sees("paused").settled();
    meter(&mut pty, "Live, a paused run");
}

fn live() {
    let (tree, plane) = (ENDLESS.to_owned(), uniform(20_000, 300, "threads = 1\ntime_limit = 300"));
    for (name, text, screens) in [("rw300, p = 10", tree, "2"), ("20,000 points, p = 300", plane, "23")] {
        for screen in screens.chars() {
            let desk = Desk::with(&[("run", &text)]);
            let mut pty = open(&desk, &["--launch", "experiments/run.toml"]);
            pty.sees("p pause").press(&screen.to_string());
            meter(&mut pty, &format!("{}, {name}", if screen == '2' { "Live" } else { "Map" }));
            pty.sees("p pause");
        }
    }
}

/// The same solve with and without a viewer, in turns, with every process on one core.
fn slowdown() {
    const PAIRS: usize = 9;
    let text = "[[instances]]\ngenerate = { kind = \"rw\", n = 100, seed = 1 }\np = 10\n[solver]\nthreads = 1\n\
                preset = \"paper\"\ngap = 0.03\n";
    let solve = |is_watched: bool| {
        let desk = Desk::with(&[("run", text)]);
        let pinned = |arguments: &[&str]| {
            Pty::start(desk.command("taskset", &[&["-c", "0", PMEDIAN], arguments].concat()), 120, 40)
        };
        let mut solver = pinned(&["run", "experiments/run.toml", "--detach"]);
        solver.exit_code();
        let (run, mut viewer) = (desk.runs("run").remove(0), is_watched.then(|| pinned(&["watch"])));
        viewer.as_mut().unwrap_or(&mut solver).until("the result", |_| run.join("result.json").exists());
        let seconds = desk::result(&run)["total_s"].as_f64().unwrap();
        (seconds, viewer.map_or(0.0, |viewer| processor_seconds(viewer.pid()) / seconds))
    };
    let pairs: Vec<_> = (0..PAIRS).map(|_| (solve(false).0, solve(true))).collect();
    let (alone, watched): (Vec<f64>, Vec<f64>) = pairs.iter().map(|&(alone, (watched, _))| (alone, watched)).unzip();
    let range = |times: &[f64]| {
        let (least, most) = (times.iter().copied().fold(f64::MAX, f64::min), times.iter().copied().fold(0.0, f64::max));
        format!("{:.2} s ({least:.2} to {most:.2})", median(times.to_vec()))
    };
    println!("  alone {}, watched {}", range(&alone), range(&watched));
    let slower = median(pairs.iter().map(|&(alone, (watched, _))| watched / alone - 1.0).collect());
    let share = median(pairs.iter().map(|&(_, (_, share))| share).collect());
    println!("  median of {PAIRS} pairs: {:+.1} %; the viewer took {:.1} % of the core", 100.0 * slower, 100.0 * share);
}

fn long_journal() {
    let desk = Desk::with(&[("quick", QUICK)]);
    desk.stage("quick", &[1_000_000]);
    let megabytes = desk.runs("quick")[0].join("events.jsonl").metadata().unwrap().len() / 1_000_000;
    for _ in 0..3 {
        let (began, mut pty, mut slowest) = (Instant::now(), open(&desk, &["watch"]), 0f64);
        pty.sees("q quit");
        // Toggling the gap's scale asks for a whole new chart each time.
        while !pty.screen().contains("gap 0 %") {
            let (was_log, pressed) = (pty.sees("Gap %").screen().contains("log scale"), Instant::now());
            pty.press("y").until("the other scale", |pty| pty.screen().contains("log scale") != was_log);
            slowest = slowest.max(pressed.elapsed().as_secs_f64());
        }
        let seconds = began.elapsed().as_secs_f64();
        println!(
            "  a million events ({megabytes} MB) open in {seconds:.2} s; the slowest key took {:.0} ms",
            1e3 * slowest
        );
    }
}

fn map() {
    let desk = Desk::with(&[("run", &uniform(115_475, 1000, "threads = 1\ntime_limit = 300"))]);
    let mut pty = open(&desk, &["--launch", "experiments/run.toml"]);
    pty.sees("p pause").press("3").sees("1 000 open");
    meter(&mut pty, "115,475 points, solving");
    pty.press("p").sees("paused").settled();
    let before = processor_seconds(pty.pid());
    let keys = "++++++llkkhhjj------";
    let answer = |key: char| {
        pty.listen(Duration::from_millis(150));
        let (pressed, shown) = (Instant::now(), pty.received.len());
        pty.press(&key.to_string()).until("a frame", |pty| pty.received.len() > shown);
        1e3 * pressed.elapsed().as_secs_f64()
    };
    let waits: Vec<f64> = keys.chars().map(answer).collect();
    let each = 1e3 * (processor_seconds(pty.pid()) - before) / keys.len() as f64;
    let slowest = waits.iter().copied().fold(0.0, f64::max);
    println!(
        "  pan and zoom answer in {:.0} ms (at most {slowest:.0}), using {each:.1} ms of processor",
        median(waits)
    );
}
