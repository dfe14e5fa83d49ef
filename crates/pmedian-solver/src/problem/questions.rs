//! Builds the problem that each question of an instance reduces to.
//!
//! - `median` is the problem itself. An unserved cost becomes each client's fallback cost.
//! - Under `coverage`, a pair within the radius costs nothing, any other is forbidden, and a client's weight becomes its
//!   fallback cost.
//! - Under `center` and `count`, a search asks whether some number of sites can serve every client within a radius.

use std::sync::Arc;

use pmedian_instance::internal::{CostRange, SiteCount};
use pmedian_instance::{ClientId, Instance, Objective, SiteId};

use super::site_index::SiteIndex;
use super::{Demand, Fixing, Per, Problem};
use crate::proof::Proof;

impl<'a> Problem<'a> {
    #[cfg(test)]
    pub(crate) fn new(instance: &'a Instance, p: usize) -> Self {
        Self::of(instance, SiteCount::Exactly(p))
    }

    /// The problem of the instance's question. `count` includes the sites that are open already.
    ///
    /// Under `median` and `coverage`, those sites are fixed open here. Under `center` and `count`, they are fixed by
    /// [`Problem::within`], and each cost is the plain distance.
    pub(crate) fn of(instance: &'a Instance, count: SiteCount) -> Self {
        let question = instance.question();
        let mut problem = match question.objective {
            Objective::Median => Self::weighted(instance, |client| instance.weight(client)).with_question_costs(),
            Objective::Coverage => Self::weighted(instance, |_| 0.0).with_coverage_costs(),
            _ => Self::weighted(instance, |_| 1.0),
        };
        // Where sites cost nothing to open, one more never raises the objective, so the limit is the best count.
        if matches!(count, SiteCount::Exactly(_)) || (question.opening_costs.is_none() && question.max_sites.is_some())
        {
            problem.cardinality = Some(count.most());
        } else if count.most() < instance.site_count() {
            problem.max_sites = count.most();
        }
        match question.objective {
            Objective::Median | Objective::Coverage => {
                problem.without_idle_clients().with_open_sites_fixed().with_least_opening_cost_in_offset()
            }
            Objective::Count => Self { objective_step: Some(1.0), ..problem },
            _ => problem,
        }
    }

    /// This problem of `center` or `count`, with the pairs beyond `radius` forbidden, and with the sites that are open
    /// already fixed. The other sites keep their order.
    pub(crate) fn within(&self, radius: f64) -> Self {
        let max_distance = self.max_distance.min(radius);
        Self { max_distance, has_forbidden_pairs: true, proof: None, ..self.clone() }.with_open_sites_fixed()
    }

    /// This problem, which has no cardinality, confined to the solutions of `count` sites that cost at most
    /// `primal_bound`. A pair is forbidden if, with the cost of opening so many sites, it alone exceeds that bound.
    /// `proof` is the node of those solutions.
    pub(crate) fn with_count(&self, count: usize, primal_bound: f64, proof: Option<Proof>) -> Self {
        let mut part = Self { cardinality: Some(count), proof, ..self.clone() }.with_least_opening_cost_in_offset();
        part.proof.iter().for_each(|proof| proof.evaluate(part.least_constant()));
        let most = (primal_bound - part.offset).next_up().max(0.0);
        if most < part.cost_bound {
            part.has_forbidden_pairs = true;
            part.forbid_above(most);
        }
        part
    }

    /// With a cardinality, every solution pays the least opening cost that many times. Moving that into the offset lets
    /// gaps be measured against the costs that a choice of sites can change.
    fn with_least_opening_cost_in_offset(mut self) -> Self {
        if let Some((count, least)) = self.cardinality.zip(self.opening_costs.iter().copied().reduce(f64::min)) {
            self.opening_costs.iter_mut().for_each(|cost| *cost -= least);
            self.typical_opening_cost = (self.typical_opening_cost - least).max(0.0);
            self.offset += count as f64 * least;
        }
        self
    }

    /// The p-median problem of `instance` in which `p` sites must serve every client within `radius`.
    pub(crate) fn median_within(instance: &'a Instance, p: usize, radius: f64) -> Self {
        Self { cardinality: Some(p), ..Self::weighted(instance, |client| instance.weight(client)) }.within(radius)
    }

    /// All the clients, with these weights, and all the sites. Any number of sites may open, at no cost.
    fn weighted(instance: &'a Instance, weight: impl Fn(ClientId) -> f64) -> Self {
        let (n, m) = (instance.client_count(), instance.site_count());
        let costs = instance.costs();
        let (clients, sites) = costs.orders().unwrap_or_else(|| (ClientId::all(n).collect(), SiteId::all(m).collect()));
        let ranges = ClientId::all(n).map(|client| costs.range(client, weight(client)));
        let CostRange { greatest: cost_bound, are_integers, may_forbid } =
            ranges.fold(CostRange::EMPTY, CostRange::join);
        let demand = |id| Demand { id, weight: weight(id), fallback_cost: f64::INFINITY, max_cost: cost_bound };
        let sites = Per::from(sites);
        Self {
            instance,
            clients: clients.into_iter().map(demand).collect(),
            opening_costs: sites.filled(0.0),
            index: SiteIndex::new(instance, &sites),
            sites,
            cardinality: None,
            max_sites: usize::MAX,
            expected_open: None,
            typical_opening_cost: 0.0,
            offset: 0.0,
            opened: Arc::default(),
            cost_bound,
            objective_step: are_integers.then_some(1.0),
            cost_divisor: 1.0,
            objective_scale: 1.0,
            max_distance: instance.max_distance().unwrap_or(f64::MAX),
            has_forbidden_pairs: may_forbid || instance.max_distance().is_some(),
            group_ends: Arc::default(),
            interrupt: None,
            proof: None,
        }
    }

    /// Adds the question's opening costs and unserved cost, if it has any.
    fn with_question_costs(mut self) -> Self {
        let (instance, question) = (self.instance, self.instance.question());
        if let Some(cost) = question.unserved_cost {
            self.clients.iter_mut().for_each(|demand| demand.fallback_cost = demand.weight * cost);
        }
        if question.opening_costs.is_some() {
            self.opening_costs = self.sites.map(|&id| instance.opening_cost(id));
            let mut costs = self.opening_costs.to_vec();
            self.typical_opening_cost = *costs.select_nth_unstable_by(self.sites.len() / 2, f64::total_cmp).1;
        }
        self.with_step_checked()
    }

    /// Forbids the pairs beyond the question's radius, and charges an uncovered client its weight.
    fn with_coverage_costs(mut self) -> Self {
        let instance = self.instance;
        self.clients.iter_mut().for_each(|demand| demand.fallback_cost = instance.weight(demand.id));
        self.cost_bound = self.clients.iter().map(|demand| demand.fallback_cost).fold(0.0, f64::max);
        self.max_distance = instance.question().radius.unwrap_or(f64::MAX);
        Self { objective_step: Some(1.0), has_forbidden_pairs: true, ..self }.with_step_checked()
    }

    /// Drops the objective step unless all opening costs and fallback costs are integers.
    fn with_step_checked(self) -> Self {
        let costs = self.clients.iter().map(|demand| demand.fallback_cost).chain(self.opening_costs.iter().copied());
        let are_integers = costs.filter(|cost| cost.is_finite()).all(|cost| cost.fract() == 0.0);
        Self { objective_step: self.objective_step.filter(|_| are_integers), ..self }
    }

    /// Drops the clients that cost nothing in any solution. One of weight 0 stays if it must be served and could be left
    /// unserved: by forbidden pairs, or because nothing else requires a site to open.
    fn without_idle_clients(self) -> Self {
        let all_allowed = !self.has_forbidden_pairs;
        let some_site_opens = self.cardinality.is_some() || self.clients.iter().any(|demand| demand.weight > 0.0);
        let is_idle =
            |demand: &Demand| demand.fallback_cost == 0.0 || (demand.weight == 0.0 && all_allowed && some_site_opens);
        Self { clients: self.clients.iter().copied().filter(|demand| !is_idle(demand)).collect(), ..self }
    }

    fn with_open_sites_fixed(self) -> Self {
        let open = self.instance.already_open();
        if open.is_empty() {
            return self;
        }
        let fixing = |id: &SiteId| if open.binary_search(id).is_ok() { Fixing::Open } else { Fixing::Free };
        self.restrict(&self.sites.map(fixing)).problem
    }
}
