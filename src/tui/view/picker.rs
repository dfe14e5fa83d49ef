//! The list of files to choose from.

use ratatui::layout::Rect;

use super::canvas::{Canvas, faint, padded, piece, plain, row};
use super::table::{self, Column};
use super::theme::Role;
use crate::tui::state::Picker;
use crate::tui::text;

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, picker: &Picker) {
    canvas.clear(area);
    let title = picker.setting.map_or("Open a data file".to_owned(), |it| format!("Choose the {}", it.name()));
    let inside = canvas.panel(area, &title, "");
    let folder = format!("{}/", picker.folder.to_string_lossy().trim_end_matches('/'));
    canvas.write(padded(row(inside, 0)), &[faint(folder), plain(&picker.filter.0), piece(" ", Role::Selected)]);
    let list = Rect { y: inside.y + inside.height.min(1), height: inside.height.saturating_sub(1), ..inside };
    let shown = picker.shown();
    if shown.is_empty() {
        return canvas.excuse(list, "No name matches. Enter opens what you typed as a path.");
    }
    let selected = picker.cursor.index(shown.len());
    let window = picker.cursor.window(selected, shown.len(), table::capacity(list));
    let rows = shown[window.clone()].iter().map(|item| match item.bytes {
        Some(bytes) => vec![plain(&item.name), faint(text::short_count(bytes))],
        None => vec![piece(format!("{}/", item.name), Role::Lower), faint("")],
    });
    let columns = [Column::text("name", 0).at_least(30), Column::number("bytes", 1)];
    table::draw(canvas, list, &columns, &rows.collect::<Vec<_>>(), selected.checked_sub(window.start));
}
