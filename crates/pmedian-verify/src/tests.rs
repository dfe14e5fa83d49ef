use pmedian_instance::internal::SiteCount;
use pmedian_instance::{Metric, Point, Rounding};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const METRICS: [Metric; 8] = [
    Metric::Euclidean(Rounding::Exact),
    Metric::Euclidean(Rounding::Floor),
    Metric::Euclidean(Rounding::Round),
    Metric::Euclidean(Rounding::Ceil),
    Metric::GreatCircle(Rounding::Exact),
    Metric::GreatCircle(Rounding::Floor),
    Metric::TsplibAtt,
    Metric::TsplibGeo,
];

/// Points 0, 1, 10 and 11 on a line.
fn line() -> Instance {
    let points = [0.0, 1.0, 10.0, 11.0].map(|x| Point { x, y: 0.0 });
    Instance::from_points(points.into(), None, Metric::Euclidean(Rounding::Floor)).unwrap()
}

fn ids(text: &str) -> Vec<String> {
    text.split_whitespace().map(str::to_owned).collect()
}

fn optimum<'a>(open_sites: &'a [String], cost: f64, multipliers: &'a [f64]) -> Claim<'a> {
    let (p, objective, lower_bound) = (open_sites.len(), Some(cost), Some(cost));
    Claim { p: Some(p), open_sites, objective, lower_bound, is_optimal: true, multipliers, ..Claim::default() }
}

/// Any kind of costs, with ties, repeated points, uneven weights, forbidden pairs and open sites.
fn random_instance(random: &mut ChaCha8Rng, n: usize, m: usize) -> Instance {
    let kind = random.random_range(0..METRICS.len() + 2);
    let (side, step) = [(3, 1.0), (40, 2.0), (1000, 0.083)][random.random_range(0..3)];
    let apart = random.random_bool(0.5) || n != m;
    let mut value = || f64::from(random.random_range(-side..=side)) * step;
    let instance = if let Some(&metric) = METRICS.get(kind) {
        let mut points = |count| (0..count).map(|_| Point { x: 2.0 * value(), y: value() }).collect::<Vec<_>>();
        Instance::from_points(points(n), apart.then(|| points(m)), metric)
    } else {
        let costs = (0..n * m).map(|_| Some(value()).filter(|&cost| cost > -2.5).map_or(f64::INFINITY, f64::abs));
        let pair = |(at, cost): (usize, f64)| (ClientId::new(at / m), SiteId::new(at % m), cost);
        match kind - METRICS.len() {
            0 => Instance::from_matrix(n, m, costs.collect()),
            _ => Instance::from_pairs(n, m, costs.enumerate().map(pair).filter(|pair| pair.2.is_finite()).collect()),
        }
    };
    let choices: &[f64] = [&[1.0][..], &[0.0, 1.0, 7.0], &[1e-6, 0.3, 1e6]][random.random_range(0..3)];
    let weights = (0..n).map(|_| choices[random.random_range(0..choices.len())]).collect();
    let open = (0..random.random_range(0..3)).map(|_| SiteId::new(random.random_range(0..m))).collect();
    let instance = instance.unwrap().with_weights(weights).unwrap().with_open_sites(open).unwrap();
    match instance.cost(ClientId::new(0), SiteId::new(m - 1)).filter(|_| random.random_bool(0.3)) {
        Some(limit) => instance.with_max_distance(limit).unwrap(),
        None => instance,
    }
}

fn weighted(instance: &Instance, client: ClientId, site: SiteId) -> Option<f64> {
    instance.cost(client, site).map(|cost| instance.weight(client) * cost)
}

/// Near each client's cost at one of its `rank` nearest sites.
fn random_multipliers(random: &mut ChaCha8Rng, instance: &Instance, rank: usize) -> Vec<f64> {
    let near = |client| {
        let mut costs: Vec<_> =
            SiteId::all(instance.site_count()).filter_map(|site| weighted(instance, client, site)).collect();
        costs.sort_by(f64::total_cmp);
        costs.get(random.random_range(0..rank)).unwrap_or(&0.5) * [1.0, 1.0, 1.01, 0.9][random.random_range(0..4)]
    };
    ClientId::all(instance.client_count()).map(near).collect()
}

fn plain_cost(instance: &Instance, open: &[SiteId]) -> Option<f64> {
    let least = |client| open.iter().filter_map(|&site| weighted(instance, client, site)).reduce(f64::min);
    ClientId::all(instance.client_count()).map(least).sum()
}

#[test]
fn no_multipliers_lift_the_bound_above_the_optimum() {
    let (mut random, mut tight) = (ChaCha8Rng::seed_from_u64(1), 0);
    for case in 0..1500 {
        let instance = random_instance(&mut random, 4 + case % 3, 5);
        let (p, multipliers) = (random.random_range(2..5), random_multipliers(&mut random, &instance, 3));
        let subsets = (0..32).map(|bits| SiteId::all(5).filter(|site| bits >> site.index() & 1 == 1).collect());
        let is_solution =
            |open: &Vec<SiteId>| open.len() == p && instance.already_open().iter().all(|site| open.contains(site));
        let costs = subsets.filter(is_solution).filter_map(|open| plain_cost(&instance, &open));
        let Some(best) = costs.reduce(f64::min) else { continue };
        let bound =
            check(&instance, &Claim { p: Some(p), multipliers: &multipliers, ..Claim::default() }).unwrap().lower_bound;
        assert!(bound <= best * (1.0 + 1e-15), "case {case}: {bound} > {best}");
        tight += usize::from(best > 0.0 && bound > 0.99 * best);
    }
    assert!(tight > 50, "{tight}");
}

#[test]
fn the_index_misses_no_pair_of_the_bound_or_of_the_objective() {
    let (mut random, mut positive) = (ChaCha8Rng::seed_from_u64(2), 0);
    for case in 0..80 {
        let (n, p) = (200, 4);
        let instance = random_instance(&mut random, n, n);
        let lambda = random_multipliers(&mut random, &instance, 25);
        let capped = |(client, lambda)| {
            instance.already_open().iter().filter_map(|&site| weighted(&instance, client, site)).fold(lambda, f64::min)
        };
        let lambda: Vec<f64> = ClientId::all(n).zip(lambda).map(capped).collect();
        let gain = |site| {
            let gifts = ClientId::all(n).filter_map(|i| Some(lambda[i.index()] - weighted(&instance, i, site)?));
            gifts.filter(|&gift| gift > 0.0).sum::<f64>()
        };
        let column = |site| ClientId::all(n).map(|i| instance.cost(i, site).map(f64::to_bits)).collect::<Vec<_>>();
        let mut seen = std::collections::HashSet::new();
        let mut gains: Vec<f64> =
            SiteId::all(n).map(|site| if seen.insert(column(site)) { gain(site) } else { 0.0 }).collect();
        gains.sort_by(|a, b| b.total_cmp(a));
        let total: f64 = lambda.iter().sum();
        let plain = (total - gains[..p - instance.already_open().len()].iter().sum::<f64>()).max(0.0);
        let bound = bound::lagrangian(&instance, SiteCount::Exactly(p), &lambda);
        assert!((bound - plain).abs() <= 1e-12 * total, "case {case}: {bound} is not {plain}");
        positive += usize::from(bound > 0.0);

        let open: Vec<_> = SiteId::all(n).filter(|_| random.random_bool(0.3)).collect();
        match (cost_of(&instance, &open).ok(), plain_cost(&instance, &open)) {
            (Some(cost), Some(plain)) => assert!((cost.high - plain).abs() <= 1e-12 * plain, "case {case}"),
            (cost, plain) => assert!(cost.is_none() && plain.is_none(), "case {case}"),
        }
    }
    assert!(positive > 50, "{positive}");
}

#[test]
fn optimality_is_certified_only_by_multipliers_that_prove_it() {
    let certified = |multipliers: &[f64]| {
        let certificate = check(&line(), &optimum(&ids("1 3"), 2.0, multipliers)).unwrap();
        (certificate.lower_bound, certificate.is_optimal)
    };
    assert_eq!(certified(&[1.0; 4]), (2.0, true));
    assert_eq!(certified(&[0.5001; 4]), (2.0, true));
    assert_eq!(certified(&[0.5; 4]), (1.0, false));
    assert_eq!(certified(&[]), (0.0, false));
    assert_eq!(certified(&[f64::NAN, f64::INFINITY, -1.0, 1e300]), (0.0, false));
}

#[test]
fn real_costs_get_no_rounding_up_and_a_gap_of_1e_7() {
    let instance = line().with_weights(vec![0.5; 4]).unwrap();
    let is_optimal = |lambda| check(&instance, &optimum(&ids("1 3"), 1.0, &[lambda; 4])).unwrap().is_optimal;
    assert_eq!([0.3, 0.5 - 6e-8, 0.5 - 4e-8].map(is_optimal), [false, false, true]);
}

#[test]
fn a_huge_multiplier_that_cancels_leaves_fourteen_digits() {
    let instance = line().with_weights(vec![1e15, 1.0, 1.0, 1.0]).unwrap();
    let bound = bound::lagrangian(&instance, SiteCount::Exactly(2), &[1e15, 1.0, 0.3, 0.3]);
    assert!((0.6 - 1e-14..=0.6).contains(&bound), "{bound}");
}

#[test]
fn the_only_solution_is_optimal() {
    let instance = line().with_open_sites(vec![SiteId::new(0)]).unwrap();
    assert!(check(&instance, &optimum(&ids("1"), 22.0, &[])).unwrap().is_optimal);
}

#[test]
fn each_false_claim_is_rejected_with_its_cause() {
    let instance = line().with_open_sites(vec![SiteId::new(0)]).unwrap().with_max_distance(5.0).unwrap();
    let cause = |claim: Claim| check(&instance, &claim).unwrap_err().to_string();
    let of_sites = |sites| cause(Claim { p: Some(2), ..optimum(&ids(sites), 2.0, &[]) });
    assert_eq!(of_sites("1 5"), "the instance has no site \"5\"");
    assert_eq!(of_sites("1 1"), "site \"1\" is listed twice");
    assert_eq!(of_sites("1 3 4"), "p is 2, and the number of open sites is 3");
    assert_eq!(of_sites("2 3"), "site \"1\" is open already, and is not among the open sites");
    assert_eq!(of_sites("1 2"), "no open site may serve client \"3\"");
    assert_eq!(of_sites(""), Rejection::Incomplete.to_string());

    let sites = ids("1 3");
    let right = optimum(&sites, 2.0, &[]);
    assert!(check(&instance, &right).is_ok());
    assert!(cause(Claim { objective: Some(2f64.next_up()), ..right }).starts_with("the open sites cost 2, not"));
    assert_eq!(cause(Claim { lower_bound: Some(3.0), ..right }), "the lower bound 3 is above the objective 2");
    assert_eq!(cause(Claim { lower_bound: Some(1.0), ..right }), Rejection::GapRemains.to_string());
    assert_eq!(cause(Claim { multipliers: &[1.0], ..right }), "there are 1 multipliers for 4 clients");
    assert!(cause(Claim { p: Some(2), unservable: &ids("4"), ..Claim::default() }).contains("and has one"));
}
