//! The paper's layout: LB¹, UB¹ and T¹, then gap, iterations and total time.

use super::{PRINTED_NOTE, legend, mark};
use crate::experiment::{Run, RunResult};
use crate::report::numbers;
use crate::report::study::{Problem, Study};
use crate::report::table::{Cell, Column, Table};
use crate::solver::Status;

/// A row for each run of these configurations.
pub(super) fn table(study: &Study, configurations: &[usize]) -> Table {
    let mut rows = Vec::new();
    for problem in &study.problems {
        for &at in configurations {
            rows.extend(problem.runs[at].iter().map(|run| row(study, problem, at, run)));
        }
    }
    let title = match configurations {
        [only] if study.configurations.len() > 1 => format!("{}: {}", study.name, study.configurations[*only]),
        _ => study.name.clone(),
    };
    let note = "Times are in seconds. T¹ leaves out the start heuristic; T leaves out nothing. Bold: proved optimal.";
    let has_printed = study.problems.iter().any(|problem| problem.printed_s(configurations).is_some());
    let notes = [note].into_iter().chain(has_printed.then_some(PRINTED_NOTE)).map(str::to_owned);
    let notes = notes.chain(legend(study)).collect();
    Table { title, columns: columns(study, has_printed), rows, totals: Vec::new(), notes }
}

fn columns(study: &Study, has_printed: bool) -> Vec<Column> {
    let any = |holds: fn(&Problem) -> bool| study.problems.iter().any(holds);
    let instance = [
        Column::text("instance", "name"),
        Column::number("n", "N"),
        Column::number("m", "M").shown_if(any(|problem| problem.spec.m != problem.spec.n)),
        Column::number("p", "p"),
        Column::csv_only("configuration"),
        Column::number("seed", "seed").shown_if(study.has_seeds()),
        Column::number("known", "known").shown_if(any(|problem| problem.known.is_some())),
    ];
    let phase1 = [Column::number("lb1", "LB¹"), Column::number("ub1", "UB¹"), Column::number("phase1_s", "T¹")];
    let whole = [
        Column::csv_only("status"),
        Column::number("objective", "UB"),
        Column::csv_only("lower_bound"),
        Column::number("gap", "gap %"),
        Column::number("iterations", "iter"),
        Column::number("nodes", "nodes"),
        Column::number("total_s", "T"),
    ];
    let rest = [
        Column::number("printed_s", "printed T").shown_if(has_printed),
        Column::csv_only("run"),
        Column::text("certified", "certified").shown_if(study.has_certificates()),
    ];
    (instance.map(|column| column.under("Instance")).into_iter())
        .chain(phase1.map(|column| column.under("Phase 1")))
        .chain(whole.map(|column| column.under("Phase 1 + 2")))
        .chain(rest)
        .collect()
}

fn row(study: &Study, problem: &Problem, configuration: usize, run: &Run) -> Vec<Cell> {
    let (spec, result) = (&run.spec, run.state.result());
    let of = |field: fn(&RunResult) -> Option<f64>| result.and_then(field);
    let objective = match result.map(|result| result.status) {
        Some(Status::Infeasible) => Cell::cost(None).shown_as("infeasible"),
        status => Cell::cost(of(|result| result.objective)).bold_if(status == Some(Status::Optimal)),
    };
    let is_proved = result.is_some_and(|result| result.status == Status::Optimal);
    let is_certified = result.is_some_and(|result| result.certified);
    let gap = Cell::number(of(|result| result.gap), |gap| numbers::percent(if is_proved { 0.0 } else { gap }));
    let time = Cell::seconds(of(|result| Some(result.total_s)));
    let time = match result {
        Some(result) if study.is_solved(result) => time,
        // A heuristic's time, unlike a limit, tells something.
        Some(result) if matches!(result.status, Status::Feasible | Status::GapLimit) => {
            time.shown_as(format!("{} {}", mark(result.status).0, numbers::seconds(result.total_s)))
        }
        Some(result) => time.shown_as(mark(result.status).0),
        None => time.shown_as(run.state.name()),
    };
    let bound = |bound: f64| if bound.abs() >= 1000.0 { format!("{bound:.1}") } else { numbers::cost(bound) };
    vec![
        Cell::text(&spec.instance),
        Cell::text(spec.n),
        Cell::text(spec.m),
        Cell::p(run.p()),
        Cell::text(&study.configurations[configuration]),
        Cell::text(spec.seed()),
        Cell::cost(problem.known.map(|known| known.best)).bold_if(problem.known.is_some_and(|known| known.is_proved)),
        Cell::number(of(|result| Some(result.phase1?.lower_bound)), bound),
        Cell::cost(of(|result| result.phase1?.upper_bound)),
        Cell::seconds(of(|result| Some(result.phase1?.seconds))),
        Cell::text(run.state.name()),
        objective,
        Cell::cost(of(|result| result.lower_bound)),
        gap,
        Cell::count(result.and_then(|result| result.iterations)),
        Cell::count(result.and_then(|result| result.nodes)),
        time,
        Cell::number(problem.printed_s(&[configuration]), |seconds| seconds.to_string()),
        Cell::text(&spec.id),
        Cell::text(is_certified).shown_as(if is_certified { "yes" } else { "no" }),
    ]
}
