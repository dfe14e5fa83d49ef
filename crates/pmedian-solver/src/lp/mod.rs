//! Linear and mixed-integer programs. This is the only module that calls HiGHS.
//!
//! An [`Lp`] keeps its own copy of the model. Most edits are sent to HiGHS in one batch, just before a solve. Dual
//! bounds are recomputed from the copy (see [`bound`]), so they are valid even if HiGHS's answer is wrong.

mod bound;
mod export;
#[cfg(test)]
mod faults;
mod highs;
mod mip;
mod model;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub(crate) use bound::DualBound;
#[cfg(test)]
pub(crate) use faults::Faults;
#[cfg(test)]
use faults::FaultyHighs as Highs;
#[cfg(not(test))]
use highs::Highs;
use highs::RowBatch;
pub use highs::version;
pub(crate) use highs::{BasisStatus, Limits, LpStatus};
pub(crate) use mip::{Mip, MipReport, MipSettings};
pub(crate) use model::{Model, Name, Range, Size};

/// A variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Col(u32);

impl Col {
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The id of a row. It stays valid when other rows are deleted, and is never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RowId(u32);

/// A row's sense and right side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RowBound {
    AtLeast(f64),
    Equal(f64),
    Free,
}

impl RowBound {
    fn bounds(self) -> (f64, f64) {
        match self {
            Self::AtLeast(value) => (value, f64::INFINITY),
            Self::Equal(value) => (value, value),
            Self::Free => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }
}

/// How the dual simplex method picks the row that leaves the basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pricing {
    /// Takes fewer pivots than Devex, but its weights are recomputed whenever rows or the basis change.
    SteepestEdge,
    Devex,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Column {
    cost: f64,
    /// The lower and upper bound. They are finite, so that any duals give a finite bound. They are not negative, so
    /// that lowering a reduced cost for rounding cannot raise that bound.
    bounds: (f64, f64),
}

#[derive(Clone, Debug)]
struct Row {
    id: RowId,
    side: RowBound,
    entries: Vec<(Col, f64)>,
}

/// A saved basis, which can be restored even after columns have been added and rows added or deleted.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    columns: Vec<BasisStatus>,
    /// The rows whose slack variables are nonbasic, in order of id.
    tight_rows: Vec<RowId>,
}

impl Basis {
    /// The slack basis, with each of these columns in the place of its row's slack.
    pub fn with(pairs: &[(Col, RowId)]) -> Self {
        let mut basis = Self { columns: Vec::new(), tight_rows: Vec::new() };
        basis.exchange(pairs);
        basis
    }

    /// The basis with these statuses of the columns, in which the slacks of `tight_rows` are nonbasic.
    pub fn of(columns: Vec<BasisStatus>, mut tight_rows: Vec<RowId>) -> Self {
        tight_rows.sort_unstable();
        Self { columns, tight_rows }
    }

    pub fn into_columns(self) -> Vec<BasisStatus> {
        self.columns
    }

    /// Whether the row's slack variable is nonbasic. Any other row can be deleted without invalidating the basis.
    pub fn holds(&self, row: RowId) -> bool {
        self.tight_rows.binary_search(&row).is_ok()
    }

    /// Whether the column is in the basis.
    pub fn has(&self, column: Col) -> bool {
        self.columns.get(column.index()) == Some(&BasisStatus::Basic)
    }

    /// Puts each of these columns in the place of its row's slack.
    pub fn exchange(&mut self, pairs: &[(Col, RowId)]) {
        let count = pairs.iter().map(|pair| pair.0.index() + 1).fold(self.columns.len(), usize::max);
        self.columns.resize(count, BasisStatus::Lower);
        pairs.iter().for_each(|pair| self.columns[pair.0.index()] = BasisStatus::Basic);
        self.tighten(pairs.iter().map(|pair| pair.1));
    }

    /// Takes these rows' slacks out of the basis.
    pub fn tighten(&mut self, rows: impl Iterator<Item = RowId>) {
        self.tight_rows.extend(rows);
        self.tight_rows.sort_unstable();
        self.tight_rows.dedup();
    }

    /// Takes these columns out of the basis.
    pub fn make_nonbasic(&mut self, columns: &[Col]) {
        columns.iter().for_each(|column| self.columns[column.index()] = BasisStatus::Lower);
    }
}

/// The status, column values and row duals at the end of a solve. Nothing in it has been checked.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub status: LpStatus,
    pub values: Vec<f64>,
    duals: Vec<f64>,
}

/// A linear program to minimise, which keeps its basis between solves.
pub(crate) struct Lp {
    highs: Highs,
    columns: Vec<Column>,
    /// The costs and bounds that HiGHS has. Comparing them with `columns` gives the edits still to send.
    sent: Vec<Column>,
    /// In order of id.
    rows: Vec<Row>,
    /// The entries, all 1, of columns that HiGHS does not have yet in rows that it has.
    unsent_ones: Vec<(Col, RowId)>,
    /// Maps each column that is left out to its ceiling. See [`Lp::leave_out`].
    left_out: BTreeMap<Col, Col>,
    rows_added: u32,
    pricing: Option<Pricing>,
    /// Whether scaling and presolve are switched off.
    is_unscaled: bool,
}

/// The copy starts from the same basis.
impl Clone for Lp {
    fn clone(&self) -> Self {
        let (columns, rows, left_out) = (self.columns.clone(), self.rows.clone(), self.left_out.clone());
        let mut copy = Self { columns, rows, left_out, rows_added: self.rows_added, ..Self::new() };
        self.pricing.into_iter().for_each(|pricing| copy.set_pricing(pricing));
        if self.is_unscaled {
            copy.disable_scaling_and_presolve();
        }
        copy.restore(&self.basis());
        copy
    }
}

impl Lp {
    pub fn new() -> Self {
        Self {
            highs: Highs::new(),
            columns: Vec::new(),
            sent: Vec::new(),
            rows: Vec::new(),
            unsent_ones: Vec::new(),
            left_out: BTreeMap::new(),
            rows_added: 0,
            pricing: None,
            is_unscaled: false,
        }
    }

    pub fn set_pricing(&mut self, pricing: Pricing) {
        self.pricing = Some(pricing);
        let strategy = if pricing == Pricing::Devex { 1 } else { -1 };
        self.highs.set_integer(c"simplex_dual_edge_weight_strategy", strategy);
    }

    /// Switches off HiGHS's scaling and presolve. If all entries are near 1, they take more time than they save.
    pub fn disable_scaling_and_presolve(&mut self) {
        self.is_unscaled = true;
        self.highs.set_integer(c"simplex_scale_strategy", 0);
        self.highs.set_text(c"presolve", c"off");
    }

    pub fn add_column(&mut self, cost: f64, lower: f64, upper: f64) -> Col {
        self.columns.push(Column { cost, bounds: (lower, upper) });
        Col::new(self.columns.len() - 1)
    }

    /// Adds a column from 0 to 1, with an entry of 1 in `row`.
    pub fn add_column_to(&mut self, row: RowId, cost: f64) -> Col {
        let column = self.add_column(cost, 0.0, 1.0);
        if let Some(at) = self.position(row) {
            self.rows[at].entries.push((column, 1.0));
            self.unsent_ones.extend((at < self.highs.rows()).then_some((column, row)));
        }
        column
    }

    pub fn cost(&self, column: Col) -> f64 {
        self.columns[column.index()].cost
    }

    pub fn add_cost(&mut self, column: Col, cost: f64) {
        self.columns[column.index()].cost += cost;
    }

    pub fn set_bounds(&mut self, column: Col, lower: f64, upper: f64) {
        self.columns[column.index()].bounds = (lower, upper);
    }

    /// Fixes `column` at 0 for HiGHS. In the complete model it may be as large as the column `ceiling`, and
    /// [`Lp::dual_bound`] allows for that, so its bound holds for the complete model.
    pub fn leave_out(&mut self, column: Col, ceiling: Col) {
        self.set_bounds(column, 0.0, 0.0);
        self.left_out.insert(column, ceiling);
    }

    /// Undoes [`Lp::leave_out`]: `column` ranges from 0 to 1 again. The caller must add the row column ≤ ceiling.
    pub fn take_in(&mut self, column: Col) {
        self.set_bounds(column, 0.0, 1.0);
        self.left_out.remove(&column);
    }

    /// Whether no column is left out, so that HiGHS's status and objective apply to the complete model.
    pub fn has_all_columns(&self) -> bool {
        self.left_out.is_empty()
    }

    /// No column may appear twice in `entries`.
    pub fn add_row(&mut self, side: RowBound, entries: Vec<(Col, f64)>) -> RowId {
        let id = RowId(self.rows_added);
        self.rows_added += 1;
        self.rows.push(Row { id, side, entries });
        id
    }

    /// The row's index in `rows` and in HiGHS, unless it has been deleted.
    fn position(&self, row: RowId) -> Option<usize> {
        self.rows.binary_search_by_key(&row, |row| row.id).ok()
    }

    pub fn set_row_bound(&mut self, row: RowId, side: RowBound) {
        if let Some(at) = self.position(row).filter(|&at| self.rows[at].side != side) {
            self.rows[at].side = side;
            if at < self.highs.rows() {
                self.highs.set_row_bounds(at, side.bounds());
            }
        }
    }

    pub fn delete_rows(&mut self, mut deleted: Vec<RowId>) {
        if !deleted.is_empty() {
            deleted.sort_unstable();
            let is_deleted = |row: &Row| deleted.binary_search(&row.id).is_ok();
            self.highs.delete_rows(|at| is_deleted(&self.rows[at]));
            self.rows.retain(|row| !is_deleted(row));
        }
    }

    /// An estimate of the work of one pivot, in units of about a nanosecond.
    pub fn pivot_work(&self) -> u64 {
        (2000 + 4 * (self.rows.len() + self.columns.len()) + self.entry_count() / 2) as u64
    }

    /// The same for what a solve does besides its pivots, such as factorising the basis and computing the safe bound.
    pub fn setup_work(&self) -> u64 {
        (50_000 + 200 * (self.rows.len() + self.columns.len()) + 30 * self.entry_count()) as u64
    }

    fn entry_count(&self) -> usize {
        self.rows.iter().map(|row| row.entries.len()).sum()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The number of rows ever added, including those since deleted.
    pub fn rows_added(&self) -> usize {
        self.rows_added as usize
    }

    /// The row's activity at `values`, less its right side. It is infinite for a free or deleted row.
    pub fn slack(&self, row: RowId, values: &[f64]) -> f64 {
        self.position(row).map_or(f64::INFINITY, |at| {
            let Row { side, entries, .. } = &self.rows[at];
            entries.iter().map(|&(column, entry)| entry * values[column.index()]).sum::<f64>() - side.bounds().0
        })
    }

    /// The row's dual in `solution`; no row may have been deleted since.
    pub fn dual(&self, row: RowId, solution: &Solution) -> f64 {
        self.position(row).and_then(|at| solution.duals.get(at)).copied().unwrap_or(0.0)
    }

    pub fn objective(&self, values: &[f64]) -> f64 {
        self.columns.iter().zip(values).map(|(column, value)| column.cost * value).sum()
    }

    /// Sends HiGHS the new columns, the changed costs and bounds, and the new rows.
    fn send_edits(&mut self) {
        let new = self.columns.len() - self.highs.columns();
        if new > 0 {
            let ones = std::mem::take(&mut self.unsent_ones).into_iter();
            let ones: Vec<_> = ones.filter_map(|(column, row)| Some((column.index(), self.position(row)?))).collect();
            self.highs.add_columns(new, &ones);
            self.sent.resize(self.columns.len(), Column::default());
        }
        let pairs = || self.columns.iter().zip(&self.sent).enumerate();
        self.highs
            .set_costs(pairs().filter(|(_, (new, old))| new.cost != old.cost).map(|(at, (new, _))| (at, new.cost)));
        let moved = pairs().filter(|(_, (new, old))| new.bounds != old.bounds);
        self.highs.set_bounds(moved.map(|(at, (new, _))| (at, new.bounds)));
        self.sent.copy_from_slice(&self.columns);
        if self.rows.len() > self.highs.rows() {
            let mut batch = RowBatch::default();
            for row in &self.rows[self.highs.rows()..] {
                batch.push(row.side.bounds(), row.entries.iter().map(|&(column, entry)| (column.index(), entry)));
            }
            self.highs.add_rows(&batch);
        }
    }

    /// Solves from the last basis. If that fails, solves once more from no basis.
    pub fn solve(&mut self, limits: Limits, interrupt: &dyn Fn() -> bool) -> Solution {
        self.send_edits();
        let mut status = self.highs.run(limits, interrupt);
        if status == LpStatus::Failed {
            self.highs.forget_basis();
            status = self.highs.run(limits, interrupt);
        }

        let (values, duals) = self.highs.solution();
        Solution { status, values, duals }
    }

    pub fn basis(&self) -> Basis {
        let (columns, rows) = self.highs.basis();
        let tight = self.rows.iter().zip(rows).filter(|(_, status)| *status != BasisStatus::Basic);
        Basis { columns, tight_rows: tight.map(|(row, _)| row.id).collect() }
    }

    /// Makes `basis` the start of the next solve. Columns that were added after it was saved start at their lower
    /// bound, and such rows start with a basic slack.
    pub fn restore(&mut self, basis: &Basis) {
        self.send_edits();
        let mut tight = basis.tight_rows.iter().peekable();
        let row = |at: usize| {
            let Row { id, side, .. } = &self.rows[at];
            while tight.next_if(|other| *other < id).is_some() {}
            if tight.peek() == Some(&id) && *side != RowBound::Free { BasisStatus::Lower } else { BasisStatus::Basic }
        };
        self.highs.set_basis(|at| basis.columns.get(at).copied().unwrap_or(BasisStatus::Lower), row);
    }
}
