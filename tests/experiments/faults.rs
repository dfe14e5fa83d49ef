//! Full disks, read-only folders, closed pipes, signals and torn files.

use std::fs;
use std::process::Stdio;

use crate::support::{Background, Lab, Ran, json, line, result, rows, signal, wait_for};

/// Runs a script in which `pmedian` is the binary.
fn shell(lab: &Lab, launcher: &[&str], script: &str) -> Ran {
    let script = format!("pmedian() {{ \"$0\" \"$@\"; }}\n{script}");
    let words = [launcher, &["sh", "-c", &script, env!("CARGO_BIN_EXE_pmedian")]].concat();
    Ran::of(&mut lab.program(words[0], &words[1..]))
}

/// Runs a script for which `disk` is a file system of its own, mounted with these options.
fn with_disk(lab: &Lab, options: &str, script: &str) -> Option<Ran> {
    fs::create_dir_all(lab.path("disk")).unwrap();
    let mount = format!("mount -t tmpfs -o {options} tmpfs disk");
    let probe = lab.program("unshare", &["-rm", "sh", "-c", &mount]).output();
    if !probe.is_ok_and(|output| output.status.success()) {
        eprintln!("skipped: `unshare -rm` cannot mount a file system here");
        return None;
    }
    Some(shell(lab, &["unshare", "-rm"], &format!("{mount}\n{script}")))
}

/// Starts a solve of hours into `run`, and waits for its first solution.
fn endless_solve(lab: &Lab) -> Background {
    lab.pmedian(&["generate", "rw", "-n", "300", "-o", "hard.csv"]).exits(0);
    let mut command = lab.command(&["solve", "hard.csv", "-p", "10", "--threads", "1", "--output", "run"]);
    let solve = Background(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    wait_for("a solution", || lab.read("run/events.jsonl").contains("\"event\":\"sites\"").then_some(()));
    solve
}

#[test]
fn a_disk_that_fills_during_a_run_costs_neither_the_solve_nor_its_result() {
    let lab = Lab::new(&format!("{}solver.threads = 1\n{}", crate::support::ENDLESS, line("1")));
    // The commands' file is written to before the disk fills, so that the last command fits.
    let script = r#"
        pmedian run e.toml --output disk/out & runner=$!
        until grep -qs '"event":"sites"' disk/out/runs/rw*/events.jsonl; do sleep 0.05; done
        run=$(echo disk/out/runs/rw*)
        echo >> $run/commands.jsonl
        cat /dev/zero > disk/filler 2> /dev/null
        echo '{"command":"set","key":"time_limit","value":0}' >> $run/commands.jsonl
        wait $runner; echo "first exit: $?"
        cp -R $run kept; rm disk/filler
        pmedian run e.toml --output disk/out && cp disk/out/results.csv ."#;
    let Some(ran) = with_disk(&lab, "size=4m", script) else { return };
    ran.exits(0).says("No space left on device").says("first exit: 1").says("2 runs, 1 to solve");
    let kept = result(&lab.path("kept"));
    assert_eq!((kept["status"].as_str(), kept["open_sites"].as_array().unwrap().len()), (Some("time_limit"), 10));
    assert!(kept["message"].as_str().unwrap().contains("its other files are incomplete"));
    assert!(lab.read("kept/events.jsonl").ends_with("}\n") && !lab.path("kept/assignments.csv").exists());
    assert_eq!(
        rows(&lab.read("results.csv")).iter().map(|row| &row["status"]).collect::<Vec<_>>(),
        ["time_limit", "optimal"]
    );
}

#[test]
fn an_experiment_resumes_wherever_the_disk_ran_out() {
    let lab = Lab::new(&line("[1, 2, 3]"));
    let script = "
        for size in $(seq 4 12 160); do
            mount -o remount,size=${size}k disk
            pmedian run e.toml --output disk/out > /dev/null 2> said || grep -q 'No space left' said || cat said
            mount -o remount,size=4m disk
            pmedian run e.toml --output disk/out > /dev/null 2> said || cat said
            cut -d, -f9 disk/out/results.csv | xargs
            rm -r disk/out
        done";
    let Some(ran) = with_disk(&lab, "size=4m", script) else { return };
    assert_eq!(ran.exits(0).stdout, "objective 20 2 1\n".repeat(14));
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_still_prints_the_answer() {
    let lab = Lab::new("");
    lab.pmedian(&["generate", "uniform", "-n", "300", "-o", "points.tsp"]).exits(0);
    lab.write("old.csv", "precious");
    let limited = |command: &str| shell(&lab, &[], &format!("ulimit -f 1; pmedian {command}")).exits(1);
    limited("generate rw -n 50 -o old.csv").says("cannot write old.csv");
    limited("solve points.tsp -p 290 --json --assignments old.csv").says("cannot write old.csv").says("\"optimal\"");
    assert_eq!((lab.read("old.csv").as_str(), lab.list("").len()), ("precious", 4));
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_any_work() {
    let lab = Lab::finished(&line("1"));
    let commands = [
        "run e.toml --output disk/out",
        "solve line.tsp -p 1 --output disk/run",
        "solve line.tsp -p 1..2 --output disk",
        "solve line.tsp -p 1 --curve disk/curve.csv",
        "generate rw -n 5 -o disk/rw.csv",
        "export line.tsp -p 1 -o disk/model.lp",
        "report out --plots disk/plots",
    ];
    let check = |ran: Ran| assert_eq!(ran.exits(2).says("cannot write").says("disk").stdout, "");
    commands.iter().filter_map(|command| with_disk(&lab, "ro", &format!("pmedian {command}"))).for_each(check);
    // A file in the way stops the superuser too.
    fs::remove_dir(lab.path("disk")).unwrap();
    lab.write("disk", "");
    commands.iter().for_each(|command| check(shell(&lab, &[], &format!("pmedian {command}"))));
}

#[test]
fn a_later_p_whose_folder_is_taken_and_an_export_over_its_input_are_refused_at_once() {
    let lab = Lab::new("");
    lab.pmedian(&["solve", "line.tsp", "-p", "3", "--output", "runs/p3"]).exits(0);
    lab.pmedian(&["solve", "line.tsp", "-p", "1..3", "--output", "runs"]).exits(2).says("already holds a run");
    assert_eq!(lab.list("runs").len(), 1);
    lab.pmedian(&["export", "line.tsp", "-p", "1", "--as", "lp", "-o", "line.tsp"])
        .exits(2)
        .says("would be overwritten");
}

#[test]
fn a_closed_pipe_fails_no_command_and_loses_no_file() {
    let lab = Lab::new("");
    let commands = [
        "solve line.tsp -p 2 --output run",
        "verify run",
        "watch run",
        "generate rw -n 200",
        "export line.tsp -p 2",
        "options",
        "completions bash",
        "man",
        "init",
        "--help",
    ];
    for command in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut process = lab.command(&command.split(' ').collect::<Vec<_>>());
        let child = process.stdout(writer.try_clone().unwrap()).stderr(writer).spawn();
        assert_eq!(Background(child.unwrap()).code(), Some(0), "{command}");
    }
    assert_eq!(result(&lab.path("run"))["objective"], 2);
}

#[test]
fn sigterm_saves_a_lone_solve_as_a_result_that_verifies() {
    let lab = Lab::new("");
    let mut solve = endless_solve(&lab);
    signal("TERM", solve.0.id());
    assert_eq!(solve.code(), Some(130));
    lab.pmedian(&["verify", "run"]).exits(0).says("reported as interrupted").says("opening 10 sites");
}

#[test]
fn a_killed_solve_with_a_torn_journal_is_shown_as_dead_and_can_be_continued() {
    let lab = Lab::new("");
    drop(endless_solve(&lab));
    lab.write("run/events.jsonl", lab.read("run/events.jsonl") + "{\"event\":\"sites\",\"op");
    lab.pmedian(&["watch", "run"]).exits(0).says("dead");
    lab.pmedian(&["verify", "run"]).exits(2).says("holds no result");
    lab.pmedian(&["solve", "hard.csv", "-p", "10", "--start", "run", "--time-limit", "0", "--output", "more"]).exits(0);
    assert_eq!(result(&lab.path("more"))["start_sites"].as_array().unwrap().len(), 10);
}

#[test]
fn no_name_leads_out_of_the_output_folder() {
    let lab = Lab::new("");
    let outside = lab.path("outside").display().to_string();
    let names = ["..", ".", "../../outside", &outside, "a/../../../outside", "..\\outside", &"é".repeat(300)];
    for (at, name) in names.map(|name| serde_json::Value::from(name).to_string()).iter().enumerate() {
        lab.write("e.toml", format!("name = {name}\n[[variants]]\nname = {name}\n{}name = {name}\n", line("1")));
        lab.pmedian(&["run", "e.toml", "--force"]).exits(0);
        assert_eq!(lab.list(""), ["e.toml", "line.tsp", "output"].map(|name| lab.path(name)), "{at}");
    }
    for output in lab.list("output") {
        let id = json(&output.join("plan.json"))["runs"][0]["id"].as_str().unwrap().to_owned();
        assert_eq!(lab.list(output.join("runs").to_str().unwrap()), [output.join("runs").join(id)]);
    }
}

#[test]
fn the_time_for_which_a_worker_is_suspended_is_not_counted() {
    let lab = Lab::new(&format!("{}solver = {{ threads = 1, time_limit = 3 }}", crate::support::ENDLESS));
    let mut runner = lab.start(&[]);
    let run = lab.await_solution(0);
    let worker = crate::support::worker_pid(&run);
    signal("STOP", worker);
    std::thread::sleep(std::time::Duration::from_secs(4));
    signal("CONT", worker);
    assert_eq!(runner.code(), Some(0));
    // If the suspension were counted, the time would exceed its length.
    let result = result(&run);
    assert!(result["status"] == "time_limit" && result["total_s"].as_f64().unwrap() < 4.0, "{result}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_solve_that_runs_out_of_address_space_keeps_its_solution() {
    let experiment = "[[instances]]\ngenerate = { kind = \"uniform\", n = 600 }\np = 5\n";
    let lab = Lab::new(&format!("{experiment}solver = {{ preset = \"paper\", method = \"f1\", memory_limit = 1e6 }}"));
    lab.pmedian(&["generate", "uniform", "-n", "600", "-o", "points.tsp"]).exits(0);
    let limited = |command: &str| shell(&lab, &[], &format!("ulimit -v 300000; pmedian {command}"));
    // Without a `memory_limit`, the model is refused from its estimate.
    limited("solve points.tsp -p 5 --method f1 --threads 1").exits(1).says("is free");
    limited("run e.toml --output out").exits(0);
    let result = result(&lab.runs()[0]);
    assert_eq!((result["status"].as_str(), result["open_sites"].as_array().unwrap().len()), (Some("memory_limit"), 5));
}

#[test]
#[cfg(target_os = "linux")]
fn a_solve_stops_when_other_processes_have_nearly_filled_its_control_group() {
    let lab = Lab::new("");
    lab.pmedian(&["generate", "uniform", "-n", "100000", "-o", "points.tsp"]).exits(0);
    // The files are those of both versions, for a group of 4 GiB in which 8 MiB are free.
    let script = "
        mkdir disk/memory
        echo 4294967296 | tee disk/memory.high > disk/memory/memory.limit_in_bytes
        echo 4286578688 | tee disk/memory.current > disk/memory/memory.usage_in_bytes
        mount --bind disk /sys/fs/cgroup
        pmedian solve points.tsp -p 1000 --time-limit 60 --json";
    let Some(ran) = with_disk(&lab, "size=1m", script) else { return };
    ran.says("\"status\": \"memory_limit\"");
}
