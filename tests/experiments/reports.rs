//! Tables and plots, on results whose times and statuses are overwritten.

use serde_json::json;

use crate::support::{AWKWARD, Lab, awkward, line, rows};

const TWO_VARIANTS: &str = "[solver]\ntime_limit = 63\n[[variants]]\nname = \"a\"\n[[variants]]\nname = \"b\"\n";

/// `a` takes 1, 7 and 3 s. `b` takes 3 s, times out, and crashes at once.
fn contest() -> Lab {
    let lab = Lab::finished(&format!("{}{TWO_VARIANTS}", line("[1, 2, 3]")));
    for (at, seconds) in [1.0, 3.0, 7.0, 63.2, 3.0, 0.01].into_iter().enumerate() {
        let phase1 = json!({ "lower_bound": 0.5, "upper_bound": 30, "seconds": 0.25 });
        lab.forge(at, json!({ "total_s": seconds, "iterations": 5, "nodes": 2, "phase1": phase1 }));
    }
    lab.forge(3, json!({ "status": "time_limit", "lower_bound": 1, "gap": 0.5 }));
    lab.forge(5, json!({ "status": "failed", "objective": null, "lower_bound": null, "gap": null, "phase1": null }));
    lab
}

#[test]
fn the_tables_read_as_they_should_in_each_format() {
    let lab = contest();
    for format in ["text", "markdown", "latex"] {
        insta::assert_snapshot!(format, lab.report(&["--format", format]).exits(0).stdout);
    }
}

#[test]
fn unsolved_runs_count_as_their_time_limit_in_the_shifted_geometric_mean() {
    let summary = rows(&contest().report(&["--format", "csv", "--table", "summary"]).exits(0).stdout);
    let number = |row: usize, column: &str| summary[row][column].parse::<f64>().unwrap();
    assert!((number(0, "mean_s") - 3.0).abs() < 1e-9);
    assert!((number(1, "mean_s") - ((4.0f64 * 64.0 * 64.0).cbrt() - 1.0)).abs() < 1e-9);
    assert!((number(1, "mean_solved_by_all_s") - 3.0).abs() < 1e-9);
    assert_eq!(
        ["solved", "time_limit", "other_unsolved", "wins"].map(|column| number(1, column)),
        [1.0, 1.0, 1.0, 0.0]
    );
}

#[test]
fn giving_up_early_is_never_the_best() {
    let lab = Lab::finished(&format!("{}{TWO_VARIANTS}solver.time_limit = 50", line("1")));
    lab.forge(0, json!({ "total_s": 60.0 }));
    lab.forge(1, json!({ "total_s": 50.0, "status": "time_limit" }));
    lab.report(&["--format", "markdown", "--table", "compare"])
        .exits(0)
        .says("| **60.0** | TL")
        .says("**60.0** | ≥ 50.0 |");
}

#[test]
fn the_spread_over_seeds_is_shown_and_a_time_out_among_them_is_marked() {
    let lab = Lab::finished(&format!("seeds = [1, 2, 3]\n{}{TWO_VARIANTS}", line("1")));
    (0..6).for_each(|at| lab.forge(at, json!({ "total_s": at + 1 })));
    lab.forge(5, json!({ "status": "time_limit" }));
    lab.report(&["--table", "compare"]).exits(0).says("2.00 ± 1.00*").says("TL 2/3 ≥ 24.0");
    let summary = rows(&lab.report(&["--format", "csv", "--table", "summary", "--shift", "0"]).exits(0).stdout);
    assert_eq!(["best_seed_s", "worst_seed_s"].map(|key| summary[0][key].parse::<f64>().unwrap().round()), [1.0, 3.0]);
}

#[test]
fn unfinished_runs_are_counted_and_kept_out_of_everyones_mean() {
    let lab = contest();
    std::fs::remove_dir_all(&lab.runs()[5]).unwrap();
    lab.report(&[]).exits(0).says("pending").says("over the 2 problems").says("Runs that have not ended: 1 of 6");
}

#[test]
fn several_folders_share_a_label_only_where_it_means_one_thing() {
    let lab = Lab::finished(&line("1"));
    let labels = |other: &str| -> Vec<String> {
        lab.write(format!("{other}.toml"), line(if other == "more" { "2" } else { "1" }));
        lab.pmedian(&["run", &format!("{other}.toml"), "--output", other]).exits(0);
        let csv = lab.report(&[other, "--format", "csv"]).exits(0).stdout;
        rows(&csv).iter().map(|row| row["configuration"].clone()).collect()
    };
    assert_eq!(labels("more"), ["default", "default"]);
    assert_eq!(labels("again"), ["e", "again"]);
}

#[test]
fn a_single_runs_folder_makes_a_report_and_any_other_folder_an_error() {
    let lab = Lab::finished(&line("[1, 2]"));
    let csv = lab.pmedian(&["report", lab.runs()[1].to_str().unwrap(), "--format", "csv"]).exits(0).stdout;
    assert_eq!(rows(&csv).iter().map(|row| row["objective"].as_str()).collect::<Vec<_>>(), ["2"]);
    lab.pmedian(&["report", "."]).exits(2).says("holds no experiment");
    lab.pmedian(&["report", "e.toml"]).exits(2).says("holds no experiment");
    lab.pmedian(&["report", "gone"]).exits(2).says("does not exist");
}

#[test]
fn every_kind_of_plot_is_drawn_even_from_a_torn_journal() {
    let lab = contest();
    let journal = lab.runs()[0].join("events.jsonl");
    lab.write(&journal, lab.read(&journal) + "\0\0\n{\"event\":\"iteration\",\"pha");
    lab.report(&["--plots", "plots"]).exits(0).says("Wrote 9 plots");
    for name in ["convergence-line-p1", "performance-profile", "solved-over-time", "cost-line", "map-line-p2"] {
        let svg = lab.read(format!("plots/{name}.svg"));
        let has_lines =
            roxmltree::Document::parse(&svg).unwrap().descendants().any(|node| node.has_tag_name("polyline"));
        assert!(has_lines && !svg.contains("NaN"), "{name}");
    }
}

#[test]
fn awkward_names_stay_text_in_svg_csv_markdown_and_file_names() {
    let lab = Lab::finished(&awkward());
    let markdown = lab.report(&["--format", "markdown", "--plots", "plots"]).exits(0).stdout;
    assert!(
        markdown.contains("| a\\_b &amp; 50% |") && markdown.contains("\\[x\\]\\|\\*y\\*") && !markdown.contains("<b>")
    );

    let plots = lab.list("plots");
    assert_eq!(plots.len(), 2 + 5 * AWKWARD.len());
    plots.iter().for_each(|plot| assert!(roxmltree::Document::parse(&lab.read(plot)).is_ok(), "{plot:?}"));
    let svg = lab.read("plots/performance-profile.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<&str> = document.descendants().filter_map(|node| node.text()).map(str::trim).collect();
    assert!(AWKWARD.iter().all(|name| texts.contains(name)), "{texts:?}");

    assert!(lab.column("variant").contains(&"'=1+1".to_owned()));
    let tables = ["runs", "compare", "summary"].map(|table| lab.report(&["--format", "csv", "--table", table]).stdout);
    for csv in tables.into_iter().chain([lab.read("out/results.csv")]) {
        assert!(rows(&csv).iter().flatten().all(|(name, cell)| !name.starts_with('=') && !cell.starts_with('=')));
    }
    assert_eq!(lab.list("out/runs").len(), 2 * AWKWARD.len().pow(2));
}
