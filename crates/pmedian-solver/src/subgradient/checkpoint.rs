//! The subgradient tree's open nodes in a checkpoint.
//!
//! Their bounds and multipliers are in the table's units. The same problem and unit always give the same table.

use std::sync::Mutex;

use pulp::bytemuck;
use serde::{Deserialize, Serialize};

use super::Root;
use super::group::{GROUP, Group};
use super::node::Node;
use super::table::{MOST_UNITS, Table};
use crate::problem::Problem;
use crate::state::Context;

#[derive(Serialize, Deserialize)]
struct SavedNode {
    open: Vec<u32>,
    free: Vec<u32>,
    multipliers: Vec<u16>,
    bound: i64,
    depth: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Saved {
    /// The digest of the problem whose positions the nodes use.
    problem: u64,
    unit: f64,
    nodes: Vec<SavedNode>,
}

impl<'p> Root<'p> {
    /// Saves the `open` nodes, which must be all of them: no worker may hold one.
    pub(super) fn save<'n>(&self, cx: &Context, open: impl Iterator<Item = &'n Node>) {
        let saved = |node: &Node| SavedNode {
            open: node.open.clone(),
            free: node.free.clone(),
            multipliers: bytemuck::cast_slice(&node.multipliers).to_vec(),
            bound: node.bound,
            depth: node.depth,
        };
        let (problem, unit) = (self.problem, self.table.unit);
        cx.save_open_nodes(|| Saved { problem: problem.digest(), unit, nodes: open.map(saved).collect() });
    }

    pub(super) fn restored(problem: &'p Problem<'p>, saved: Saved) -> Option<Self> {
        let table = Table::new(problem, &problem.least_costs(), saved.unit * f64::from(MOST_UNITS));
        let table = table.filter(|table| table.unit == saved.unit && problem.digest() == saved.problem)?;
        let node = |SavedNode { open, free, multipliers, bound, depth }| {
            let groups = multipliers.as_chunks::<GROUP>().0.iter().copied().map(Group).collect();
            Node { bound, depth, ..Node::new(open, free, groups) }
        };
        Some(Self { problem, table, nodes: Mutex::new(saved.nodes.into_iter().map(node).collect()) })
    }
}
