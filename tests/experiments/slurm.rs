//! `run --slurm` on the one-node cluster of `scripts/with-slurm.sh`, whose arrays hold 4 tasks.

use std::os::unix::fs::PermissionsExt;
use std::{env, fs};

use crate::support::{AWKWARD, ENDLESS, Lab, Ran, json, line, result, wait_for, worker_pid};

/// A lab on the test cluster. These tests cancel jobs, so they refuse to run on any other.
fn lab(name: &str, experiment: &str) -> Lab {
    assert!(env::var_os("PMEDIAN_TEST_SLURM").is_some(), "run these tests with `make test-slurm`");
    Lab::named(name, experiment)
}

fn slurm(lab: &Lab, program: &str, arguments: &[&str]) -> String {
    Ran::of(&mut lab.program(program, arguments)).exits(0).stdout
}

fn await_empty_queue(lab: &Lab) {
    wait_for("the queue to empty", || slurm(lab, "squeue", &["--noheader"]).is_empty().then_some(()));
}

/// Submits the experiment, and returns the id of its first array.
fn submit(lab: &Lab) -> String {
    let printed = lab.run(&["--slurm"]).exits(0).stdout;
    printed.split_once(": ").unwrap().1.split_whitespace().next().unwrap().to_owned()
}

#[test]
#[ignore = "needs Slurm: run `make test-slurm`"]
fn a_plan_beyond_the_array_limit_is_split_and_no_name_runs_anything() {
    let name = serde_json::json!(AWKWARD[3]);
    let experiment =
        format!("name = {name}\nseeds = [1, 2, 3]\n{}name = {name}\n[slurm]\nruns_per_task = 2", line("[1, 2, 3]"));
    let lab = lab("50%j $(touch hacked) ", &experiment);
    lab.run(&["--slurm"]).exits(0).says("5 tasks in 2 job arrays");
    await_empty_queue(&lab);
    assert_eq!(lab.column("objective"), ["20", "20", "20", "2", "2", "2", "1", "1", "1"]);
    assert!(!lab.path("hacked").exists() && !lab.path("out/hacked").exists());
    lab.run(&["--slurm"]).exits(0).says("0 to solve");
}

#[test]
#[ignore = "needs Slurm: run `make test-slurm`"]
fn tasks_get_their_resources_and_a_cancelled_one_is_all_that_a_second_launch_submits() {
    let resources = "[slurm]\npartition = \"main\"\ntime = \"00:07:00\"\nmemory = \"300M\"\ncpus = 2\nmax_parallel = 1\n\
                     args = [\"--comment=two words\", \"--no-requeue\"]";
    let lab = lab("lab", &format!("{}{ENDLESS}{resources}", line("1")));
    let array = submit(&lab);
    let run = lab.await_solution(1);
    let shown = slurm(&lab, "squeue", &["--noheader", "--jobs", &format!("{array}_1"), "--format=%P %l %m %C %k"]);
    assert_eq!(shown, "main 7:00 300M 2 two words\n");
    assert!(slurm(&lab, "scontrol", &["show", "job", &format!("{array}_1")]).contains("Requeue=0"));
    assert_eq!(json(&run.join("run.json"))["options"]["threads"], 2);
    lab.report(&[]).exits(0).says("running");
    lab.run(&[]).exits(2).says("in use by the Slurm jobs");

    slurm(&lab, "scancel", &[&array]);
    await_empty_queue(&lab);
    assert_eq!(lab.column("status"), ["optimal", "interrupted"]);
    assert!(result(&run)["objective"].is_number());

    lab.run(&["--slurm"]).exits(0).says("1 task in 1 job array");
    lab.await_solution(1);
    lab.pmedian(&["stop", "out"]).exits(0).says("Stopped");
    await_empty_queue(&lab);
    assert_eq!(lab.column("status"), ["optimal", "interrupted"]);
}

#[test]
#[ignore = "needs Slurm: run `make test-slurm`"]
fn a_task_requeued_as_by_pre_emption_goes_on_where_it_was() {
    let lab = lab("lab", &format!("{}{ENDLESS}[slurm]\nruns_per_task = 2", line("1")));
    let task = format!("{}_0", submit(&lab));
    let run = lab.await_solution(1);
    let (first_worker, finished) = (worker_pid(&run), result(&lab.runs()[0]));
    slurm(&lab, "scontrol", &["requeue", &task]);
    // Slurm holds a requeued job back until its old credential expires, which is 5 s on this cluster.
    wait_for("a second attempt", || json(&run.join("worker.json"))["pid"].as_u64().filter(|&pid| pid != first_worker));
    assert_eq!(result(&lab.runs()[0]), finished);
    assert_eq!(result(&lab.list("out/superseded")[0])["status"], "interrupted");
    lab.pmedian(&["stop", "out"]).exits(0);
    await_empty_queue(&lab);
}

#[test]
#[ignore = "needs Slurm: run `make test-slurm`"]
fn a_submission_that_slurm_refuses_says_why_and_frees_the_folder() {
    let lab = lab("lab", &format!("{}[slurm]\npartition = \"nowhere\"", line("1")));
    lab.run(&["--slurm"]).exits(1).says("invalid partition");
    lab.run(&[]).exits(0);
}

#[test]
#[ignore = "needs Slurm: run `make test-slurm`"]
fn the_collector_runs_in_a_partition_whose_limit_is_two_minutes() {
    let lab = lab("lab", &format!("{}[slurm]\npartition = \"brief\"", line("1")));
    submit(&lab);
    await_empty_queue(&lab);
    assert_eq!(lab.column("status"), ["optimal"]);
}

#[test]
fn without_slurm_the_error_says_so() {
    let lab = Lab::new(&line("1"));
    Ran::of(lab.command(&["run", "e.toml", "--slurm"]).env("PATH", "")).exits(1).says("is Slurm installed");
}

/// Puts scripts in place of Slurm's commands, in the lab's `bin`.
fn mock(lab: &Lab, scripts: [(&str, &str); 3]) {
    for (name, script) in scripts.into_iter().chain([("scancel", "")]) {
        let (path, log) = (format!("bin/{name}"), lab.path("calls").display().to_string());
        lab.write(&path, format!("#!/bin/sh\necho {name} \"$@\" $SLURM_CLUSTERS$SBATCH_WAIT >> {log}\n{script}\n"));
        fs::set_permissions(lab.path(path), PermissionsExt::from_mode(0o755)).unwrap();
    }
}

fn submit_to_mock(lab: &Lab) -> Ran {
    Ran::of(lab.command(&["run", "e.toml", "--slurm"]).env("PATH", lab.path("bin")))
}

#[test]
fn a_sites_banners_are_taken_for_no_job_and_quiet_hides_no_id() {
    let resources = "[slurm]\nmax_parallel = 1\nargs = [\"--quiet\", \"--time=3\"]";
    let lab = Lab::new(&format!("{}{resources}", line("[1, 2, 3]")));
    let sbatch = "echo 'Welcome; 3 days left'; echo 7; echo Goodbye";
    mock(&lab, [("scontrol", "echo MaxArraySize = 2"), ("sbatch", sbatch), ("squeue", "echo 24 December: closed")]);
    submit_to_mock(&lab).exits(0).says("2 job arrays: 7");
    let calls = lab.read("calls");
    assert!(calls.contains("--dependency=afterany:7 ") && !calls.contains("--quiet"), "{calls}");
    let collector = calls.lines().find(|call| call.contains("collect")).unwrap();
    assert_eq!(collector.split(' ').rfind(|flag| flag.starts_with("--time=")), Some("--time=3"));
    submit_to_mock(&lab).exits(0);
}

#[test]
fn a_submission_without_an_id_is_cancelled() {
    let lab = Lab::new(&line("1"));
    mock(&lab, [("scontrol", "echo MaxArraySize = 2"), ("sbatch", "echo Welcome"), ("squeue", "")]);
    submit_to_mock(&lab).exits(1).says("no job id").says("Welcome");
    assert!(lab.read("calls").contains("scancel"));
}

#[test]
fn too_many_jobs_are_refused_with_the_key_that_makes_fewer() {
    let lab = Lab::new(&line("[1, 2, 3]"));
    mock(&lab, [("scontrol", "echo MaxArraySize = 9 MaxJobCount = 3"), ("sbatch", "echo 7"), ("squeue", "")]);
    submit_to_mock(&lab).exits(2).says("`runs_per_task` under [slurm] to 2 or more");
    assert!(!lab.read("calls").contains("sbatch"));
    let refusal = "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1";
    mock(&lab, [("scontrol", "echo MaxArraySize = 9 MaxJobCount = 4"), ("sbatch", refusal), ("squeue", "")]);
    submit_to_mock(&lab).exits(1).says("QOSMaxSubmitJobPerUserLimit").says("raise `runs_per_task`");
}

#[test]
fn every_command_asks_the_cluster_that_sbatch_uses_and_a_heading_is_no_job() {
    let lab = Lab::new(&line("1"));
    mock(&lab, [("scontrol", "echo MaxArraySize = 10"), ("sbatch", "echo '7;far'"), ("squeue", "echo CLUSTER: far")]);
    for _ in 0..2 {
        let mut command = lab.command(&["run", "e.toml", "--slurm"]);
        command.env("PATH", lab.path("bin")).env("SBATCH_CLUSTERS", "far").env("SBATCH_WAIT", "1");
        Ran::of(command.env_remove("SLURM_CLUSTERS")).exits(0).says("1 job array: 7\n");
    }
    let calls = lab.read("calls");
    assert!(calls.contains("squeue") && calls.lines().all(|call| call.ends_with(" far")), "{calls}");
}

#[test]
#[ignore = "needs Slurm: run `make test-slurm`"]
fn a_race_submits_its_batches_and_waits_for_them() {
    let lab =
        lab("lab", &format!("{}[tune]\nswap_search = [true, false]\n[slurm]\nruns_per_task = 12", line("[1, 2, 3]")));
    lab.pmedian(&["tune", "e.toml", "--output", "out", "--budget", "2", "--slurm"]).exits(0).says("tuned.toml");
    assert!(lab.column("variant").contains(&"c1".to_owned()) && lab.path("out/launches/1/job.sh").exists());
    await_empty_queue(&lab);
}
