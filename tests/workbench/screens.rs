//! What each screen looks like. The histories are made up, so that the pictures never vary.

use insta::assert_snapshot;

use crate::desk::{Desk, QUICK};

const FIXING: &str = "description = \"What does fixing buy?\"\n[[instances]]\npath = \"spiral.tsp\"\np = 399\n\
                      [sweep]\n\"phase2.reduced_cost_fixing\" = [true, false]\n";
const BROKEN: &str = "[[instances]]\npath = \"spiral.tsp\"\np = [3,\n";

#[test]
fn experiments_show_their_state_their_plan_and_their_errors() {
    let desk = Desk::with(&[("fixing", FIXING), ("new", QUICK), ("typo", BROKEN)]);
    desk.stage("fixing", &[40, 90]);
    let mut pty = desk.open(&[]);
    assert_snapshot!("experiments", pty.sees("finished").settled());
    assert_snapshot!("experiments_broken", pty.press("G").sees("typo.toml:3").settled());
}

#[test]
fn a_finished_run_shows_its_whole_history_on_every_screen() {
    let desk = Desk::with(&[("fixing", FIXING)]);
    desk.stage("fixing", &[40, 90]);
    let mut pty = desk.open(&["watch", "output/fixing"]);
    assert_snapshot!("live", pty.sees("gap 0 %").settled());
    assert_snapshot!("live_looking_back", pty.press("gjjjj+").sees("5 of 40").sees("zoom ×2").settled());
    assert_snapshot!("map", pty.press("G-3").sees("400 sites").settled());
    assert_snapshot!("map_zoomed", pty.press("+++ll").sees("zoom ×2.8").settled());
    let tune = pty.press("4/time_limit\r\r60\r").sees("none → 60").settled();
    let options = pmedian::solver::Options::specs().len() + 1;
    assert_snapshot!("tune", tune.replace(&format!("1 of {options}"), "1 of NN"));
    assert_snapshot!("results", pty.press("5 j ").sees("×2.25").settled());
    assert_snapshot!("help", pty.press("?").sees("Everywhere").settled());
    assert_snapshot!("live_compared_120x40", pty.press("?\r").resize(120, 40).sees("Iterations").settled());
}

#[test]
fn an_instance_without_coordinates_gets_a_table_of_sites() {
    let desk = Desk::with(&[("graph", "[[instances]]\npath = \"path.txt\"\n")]);
    std::fs::write(desk.path("experiments/path.txt"), "3 2 1\n1 2 3\n2 3 4\n").unwrap();
    let mut pty = desk.open(&["--launch", "experiments/graph.toml"]);
    let screen = pty.sees("optimal").press("3").sees("no coordinates").sees("1 open").settled();
    let first = screen.lines().find(|line| line.contains("open")).unwrap();
    let cells: Vec<_> = first.trim_matches('│').split_whitespace().collect();
    assert_eq!((cells[0], &cells[cells.len() - 3..]), ("2", &["3", "3", "7"][..]), "{screen}");
}

#[test]
fn launching_a_finished_experiment_replays_it_and_solves_nothing() {
    let desk = Desk::with(&[("quick", QUICK)]);
    desk.stage("quick", &[40]);
    let mut pty = desk.open(&["--launch", "experiments/quick.toml"]);
    pty.sees("replay  optimal").sees("PHASE").press("p").sees("optimal  2.00 s").sees("gap 0 %");
    assert_eq!(crate::desk::recorded(&desk.runs("quick")[0], "iteration").len(), 40);
}

#[test]
fn each_method_shows_the_panels_and_columns_that_it_fills_and_no_others() {
    const SOLUTION: &[&str] = &["UB ", "Iterations"];
    const BOUND: &[&str] = &["Bounds", "Gap %", "LB ", "gap %", "Tree", "nodes", "Time", "log gap"];
    const SEARCH: &[&str] = &["by client", "Sites", "+cuts", "depth", "separation", "fixed to 0", "fractional"];
    let mip = [SOLUTION, BOUND, &["MIP solver"]].concat();
    let methods = [
        ("benders", [SOLUTION, BOUND, SEARCH, &["Cuts", "ascent  "]].concat()),
        ("zebra", [SOLUTION, BOUND, SEARCH, &["Rows"]].concat()),
        ("avella", [SOLUTION, BOUND, SEARCH, &["Rows", "ascent  "]].concat()),
        ("popstar", [SOLUTION, &["Best cost"]].concat()),
        ("f1", mip.clone()),
        ("f2", mip.clone()),
        ("f3", mip.clone()),
        ("f4", mip),
    ];
    let names: Vec<_> = methods.iter().map(|method| method.0).collect();
    assert_eq!(names, pmedian::solver::Method::NAMES);
    let instance = "[[instances]]\ngenerate = { kind = \"uniform\", n = 25, seed = 1 }\np = 4";
    let desk =
        Desk::with(&[("all", &format!("{instance}\n[solver]\npreset = \"paper\"\n[sweep]\nmethod = {names:?}"))]);
    desk.stage("all", &[]);
    let mut pty = desk.open(&["watch", "output/all"]);
    pty.resize(140, 40);
    for (method, expected) in &methods {
        let live = pty.sees(&format!("{method}/paper")).sees("peak memory").sees("Iterations").settled();
        let screens = live + &pty.press("3").sees("4 open").settled();
        for word in methods.iter().flat_map(|method| &method.1) {
            assert_eq!(screens.contains(word), expected.contains(word), "{word:?} under {method}:\n{screens}");
        }
        pty.press("2]");
    }
}
