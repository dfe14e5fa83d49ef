//! The Data screen: what was understood of a file, its map, and the question to ask of it.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Rect;

use super::canvas::{Canvas, Piece, abreast, faint, padded, piece, plain, row, stacked, width};
use super::dots::Dots;
use super::map::{to_dots, to_position};
use super::theme::Role;
use crate::tui::state::{App, Data, Map, Row, Setting};

/// The width of the names of the settings.
const NAMES: usize = 15;

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, app: &App) {
    let Some(data) = &app.data else { return canvas.excuse(area, "No data file is open: press o to choose one.") };
    let reading = &data.reading;
    let summary = vec![piece(&reading.summary, if reading.map.is_some() { Role::Plain } else { Role::Bad })];
    let notes = reading.notes.iter().map(|(is_warning, text)| match is_warning {
        true => vec![piece("warning: ", Role::Warning), plain(text)],
        false => vec![faint(format!("note: {text}"))],
    });
    let paragraphs: Vec<Vec<Piece>> = [summary].into_iter().chain(notes).collect();
    // Wrapping at spaces wastes the end of a line.
    let room = usize::from(area.width.saturating_sub(4)).max(1);
    let lines = |cells: usize| if cells <= room { 1 } else { (cells * 9 / 8).div_ceil(room) };
    let needed = paragraphs.iter().map(|paragraph| lines(width(paragraph))).sum::<usize>() + 2;
    let [top, bottom] = stacked(area, [Length(needed.min(usize::from(area.height) * 3 / 5) as u16), Fill(1)]);
    let remark = if data.is_reading { "reading…" } else { "" };
    let name = data.file.file_name().unwrap_or_default().to_string_lossy();
    let inside = padded(canvas.panel(top, &name, remark));
    canvas.prose(inside, &paragraphs);

    let [form, map] = abreast(bottom, [Length((area.width / 2).min(52)), Fill(1)]);
    draw_form(canvas, form, data);
    draw_map(canvas, map, app, data);
}

fn draw_form(canvas: &mut Canvas<'_>, area: Rect, data: &Data) {
    let rows = data.rows();
    let has_doubt = matches!(rows.first(), Some(Row::Alternative(_)));
    let (selected, height) = (data.cursor.index(rows.len()), area.height.saturating_sub(2));
    let window = data.cursor.window(selected, rows.len(), height.into());
    let title = if has_doubt { "Choose a reading" } else { "Question" };
    let inside = canvas.panel(area, title, if window.end < rows.len() { "↓ for more" } else { "" });
    for (line, index) in window.enumerate() {
        let pieces = match &rows[index] {
            Row::Alternative(flags) => vec![piece(flags, Role::Warning)],
            &Row::Setting(setting) => vec![plain(format!("{:NAMES$}", setting.name())), value(data, setting)],
        };
        let mark = plain(if index == selected { "▸" } else { " " });
        let look = |(text, role): Piece| (text, if index == selected { Role::Plain } else { role });
        canvas.write(row(inside, line), &[mark].into_iter().chain(pieces).map(look).collect::<Vec<_>>());
        if index == selected {
            canvas.tint(row(inside, line), Role::Selected);
        }
    }
}

fn value(data: &Data, setting: Setting) -> Piece {
    data.text(setting).map_or_else(|| faint(data.default_text(setting)), |text| piece(text, Role::Strong))
}

fn draw_map(canvas: &mut Canvas<'_>, area: Rect, app: &App, data: &Data) {
    let map = data.reading.map.as_ref();
    let projection = map.and_then(|map| map.projection.as_ref());
    let is_apart = projection.is_some_and(|projection| !projection.clients.is_empty());
    let inside = canvas.panel(area, "Map", if is_apart { "⠶ clients  + sites" } else { "" });
    let Some(projection) = projection else {
        return canvas.excuse(inside, if map.is_some() { "no coordinates" } else { "" });
    };
    let mut dots = Dots::new(inside);
    let (whole, size) = (Map::default(), [dots.width(), dots.height()]);
    let position = to_position(&whole, projection, size, app.cell_aspect);
    projection.roads.iter().for_each(|road| dots.line(road.map(&position), Role::Faint));
    let place = to_dots(&whole, projection, size, app.cell_aspect);
    projection.clients.iter().filter_map(|&spot| place(spot)).for_each(|(x, y)| dots.set(x, y, Role::Plain));
    let sites = || projection.sites.iter().filter_map(|&spot| place(spot));
    sites().for_each(|(x, y)| dots.set(x, y, Role::Lower));
    dots.draw(canvas);
    if is_apart && projection.sites.len() <= inside.area() as usize / 5 {
        sites().for_each(|(x, y)| {
            canvas.put((inside.x + (x / 2) as u16, inside.y + (y / 4) as u16).into(), '+', Role::Lower)
        });
    }
}
