//! Orders the sites so that few clients are active at once. The choice cannot make a bound wrong.
//!
//! The candidates are Sloan's ordering, which follows a branching shape and needs no coordinates, and orders along
//! straight lines, which suit a grid.

use std::collections::{BinaryHeap, VecDeque};
use std::f64::consts::PI;

use crate::problem::{Client, Per, Problem, Site};

/// With up to this many sites, the first candidate is taken.
const FEW_SITES: usize = 32;
/// Sloan's weight of one more active client against one link of distance from the end, in each of two orderings.
const ACTIVE_WEIGHTS: [i64; 2] = [16, 1];
/// The number of directions, of which the first and the middle one are the axes.
const DIRECTIONS: u32 = 12;
/// Each direction is turned by this angle, so that the points of a grid's row follow one another.
const TILT: f64 = 1e-4;
/// The number of states is estimated as this power of the number of active clients.
const GROWTH_POWER: i32 = 6;

/// The graph of some clients and the sites that they may use.
pub(crate) struct Pairs<'p> {
    problem: &'p Problem<'p>,
    /// The sites to order. Every site in `of_client` is among them.
    sites: Vec<Site>,
    of_client: Per<Client, Vec<Site>>,
    of_site: Per<Site, Vec<Client>>,
}

impl<'p> Pairs<'p> {
    pub fn new(problem: &'p Problem<'p>, sites: Vec<Site>, of_client: Per<Client, Vec<Site>>) -> Self {
        let mut of_site = problem.sites.filled(Vec::new());
        of_client.entries().for_each(|(client, sites)| sites.iter().for_each(|&site| of_site[site].push(client)));
        Self { problem, sites, of_client, of_site }
    }

    /// The candidate order with the fewest estimated states.
    pub fn best_order(&self) -> Vec<Site> {
        if self.sites.len() <= FEW_SITES {
            return self.sloan(ACTIVE_WEIGHTS[0]);
        }
        self.narrowest(ACTIVE_WEIGHTS.iter().map(|&weight| self.sloan(weight)).chain(self.along_lines()))
    }

    /// Orders in which a range of positions is a strip across the problem. There is at least one.
    pub fn straight_orders(&self) -> Vec<Vec<Site>> {
        let along_lines: Vec<_> = self.along_lines().collect();
        if along_lines.is_empty() { vec![self.sloan(0)] } else { along_lines }
    }

    /// The one of `orders` with the fewest estimated states.
    pub fn narrowest(&self, orders: impl IntoIterator<Item = Vec<Site>>) -> Vec<Site> {
        let scored = orders.into_iter().map(|order| (self.estimate_states(&order), order));
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1).unwrap_or_default()
    }

    fn estimate_states(&self, order: &[Site]) -> f64 {
        let (mut undecided, mut active, mut states) = (self.of_client.map(Vec::len), 0, 0.0);
        for &site in order {
            for &client in &self.of_site[site] {
                active += i32::from(undecided[client] == self.of_client[client].len());
                undecided[client] -= 1;
                active -= i32::from(undecided[client] == 0);
            }
            states += f64::from(active).powi(GROWTH_POWER);
        }
        states
    }

    /// The orders along lines in the plane of the two axes on which the sites spread most. There are none without coordinates.
    fn along_lines(&self) -> impl Iterator<Item = Vec<Site>> {
        self.problem.space().into_iter().flat_map(move |space| {
            let at =
                move |site: Site, axis: usize| space.geometry.embedded_sites[self.problem.sites[site].index()][axis];
            let extent = |axis: usize| {
                let coordinates = self.sites.iter().map(|&site| at(site, axis));
                coordinates.clone().fold(f64::MIN, f64::max) - coordinates.fold(f64::MAX, f64::min)
            };
            let mut axes = [0, 1, 2];
            axes.sort_by(|&a, &b| extent(b).total_cmp(&extent(a)));
            (0..DIRECTIONS).map(move |direction| {
                let (sin, cos) = (PI * f64::from(direction) / f64::from(DIRECTIONS) + TILT).sin_cos();
                let placed = |&site: &Site| (cos * at(site, axes[0]) + sin * at(site, axes[1]), site);
                let mut line: Vec<(f64, Site)> = self.sites.iter().map(placed).collect();
                line.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
                line.into_iter().map(|(_, site)| site).collect()
            })
        })
    }

    /// Sloan's ordering of each connected component in turn. It starts at one end, and takes next the site that is
    /// farthest from the other end, less `weight` for each client by which it would raise the number of active ones.
    fn sloan(&self, weight: i64) -> Vec<Site> {
        let (mut order, mut is_decided) = (Vec::with_capacity(self.sites.len()), self.of_site.filled(false));
        let mut undecided = self.of_client.map(Vec::len);
        let mut priorities = self.of_site.filled(0);
        let (mut visits, mut visit) = ((self.of_site.filled(0), self.of_client.filled(0)), 0);
        for &root in &self.sites {
            if is_decided[root] {
                continue;
            }
            let mut from = |start: Site| {
                visit += 1;
                self.breadth_first(start, &mut visits, visit)
            };
            let end = from(root).pop().map_or(root, |farthest| farthest.0);
            let component = from(end);
            for &(site, links) in &component {
                let activated = self.of_site[site].iter().filter(|&&client| undecided[client] > 1).count();
                priorities[site] = links - weight * activated as i64;
            }
            let mut queue: BinaryHeap<_> =
                component.last().map(|&(site, _)| (priorities[site], site)).into_iter().collect();
            while let Some((priority, site)) = queue.pop() {
                if priority < priorities[site] || std::mem::replace(&mut is_decided[site], true) {
                    continue;
                }
                order.push(site);
                for &client in &self.of_site[site] {
                    let was_inactive = undecided[client] == self.of_client[client].len();
                    undecided[client] -= 1;
                    // Once the client is active, its other sites add no active client. Its last site removes one.
                    let gain = i64::from(was_inactive) + i64::from(undecided[client] == 1);
                    for &other in self.of_client[client].iter().filter(|&&other| gain > 0 && !is_decided[other]) {
                        priorities[other] += weight * gain;
                        queue.push((priorities[other], other));
                    }
                }
            }
        }
        order
    }

    /// The sites that are connected to `start`, nearest first, each with the number of clients on the way to it. It sets
    /// the `visits` of those sites and clients to `visit`, which must be new.
    fn breadth_first(
        &self,
        start: Site,
        (of_site, of_client): &mut (Per<Site, u32>, Per<Client, u32>),
        visit: u32,
    ) -> Vec<(Site, i64)> {
        let is_new = |last: &mut u32| std::mem::replace(last, visit) != visit;
        let (mut queue, mut reached) = (VecDeque::from([(start, 0)]), Vec::new());
        of_site[start] = visit;
        while let Some((site, links)) = queue.pop_front() {
            reached.push((site, links));
            for &client in self.of_site[site].iter().filter(|&&client| is_new(&mut of_client[client])) {
                let new = self.of_client[client].iter().filter(|&&next| is_new(&mut of_site[next]));
                queue.extend(new.map(|&next| (next, links + 1)));
            }
        }
        reached
    }
}
