//! OpenStreetMap extracts as networks.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use crate::support::*;

/// The corners of a square whose sides are a hundredth of a degree, at the equator.
const CORNERS: &str = "id,lon,lat\na,10,0\nb,10.01,0\nc,10.01,0.01\nd,10,0.01\n";

fn varint(mut number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    [bytes, vec![number as u8]].concat()
}

fn field(number: u64, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [&varint(number << 3 | 2), &varint(bytes.as_ref().len() as u64), bytes.as_ref()].concat()
}

fn differences(values: &[i64]) -> Vec<u8> {
    let steps = values.iter().zip([0].iter().chain(values)).map(|(value, before)| value - before);
    steps.flat_map(|step| varint((step << 1 ^ step >> 63) as u64)).collect()
}

fn block(kind: &str, content: Vec<u8>) -> Vec<u8> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
    packer.write_all(&content).unwrap();
    let blob = field(3, packer.finish().unwrap());
    let header = [field(1, kind), vec![3 << 3], varint(blob.len() as u64)].concat();
    [&(header.len() as u32).to_be_bytes()[..], &header, &blob].concat()
}

/// The square's sides: a one-way street, a road with a speed limit, a footway, and a private drive. The road goes on to
/// a node that the extract lacks.
fn extract(feature: &str) -> Vec<u8> {
    let ways = [
        ("highway residential oneway yes", vec![1, 2]),
        ("highway primary maxspeed 50", vec![2, 3, 99]),
        ("highway footway", vec![3, 4]),
        ("highway service access private", vec![4, 1]),
        ("building yes", vec![1, 3]),
    ];
    let strings: Vec<&str> = [""].into_iter().chain(ways.iter().flat_map(|way| way.0.split(' '))).collect();
    let way = |(tags, nodes): &(&str, Vec<i64>)| {
        let places: Vec<u8> =
            tags.split(' ').map(|word| strings.iter().position(|it| *it == word).unwrap() as u8).collect();
        let [keys, values] = [0, 1].map(|first| Vec::from_iter(places.iter().copied().skip(first).step_by(2)));
        field(3, [field(2, keys), field(3, values), field(8, differences(nodes))].concat())
    };
    let (lats, lons) = ([0, 0, 100_000, 100_000], [100_000_000, 100_100_000, 100_100_000, 100_000_000]);
    let nodes = field(
        2,
        [field(1, differences(&[1, 2, 3, 4])), field(8, differences(&lats)), field(9, differences(&lons))].concat(),
    );
    let table = field(1, Vec::from_iter(strings.iter().flat_map(|text| field(1, text))));
    let data = [table, field(2, nodes), field(2, Vec::from_iter(ways.iter().flat_map(way)))].concat();
    [block("OSMHeader", field(4, feature)), block("OSMData", data)].concat()
}

fn read_along(bytes: &[u8], flags: &str) -> Result<String, String> {
    let folder = Folder::with(&[("places", CORNERS)]);
    folder.write("roads", bytes);
    let loaded = folder.read(&format!("path = 'places'\nnetwork = 'roads'\nmax_snap = 2\n{flags}"))?;
    Ok(table(&loaded.instance))
}

#[test]
fn walkers_and_drivers_have_their_own_roads_speeds_and_directions() {
    let bytes = extract("DenseNodes");
    // A side is 1.112 km, which takes 13.343 minutes at 5 km/h, 2.669 at 25 km/h, and 1.668 at 80% of 50 km/h.
    assert_says(&read_along(&bytes, "travel = 'walk'").unwrap(), &["a: 0 13.343 26.687 40.03 | b: 13.343 0 "]);
    assert_says(&read_along(&bytes, "travel = 'walk'\ncolumn.cost = 'none'").unwrap(), &["a: 0 1.112 2.224 3.336 |"]);
    assert_says(
        &read_along(&bytes, "travel = 'drive'\ncut_off = 'keep'").unwrap(),
        &["a: 0 2.669 4.337 ", "b: - 0 1.668 "],
    );
    assert_says(&read_along(&bytes, "").unwrap_err(), &["`--travel walk` or `--travel drive`"]);
    assert_refused(&bytes, &["--network"]);
}

#[test]
fn a_history_file_and_every_truncation_are_refused_and_no_damage_panics() {
    assert_says(
        &read_along(&extract("HistoricalInformation"), "travel = 'walk'").unwrap_err(),
        &["HistoricalInformation"],
    );
    let bytes = extract("DenseNodes");
    for at in 0..bytes.len() {
        assert!(read_along(&bytes[..at], "travel = 'walk'").is_err(), "{at}");
        let mut damaged = bytes.clone();
        damaged[at] ^= 0xa5;
        let _ = read_along(&damaged, "travel = 'walk'");
    }
}
