//! The gauges of the islands: their sizes, and those that the proof waits for.

use ratatui::layout::Rect;

use super::figures::{draw_bars, draw_figures};
use crate::solver::IslandSummary;
use crate::tui::state::Moment;
use crate::tui::text::{self, or_unknown};
use crate::tui::view::canvas::{Canvas, faint, piece, plain, row};
use crate::tui::view::table::{self, Column};
use crate::tui::view::theme::Role;

/// A histogram of the islands' clients, with one bar for each power of two.
pub(super) fn draw_sizes(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>) {
    let Some(islands) = moment.stages.islands() else { return canvas.excuse(area, "first search") };
    let unproved = if islands.unproved > 0 { Role::Bad } else { Role::Faint };
    let figures = [("islands", Role::Faint, islands.count as u64), ("unproved", unproved, islands.unproved as u64)];
    let mut above = draw_figures(canvas, area, &figures);
    let Some(first) = islands.sizes.iter().position(|&count| count > 0) else { return };
    let (bins, columns) = (&islands.sizes[first..], usize::from(above.width));
    above.height = above.height.saturating_sub(1);
    let size = |bin: usize| 2f64.powi(bin as i32) as u64;
    let ends = [size(first), size(islands.sizes.len()) - 1].map(|size| [faint(text::short_count(size))]);
    canvas.write_ends(row(area, above.height.into()), &ends[0], &ends[1]);
    let bar = |column: usize| (bins[column * bins.len() / columns] as u64, Role::Lower);
    draw_bars(canvas, above, &(0..columns).map(bar).collect::<Vec<_>>());
}

pub(super) fn draw_list(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>) {
    let Some(islands) = moment.stages.islands() else { return };
    let cells = |island: &IslandSummary| {
        let sizes = [island.clients, island.sites, island.open_sites].map(|size| plain(text::count(size)));
        let gap = match island.gap {
            _ if island.is_proved => piece("proved", Role::Good),
            // Its best solution is proved, but another number of open sites may suit the other islands better.
            Some(0.0) => piece("other p", Role::Warning),
            gap => piece(or_unknown(gap, text::significant), Role::Bad),
        };
        sizes.into_iter().chain([gap]).collect()
    };
    let rows: Vec<_> = islands.listed.iter().take(table::capacity(area)).map(cells).collect();
    let columns = [
        Column::number("clients", 0),
        Column::number("sites", 2),
        Column::number("open", 1),
        Column::number("gap", 0).at_least(8),
    ];
    table::draw(canvas, area, &columns, &rows, None);
}

/// How hard each island is being searched.
pub(super) fn effort(moment: Moment<'_>) -> String {
    match moment.stages.islands().map(|islands| islands.node_limit) {
        Some(0) => "by heuristics".to_owned(),
        Some(nodes) => format!("up to {} nodes", text::short_count(nodes)),
        None => String::new(),
    }
}
