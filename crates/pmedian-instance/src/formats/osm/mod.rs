//! OpenStreetMap's `.osm.pbf` files, as a layer of roads with their times in minutes.
//!
//! A file is a sequence of compressed blocks. One pass finds the ways that can be travelled, and a second finds the
//! coordinates of their nodes, so that no other node is held in memory.

mod travel;
mod wire;

use std::collections::HashMap;
use std::io::Read;

use flate2::read::ZlibDecoder;
use foldhash::fast::RandomState;
use rayon::prelude::*;
use travel::{Passage, passage};
use wire::Message;

use super::Travel;
use super::content::{Content, Input};
use super::doubt::{Doubt, Flags};
use super::geography::{Shape, Stated};
use super::message::{InputError, Notes, Result, quoted};
use super::roads::Lines;
use super::spec::Part;
use super::table::{Grid, Origin};
use crate::metric::squared_distance;
use crate::{Metric, Point, Rounding};

/// A file begins with the length of its first block's header, which depends on the block's size, and then its name.
pub(super) const SIGNATURES: &[&[u8]] =
    &[b"\0\0\0\x0d\n\tOSMHeader", b"\0\0\0\x0e\n\tOSMHeader", b"\0\0\0\x0f\n\tOSMHeader"];
/// The format allows no larger block, unpacked.
const MOST_BLOCK_BYTES: u64 = 32 << 20;
const KNOWN_FEATURES: [&[u8]; 2] = [b"OsmSchema-V0.6", b"DenseNodes"];

/// The numbers of the fields that are read, by the message that has them.
mod field {
    pub const HEADER_KIND: u64 = 1;
    pub const HEADER_SIZE: u64 = 3;
    pub const BLOB_RAW: u64 = 1;
    pub const BLOB_ZLIB: u64 = 3;
    pub const FILE_REQUIRED_FEATURES: u64 = 4;
    pub const BLOCK_STRINGS: u64 = 1;
    pub const BLOCK_GROUPS: u64 = 2;
    pub const BLOCK_GRANULARITY: u64 = 17;
    pub const BLOCK_LAT_OFFSET: u64 = 19;
    pub const BLOCK_LON_OFFSET: u64 = 20;
    pub const STRINGS: u64 = 1;
    pub const GROUP_NODES: u64 = 1;
    pub const GROUP_DENSE_NODES: u64 = 2;
    pub const GROUP_WAYS: u64 = 3;
    pub const NODE_IDS: u64 = 1;
    pub const NODE_LATS: u64 = 8;
    pub const NODE_LONS: u64 = 9;
    pub const WAY_KEYS: u64 = 2;
    pub const WAY_VALUES: u64 = 3;
    pub const WAY_NODES: u64 = 8;
}

pub(super) fn read(bytes: Vec<u8>, input: &Input, _: &mut Notes) -> Result<Content> {
    if input.part != Part::Network {
        return Err(InputError::new("an OpenStreetMap extract gives roads, so it is read only with --network"));
    }
    let travel = input.spec.travel.ok_or_else(|| {
        Doubt::new("its roads and their times depend on how people travel")
            .either(["walk", "drive"].map(|travel| Flags::value("travel", travel)))
    })?;
    let blocks = blocks(&bytes)?;
    let ways = in_each(&blocks, |block| ways(block, travel))?;
    let mut points: HashMap<i64, Option<Point>, RandomState> =
        ways.iter().flat_map(|(_, nodes)| nodes).map(|&node| (node, None)).collect();
    let found = in_each(&blocks, |block| nodes(block, |node| points.contains_key(&node)))?;
    points.extend(found.into_iter().map(|(node, point)| (node, Some(point))));

    let (mut grid, mut shapes) = (Grid::new(Origin::Records("OpenStreetMap")), Vec::new());
    grid.push_row(["minutes", "oneway"]);
    let metric = Metric::GreatCircle(Rounding::Exact);
    let km = |ends: &[Point]| metric.cost(squared_distance(&metric.embed(ends[0]), &metric.embed(ends[1])));
    for (Passage { kmh, one_way }, nodes) in ways {
        // An extract may lack the nodes at which a way leaves its area.
        for inside in nodes.split(|node| points[node].is_none()).filter(|inside| inside.len() > 1) {
            let line: Vec<Point> = inside.iter().filter_map(|node| points[node]).collect();
            grid.push_row([&(60.0 * line.windows(2).map(km).sum::<f64>() / kmh).to_string(), one_way]);
            shapes.push(Shape::Lines(vec![line]));
        }
    }
    if shapes.is_empty() {
        return Err(InputError::new("it has no road that can be travelled in that way"));
    }
    grid.lines = Some(Lines { shapes, stated: Stated::Degrees, cost_column: Some(0) });
    Ok(Content::Table(grid))
}

/// The packed blocks of data. The file's own header is checked, and left out.
fn blocks(mut bytes: &[u8]) -> Result<Vec<&[u8]>> {
    let (mut blocks, size) = (Vec::new(), bytes.len());
    while !bytes.is_empty() {
        let place = format!("byte {}", size - bytes.len());
        let mut next = || {
            let length = u32::from_be_bytes(bytes.split_off(..4)?.try_into().ok()?);
            let header = Message::parse(bytes.split_off(..length as usize)?)?;
            let blob = bytes.split_off(..usize::try_from(header.number(field::HEADER_SIZE)?).ok()?)?;
            Some((header.all(field::HEADER_KIND).next()?, blob))
        };
        match next().ok_or_else(|| InputError::at(&place, "the block is damaged; is the file truncated?"))? {
            (b"OSMData", blob) => blocks.push(blob),
            (b"OSMHeader", blob) => {
                let is_unknown = |feature: &&[u8]| !KNOWN_FEATURES.contains(feature);
                let needs = |header: &Message| {
                    Some(header.all(field::FILE_REQUIRED_FEATURES).filter(is_unknown).map(<[u8]>::to_vec).collect())
                };
                if let Some(feature) = in_each(&[blob], needs)?.first() {
                    let feature = quoted(&String::from_utf8_lossy(feature));
                    return Err(InputError::new(format!("it needs the feature {feature}; use a plain extract")));
                }
            }
            _ => {}
        }
    }
    Ok(blocks)
}

/// Unpacks each block on all threads, and joins what `find` makes of them, in order.
fn in_each<T: Send>(blocks: &[&[u8]], find: impl Fn(&Message) -> Option<Vec<T>> + Sync) -> Result<Vec<T>> {
    let unpacked = |blob: &[u8]| {
        let (blob, mut bytes) = (Message::parse(blob)?, Vec::new());
        match blob.all(field::BLOB_RAW).next() {
            Some(raw) => bytes.extend(raw),
            None => {
                _ = ZlibDecoder::new(blob.all(field::BLOB_ZLIB).next()?)
                    .take(MOST_BLOCK_BYTES)
                    .read_to_end(&mut bytes)
                    .ok()?
            }
        }
        find(&Message::parse(&bytes)?)
    };
    let read = |(at, blob): (usize, &&[u8])| {
        let fault = || InputError::at(format_args!("block {}", at + 1), "it is damaged, or is not packed with zlib");
        unpacked(blob).ok_or_else(fault)
    };
    Ok(blocks.par_iter().enumerate().map(read).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

/// The block's ways that can be travelled, each with its nodes.
fn ways(block: &Message, travel: Travel) -> Option<Vec<(Passage, Vec<i64>)>> {
    let table = Message::parse(block.all(field::BLOCK_STRINGS).next()?)?;
    let strings: Vec<&str> = table.all(field::STRINGS).map(|bytes| str::from_utf8(bytes).unwrap_or_default()).collect();
    let mut ways = Vec::new();
    for group in block.all(field::BLOCK_GROUPS) {
        for way in Message::parse(group)?.all(field::GROUP_WAYS) {
            let way = Message::parse(way)?;
            let texts = |field| way.numbers(field)?.into_iter().map(|at| strings.get(at as usize).copied()).collect();
            let (keys, values): (Option<Vec<&str>>, Option<Vec<&str>>) =
                (texts(field::WAY_KEYS), texts(field::WAY_VALUES));
            let tags: Vec<_> = keys?.into_iter().zip(values?).collect();
            if let Some(passage) = passage(travel, |key| tags.iter().find(|tag| tag.0 == key).map(|tag| tag.1)) {
                ways.push((passage, way.running_sums(field::WAY_NODES)?));
            }
        }
    }
    Some(ways)
}

/// The block's nodes that are `wanted`. A node on its own has the same fields as a list of nodes, with one number in each.
fn nodes(block: &Message, wanted: impl Fn(i64) -> bool) -> Option<Vec<(i64, Point)>> {
    let granularity = block.number(field::BLOCK_GRANULARITY).unwrap_or(100) as f64;
    let degrees =
        |offset, steps: i64| (block.number(offset).unwrap_or(0) as i64 as f64 + granularity * steps as f64) / 1e9;
    let mut found = Vec::new();
    for group in block.all(field::BLOCK_GROUPS) {
        let group = Message::parse(group)?;
        for list in group.all(field::GROUP_NODES).chain(group.all(field::GROUP_DENSE_NODES)) {
            let list = Message::parse(list)?;
            let [ids, lats, lons] =
                [field::NODE_IDS, field::NODE_LATS, field::NODE_LONS].map(|it| list.running_sums(it));
            for (node, (lat, lon)) in ids?.into_iter().zip(lats?.into_iter().zip(lons?)).filter(|it| wanted(it.0)) {
                found.push((
                    node,
                    Point { x: degrees(field::BLOCK_LON_OFFSET, lon), y: degrees(field::BLOCK_LAT_OFFSET, lat) },
                ));
            }
        }
    }
    Some(found)
}
