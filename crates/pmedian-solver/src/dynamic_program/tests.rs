//! Tests of the dynamic program against enumeration.

use pmedian_instance::{Instance, Metric, Point, Rounding};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::order::Pairs;
use super::pass::{Overflow, Pass, Search};
use super::table::{Direction, Table};
use super::{russian_doll_search, solve};
use crate::api::{Options, SolveHooks};
use crate::lagrangian::Multipliers;
use crate::problem::{NearLists, Problem, Site};
use crate::runtime::Control;
use crate::state::Context;
use crate::testing::{any_instance, any_problem, cases, least_cost};

/// Calls `check` with a table for random multipliers, a search under a random primal bound, and the optimum. That is the
/// optimum under the table's radii, or the primal bound if that is less.
fn for_random_tables(count: u64, check: impl Fn(&Table, &mut Context, f64, &mut ChaCha8Rng, u64)) {
    for seed in cases(count) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let instance = any_instance(rng);
        let mut problem = any_problem(&instance, rng);
        let step = (problem.cost_bound / 13.0).ceil();
        for demand in problem.clients.iter_mut() {
            demand.fallback_cost = demand.fallback_cost.min(step * f64::from(rng.random_range(2..16)));
        }
        let (radii, most) = (problem.clients.map(|demand| demand.fallback_cost), [1.0, 3.0, 12.0][seed as usize % 3]);
        let multipliers = Multipliers {
            clients: radii.map(|_| step * rng.random_range(0.0..most)),
            cardinality_dual: step * rng.random_range(-3.0..20.0),
        };
        let direction = if rng.random() { Direction::Forward } else { Direction::Backward };
        let optimum = least_cost(&problem);
        let primal_bound = optimum + step * f64::from(rng.random_range(-3..30));
        let control = Control::new(&Options::default(), SolveHooks::default());
        let mut cx = Context::new(&control, &problem).subsolver(&problem, primal_bound);
        let table =
            Table::new(&NearLists::within(&problem, &radii), &multipliers, radii, cx.bounds.cutoff(), direction)
                .unwrap();
        check(&table, &mut cx, optimum, rng, seed);
    }
}

fn assert_solved(search: &Search, cx: &mut Context, optimum: f64, seed: u64) {
    let bound = search.table.cost_at(search.proved);
    assert!(bound <= optimum + 1e-12 * optimum.abs(), "seed {seed}: {bound} is over {optimum}");
    assert!(bound >= cx.bounds.cutoff(), "seed {seed}: {bound} proves nothing of {optimum}");
}

#[test]
fn one_pass_finds_and_proves_the_optimum_whatever_the_multipliers() {
    for_random_tables(600, |table, cx, optimum, _, seed| {
        let mut search = Search::new(table, u64::MAX);
        let limit = search.limit(cx);
        let end = search.pass(cx, Pass { first: 0, limit, most_states: usize::MAX, overflow: Overflow::Stop });
        assert!(end.is_exact, "seed {seed}");
        assert_solved(&search, cx, optimum, seed);
    });
}

#[test]
fn so_does_the_russian_doll_search_alone_and_after_the_beam_searches() {
    for_random_tables(600, |table, cx, optimum, _, seed| {
        let mut search = Search::new(table, u64::MAX);
        if seed % 2 == 0 {
            russian_doll_search(&mut search, cx, usize::MAX)
        } else {
            solve(&mut search, cx)
        }
        assert_solved(&search, cx, optimum, seed);
    });
}

#[test]
fn any_passes_with_few_states_keep_the_bound_valid_and_leave_the_optimum_to_be_found() {
    for_random_tables(1500, |table, cx, optimum, rng, seed| {
        let mut search = Search::new(table, u64::MAX);
        for first in (0..table.decisions.len()).rev().filter(|_| rng.random_bool(0.6)).collect::<Vec<_>>() {
            let overflow = if rng.random() { Overflow::Drop } else { Overflow::Stop };
            let limit = (search.limit(cx) as f64 * rng.random_range(0.3..1.5)) as i64;
            search.pass(cx, Pass { first, limit, most_states: rng.random_range(1..30), overflow });
            assert!(table.cost_at(search.proved) <= optimum + 1e-12 * optimum.abs(), "seed {seed}");
        }
        let limit = search.limit(cx);
        search.pass(cx, Pass { first: 0, limit, most_states: usize::MAX, overflow: Overflow::Stop });
        assert_solved(&search, cx, optimum, seed);
    });
}

#[test]
fn a_client_with_more_costs_than_levels_gets_a_smaller_radius() {
    let instance = Instance::from_matrix(1, 400, (0..400).map(f64::from).collect()).unwrap();
    let mut problem = Problem::new(&instance, 1);
    problem.opening_costs = problem.sites.map(|id| if id.index() == 300 { 0.0 } else { 1000.0 });
    let (radii, multipliers) = (vec![500.0].into(), Multipliers { clients: vec![300.0].into(), cardinality_dual: 0.0 });
    let table =
        Table::new(&NearLists::within(&problem, &[500.0]), &multipliers, radii, 5000.0, Direction::Forward).unwrap();
    let control = Control::new(&Options::default(), SolveHooks::default());
    let mut cx = Context::new(&control, &problem).subsolver(&problem, 5000.0);
    let mut search = Search::new(&table, u64::MAX);
    solve(&mut search, &mut cx);
    assert_eq!((table.cost_at(search.proved).round(), cx.bounds.primal_bound()), (120.0, 300.0));
}

#[test]
fn the_sites_of_a_long_grid_are_ordered_along_it_with_or_without_coordinates() {
    let points: Vec<Point> = (0..200).map(|at| Point { x: f64::from(at % 40), y: f64::from(at / 40) }).collect();
    let costs = points.iter().flat_map(|a| points.iter().map(|b| (a.x - b.x).hypot(a.y - b.y))).collect();
    let placed = Instance::from_points(points, None, Metric::Euclidean(Rounding::Exact));
    for instance in [placed.unwrap(), Instance::from_matrix(200, 200, costs).unwrap()] {
        let problem = Problem::new(&instance, 40);
        let near = NearLists::within(&problem, &[1.1; 200]);
        let sites_of = problem.clients.keys().map(|client| near.known(client).iter().map(|it| it.site).collect());
        let order = Pairs::new(&problem, problem.sites.keys().collect(), sites_of.collect()).best_order();
        let mut sorted: Vec<Site> = order.clone();
        sorted.sort_unstable();
        assert!(sorted.into_iter().eq(problem.sites.keys()));
        let columns: Vec<usize> = order.iter().map(|&site| problem.sites[site].index() % 40).collect();
        assert!(columns.windows(2).all(|two| two[0].abs_diff(two[1]) <= 6), "{columns:?}");
    }
}
