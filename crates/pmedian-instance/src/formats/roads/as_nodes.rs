//! `--format edges`: every node is a client and a site, until side files pick some.

use std::collections::HashSet;

use super::{Roads, cut_off};
use crate::costs::{Components, Graph};
use crate::formats::InputSpec;
use crate::formats::draft::{Draft, NodeParts};
use crate::formats::message::{Notes, Result};
use crate::{Edge, Instance};

impl Roads {
    pub fn into_draft(mut self) -> Result<Draft> {
        let (count, roads) = (self.ids.len(), self.drawn());
        // A zone gets a second node, at which its arcs arrive and from which none leaves. So no path passes through it.
        let (mut nodes, mut arrivals) = (count, Vec::from_iter(0..count));
        for zone in (0..count).filter(|&node| self.is_zone[node]) {
            (arrivals[zone], nodes) = (nodes, nodes + 1);
            self.arcs.push(Edge { from: zone, to: zone, cost: 0.0 });
        }
        self.arcs.iter_mut().for_each(|arc| arc.to = arrivals[arc.to]);
        let graph = Graph::new(nodes, &self.arcs)?;
        let instance = Instance::on_graph(&graph, &Vec::from_iter(0..count), &arrivals)?;

        let (components, ids) = (Components::of(&graph), self.ids.into_ids());
        let failing = |is_joined: &dyn Fn(usize) -> bool| {
            (0..count).filter(|&node| components.has_main && !is_joined(node)).map(|node| ids[node].clone()).collect()
        };
        let parts = NodeParts {
            cannot_reach: failing(&|node| components.reaches_main[node]),
            cannot_be_reached: failing(&|node| components.is_reached_from_main[arrivals[node]]),
        };
        let zones =
            if nodes > count { format!(", through none of the {} zones", nodes - count) } else { String::new() };
        Ok(Draft {
            client_ids: Some(ids.clone()),
            site_ids: Some(ids),
            located: [self.located.clone(), self.located],
            computed: Some(format!("shortest paths{zones}")),
            node_parts: Some(parts),
            roads,
            ..Draft::given(instance, self.layout)
        })
    }
}

impl NodeParts {
    /// Refuses, leaves out or keeps the clients and sites that are cut off, as the flags say.
    pub fn settle(&self, draft: &mut Draft, spec: &InputSpec, notes: &mut Notes) -> Result<()> {
        // Where every node is both, one that is cut off in either direction is neither a client nor a site.
        let are_one = spec.sites.is_none() && spec.weights.is_none();
        let marked = |ids: &Option<Vec<String>>, own: &HashSet<String>, other: &HashSet<String>| {
            Vec::from_iter(ids.iter().flatten().map(|id| own.contains(id) || are_one && other.contains(id)))
        };
        let clients = marked(&draft.client_ids, &self.cannot_reach, &self.cannot_be_reached);
        let mut sites = marked(&draft.site_ids, &self.cannot_be_reached, &self.cannot_reach);
        if spec.sites.is_none() && !clients.contains(&true) {
            // The user has not picked these sites, and no client needs them.
            sites.fill(false);
        }
        cut_off::settle(draft, [&clients, &sites], false, spec, notes)
    }
}
