//! Checks the Lagrangian bound, with and without cuts, against exact integer arithmetic, and each separated cut against
//! its definition.

use std::sync::Arc;

use pmedian_instance::{ClientId, Instance, SiteId};
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Cut, Inequality, Member};
use crate::lagrangian::{Lagrangian, evaluate_dual};
use crate::problem::{Client, Per, Problem, Site};
use crate::testing::{cases, instance};

const SITES: usize = 7;

/// A random inequality with a multiplier under `size`. It need not be valid, since only the arithmetic is tested.
fn any_cut(instance: &Instance, rng: &mut ChaCha8Rng, size: i64) -> Cut {
    let member = |client: ClientId| {
        let sites = SiteId::all(SITES).sample(rng, 4).into_iter();
        Member { client, sites: sites.filter_map(|site| Some((site, instance.cost(client, site)?))).collect() }
    };
    let members = ClientId::all(3).map(member).collect();
    let coefficients = SiteId::all(SITES).sample(rng, 3).into_iter().zip([1.0, 2.0, 3.0]).collect();
    let inequality =
        Inequality { encoded: Default::default(), members, coefficients, right_side: rng.random_range(1..4).into() };
    Cut { inequality: Arc::new(inequality), multiplier: rng.random_range(-size / 4..size).max(0) as f64 }
}

/// Returns the constant term of the Lagrangian function and each site's value, both computed without rounding.
fn exactly(problem: &Problem, multipliers: &Per<Client, f64>, cuts: &[Cut]) -> (i128, Vec<i128>) {
    let weighted = |amount: &dyn Fn(&Inequality) -> f64| -> i128 {
        cuts.iter().map(|cut| cut.multiplier as i128 * amount(&cut.inequality) as i128).sum()
    };
    let value = |(site, &id): (Site, &SiteId)| {
        let term = |client: Client| {
            let holds = |it: &&Member| it.client == problem.clients[client].id && it.sites.iter().any(|it| it.0 == id);
            let extra = weighted(&|cut| cut.members.iter().filter(holds).count() as f64);
            Some((problem.cost(client, site)? as i128 + extra - multipliers[client] as i128).min(0))
        };
        let decrease = weighted(&|cut| cut.coefficients.iter().filter(|it| it.0 == id).map(|it| it.1).sum());
        problem.opening_costs[site] as i128 - decrease + problem.clients.keys().filter_map(term).sum::<i128>()
    };
    let constant = multipliers.iter().map(|&multiplier| multiplier as i128).sum::<i128>() + problem.offset as i128;
    (constant - weighted(&|cut| cut.right_side), problem.sites.entries().map(value).collect())
}

#[test]
fn the_bound_and_each_reduced_cost_are_just_under_their_exact_values() {
    for seed in cases(120) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        // Costs up to 1e15 make the sums inexact, and 1100 clients make the evaluation sum in several parts.
        let (size, clients) = ([20, 1e15 as i64][seed as usize % 2], if seed % 15 == 0 { 1100 } else { 40 });
        let mut number = |least: i64| rng.random_range(least..size) as f64;
        let instance =
            Instance::from_matrix(clients, SITES, (0..clients * SITES).map(|_| number(0)).collect()).unwrap();
        let mut problem =
            Problem::new(&instance, 3).with_sites(&Vec::from_iter(Problem::new(&instance, 3).sites.keys().skip(1)));
        (problem.offset, problem.opening_costs) = (number(0), problem.sites.map(|_| 16.0 * number(-size / 4)));
        problem.clients.iter_mut().step_by(2).for_each(|demand| demand.max_cost = number(0));
        problem.cardinality = problem.cardinality.filter(|_| seed % 3 > 0);
        let multipliers = problem.clients.map(|_| number(0));
        let cuts: Vec<Cut> = (0..seed % 5).map(|_| any_cut(&instance, rng, size / 2)).collect();

        let (constant, values) = exactly(&problem, &multipliers, &cuts);
        let counted = (0u32..1 << values.len())
            .filter(|mask| problem.cardinality.is_none_or(|it| mask.count_ones() as usize == it));
        let total = |mask: u32| {
            constant + (0..values.len()).filter(|at| mask >> at & 1 == 1).map(|at| values[at]).sum::<i128>()
        };
        let reduced_costs = evaluate_dual(&problem, &multipliers, &cuts).0;
        let moves = reduced_costs.sites.iter().enumerate().filter(|(_, reduced_cost)| **reduced_cost != 0.0);
        let moves = moves.map(|(at, reduced_cost)| (1 << at, u32::from(*reduced_cost > 0.0) << at, reduced_cost.abs()));
        for (bit, wanted, reduced_cost) in moves.chain([(0, 0, 0.0)]) {
            let exact = counted.clone().filter(|mask| mask & bit == wanted).map(total).min().unwrap();
            let found = (reduced_costs.bound + reduced_cost).next_down();
            assert!(found.ceil() as i128 <= exact, "seed {seed}: {found} is over {exact}");
            assert!(exact as f64 - found < 1e-9 * size as f64, "seed {seed}: {found} is far under {exact}");
        }
    }
}

/// After one huge multiplier, adding each small one is rounded in the direction that raises the bound. The allowance
/// must cover all of those errors together.
#[test]
fn the_allowance_covers_rounding_that_goes_the_same_way_in_every_cut() {
    let instance = Instance::from_matrix(1, 1, vec![0.0]).unwrap();
    let mut problem = Problem::new(&instance, 1);
    problem.cardinality = None;
    let (huge, site) = ((1u64 << 60) as f64, SiteId::new(0));
    let member = Member { client: ClientId::new(0), sites: vec![(site, 0.0)] };
    for (members, coefficients, right_side, small, lambda) in [
        (vec![], vec![], 1.0, 127.0, 0.0),
        (vec![], vec![(site, 1.0)], 0.0, 127.0, 0.0),
        (vec![member], vec![], 0.0, 129.0, huge + 1e6),
    ] {
        let inequality = Arc::new(Inequality { encoded: Default::default(), members, coefficients, right_side });
        let cut = |at| Cut { inequality: inequality.clone(), multiplier: if at == 0 { huge } else { small } };
        let (cuts, multipliers): (Vec<Cut>, _) = ((0..1000).map(cut).collect(), vec![lambda].into());
        let (constant, values) = exactly(&problem, &multipliers, &cuts);
        assert!(
            evaluate_dual(&problem, &multipliers, &cuts).0.bound as i128 <= constant + values[0].min(0),
            "{inequality:?}"
        );
    }
}

#[test]
fn each_cut_is_half_the_sum_of_its_rows_rounded_down() {
    let mut found = 0;
    for seed in cases(200) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let instance = instance(rng);
        let problem = Problem::new(&instance, 3);
        let mut dual = Lagrangian::new(problem.clone(), &problem.sites.keys().take(3).collect::<Vec<_>>());
        dual.y = problem.sites.map(|_| *[0.0, 0.0, 0.2, 0.35, 0.5, 0.5, 0.7, 0.9].choose(rng).unwrap());
        for cut in crate::lagrangian::separation::separate(&dual, rng) {
            let Inequality { members, coefficients, right_side, .. } = &*cut.inequality;
            let mut sum = members.len();
            for site in SiteId::all(instance.site_count()) {
                let degree = members.iter().flat_map(|member| &member.sites).filter(|pair| pair.0 == site).count();
                let coefficient: f64 = coefficients.iter().filter(|it| it.0 == site).map(|it| it.1).sum();
                assert_eq!(coefficient, (degree / 2) as f64, "seed {seed}: {cut:?}");
                sum += degree % 2;
            }
            assert_eq!(*right_side, (sum / 2) as f64, "seed {seed}: {cut:?}");
            found += 1;
        }
    }
    assert!(found > 100, "only {found} cuts were tried");
}
