//! How a command ends.

use std::process::ExitCode;

use crate::experiment;
use crate::solver::Status;

/// The exit codes, which users' scripts rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The work is done; for a solve, a solution is reported.
    Success = 0,
    /// Something broke, or a result is wrong.
    Failure = 1,
    /// Bad usage or input.
    Usage = 2,
    /// No p sites serve every client.
    Infeasible = 3,
    /// Stopped on request, with the best solution saved.
    Interrupted = 130,
}

impl Exit {
    /// The code for a solve that ended with `status`, with or without a solution.
    pub(crate) fn of(status: Status, has_solution: bool) -> Self {
        match status {
            Status::Infeasible => Self::Infeasible,
            Status::Interrupted => Self::Interrupted,
            Status::Failed => Self::Failure,
            _ if has_solution => Self::Success,
            _ => Self::Failure,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// An error that ends a command. `?` makes one that exits with [`Exit::Failure`], unless it is an
/// experiment's error that lies with the user.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(super) exit: Exit,
    pub(super) error: anyhow::Error,
}

impl Failure {
    /// An error in the arguments or in a file that they name.
    pub(crate) fn usage(error: impl Into<anyhow::Error>) -> Self {
        Self { exit: Exit::Usage, error: error.into() }
    }
}

impl<E: Into<anyhow::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        let is_usage = error.downcast_ref::<experiment::Error>().is_some_and(experiment::Error::is_usage);
        Self { exit: if is_usage { Exit::Usage } else { Exit::Failure }, error }
    }
}
