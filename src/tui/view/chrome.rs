//! The first and the last line of every screen: the tabs, and the keys or a dialog.

use ratatui::layout::Rect;
use tui_input::Input;
use unicode_width::UnicodeWidthStr;

use super::canvas::{Canvas, Piece, faint, piece, plain, row, width};
use super::theme::Role;
use crate::tui::keys::{self, Action, Binding, Screen};
use crate::tui::state::{App, Dialog, Insight, Notice, Standing};

pub(super) fn draw_tabs(canvas: &mut Canvas<'_>, area: Rect, app: &App) {
    let tabs = |is_wide: bool| {
        let tab = |(number, screen): (usize, Screen)| match screen.name() {
            name if screen == app.screen => piece(format!("[{number} {name}]"), Role::Accent),
            name if is_wide => plain(format!(" {number} {name} ")),
            _ => plain(format!(" {number} ")),
        };
        [piece(" pmedian ", Role::Strong)]
            .into_iter()
            .chain(app.screens().map(|screen| (screen as usize + 1, screen)).map(tab))
            .collect::<Vec<_>>()
    };
    let tabs = tabs(width(&tabs(true)) <= area.width.into());
    let (number, count) = app.session.position();
    let run = if count > 1 { format!("run {number}/{count} ") } else { String::new() };
    let name = app.open_entry().map(|entry| entry.name() + "  ").unwrap_or_default();
    let places = [vec![faint(name), plain(&run)], vec![plain(run)]];
    let place = places.into_iter().find(|place| width(&tabs) + width(place) < area.width.into());
    canvas.write_ends(area, &tabs, &place.unwrap_or_default());
}

/// The footer's message, if it has one. It may take more than a line.
fn message(app: &App) -> Option<Vec<Piece>> {
    match (&app.notice, &app.dialog) {
        (Some(Notice::Done(text)), _) => Some(vec![piece(text, Role::Good)]),
        (Some(Notice::Trouble(text)), _) => Some(vec![piece(text, Role::Bad)]),
        (_, Some(Dialog::Question { text, .. })) => Some(vec![piece(text, Role::Warning), piece(" y/n", Role::Strong)]),
        _ => None,
    }
}

pub(super) fn footer_height(app: &App, screen_width: u16) -> u16 {
    let room = usize::from(screen_width.saturating_sub(2));
    // Wrapping at spaces wastes the end of a line.
    let lines = |cells: usize| if cells <= room { 1 } else { cells.div_ceil((room * 3 / 4).max(1)).min(4) as u16 };
    let is_typing = matches!(app.dialog, Some(Dialog::Prompt { .. }));
    message(app).map_or(1, |message| lines(width(&message)) + u16::from(is_typing))
}

pub(super) fn draw_footer(canvas: &mut Canvas<'_>, area: Rect, app: &App) {
    let area = Rect { x: area.x + area.width.min(1), width: area.width.saturating_sub(2), ..area };
    let last = row(area, area.height.saturating_sub(1).into());
    let message = message(app);
    canvas.prose(area, message.as_slice());
    match &app.dialog {
        Some(Dialog::Prompt { label, input, .. }) => draw_prompt(canvas, last, label, input),
        Some(Dialog::Picker(_)) if message.is_none() => {
            let hints = [
                hint("type", "to narrow"),
                hint("↑↓", "move"),
                hint("Enter", "open"),
                hint("←", "up"),
                hint("Esc", "close"),
            ];
            canvas.write(last, &hints.concat());
        }
        Some(Dialog::Help(_)) => canvas.write(last, &[hint("↑↓", "scroll"), hint("Esc", "close")].concat()),
        _ if message.is_none() => draw_hints(canvas, last, app),
        _ => {}
    }
}

fn draw_prompt(canvas: &mut Canvas<'_>, line: Rect, label: &str, input: &Input) {
    let label = format!("{}: ", super::canvas::shortened(label, usize::from(line.width) * 3 / 4));
    let room = usize::from(line.width).saturating_sub(label.width() + 1);
    let (before, after) =
        input.value().split_at(input.value().char_indices().nth(input.cursor()).map_or(input.value().len(), |at| at.0));
    let start = before.char_indices().map(|at| at.0).find(|&at| before[at..].width() <= room).unwrap_or(before.len());
    let (under, after) = after.split_at(after.chars().next().map_or(0, char::len_utf8));
    let cursor = piece(if under.is_empty() { " " } else { under }, Role::Selected);
    canvas.clear(line);
    canvas.write(line, &[piece(label, Role::Accent), plain(&before[start..]), cursor, plain(after)]);
}

fn hint(key: &str, word: &str) -> [Piece; 2] {
    [piece(key, Role::Accent), plain(format!(" {word}  "))]
}

/// As many of the screen's keys as fit, the most useful first.
fn draw_hints(canvas: &mut Canvas<'_>, line: Rect, app: &App) {
    let mut always = [hint("?", "help"), hint("q", "quit")].concat();
    always[3].0.truncate(" quit".len());
    let (mut hints, mut words) = (Vec::new(), Vec::new());
    for (binding, word) in keys::bindings(app.screen).filter_map(|binding| Some((binding, word(binding, app)?))) {
        let (first, second) = (binding.keys[0], binding.keys.get(1).filter(|second| second.1 != binding.keys[0].1));
        let next = hint(&format!("{}{}", first.0, second.map(|second| second.0.to_string()).unwrap_or_default()), word);
        if !words.contains(&word) && width(&hints) + width(&next) + width(&always) <= line.width.into() {
            hints.extend(next);
            words.push(word);
        }
    }
    canvas.write(line, &hints);
    canvas.write_ends(line, &[], &always);
}

/// What the key would do just now, unless that is nothing.
fn word(binding: &Binding, app: &App) -> Option<&'static str> {
    let standing = app.session.current().map(|run| app.session.standing(run));
    let entry = app.experiments.selected();
    let is_useful = match (binding.keys[0].1, standing) {
        (Action::OpenFile, _) => matches!(app.screen, Screen::Experiments | Screen::Data) && !app.is_alone(),
        _ if app.screen == Screen::Data => app.data.is_some(),
        (Action::StartRace | Action::StopExperiment, _) if app.screen == Screen::Race => {
            app.open_race()?;
            app.open_entry()?.is_launched() == (binding.keys[0].1 == Action::StopExperiment)
        }
        (Action::Relaunch, _) if entry?.race.is_some() => false,
        (Action::Launch, _) if !entry?.has_work() => return (!entry?.runs().is_empty()).then_some("watch"),
        (Action::Launch, _) if !entry?.runs().is_empty() && !entry?.is_edited => return Some("resume"),
        (Action::StopExperiment, _) => entry?.is_active(),
        (Action::Relaunch, _) => !entry?.is_launched() && !entry?.runs().is_empty(),
        _ if app.screen == Screen::Experiments => entry.is_some(),
        (_, None) | (Action::Pause, Some(Standing::Pending)) => false,
        (Action::Pause, Some(Standing::Paused)) => return Some("resume"),
        (Action::Pause, Some(Standing::Ended(_) | Standing::Dead)) => {
            return Some(if app.live.replay.is_some() { "skip" } else { "replay" });
        }
        (Action::Freeze, _) if app.is_frozen => return Some("unfreeze"),
        (Action::Freeze, Some(standing)) => standing.is_alive() || app.live.replay.is_some(),
        (Action::StopRun | Action::Apply, Some(standing)) => standing.is_alive(),
        (Action::Zoom(_) | Action::Across(_) | Action::Fit, _) if app.screen == Screen::Map => {
            matches!(&app.map.data, Some(Ok(data)) if data.projection.is_some())
        }
        (Action::Layer, _) if app.screen == Screen::Live && app.charts.shows_stages => return Some("iterations"),
        (Action::Layer, _) if app.screen == Screen::Live => {
            app.session.current_feed()?.now().stages.current().is_some()
        }
        (Action::Uncompare, _) => app.session.compared().next().is_some(),
        (Action::LogGap, _) if app.screen == Screen::Live && !app.session.is_comparing() => {
            app.session.insight(app.session.current()?) >= Insight::Bound
        }
        (Action::SaveBack, _) => !app.is_alone(),
        _ => binding.hint != "run" || app.session.runs.len() > 1,
    };
    Some(binding.hint).filter(|hint| is_useful && !hint.is_empty())
}
