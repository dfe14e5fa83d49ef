//! Signs that a matrix has its sites in rows, or that it holds no costs at all.

use super::cells::Matrix;
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::message::{Notes, counted};
use crate::formats::no_route::suspected_marker;
use crate::formats::{Format, InputSpec};

/// Fewer rows than this say little about the range of a column.
const LEAST_SAMPLES: usize = 8;
/// By the triangle inequality, the costs to any site range over at most the distance across the clients, and those to a
/// central site over about half of it. Columns whose ranges differ by this factor are seldom costs.
const RANGE_RATIO: f64 = 8.0;

/// What a matrix's labels say about its rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Orientation {
    Unknown,
    ClientsInRows,
    /// With the evidence, as a clause.
    SitesInRows(String),
}

pub fn orientation(matrix: &Matrix, found: Orientation, spec: &InputSpec, notes: &mut Notes) {
    let is_wide = matrix.columns >= 6 && 3 * matrix.rows <= 2 * matrix.columns && spec.weights.is_none();
    let evidence = match found {
        _ if spec.transpose || spec.clients_in_rows || spec.symmetric => return,
        Orientation::SitesInRows(evidence) => evidence,
        Orientation::Unknown if is_wide => {
            format!("the matrix has {} and {} columns", counted(matrix.rows, "row"), matrix.columns)
        }
        _ => return,
    };
    Doubt::new(format!("the rows are taken for the clients, although {evidence}"))
        .reading("the rows are the sites", Flags::switch("transpose"))
        .reading("they are the clients", Flags::switch("clients-in-rows"))
        .warn(notes);
}

/// The doubt about a table that seems to hold samples and their features.
pub fn features_doubt(evidence: &str) -> Doubt {
    Doubt::new(format!(
        "{evidence}, so the rows seem to be samples and the columns measured features, which are not costs"
    ))
    .reading("they are features", Flags::value("format", "vectors"))
    .reading("the table is a matrix of costs", Flags::value("format", "matrix"))
}

impl Matrix {
    /// Warns if the columns' ranges differ as those of measured features do. The columns `skipped` take no part.
    pub fn check_ranges(&self, skipped: &[usize], spec: &InputSpec, notes: &mut Notes) {
        let is_confirmed = spec.format == Some(Format::Matrix) || spec.transpose || !spec.keep.is_empty();
        if is_confirmed
            || self.rows < LEAST_SAMPLES
            || self.rows <= self.columns + 1
            || self.columns < skipped.len() + 3
        {
            return;
        }
        let mut bounds = vec![(f64::INFINITY, f64::NEG_INFINITY); self.columns];
        for row in self.values.chunks(self.columns) {
            for ((low, high), &value) in bounds.iter_mut().zip(row) {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
        let mut ranges: Vec<_> =
            (0..self.columns).filter(|at| !skipped.contains(at)).map(|at| bounds[at].1 - bounds[at].0).collect();
        ranges.sort_by(f64::total_cmp);
        let narrowest = ranges.iter().copied().find(|&range| range > 0.0).unwrap_or_default();
        // A forbidden pair makes a range infinite, and shows that the numbers are costs.
        let widest = ranges[ranges.len() - 1];
        if widest.is_finite() && widest > RANGE_RATIO * narrowest && suspected_marker(&self.values).is_none() {
            features_doubt("the table is taken for a matrix, although its columns have very different ranges")
                .warn(notes);
        }
    }
}
