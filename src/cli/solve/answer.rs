//! A solve's result, and what it means for the clients and the sites.

use crate::experiment::RunResult;
use crate::instance::{Assignment, ClientId, Instance, SiteId};

pub(super) struct Answer {
    pub result: RunResult,
    pub open: Vec<SiteId>,
    /// All the clients together.
    pub overall: Load,
    /// Why the run's folder is incomplete, if it is.
    pub unrecorded: Option<String>,
}

/// What some clients ask of their sites.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Load {
    pub clients: usize,
    pub weight: f64,
    pub cost: f64,
    /// The greatest distance, and the client who has it.
    pub farthest: Option<(f64, ClientId)>,
}

impl Load {
    fn add(&mut self, instance: &Instance, client: ClientId, distance: f64) {
        self.clients += 1;
        self.weight += instance.weight(client);
        self.cost += instance.weight(client) * distance;
        if self.farthest.is_none_or(|(greatest, _)| distance > greatest) {
            self.farthest = Some((distance, client));
        }
    }

    pub fn overall(instance: &Instance, open: &[SiteId]) -> Self {
        let mut load = Self::default();
        served(instance, open).for_each(|(client, served)| load.add(instance, client, served.distance));
        load
    }

    /// The load of each of `open`, which is in order.
    pub fn by_site(instance: &Instance, open: &[SiteId]) -> Vec<Self> {
        let mut loads = vec![Self::default(); open.len()];
        for (client, served) in served(instance, open) {
            loads[open.partition_point(|&site| site < served.site)].add(instance, client, served.distance);
        }
        loads
    }

    /// The weighted mean distance.
    pub fn mean(&self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.cost / self.weight)
    }

    pub fn greatest(&self) -> Option<f64> {
        self.farthest.map(|(distance, _)| distance)
    }
}

/// Each client that `open` serves, with its site.
pub(super) fn served(instance: &Instance, open: &[SiteId]) -> impl Iterator<Item = (ClientId, Assignment)> + use<> {
    let assignments = if open.is_empty() { Vec::new() } else { instance.assign(open) };
    ClientId::all(assignments.len()).zip(assignments).filter_map(|(client, served)| Some((client, served?)))
}
