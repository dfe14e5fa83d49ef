//! Finds the sites that heavy clients force open.
//!
//! No cost is negative, so a solution costs at least the offset, plus any negative opening costs, plus each heavy
//! client's least cost. If it leaves one such client's cheapest site closed, that client pays at least its second least
//! cost. Where the total then reaches the cutoff, the site is fixed open. That removes the client's large costs, which
//! would make the rounding error of the ascent's `f32` steps too large.

use pmedian_instance::ClientId;

use crate::numerics::CompensatedSum;
use crate::problem::{Client, Fixing, NearLists, Per, Problem, Site, fixed};
use crate::proof::Proof;
use crate::state::ObjectiveBounds;

pub(super) struct Forced {
    pub fixings: Per<Site, Fixing>,
    /// The clients that force a site, each with its second least cost as its λ, limited as in [`find`].
    pub multipliers: Vec<(ClientId, f64)>,
    /// The λ that show the same by their reduced costs: those, the other heavy clients' least costs, and else 0.
    all_multipliers: Per<Client, f64>,
}

impl Forced {
    /// Records the fixings at the node of `problem`, and returns the node that is left.
    pub fn record(&self, problem: &Problem, cutoff: f64) -> Option<Proof> {
        let (node, fixings) = (problem.proof.as_ref()?, self.fixings.entries().map(|(site, &fixing)| (site, fixing)));
        Some(node.fix(&problem.duals(&self.all_multipliers, Vec::new()), &fixed(&problem.sites, fixings, cutoff)))
    }
}

/// The forced sites among those of the incumbent, or `None` if there are none.
pub(super) fn find(bounds: &ObjectiveBounds, problem: &Problem) -> Option<Forced> {
    let most_clients = 2 * problem.likely_open()?;
    let heavy = problem.heavy_clients(most_clients);
    // Return `None` if no client is heavy, or if there is no incumbent in this problem.
    let is_in_incumbent = problem.mark(&(!heavy.is_empty()).then(|| bounds.incumbent_in(problem))??);
    let (mut near, mut least) = (NearLists::empty(problem), CompensatedSum::default());
    least.add(problem.least_constant());
    heavy.iter().for_each(|&client| least.add(near.cost_at(client, 0)));

    let mut forced = Forced {
        fixings: problem.sites.filled(Fixing::Free),
        multipliers: Vec::new(),
        all_multipliers: problem.clients.filled(0.0),
    };
    for client in heavy {
        forced.all_multipliers[client] = near.cost_at(client, 0);
        let Some(first) = near.get(client, 0).filter(|first| is_in_incumbent[first.site]) else { continue };
        // The second cost is infinite if the client has one site. An excess of 2·|UB| still reaches the cutoff.
        let second_cost = near.cost_at(client, 1).min(first.cost + 2.0 * bounds.primal_bound().abs());
        let mut bound = least;
        bound.add(second_cost - first.cost);
        if bound.at_least() >= bounds.cutoff() && second_cost > first.cost {
            (forced.fixings[first.site], forced.all_multipliers[client]) = (Fixing::Open, second_cost);
            forced.multipliers.push((problem.clients[client].id, second_cost));
        }
    }
    (!forced.multipliers.is_empty()).then_some(forced)
}
