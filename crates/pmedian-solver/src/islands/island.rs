//! One island, and the searches that compute its value function.
//!
//! Each search answers one [`Query`] in a subsolver. An island needs its exact cost only at the cardinalities that may
//! be part of a better solution, and a [`Request`] says which those are.

use std::convert::Infallible;

use super::effort::Effort;
use super::relaxation::Component;
use super::value_function::{Answer, Query, ValueFunction};
use crate::api::checkpoint::{Part, digest};
use crate::dynamic_program;
use crate::heuristics::{LocalSearch, largest};
use crate::lagrangian::Lagrangian;
use crate::problem::{Client, Demand, Key, Per, Problem, Restricted, Site};
use crate::proof::Proof;
use crate::runtime::StepResult;
use crate::state::Context;

/// The first queries at each effort widen the window by this share of |μ|, so that their answers are still enough after
/// μ has moved a little.
const MARGIN: f64 = 0.005;
/// The window is widened until the island has this many answers at the current effort.
const PADDED_ANSWERS: usize = 3;
/// A window is wide from this share of |μ|.
const WIDE_WINDOW: f64 = 0.02;
/// An island with more clients than this is large.
const LARGE_CLIENTS: usize = 100;
/// The states of the beam search that a query begins with.
const BEAM_WIDTH: usize = 128;
/// An island with cuts and with more clients than this gets none, since its multipliers take long to converge without them.
const MOST_BEAM_CLIENTS: usize = 400;
/// The runs of iterated local search before each search of an island, once one of its trees has ended without a proof.
const LOCAL_SEARCH_RUNS: usize = 20;

/// What every island must find: its best solution at each cardinality, wherever that solution is within `window` of the
/// island's best. Both are costed with `cardinality_dual` added to each site's opening cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub cardinality_dual: f64,
    pub window: f64,
    /// The cardinality less the sites that the islands' best solutions and the separable sites open.
    pub missing: i32,
    pub effort: Effort,
    pub solver: IslandSolver,
    /// The partial relaxation's objective step.
    pub objective_step: Option<f64>,
    /// The absolute gap that a search may leave for each of its clients, if it has no exact objective step.
    pub tolerance: f64,
}

/// Searches an island exactly, until the subsolver has a proof or reaches a limit.
pub(crate) type IslandSolver = fn(&mut Context, Lagrangian) -> StepResult<Infallible>;

/// The multipliers of the parent problem, from which an island's searches begin.
#[derive(Clone, Copy)]
pub(super) struct ParentDuals<'a> {
    /// The partial relaxation is built from these, and small islands start from them.
    pub without_cuts: &'a Lagrangian<'a>,
    /// Large islands start from these, so that they need not separate the same cuts again for every query.
    pub with_cuts: &'a Lagrangian<'a>,
}

/// A component of the partial relaxation, with what its searches have found.
pub(super) struct Island {
    pub component: Component,
    /// The sites of its solutions are positions in `component.sites`.
    pub value_function: ValueFunction,
    /// The nodes solved since the caller last added them to its own count.
    pub nodes: u64,
    /// Solutions to begin from. The first search evaluates and removes them.
    pub seeds: Vec<Vec<Site>>,
}

impl Island {
    /// An island that starts from its part of each of `solutions`, which mark open sites of the parent problem.
    pub fn new(component: Component, solutions: [&Per<Site, bool>; 2]) -> Self {
        let inside = |open: &Per<Site, bool>| {
            (0..component.sites.len()).filter(|&at| open[component.sites[at].0]).map(Site::new).collect()
        };
        Self { seeds: solutions.map(inside).into(), component, value_function: ValueFunction::default(), nodes: 0 }
    }

    /// Whether it has not been searched yet.
    pub fn is_new(&self) -> bool {
        !self.seeds.is_empty()
    }

    pub fn is_large(&self) -> bool {
        self.component.clients.len() > LARGE_CLIENTS
    }

    /// Whether `request` leaves it a query to answer.
    pub fn has_work(&self, request: &Request) -> bool {
        self.next_query(request).is_some()
    }

    /// The next query that `request` calls for, or `None` if none is left.
    ///
    /// The optimum at μ − window resolves every cardinality above that of its solution, and the optimum at μ + window
    /// resolves every one below that of its own. These two come first. The cardinalities between them are then solved
    /// one at a time, beginning nearest to that of the best solution at μ.
    fn next_query(&self, request: &Request) -> Option<Query> {
        let Request { cardinality_dual, window, effort, .. } = *request;
        let round_up = |value: f64| {
            request.objective_step.map_or(value, |objective_step| (value / objective_step).ceil() * objective_step)
        };
        let (best, least) = self.value_function.best_at(cardinality_dual);
        let tolerance = if request.objective_step.is_some() { 0.0 } else { request.tolerance };
        let unresolved: Vec<usize> = self
            .value_function
            .unresolved(self.component.sites.len(), cardinality_dual, window - tolerance, effort)
            .collect();
        let nearest = *unresolved.iter().min_by_key(|count| count.abs_diff(best))?;
        // For each unresolved cardinality, the query that moves μ by `shift` in the direction that favours it.
        let sides = |shift: f64| {
            unresolved.iter().map(move |&count| {
                Query::Dualised(if count > best {
                    cardinality_dual - round_up(shift)
                } else {
                    cardinality_dual + round_up(shift)
                })
            })
        };
        // A large island is first solved at μ itself. That answer often makes it grow, and then no other is needed.
        let is_tried = |at: Effort| self.value_function.answers.iter().any(|answer| answer.effort >= at);
        let is_hard = effort > Effort::Swaps && self.is_large() && !is_tried(effort);
        let margin = MARGIN * cardinality_dual.abs();
        let is_padded =
            self.value_function.answers.iter().filter(|answer| answer.effort == effort).count() < PADDED_ANSWERS;
        let first = is_hard.then_some(Query::Dualised(cardinality_dual));
        let with_count =
            |count: usize| Query::Cardinality { count, cost_limit: least + window - cardinality_dual * count as f64 };
        let balancing = self.balancing_count(request).filter(|count| unresolved.contains(count)).map(with_count);
        let mut queries = first
            .into_iter()
            .chain(balancing)
            .chain(sides(window + margin).filter(|_| is_padded))
            .chain(sides(window))
            .chain([with_count(nearest)]);
        queries.find(|&query| !self.value_function.has_answered(query, effort))
    }

    /// The number of sites at which this island alone would make up for the missing ones, if that is worth a search. A
    /// wide window often means only that no good solution is known at that number, and finding one narrows it.
    fn balancing_count(&self, request: &Request) -> Option<usize> {
        let is_wide = request.window > WIDE_WINDOW * request.cardinality_dual.abs();
        let count =
            self.value_function.best_at(request.cardinality_dual).0.checked_add_signed(request.missing as isize);
        count.filter(|_| is_wide && request.missing != 0 && request.effort > Effort::Swaps && self.is_large())
    }

    /// Answers the queries that `request` calls for. It returns early once the island's best cost at μ falls, or after
    /// the query at its balancing count, because the caller may then change μ and the window. A new island answers only the query at μ.
    pub fn work(&mut self, cx: &Context, duals: ParentDuals, request: &Request) {
        let parent = if self.is_large() { duals.with_cuts } else { duals.without_cuts };
        let mut dual = parent.restrict(self.restricted_from(&parent.problem));
        dual.drop_foreign_cuts();
        let proof = parent.problem.proof.as_ref();
        if self.is_new() {
            for open in std::mem::take(&mut self.seeds) {
                self.value_function.record(dual.problem.evaluate(&open), open);
            }
            return self.ask(cx, &mut dual, Query::Dualised(request.cardinality_dual), request, proof);
        }
        let least = self.value_function.best_at(request.cardinality_dual).1;
        let balancing = self.balancing_count(request);
        while let Some(query) = self.next_query(request) {
            self.ask(cx, &mut dual, query, request, proof);
            let was_balancing = matches!(query, Query::Cardinality { count, .. } if Some(count) == balancing);
            if was_balancing || self.value_function.best_at(request.cardinality_dual).1 < least || cx.control.halted() {
                break;
            }
        }
    }

    /// The island as a part of `parent`, with no offset and no cardinality. Each client's fallback cost is its radius.
    fn restricted_from<'a>(&self, parent: &Problem<'a>) -> Restricted<'a> {
        let Component { clients, sites } = &self.component;
        let demands =
            clients.iter().map(|&(client, fallback_cost)| Demand { fallback_cost, ..parent.clients[client] }).collect();
        let positions: Per<Site, Site> = sites.iter().map(|site| site.0).collect();
        Restricted {
            problem: parent.separate_part(demands, &positions, sites.iter().map(|site| site.1).collect()),
            clients: clients.iter().map(|client| client.0).collect::<Per<Client, _>>(),
            sites: positions,
        }
    }

    /// Searches the island for the answer to `query`, and records it and the best solution in the value function.
    /// If the parent problem has a `proof`, the search gets one of its own.
    fn ask(
        &mut self,
        parent: &Context,
        island: &mut Lagrangian,
        query: Query,
        request: &Request,
        proof: Option<&Proof>,
    ) {
        // Build the query's problem, and a subsolver that starts from the best known solution.
        let mut problem = island.problem.clone();
        let (cardinality_dual, cost_limit) = match query {
            Query::Dualised(cardinality_dual) => (cardinality_dual, f64::INFINITY),
            Query::Cardinality { count, cost_limit } => {
                problem.cardinality = Some(count);
                (0.0, cost_limit)
            }
        };
        problem.opening_costs.iter_mut().for_each(|own| *own += cardinality_dual);
        problem.objective_step = request
            .objective_step
            .zip(problem.objective_step)
            .map(|(finest, coarsest)| coarsen(&problem, finest, coarsest));
        let cost_limit = problem
            .objective_step
            .map_or(cost_limit, |objective_step| (cost_limit / objective_step).ceil() * objective_step);
        problem.proof = proof.map(|proof| proof.nested(problem.least_constant()));
        let mut cx = parent.subsolver(&problem, f64::INFINITY);
        cx.bounds.absolute_gap = Some(request.tolerance * problem.clients.len() as f64);
        let known = problem.cardinality.unwrap_or_else(|| self.value_function.best_at(cardinality_dual).0);
        if let Some((cost, open)) = self.value_function.solutions.get(&known) {
            cx.bounds.add_incumbent(&problem, open, cost + cardinality_dual * open.len() as f64);
        }

        // Bound the problem with the parent's multipliers. For most islands, a narrow beam search is then a proof.
        let mut dual = island.clone();
        dual.move_to(problem.clone());
        cx.bounds.update_dual_bound(dual.reduced_costs.bound);
        self.beam_search(&mut cx, &dual, request);

        // Improve the incumbent by swaps. If it is still over the cost limit, look only for solutions under the cost limit.
        self.swap(&mut cx, &problem, &island.y, request);
        self.record_incumbent(&cx, &island.problem);
        if cx.bounds.primal_bound() > cost_limit && !cx.bounds.is_proved() {
            let bound = cx.bounds.raw_dual_bound();
            cx = cx.subsolver(&problem, cost_limit);
            cx.bounds.update_dual_bound(bound);
        }

        // Search the problem exactly if the effort allows.
        if let Effort::Nodes(nodes) = request.effort
            && !cx.bounds.is_proved()
        {
            cx.node_limit = nodes;
            // The reason for stopping is not needed: the subsolver's bounds show whether it has a proof.
            let search = |cx: &mut Context| _ = (request.solver)(cx, dual);
            match self.is_large() && parent.keeps_checkpoints() {
                true => cx.search_as_part(parent, Part::IslandSearch(digest(&(&self.component, query))), search),
                false => search(&mut cx),
            }
            self.record_incumbent(&cx, &island.problem);
        }
        self.nodes += cx.reporter.nodes;
        self.value_function.answers.push(Answer {
            query,
            bound: cx.bounds.rounded_dual_bound(),
            found: cx.bounds.primal_bound(),
            // A search that a limit has cut short has not had its effort, and is repeated after a checkpoint.
            effort: if parent.control.halt().is_some() { Effort::Swaps } else { request.effort },
            is_proved: cx.bounds.is_proved(),
            proof: problem.proof.clone().map(|root| (root, cx.bounds.cutoff())),
        });
        if parent.is_saving() {
            parent.save(self.part(), || &self.value_function);
        }
    }

    /// Its place in a checkpoint. Its answers hold for any island with the same clients, radii and opening costs.
    pub fn part(&self) -> Part {
        Part::Island(digest(&self.component))
    }

    /// Runs a beam search, unless the query is proved. A large island gets one only in place of an exact search, and not at a
    /// fixed cardinality, since a wide window may ask for hundreds of those.
    fn beam_search(&self, cx: &mut Context, dual: &Lagrangian, request: &Request) {
        if cx.bounds.is_proved() {
            return;
        }
        let adapts_quickly = dual.cuts.is_empty() || dual.problem.clients.len() <= MOST_BEAM_CLIENTS;
        if !self.is_large() {
            dynamic_program::beam_search(cx, dual, BEAM_WIDTH);
        } else if request.effort == Effort::Swaps && dual.problem.cardinality.is_none() && adapts_quickly {
            dynamic_program::adapt_and_beam_search(cx, dual, BEAM_WIDTH);
        }
    }

    /// Runs the swap search from the incumbent. For the island's first query, and for a fixed cardinality, it also runs
    /// from a rounding of `y`. If a tree of this island has ended without a proof, iterated local search follows; if
    /// none has, an exact search with a free cardinality gets no swap search.
    fn swap(&self, cx: &mut Context, problem: &Problem, y: &Per<Site, f64>, request: &Request) {
        let is_count = problem.cardinality.is_some();
        let is_hard =
            self.value_function.answers.iter().any(|answer| answer.effort > Effort::Swaps && !answer.is_proved);
        if !cx.options.swap_search || cx.bounds.is_proved() || !(request.effort == Effort::Swaps || is_count || is_hard)
        {
            return;
        }
        let mut local_search = LocalSearch::new(problem);
        if let Some(incumbent) = cx.bounds.incumbent_in(problem) {
            local_search.improve(cx, &incumbent);
        }
        if self.value_function.answers.is_empty() || is_count {
            // At a fixed cardinality, the rounding takes the sites of the best solution at μ first.
            let nearest = &self.value_function.solutions[&self.value_function.best_at(request.cardinality_dual).0].1;
            let is_open = problem.mark(if is_count { nearest } else { &[] });
            let priority = y.entries().map(|(site, y)| y + f64::from(u8::from(is_open[site]))).collect();
            local_search.improve(cx, &largest(problem, &priority));
        }
        for _ in 0..if is_hard { LOCAL_SEARCH_RUNS } else { 0 } {
            local_search.explore(cx, y);
        }
    }

    /// Records the subsolver's incumbent in the value function, at its cost in `island`, whose opening costs exclude μ.
    fn record_incumbent(&mut self, cx: &Context, island: &Problem) {
        if let Some(open) = cx.bounds.incumbent_in(island) {
            self.value_function.record(island.evaluate(&open), open);
        }
    }
}

/// The largest objective step for `problem`: the largest power of two up to `coarsest` that divides every opening cost
/// and finite fallback cost. `finest` is known to divide them, and `coarsest` divides the costs of all pairs.
fn coarsen(problem: &Problem, finest: f64, coarsest: f64) -> f64 {
    let values = problem.opening_costs.iter().copied().chain(problem.clients.iter().map(|demand| demand.fallback_cost));
    let multiples = values.filter(|value| value.is_finite()).map(|value| (value / finest) as i64);
    let bits = multiples.fold(0, |bits, multiple| bits | multiple);
    (finest * f64::from(bits.trailing_zeros()).exp2()).min(coarsest)
}
