//! Stored costs for the allowed pairs alone.

use super::equal::{bits, first_equal, first_equal_columns};
use super::matrix::{Matrix, range_of};
use super::scatter::Scatter;
use super::{CostRange, Costs, LANES, Lanes, Search, Source};
use crate::positions::Positions;
use crate::{ClientId, SiteId};

/// A client, a site, and the cost between them.
pub(crate) type Pair = (ClientId, SiteId, f64);

/// Stores `pairs`, of which each client has as many as `counts` says: as a matrix if there are enough to fill one. The
/// error is a pair with two costs.
pub(crate) fn table_of_pairs(
    counts: Vec<usize>,
    sites: usize,
    pairs: impl Iterator<Item = Pair>,
) -> Result<Costs, (ClientId, SiteId)> {
    if counts.iter().any(|&count| count < sites) {
        return Pairs::collect(counts, sites, pairs).map(Costs::of);
    }
    let mut values = vec![f64::NAN; counts.len() * sites];
    for (client, site, cost) in pairs {
        let earlier = std::mem::replace(&mut values[client.index() * sites + site.index()], cost);
        if !earlier.is_nan() && earlier != cost {
            return Err((client, site));
        }
    }
    values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = f64::INFINITY);
    Ok(Costs::of(Matrix { sites, values }))
}

/// The allowed pairs, each client's in order of site.
#[derive(Debug)]
struct Pairs {
    site_count: usize,
    starts: Vec<usize>,
    sites: Vec<SiteId>,
    costs: Vec<f64>,
}

impl Pairs {
    /// Sorts by counting, given each client's number of pairs. The error is a pair with two costs.
    fn collect(
        counts: Vec<usize>,
        site_count: usize,
        pairs: impl Iterator<Item = Pair>,
    ) -> Result<Self, (ClientId, SiteId)> {
        let mut ends = counts;
        let total = ends.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
        let (mut sites, mut costs) = (vec![SiteId::new(0); total], vec![0.0; total]);
        for (client, site, cost) in pairs {
            let at = &mut ends[client.index()];
            (sites[*at], costs[*at]) = (site, cost);
            *at += 1;
        }
        // Each row is put in order and moved down over the repeats and the forbidden pairs.
        let (mut starts, mut row, mut start, mut kept) = (vec![0], Vec::new(), 0, 0);
        for (client, end) in ClientId::all(ends.len()).zip(ends) {
            row.clear();
            row.extend((start..end).map(|at| (sites[at], costs[at])));
            row.sort_unstable_by_key(|&(site, _)| site);
            row.dedup();
            if let Some(twice) = row.windows(2).find(|two| two[0].0 == two[1].0) {
                return Err((client, twice[0].0));
            }
            for &pair in row.iter().filter(|(_, cost)| cost.is_finite()) {
                (sites[kept], costs[kept]) = pair;
                kept += 1;
            }
            starts.push(kept);
            start = end;
        }
        sites.truncate(kept);
        costs.truncate(kept);
        Ok(Self { site_count, starts, sites, costs })
    }

    fn row(&self, client: ClientId) -> (&[SiteId], &[f64]) {
        let range = self.starts[client.index()]..self.starts[client.index() + 1];
        (&self.sites[range.clone()], &self.costs[range])
    }

    fn entries(&self, client: ClientId) -> impl Iterator<Item = (SiteId, f64)> {
        let (sites, costs) = self.row(client);
        sites.iter().copied().zip(costs.iter().copied())
    }
}

impl Source for Pairs {
    fn cost(&self, client: ClientId, site: SiteId) -> f64 {
        let (sites, costs) = self.row(client);
        sites.binary_search(&site).map_or(f64::INFINITY, |at| costs[at])
    }

    fn search_among(&self, sites: &[SiteId]) -> Box<dyn Search + '_> {
        let positions = Positions::table(sites.iter().map(|site| site.index()), self.site_count);
        Box::new(Lookup { pairs: self, positions, count: sites.len() })
    }

    fn range(&self, client: ClientId, weight: f64) -> CostRange {
        CostRange { may_forbid: true, ..range_of(self.row(client).1, weight) }
    }

    fn stored(&self, client: ClientId) -> Option<&[f64]> {
        Some(self.row(client).1)
    }

    fn first_equal_clients(&self, clients: &[ClientId]) -> Vec<usize> {
        first_equal(clients.iter().map(|&client| (self.row(client).0, bits(self.row(client).1))))
    }

    fn first_equal_sites(&self, clients: &[ClientId], sites: &[SiteId]) -> Vec<usize> {
        first_equal_columns(self, self.site_count, |client| self.entries(client), clients, sites)
    }

    fn subset(&self, clients: &[ClientId], sites: &[SiteId]) -> Costs {
        let positions = Positions::of_sites(sites, self.site_count);
        let mut part = Self { site_count: sites.len(), starts: vec![0], sites: Vec::new(), costs: Vec::new() };
        for &client in clients {
            for (at, cost) in self.entries(client).filter_map(|(site, cost)| Some((positions.get(site.index())?, cost)))
            {
                part.sites.push(SiteId::new(at));
                part.costs.push(cost);
            }
            part.starts.push(part.sites.len());
        }
        match part.costs.len() == clients.len() * sites.len() {
            true => Costs::of(Matrix { sites: sites.len(), values: part.costs }),
            false => Costs::of(part),
        }
    }

    fn digest(&self, add: &mut dyn FnMut(f64)) {
        for client in ClientId::all(self.starts.len() - 1) {
            add(self.row(client).0.len() as f64);
            self.entries(client).flat_map(|(site, cost)| [site.index() as f64, cost]).for_each(&mut *add);
        }
    }
}

/// Goes through a client's pairs, and looks up the position of each site.
#[derive(Debug)]
struct Lookup<'p> {
    pairs: &'p Pairs,
    positions: Positions,
    count: usize,
}

impl Search for Lookup<'_> {
    fn nearest(&self, client: ClientId, mut limit: f64, visit: &mut dyn FnMut(usize, f64) -> f64) {
        for (site, cost) in self.pairs.entries(client) {
            if let Some(at) = self.positions.get(site.index()).filter(|_| cost <= limit) {
                limit = visit(at, cost);
            }
        }
    }

    fn within(&self, clients: &[ClientId; LANES], limits: &Lanes, visit: &mut dyn FnMut(&[u32], &[Lanes])) {
        let mut found = Scatter::new(self.count);
        for (lane, (&client, &limit)) in clients.iter().zip(limits).enumerate().filter(|it| *it.1.1 >= 0.0) {
            for (site, cost) in self.pairs.entries(client).filter(|&(_, cost)| cost <= limit) {
                self.positions.get(site.index()).inspect(|&at| found.add(at, lane, cost));
            }
        }
        found.finish(visit);
    }
}
