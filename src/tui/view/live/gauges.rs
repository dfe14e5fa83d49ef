//! The row of small panels. The stage decides which they are.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect, Spacing};
use unicode_width::UnicodeWidthStr;

use super::figures::{draw_bars, draw_figures};
use super::{islands, stages};
use crate::solver::{Iteration, KStats, Method, Stage};
use crate::tui::state::{Insight, Moment};
use crate::tui::text;
use crate::tui::view::canvas::{Canvas, abreast, faint, padded, piece, row};
use crate::tui::view::theme::Role;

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

/// One of the small panels.
#[derive(Clone, Copy)]
enum Gauge {
    Presolve,
    Covering,
    Certificate,
    Cuts,
    Levels,
    Sites,
    IslandSizes,
    IslandList,
    Tree,
    Time,
}

/// The gauges of a stage, each with its share of the width.
fn gauges_of(stage: Option<Stage>, method: Method) -> &'static [(Gauge, u16)] {
    use Gauge::*;
    match stage {
        Some(Stage::Certificate) => &[(Certificate, 45), (Sites, 20), (Time, 17)],
        Some(Stage::Covering) => &[(Presolve, 26), (Covering, 39), (Time, 17)],
        Some(Stage::Start | Stage::Annealing | Stage::DynamicProgram | Stage::Zones) if method == Method::Benders => {
            &[(Presolve, 32), (Sites, 33), (Time, 17)]
        }
        Some(Stage::Ascent) if method == Method::Benders => &[(Presolve, 26), (Levels, 20), (Sites, 19), (Time, 17)],
        Some(Stage::AscentCuts) => &[(Cuts, 24), (Levels, 20), (Sites, 21), (Time, 17)],
        Some(Stage::Islands) => &[(IslandSizes, 25), (IslandList, 40), (Time, 17)],
        Some(Stage::SubgradientTree) => &[(Tree, 45), (Sites, 20), (Time, 17)],
        Some(Stage::AscentTree) => &[(Tree, 32), (Cuts, 16), (Sites, 17), (Time, 17)],
        _ => &[(Cuts, 16), (Levels, 18), (Sites, 17), (Tree, 14), (Time, 17)],
    }
}

fn title(gauge: Gauge, canvas: &Canvas<'_>, stage: Option<Stage>, method: Method) -> String {
    String::from(match (gauge, stage) {
        (Gauge::Presolve, _) => "Presolve",
        (Gauge::Covering, _) => "Covering",
        (Gauge::Certificate, _) => "Certificate",
        (Gauge::Cuts, _) if method == Method::Benders => "Cuts",
        // Zebra and Avella's method add rows of their formulation, which are no cuts.
        (Gauge::Cuts, _) => "Rows",
        (Gauge::Levels, _) => return format!("{} by client", canvas.theme.k_tilde()),
        (Gauge::Sites, _) => "Sites",
        (Gauge::IslandSizes, _) => "Islands by clients",
        (Gauge::IslandList, _) => "Widest gaps",
        (Gauge::Tree, Some(Stage::SubgradientTree)) => "Tree: subgradient steps",
        (Gauge::Tree, Some(Stage::AscentTree)) => "Tree: ascent",
        (Gauge::Tree, Some(Stage::LpTree)) => "Tree: LP",
        (Gauge::Tree, _) => "Tree",
        (Gauge::Time, _) => "Time",
    })
}

fn draw_search(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>, method: Method, site_count: u64) {
    let stage = moment.stages.current();
    let gauges = gauges_of(stage, method);
    let areas = Layout::horizontal(gauges.iter().map(|gauge| Fill(gauge.1))).spacing(Spacing::Overlap(1)).split(area);
    for (&(gauge, _), &area) in gauges.iter().zip(areas.iter()) {
        let remark = matches!(gauge, Gauge::IslandList).then(|| islands::effort(moment)).unwrap_or_default();
        let inside = canvas.panel(area, &title(gauge, canvas, stage, method), &remark);
        let area = padded(inside);
        match (gauge, moment.iterations.last()) {
            (Gauge::Presolve, _) => stages::draw_presolve(canvas, area, moment.stages.presolve),
            (Gauge::Covering, _) => stages::draw_covering(canvas, area, moment),
            (Gauge::Certificate, _) => stages::draw_certificate(canvas, area, moment),
            (Gauge::IslandSizes, _) => islands::draw_sizes(canvas, area, moment),
            (Gauge::IslandList, _) => islands::draw_list(canvas, inside, moment),
            (_, None) => {}
            (Gauge::Cuts, Some(last)) if moment.cuts.added + last.cuts_total == 0 => canvas.excuse(area, "none"),
            (Gauge::Cuts, Some(last)) => draw_cuts(canvas, area, moment, last),
            (Gauge::Levels, _) => match moment.iterations.iter().rev().take(1000).find_map(|it| it.k.as_ref()) {
                Some(stats) => draw_k(canvas, area, stats),
                None => canvas.excuse(area, "none"),
            },
            (Gauge::Sites, Some(last)) => draw_sites(canvas, area, last, site_count),
            (Gauge::Tree, Some(last)) => draw_tree(canvas, area, moment, last),
            (Gauge::Time, Some(last)) => {
                let mut parts = vec![("LP", last.time.lp), ("separation", last.time.separation)];
                parts.extend((method != Method::Zebra).then_some(("ascent", last.time.ascent)));
                parts.push(("heuristics", last.time.heuristics));
                draw_time(canvas, area, moment, last, parts);
            }
        }
    }
}

/// The counts of nodes, the tree weight as an estimate of how much is done, and the open nodes over time.
fn draw_tree(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>, last: &Iteration) {
    let figures = [("nodes", last.nodes), ("open", last.open_nodes), ("depth", last.depth)];
    let mut above = draw_figures(canvas, area, &figures.map(|(name, value)| (name, Role::Faint, value)));
    let is_proved = moment.bounds().gap() == Some(0.0);
    if let Some(weight) = last.tree_weight.map(|weight| if is_proved { 1.0 } else { weight.min(0.99) }) {
        above.height = above.height.saturating_sub(1);
        let cells = usize::from(area.width.saturating_sub(11));
        let done = (weight * cells as f64) as usize;
        let bar = [piece("━".repeat(done), Role::Good), faint("─".repeat(cells - done))];
        let share = format!("{}{:.0}%", if is_proved { "" } else { "~" }, (100.0 * weight).floor());
        let label = [faint(if cells > 3 { "done " } else { "done" })].into_iter();
        let label: Vec<_> = label.chain(bar.into_iter().filter(|_| cells > 3)).collect();
        canvas.write_ends(row(area, above.height.into()), &label, &[piece(share, Role::Strong)]);
    }
    let began = moment.stages.begun.last().map_or(0, |stage| moment.iterations_until(stage.0).len());
    draw_trend(canvas, above, &moment.iterations[began..], |iteration| iteration.open_nodes);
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

/// A bar for each column, from the first iteration with a tree to the last.
fn draw_trend(canvas: &mut Canvas<'_>, area: Rect, iterations: &[Iteration], read: fn(&Iteration) -> u64) {
    let tree = &iterations[iterations.partition_point(|iteration| iteration.nodes == 0)..];
    let columns = tree.len().min(area.width.into());
    let bars: Vec<_> =
        (1..=columns).map(|column| (read(&tree[column * tree.len() / columns - 1]), Role::Lower)).collect();
    draw_bars(canvas, area, &bars);
}
