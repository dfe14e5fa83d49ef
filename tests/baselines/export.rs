//! `pmedian export`, with each file read back by HiGHS's own readers.

use std::ffi::CString;
use std::fs;
use std::path::Path;
use std::process::Output;

use assert_cmd::cargo::cargo_bin_cmd;
use highs_sys as sys;
use pmedian::instance::generate::{Generator, Kind};
use pmedian::solver::Preset;

use crate::support::{FORMULATIONS, generated, run};

fn pmedian(folder: &Path, arguments: &str) -> Output {
    cargo_bin_cmd!("pmedian").current_dir(folder).args(arguments.split(' ')).output().unwrap()
}

/// The optimum of the model in `file`, or of its LP relaxation; `None` if it is infeasible.
fn optimum(file: &Path, relaxed: bool) -> Option<f64> {
    let path = CString::new(file.to_str().unwrap()).unwrap();
    // SAFETY: the object lives from its creation to its destruction here, and every string ends in 0.
    unsafe {
        let highs = sys::Highs_create();
        sys::Highs_setBoolOptionValue(highs, c"output_flag".as_ptr(), 0);
        sys::Highs_setBoolOptionValue(highs, c"solve_relaxation".as_ptr(), relaxed.into());
        sys::Highs_setIntOptionValue(highs, c"threads".as_ptr(), 1);
        sys::Highs_setDoubleOptionValue(highs, c"mip_rel_gap".as_ptr(), 0.0);
        assert_eq!(sys::Highs_readModel(highs, path.as_ptr()), sys::STATUS_OK, "{}", file.display());
        sys::Highs_run(highs);
        let (status, value) = (sys::Highs_getModelStatus(highs), sys::Highs_getObjectiveValue(highs));
        sys::Highs_destroy(highs);
        assert!([sys::MODEL_STATUS_OPTIMAL, sys::MODEL_STATUS_INFEASIBLE].contains(&status));
        (status == sys::MODEL_STATUS_OPTIMAL).then_some(value)
    }
}

/// Exports each formulation in each format, and solves it.
fn optima(folder: &Path, arguments: &str, relaxed: bool) -> Vec<Option<f64>> {
    let files =
        FORMULATIONS.iter().flat_map(|method| ["mps", "lp"].map(|format| (method, format!("{method}.{format}"))));
    let solve = |(method, file)| {
        let output = pmedian(folder, &format!("export {arguments} --method {method} -o {file}"));
        assert!(output.status.success(), "{output:?}");
        optimum(&folder.join(file), relaxed)
    };
    files.map(solve).collect()
}

fn assert_all_equal(found: &[Option<f64>], expected: f64) {
    assert!(found.iter().all(|value| (value.unwrap() - expected).abs() <= 1e-7 * expected), "{found:?} for {expected}");
}

#[test]
fn the_four_lp_relaxations_equal_the_bound_of_phase_1_and_of_zebra_and_avella() {
    let folder = tempfile::tempdir().unwrap();
    for (kind, n, p) in [(Kind::Rw, 40, 4), (Kind::Rw, 30, 3), (Kind::Odm, 150, 9)] {
        let mut file = fs::File::create(folder.path().join("costs.csv")).unwrap();
        Generator::new(kind, n, 1).write(&mut file).unwrap();
        let relaxations = optima(folder.path(), &format!("costs.csv -p {p}"), true);
        for method in ["benders", "zebra", "avella"] {
            let blind = [("method", method), ("phase1.start", "random"), ("phase1.rounding", "off")];
            let outcome = run(&generated(kind, n), p, Preset::Paper, &blind);
            let bound = outcome.phase1.unwrap().lower_bound;
            assert_all_equal(&relaxations, bound);
            assert!(kind != Kind::Rw || bound < outcome.objective.unwrap() - 1.0, "the relaxation is not tight");
        }
    }
}

#[test]
fn weights_open_sites_and_a_greatest_distance_are_in_the_exported_model() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("line.csv"), "id,x,y,weight\na,0,0,3\nb,1.5,0,1\nc,10,0,0.5\nd,12,0,2\ne,20,0,0\n")
        .unwrap();
    // With d open: a alone is best; but e, of no weight, is out of reach within 7.
    assert_all_equal(&optima(folder.path(), "line.csv -p 2 --open d", false), 2.5);
    assert_all_equal(&optima(folder.path(), "line.csv -p 1 --open c", false), 42.5);
    assert_all_equal(&optima(folder.path(), "line.csv -p 3 --max-distance 7", false), 2.5);
    assert_eq!(optima(folder.path(), "line.csv -p 2 --open d --max-distance 7", false), [None; 8]);
}

#[test]
fn a_bad_request_says_what_to_change_and_leaves_the_output_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("kept.lp"), "kept").unwrap();
    assert!(pmedian(folder.path(), "generate uniform -n 100000 -o large.tsp").status.success());
    let cases = [
        ("export large.tsp -p 5 -o model.txt", 2, "does not end in .mps or .lp"),
        ("export large.tsp -o kept.lp", 2, "pass `-p N`"),
        ("export large.tsp -p 5 --method zebra -o kept.lp", 2, "f1, f2, f3, f4"),
        ("export large.tsp -p 5 --method f1 -o kept.lp", 1, "10.0 billion variables"),
        ("solve large.tsp -p 5 --method f1", 1, "10.0 billion variables"),
    ];
    for (arguments, code, words) in cases {
        let output = pmedian(folder.path(), arguments);
        assert_eq!(output.status.code(), Some(code), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(words), "{output:?}");
    }
    assert_eq!(fs::read_to_string(folder.path().join("kept.lp")).unwrap(), "kept");
}
