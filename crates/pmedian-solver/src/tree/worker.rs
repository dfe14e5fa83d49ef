//! One thread of a tree: it takes a node, solves its relaxation, fixes sites, and branches.

use std::ops::ControlFlow::Continue;
use std::sync::Arc;

use super::branching::Choice;
use super::candidates::Direction;
use super::domain::{Decision, NodeDomain, Path, Remainder};
use super::evidence::record_branch;
use super::node::{Node, Origin};
use super::queue::Branches;
use super::{Relaxation, Tree};
use crate::problem::{Fixing, NearLists, Per, Site};
use crate::proof::Proof;
use crate::runtime::StepResult;
use crate::state::{Context, ObjectiveBounds};

/// A plunge goes on while a child's bound is within this share of the way from the least open bound to the cutoff.
const PLUNGE_SHARE: f64 = 0.5;

pub(super) struct Worker<W> {
    id: usize,
    /// This worker's copy of the fixings that hold at every node.
    pub fixings: Per<Site, Fixing>,
    /// The `y` of the last node that it branched on, for progress reports.
    pub y: Option<Per<Site, f64>>,
    /// The child that it solves next, in place of a node from the queue.
    plunge: Option<Node<W>>,
    /// The warm start that equals the relaxation's present state, if any. A child with this one need not load it.
    current: Option<Arc<W>>,
}

impl<W> Worker<W> {
    pub fn new(id: usize, fixings: Per<Site, Fixing>) -> Self {
        Self { id, fixings, y: None, plunge: None, current: None }
    }

    /// Processes the plunge's next node or else the queue's, if there is one.
    pub fn step<'p, R: Relaxation<'p, Warm = W>>(
        &mut self,
        tree: &Tree<W>,
        cx: &mut Context,
        relaxation: &mut R,
    ) -> StepResult {
        if let Some(node) = self.plunge.take().or_else(|| tree.queue.take(self.id)) {
            let branches = self.visit(tree, cx, relaxation, node)?;
            self.plunge = tree.queue.branch(self.id, &mut cx.bounds, branches);
        }
        Continue(())
    }

    /// Processes `node`, and returns its children. There are none if it is pruned or is a leaf.
    fn visit<'p, R: Relaxation<'p, Warm = W>>(
        &mut self,
        tree: &Tree<W>,
        cx: &mut Context,
        relaxation: &mut R,
        node: Node<W>,
    ) -> StepResult<Branches<W>> {
        let Some(mut domain) = NodeDomain::along(&self.fixings, &node.path) else {
            node.proof.iter().for_each(Proof::conclude);
            return Continue(Branches::none(false));
        };
        if node.bound >= cx.bounds.cutoff() {
            return Continue(Branches::none(false));
        }
        domain.proof = node.proof;
        // Another worker may have made these balls, so extend this worker's near lists to cover them.
        domain.served.iter().for_each(|ball| _ = relaxation.near().get(ball.client, ball.size));
        if solve_leaf(&mut cx.bounds, relaxation.near(), &domain) {
            return Continue(Branches::none(false));
        }

        let is_current = |warm: &&Arc<W>| self.current.as_ref().is_some_and(|current| Arc::ptr_eq(current, warm));
        let warm = node.warm.as_ref().filter(|warm| !is_current(warm));
        let mut relaxed = relaxation.solve(cx, &domain, warm.map(Arc::as_ref))?;
        domain.proof.iter().for_each(Proof::spool_relaxation);
        self.current = None;
        cx.reporter.depth = node.depth;
        if let Some(origin) = &node.origin {
            tree.pseudo_costs.observe(origin, relaxed.reduced_costs.bound, cx.bounds.cutoff());
        }
        if relaxed.reduced_costs.bound.max(node.bound) >= cx.bounds.cutoff() {
            return Continue(Branches::none(true));
        }

        let mut decisions = Vec::new();
        if cx.options.reduced_cost_fixing {
            let (reduced_costs, cutoff) = (&relaxed.reduced_costs, cx.bounds.cutoff());
            let implied = || reduced_costs.implied(&domain.fixings, cutoff);
            decisions.extend(implied().map(|(site, fixing)| Decision::Fix(site, fixing)));
            domain.proof =
                reduced_costs.record_fixings(domain.proof.as_ref(), relaxation.near().problem, implied(), cutoff);
            domain.decide(&decisions);
            if solve_leaf(&mut cx.bounds, relaxation.near(), &domain) {
                return Continue(Branches::none(true));
            }
        }
        relaxed.reduced_costs.bound = relaxed.reduced_costs.bound.max(node.bound);
        let Some(Choice { candidate, bounds, strong_branched, proofs }) =
            tree.pseudo_costs.choose(cx, relaxation, &domain, &relaxed)?
        else {
            return Continue(Branches::none(true));
        };

        if let Some((node, children)) = domain.proof.as_ref().zip(proofs.as_ref()) {
            record_branch(node, relaxation.near(), &candidate, children);
            children.iter().for_each(Proof::spool_relaxation);
        }
        let path = Arc::new(Path { parent: Some(node.path), decisions });
        let (warm, parent_bound) = (Arc::new(relaxed.warm), relaxed.reduced_costs.bound);
        self.current = (!strong_branched).then(|| warm.clone());
        self.y = Some(relaxed.y);
        let least = tree.queue.least_open_bound().map_or(parent_bound, |open| open.min(parent_bound));
        let plunge_limit = least + PLUNGE_SHARE * (cx.bounds.cutoff() - least);
        let mut branches = Branches::none(true);
        for direction in [Direction::Up, Direction::Down] {
            let decisions = candidate.decisions(relaxation.near(), direction);
            let child = Node {
                bound: bounds[direction as usize],
                depth: node.depth + 1,
                path: Arc::new(Path { parent: Some(path.clone()), decisions }),
                warm: Some(warm.clone()),
                origin: Some(Origin { candidate, direction, parent_bound }),
                proof: proofs.as_ref().map(|proofs| proofs[direction as usize].clone()),
            };
            if branches.plunge.is_none() && child.bound <= plunge_limit {
                branches.plunge = Some(child);
            } else if child.bound < cx.bounds.cutoff() {
                branches.others.push(child);
            }
        }
        Continue(branches)
    }
}

/// Returns whether the fixings leave at most one solution, or the domain has a closed ball. If they leave one solution,
/// it is tried as the incumbent.
fn solve_leaf(bounds: &mut ObjectiveBounds, near: &mut NearLists, domain: &NodeDomain) -> bool {
    match domain.remainder(near) {
        Remainder::Many => return false,
        Remainder::One(open) => _ = bounds.add_incumbent(near.problem, &open, near.problem.evaluate(&open)),
        Remainder::Nothing => {}
    }
    domain.proof.iter().for_each(Proof::conclude);
    true
}
