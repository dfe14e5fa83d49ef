//! What is certified of honest results, and what is said not to be.

use std::fs;
use std::path::Path;

use serde_json::Value as Json;

use crate::support::{LINE, Lab, line, result};

fn verdicts(lab: &Lab, folder: &str) -> Vec<Json> {
    let printed = lab.pmedian(&["verify", folder, "--json"]).exits(0).stdout;
    printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_checker_uses_neither_the_solvers_index_nor_its_way_of_costing() {
    let pattern = Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/pmedian-verify/src/**/*.rs");
    for file in glob::glob(pattern.to_str().unwrap()).unwrap() {
        let code = fs::read_to_string(file.unwrap()).unwrap();
        assert!(["KdTree", ".assign(", ".objective("].iter().all(|shared| !code.contains(shared)));
    }
}

#[test]
fn the_solvers_multipliers_come_close_to_its_bound_on_every_kind_of_instance() {
    let lab = Lab::new(
        "[[instances]]\ngenerate = { kind = \"uniform\", n = 150 }\np = [3, 20]\n\
         [[instances]]\ngenerate = { kind = \"uniform\", n = 120 }\ndistance = \"exact\"\nopen = [1, 2, 3]\np = 8\n\
         [[instances]]\ngenerate = { kind = \"clustered\", n = 100 }\nmax_distance = 2500\np = 20\n\
         [[instances]]\ngenerate = { kind = \"rw\", n = 30 }\np = 12\n\
         [[instances]]\ngenerate = { kind = \"odm\", n = 100 }\np = 10\n\
         [[instances]]\npath = \"towns.csv\"\np = 6",
    );
    let town = |at: u32| format!("t{at},{},{},{}\n", at * 37 % 140, at * 53 % 80, at * at % 97 * 1000);
    lab.write("towns.csv", format!("name,lon,lat,population\n{}", (0..90).map(town).collect::<String>()));
    lab.run(&[]).exits(0);
    let verdicts = verdicts(&lab, "out");
    assert_eq!(verdicts.len(), 7);
    for (verdict, run) in verdicts.iter().zip(lab.runs()) {
        let (bound, optimum) = (verdict["lower_bound"].as_f64().unwrap(), result(&run)["objective"].as_f64().unwrap());
        assert!(0.95 * optimum <= bound && bound <= optimum * (1.0 + 1e-12), "{verdict}");
    }
    assert!(verdicts.iter().any(|verdict| verdict["verdict"] == "optimal"));
}

#[test]
fn a_proved_optimum_is_said_to_be_so_and_its_multipliers_are_stored_but_not_printed() {
    let lab = Lab::new("");
    let printed = lab.pmedian(&["solve", "line.tsp", "-p", "2", "--output", "run", "--json"]).exits(0).stdout;
    assert!(!printed.contains("multipliers") && !lab.read("run/events.jsonl").contains("multipliers"));
    let expected = "line p=2: reported as optimal\n  \
        certified      the instance is the one that was solved\n  \
        certified      opening 2 sites serves every client, at a cost of 2\n  \
        certified      no solution costs less than 2\n  \
        certified      the solution is optimal\n";
    assert_eq!(lab.pmedian(&["verify", "run", "--require-optimal"]).exits(0).stdout, expected);
    assert_eq!(lab.pmedian(&["verify", "run/result.json"]).exits(0).stdout, expected);
}

#[test]
fn an_optimum_that_needed_branching_is_not_called_certified() {
    // Half of every site costs 0, while any two of them leave one client a cost of 9.
    let lab = Lab::new("");
    let rows = "c,a,b,d,e\nab,0,0,9,9\nad,0,9,0,9\nae,0,9,9,0\nbd,9,0,0,9\nbe,9,0,9,0\nde,9,9,0,0\n";
    lab.write("gap.csv", rows);
    lab.pmedian(&["solve", "gap.csv", "-p", "2", "--output", "run"]).exits(0);
    let ran = lab.pmedian(&["verify", "run"]).exits(0).says("at a cost of 9").says("not certified  optimality");
    assert!(!ran.stdout.contains("is optimal"));
    assert_eq!(verdicts(&lab, "run")[0]["verdict"], "feasible");
    lab.pmedian(&["verify", "run", "--require-optimal"]).exits(1);
}

#[test]
fn without_multipliers_only_the_solution_is_certified() {
    let lab = Lab::finished(&line("2"));
    fs::remove_file(lab.runs()[0].join("multipliers.json")).unwrap();
    lab.pmedian(&["verify", "out"]).exits(0).says("at a cost of 2").says("optimality: this run stored no multipliers");
}

#[test]
fn infeasibility_is_certified_only_where_a_client_has_no_site() {
    let lab = Lab::new("");
    lab.write("sites.csv", "id\n1\n");
    let solve = ["solve", "line.tsp", "-p", "1", "--max-distance", "2", "--output"];
    lab.pmedian(&[&solve[..], &["none", "--sites", "sites.csv"]].concat()).exits(3);
    lab.pmedian(&["verify", "none"]).exits(0).says("certified      there is no solution: no site may serve 2 clients");
    lab.pmedian(&[&solve[..], &["few"]].concat()).exits(3);
    lab.pmedian(&["verify", "few"]).exits(0).says("not certified  that p sites are too few");
}

#[test]
fn an_instance_that_has_moved_is_found_beside_the_result_and_one_that_is_gone_is_no_rejection() {
    let lab = Lab::new("");
    lab.pmedian(&["solve", "line.tsp", "-p", "2", "--output", "run"]).exits(0);
    fs::remove_file(lab.path("line.tsp")).unwrap();
    lab.pmedian(&["verify", "run"]).exits(2).says("line.tsp: no such file");
    lab.write("run/line.tsp", LINE);
    lab.pmedian(&["verify", "run"]).exits(0);
    fs::remove_file(lab.path("run/result.json")).unwrap();
    lab.pmedian(&["verify", "run"]).exits(2).says("holds no result");
}
