//! Drawing the state: one file a screen or panel. Nothing here changes what the workbench knows.

mod ascii;
mod canvas;
mod chrome;
mod comparison;
mod convergence;
mod curve;
mod data;
mod dots;
mod experiments;
mod headline;
mod help;
mod live;
mod map;
mod picker;
mod plot;
mod race;
mod results;
mod scale;
mod table;
#[cfg(test)]
mod tests;
mod theme;
mod tune;
mod words;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::keys::Screen;
use super::state::{App, Dialog};
use canvas::Canvas;
use theme::Theme;

pub(super) fn draw(frame: &mut Buffer, app: &App) {
    let canvas = &mut Canvas { frame, theme: Theme(app.appearance) };
    let whole = canvas.frame.area;
    let [tabs, body, footer] =
        Layout::vertical([Length(1), Fill(1), Length(chrome::footer_height(app, whole.width))]).areas(whole);
    chrome::draw_tabs(canvas, tabs, app);
    draw_screen(canvas, body, app);
    chrome::draw_footer(canvas, footer, app);
    match &app.dialog {
        Some(Dialog::Help(cursor)) => help::draw(canvas, body, app.screen, cursor),
        Some(Dialog::Picker(picker)) => picker::draw(canvas, body, picker),
        _ => {}
    }
    if app.appearance.ascii {
        ascii::flatten(frame);
    }
}

fn draw_screen(canvas: &mut Canvas<'_>, area: Rect, app: &App) {
    match (app.screen, app.session.current().zip(app.session.current_feed())) {
        (Screen::Experiments, _) => experiments::draw(canvas, area, app),
        (Screen::Race, _) => race::draw(canvas, area, app),
        (Screen::Data, _) => data::draw(canvas, area, app),
        (Screen::Live, Some((run, feed))) => live::draw(canvas, area, app, run, feed),
        (Screen::Map, Some((run, feed))) => map::draw(canvas, area, app, run, feed),
        (Screen::Tune, Some((run, feed))) => tune::draw(canvas, area, app, run, feed),
        (Screen::Results, Some(_)) => results::draw(canvas, area, app),
        _ if app.experiments.entries.is_none() => {}
        _ if app.is_preparing() => match &app.reading {
            Some(reading) => canvas.excuse(area, &format!("Launching; {reading}…")),
            None => canvas.excuse(area, "Launching…"),
        },
        _ => canvas.excuse(area, "Nothing has run yet: press 1, choose an experiment, and press Enter."),
    }
}
