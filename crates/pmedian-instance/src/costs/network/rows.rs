//! The clients' rows, and the search from a client that makes one.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::Network;
use crate::{ClientId, SiteId};

/// The rows that are kept hold at most this many pairs, of 12 bytes each. Longer rows are then searched for each time.
pub(super) const MOST_PAIRS: usize = 150_000_000;
/// A row that is too short is replaced by one twice as long, and at least this long.
const LEAST_LENGTH: usize = 16;
/// A row that must reach a given cost gets this share of further sites, so that a slightly higher limit finds it ready.
const SPARE_SHARE: f64 = 0.25;

/// Exactly the sites that cost a client less than `beyond`, in order of cost.
#[derive(Debug, Default)]
pub(super) struct Row {
    pub sites: Box<[SiteId]>,
    pub costs: Box<[f64]>,
    pub beyond: f64,
}

impl Row {
    /// Whether it lists every site that costs at most `limit`.
    pub fn covers(&self, limit: f64) -> bool {
        limit < self.beyond || self.beyond == f64::INFINITY
    }

    pub fn entries(&self) -> impl Iterator<Item = (SiteId, f64)> {
        self.sites.iter().copied().zip(self.costs.iter().copied())
    }
}

/// The longest row so far of each client. Which rows are kept changes the time of a search, and never its result.
#[derive(Debug)]
pub(super) struct Rows {
    rows: Vec<Mutex<Arc<Row>>>,
    pairs: AtomicUsize,
}

impl Rows {
    pub fn new(clients: usize) -> Self {
        let empty = Arc::new(Row::default());
        Self { rows: (0..clients).map(|_| Mutex::new(empty.clone())).collect(), pairs: AtomicUsize::new(0) }
    }

    pub fn get(&self, client: ClientId) -> Arc<Row> {
        self.rows[client.index()].lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Stores `row` if it reaches farther than the client's present one and there is room, and returns it.
    pub fn keep(&self, client: ClientId, row: Row) -> Arc<Row> {
        let (row, mut kept) = (Arc::new(row), self.rows[client.index()].lock().unwrap_or_else(PoisonError::into_inner));
        let more = row.sites.len().saturating_sub(kept.sites.len());
        if row.beyond > kept.beyond && self.pairs.load(Relaxed) + more <= MOST_PAIRS {
            self.pairs.fetch_add(more, Relaxed);
            *kept = row.clone();
        }
        row
    }
}

impl Network {
    /// A row twice as long as `row`, or else one that covers `limit`.
    pub(super) fn longer_row(&self, client: ClientId, row: &Row, limit: f64) -> Row {
        self.search_row(client, limit, (2 * row.sites.len()).max(LEAST_LENGTH))
    }

    /// Dijkstra's search from the client, until it has `length` sites or has passed `limit` by [`SPARE_SHARE`].
    pub(super) fn search_row(&self, client: ClientId, limit: f64, mut length: usize) -> Row {
        let (mut sites, mut costs, mut beyond) = (Vec::new(), Vec::new(), f64::INFINITY);
        // Where sites are few, the next one may be far away, so the cost is limited too.
        let (farthest, mut has_passed) = (limit * (1.0 + SPARE_SHARE), false);
        self.graph.forward.search(self.clients.nodes[client.index()], |node, distance| {
            let cost = self.graph.cost(distance);
            if cost > limit && !std::mem::replace(&mut has_passed, true) {
                length = length.min(sites.len() + (SPARE_SHARE * sites.len() as f64) as usize + 2);
            }
            if sites.len() == self.sites.len() {
                return Break(());
            }
            if cost > farthest || sites.len() >= length && costs.last().is_some_and(|&last| cost > last) {
                beyond = cost;
                return Break(());
            }
            for &site in self.sites.at(node) {
                sites.push(SiteId::new(site as usize));
                costs.push(cost);
            }
            Continue(true)
        });
        Row { sites: sites[..].into(), costs: costs[..].into(), beyond }
    }
}
