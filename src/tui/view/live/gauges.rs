//! The row of small panels: cuts, k̃, sites, the tree, and where the time goes.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Position, Rect};
use unicode_width::UnicodeWidthStr;

use crate::solver::{Iteration, KStats, Method};
use crate::tui::state::{Insight, Moment};
use crate::tui::text;
use crate::tui::view::canvas::{Canvas, abreast, faint, padded, piece, plain, row};
use crate::tui::view::theme::Role;

const EIGHTHS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>, method: Method, site_count: u64) {
    match Insight::of(method) {
        Insight::Solution => {}
        Insight::Bound => draw_mip(canvas, area, moment),
        Insight::Search => draw_search(canvas, area, moment, method, site_count),
    }
}

fn draw_mip(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>) {
    let [tree, time] = abreast(area, [Fill(1); 2]);
    let [tree, time] = [(tree, "Tree"), (time, "Time")].map(|(area, title)| padded(canvas.panel(area, title, "")));
    let Some(last) = moment.iterations.last() else { return };
    let above = draw_figures(canvas, tree, &[("nodes", Role::Faint, last.nodes)]);
    draw_trend(canvas, above, moment.iterations, |iteration| iteration.nodes);
    draw_time(canvas, time, moment, last, vec![("MIP solver", last.time.lp), ("heuristics", last.time.heuristics)]);
}

fn draw_search(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>, method: Method, site_count: u64) {
    let [cuts, k, sites, tree, time] = abreast(area, [Fill(16), Fill(18), Fill(17), Fill(14), Fill(17)]);
    // Zebra and Avella's method add rows of their formulation, which are no cuts.
    let cuts_title = if method == Method::Benders { "Cuts" } else { "Rows" };
    let k_title = format!("{} by client", canvas.theme.k_tilde());
    let [cuts, k, sites, tree, time] =
        [(cuts, cuts_title), (k, &k_title), (sites, "Sites"), (tree, "Tree"), (time, "Time")]
            .map(|(area, title)| padded(canvas.panel(area, title, "")));
    let Some(last) = moment.iterations.last() else { return };
    if moment.cuts.added + last.cuts_total == 0 {
        canvas.excuse(cuts, "none");
    } else {
        draw_cuts(canvas, cuts, moment, last);
    }
    match moment.iterations.iter().rev().take(1000).find_map(|iteration| iteration.k.as_ref()) {
        Some(stats) => draw_k(canvas, k, stats),
        None => canvas.excuse(k, "none"),
    }
    draw_sites(canvas, sites, last, site_count);
    let figures = [("nodes", last.nodes), ("open", last.open_nodes), ("depth", last.depth)];
    let above = draw_figures(canvas, tree, &figures.map(|(name, value)| (name, Role::Faint, value)));
    draw_trend(canvas, above, moment.iterations, |iteration| iteration.open_nodes);
    let mut parts = vec![("LP", last.time.lp), ("separation", last.time.separation)];
    parts.extend((method != Method::Zebra).then_some(("ascent", last.time.ascent)));
    parts.push(("heuristics", last.time.heuristics));
    draw_time(canvas, time, moment, last, parts);
}

fn draw_cuts(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>, last: &Iteration) {
    let figures = [
        ("added", Role::Faint, moment.cuts.added),
        ("removed", Role::Faint, moment.cuts.removed),
        ("in LP", Role::Faint, last.cuts_total),
    ];
    let above = draw_figures(canvas, area, &figures);
    // The latest iterations, up to the last one that changed anything.
    let is_still = |iteration: &&Iteration| iteration.cuts_added + iteration.cuts_removed == 0;
    let recent = moment.iterations.iter().rev().take(10_000).skip_while(is_still).take(above.width.into());
    let bar = |iteration: &Iteration| match (iteration.cuts_added, iteration.cuts_removed) {
        (added, removed) if removed > added => (removed, Role::Upper),
        (added, _) => (added, Role::Lower),
    };
    let mut bars: Vec<_> = recent.map(bar).collect();
    bars.reverse();
    draw_bars(canvas, above, &bars);
}

fn draw_k(canvas: &mut Canvas<'_>, area: Rect, k: &KStats) {
    let height = area.height.saturating_sub(2);
    let values = [text::count(k.min), format!("{:.*}", usize::from(k.mean < 100.0), k.mean), text::count(k.max)];
    for (index, [left, middle, right], role) in
        [(0, values, Role::Plain), (1, ["min", "mean", "max"].map(String::from), Role::Faint)]
    {
        let line = row(area, usize::from(height) + index);
        let indent = line.width.saturating_sub(middle.width() as u16) / 2;
        canvas.write_ends(line, &[piece(left, role)], &[piece(right, role)]);
        canvas.write(Rect { x: line.x + indent, width: line.width - indent, ..line }, &[piece(middle, role)]);
    }
    // The bins run from the least k̃ to the greatest, like the figures under them.
    let used = || k.histogram.iter().enumerate().filter(|(_, clients)| **clients > 0).map(|(at, _)| at);
    let Some((first, last)) = used().next().zip(used().next_back()) else { return };
    let (bins, columns) = (&k.histogram[first..=last], usize::from(area.width));
    let bar = |column: usize| {
        let from = column * bins.len() / columns;
        let share = &bins[from..((column + 1) * bins.len() / columns).max(from + 1)];
        (share.iter().map(|&clients| u64::from(clients)).sum::<u64>().div_ceil(share.len() as u64), Role::Lower)
    };
    draw_bars(canvas, Rect { height, ..area }, &(0..columns).map(bar).collect::<Vec<_>>());
}

fn draw_sites(canvas: &mut Canvas<'_>, area: Rect, last: &Iteration, site_count: u64) {
    let free = site_count.saturating_sub(last.fixed_zero + last.fixed_one);
    let is_wide = area.width >= 18;
    let figures = [
        (if is_wide { "░ fixed to 0" } else { "░ fixed 0" }, Role::Faint, last.fixed_zero),
        (if is_wide { "█ fixed to 1" } else { "█ fixed 1" }, Role::Series(3), last.fixed_one),
        ("▒ free", Role::Lower, free),
    ];
    let above = draw_figures(canvas, area, &figures);
    let cells = u64::from(above.area());
    let share = |sites: u64| (sites * cells).div_ceil(site_count.max(1));
    let (ones, frees) = (share(last.fixed_one), share(free));
    for (index, at) in (0..).zip(above.columns().flat_map(Rect::positions)) {
        match cells - index {
            rest if rest <= frees.min(cells.saturating_sub(ones)) => canvas.put(at, '▒', Role::Lower),
            rest if rest <= frees + ones => canvas.put(at, '█', Role::Series(3)),
            _ => canvas.put(at, '░', Role::Faint),
        }
    }
}

/// The shares of `parts`, each a name and its seconds, and of all other time.
fn draw_time(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>, last: &Iteration, mut parts: Vec<(&str, f64)>) {
    let counted: f64 = parts.iter().map(|part| part.1).sum();
    let other = (last.seconds - moment.paused_seconds_at(last.seconds) - counted).max(0.0);
    parts.push(("other", other));
    let most = parts.iter().map(|part| part.1).fold(0.0, f64::max);
    for (index, (name, seconds)) in parts.into_iter().enumerate() {
        let share = seconds / (counted + other).max(1e-9);
        let bar = "━".repeat((share * f64::from(area.width.saturating_sub(16))).round() as usize);
        let role = if seconds == most { Role::Strong } else { Role::Plain };
        let label =
            [faint(format!("{name:10}")), piece(if bar.is_empty() { bar } else { format!(" {bar}") }, Role::Lower)];
        canvas.write_ends(row(area, index), &label, &[piece(format!("{:.0}%", 100.0 * share), role)]);
    }
}

/// Writes named counts at the foot of `area`, and returns the room above them.
fn draw_figures(canvas: &mut Canvas<'_>, area: Rect, figures: &[(&str, Role, u64)]) -> Rect {
    let height = area.height.saturating_sub(figures.len() as u16);
    for (index, &(name, role, value)) in figures.iter().enumerate() {
        let fits = |figure: &String| name.width() + figure.len() < area.width.into();
        let figure = Some(text::count(value)).filter(fits).unwrap_or_else(|| text::short_count(value));
        canvas.write_ends(row(area, usize::from(height) + index), &[piece(name, role)], &[plain(figure)]);
    }
    Rect { height, ..area }
}

/// A bar for each column, from the first iteration with a tree to the last.
fn draw_trend(canvas: &mut Canvas<'_>, area: Rect, iterations: &[Iteration], read: fn(&Iteration) -> u64) {
    let tree = &iterations[iterations.partition_point(|iteration| iteration.nodes == 0)..];
    let columns = tree.len().min(area.width.into());
    let bars: Vec<_> =
        (1..=columns).map(|column| (read(&tree[column * tree.len() / columns - 1]), Role::Lower)).collect();
    draw_bars(canvas, area, &bars);
}

/// Bars scaled to the tallest. Anything above zero shows.
fn draw_bars(canvas: &mut Canvas<'_>, area: Rect, bars: &[(u64, Role)]) {
    let tallest = bars.iter().map(|bar| bar.0).max().unwrap_or(0).max(1);
    for (x, &(value, role)) in (area.left()..area.right()).zip(bars) {
        let eighths = (value as f64 / tallest as f64 * 8.0 * f64::from(area.height)).ceil() as usize;
        for (level, y) in (area.top()..area.bottom()).rev().enumerate().take(eighths.div_ceil(8)) {
            canvas.put(Position { x, y }, EIGHTHS[(eighths - 8 * level).min(8) - 1], role);
        }
    }
}
