//! The networks of the Transportation Networks collection: lines of metadata, and then one line for each link.

use super::lines::whole;
use super::message::{InputError, Result, counted};
use super::table::{Grid, Origin};

const END_OF_METADATA: &str = "<END OF METADATA>";
/// The format fixes the order of the columns, and its files name them in several ways.
const COLUMNS: [&str; 10] =
    ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"];
const LEAST_COLUMNS: usize = 4;

pub(super) fn is_tntp(text: &str) -> bool {
    text.trim_start().starts_with(['<', '~']) && text.lines().take(100).any(|line| line.contains("<NUMBER OF LINKS>"))
}

/// The links as a table, each on the line that it has in the file.
pub(super) fn read(text: &str) -> Result<Grid> {
    let (metadata, links) = text
        .split_once(END_OF_METADATA)
        .ok_or_else(|| InputError::new(format!("{END_OF_METADATA} is missing; is the file truncated?")))?;
    let stated = |key: &str| whole(metadata.split_once(key)?.1.split_whitespace().next()?);
    let above = metadata.matches('\n').count();
    let fields = |line: &'_ str| -> Vec<String> {
        let data = line.split(['~', ';']).next().unwrap_or_default();
        data.split_whitespace().map(str::to_owned).collect()
    };
    let width = links.lines().map(|line| fields(line).len()).find(|&width| width > 0).unwrap_or(0);
    let width = width.clamp(LEAST_COLUMNS, COLUMNS.len());
    let zones = stated("<FIRST THRU NODE>").unwrap_or(1).saturating_sub(1);
    let mut grid = Grid { text: "\n".repeat(above), zones: Some(zones), ..Grid::new(Origin::Text) };
    grid.push_row(&COLUMNS[..width]);
    let mut count = 0;
    for (fields, line) in links.lines().map(fields).zip(above + 1..).skip(1) {
        if (1..width).contains(&fields.len()) {
            let cause =
                format!("this link has {}, and needs {width}; is the file truncated?", counted(fields.len(), "field"));
            return Err(InputError::at(format_args!("line {line}"), cause));
        }
        count += usize::from(!fields.is_empty());
        grid.push_row(fields.iter().take(width));
    }
    match stated("<NUMBER OF LINKS>") {
        Some(promised) if promised != count => Err(InputError::new(format!(
            "it promises {}, and has {count}; is it truncated?",
            counted(promised, "link")
        ))),
        _ => Ok(grid),
    }
}
