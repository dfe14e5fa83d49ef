//! Sound files, damaged at random, are read or refused and never cause a panic. `PMEDIAN_CASES=100`
//! tries a hundred times as many.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::binary_files::*;
use crate::support::*;

const FILES: [&str; 31] = [
    "id,x,y,demand\na,0.5,1000.25,1200\nb,3.5,1004.25,35\nc,7,2,1\n",
    "from,to,km,oneway\na,b,1200.5,yes\nb,c,2,\nc,a,0,-1\nd,e,1,no\n",
    "<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ a b\n1 2 9 1.5 ;\n2 1 9 4 ;\n",
    "wkt,time\n\"LINESTRING (0 1000, 4 1004, 7 2)\",3\n\"MULTILINESTRING ((7 2, 0 0), (1 1, 1 2))\",0\n",
    r#"{"type":"LineString","coordinates":[[1,2],[8.5,47.3],[7.4,46.9]]}"#,
    "FILE: tiny\n2 3 0\n1 3 0 10 4\n2 12 10 0 5\n",
    "2 3\n99 3.\n99 12.\n7\n0 10\n8\n10 0\n9\n4 5\n",
    "DIMENSION: 2\nEDGE_WEIGHT_TYPE: COORD\nNODE_COORD_SECTION\n40.7 -74.0\n40.8 -73.9\nDEMAND_SECTION\n5\n7\nEOF\n",
    "sep=;\nTowns\n\nname;lat;lon;pop\n;(deg);(deg);\n\"a;\";47,3;8,5;1.200\nb;46,9;7,4;35\nTotal;;;1235\n\nSource: é\n",
    "client,S1,S2,weight\na,1200.5,inf,1\nb,3,4.25,2\ncapacity,5,5,\n",
    ",a,b,c\na,,1,2\nb,1,,3\nc,2,3,\n",
    "0 1 2 3\n1 0 7 6\n2 4 0 2\n3 4 1 0\n",
    "from\tto\tkm\tpop\na\ts\t1200.5\t3\na\tt\t2\t3\nb\tt\t4.25\t1\n",
    "title\n3 2 1\n1 2 1200\n2 3 4\n",
    "DIMENSION : 2\nEDGE_WEIGHT_TYPE : GEO\nNODE_COORD_SECTION\n1 0.5 0\n2 3.5 4\nDEMAND_SECTION\n1 1\n2 2\nEOF\n",
    "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\nEOF\n",
    "c note\np 1 2\na 1 1 1200.5\na 1 2 4\n",
    "p 2 1\nc 1 0 0\nc 2 1 1\nf 1 3 4\n",
    "p edge 3 2 1\ne 1 2 5\ne 2 3 4\n",
    r#"{"features":[{"id":"a","geometry":{"type":"Point","coordinates":[1,2]},"properties":{"pop":3}}]}"#,
    "```csv\nid|weight\na|1\nb|2\nc|3\n```",
    "3 2\n0.5 1\n2.5 3\n4.5 5\n",
    "0\n5 0\n3 4 0\n7 8 9 0\n",
    "depot,c1,c2,c3,Min\ns,1,NA,3,1\nt,4,5,-999,4\nDemand,7,8,9,\n",
    "id;open;geom\na;1;POINT (500 900)\nb;;POLYGON ((0 0, 600 0, 0 300, 0 0))\nc;0;\n",
    r#"{"code":"Ok","durations":[[1,null],[3,4]],"sources":[{"location":[1,2]},{"location":[3,4]}]}"#,
    r#"[{"from":"a","to":"b","km":1},{"from":"b","to":"c","km":2},{"from":"a","to":"c","km":NaN}]"#,
    "[[0,1,2,3],[1,0,null,4],[2,5,0,6],[3,4,6,0]]",
    "id\na\nb\n",
    "1\n2\n3\n",
    "\"x\",\"y\"\r\n\"1\",1,2\r\n\"2\",3,4\r\n",
];
const PIECES: &str = ",~;~\t~ ~|~\"~\n~\r~\n\n~#~.~-~0~1~2~é~\u{feff}~\u{a0}~\0~İ~∞~inf~nan~1e308~1e-320~-0~4000000000~\
    18446744073709551615~1,234~1.234~1 234~total~id~x~lat~weight~cost~site~sep=~EOF~```~(~[~{~null";
const FLAGS: [&str; 31] = [
    "format = 'vectors'\nmetric = 'cosine'\nscale = 'standard'",
    "format = 'vectors'\ndrop_lost = true\nweights = 'side'",
    "format = 'edges'",
    "format = 'edges'\ndrop_lost = true\ndirected = true\nweights = 'side'",
    "format = 'edges'\ncut_off = 'keep'\nnodes = 'side'",
    "network = 'side'\ndrop_lost = true",
    "network = 'side'\nnodes = 'data'\ncut_off = 'rejoin'\nmax_snap = 1e9",
    "metric = 'manhattan'\nsites = 'side'\ndrop_lost = true",
    "",
    "",
    "",
    "format = 'points'",
    "format = 'matrix'",
    "format = 'pairs'",
    "format = 'orlib'",
    "format = 'pmi'",
    "column.id = 2",
    "column = { id = 'none', weight = 1 }",
    "column = { client = 3, site = 1 }",
    "sites = 'side'",
    "weights = 'side'",
    "sites = 'side'\nweights = 'side'\nopen = ['a']",
    "decimal = 'comma'\ndistance = 'tsplib'",
    "encoding = 'utf-16'",
    "transpose = true\nno_route = ['NA', '-999']",
    "symmetric = true",
    "symmetric = true\ntranspose = true\nno_route = ['blank']\ndiagonal = 'forbidden'",
    "drop_lost = true\nweights = 'side'\nrepeats = 'sum'\nmax_distance = 3",
    "drop_lost = true\ncolumn.open = 2\ncrs = 'planar'",
    "first_row = 'counts'",
    "first_row = 'labels'\nignore = [2]",
];
const EXPERIMENT: &str = "name = \"é\"\nseeds = [1, { from = 2, to = 4, step = 2 }]\n[[instances]]\npath = \"d*\"\np = [1]\n\
    column = { weight = 4 }\nopen = [\"a\"]\nvariants = \"v\"\n[[instances]]\ngenerate = { kind = \"rw\", n = 3 }\np = 2\n\
    [[variants]]\nname = \"v\"\nsolver.preset = \"paper\"\n[solver]\ntime_limit = 1.5\n[sweep]\ngap = [0, 0.1]\n\
    [slurm]\ntime = 10\nargs = [\"--nice\"]\n";

fn cases(base: u64) -> impl Iterator<Item = ChaCha8Rng> {
    let factor = std::env::var("PMEDIAN_CASES").map_or(1, |factor| factor.parse().unwrap());
    (0..base * factor).map(ChaCha8Rng::seed_from_u64)
}

fn damaged(text: &str, random: &mut ChaCha8Rng) -> Vec<u8> {
    let (mut bytes, pieces) = (text.as_bytes().to_vec(), PIECES.split('~').collect::<Vec<_>>());
    for _ in 0..random.random_range(0..4) {
        let start = random.random_range(0..=bytes.len());
        let word = bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let end = bytes.len().min(start + [0, 0, word, word, 1, 9, 999].choose(random).unwrap());
        let added = match random.random_range(0..8) {
            0 => Vec::new(),
            1 => vec![random.random()],
            2 => bytes[random.random_range(0..=start)..start].to_vec(),
            _ => pieces.choose(random).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, added);
    }
    bytes
}

#[test]
fn a_damaged_instance_is_read_or_refused() {
    let (folder, mut panics, mut outcomes) = (Folder::with(&[]), Vec::new(), [0, 0]);
    for mut random in cases(3000) {
        let [data, side] = [(); 2].map(|()| damaged(FILES.choose(&mut random).unwrap(), &mut random));
        let flags = FLAGS.choose(&mut random).unwrap();
        folder.write("data", &data);
        if flags.contains("side") {
            folder.write("side", &side);
        }
        let read = || folder.read(&format!("path = 'data'\n{flags}")).map(|loaded| loaded.summary);
        match catch_unwind(AssertUnwindSafe(read)) {
            Ok(said) if !said.as_ref().unwrap_or_else(|error| error).contains(char::is_control) => {
                outcomes[usize::from(said.is_ok())] += 1;
            }
            _ => panics.push(format!("{flags:?} on b\"{}\" with b\"{}\"", data.escape_ascii(), side.escape_ascii())),
        }
    }
    assert!(panics.is_empty(), "{} cases:\n{}", panics.len(), panics[..panics.len().min(20)].join("\n"));
    assert!(outcomes.iter().all(|&count| count > 300), "{outcomes:?}");
}

#[test]
fn a_damaged_binary_file_is_read_or_refused() {
    let mut files = vec![
        vec![("data".to_owned(), geopackage(4326, &["towns"]))],
        vec![("data".to_owned(), parquet_of_points(Some("{}")))],
        vec![("data".to_owned(), ZSTD_GEOPARQUET.to_vec())],
        vec![("data".to_owned(), npy("<i2", true, "(2, 4)", &[1; 16]))],
    ];
    files.extend([shapefile_of_points(Some(ESRI_UTM)), shapefile_of_areas()]);
    let (folder, mut outcomes) = (Folder::with(&[]), [0, 0]);
    for mut random in cases(1200) {
        let mut parts = files.choose(&mut random).unwrap().clone();
        let at = random.random_range(0..parts.len());
        let bytes = &mut parts[at].1;
        // A database is mostly empty pages, so the bytes that are changed are among those that hold something.
        let filled: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at] != 0 || bytes.len() < 2000).collect();
        for _ in 0..random.random_range(1..4) {
            bytes[*filled.choose(&mut random).unwrap()] =
                *[0, 1, 0x7f, 0xff, random.random()].choose(&mut random).unwrap();
        }
        parts.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        outcomes[usize::from(folder.read(&format!("path = '{}'", parts[0].0)).is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn a_damaged_experiment_is_planned_or_refused() {
    let (folder, mut planned) = (Folder::with(&[("data", FILES[0])]), 0);
    for mut random in cases(100) {
        let text = damaged(EXPERIMENT, &mut random);
        folder.write("e.toml", &text);
        let ran = folder.run("run e.toml --dry-run");
        assert!(matches!(ran.code, Some(0 | 2)), "b\"{}\": {ran:?}", text.escape_ascii());
        planned += usize::from(ran.code == Some(0));
    }
    assert!(planned > 10, "{planned}");
}
