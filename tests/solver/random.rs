//! Seeded random instances and options.

use pmedian::instance::{ClientId, Edge, Instance, Metric, Point, Rounding, SiteId, VectorMetric};
use pmedian::solver::{Domain, Options, Preset, SolveHooks, Value, solve};
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Runs `case` on seeds from 0; `PMEDIAN_CASES` multiplies their number.
pub fn for_seeds(count: u64, case: impl Fn(u64, &mut ChaCha8Rng)) {
    let factor: u64 = std::env::var("PMEDIAN_CASES").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).for_each(|seed| case(seed, &mut rng(seed)));
}

/// Points on a grid of this width: a narrow one is full of ties and duplicates.
pub fn points(rng: &mut ChaCha8Rng, count: usize, width: u32) -> Vec<Point> {
    (0..count).map(|_| Point { x: rng.random_range(0..width).into(), y: rng.random_range(0..width).into() }).collect()
}

/// Asymmetric whole costs, whose LP bound is weak.
pub fn matrix(rng: &mut ChaCha8Rng, size: usize) -> Instance {
    Instance::from_matrix(size, size, (0..size * size).map(|_| rng.random_range(1..=size) as f64).collect()).unwrap()
}

/// A tree with some further roads, of which a few are one-way, so that some pairs may have no path.
pub fn network(rng: &mut ChaCha8Rng, clients: usize, sites: usize, range: u32, scale: f64) -> Instance {
    let (nodes, mut arcs) = (rng.random_range(2..=clients + 2 * sites), Vec::new());
    for road in 1..nodes + nodes / 3 {
        let from = if road < nodes { road } else { rng.random_range(1..nodes) };
        let (to, cost) =
            (rng.random_range(from.saturating_sub(20)..from), scale * f64::from(rng.random_range(0..range)));
        arcs.push(Edge { from, to, cost });
        arcs.extend(rng.random_bool(0.93).then_some(Edge { from: to, to: from, cost }));
    }
    let [clients, sites] = [clients, sites].map(|count| Vec::from_iter((0..count).map(|_| rng.random_range(0..nodes))));
    Instance::from_network(nodes, &arcs, &clients, &sites).unwrap()
}

pub fn vectors(rng: &mut ChaCha8Rng, clients: usize, sites: usize, range: u32) -> Instance {
    use VectorMetric::*;
    let (features, metric) =
        (rng.random_range(1..5), *[Euclidean, Sqeuclidean, Manhattan, Cosine].choose(rng).unwrap());
    let mut values = |count| (0..count * features).map(|_| rng.random_range(1..=range).into()).collect();
    Instance::from_vectors(features, values(clients), Some(values(sites)), metric).unwrap()
}

/// Any kind of instance, with `sites` sites, and a p for it.
pub fn instance(rng: &mut ChaCha8Rng, sites: usize) -> (Instance, usize) {
    let mut clients = rng.random_range(1..=3 * sites);
    let scale = *[1.0, 1.0, 1.0, 0.37, 1e-6, 1e9].choose(rng).unwrap();
    let range = *[2u32, 5, 30, 1000].choose(rng).unwrap();
    let mut instance = match rng.random_range(0..6) {
        4 => Ok(network(rng, clients, sites, range, scale)),
        5 => Ok(vectors(rng, clients, sites, range)),
        0 => {
            let forbidden = *[0.0, 0.0, 0.2, 0.6].choose(rng).unwrap();
            let mut cost = || {
                if rng.random_bool(forbidden) { f64::INFINITY } else { scale * f64::from(rng.random_range(0..range)) }
            };
            Instance::from_matrix(clients, sites, (0..clients * sites).map(|_| cost()).collect())
        }
        1 => {
            // Two or three cheap sites for each client make odd cycles, and so fractional LPs.
            let (mut pairs, dear) = (Vec::new(), rng.random_bool(0.7));
            for client in ClientId::all(clients) {
                let cheap = SiteId::all(sites).sample(rng, 2 + client.index() % 2);
                for site in SiteId::all(sites).filter(|site| dear || cheap.contains(site)) {
                    let cost =
                        if cheap.contains(&site) { rng.random_range(0..2) } else { range + rng.random_range(0..range) };
                    pairs.push((client, site, scale * f64::from(cost)));
                }
            }
            Instance::from_pairs(clients, sites, pairs)
        }
        _ => {
            let rounding = *[Rounding::Floor, Rounding::Round, Rounding::Ceil, Rounding::Exact].choose(rng).unwrap();
            let metrics =
                [Metric::Euclidean(rounding), Metric::GreatCircle(rounding), Metric::TsplibAtt, Metric::TsplibGeo];
            let metric = metrics[rng.random_range(0..8usize).saturating_sub(4)];
            let width = if metric.is_spherical() { range.min(90) } else { range };
            let apart = rng.random_bool(0.5).then(|| points(rng, sites, width));
            clients = if apart.is_some() { clients } else { sites };
            Instance::from_points(points(rng, clients, width), apart, metric)
        }
    }
    .unwrap();

    let weights: &[f64] =
        [&[1.0][..], &[0.0, 1.0, 2.0, 7.0], &[0.0, 0.3, 1.7], &[1e-3, 1.0, 1e6]][rng.random_range(0..4)];
    instance = instance.with_weights((0..clients).map(|_| *weights.choose(rng).unwrap()).collect()).unwrap();
    let p = match rng.random_range(0..10) {
        0 => 1,
        1 => sites,
        _ => rng.random_range(1..=sites.div_ceil(2)),
    };
    if rng.random_bool(0.25) {
        let open = rng.random_range(1..=p);
        instance = instance.with_open_sites(SiteId::all(sites).sample(rng, open)).unwrap();
    }
    let some_cost = instance.cost(ClientId::new(0), SiteId::new(sites - 1));
    if let Some(limit) = some_cost.filter(|_| rng.random_bool(0.15)) {
        instance = instance.with_max_distance(limit).unwrap();
    }
    (instance, p)
}

/// Groups of sites, with a client for most pairs in a group. So many must open that each group is an island.
pub fn archipelago(rng: &mut ChaCha8Rng) -> (Instance, usize) {
    let (sites, size) = (rng.random_range(16..=18), rng.random_range(6..=9));
    let pairs = (0..sites).flat_map(|a| (0..a).filter(move |b| a / size == b / size).map(move |b| [a, b]));
    let mut costs = Vec::new();
    for pair in pairs {
        let mut cost = |site: usize| match site {
            _ if pair.contains(&site) => rng.random_range(0..3),
            _ if site / size == pair[0] / size => rng.random_range(6..14),
            _ => 40,
        };
        costs.extend((0..sites).map(&mut cost).map(f64::from));
    }
    (Instance::from_matrix(costs.len() / sites, sites, costs).unwrap(), rng.random_range(12..=13))
}

/// Every point of a grid, so that nearly every cost is a tie.
pub fn lattice(rng: &mut ChaCha8Rng, width: u32, height: u32) -> Instance {
    let step = *[1.0, 1.0, 10.0].choose(rng).unwrap();
    let point = |at: u32| Point { x: step * f64::from(at % width), y: step * f64::from(at / width) };
    let rounding = *[Rounding::Floor, Rounding::Round, Rounding::Ceil, Rounding::Exact].choose(rng).unwrap();
    Instance::from_points((0..width * height).map(point).collect(), None, Metric::Euclidean(rounding)).unwrap()
}

/// The same clients, sites and weights, with each allowed pair's cost changed.
pub fn with_costs(instance: &Instance, mut change: impl FnMut(f64) -> f64) -> Instance {
    let (clients, sites) = (instance.client_count(), instance.site_count());
    let pairs = ClientId::all(clients).flat_map(|client| SiteId::all(sites).map(move |site| (client, site)));
    let costs = pairs.map(|(client, site)| instance.cost(client, site).map_or(f64::INFINITY, &mut change)).collect();
    let weights = ClientId::all(clients).map(|client| instance.weight(client)).collect();
    let changed = Instance::from_matrix(clients, sites, costs).unwrap().with_weights(weights).unwrap();
    changed.with_open_sites(instance.already_open().to_vec()).unwrap()
}

/// `instance` with costs anywhere from 1e-6 to 1e12, or with weights as far apart, or with both.
pub fn distorted(rng: &mut ChaCha8Rng, instance: Instance) -> Instance {
    let mut greatest = f64::MIN_POSITIVE;
    with_costs(&instance, |cost| {
        greatest = greatest.max(cost);
        cost
    });
    let (kind, power) = (rng.random_range(0..7), 10f64.powi(rng.random_range(-3..=12)));
    let instance = match kind {
        0 => with_costs(&instance, |cost| cost / greatest * power),
        1 => with_costs(&instance, |cost| (cost / greatest * 1e12).round()),
        2 => with_costs(&instance, |cost| 10f64.powf(18.0 * cost / greatest - 6.0)),
        // Differences that are tiny beside the total, and beside the greatest cost.
        3 => with_costs(&instance, |cost| power + cost.min(1e6)),
        4 => with_costs(&instance, |cost| if rng.random_bool(0.3) { 1e12 } else { cost.min(1e6) }),
        _ => instance,
    };
    if kind < 5 && rng.random_bool(0.7) {
        return instance;
    }
    let powers = [0..=3, 0..=9, -6..=12].choose(rng).unwrap().clone();
    let weights = (0..instance.client_count()).map(|_| 10f64.powi(rng.random_range(powers.clone()))).collect();
    instance.with_weights(weights).unwrap()
}

/// A matrix of whole costs whose good solutions lie on both sides of 2⁵³, where the rule of proof changes.
pub fn straddling(rng: &mut ChaCha8Rng, sites: usize) -> (Instance, usize) {
    let (clients, p) = (rng.random_range(5..=2 * sites), rng.random_range(2..=sites / 2));
    let large = *[1e3, 1e8, 1e9].choose(rng).unwrap();
    let cost = |_| f64::from(rng.random_range(0..10)) + if rng.random_bool(0.5) { large } else { 0.0 };
    let mut costs: Vec<f64> = (0..clients * sites).map(cost).collect();
    let small = Instance::from_matrix(clients, sites, costs.clone()).unwrap();
    let least = solve(&small, p, &preset(Preset::Fast, &[]), SolveHooks::default()).unwrap().objective.unwrap();
    // Ten more clients pay the same at every site, and put the optimum just under or over 2⁵³.
    let constant = (1u64 << 53) as f64 - least - f64::from(rng.random_range(-3..12));
    costs.extend([1e15; 9].into_iter().chain([constant - 9e15]).flat_map(|cost| vec![cost; sites]));
    (Instance::from_matrix(clients + 10, sites, costs).unwrap(), p)
}

pub fn preset(preset: Preset, changes: &[(&str, &str)]) -> Options {
    let mut options = Options::preset(preset);
    options.set("threads", &Value::Integer(1)).unwrap();
    changes.iter().for_each(|(key, value)| options.set(key, &Value::parse(value)).unwrap());
    options
}

/// Any value of every option, but for the limits and the one that gives up safety.
pub fn options(rng: &mut ChaCha8Rng) -> Options {
    let mut options = preset(Preset::Fast, &[]);
    let left_alone = ["time_limit", "memory_limit", "gap", "threads", "safe_bounds"];
    for spec in Options::specs().iter().filter(|spec| !left_alone.contains(&spec.key)) {
        let value = match spec.domain {
            _ if spec.key == "method" && rng.random_bool(0.7) => continue,
            Domain::Switch => Value::Bool(rng.random()),
            Domain::Choice(names) => Value::Text(names.choose(rng).unwrap().to_string()),
            Domain::Integer { min, max } if rng.random() => Value::Integer(rng.random_range(min..=max.min(min + 3))),
            _ => continue,
        };
        options.set(spec.key, &value).unwrap();
    }
    options
}

/// With the optimum in hand from the start, a rule that cuts it off would go unnoticed.
pub const BLIND: [(&str, &str); 4] =
    [("ascent.dives", "false"), ("phase1.start", "random"), ("phase1.rounding", "off"), ("swap_search", "false")];

pub fn blind(mut options: Options) -> Options {
    BLIND.iter().for_each(|(key, value)| options.set(key, &Value::parse(value)).unwrap());
    options.set("method", &Value::parse("benders")).unwrap();
    options
}
