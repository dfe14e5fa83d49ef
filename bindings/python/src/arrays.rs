//! Arrays come in through the buffer protocol, and go out as bytes in the machine's order.

use pmedian::instance::{Point, SiteId};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::value_error;

/// The items of a C-contiguous array, copied.
pub struct Array<T>(pub Vec<T>);

impl<'py, T: Element> FromPyObject<'_, 'py> for Array<T> {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let mut items = Vec::new();
        append(&mut items, &array)?;
        Ok(Self(items))
    }
}

impl Array<f64> {
    /// The rows of an array with two columns.
    pub fn points(self) -> Vec<Point> {
        self.0.chunks_exact(2).map(|row| Point { x: row[0], y: row[1] }).collect()
    }
}

impl Array<u32> {
    pub fn indices(self) -> Vec<usize> {
        self.0.into_iter().map(|index| index as usize).collect()
    }

    pub fn sites(self) -> Vec<SiteId> {
        self.0.into_iter().map(|site| SiteId::new(site as usize)).collect()
    }
}

/// An empty vector with room for `count` items. A lack of memory is a `MemoryError`, and does not end the process.
pub fn with_room<T>(count: usize) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count)?;
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(&mut items);
    Ok(items)
}

/// Most of the time of a large copy goes to page faults, and with huge pages there are far fewer. NumPy does the same.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(items: &mut Vec<T>) {
    const HUGE_PAGE_BYTES: usize = 2 << 20;
    let (start, bytes) = (items.as_mut_ptr().cast::<u8>(), items.capacity() * size_of::<T>());
    let skipped = start.align_offset(HUGE_PAGE_BYTES);
    if bytes > skipped.saturating_add(HUGE_PAGE_BYTES) {
        // SAFETY: the range lies within the vector's allocation, and this advice changes none of its contents.
        unsafe { libc::madvise(start.add(skipped).cast(), bytes - skipped, libc::MADV_HUGEPAGE) };
    }
}

fn reserve<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
    items.try_reserve_exact(more).map_err(|_| {
        let mib = more.saturating_mul(size_of::<T>()) >> 20;
        PyMemoryError::new_err(format!("a copy of the data would take {mib} MiB, more memory than is available"))
    })
}

/// Appends the items of a C-contiguous array.
pub fn append<T: Element>(items: &mut Vec<T>, array: &Bound<'_, PyAny>) -> PyResult<()> {
    let buffer = PyBuffer::<T>::get(array)?;
    let cells = buffer.as_slice(array.py()).ok_or_else(|| value_error("the array is not C-contiguous"))?;
    reserve(items, cells.len())?;
    items.extend(cells.iter().map(|cell| cell.get()));
    Ok(())
}

/// The bytes of an array of `float64`.
pub fn reals(py: Python<'_>, values: impl IntoIterator<Item = f64>) -> Bound<'_, PyByteArray> {
    PyByteArray::new(py, values.into_iter().map(f64::to_ne_bytes).collect::<Vec<_>>().as_flattened())
}

/// The bytes of an array of `int64`, in which -1 stands for `None`.
pub fn positions(py: Python<'_>, values: impl IntoIterator<Item = Option<usize>>) -> Bound<'_, PyByteArray> {
    let bytes = |position: Option<usize>| position.map_or(-1, |position| position as i64).to_ne_bytes();
    PyByteArray::new(py, values.into_iter().map(bytes).collect::<Vec<_>>().as_flattened())
}

/// The bytes of an array of `float64` with a row for each point.
pub fn coordinates<'py>(py: Python<'py>, points: &[Point]) -> Bound<'py, PyByteArray> {
    reals(py, points.iter().flat_map(|point| [point.x, point.y]))
}
