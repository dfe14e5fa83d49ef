//! The partial relaxation in a checkpoint. Each island saves its own value function after every search.

use serde::{Deserialize, Serialize};

use super::effort::Effort;
use super::island::{Island, Request};
use super::relaxation::{ClientModel, PartialRelaxation};
use crate::api::checkpoint::Part;
use crate::problem::{Client, NearLists, Per, Problem, Site};
use crate::state::Context;

#[derive(Serialize, Deserialize)]
pub(super) struct Saved {
    /// The digest of the problem whose positions it uses.
    problem: u64,
    objective_step: Option<f64>,
    models: Per<Client, ClientModel>,
    margins: Per<Site, f64>,
    pub cardinality_dual: f64,
    pub window: f64,
    pub effort: Effort,
    /// How often the islands have grown, and the threshold for the next marginal sites.
    pub growth: (u32, f64),
}

impl Saved {
    pub fn save(cx: &Context, relaxation: &PartialRelaxation, request: &Request, growth: (u32, f64)) {
        cx.save(Part::PartialRelaxation, || Self {
            problem: relaxation.near.problem.digest(),
            objective_step: relaxation.objective_step,
            models: relaxation.models.clone(),
            margins: relaxation.margins.clone(),
            cardinality_dual: request.cardinality_dual,
            window: request.window,
            effort: request.effort,
            growth,
        });
    }

    pub fn restore(cx: &Context, problem: &Problem) -> Option<Self> {
        cx.restore::<Self>(Part::PartialRelaxation).filter(|saved| saved.problem == problem.digest())
    }

    pub fn relaxation<'p>(&self, problem: &'p Problem<'p>) -> PartialRelaxation<'p> {
        let mut near = NearLists::new(problem, 2 * problem.sites_per_open() + 2);
        self.models.entries().for_each(|(client, model)| _ = near.count_below(client, model.radius));
        let (models, margins) = (self.models.clone(), self.margins.clone());
        PartialRelaxation { near, objective_step: self.objective_step, models, margins }
    }
}

/// Gives each island the value function that the earlier solve saved for it.
pub(super) fn restore_islands(cx: &Context, islands: &mut [Island]) {
    for island in islands {
        if let Some(value_function) = cx.restore(island.part()) {
            (island.value_function, island.seeds) = (value_function, Vec::new());
        }
    }
}
