//! `pmedian._core`, the extension module. The package's Python code checks and converts its users' data, and this
//! module receives them as contiguous arrays. `python/pmedian/_core.pyi` gives the types.

mod arrays;
mod background;
mod file;
mod instance;
mod solve;
mod terms;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: pmedian::Allocator = pmedian::Allocator;

fn value_error(error: impl std::fmt::Display) -> PyErr {
    pyo3::exceptions::PyValueError::new_err(error.to_string())
}

#[pymodule]
mod _core {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::file::File;
    #[pymodule_export]
    use crate::instance::Instance;
    #[pymodule_export]
    use crate::solve::solve;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `pmedian` command, and returns its exit code.
    #[pyfunction]
    fn main(py: Python<'_>, interpreter: PathBuf, script: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| pmedian::main_interpreted(interpreter, script, arguments))
    }
}
