//! The table of runs: its order, its filter, and its rows as CSV.

use std::cmp::Ordering;

use super::list::{Cursor, Filter};
use super::session::Session;
use super::settings;
use crate::experiment::{Run, RunResult, csv_bytes, csv_text, results_csv};
use crate::solver::Options;

/// A column of the table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::tui) enum Heading {
    #[default]
    Number,
    Instance,
    P,
    Variant,
    Status,
    Seconds,
    Objective,
    Gap,
    Nodes,
    Iterations,
    Phase1Bound,
    Phase1Seconds,
    Memory,
}

impl Heading {
    pub(in crate::tui) const ALL: [Self; 13] = {
        use Heading::*;
        [
            Number,
            Instance,
            P,
            Variant,
            Status,
            Seconds,
            Objective,
            Gap,
            Nodes,
            Iterations,
            Phase1Bound,
            Phase1Seconds,
            Memory,
        ]
    };

    /// What the column holds for the run at `index` of the session.
    pub(in crate::tui) fn read(self, session: &Session, index: usize) -> Datum {
        let run = &session.runs[index];
        let result = run.state.result();
        let number = match self {
            Self::Instance => return Datum::Text(run.spec.instance.clone()),
            Self::Variant => return Datum::Text(variant(session, run)),
            Self::Status => return Datum::Text(session.standing(run).name().to_owned()),
            Self::Number => Some(index as f64 + 1.0),
            Self::P => run.p().map(|p| p as f64),
            Self::Seconds => result.map(|result| result.total_s),
            Self::Objective => result.and_then(|result| result.objective),
            Self::Gap => result.and_then(RunResult::open_gap),
            Self::Nodes => result.and_then(|result| Some(result.nodes? as f64)),
            Self::Iterations => result.and_then(|result| Some(result.iterations? as f64)),
            Self::Phase1Bound => result.and_then(|result| Some(result.phase1?.lower_bound)),
            Self::Phase1Seconds => result.and_then(|result| Some(result.phase1?.seconds)),
            Self::Memory => result.and_then(|result| result.peak_mib),
        };
        number.map_or(Datum::Unknown, Datum::Number)
    }
}

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(in crate::tui) enum Datum {
    Number(f64),
    Text(String),
    Unknown,
}

/// The run's variant, sweep and seed; for a rerun, how it differs from the plan's closest run.
fn variant(session: &Session, run: &Run) -> String {
    let mut words = vec![run.spec.label()];
    if run.is_rerun {
        let own = session.options(run);
        let is_kin =
            |other: &&Run| !other.is_rerun && (&other.spec.instance, other.spec.p) == (&run.spec.instance, run.spec.p);
        let kin = session.runs.iter().filter(is_kin).map(|other| session.options(other));
        let closest = kin.min_by_key(|options| settings::differing(options, &own).count());
        words.extend(closest.iter().flat_map(|closest| settings::distinctions(&[&own, closest]).swap_remove(0)));
    } else if run.spec.seed() != 0 {
        words.push(format!("seed={}", run.spec.seed()));
    }
    words.join(" ")
}

#[derive(Debug, Default)]
pub(in crate::tui) struct Results {
    pub(in crate::tui) cursor: Cursor,
    pub(in crate::tui) filter: Filter,
    pub(in crate::tui) order: Heading,
    pub(in crate::tui) is_descending: bool,
}

impl Results {
    /// The positions in the session of the runs shown, in order. Unknown values always come last.
    pub(in crate::tui) fn rows(&self, session: &Session) -> Vec<usize> {
        let shown = (0..session.runs.len()).filter(|&index| self.admits(session, &session.runs[index]));
        let mut rows: Vec<_> = shown.map(|index| (self.order.read(session, index), index)).collect();
        rows.sort_by(|(a, _), (b, _)| {
            let order = a.partial_cmp(b).unwrap_or(Ordering::Equal);
            if self.is_descending && *a != Datum::Unknown && *b != Datum::Unknown { order.reverse() } else { order }
        });
        rows.into_iter().map(|(_, index)| index).collect()
    }

    pub(in crate::tui) fn selected(&self, rows: &[usize]) -> Option<usize> {
        rows.get(self.cursor.index(rows.len())).copied()
    }

    /// A word with `=` in it may name any option of the run.
    fn admits(&self, session: &Session, run: &Run) -> bool {
        self.filter.0.is_empty() || {
            let (spec, status) = (&run.spec, session.standing(run).name());
            let mut row = format!("{} {} {} {status}", spec.instance, spec.asked("="), variant(session, run));
            if self.filter.0.contains('=') {
                row += &format!(" {}", spec.options);
            }
            self.filter.admits(&row)
        }
    }

    /// The rows shown, with the columns of `results.csv` and one for each option on which they differ.
    pub(super) fn csv(&self, session: &Session) -> Vec<u8> {
        let runs: Vec<&Run> = self.rows(session).into_iter().map(|index| &session.runs[index]).collect();
        let differs =
            |key: &&str| runs.windows(2).any(|two| two[0].spec.options.get(key) != two[1].spec.options.get(key));
        let is_swept = |key: &&str| runs.iter().any(|run| run.spec.swept.get(key).is_some());
        let keys = ["preset"].into_iter().chain(Options::specs().iter().map(|spec| spec.key));
        let keys: Vec<String> = keys.filter(|key| differs(key) || is_swept(key)).map(str::to_owned).collect();
        let header = results_csv::header(&keys);
        let row = |run: &&Run| match run.state.result() {
            Some(result) => results_csv::row(&keys, &run.spec, result),
            None => header.iter().map(|column| planned_cell(session, run, column)).collect(),
        };
        csv_bytes([header.clone()].into_iter().chain(runs.iter().map(row)))
    }
}

/// A cell of a run that has no result yet.
fn planned_cell(session: &Session, run: &Run, column: &str) -> String {
    let spec = &run.spec;
    match column {
        "instance" => csv_text(&spec.instance).into_owned(),
        "variant" => csv_text(&spec.variant).into_owned(),
        "n" => spec.n.to_string(),
        "m" => spec.m.to_string(),
        "p" => run.p().map(|p| p.to_string()).unwrap_or_default(),
        "status" => session.standing(run).name().to_owned(),
        "gap" => String::new(),
        key => {
            let value = spec.swept.get(key).or(spec.options.get(key.trim_start_matches("solver.")));
            value.map(ToString::to_string).filter(|value| value != "none").unwrap_or_default()
        }
    }
}
