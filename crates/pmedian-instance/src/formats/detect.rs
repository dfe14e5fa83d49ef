//! Telling the formats apart by their content, and handing a file to its reader.

use super::content::{Content, Input};
use super::graph::{orlib_lines, read_orlib};
use super::lines::{Line, lines, whole};
use super::message::{InputError, Notes, Result};
use super::number::is_number;
use super::spec::Part;
use super::table::{Grid, Origin};
use super::{Format, archive, json, npy, osm, popstar, text, tntp, tsplib, ufllib, workbook};

const SAMPLE_LINES: usize = 100;

type Read = fn(Vec<u8>, &Input, &mut Notes) -> Result<Content>;

/// A format that is not text.
struct Binary {
    format: Format,
    name: &'static str,
    /// Its files begin with one of these.
    signatures: &'static [&'static [u8]],
    read: Read,
    has_sheets: bool,
}

/// The reader at `$path`, or one that names the Cargo feature that this build lacks.
macro_rules! with_feature {
    ($feature:literal, $path:path) => {{
        #[cfg(feature = $feature)]
        let read: Read = $path;
        #[cfg(not(feature = $feature))]
        let read: Read = |_, _, _| Err(InputError::new(concat!("reading it needs the Cargo feature `", $feature, "`")));
        read
    }};
}

const BINARY: [Binary; 6] = [
    Binary {
        format: Format::Xlsx,
        name: "workbook",
        signatures: &[b"PK\x03\x04", b"\xd0\xcf\x11\xe0"],
        read: workbook::read,
        has_sheets: true,
    },
    Binary {
        format: Format::Geopackage,
        name: "GeoPackage",
        signatures: &[b"SQLite format 3\0"],
        read: with_feature!("geopackage", super::gis::geopackage::read),
        has_sheets: true,
    },
    Binary {
        format: Format::Shapefile,
        name: "shapefile",
        signatures: &[b"\0\0\x27\x0a\0\0\0\0"],
        read: with_feature!("shapefile", super::gis::shapefile::read),
        has_sheets: false,
    },
    Binary {
        format: Format::Parquet,
        name: "Parquet file",
        signatures: &[b"PAR1\x15", b"PAR1\x19"],
        read: with_feature!("parquet", super::parquet::read),
        has_sheets: false,
    },
    Binary {
        format: Format::Osm,
        name: "OpenStreetMap extract",
        signatures: osm::SIGNATURES,
        read: osm::read,
        has_sheets: false,
    },
    Binary { format: Format::Npy, name: "NumPy array", signatures: &[npy::MAGIC], read: npy::read, has_sheets: false },
];

pub(super) fn parse(mut bytes: Vec<u8>, mut input: Input, notes: &mut Notes) -> Result<Content> {
    let format = match input.part {
        Part::Main => input.spec.format,
        Part::Sites => None,
        Part::Weights | Part::Network | Part::Nodes => Some(Format::Csv),
    };
    let mut is_sheet_used = false;
    if let Some(unpacked) = archive::data_file(&bytes, &input)? {
        ((bytes, input.companions), is_sheet_used) = (unpacked, true);
    }
    let binary = BINARY.iter().find(|binary| binary.signatures.iter().any(|signature| bytes.starts_with(signature)));
    let content = match (binary, BINARY.iter().find(|binary| Some(binary.format) == format)) {
        (Some(binary), _) => {
            is_sheet_used |= binary.has_sheets;
            (binary.read)(bytes, &input, notes)?
        }
        (None, Some(named)) => return Err(InputError::new(format!("this is no {}; is it truncated?", named.name))),
        (None, None) => {
            let text = decode(bytes, &input, notes)?;
            let is_json = json::is_json(&text);
            is_sheet_used |= is_json;
            parse_text(text, if is_json { Some(Format::Json) } else { format }, &input, notes)?
        }
    };
    if let (false, (flag, Some(_))) = (is_sheet_used, input.sheet()) {
        notes.warn(format!("this is no workbook, so `--{flag}` is ignored"));
    }
    Ok(content)
}

fn decode(bytes: Vec<u8>, input: &Input, notes: &mut Notes) -> Result<String> {
    let text::Decoded { text, guessed } =
        text::decode(bytes, input.spec.encoding.as_deref()).map_err(InputError::new)?;
    if let Some(guess) = guessed {
        text::warn_of_guess(guess, notes);
    }
    let start = text.trim_start();
    if start.is_empty() {
        return Err(InputError::new("the file is empty"));
    }
    if start.starts_with("<!") || start.starts_with("<?xml") || start.starts_with("<html") {
        return Err(InputError::new("this is a web page or XML; save the data as CSV, GeoJSON or a workbook"));
    }
    Ok(text)
}

fn parse_text(text: String, format: Option<Format>, input: &Input, notes: &mut Notes) -> Result<Content> {
    let decimal = input.spec.decimal;
    if tntp::is_tntp(&text) {
        return tntp::read(&text).map(Content::Table);
    }
    let draft = match format.unwrap_or_else(|| detect(&text)) {
        Format::Geojson | Format::Json => return json::read(&text, input, notes),
        Format::Orlib => read_orlib(&text, decimal),
        Format::Tsplib => tsplib::read(&text, decimal, notes),
        Format::Ufllib => ufllib::read(&text, decimal, notes),
        Format::Pmm => popstar::read_pmm(&text, decimal, notes),
        Format::Pmi => popstar::read_pmi(&text, decimal),
        Format::Dimacs => popstar::read_dimacs(&text, decimal),
        _ => return Ok(Content::Table(Grid { text, decimal: None, ..Grid::new(Origin::Text) })),
    };
    Ok(Content::Instance(Box::new(draft?)))
}

fn detect(text: &str) -> Format {
    if lines(text).take(SAMPLE_LINES).any(tsplib::is_tsplib_line) {
        Format::Tsplib
    } else if ufllib::is_ufllib(text) {
        Format::Ufllib
    } else if is_orlib(text) {
        Format::Orlib
    } else {
        popstar_format(text).unwrap_or(Format::Csv)
    }
}

/// Three counts, then lines that begin with two nodes. A table of three columns seldom passes, and
/// one with commas must also have just as many edges as it promises.
fn is_orlib(text: &str) -> bool {
    let mut rest = orlib_lines(text);
    let Some(first) = rest.next() else { return false };
    let Ok([Some(nodes @ 1..), Some(edges), Some(_)]) = first.fields("").map(|fields| fields.map(whole)) else {
        return false;
    };
    let is_edge = |line: &Line| {
        line.words().take(2).filter_map(whole).filter(|node| (1..=nodes).contains(node)).count() == 2
            && line.words().count() <= 3
    };
    let sample: Vec<_> = rest.clone().take(SAMPLE_LINES).collect();
    let fitting = sample.iter().filter(|line| is_edge(line)).count();
    let above = lines(text).take_while(|line| line.number < first.number).last();
    let has_header = above.is_some_and(|line| line.number + 1 == first.number && line.words().count() == 3);
    let is_spaced = !first.text.contains([',', ';']);
    if is_spaced && !has_header && edges >= fitting / 2 && edges > 0 && 10 * fitting >= 9 * sample.len() {
        return true;
    }
    let is_likely =
        if is_spaced && !has_header { 2 * fitting >= sample.len() } else { fitting == sample.len() && fitting > 3 };
    is_likely && rest.count() == edges
}

fn popstar_format(text: &str) -> Option<Format> {
    let is_comment = |&(tag, line): &(Option<u8>, Line)| tag == Some(b'c') && !line.words().skip(1).all(is_number);
    let sample: Vec<_> =
        popstar::tagged(text).take(10 * SAMPLE_LINES).filter(|line| !is_comment(line)).take(SAMPLE_LINES).collect();
    let share = |tags: &[u8]| sample.iter().filter(|(tag, _)| tag.is_some_and(|tag| tags.contains(&tag))).count();
    let counts = sample.iter().find(|(tag, _)| *tag == Some(b'p')).map(|(_, line)| line.words().count());
    // A title may precede the lines.
    let mostly = |tags: &[u8]| share(tags) + 1 >= sample.len() && share(&tags[1..]) > 0;
    match counts {
        Some(3) if mostly(b"pa") => Some(Format::Pmm),
        Some(3..) if mostly(b"pe") => Some(Format::Dimacs),
        Some(4) if sample.len() == 1 => Some(Format::Dimacs),
        _ if mostly(b"pcf") && (counts.is_some() || share(b"cf") == sample.len() && sample.len() > 2) => {
            Some(Format::Pmi)
        }
        _ => None,
    }
}
