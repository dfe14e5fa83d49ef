//! A row for each configuration: what it solved, and how quickly.

use std::collections::BTreeMap;

use pmedian_instance::internal::counted;

use super::legend;
use crate::report::numbers;
use crate::report::statistics::{Showing, shifted_geometric_mean, winners};
use crate::report::study::Study;
use crate::report::table::{Cell, Column, Table};
use crate::solver::Status;

/// One configuration over all problems.
#[derive(Clone, Debug, Default)]
struct Standing {
    runs: usize,
    ended: usize,
    solved: usize,
    timed_out: usize,
    certified: usize,
    wins: usize,
    /// On the shared problems: the runs left unsolved, and each problem's time.
    shared_unsolved: usize,
    times: Vec<f64>,
    times_by_seed: BTreeMap<u64, Vec<f64>>,
    /// The time on each problem that every configuration solved.
    solved_times: Vec<f64>,
}

/// Every configuration's standing. Means are over the same problems for all: the shared ones, on
/// which every configuration has ended.
pub(super) struct Standings {
    each: Vec<Standing>,
    shift: f64,
}

impl Standings {
    pub(super) fn new(study: &Study, shift: f64) -> Self {
        let mut each = vec![Standing::default(); study.configurations.len()];
        for problem in &study.problems {
            let showings = Showing::all(study, problem);
            let is_shared = showings.iter().all(Showing::is_complete);
            let is_solved_by_all = is_shared && showings.iter().all(|showing| showing.solved == showing.planned);
            for ((standing, showing), wins) in each.iter_mut().zip(&showings).zip(winners(&showings)) {
                standing.runs += showing.planned;
                standing.ended += showing.results.len();
                standing.solved += showing.solved;
                standing.timed_out +=
                    showing.results.iter().filter(|result| result.status == Status::TimeLimit).count();
                standing.wins += usize::from(wins);
                standing.certified += showing.results.iter().filter(|result| result.certified).count();
                let time = shifted_geometric_mean(&showing.times, shift);
                standing.solved_times.extend(time.filter(|_| is_solved_by_all));
                if is_shared {
                    standing.shared_unsolved += showing.planned - showing.solved;
                    standing.times.extend(time);
                    for (result, &time) in showing.results.iter().zip(&showing.times) {
                        standing.times_by_seed.entry(result.seed).or_default().push(time);
                    }
                }
            }
        }
        Self { each, shift }
    }

    fn mean_s(&self, at: usize) -> Option<f64> {
        shifted_geometric_mean(&self.each[at].times, self.shift)
    }

    /// The least mean among the configurations that solved the most: giving up early is not speed.
    fn best(&self) -> Option<usize> {
        let rank = |at: usize| Some((self.each[at].shared_unsolved, self.mean_s(at)?, at));
        let ranks = (0..self.each.len()).filter_map(rank);
        ranks.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(_, _, at)| at)
    }

    pub(super) fn solved(&self, at: usize) -> Cell {
        let Standing { solved, runs, .. } = self.each[at];
        let is_alike = self.each.iter().all(|other| other.runs == runs && other.solved <= solved);
        let is_best = is_alike && self.each.iter().any(|other| other.solved < solved);
        Cell::text(solved).shown_as(format!("{solved}/{runs}")).bold_if(is_best)
    }

    pub(super) fn mean(&self, at: usize) -> Cell {
        let cell = Cell::seconds(self.mean_s(at)).bold_if(self.each.len() > 1 && self.best() == Some(at));
        let shown = format!("{}{}", if self.each[at].shared_unsolved > 0 { "≥ " } else { "" }, cell.shown);
        cell.shown_as(shown)
    }

    pub(super) fn note(&self) -> String {
        let problems = counted(self.each.first().map_or(0, |first| first.times.len()), "problem");
        let mut note = format!("Mean: geometric, shifted by {} s, over the {problems} that all have run.", self.shift);
        if self.each.iter().any(|standing| standing.shared_unsolved > 0) {
            note += " ≥: an unsolved run counts as its time limit or, without one, as the longest run.";
        }
        note
    }
}

pub(super) fn table(study: &Study, shift: f64) -> Table {
    let standings = Standings::new(study, shift);
    let any = |holds: fn(&Standing) -> bool| standings.each.iter().any(holds);
    let (has_rivals, has_unsolved) = (standings.each.len() > 1, any(|standing| standing.shared_unsolved > 0));
    let runs = [
        Column::csv_only("runs"),
        Column::number("solved", "solved"),
        Column::number("time_limit", "timed out"),
        Column::number("other_unsolved", "other").shown_if(any(|it| it.ended > it.solved + it.timed_out)),
        Column::number("unfinished", "unfinished").shown_if(any(|standing| standing.runs > standing.ended)),
    ];
    let times = [
        Column::number("mean_s", "mean"),
        Column::number("ratio", "ratio").shown_if(has_rivals),
        Column::number("mean_solved_by_all_s", "solved by all").shown_if(has_unsolved),
        Column::number("best_seed_s", "best seed").shown_if(study.has_seeds()),
        Column::number("worst_seed_s", "worst seed").shown_if(study.has_seeds()),
        Column::number("wins", "wins").shown_if(has_rivals),
    ];
    let columns = [Column::text("configuration", "configuration")].into_iter();
    let columns =
        columns.chain(runs.map(|column| column.under("Runs"))).chain(times.map(|it| it.under("Total time (s)")));
    let columns = columns.chain([Column::number("certified", "certified").shown_if(study.has_certificates())]);

    let best_s = standings.best().and_then(|at| standings.mean_s(at)).filter(|&seconds| seconds > 0.0);
    let rows = standings.each.iter().enumerate().map(|(at, standing)| {
        let by_seed = || standing.times_by_seed.values().filter_map(|times| shifted_geometric_mean(times, shift));
        let ratio = standings.mean_s(at).zip(best_s).map(|(mean, best)| mean / best);
        vec![
            Cell::text(&study.configurations[at]),
            Cell::text(standing.runs),
            standings.solved(at),
            Cell::text(standing.timed_out),
            Cell::text(standing.ended - standing.solved - standing.timed_out),
            Cell::text(standing.runs - standing.ended),
            standings.mean(at),
            Cell::number(ratio, numbers::seconds),
            Cell::seconds(shifted_geometric_mean(&standing.solved_times, shift)),
            Cell::seconds(by_seed().reduce(f64::min)),
            Cell::seconds(by_seed().reduce(f64::max)),
            Cell::text(standing.wins),
            Cell::text(standing.certified),
        ]
    });
    let mut notes = vec![standings.note()];
    if has_rivals {
        notes.push("Bold: the best. Ratio: to the best mean. Wins: problems solved the quickest.".to_owned());
    }
    if has_unsolved {
        let problems = counted(standings.each[0].solved_times.len(), "problem");
        notes.push(format!("Solved by all: the mean over the {problems} that every run solved."));
    }
    notes.extend(legend(study).pop().filter(|_| study.shared_gap.is_some()));
    let title = format!("{}: summary", study.name);
    Table { title, columns: columns.collect(), rows: rows.collect(), totals: Vec::new(), notes }
}
