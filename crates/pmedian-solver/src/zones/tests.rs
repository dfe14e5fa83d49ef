//! Tests of the zones' bound against enumeration.

use pmedian_instance::{Instance, Metric, Point, Rounding};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::decomposition::Decomposition;
use super::partition::divide;
use super::reach::Reach;
use super::shape::Shape;
use crate::api::{Options, SolveHooks};
use crate::driver::solve_part;
use crate::lagrangian::{Lagrangian, StepRule};
use crate::problem::{Client, Problem, Site};
use crate::runtime::Control;
use crate::state::Context;
use crate::testing::{any_instance, any_problem, cases, least_cost, solutions};

/// The ascent's state after some rounds from `start`, which becomes the incumbent.
fn ascended<'a>(cx: &mut Context, problem: &Problem<'a>, start: &[Site], rounds: usize) -> Lagrangian<'a> {
    cx.bounds.add_incumbent(problem, start, problem.evaluate(start));
    let (mut dual, sites) = (Lagrangian::new(problem.clone(), start), Vec::from_iter(problem.sites.keys()));
    (0..rounds).for_each(|_| dual.iterate(cx, &sites, 60, StepRule { size: 0.02, has_momentum: false }));
    dual
}

#[test]
fn any_zones_and_any_parts_bound_the_optimum_and_often_pass_the_ascents_bound() {
    let (mut tried, mut passed) = (0, 0);
    for seed in cases(400) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let instance = any_instance(&mut rng);
        let problem = any_problem(&instance, &mut rng);
        let mut solutions = solutions(&problem);
        solutions.retain(|solution| solution.1.is_finite() && !solution.0.is_empty());
        solutions.sort_by(|a, b| a.1.total_cmp(&b.1));
        let Some((start, _)) = solutions.get(3).filter(|_| !problem.is_trivial()) else { continue };
        let control = Control::new(&Options::default(), SolveHooks::default());
        let mut cx = Context::new(&control, &problem);
        let dual = ascended(&mut cx, &problem, start, rng.random_range(0..8));
        let reach = Reach::new(&dual);

        // Each client joins one of up to three zones, or one time in ten none.
        let mut members: Vec<Vec<Client>> = vec![Vec::new(); rng.random_range(1..=3)];
        for client in problem.clients.keys().filter(|&client| !reach.pairs(client).is_empty()) {
            let zone = rng.random_range(0..members.len());
            members[zone].extend(rng.random_bool(0.9).then_some(client));
        }
        members.retain(|clients| !clients.is_empty());
        let shape = if rng.random() { Shape::Compact } else { Shape::Strip };
        let mut zones = Decomposition::of(&mut cx, &reach, shape, members);
        for round in 0..rng.random_range(0..4) {
            // A search before a round must not leave its bound behind, since the round changes the parts.
            zones.search(&mut cx, 1e7, solve_part);
            zones.improve_division(&cx, f64::from(round) / 4.0);
        }
        if seed % 3 == 0 && zones.rounds > 0 {
            let parts = zones.zones.iter_mut().flat_map(|zone| zone.findings.mean_parts.iter_mut());
            parts.for_each(|part| *part *= rng.random_range(-0.5..2.0));
        }
        let (bound, optimum) = (zones.search(&mut cx, 1e7, solve_part), least_cost(&problem));
        assert!(bound.is_finite() && bound <= optimum, "seed {seed}: {bound} against {optimum}");
        assert!(bound <= zones.most_bound(), "seed {seed}");
        (tried, passed) = (tried + 1, passed + usize::from(bound > dual.reduced_costs.bound + 1e-6 * optimum.abs()));
    }
    assert!(tried > 200 && passed > tried / 4, "{passed} of {tried}");
}

#[test]
fn a_grid_divides_into_equal_zones_whose_bound_passes_the_ascents() {
    let points = (0..900).map(|at| Point { x: f64::from(at % 30), y: f64::from(at / 30) }).collect();
    let instance = Instance::from_points(points, None, Metric::Euclidean(Rounding::Exact)).unwrap();
    let problem = Problem::new(&instance, 45);
    let control = Control::new(&Options::default(), SolveHooks::default());
    let mut cx = Context::new(&control, &problem);
    let start: Vec<Site> = problem.sites.keys().step_by(19).take(45).collect();
    let dual = ascended(&mut cx, &problem, &start, 30);
    let reach = Reach::new(&dual);

    for shape in [Shape::Compact, Shape::Strip] {
        let members = divide(&reach, shape, 11.0, &mut cx.rng);
        let mut all: Vec<Client> = members.concat();
        all.sort_unstable();
        assert!(all.into_iter().eq(problem.clients.keys()));
        let sizes: Vec<usize> = members.iter().map(Vec::len).collect();
        assert!(sizes.len() >= 3 && sizes.iter().all(|size| (600..1300).contains(&(size * sizes.len()))), "{sizes:?}");
        let bound = Decomposition::of(&mut cx, &reach, shape, members).search(&mut cx, 1e7, solve_part);
        assert!(bound > dual.reduced_costs.bound, "{bound} against {}", dual.reduced_costs.bound);
    }
}
