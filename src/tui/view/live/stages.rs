//! The list of stages with what each achieved, and the gauges of presolve, covering and the certificate.

use ratatui::layout::Rect;

use super::figures::draw_figures;
use crate::solver::{SitesNeeded, Stage, Status};
use crate::tui::state::{Covering, Moment, Presolve};
use crate::tui::text::{self, count, counted, or_unknown};
use crate::tui::view::canvas::{Canvas, Piece, faint, piece, plain, row};
use crate::tui::view::table::{self, Column};
use crate::tui::view::theme::Role;
use crate::tui::view::words;

/// The height of a panel that lists every stage.
pub(super) fn height(moment: Moment<'_>) -> u16 {
    (moment.stages.begun.len() + usize::from(moment.stages.presolve.is_some())).min(20) as u16 + 3
}

/// Lists the latest stages.
pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>) {
    let inside = canvas.panel(area, "Stages", "");
    let presolve = moment.stages.presolve.map(|it| vec![plain("presolve"), faint(""), faint(""), plain(removed(it))]);
    let stages = (0..moment.stages.begun.len()).map(|index| cells(moment, index));
    let mut rows: Vec<_> = presolve.into_iter().chain(stages).rev().take(table::capacity(inside)).collect();
    rows.reverse();
    let columns = [
        Column::text("stage", 0),
        Column::number("s", 0).at_least(5),
        Column::number("gap %", 0).at_least(5),
        Column::text("what it did", 0),
    ];
    table::draw(canvas, inside, &columns, &rows, None);
}

fn cells(moment: Moment<'_>, index: usize) -> Vec<Piece> {
    let (began, stage) = moment.stages.begun[index];
    let next = moment.stages.begun.get(index + 1);
    let ended = next.map_or(moment.seconds, |next| next.0);
    let role = if next.is_none() && moment.outcome.is_none() { Role::Accent } else { Role::Plain };
    vec![
        piece(words::stage(stage), role),
        plain(text::seconds(ended - began)),
        plain(or_unknown(moment.bounds_at(ended).gap(), text::percent)),
        plain(achieved(moment, stage, began, ended).join(", ")),
    ]
}

/// What the stage between two times did, as a few phrases.
fn achieved(moment: Moment<'_>, stage: Stage, began: f64, ended: f64) -> Vec<String> {
    let [before, through] = [began, ended].map(|seconds| moment.iterations_until(seconds));
    let own = &through[before.len()..];
    let mut phrases = Vec::new();
    if let Some(Covering { sites_needed, .. }) = moment.stages.covering.filter(|_| stage == Stage::Covering) {
        phrases.push(format!("serving all takes {} sites", needed(sites_needed)));
    }
    if let Some(islands) = moment.stages.islands_between(began, ended) {
        phrases.push(format!("{} of {}", counted(islands.count, "island"), counted(islands.clients, "client")));
        let is_given_up = moment.stages.begun.last().is_some_and(|latest| latest.0 > began)
            && moment.stages.at(ended) != Some(Stage::Certificate);
        let left = if is_given_up { "given up".to_owned() } else { format!("{} unproved", count(islands.unproved)) };
        phrases.extend((is_given_up || islands.unproved > 0).then_some(left));
    }
    if let Some(outcome) = moment.outcome.filter(|_| stage == Stage::Certificate) {
        phrases.push(if outcome.certified { "written" } else { "not written" }.to_owned());
    }
    let Some(last) = own.last() else { return phrases };
    let (nodes, fixed) = before.last().map_or((0, 0), |it| (it.nodes, it.fixed_zero + it.fixed_one));
    let (nodes, fixed) = (last.nodes.saturating_sub(nodes), (last.fixed_zero + last.fixed_one).saturating_sub(fixed));
    phrases.extend((nodes > 0).then(|| counted(nodes as usize, "node")));
    let weight = last.tree_weight.filter(|_| moment.bounds_at(ended).gap() != Some(0.0));
    phrases.extend(weight.map(|weight| format!("~{:.0}% done", (100.0 * weight.min(0.99)).floor())));
    let has_cuts = matches!(stage, Stage::AscentCuts | Stage::Lp | Stage::LpCuts) && last.cuts_total > 0;
    phrases.extend(has_cuts.then(|| counted(last.cuts_total as usize, "cut")));
    phrases.extend((fixed > 0).then(|| format!("{} fixed", counted(fixed as usize, "site"))));
    if last.upper_bound != before.last().and_then(|it| it.upper_bound) {
        phrases.extend(last.upper_bound.map(|cost| format!("UB {}", text::cost(cost))));
    }
    phrases
}

fn removed(presolve: Presolve) -> String {
    let counts = [
        (presolve.merged_clients, "client", "merged"),
        (presolve.removed_sites, "site", "removed"),
        (presolve.opened_sites, "site", "opened"),
    ];
    let counts = counts.into_iter().filter(|it| it.0 > 0).map(|(n, noun, verb)| format!("{} {verb}", counted(n, noun)));
    let divisor = (presolve.divisor > 1.0).then(|| format!("costs divided by {}", text::cost(presolve.divisor)));
    counts.chain(divisor).collect::<Vec<_>>().join(", ")
}

fn needed(SitesNeeded { at_least, at_most, .. }: SitesNeeded) -> String {
    match at_most {
        Some(most) if most == at_least => count(most),
        Some(most) if at_least <= 1 => format!("at most {}", count(most)),
        Some(most) => format!("{} to {}", count(at_least), count(most)),
        None => format!("at least {}", count(at_least)),
    }
}

pub(super) fn draw_presolve(canvas: &mut Canvas<'_>, area: Rect, presolve: Option<Presolve>) {
    let Some(presolve) = presolve else { return canvas.excuse(area, "nothing removed") };
    let figures = [
        ("clients merged", presolve.merged_clients as u64),
        ("sites removed", presolve.removed_sites as u64),
        ("sites opened", presolve.opened_sites as u64),
        ("cost divisor", presolve.divisor as u64),
    ];
    let area = Rect { height: area.height.min(figures.len() as u16), ..area };
    draw_figures(canvas, area, &figures.map(|(name, value)| (name, Role::Faint, value)));
}

/// Under `center` and `count` the bounds say how far the phase has come, and only its rows are shown here.
pub(super) fn draw_covering(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>) {
    let (covering, last) = (moment.stages.covering, moment.iterations.last());
    let rows = covering.map(|it| it.clients as u64).or(last.map(|it| it.cuts_total));
    let figures = [
        ("clients looked at", rows.map(count)),
        ("sites to serve all", covering.map(|it| needed(it.sites_needed))),
        ("nodes", last.map(|it| count(it.nodes))),
    ];
    canvas.write(area, &[plain("Seeks sites that serve every client")]);
    for (index, (name, value)) in figures.into_iter().filter_map(|(name, value)| Some((name, value?))).enumerate() {
        canvas.write_ends(row(area, index + 2), &[faint(name)], &[plain(value)]);
    }
}

pub(super) fn draw_certificate(canvas: &mut Canvas<'_>, area: Rect, moment: Moment<'_>) {
    let paragraphs = match moment.outcome {
        None => [
            piece("Being written.", Role::Accent),
            plain("The search has ended, and its proof goes to the run's folder."),
        ],
        Some(outcome) if outcome.certified => {
            let claim = match outcome.status {
                Status::Optimal => "the optimum",
                Status::Infeasible => "infeasibility",
                _ => "the lower bound",
            };
            [
                piece("Written.", Role::Good),
                plain(format!("`pmedian verify` checks its proof of {claim}, without the solver.")),
            ]
        }
        Some(outcome) => [piece("Not written.", Role::Bad), plain(outcome.message.as_deref().unwrap_or_default())],
    };
    canvas.prose(area, &paragraphs.map(|paragraph| vec![paragraph]));
}
