//! Reading a file as the command does.

use std::path::Path;
use std::sync::Arc;

use pmedian::instance::formats::{InputSpec, read};
use pmedian::instance::{ClientId, SiteId};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::instance::Instance;
use crate::{arrays, background, value_error};

/// The coordinates of the clients and of the sites, and whether they are degrees.
type Map = (Py<PyByteArray>, Py<PyByteArray>, bool);

/// What was read from a file and its side files.
#[pyclass(frozen, get_all, module = "pmedian._core")]
pub struct File {
    instance: Py<Instance>,
    p: Option<usize>,
    summary: String,
    /// Each remark, with whether it is a warning.
    notes: Vec<(bool, String)>,
    client_labels: Vec<String>,
    site_labels: Vec<String>,
    map: Option<Map>,
}

#[pymethods]
impl File {
    /// Reads the input that `spec` describes in JSON, with the keys of an experiment's instance.
    #[staticmethod]
    fn read(py: Python<'_>, spec: &str) -> PyResult<Self> {
        // Going through a `Value` keeps positions in the JSON text, which the caller never saw, out of the error.
        let spec: InputSpec = serde_json::from_str(spec).and_then(serde_json::from_value).map_err(value_error)?;
        let loaded = background::run(py, move || read(&spec.resolve(Path::new("."))?))?.map_err(value_error)?;
        let coordinates = |points| arrays::coordinates(py, points).unbind();
        let map = loaded.map();
        let instance = loaded.instance;
        Ok(Self {
            p: loaded.p,
            summary: loaded.summary,
            notes: loaded.notes.into_iter().map(|note| (note.is_warning, note.text)).collect(),
            client_labels: ClientId::all(instance.client_count()).map(|it| instance.client_label(it).into()).collect(),
            site_labels: SiteId::all(instance.site_count()).map(|it| instance.site_label(it).into()).collect(),
            map: map.as_ref().map(|map| (coordinates(&map.clients), coordinates(&map.sites), map.is_spherical)),
            instance: Py::new(py, Instance(Arc::new(instance)))?,
        })
    }
}
