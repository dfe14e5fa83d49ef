//! The Race screen: the configurations of one round of `pmedian tune`, and what the race has found.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Rect;

use super::canvas::{Canvas, Piece, faint, padded, piece, plain, row, shortened, stacked};
use super::table::{self, Column};
use super::theme::Role;
use super::words;
use crate::experiment::tuning::{ConfigurationId, Dropped, Effect, Entrant, Purpose, Race, Round};
use crate::report::race::{finding, interval, ratio, round_name, slowdown, verdict};
use crate::tui::state::{App, Entry};
use crate::tui::text::{self, counted, or_unknown};

/// The most blocks that have a mark in a configuration's row.
const MARKS: usize = 16;

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, app: &App) {
    let (Some(entry), Some(race)) = (app.open_entry(), app.open_race()) else {
        let none = "No race is open: press 1, choose an experiment, and press t.";
        return canvas.excuse(area, if app.is_awaiting_race() { "Planning the race…" } else { none });
    };
    let index = app.race.round(race);
    let area = draw_headline(canvas, area, entry, race);
    let Some(round) = race.rounds.get(index) else { return };
    let height = (round.entrants.len() as u16 + 3).min(area.height.saturating_sub(5));
    let [top, bottom] = stacked(area, [Length(height), Fill(1)]);
    let selected = app.race.cursor.index(round.entrants.len());

    let title = format!("{}: {}", round_name(race, index), purpose(round.purpose));
    let legend = if round.purpose == Purpose::Test { "" } else { "● run  × capped" };
    let inside = canvas.panel(top, &title, legend);
    let room = usize::from(inside.width).saturating_sub(40 + round.block_count().clamp(6, MARKS)).max(20);
    let window = app.race.cursor.window(selected, round.entrants.len(), table::capacity(inside));
    let rows: Vec<_> = round.entrants[window.clone()].iter().map(|entrant| cells(race, round, entrant, room)).collect();
    let columns = [
        Column::text("", 0),
        Column::text("blocks", 2),
        Column::number("time", 0).at_least(5),
        Column::number("95 % interval", 3),
        Column::text("state", 0).at_least(6),
        Column::text("changes", 1),
    ];
    table::draw(canvas, inside, &columns, &rows, selected.checked_sub(window.start));

    match round.entrants.get(selected) {
        Some(entrant) if round.purpose == Purpose::Search => {
            let title = format!("What {} changes", entrant.configuration.name());
            let inside = padded(canvas.panel(bottom, &title, ""));
            let changes = race.changes(entrant.configuration).to_string();
            let changes =
                if changes.is_empty() { "Nothing: these are the experiment's own settings." } else { &changes };
            let ending = (race.is_finished).then(|| vec![piece(verdict(race), Role::Strong)]);
            canvas.prose(inside, &[vec![plain(changes)]].into_iter().chain(ending).collect::<Vec<_>>());
        }
        _ => draw_findings(canvas, bottom, race),
    }
}

fn purpose(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Search => "times against the best",
        Purpose::Ablation => "the best, with each change undone",
        Purpose::Trimming => "the best, without the changes that did not matter",
        Purpose::Test => "on the unseen problems",
    }
}

/// Draws two lines at the top of `area`, and returns the rest of it.
fn draw_headline(canvas: &mut Canvas<'_>, area: Rect, entry: &Entry, race: &Race) -> Rect {
    let lines = Rect { x: area.x + area.width.min(1), width: area.width.saturating_sub(2), ..area };
    let unseen = race.problems.iter().filter(|problem| problem.is_unseen).count();
    let (options, seen) = (counted(race.space.0.len(), "option"), counted(race.problems.len() - unseen, "problem"));
    let state = match () {
        () if entry.is_launched() => piece("racing", Role::Accent),
        () if race.is_finished => piece("finished", Role::Good),
        () => piece("stopped", Role::Warning),
    };
    let title = [piece(entry.name(), Role::Strong), plain(format!("  {options}, {seen} and {unseen} unseen"))];
    let clock = plain(format!("  {} of {}", text::clock(race.spent_s), text::clock(race.budget_s)));
    canvas.write_ends(row(lines, 0), &title, &[state, clock]);

    let counts =
        format!("  {}, {}", counted(race.configuration_count(), "configuration"), counted(race.run_count(), "run"));
    let cells = usize::from(lines.width).saturating_sub(counts.len() + 1);
    let done = ((race.spent_s / race.budget_s * cells as f64) as usize).min(cells);
    let bar = [piece("━".repeat(done), Role::Lower), faint("─".repeat(cells - done))];
    canvas.write_ends(row(lines, 1), &bar, &[plain(counts)]);
    Rect { y: area.y + area.height.min(2), height: area.height.saturating_sub(2), ..area }
}

/// The row of one configuration, with its changes cut to `room` cells.
fn cells(race: &Race, round: &Round, entrant: &Entrant, room: usize) -> Vec<Piece> {
    let id = entrant.configuration;
    let (is_test, is_leader) = (round.purpose == Purpose::Test, id == round.leader());
    let marks = (0..round.block_count().min(MARKS)).map(|block| match round.is_capped(id, block) {
        Some(true) if !is_test => '×',
        Some(_) => '●',
        None => ' ',
    });
    let estimate = match is_test {
        true => race.gain().filter(|gain| gain.winner == id).map(|gain| gain.estimate.inverse()),
        false => round.against_leader(id).filter(|_| !is_leader),
    };
    let state = match entrant.dropped {
        _ if is_test => faint(""),
        Some(Dropped::Capped) => piece("capped", Role::Bad),
        Some(Dropped::Slower) => piece("slower", Role::Bad),
        None if is_leader => piece("best", Role::Good),
        None => piece("in", Role::Accent),
    };
    let changes = match round.purpose {
        Purpose::Ablation | Purpose::Trimming if !is_leader => undone(race, round.leader(), id),
        _ => words::terse(&race.changes(id).to_string()),
    };
    let changes = shortened(&changes, room).into_owned();
    let role = if entrant.dropped.is_some() { Role::Faint } else { Role::Plain };
    let time = if is_leader { "1".to_owned() } else { or_unknown(estimate, |it| ratio(it.ratio())) };
    let [name, marks, time, range, changes] =
        [id.name(), marks.collect(), time, estimate.map(interval).unwrap_or_default(), changes]
            .map(|it| piece(it, role));
    vec![name, marks, time, range, state, changes]
}

/// The changes of `best` that `other` lacks.
fn undone(race: &Race, best: ConfigurationId, other: ConfigurationId) -> String {
    let (all, kept) = (race.changes(best), race.changes(other));
    let lacking = all.iter().filter(|(key, _)| kept.get(key).is_none()).map(|(key, value)| format!("{key}={value}"));
    format!("without {}", words::terse(&lacking.collect::<Vec<_>>().join(" ")))
}

fn draw_findings(canvas: &mut Canvas<'_>, area: Rect, race: &Race) {
    let mut inside = canvas.panel(area, "Findings", if race.is_finished { "" } else { "so far" });
    if race.is_finished || race.gain().is_some() {
        let role = if race.gain().is_some_and(|gain| gain.is_shown()) { Role::Good } else { Role::Warning };
        let height = inside.height.min(3);
        canvas.prose(Rect { height, ..padded(inside) }, &[vec![piece(verdict(race), role)]]);
        inside = Rect { y: inside.y + height, height: inside.height - height, ..inside };
    }
    let cells = |effect: &Effect| {
        vec![
            plain(format!("{}={}", effect.key, effect.value)),
            plain(slowdown(effect)),
            plain(effect.estimate.map(interval).unwrap_or_default()),
            piece(finding(effect), if effect.matters { Role::Good } else { Role::Faint }),
        ]
    };
    let rows: Vec<_> = race.effects().iter().map(cells).collect();
    let columns = [
        Column::text("change", 0),
        Column::number("without it", 0),
        Column::number("95 % interval", 1),
        Column::text("finding", 0),
    ];
    if !rows.is_empty() {
        table::draw(canvas, inside, &columns, &rows, None);
    }
}
