//! A node: the solutions of a problem that obey some fixings, balls and a range of counts. Its methods are the rules that
//! need no multipliers.

use std::borrow::Cow;
use std::sync::Arc;

use pmedian_instance::{ClientId, SiteId};

use super::choice::{Choice, Count, State};
use super::problem::{Client, Problem};
use crate::fixed::{Scale, Units};

/// The scale at which sites are counted by [`Node::as_cover`].
const COVER_SCALE_BITS: i32 = 40;

#[derive(Clone)]
pub(super) struct Node<'a> {
    /// The problem before the balls are applied. Its sites, and the ids of its clients, are the node's.
    pub base: Arc<Problem<'a>>,
    /// One for each site.
    pub states: Vec<State>,
    pub count: Count,
    /// The positions of clients that have an open site within some distance, each with that distance.
    balls: Vec<(usize, f64)>,
}

impl<'a> Node<'a> {
    /// All the solutions of `problem` with an allowed count.
    pub fn new(problem: Problem<'a>, count: Count) -> Self {
        let states = vec![State::Free; problem.opening_costs.len()];
        Self { base: Arc::new(problem), states, count, balls: Vec::new() }
    }

    /// The node's problem. A client with an open site in a ball uses no farther site, nor a dearer fallback cost.
    pub fn problem(&self) -> Cow<'_, Problem<'a>> {
        let mut problem = Cow::Borrowed(&*self.base);
        for &(at, radius) in &self.balls {
            let client = &mut problem.to_mut().clients[at];
            if radius <= client.limit {
                client.limit = radius;
                if client.cost(self.base.scale, radius) <= client.fallback_cost {
                    client.fallback_cost = Units::INFINITE;
                }
            }
        }
        problem
    }

    /// About how much memory a copy takes.
    pub fn bytes(&self) -> usize {
        256 + self.states.len() + size_of_val(&self.balls[..])
    }

    /// The positions of the sites in this state.
    pub fn having(&self, state: State) -> impl Iterator<Item = usize> {
        (0..self.states.len()).filter(move |&site| self.states[site] == state)
    }

    /// Keeps the solutions in which the site at this position has this state.
    pub fn fix(&mut self, site: usize, state: State) {
        if ![State::Free, state].contains(&std::mem::replace(&mut self.states[site], state)) {
            self.count = Count::new(1, 0);
        }
    }

    /// The bound in which the clients pay nothing.
    pub fn least_constant(&self) -> Units {
        Choice::new(self.base.constant, self.base.opening_costs.clone(), &self.states, &self.count).bound
    }

    /// The bound in which each client pays as if every site that can still open were open. It is exact if the node has
    /// only one solution, or no client.
    pub fn evaluate(&self) -> Units {
        let (problem, is_full) = (self.problem(), self.having(State::Open).count() as isize >= *self.count.end());
        let can_open = |&site: &usize| self.states[site] == State::Open || self.states[site] == State::Free && !is_full;
        let sites = problem.sites_at((0..self.states.len()).filter(can_open));
        let mut costs = problem.costs_among(&sites);
        costs.push(self.least_constant());
        if costs.contains(&Units::INFINITE) { Units::INFINITE } else { costs.into_iter().sum() }
    }

    /// Keeps the solutions that open `site`, and returns those that close it. If the problem lacks it, both are all.
    pub fn branch_on_site(&mut self, site: SiteId) -> Self {
        let mut other = self.clone();
        if let Some(site) = self.base.sites.position(site) {
            self.fix(site, State::Open);
            other.fix(site, State::Closed);
        }
        other
    }

    /// Keeps the solutions with an open site at most `radius` from `client`, and returns the others.
    pub fn branch_on_ball(&mut self, client: ClientId, radius: f64) -> Self {
        let mut other = self.clone();
        self.base.sites.within(client, radius, |site, _| other.fix(site, State::Closed));
        self.balls.extend(self.base.client_position(client).map(|at| (at, radius)));
        other
    }

    /// Keeps the solutions that open at most `count` sites, and returns the others.
    pub fn branch_on_count(&mut self, count: isize) -> Self {
        let (fewest, most) = self.count.clone().into_inner();
        self.count = fewest..=most.min(count);
        Self { count: fewest.max(count + 1)..=most, ..self.clone() }
    }

    /// Keeps the solutions in which every client pays less than `amount`, and perhaps some others. Returns a bound on
    /// those that it removes.
    pub fn limit_costs(&mut self, amount: Units) -> Units {
        let mut problem = self.problem().into_owned();
        for client in &mut problem.clients {
            client.limit = client.reach(problem.scale, amount);
            if client.fallback_cost >= amount {
                client.fallback_cost = Units::INFINITE;
            }
        }
        (self.base, self.balls) = (Arc::new(problem), Vec::new());
        Some(self.least_constant()).filter(|&least| least < Units::INFINITE).map_or(Units::INFINITE, |it| it + amount)
    }

    /// The same solutions, and perhaps more, on a smaller problem in which every site is free.
    ///
    /// The open sites among `opened` leave the problem: they lower the fallback costs and the count, and their opening
    /// costs join the constant. Closed sites leave too, unless they are among `kept`. A client that no remaining site
    /// can serve for less than its fallback cost joins the constant.
    pub fn restricted(&self, opened: &[SiteId], kept: &[SiteId]) -> Self {
        let (old, scale) = (self.problem(), self.base.scale);
        let is_among = |ids: &[SiteId], site: usize| ids.binary_search(&old.sites.ids[site]).is_ok();
        let (open, staying): (Vec<usize>, Vec<usize>) = (0..self.states.len())
            .filter(|&site| self.states[site] != State::Closed || is_among(kept, site))
            .partition(|&site| self.states[site] == State::Open && is_among(opened, site));
        let open_sites = old.sites_at(open.iter().copied());
        let is_same = staying.len() == self.states.len();
        let sites = if is_same { old.sites.clone() } else { Arc::new(old.sites_at(staying.iter().copied())) };

        let (mut clients, mut constant) = (Vec::new(), old.constant);
        let costs = old.costs_among(&open_sites);
        let has_fallback = costs.iter().any(|&cost| cost < Units::INFINITE);
        let least_costs = if has_fallback { old.costs_among(&sites) } else { vec![Units::ZERO; costs.len()] };
        for ((client, fallback_cost), least_cost) in old.clients.iter().zip(costs).zip(least_costs) {
            match fallback_cost < Units::INFINITE && least_cost >= fallback_cost {
                true => constant += fallback_cost,
                false => clients.push(Client { fallback_cost, ..*client }),
            }
        }
        constant += open.iter().map(|&site| old.opening_costs[site]).sum();
        let opening_costs = staying.iter().map(|&site| old.opening_costs[site]).collect();
        let count = self.count.start() - open.len() as isize..=self.count.end() - open.len() as isize;
        Self::new(Problem { scale, clients, sites, opening_costs, constant }, count)
    }

    /// As [`Node::restricted`], with all open and closed sites leaving.
    pub fn without_open_sites(&self) -> Self {
        let open: Vec<_> = self.having(State::Open).map(|site| self.base.sites.ids[site]).collect();
        self.restricted(&open, &[])
    }

    /// The node in which each site costs 1, and only `clients` must be served, at no cost. It has all of this node's
    /// solutions, and none of those costs more there than the number that is returned with it.
    pub fn as_cover(&self, clients: &[ClientId]) -> (Self, Units) {
        let (old, scale) = (self.problem(), Scale::new(COVER_SCALE_BITS));
        let listed = clients.iter().filter_map(|&id| old.client_position(id)).map(|at| old.clients[at]);
        let must_be_served = listed.filter(|client| client.fallback_cost == Units::INFINITE);
        let clients = must_be_served.map(|client| Client { weights: &[], ..client }).collect();
        let (sites, opening_costs) = (old.sites.clone(), vec![scale.floor(1.0); self.states.len()]);
        let problem = Problem { scale, clients, sites, opening_costs, constant: Units::ZERO };
        let most = scale.floor(1.0) * (*self.count.end()).max(0) as usize;
        (Self { states: self.states.clone(), ..Self::new(problem, 0..=*self.count.end()) }, most)
    }
}
