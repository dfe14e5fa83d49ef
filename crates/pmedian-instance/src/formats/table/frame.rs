//! Finding the table in a sheet: past titles and units above it, and totals and notes below.

use std::collections::HashSet;

use super::cells::{counts_up, is_datum, is_value, value};
use super::counts::{self, Counts};
use super::dialect::commonest;
use super::names::{Fit, UNITS, Words};
use super::records::{Delimiter, Record, Records, Staircase};
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::geography::is_geometry;
use crate::formats::message::{InputError, Notes, Result, quoted};
use crate::formats::number::is_number;
use crate::formats::spec::Part;
use crate::formats::{FirstRow, Format, InputSpec, Role};

const SAMPLE_ROWS: usize = 200;
const SAMPLE_CELLS: usize = 50_000;
const TITLE_ROWS: usize = 30;
/// Each row of totals costs a pass over the table.
const TOTAL_ROWS: usize = 10;

/// A table's header, and the rows below it.
pub(super) struct Frame<'a> {
    pub header: Option<Record<'a>>,
    pub body: Records<'a>,
    /// The first rows of the body.
    pub sample: Vec<Record<'a>>,
    pub counts: Option<Counts>,
    /// The labels of the rows of totals that were dropped.
    pub totals: Vec<String>,
}

/// The first rows, each with the position before it.
fn preview<'a>(records: &Records<'a>) -> Vec<(Records<'a>, Record<'a>)> {
    let (mut rows, mut cells) = (0, 0);
    let wanted = |(_, row): &(_, Record)| {
        (rows, cells) = (rows + 1, cells + row.cells.len());
        rows <= SAMPLE_ROWS && (rows <= 12 || cells <= SAMPLE_CELLS)
    };
    records.preview().take_while(wanted).collect()
}

impl<'a> Frame<'a> {
    /// A table whose first row is known to be its header, with nothing round it.
    pub fn bare(mut body: Records<'a>) -> Result<Self> {
        let mut header = Record::default();
        body.read(&mut header)?;
        Self::new(Some(header), body)
    }

    pub fn find(
        records: Records<'a>,
        delimiter: Delimiter,
        spec: &InputSpec,
        part: Part,
        notes: &mut Notes,
    ) -> Result<Self> {
        let first_row = spec.first_row.filter(|_| part == Part::Main);
        // The signs of a line of counts, or of a matrix's labels, would also fit a first sample or a first edge.
        let has_edges = part == Part::Network || part == Part::Main && spec.format == Some(Format::Edges);
        let may_have_counts = first_row.is_some() || !has_edges && spec.format != Some(Format::Vectors);
        let (records, counts) =
            if part == Part::Main && may_have_counts { counts::skip(records, spec, notes)? } else { (records, None) };
        if counts.is_some() {
            return Ok(Self { counts, ..Self::new(None, records)? });
        }
        let named: Vec<_> = spec.column.values().map(|name| name.0.as_str()).filter(|name| !is_value(name)).collect();
        let rows = preview(&records);
        let top = rows.iter().take(TITLE_ROWS).take_while(|(_, row)| row.filled().filter(|c| is_value(c)).count() < 2);
        let by_name = top.enumerate().filter(|(_, (_, row))| names_roles(row, &named)).map(|(at, _)| at).next();
        let Some(top) = by_name.or_else(|| first_full_row(&rows)) else { return Self::new(None, records) };
        if top > 0 {
            notes.note(format!("the table begins on line {}; what is above it is skipped", rows[top].1.line));
        }
        let below: Vec<_> = rows[top + 1..].iter().map(|(_, row)| row).collect();
        let (mut body, mut row) = (rows[top].0.clone(), Record::default());
        let mut header = None;
        let has_header = match first_row {
            Some(FirstRow::Labels) => true,
            Some(FirstRow::Data) => false,
            _ if has_edges && rows[top].1.filled().any(is_number) => false,
            _ => by_name.is_some() || is_header(&rows[top].1, &below),
        };
        if has_header {
            body.read(&mut row)?;
            header = Some(row.clone());
            if below.len() > 1 && is_units(below[0]) {
                body.read(&mut row)?;
                notes.note(format!("line {} is taken for units, and skipped", row.line));
            }
        }
        let width = rows[top].1.extent();
        let (body, totals) = without_footer(body, delimiter, width, spec, notes);
        Ok(Self { totals, ..Self::new(header, body)? })
    }

    fn new(mut header: Option<Record<'a>>, body: Records<'a>) -> Result<Self> {
        let sample: Vec<_> = preview(&body).into_iter().map(|(_, row)| row).collect();
        if sample.is_empty() {
            body.clone().read(&mut Record::default())?;
            return Err(InputError::new(if header.is_some() {
                "there is a header, and no data"
            } else {
                "there is no data"
            }));
        }
        // R writes no name above its row names.
        if let Some(header) = &mut header
            && sample.iter().all(|row| row.extent() == header.cells.len() + 1)
            && Words::new(header.cell(0)).fit(Role::Id).is_none()
            && (sample.iter().all(|row| !is_number(row.cell(0))) || counts_up(sample.iter().map(|row| row.cell(0)), 2))
        {
            header.cells.insert(0, "".into());
        }
        Ok(Self { header, body, sample, counts: None, totals: Vec::new() })
    }
}

/// Whether a row names both coordinates, both ends of a pair, or a column that the user named.
pub(super) fn names_roles(row: &Record, named: &[&str]) -> bool {
    let names: Vec<_> = row.filled().take(500).map(Words::new).collect();
    let both = |pair: &[Role; 2]| pair.iter().all(|&role| names.iter().any(|name| name.fit(role).is_some()));
    let is_named = row.filled().any(|cell| named.iter().any(|name| name.eq_ignore_ascii_case(cell)));
    names.len() > 1
        && (is_named || [[Role::X, Role::Y], [Role::Lat, Role::Lon], [Role::Client, Role::Site]].iter().any(both))
}

/// The first row that is not a title: one as wide as most rows, or one that holds only numbers.
fn first_full_row(rows: &[(Records, Record)]) -> Option<usize> {
    let is_triangle = Staircase::of(rows.iter().map(|(_, row)| row)).is_some();
    if is_triangle && rows[0].1.filled().any(is_number) {
        return Some(0);
    }
    let with_numbers = || rows.iter().map(|(_, row)| row).filter(|row| row.filled().any(is_datum));
    let width = commonest(with_numbers().map(Record::extent)).0;
    let filled = commonest(with_numbers().map(|row| row.filled().count())).0;
    let is_full = |row: &Record| {
        let numbers = row.filled().filter(|cell| is_datum(cell)).count();
        let is_wide =
            row.extent() + 1 >= width && (2 * row.filled().count() > filled || row.extent() == width && width <= 2);
        let is_lone = row.extent() == 1 && width > 1;
        numbers > 1 || numbers == row.filled().count() || is_wide && !is_lone && !row.cell(0).starts_with("# ")
    };
    let first = rows.iter().position(|(_, row)| is_full(row))?;
    // Of two rows of words, the upper may name groups of columns.
    let is_words = |row: &Record| !row.filled().any(|cell| is_value(cell) || is_geometry(cell));
    let heads_groups = rows.get(first + 1).is_some_and(|(_, next)| {
        width > 0
            && is_words(&rows[first].1)
            && is_words(next)
            && !next.filled().skip(1).all(|cell| cell.eq_ignore_ascii_case("x"))
            && next.filled().count() > rows[first].1.filled().count()
    });
    Some(first + usize::from(heads_groups))
}

/// Whether the top row holds labels, although none of them names a role. A row of bare numbers is
/// left for the matrix reader to judge.
fn is_header(top: &Record, below: &[&Record]) -> bool {
    if below.iter().chain([&top]).take(TITLE_ROWS).any(|row| row.filled().any(is_geometry))
        && !top.filled().any(is_number)
    {
        return !top.filled().any(is_geometry);
    }
    let is_filled = |&at: &usize| below.iter().chain([&top]).any(|row| !row.cell(at).is_empty());
    let Some(first) = (0..top.cells.len()).find(is_filled) else { return false };
    let (corner, name) = (top.cell(first), Words::new(top.cell(first)));
    let holds_numbers = |at: usize| below.iter().any(|row| is_number(row.cell(at)));
    let above_numbers = (0..top.cells.len()).filter(|&at| holds_numbers(at) && !top.cell(at).is_empty());
    let (numbers, words): (Vec<_>, Vec<_>) = above_numbers.partition(|&at| is_value(top.cell(at)));
    if numbers.is_empty() && words.is_empty() {
        // A list of ids, or a table without data.
        let is_named = [Role::Id, Role::Client, Role::Site].iter().any(|&role| name.fit(role).is_some());
        return !top.filled().any(is_value) && (is_named || top.extent() > 1);
    }
    // One word among numbers is a fault in the data, and no reason to lose the row.
    if words.len() > numbers.len() {
        return true;
    }
    // What is left is a matrix whose sites are numbers, and its corner must show it.
    let labels = || (first + 1..top.extent()).map(|at| top.cell(at));
    let repeats_rows = labels().count() > 1 && labels().zip(below).all(|(label, row)| label == row.cell(first));
    let is_named = [Role::Id, Role::Client].iter().any(|&role| name.fit(role).is_some_and(|fit| fit <= Fit::Usual));
    let whole: Option<Vec<u64>> = labels().map(|label| label.parse().ok()).collect();
    let ids = labels().filter_map(value).filter(|id| id.fract() == 0.0).map(f64::to_bits);
    let are_distinct = ids.collect::<HashSet<_>>().len() == labels().count();
    let rises = whole.is_some_and(|whole| whole.is_sorted_by(|a, b| a < b));
    match corner {
        _ if is_value(corner) => false,
        // A blank may also be a place's distance to itself, as the next row then shows.
        "" if below.first().is_some_and(|row| row.cell(first + 1).is_empty()) => repeats_rows,
        "" => repeats_rows || rises || !holds_numbers(first),
        // Above a column of numbers, a name for ids cannot be a client.
        _ if is_named
            && corner.chars().count() > 1
            && are_distinct
            && below.iter().all(|row| is_number(row.cell(first))) =>
        {
            true
        }
        _ if is_named && corner.chars().count() > 1 && rises || corner.contains(['/', '\\']) => true,
        _ => {
            repeats_rows || holds_numbers(first) && counts_up(labels(), 2) || name.is("id client customer origin from")
        }
    }
}

fn is_units(row: &Record) -> bool {
    let is_bracketed = |cell: &str| cell.starts_with(['(', '[']) && !is_number(cell);
    row.filled().all(|cell| {
        is_bracketed(cell) || ["-", "°", "%", "$", "€", "£", "¥"].contains(&cell) || Words::new(cell).is(UNITS)
    })
}

/// Drops the notes below a table, and its rows of totals, whose labels it gives.
fn without_footer<'a>(
    mut body: Records<'a>,
    delimiter: Delimiter,
    width: usize,
    spec: &InputSpec,
    notes: &mut Notes,
) -> (Records<'a>, Vec<String>) {
    let is_filler = |c: char| c.is_whitespace() || c == '"' || delimiter == Delimiter::Byte(c as u8) && c.is_ascii();
    let mut totals = Vec::new();
    while let Some(end) = body.rest().trim_end_matches(is_filler).rfind('\n') {
        let (above, last) = body.rest().split_at(end + 1);
        let Some((_, row)) = Records::new(last, 0, delimiter).preview().next() else { break };
        let label = row.filled().next().unwrap_or_default();
        let follows_gap = above.lines().next_back().is_some_and(|line| line.chars().all(is_filler));
        let is_remark =
            follows_gap || label.starts_with(['*', '©']) || Words::new(label).has("source sources note notes");
        let shorter = body.shortened(above.len());
        if width > 1 && row.filled().count() == 1 && is_remark && !is_number(label) {
            notes.note(format!("{} is taken for a remark below the table, and skipped", quoted(label)));
        } else if totals.len() < TOTAL_ROWS
            && Words::new(label).is_total()
            && !spec.keeps(label)
            && sums_up(&shorter, &row)
        {
            totals.push(label.to_owned());
            if !spec.ignores_row(label) {
                Doubt::new(format!("the last row, {}, is taken for totals, and skipped", quoted(label)))
                    .reading("that is right", Flags::value("ignore-row", label))
                    .reading("it is a place", Flags::value("keep", label))
                    .warn(notes);
            }
        } else {
            break;
        }
        body = shorter;
    }
    (body, totals)
}

/// Whether some number in `total` is the sum of its column, or there is none to tell by.
fn sums_up(body: &Records, total: &Record) -> bool {
    // A doubtful mark may part thousands, so the digits are summed alone as well.
    let digits = |cell: &str| value(&cell.replace(['.', ','], ""));
    let agrees = |read: &dyn Fn(&str) -> Option<f64>, at: usize| {
        let sum: f64 = body.preview().filter_map(|(_, row)| read(row.cell(at))).sum();
        read(total.cell(at)).is_some_and(|total| (sum - total).abs() <= 1e-3 * total.abs())
    };
    let mut numeric = (0..total.cells.len()).filter(|&at| is_number(total.cell(at))).take(4).peekable();
    numeric.peek().is_none() || numeric.any(|at| agrees(&value, at) || agrees(&digits, at))
}
