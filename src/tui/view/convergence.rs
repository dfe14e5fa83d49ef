//! The charts of the bounds and of the gap, for one run or for several drawn over each other.

use ratatui::layout::{Constraint, Rect};

use super::canvas::{Canvas, abreast};
use super::plot::{Curve, Mark, Plot};
use super::scale::Scale;
use super::theme::Role;
use super::words;
use crate::tui::state::{App, Bounds, Insight, Moment, settings};
use crate::tui::text;

/// One run on the charts.
pub(super) struct Trace<'a> {
    pub(super) moment: Moment<'a>,
    /// How far the time axis must reach for it.
    pub(super) extent: f64,
    /// Its place in the comparison, if there is one.
    pub(super) place: Option<usize>,
    /// Whether it solves the same problem as the last trace, so that their bounds share an axis.
    pub(super) is_alike: bool,
    pub(super) insight: Insight,
}

impl<'a> Trace<'a> {
    fn curve(&self, name: &str, role: Role, read: fn(Bounds) -> Option<f64>) -> Curve<'a> {
        let moment = self.moment;
        Curve {
            label: self.place.map_or_else(|| name.to_owned(), words::letter),
            role: self.place.map_or(role, Role::Series),
            until: moment.seconds,
            value: Box::new(move |seconds| read(moment.bounds_at(seconds))),
        }
    }

    /// The bounds that the upright axes must hold: those at both ends of the time shown, and the
    /// last that still had a gap. With `skip_early`, the first fifth of the iterations may go off
    /// the chart: its bounds are so far apart that all the rest would be one line.
    fn landmarks(&self, time: Scale, skip_early: bool) -> Vec<Bounds> {
        let until_end = self.moment.iterations_until(time.value(1.0));
        let shown = &until_end[self.moment.iterations_until(time.value(0.0)).len().saturating_sub(1)..];
        let open = &shown[..shown.partition_point(|iteration| self.moment.bounds_of(iteration).gap() != Some(0.0))];
        let with_gap = open.partition_point(|iteration| self.moment.bounds_of(iteration).gap().is_none());
        let early = if skip_early { open.len() / 5 } else { 0 };
        let first = if with_gap < open.len() { early.max(with_gap) } else { early };
        let picked = [open.get(first), open.last()];
        let end = self.moment.bounds_at(time.value(1.0).min(self.moment.seconds));
        picked.into_iter().flatten().map(|it| self.moment.bounds_of(it)).chain([end]).collect()
    }
}

/// Draws the bounds and, unless all are heuristics, the gap. The last of `traces` is on top, and its phases are marked.
pub(super) fn draw<'a>(canvas: &mut Canvas<'_>, area: Rect, app: &App, traces: &[Trace<'a>], selected: Option<f64>) {
    let has_gap = traces.iter().any(|trace| trace.insight >= Insight::Bound);
    let [left, right] = if has_gap { abreast(area, [Constraint::Fill(1); 2]) } else { [area, Rect::ZERO] };
    let zoom = if app.charts.zoom > 0 { format!("zoom ×{}", 1u64 << app.charts.zoom) } else { String::new() };
    let left = canvas.panel(left, if has_gap { "Bounds" } else { "Best cost" }, &zoom);
    let right = canvas.panel(right, if app.charts.is_gap_linear { "Gap %" } else { "Gap %, log scale" }, "");
    let Some(top) = traces.last() else { return };
    if traces.iter().all(|trace| trace.moment.bounds() == Bounds::default()) {
        return canvas.excuse(left, if has_gap { "no bounds yet" } else { "no solution yet" });
    }
    let time = time_scale(app, traces).zoomed(app.charts.zoom, selected.unwrap_or(top.moment.seconds));
    let marks = marks(top.moment, selected);

    let alike = || traces.iter().filter(|trace| trace.is_alike);
    let landmarks = alike().flat_map(|trace| trace.landmarks(time, app.charts.zoom == 0));
    let (least, most) = span(landmarks.flat_map(|bounds| [bounds.lower, bounds.upper]).flatten());
    let both = |trace: &Trace<'a>| {
        [trace.curve("LB", Role::Lower, |at| at.lower), trace.curve("UB", Role::Upper, |at| at.upper)]
    };
    let (height, curves) = (Scale::linear(least, most).rounded(), alike().flat_map(both).collect());
    Plot { unit: " s", time, height, tick: text::scaled, curves, marks: &marks }.draw(canvas, left);

    let in_percent = |bounds: Bounds| bounds.gap().map(|gap| 100.0 * gap);
    let gaps = traces.iter().flat_map(|trace| trace.landmarks(time, false)).filter_map(in_percent);
    let (least, most) = span(gaps.filter(|&gap| gap > 0.0));
    if traces.iter().all(|trace| trace.moment.bounds().gap().is_none()) {
        return canvas.excuse(right, "needs both bounds");
    }
    let height = if app.charts.is_gap_linear { Scale::linear(0.0, most) } else { Scale::log(least / 2.0, most) };
    let tick = |gap: f64, step| {
        if gap > 0.0 && gap < 0.9e-4 && step == gap { format!("{gap:.0e}") } else { text::scaled(gap, step) }
    };
    let curves = traces.iter().map(|trace| trace.curve("", Role::Series(3), in_percent)).collect();
    Plot { unit: " s", time, height: height.rounded(), tick, curves, marks: &marks }.draw(canvas, right);
}

fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), value| (least.min(value), most.max(value)))
}

fn time_scale(app: &App, traces: &[Trace<'_>]) -> Scale {
    let end = traces.iter().map(|trace| trace.extent).fold(1e-3, f64::max);
    if app.charts.is_time_log {
        let firsts = traces.iter().filter_map(|trace| trace.moment.iterations.first());
        let first = firsts.map(|iteration| iteration.seconds).fold(end / 10.0, f64::min);
        Scale::log(first.max(end * 1e-6), end).rounded()
    } else {
        Scale::linear(0.0, 1.02 * end).rounded()
    }
}

fn marks(moment: Moment<'_>, selected: Option<f64>) -> Vec<Mark> {
    let mark = |seconds, label: &str, role| Mark { seconds, label: label.to_owned(), role };
    let phases = words::stages(moment).into_iter().map(|(seconds, name)| mark(seconds, name, Role::Faint));
    let changes = moment.changes.iter().map(|change| {
        mark(change.seconds, &format!("{}={}", settings::short_key(&change.key), change.value), Role::Warning)
    });
    phases.chain(changes).chain(selected.map(|seconds| mark(seconds, "", Role::Accent))).collect()
}
