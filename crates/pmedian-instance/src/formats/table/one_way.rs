//! Which way each road of a table may be travelled.

use super::Table;
use super::cells::{is_missing, value};
use crate::formats::Role;
use crate::formats::message::{Result, quoted};
use crate::formats::roads::Way;

/// The way of each of the `rows`, and a description for the summary. `--directed` and `--symmetric` decide for all rows.
/// Without them a column decides if there is one, and else every road is as `usual`.
pub(super) fn read(table: &Table, rows: usize, usual: Way) -> Result<(Vec<Way>, String)> {
    let by_flag = table.spec.directed.then_some(Way::Forward).or(table.spec.symmetric.then_some(Way::Both));
    let Some(at) = table.role(Role::Oneway)?.filter(|_| by_flag.is_none()) else {
        let way = by_flag.unwrap_or(usual);
        return Ok((vec![way; rows], if way == Way::Both { "two-way" } else { "one-way" }.to_owned()));
    };
    // Geofabrik's shapefiles write B for both ways, F for forward and T for backward. Without a B, T may mean "true".
    let has_b = table.frame.body.preview().any(|(_, row)| row.cell(at).eq_ignore_ascii_case("b"));
    let mut ways = Vec::with_capacity(rows);
    table.each_row(|row| {
        let cell = row.cell(at);
        ways.push(match (cell.to_lowercase().as_str(), value(cell)) {
            ("yes" | "y" | "true" | "ft" | "forward", _) | (_, Some(1.0)) => Way::Forward,
            ("tf" | "reverse" | "backward", _) | (_, Some(-1.0)) => Way::Backward,
            ("no" | "n" | "false" | "b" | "both" | "reversible" | "alternating", _) | (_, Some(0.0)) => Way::Both,
            ("f", _) if has_b => Way::Forward,
            ("t", _) if has_b => Way::Backward,
            _ if is_missing(cell) => Way::Both,
            _ => {
                let none = table.setting(Role::Oneway, "none");
                let cause = format!(
                    "{} does not say which way the road leads; write yes, no or -1 for backward, or pass {none}",
                    quoted(cell)
                );
                return Err(table.cell_error(row, at, cause));
            }
        });
        Ok(())
    })?;
    let one_way = ways.iter().filter(|&&way| way != Way::Both).count();
    Ok((ways, format!("{one_way} one-way by column {}", table.title(at))))
}
