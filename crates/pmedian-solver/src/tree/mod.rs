//! Branch and bound over any [`Relaxation`] of any [`Problem`](super::problem::Problem).
//!
//! Workers take the node with the least bound from one shared queue, and plunge from it. One worker, the leader,
//! reports progress and decides when to return for a restart.
//!
//! A node is discarded only if its bound reaches the cutoff, or if it holds at most one solution, which is then
//! evaluated. A relaxation that fails leaves a node with its parent's bound, so the search stays exact.

mod branching;
mod candidates;
mod checkpoint;
mod domain;
mod evidence;
mod node;
mod queue;
mod relaxation;
#[cfg(test)]
mod tests;
mod worker;

use std::ops::ControlFlow::Continue;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use branching::PseudoCosts;
pub(super) use domain::{Ball, NodeDomain};
use evidence::RootFixings;
use node::Node;
use queue::NodeQueue;
pub(super) use relaxation::{Divisible, Relaxation, Relaxed};
use worker::Worker;

use crate::api::checkpoint::Part;
use crate::problem::{Fixing, Per, Problem, ReducedCosts, Site, count_free};
use crate::proof::Proof;
use crate::runtime::{StepResult, parallel};
use crate::state::{Context, Snapshot};

/// The other threads start once this many nodes are open. Many trees end sooner, and need no copies of the relaxation.
const SHARE_FROM: u64 = 2;
/// A batch of nodes between two reports grows by one each time that this many have been solved.
const BATCH_DIVISOR: u64 = 100;

/// The state of one branch and bound. `W` is the relaxation's warm start.
pub(super) struct Tree<W> {
    /// The fixings that hold at every node. They are updated when a run returns `Continue`.
    pub fixings: Per<Site, Fixing>,
    /// The root's bound and reduced costs, which fix more sites each time that the cutoff falls.
    root: ReducedCosts,
    queue: NodeQueue<W>,
    pseudo_costs: PseudoCosts,
    root_fixings: Option<RootFixings>,
}

/// The conditions on which the leader returns although the search has not ended.
#[derive(Clone, Copy)]
struct ReturnLimits {
    /// It returns once fewer sites than this are free.
    free_sites: usize,
    /// It returns once this many nodes are open.
    open_nodes: u64,
}

impl<W> Tree<W> {
    /// A tree whose only node is the root, with these fixings and reduced costs.
    pub fn new(fixings: Per<Site, Fixing>, root: ReducedCosts) -> Self {
        Self {
            fixings,
            queue: Self::first_queue(&root, None),
            root,
            pseudo_costs: PseudoCosts::default(),
            root_fixings: None,
        }
    }

    fn first_queue(root: &ReducedCosts, proof: Option<Proof>) -> NodeQueue<W> {
        // This turns a NaN into −∞. A NaN is never under the cutoff, so the root would be discarded.
        let bound = root.bound.max(f64::NEG_INFINITY);
        NodeQueue::new(
            vec![Node { bound, depth: 0, path: Arc::default(), warm: None, origin: None, proof }],
            parallel::size(),
        )
    }

    /// Makes a new tree record its search at `node`, which is that of `problem` with the tree's fixings.
    pub fn record_to(&mut self, problem: &Problem, node: Option<&Proof>) {
        if let Some(root_fixings) = node.map(|node| RootFixings::new(node, problem.sites.clone())) {
            self.queue = Self::first_queue(&self.root, Some(root_fixings.after.clone()));
            self.root_fixings = Some(root_fixings);
        }
    }

    /// Searches on one thread. Returns `Break` if the search is proved or reaches a limit. Returns `Continue`, so that
    /// the caller can restart, once fewer than `restart_at` sites are free or the relaxation is stale.
    pub fn run<'p, R>(&mut self, cx: &mut Context, relaxation: &mut R, restart_at: usize) -> StepResult
    where
        R: Relaxation<'p, Warm = W>,
    {
        let mut worker = Worker::new(0, self.fixings.clone());
        self.lead(&mut worker, cx, relaxation, ReturnLimits { free_sites: restart_at, open_nodes: u64::MAX })?;
        self.fixings = worker.fixings;
        Continue(())
    }

    /// Does what [`Tree::run`] does, on every thread. Each further thread has its own copy of the relaxation. It begins
    /// with the open nodes of a checkpoint if there are any, and saves its own if a limit ends it.
    pub fn run_shared<'p, R>(&mut self, cx: &mut Context, relaxation: &mut R, restart_at: usize) -> StepResult
    where
        R: Divisible<'p, Warm = W>,
        W: Send + Sync,
    {
        self.restore::<R>(cx, relaxation.near());
        let problem = relaxation.near().problem;
        // The queue is whole even after the interrupt has unwound a node, since a worker's node stays in it as held.
        let result = catch_unwind(AssertUnwindSafe(|| self.search_shared(cx, relaxation, restart_at)));
        match result {
            Ok(Continue(())) => cx.forget(Part::OpenNodes),
            _ if !cx.bounds.is_proved() => self.save::<R>(cx, problem),
            _ => {}
        }
        result.unwrap_or_else(|payload| resume_unwind(payload))
    }

    fn search_shared<'p, R>(&mut self, cx: &mut Context, relaxation: &mut R, restart_at: usize) -> StepResult
    where
        R: Divisible<'p, Warm = W>,
        W: Send + Sync,
    {
        let mut leader = Worker::new(0, self.fixings.clone());
        let until_restart = ReturnLimits { free_sites: restart_at, open_nodes: u64::MAX };
        let open_nodes = if parallel::size() > 1 { SHARE_FROM } else { u64::MAX };
        self.lead(&mut leader, cx, relaxation, ReturnLimits { open_nodes, ..until_restart })?;
        if count_free(&leader.fixings) >= restart_at {
            let follower = |id: usize| (Worker::new(id, leader.fixings.clone()), cx.fork(), relaxation.fork());
            let mut followers: Vec<_> = (1..parallel::size()).map(follower).collect();
            let nodes_before = cx.reporter.nodes - self.queue.sync(cx);
            let followers = followers.iter_mut().map(|(worker, cx, relaxation)| (worker, cx, relaxation, false));
            parallel::run(followers.chain([(&mut leader, &mut *cx, &mut *relaxation, true)]), |member| {
                let (worker, cx, relaxation, leads) = member;
                let _closing = self.queue.closing();
                // The result is not needed: `cx.report` below finds out again whether the search has ended.
                let _ = match leads {
                    true => self.lead(worker, cx, relaxation, until_restart),
                    false => self.follow(worker, cx, relaxation),
                };
                self.queue.sync(cx);
            });
            cx.reporter.nodes = nodes_before + self.queue.sync(cx);
            self.queue.weigh(cx);
            let problem = relaxation.near().problem;
            cx.report(Snapshot { problem, fixings: Some(&leader.fixings), y: leader.y.as_ref() })?;
        }
        self.fixings = leader.fixings;
        Continue(())
    }

    /// The leader's loop. It solves nodes, and reports the progress of all workers.
    fn lead<'p, R>(
        &self,
        worker: &mut Worker<W>,
        cx: &mut Context,
        relaxation: &mut R,
        limits: ReturnLimits,
    ) -> StepResult
    where
        R: Relaxation<'p, Warm = W>,
    {
        let problem = relaxation.near().problem;
        let nodes_before = cx.reporter.nodes - self.queue.sync(cx);
        while !self.queue.is_closed() && cx.reporter.open_nodes < limits.open_nodes {
            // One reported iteration is a batch of nodes. Batches grow, so that a long search sends few events.
            for _ in 0..1 + (cx.reporter.nodes - nodes_before) / BATCH_DIVISOR {
                worker.step(self, cx, relaxation)?;
                cx.reporter.nodes = nodes_before + self.queue.sync(cx);
                if cx.is_checkpoint_due() {
                    self.save::<R>(cx, problem);
                }
                if cx.stop_reason().is_some() {
                    break;
                }
            }
            self.fix(worker, cx);
            self.queue.weigh(cx);
            cx.report(Snapshot { problem, fixings: Some(&worker.fixings), y: worker.y.as_ref() })?;
            if count_free(&worker.fixings) < limits.free_sites || relaxation.is_stale(&cx.bounds) {
                break;
            }
        }
        Continue(())
    }

    /// The loop of every other worker. It solves nodes until the queue is closed or the search ends.
    fn follow<'p, R>(&self, worker: &mut Worker<W>, cx: &mut Context, relaxation: &mut R) -> StepResult
    where
        R: Relaxation<'p, Warm = W>,
    {
        while !self.queue.is_closed() {
            worker.step(self, cx, relaxation)?;
            self.queue.sync(cx);
            self.fix(worker, cx);
            cx.check()?;
        }
        Continue(())
    }

    /// Applies reduced-cost fixing to the worker's global fixings, with the root's reduced costs and the current
    /// cutoff.
    fn fix(&self, worker: &mut Worker<W>, cx: &Context) {
        if cx.options.reduced_cost_fixing {
            self.root_fixings.iter().for_each(|it| it.update(&self.root, &self.fixings, cx.bounds.cutoff()));
            self.root.fix(&mut worker.fixings, cx.bounds.cutoff());
        }
    }
}
