//! The two lines above Live, Map and Tune: which run this is, and how it stands.

use ratatui::layout::Rect;

use super::canvas::{Canvas, Piece, faint, piece, plain, row, width};
use super::theme::Role;
use super::words;
use crate::experiment::Run;
use crate::tui::state::{App, Insight, Moment, settings};
use crate::tui::text::{self, or_unknown};

/// Draws the lines at the top of `area`, and returns the rest of it.
pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, app: &App, run: &Run, moment: Moment<'_>) -> Rect {
    let lines = Rect { x: area.x + area.width.min(1), width: area.width.saturating_sub(2), ..area };
    let standing = standing(app, run, moment);
    let mut title = title(app, run);
    title.extend(trail(moment, usize::from(lines.width).saturating_sub(width(&title) + width(&standing) + 1)));
    canvas.write_ends(row(lines, 0), &title, &standing);

    let memory = match moment.outcome {
        Some(outcome) => outcome.peak_mib.map(|mib| ("peak memory ", mib)),
        None => moment.iterations.last().and_then(|last| last.memory_mib).map(|mib| ("memory ", mib)),
    };
    let memory = memory.map(|(name, mib)| vec![faint(name), plain(text::memory(mib))]).unwrap_or_default();
    let mut bounds = bounds(run, moment, app.session.insight(run));
    let note = app.session.feed(run).and_then(|feed| feed.history.note.as_ref()).filter(|_| moment.outcome.is_none());
    bounds.extend(note.map(|note| faint(format!("   {note}"))));
    canvas.write_ends(row(lines, 1), &bounds, &memory);
    Rect { y: area.y + area.height.min(2), height: area.height.saturating_sub(2), ..area }
}

fn title(app: &App, run: &Run) -> Vec<Piece> {
    let method = settings::summary(&app.session.options(run));
    let adds_information =
        !run.spec.variant.is_empty() && !method.contains(&run.spec.variant) && run.spec.variant != "default";
    let variant = if adds_information { format!("  {}", run.spec.variant) } else { String::new() };
    vec![piece(words::problem(&run.spec), Role::Strong), plain(format!("  {method}{variant}  "))]
}

/// As many of the latest stages as fit in `room` cells, the present one standing out.
fn trail(moment: Moment<'_>, room: usize) -> Vec<Piece> {
    let mut trail: Vec<Piece> = Vec::new();
    for (_, name) in words::stages(moment).into_iter().rev() {
        let step = match trail.is_empty() {
            true if moment.outcome.is_none() => piece(name.to_uppercase(), Role::Accent),
            true => faint(name),
            false => faint(format!("{name} › ")),
        };
        if step.1 != Role::Accent && width(&trail) + width(std::slice::from_ref(&step)) > room {
            break;
        }
        trail.insert(0, step);
    }
    trail
}

fn standing(app: &App, run: &Run, moment: Moment<'_>) -> Vec<Piece> {
    let is_reading = app.session.standing(run).is_alive()
        && app.session.feed(run).is_some_and(|feed| !feed.history.has_begun && feed.history.seconds > 0.0);
    let viewing = match () {
        () if app.is_frozen => "FROZEN  ",
        () if app.session.feed(run).is_some_and(|feed| feed.is_loading) => "loading  ",
        () if app.live.replay.is_some() => "replay  ",
        () if app.live.selected.is_some() => "looking back  ",
        () if is_reading => "reading the instance  ",
        () => "",
    };
    let is_ticking = moment.outcome.is_none() && (viewing.is_empty() || is_reading);
    let time = if is_ticking || moment.seconds >= 600.0 {
        text::clock(moment.seconds)
    } else {
        text::seconds(moment.seconds) + " s"
    };
    vec![piece(viewing, Role::Warning), words::state(app.session.standing(run)), plain(format!("  {time}"))]
}

fn bounds(run: &Run, moment: Moment<'_>, insight: Insight) -> Vec<Piece> {
    let bounds = moment.bounds();
    let message = moment.outcome.and_then(|outcome| outcome.message.as_ref());
    let message = message.or(run.state.result().and_then(|result| result.message.as_ref()));
    let figures = [
        (Insight::Bound, piece("LB ", Role::Lower), or_unknown(bounds.lower, text::cost)),
        (Insight::Solution, piece("UB ", Role::Upper), or_unknown(bounds.upper, text::cost)),
        (Insight::Bound, faint("gap "), or_unknown(bounds.gap(), |gap| text::percent(gap) + " %")),
    ];
    let shown = figures.into_iter().filter(|figure| figure.0 <= insight);
    let pieces = shown.flat_map(|(_, name, value)| [plain("   "), name, piece(value, Role::Strong)]).skip(1);
    pieces.chain(message.map(|message| piece(format!("   {message}"), Role::Bad))).collect()
}
