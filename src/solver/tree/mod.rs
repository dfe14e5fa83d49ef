//! Branch and bound over any relaxation of any [`Problem`](super::problem::Problem).
//!
//! A node is discarded only for a bound that passes the cutoff, or once it holds at most one
//! solution. A relaxation that fails just gives no better bound, so the tree stays exact.

mod branching;
mod candidates;
mod node;

use std::collections::BinaryHeap;
use std::rc::Rc;

use branching::{Origin, PseudoCosts};
use candidates::Direction;
pub(super) use node::{Ball, Restriction};
use node::{Decision, Node, Path, Remainder};

use super::penalties::{Penalties, count_free};
use super::problem::{Fixing, NearLists, Per, Site};
use super::progress::Snapshot;
use super::search::{Flow, Search};

/// A dive goes on while its bound is in this share of the gap.
const DIVE_SHARE: f64 = 0.5;

/// A solved relaxation.
pub(super) struct Relaxed<W> {
    pub penalties: Penalties,
    pub y: Per<Site, f64>,
    pub warm: W,
}

pub(super) trait Relaxation<'p> {
    /// What a child needs to start from where its parent ended.
    type Warm;

    /// Whether it can hold a node to the balls that [`Restriction::served`] lists.
    const TAKES_BALLS: bool = true;

    fn near(&mut self) -> &mut NearLists<'p>;

    /// Bounds a node, and offers the search any solution that turns up. Without `warm`, it goes on
    /// from the last solve.
    fn solve(
        &mut self,
        search: &mut Search,
        restriction: &Restriction,
        warm: Option<&Self::Warm>,
    ) -> Flow<Relaxed<Self::Warm>>;

    /// Whether [`Relaxation::probe`] is quick and precise enough to compare branches by.
    const PROBES: bool = true;

    /// A quick bound, for choosing a branch.
    fn probe(&mut self, _search: &mut Search, _restriction: &Restriction, _warm: &Self::Warm) -> f64 {
        f64::NEG_INFINITY
    }
}

pub(super) struct Tree<'p, R: Relaxation<'p>> {
    open: BinaryHeap<Node<R::Warm>>,
    /// The child to solve next, ahead of the best bound.
    dive: Option<Node<R::Warm>>,
    /// What holds in the whole tree.
    pub fixings: Per<Site, Fixing>,
    root: Penalties,
    pseudo_costs: PseudoCosts,
    /// The relaxation's state, if it is still that of a node's end.
    current: Option<Rc<R::Warm>>,
    y: Option<Per<Site, f64>>,
    nodes: u64,
}

impl<'p, R: Relaxation<'p>> Tree<'p, R> {
    pub fn new(fixings: Per<Site, Fixing>, root: Penalties) -> Self {
        let node = Node { bound: root.bound, depth: 0, path: Rc::default(), warm: None, origin: None };
        let pseudo_costs = PseudoCosts::default();
        Self {
            open: BinaryHeap::new(),
            dive: Some(node),
            fixings,
            root,
            pseudo_costs,
            current: None,
            y: None,
            nodes: 0,
        }
    }

    /// Searches until the search is over, or until fewer than `restart_at` sites are free.
    pub fn run(&mut self, search: &mut Search, relaxation: &mut R, restart_at: usize) -> Flow {
        let problem = relaxation.near().problem;
        loop {
            // One iteration is a batch of nodes, which grows so that long searches have few.
            for _ in 0..1 + self.nodes / 100 {
                let Some(node) = self.dive.take().or_else(|| self.open.pop()) else { break };
                self.visit(search, relaxation, node)?;
                let waiting = self.open.peek().into_iter().chain(&self.dive);
                search.raise(waiting.map(|node| node.bound).fold(f64::INFINITY, f64::min));
                if search.status().is_some() {
                    break;
                }
            }
            if search.options.reduced_cost_fixing {
                self.root.fix(&mut self.fixings, search.cutoff());
            }
            search.progress.open_nodes = (self.open.len() + usize::from(self.dive.is_some())) as u64;
            search.report(Snapshot { problem, fixings: Some(&self.fixings), y: self.y.as_ref() })?;
            if count_free(&self.fixings) < restart_at {
                return Ok(());
            }
        }
    }

    fn visit(&mut self, search: &mut Search, relaxation: &mut R, node: Node<R::Warm>) -> Flow {
        let restriction = Restriction::along(&self.fixings, &node.path).filter(|_| node.bound < search.cutoff());
        let Some(mut restriction) = restriction else { return Ok(()) };
        if settle_leaf(search, relaxation.near(), &restriction) {
            return Ok(());
        }

        let is_current = |warm: &&Rc<R::Warm>| self.current.as_ref().is_some_and(|current| Rc::ptr_eq(current, warm));
        let warm = node.warm.as_ref().filter(|warm| !is_current(warm));
        let mut relaxed = relaxation.solve(search, &restriction, warm.map(Rc::as_ref))?;
        self.current = None;
        self.nodes += 1;
        search.progress.nodes += 1;
        search.progress.depth = node.depth;
        if let Some(origin) = &node.origin {
            self.pseudo_costs.observe(origin, relaxed.penalties.bound, search.cutoff());
        }
        if relaxed.penalties.bound.max(node.bound) >= search.cutoff() {
            return Ok(());
        }

        let mut decisions = Vec::new();
        if search.options.reduced_cost_fixing {
            let implied = relaxed.penalties.implied(&restriction.fixings, search.cutoff());
            decisions.extend(implied.map(|(site, fixing)| Decision::Fix(site, fixing)));
            restriction.decide(&decisions);
            if settle_leaf(search, relaxation.near(), &restriction) {
                return Ok(());
            }
        }
        relaxed.penalties.bound = relaxed.penalties.bound.max(node.bound);
        let probes = self.pseudo_costs.probes;
        let Some((candidate, bounds)) = self.pseudo_costs.choose(search, relaxation, &restriction, &relaxed)? else {
            return Ok(());
        };

        let path = Rc::new(Path { parent: Some(node.path), decisions });
        let (warm, parent_bound) = (Rc::new(relaxed.warm), relaxed.penalties.bound);
        self.current = (probes == self.pseudo_costs.probes).then(|| warm.clone());
        self.y = Some(relaxed.y);
        let least = self.open.peek().map_or(parent_bound, |best| best.bound.min(parent_bound));
        let deepest = least + DIVE_SHARE * (search.cutoff() - least);
        for direction in [Direction::Up, Direction::Down] {
            let decisions = candidate.decisions(relaxation.near(), direction);
            let child = Node {
                bound: bounds[direction as usize],
                depth: node.depth + 1,
                path: Rc::new(Path { parent: Some(path.clone()), decisions }),
                warm: Some(warm.clone()),
                origin: Some(Origin { candidate, direction, parent_bound }),
            };
            if self.dive.is_none() && child.bound <= deepest {
                self.dive = Some(child);
            } else if child.bound < search.cutoff() {
                self.open.push(child);
            }
        }
        Ok(())
    }
}

/// Deals with a node that holds at most one solution, and says whether this is one.
fn settle_leaf(search: &mut Search, near: &mut NearLists, restriction: &Restriction) -> bool {
    match restriction.remainder(near) {
        Remainder::Many => return false,
        Remainder::One(open) => _ = search.offer(near.problem, &open, near.evaluate(&open)),
        Remainder::Nothing => {}
    }
    true
}
