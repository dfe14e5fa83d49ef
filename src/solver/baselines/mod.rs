//! The methods that the paper compares its own with, each written from its published description.

use super::Status;
use super::heuristics;
use super::problem::Problem;
use super::progress::Snapshot;
use super::search::{Flow, Search};

/// How a method ended that has done all it can without ending the search.
#[derive(Clone, Debug)]
pub(super) struct Unproved {
    pub status: Status,
    pub message: Option<String>,
}

/// PopStar by itself, with the whole of the time limit.
pub(super) fn popstar(search: &mut Search, problem: &Problem) -> Flow<Unproved> {
    let control = search.control;
    heuristics::popstar(search, problem, &|| control.halted(), |search| _ = search.report(Snapshot::of(problem)));
    search.check()?;
    Ok(match search.best() {
        Some(_) => Unproved { status: Status::Feasible, message: None },
        None => Unproved {
            status: Status::Failed,
            message: Some(
                "popstar found no p sites that serve every client; an exact method can tell whether there are any"
                    .to_owned(),
            ),
        },
    })
}
