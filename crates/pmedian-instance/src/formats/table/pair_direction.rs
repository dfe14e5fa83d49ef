//! Pairs among one set of places that are listed one way, or lack the pairs of a place with itself.

use std::rc::Rc;

use crate::formats::doubt::{Doubt, Flags};
use crate::formats::ids::IdIndex;
use crate::formats::message::{InputError, Notes, Result, counted};
use crate::formats::{Diagonal, InputSpec};
use crate::{ClientId, Instance, SiteId};

/// The direction is judged on this many pairs.
const SAMPLE_PAIRS: usize = 100_000;
/// A table could be a network if it has at least this many places, and at most this many pairs for each.
const LEAST_NODES: usize = 20;
const EDGES_PER_NODE: usize = 8;
const AS_EDGES: &str = "the pairs are the edges of a network";

/// The costs of a table of pairs, and the ids at its two ends.
pub(super) struct Pairs {
    pub instance: Instance,
    pub clients: IdIndex,
    pub sites: IdIndex,
}

impl Pairs {
    /// Adds the pairs that `--symmetric` and `--diagonal` imply. Without those flags, warns if they seem to be needed.
    pub fn settle_direction(self, spec: &InputSpec, notes: &mut Notes) -> Result<Self> {
        let own_sites: Vec<_> = (0..self.clients.len())
            .map(|client| self.sites.position(self.clients.id(client)).map(SiteId::new))
            .collect();
        let shared = own_sites.iter().flatten().count();
        if spec.symmetric {
            return if shared > 0 || self.clients.len() == 1 {
                self.mirrored(spec)
            } else {
                Err(InputError::new(
                    "`--symmetric` needs the same places at both ends of the pairs, and they have none in common",
                ))
            };
        }
        let (n, m) = (self.clients.len(), self.sites.len());
        let is_one_way = !spec.directed && 2 * shared >= n.max(m) && self.is_one_way(&own_sites);
        // A network lists a few edges for each node, and a table of pairs many costs for each place.
        let may_be_edges = n >= LEAST_NODES && self.instance.stored_pairs() <= EDGES_PER_NODE * n;
        let as_edges = || may_be_edges.then(|| Flags::value("format", "edges"));
        if is_one_way {
            Doubt::new("the pairs are listed in one direction only, so the opposite ones are forbidden")
                .reading("each cost holds both ways", Flags::switch("symmetric"))
                .reading("it holds only as listed", Flags::switch("directed"))
                .readings(AS_EDGES, as_edges())
                .warn(notes);
        }
        let own_pairs = || ClientId::all(n).zip(&own_sites).filter_map(|(client, site)| Some((client, (*site)?)));
        let lacking: Vec<_> =
            own_pairs().filter(|&(client, site)| self.instance.cost(client, site).is_none()).collect();
        // Where a pair of equal ids has a cost, the ids are numbers that clients and sites happen to share.
        let are_places = 2 * shared >= n.min(m)
            && own_pairs().all(|(client, site)| self.instance.cost(client, site).is_none_or(|cost| cost == 0.0));
        match spec.diagonal {
            _ if lacking.is_empty() => {}
            Some(Diagonal::Zero) => {
                let pairs = self.listed().chain(lacking.iter().map(|&(client, site)| (client, site, 0.0)));
                return Ok(Self { instance: Instance::from_pair_source(n, m, pairs)?, ..self });
            }
            None if are_places && !is_one_way => {
                let places = counted(lacking.len(), "place");
                Doubt::new(format!(
                    "no row pairs a place with itself for {places}, so no such site may serve its own client"
                ))
                .reading("a place is at 0 from itself", Flags::value("diagonal", "zero"))
                .reading("that is meant", Flags::value("diagonal", "forbidden"))
                .readings(AS_EDGES, as_edges())
                .warn(notes);
            }
            _ => {}
        }
        Ok(self)
    }

    fn listed(&self) -> impl Iterator<Item = (ClientId, SiteId, f64)> + Clone {
        let search =
            Rc::new(self.instance.costs().search_among(&Vec::from_iter(SiteId::all(self.instance.site_count()))));
        let row = move |client| {
            let mut row = Vec::new();
            search.nearest(client, f64::INFINITY, &mut |site, cost| {
                row.push((client, SiteId::new(site), cost));
                f64::INFINITY
            });
            row
        };
        ClientId::all(self.clients.len()).flat_map(row)
    }

    /// Whether hardly any pair of two places is also listed in the opposite direction.
    fn is_one_way(&self, own_sites: &[Option<SiteId>]) -> bool {
        let (mut pairs, mut both_ways) = (0, 0);
        let between = self.listed().filter(|&(client, site, _)| own_sites[client.index()] != Some(site));
        for (client, site, _) in between.take(SAMPLE_PAIRS) {
            let back =
                self.clients.position(self.sites.id(site.index())).map(ClientId::new).zip(own_sites[client.index()]);
            pairs += 1;
            both_ways += usize::from(back.is_some_and(|(client, site)| self.instance.cost(client, site).is_some()));
        }
        pairs >= 3 && 10 * both_ways <= pairs
    }

    /// Makes every place a client and a site, and gives each missing pair the cost of the opposite one.
    fn mirrored(self, spec: &InputSpec) -> Result<Self> {
        let mut places = IdIndex::default();
        let [_, of_sites]: [Vec<_>; 2] =
            [&self.clients, &self.sites].map(|ids| (0..ids.len()).map(|at| places.add(ids.id(at))).collect());
        let own_sites: Vec<_> = (0..places.len()).map(|place| self.sites.position(places.id(place))).collect();
        let is_listed = |from: usize, to: usize| {
            let site = own_sites[to].filter(|_| from < self.clients.len());
            site.is_some_and(|site| self.instance.cost(ClientId::new(from), SiteId::new(site)).is_some())
        };
        let given = self.listed().map(|(client, site, cost)| (client.index(), of_sites[site.index()], cost));
        let opposite = given.clone().map(|(from, to, cost)| (to, from, cost));
        let own =
            (0..places.len()).filter(|_| spec.diagonal != Some(Diagonal::Forbidden)).map(|place| (place, place, 0.0));
        let all = given.chain(opposite.chain(own).filter(|&(from, to, _)| !is_listed(from, to)));
        let pairs = all.map(|(from, to, cost)| (ClientId::new(from), SiteId::new(to), cost));
        let instance = Instance::from_pair_source(places.len(), places.len(), pairs)?;
        Ok(Self { instance, sites: places.clone(), clients: places })
    }
}
