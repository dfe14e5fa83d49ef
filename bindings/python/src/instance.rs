//! Building an instance from each source of costs.

use std::path::PathBuf;
use std::sync::Arc;

use pmedian::instance::{self, ClientId, Edge, InstanceError, Metric, Rounding, SiteId};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::arrays::{self, Array};
use crate::terms::Terms;
use crate::{background, value_error};

/// An instance with its question, ready to solve.
#[pyclass(frozen, module = "pmedian._core")]
pub struct Instance(pub Arc<instance::Instance>);

impl Instance {
    fn build(
        py: Python<'_>,
        terms: Terms,
        costs: impl FnOnce() -> Result<instance::Instance, InstanceError> + Send + 'static,
    ) -> PyResult<Self> {
        let instance = background::run(py, || terms.apply(costs()?))?.map_err(value_error)?;
        Ok(Self(Arc::new(instance)))
    }
}

#[pymethods]
impl Instance {
    /// A matrix that comes in blocks of rows, so that converting it never takes a second copy.
    #[staticmethod]
    fn from_rows(py: Python<'_>, shape: (usize, usize), blocks: &Bound<'_, PyAny>, terms: Terms) -> PyResult<Self> {
        let (clients, sites) = shape;
        let mut costs = arrays::with_room(clients.saturating_mul(sites))?;
        for block in blocks.try_iter()? {
            arrays::append(&mut costs, &block?)?;
        }
        Self::build(py, terms, move || instance::Instance::from_matrix(clients, sites, costs))
    }

    #[staticmethod]
    fn from_pairs(
        py: Python<'_>,
        shape: (usize, usize),
        clients: Array<u32>,
        sites: Array<u32>,
        costs: Array<f64>,
        terms: Terms,
    ) -> PyResult<Self> {
        let mut pairs = arrays::with_room(costs.0.len())?;
        let ends =
            clients.0.into_iter().zip(sites.0).map(|(i, j)| (ClientId::new(i as usize), SiteId::new(j as usize)));
        pairs.extend(ends.zip(costs.0).map(|((client, site), cost)| (client, site, cost)));
        Self::build(py, terms, move || instance::Instance::from_pairs(shape.0, shape.1, pairs))
    }

    #[staticmethod]
    fn from_points(
        py: Python<'_>,
        clients: Array<f64>,
        sites: Option<Array<f64>>,
        on_globe: bool,
        terms: Terms,
    ) -> PyResult<Self> {
        let metric = if on_globe { Metric::GreatCircle(Rounding::Exact) } else { Metric::Euclidean(Rounding::Exact) };
        Self::build(py, terms, move || {
            instance::Instance::from_points(clients.points(), sites.map(Array::points), metric)
        })
    }

    #[staticmethod]
    fn from_vectors(
        py: Python<'_>,
        features: usize,
        clients: Array<f64>,
        sites: Option<Array<f64>>,
        metric: String,
        terms: Terms,
    ) -> PyResult<Self> {
        let metric = serde_json::from_value(metric.into()).map_err(value_error)?;
        Self::build(py, terms, move || {
            instance::Instance::from_vectors(features, clients.0, sites.map(|sites| sites.0), metric)
        })
    }

    /// `arcs` has the tail, the head and the cost of each one-way arc. `places` has the nodes of the clients and of the
    /// sites.
    #[staticmethod]
    fn from_network(
        py: Python<'_>,
        nodes: usize,
        arcs: (Array<u32>, Array<u32>, Array<f64>),
        places: (Array<u32>, Array<u32>),
        terms: Terms,
    ) -> PyResult<Self> {
        Self::build(py, terms, move || {
            let ends = arcs.0.indices().into_iter().zip(arcs.1.indices());
            let arcs: Vec<_> = ends.zip(arcs.2.0).map(|((from, to), cost)| Edge { from, to, cost }).collect();
            instance::Instance::from_network(nodes, &arcs, &places.0.indices(), &places.1.indices())
        })
    }

    /// A copy with other terms.
    fn with_terms(&self, py: Python<'_>, terms: Terms) -> PyResult<Self> {
        let instance = Arc::clone(&self.0);
        Self::build(py, terms, || Ok(Arc::unwrap_or_clone(instance)))
    }

    /// Whether the certificate proves `sites` optimal, whether it proves that there is no solution, its bound, and the
    /// objective of `sites`.
    fn verify(
        &self,
        py: Python<'_>,
        p: Option<usize>,
        sites: Option<Array<u32>>,
        path: PathBuf,
    ) -> PyResult<(bool, bool, f64, Option<f64>)> {
        let (instance, sites) = (Arc::clone(&self.0), sites.map(Array::sites));
        let check = move || pmedian::verify::check_certificate(&instance, p, sites.as_deref(), &path);
        let verdict = background::run(py, check)?.map_err(value_error)?;
        Ok((verdict.is_optimal, verdict.is_infeasible, verdict.lower_bound, verdict.objective))
    }

    #[getter]
    fn needs_p(&self) -> bool {
        self.0.question().needs_p()
    }

    #[getter]
    fn objective(&self) -> &'static str {
        self.0.question().objective.name()
    }

    #[getter]
    fn weights<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        arrays::reals(py, ClientId::all(self.0.client_count()).map(|client| self.0.weight(client)))
    }
}
