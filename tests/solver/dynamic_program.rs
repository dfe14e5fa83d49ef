//! The dynamic program on long grids, against the trees and the checker.

use pmedian::instance::Question;
use pmedian::solver::{Event, Preset, SolveHooks, Stage, Status, solve_with};
use rand::RngExt;

use crate::certified;
use crate::random::{self, blind, preset};

#[test]
fn it_proves_and_certifies_the_optimum_that_the_trees_find() {
    let mut proved = 0;
    for seed in 0..60 {
        let rng = &mut random::rng(seed);
        let (length, width) = (rng.random_range(12..20), rng.random_range(3..7));
        let grid = random::lattice(rng, length, width);
        let sites = grid.site_count();
        let p = rng.random_range(sites / 10..sites / 3);
        let (instance, p) = match seed % 4 {
            0 => (random::distorted(rng, grid), Some(p)),
            1 => {
                // The solver takes the least of these off them all, and the checker does not.
                let opening_costs = (0..sites).map(|_| f64::from(rng.random_range(20..22))).collect();
                let instance = grid.with_question(Question::median().with_opening_costs(opening_costs)).unwrap();
                (instance, Some(p).filter(|_| rng.random()))
            }
            _ => (grid, Some(p)),
        };
        let without = preset(Preset::Fast, &[("phase2.dynamic_program", "false")]);
        let by_trees = solve_with(&instance, p, &without, SolveHooks::default()).unwrap();

        let others = ["islands.enabled", "phase2.subgradient_tree", "ascent.cuts"].map(|key| (key, "false"));
        let options = blind(preset(Preset::Fast, &[&others[..], &[("certificate", "true")]].concat()));
        let ((sender, events), mut hooks) = (crossbeam_channel::unbounded(), SolveHooks::default());
        hooks.events = Some(sender);
        let outcome = certified::solve(&instance, p, &options, hooks, seed).unwrap();
        assert_eq!(outcome.status, by_trees.status, "seed {seed}");
        let (found, optimum) = (outcome.objective.unwrap_or(0.0), by_trees.objective.unwrap_or(0.0));
        assert!((found - optimum).abs() <= 1e-7 * optimum, "seed {seed}: {found} against {optimum}");

        let stages = events.try_iter().filter_map(|event| match event {
            Event::Stage { stage, .. } if stage != Stage::Certificate => Some(stage),
            _ => None,
        });
        proved += u32::from(outcome.status == Status::Optimal && stages.last() == Some(Stage::DynamicProgram));
    }
    assert!(proved >= 15, "it proved only {proved}");
}
