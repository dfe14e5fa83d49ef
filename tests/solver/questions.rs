//! Opening costs, limits on the sites, unserved costs and the other objectives, held against enumeration.

use pmedian::instance::{ClientId, Instance, Metric, Objective, Question, Rounding, SiteId};
use pmedian::solver::{Event, Options, Outcome, Preset, SolveHooks, Status, Value, solve_with};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::certified;
use crate::random::{self, blind, for_seeds, preset};

/// The objective of opening `open`, from the question's definition. It is infinite if `open` is no solution.
fn value(instance: &Instance, open: &[SiteId]) -> f64 {
    let question = instance.question();
    let nearest = |client| open.iter().filter_map(|&site| instance.cost(client, site)).fold(f64::INFINITY, f64::min);
    let clients = ClientId::all(instance.client_count()).map(|client| (instance.weight(client), nearest(client)));
    let radius = question.radius.unwrap_or(f64::MAX);
    match question.objective {
        Objective::Center => clients.map(|(_, cost)| cost).fold(0.0, f64::max),
        Objective::Coverage => clients.filter(|&(_, cost)| cost > radius).fold(0.0, |sum, (weight, _)| sum + weight),
        Objective::Count if clients.clone().all(|(_, cost)| cost <= radius) => open.len() as f64,
        Objective::Count => f64::INFINITY,
        _ => {
            let new = open.iter().filter(|site| !instance.already_open().contains(site));
            let opening: f64 = new.filter_map(|site| Some(question.opening_costs.as_ref()?[site.index()])).sum();
            let paid =
                clients.map(|(weight, cost)| (weight, cost.min(question.unserved_cost.unwrap_or(f64::INFINITY))));
            opening + paid.map(|(weight, cost)| if cost.is_finite() { weight * cost } else { cost }).sum::<f64>()
        }
    }
}

fn is_allowed(instance: &Instance, p: Option<usize>, open: &[SiteId]) -> bool {
    p.is_none_or(|p| open.len() == p)
        && instance.question().max_sites.is_none_or(|most| open.len() <= most)
        && instance.already_open().iter().all(|site| open.contains(site))
}

/// By enumeration. It is infinite if there is no solution.
pub fn optimum(instance: &Instance, p: Option<usize>) -> f64 {
    let sites = instance.site_count();
    let subset = |bits: u32| SiteId::all(sites).filter(|site| bits >> site.index() & 1 == 1).collect::<Vec<_>>();
    let solutions = (0..1 << sites).map(subset).filter(|open| is_allowed(instance, p, open));
    solutions.map(|open| value(instance, &open)).fold(f64::INFINITY, f64::min)
}

/// Any question about `instance` but the plain p-median problem, with `p` if the question takes it.
pub fn ask(rng: &mut ChaCha8Rng, instance: Instance, p: usize) -> (Instance, Option<usize>) {
    let (clients, sites) = (instance.client_count(), instance.site_count());
    let some_cost = |rng: &mut ChaCha8Rng| {
        let mut pair =
            || instance.cost(ClientId::new(rng.random_range(0..clients)), SiteId::new(rng.random_range(0..sites)));
        let costs = [pair(), pair(), pair()];
        costs[..rng.random_range(1..=3)].iter().flatten().copied().reduce(f64::min).unwrap_or(1.0)
    };
    let mut question = match rng.random_range(0..7) {
        0 => Question::center(),
        1 | 2 if instance.max_distance().is_none() => Question::coverage(some_cost(rng)),
        3 => Question::count(some_cost(rng).max(some_cost(rng))),
        4 => Question::median().with_unserved_cost(some_cost(rng)),
        _ => {
            let (factor, common) = (*[0.0, 0.3, 1.0, 1.0, 4.0, 50.0].choose(rng).unwrap(), rng.random_bool(0.4));
            let first = some_cost(rng);
            let cost = |_| (factor * if common { first } else { some_cost(rng) }).min(1e15);
            let question = Question::median().with_opening_costs((0..sites).map(cost).collect());
            if rng.random_bool(0.3) { question.with_unserved_cost(some_cost(rng)) } else { question }
        }
    };
    let mut p = Some(p);
    if question.objective == Objective::Count || (!question.needs_p() && rng.random()) {
        p = None;
    } else if rng.random_bool(0.4) {
        question = question.with_max_sites(p.take().unwrap());
    }
    (instance.with_question(question).unwrap(), p)
}

/// Solves, and checks the outcome and every event against `optimum`. It is `None` if the method lacks the question.
pub fn check(instance: &Instance, p: Option<usize>, options: &Options, optimum: f64, seed: u64) -> Option<Outcome> {
    let (sender, events) = crossbeam_channel::unbounded();
    let mut hooks = SolveHooks::default();
    hooks.events = Some(sender);
    let is_method = |name: &str| options.get("method") == Ok(Value::Text(name.into()));
    let outcome = match certified::solve(instance, p, options, hooks, seed) {
        Err(error) if !is_method("benders") && error.to_string().contains("the method") => return None,
        outcome => outcome.unwrap(),
    };
    let case =
        || format!("seed {seed}, p = {p:?}, optimum {optimum}\n{:?}\n{outcome:?}\n{options:?}", instance.question());
    let rounding = 1e-13 * optimum;
    for event in events.try_iter().filter(|_| optimum.is_finite()) {
        if let Event::Iteration(it) = event {
            assert!(it.lower_bound <= optimum + rounding, "{it:?}\n{}", case());
            assert!(it.upper_bound.is_none_or(|upper| upper >= optimum - rounding), "{it:?}\n{}", case());
        }
    }
    assert!(outcome.lower_bound.is_none_or(|lower| lower <= optimum + rounding), "{}", case());
    if let Some(objective) = outcome.objective {
        assert!(is_allowed(instance, p, &outcome.open_sites), "{}", case());
        assert!((objective - value(instance, &outcome.open_sites)).abs() <= 1e-13 * objective, "{}", case());
    }
    match outcome.status {
        Status::Optimal => assert!(outcome.objective.unwrap() <= optimum * (1.0 + 1e-7), "{}", case()),
        Status::Infeasible => assert!(optimum.is_infinite(), "{}", case()),
        status => assert!(
            is_method("popstar")
                && (status != Status::Failed || outcome.message.as_ref().unwrap().contains("found no")),
            "{}",
            case()
        ),
    }
    Some(outcome)
}

#[test]
fn every_question_equals_brute_force_under_both_presets_and_any_options() {
    for_seeds(2000, |seed, rng| {
        let sites = rng.random_range(1..=10);
        let (instance, p) = random::instance(rng, sites);
        let (instance, p) = ask(rng, instance, p);
        let optimum = optimum(&instance, p);
        for options in [preset(Preset::Fast, &[]), preset(Preset::Paper, &[]), random::options(rng)] {
            check(&instance, p, &options, optimum, seed);
        }
    });
}

#[test]
fn clients_that_all_weigh_nothing_still_need_the_cheapest_site() {
    for_seeds(20, |seed, rng| {
        let instance = Instance::from_points(random::points(rng, 3, 10), None, Metric::Euclidean(Rounding::Exact));
        let question = Question::median().with_opening_costs(vec![8.0, 4.0, 6.0]);
        let instance = instance.unwrap().with_weights(vec![0.0; 3]).unwrap().with_question(question).unwrap();
        for options in [preset(Preset::Fast, &[]), preset(Preset::Paper, &[])] {
            assert_eq!(check(&instance, None, &options, 4.0, seed).unwrap().objective, Some(4.0));
        }
    });
}

#[test]
fn questions_with_weak_relaxations_keep_an_optimum_that_no_heuristic_has_found() {
    let branched = std::cell::Cell::new(0);
    for_seeds(400, |seed, rng| {
        let (instance, p) = (random::matrix(rng, 12), rng.random_range(2..=4));
        let (instance, p) = ask(rng, instance, p);
        let optimum = optimum(&instance, p);
        for options in [preset(Preset::Fast, &[]), preset(Preset::Paper, &[]), random::options(rng)] {
            let outcome = check(&instance, p, &blind(options), optimum, seed).unwrap();
            branched.set(branched.get() + usize::from(outcome.nodes > 1));
        }
    });
    assert!(branched.get() >= 20, "only {} solves branched", branched.get());
}

#[test]
fn questions_on_many_points_agree_with_f3() {
    for_seeds(40, |seed, rng| {
        let instance = Instance::from_points(random::points(rng, 70, 100), None, Metric::Euclidean(Rounding::Floor));
        let p = rng.random_range(3..15);
        let (instance, p) = ask(rng, instance.unwrap(), p);
        if let Ok(proof) = solve_with(&instance, p, &preset(Preset::Fast, &[("method", "f3")]), SolveHooks::default()) {
            assert_eq!(proof.status, Status::Optimal, "seed {seed}");
            check(&instance, p, &preset(Preset::Fast, &[("threads", "2")]), proof.objective.unwrap(), seed);
        }
    });
}

#[test]
fn of_the_solutions_that_tie_one_with_a_low_total_cost_is_returned() {
    for_seeds(100, |seed, rng| {
        let points =
            Instance::from_points(random::points(rng, 12, 30), None, Metric::Euclidean(Rounding::Floor)).unwrap();
        let (question, p) = if rng.random() { (Question::center(), Some(3)) } else { (Question::count(12.0), None) };
        let instance = points.clone().with_question(question).unwrap();
        let best = optimum(&instance, p);
        let open = check(&instance, p, &preset(Preset::Fast, &[]), best, seed).unwrap().open_sites;
        let within = points.clone().with_max_distance(instance.question().radius.unwrap_or(best)).unwrap();
        assert_eq!(value(&points, &open), optimum(&within, Some(open.len())), "seed {seed}");
    });
}
