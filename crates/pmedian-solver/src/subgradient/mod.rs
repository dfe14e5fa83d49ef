//! The subgradient tree: branch and bound with very cheap nodes, for small problems whose relaxation is weak.
//!
//! A node takes a few subgradient steps on a [`table`] of small integers, in some microseconds. Its bound is under the
//! LP's, but where the LP leaves a wide gap anyway, a thousand times as many nodes raise the dual bound faster.
//!
//! Each [`worker`] takes the open node with the least bound and searches under it depth first, for a quota of nodes.
//! What is left goes back to the queue, so the dual bound rises steadily, and the search can pause between periods.

mod checkpoint;
mod evidence;
mod group;
mod node;
mod table;
#[cfg(test)]
mod tests;
mod worker;

use std::collections::BTreeMap;
use std::ops::ControlFlow::Continue;
use std::sync::{Arc, Mutex};

use evidence::Encoder;
use node::Node;
use pmedian_instance::SiteId;
use rayon::prelude::*;
use table::Table;
use worker::Worker;

use crate::api::checkpoint::Part;
use crate::problem::{Client, Per, Problem};
use crate::proof::Proof;
use crate::runtime::parallel::{self, lock};
use crate::runtime::{StepResult, Work};
use crate::state::{Context, Snapshot};

/// The table lets a multiplier exceed its client's least cost by this many times the largest such excess at the root,
/// within the limits that [`Root::new`] sets.
const RANGE_FACTOR: f64 = 2.0;
/// The same with forbidden pairs, where a node's multipliers must grow large to show that it has no solution.
const RANGE_FACTOR_IF_FORBIDDEN: f64 = 16.0;
/// A worker's quota is the number of nodes in the queue divided by this, within the next two limits. A larger quota
/// keeps the queue short, and a smaller one raises the dual bound sooner.
const QUOTA_DIVISOR: usize = 8;
const LEAST_QUOTA: usize = 4;
const MOST_QUOTA: usize = 4000;
/// The work of a period, after which the bound is reported, is a quarter of the work so far, within these limits.
const LEAST_PERIOD: u64 = 500_000;
const MOST_PERIOD: u64 = 200_000_000;

/// What the workers share during a period.
#[derive(Default)]
struct Queue {
    /// The open nodes by bound and, among equals, the oldest first.
    open: BTreeMap<(i64, u64), Node>,
    inserted: u64,
    incumbent: Option<(f64, Vec<SiteId>)>,
    /// The work that all workers have done, and the work at which the period ends.
    work: u64,
    period_ends_at: u64,
}

impl Queue {
    fn insert(&mut self, node: Node) {
        self.inserted += 1;
        self.open.insert((node.bound, self.inserted), node);
    }
}

/// The table of a problem, with the root of its tree.
pub(crate) struct Root<'p> {
    problem: &'p Problem<'p>,
    table: Table,
    /// The root node, or else the open nodes of a checkpoint.
    nodes: Mutex<Vec<Node>>,
}

impl<'p> Root<'p> {
    /// A root that starts from `multipliers`. It is `None` if the search has no primal bound to step toward, or the
    /// problem's numbers do not fit a table with enough precision.
    pub fn new(cx: &Context, problem: &'p Problem<'p>, multipliers: &Per<Client, f64>) -> Option<Self> {
        if let Some(saved) = cx.restore(Part::OpenNodes) {
            return Self::restored(problem, saved);
        }
        let least_costs = problem.least_costs();
        let excess = multipliers.iter().zip(least_costs.iter()).map(|(multiplier, least)| multiplier - least);
        let factor = if problem.may_leave_unserved() { RANGE_FACTOR_IF_FORBIDDEN } else { RANGE_FACTOR };
        // This is UB less the cost if every client paid its least. A client that pays so much more reaches UB alone.
        let avoidable = cx.bounds.primal_bound() - problem.least_constant() - least_costs.iter().sum::<f64>();
        let range = (factor * excess.fold(avoidable / problem.clients.len() as f64, f64::max)).min(2.0 * avoidable);
        let table = Table::new(problem, &least_costs, range).filter(|_| avoidable.is_finite())?;
        // Rounding takes up to a unit off each client's cost, which must be small beside the gap.
        if table.unit * problem.clients.len() as f64 > cx.bounds.primal_bound() - cx.bounds.raw_dual_bound() {
            return None;
        }
        let free = (0..problem.sites.len() as u32).collect();
        let node = Node {
            proof: problem.proof.as_ref().map(Proof::alternative),
            ..Node::new(Vec::new(), free, table.multipliers(multipliers))
        };
        Some(Self { problem, table, nodes: Mutex::new(vec![node]) })
    }
}

pub(crate) struct SubgradientTree<'p, 'c> {
    root: &'p Root<'p>,
    queue: Mutex<Queue>,
    workers: Vec<Worker<'p, 'c>>,
    nodes_per_counted_node: u64,
}

impl<'p, 'c> SubgradientTree<'p, 'c> {
    /// `nodes_per_counted_node` of its nodes count as one toward the search's limit on nodes.
    pub fn new(cx: &mut Context<'c>, root: &'p Root<'p>, nodes_per_counted_node: u64) -> Self {
        let mut queue = Queue::default();
        lock(&root.nodes).drain(..).for_each(|node| queue.insert(node));
        let encoder = root.problem.proof.is_some().then(|| Arc::new(Encoder::new(root.problem, &root.table)));
        let workers =
            (0..parallel::size()).map(|_| Worker::new(cx.fork(), root.problem, &root.table, encoder.clone())).collect();
        Self { root, queue: Mutex::new(queue), workers, nodes_per_counted_node }
    }

    /// No solution that this tree has yet to search costs less.
    pub fn dual_bound(&self) -> f64 {
        lock(&self.queue).open.first_key_value().map_or(f64::INFINITY, |(key, _)| self.root.table.to_cost(key.0))
    }

    /// Searches for about `work` more, or until the search ends. It can be called again to go on.
    pub fn run(&mut self, cx: &mut Context, work: u64) -> StepResult {
        let (root, end) = (self.root, lock(&self.queue).work.saturating_add(work));
        loop {
            let before = {
                let queue = &mut *lock(&self.queue);
                if queue.work >= end {
                    root.save(cx, queue.open.values());
                    return Continue(());
                }
                cx.bounds.sync_incumbent(&mut queue.incumbent);
                queue.period_ends_at = end.min(queue.work + (queue.work / 4).clamp(LEAST_PERIOD, MOST_PERIOD));
                queue.work
            };
            let (queue, busy) = (&self.queue, self.workers.len().min(lock(&self.queue).open.len()));
            let run_worker = |worker: &mut Worker| worker.cx.control.timed(Work::Ascent, || take_nodes(worker, queue));
            self.workers[..busy].par_iter_mut().for_each(run_worker);

            let mut queue = lock(&self.queue);
            cx.bounds.sync_incumbent(&mut queue.incumbent);
            drop(queue.open.split_off(&(self.root.table.cutoff(cx.bounds.cutoff()), 0)));
            cx.work.add(queue.work - before);
            let nodes: u64 = self.workers.iter_mut().map(|worker| std::mem::take(&mut worker.nodes)).sum();
            cx.reporter.nodes += nodes;
            // Raise the limit by the nodes that do not count toward it.
            cx.node_limit = cx.node_limit.saturating_add(nodes - nodes.div_ceil(self.nodes_per_counted_node));
            cx.reporter.open_nodes = queue.open.len() as u64;
            cx.reporter.depth = queue.open.first_key_value().map_or(0, |(_, node)| node.depth.into());
            cx.reporter.weigh_tree(cx.control, queue.open.values().map(|node| node.depth.into()));
            drop(queue);
            cx.bounds.update_dual_bound(self.dual_bound());
            let result = cx.report(Snapshot::of(root.problem));
            if !cx.bounds.is_proved() && (cx.is_checkpoint_due() || result.is_break()) {
                root.save(cx, lock(&self.queue).open.values());
            }
            result?;
        }
    }
}

/// One worker's part of a period. A worker that finds the queue empty ends the period, so that none stays idle for long.
fn take_nodes(worker: &mut Worker, queue: &Mutex<Queue>) {
    let mut left_open = Vec::new();
    loop {
        let is_halted = worker.cx.control.halted();
        let mut queue = lock(queue);
        worker.cx.bounds.sync_incumbent(&mut queue.incumbent);
        left_open.into_iter().for_each(|node| queue.insert(node));
        queue.work += std::mem::take(&mut worker.stepper.work);
        if queue.open.is_empty() || is_halted {
            queue.period_ends_at = 0;
        }
        let quota = (queue.open.len() / QUOTA_DIVISOR).clamp(LEAST_QUOTA, MOST_QUOTA);
        let Some((_, node)) = (queue.work < queue.period_ends_at).then(|| queue.open.pop_first()).flatten() else {
            return;
        };
        drop(queue);
        left_open = worker.search(node, quota);
    }
}
