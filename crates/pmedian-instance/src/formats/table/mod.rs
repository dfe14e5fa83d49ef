//! Tables of points, costs, weights and ids, from delimited text and from every other format that has columns.

mod cells;
mod coordinates;
mod counts;
mod dialect;
mod edges;
mod first_row;
mod frame;
mod grid;
mod hints;
mod layout;
mod margins;
mod matrix;
mod matrix_labels;
mod names;
mod nodes;
mod one_way;
mod open;
mod opening_costs;
mod orientation;
mod pair_direction;
mod pair_rows;
mod pairs;
mod point_ids;
mod points;
mod records;
mod roles;
mod side;
mod site_list;
mod sites;
mod unused;
mod vectors;
mod weights;

use std::fmt::Display;

pub(super) use edges::read_roads;
pub(super) use grid::{Grid, Origin};
pub(super) use layout::read;
pub(super) use nodes::read_nodes;
pub(super) use site_list::listed_sites;
pub(super) use sites::{Sites, read_sites};
pub(super) use vectors::read_vectors;
pub(super) use weights::read_weights;

use super::message::{InputError, Notes, Result, counted};
use super::number::{Ambiguity, Evidence, Numbers, Quantity, UNSAVED_FORMULA, UNSAVED_FORMULA_CAUSE, is_number};
use super::spec::Part;
use super::{Decimal, InputSpec};
use crate::activity;
use cells::is_value;
use frame::Frame;
use names::Words;
use records::{Delimiter, Record, Records, Staircase};

/// Progress is told after each stretch of this many bytes.
const STRETCH: usize = 1 << 20;

/// A column, by its position from 0.
type At = usize;

#[derive(Debug)]
struct Column {
    /// As in the header; empty if there is none.
    name: String,
    words: Words,
    /// Among the first rows, the cells that stand for numbers, and the other filled ones.
    numbers: usize,
    texts: usize,
    /// Whether `--ignore` names it.
    is_ignored: bool,
}

impl Column {
    fn is_numeric(&self) -> bool {
        self.numbers > 0 && self.numbers >= self.texts && !self.is_ignored
    }

    fn is_text(&self) -> bool {
        self.texts > self.numbers && !self.is_ignored
    }

    fn is_empty(&self) -> bool {
        self.numbers + self.texts == 0
    }
}

/// A table whose header and columns are known.
struct Table<'a> {
    spec: &'a InputSpec,
    part: Part,
    origin: &'a Origin,
    delimiter: Delimiter,
    decimal: Option<Decimal>,
    frame: Frame<'a>,
    columns: Vec<Column>,
    /// Set by the reader of matrices, which alone accepts the rows of a triangle.
    triangle: Option<Staircase>,
}

impl<'a> Table<'a> {
    fn new(grid: &'a Grid, spec: &'a InputSpec, part: Part, notes: &mut Notes) -> Result<Self> {
        let (records, delimiter) = grid.records();
        let frame = match grid.origin {
            Origin::Features(..) | Origin::Records(_) => Frame::bare(records)?,
            _ => Frame::find(records, delimiter, spec, part, notes)?,
        };
        // Each row of a triangle is longer than the one before, so only the last shows every column.
        let staircase = Staircase::of(frame.sample.iter());
        let last = (staircase == Some(Staircase::Growing))
            .then(|| frame.body.preview().skip(frame.sample.len()).last())
            .flatten()
            .map(|(_, row)| row);
        let width = match (&frame.header, &last) {
            (Some(header), _) => header.cells.len(),
            (None, Some(last)) => last.extent(),
            (None, None) => dialect::commonest(frame.sample.iter().map(Record::extent)).0,
        };
        let column = |at| {
            let name = frame.header.as_ref().map_or("", |header| header.cell(at));
            let cells = frame.sample.iter().chain(&last).map(|row| row.cell(at)).filter(|cell| !cell.is_empty());
            let numbers = cells.clone().filter(|cell| is_value(cell)).count();
            let texts = cells.count() - numbers;
            Column { name: name.to_owned(), words: Words::new(name), numbers, texts, is_ignored: false }
        };
        let (columns, decimal) = ((0..width).map(column).collect(), grid.decimal.or(spec.decimal));
        let mut table = Self { spec, part, origin: &grid.origin, delimiter, decimal, frame, columns, triangle: None };
        for at in table.ignored()? {
            table.columns[at].is_ignored = true;
        }
        Ok(table)
    }

    /// The columns that hold something, and are not ignored.
    fn filled(&self) -> impl Iterator<Item = At> + Clone {
        (0..self.columns.len()).filter(|&at| !self.columns[at].is_empty() && !self.columns[at].is_ignored)
    }

    /// A column's cells in the first rows.
    fn sample(&self, at: At) -> impl Iterator<Item = &str> + Clone {
        self.frame.sample.iter().map(move |row| row.cell(at))
    }

    /// Visits every row, having checked that its cells stand under the right columns.
    fn each_row(&self, visit: impl FnMut(&Record<'a>) -> Result<()>) -> Result<()> {
        self.each_row_of(self.frame.body.clone(), visit)
    }

    /// As [`Table::each_row`], for a part of the body.
    fn each_row_of(&self, mut body: Records<'a>, mut visit: impl FnMut(&Record<'a>) -> Result<()>) -> Result<()> {
        let (mut row, is_ended) = (Record::default(), body.rest().ends_with('\n'));
        // A separator at the end of every line adds no column.
        let width = self.columns.iter().rposition(|column| !column.is_empty() || !column.name.is_empty());
        let width = width.map_or(0, |last| last + 1);
        // Rows may leave out their empty last cells, but not a number that all others have.
        let rows = self.frame.sample.len();
        let needed = self.columns.iter().rposition(|column| column.numbers + 1 >= rows && column.numbers > 0);
        let (mut shortest, size, mut told) = (width, body.rest().len(), 0);
        while body.read(&mut row)? {
            if size - body.rest().len() >= told + STRETCH {
                told = size - body.rest().len();
                activity::advance("rows", told, size);
            }
            let is_cut = body.rest().is_empty() && !is_ended && rows > 1;
            let advice = match row.cells.len() {
                cells if cells > width && row.extent() > width => "a cell that holds the delimiter needs quotes",
                _ if self.triangle.is_some() => "",
                cells if Some(cells) <= needed || is_cut && cells < shortest => {
                    "is the file truncated, or a cell missing?"
                }
                _ => "",
            };
            if !advice.is_empty() {
                let (cells, columns) = (counted(row.extent(), "cell"), counted(width, "column"));
                let place = self.cell_place(row.line, row.extent().min(width));
                return Err(InputError::at(place, format!("this row has {cells}, and the table {columns}; {advice}")));
            }
            shortest = shortest.min(row.cells.len());
            if self.triangle == Some(Staircase::Shrinking) {
                // The rows of an upper triangle end in the last column, wherever the file begins them.
                let (labels, blanks) = (usize::from(self.columns[0].is_text()), width.saturating_sub(row.extent()));
                row.cells.splice(labels..labels, std::iter::repeat_n("".into(), blanks));
            }
            visit(&row)?;
        }
        activity::advance("rows", size, size);
        Ok(())
    }

    /// Refuses a column of ids in which a formula has no value.
    fn require_stored(&self, ids: Option<At>) -> Result<()> {
        let Some(at) = ids.filter(|_| matches!(self.origin, Origin::Sheet(_))) else { return Ok(()) };
        self.each_row(|row| match row.cell(at) {
            UNSAVED_FORMULA => Err(self.cell_error(row, at, UNSAVED_FORMULA_CAUSE)),
            _ => Ok(()),
        })
    }

    fn numbers(&self, quantity: Quantity) -> Numbers {
        Numbers::new(quantity, self.decimal)
    }

    /// Adds one cell of `row` to a column of numbers.
    #[inline]
    fn push(&self, row: &Record, at: At, numbers: &mut Numbers) -> Result<()> {
        numbers.push(row.cell(at), row.line).map_err(|cause| self.cell_error(row, at, cause))
    }

    /// A column's values. `evidence` is what the file's other numbers show of the decimal mark.
    fn finish(&self, numbers: Numbers, at: Option<At>, evidence: Evidence, notes: &mut Notes) -> Result<Vec<f64>> {
        numbers.finish(|doubt| {
            let Ambiguity { mark, among_whole, .. } = doubt;
            let is_text = matches!(self.origin, Origin::Text);
            let is_native = is_text && mark == Decimal::Point && self.delimiter != Delimiter::Byte(b';');
            let likely = match (evidence.mark(), mark) {
                (Some(shown), _) if shown != mark || is_native || !among_whole => return Ok(shown),
                (None, _) if is_native => return Ok(Decimal::Point),
                // `950` beside `1.234` suggests thousands, whatever the other columns do.
                (Some(shown), _) => Some(shown),
                // Where commas part the cells they seldom mark decimals.
                (None, Decimal::Comma) => {
                    (is_text && self.delimiter == Delimiter::Byte(b',')).then_some(Decimal::Point)
                }
                // Numbers that all have three decimals seldom count thousands.
                (None, Decimal::Point) => (!among_whole).then_some(Decimal::Point),
            };
            let place = at.map_or_else(|| self.row_place(doubt.line), |at| self.cell_place(doubt.line, at));
            let doubt = doubt.doubt(likely).at(place);
            let Some(likely) = likely else { return Err(doubt.into()) };
            doubt.warn(notes);
            Ok(likely)
        })
    }

    /// What the first rows show of the decimal mark, in the columns that are not ids.
    fn evidence(&self, skipped: &[Option<At>]) -> Evidence {
        let mut numbers = Numbers::new(Quantity::Coordinate, None);
        for at in self.filled().filter(|&at| self.columns[at].is_numeric() && !skipped.contains(&Some(at))) {
            self.sample(at).filter(|cell| is_number(cell)).for_each(|cell| _ = numbers.push(cell, 0));
        }
        numbers.evidence()
    }

    /// A column's name, or failing that its position.
    fn title(&self, at: At) -> String {
        match self.columns[at].name.as_str() {
            "" => (at + 1).to_string(),
            name => name.to_owned(),
        }
    }

    fn row_place(&self, line: usize) -> String {
        match self.origin {
            Origin::Text => format!("line {line}"),
            Origin::Sheet(name) => format!("sheet {name}, row {line}"),
            Origin::Arrays => format!("row {line}"),
            Origin::Records(_) => format!("record {}", line - 1),
            Origin::Features(..) => format!("feature {}", line - 1),
        }
    }

    fn cell_place(&self, line: usize, at: At) -> String {
        match (self.origin, self.columns.get(at).map_or("", |column| &column.name)) {
            (Origin::Features(..) | Origin::Records(_), name) => format!("{}, {name}", self.row_place(line)),
            (_, "") => format!("{}, column {}", self.row_place(line), at + 1),
            (_, name) => format!("{}, column {} ({name})", self.row_place(line), at + 1),
        }
    }

    fn row_error(&self, line: usize, cause: impl Display) -> InputError {
        InputError::at(self.row_place(line), cause)
    }

    #[cold]
    fn cell_error(&self, row: &Record, at: At, cause: impl Display) -> InputError {
        InputError::at(self.cell_place(row.line, at), cause)
    }

    /// How the table is to be described: `what`, its sheet, and the column in each role.
    fn describe(&self, what: &str, roles: &[(&str, Option<At>)]) -> String {
        let sheet = match self.origin {
            Origin::Sheet(name) => format!(" in sheet {name}"),
            Origin::Records(format) => format!(" in {format}"),
            _ => String::new(),
        };
        let roles: Vec<_> =
            roles.iter().filter_map(|(role, at)| Some(format!("{role}={}", self.title((*at)?)))).collect();
        if roles.is_empty() { format!("{what}{sheet}") } else { format!("{what}{sheet} ({})", roles.join(", ")) }
    }
}
