//! Divides the clients into zones of equal size that share few fractional sites: by recursive bisection, or into strips.
//!
//! It needs only the pairs within the clients' radii, and no coordinates. The choice cannot make a bound wrong.

use std::collections::{BTreeMap, VecDeque};

use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::reach::Reach;
use super::shape::Shape;
use crate::problem::{Client, Per, Site};

/// A site whose y is under this links no clients, and one whose y is within this of 1 counts as integral.
const Y_TOLERANCE: f64 = 0.005;
/// An integral site weighs this much, where a fractional one weighs its y. A zone's search seldom changes it.
const INTEGRAL_WEIGHT: f64 = 0.25;
/// The bisections that are tried from random clients, of which the best is kept.
const TRIALS: usize = 6;
/// The sweeps of averaging that turn whole numbers of links into smooth positions.
const SWEEPS: usize = 40;

/// The passes that shorten the zones' borders.
const STRAIGHTENING_PASSES: usize = 30;
/// In each, a zone's attraction falls by this times the share by which its weight exceeds the mean.
const BALANCING: f64 = 0.5;

/// The first and the last strip are wider than the others by this share. Each has only one border with another zone,
/// and it is there that the states of the dynamic program multiply.
const OUTER_STRIP_EXTRA: f64 = 0.2;

/// The graph of the clients and the sites with a positive y.
struct Graph {
    /// Each client's sites, with the client's share of each. See [`Reach::share`].
    sites: Per<Client, Vec<(Site, f64)>>,
    clients: Per<Site, Vec<Client>>,
    weights: Per<Site, f64>,
}

/// Zones that each open about `size` sites. A client with no positive y within its radius is in none.
pub(super) fn divide(reach: &Reach, shape: Shape, size: f64, rng: &mut ChaCha8Rng) -> Vec<Vec<Client>> {
    let (problem, y) = (&reach.dual.problem, &reach.dual.y);
    let links = |client: Client| {
        let linked = reach.pairs(client).iter().filter(|near| y[near.site] > Y_TOLERANCE);
        linked.map(|near| (near.site, reach.share(client, near))).collect()
    };
    let mut graph = Graph {
        sites: problem.clients.keys().map(links).collect(),
        clients: y.filled(Vec::new()),
        weights: y.map(|&y| if y > 1.0 - Y_TOLERANCE { INTEGRAL_WEIGHT } else { y }),
    };
    for (client, sites) in graph.sites.entries() {
        sites.iter().for_each(|&(site, _)| graph.clients[site].push(client));
    }
    let all: Vec<Client> = graph.sites.keys_where(|sites| !sites.is_empty()).collect();
    if shape == Shape::Strip {
        return graph.strips(reach, all, size);
    }
    let count = (graph.weight_of(&all) / size).round().max(1.0) as usize;
    let (mut zones, mut groups) = (Vec::new(), vec![(all, count)]);
    while let Some((group, count)) = groups.pop() {
        if count > 1 && group.len() > 1 {
            reach.dual.problem.check_interrupt();
            let [first, second] = graph.bisect(&group, (count / 2) as f64 / count as f64, rng);
            groups.extend([(first, count / 2), (second, count - count / 2)]);
        } else {
            zones.push(group);
        }
    }
    graph.straighten(zones)
}

impl Graph {
    /// The clients' share of the sites' weights. It is about the number of fractional sites that they would open.
    fn weight_of(&self, clients: &[Client]) -> f64 {
        clients.iter().flat_map(|&client| &self.sites[client]).map(|&(site, share)| self.weights[site] * share).sum()
    }

    /// Divides `clients` into strips by the position of their cheapest site in a straight order. An inner strip weighs
    /// about `size`.
    fn strips(&self, reach: &Reach, mut clients: Vec<Client>, size: f64) -> Vec<Vec<Client>> {
        let mut positions = self.weights.filled(0);
        let pairs = reach.graph();
        pairs
            .narrowest(pairs.straight_orders())
            .into_iter()
            .enumerate()
            .for_each(|(position, site)| positions[site] = position);
        clients.sort_by_key(|&client| reach.pairs(client).first().map(|cheapest| positions[cheapest.site]));
        let (total, extra) = (self.weight_of(&clients), OUTER_STRIP_EXTRA);
        let count = (total / size - 2.0 * extra).round().max(1.0) as usize;
        let (mut strips, mut before) = (vec![Vec::new(); count], 0.0);
        for client in clients {
            strips[(((count as f64 + 2.0 * extra) * before / total - extra) as usize).min(count - 1)].push(client);
            before += self.weight_of(&[client]);
        }
        strips.retain(|strip| !strip.is_empty());
        strips.iter_mut().for_each(|strip| strip.sort_unstable());
        strips
    }

    /// Shortens the borders of `zones`. In each pass, every client joins the zone that has the largest share of its
    /// sites, after a correction that keeps the zones' weights equal. Each zone's clients are returned in order.
    fn straighten(&self, mut zones: Vec<Vec<Client>>) -> Vec<Vec<Client>> {
        let mut attractions = vec![0.0; zones.len()];
        for _ in 0..STRAIGHTENING_PASSES {
            let weights: Vec<f64> = zones.iter().map(|zone| self.weight_of(zone)).collect();
            let mean = weights.iter().sum::<f64>() / zones.len() as f64;
            let mut shares: Per<Site, BTreeMap<usize, f64>> = self.weights.filled(BTreeMap::new());
            for (zone, clients) in zones.iter_mut().enumerate() {
                attractions[zone] -= BALANCING * (weights[zone] / mean - 1.0);
                for &(site, share) in clients.drain(..).flat_map(|client| &self.sites[client]) {
                    *shares[site].entry(zone).or_default() += share;
                }
            }
            for (client, sites) in self.sites.entries() {
                let (mut scores, weight) = (BTreeMap::new(), self.weight_of(&[client]));
                for &(site, own) in sites {
                    for (&zone, share) in &shares[site] {
                        *scores.entry(zone).or_insert(attractions[zone]) += share * own * self.weights[site] / weight;
                    }
                }
                scores.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).inspect(|best| zones[best.0].push(client));
            }
        }
        zones.retain(|zone| !zone.is_empty());
        zones
    }

    /// Splits `group` so that the first part has the share `first_share` of its weight.
    fn bisect(&self, group: &[Client], first_share: f64, rng: &mut ChaCha8Rng) -> [Vec<Client>; 2] {
        let wanted = first_share * self.weight_of(group);
        let trial = |&start: &Client| {
            let (positions, mut first, mut weight) = (self.positions(group, start), group.to_vec(), 0.0);
            first.sort_by(|&a, &b| positions[a].total_cmp(&positions[b]));
            let is_short = |&&client: &&Client| {
                weight += self.weight_of(&[client]);
                weight <= wanted
            };
            let second = first.split_off(first.iter().take_while(is_short).count());
            (self.shared_weight(&first, &second), [first, second])
        };
        group.sample(rng, TRIALS).map(trial).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1).unwrap_or_default()
    }

    /// Each client's position along a line through `group`. It is the number of links from `start`, less the number
    /// from the client that is farthest from `start`, averaged over neighbouring clients.
    fn positions(&self, group: &[Client], start: Client) -> Per<Client, f64> {
        let (mut positions, farthest) = self.links_from(group, start);
        let (from_farthest, _) = self.links_from(group, farthest);
        for &client in group {
            positions[client] -= if positions[client] < group.len() as f64 { from_farthest[client] } else { 0.0 };
        }
        for _ in 0..SWEEPS {
            let (sums, shares) = (self.by_site(group, |client| positions[client]), self.by_site(group, |_| 1.0));
            for &client in group {
                let terms = self.sites[client].iter().map(|&(site, share)| (site, share * self.weights[site]));
                let sum: f64 = terms.map(|(site, weight)| weight * sums[site] / shares[site]).sum();
                positions[client] = sum / self.weight_of(&[client]);
            }
        }
        positions
    }

    /// The number of links from `start` to each client of `group`, and the client that needs the most. A client that
    /// cannot be reached within the group gets the group's size.
    fn links_from(&self, group: &[Client], start: Client) -> (Per<Client, f64>, Client) {
        let (mut links, unreached) = (self.sites.filled(0.0), group.len() as f64);
        group.iter().for_each(|&client| links[client] = unreached);
        links[start] = 0.0;
        let (mut queue, mut is_visited, mut last) = (VecDeque::from([start]), self.weights.filled(false), start);
        while let Some(client) = queue.pop_front() {
            last = client;
            for &(site, _) in self.sites[client].iter().filter(|it| !std::mem::replace(&mut is_visited[it.0], true)) {
                for &next in &self.clients[site] {
                    if links[next] == unreached {
                        links[next] = links[client] + 1.0;
                        queue.push_back(next);
                    }
                }
            }
        }
        (links, last)
    }

    /// For each site, the sum over `clients` of their share of it times their `value`.
    fn by_site(&self, clients: &[Client], value: impl Fn(Client) -> f64) -> Per<Site, f64> {
        let mut sums = self.weights.filled(0.0);
        for &client in clients {
            self.sites[client].iter().for_each(|&(site, share)| sums[site] += share * value(client));
        }
        sums
    }

    /// The sum over the sites of their weight times the product of the two groups' shares.
    fn shared_weight(&self, first: &[Client], second: &[Client]) -> f64 {
        let [first, second] = [first, second].map(|clients| self.by_site(clients, |_| 1.0));
        self.weights.entries().map(|(site, weight)| weight * first[site] * second[site]).sum()
    }
}
