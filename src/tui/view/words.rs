//! The names and colours of things that several screens show.

use super::canvas::{Piece, piece};
use super::theme::Role;
use crate::experiment::RunSpec;
use crate::solver::{Phase, Stage, Status};
use crate::tui::state::{Filter, Moment, Standing, settings};

pub(super) fn phase(phase: Phase) -> &'static str {
    match phase {
        Phase::Phase1 => "phase 1",
        Phase::Phase2 => "phase 2",
        other => other.name(),
    }
}

pub(super) fn stage(stage: Stage) -> &'static str {
    match stage {
        Stage::AscentCuts => "cuts",
        Stage::Lp => "phase 1",
        Stage::LpCuts => "LP root",
        Stage::SubgradientTree => "subgradient tree",
        Stage::AscentTree => "ascent tree",
        Stage::LpTree => "LP tree",
        other => other.name(),
    }
}

/// When each stage began, with its name. The journal of an earlier release has only phases.
pub(super) fn stages(moment: Moment<'_>) -> Vec<(f64, &'static str)> {
    match moment.stages.begun {
        [] => moment.phases.iter().map(|&(seconds, it)| (seconds, phase(it))).collect(),
        begun => begun.iter().map(|&(seconds, it)| (seconds, stage(it))).collect(),
    }
}

pub(super) fn problem(spec: &RunSpec) -> String {
    format!("{} {}", spec.instance, spec.asked("="))
}

/// The name of the run at this place in a comparison.
pub(super) fn letter(place: usize) -> String {
    char::from(b'A' + (place % 26) as u8).to_string()
}

pub(super) fn state(standing: Standing) -> Piece {
    let role = match standing {
        Standing::Pending => Role::Faint,
        Standing::Running => Role::Accent,
        Standing::Ended(Status::Optimal) => Role::Good,
        Standing::Dead | Standing::Ended(Status::Failed | Status::Infeasible) => Role::Bad,
        Standing::Paused | Standing::Ended(_) => Role::Warning,
    };
    piece(standing.name(), role)
}

/// `key=value` words without the keys' groups.
pub(super) fn terse(words: &str) -> String {
    let shorten = |word: &str| match word.split_once('=') {
        Some((key, value)) => format!("{}={value}", settings::short_key(key)),
        None => word.to_owned(),
    };
    words.split_whitespace().map(shorten).collect::<Vec<_>>().join(" ")
}

/// What a filter has left of a list, if there is a filter.
pub(super) fn narrowed(filter: &Filter, shown: usize, all: usize) -> Option<String> {
    (!filter.0.is_empty()).then(|| format!("/{}: {shown} of {all}", filter.0))
}
