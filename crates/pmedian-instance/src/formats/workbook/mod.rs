//! Workbooks: one sheet, as a table.

mod details;

use std::io::Cursor;

use calamine::{
    Cell, Data, DataRef, Range, Reader, SheetType, SheetVisible, Sheets, XlsxError, open_workbook_auto_from_rs,
};

use super::archive::check_growth;
use super::content::{Content, Input, containing_panics};
use super::doubt::{Doubt, Flags};
use super::limits::{check_cells, check_room};
use super::message::{InputError, Notes, Result, counted, quoted, some_of};
use super::number::{Spelling, UNSAVED_FORMULA, is_number, spelling};
use super::table::{Grid, Origin};
use super::{Decimal, HiddenRows};

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

/// A sheet that has been read.
struct Sheet {
    grid: Grid,
    /// Whether it has rows of numbers.
    holds_table: bool,
    /// The hidden rows that hold something, from 0.
    hidden_rows: Vec<u32>,
}

/// A sheet's cells as they are shown.
#[derive(Default)]
struct Cells {
    range: Range<Data>,
    hidden_rows: Vec<u32>,
    has_padded_ids: bool,
}

pub(super) fn read(bytes: Vec<u8>, input: &Input, notes: &mut Notes) -> Result<Content> {
    check_growth(&bytes)?;
    let sheet = containing_panics("workbook", || choose(&bytes, input, notes))?;
    if let (Some(first), None) = (sheet.hidden_rows.first(), input.spec.hidden_rows) {
        let rows = counted(sheet.hidden_rows.len(), "hidden row");
        Doubt::new(format!("the sheet has {rows}, from row {}, and hidden rows are read like any others", first + 1))
            .reading("they are to be left out", Flags::value("hidden-rows", "skip"))
            .reading("they count", Flags::value("hidden-rows", "keep"))
            .warn(notes);
    }
    Ok(Content::Table(sheet.grid))
}

/// The sheet that the user chose, or else the only one that holds a table.
fn choose(bytes: &[u8], input: &Input, notes: &mut Notes) -> Result<Sheet> {
    let mut book = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        InputError::new("this is no workbook or zip archive that can be read: is it truncated, or encrypted?")
    })?;
    let sheets: Vec<_> =
        book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect();
    let names: Vec<_> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
    let skips_hidden = input.spec.hidden_rows == Some(HiddenRows::Skip);
    let mut load = |name: &str| {
        let cells =
            cells(&mut book, bytes, name).map_err(|error| InputError::at(format_args!("sheet {name}"), error.cause))?;
        Ok::<_, InputError>(sheet(name, cells, skips_hidden))
    };

    if let Some(at) = input.chosen(&names, "sheet")? {
        return load(names[at]);
    }
    let visible = sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let mut tables = visible.map(|sheet| Ok((sheet.name.as_str(), load(&sheet.name)?))).collect::<Result<Vec<_>>>()?;
    let count = tables.len();
    // The strictest test that any sheet passes is the one that counts.
    let tests: [fn(&Sheet) -> bool; 3] =
        [|sheet| sheet.grid.names_roles(), |sheet| sheet.holds_table, |sheet| !sheet.grid.text.is_empty()];
    if let Some(test) = tests.into_iter().find(|test| tables.iter().any(|(_, table)| test(table))) {
        tables.retain(|(_, table)| test(table));
    }
    if tables.len() > 1 {
        return Err(input.undecided(&tables.iter().map(|&(name, _)| name).collect::<Vec<_>>(), "sheet"));
    }
    let (name, sheet) = tables.pop().ok_or_else(|| InputError::new("no sheet is visible"))?;
    if count > 1 {
        let flag = input.sheet().0;
        notes.note(format!("of the sheets {}, {} is read; `--{flag}` chooses another", some_of(&names), quoted(name)));
    }
    Ok(sheet)
}

/// A sheet's cells. One far cell makes the rectangle vast, so its size is checked before it is made.
fn cells(book: &mut Book, bytes: &[u8], name: &str) -> Result<Cells> {
    let Sheets::Xlsx(book) = book else {
        return Ok(Cells { range: book.worksheet_range(name).map_err(InputError::new)?, ..Cells::default() });
    };
    let details = details::read(bytes, name).unwrap_or_default();
    let mut reader = book.worksheet_cells_reader(name).map_err(InputError::new)?;
    let digits: Vec<_> =
        reader.styles().iter().map(|style| padded_digits(&style.number_format.as_ref()?.format_code)).collect();
    let (mut cells, mut rows, mut columns, mut has_padded_ids) = (Vec::new(), 0, 0, false);
    let mut add = |(row, column): (u32, u32), value| {
        (rows, columns) = (rows.max(row as usize + 1), columns.max(column as usize + 1));
        cells.push(Cell::new((row, column), value));
        check_cells(rows, columns)
    };
    loop {
        let (cell, style) = match reader.next_cell_with_style_id() {
            Ok(Some(found)) => found,
            Ok(None) => break,
            // The details hold this cell, and the reader goes on with the next.
            Err(XlsxError::CellError(_)) if !details.texts.is_empty() => continue,
            Err(error) => return Err(InputError::new(error)),
        };
        match (cell.get_value(), digits.get(style).copied().flatten()) {
            (DataRef::Empty, _) => {}
            (&DataRef::Float(number), Some(digits)) if number >= 0.0 && number.fract() == 0.0 => {
                has_padded_ids = true;
                add(cell.get_position(), Data::String(format!("{number:0digits$}")))?;
            }
            (value, _) => add(cell.get_position(), Data::from(value.clone()))?,
        }
    }
    details.texts.into_iter().try_for_each(|(position, text)| add(position, Data::String(text)))?;
    // The sort is stable, so a detail follows the value that it replaces.
    cells.sort_by_key(Cell::get_position);
    check_room("its cells", size_of::<Data>() * rows * columns)?;
    Ok(Cells { range: Range::from_sparse(cells), hidden_rows: details.hidden_rows, has_padded_ids })
}

/// The number of digits that a format such as `00000` shows.
fn padded_digits(format: &str) -> Option<usize> {
    let positive = format.split(';').next()?.trim_start_matches('#');
    (2..=30).contains(&positive.len()).then_some(positive.len()).filter(|_| positive.bytes().all(|byte| byte == b'0'))
}

/// The cells, in their own rows and columns so that messages point to the right ones.
fn sheet(name: &str, cells: Cells, skips_hidden: bool) -> Sheet {
    let Cells { range, hidden_rows: all_hidden, has_padded_ids } = cells;
    let (top, left) = range.start().unwrap_or_default();
    // Numbers that were typed as text are as doubtful as in any CSV file. Beside them, a fourth
    // decimal keeps the true numbers clear.
    let is_doubtful = |cell: &Data| matches!(spelling(cell.to_string().trim()), Some(Spelling::Doubtful(..)));
    let has_doubts = range.used_cells().any(|(.., cell)| matches!(cell, Data::String(_)) && is_doubtful(cell));
    let decimal = (!has_doubts).then_some(Decimal::Point);
    let mut grid =
        Grid { text: "\n".repeat(top as usize), decimal, has_padded_ids, ..Grid::new(Origin::Sheet(name.to_owned())) };
    let text = |cell: &Data| match cell {
        Data::Float(number) if has_doubts && is_doubtful(cell) => format!("{number}0"),
        // Its serial number would pass for a weight or a cost.
        Data::DateTime(_) => format!("{cell} as a date or time"),
        _ => cell.to_string(),
    };
    let mut hidden_rows = Vec::new();
    for (row, number) in range.rows().zip(top..) {
        let is_hidden = all_hidden.binary_search(&number).is_ok() && row.iter().any(|cell| *cell != Data::Empty);
        hidden_rows.extend(is_hidden.then_some(number));
        let shown = if is_hidden && skips_hidden { &[] } else { row };
        grid.push_row((0..left).map(|_| String::new()).chain(shown.iter().map(text)));
    }
    let is_value = |cell: &Data| Some(cell.to_string()).is_some_and(|text| is_number(&text) || text == UNSAVED_FORMULA);
    let holds_table = range.rows().filter(|row| row.iter().any(is_value)).nth(1).is_some();
    Sheet { grid, holds_table, hidden_rows }
}
