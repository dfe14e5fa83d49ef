//! Going through an instance's pairs, however it holds its costs.

use pmedian_instance::internal::Costs;
use pmedian_instance::{ClientId, Instance, SiteId};
use rayon::prelude::*;

use super::callbacks::{Limit, Visit};
use super::space;

/// Visits, on several threads, each allowed pair that costs less than its client's limit. No pair
/// is visited twice. Dearer pairs, and forbidden ones, may be visited too.
pub(super) fn cover(instance: &Instance, limit: Limit, visit: Visit) {
    let clients: Vec<_> = ClientId::all(instance.client_count()).filter(|&client| limit(client).is_some()).collect();
    let forbidden = instance.max_distance().unwrap_or(f64::INFINITY);
    match instance.costs() {
        Costs::Points(geometry) if geometry.metric().is_spherical() => {
            space::cover::<3>(instance, geometry, &clients, limit, visit);
        }
        Costs::Points(geometry) => space::cover::<2>(instance, geometry, &clients, limit, visit),
        Costs::Other(source) => {
            let search = source.search_among(&Vec::from_iter(SiteId::all(instance.site_count())));
            clients.par_iter().for_each(|&client| {
                let (limit, mut sites) = (limit(client).unwrap_or(0.0).min(forbidden), Vec::new());
                search.nearest(client, limit, &mut |site, _| {
                    sites.push(SiteId::new(site));
                    limit
                });
                visit(&[client], &sites);
            });
        }
    }
}

/// Each client's least cost, before weighting, among `open`, which is in order. It is `None` where
/// none of them is allowed.
pub(super) fn least_costs(instance: &Instance, open: &[SiteId]) -> Vec<Option<f64>> {
    let clients = (0..instance.client_count()).into_par_iter().map(ClientId::new);
    let is_open = |site: &SiteId| open.binary_search(site).is_ok();
    match instance.costs() {
        Costs::Points(geometry) => {
            let find = if geometry.metric().is_spherical() { space::nearest::<3> } else { space::nearest::<2> };
            // Under `GEO`, a point is nearer to itself than to another at the same place.
            let own = |client: ClientId| Some(SiteId::new(client.index())).filter(is_open);
            let served = clients.zip(find(geometry, open));
            served.map(|(client, nearest)| least(instance, client, nearest.into_iter().chain(own(client)))).collect()
        }
        Costs::Other(source) => {
            let (search, limit) = (source.search_among(open), instance.max_distance().unwrap_or(f64::INFINITY));
            search.expect(1, instance.client_count(), &|client| (ClientId::new(client), limit));
            let nearest = |client: ClientId| {
                let mut least = None;
                search.nearest(client, limit, &mut |_, cost| *least.insert(cost));
                least
            };
            clients.map(nearest).collect()
        }
    }
}

fn least(instance: &Instance, client: ClientId, sites: impl Iterator<Item = SiteId>) -> Option<f64> {
    sites.filter_map(|site| instance.cost(client, site)).reduce(f64::min)
}

/// Whether every cost, times its client's `weight`, is known to be a whole number.
pub(super) fn are_whole(instance: &Instance, weight: impl Fn(ClientId) -> f64 + Sync) -> bool {
    let clients = (0..instance.client_count()).into_par_iter().map(ClientId::new);
    clients.all(|client| instance.costs().range(client, weight(client)).are_integers)
}
