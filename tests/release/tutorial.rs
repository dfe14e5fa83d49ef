//! The commands of `docs/tutorial.md`, in order, in one empty folder.

use std::path::Path;
use std::{env, fs};

use crate::support::{Lab, Ran};

#[test]
fn each_command_works_and_prints_what_the_page_shows() {
    let lab = Lab::new("");
    fs::create_dir(lab.path("empty")).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_pmedian")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    let (mut printed, mut shown) = (String::new(), 0);
    for block in include_str!("../../docs/tutorial.md").split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", script) => {
                let mut shell = lab.program("sh", &["-ec", script]);
                printed = Ran::of(shell.current_dir(lab.path("empty")).env("PATH", &path)).exits(0).stdout;
            }
            ("text", expected) => {
                assert!(
                    expected.lines().all(|line| printed.contains(line)),
                    "the page shows\n{expected}not\n{printed}"
                );
                shown += 1;
            }
            (kind, _) => panic!("a block of `{kind}` would go untested"),
        }
    }
    assert!(shown > 0);
}
