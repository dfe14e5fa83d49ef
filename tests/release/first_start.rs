//! The binary alone, in a folder with nothing in it. `PMEDIAN_INSTALLED` names another binary to try.

use std::{env, fs};

use portable_pty::CommandBuilder;

use crate::pty::Pty;
use crate::support::{Lab, Ran};

fn program() -> String {
    env::var("PMEDIAN_INSTALLED").unwrap_or_else(|_| env!("CARGO_BIN_EXE_pmedian").to_owned())
}

fn workbench(lab: &Lab, folder: &str) -> Pty {
    let mut command = CommandBuilder::new(program());
    command.cwd(lab.path(folder));
    command.env_remove("PMEDIAN_INSTANCES");
    command.env("TERM", "xterm-256color");
    Pty::start(command, 100, 30)
}

#[test]
fn an_empty_folder_opens_with_the_quick_tour_ready_to_run() {
    let lab = Lab::new("");
    fs::create_dir(lab.path("empty")).unwrap();
    let mut pty = workbench(&lab, "empty");
    pty.sees("quick-tour").sees("cities-2000km").press("\r");
    let has_begun = |_: &mut Pty| {
        let runs = lab.list("empty/output/quick-tour/runs");
        runs.iter().any(|run| lab.read(run.join("events.jsonl")).contains("\"n\":3043"))
    };
    pty.until("the first solve", has_begun);
    Ran::of(&mut lab.program(&program(), &["stop", "empty/output/quick-tour"])).exits(0);
}

#[test]
fn a_folder_that_holds_other_things_is_left_alone_and_pointed_to_init() {
    let lab = Lab::new("");
    workbench(&lab, "").sees("pmedian init");
    Ran::of(&mut lab.program(&program(), &[])).exits(2).says("pmedian init");
    assert_eq!(lab.list("").len(), 2);
}

#[test]
fn init_writes_samples_that_are_ready_to_run_and_replaces_nothing() {
    let lab = Lab::new("");
    let pmedian = |arguments: &[&str]| Ran::of(&mut lab.program(&program(), arguments)).exits(0);
    pmedian(&["init", "study"]).says("wrote study/instances/cities.csv");
    pmedian(&["run", "study/experiments/quick-tour.toml", "--dry-run"]).says("cities-2000km");
    pmedian(&["run", "study/experiments/template.toml", "--dry-run"]).says("8 runs");
    assert!(lab.read("study/instances/cities.credit.txt").contains("GeoNames"));

    lab.write("study/experiments/template.toml", "mine");
    pmedian(&["init", "study"]).says("kept  study/experiments/template.toml");
    assert_eq!(lab.read("study/experiments/template.toml"), "mine");
}
