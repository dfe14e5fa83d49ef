//! Records for the certificate how a search by [`counts`](super::counts) has bounded each number of open sites.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::problem::Problem;
use crate::proof::{Duals, Proof, Split};

pub(super) struct CountEvidence {
    node: Proof,
    /// For each count, the best bound that one set of multipliers gives it, and those multipliers.
    best: Vec<(f64, Arc<Duals>)>,
    /// The node of each count that has a search of its own.
    parts: BTreeMap<usize, Proof>,
}

impl CountEvidence {
    /// `multipliers` give these `bounds`, one for each count. It is `None` if no proof of `problem` is being recorded.
    pub fn of(problem: &Problem, multipliers: &[f64], bounds: &[f64]) -> Option<Self> {
        let (node, duals) = (problem.proof.as_ref()?.alternative(), Arc::new(problem.duals(multipliers, Vec::new())));
        let best = bounds.iter().map(|&bound| (bound, duals.clone())).collect();
        let evidence = Self { node, best, parts: BTreeMap::new() };
        evidence.record();
        Some(evidence)
    }

    /// Records that further `multipliers` give these `bounds`.
    pub fn raise(&mut self, problem: &Problem, multipliers: &[f64], bounds: &[f64]) {
        let duals = Arc::new(problem.duals(multipliers, Vec::new()));
        for (best, &bound) in self.best.iter_mut().zip(bounds).filter(|(best, bound)| **bound > best.0) {
            *best = (bound, duals.clone());
        }
        self.record();
    }

    /// The node of the solutions that open `count` sites.
    pub fn part(&mut self, count: usize) -> Proof {
        let part = self.parts.entry(count).or_insert_with(|| self.node.child()).clone();
        self.record();
        part
    }

    /// Branches into ranges of counts that share their best multipliers, with each part in a range by itself.
    fn record(&self) {
        let counts: Vec<usize> = (0..self.best.len()).collect();
        let is_same_range = |a: &usize, b: &usize| {
            Arc::ptr_eq(&self.best[*a].1, &self.best[*b].1)
                && !self.parts.contains_key(a)
                && !self.parts.contains_key(b)
        };
        let mut higher: Option<Proof> = None;
        for range in counts.chunk_by(is_same_range).rev() {
            let leaf = self.parts.get(&range[0]).cloned().unwrap_or_else(|| self.node.child());
            let bound = range.iter().map(|&count| self.best[count].0).fold(f64::INFINITY, f64::min);
            leaf.relax(bound, &self.best[range[0]].1);
            higher = Some(higher.map_or(leaf.clone(), |higher| {
                let both = self.node.child();
                both.branch(Split::Count(range[range.len() - 1]), [&leaf, &higher]);
                both
            }));
        }
        higher.inspect(|all| self.node.replace(f64::INFINITY, vec![all.as_child()]));
    }
}
