//! One zone: its clients, each with its radius as a fallback cost, and every site within those radii.

use std::convert::Infallible;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::shape::Shape;
use crate::dynamic_program;
use crate::heuristics::{LocalSearch, largest};
use crate::lagrangian::{self, Lagrangian};
use crate::problem::{Fixing, Per, Site};
use crate::proof::Proof;
use crate::runtime::StepResult;
use crate::state::Context;

/// The search of a compact zone ends once this share is left of the gap that it began with.
const CLOSED_SHARE: f64 = 0.02;
/// Any search ends at this gap, as a share of the clients' multipliers.
const LEAST_GAP: f64 = 1e-7;
/// The rounds of the ascent before a search, and before a run of the heuristics alone.
const ROUNDS_BEFORE_SEARCH: usize = 3;
const ROUNDS_BEFORE_HEURISTICS: usize = 1;
/// The states that a beam search keeps.
const BEAM_WIDTH: usize = 700;
/// The solutions of the pool that a beam search combines.
const COMBINED_SOLUTIONS: usize = 60;

/// Searches a zone exactly, until the subsolver has a proof or reaches a limit.
pub(crate) type ZoneSolver = fn(&mut Context, Lagrangian) -> StepResult<Infallible>;

/// What a zone has learnt. A checkpoint holds it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Findings {
    /// The zone's part of each site's opening cost, as the subgradient steps have left it.
    pub parts: Per<Site, f64>,
    /// A mean of `parts` over the recent steps. Searches use it, since it oscillates less.
    pub mean_parts: Per<Site, f64>,
    /// The solutions found so far, each with what the clients pay in it.
    pub pool: Vec<(f64, Vec<Site>)>,
    /// No solution costs less than this with `mean_parts` as opening costs.
    pub bound: f64,
    /// The work for each open site of the last search that no limit of the solve has cut short.
    pub searched_with: f64,
    pub is_solved: bool,
}

pub(super) struct Zone<'a> {
    /// The zone's problem, with the multipliers of its last ascent.
    pub dual: Lagrangian<'a>,
    /// The position of each of its sites in the whole problem.
    pub sites: Per<Site, Site>,
    pub findings: Findings,
    /// For a certificate: the root of the search that gave the bound.
    pub proof: Option<Proof>,
    /// The nodes solved since the caller last took this count.
    pub nodes: u64,
    shape: Shape,
    rng: ChaCha8Rng,
}

impl<'a> Zone<'a> {
    /// A zone whose parts are the opening costs of `dual`, and whose first solution is `open`.
    pub fn new(
        dual: Lagrangian<'a>,
        shape: Shape,
        sites: Per<Site, Site>,
        open: Vec<Site>,
        rng: &mut ChaCha8Rng,
    ) -> Self {
        let parts = dual.problem.opening_costs.clone();
        let (mean_parts, bound) = (parts.clone(), f64::NEG_INFINITY);
        let findings = Findings { parts, mean_parts, pool: Vec::new(), bound, searched_with: 0.0, is_solved: false };
        let mut zone = Self { dual, sites, findings, proof: None, nodes: 0, shape, rng: ChaCha8Rng::from_rng(rng) };
        zone.add_to_pool(open);
        zone
    }

    /// The cost and the sites of each solution in the pool, under these `opening_costs`.
    fn costed_pool(&self, opening_costs: &Per<Site, f64>) -> impl Iterator<Item = (f64, &[Site])> {
        let opening = |open: &[Site]| open.iter().map(|&site| opening_costs[site]).sum::<f64>();
        self.findings.pool.iter().map(move |(paid, open)| (paid + opening(open), &open[..]))
    }

    /// The cheapest of [`Zone::costed_pool`].
    pub fn cheapest(&self, opening_costs: &Per<Site, f64>) -> (f64, &[Site]) {
        self.costed_pool(opening_costs).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, &[]))
    }

    /// The sites of the `count` cheapest solutions under these `opening_costs`.
    pub fn promising_sites(&self, opening_costs: &Per<Site, f64>, count: usize) -> impl Iterator<Item = Site> {
        let mut pool: Vec<_> = self.costed_pool(opening_costs).collect();
        pool.sort_by(|a, b| a.0.total_cmp(&b.0));
        pool.into_iter().take(count).flat_map(|(_, open)| open).copied()
    }

    fn add_to_pool(&mut self, mut open: Vec<Site>) {
        open.sort_unstable();
        if self.findings.pool.iter().all(|known| known.1 != open) {
            let paid = self.dual.problem.with_sites(&open).least_costs().iter().sum();
            self.findings.pool.push((paid, open));
        }
    }

    /// Adds to the pool what the heuristics find, with the present parts as opening costs.
    pub fn run_heuristics(&mut self, parent: &Context) {
        let mut cx = self.begin(parent, self.findings.parts.clone(), None, ROUNDS_BEFORE_HEURISTICS);
        if !cx.bounds.is_proved() {
            self.swap(&mut cx);
            let mut newest =
                self.find_another(&cx, f64::INFINITY, |cx, dual| lagrangian::run_heuristics(cx, dual, false));
            if self.shape == Shape::Strip {
                let primal_bound = 2.0 * cx.bounds.primal_bound() - cx.bounds.raw_dual_bound();
                newest.extend(
                    self.find_another(&cx, primal_bound, |cx, dual| dynamic_program::beam_search(cx, dual, BEAM_WIDTH)),
                );
            }
            self.keep_incumbent(&cx);
            self.combine(&mut cx, newest);
        }
        self.keep_incumbent(&cx);
    }

    /// Runs `heuristic` with no incumbent, adds its solution under `primal_bound` to the pool, and returns it. Even if
    /// that costs more than the incumbent, it may be cheaper in a part of the zone.
    fn find_another(&mut self, cx: &Context, primal_bound: f64, heuristic: fn(&mut Context, &Lagrangian)) -> Vec<Site> {
        let mut subsolver = cx.subsolver(&self.dual.problem, primal_bound);
        subsolver.rng = ChaCha8Rng::from_rng(&mut self.rng);
        heuristic(&mut subsolver, &self.dual);
        self.keep_incumbent(&subsolver);
        subsolver.bounds.incumbent_in(&self.dual.problem).unwrap_or_default()
    }

    /// Runs a beam search among only the `newest` sites and those of the pool's cheapest solutions.
    fn combine(&self, cx: &mut Context, newest: Vec<Site>) {
        let (problem, mut fixings) = (&self.dual.problem, self.sites.filled(Fixing::Closed));
        let sites = self.promising_sites(&problem.opening_costs, COMBINED_SOLUTIONS).chain(newest);
        sites.for_each(|site| fixings[site] = Fixing::Free);
        let part = self.dual.restrict(problem.restrict(&fixings));
        let mut subsolver = cx.part_solver(&part.problem);
        dynamic_program::beam_search(&mut subsolver, &part, BEAM_WIDTH);
        cx.bounds.merge_incumbent(subsolver.bounds);
    }

    /// Searches for about `work_per_site` for each site that the zone opens, with the mean parts as opening costs.
    /// `proof` is the whole problem's, if a certificate is being recorded.
    pub fn search(&mut self, parent: &Context, work_per_site: f64, solver: ZoneSolver, proof: Option<&Proof>) {
        let mut cx = self.begin(parent, self.findings.mean_parts.clone(), proof, ROUNDS_BEFORE_SEARCH);
        if !cx.bounds.is_proved() {
            self.swap(&mut cx);
            cx.work_limit = cx.work.get() + (work_per_site * self.dual.open_sites().max(1.0)) as u64;
            // The reason for stopping is not needed: the subsolver's bounds show whether it has a proof.
            match self.shape {
                Shape::Strip => _ = dynamic_program::search(&mut cx, &self.dual),
                Shape::Compact => {
                    // In a compact zone these raise the bound less than the same work in the ascent's tree does.
                    let options = &mut cx.options;
                    (options.subgradient_tree, options.alternate) = (false, false);
                    (options.ascent_cuts, options.dynamic_program) = (false, false);
                    _ = solver(&mut cx, self.dual.clone());
                }
            }
        }
        self.keep_incumbent(&cx);
        self.nodes += cx.reporter.nodes;
        if cx.bounds.dual_bound() > self.findings.bound {
            self.findings.bound = cx.bounds.dual_bound();
            self.proof = self.dual.problem.proof.take();
        }
        self.findings.is_solved = cx.bounds.is_proved();
        if parent.control.halt().is_none() {
            self.findings.searched_with = work_per_site;
        }
    }

    /// Gives the zone these `opening_costs`, and ascends for some `rounds`. Returns a subsolver that has the ascent's
    /// bound and the pool's cheapest solution.
    fn begin<'c>(
        &mut self,
        parent: &Context<'c>,
        opening_costs: Per<Site, f64>,
        proof: Option<&Proof>,
        rounds: usize,
    ) -> Context<'c> {
        let mut problem = self.dual.problem.clone();
        problem.opening_costs = opening_costs;
        problem.proof = proof.map(|proof| proof.nested(problem.least_constant()));
        let mut cx = parent.subsolver(&problem, f64::INFINITY);
        cx.rng = ChaCha8Rng::from_rng(&mut self.rng);
        let (cost, open) = self.cheapest(&problem.opening_costs);
        cx.bounds.add_incumbent(&problem, open, cost);
        self.dual.move_to(problem);
        let before = self.dual.reduced_costs.bound;
        lagrangian::ascend_further(&cx, &mut self.dual, rounds);
        let bound = self.dual.reduced_costs.bound.max(before);
        let least_gap = LEAST_GAP * self.dual.multipliers.clients.iter().sum::<f64>();
        cx.bounds.absolute_gap =
            Some(if self.shape == Shape::Strip { least_gap } else { (CLOSED_SHARE * (cost - bound)).max(least_gap) });
        cx.bounds.update_dual_bound(bound);
        cx
    }

    /// Runs swap searches from the incumbent and from a rounding of y, and then iterated local search.
    fn swap(&self, cx: &mut Context) {
        let Lagrangian { problem, y, .. } = &self.dual;
        if cx.options.swap_search {
            let mut local_search = LocalSearch::new(problem);
            for open in [cx.bounds.incumbent_in(problem).unwrap_or_default(), largest(problem, y)] {
                local_search.improve(cx, &open);
            }
            local_search.explore(cx, y);
        }
    }

    fn keep_incumbent(&mut self, cx: &Context) {
        cx.bounds.incumbent_in(&self.dual.problem).into_iter().for_each(|open| self.add_to_pool(open));
    }
}
