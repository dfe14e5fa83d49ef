//! The help, written from the table of keys.

use ratatui::layout::Rect;

use super::canvas::{Canvas, Piece, padded, piece, plain, row};
use super::theme::Role;
use crate::tui::keys::{self, Binding, Screen};
use crate::tui::state::Cursor;

const WIDTH: u16 = 80;
const KEYS_WIDTH: usize = 16;

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, screen: Screen, cursor: &Cursor) {
    let section = |title: &str, is_global: bool| {
        let bindings = keys::bindings(screen).filter(move |binding| binding.is_global() == is_global);
        [vec![piece(title, Role::Strong)]].into_iter().chain(bindings.map(line))
    };
    let lines: Vec<_> = section(screen.name(), false).chain(section("Everywhere", true)).collect();
    let (width, height) = (WIDTH.min(area.width), (lines.len() as u16 + 2).min(area.height));
    let window = Rect::new(area.x + (area.width - width) / 2, area.y + (area.height - height) / 2, width, height);
    let shown = cursor.scrolled(lines.len(), height.saturating_sub(2).into());
    canvas.clear(window);
    let inside = padded(canvas.panel(window, "Keys", if shown.end < lines.len() { "↓ for more" } else { "" }));
    for (index, line) in lines[shown].iter().enumerate() {
        canvas.write(row(inside, index), line);
    }
}

fn line(binding: &Binding) -> Vec<Piece> {
    let keys: Vec<String> = binding.keys.iter().map(|(key, _)| key.to_string()).collect();
    vec![piece(format!("  {:KEYS_WIDTH$}", keys.join(" ")), Role::Accent), plain(binding.help)]
}
