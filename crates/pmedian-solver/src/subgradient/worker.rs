//! One thread of the subgradient tree. It searches depth first from a node, for a limited number of nodes.

use std::sync::Arc;

use super::evidence::{Encoder, Log};
use super::node::{Node, Stepper, Verdict};
use super::table::Table;
use crate::heuristics::LocalSearch;
use crate::problem::{Key, Problem, Site};
use crate::proof::{Bytes, Proof, Step};
use crate::state::Context;

/// The branching nodes before the first swap search.
const FIRST_WAIT: u64 = 240;
/// Each later one waits for this many, and one more for every `FAILURES_PER_NODE` searches since one last improved the
/// incumbent.
const LEAST_WAIT: u64 = 75;
const FAILURES_PER_NODE: u64 = 4;
/// The work of computing one pair's cost.
const WORK_PER_PAIR: u64 = 4;

pub(super) struct Worker<'p, 'c> {
    pub cx: Context<'c>,
    problem: &'p Problem<'p>,
    table: &'p Table,
    pub stepper: Stepper<'p>,
    /// The swap search. It is `None` until it is first run.
    local_search: Option<LocalSearch<'p>>,
    /// The nodes solved since the caller last took this count.
    pub nodes: u64,
    /// The branching nodes until the next swap search.
    nodes_to_wait: u64,
    /// The swap searches since one last improved the incumbent.
    failures: u64,
}

impl<'p, 'c> Worker<'p, 'c> {
    pub fn new(cx: Context<'c>, problem: &'p Problem<'p>, table: &'p Table, encoder: Option<Arc<Encoder>>) -> Self {
        let mut stepper = Stepper::new(table, problem.cardinality);
        stepper.log = encoder.map(|encoder| Log { encoder, bytes: Bytes::default() });

        Self { cx, problem, table, stepper, local_search: None, nodes: 0, nodes_to_wait: FIRST_WAIT, failures: 0 }
    }

    /// Solves up to `quota` nodes of the subtree of `first`, and returns the nodes that are not yet solved.
    pub fn search(&mut self, mut first: Node, quota: usize) -> Vec<Node> {
        let proof = first.proof.take();
        let (mut stack, mut cutoff) = (vec![first], self.cutoff());
        // After a halt the nodes go back to the queue at once, before the interrupt can unwind a swap search.
        let control = self.cx.control;
        for _ in (0..quota).take_while(|&solved| solved == 0 || control.halt().is_none()) {
            let Some(mut node) = stack.pop() else { break };
            self.nodes += 1;
            let verdict = self.bound(&mut node, cutoff);
            match verdict {
                Verdict::Pruned => {}
                Verdict::Leaf if self.stepper.cost_of(&node.open) >= cutoff => {}
                Verdict::Leaf => self.try_solution(&node.open),
                Verdict::Branch(at) => {
                    self.run_swap_search_if_due(&node);
                    let site = node.free.swap_remove(at);
                    self.stepper.log.iter_mut().for_each(|log| log.branch(site));
                    node.depth += 1;
                    let mut opened = node.clone();
                    opened.open.push(site);
                    stack.extend([node, opened]);
                }
            }
            if let Some(open) = self.stepper.candidate.take() {
                self.try_solution(&open);
            }
            cutoff = self.cutoff();
        }
        proof.inspect(|proof| self.record(proof, &mut stack));
        stack
    }

    /// Takes steps at `node`, unless the bound that it has inherited prunes it.
    fn bound(&mut self, node: &mut Node, cutoff: i64) -> Verdict {
        let inherited = node.bound;
        if inherited >= cutoff {
            self.stepper.log.iter_mut().zip(&node.best_multipliers).for_each(|(log, best)| log.prune(best));
            return Verdict::Pruned;
        }
        let verdict = self.stepper.bound(node, cutoff);
        if self.stepper.log.is_some() && node.bound > inherited {
            node.best_multipliers = Some(node.multipliers[..].into());
        }
        verdict
    }

    /// Records the steps of one search at its first node's `proof`, and gives each node on the `stack` a node there.
    fn record(&mut self, proof: &Proof, stack: &mut [Node]) {
        let Some(log) = &mut self.stepper.log else { return };
        let mut pieces = vec![proof.spooled(&log.bytes)];
        log.bytes.0.clear();
        for node in stack.iter_mut().rev() {
            let (child, encoder) = (node.proof.insert(proof.child()), log.encoder.clone());
            if let Some(best) = node.best_multipliers.clone() {
                let encode = move || Bytes::of(|bytes| encoder.relax(bytes, Step::Relax, &best));
                child.relax_with(self.table.to_cost(node.bound), encode);
            }
            pieces.push(child.as_child());
        }
        proof.replace(self.cx.bounds.cutoff(), pieces);
    }

    fn cutoff(&self) -> i64 {
        self.table.cutoff(self.cx.bounds.cutoff())
    }

    /// Tries `open` as the incumbent, at its cost in the problem.
    fn try_solution(&mut self, open: &[u32]) {
        let (problem, open) = (self.problem, as_sites(open));
        self.stepper.work += WORK_PER_PAIR * (problem.clients.len() * open.len()) as u64;
        let cost_of = |client| {
            let costs = open.iter().filter_map(|&site| problem.cost(client, site));
            costs.fold(problem.clients[client].fallback_cost, f64::min)
        };
        self.cx.bounds.add_incumbent(problem, &open, problem.total(&open, problem.clients.keys().map(cost_of)));
    }

    /// Runs a swap search from the sites that the node's last step chose. These differ between nodes, so the searches
    /// start from many different solutions. The wait between them grows while the incumbent does not improve.
    fn run_swap_search_if_due(&mut self, node: &Node) {
        self.nodes_to_wait = self.nodes_to_wait.saturating_sub(1);
        if self.nodes_to_wait > 0 || !self.cx.options.swap_search || self.problem.may_leave_unserved() {
            return;
        }
        let mut open = as_sites(&[&node.open[..], &self.stepper.chosen].concat());
        open.sort_unstable();
        open.dedup();
        let local_search = self.local_search.get_or_insert_with(|| LocalSearch::new(self.problem));
        let has_improved = local_search.improve(&mut self.cx, &open);
        self.failures = if has_improved { 0 } else { self.failures + 1 };
        self.nodes_to_wait = LEAST_WAIT + self.failures / FAILURES_PER_NODE;
    }
}

fn as_sites(sites: &[u32]) -> Vec<Site> {
    sites.iter().map(|&site| Site::new(site as usize)).collect()
}
