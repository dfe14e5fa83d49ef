//! Finding an instance's pairs, however it holds its costs. No other file of the checker depends on how it does.
//!
//! A *distance* is the cost of an allowed pair before weighting.

use pmedian_instance::internal::{Costs, Search};
use pmedian_instance::{ClientId, Instance, SiteId};
use rayon::prelude::*;

use super::space::Space;

/// With no more points than this, trying each is quicker than searching an index.
const FEW_POINTS: usize = 24;

enum Index<'a> {
    FewPoints,
    Points(Space<'a>),
    /// The search that the source of the costs provides.
    Other(Box<dyn Search + 'a>),
}

/// Some of an instance's sites, among which a client's near ones can be found.
pub(super) struct Sites<'a> {
    pub instance: &'a Instance,
    /// In increasing order.
    pub ids: Vec<SiteId>,
    index: Index<'a>,
}

impl<'a> Sites<'a> {
    /// `ids` must be in increasing order.
    pub fn new(instance: &'a Instance, ids: Vec<SiteId>) -> Self {
        let index = match instance.costs() {
            Costs::Points(_) if ids.len() <= FEW_POINTS => Index::FewPoints,
            Costs::Points(geometry) => Index::Points(Space::new(geometry, &ids)),
            Costs::Other(source) => Index::Other(source.search_among(&ids)),
        };
        Self { instance, ids, index }
    }

    pub fn all(instance: &'a Instance) -> Self {
        Self::new(instance, SiteId::all(instance.site_count()).collect())
    }

    pub fn position(&self, site: SiteId) -> Option<usize> {
        self.ids.binary_search(&site).ok()
    }

    fn max_distance(&self) -> f64 {
        self.instance.max_distance().unwrap_or(f64::MAX)
    }

    /// Visits the position and the distance of each site that is allowed for the client and at most `reach` from it.
    #[inline]
    pub fn within(&self, client: ClientId, reach: f64, mut visit: impl FnMut(usize, f64)) {
        let reach = reach.min(self.max_distance());
        let consider = |at: usize| {
            if let Some(distance) = self.instance.cost(client, self.ids[at]).filter(|&distance| distance <= reach) {
                visit(at, distance);
            }
        };
        match &self.index {
            _ if reach < 0.0 => {}
            Index::FewPoints => (0..self.ids.len()).for_each(consider),
            Index::Points(space) => space.near(client, reach, consider),
            Index::Other(search) => search.nearest(client, reach, &mut |at, distance| {
                visit(at, distance);
                reach
            }),
        }
    }

    /// The client's least distance to any of the sites, unless none is allowed for it.
    pub fn nearest(&self, client: ClientId) -> Option<f64> {
        let distance = |at: usize| self.instance.cost(client, self.ids[at]);
        match &self.index {
            Index::FewPoints => (0..self.ids.len()).filter_map(distance).reduce(f64::min),
            Index::Points(space) => {
                // Under `GEO`, a point is nearer to itself than to another at the same place.
                let own = self.position(SiteId::new(client.index()));
                space.nearest(client).into_iter().chain(own).filter_map(distance).reduce(f64::min)
            }
            Index::Other(_) if self.ids.is_empty() => None,
            Index::Other(search) => {
                let mut least = None;
                search.nearest(client, self.max_distance(), &mut |_, distance| *least.insert(distance));
                least
            }
        }
    }

    /// Says that [`Sites::nearest`] is about to be asked of `count` clients, which a source may then answer together.
    pub fn expect(&self, count: usize, client: impl Fn(usize) -> ClientId) {
        if let Index::Other(search) = &self.index {
            search.expect(1, count, &|at| (client(at), self.max_distance()));
        }
    }

    /// [`Sites::nearest`] for each client of the instance.
    pub fn nearest_of_all(&self) -> Vec<Option<f64>> {
        self.expect(self.instance.client_count(), ClientId::new);
        (0..self.instance.client_count()).into_par_iter().map(|at| self.nearest(ClientId::new(at))).collect()
    }
}

/// Whether the source computes its costs from places, such as coordinates or nodes, and does not store them.
fn has_places(instance: &Instance) -> bool {
    instance.costs().stored(ClientId::new(0)).is_none()
}

/// Whether two clients have the same distance to every site, and the same forbidden sites.
pub(super) fn are_equal_clients(sites: &Sites, [a, b]: [ClientId; 2]) -> bool {
    let row = |client: ClientId| {
        let mut row = Vec::new();
        sites.within(client, f64::INFINITY, |at, distance| row.push((at, distance)));
        row.sort_unstable_by_key(|pair| pair.0);
        row
    };
    if has_places(sites.instance) {
        sites.instance.costs().first_equal_clients(&[a, b])[1] == 0
    } else {
        row(a) == row(b)
    }
}

/// Whether two sites are at one place, and so have the same distance to each of `clients`.
pub(super) fn are_at_one_place(instance: &Instance, clients: &[ClientId], sites: [SiteId; 2]) -> bool {
    has_places(instance) && instance.costs().first_equal_sites(clients, &sites)[1] == 0
}

/// Whether every distance, times its client's `weight`, is known to be a whole number.
pub(super) fn are_whole(instance: &Instance, weight: impl Fn(ClientId) -> f64 + Sync) -> bool {
    let clients = (0..instance.client_count()).into_par_iter().map(ClientId::new);
    clients.all(|client| instance.costs().range(client, weight(client)).are_integers)
}

/// Whether the costs are not stored, and every distance of the client is known to be a whole number.
pub(super) fn has_whole_distances(instance: &Instance, client: ClientId) -> bool {
    has_places(instance) && instance.costs().range(client, 1.0).are_integers
}
