//! `--format vectors` and `--metric`.

use crate::binary_files::{npy, parquet_of_points};
use crate::data::public;
use crate::support::*;

const VECTORS: &str = "format = 'vectors'";

#[track_caller]
fn costs(bytes: impl AsRef<[u8]>, flags: &str) -> String {
    table(&read_with(bytes, &format!("{VECTORS}\n{flags}")).unwrap().instance)
}

#[test]
fn each_metric_gives_its_cost() {
    for (metric, cost) in [("euclidean", 5.0), ("sqeuclidean", 25.0), ("manhattan", 7.0), ("cosine", 0.434)] {
        let expected = format!("1 2 | 1: 0 {cost} | 2: {cost} 0");
        assert_eq!(costs("3,0,4\n0,4,4\n", &format!("metric = '{metric}'")), expected);
    }
    assert_says(
        &read_with("1,2\n0,0\n", &format!("{VECTORS}\nmetric = 'cosine'")).unwrap_err(),
        &["client 2", "all zeros"],
    );
}

#[test]
fn ids_text_and_row_numbers_are_no_features_and_a_column_called_weight_is_one() {
    let expected = "a b | a: 0 5 | b: 5 0";
    for text in [
        "name,area,weight\na,1,2\nb,4,6\n",
        ",sample_id,area,weight,species\n0,a,1,2,oak\n1,b,4,6,ash\n",
        "a;1,5;2\rb;4,5;6\r",
        r#"[{"id":"a","x":1,"y":2},{"id":"b","x":4,"y":6}]"#,
    ] {
        assert_eq!(costs(text, ""), expected, "{text}");
    }
    assert_eq!(costs("id,u,v,n\n7,1,2,9\n5,4,6,8\n", "column.weight = 'n'"), "7 5 | 7*9: 0 5 | 5*8: 5 0");
    assert_eq!(costs("1,50,2\n4,70,6\n", "ignore = [2]"), "1 2 | 1: 0 5 | 2: 5 0");
}

#[test]
fn arrays_and_parquet_hold_vectors() {
    let data: Vec<u8> = [1.0f64, 9.0, 2.0, 4.0, f64::NAN, 6.0].into_iter().flat_map(f64::to_le_bytes).collect();
    let array = npy("<f8", false, "(2, 3)", &data);
    assert_eq!(costs(&array, "ignore = [2]"), "1 2 | 1: 0 5 | 2: 5 0");
    assert_eq!(costs(&array, "drop_lost = true"), "1 | 1: 0");
    assert_says(&read_with(&array, VECTORS).unwrap_err(), &["row 2, column 2", "`--drop-lost`", "`--ignore 2`"]);
    assert_says(&read_with(parquet_of_points(None), VECTORS).unwrap().summary, &["vectors in Parquet", "features"]);
}

#[test]
fn each_doubt_about_vectors_is_settled_by_each_of_its_flags() {
    let classes: String = (0..10).map(|at| format!("{}.5,{}\n", at % 2 * 3, at % 2 * 4)).collect();
    let cases: [(&str, i32, Readings); 6] = [
        ("a,b\n0,5 kg\n3,7.5 kg\n", 0, &[("--ignore b", 3.0)]),
        ("a,b\n0,0\n3000,4\n", 0, &[("--scale standard", 4.0), ("--scale none", 3004.0)]),
        ("a,label\n0,0\n3,1\n", 0, &[("--ignore label", 3.0), ("--keep label", 4.0)]),
        (&classes, 0, &[("--ignore 2", 15.0), ("--keep 2", 35.0)]),
        ("a,b\n0,0\n3,4\n1,NA\n", 2, &[("--drop-lost", 7.0), ("--ignore b", 3.0)]),
        ("0,1,2\n5,5,5\n6,7,8\n", 2, &[("--first-row labels", 6.0), ("--first-row data", 18.0)]),
    ];
    for (text, code, readings) in cases {
        assert_settled("solve in.csv --format vectors --metric manhattan -p 1 --json --quiet", text, code, readings);
    }
}

#[test]
fn planar_points_take_a_metric_and_points_on_the_globe_do_not() {
    let folder =
        Folder::with(&[("p", "id,x,y,pop\na,0,0,2\nb,3,4.4,1\n"), ("s", "id,x,y\ns,1,1\n"), ("g", "lat,lon\n1,2\n")]);
    let read = |flags: &str| folder.read(flags).map(|loaded| table(&loaded.instance));
    assert_eq!(read("path = 'p'\nmetric = 'manhattan'").unwrap(), "a b | a*2: 0 7.4 | b: 7.4 0");
    assert_eq!(
        read("path = 'p'\nmetric = 'sqeuclidean'\nsites = 's'\ndistance = 'ceil'").unwrap(),
        "s | a*2: 2 | b: 16"
    );
    assert_says(&read("path = 'p'\nmetric = 'cosine'").unwrap_err(), &["`--format vectors`"]);
    assert_says(&read("path = 'g'\nmetric = 'manhattan'").unwrap_err(), &["degrees"]);
}

#[test]
fn a_result_on_vectors_is_verified() {
    let folder = Folder::with(&[("in.csv", "a,b,c\n1,0,0\n2,0.1,0\n0,1,1\n0,2,2.5\n")]);
    let ran = folder.run("solve in.csv --format vectors --metric cosine --scale none -p 2 --json --output out");
    assert_eq!(ran.json()["distance"], "cosine");
    assert_eq!(folder.run("verify out").code, Some(0));
}

#[test]
#[ignore = "needs the public instances: run `make test-published`"]
fn the_published_optima_of_k_medoids_are_proved() {
    for (name, label, optimum) in [("seeds", 8, 598.29426), ("glass", 10, 629.02474), ("hemi", 8, 9_909_182.79)] {
        let mut command =
            Folder::with(&[]).command(&format!("solve {name} --format vectors --ignore {label} -p 3 --json"));
        let ran: Ran =
            command.args(["--metric", "sqeuclidean"]).current_dir(public("vectors")).output().unwrap().into();
        assert!((ran.optimum() / optimum - 1.0).abs() < 1e-8, "{name}: {ran:?}");
    }
}
