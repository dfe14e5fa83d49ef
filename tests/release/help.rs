//! `--help`, `--version`, completions and manual pages.

use crate::support::{Lab, Ran, line, result};

fn commands(lab: &Lab) -> Vec<String> {
    let help = lab.pmedian(&["-h"]).exits(0).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect();
    assert!(names.iter().any(|name| name == "verify"), "{help}");
    names
}

#[test]
fn the_version_names_the_highs_that_results_record() {
    let lab = Lab::finished(&line("1"));
    let highs = result(&lab.runs()[0])["versions"]["highs"].as_str().unwrap().to_owned();
    assert_eq!(lab.pmedian(&["--version"]).stdout, format!("pmedian {} (HiGHS {highs})\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_command_has_examples_in_its_help_and_in_its_manual_page() {
    let lab = Lab::new("");
    lab.pmedian(&["man", "--output", "man"]).exits(0);
    let commands = commands(&lab);
    assert_eq!(lab.list("man").len(), commands.len() + 1);
    assert_eq!(lab.pmedian(&["man"]).exits(0).says("Exit codes").stdout, lab.read("man/pmedian.1"));
    for command in commands {
        lab.pmedian(&[&command, "--help"]).exits(0).says("Examples:\n  ");
        let page = lab.read(format!("man/pmedian-{command}.1"));
        assert!(page.contains(".nf\n") && page.contains("Examples:"), "{page}");
    }
}

#[test]
fn bash_completes_commands_flags_and_choices_and_nothing_hidden() {
    let lab = Lab::new("");
    lab.write("script", lab.pmedian(&["completions", "bash"]).exits(0).stdout);
    let complete = |words: &str| {
        let call = format!(
            "source ./script; COMP_WORDS=(pmedian {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _pmedian pmedian ${{COMP_WORDS[COMP_CWORD]}} ${{COMP_WORDS[COMP_CWORD-1]}}; echo ${{COMPREPLY[*]}}"
        );
        Ran::of(&mut lab.program("bash", &["-c", &call])).exits(0).stdout
    };
    assert_eq!(["w", "solve --sta", "solve --preset p"].map(complete), ["watch\n", "--start\n", "paper\n"]);
    for shell in ["zsh", "fish"] {
        lab.pmedian(&["completions", shell]).exits(0).says("require-optimal");
    }
}
