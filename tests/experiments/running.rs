//! Running: the files, limits, crashes, signals and the background.

use std::fs::OpenOptions;
use std::io::Write;
use std::path::Path;
use std::process::Stdio;

use pmedian::solver::{Event, Options};
use serde_json::json;

use crate::support::{Background, ENDLESS, Lab, is_alive, line, result, rows, signal, wait_for, worker_pid};

fn order(run: &Path, command: serde_json::Value) {
    let mut commands = OpenOptions::new().append(true).open(run.join("commands.jsonl")).unwrap();
    commands.write_all(format!("{command}\n").as_bytes()).unwrap();
}

#[test]
fn an_experiment_writes_the_promised_files() {
    let experiment = format!("name = \"tour\"\n{}[sweep]\n\"phase1.rounding\" = [\"off\", \"once\"]", line("[1, 2]"));
    let lab = Lab::new(&experiment);
    lab.pmedian(&["run", "e.toml"]).exits(0).says("4 runs: 4 optimal");
    assert_eq!(lab.read("output/tour/experiment.toml"), experiment);
    let results = lab.read("output/tour/results.csv");
    let header = "instance,n,m,p,variant,method,seed,status,objective,lower_bound,gap,lb1,ub1,phase1_s,iterations,\
                  nodes,solve_s,total_s,peak_mib,phase1.rounding,problem,covered_weight,opening_cost,service_cost,\
                  certified";
    assert_eq!(results.lines().next(), Some(header));
    let cells: Vec<_> =
        rows(&results).iter().map(|row| format!("{} {}", row["objective"], row["phase1.rounding"])).collect();
    assert_eq!(cells, ["20 off", "20 once", "2 off", "2 once"]);

    let run = &lab.list("output/tour/runs")[0];
    let assignments = rows(&lab.read(run.join("assignments.csv")));
    assert_eq!(assignments.iter().map(|row| row["distance"].parse::<u32>().unwrap()).sum::<u32>(), 20);
    assert!(lab.read(run.join("assignments.csv")).starts_with("client,site,distance,weight\n1,"));
}

#[test]
fn a_result_records_all_that_is_needed_to_repeat_it() {
    let lab = Lab::finished(&format!("seeds = 7\n{}", line("1")));
    let result = result(&lab.runs()[0]);
    assert_eq!((&result["format_version"], &result["objective"], &result["seed"]), (&json!(1), &json!(20), &json!(7)));
    assert_eq!(result["options"].as_object().unwrap().len(), Options::specs().len());
    assert_eq!(result["versions"]["pmedian"], env!("CARGO_PKG_VERSION"));
    assert!(result["input"]["path"].as_str().unwrap().ends_with("/line.tsp"));
    for text in [&result["fingerprint"], &result["host"]["name"], &result["versions"]["highs"]] {
        assert!(!text.as_str().unwrap().is_empty());
    }
}

#[test]
fn every_iteration_is_in_the_journal_and_in_its_csv_file() {
    let lab = Lab::finished(
        "[[instances]]\ngenerate = { kind = \"rw\", n = 25 }\np = 4\n[sweep]\npreset = [\"fast\", \"paper\"]",
    );
    for run in lab.runs() {
        let events: Vec<Event> =
            lab.read(run.join("events.jsonl")).lines().map(|it| serde_json::from_str(it).unwrap()).collect();
        assert!(matches!(events[..], [Event::Started { .. }, .., Event::Finished(_)]));
        let count = events.iter().filter(|event| matches!(event, Event::Iteration(_))).count();
        let csv = lab.read(run.join("iterations.csv"));
        let header = "phase,iteration,seconds,lower_bound,upper_bound,cuts_added,cuts_total,k_min,k_mean,k_max,\
                      fixed_zero,fixed_one,nodes\n";
        assert!(csv.starts_with(header) && count > 0);
        assert_eq!((rows(&csv).len(), &result(&run)["iterations"]), (count, &json!(count)));
    }
}

#[test]
fn the_same_seed_gives_the_same_sites_and_iterations() {
    let experiment = "seeds = [1, 2]\n[[instances]]\ngenerate = { kind = \"rw\", n = 30 }\np = 4\n\
                      [[instances]]\ngenerate = { kind = \"uniform\", n = 200 }\np = [5, 40]\n\
                      [solver]\nthreads = 1\n[sweep]\npreset = [\"fast\", \"paper\"]";
    let trace = |lab: Lab| -> Vec<_> {
        let of_run = |run: std::path::PathBuf| {
            let mut iterations = rows(&lab.read(run.join("iterations.csv")));
            iterations.iter_mut().for_each(|row| drop(row.remove("seconds")));
            (result(&run)["open_sites"].clone(), iterations)
        };
        lab.runs().into_iter().map(of_run).collect()
    };
    assert_eq!(trace(Lab::finished(experiment)), trace(Lab::finished(experiment)));
}

#[test]
fn jobs_share_the_cores_and_never_exceed_them() {
    let cores = std::thread::available_parallelism().unwrap().get();
    let lab = Lab::new(&format!("{}[sweep]\nthreads = [0, 1024]", line("1")));
    lab.run(&["--jobs", "5000"]).exits(0).says(&format!("runs {cores} at once"));
    let threads: Vec<_> = lab.runs().iter().map(|run| result(run)["options"]["threads"].clone()).collect();
    assert_eq!(threads, [1, cores]);
    lab.run(&["--jobs", "1"]).exits(0).says("0 to solve");
}

#[test]
fn a_run_that_meets_its_limit_is_a_row_and_the_rest_go_on() {
    let memory = format!("{ENDLESS}name = \"big\"\nsolver.memory_limit = 1\n");
    let lab = Lab::finished(&format!("{ENDLESS}solver.time_limit = 0.2\n{memory}{}", line("1")));
    assert_eq!(lab.column("status"), ["time_limit", "memory_limit", "optimal"]);
}

#[test]
fn a_run_that_outgrows_its_memory_while_reading_is_cut_short() {
    let lab = Lab::finished("[[instances]]\ngenerate = { kind = \"rw\", n = 4500 }\np = 10\nsolver.memory_limit = 1");
    assert_eq!(lab.column("status"), ["memory_limit"]);
}

#[test]
fn a_crash_is_a_failed_row_and_the_rest_go_on() {
    let lab = Lab::new(&format!("{ENDLESS}{}", line("1")));
    let mut runner = lab.start(&[]);
    let run = lab.await_solution(0);
    signal("KILL", worker_pid(&run));
    assert_eq!(runner.code(), Some(1));
    assert_eq!(lab.column("status"), ["failed", "optimal"]);
    assert_eq!(lab.column("objective"), ["", "20"]);
    assert!(result(&run)["message"].as_str().unwrap().contains("SIGKILL"));
}

#[test]
fn an_instance_that_changes_under_a_running_experiment_is_never_solved_as_the_old_one() {
    let lab = Lab::new(&format!("{ENDLESS}{}", line("1")));
    let mut runner = lab.start(&[]);
    let run = lab.await_solution(0);
    lab.write("line.tsp", lab.read("line.tsp").replace("11 0", "12 0"));
    order(&run, json!({ "command": "stop" }));
    assert_eq!(runner.code(), Some(1));
    assert_eq!(lab.column("status"), ["interrupted", "failed"]);
    assert!(result(&lab.runs()[1])["message"].as_str().unwrap().contains("has changed"));
}

#[test]
fn an_interrupt_saves_the_best_solution_and_starts_nothing_more() {
    for name in ["INT", "TERM"] {
        let lab = Lab::new(&format!("{ENDLESS}{}", line("1")));
        let mut runner = lab.start(&[]);
        let run = lab.await_solution(0);
        signal(name, runner.0.id());
        assert_eq!(runner.code(), Some(130));
        assert_eq!(lab.column("status"), ["interrupted"]);
        assert_eq!(result(&run)["open_sites"].as_array().unwrap().len(), 10);
    }
}

#[test]
fn a_killed_runner_takes_its_workers_with_it() {
    let lab = Lab::new(ENDLESS);
    let runner = lab.start(&[]);
    let worker = worker_pid(&lab.await_solution(0));
    assert!(is_alive(worker));
    drop(runner);
    wait_for("the worker to die", || (!is_alive(worker)).then_some(()));
    assert_eq!(rows(&lab.report(&["--format", "csv"]).exits(0).stdout)[0]["status"], "dead");
}

#[test]
fn a_detached_experiment_goes_on_alone_until_it_is_stopped() {
    let lab = Lab::new(&format!("{}{ENDLESS}", line("1")));
    lab.run(&["--detach"]).exits(0).says("pmedian watch out");
    let worker = worker_pid(&lab.await_solution(1));
    assert_eq!(lab.column("objective"), ["20"]);
    lab.run(&[]).exits(2).says("is in use by process");
    lab.pmedian(&["stop", "out"]).exits(0).says("Stopped");
    assert_eq!(lab.column("status"), ["optimal", "interrupted"]);
    assert!(!is_alive(worker));
    lab.pmedian(&["stop", "out"]).exits(0).says("Nothing is running");
}

#[test]
fn commands_reach_a_solve_through_its_folder_and_changes_are_recorded() {
    let lab = Lab::new(ENDLESS);
    let mut runner = lab.start(&[]);
    let run = lab.await_solution(0);
    order(&run, json!({ "command": "pause" }));
    wait_for("the pause", || lab.read(run.join("events.jsonl")).contains("\"paused\"").then_some(()));
    order(&run, json!({ "command": "nonsense" }));
    order(&run, json!({ "command": "set", "key": "time_limit", "value": 0 }));
    order(&run, json!({ "command": "resume" }));
    assert_eq!(runner.code(), Some(0));
    assert_eq!(lab.column("status"), ["time_limit"]);
    lab.report(&[]).exits(0).says("changed in mid-solve: time_limit=0");
}

#[test]
fn a_closed_pipe_stops_no_experiment() {
    let lab = Lab::new(&line("[1, 2]"));
    for arguments in [&["run", "e.toml", "--output", "out"][..], &["report", "out"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let child = lab.command(arguments).stdout(writer.try_clone().unwrap()).stderr(Stdio::from(writer)).spawn();
        assert_eq!(Background(child.unwrap()).code(), Some(0));
    }
    assert_eq!(lab.column("objective"), ["20", "2"]);
}
