//! Certificates of each part of the solver, of stopped solves, and damaged ones.

use std::fs;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use pmedian::instance::{Instance, Metric, Question, Rounding};
use pmedian::solver::{Options, Outcome, Preset, SolveHooks, Status, Value, solve, solve_with};
use pmedian::verify::check_certificate;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::random::{self, blind, for_seeds, preset};
use crate::{certified, questions};

fn certifying(mut options: Options) -> Options {
    options.set("certificate", &Value::Bool(true)).unwrap();
    options.set("method", &Value::parse("benders")).unwrap();
    options
}

fn certify(instance: &Instance, p: Option<usize>, options: Options, seed: u64) -> Outcome {
    certified::solve(instance, p, &certifying(options), SolveHooks::default(), seed).unwrap()
}

/// The options under which each tree, each master and the islands do the most.
pub fn each_part(seed: u64) -> Options {
    let (no_islands, no_table) = (("islands.enabled", "false"), ("phase2.subgradient_tree", "false"));
    let no_program = ("phase2.dynamic_program", "false");
    let changes: [&[(&str, &str)]; 9] = [
        &[],
        &[("islands.largest", "1")],
        &[("islands.largest", "1"), no_program],
        &[no_islands, no_table, ("ascent.cuts", "false")],
        &[no_islands, no_table, ("ascent.cuts", "false"), ("ascent.fixing", "false")],
        &[no_islands, no_table, no_program, ("phase2.ascent_from", "1"), ("threads", "2")],
        &[no_islands, no_table, no_program, ("phase2.ascent_from", "0"), ("ascent.cuts", "false")],
        &[("ascent.enabled", "false")],
        &[("ascent.enabled", "false"), ("phase1.sparse_master", "false"), ("phase2.separation", "integer")],
    ];
    preset(Preset::Fast, changes[seed as usize % changes.len()])
}

fn points(rng: &mut ChaCha8Rng, count: usize) -> Instance {
    let metric = Metric::Euclidean(if rng.random() { Rounding::Floor } else { Rounding::Exact });
    let width = if rng.random() { 16 } else { 1000 };
    Instance::from_points(random::points(rng, count, width), None, metric).unwrap()
}

/// `file` with up to three bytes of its content changed, added or removed.
pub fn damaged(rng: &mut ChaCha8Rng, file: &[u8]) -> Vec<u8> {
    let mut content = Vec::new();
    GzDecoder::new(file).read_to_end(&mut content).unwrap();
    for _ in 0..rng.random_range(1..=3) {
        let at = rng.random_range(20..content.len());
        match rng.random_range(0..8) {
            0 => _ = content.remove(at),
            1 => content.insert(at, rng.random()),
            2 => content[at] = rng.random(),
            _ => content[at] ^= 1 << rng.random_range(0..7),
        }
    }
    let mut file = GzEncoder::new(Vec::new(), Compression::none());
    file.write_all(&content).unwrap();
    file.finish().unwrap()
}

#[test]
fn every_part_of_the_solver_certifies_the_optimum_of_any_question() {
    let branched = std::cell::Cell::new(0);
    for_seeds(225, |seed, rng| {
        let instance = if seed % 5 == 0 { random::matrix(rng, 30) } else { points(rng, 120) };
        let p = rng.random_range(4..=instance.site_count() / 4);
        let (instance, p) = if rng.random_bool(0.3) { questions::ask(rng, instance, p) } else { (instance, Some(p)) };
        let outcome = certify(&instance, p, each_part(seed), seed);
        branched.set(branched.get() + u64::from(outcome.nodes > 1));
    });
    assert!(branched.get() >= 15, "only {} solves branched", branched.get());
}

#[test]
fn a_solve_that_is_stopped_at_a_gap_or_at_any_time_certifies_its_bound() {
    let stopped = std::cell::Cell::new(0);
    for_seeds(60, |seed, rng| {
        let instance = match rng.random_range(0..4) {
            0 => points(rng, 600).with_question(Question::center()).unwrap(),
            1 => random::lattice(rng, 20, 20),
            _ => random::matrix(rng, 70),
        };
        let mut options = each_part(seed);
        options.set("gap", &Value::Real(rng.random_range(0.0..0.1))).unwrap();
        options.set("time_limit", &Value::Real(0.001 * f64::from(rng.random_range(1..150)))).unwrap();
        let outcome = certify(&instance, Some(rng.random_range(6..14)), options, seed);
        stopped.set(stopped.get() + u64::from(outcome.status != Status::Optimal));
    });
    assert!(stopped.get() >= 20, "only {} solves were stopped", stopped.get());
}

#[test]
fn too_few_sites_are_certified_with_and_without_the_covering_phase() {
    for_seeds(12, |seed, rng| {
        let instance = Instance::from_points(random::points(rng, 90, 100), None, Metric::Euclidean(Rounding::Exact));
        let instance = instance.unwrap().with_max_distance(22.0).unwrap();
        let count = instance.clone().with_question(Question::count(22.0)).unwrap();
        let needed = certify(&count, None, Options::default(), seed).open_sites.len();
        let options = preset(if seed % 2 == 0 { Preset::Fast } else { Preset::Paper }, &[("phase1.start", "swap")]);
        assert_eq!(certify(&instance, Some(needed - 1), options, seed).status, Status::Infeasible);
    });
}

#[test]
fn no_damage_to_a_certificate_and_no_change_of_its_instance_gives_a_bound_above_the_optimum() {
    let (folder, accepted) = (tempfile::tempdir().unwrap(), std::cell::Cell::new(0));
    let path = folder.path().join("certificate.gz");
    for_seeds(150, |seed, rng| {
        let (instance, p) = match seed % 10 {
            0 => (random::lattice(rng, 4, 3), 4),
            1..6 => (random::matrix(rng, 10), 3),
            _ => random::instance(rng, 8),
        };
        let (instance, p) = if rng.random_bool(0.3) { questions::ask(rng, instance, p) } else { (instance, Some(p)) };
        let mut hooks = SolveHooks::default();
        hooks.certificate = Some(path.clone());
        assert!(solve_with(&instance, p, &blind(each_part(seed)), hooks).unwrap().certified);
        let holds_for = |instance: &Instance, optimum: f64| {
            if let Ok(verdict) = check_certificate(instance, p, None, &path) {
                assert!(verdict.lower_bound <= optimum * (1.0 + 1e-13), "seed {seed}: {verdict:?} against {optimum}");
                accepted.set(accepted.get() + 1);
            }
        };

        let cheaper =
            random::with_costs(&instance, |cost| if rng.random_bool(0.1) { (cost / 2.0).floor() } else { cost });
        let cheaper = cheaper.with_question(instance.question().clone()).unwrap();
        holds_for(&cheaper, questions::optimum(&cheaper, p));

        let (optimum, file) = (questions::optimum(&instance, p), fs::read(&path).unwrap());
        for _ in 0..60 {
            fs::write(&path, damaged(rng, &file)).unwrap();
            holds_for(&instance, optimum);
        }
    });
    assert!(accepted.get() > 1000, "only {} of the damaged certificates were still well formed", accepted.get());
}

#[test]
fn a_certificate_that_cannot_be_written_costs_no_result_and_a_baseline_refuses_one() {
    let (instance, folder) = (random::matrix(&mut random::rng(0), 12), tempfile::tempdir().unwrap());
    let mut hooks = SolveHooks::default();
    hooks.certificate = Some(folder.path().join("missing/certificate.gz"));
    let outcome = solve(&instance, 3, &Options::default(), hooks.clone()).unwrap();
    assert_eq!((outcome.status, outcome.certified), (Status::Optimal, false));
    assert!(outcome.message.unwrap().starts_with("there is no certificate: cannot write"));
    let refusal = solve(&instance, 3, &preset(Preset::Fast, &[("method", "zebra")]), hooks).unwrap_err();
    assert!(refusal.to_string().starts_with("the method `zebra` cannot take the option `certificate`"));
}
