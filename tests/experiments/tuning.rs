//! `pmedian tune`. What a race finds is tested on made-up times, beside its code.

use crate::support::{Lab, Ran, json, line, rows, wait_for};

const ROUNDING: &str =
    "[tune]\n\"phase1.rounding\" = [\"off\", \"once\", \"always\"]\nphase2.strong_branching = { from = 2, to = 4 }\n";

fn tune(lab: &Lab, flags: &[&str]) -> Ran {
    lab.pmedian(&[&["tune", "e.toml", "--output", "out"], flags].concat())
}

#[test]
fn a_race_writes_its_runs_and_an_experiment_that_runs_from_anywhere() {
    let lab = Lab::new(&format!("{}{ROUNDING}", line("[1, 2, 3]").replace("line.tsp", "l*.tsp")));
    tune(&lab, &["--budget", "2", "--jobs", "2"]).exits(0).says("racing 2 options on 2 problems").says("tuned.toml");
    let results = rows(&lab.read("out/results.csv"));
    assert!(results.iter().any(|row| row["phase1.rounding"] != "always") && results[0]["variant"] == "own");
    assert!(results.iter().all(|row| ["2", "3", "4"].contains(&row["phase2.strong_branching"].as_str())));

    // A finished race solves nothing more.
    tune(&lab, &["--budget", "2"]).exits(0).says("going on after");
    assert_eq!(rows(&lab.read("out/results.csv")), results);
    Ran::of(lab.command(&["run", "tuned.toml", "--output", "again"]).current_dir(lab.path("out")))
        .exits(0)
        .says("3 optimal");
}

#[test]
fn a_stopped_race_goes_on_with_the_runs_that_it_has() {
    let lab = Lab::new(&line("[1, 2, 3]"));
    let mut first = lab.command(&["tune", "e.toml", "--output", "out", "--budget", "600"]);
    let first = first.stderr(std::process::Stdio::null()).spawn().unwrap();
    wait_for("some runs", || (lab.read("out/results.csv").lines().count() > 12).then_some(()));
    lab.pmedian(&["stop", "out"]).exits(0);
    assert_eq!(first.wait_with_output().unwrap().status.code(), Some(130));
    assert!(!lab.path("out/tuned.toml").exists());
    let mut before = rows(&lab.read("out/results.csv"));
    before.retain(|row| row["status"] == "optimal");

    tune(&lab, &["--budget", "0.5"]).exits(0).says("going on after");
    let after = rows(&lab.read("out/results.csv"));
    assert!(before.iter().all(|row| after.contains(row)));
    // Without a table, the limits and whatever a proof rests on are left alone.
    let space = json(&lab.path("out/race.json"))["space"].to_string();
    assert!(space.contains("ascent.steps") && !space.contains("safe_bounds") && !space.contains("time_limit"));
}

#[test]
fn what_cannot_be_raced_is_refused_with_the_reason() {
    for (experiment, reason) in [
        (line("1"), "another to test on"),
        (line("[1, 2]") + "[sweep]\nswap_search = [true, false]", "not variants or a sweep"),
        (line("[1, 2]") + "[tune]\ngap = [0.1]", "`gap` cannot be tuned"),
        (line("[1, 2]") + "[tune]\nswap_search = true", "nothing to try"),
        (line("[1, 2]") + "[tune]\nswap_search = { from = 0, to = 1 }", "no range"),
        (line("[1, 2]") + "[tune]\nislands.largest = { from = 0.5, to = 2 }", "from 0 to 1"),
        (line("[1, 2]") + "solver.swap_search = true\n[tune]\nswap_search = [false]", "sets `swap_search` itself"),
    ] {
        let lab = Lab::new(&experiment);
        tune(&lab, &["--budget", "1"]).exits(2).says(reason);
        assert!(!lab.path("out").exists());
    }
    tune(&Lab::finished(&line("[1, 2]")), &["--budget", "1"]).exits(2).says("holds the experiment");
}
