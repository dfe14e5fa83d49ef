//! Output against the real programs that read it. `make ci-experiments` installs them.

use crate::shipped::{experiments, root};
use crate::support::{Lab, Ran, awkward, line};

/// Debian's Python, which has Debian's packages.
const PYTHON: &str = "/usr/bin/python3";

fn compile(lab: &Lab, document: &str) -> Ran {
    lab.write("paper.tex", document);
    Ran::of(&mut lab.program("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "paper.tex"])).exits(0)
}

#[test]
#[ignore = "needs pdflatex: run `make ci-experiments`"]
fn tables_with_awkward_names_compile_under_pdflatex_alone_or_inside_a_paper() {
    let lab = Lab::finished(&awkward());
    compile(&lab, &lab.report(&["--format", "latex", "--standalone"]).exits(0).stdout).says("Output written");
    lab.write("tables.tex", lab.report(&["--format", "latex"]).exits(0).stdout);
    compile(&lab, r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{tables}\end{document}");
}

#[test]
#[ignore = "needs pdflatex: run `make ci-experiments`"]
fn any_character_in_a_name_and_any_number_of_rows_compile() {
    let characters: Vec<char> = (' '..'\u{400}').chain(['–', '€', '😀']).filter(|c| !c.is_control()).collect();
    let named = |name: &[char]| format!("{}name = {}\n", line("1"), serde_json::json!(String::from_iter(name)));
    let variants: String = (0..60).map(|number| format!("[[variants]]\nname = \"v{number}\"\n")).collect();
    for experiment in [characters.chunks(10).map(named).collect(), line("1") + &variants] {
        let lab = Lab::finished(&experiment);
        compile(&lab, &lab.report(&["--format", "latex", "--standalone"]).exits(0).stdout).says("Output written");
    }
}

#[test]
#[ignore = "needs pandas: run `make ci-experiments`"]
fn every_csv_file_loads_in_pandas_with_numeric_columns_and_no_options() {
    let infeasible = format!("{}name = \"near\"\nmax_distance = 5\n", line("1"));
    let lab = Lab::finished(&format!("{}{infeasible}[sweep]\ntime_limit = [100, \"none\"]", awkward()));
    for table in ["runs", "compare", "summary"] {
        lab.write(format!("{table}.csv"), lab.report(&["--format", "csv", "--table", table]).exits(0).stdout);
    }
    let script = "import pandas, sys\n\
                  for path in sys.argv[1:]: print(*pandas.read_csv(path).select_dtypes(exclude='number').columns)";
    let mut python = lab.program(PYTHON, &["-c", script, "out/results.csv", "runs.csv", "compare.csv", "summary.csv"]);
    python.args(["iterations.csv", "assignments.csv"].map(|name| lab.runs()[0].join(name)));
    let texts = "instance variant method status problem certified\ninstance configuration status run certified\ninstance\nconfiguration\nphase\n\n";
    assert_eq!(Ran::of(&mut python).exits(0).stdout, texts);
}

#[test]
#[ignore = "needs Python's jsonschema: run `make ci-experiments`"]
fn the_schema_accepts_the_shipped_experiments_and_rejects_faults() {
    let script = "import json, jsonschema, sys, tomllib\n\
                  schema = json.load(open(sys.argv[1]))\n\
                  jsonschema.Draft7Validator.check_schema(schema)\n\
                  for path in sys.argv[2:]: print(jsonschema.Draft7Validator(schema).is_valid(tomllib.load(open(path, 'rb'))))";
    let lab =
        Lab::new(&format!("{}[sweep]\n\"phase1.rounding\" = [\"off\"]\nseed = {{ from = 1, to = 2 }}", line("1")));
    let faults = ["distnce = 1", "distance = \"flor\"", "[solver]\ngap = 2", "[solver.phase1]\nrounding = true"];
    faults.iter().enumerate().for_each(|(at, fault)| lab.write(format!("faults/{at}.toml"), line("1") + fault));
    let mut python = lab.program(PYTHON, &["-c", script]);
    python
        .arg(root().join("experiments/experiment.schema.json"))
        .arg("e.toml")
        .args(experiments())
        .args(lab.list("faults"));
    let verdicts = "True\n".repeat(1 + experiments().len()) + &"False\n".repeat(faults.len());
    assert_eq!(Ran::of(&mut python).exits(0).stdout, verdicts);
}
