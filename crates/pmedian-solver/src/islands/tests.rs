//! Tests of the islands' bounds and solutions against enumeration.

use pmedian_instance::Instance;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::effort::Effort;
use super::island::Island;
use super::knapsack::CardinalityKnapsack;
use super::relaxation::{Component, SeparableSites};
use super::value_function::{Answer, Query};
use super::{ParentDuals, Size};
use crate::api::{Options, SolveHooks};
use crate::driver::solve_part;
use crate::lagrangian::Lagrangian;
use crate::lagrangian::StepRule;
use crate::problem::{Key, Problem, Site};
use crate::runtime::Control;
use crate::state::Context;
use crate::testing::{cases, solutions};

const SITES: usize = 14;

/// An instance whose sites form groups, in which each client has two cheap sites in its own group.
fn grouped_instance(rng: &mut ChaCha8Rng) -> Instance {
    let (size, scale) = (rng.random_range(3..=5), *[1.0, 1.0, 1000.0, 0.37].choose(rng).unwrap());
    let between_groups = *[15.0, 40.0, 40.0, f64::INFINITY].choose(rng).unwrap();
    let mut costs = Vec::new();
    for home in (0..2 * SITES).map(|client| client / 2) {
        let group = (0..SITES).filter(|site| site / size == home / size);
        let cheap = group.clone().sample(rng, 2);
        costs.extend((0..SITES).map(|site| match site {
            _ if cheap.contains(&site) => scale * f64::from(rng.random_range(0..3)),
            _ if site / size == home / size => scale * f64::from(rng.random_range(6..14)),
            _ => scale * between_groups,
        }));
    }
    Instance::from_matrix(2 * SITES, SITES, costs).unwrap()
}

#[test]
fn islands_prove_the_optimum_from_any_multipliers_and_their_bound_never_exceeds_it() {
    let (mut tried, mut proved) = (0, 0);
    for seed in 0..600 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let instance = grouped_instance(&mut rng);
        let problem = Problem::new(&instance, rng.random_range(4..10));
        let mut solutions = solutions(&problem);
        solutions.retain(|solution| solution.1.is_finite());
        solutions.sort_by(|a, b| a.1.total_cmp(&b.1));
        // Start from the second-best cost, which a bound that is slightly too high would wrongly prove optimal.
        let Some((start, cost)) = solutions.iter().find(|solution| solution.1 > solutions[0].1) else { continue };
        let optimum = solutions[0].1;

        let no_heuristics = seed % 2 == 0;
        let options =
            Options { swap_search: !no_heuristics, dives: !no_heuristics, largest_island: 1.0, ..Options::default() };
        let control = Control::new(&options, SolveHooks::default());
        let mut cx = Context::new(&control, &problem);
        cx.bounds.add_incumbent(&problem, start, *cost);
        let (mut dual, sites) = (Lagrangian::new(problem.clone(), start), problem.sites.keys().collect::<Vec<Site>>());
        (0..*[0, 1, 8].choose(&mut rng).unwrap())
            .for_each(|_| dual.iterate(&cx, &sites, 60, StepRule { size: 0.03, has_momentum: false }));
        let ended = super::solve_components(
            &mut cx,
            ParentDuals { without_cuts: &dual, with_cuts: &dual },
            Size::Any,
            solve_part,
        )
        .is_break();

        assert_eq!(ended, cx.bounds.is_proved(), "seed {seed}");
        assert!(cx.bounds.dual_bound() <= optimum * (1.0 + 1e-14), "seed {seed}");
        assert!(!ended || cx.bounds.primal_bound() <= optimum * (1.0 + 1e-7), "seed {seed}");
        (tried, proved) = (tried + 1, proved + usize::from(ended));
    }
    assert!(tried > 500 && proved > tried * 9 / 10, "{proved} of {tried} proved");
}

/// An island whose value function is `costs`. It has answers at a few random cardinality duals and, if `is_complete`,
/// at every cardinality.
fn island_with_costs(rng: &mut ChaCha8Rng, costs: &[f64], is_complete: bool) -> Island {
    let component = Component { clients: Vec::new(), sites: vec![(Site::new(0), 0.0); costs.len() - 1] };
    let mut island = Island::new(component, [&vec![false].into(); 2]);
    for (count, &cost) in costs.iter().enumerate() {
        for dearer in [1.0, 0.0, 2.0] {
            island.value_function.record(cost + dearer, (0..count).map(Site::new).collect());
        }
        let cardinality_dual = f64::from(rng.random_range(-10..30));
        let least = costs
            .iter()
            .zip(0..)
            .map(|(cost, at)| cost + cardinality_dual * f64::from(at))
            .fold(f64::INFINITY, f64::min);
        let by_count = is_complete.then_some((Query::Cardinality { count, cost_limit: f64::INFINITY }, cost));
        for (query, bound) in [(Query::Dualised(cardinality_dual), least)].into_iter().chain(by_count) {
            island.value_function.answers.push(Answer {
                proof: None,
                query,
                bound,
                found: bound + 5.0,
                effort: Effort::Swaps,
                is_proved: false,
            });
        }
    }
    island
}

/// The least total cost for each total number of sites, given each part's cost for each number of its own.
fn least_by_count(parts: &[Vec<f64>]) -> Vec<f64> {
    parts.iter().fold(vec![0.0], |before, part| {
        let least = |total: usize| {
            let splits =
                part.iter().enumerate().filter_map(|(own, cost)| Some(cost + before.get(total.checked_sub(own)?)?));
            splits.fold(f64::INFINITY, f64::min)
        };
        (0..before.len() + part.len() - 1).map(least).collect()
    })
}

#[test]
fn the_knapsack_bound_is_valid_and_is_exact_once_every_cardinality_is_known() {
    for seed in cases(400) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (is_complete, objective_step) = (seed % 2 == 0, (seed % 4 < 2).then_some(1.0));
        let mut part = |_| (0..rng.random_range(2..7)).map(|_| f64::from(rng.random_range(-20..60))).collect();
        let mut parts: Vec<Vec<f64>> = (0..1 + seed % 5).map(&mut part).collect();
        let islands: Vec<Island> = parts.iter().map(|costs| island_with_costs(rng, costs, is_complete)).collect();
        let mut sites: Vec<_> = (0..seed % 7).map(|_| (Site::new(0), f64::from(rng.random_range(-30..10)))).collect();
        sites.sort_by(|a, b| a.1.total_cmp(&b.1));
        let separable = SeparableSites { terms: 0, constant: rng.random_range(-50..50).into(), sites };
        parts.extend(separable.sites.iter().map(|site| vec![0.0, site.1]).chain([vec![separable.constant]]));

        let totals = least_by_count(&parts);
        let (count, cardinality_dual) = (rng.random_range(0..totals.len()), f64::from(rng.random_range(-10..30)));
        let dualised =
            totals.iter().enumerate().map(|(at, total)| total + cardinality_dual * (at as f64 - count as f64));
        let (least, dualised) = (totals[count], dualised.fold(f64::INFINITY, f64::min));
        let knapsack =
            CardinalityKnapsack { islands: &islands, separable: &separable, cardinality: Some(count), objective_step };
        let primal_bound = least + f64::from(rng.random_range(-3..20));
        for (enforce_cardinality, exact) in [(false, dualised), (true, least.min(primal_bound).max(dualised))] {
            let short = exact - knapsack.bound(cardinality_dual, primal_bound, enforce_cardinality);
            let allowed = if objective_step.is_some() { 0.0..=0.0 } else { 1e-11..=1e-6 };
            assert!(if is_complete { allowed.contains(&short) } else { short >= 0.0 }, "seed {seed}: {short}");
        }
        let allocation = knapsack.allocation(cardinality_dual);
        assert_eq!(
            (allocation.open.len(), allocation.cost, allocation.dualised_cost),
            (count, Some(least), dualised),
            "seed {seed}"
        );
    }
}
