//! A table as delimited text, which is the form that every format of named columns is brought into.

use super::records::{Delimiter, Record, Records};
use super::{dialect, frame};
use crate::formats::Decimal;
use crate::formats::geography::System;
use crate::formats::message::Result;
use crate::formats::roads::Lines;

/// Where a table's text came from. Except for `Text`, it is comma-separated, with a line for each row.
#[derive(Clone, Debug)]
pub enum Origin {
    Text,
    /// A workbook's sheet of this name.
    Sheet(String),
    /// Arrays, of which the first may be a header.
    Arrays,
    /// A header, and a line for each record of the format with this name.
    Records(&'static str),
    /// A header, and a line for each feature, which begins with its coordinates. The text describes them.
    Features(String, System),
}

/// Delimited text, not yet understood.
pub struct Grid {
    pub text: String,
    pub origin: Origin,
    /// The decimal mark, where we wrote the numbers ourselves.
    pub decimal: Option<Decimal>,
    /// Whether some numbers have the leading zeros that a workbook shows, and does not store.
    pub has_padded_ids: bool,
    /// The geometry of each row, if the table is a layer of roads.
    pub(in crate::formats) lines: Option<Lines>,
    /// For a TNTP network, the number of its first nodes through which no path may pass.
    pub zones: Option<usize>,
}

impl Grid {
    /// An empty table, whose numbers will have decimal points.
    pub fn new(origin: Origin) -> Self {
        Self {
            text: String::new(),
            origin,
            decimal: Some(Decimal::Point),
            has_padded_ids: false,
            lines: None,
            zones: None,
        }
    }

    /// Appends a cell to comma-separated text, without a line break.
    pub fn write_cell(text: &mut String, cell: &str) {
        if cell.bytes().any(|byte| matches!(byte, b'"' | b',' | b'\n' | b'\r')) {
            text.extend(["\"", &cell.replace('"', "\"\"").replace(['\n', '\r'], " "), "\""]);
        } else {
            text.push_str(cell);
        }
        text.push(',');
    }

    pub fn push_row<T: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = T>) {
        cells.into_iter().for_each(|cell| Self::write_cell(&mut self.text, cell.as_ref()));
        self.text.push('\n');
    }

    /// Whether a header near the top names coordinates, or the ends of pairs.
    pub fn names_roles(&self) -> bool {
        self.records().0.preview().take(30).any(|(_, row)| frame::names_roles(&row, &[]))
    }

    /// Every row, with its line's number.
    pub fn rows(&self) -> Result<Vec<(usize, Vec<String>)>> {
        let (mut records, mut row, mut rows) = (self.records().0, Record::default(), Vec::new());
        while records.read(&mut row)? {
            rows.push((row.line, row.cells.iter().map(ToString::to_string).collect()));
        }
        Ok(rows)
    }

    pub(super) fn records(&self) -> (Records<'_>, Delimiter) {
        match self.origin {
            Origin::Text => dialect::split(&self.text),
            _ => (Records::new(&self.text, 1, Delimiter::Byte(b',')), Delimiter::Byte(b',')),
        }
    }
}
