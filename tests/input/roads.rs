//! `--format edges` and `--network`.

use pmedian::instance::formats::{self, InputSpec};
use pmedian::instance::{ClientId, SiteId};

use crate::binary_files::shapefile_of_lines;
use crate::data::public;
use crate::support::*;

const EDGES: &str = "format = 'edges'";
const TNTP: &str = "<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 6\n<END OF METADATA>\n\n\
    ~ Init node\tTerm node\tCapacity\tLength\tFree Flow Time\t;\n\
    \t3\t1\t99\t1\t10\t;\n\t1\t4\t99\t1\t10\t;\n\t3\t4\t99\t5\t10\t;\n\t4\t3\t99\t7\t10\t;\n\t4\t2\t99\t2\t10\t;\n\t2\t3\t99\t3\t10\t;\n";
/// A square of side 100, whose top is missing.
const STREETS: &str =
    "wkt,minutes\n\"LINESTRING (500 600, 500 500, 600 500)\",4\n\"LINESTRING (600 500, 600 600)\",10\n";
const HOMES: &str = "id,x,y\na,495,580\nb,603,590\nc,530,502\n";

#[track_caller]
fn assert_edges(text: &str, flags: &str, expected: &str) {
    let loaded = read_with(text, &format!("{EDGES}\n{flags}")).unwrap();
    assert_eq!((table(&loaded.instance).as_str(), notes(&loaded).as_str()), (expected, ""), "{text}");
}

fn costs(files: &[(&str, &str)], spec: &str) -> String {
    table(&Folder::with(files).read(spec).unwrap().instance)
}

#[test]
fn edges_are_two_way_and_the_cheapest_of_several_counts() {
    let expected = "a b c | a: 0 1 3.5 | b: 1 0 2.5 | c: 3.5 2.5 0";
    for text in [
        "from,to,length\na,b,1\nb,c,2.5\nb,c,9\n",
        "a b 1\nb c 2.5\n",
        "source;target;weight\na;b;1\nb;c;2,5\n",
        "edge_id,u,v,road_len\n7,a,b,1\n8,b,c,2.5\n",
        r#"[{"from":"a","to":"b","km":1},{"from":"b","to":"c","km":2.5}]"#,
    ] {
        assert_edges(text, "", expected);
    }
    assert_edges("from,to\na,b\nb,c\n", "column.cost = 'none'", "a b c | a: 0 1 2 | b: 1 0 1 | c: 2 1 0");
}

#[test]
fn a_flag_or_a_column_makes_edges_one_way_from_client_to_site() {
    let ring = "a b c | a: 0 1 3 | b: 6 0 2 | c: 4 5 0";
    assert_edges("from,to,length\na,b,1\nb,c,2\nc,a,4\n", "directed = true", ring);
    assert_edges("from,to,length,oneway\na,b,1,yes\nb,c,2,True\na,c,4,-1\n", "", ring);
    assert_edges("from,to,length,oneway\na,b,1,F\nb,c,2,B\na,c,4,T\n", "", "a b c | a: 0 1 3 | b: 6 0 2 | c: 4 2 0");
    assert_edges("from,to,length,oneway\na,b,1,yes\n", "symmetric = true", "a b | a: 0 1 | b: 1 0");
    let error = read_with("from,to,length,oneway\na,b,1,T\nb,a,1,F\n", EDGES).unwrap_err();
    assert_says(&error, &["line 2, column 4", "`--column oneway=none`"]);
}

#[test]
fn each_doubt_about_a_table_of_edges_is_settled_by_each_of_its_flags() {
    let cases: [(&str, i32, Readings); 3] = [
        ("from,to,km\na,b,1\nb,a,1\nb,c,2\nc,a,9\n", 0, &[("--directed", 5.0), ("--symmetric", 3.0)]),
        ("from,to,km,minutes\na,b,1,5\n", 2, &[("--column cost=km", 1.0), ("--column cost=minutes", 5.0)]),
        ("from,to,km\n1,2.0,3\n2,1,4\n", 0, &[("--keep 2.0", 7.0)]),
    ];
    for (text, code, readings) in cases {
        assert_settled("solve in.csv --format edges -p 1 --json --quiet", text, code, readings);
    }
}

#[test]
fn a_sparse_table_of_pairs_is_offered_as_edges() {
    let ring: String = (0..40).map(|at| format!("n{at},n{},1\n", (at + 1) % 40)).collect();
    let folder = Folder::with(&[("in.csv", &format!("from,to,length\n{ring}"))]);
    assert!(folder.run("solve in.csv -p 1 --dry-run").offers().contains(&"--format edges"));
    assert_eq!(folder.run("solve in.csv -p 1 --format edges --json").optimum(), 400.0);
}

#[test]
fn side_files_pick_the_clients_and_the_sites_among_the_nodes() {
    let files = [("e", "from,to,km\na,b,1\nb,c,2\nc,d,4\n"), ("w", "id,pop\nd,5\na,3\n"), ("s", "id\nb\nc\n")];
    assert_eq!(costs(&files, "path = 'e'\nformat = 'edges'\nweights = 'w'\nsites = 's'"), "b c | a*3: 1 3 | d*5: 6 4");
}

#[test]
fn a_tntp_network_is_one_way_and_no_path_passes_through_a_zone() {
    assert_reads(TNTP, "3 1 4 2 | 3: 0 1 5 7 | 1: 8 0 1 3 | 4: 7 8 0 2 | 2: 3 4 8 0");
    assert_says(&table(&read_with(TNTP, "column.cost = 'free_flow_time'").unwrap().instance), &["3: 0 10 10 20"]);
    assert_refused(TNTP.rsplit_once("\t2\t3").unwrap().0, &["6 links", "truncated"]);
    assert_refused(TNTP.replace("\t5\t", "\t-5\t"), &["line 9", "length"]);
}

#[test]
fn nodes_that_are_cut_off_are_refused_until_a_flag_drops_or_keeps_them() {
    let folder = Folder::with(&[("in.csv", "from,to,km\na,b,1\nb,c,2\nx,y,7\n")]);
    let command = "solve in.csv --format edges -p 2 --json";
    let ran = folder.run(command);
    ran.ends_with(2, &["2 places (\"x\", \"y\")"]);
    assert_eq!(ran.offers(), ["--drop-lost", "--cut-off keep"]);
    assert_eq!(folder.run(&format!("{command} --cut-off keep")).optimum(), 10.0);
    assert_eq!(folder.run(&format!("{command} --drop-lost --lost lost.csv")).optimum(), 1.0);
    assert_says(&folder.text("lost.csv"), &["x,1,unreachable\ny,1,unreachable"]);
}

#[test]
fn a_point_joins_the_nearest_place_on_a_road_in_every_form_of_network() {
    let expected = "a b c | a: 0 270 110 | b: 270 0 160 | c: 110 160 0";
    let geojson = r#"{"type":"FeatureCollection","crs":"EPSG:27700","features":[{"type":"Feature","geometry":
        {"type":"MultiLineString","coordinates":[[[500,600],[500,500]],[[600,600],[600,500],[500,500]]]}}]}"#;
    let folder = Folder::with(&[
        ("homes", HOMES),
        ("wkt", STREETS),
        ("bare", "WKT\n\"LINESTRING (500 600, 500 500, 600 500, 600 600)\"\n"),
        ("geojson", geojson),
        ("edges", "u,v,length\n1,2,100\n2,1,100\n2,3,100\n3,2,100\n4,3,100\n3,4,100\n"),
        ("nodes", "osmid,y,x\n4,600,600\n1,600,500\n2,500,500\n3,500,600\n"),
        ("tntp", "Node\tX\tY\t;\n1\t500\t600\t;\n2\t500\t500\t;\n3\t600\t500\t;\n4\t600\t600\t;\n"),
    ]);
    shapefile_of_lines().into_iter().for_each(|(name, bytes)| folder.write(&name, bytes));
    let tables = ["'edges'\nnodes = 'nodes'\ndirected = true", "'edges'\nnodes = 'tntp'"];
    for network in ["'wkt'", "'bare'", "'geojson'", "'towns.shp'"].into_iter().chain(tables) {
        let loaded = folder.read(&format!("path = 'homes'\nnetwork = {network}")).unwrap();
        assert_eq!(table(&loaded.instance), expected, "{network}");
        assert_says(&loaded.summary, &["every point joins within 5"]);
    }
    assert_says(&folder.read("path = 'homes'\nnetwork = 'edges'").unwrap_err(), &["edges", "`--nodes`"]);
}

#[test]
fn a_column_of_costs_is_divided_along_each_line_and_one_way_roads_are_obeyed() {
    let (files, spec) = ([("homes", HOMES), ("roads", STREETS)], "path = 'homes'\nnetwork = 'roads'\n");
    assert_eq!(
        costs(&files, &format!("{spec}column.cost = 'minutes'")),
        "a b c | a: 0 12.6 2.2 | b: 12.6 0 10.4 | c: 2.2 10.4 0"
    );
    assert_says(
        &notes(&Folder::with(&files).read(spec).unwrap()),
        &["`--column cost=minutes`", "`--column cost=none`"],
    );
    let ring = "wkt,oneway\n\"LINESTRING (500 600, 500 500, 600 500, 600 600, 500 600)\",yes\n";
    assert_eq!(costs(&[("homes", HOMES), ("roads", ring)], spec), "a b c | a: 0 270 110 | b: 130 0 240 | c: 290 160 0");
}

#[test]
fn roads_in_degrees_give_kilometres_and_another_system_is_refused() {
    let equator = r#"{"type":"LineString","coordinates":[[179,0],[-179.5,0],[-179,0]]}"#;
    let files = [("homes", "id,lat,lon\na,0.001,179\nb,0,-179\n"), ("planar", HOMES), ("roads", equator)];
    assert_eq!(costs(&files, "path = 'homes'\nnetwork = 'roads'"), "a b | a: 0 222.39 | b: 222.39 0");
    let error = Folder::with(&files).read("path = 'planar'\nnetwork = 'roads'").unwrap_err();
    assert_says(&error, &["the roads are in degrees", "the clients in planar"]);
}

#[test]
fn points_that_are_far_from_the_roads_or_cut_off_need_a_flag() {
    let lane = format!("{STREETS}\"LINESTRING (540 540, 550 540)\",1\n");
    let cases: [(&str, Readings); 2] = [
        ("d,500,5000\n", &[("--drop-lost", 110.0), ("--max-snap 4400", 130.0)]),
        ("d,545,541\n", &[("--drop-lost", 110.0), ("--cut-off rejoin", 125.0), ("--cut-off keep", 270.0)]),
    ];
    for (home, readings) in cases {
        let folder = Folder::with(&[("homes", &format!("{HOMES}{home}")), ("roads", &lane)]);
        let command = "solve homes --network roads --column cost=none -p 2 --json --quiet";
        let ran = folder.run(command);
        ran.ends_with(2, &["1 client (\"d\")"]);
        assert_eq!(ran.offers(), readings.iter().map(|it| it.0).collect::<Vec<_>>());
        for (flags, optimum) in readings {
            assert!((folder.shell(&format!("{command} {flags}")).optimum() - optimum).abs() < 1e-9, "{flags}");
        }
    }
}

#[test]
fn a_result_on_roads_is_verified_and_mapped_and_changed_roads_are_noticed() {
    let folder = Folder::with(&[("homes", HOMES), ("roads", STREETS)]);
    let command = "solve homes --network roads --column cost=minutes -p 1 --json --output out --geojson map.json";
    assert_eq!(folder.run(command).json()["distance"], "network");
    assert_says(&folder.text("map.json"), &["530"]);
    assert_eq!(folder.run("verify out").code, Some(0));
    folder.write("roads", STREETS.replace(",10", ",11"));
    assert_ne!(folder.run("verify out").code, Some(0));
}

#[test]
#[ignore = "needs the public instances: run `make test-published`"]
fn the_published_facts_of_the_road_networks_hold() {
    let read = |name: &str| {
        let mut spec: InputSpec = toml::from_str("format = 'edges'\ndirected = true\ndrop_lost = true").unwrap();
        spec.path = Some(public(&format!("networks/{name}/edges.csv")));
        formats::read(&spec).unwrap().instance
    };
    assert_eq!(read("sydney").lost_clients().len(), 157);
    let instance = read("philadelphia");
    let node = |id: &str| (0..instance.site_count()).find(|&at| instance.site_label(SiteId::new(at)) == id).unwrap();
    let cost = |from, to| instance.cost(ClientId::new(node(from)), SiteId::new(node(to)));
    assert_eq!([cost("1", "1000"), cost("1000", "1")], [Some(29.56), Some(29.62)]);
}
