//! A race in words, for `pmedian tune` and the workbench.

use pmedian_instance::internal::{counted, printable};

use super::formats::text;
use super::numbers;
use super::table::{Cell, Column, Table};
use crate::experiment::tuning::{Effect, Estimate, Gain, Purpose, Race, Round};

/// A ratio of times, such as `×2.41`.
pub(crate) fn ratio(ratio: f64) -> String {
    format!("×{ratio:.*}", if ratio < 9.995 { 2 } else { usize::from(ratio < 99.95) })
}

/// The 95 % interval of a ratio, such as `1.90 to 3.05`.
pub(crate) fn interval(estimate: Estimate) -> String {
    estimate.interval().map_or_else(|| "-".to_owned(), |ends| ends.map(ratio).join(" to ").replace('×', ""))
}

/// The name of the round at `index`, such as `round 3`.
pub(crate) fn round_name(race: &Race, index: usize) -> String {
    let is_search = |round: &&Round| round.purpose == Purpose::Search;
    match race.rounds[index].purpose {
        Purpose::Search => format!("round {}", race.rounds[..=index].iter().filter(is_search).count()),
        Purpose::Ablation => "ablation".to_owned(),
        Purpose::Trimming => "trimming".to_owned(),
        Purpose::Test => "test".to_owned(),
    }
}

/// What the test has shown, in a sentence.
pub(crate) fn verdict(race: &Race) -> String {
    let Some(gain) = race.gain() else {
        return "No gain: no configuration beat the experiment's own settings in the race.".to_owned();
    };
    let Gain { estimate, .. } = gain;
    let speed = format!("{} times as fast", ratio(estimate.ratio()).replace('×', ""));
    let over = if gain.problems.len() == 1 { " over its seeds" } else { "" };
    let within = match estimate.interval() {
        Some(_) => format!("95 % interval{over} {}", interval(estimate)),
        None => "one run gives no interval".to_owned(),
    };
    let (lead, unseen) = (if gain.is_shown() { "Gain" } else { "No gain is shown" }, gain.problems.len());
    format!("{lead}: on {}, the winner is {speed} ({within}).", counted(unseen, "unseen problem"))
}

/// What undoing a change costs, such as `≥ ×2.41` if some runs without it were capped.
pub(crate) fn slowdown(effect: &Effect) -> String {
    let at_least = if effect.is_capped { "≥ " } else { "" };
    effect.estimate.map_or_else(|| "-".to_owned(), |estimate| format!("{at_least}{}", ratio(estimate.ratio())))
}

pub(crate) fn finding(effect: &Effect) -> &'static str {
    match effect.estimate {
        _ if effect.matters => "matters",
        Some(_) => "no evidence",
        None => "not measured",
    }
}

/// The report of a finished race.
pub(crate) fn render(race: &Race) -> String {
    let tables = race.gain().map(|gain| test_table(&gain)).into_iter().chain(effects_table(race));
    let mut parts: Vec<String> = tables.map(|table| text::render(&table)).collect();
    let adopted = match race.adopted() {
        changes if changes.is_empty() => "tuned.toml keeps the experiment's own settings.".to_owned(),
        changes => format!("tuned.toml sets {}", printable(&changes.to_string())),
    };
    let (configurations, runs) =
        (counted(race.configuration_count(), "configuration"), counted(race.run_count(), "run"));
    let effort = format!("{configurations} in {runs} and {} s.", numbers::seconds(race.spent_s));
    parts.push(format!("{effort}\n{}\n{adopted}\n", verdict(race)));
    parts.join("\n")
}

fn test_table(gain: &Gain) -> Table {
    let rows = gain.problems.iter().map(|problem| {
        let seconds = [0, 1].map(|side| {
            let at_least = if problem.is_solved[side] { "" } else { "≥ " };
            Cell::text(format!("{at_least}{}", numbers::seconds(problem.seconds[side])))
        });
        [Cell::text(&problem.title)].into_iter().chain(seconds).collect()
    });
    let [own, winner] = gain.unsolved;
    let unsolved = format!(
        "Of {} runs each, {own} of the own settings and {winner} of the winner ended at a time limit. The gain counts \
         the first at that limit, the second at twice that, and a pair of both as equal.",
        gain.pairs
    );
    Table {
        title: "Seconds on the unseen problems".to_owned(),
        columns: vec![Column::text("", "problem"), Column::number("", "own"), Column::number("", "winner")],
        rows: rows.collect(),
        notes: (own + winner > 0).then_some(unsolved).into_iter().collect(),
        ..Table::default()
    }
}

fn effects_table(race: &Race) -> Option<Table> {
    let cells = |effect: &Effect| {
        let (change, range) = (format!("{}={}", effect.key, effect.value), effect.estimate.map(interval));
        [change, slowdown(effect), range.unwrap_or_default(), finding(effect).to_owned()].map(Cell::text).into()
    };
    let rows: Vec<Vec<Cell>> = race.effects().iter().map(cells).collect();
    let columns = vec![
        Column::text("", "change"),
        Column::number("", "time without it"),
        Column::number("", "95 % interval"),
        Column::text("", "finding"),
    ];
    let title = "Which options mattered, on the race's problems".to_owned();
    (!rows.is_empty()).then(|| Table { title, columns, rows, ..Table::default() })
}
