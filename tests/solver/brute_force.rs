//! Every bound and every optimum, held against enumeration.

use pmedian::instance::{ClientId, Instance, Metric, Rounding, SiteId};
use pmedian::solver::{Event, Link, Method, Options, Outcome, Preset, Status, Value, solve};
use rand::RngExt;

use crate::random::{self, for_seeds, preset};

fn cost(instance: &Instance, open: &[SiteId]) -> Option<f64> {
    let nearest = |client| open.iter().filter_map(|&site| instance.cost(client, site)).reduce(f64::min);
    ClientId::all(instance.client_count()).map(|client| Some(instance.weight(client) * nearest(client)?)).sum()
}

fn optimum(instance: &Instance, p: usize) -> Option<f64> {
    let sites = instance.site_count();
    let subsets = (0u32..1 << sites).filter(|mask| mask.count_ones() as usize == p);
    let subsets =
        subsets.map(|mask| SiteId::all(sites).filter(|site| mask >> site.index() & 1 == 1).collect::<Vec<_>>());
    let allowed = subsets.filter(|open| instance.already_open().iter().all(|site| open.contains(site)));
    allowed.filter_map(|open| cost(instance, &open)).reduce(f64::min)
}

/// Solves, and checks the outcome and every event against the true optimum.
fn check(instance: &Instance, p: usize, options: &Options, optimum: Option<f64>, seed: u64) -> Outcome {
    let (sender, events) = crossbeam_channel::unbounded();
    let mut link = Link::default();
    link.events = Some(sender);
    let outcome = solve(instance, p, options, link).unwrap();
    let case = format!("seed {seed}, p = {p}, optimum {optimum:?}\n{outcome:?}\n{options:?}");
    let is_heuristic = options.get("method") == Ok(Value::Text("popstar".into()));
    let Some(optimum) = optimum else {
        assert!(outcome.status == Status::Infeasible || is_heuristic, "{case}");
        assert!(outcome.open_sites.is_empty(), "{case}");
        return outcome;
    };
    let rounding = 1e-14 * optimum;
    for event in events.try_iter() {
        if let Event::Iteration(iteration) = event {
            assert!(iteration.lower_bound <= optimum + rounding, "{iteration:?}\n{case}");
            assert!(iteration.upper_bound.is_none_or(|upper| upper >= optimum - rounding), "{iteration:?}\n{case}");
        }
    }
    assert!(outcome.lower_bound.is_none_or(|lower| lower <= optimum + rounding), "{case}");
    if is_heuristic && outcome.status != Status::Optimal {
        assert_ne!(outcome.status, Status::Infeasible, "{case}");
        return outcome;
    }
    assert_eq!(outcome.status, Status::Optimal, "{case}");
    assert_eq!(outcome.objective, cost(instance, &outcome.open_sites), "{case}");
    assert!(outcome.gap().unwrap() <= 1e-7, "{case}");
    assert!(outcome.objective.unwrap() <= optimum * (1.0 + 1e-7), "{case}");
    assert_eq!(outcome.open_sites.len(), p, "{case}");
    assert!(instance.already_open().iter().all(|site| outcome.open_sites.contains(site)), "{case}");
    outcome
}

#[test]
fn both_presets_equal_brute_force() {
    for_seeds(1500, |seed, rng| {
        let sites = rng.random_range(1..=12);
        let (instance, p) = random::instance(rng, sites);
        let optimum = optimum(&instance, p);
        for name in [Preset::Fast, Preset::Paper] {
            check(&instance, p, &preset(name, &[]), optimum, seed);
        }
    });
}

#[test]
fn random_mixes_of_options_equal_brute_force() {
    for_seeds(1500, |seed, rng| {
        let sites = rng.random_range(4..=13);
        let (instance, p) = random::instance(rng, sites);
        let optimum = optimum(&instance, p);
        for _ in 0..3 {
            check(&instance, p, &random::options(rng), optimum, seed);
        }
    });
}

/// With the optimum in hand from the start, a rule that cuts it off would go unnoticed.
const BLIND: [(&str, &str); 4] =
    [("ascent.dives", "false"), ("phase1.start", "random"), ("phase1.rounding", "off"), ("swap_search", "false")];

fn blind(mut options: Options) -> Options {
    BLIND.iter().for_each(|(key, value)| options.set(key, &Value::parse(value)).unwrap());
    options.set("method", &Value::parse("benders")).unwrap();
    options
}

#[test]
fn cuts_fixing_and_pruning_keep_an_optimum_that_no_heuristic_has_found() {
    let branched = std::cell::Cell::new(0);
    for_seeds(300, |seed, rng| {
        let (instance, p) = (random::matrix(rng, 16), rng.random_range(2..=5));
        let optimum = optimum(&instance, p);
        let on_the_ascent = preset(Preset::Fast, &[("phase2.ascent_from", "1"), ("threads", "3")]);
        for options in
            [preset(Preset::Fast, &[("threads", "3")]), on_the_ascent, random::options(rng), random::options(rng)]
        {
            branched.set(branched.get() + u32::from(check(&instance, p, &blind(options), optimum, seed).nodes > 1));
        }
    });
    assert!(branched.get() > 30, "only {} solves branched", branched.get());
}

#[test]
fn every_method_equals_brute_force() {
    for_seeds(100, |seed, rng| {
        let sites = rng.random_range(1..=12);
        let (instance, p) = random::instance(rng, sites);
        let (optimum, mut options) = (optimum(&instance, p), random::options(rng));
        for method in Method::NAMES {
            options.set("method", &Value::parse(method)).unwrap();
            check(&instance, p, &options, optimum, seed);
        }
    });
}

#[test]
fn zebra_and_avella_keep_an_optimum_that_no_heuristic_has_found() {
    for method in ["zebra", "avella"] {
        let branched = std::cell::Cell::new(0);
        for_seeds(150, |seed, rng| {
            let (instance, p) = (random::matrix(rng, 16), rng.random_range(2..=5));
            let options = preset(Preset::Paper, &[&BLIND[..], &[("method", method)]].concat());
            let outcome = check(&instance, p, &options, optimum(&instance, p), seed);
            branched.set(branched.get() + u32::from(outcome.nodes > 1));
        });
        assert!(branched.get() > 5, "only {} solves by {method} branched", branched.get());
    }
}

#[test]
fn the_fast_path_agrees_with_the_paper_on_instances_too_large_to_enumerate() {
    for_seeds(30, |seed, rng| {
        let (instance, p) = if seed % 3 == 0 {
            random::instance(rng, 30)
        } else {
            let (count, width) = (rng.random_range(80..200), [14, 25, 1000][rng.random_range(0..3)]);
            let metric = Metric::Euclidean(if seed % 3 == 1 { Rounding::Floor } else { Rounding::Exact });
            let instance = Instance::from_points(random::points(rng, count, width), None, metric).unwrap();
            (instance, rng.random_range(3..count / 3))
        };
        let paper = solve(&instance, p, &preset(Preset::Paper, &[]), Link::default()).unwrap();
        assert!(matches!(paper.status, Status::Optimal | Status::Infeasible), "seed {seed}: {paper:?}");
        let fast = preset(Preset::Fast, &[]);
        for options in [fast.clone(), blind(fast)] {
            check(&instance, p, &options, paper.objective, seed);
        }
    });
}

#[test]
fn islands_agree_with_one_tree_on_maps() {
    for_seeds(8, |seed, rng| {
        let metric = Metric::Euclidean(if seed % 2 == 0 { Rounding::Floor } else { Rounding::Exact });
        let instance = Instance::from_points(random::points(rng, 2500, 3000), None, metric).unwrap();
        let p = rng.random_range(600..900);
        let whole = preset(Preset::Fast, &[("islands.enabled", "false"), ("ascent.cuts", "false")]);
        let whole = solve(&instance, p, &whole, Link::default()).unwrap();
        assert_eq!(whole.status, Status::Optimal);
        let split = solve(&instance, p, &preset(Preset::Fast, &[("threads", "2")]), Link::default()).unwrap();
        assert_eq!(split.status, Status::Optimal);
        assert!(split.lower_bound <= whole.objective && whole.lower_bound <= split.objective, "seed {seed}");
    });
}
