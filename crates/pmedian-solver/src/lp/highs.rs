//! A memory-safe wrapper of one HiGHS object. All calls into the C library are here and in the submodule [`mip`].

mod mip;

use std::ffi::{CStr, c_char, c_int, c_void};

use highs_sys as sys;
use highs_sys::HighsInt;
pub(super) use mip::MipState;

/// HiGHS's `kHighsCallbackSimplexInterrupt`.
const SIMPLEX_INTERRUPT: HighsInt = 1;

/// The version of HiGHS that is linked in.
pub fn version() -> String {
    // SAFETY: these take no arguments and return constants.
    unsafe { format!("{}.{}.{}", sys::Highs_versionMajor(), sys::Highs_versionMinor(), sys::Highs_versionPatch()) }
}

/// How a run of the simplex method or of the MIP solver ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    Infeasible,
    /// The objective passed the cutoff.
    Cutoff,
    IterationLimit,
    Interrupted,
    Failed,
}

/// When to end a solve early.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub cutoff: Option<f64>,
    pub pivots: Option<u32>,
}

/// Whether a variable is in the basis and, if not, at which bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum BasisStatus {
    Lower = 0,
    Basic = 1,
    Upper = 2,
}

/// Rows to add, in compressed sparse row form.
#[derive(Default)]
pub(super) struct RowBatch {
    lower: Vec<f64>,
    upper: Vec<f64>,
    starts: Vec<HighsInt>,
    columns: Vec<HighsInt>,
    values: Vec<f64>,
}

impl RowBatch {
    pub fn push(&mut self, (lower, upper): (f64, f64), entries: impl Iterator<Item = (usize, f64)>) {
        self.lower.push(lower);
        self.upper.push(upper);
        self.starts.push(self.columns.len() as HighsInt);
        for (column, value) in entries {
            self.columns.push(column as HighsInt);
            self.values.push(value);
        }
    }
}

pub(super) struct Highs {
    raw: *mut c_void,
    columns: usize,
    rows: usize,
    /// The most rows that the model has ever had, which is the length of every buffer for row values. HiGHS copies out
    /// as many values as it last held, and that may be more than the model has now.
    most_rows: usize,
    /// Set once HiGHS refuses an edit. Its model then differs from the caller's, so every later run fails.
    broken: bool,
}

// SAFETY: the object is owned, reached only through `&mut self`, and runs no threads of its own.
unsafe impl Send for Highs {}

/// Returns true when the solve should stop.
pub(super) type StopCallback<'a> = &'a dyn Fn() -> bool;

unsafe extern "C" fn ask_interrupt(
    _kind: c_int,
    _message: *const c_char,
    _out: *const sys::HighsCallbackDataOut,
    input: *mut sys::HighsCallbackDataIn,
    data: *mut c_void,
) {
    if !input.is_null() {
        // SAFETY: `data` is the `StopCallback` that `simplex` keeps alive while the callback is started.
        // The flag stays set between calls, so it is written every time.
        unsafe { (*input).user_interrupt = c_int::from((*data.cast::<StopCallback>())()) };
    }
}

// SAFETY, for every block below: `raw` is a live object from `Highs_create`; each array is as long
// as the count passed with it or, where HiGHS takes the count from its model, as that model.
impl Highs {
    pub fn new() -> Self {
        let mut highs = Self { raw: unsafe { sys::Highs_create() }, columns: 0, rows: 0, most_rows: 0, broken: false };
        unsafe { sys::Highs_setBoolOptionValue(highs.raw, c"output_flag".as_ptr(), 0) };
        // Without this, each calling thread starts a pool as large as the machine.
        highs.set_integer(c"threads", 1);
        // By default HiGHS refuses entries of 1e15 or more, and treats costs and bounds of 1e20 or more as infinite.
        for limit in [c"large_matrix_value", c"infinite_cost", c"infinite_bound"] {
            highs.set_real(limit, f64::INFINITY);
        }
        highs
    }

    /// Records the status that an edit returned.
    fn edit(&mut self, status: HighsInt) {
        self.broken |= status == sys::STATUS_ERROR;
    }

    pub fn set_integer(&mut self, name: &CStr, value: i32) {
        self.edit(unsafe { sys::Highs_setIntOptionValue(self.raw, name.as_ptr(), value) });
    }

    pub fn set_real(&mut self, name: &CStr, value: f64) {
        self.edit(unsafe { sys::Highs_setDoubleOptionValue(self.raw, name.as_ptr(), value) });
    }

    pub fn set_text(&mut self, name: &CStr, value: &CStr) {
        self.edit(unsafe { sys::Highs_setStringOptionValue(self.raw, name.as_ptr(), value.as_ptr()) });
    }

    fn info(&self, name: &CStr) -> HighsInt {
        let mut value = 0;
        unsafe { sys::Highs_getIntInfoValue(self.raw, name.as_ptr(), &mut value) };
        value
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Adds `count` columns with no cost, fixed at 0. `ones` lists their entries, which are all 1, as (column, row) in
    /// order of column.
    pub fn add_columns(&mut self, count: usize, ones: &[(usize, usize)]) {
        let start = |column: usize| ones.partition_point(|one| one.0 < column) as HighsInt;
        let starts: Vec<HighsInt> = (self.columns..self.columns + count).map(start).collect();
        let rows: Vec<HighsInt> = ones.iter().map(|one| one.1 as HighsInt).collect();
        let (zeros, values) = (vec![0.0; count], vec![1.0; ones.len()]);
        let (zeros, starts, entries) = (zeros.as_ptr(), starts.as_ptr(), ones.len() as HighsInt);
        self.edit(unsafe {
            sys::Highs_addCols(
                self.raw,
                count as HighsInt,
                zeros,
                zeros,
                zeros,
                entries,
                starts,
                rows.as_ptr(),
                values.as_ptr(),
            )
        });
        self.columns += count;
    }

    pub fn add_rows(&mut self, batch: &RowBatch) {
        let RowBatch { lower, upper, starts, columns, values } = batch;
        let (count, entries) = (lower.len() as HighsInt, values.len() as HighsInt);
        let (starts, columns, values) = (starts.as_ptr(), columns.as_ptr(), values.as_ptr());
        self.edit(unsafe {
            sys::Highs_addRows(self.raw, count, lower.as_ptr(), upper.as_ptr(), entries, starts, columns, values)
        });
        self.rows += lower.len();
        self.most_rows = self.most_rows.max(self.rows);
    }

    /// Deletes each row for whose index `is_deleted` is true.
    pub fn delete_rows(&mut self, is_deleted: impl Fn(usize) -> bool) {
        let mut mask: Vec<HighsInt> = (0..self.rows).map(|row| is_deleted(row).into()).collect();
        self.rows -= mask.iter().sum::<HighsInt>() as usize;
        self.edit(unsafe { sys::Highs_deleteRowsByMask(self.raw, mask.as_mut_ptr()) });
    }

    /// `changes` is in order of column.
    pub fn set_costs(&mut self, changes: impl Iterator<Item = (usize, f64)>) {
        let (set, costs): (Vec<HighsInt>, Vec<f64>) = changes.map(|(at, cost)| (at as HighsInt, cost)).unzip();
        if !set.is_empty() {
            let count = set.len() as HighsInt;
            self.edit(unsafe { sys::Highs_changeColsCostBySet(self.raw, count, set.as_ptr(), costs.as_ptr()) });
        }
    }

    /// `changes` is in order of column.
    pub fn set_bounds(&mut self, changes: impl Iterator<Item = (usize, (f64, f64))>) {
        let (set, (lower, upper)): (Vec<HighsInt>, (Vec<f64>, Vec<f64>)) =
            changes.map(|(at, bounds)| (at as HighsInt, bounds)).unzip();
        if !set.is_empty() {
            let (count, set) = (set.len() as HighsInt, set.as_ptr());
            self.edit(unsafe {
                sys::Highs_changeColsBoundsBySet(self.raw, count, set, lower.as_ptr(), upper.as_ptr())
            });
        }
    }

    pub fn set_row_bounds(&mut self, row: usize, (lower, upper): (f64, f64)) {
        self.edit(unsafe { sys::Highs_changeRowBounds(self.raw, row as HighsInt, lower, upper) });
    }

    /// Makes a `call` that may run the simplex method, and returns its status. HiGHS keeps limits between calls, so
    /// both are set every time.
    fn simplex(
        &mut self,
        limits: Limits,
        interrupt: StopCallback,
        call: impl FnOnce(*mut c_void) -> HighsInt,
    ) -> HighsInt {
        self.set_real(c"objective_bound", limits.cutoff.unwrap_or(f64::INFINITY));
        self.set_integer(c"simplex_iteration_limit", limits.pivots.map_or(i32::MAX, |pivots| pivots as i32));
        if self.broken {
            return sys::STATUS_ERROR;
        }
        let data = std::ptr::from_ref(&interrupt).cast_mut().cast();
        unsafe {
            sys::Highs_setCallback(self.raw, Some(ask_interrupt), data);
            sys::Highs_startCallback(self.raw, SIMPLEX_INTERRUPT);
        }
        let status = call(self.raw);
        unsafe { sys::Highs_stopCallback(self.raw, SIMPLEX_INTERRUPT) };
        status
    }

    /// Solves the LP until it is done, a limit is reached, or `interrupt`, which is called at every pivot, returns
    /// true.
    pub fn run(&mut self, limits: Limits, interrupt: StopCallback) -> LpStatus {
        let status = self.simplex(limits, interrupt, |raw| unsafe { sys::Highs_run(raw) });
        self.status(status)
    }

    /// Converts the model's status after a run that returned `status`. After an error it is ignored, because it may
    /// still be that of an earlier or inner run.
    fn status(&self, status: HighsInt) -> LpStatus {
        match unsafe { sys::Highs_getModelStatus(self.raw) } {
            _ if status == sys::STATUS_ERROR => LpStatus::Failed,
            sys::MODEL_STATUS_OPTIMAL => LpStatus::Optimal,
            sys::MODEL_STATUS_INFEASIBLE | sys::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => LpStatus::Infeasible,
            sys::MODEL_STATUS_OBJECTIVE_BOUND => LpStatus::Cutoff,
            sys::MODEL_STATUS_REACHED_ITERATION_LIMIT => LpStatus::IterationLimit,
            sys::MODEL_STATUS_REACHED_INTERRUPT | sys::MODEL_STATUS_REACHED_TIME_LIMIT => LpStatus::Interrupted,
            _ => LpStatus::Failed,
        }
    }

    /// The columns' values and the rows' duals. They may be stale, or zeros, after a failed run.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let (mut values, mut duals) = (vec![0.0; self.columns], vec![0.0; self.most_rows]);
        let none = std::ptr::null_mut();
        unsafe { sys::Highs_getSolution(self.raw, values.as_mut_ptr(), none, none, duals.as_mut_ptr()) };
        duals.truncate(self.rows);
        (values, duals)
    }

    /// Row multipliers that HiGHS offers as a proof of infeasibility. If presolve detected the infeasibility, HiGHS
    /// solves the LP again to get them.
    pub fn dual_ray(&mut self, interrupt: StopCallback) -> Option<Vec<f64>> {
        let (mut found, mut ray) = (0, vec![0.0; self.most_rows]);
        self.simplex(Limits::default(), interrupt, |raw| unsafe {
            sys::Highs_getDualRay(raw, &mut found, ray.as_mut_ptr())
        });
        ray.truncate(self.rows);
        (found != 0).then_some(ray)
    }

    /// The basis status of each column, and of each row.
    pub fn basis(&self) -> (Vec<BasisStatus>, Vec<BasisStatus>) {
        let (mut columns, mut rows) = (vec![0; self.columns], vec![BasisStatus::Basic as HighsInt; self.most_rows]);
        unsafe { sys::Highs_getBasis(self.raw, columns.as_mut_ptr(), rows.as_mut_ptr()) };
        let status = |code: &HighsInt| match code {
            1 => BasisStatus::Basic,
            2 => BasisStatus::Upper,
            _ => BasisStatus::Lower,
        };
        (columns.iter().map(status).collect(), rows[..self.rows].iter().map(status).collect())
    }

    /// Sets the basis from the status of each index. HiGHS repairs one that has the wrong number of basic variables.
    pub fn set_basis(&mut self, column: impl Fn(usize) -> BasisStatus, row: impl FnMut(usize) -> BasisStatus) {
        let columns: Vec<_> = (0..self.columns).map(|at| column(at) as HighsInt).collect();
        let rows: Vec<_> = (0..self.rows).map(row).map(|status| status as HighsInt).collect();
        if !self.broken {
            unsafe { sys::Highs_setBasis(self.raw, columns.as_ptr(), rows.as_ptr()) };
        }
    }

    /// Discards the basis, so that the next run starts without one.
    pub fn forget_basis(&mut self) {
        unsafe { sys::Highs_clearSolver(self.raw) };
    }
}

impl Drop for Highs {
    fn drop(&mut self) {
        // SAFETY: `raw` came from `Highs_create` and is not used again.
        unsafe { sys::Highs_destroy(self.raw) };
    }
}
