//! A table that fits itself to its room by leaving out its least important columns.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::canvas::{Canvas, Piece, piece, row};
use super::theme::Role;

const GAP: usize = 2;
/// A text column is cut down to this before a more important column is left out.
const NARROWEST_TEXT: usize = 28;

pub(super) struct Column {
    title: Piece,
    is_number: bool,
    /// Columns of a higher rank are left out first, and those of rank 0 never.
    rank: u8,
    least_width: usize,
}

impl Column {
    pub(super) fn text(title: impl Into<String>, rank: u8) -> Self {
        Self { title: piece(title, Role::Faint), is_number: false, rank, least_width: 0 }
    }

    pub(super) fn number(title: impl Into<String>, rank: u8) -> Self {
        Self { is_number: true, ..Self::text(title, rank) }
    }

    /// Keeps the column from changing width as rows come and go.
    pub(super) fn at_least(self, least_width: usize) -> Self {
        Self { least_width, ..self }
    }

    /// Marks the column as the one that orders the rows.
    pub(super) fn sorting(self, is_descending: bool) -> Self {
        let title = format!("{}{}", self.title.0, if is_descending { '▼' } else { '▲' });
        Self { title: piece(title, Role::Accent), rank: 0, ..self }
    }
}

/// Draws a header and as many of `rows` as fit. `selected` is a position among them.
pub(super) fn draw(
    canvas: &mut Canvas<'_>,
    area: Rect,
    columns: &[Column],
    rows: &[Vec<Piece>],
    selected: Option<usize>,
) {
    let widths = fit(columns, rows, usize::from(area.width).saturating_sub(2));
    let header: Vec<Piece> = columns.iter().map(|column| column.title.clone()).collect();
    for (index, cells) in [&header].into_iter().chain(rows).enumerate() {
        let line = row(area, index);
        let is_selected = selected.is_some_and(|selected| selected + 1 == index);
        let mut x = 1;
        for ((cell, column), &width) in cells.iter().zip(columns).zip(&widths).filter(|(_, width)| **width > 0) {
            let indent = if column.is_number { width.saturating_sub(cell.0.width()) } else { 0 };
            let place = Rect::new(line.x.saturating_add((x + indent) as u16), line.y, (width - indent) as u16, 1);
            let role = if is_selected { Role::Plain } else { cell.1 };
            canvas.write(place.intersection(line), &[piece(&cell.0, role)]);
            x += width + GAP;
        }
        if is_selected {
            canvas.write(line, &[piece("▸", Role::Plain)]);
            canvas.tint(line, Role::Selected);
        }
    }
}

/// The rows that fit under the header in `area`.
pub(super) fn capacity(area: Rect) -> usize {
    area.height.saturating_sub(1).into()
}

/// The width of each column; 0 for one that is left out.
fn fit(columns: &[Column], rows: &[Vec<Piece>], room: usize) -> Vec<usize> {
    let natural = |(at, column): (usize, &Column)| {
        let cells = rows.iter().filter_map(|cells| cells.get(at)).chain([&column.title]);
        cells.map(|cell| cell.0.width()).fold(column.least_width, usize::max).min(room)
    };
    let mut widths: Vec<usize> = columns.iter().enumerate().map(natural).collect();
    loop {
        let shown = || (0..columns.len()).filter(|&at| widths[at] > 0);
        let excess = shown().map(|at| widths[at] + GAP).sum::<usize>().saturating_sub(room + GAP);
        let widest = shown().filter(|&at| !columns[at].is_number).max_by_key(|&at| widths[at]);
        let dispensable = shown().filter(|&at| columns[at].rank > 0).max_by_key(|&at| columns[at].rank);
        let can_be_cut = |at: usize| widths[at] >= NARROWEST_TEXT + excess;
        match (widest, dispensable) {
            _ if excess == 0 => return widths,
            (Some(at), Some(other)) if can_be_cut(at) && columns[at].rank >= columns[other].rank => {
                widths[at] -= excess
            }
            (_, Some(at)) => widths[at] = 0,
            (Some(at), None) => widths[at] -= 1,
            (None, None) => return widths,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::canvas::plain;
    use super::*;

    #[test]
    fn the_least_important_column_goes_first_and_text_is_cut_last() {
        let columns = [Column::text("name", 0), Column::number("a", 2), Column::number("b", 1)];
        let rows = [vec![plain("0123456789"), plain("1234"), plain("1234")]];
        assert_eq!(
            [22, 21, 15, 6].map(|room| fit(&columns, &rows, room)),
            [[10, 4, 4], [10, 0, 4], [10, 0, 0], [6, 0, 0]]
        );
    }
}
