//! Every source against costs that are computed here in the plainest way.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Edge, Instance, Metric, Point, Rounding};

type Table = Vec<Vec<f64>>;

fn vectors(rng: &mut ChaCha8Rng, n: usize, m: usize) -> (Instance, Table) {
    use VectorMetric::*;
    let (width, metric) =
        (rng.random_range(1..12), [Euclidean, Sqeuclidean, Manhattan, Cosine][rng.random_range(0..4)]);
    let scale = [1.0, 0.37][rng.random_range(0..2)];
    let [clients, sites] =
        [n, m].map(|count| (0..count * width).map(|_| scale * f64::from(rng.random_range(1..6))).collect::<Vec<_>>());
    let cost = |a: &[f64], b: &[f64]| {
        let sum = |a: &[f64], b: &[f64], term: fn(f64, f64) -> f64| a.iter().zip(b).map(|(&a, &b)| term(a, b)).sum();
        let (squared, dot): (f64, _) = (sum(a, b, |a, b| (a - b).powi(2)), |a, b| sum(a, b, |a, b| a * b));
        match metric {
            Euclidean => squared.sqrt(),
            Sqeuclidean => squared,
            Manhattan => sum(a, b, |a, b| (a - b).abs()),
            Cosine => 1.0 - dot(a, b) / f64::sqrt(dot(a, a) * dot(b, b)),
        }
    };
    let table = clients.chunks(width).map(|a| sites.chunks(width).map(|b| cost(a, b)).collect()).collect();
    (Instance::from_vectors(width, clients, Some(sites), metric).unwrap(), table)
}

/// A ring with one-way chords, arcs of length 0 and, in some, gaps. Its costs come from Floyd and Warshall's algorithm.
fn network(rng: &mut ChaCha8Rng, n: usize, m: usize) -> (Instance, Table) {
    let (nodes, gaps) = (rng.random_range(1..150), [0.0, 0.0, 0.1][rng.random_range(0..3)]);
    let scale = [1.0, 0.01, std::f64::consts::PI][rng.random_range(0..3)];
    let mut ends: Vec<_> = (0..nodes).flat_map(|at| [(at, (at + 1) % nodes), ((at + 1) % nodes, at)]).collect();
    ends.retain(|_| !rng.random_bool(gaps));
    ends.extend((0..nodes / 3).map(|_| (rng.random_range(0..nodes), rng.random_range(0..nodes))));
    let arc = |(from, to)| Edge { from, to, cost: scale * f64::from(rng.random_range(0..9)) };
    let arcs: Vec<Edge> = ends.into_iter().map(arc).collect();
    let mut paths = vec![vec![f64::INFINITY; nodes]; nodes];
    (0..nodes).for_each(|node| paths[node][node] = 0.0);
    arcs.iter().for_each(|arc| paths[arc.from][arc.to] = arc.cost.min(paths[arc.from][arc.to]));
    for (via, from) in (0..nodes).flat_map(|via| (0..nodes).map(move |from| (via, from))) {
        (0..nodes).for_each(|to| paths[from][to] = paths[from][to].min(paths[from][via] + paths[via][to]));
    }
    let [clients, sites] = [n, m].map(|count| (0..count).map(|_| rng.random_range(0..nodes)).collect::<Vec<_>>());
    let table = clients.iter().map(|&from| sites.iter().map(|&to| paths[from][to]).collect()).collect();
    (Instance::from_network(nodes, &arcs, &clients, &sites).unwrap(), table)
}

fn table(rng: &mut ChaCha8Rng, n: usize, m: usize) -> (Instance, Table) {
    let mut cost = || if rng.random_bool(0.2) { f64::INFINITY } else { f64::from(rng.random_range(0..40)) / 2.0 };
    let table: Table = (0..n).map(|_| (0..m).map(|_| cost()).collect()).collect();
    let pairs = ClientId::all(n).flat_map(|i| SiteId::all(m).map(move |j| (i, j)));
    let pairs = pairs.map(|(i, j)| (i, j, table[i.index()][j.index()])).filter(|pair| pair.2.is_finite()).collect();
    let instance =
        if rng.random() { Instance::from_matrix(n, m, table.concat()) } else { Instance::from_pairs(n, m, pairs) };
    (instance.unwrap(), table)
}

fn points(rng: &mut ChaCha8Rng, n: usize, m: usize) -> (Instance, Table) {
    let mut point = |_| Point { x: rng.random_range(0..30).into(), y: rng.random_range(0..30).into() };
    let [clients, sites] = [n, m].map(|count| (0..count).map(&mut point).collect::<Vec<_>>());
    let table = clients.iter().map(|a| sites.iter().map(|b| (a.x - b.x).hypot(a.y - b.y).round()).collect()).collect();
    (Instance::from_points(clients, Some(sites), Metric::Euclidean(Rounding::Round)).unwrap(), table)
}

/// Runs `check` on random sources. Each comes twice: one copy has answered no search yet, and the table has the other's
/// costs, which have been compared with the plain ones.
fn for_each_source(check: impl Fn(&mut ChaCha8Rng, &Costs, &Table)) {
    for seed in 0..400 {
        let make = || {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let (n, most_sites) = (rng.random_range(1..120), [6, 30, 140][rng.random_range(0..3)]);
            let m = rng.random_range(1..most_sites);
            ([vectors, network, network, table, points][seed as usize % 5](&mut rng, n, m), rng)
        };
        let (((instance, plain), _), ((fresh, _), mut rng)) = (make(), make());
        let row = |i| SiteId::all(plain[0].len()).map(|j| instance.costs().get(i, j)).collect();
        let exact: Table = ClientId::all(plain.len()).map(row).collect();
        for (a, b) in exact.concat().into_iter().zip(plain.concat()) {
            assert!(a == b || (a - b).abs() < 1e-9, "seed {seed}: {a} and {b}");
        }
        check(&mut rng, fresh.costs(), &exact);
    }
}

fn some_sites(rng: &mut ChaCha8Rng, table: &Table) -> Vec<SiteId> {
    let share = rng.random();
    let mut sites: Vec<SiteId> = SiteId::all(table[0].len()).filter(|_| rng.random_bool(share)).collect();
    sites.shuffle(rng);
    sites
}

/// One of the client's costs, so that ties with the limit occur, or else infinity.
fn some_limit(rng: &mut ChaCha8Rng, row: &[f64]) -> f64 {
    if rng.random_bool(0.3) { f64::INFINITY } else { row[rng.random_range(0..row.len())] }
}

#[test]
fn a_search_finds_the_nearest_sites_once_each_whether_or_not_it_expects_the_clients() {
    for_each_source(|rng, source, table| {
        for _ in 0..3 {
            let (sites, wanted) = (some_sites(rng, table), rng.random_range(1..6));
            let search = source.search_among(&sites);
            if rng.random_bool(0.7) {
                // Announcing many clients makes a network search from the sites.
                search.expect(wanted, 1000 * table.len(), &|at| (ClientId::new(at % table.len()), f64::INFINITY));
            }
            for (client, row) in ClientId::all(table.len()).zip(table) {
                let (limit, wanted, mut found) = (some_limit(rng, row), wanted + rng.random_range(0..2), Vec::new());
                let cut = |found: &mut Vec<(f64, usize)>| {
                    found.sort_by(|a, b| a.partial_cmp(b).unwrap());
                    let last = found.get(wanted - 1).map_or(limit, |last| last.0);
                    found.retain(|it| it.0 <= last);
                    last
                };
                search.nearest(client, limit, &mut |at, cost| {
                    found.push((cost, at));
                    cut(&mut found)
                });
                let all = sites.iter().zip(0..).map(|(site, at)| (row[site.index()], at));
                let mut expected = all.filter(|it| it.0 <= limit && it.0.is_finite()).collect();
                cut(&mut expected);
                assert_eq!(found, expected);
            }
        }
    });
}

#[test]
fn a_search_for_a_block_of_clients_misses_no_pair_and_changes_no_cost() {
    for_each_source(|rng, source, table| {
        for _ in 0..6 {
            let sites = some_sites(rng, table);
            let clients: [ClientId; LANES] = std::array::from_fn(|_| ClientId::new(rng.random_range(0..table.len())));
            let limits =
                clients.map(|it| if rng.random_bool(0.2) { -1.0 } else { some_limit(rng, &table[it.index()]) });
            let mut found = vec![None; sites.len()];
            source.search_among(&sites).within(&clients, &limits, &mut |positions, costs| {
                positions
                    .iter()
                    .zip(costs)
                    .for_each(|(&at, &costs)| assert!(found[at as usize].replace(costs).is_none()));
            });
            for ((site, costs), lane) in sites.iter().zip(found).flat_map(|it| (0..LANES).map(move |lane| (it, lane))) {
                let (cost, given) =
                    (table[clients[lane].index()][site.index()], costs.map_or(f64::INFINITY, |it| it[lane]));
                assert!(given == cost || given == f64::INFINITY && cost > limits[lane]);
            }
        }
    });
}

#[test]
fn what_a_source_says_of_its_costs_is_true() {
    for_each_source(|rng, source, table| {
        let (clients, sites) =
            (Vec::from_iter(ClientId::all(table.len())), Vec::from_iter(SiteId::all(table[0].len())));
        for (&client, row) in clients.iter().zip(table) {
            let weight = [1.0, 2.0, 0.3][rng.random_range(0..3)];
            let range = source.range(client, weight);
            for cost in row.iter().map(|cost| weight * cost) {
                let fits = cost <= range.greatest && (!range.are_integers || cost.fract() == 0.0);
                assert!(if cost.is_finite() { fits } else { range.may_forbid });
            }
        }
        for (at, first) in source.first_equal_clients(&clients).into_iter().enumerate() {
            assert!(first <= at && table[at] == table[first]);
        }
        for (at, first) in source.first_equal_sites(&clients, &sites).into_iter().enumerate() {
            assert!(first <= at && table.iter().all(|row| row[at] == row[first]));
        }
        if let Some((mut client_order, mut site_order)) = source.orders() {
            client_order.sort_unstable();
            site_order.sort_unstable();
            assert!(client_order == clients && site_order == sites);
        }
        let (clients, sites) = (&clients[clients.len() / 2..], Vec::from_iter(sites.into_iter().step_by(2)));
        let part = source.subset(clients, &sites);
        for ((i, client), (j, site)) in
            ClientId::all(clients.len()).zip(clients).zip(SiteId::all(sites.len()).zip(&sites))
        {
            assert_eq!(part.get(i, j), table[client.index()][site.index()]);
        }
    });
}

#[test]
fn decimal_lengths_add_up_exactly_and_a_length_that_drowns_the_others_is_refused() {
    let path = |costs: &[f64]| {
        let arcs: Vec<_> = costs.iter().enumerate().map(|(from, &cost)| Edge { from, to: from + 1, cost }).collect();
        Instance::from_network(costs.len() + 1, &arcs, &[0], &[costs.len()])
    };
    assert_eq!(path(&[0.1, 0.2]).unwrap().cost(ClientId::new(0), SiteId::new(0)), Some(0.3));
    let error = path(&[0.123_456_789, 0.234_567_891, 1e15]).unwrap_err();
    assert!(matches!(error, crate::InstanceError::LengthsTooUneven { .. }), "{error}");
}
