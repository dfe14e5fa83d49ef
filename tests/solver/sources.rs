//! Networks and vectors that are too large to enumerate, held against the same costs as a matrix.

use pmedian::solver::{Preset, SolveHooks, solve};
use rand::RngExt;

use crate::random::{self, for_seeds, preset};

#[test]
fn a_network_or_vectors_have_the_optimum_of_their_matrix() {
    for_seeds(24, |seed, rng| {
        let (clients, sites) = (rng.random_range(100..500), [12, 60, 200][rng.random_range(0..3)]);
        // The matrix is made from a second copy, so that the solve finds no search done.
        let [instance, copy] = [rng.clone(), rng.clone()].map(|mut rng| {
            let instance = match seed % 3 {
                0 => random::vectors(&mut rng, clients, sites, 1000),
                _ => random::network(&mut rng, clients, sites, 1000, 0.01),
            };
            instance.with_weights((0..clients).map(|_| rng.random_range(1..9).into()).collect()).unwrap()
        });
        let (p, options) = (rng.random_range(2..=sites / 4), preset(Preset::Fast, &[("threads", "2")]));
        let [own, plain] = [&instance, &random::with_costs(&copy, |cost| cost)]
            .map(|instance| solve(instance, p, &options, SolveHooks::default()).unwrap());
        let [own_cost, plain_cost] = [&own, &plain].map(|outcome| outcome.objective.unwrap_or(0.0));
        assert_eq!(own.status, plain.status, "seed {seed}");
        assert!((own_cost - plain_cost).abs() <= 1e-7 * plain_cost, "seed {seed}: {own_cost} and {plain_cost}");
    });
}
