//! The summary and the files that `solve` writes.

use serde_json::{Value, json};

use crate::support::*;

const TOWNS: &str = "id,x,y,w\na,0,0,3\nb,3,4,1\nc,50,0,6\n";

fn features(folder: &Folder) -> Vec<Value> {
    let map: Value = serde_json::from_str(&folder.text("map.geojson")).unwrap();
    assert_eq!(map["type"], "FeatureCollection");
    map["features"].as_array().unwrap().clone()
}

#[test]
fn the_summary_gives_the_total_the_distances_and_each_sites_load() {
    let stdout = Folder::with(&[("towns.csv", TOWNS)]).run("solve towns.csv -p 2 --open c").stdout;
    let lines = stdout.lines().filter(|line| !line.starts_with("  time"));
    let lines: Vec<_> = lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let expected = [
        "towns, p = 2: optimal",
        "total cost 5",
        "weighted mean distance 0.5",
        "greatest distance 5 (client b)",
        "distance exact",
        "",
        "site clients weight share % mean distance greatest",
        "c (already open) 1 6 60.0 0 0",
        "a 2 4 40.0 1.25 5",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn assignments_and_the_map_agree() {
    let folder = Folder::with(&[("towns.csv", TOWNS)]);
    folder.run("solve towns.csv -p 2 --assignments out.csv --geojson map.geojson").ends_with(0, &[]);
    assert_eq!(folder.text("out.csv"), "client,site,distance,weight\na,a,0,3\nb,a,5,1\nc,c,0,6\n");
    let features = features(&folder);
    let of_kind =
        |kind: &str| features.iter().filter(|feature| feature["properties"]["kind"] == kind).collect::<Vec<_>>();
    assert_eq!(["site", "client", "assignment"].map(|kind| of_kind(kind).len()), [2, 3, 1]);
    assert_eq!(
        of_kind("assignment")[0]["geometry"],
        json!({ "type": "LineString", "coordinates": [[3.0, 4.0], [0.0, 0.0]] })
    );
    assert_eq!(of_kind("site")[0]["properties"]["weight"], 4.0);
}

#[test]
fn the_map_puts_longitude_first_and_cuts_lines_at_the_antimeridian() {
    let folder = Folder::with(&[("islands.csv", "lat,lon,w\n10,170,1\n20,190,9\n")]);
    folder.run("solve islands.csv -p 1 --geojson map.geojson").ends_with(0, &[]);
    let halves = json!([[[170.0, 10.0], [180.0, 15.0]], [[-180.0, 15.0], [-170.0, 20.0]]]);
    assert_eq!(features(&folder)[0]["geometry"]["coordinates"], halves);
}

#[test]
fn a_table_of_costs_is_mapped_with_the_coordinates_in_its_side_files() {
    let sites = "name,lat,lon\nS2,5,6\nS1,7,8\n";
    let folder =
        Folder::with(&[("m.csv", ",S1,S2\na,9,2\n"), ("w.csv", "id,lat,lon,pop\na,1,2,3\n"), ("s.csv", sites)]);
    folder.run("solve m.csv -p 1 --geojson map.geojson").ends_with(2, &["needs coordinates"]);
    folder.run("solve m.csv -p 1 --weights w.csv --sites s.csv --geojson map.geojson").ends_with(0, &[]);
    assert_eq!(features(&folder)[0]["geometry"]["coordinates"], json!([[2.0, 1.0], [6.0, 5.0]]));
}

#[test]
fn an_id_is_never_a_formula_and_never_steers_the_terminal() {
    let hostile = "\u{1b}[2J\u{9b}\u{7}\u{202e}x";
    let folder = Folder::with(&[("ids.csv", &format!("id,x,y\n=1+1,0,0\n{hostile},9,9\n"))]);
    let json = folder.run("solve ids.csv -p 2 --json --assignments out.csv");
    assert_eq!(json.json()["open_sites"], json!(["=1+1", hostile]));
    assert_says(&folder.text("out.csv"), &["\n'=1+1,'=1+1,0,1\n"]);

    let others = ["-p 2", "-p 1 --open nowhere", "-p 1 --sites s.csv --max-distance 1"];
    folder.write("s.csv", "x,y\n0,0\n");
    for ran in others.map(|flags| folder.run(&format!("solve ids.csv {flags}"))).into_iter().chain([json]) {
        assert!(!(ran.stdout + &ran.stderr).contains(['\u{1b}', '\u{9b}', '\u{7}', '\u{202e}']));
    }
}

#[test]
fn outputs_are_checked_first_and_never_replace_an_input_or_a_run() {
    let folder = Folder::with(&[("towns.csv", TOWNS)]);
    folder.run("solve towns.csv -p 1 --assignments nowhere/out.csv").ends_with(2, &["cannot write nowhere/out.csv"]);
    folder.run("solve towns.csv -p 1 --assignments ./towns.csv").ends_with(2, &["would be overwritten"]);
    assert_eq!(folder.text("towns.csv"), TOWNS);
    folder.run("solve towns.csv -p 1 --output run --geojson run/map.geojson").ends_with(0, &[]);
    folder.run("solve towns.csv -p 2 --output run").ends_with(2, &["already holds a run"]);
}
