//! Tests of complete solves against enumeration, most with an LP solver that is made to fail or to return wrong
//! answers.

use pmedian_instance::{Instance, Metric, Point, Question, Rounding, SiteId};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::fast_path::{Entry, fast_path};
use crate::api::options::{Method, RoundingRule, Start};
use crate::api::{Event, Options, Outcome, Preset, SolveHooks, Status};
use crate::benders;
use crate::heuristics::{CoverageAnnealing, LocalSearch};
use crate::lagrangian::{Lagrangian, give_turn};
use crate::lp::Faults;
use crate::problem::Problem;
use crate::runtime::{Control, parallel};
use crate::state::Context;
use crate::testing::{any_instance, cases, instance, least_cost, mixed_options, solutions};

/// Solves a random instance with `share` of the LP solver's answers corrupted, and checks every reported dual bound,
/// the status and the objective.
fn check(method: Method, seed: u64, share: f64) -> Outcome {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (instance, p) = (any_instance(rng), rng.random_range(2..5));
    let optimum = least_cost(&Problem::new(&instance, p));
    // The heuristics are mostly off: if the first incumbent were optimal, an invalid bound would go unnoticed.
    let start = if seed.is_multiple_of(16) { Start::F3 } else { Start::Random };
    let options =
        Options { method, start, rounding: RoundingRule::Off, swap_search: false, dives: false, ..mixed_options(rng) };
    let (sender, events) = crossbeam_channel::unbounded();
    let control = Control::new(&options, SolveHooks { events: Some(sender), ..SolveHooks::default() });
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(*[1, 1, 1, 2].choose(rng).unwrap())
        .stack_size(parallel::STACK_BYTES)
        .start_handler(move |_| Faults::arm(seed, share));
    let outcome = pool
        .build()
        .unwrap()
        .install(|| super::run::search(&instance, pmedian_instance::internal::SiteCount::Exactly(p), &control, None));

    let case = format!("seed {seed}, {method}, optimum {optimum}: {outcome:?}");
    for event in events.try_iter() {
        assert!(!matches!(event, Event::Iteration(it) if it.lower_bound > optimum * (1.0 + 1e-14)), "{case}");
    }
    assert_eq!(outcome.status, if optimum.is_finite() { Status::Optimal } else { Status::Infeasible }, "{case}");
    assert!(outcome.objective.is_none_or(|objective| objective <= optimum * (1.0 + 1e-7)), "{case}");
    outcome
}

/// Checks `method` with and without faults. The faults must cost extra nodes, which shows that they took effect.
fn assert_withstands_faults(method: Method, seeds: u64) {
    let nodes = |share: fn(u64) -> f64| cases(seeds).map(|seed| check(method, seed, share(seed)).nodes).sum::<u64>();
    let (sound, faulty) = (nodes(|_| 0.0), nodes(|seed| [0.1, 0.5, 1.0][seed as usize % 3]));
    assert!(faulty > sound, "the faults cost {method} nothing: {faulty} nodes against {sound}");
}

#[test]
fn benders_proves_the_optimum_whatever_the_lp_solver_says() {
    assert_withstands_faults(Method::Benders, 120);
}

#[test]
fn zebra_and_avella_prove_the_optimum_whatever_the_lp_solver_says() {
    [Method::Zebra, Method::Avella].into_iter().for_each(|method| assert_withstands_faults(method, 30));
}

#[test]
fn compact_formulations_prove_the_optimum_when_the_mip_solver_fails() {
    [Method::F1, Method::F2, Method::F3, Method::F4].into_iter().for_each(|method| assert_withstands_faults(method, 6));
}

#[test]
fn opening_costs_can_take_the_place_of_the_cardinality() {
    for seed in 0..200 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let instance = instance(&mut rng);
        let mut problem = Problem::new(&instance, 3);
        problem.cardinality = problem.cardinality.filter(|_| seed % 4 == 0);
        problem.opening_costs = problem.sites.map(|_| f64::from(rng.random_range(-2..40)));
        let optimum = least_cost(&problem);
        for preset in [Preset::Fast, Preset::Paper] {
            let control = Control::new(&Options::preset(preset), SolveHooks::default());
            let mut cx = Context::new(&control, &problem);
            super::start::try_first_solutions(&mut cx, &mut problem);
            assert!(fast_path(&mut cx, Entry::Root(problem.clone())).is_break() && cx.bounds.is_proved());
            assert_eq!((cx.bounds.dual_bound(), cx.bounds.primal_bound()), (optimum, optimum), "seed {seed}, {preset}");
        }
    }
}

#[test]
fn a_turn_of_the_lp_gives_valid_bounds_however_soon_it_is_cut_short() {
    let mut cut_short = 0;
    for seed in cases(300) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let instance = any_instance(rng);
        let problem = Problem::new(&instance, rng.random_range(2..5));
        let mut feasible = solutions(&problem);
        feasible.retain(|solution| solution.1.is_finite());
        let Some((open, cost)) = feasible.choose(rng).filter(|_| !problem.is_trivial()) else { continue };
        let options = Options { rounding: RoundingRule::Off, swap_search: false, ..mixed_options(rng) };
        let control = Control::new(&options, SolveHooks::default());
        let mut cx = Context::new(&control, &problem);
        cx.bounds.add_incumbent(&problem, open, *cost);
        let (root, optimum) = (Lagrangian::new(problem.clone(), open), least_cost(&problem));
        give_turn(&mut cx, &root, benders::solve, 1 << rng.random_range(14..24));
        assert!(cx.bounds.dual_bound() <= optimum * (1.0 + 1e-14), "seed {seed}");
        assert!(!cx.bounds.is_proved() || cx.bounds.primal_bound() <= optimum * (1.0 + 1e-7), "seed {seed}");
        cut_short += usize::from(!cx.bounds.is_proved());
    }
    assert!(cut_short >= 50, "{cut_short}");
}

#[test]
fn annealing_finds_the_optimum_of_a_small_grid_from_any_solution() {
    let points = (0..16).map(|at| Point { x: f64::from(at % 4), y: f64::from(at / 4) }).collect();
    let instance = Instance::from_points(points, None, Metric::Euclidean(Rounding::Exact)).unwrap();
    let (problem, control) = (Problem::new(&instance, 4), Control::new(&Options::default(), SolveHooks::default()));
    let optimum = least_cost(&problem);
    for (open, cost) in solutions(&problem).iter().step_by(200) {
        let mut cx = Context::new(&control, &problem);
        cx.bounds.add_incumbent(&problem, open, *cost);
        LocalSearch::new(&problem).anneal(&mut cx, 5_000_000);
        let found = instance.objective(cx.bounds.incumbent().unwrap()).unwrap();
        assert!(
            (found - optimum).abs() < 1e-9 && (found - cx.bounds.primal_bound()).abs() < 1e-9,
            "{found} for {optimum}"
        );
    }
}

/// Four clusters of 25 points, each of which one site covers from its middle only.
#[test]
fn annealing_covers_all_clients_from_sites_that_are_all_in_one_cluster() {
    let point = |at: u32| Point { x: f64::from(at / 25 * 100 + at % 5), y: f64::from(at % 25 / 5) };
    let instance = Instance::from_points((0..100).map(point).collect(), None, Metric::Euclidean(Rounding::Exact));
    let instance = instance.unwrap().with_question(Question::coverage(2.9)).unwrap();
    let problem = Problem::new(&instance, 4);
    let control = Control::new(&Options::default(), SolveHooks::default());
    let mut cx = Context::new(&control, &problem);
    let start = problem.from_original(&Vec::from_iter(SiteId::all(4))).unwrap();
    let mut annealing = CoverageAnnealing::new(&problem).unwrap();
    assert_eq!(problem.evaluate(&annealing.run(&mut cx, start.clone(), 5_000_000)), 0.0);
    assert_eq!(problem.evaluate(&annealing.cover_all(&mut cx, start.clone(), 5_000_000).unwrap()), 0.0);
    assert_eq!(annealing.cover_all(&mut cx, start[..3].to_vec(), 1_000_000), None);
}
