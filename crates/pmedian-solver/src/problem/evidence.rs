//! Translates a problem's multipliers, fixings and restrictions into the instance's terms, for the certificate.

use std::sync::Arc;

use pmedian_instance::SiteId;

use super::{Fixing, Per, Problem, ReducedCosts, Site};
use crate::proof::{CutDual, Duals, Fixed, Proof};

/// A limit on real costs is recorded this share lower, so that the checker forbids every pair that the solver does,
/// however each of them rounds.
const LIMIT_MARGIN: f64 = 1e-12;

impl Problem<'_> {
    /// The multipliers, one for each client, and these cuts.
    pub(crate) fn duals(&self, multipliers: &[f64], cuts: Vec<CutDual>) -> Duals {
        let multipliers = self.clients.iter().map(|demand| demand.id).zip(multipliers.iter().copied()).collect();
        Duals { multipliers, cuts, opened: self.opened.clone(), is_ray: false }
    }

    /// Continues the proof in this problem, which is what is left of `node` once its fixed sites have been removed.
    pub(crate) fn continue_proof(&mut self, node: Option<&Proof>) {
        self.proof = node.map(|node| node.restrict(&self.opened, &self.sites));
        self.proof.iter().for_each(|proof| proof.evaluate(self.least_constant()));
    }

    /// Records that no client may pay more than `cost`, unless none can.
    pub(super) fn record_limit(&mut self, cost: f64) {
        let is_over = |fallback_cost: f64| fallback_cost.is_finite() && fallback_cost > cost;
        if let Some(proof) = &self.proof
            && (cost < self.cost_bound || self.clients.iter().any(|demand| is_over(demand.fallback_cost)))
        {
            let cost = if self.objective_step.is_some() { cost } else { cost * (1.0 - LIMIT_MARGIN) };
            self.proof = Some(proof.limit_costs(cost, self.least_constant() + cost));
        }
    }

    /// What every opening cost has been lowered by, in exchange for a higher offset.
    pub(crate) fn opening_cost_shift(&self) -> f64 {
        self.sites.first().map_or(0.0, |&id| self.instance.opening_cost(id) - (*self.opening_costs)[0])
    }
}

/// The sites that `fixings` close or open, by their `ids` in the instance.
pub(crate) fn fixed(ids: &Per<Site, SiteId>, fixings: impl Iterator<Item = (Site, Fixing)>, cutoff: f64) -> Fixed {
    let mut fixed = Fixed { cutoff, ..Fixed::default() };
    for (site, fixing) in fixings {
        match fixing {
            Fixing::Closed => fixed.closed.push(ids[site]),
            Fixing::Open => fixed.open.push(ids[site]),
            Fixing::Free => {}
        }
    }
    fixed
}

impl ReducedCosts {
    /// Attaches the `duals` that these come from, and records their bound at `node`.
    pub(crate) fn record(&mut self, duals: Duals, node: Option<&Proof>) {
        let duals = self.duals.insert(Arc::new(duals));
        node.inspect(|node| node.relax(self.bound, duals));
    }

    /// Records at `node` that these reduced costs imply `fixings` on `problem`. Returns the node that is left.
    pub(crate) fn record_fixings(
        &self,
        node: Option<&Proof>,
        problem: &Problem,
        fixings: impl Iterator<Item = (Site, Fixing)>,
        cutoff: f64,
    ) -> Option<Proof> {
        let node = node?;
        Some(self.duals.as_ref().map_or(node.clone(), |it| node.fix(it, &fixed(&problem.sites, fixings, cutoff))))
    }
}
