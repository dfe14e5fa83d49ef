//! Weights and sites in files of their own, and where files are looked for.

use pmedian::instance::formats::{self, InputSpec};

use crate::support::*;

const MATRIX: &str = "zone,S1,S2,S3\n007,1,2,3\n12,4,5,6\n";
const POINTS: &str = "id,x,y\na,0,0\nb,3,4\n";

fn joined(main: &str, key: &str, side: &str, flags: &str) -> Result<String, String> {
    let folder = Folder::with(&[("main.csv", main), ("side.csv", side)]);
    folder.read(&format!("path = 'main.csv'\n{key} = 'side.csv'\n{flags}")).map(|loaded| table(&loaded.instance))
}

#[test]
fn weights_are_joined_by_id_in_whichever_column_holds_it() {
    for weights in
        ["zone,patients\n12,8\n007,9\n", "12;8\n007;9\n", "ID,code,pop,area\n1,12,8,0.5\n2,007,9,0.7\n", "w\n9\n8\n"]
    {
        assert_eq!(joined(MATRIX, "weights", weights, "").unwrap(), "S1 S2 S3 | 007*9: 1 2 3 | 12*8: 4 5 6");
    }
}

#[test]
fn the_weight_column_is_chosen_in_the_weights_file() {
    let weights = "id,cars,bikes\nb,8,2\na,9,3\n";
    assert_says(&joined(POINTS, "weights", weights, "").unwrap_err(), &["side.csv", "`--column weight=bikes`"]);
    assert_eq!(joined(POINTS, "weights", weights, "column.weight = 'bikes'").unwrap(), "a b | a*3: 0 5 | b*2: 5 0");
}

#[test]
fn ids_that_do_not_join_are_named() {
    let error = |weights| joined(MATRIX, "weights", weights, "").unwrap_err();
    assert_says(&error("zone,w\n12,8\n7,9\n"), &["side.csv, line 3, column 1 (zone)", "id \"7\"", "it is not \"007\""]);
    assert_says(&error("zone,w\n12,8\n"), &["side.csv", "lacks the clients \"007\""]);
    assert_says(&error("zone,w\n12,8\n007,1\n12,9\n"), &["line 4", "another weight at line 2"]);
    assert_says(&error("w\n1\n2\n3\n"), &["3 weights without ids", "2 clients"]);
}

#[test]
fn separate_sites_keep_their_own_ids_even_those_of_clients() {
    assert_eq!(joined(POINTS, "sites", "y;x;id\n4;0;b\n", "").unwrap(), "b | a: 4 | b: 3");
    let flags = "column = { sites_x = 'across', sites_y = 'up' }";
    assert_eq!(joined(POINTS, "sites", "across,up\n0,4\n", flags).unwrap(), "1 | a: 4 | b: 3");
}

#[test]
fn a_list_of_ids_narrows_the_candidate_sites() {
    assert_eq!(joined(POINTS, "sites", "b\n", "").unwrap(), "b | a: 5 | b: 0");
    assert_eq!(joined(MATRIX, "sites", "site\nS3\nS1\n", "").unwrap(), "S1 S3 | 007: 1 3 | 12: 4 6");
    assert_eq!(
        joined("client,site,cost\na,s,1\na,t,2\nb,u,3\n", "sites", "u\nt\n", "").unwrap(),
        "t u | a: 2 - | b: - 3"
    );
}

#[test]
fn sites_in_degrees_do_not_mix_with_planar_clients() {
    assert_says(&joined(POINTS, "sites", "lat,lon\n1,2\n", "").unwrap_err(), &["side.csv", "degrees", "planar"]);
}

#[test]
fn the_fingerprint_covers_the_side_files_and_not_the_paths() {
    let of = |weights: &str| {
        let folder = Folder::with(&[("main.csv", POINTS), ("side.csv", weights)]);
        let mut spec = InputSpec::file(folder.path("main.csv"));
        spec.weights = Some(folder.path("side.csv"));
        assert_eq!(formats::fingerprint(&spec).unwrap(), formats::read(&spec).unwrap().fingerprint);
        formats::fingerprint(&spec).unwrap()
    };
    assert_eq!(of("a,1\nb,2\n"), of("a,1\nb,2\n"));
    assert_ne!(of("a,1\nb,2\n"), of("a,1\nb,3\n"));
    assert_ne!(of("a,1\nb,2\n"), of(&format!("a,1\nb,2\n{}", " ".repeat(2_500_000))));
}

#[test]
fn a_path_is_tried_here_then_in_instances_then_in_the_environment() {
    let line = |x| format!("x,y\n0,0\n{x},0\n");
    let folder = Folder::with(&[
        ("a.csv", &line(1)),
        ("instances/a.csv", &line(2)),
        ("instances/deep/er/b.csv", &line(3)),
        ("other/b.csv", &line(4)),
    ]);
    folder.write("other/deep/c.csv.gz", gzip(line(5)));
    let solve = |name| {
        Ran::from(
            folder
                .command(&format!("solve {name} -p 1 --json"))
                .env("PMEDIAN_INSTANCES", "missing:other")
                .output()
                .unwrap(),
        )
    };
    assert_eq!(["a.csv", "b.csv", "c.csv"].map(|name| solve(name).optimum()), [1.0, 3.0, 5.0]);
    solve("rl1304.tsp").ends_with(2, &["rl1304.tsp: no such file", "PMEDIAN_INSTANCES", "make instances"]);
}
