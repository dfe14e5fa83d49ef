//! Launching again: what is kept, what is solved anew, and who may use the folder.

use std::fs::{self, File};
use std::thread;
use std::time::{Duration, SystemTime};

use serde_json::json;

use crate::support::{ENDLESS, LINE, Lab, line, wait_for};

/// The text of each result, which changes if its run is solved again.
fn results(lab: &Lab) -> Vec<String> {
    lab.runs().iter().map(|run| lab.read(run.join("result.json"))).collect()
}

#[test]
fn after_kills_at_many_moments_only_the_missing_runs_are_solved_and_the_optima_are_the_same() {
    let experiment = "[[instances]]\ngenerate = { kind = \"uniform\", n = 40 }\np = { from = 1, to = 40 }";
    let lab = Lab::new(experiment);
    let mut seen = Vec::new();
    for round in 0..20 {
        let runner = lab.start(&["--jobs", "2"]);
        thread::sleep(Duration::from_micros(round * 1700));
        drop(runner);
        seen.extend(results(&lab).into_iter().enumerate().filter(|(_, result)| !result.is_empty()));
    }
    lab.run(&[]).exits(0);
    let last = results(&lab);
    assert!(seen.iter().all(|(at, result)| last[*at] == *result));
    assert_eq!(lab.column("objective"), Lab::finished(experiment).column("objective"));
}

#[test]
fn a_changed_option_reruns_just_its_runs_and_the_old_results_come_back_with_the_old_value() {
    let experiment = |limit| {
        format!("{}[[variants]]\nname = \"a\"\n[[variants]]\nname = \"b\"\nsolver.time_limit = {limit}", line("1"))
    };
    let lab = Lab::finished(&experiment(100));
    let first = results(&lab);
    lab.write("e.toml", format!("# A comment changes nothing.\n{}", experiment(200)));
    lab.run(&["--dry-run"]).exits(0).says("2 runs, 1 to solve");
    lab.run(&[]).exits(0).says("moved 1 earlier result").says("2 runs, 1 to solve");
    assert!(results(&lab)[0] == first[0] && results(&lab)[1] != first[1]);
    assert_eq!((lab.column("variant").len(), lab.list("out/runs").len(), lab.list("out/superseded").len()), (2, 2, 1));

    lab.write("e.toml", experiment(100));
    lab.run(&[]).exits(0).says("0 to solve");
    assert_eq!(results(&lab), first);
}

#[test]
fn a_changed_instance_reruns_just_its_runs_and_a_moved_one_none() {
    let lab = Lab::new(&format!("{}[[instances]]\npath = \"other.tsp\"\np = 1", line("1")));
    lab.write("other.tsp", LINE);
    lab.run(&[]).exits(0);
    lab.write("other.tsp", LINE.replace("11 0", "12 0"));
    lab.run(&[]).exits(0).says("1 to solve");
    assert_eq!(lab.column("objective"), ["20", "21"]);

    lab.write("instances/line.tsp", LINE);
    fs::remove_file(lab.path("line.tsp")).unwrap();
    lab.run(&[]).exits(0).says("0 to solve");
}

#[test]
fn failed_interrupted_and_damaged_runs_are_solved_again_but_one_that_met_its_limit_is_not() {
    let lab = Lab::finished(&line("[1, 2, 3, 4]"));
    for (at, status) in ["failed", "interrupted", "time_limit"].into_iter().enumerate() {
        lab.forge(at, json!({ "status": status }));
    }
    lab.write(lab.runs()[3].join("result.json"), "");
    lab.run(&[]).exits(0).says("3 to solve");
    assert_eq!(lab.column("status"), ["optimal", "optimal", "time_limit", "optimal"]);
    assert_eq!(lab.list("out/superseded").len(), 3);
}

#[test]
fn force_solves_everything_again_and_keeps_the_old_results_aside() {
    let lab = Lab::finished(&line("1"));
    let old = results(&lab);
    lab.run(&["--force"]).exits(0).says("moved 1 earlier result").says("1 to solve");
    assert_ne!(results(&lab), old);
    assert_eq!([lab.read(lab.list("out/superseded")[0].join("result.json"))], old[..]);
}

#[test]
fn a_folder_that_holds_something_else_is_refused() {
    let lab = Lab::finished(&line("1"));
    lab.write("e.toml", format!("name = \"another\"\n{}", line("1")));
    lab.run(&[]).exits(2).says("holds the experiment `e`");
    lab.write("mine/results.csv", "precious");
    lab.pmedian(&["run", "e.toml", "--output", "mine", "--force"]).exits(2).says("holds `results.csv`");
    assert_eq!(lab.read("mine/results.csv"), "precious");
}

#[test]
fn a_result_of_a_newer_version_is_left_alone() {
    let lab = Lab::finished(&line("1"));
    lab.forge(0, json!({ "format_version": 2 }));
    lab.run(&[]).exits(2).says("upgrade pmedian");
    lab.report(&[]).exits(2).says("has format version 2");
    assert!(lab.list("out/superseded").is_empty());
}

#[test]
fn of_many_launches_at_once_exactly_one_gets_the_folder() {
    let lab = Lab::new(ENDLESS);
    let mut launches: Vec<_> = (0..6).map(|_| lab.start(&["--force"])).collect();
    let codes = wait_for("all but one to end", || {
        let codes: Vec<_> = launches.iter_mut().filter_map(|launch| launch.0.try_wait().unwrap()?.code()).collect();
        (codes.len() >= 5).then_some(codes)
    });
    assert_eq!(codes, [2; 5]);
    lab.await_solution(0);
}

#[test]
fn a_launch_on_another_machine_holds_the_folder_until_its_heartbeat_stops() {
    let lab = Lab::finished(&line("1"));
    let owner = json!({ "host": "node7", "pid": 1, "space": "node7", "birth": 1 });
    lab.write("out/launches/2/runner.json", owner.to_string());
    lab.run(&[]).exits(2).says("in use by process 1 on node7");
    let file = File::options().write(true).open(lab.path("out/launches/2/runner.json")).unwrap();
    file.set_modified(SystemTime::now() - Duration::from_secs(600)).unwrap();
    lab.run(&[]).exits(0);
}
