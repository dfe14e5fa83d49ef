//! The flags and the exit codes of `solve`.

use std::io::{BufRead, BufReader};

use pmedian::solver::Options;

use crate::support::*;

const LINE: &str = "id,x,y\na,0,0\nb,1,0\nc,10,0\nd,12,0\n";

fn folder() -> Folder {
    Folder::with(&[("line.csv", LINE), ("far.csv", "id,x,y\ns,0,0\nt,1,0\n")])
}

#[test]
fn the_result_goes_to_stdout_and_all_else_to_stderr() {
    let ran = folder().run("solve line.csv -p 2 --json");
    assert_eq!(ran.optimum(), 3.0);
    assert!(ran.stderr.starts_with("line.csv: 4 clients, 4 sites; points (id=id, x=x, y=y)"), "{ran:?}");
    assert_eq!(folder().run("solve line.csv -p 2 --quiet").stderr, "");
}

#[test]
fn standard_input_may_be_gzipped_and_a_recorded_run_keeps_it() {
    let folder = folder();
    assert_eq!(folder.pipe(&gzip(LINE), "solve - -p 2 --json").optimum(), 3.0);
    folder.pipe(b"nonsense", "solve - -p 2 --output run").ends_with(2, &[]);
    assert_eq!(folder.pipe(LINE.as_bytes(), "solve - -p 2 --json --output run").json()["instance"], "stdin");
    assert_eq!(folder.text("run/stdin.txt"), LINE);
}

#[test]
fn method_flags_reach_the_options_over_the_preset() {
    let flags = "--preset paper --set phase1.rounding=off --set gap=0.5 --gap 0 --time-limit 50 --threads 2 --seed 7 --method benders";
    let options = &folder().run(&format!("solve line.csv -p 2 --json {flags}")).json()["options"];
    let mut expected = Options::preset(pmedian::solver::Preset::Paper);
    for (key, value) in [("phase1.rounding", "off"), ("time_limit", "50"), ("threads", "2"), ("seed", "7")] {
        expected.set(key, &pmedian::solver::Value::parse(value)).unwrap();
    }
    expected.values().for_each(|(key, value)| assert_eq!(options[key], serde_json::json!(value), "{key}"));
}

#[test]
fn bad_usage_exits_with_2_and_says_what_is_allowed() {
    let cases = [
        ("-q", "pass `-p N`, from 1 to 4"),
        ("-p 0", "from 1 to 4"),
        ("-p 5", "from 1 to 4"),
        ("-p 2..99999999999999", "from 1 to 4"),
        ("-p -1", "a whole number"),
        ("-p 2 --set phase1.roundng=off", "the nearest is `phase1.rounding`"),
        ("-p 2 --gap 2", "from 0 to 1"),
        ("-p 2 --time-limit -1", "from 0 up"),
        ("-p 2 --max-distance nan", "from 0 up"),
        ("-p 2 --column height=y", "the roles are id, x"),
        ("-p 2 --encoding klingon", "no known encoding"),
        ("-p 1..2 --tui", "one solve"),
    ];
    let folder = folder();
    cases
        .into_iter()
        .for_each(|(flags, advice)| folder.run(&format!("solve line.csv {flags}")).ends_with(2, &[advice]));
}

#[test]
fn an_infeasible_case_names_its_clients_or_asks_for_more_sites() {
    let folder = folder();
    assert_eq!(folder.run("solve line.csv -p 2 --max-distance 2 --json").optimum(), 3.0);
    folder.run("solve line.csv -p 2 --max-distance 1.9").ends_with(3, &["more sites are needed", "within 1.9"]);
    let ran = folder.run("solve line.csv --sites far.csv -p 2 --max-distance 5 --json");
    ran.ends_with(3, &["2 clients cannot be served within 5", "\"c\", \"d\""]);
    assert!(ran.json()["status"] == "infeasible" && ran.json()["objective"].is_null());
}

#[test]
fn a_range_of_p_gives_cost_against_p() {
    let folder = folder();
    let ran =
        folder.run("solve line.csv -p 1..4 --max-distance 5 --curve curve.csv --assignments out.csv --output runs");
    ran.ends_with(0, &["with p = 1, not every client"]);
    let starts = |text: &str, by: char, cells| -> Vec<String> {
        text.lines()
            .skip(1)
            .map(|row| row.split(by).filter(|cell| !cell.is_empty()).take(cells).collect::<Vec<_>>().join(" "))
            .collect()
    };
    assert_eq!(starts(&ran.stdout, ' ', 3), ["1 infeasible -", "2 optimal 3", "3 optimal 1", "4 optimal 0"]);
    assert_eq!(starts(&folder.text("curve.csv"), ',', 3)[1..], ["2 optimal 3", "3 optimal 1", "4 optimal 0"]);
    assert!(
        folder.path("out-p2.csv").exists()
            && !folder.path("out-p1.csv").exists()
            && folder.path("runs/p4/result.json").exists()
    );
    assert_eq!(folder.run("solve line.csv -p 1,3 --json").json()[1]["objective"], 1);
}

#[test]
fn ctrl_c_reports_and_saves_the_best_solution() {
    let folder = folder();
    folder.run("generate rw -n 300 -o hard.csv").ends_with(0, &[]);
    let mut child =
        folder.command("solve hard.csv -p 10 --threads 1 --json --assignments out.csv --output run").spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().contains("lower bound")));
    assert!(
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let ran = Ran::from(child.wait_with_output().unwrap());

    assert_eq!((ran.code, ran.json()["status"].as_str()), (Some(130), Some("interrupted")));
    assert_eq!(ran.json()["open_sites"].as_array().map(Vec::len), Some(10));
    assert_eq!(folder.text("out.csv").lines().count(), 301);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&folder.text("run/result.json")).unwrap(), ran.json());
}

#[test]
fn without_a_terminal_the_workbench_gives_way_to_plain_lines() {
    let ran = folder().run("solve line.csv -p 2 --tui --json");
    assert_eq!(ran.optimum(), 3.0);
    assert_says(&ran.stderr, &["no terminal"]);
}

#[test]
fn a_dry_run_gives_one_checksum_however_the_file_is_written() {
    let folder =
        Folder::with(&[("a.csv", LINE), ("b.csv", &LINE.replace(',', " ; ")), ("c.csv", &LINE.replace("12", "13"))]);
    let [a, b, c] = ["a", "b", "c"]
        .map(|name| folder.run(&format!("solve {name}.csv --dry-run")).stdout.lines().last().unwrap().to_owned());
    assert!(a.starts_with("checksum: ") && a == b && a != c, "{a} {b} {c}");
}

#[test]
fn an_experiment_takes_the_same_input_flags() {
    let folder = folder();
    folder.write("w.csv", "town;cars;bikes\nd;1;4\nc;1;1\nb;1;1\na;1;1\n");
    let entry =
        "path = 'line.csv'\nsites = 'far.csv'\nweights = 'w.csv'\ncolumn = { weight = 'bikes' }\nopen = ['s']\np = [1]";
    let toml = format!("\u{feff}name = 'own'\r\n[[instances]]\r\n{entry}\r\n");
    folder.write("own.toml", toml.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.run("run own.toml --output out").ends_with(0, &[]);
    assert_says(&folder.text("out/results.csv"), &[",optimal,59,"]);
}
