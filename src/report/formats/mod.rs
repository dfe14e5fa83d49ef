//! The formats that tables are written in. Whatever a name holds, each shows it as text.

pub(super) mod latex;
pub(super) mod markdown;
pub(super) mod text;

use super::table::Table;
use crate::experiment::{csv_bytes, csv_text};

/// The table's rows in full, under one line of names.
pub(super) fn csv(table: &Table) -> String {
    let header = table.columns.iter().filter_map(|column| Some(csv_text(column.key.as_ref()?).into_owned())).collect();
    let rows = table.rows.iter().map(|row| {
        let kept = row.iter().zip(&table.columns).filter(|(_, column)| column.key.is_some());
        kept.map(|(cell, _)| cell.exact.clone()).collect::<Vec<_>>()
    });
    String::from_utf8_lossy(&csv_bytes([header].into_iter().chain(rows))).into_owned()
}
