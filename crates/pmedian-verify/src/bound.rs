//! The Lagrangian bound.
//!
//! Give client i any number λᵢ, and let site j gain gⱼ = Σᵢ max(0, λᵢ − cᵢⱼ) over its allowed pairs.
//! A client served by j pays cᵢⱼ ≥ λᵢ − max(0, λᵢ − cᵢⱼ), and one that is left out pays at least λᵢ if that is held to
//! its unserved cost. So a solution costs at least Σᵢ λᵢ less the profits of its sites, where a site's profit is its gain
//! less its opening cost. No solution has more profit than the sites that are open already and the best of the rest.
//! Any λ gives a bound, so λ may be rounded at will; costs are only ever rounded down.

use std::cmp::Reverse;
use std::collections::HashMap;

use pmedian_instance::internal::SiteCount;
use pmedian_instance::{ClientId, Instance, SiteId};
use rayon::prelude::*;

use super::fixed::{Scale, Units, without_overflow};
use super::objective::client_cost;
use super::pairs::{self, Sites};

/// The number of clients whose costs are compared first, to tell sites apart.
const SAMPLED_CLIENTS: usize = 16;

/// A number that no solution's cost is below: 0 if there are no multipliers.
pub(super) fn lagrangian(instance: &Instance, count: SiteCount, multipliers: &[f64]) -> f64 {
    let has_multipliers = !multipliers.is_empty();
    has_multipliers.then(|| without_overflow(|| exact_bound(instance, count, multipliers))).flatten().unwrap_or(0.0)
}

fn exact_bound(instance: &Instance, count: SiteCount, multipliers: &[f64]) -> f64 {
    let (lambda, sites) = (useful(instance, multipliers), || SiteId::all(instance.site_count()));
    let largest = lambda.iter().copied().chain(sites().map(|site| instance.opening_cost(site))).fold(0.0, f64::max);
    let scale = Scale::for_sums(largest, (lambda.len() + 1) as f64 * count.most() as f64);
    let units: Vec<Units> = lambda.iter().map(|&lambda| scale.floor(lambda)).collect();
    let mut gains = gains(instance, &lambda, &units, scale);
    let of_open: Units = instance.already_open().iter().map(|site| std::mem::take(&mut gains[site.index()])).sum();
    drop_gains_of_copies(instance, &mut gains);

    let closed = sites().filter(|site| instance.already_open().binary_search(site).is_err());
    let mut profits: Vec<Units> =
        closed.map(|site| gains[site.index()] - scale.floor(instance.opening_cost(site))).collect();
    profits.sort_unstable_by_key(|&profit| Reverse(profit));
    let best = profits.into_iter().take(count.most() - instance.already_open().len());
    let of_best: Units = best.filter(|&profit| profit > Units::ZERO || matches!(count, SiteCount::Exactly(_))).sum();
    scale.at_most((units.into_iter().sum::<Units>() - of_open - of_best).max(Units::ZERO))
}

/// Among sites with the same cost for every client, leaves a gain only to the one that is cheapest to open. Some optimal
/// solution that opens any of them opens that one, and the others then serve nobody.
fn drop_gains_of_copies(instance: &Instance, gains: &mut [Units]) {
    let mut sites: Vec<SiteId> = SiteId::all(gains.len()).filter(|site| gains[site.index()] > Units::ZERO).collect();
    sites.sort_by(|&a, &b| instance.opening_cost(a).total_cmp(&instance.opening_cost(b)));
    // Equal sites have equal gains. In a sample of the clients they also have equal costs, and few other sites do.
    let clients = || ClientId::all(instance.client_count());
    let sample = |site: SiteId| -> Vec<Option<u64>> {
        let sampled = clients().step_by(instance.client_count().div_ceil(SAMPLED_CLIENTS));
        sampled.map(|client| instance.cost(client, site).map(f64::to_bits)).collect()
    };
    let all: Vec<ClientId> = clients().collect();
    let are_equal = |a: SiteId, b: SiteId| {
        pairs::are_at_one_place(instance, &all, [a, b])
            || clients().all(|it| instance.cost(it, a) == instance.cost(it, b))
    };
    let mut cheapest = HashMap::new();
    for site in sites {
        let other = *cheapest.entry((gains[site.index()], sample(site))).or_insert(site);
        if other != site && are_equal(site, other) {
            gains[site.index()] = Units::ZERO;
        }
    }
}

/// Each multiplier, held between 0 and what its client pays with no new site open. A greater one would lower the
/// bound or, above an unserved cost, make it invalid.
fn useful(instance: &Instance, multipliers: &[f64]) -> Vec<f64> {
    let caps = Sites::new(instance, instance.already_open().to_vec()).nearest_of_all();
    let held = |client: ClientId| {
        let cap = client_cost(instance, client, caps[client.index()]).unwrap_or(f64::MAX);
        multipliers[client.index()].max(0.0).min(cap)
    };
    ClientId::all(multipliers.len()).map(held).collect()
}

/// Each site's gain, rounded up.
fn gains(instance: &Instance, lambda: &[f64], units: &[Units], scale: Scale) -> Vec<Units> {
    let (sites, tasks) = (Sites::all(instance), rayon::current_num_threads());
    let gains_of_task = |task: usize| {
        let mut gains = vec![Units::ZERO; instance.site_count()];
        for client in ClientId::all(lambda.len()).skip(task).step_by(tasks).filter(|it| lambda[it.index()] > 0.0) {
            // Beyond this distance, a client gives nothing.
            let reach = instance.question().radius.unwrap_or(lambda[client.index()] / instance.weight(client));
            sites.within(client, reach.next_up(), |site, distance| {
                let cost = client_cost(instance, client, Some(distance)).map(|cost| scale.floor(cost));
                gains[site] += cost.map_or(Units::ZERO, |cost| (units[client.index()] - cost).max(Units::ZERO));
            });
        }
        gains
    };
    let gains: Vec<Vec<Units>> = (0..tasks).into_par_iter().map(gains_of_task).collect();
    (0..instance.site_count()).map(|site| gains.iter().map(|of_task| of_task[site]).sum()).collect()
}
