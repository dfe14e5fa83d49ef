//! The parts of the solver that the public interface cannot reach, held against enumeration.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::master::{Master, Model};
use super::zero_half;
use crate::solver::control::Control;
use crate::solver::problem::{Client, Per, Problem};
use crate::solver::search::Search;
use crate::solver::testing::{SITES, assert_bounds_all, instance, solutions};
use crate::solver::{Link, Options, Preset, heuristics, lagrangian};

#[test]
fn no_zero_half_cut_removes_a_solution_and_the_master_never_overprices_one() {
    let mut cuts = 0;
    for seed in 0..150 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let instance = instance(&mut rng);
        let problem = Problem::new(&instance, rng.random_range(2..6));
        let control = Control::new(&Options::default(), Link::default());
        let mut search = Search::new(&control, &problem);
        let clients = problem.clients.map(|_| rng.random_range(0.0..12.0));
        let mut master = Master::new(&search, &problem, Some(&lagrangian::Multipliers { clients, site_price: 0.0 }));
        for _ in 0..12 {
            let point = master.solve(&mut search, None);
            if let (false, Model::Chains(chains)) = (master.separate(&mut search, &point), &mut master.model) {
                cuts += zero_half::separate(chains, &mut master.frame, &point);
            }
        }
        let (Model::Chains(chains), frame) = (&master.model, &master.frame) else { unreachable!() };
        for (open, cost) in solutions(&problem) {
            let values = chains.values_at(frame, &problem.mark(&open));
            assert!(chains.cuts.iter().all(|&row| frame.lp.slack(row, &values) >= 0.0), "seed {seed}: {open:?}");
            assert!(frame.offset.value() + frame.unit * frame.lp.objective(&values) <= cost, "seed {seed}: {open:?}");
        }
    }
    assert!(cuts > 100, "only {cuts} cuts were tried");
}

#[test]
fn penalties_bound_every_solution_whatever_the_multipliers() {
    for seed in 0..100 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let instance = instance(&mut rng);
        let problem = Problem::new(&instance, rng.random_range(1..SITES));
        let control = Control::new(&Options::preset([Preset::Fast, Preset::Paper][seed as usize % 2]), Link::default());
        let mut search = Search::new(&control, &problem);
        let multipliers: Per<Client, f64> = problem.clients.map(|_| rng.random_range(0.0..4.0));
        let mut all = vec![lagrangian::price(&problem, &multipliers, &[]).0];
        // LPs cut short after a few pivots stand for ones that went wrong.
        let mut master = Master::new(&search, &problem, None);
        for pivots in [None, Some(1), None, Some(3), None, None] {
            let point = master.solve(&mut search, pivots);
            master.separate(&mut search, &point);
            all.push(point.penalties);
        }
        all.iter().for_each(|penalties| assert_bounds_all(&problem, penalties, seed));
    }
}

#[test]
fn prices_on_sites_can_take_the_place_of_their_count() {
    for seed in 0..200 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let instance = instance(&mut rng);
        let mut problem = Problem::new(&instance, 3);
        problem.count = problem.count.filter(|_| seed % 4 == 0);
        problem.prices = problem.sites.map(|_| f64::from(rng.random_range(-2..40)));
        let optimum = solutions(&problem).iter().map(|solution| solution.1).fold(f64::INFINITY, f64::min);
        for preset in [Preset::Fast, Preset::Paper] {
            let control = Control::new(&Options::preset(preset), Link::default());
            let mut search = Search::new(&control, &problem);
            if preset == Preset::Fast {
                heuristics::start(&mut search, &problem);
            }
            assert!(super::solve(&mut search, problem.clone()).is_err() && search.is_proved());
            assert_eq!((search.lower(), search.upper()), (optimum, optimum), "seed {seed}, {preset}");
        }
    }
}
