//! Merges clients, and removes sites, that have the same distances as others.

use std::collections::HashMap;

use pmedian_instance::{ClientId, SiteId};

use super::divisors::has_integer_factors;
use crate::numerics::CompensatedSum;
use crate::numerics::tolerances::EXACT_SUMS;
use crate::problem::{Client, Demand, Key, Problem, Site};

/// Keeps the cheapest to open of each set of equal sites, and more only if the cardinality needs them. Returns the
/// smaller problem, with `incumbent` as its sites, and adds each other site to `removed` with the one kept for it.
///
/// Replacing each site of a solution by the one that is kept changes no client's cost, and raises no opening cost. If two
/// then coincide, the second serves nobody. Without a cardinality it can be closed, since no opening cost is negative
/// here. With one, any site that costs no more to open can take its place. So as many of the cheapest copies as the
/// cardinality are kept or, if all sites cost the same to open, just enough to reach it.
pub(super) fn remove_sites<'a>(
    problem: Problem<'a>,
    incumbent: Option<Vec<Site>>,
    removed: &mut Vec<(SiteId, SiteId)>,
) -> (Problem<'a>, Option<Vec<Site>>) {
    let (first, opening_costs) = (problem.first_equal_sites(), &problem.opening_costs);
    let mut cheapest = first.clone();
    for (site, &first) in first.entries() {
        if opening_costs[site] < opening_costs[cheapest[first]] {
            cheapest[first] = site;
        }
    }
    let (mut kept, mut copies): (Vec<Site>, Vec<Site>) = first.keys().partition(|&site| cheapest[first[site]] == site);
    if copies.is_empty() || opening_costs.iter().any(|&cost| cost < 0.0) {
        return (problem, incumbent);
    }
    let are_alike = opening_costs.windows(2).all(|two| two[0] == two[1]);
    let needed = problem.cardinality.unwrap_or(0).saturating_sub(if are_alike { kept.len() } else { 0 });
    copies.sort_by(|&a, &b| opening_costs[a].total_cmp(&opening_costs[b]));
    removed.extend(copies.iter().skip(needed).map(|&site| (problem.sites[site], problem.sites[cheapest[first[site]]])));
    kept.extend(copies.into_iter().take(needed));
    kept.sort_unstable();
    let smaller = problem.with_sites(&kept);
    let incumbent = incumbent.map(|open| {
        let is_used = problem.mark(&open.iter().map(|&site| cheapest[first[site]]).collect::<Vec<_>>());
        let (used, mut others): (Vec<Site>, Vec<Site>) =
            smaller.sites.keys().partition(|site| is_used[kept[site.index()]]);
        others.sort_by(|&a, &b| smaller.opening_costs[a].total_cmp(&smaller.opening_costs[b]));
        let count = problem.cardinality.unwrap_or(used.len());
        used.into_iter().chain(others).take(count).collect()
    });
    (smaller, incumbent)
}

/// Replaces each set of equal clients by its first, with their total weight. Returns the members of each such set, with
/// their shares of that weight.
///
/// Equal clients use the same site in any solution, so together they pay their total weight times one distance. With an
/// objective step, that product must equal the sum of their costs exactly, so weights and distances must be integers.
/// Without one, the total is lowered by its allowance for rounding, so that a bound on the result holds for the instance.
pub(super) fn merge_clients(problem: &mut Problem) -> HashMap<ClientId, Vec<(ClientId, f64)>> {
    let first = problem.first_equal_clients();
    let is_exact = problem.objective_step.is_some();
    let has_equal_clients = first.entries().any(|(client, &first)| client != first);
    let total_weight = || problem.clients.iter().map(|demand| demand.weight).sum::<f64>();
    if !has_equal_clients || (is_exact && !(has_integer_factors(problem) && total_weight() < EXACT_SUMS)) {
        return HashMap::new();
    }
    let mut order: Vec<Client> = first.keys().collect();
    order.sort_by_key(|&client| first[client]);
    let (mut clients, mut merged) = (Vec::new(), HashMap::new());
    for set in order.chunk_by(|&a, &b| first[a] == first[b]) {
        let members = || set.iter().map(|&client| &problem.clients[client]);
        let total = |part: fn(&Demand) -> f64| {
            let mut sum = CompensatedSum::default();
            members().for_each(|demand| sum.add(part(demand)));
            match members().map(part).sum::<f64>() {
                plain if plain.is_infinite() || is_exact || set.len() == 1 => plain,
                _ => sum.at_least(),
            }
        };
        let (weight, fallback_cost) = (total(|demand| demand.weight), total(|demand| demand.fallback_cost));
        let leader = problem.clients[set[0]];
        if set.len() > 1 {
            let share = |demand: &Demand| if weight > 0.0 { demand.weight / weight } else { 1.0 / set.len() as f64 };
            merged.insert(leader.id, members().map(|demand| (demand.id, share(demand))).collect());
        }
        clients.push((Demand { weight, fallback_cost, ..leader }, set.len()));
    }
    // No member costs more than the old bound. Doubling covers the rounding of the products.
    problem.cost_bound *= 2.0 * clients.iter().map(|&(_, members)| members).max().unwrap_or(1) as f64;
    problem.clients =
        clients.into_iter().map(|(demand, _)| Demand { max_cost: problem.cost_bound, ..demand }).collect();
    merged
}
