//! The ascent's state in a checkpoint. Its bound is not stored, but computed again from the multipliers.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cuts::{Cut, Inequality};
use super::{Lagrangian, Multipliers};
use crate::api::checkpoint::Part;
use crate::problem::{Client, Outline, Per, Problem, ReducedCosts, Site};
use crate::state::Context;

/// Cuts as positions in a list of inequalities, each with its multiplier.
pub(super) type ListedCuts = Vec<(usize, f64)>;

/// Lists each inequality once, however many lists of cuts share it.
pub(super) fn list_cuts<'c>(lists: impl Iterator<Item = &'c [Cut]>) -> (Vec<&'c Inequality>, Vec<ListedCuts>) {
    let (mut inequalities, mut positions) = (Vec::new(), HashMap::new());
    let mut position = |cut: &'c Cut| {
        *positions.entry(Arc::as_ptr(&cut.inequality)).or_insert_with(|| {
            inequalities.push(&*cut.inequality);
            inequalities.len() - 1
        })
    };
    let listed = lists.map(|cuts| cuts.iter().map(|cut| (position(cut), cut.multiplier)).collect()).collect();
    (inequalities, listed)
}

/// The inverse of [`list_cuts`].
pub(super) fn unlist_cuts((inequalities, lists): (Vec<Inequality>, Vec<ListedCuts>)) -> Vec<Vec<Cut>> {
    let inequalities: Vec<_> = inequalities.into_iter().map(Arc::new).collect();
    let cut = |(at, multiplier): (usize, f64)| Some(Cut { inequality: inequalities.get(at).cloned()?, multiplier });
    lists.into_iter().map(|listed| listed.into_iter().filter_map(cut).collect()).collect()
}

#[derive(Serialize, Deserialize)]
struct Saved<I> {
    problem: Outline,
    multipliers: Multipliers,
    cuts: (Vec<I>, Vec<ListedCuts>),
    gain_from_cuts: f64,
    scale: Per<Client, f64>,
    y: Per<Site, f64>,
    core_rounds: Per<Site, u8>,
}

impl<'a> Lagrangian<'a> {
    fn saved(&self) -> Saved<&Inequality> {
        Saved {
            problem: self.problem.outline(),
            multipliers: self.multipliers.clone(),
            cuts: list_cuts([&self.cuts[..]].into_iter()),
            gain_from_cuts: self.gain_from_cuts,
            scale: self.scale.clone(),
            y: self.y.clone(),
            core_rounds: self.core_rounds.clone(),
        }
    }

    pub(crate) fn save(&self, cx: &Context) {
        cx.save(Part::Lagrangian, || self.saved());
    }

    pub(super) fn save_if_cheap(&self, cx: &Context) {
        cx.save_if_cheap(Part::Lagrangian, || self.saved());
    }

    /// The state that the earlier solve saved, on what its fixings had left of `presolved`. The search gets its bound.
    pub(crate) fn restore(cx: &mut Context, presolved: &Problem<'a>) -> Option<Self> {
        let Saved::<Inequality> { problem, multipliers, cuts, gain_from_cuts, scale, y, core_rounds } =
            cx.restore(Part::Lagrangian)?;
        let (problem, cuts) = (presolved.reduced_to(&problem)?, unlist_cuts(cuts).pop()?);
        let reduced_costs = ReducedCosts::new(f64::NEG_INFINITY, y.filled(0.0));
        let mut dual = Self {
            problem: problem.clone(),
            multipliers,
            cuts,
            gain_from_cuts,
            scale,
            velocity: None,
            y,
            reduced_costs,
            core_rounds,
        };
        dual.move_to(problem);
        cx.bounds.update_dual_bound(dual.reduced_costs.bound);
        cx.record_duals(&dual.problem, &dual.multipliers.clients, dual.reduced_costs.bound);
        cx.reporter.count_cuts(dual.cuts.len(), dual.cuts.len());
        Some(dual)
    }
}
