//! The checkpoint of a subsolver that a limit has stopped, kept as one part of the main search's checkpoint.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;

use pmedian_instance::SiteId;
use serde::{Deserialize, Serialize};

use super::context::Context;
use super::draft::{Destination, Draft};
use crate::api::checkpoint::{Checkpoint, Part, Step};
use crate::runtime::parallel::lock;

#[derive(Serialize, Deserialize)]
struct Nested {
    step: Step,
    parts: BTreeMap<Part, Vec<u8>>,
    incumbent: Option<Vec<SiteId>>,
    primal_bound: f64,
    absolute_gap: Option<f64>,
    /// The parts have discarded only solutions that cost this much or more.
    cutoff: f64,
    nodes: u64,
    work: u64,
}

impl Context<'_> {
    /// Runs `search` in this subsolver, from where an earlier solve's was stopped. If a limit stops it again, its state
    /// is saved as this `part` of `parent`. The part must name one problem and one starting primal bound.
    pub fn search_as_part(&mut self, parent: &Context, part: Part, search: impl FnOnce(&mut Self)) {
        let checkpoint = parent.restore(part).and_then(|nested| self.take_up(nested)).unwrap_or_default();
        self.draft = Some(Mutex::new(Draft::new(checkpoint, Destination::Parent)));
        let result = catch_unwind(AssertUnwindSafe(|| search(self)));
        let checkpoint = self.draft.take().map(|draft| std::mem::take(&mut lock(&draft).checkpoint));
        match checkpoint.filter(|_| self.control.halt().is_some() && !self.bounds.is_proved()) {
            Some(Checkpoint { step: Some(step), parts, .. }) => parent.save(part, || Nested {
                step,
                parts,
                incumbent: self.bounds.incumbent().map(<[SiteId]>::to_vec),
                primal_bound: self.bounds.primal_bound(),
                absolute_gap: self.bounds.absolute_gap,
                cutoff: self.bounds.cutoff(),
                nodes: self.reporter.nodes,
                work: self.work.get(),
            }),
            _ => parent.forget(part),
        }
        result.unwrap_or_else(|payload| resume_unwind(payload));
    }

    /// Takes the incumbent and the counts of `nested`. Returns its step and parts, if they hold under this search's cutoff.
    fn take_up(&mut self, nested: Nested) -> Option<Checkpoint> {
        self.bounds.absolute_gap = self.bounds.absolute_gap.into_iter().chain(nested.absolute_gap).reduce(f64::max);
        nested.incumbent.into_iter().for_each(|sites| self.bounds.add_equal_or_cheaper(sites, nested.primal_bound));
        (self.bounds.cutoff() <= nested.cutoff).then(|| {
            self.node_limit = self.node_limit.saturating_sub(nested.nodes).max(1);
            self.work.add(nested.work);
            Checkpoint { step: Some(nested.step), parts: nested.parts, ..Checkpoint::default() }
        })
    }

    /// The step that [`Context::search_as_part`] has taken up, if this is such a subsolver.
    pub fn step_of_part(&self) -> Option<Step> {
        let draft = lock(self.draft.as_ref()?);
        draft.checkpoint.step.filter(|_| draft.destination == Destination::Parent)
    }
}
