//! What a call adds to the costs: weights, open sites, a limit on the distance, and the question.

use pmedian::instance::{Instance, InstanceError, Objective};
use pyo3::prelude::*;

use crate::arrays::Array;
use crate::value_error;

/// The attributes of Python's `Terms`. Each that is `None` leaves the instance as it is.
#[derive(FromPyObject)]
pub struct Terms {
    weights: Option<Array<f64>>,
    open: Option<Array<u32>>,
    max_distance: Option<f64>,
    #[pyo3(from_py_with = objective)]
    objective: Option<Objective>,
    radius: Option<f64>,
    opening_costs: Option<Array<f64>>,
    unserved_cost: Option<f64>,
    max_sites: Option<usize>,
}

fn objective(name: &Bound<'_, PyAny>) -> PyResult<Option<Objective>> {
    let parse =
        |name: String| serde_json::from_value(name.into()).map_err(|it| value_error(format!("objective: {it}")));
    name.extract::<Option<String>>()?.map(parse).transpose()
}

impl Terms {
    pub fn apply(self, mut instance: Instance) -> Result<Instance, InstanceError> {
        if let Some(Array(weights)) = self.weights {
            instance = instance.with_weights(weights)?;
        }
        if let Some(open) = self.open {
            instance = instance.with_open_sites(open.sites())?;
        }
        if let Some(limit) = self.max_distance {
            instance = instance.with_max_distance(limit)?;
        }
        let mut question = instance.question().clone();
        question.objective = self.objective.unwrap_or(question.objective);
        question.radius = self.radius.or(question.radius);
        question.opening_costs = self.opening_costs.map(|costs| costs.0).or(question.opening_costs);
        question.unserved_cost = self.unserved_cost.or(question.unserved_cost);
        question.max_sites = self.max_sites.or(question.max_sites);
        instance.with_question(question)
    }
}
