//! What `solve` prints. Ids come from the input, so none is printed as it is.

use std::io::{self, IsTerminal};

use pmedian_instance::internal::{counted, printable, some_of};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::answer::Answer;
use crate::experiment::{LeftOut, RunResult};
use crate::instance::formats::Loaded;
use crate::instance::{Instance, Objective};
use crate::report::numbers;
use crate::solver::Status;

/// A terminal is shown this many sites at most.
const MOST_SITES: usize = 50;

pub(super) fn of_input(loaded: &Loaded) -> String {
    let p = loaded.p.map(|p| format!("p: {p}\n")).unwrap_or_default();
    format!("{}\n{p}checksum: {}\n", loaded.summary, loaded.checksum())
}

pub(super) fn of_solve(instance: &Instance, answer: &Answer) -> String {
    let Answer { result, overall, .. } = answer;
    let p = if result.p_is_free && result.objective.is_none() { String::new() } else { format!(", p = {}", result.p) };
    let title = format!("{}{p}: {}", printable(&result.instance), result.status);
    let (question, unproved) = (instance.question(), result.status != Status::Optimal);
    let (is_median, is_center) = (question.objective == Objective::Median, question.objective == Objective::Center);
    let left_out = result.left_out.map(|LeftOut { count, weight }| {
        let ids = some_of(answer.left_out.iter().map(|&client| instance.client_label(client)));
        if count == 0 { "none".to_owned() } else { format!("{count}, of weight {}: {ids}", numbers::cost(weight)) }
    });
    let farthest = |(distance, client)| {
        format!("{} (client {})", numbers::cost(distance), printable(&instance.client_label(client)))
    };
    let lines = [
        ("weight covered", covered(result)),
        (
            objective_name(question.objective),
            if is_center { overall.farthest.map(farthest) } else { result.objective.map(numbers::cost) },
        ),
        ("lower bound", result.lower_bound.filter(|_| unproved).map(numbers::cost)),
        ("gap", result.gap.filter(|_| unproved).map(|gap| format!("{} %", numbers::percent(gap)))),
        ("opening cost", result.opening_cost.map(numbers::cost)),
        (if is_median { "service cost" } else { "total cost" }, result.service_cost.map(numbers::cost)),
        (
            "unserved cost",
            question.unserved_cost.zip(result.left_out).map(|(cost, it)| numbers::cost(cost * it.weight)),
        ),
        (if is_median { "clients unserved" } else { "clients not covered" }, left_out),
        ("radius", question.radius.map(numbers::cost)),
        (
            if is_median { "cost of the start" } else { "objective of the start" },
            result.start_objective.map(numbers::cost),
        ),
        ("saving", result.start_objective.zip(result.objective).map(|(start, cost)| saving(start, cost))),
        (
            "clients left out",
            result.lost_clients.map(|lost| format!("{}, of weight {}", lost.count, numbers::cost(lost.weight))),
        ),
        ("weighted mean distance", overall.mean().map(numbers::cost)),
        ("greatest distance", overall.farthest.filter(|_| !is_center).map(farthest)),
        ("distance", Some(result.distance.clone())),
        ("certificate", result.certified.then(|| "written; `pmedian verify` checks it".to_owned())),
        ("time", Some(format!("{} s", numbers::seconds(result.total_s)))),
    ];
    let lines: String =
        lines.into_iter().filter_map(|(name, value)| Some(format!("  {name:<22}  {}\n", value?))).collect();
    if answer.open.is_empty() {
        format!("{title}\n{lines}")
    } else {
        format!("{title}\n{lines}\n{}", loads(instance, answer))
    }
}

fn objective_name(objective: Objective) -> &'static str {
    match objective {
        Objective::Center => "greatest distance",
        Objective::Coverage => "weight not covered",
        Objective::Count => "sites needed",
        _ => "total cost",
    }
}

/// Under `coverage`, the weight that is covered, and its share of all weight.
fn covered(result: &RunResult) -> Option<String> {
    result.covered_weight.zip(result.objective).map(|(covered, rest)| numbers::share(covered, covered + rest))
}

/// How much less `cost` is than `start`, and that as a share of `start`.
fn saving(start: f64, cost: f64) -> String {
    // The two sums are added in different orders, so equal solutions may differ in their last digits.
    let saving = if (start - cost).abs() <= 1e-12 * start { 0.0 } else { start - cost };
    let share = if start > 0.0 { saving / start } else { 0.0 };
    format!("{} ({} %)", numbers::cost(saving), numbers::percent(share))
}

/// The open sites, the busiest first.
fn loads(instance: &Instance, answer: &Answer) -> String {
    let mut sites: Vec<_> = answer.open.iter().zip(&answer.loads).collect();
    sites.sort_by(|(_, a), (_, b)| b.weight.total_cmp(&a.weight));
    let shown = if io::stdout().is_terminal() { MOST_SITES } else { sites.len() };
    let rows = sites.iter().take(shown).map(|&(&site, load)| {
        let kept = if instance.already_open().binary_search(&site).is_ok() { " (already open)" } else { "" };
        let share =
            (answer.overall.weight > 0.0).then(|| format!("{:.1}", 100.0 * load.weight / answer.overall.weight));
        [
            format!("{}{kept}", printable(&instance.site_label(site))),
            load.clients.to_string(),
            numbers::cost(load.weight),
            share.unwrap_or_default(),
            known(load.mean(), numbers::cost),
            known(load.greatest(), numbers::cost),
        ]
    });
    let table = aligned(["site", "clients", "weight", "share %", "mean distance", "greatest"], rows);
    match sites.len().saturating_sub(shown) {
        0 => table,
        rest => format!("{table}and {} more; `--assignments FILE.csv` lists them all\n", counted(rest, "site")),
    }
}

/// The objective against p. A column is left out if the question gives it no value.
pub(super) fn of_range(instance: &Instance, answers: &[Answer]) -> String {
    let question = instance.question();
    let earlier = std::iter::once(None).chain(answers.iter().map(|answer| answer.result.objective));
    let rows = answers.iter().zip(earlier).map(|(Answer { result, overall, .. }, earlier)| {
        let saving = earlier
            .zip(result.objective)
            .filter(|&(earlier, _)| earlier > 0.0)
            .map(|(earlier, cost)| 1.0 - cost / earlier);
        [
            result.p.to_string(),
            result.status.to_string(),
            covered(result).unwrap_or_else(|| "-".to_owned()),
            known(result.objective, numbers::cost),
            known(result.opening_cost, numbers::cost),
            known(result.left_out.map(|left_out| left_out.weight), numbers::cost),
            known(saving, numbers::percent),
            known(overall.mean(), numbers::cost),
            known(overall.greatest(), numbers::cost),
            known(result.open_gap(), numbers::percent),
            numbers::seconds(result.total_s),
        ]
    });
    let shown_if = |is_shown: bool, name: &'static str| if is_shown { name } else { "" };
    let header = [
        "p",
        "status",
        shown_if(question.objective == Objective::Coverage, "weight covered"),
        objective_name(question.objective),
        shown_if(question.opening_costs.is_some(), "opening cost"),
        shown_if(question.unserved_cost.is_some(), "weight unserved"),
        "saving %",
        "mean distance",
        shown_if(question.objective != Objective::Center, "greatest"),
        "gap %",
        "seconds",
    ];
    let mut text = aligned(header, rows);
    for Answer { result, .. } in answers {
        if let Some((start, cost)) = result.start_objective.zip(result.objective) {
            let (p, saving, start) = (result.p, saving(start, cost), numbers::cost(start));
            text += &format!("at p = {p} the start costs {start}, and the saving is {saving}\n");
        }
    }
    if let Some(lost) = answers.first().and_then(|answer| answer.result.lost_clients) {
        text += &format!("{} left out, of weight {}\n", counted(lost.count, "client"), numbers::cost(lost.weight));
    }
    text
}

/// JSON that keeps every id exact, and is still safe to show.
pub(super) fn json(value: &impl Serialize) -> serde_json::Result<String> {
    let text = serde_json::to_string_pretty(value)?;
    let escaped = |c: char| {
        let is_safe = c == '\n' || printable(c.encode_utf8(&mut [0; 4])).len() == c.len_utf8();
        if is_safe { c.to_string() } else { format!("\\u{:04x}", u32::from(c)) }
    };
    Ok(text.chars().map(escaped).chain(["\n".to_owned()]).collect())
}

/// For standard error: why some solves gave no solution.
pub(super) fn troubles(instance: &Instance, answers: &[Answer]) -> impl Iterator<Item = String> {
    // Where one p is infeasible, all smaller ones are.
    let infeasible = answers.iter().rfind(|answer| answer.result.status == Status::Infeasible);
    let others = answers.iter().filter(|answer| answer.result.status != Status::Infeasible);
    let limit = instance.max_distance().into_iter().chain(instance.question().radius).reduce(f64::min);
    let flag = if instance.question().max_sites.is_some() { "--max-sites" } else { "-p" };
    let within = limit.map(|limit| format!(" within {limit}")).unwrap_or_default();
    let troubles = infeasible.into_iter().chain(others).filter_map(move |Answer { result, .. }| {
        let p = result.asked_p().or(instance.question().max_sites).map_or("free p".to_owned(), |p| format!("p = {p}"));
        Some(match result.status {
            Status::Infeasible if result.unservable.is_empty() => {
                let needed = result.sites_needed.map(|needed| match (needed.at_least, needed.at_most) {
                    (least, Some(most)) if least == most => format!(". That takes {least} sites: try `{flag} {most}`"),
                    (least, Some(most)) => {
                        format!(". That takes between {least} and {most} sites: try `{flag} {most}`")
                    }
                    (least, None) => format!(". That takes at least {least} sites"),
                });
                let needed = needed.unwrap_or_default();
                format!("infeasible: more sites are needed; with {p}, not every client can be served{within}{needed}")
            }
            Status::Infeasible => {
                let count = counted(result.unservable.len(), "client");
                let (ids, advice) = (some_of(&result.unservable), "if they are to be left out, pass `--drop-lost`");
                format!("infeasible: {count} cannot be served{within} from any site: {ids}; {advice}")
            }
            Status::Failed => {
                format!("error: the solve failed at {p}: {}", result.message.as_deref().unwrap_or("no reason is known"))
            }
            status if result.objective.is_none() => {
                let why = result.message.as_ref().map(|message| format!(": {message}")).unwrap_or_default();
                format!("no solution was found for {p}: the solve ended as {status}{why}")
            }
            _ => return None,
        })
    });
    troubles.map(|trouble| printable(&trouble).into_owned())
}

fn known(value: Option<f64>, show: fn(f64) -> String) -> String {
    value.map_or_else(|| "-".to_owned(), show)
}

/// The first column flush left, and the others flush right. A column whose header is empty is left out.
fn aligned<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = std::iter::once(header.map(str::to_owned)).chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let cell = |(column, text): (usize, &String)| {
        let padding = " ".repeat(widths[column] - text.width());
        if column == 0 { format!("{text}{padding}") } else { format!("  {padding}{text}") }
    };
    rows.iter()
        .map(|row| {
            row.iter().enumerate().filter(|(column, _)| !header[*column].is_empty()).map(cell).collect::<String>()
                + "\n"
        })
        .collect()
}
