//! The long differential run of `make soak`, and a short one of restarts. A seed that fails can be run by itself.

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pmedian::instance::{Instance, Metric, Rounding};
use pmedian::solver::{Options, Outcome, Preset, SolveHooks, Value, solve};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::oracle::{Optimum, check, optimum};
use crate::questions;
use crate::random::{self, blind, preset};

/// The parts that a run must reach, each with the setting that turns it off. Restarts are too rare among
/// random mixes to be seen in a sample, and have a test of their own.
const PARTS: [(&str, &str); 12] = [
    ("ascent.cuts", "false"),
    ("ascent.fixing", "false"),
    ("islands.enabled", "false"),
    ("phase2.subgradient_tree", "false"),
    ("phase2.dynamic_program", "false"),
    ("presolve.enabled", "false"),
    ("covering.enabled", "false"),
    ("phase2.ascent_from", "0"),
    ("phase2.branching", "sites"),
    ("phase2.constraint_reduction", "off"),
    ("phase2.reduced_cost_fixing", "false"),
    ("phase2.zero_half_cuts", "false"),
];

fn variable(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

/// The seeds from `SOAK_SEED`, as many as the variable `name` says.
fn seeds(name: &str, count: u64) -> Range<u64> {
    let first = variable("SOAK_SEED", 0);
    first..first + variable(name, count)
}

fn with(mut options: Options, (key, value): (&str, &str)) -> Options {
    options.set(key, &Value::parse(value)).unwrap();
    options
}

/// Turns a solve that hangs into a failure with a seed.
fn limited(options: Options) -> Options {
    with(options, ("time_limit", &variable("SOAK_SECONDS", 600).to_string()))
}

/// Any mix of options. PopStar and the MIP solver take longest on tiny instances, and are drawn least.
fn options(rng: &mut ChaCha8Rng, instance: &Instance) -> Options {
    let mut options = random::options(rng);
    if rng.random_bool(0.4) {
        options = with(preset(Preset::Fast, &[]), *PARTS.choose(rng).unwrap());
    }
    if rng.random_bool(0.15) {
        // The LP restarts only if the ascent has left it many sites to fix.
        options = preset(Preset::Fast, &PARTS[..5]);
    }
    if rng.random_bool(0.9) {
        options = with(options, ("method", ["zebra", "avella", "benders"][rng.random_range(0..10).min(2)]));
        options = with(options, ("phase1.start", ["random", "swap"].choose(rng).unwrap()));
    }
    // With few clients to an open site, the tree on the ascent is too weak for more than tiny instances.
    let early = if instance.site_count() <= 16 { "1" } else { "8" };
    let choices = [
        ("islands.largest", &["0.5", "1"][..]),
        ("phase2.ascent_from", &["0", "0", early, "8"]),
        // Each of these two would take most small instances that branch, and leave the other trees untested.
        ("phase2.subgradient_tree", &["true", "false"]),
        ("phase2.dynamic_program", &["true", "false"]),
        ("threads", &["1", "1", "1", "1", "1", "1", "2", "3"]),
    ];
    for (key, values) in choices {
        options = with(options, (key, values.choose(rng).unwrap()));
    }
    options = with(options, ("seed", &rng.random::<u32>().to_string()));
    options = with(options, ("certificate", if variable("SOAK_CERTIFY", 1) == 1 { "true" } else { "false" }));
    limited(if rng.random_bool(0.5) { blind(options) } else { options })
}

/// What tells one search from another.
fn road(outcome: &Outcome) -> impl PartialEq {
    (outcome.iterations, outcome.nodes, outcome.open_sites.clone())
}

/// How many solves were seen to use each part of the solver.
#[derive(Debug, Default)]
struct Reach(BTreeMap<&'static str, u64>);

impl Reach {
    fn note(&mut self, part: &'static str, was_used: bool) {
        *self.0.entry(part).or_default() += u64::from(was_used);
    }

    /// One thread repeats its search, so a part was used if the search is another without it.
    fn study(&mut self, options: Options, solve: impl Fn(&Options) -> Outcome) {
        let options = with(options, ("threads", "1"));
        let whole = solve(&options);
        for part in PARTS {
            let other = with(options.clone(), part);
            let was_used = other != options && road(&solve(&other)) != road(&whole);
            self.note(part.0, was_used);
            if part.0 == "phase2.ascent_from" {
                self.note("tree on the ascent", was_used && whole.nodes > 1);
                self.note("tree on the LP", other == options && whole.nodes > 1);
            }
        }
    }
}

/// Checks each seed's case, and studies one in `study_every`, or ten times as many of those that branch.
/// From `enough` seeds, every part must be reached.
fn soak(
    seeds: Range<u64>,
    (study_every, enough): (u64, usize),
    case: impl Fn(u64, &mut ChaCha8Rng) -> (Instance, usize, Option<Optimum>),
) {
    let (mut reach, mut branched) = (Reach::default(), 0);
    let mut run = |seed: u64| {
        let rng = &mut random::rng(seed);
        let (instance, p, optimum) = case(seed, rng);
        let (options, solve) =
            (options(rng, &instance), |options: &Options| check(&instance, p, options, optimum, seed));
        let has_branched = solve(&options).nodes > 1;
        branched += u64::from(has_branched);
        if seed.is_multiple_of(if has_branched { study_every / 10 } else { study_every }) {
            reach.study(options, solve);
        }
    };
    let failed: Vec<u64> =
        seeds.clone().filter(|&seed| catch_unwind(AssertUnwindSafe(|| run(seed))).is_err()).collect();
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
    println!("seeds {seeds:?} agree, and {branched} branched. Of those studied: {reach:#?}");
    assert!(seeds.count() < enough || reach.0.values().all(|&count| count > 0), "a part was not reached");
}

#[test]
#[ignore = "takes minutes: `make soak`"]
fn small_instances_equal_brute_force() {
    soak(seeds("SOAK_SMALL", 100_000), (200, 50_000), |_, rng| {
        let size = rng.random_range(4..=13);
        if rng.random_bool(0.05) {
            let (instance, p) = random::straddling(rng, size.min(9));
            let optimum = optimum(&instance, p);
            return (instance, p, optimum);
        }
        let (instance, p) = match rng.random_range(0..20) {
            0 => random::archipelago(rng),
            1..=2 => (random::lattice(rng, 4, 2 + size as u32 % 3), rng.random_range(2..=5)),
            3..=7 => (random::matrix(rng, 12 + size % 5), rng.random_range(2..=4)),
            _ => random::instance(rng, size),
        };
        let instance = if rng.random_bool(0.4) { random::distorted(rng, instance) } else { instance };
        let optimum = optimum(&instance, p);
        (instance, p, optimum)
    });
}

#[test]
#[ignore = "takes minutes: `make soak`"]
fn small_questions_equal_brute_force() {
    let run = |seed: u64| {
        let rng = &mut random::rng(seed);
        let size = rng.random_range(4..=11);
        let (instance, p) = match rng.random_range(0..10) {
            0 => (random::lattice(rng, 4, 3), rng.random_range(2..=5)),
            1..=3 => (random::matrix(rng, 12), rng.random_range(2..=4)),
            _ => random::instance(rng, size),
        };
        let instance = if rng.random_bool(0.3) { random::distorted(rng, instance) } else { instance };
        let (instance, p) = questions::ask(rng, instance, p);
        questions::check(&instance, p, &options(rng, &instance), questions::optimum(&instance, p), seed);
    };
    let failed: Vec<u64> = seeds("SOAK_SMALL", 100_000).filter(|&seed| catch_unwind(|| run(seed)).is_err()).collect();
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
}

#[test]
#[ignore = "takes minutes: `make soak`"]
fn mid_sized_instances_agree_with_f3() {
    soak(seeds("SOAK_MID", 1000), (10, 1000), |seed, rng| {
        let (size, share) = (rng.random_range(20..=30), rng.random_range(0.05..0.4));
        let with_p = |instance: Instance| (2 + (share * instance.site_count() as f64) as usize, instance);
        let (p, instance) = match rng.random_range(0..6) {
            0 => with_p(random::matrix(rng, size)),
            1 => with_p(random::lattice(rng, 6, size as u32 / 4)),
            2 => {
                let (instance, p) = random::instance(rng, size);
                (p, instance)
            }
            _ => {
                let width = *[10, 20, 1000].choose(rng).unwrap();
                let metric = Metric::Euclidean(*[Rounding::Floor, Rounding::Exact].choose(rng).unwrap());
                with_p(Instance::from_points(random::points(rng, 3 * size, width), None, metric).unwrap())
            }
        };
        let instance = if rng.random_bool(0.4) { random::distorted(rng, instance) } else { instance };
        // HiGHS can take very long over the last unit of a huge objective. Its bounds by then are close enough.
        let f3 = preset(Preset::Fast, &[("method", "f3"), ("time_limit", "30")]);
        let optimum = Optimum::bounded_by(&solve(&instance, p, &f3, SolveHooks::default()).unwrap(), seed);
        (instance, p, optimum)
    });
}

#[test]
fn a_restart_keeps_the_optimum() {
    let restarting = with(preset(Preset::Fast, &PARTS[..5]), ("phase2.ascent_from", "0"));
    let plain = with(restarting.clone(), ("phase2.restarts", "false"));
    let mut restarted = 0;
    for seed in 0..150 {
        let rng = &mut random::rng(seed);
        let instance = Instance::from_points(random::points(rng, 150, 1000), None, Metric::Euclidean(Rounding::Floor));
        let (instance, p) = (instance.unwrap(), rng.random_range(6..16));
        let whole = solve(&instance, p, &plain, SolveHooks::default()).unwrap();
        restarted +=
            usize::from(road(&check(&instance, p, &restarting, Optimum::of(&whole, seed), seed)) != road(&whole));
    }
    assert!(restarted >= 5, "only {restarted} solves restarted");
}
