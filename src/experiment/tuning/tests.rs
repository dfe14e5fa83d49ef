//! Races on made-up times, whose best configuration is known.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::race::{Problem, Race};
use super::round::Timing;
use super::space::Space;
use crate::experiment::base::settings::Settings;
use crate::solver::{Options, Value};

/// Without these two options the runs take a third and a half as long.
fn two_matter(changes: &Settings) -> f64 {
    [("ascent.dives", 3.0), ("phase2.restarts", 2.0), ("ascent.enabled", 0.1)]
        .into_iter()
        .map(|(key, gain)| if changes.get(key).is_some() { 1.0 / gain } else { 1.0 })
        .product()
}

/// The switches that are raced. They are listed, so that a new option does not change what a seed draws.
const SWITCHES: &str = "safe_bounds swap_search presolve.enabled covering.enabled ascent.enabled \
    ascent.cuts ascent.dives ascent.fixing phase1.sparse_master phase1.free_count islands.enabled \
    phase2.reduced_cost_fixing phase2.subgradient_tree phase2.alternate phase2.annealing \
    phase2.zero_half_cuts phase2.restarts";

/// Races the switches on twenty problems, with times that vary by 30 %, until `most` runs have been made.
fn raced(seed: u64, width: usize, most: usize, factor: fn(&Settings) -> f64) -> Race {
    let switches =
        Options::specs().iter().filter(|spec| spec.is_tunable() && SWITCHES.split(' ').any(|key| key == spec.key));
    let listed = switches.map(|spec| (spec, [false, true].map(Value::Bool).into())).collect();
    let problem = |at: usize| Problem {
        id: at.to_string(),
        title: format!("p={at}"),
        is_unseen: at % 5 % 2 == 1,
        time_limit_s: None,
    };
    let mut race = Race::new(Space::new(listed, &Options::default()), (0..20).map(problem).collect(), vec![0], 400.0);
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    while !race.is_finished && race.run_count() < most {
        race.plan_batch(width);
        let (before, mut taken_s) = (race.clone(), 0.0);
        for (block, trial) in race.pending() {
            let usual_s = 0.5 + block.problem as f64 / 10.0;
            let needed_s = usual_s * factor(&before.changes(trial.configuration)) * rng.random_range(0.7..1.3);
            let unsolved_gap = (needed_s > trial.limit_s).then_some(0.01);
            trial.timing = Some(Timing { solve_s: needed_s.min(trial.limit_s), reading_s: 0.0, unsolved_gap });
            taken_s += needed_s.min(trial.limit_s);
        }
        race.spent_s += taken_s / width as f64;
    }
    race
}

/// A race after so many runs, for tests of whatever shows one.
pub(crate) fn sample(runs: usize) -> Race {
    raced(0, 1, runs, two_matter)
}

#[test]
fn a_race_finds_the_options_that_matter_within_its_budget_and_never_sees_the_test_problems() {
    for (seed, width) in [(0, 1), (1, 1), (2, 2)] {
        let race = raced(seed, width, usize::MAX, two_matter);
        let gain = race.gain().unwrap();
        let [low, high] = gain.estimate.interval().unwrap();
        assert!(gain.is_shown() && low > 4.5 && high < 7.5, "{gain:?}");
        let keys: Vec<_> = race.effects().into_iter().take(2).filter(|it| it.matters).map(|it| it.key).collect();
        assert_eq!(keys, ["ascent.dives", "phase2.restarts"]);
        assert!(race.spent_s <= race.budget_s && race.is_sound());
        let (test, before) = race.rounds.split_last().unwrap();
        assert!(test.blocks.iter().all(|block| race.problems[block.problem].is_unseen));
        assert!(before.iter().flat_map(|round| &round.blocks).all(|block| !race.problems[block.problem].is_unseen));
    }
}

#[test]
fn a_winner_keeps_few_changes_that_do_nothing() {
    let changes: usize = (0..5).map(|seed| raced(seed, 1, usize::MAX, two_matter).adopted().iter().count()).sum();
    assert!((5 * 2..=5 * 3).contains(&changes), "{changes}");
}

#[test]
fn noise_alone_is_seldom_reported_as_a_gain() {
    let shown = (0..20).filter(|&seed| raced(seed, 1, usize::MAX, |_| 1.0).gain().is_some_and(|gain| gain.is_shown()));
    assert!(shown.count() <= 2);
}

#[test]
fn a_run_is_capped_near_the_best_time_of_its_block() {
    let race = sample(usize::MAX);
    let is_hopeless = |id| race.changes(id).get("ascent.enabled").is_some();
    let hopeless: Vec<_> = race.trials().filter(|(_, trial)| is_hopeless(trial.configuration)).collect();
    assert!(!hopeless.is_empty() && hopeless.iter().all(|(_, trial)| trial.limit_s < 7.0));
}
