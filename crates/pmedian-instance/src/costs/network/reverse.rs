//! Makes the rows of all clients at once, by searches from the sites. That is quicker where there are fewer sites.

use std::ops::ControlFlow::{Break, Continue};

use rayon::prelude::*;

use super::graph::{Node, UNREACHED, Units};
use super::rows::Row;
use super::{Network, Placed};
use crate::SiteId;

/// The searches from this many sites run together, and their pairs are then passed to the clients.
const BATCH: usize = 256;

impl Network {
    /// For each client, a row of `sites` alone that has its `wanted` nearest, or all that it can reach.
    pub(super) fn rows_from_sites(&self, sites: &[SiteId], wanted: usize) -> Vec<Row> {
        let nodes: Vec<Node> = sites.iter().map(|site| self.sites.nodes[site.index()]).collect();
        let radii = self.radii(&nodes, wanted);
        // A site within a client's `wanted` nearest is within those of every node on the way to it. So a search that
        // stops at the nodes whose radius it has passed finds the true distance of each such pair. Any other distance
        // that it finds is too great to be kept.
        let search = |&source: &Node| {
            let mut reached = Vec::new();
            self.graph.backward.search(source, |node, distance| {
                let is_within = distance <= radii[node as usize];
                reached.extend(self.clients.at(node).iter().filter(|_| is_within).map(|&client| (client, distance)));
                Continue(is_within)
            });
            reached
        };
        let mut found: Vec<Vec<(Units, SiteId)>> = vec![Vec::new(); self.clients.len()];
        for (sites, nodes) in sites.chunks(BATCH).zip(nodes.chunks(BATCH)) {
            for (&site, reached) in sites.iter().zip(nodes.par_iter().map(search).collect::<Vec<_>>()) {
                reached.into_iter().for_each(|(client, distance)| found[client as usize].push((distance, site)));
            }
        }
        let row = |mut found: Vec<(Units, SiteId)>| {
            found.sort_unstable();
            let last = found.get(wanted - 1).filter(|_| wanted < sites.len());
            let beyond = last.map_or(f64::INFINITY, |last| self.graph.cost(last.0 + 1));
            found.retain(|pair| self.graph.cost(pair.0) < beyond);
            let costs = found.iter().map(|pair| self.graph.cost(pair.0)).collect();
            Row { sites: found.iter().map(|pair| pair.1).collect(), costs, beyond }
        };
        found.into_par_iter().with_min_len(256).map(row).collect()
    }

    /// For each node, a distance within which lie its `wanted` nearest of the sites at `nodes`. It is the distance to
    /// the nearest one, plus the distance from that one to its own `wanted` nearest.
    fn radii(&self, nodes: &[Node], wanted: usize) -> Vec<Units> {
        let placed = Placed::new(nodes.to_vec(), self.node_count());
        let own_radius = |&source: &Node| {
            let (mut count, mut radius) = (0, UNREACHED);
            if wanted < nodes.len() {
                self.graph.forward.search(source, |node, distance| {
                    count += placed.at(node).len();
                    radius = if count >= wanted { distance } else { UNREACHED };
                    if count >= wanted { Break(()) } else { Continue(true) }
                });
            }
            radius
        };
        let (nearest, own) = rayon::join(
            || self.graph.backward.nearest_source(nodes.iter().copied()),
            || nodes.par_iter().map(own_radius).collect::<Vec<_>>(),
        );
        nearest.into_iter().map(|(distance, at)| distance.saturating_add(own[at as usize])).collect()
    }
}
