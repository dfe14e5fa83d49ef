//! A reduced problem as a checkpoint holds it: by the sites that are fixed open, and those that are still free.

use pmedian_instance::SiteId;
use serde::{Deserialize, Serialize};

use super::{Fixing, Problem};
use crate::api::checkpoint::digest;

#[derive(Serialize, Deserialize)]
pub(crate) struct Outline {
    free: Vec<SiteId>,
    opened: Vec<SiteId>,
    digest: u64,
}

impl<'a> Problem<'a> {
    /// A number that two parts of one instance share only if each position stands for the same client or site in both.
    pub(crate) fn digest(&self) -> u64 {
        let clients: Vec<_> = self.clients.iter().map(|demand| (demand.id, demand.weight)).collect();
        let mut opened = self.opened.to_vec();
        opened.sort_unstable();
        digest(&(clients, &self.sites, opened, self.cardinality, self.objective_scale))
    }

    pub(crate) fn outline(&self) -> Outline {
        Outline { free: self.sites.to_vec(), opened: self.opened.to_vec(), digest: self.digest() }
    }

    /// The problem that `outline` was taken of, if fixing sites of this one gives it.
    pub(crate) fn reduced_to(&self, outline: &Outline) -> Option<Self> {
        if self.digest() == outline.digest {
            return Some(self.clone());
        }
        let (position, mut fixings) = (self.site_positions(), self.sites.filled(Fixing::Closed));
        outline.free.iter().filter_map(|&id| position(id)).for_each(|site| fixings[site] = Fixing::Free);
        let open: Vec<_> = outline.opened.iter().filter_map(|&id| position(id)).collect();
        open.iter().for_each(|&site| fixings[site] = Fixing::Open);
        let problem = (open.len() <= self.cardinality.unwrap_or(usize::MAX)).then(|| self.restrict(&fixings).problem);
        problem.filter(|problem| problem.digest() == outline.digest)
    }
}
