//! What the subgradient tree records for the certificate. A worker searches depth first, which is the certificate's own
//! order, so it encodes its steps as it takes them.

use std::sync::Arc;

use pmedian_instance::SiteId;

use super::group::{GROUP, Group};
use super::table::Table;
use crate::problem::Problem;
use crate::proof::{Bytes, Split, Step};

/// Encodes multipliers from the table as relaxations of the problem.
pub(super) struct Encoder {
    /// The list of all clients, which each relaxation begins with.
    clients: Bytes,
    /// The clients in that list's order: each one's position in the table, and what the table has taken off its costs.
    positions: Vec<(usize, f64)>,
    unit: f64,
    sites: Vec<SiteId>,
}

impl Encoder {
    pub fn new(problem: &Problem, table: &Table) -> Self {
        let mut positions: Vec<(usize, f64)> = table.bases.iter().copied().enumerate().collect();
        positions.sort_unstable_by_key(|&(at, _)| (*problem.clients)[at].id);
        let clients = Bytes::of(|bytes| bytes.clients(problem.clients.iter().map(|demand| demand.id)));
        Self { clients, positions, unit: table.unit, sites: problem.sites.to_vec() }
    }

    /// Appends `step`, with these multipliers and no cuts.
    pub fn relax<'b>(&self, bytes: &'b mut Bytes, step: Step, multipliers: &[Group]) -> &'b mut Bytes {
        bytes.step(step).raw(&self.clients.0);
        for &(at, base) in &self.positions {
            bytes.real((base + f64::from(multipliers[at / GROUP].0[at % GROUP])) * self.unit);
        }
        bytes.sites([]).number(0)
    }
}

/// The steps that one worker has taken since it took a node from the queue.
pub(super) struct Log {
    pub encoder: Arc<Encoder>,
    pub bytes: Bytes,
}

impl Log {
    /// The node has at most one solution.
    pub fn conclude(&mut self) {
        self.bytes.step(Step::Evaluate);
    }

    /// The bound of `multipliers` reaches the cutoff.
    pub fn prune(&mut self, multipliers: &[Group]) {
        self.encoder.relax(&mut self.bytes, Step::Relax, multipliers);
    }

    pub fn fix(&mut self, multipliers: &[Group], closed: &[u32], open: &[u32]) {
        let id = |&site: &u32| self.encoder.sites[site as usize];
        self.encoder
            .relax(&mut self.bytes, Step::Fix, multipliers)
            .sites(closed.iter().map(id))
            .sites(open.iter().map(id));
    }

    pub fn branch(&mut self, site: u32) {
        self.bytes.split(Split::Site(self.encoder.sites[site as usize]));
    }
}
