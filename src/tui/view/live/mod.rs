//! The Live screen: one solve, at a glance.

mod figures;
mod gauges;
mod islands;
mod iterations;
mod stages;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Rect;

use super::canvas::{Canvas, stacked};
use super::convergence::{self, Trace};
use super::{comparison, headline};
use crate::experiment::Run;
use crate::tui::state::{App, Feed, Insight};

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, app: &App, run: &Run, feed: &Feed) {
    let (reach, focus) = (app.live.reach(feed), app.live.focus(feed));
    let area = headline::draw(canvas, area, app, run, focus);

    let is_comparing = app.session.is_comparing();
    let legend = if is_comparing { comparison::height(&app.session).min(area.height / 3 + 1) } else { 0 };
    let insight = app.session.insight(run);
    let gauges = match insight {
        Insight::Solution => 1,
        Insight::Bound => 5,
        Insight::Search if area.height < 36 => 7,
        Insight::Search => 9,
    };
    // On a short screen the comparison takes the table's place, until the user scrolls.
    let has_both = area.height >= legend + gauges + 15;
    let has_table = !is_comparing || has_both || app.live.selected.is_some();
    let legend = if has_table && !has_both { 0 } else { legend };
    let spare = area.height.saturating_sub(legend + gauges);
    // The stages take the table's place on request, and get a panel of their own on a tall screen.
    let begun = reach.stages.begun.len();
    let stages_height = stages::height(focus);
    let only_stages = app.charts.shows_stages && begun > 0 && app.live.selected.is_none();
    let has_stages = !only_stages && insight == Insight::Search && begun > 0 && spare >= 26;
    let stages = if has_stages { stages_height.min(spare / 3) } else { 1 };
    let table = match has_table {
        true if only_stages => stages_height.clamp(5, spare.saturating_sub(4).max(5)),
        true => ((spare.saturating_sub(stages) + 1) * 2 / 5 + 1).max(5),
        false => 1,
    };
    let [charts, legend, gauges, stages, table] =
        stacked(area, [Fill(1), Length(legend.max(1)), Length(gauges), Length(stages), Length(table)]);

    let own = Trace { moment: reach, extent: feed.now().seconds, place: None, is_alike: true, insight };
    let mut traces = if is_comparing { comparison::traces(&app.session, run) } else { Vec::new() };
    let place = traces.pop().and_then(|trace| trace.place);
    traces.push(Trace { place, ..own });
    convergence::draw(canvas, charts, app, &traces, app.live.selected.map(|_| focus.seconds));
    comparison::draw(canvas, legend, &app.session);
    gauges::draw(canvas, gauges, focus, app.session.options(run).method(), run.spec.m as u64);
    stages::draw(canvas, if only_stages { table } else { stages }, focus);
    if !only_stages {
        iterations::draw(canvas, table, &app.live, reach, insight);
    }
}
