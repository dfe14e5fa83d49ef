//! The table of iterations.

use ratatui::layout::Rect;

use crate::solver::Iteration;
use crate::tui::state::{Insight, Live, Moment};
use crate::tui::text::{self, count, or_unknown};
use crate::tui::view::canvas::{Canvas, Piece, faint, plain};
use crate::tui::view::table::{self, Column};
use crate::tui::view::words;

/// What each column needs of the method.
const NEEDS: [Insight; 14] = {
    use Insight::{Bound, Search, Solution};
    [Solution, Bound, Solution, Bound, Solution, Bound, Search, Search, Search, Search, Search, Bound, Search, Search]
};

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, live: &Live, moment: Moment<'_>, insight: Insight) {
    let Moment { iterations, distinct, .. } = moment;
    let remark = match live.selected {
        Some(index) => format!("{} of {}, G for the latest", count(index + 1), count(iterations.len())),
        None => count(iterations.len()),
    };
    let inside = canvas.panel(area, "Iterations", &remark);
    let selected = live.selected.map(|index| moment.row_of(index));
    let last = distinct.len().saturating_sub(1);
    let shown = live.table.window(selected.unwrap_or(last), distinct.len(), table::capacity(inside));
    // A bound needs its decimals only now and then; keeping their room keeps the columns still.
    let bound = iterations.last().map_or(0, |last| text::cost(last.lower_bound.trunc() + 0.5).len());
    let columns = [
        Column::number("iter", 0),
        Column::text(if moment.stages.begun.is_empty() { "phase" } else { "stage" }, 1).at_least(7),
        Column::number("s", 1).at_least(5),
        Column::number("LB", 0).at_least(bound),
        Column::number("UB", 0),
        Column::number("gap %", 0).at_least(6),
        Column::number("+cuts", 2).at_least(5),
        Column::number("−cuts", 6).at_least(5),
        Column::number("cuts", 7).at_least(6),
        Column::number(format!("{} mean", canvas.theme.k_tilde()), 4),
        Column::number("fixed", 5).at_least(5),
        Column::number("nodes", 3),
        Column::number("open", 8),
        Column::number("depth", 9),
    ];
    let selected = selected.and_then(|row| row.checked_sub(shown.start));
    let alike = |row: usize| &iterations[distinct[row]..distinct.get(row + 1).copied().unwrap_or(iterations.len())];
    let rows: Vec<_> = shown.map(|row| filled(insight, cells(moment, alike(row)))).collect();
    table::draw(canvas, inside, &filled(insight, columns), &rows, selected);
}

/// The part of a row that a method with this much insight fills.
fn filled<T>(insight: Insight, row: [T; NEEDS.len()]) -> Vec<T> {
    row.into_iter().zip(NEEDS).filter(|&(_, need)| need <= insight).map(|(cell, _)| cell).collect()
}

/// The row of consecutive iterations that are `alike`, of which there is at least one.
fn cells(moment: Moment<'_>, alike: &[Iteration]) -> [Piece; NEEDS.len()] {
    let (iteration, last) = (&alike[0], &alike[alike.len() - 1]);
    let until = if alike.len() > 1 { format!("–{}", count(last.iteration)) } else { String::new() };
    let bounds = moment.bounds_of(iteration);
    let number = |value: u64| if value == 0 { faint("0") } else { plain(count(value)) };
    [
        plain(count(iteration.iteration) + &until),
        plain(moment.stages.at(iteration.seconds).map_or(words::phase(iteration.phase), words::stage)),
        plain(text::seconds(last.seconds)),
        plain(or_unknown(bounds.lower, text::cost)),
        plain(or_unknown(iteration.upper_bound, text::cost)),
        plain(or_unknown(bounds.gap(), text::percent)),
        number(iteration.cuts_added),
        number(iteration.cuts_removed),
        number(iteration.cuts_total),
        plain(or_unknown(iteration.k.as_ref(), |k| format!("{:.1}", k.mean))),
        number(iteration.fixed_zero + iteration.fixed_one),
        number(iteration.nodes),
        number(iteration.open_nodes),
        number(iteration.depth),
    ]
}
