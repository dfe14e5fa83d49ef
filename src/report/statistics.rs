//! Summing up times over seeds and over problems.

use super::study::{Problem, Study};
use crate::experiment::{Run, RunResult};

pub(super) fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The sample's standard deviation, given two values or more.
pub(super) fn deviation(values: &[f64]) -> Option<f64> {
    let mean = mean(values).filter(|_| values.len() > 1)?;
    Some((values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt())
}

/// The geometric mean of `value + shift`, less `shift`. The shift keeps the shortest times from
/// deciding it.
pub(super) fn shifted_geometric_mean(values: &[f64], shift: f64) -> Option<f64> {
    let logarithms: Vec<f64> = values.iter().map(|value| (value + shift).ln()).collect();
    mean(&logarithms).map(|mean| (mean.exp() - shift).max(0.0))
}

/// How one configuration did on one problem, over its seeds.
#[derive(Debug)]
pub(super) struct Showing<'a> {
    pub(super) planned: usize,
    pub(super) results: Vec<&'a RunResult>,
    pub(super) solved: usize,
    /// The time that each result counts for.
    pub(super) times: Vec<f64>,
}

impl<'a> Showing<'a> {
    fn new(study: &Study, runs: &[&'a Run]) -> Self {
        let results: Vec<_> = runs.iter().filter_map(|run| run.state.result()).collect();
        let solved = results.iter().filter(|result| study.is_solved(result)).count();
        Self {
            planned: runs.len(),
            solved,
            times: results.iter().map(|result| study.charge(result)).collect(),
            results,
        }
    }

    /// The showing of each configuration.
    pub(super) fn all(study: &Study, problem: &Problem<'a>) -> Vec<Self> {
        problem.runs.iter().map(|runs| Self::new(study, runs)).collect()
    }

    /// Whether it was planned, and every run has ended.
    pub(super) fn is_complete(&self) -> bool {
        self.planned > 0 && self.results.len() == self.planned
    }

    /// The mean time, if every run solved the problem.
    pub(super) fn solved_time(&self) -> Option<f64> {
        mean(&self.times).filter(|_| self.solved == self.planned)
    }

    /// The mean gap, if every result has one.
    pub(super) fn gap(&self) -> Option<f64> {
        mean(&self.results.iter().map(|result| result.open_gap()).collect::<Option<Vec<_>>>()?)
    }
}

/// Whether each configuration is the quickest to solve a problem with every seed. One with no
/// rival is not.
pub(super) fn winners(showings: &[Showing]) -> Vec<bool> {
    let has_rivals = showings.iter().filter(|showing| !showing.results.is_empty()).count() > 1;
    let least = showings.iter().filter_map(Showing::solved_time).reduce(f64::min).filter(|_| has_rivals);
    showings.iter().map(|showing| least.is_some() && showing.solved_time() == least).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shifted_geometric_mean_matches_its_definition() {
        assert!((shifted_geometric_mean(&[1.0, 7.0], 1.0).unwrap() - 3.0).abs() < 1e-12);
        assert!((shifted_geometric_mean(&[2.0, 8.0], 0.0).unwrap() - 4.0).abs() < 1e-12);
        assert_eq!(shifted_geometric_mean(&[], 1.0), None);
    }

    #[test]
    fn one_value_has_no_deviation() {
        assert_eq!(deviation(&[5.0]), None);
        assert_eq!(deviation(&[1.0, 2.0, 3.0]), Some(1.0));
    }
}
