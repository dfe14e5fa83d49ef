//! The Results screen: every run in a table, with the picked ones drawn over each other, or else the curve over p.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Rect;

use super::canvas::{Canvas, Piece, faint, piece, plain, stacked};
use super::table::{self, Column};
use super::theme::Role;
use super::{comparison, convergence, curve, words};
use crate::tui::state::{App, Datum, Heading, Session};
use crate::tui::text;

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, app: &App) {
    let (session, rows) = (&app.session, app.results.rows(&app.session));
    let selected = app.results.selected(&rows).map(|index| &session.runs[index]);
    let top = selected.filter(|run| session.place(run).is_some()).or(session.compared().last());
    let Some(top) = top else {
        let Some((run, family)) = selected.and_then(|run| Some((run, curve::Family::of(run, &session.runs)?))) else {
            return draw_table(canvas, area, app, &rows);
        };
        let table = (session.runs.len() + 3).min(usize::from(area.height / 2 + 1).max(5)) as u16;
        let [table, chart] = stacked(area, [Length(table), Fill(1)]);
        draw_table(canvas, table, app, &rows);
        return curve::draw(canvas, chart, &family, run);
    };

    let legend = comparison::height(session).min(area.height / 3 + 1);
    let most = (area.height.saturating_sub(legend) / 2 + 1).max(5);
    let table = (session.runs.len() + 3).min(most.into()) as u16;
    let [table, charts, legend] = stacked(area, [Length(table), Fill(1), Length(legend)]);
    draw_table(canvas, table, app, &rows);
    convergence::draw(canvas, charts, app, &comparison::traces(session, top), None);
    comparison::draw(canvas, legend, session);
}

fn draw_table(canvas: &mut Canvas<'_>, area: Rect, app: &App, rows: &[usize]) {
    let (session, results) = (&app.session, &app.results);
    let remark = words::narrowed(&results.filter, rows.len(), session.runs.len());
    let inside = canvas.panel(area, "Results", &remark.unwrap_or_else(|| text::counted(rows.len(), "run")));
    let sorted = |heading| {
        if heading == results.order { column(heading).sorting(results.is_descending) } else { column(heading) }
    };
    let columns: Vec<_> = [Column::text("", 0).at_least(1)].into_iter().chain(Heading::ALL.map(sorted)).collect();
    let selected = results.cursor.index(rows.len());
    let window = results.cursor.window(selected, rows.len(), table::capacity(inside));
    let cells = |&index: &usize| {
        let pick = session.place(&session.runs[index]).map(|place| piece(words::letter(place), Role::Series(place)));
        [pick.unwrap_or_else(|| plain(""))]
            .into_iter()
            .chain(Heading::ALL.map(|heading| cell(session, heading, index)))
            .collect()
    };
    let shown: Vec<_> = rows[window.clone()].iter().map(cells).collect();
    table::draw(canvas, inside, &columns, &shown, selected.checked_sub(window.start).filter(|_| !shown.is_empty()));
}

fn column(heading: Heading) -> Column {
    match heading {
        Heading::Number => Column::number("#", 3),
        Heading::Instance => Column::text("instance", 0),
        Heading::P => Column::number("p", 0),
        Heading::Variant => Column::text("variant", 0),
        Heading::Status => Column::text("status", 1),
        Heading::Seconds => Column::number("seconds", 0),
        Heading::Objective => Column::number("objective", 2),
        Heading::Gap => Column::number("gap %", 4),
        Heading::Nodes => Column::number("nodes", 5),
        Heading::Iterations => Column::number("iter", 6),
        Heading::Phase1Bound => Column::number("LB¹", 7),
        Heading::Phase1Seconds => Column::number("T¹", 8),
        Heading::Memory => Column::number("MiB", 9),
    }
}

fn cell(session: &Session, heading: Heading, index: usize) -> Piece {
    match (heading, heading.read(session, index)) {
        (Heading::Status, _) => {
            let (run, mut state) = (&session.runs[index], words::state(session.standing(&session.runs[index])));
            if run.state.result().is_some_and(|result| result.certified) {
                state.0 += ", certified";
            }
            state
        }
        (_, Datum::Unknown) => faint(text::UNKNOWN),
        (Heading::Variant, Datum::Text(variant)) => plain(words::terse(&variant)),
        (_, Datum::Text(text)) => plain(text),
        (Heading::Seconds | Heading::Phase1Seconds, Datum::Number(seconds)) => plain(text::seconds(seconds)),
        (Heading::Gap, Datum::Number(gap)) => plain(text::percent(gap)),
        (Heading::Memory, Datum::Number(mib)) => plain(text::cost(mib.round())),
        (_, Datum::Number(number)) => plain(text::cost(number)),
    }
}
