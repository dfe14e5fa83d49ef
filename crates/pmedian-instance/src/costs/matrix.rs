//! A stored cost for every pair.

use super::equal::{bits, first_equal, first_equal_columns};
use super::{CostRange, Costs, LANES, Lanes, Search, Source};
use crate::simd::vectorised;
use crate::{ClientId, SiteId};

/// The number of sites whose costs [`Search::within`] passes on at once.
const BATCH: usize = 32;

/// A row for each client; infinity forbids a pair.
#[derive(Debug)]
pub(crate) struct Matrix {
    pub sites: usize,
    pub values: Vec<f64>,
}

impl Matrix {
    #[inline]
    fn row(&self, client: ClientId) -> &[f64] {
        &self.values[client.index() * self.sites..][..self.sites]
    }
}

impl Source for Matrix {
    fn cost(&self, client: ClientId, site: SiteId) -> f64 {
        self.row(client)[site.index()]
    }

    fn search_among(&self, sites: &[SiteId]) -> Box<dyn Search + '_> {
        Box::new(Scan { matrix: self, sites: sites.to_vec() })
    }

    fn range(&self, client: ClientId, weight: f64) -> CostRange {
        range_of(self.row(client), weight)
    }

    fn stored(&self, client: ClientId) -> Option<&[f64]> {
        Some(self.row(client))
    }

    fn first_equal_clients(&self, clients: &[ClientId]) -> Vec<usize> {
        first_equal(clients.iter().map(|&client| bits(self.row(client))))
    }

    fn first_equal_sites(&self, clients: &[ClientId], sites: &[SiteId]) -> Vec<usize> {
        let row = |client| SiteId::all(self.sites).zip(self.row(client).iter().copied());
        first_equal_columns(self, self.sites, row, clients, sites)
    }

    fn subset(&self, clients: &[ClientId], sites: &[SiteId]) -> Costs {
        let values = clients.iter().flat_map(|&client| sites.iter().map(move |&site| self.cost(client, site)));
        Costs::of(Self { sites: sites.len(), values: values.collect() })
    }

    fn digest(&self, add: &mut dyn FnMut(f64)) {
        self.values.iter().copied().for_each(add);
    }
}

/// The range of stored `costs`, each multiplied by `weight`.
pub(super) fn range_of(costs: &[f64], weight: f64) -> CostRange {
    // Adding and then subtracting 2⁵² rounds a smaller value to an integer, and compiles to vector instructions.
    const SHIFT: f64 = (1u64 << 52) as f64;
    let is_integer = |value: f64| (value >= SHIFT) | (value + SHIFT - SHIFT == value);
    let mut range = CostRange::EMPTY;
    vectorised(
        #[inline(always)]
        || {
            // Costs are not negative, so they sort as their bits do.
            let (mut high, mut fractional, mut infinite) = (0, 0u64, 0u64);
            for &cost in costs {
                infinite += u64::from(cost == f64::INFINITY);
                let cost = if cost < f64::INFINITY { weight * cost } else { 0.0 };
                (high, fractional) = (cost.abs().to_bits().max(high), fractional + u64::from(!is_integer(cost)));
            }
            range =
                CostRange { greatest: f64::from_bits(high), are_integers: fractional == 0, may_forbid: infinite > 0 };
        },
    );
    range
}

/// Tries every one of its sites.
#[derive(Debug)]
struct Scan<'m> {
    matrix: &'m Matrix,
    sites: Vec<SiteId>,
}

impl Search for Scan<'_> {
    fn nearest(&self, client: ClientId, limit: f64, visit: &mut dyn FnMut(usize, f64) -> f64) {
        let (row, mut limit) = (self.matrix.row(client), limit.min(f64::MAX));
        for (at, site) in self.sites.iter().enumerate() {
            if row[site.index()] <= limit {
                limit = visit(at, row[site.index()]).min(f64::MAX);
            }
        }
    }

    fn within(&self, clients: &[ClientId; LANES], _: &Lanes, visit: &mut dyn FnMut(&[u32], &[Lanes])) {
        let (rows, mut costs) = (clients.map(|client| self.matrix.row(client)), [[0.0; LANES]; BATCH]);
        for (sites, first) in self.sites.chunks(BATCH).zip((0..).step_by(BATCH)) {
            for (costs, site) in costs.iter_mut().zip(sites) {
                for lane in 0..LANES {
                    costs[lane] = rows[lane][site.index()];
                }
            }
            let positions: [u32; BATCH] = std::array::from_fn(|at| first + at as u32);
            visit(&positions[..sites.len()], &costs[..sites.len()]);
        }
    }
}
