//! Finds a client's near sites, among some of a network's sites, in the client's row.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::{Arc, PoisonError, RwLock};

use super::Network;
use super::rows::{MOST_PAIRS, Row};
use crate::costs::scatter::Scatter;
use crate::costs::{LANES, Lanes, Search};
use crate::positions::Positions;
use crate::{ClientId, SiteId};

/// The number of clients on which [`Search::expect`] tries the searches from clients.
const SAMPLE: usize = 24;
/// The searches from the sites settle each node about this many times, for each site wanted after the first.
const SETTLED_PER_WANTED: usize = 3;
/// Reading this many entries of a row takes as long as settling one node.
const ENTRIES_PER_NODE: usize = 32;
/// With this many clients for each site, the rows of all sites are made by searches from the sites.
const CLIENTS_PER_SITE: usize = 4;
/// A search among less than this share of the sites reads far down the rows to find a few. Such long rows are not kept,
const SPARSE_SHARE: f64 = 0.125;
/// unless all pairs together are no more than this.
const FEW_PAIRS: usize = MOST_PAIRS / 16;

#[derive(Debug)]
pub(super) struct RowSearch<'n> {
    network: &'n Network,
    sites: Vec<SiteId>,
    positions: Positions,
    /// Rows of these sites alone, if [`Search::expect`] has made them, and the number of sites that was wanted.
    own_rows: RwLock<(Arc<Vec<Row>>, usize)>,
}

impl<'n> RowSearch<'n> {
    pub fn new(network: &'n Network, sites: &[SiteId]) -> Self {
        let positions = Positions::of_sites(sites, network.sites.len());
        Self { network, sites: sites.to_vec(), positions, own_rows: RwLock::default() }
    }

    fn keeps_rows(&self) -> bool {
        let (clients, sites) = (self.network.clients.len(), self.network.sites.len());
        self.sites.len() as f64 >= SPARSE_SHARE * sites as f64 || clients * sites <= FEW_PAIRS
    }

    /// The work of finding the client's `wanted` nearest sites within `limit`, in settled nodes, or at least `most`.
    fn work(&self, client: ClientId, limit: f64, wanted: usize, most: usize) -> usize {
        let (network, row) = (self.network, self.network.rows.get(client));
        let is_member = |site: usize| self.positions.get(site).is_some();
        let last = row.sites.iter().enumerate().filter(|it| is_member(it.1.index())).nth(wanted - 1);
        if last.is_some() || row.covers(limit) {
            return last.map_or(row.sites.len(), |it| it.0) / ENTRIES_PER_NODE;
        }
        let (mut settled, mut found) = (0, 0);
        network.graph.forward.search(network.clients.nodes[client.index()], |node, distance| {
            found += network.sites.at(node).iter().filter(|&&site| is_member(site as usize)).count();
            settled += 1;
            let is_done = found >= wanted || settled >= most || network.graph.cost(distance) > limit;
            if is_done { Break(()) } else { Continue(true) }
        });
        // A row doubles until it is long enough, which settles each node about three times.
        3 * settled
    }
}

impl Search for RowSearch<'_> {
    fn nearest(&self, client: ClientId, mut limit: f64, visit: &mut dyn FnMut(usize, f64) -> f64) {
        // Every site that costs less than `done` has been visited, and `left` sites have not.
        let (mut done, mut left) = (0.0, self.sites.len());
        // Visits the row's further sites, and returns the limit if a longer row is needed.
        let mut read = |row: &Row| {
            let first = row.costs.partition_point(|&cost| cost < done);
            for (site, &cost) in row.sites[first..].iter().zip(&row.costs[first..]) {
                if cost > limit || left == 0 {
                    return None;
                }
                if let Some(at) = self.positions.get(site.index()) {
                    (limit, left) = (visit(at, cost), left - 1);
                }
            }
            done = row.beyond.max(done);
            (left > 0 && !row.covers(limit)).then_some(limit)
        };
        if let Some(row) = self.own_rows.read().unwrap_or_else(PoisonError::into_inner).0.get(client.index())
            && read(row).is_none()
        {
            return;
        }
        let mut row = self.network.rows.get(client);
        while let Some(limit) = read(&row) {
            let longer = self.network.longer_row(client, &row, limit);
            row = if self.keeps_rows() { self.network.rows.keep(client, longer) } else { Arc::new(longer) };
        }
    }

    fn within(&self, clients: &[ClientId; LANES], limits: &Lanes, visit: &mut dyn FnMut(&[u32], &[Lanes])) {
        let (rows, mut found) = (&self.network.rows, Scatter::new(self.sites.len()));
        for (lane, (&client, &limit)) in clients.iter().zip(limits).enumerate().filter(|it| *it.1.1 >= 0.0) {
            let mut row = rows.get(client);
            if !row.covers(limit) {
                row = rows.keep(client, self.network.search_row(client, limit, usize::MAX));
            }
            for (site, cost) in row.entries().take_while(|&(_, cost)| cost <= limit) {
                self.positions.get(site.index()).inspect(|&at| found.add(at, lane, cost));
            }
        }
        found.finish(visit);
    }

    /// Tries a sample of the searches from clients. If all of them would take longer than searches from the sites, it
    /// makes rows by those.
    fn expect(&self, wanted: usize, count: usize, query: &dyn Fn(usize) -> (ClientId, f64)) {
        let (network, wanted) = (self.network, wanted.min(self.sites.len()));
        if count <= 2 * self.sites.len() || self.own_rows.read().unwrap_or_else(PoisonError::into_inner).1 >= wanted {
            return;
        }
        let sampled = SAMPLE.min(count);
        let most = network.node_count() * (2 + SETTLED_PER_WANTED * (wanted - 1)) * sampled / count;
        let mut work = 0;
        let is_slow = (0..sampled).map(|at| query(at * count / sampled)).any(|(client, limit)| {
            work += self.work(client, limit, wanted, most);
            work > most
        });
        if !is_slow {
            return;
        }
        let (clients, sites) = (network.clients.len(), network.sites.len());
        let length = (wanted * sites / self.sites.len()).min(sites);
        if wanted > 2 && clients >= CLIENTS_PER_SITE * sites && clients * length <= MOST_PAIRS / 2 {
            let rows = network.rows_from_sites(&Vec::from_iter(SiteId::all(sites)), length);
            ClientId::all(clients).zip(rows).for_each(|(client, row)| _ = network.rows.keep(client, row));
        } else {
            let rows = Arc::new(network.rows_from_sites(&self.sites, wanted));
            *self.own_rows.write().unwrap_or_else(PoisonError::into_inner) = (rows, wanted);
        }
    }
}
