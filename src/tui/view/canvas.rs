//! A frame being drawn, with the few strokes that every panel uses. Each is clipped to the frame.

use std::borrow::Cow;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect, Spacing};
use ratatui::symbols::merge::MergeStrategy;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Clear, Paragraph, Widget, Wrap};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme::{Role, Theme};

/// Text with its role.
pub(super) type Piece = (String, Role);

pub(super) fn piece(text: impl Into<String>, role: Role) -> Piece {
    (text.into(), role)
}

pub(super) fn plain(text: impl Into<String>) -> Piece {
    piece(text, Role::Plain)
}

pub(super) fn faint(text: impl Into<String>) -> Piece {
    piece(text, Role::Faint)
}

pub(super) fn width(pieces: &[Piece]) -> usize {
    pieces.iter().map(|piece| piece.0.width()).sum()
}

/// `text` in at most `room` cells, ending in an ellipsis if it had to be cut.
pub(super) fn shortened(text: &str, room: usize) -> Cow<'_, str> {
    if text.width() <= room {
        return text.into();
    }
    let mut used = 0;
    let kept = text.chars().take_while(|symbol| {
        used += symbol.width().unwrap_or(0);
        used < room
    });
    kept.chain((room > 0).then_some('…')).collect()
}

/// Panels one above the other, which share their borders.
pub(super) fn stacked<const N: usize>(area: Rect, heights: [Constraint; N]) -> [Rect; N] {
    Layout::vertical(heights).spacing(Spacing::Overlap(1)).areas(area)
}

/// Panels side by side, which share their borders.
pub(super) fn abreast<const N: usize>(area: Rect, widths: [Constraint; N]) -> [Rect; N] {
    Layout::horizontal(widths).spacing(Spacing::Overlap(1)).areas(area)
}

/// The line `index` of `area`, which is empty if there is no such line.
pub(super) fn row(area: Rect, index: usize) -> Rect {
    let index = index.min(area.height.into()) as u16;
    Rect { y: area.y + index, height: (area.height - index).min(1), ..area }
}

pub(super) struct Canvas<'a> {
    pub(super) frame: &'a mut Buffer,
    pub(super) theme: Theme,
}

impl Canvas<'_> {
    pub(super) fn put(&mut self, at: Position, symbol: char, role: Role) {
        if let Some(cell) = self.frame.cell_mut(at) {
            cell.reset();
            cell.set_char(symbol).set_style(self.theme.style(role));
        }
    }

    pub(super) fn is_blank(&self, area: Rect) -> bool {
        area.positions().all(|at| self.frame.cell(at).is_some_and(|cell| cell.symbol() == " "))
    }

    pub(super) fn clear(&mut self, area: Rect) {
        Clear.render(area.intersection(self.frame.area), self.frame);
    }

    /// Adds a role to what is drawn in `area`.
    pub(super) fn tint(&mut self, area: Rect, role: Role) {
        self.frame.set_style(area, self.theme.style(role));
    }

    /// Writes on the first line of `area`, from the left, over whatever is there.
    pub(super) fn write(&mut self, area: Rect, pieces: &[Piece]) {
        let mut rest = row(area.intersection(self.frame.area), 0);
        for (text, role) in pieces {
            let text = shortened(text, rest.width.into());
            let used = Rect { width: rest.width.min(text.width() as u16), ..rest };
            if !used.is_empty() {
                self.clear(used);
                self.frame.set_stringn(used.x, used.y, &text, used.width.into(), self.theme.style(*role));
            }
            rest = Rect { x: used.right(), width: rest.width - used.width, ..rest };
        }
    }

    /// Writes `left` and `right` at the two ends of a line. It is `left` that gives way.
    pub(super) fn write_ends(&mut self, area: Rect, left: &[Piece], right: &[Piece]) {
        let room = area.width - width(right).min(area.width.into()) as u16;
        self.write(Rect { width: room.saturating_sub((!right.is_empty()).into()), ..area }, left);
        self.write(Rect { x: area.x + room, width: area.width - room, ..area }, right);
    }

    /// Writes paragraphs, wrapped at spaces.
    pub(super) fn prose(&mut self, area: Rect, paragraphs: &[Vec<Piece>]) {
        let span = |(text, role): &Piece| Span::styled(text.replace(char::is_control, " "), self.theme.style(*role));
        let lines: Vec<Line<'_>> = paragraphs.iter().map(|pieces| pieces.iter().map(span).collect()).collect();
        Paragraph::new(lines).wrap(Wrap { trim: false }).render(area.intersection(self.frame.area), self.frame);
    }

    /// Says why `area` has nothing else to show.
    pub(super) fn excuse(&mut self, area: Rect, text: &str) {
        let (left, top) = (area.width.saturating_sub(text.width() as u16) / 2, area.height.saturating_sub(1) / 2);
        let middle = Rect::new(area.x + left, area.y + top, area.width - left, area.height - top);
        self.prose(middle, &text.lines().map(|line| vec![faint(line)]).collect::<Vec<_>>());
    }

    /// Draws a border with a title and a remark on it, and returns the room inside.
    pub(super) fn panel(&mut self, area: Rect, title: &str, remark: &str) -> Rect {
        let area = area.intersection(self.frame.area);
        if area.width < 4 || area.height < 2 {
            return Rect::ZERO;
        }
        let block = Block::bordered().merge_borders(MergeStrategy::Exact).border_style(self.theme.style(Role::Faint));
        let inside = block.inner(area);
        block.render(area, self.frame);
        let (top, title) = (Rect { y: area.y, height: 1, ..inside }, [piece(format!(" {title} "), Role::Strong)]);
        let remark = [faint(format!(" {remark} "))];
        let has_remark = width(&remark) > 2 && width(&title) + width(&remark) < top.width.into();
        self.write_ends(top, &title, if has_remark { &remark } else { &[] });
        inside
    }
}

/// `area` with a cell of air on either side, if it has that to spare.
pub(super) fn padded(area: Rect) -> Rect {
    if area.width > 18 { Rect { x: area.x + 1, width: area.width - 2, ..area } } else { area }
}
