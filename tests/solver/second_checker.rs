//! `scripts/check_certificate.py` against the checker, on the solver's certificates and on damaged ones.

use std::fs;
use std::process::Command;

use pmedian::instance::{ClientId, Instance, SiteId};
use pmedian::solver::{SolveHooks, solve_with};
use pmedian::verify::check_certificate;
use rand::RngExt;
use serde_json::{Value, json};

use crate::certificates::{damaged, each_part};
use crate::questions;
use crate::random::{self, blind};

fn described(instance: &Instance, p: Option<usize>) -> Value {
    let (clients, question) = (ClientId::all(instance.client_count()), instance.question());
    let row = |client| SiteId::all(instance.site_count()).map(|site| instance.cost(client, site)).collect::<Vec<_>>();
    json!({
        "distances": clients.clone().map(row).collect::<Vec<_>>(),
        "weights": clients.map(|client| instance.weight(client)).collect::<Vec<_>>(),
        "open": instance.already_open(),
        "p": p,
        "max_sites": question.max_sites,
        "objective": question.objective,
        "radius": question.radius,
        "opening_costs": question.opening_costs,
        "unserved_cost": question.unserved_cost,
    })
}

#[test]
fn a_second_checker_gives_the_same_bounds_and_rejections() {
    let (folder, mut bounds) = (tempfile::tempdir().unwrap(), Vec::new());
    let mut command = Command::new("python3");
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/check_certificate.py"));
    for seed in 0..120 {
        let rng = &mut random::rng(seed);
        let (instance, p) = match seed % 7 {
            0 => (random::lattice(rng, 4, 4), 5),
            1 => random::archipelago(rng),
            2 | 3 => (random::matrix(rng, 12), 3),
            _ => random::instance(rng, 9),
        };
        // Both checkers get a table, since costs between points count as whole only if their metric rounds them.
        let instance = random::with_costs(&instance, |cost| cost);
        let (instance, p) = if rng.random_bool(0.4) { questions::ask(rng, instance, p) } else { (instance, Some(p)) };
        let [table, whole, changed] = ["json", "gz", "damaged"].map(|it| folder.path().join(format!("{seed}.{it}")));
        let mut hooks = SolveHooks::default();
        hooks.certificate = Some(whole.clone());
        solve_with(&instance, p, &blind(each_part(seed)), hooks).unwrap();
        fs::write(&table, described(&instance, p).to_string()).unwrap();
        fs::write(&changed, damaged(rng, &fs::read(&whole).unwrap())).unwrap();
        for path in [whole, changed] {
            bounds.push((seed, check_certificate(&instance, p, None, &path).ok().map(|it| it.lower_bound)));
            command.args([&table, &path]);
        }
    }
    let output = command.output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(printed.lines().count(), bounds.len(), "{}", String::from_utf8_lossy(&output.stderr));
    for (line, (seed, bound)) in printed.lines().zip(bounds) {
        let agree = match (line.parse::<f64>().ok(), bound) {
            (Some(second), Some(first)) => second == first || (second - first).abs() <= 1e-12 * first,
            (second, first) => second == first,
        };
        assert!(agree, "seed {seed}: {line} is not {bound:?}");
    }
}
