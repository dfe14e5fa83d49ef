//! The table of iterations.

use ratatui::layout::Rect;

use crate::solver::Iteration;
use crate::tui::state::{Bounds, Insight, Live};
use crate::tui::text::{self, count, or_unknown};
use crate::tui::view::canvas::{Canvas, Piece, faint, plain};
use crate::tui::view::table::{self, Column};
use crate::tui::view::words;

/// What each column needs of the method.
const NEEDS: [Insight; 14] = {
    use Insight::{Bound, Search, Solution};
    [Solution, Bound, Solution, Bound, Solution, Bound, Search, Search, Search, Search, Search, Bound, Search, Search]
};

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, live: &Live, iterations: &[Iteration], insight: Insight) {
    let remark = match live.selected {
        Some(index) => format!("{} of {}, G for the latest", count(index + 1), count(iterations.len())),
        None => count(iterations.len()),
    };
    let inside = canvas.panel(area, "Iterations", &remark);
    let last = iterations.len().saturating_sub(1);
    let shown = live.table.window(live.selected.unwrap_or(last), iterations.len(), table::capacity(inside));
    // A bound needs its decimals only now and then; keeping their room keeps the columns still.
    let bound = iterations.last().map_or(0, |last| text::cost(last.lower_bound.trunc() + 0.5).len());
    let columns = [
        Column::number("iter", 0),
        Column::text("phase", 1).at_least(7),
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
    let selected = live.selected.and_then(|index| index.checked_sub(shown.start));
    let rows: Vec<_> = iterations[shown].iter().map(|iteration| filled(insight, cells(iteration))).collect();
    table::draw(canvas, inside, &filled(insight, columns), &rows, selected);
}

/// The part of a row that a method with this much insight fills.
fn filled<T>(insight: Insight, row: [T; NEEDS.len()]) -> Vec<T> {
    row.into_iter().zip(NEEDS).filter(|&(_, need)| need <= insight).map(|(cell, _)| cell).collect()
}

fn cells(iteration: &Iteration) -> [Piece; NEEDS.len()] {
    let number = |value: u64| if value == 0 { faint("0") } else { plain(count(value)) };
    [
        number(iteration.iteration),
        plain(words::phase(iteration.phase)),
        plain(text::seconds(iteration.seconds)),
        plain(or_unknown(Bounds::of(iteration).lower, text::cost)),
        plain(or_unknown(iteration.upper_bound, text::cost)),
        plain(or_unknown(Bounds::of(iteration).gap(), text::percent)),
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
