//! Going on from a checkpoint, with `--start` and with a resumed `run`.

use std::fs;

use serde_json::Value as Json;

use crate::support::{ENDLESS, Lab, Ran, json, result, signal, wait_for, worker_pid};

fn solve(lab: &Lab, file: &str, flags: &[&str]) -> Ran {
    lab.pmedian(&[&["solve", file, "-p", "10", "--threads", "1", "--json", "--quiet"], flags].concat()).exits(0)
}

fn bound(ran: &Ran) -> f64 {
    serde_json::from_str::<Json>(&ran.stdout).unwrap()["lower_bound"].as_f64().unwrap()
}

#[test]
fn a_start_keeps_the_bound_of_a_whole_checkpoint_and_of_no_other() {
    let lab = Lab::new("");
    for (file, seed) in [("a.txt", "1"), ("b.txt", "2")] {
        lab.pmedian(&["generate", "rw", "-n", "150", "--seed", seed, "-o", file]).exits(0);
    }
    let first = bound(&solve(&lab, "a.txt", &["--gap", "0.2", "--output", "first"]));
    let again = |file| solve(&lab, file, &["--start", "first", "--time-limit", "0"]);
    assert!(first > 0.0 && bound(&again("a.txt")) >= first);
    assert_eq!(bound(&again("b.txt").says("warning").says("of another instance")), 0.0);

    let whole = fs::read(lab.path("first/checkpoint.bin")).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for damaged in [&whole[..whole.len() - 1], &whole[..40], &[], &flipped] {
        lab.write("first/checkpoint.bin", damaged);
        assert_eq!(bound(&again("a.txt").says("warning").says("damaged")), 0.0);
    }
}

#[test]
fn a_killed_run_goes_on_with_its_bound_and_its_clock_unless_it_is_forced() {
    let lab = Lab::new(&format!("{ENDLESS}[solver]\nthreads = 1\ntime_limit = 600"));
    let mut first = lab.start(&[]);
    let run = lab.await_solution(0);
    wait_for("a checkpoint", || run.join("checkpoint.bin").exists().then_some(()));
    signal("KILL", worker_pid(&run));
    assert_eq!(first.code(), Some(1));

    let interrupted = |flags: &[&str]| {
        let mut launch = lab.start(flags);
        let has_begun = || fs::read_to_string(run.join("events.jsonl")).is_ok_and(|text| text.contains("\"stage\""));
        wait_for("the next attempt", || {
            (!run.join("result.json").exists()
                && has_begun()
                && json(&run.join("worker.json"))["pid"].as_u64().is_some_and(crate::support::is_alive))
            .then_some(())
        });
        lab.pmedian(&["stop", "out"]).exits(0);
        assert_eq!(launch.code(), Some(130));
        fs::read_to_string(run.join("events.jsonl")).unwrap()
    };
    assert!(interrupted(&[]).contains("going on from a checkpoint"));
    let resumed = result(&run);
    assert!(resumed["total_s"].as_f64() >= Some(2.0) && resumed["lower_bound"].as_f64() > Some(0.0), "{resumed}");
    assert!(!interrupted(&["--force"]).contains("checkpoint"));
}
