//! The objective against p, over the runs that differ in nothing else.

use ratatui::layout::Rect;

use super::canvas::Canvas;
use super::plot::{Curve, Mark, Plot};
use super::scale::Scale;
use super::theme::Role;
use crate::experiment::{Run, RunResult};
use crate::report::numbers;
use crate::tui::text;

/// The runs that differ from one run only in p, in order of p.
pub(super) struct Family<'a>(Vec<(usize, Option<&'a RunResult>)>);

impl<'a> Family<'a> {
    /// The family of `run`, if it has more than one p.
    pub(super) fn of(run: &Run, all: &'a [Run]) -> Option<Self> {
        let own = &run.spec;
        let is_kin = |Run { spec, .. }: &&Run| {
            (&spec.instance, &spec.variant, &spec.options) == (&own.instance, &own.variant, &own.options)
        };
        let mut members: Vec<_> =
            all.iter().filter(is_kin).filter_map(|it| Some((it.spec.p?, it.state.result()))).collect();
        members.sort_by_key(|member| member.0);
        members.dedup_by_key(|member| member.0);
        (members.len() > 1 && own.p.is_some()).then_some(Self(members))
    }

    fn points(&self, read: fn(&RunResult) -> Option<f64>) -> Vec<[f64; 2]> {
        self.0.iter().filter_map(|&(p, result)| Some([p as f64, read(result?)?])).collect()
    }
}

/// Draws the objective and, if some run has left a gap, the dual bound. The p of `selected` is marked.
pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, family: &Family<'_>, selected: &Run) {
    let (upper, p) = (family.points(|result| result.objective), selected.spec.p.unwrap_or(0) as f64);
    let step = upper
        .windows(2)
        .find(|two| two[1][0] == p && two[0][1] > 0.0)
        .map(|two| format!("p={p} saves {} % on p={}", numbers::percent(1.0 - two[1][1] / two[0][1]), two[0][0]));
    let inside = canvas.panel(area, "Objective against p", &step.unwrap_or_default());
    if upper.is_empty() {
        return canvas.excuse(inside, "no result yet");
    }
    let has_gap = family.points(RunResult::open_gap).iter().any(|point| point[1] > 0.0);
    let lower = if has_gap { family.points(|result| result.lower_bound) } else { Vec::new() };
    let values = || upper.iter().chain(&lower).map(|point| point[1]);
    let height = Scale::linear(values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max)).rounded();
    let time = Scale::linear(family.0[0].0 as f64, family.0[family.0.len() - 1].0 as f64);
    let curves = vec![line(lower, "LB", Role::Lower), line(upper, if has_gap { "UB" } else { "" }, Role::Upper)];
    let marks = [Mark { seconds: p, label: format!("p={p}"), role: Role::Accent }];
    Plot { time, unit: "", height, tick: text::scaled, curves, marks: &marks }.draw(canvas, inside);
}

/// The straight lines between `points`.
fn line(points: Vec<[f64; 2]>, label: &str, role: Role) -> Curve<'static> {
    let until = points.last().map_or(f64::NEG_INFINITY, |point| point[0]);
    let value = move |p: f64| {
        let after = points.partition_point(|point| point[0] <= p);
        let [from, low] = points[after.checked_sub(1)?];
        Some(points.get(after).map_or(low, |[to, high]| low + (high - low) * (p - from) / (to - from)))
    };
    Curve { label: label.to_owned(), role, until, value: Box::new(value) }
}
