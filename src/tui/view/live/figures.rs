//! Named counts and small bar charts, which the gauges are made of.

use ratatui::layout::{Position, Rect};
use unicode_width::UnicodeWidthStr;

use crate::tui::text;
use crate::tui::view::canvas::{Canvas, piece, plain, row};
use crate::tui::view::theme::Role;

const EIGHTHS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// Writes named counts at the foot of `area`, and returns the room above them.
pub(super) fn draw_figures(canvas: &mut Canvas<'_>, area: Rect, figures: &[(&str, Role, u64)]) -> Rect {
    let height = area.height.saturating_sub(figures.len() as u16);
    for (index, &(name, role, value)) in figures.iter().enumerate() {
        let fits = |figure: &String| name.width() + figure.len() < area.width.into();
        let figure = Some(text::count(value)).filter(fits).unwrap_or_else(|| text::short_count(value));
        canvas.write_ends(row(area, usize::from(height) + index), &[piece(name, role)], &[plain(figure)]);
    }
    Rect { height, ..area }
}

/// Bars scaled to the tallest. Anything above zero shows.
pub(super) fn draw_bars(canvas: &mut Canvas<'_>, area: Rect, bars: &[(u64, Role)]) {
    let tallest = bars.iter().map(|bar| bar.0).max().unwrap_or(0).max(1);
    for (x, &(value, role)) in (area.left()..area.right()).zip(bars) {
        let eighths = (value as f64 / tallest as f64 * 8.0 * f64::from(area.height)).ceil() as usize;
        for (level, y) in (area.top()..area.bottom()).rev().enumerate().take(eighths.div_ceil(8)) {
            canvas.put(Position { x, y }, EIGHTHS[(eighths - 8 * level).min(8) - 1], role);
        }
    }
}
