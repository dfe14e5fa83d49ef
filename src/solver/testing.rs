//! Small problems and their every solution, for the solver's unit tests.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::penalties::Penalties;
use super::problem::{Key, Problem, Site};
use crate::instance::Instance;

pub(super) const SITES: usize = 11;

/// Each client has a few cheap sites, which makes odd cycles, ties and shared balls.
pub(super) fn instance(rng: &mut ChaCha8Rng) -> Instance {
    let cost = |_| f64::from(if rng.random_bool(0.25) { rng.random_range(0..3) } else { rng.random_range(8..14) });
    Instance::from_matrix(3 * SITES, SITES, (0..3 * SITES * SITES).map(cost).collect()).unwrap()
}

pub(super) fn solutions(problem: &Problem) -> Vec<(Vec<Site>, f64)> {
    let is_counted = |mask: &u32| problem.count.is_none_or(|count| mask.count_ones() as usize == count);
    let solution = |mask: u32| {
        let open: Vec<Site> = problem.sites.keys().filter(|site| mask >> site.index() & 1 == 1).collect();
        let nearest = |client| {
            open.iter().filter_map(|&site| problem.cost(client, site)).fold(problem.clients[client].cap, f64::min)
        };
        let cost = problem.total(&open, problem.clients.keys().map(nearest));
        (open, cost)
    };
    (0u32..1 << problem.sites.len()).filter(is_counted).map(solution).collect()
}

pub(super) fn assert_bounds_all(problem: &Problem, penalties: &Penalties, seed: u64) {
    for (open, cost) in solutions(problem) {
        let is_open = problem.mark(&open);
        let moved = penalties.sites.entries().filter(|&(site, &penalty)| is_open[site] == (penalty > 0.0));
        let penalty = moved.map(|(_, penalty)| penalty.abs()).fold(0.0, f64::max);
        assert!(penalties.bound + penalty <= cost, "seed {seed}: {open:?}");
    }
}
