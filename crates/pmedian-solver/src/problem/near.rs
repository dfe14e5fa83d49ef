//! Near lists: each client's allowed sites that are cheaper than its fallback cost, in order of cost.
//!
//! They are the paper's matrix of sorted sites. A list is computed only as far as it is read, and grows on demand. A
//! rank is a position in a list, from 0, and a level is the sites of a list that cost the same.

use rayon::prelude::*;

use super::{BLOCK, Client, Key, Per, Problem, Site, SiteIndex};

/// A site that a client may use, and its weighted cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Near {
    pub cost: f64,
    pub site: Site,
}

/// The part of one client's near list that has been computed.
#[derive(Clone, Debug, Default)]
struct List {
    /// It never ends inside a level: every site left out costs more than the last one listed.
    sites: Vec<Near>,
    /// Whether the client is known to have no further site.
    complete: bool,
}

/// The near list of every client of a problem.
#[derive(Clone)]
pub(crate) struct NearLists<'p> {
    pub problem: &'p Problem<'p>,
    lists: Per<Client, List>,
}

impl<'p> NearLists<'p> {
    /// Lists that start with `length` sites each, clamped to between 2 and 64, and any that tie with the last.
    pub fn new(problem: &'p Problem<'p>, length: usize) -> Self {
        let mut lists = problem.clients.filled(List::default());
        problem.expect_nearest(length.clamp(2, 64));
        lists.par_iter_mut().enumerate().with_min_len(128).for_each_init(Vec::new, |buffer, (client, list)| {
            list.grow(problem, Client::new(client), length.clamp(2, 64), buffer);
        });
        Self { problem, lists }
    }

    /// Lists that start with the sites cheaper than each client's radius, which must not exceed its fallback cost.
    pub fn within(problem: &'p Problem<'p>, radii: &[f64]) -> Self {
        let mut lists = problem.clients.filled(List::default());
        lists.par_chunks_mut(BLOCK).enumerate().with_min_len(64).for_each_init(
            <[Vec<Near>; BLOCK]>::default,
            |lanes, (block, lists)| {
                problem.scan_block(block, radii, |site, costs| {
                    for (lane, &cost) in lanes.iter_mut().zip(costs) {
                        lane.push(Near { cost, site });
                        lane.truncate(lane.len() - usize::from(cost == f64::INFINITY));
                    }
                });
                for (list, lane) in lists.iter_mut().zip(lanes) {
                    lane.sort_unstable_by_key(|near| (near.cost.to_bits(), near.site));
                    list.sites = lane.to_vec();
                    lane.clear();
                }
            },
        );
        Self { problem, lists }
    }

    /// Lists that start empty, for when few will be read.
    pub fn empty(problem: &'p Problem<'p>) -> Self {
        Self { problem, lists: problem.clients.filled(List::default()) }
    }

    /// The client's site of this rank, or `None` if it has too few sites under its fallback cost.
    #[inline]
    pub fn get(&mut self, client: Client, rank: usize) -> Option<Near> {
        match self.lists[client].sites.get(rank) {
            Some(&near) => Some(near),
            None => self.grow_to(client, rank),
        }
    }

    #[cold]
    fn grow_to(&mut self, client: Client, rank: usize) -> Option<Near> {
        let list = &mut self.lists[client];
        if !list.complete {
            list.grow(self.problem, client, (2 * rank + 2).max(self.problem.sites_per_open()), &mut Vec::new());
        }
        list.sites.get(rank).copied()
    }

    /// The cost at this rank. Past the client's last site, it is the fallback cost.
    #[inline]
    pub fn cost_at(&mut self, client: Client, rank: usize) -> f64 {
        self.get(client, rank).map_or(self.problem.clients[client].fallback_cost, |near| near.cost)
    }

    /// The part of the client's list that has been computed, which includes every rank read so far.
    #[inline]
    pub fn known(&self, client: Client) -> &[Near] {
        &self.lists[client].sites
    }

    /// The first rank after the level that contains `rank`. That rank must have been read.
    pub fn level_end(&self, client: Client, rank: usize) -> usize {
        let sites = &self.known(client)[rank..];
        rank + sites.iter().take_while(|near| near.cost == sites[0].cost).count()
    }

    /// The first rank of the level that contains `rank`. That rank must have been read.
    pub fn level_start(&self, client: Client, rank: usize) -> usize {
        let sites = self.known(client);
        rank - sites[..rank].iter().rev().take_while(|near| near.cost == sites[rank].cost).count()
    }

    /// How many of the client's sites cost less than `cost`.
    pub fn count_below(&mut self, client: Client, cost: f64) -> usize {
        self.problem.check_interrupt();
        while self.known(client).last().is_none_or(|last| last.cost < cost)
            && self.get(client, self.known(client).len()).is_some()
        {}
        self.known(client).partition_point(|near| near.cost < cost)
    }

    /// The client's cheapest site among the `open` ones.
    pub fn first_open(&mut self, client: Client, open: &Per<Site, bool>) -> Option<Near> {
        (0..).map_while(|rank| self.get(client, rank)).find(|near| open[near.site])
    }

    /// The cost of opening `open`; infinite if a client is not served.
    pub fn evaluate(&mut self, open: &[Site]) -> f64 {
        let problem = self.problem;
        let is_open = problem.mark(open);
        let cost = |(client, demand): (Client, &super::Demand)| {
            self.first_open(client, &is_open).map_or(demand.fallback_cost, |near| near.cost)
        };
        problem.total(open, problem.clients.entries().map(cost))
    }
}

impl List {
    /// Extends the list to the client's `length` cheapest sites and any that tie. `buffer` is scratch space.
    fn grow(&mut self, problem: &Problem, client: Client, length: usize, buffer: &mut Vec<Near>) {
        problem.find_nearest(client, length, buffer);
        self.complete = buffer.len() < length;
        let listed = self.sites.last().map_or(f64::NEG_INFINITY, |last| last.cost);
        buffer.retain(|near| near.cost > listed);
        // Costs are not negative, so they sort as their bits do.
        buffer.sort_unstable_by_key(|near| (near.cost.to_bits(), near.site));
        self.sites.reserve_exact(buffer.len());
        self.sites.extend_from_slice(buffer);
    }
}

/// Keeps the `wanted` cheapest of the sites inserted, with all that tie with the last of them.
struct Shortlist<'b> {
    sites: &'b mut Vec<Near>,
    wanted: usize,
    /// The length at which to trim next.
    trim_at: usize,
    /// A site that costs more than this cannot be among the `wanted` cheapest.
    threshold: f64,
}

impl Shortlist<'_> {
    /// Adds the site if it has a cost within the threshold. Returns whether the list was then trimmed, which may have
    /// lowered the threshold.
    #[inline]
    fn insert(&mut self, site: Site, cost: Option<f64>) -> bool {
        let Some(cost) = cost.filter(|&cost| cost <= self.threshold) else { return false };
        self.sites.push(Near { cost, site });
        let trim = self.sites.len() >= self.trim_at;
        if trim {
            self.trim();
        }
        trim
    }

    /// Lowers the threshold to the `wanted`-th least cost, and drops the sites above it.
    fn trim(&mut self) {
        if self.sites.len() >= self.wanted {
            let threshold = self.sites.select_nth_unstable_by_key(self.wanted - 1, |near| near.cost.to_bits()).1.cost;
            self.sites.retain(|near| near.cost <= threshold);
            (self.threshold, self.trim_at) = (threshold, 2 * self.sites.len());
        }
    }
}

impl Problem<'_> {
    /// For each site of the problem, whether it is among `sites`.
    pub(crate) fn mark(&self, sites: &[Site]) -> Per<Site, bool> {
        let mut marked = self.sites.filled(false);
        sites.iter().for_each(|&site| marked[site] = true);
        marked
    }

    /// All the sites that the client may use and that cost it less than its fallback cost, in order of position.
    pub(crate) fn allowed_sites(&self, client: Client) -> Vec<Site> {
        let mut found = Vec::new();
        self.find_nearest(client, self.sites.len() + 1, &mut found);
        let mut sites: Vec<Site> = found.iter().map(|near| near.site).collect();
        sites.sort_unstable();
        sites
    }

    /// The clients that have no fallback cost, and for which `y` sums to less than `least` over the allowed sites. Each
    /// comes with that sum.
    pub(crate) fn underserved(&self, y: &Per<Site, f64>, least: f64) -> Vec<(Client, f64)> {
        let support: Vec<Site> = y.keys_where(|&y| y > 0.0).collect();
        let part = self.with_sites(&support);
        part.expect_nearest(4);
        let sum_for = |found: &mut Vec<Near>, client: Client| {
            let mut wanted = 4;
            loop {
                part.find_nearest(client, wanted, found);
                let sum: f64 = found.iter().map(|near| y[support[near.site.index()]]).sum();
                if sum >= least || found.len() < wanted {
                    return (client, sum);
                }
                wanted *= 8;
            }
        };
        let clients: Vec<Client> = self.clients.keys_where(|demand| demand.fallback_cost.is_infinite()).collect();
        clients.into_par_iter().with_min_len(256).map_init(Vec::new, sum_for).filter(|it| it.1 < least).collect()
    }

    /// Tells the source of costs that the `wanted` cheapest sites of every client are about to be asked for.
    pub(super) fn expect_nearest(&self, wanted: usize) {
        if let SiteIndex::Source(search) = &self.index {
            search.expect(wanted, self.clients.len(), &|client| {
                let demand = &self.clients[Client::new(client)];
                (demand.id, self.distance_limit(demand, demand.fallback_cost))
            });
        }
    }

    /// Fills `found`, in no order, with the client's `wanted` cheapest sites and any that tie.
    pub(super) fn find_nearest(&self, client: Client, wanted: usize, found: &mut Vec<Near>) {
        self.check_interrupt();
        found.clear();
        let demand = &self.clients[client];
        let mut shortlist = Shortlist { sites: found, wanted, trim_at: wanted + wanted / 2, threshold: f64::INFINITY };
        match &self.index {
            SiteIndex::Spatial(geometry, tree) => {
                let mut squared_radius = self.squared_radius(geometry, demand, demand.fallback_cost);
                tree.search(&geometry.embedded_clients[demand.id.index()], squared_radius, |site, squared| {
                    let distance = geometry.cost_at(squared, || demand.id.index() == self.sites[site].index());
                    if shortlist.insert(site, self.weighted_cost(demand, distance)) {
                        squared_radius = self.squared_radius(geometry, demand, shortlist.threshold);
                    }
                    squared_radius
                });
            }
            SiteIndex::Source(search) => {
                // A source that gives the sites in order of cost can stop as soon as it has given enough.
                shortlist.trim_at = wanted;
                let mut limit = self.distance_limit(demand, demand.fallback_cost);
                search.nearest(demand.id, limit, &mut |site, distance| {
                    if shortlist.insert(Site::new(site), self.weighted_cost(demand, distance)) {
                        limit = self.distance_limit(demand, shortlist.threshold);
                    }
                    limit
                });
            }
        }
        shortlist.trim();
    }
}
