//! The partial relaxation in a checkpoint. Each island saves its own value function after every search.

use serde::{Deserialize, Serialize};

use super::effort::Effort;
use super::growth::Growth;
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
    pub growth: Growth,
}

impl Saved {
    pub fn save(cx: &Context, relaxation: &PartialRelaxation, growth: Growth) {
        cx.save(Part::PartialRelaxation, || Self {
            problem: relaxation.near.problem.digest(),
            objective_step: relaxation.objective_step,
            models: relaxation.models.clone(),
            margins: relaxation.margins.clone(),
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

impl Request {
    pub fn save(&self, cx: &Context) {
        cx.save(Part::Request, || (self.cardinality_dual, self.window, self.missing, self.effort));
    }

    /// Takes the values that the earlier solve's request had, so that its unfinished searches are asked for again.
    pub fn restore(&mut self, cx: &Context) {
        if let Some(saved) = cx.restore::<(f64, f64, i32, Effort)>(Part::Request) {
            (self.cardinality_dual, self.window, self.missing, self.effort) = saved;
        }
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
