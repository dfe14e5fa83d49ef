//! The commands that the README and the reference pages show, on small stand-ins for their files.

use std::env;
use std::path::Path;

use rust_xlsxwriter::Workbook;

use crate::support::{Lab, Ran, line};

/// In an order in which each finds what it needs. `tutorial` and `experiments::slurm` test the other pages.
const PAGES: [&str; 8] = [
    include_str!("../../README.md"),
    include_str!("../../docs/install.md"),
    include_str!("../../docs/solve.md"),
    include_str!("../../docs/roads-and-vectors.md"),
    include_str!("../../docs/baselines.md"),
    include_str!("../../docs/verify.md"),
    EXPERIMENTS,
    include_str!("../../docs/reports.md"),
];
const EXPERIMENTS: &str = include_str!("../../docs/experiments.md");

fn blocks<'a>(page: &'a str, kind: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(kind)?.strip_prefix('\n'))
}

fn furnished() -> Lab {
    let lab = Lab::new("");
    // There are enough points for any p that is shown, and so few places that every solve is quick.
    let nodes: String = (1..=510).map(|node| format!("{node} {} 0\n", node % 8)).collect();
    for name in ["rl1304.tsp", "big.tsp"] {
        lab.write(name, format!("DIMENSION: 510\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{nodes}"));
    }
    lab.write("pmed26.txt", "3 2 1\n1 2 5\n2 3 1\n");
    lab.write("instances/cities.csv", (0..24).fold("lat,lon\n".to_owned(), |text, at| format!("{text}{at},5\n")));
    for name in ["ferries.csv", "parcels.csv", "town/homes.csv", "town/schools.csv", "town/streets.geojson"] {
        let shipped = Path::new(env!("CARGO_MANIFEST_DIR")).join("instances").join(name);
        lab.write(format!("instances/{name}"), std::fs::read(shipped).unwrap());
    }
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().write_row(0, 0, ["x", "y"]).unwrap();
    (1..24).for_each(|row| _ = sheet.write_row(row, 0, [row * row, 0]).unwrap());
    lab.write("places.xlsx", book.save_to_buffer().unwrap());

    lab.write("fixing.toml", blocks(EXPERIMENTS, "toml").next().unwrap().replace("n = 100,", "n = 32,"));
    for name in ["quick-tour", "versus-zebra", "before", "after"] {
        lab.write(format!("experiments/{name}.toml"), line("2").replace("line.tsp", "../line.tsp"));
    }
    for name in ["before", "after"] {
        lab.pmedian(&["run", &format!("experiments/{name}.toml")]).exits(0);
    }
    lab.write(".local/share/bash-completion/completions/other", "");
    lab
}

#[test]
fn each_command_of_the_manual_succeeds() {
    let lab = furnished();
    let binaries = Path::new(env!("CARGO_BIN_EXE_pmedian")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    for page in PAGES {
        let lines = blocks(page, "sh").flat_map(str::lines).map(|line| line.trim_start_matches("target/release/"));
        let commands: Vec<_> = lines.filter(|line| line.starts_with("pmedian ")).collect();
        assert!(!commands.is_empty(), "{page}");
        for command in commands {
            let ran = Ran::of(lab.program("sh", &["-c", command]).env("PATH", &path).env("HOME", lab.path("")));
            assert_eq!(ran.code, Some(0), "{command}\n{}", ran.stderr);
        }
    }
    assert_eq!(lab.read("output/fixing/results.csv").lines().count(), 1 + 90);
}
