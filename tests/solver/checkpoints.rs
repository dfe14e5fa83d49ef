//! Solves that are stopped again and again, each going on from the checkpoint of the one before.

use std::collections::HashSet;
use std::path::Path;

use crossbeam_channel::{bounded, unbounded};
use pmedian::instance::{Instance, Metric, Rounding};
use pmedian::solver::{Command, Event, Options, Outcome, Preset, SolveHooks, Stage, Status, solve_with};
use pmedian_solver::internal::{Checkpoint, Checkpointing};
use rand::RngExt;

use crate::random::{self, blind, for_seeds, preset, rng};
use crate::{certified, questions};

fn hooks(path: &Path) -> SolveHooks {
    let earlier = path.exists().then(|| Checkpoint::read(path, "same").unwrap());
    let mut hooks = SolveHooks::default();
    hooks.checkpointing =
        Some(Checkpointing { identity: "same".into(), path: Some(path.into()), earlier, is_same_run: true });
    hooks
}

/// One solve, which is stopped after so many iterations, and the stages that it entered.
fn leg(
    instance: &Instance,
    p: Option<usize>,
    options: &Options,
    path: &Path,
    iterations: usize,
) -> (Outcome, Vec<Stage>) {
    // The solver waits at each event until it has been received, so the command reaches it at once.
    let ((sender, events), (commands, receiver), mut hooks) = (bounded(0), unbounded(), hooks(path));
    (hooks.events, hooks.commands) = (Some(sender), Some(receiver));
    std::thread::scope(|scope| {
        let solver = scope.spawn(|| solve_with(instance, p, options, hooks).unwrap());
        let (mut stages, mut seen) = (Vec::new(), 0);
        for event in events {
            match event {
                Event::Stage { stage, .. } => stages.push(stage),
                Event::Iteration(_) => seen += 1,
                _ => {}
            }
            if seen >= iterations {
                let _ = commands.send(Command::Stop);
            }
        }
        (solver.join().unwrap(), stages)
    })
}

/// Solves in legs that grow, and checks each against `optimum`. Returns the stages in which a leg was stopped.
fn in_legs(instance: &Instance, p: Option<usize>, options: &Options, optimum: f64, seed: u64) -> Vec<Stage> {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut rng) = (folder.path().join("checkpoint.bin"), rng(seed));
    let (mut stopped_in, mut before) = (Vec::new(), (0.0, f64::INFINITY));
    for number in 0.. {
        let (outcome, stages) = leg(instance, p, options, &path, rng.random_range(1..6 + 2 * number));
        if outcome.status == Status::Infeasible {
            assert!(optimum.is_infinite(), "seed {seed}");
            break;
        }
        let (lower, upper) = (outcome.lower_bound.unwrap(), outcome.objective.unwrap_or(f64::INFINITY));
        let context = format!("seed {seed}, leg {number}: {before:?} then {outcome:?}, optimum {optimum}, {options:?}");
        assert!(lower <= optimum * (1.0 + 1e-12), "{context}");
        assert!(lower >= before.0 * (1.0 - 1e-7) && upper <= before.1 * (1.0 + 1e-12), "{context}");
        assert_eq!(path.exists(), outcome.status == Status::Interrupted, "{context}");
        if outcome.status != Status::Interrupted {
            assert!(outcome.status == Status::Optimal && upper <= optimum * (1.0 + 1e-7), "{context}");
            break;
        }
        before = (lower, upper);
        stopped_in.extend(stages.last());
    }
    stopped_in
}

#[test]
fn any_question_solved_in_legs_ends_at_the_optimum_of_brute_force() {
    for_seeds(150, |seed, rng| {
        let (instance, p) = random::instance(rng, 12);
        let (instance, p) = if seed % 2 == 0 { questions::ask(rng, instance, p) } else { (instance, Some(p)) };
        let options = blind(random::options(rng));
        in_legs(&instance, p, &options, questions::optimum(&instance, p), seed);
    });
}

/// Without heuristics the optimum is found late, so a node or an island that a checkpoint lost would change the answer.
#[test]
fn every_tree_and_the_islands_go_on_from_where_they_were_stopped() {
    let no_subgradient = ("phase2.subgradient_tree", "false");
    let mut stopped_in = HashSet::new();
    for seed in 0..30 {
        let threads = ("threads", if seed % 2 == 0 { "1" } else { "2" });
        let matrix = |size| (random::matrix(&mut rng(seed), size), 5);
        let ((instance, p), options) = match seed % 5 {
            0 => (matrix(90), preset(Preset::Fast, &[threads])),
            1 => (matrix(50), preset(Preset::Fast, &[threads, no_subgradient])),
            2 => (matrix(40), preset(Preset::Fast, &[threads, no_subgradient, ("phase2.ascent_from", "0")])),
            3 => (matrix(36), preset(Preset::Paper, &[threads])),
            _ => (
                random::archipelago(&mut rng(seed)),
                preset(Preset::Fast, &[threads, ("islands.largest", "1"), ("ascent.cuts", "false")]),
            ),
        };
        let optimum = solve_with(&instance, Some(p), &Options::default(), SolveHooks::default()).unwrap().objective;
        stopped_in.extend(in_legs(&instance, Some(p), &blind(options), optimum.unwrap(), seed));
    }
    let wanted = [Stage::Ascent, Stage::Islands, Stage::SubgradientTree, Stage::AscentTree, Stage::LpTree];
    assert!(wanted.iter().all(|stage| stopped_in.contains(stage)), "{stopped_in:?}");
}

#[test]
fn a_solve_goes_on_in_its_tree_unless_it_needs_a_certificate_or_the_bounds_were_unsafe() {
    let (instance, folder) = (random::matrix(&mut rng(1), 130), tempfile::tempdir().unwrap());
    let path = folder.path().join("checkpoint.bin");
    let stopped = |changes: &[(&str, &str)]| {
        let _ = std::fs::remove_file(&path);
        let (outcome, stages) = leg(&instance, Some(8), &preset(Preset::Fast, changes), &path, 14);
        assert_eq!((outcome.status, stages.last()), (Status::Interrupted, Some(&Stage::SubgradientTree)));
    };
    let stages = || leg(&instance, Some(8), &preset(Preset::Fast, &[]), &path, usize::MAX).1;
    stopped(&[]);
    assert_eq!(stages(), [Stage::Start, Stage::SubgradientTree]);
    stopped(&[("safe_bounds", "false")]);
    assert!(stages().contains(&Stage::Ascent));
    stopped(&[]);
    let options = preset(Preset::Fast, &[("certificate", "true")]);
    assert_eq!(certified::solve(&instance, Some(8), &options, hooks(&path), 0).unwrap().status, Status::Optimal);
}

#[test]
fn the_papers_phase_1_goes_on_from_its_cuts() {
    let mut rng = rng(3);
    let instance = Instance::from_points(random::points(&mut rng, 400, 1000), None, Metric::Euclidean(Rounding::Round));
    let (instance, folder) = (instance.unwrap(), tempfile::tempdir().unwrap());
    let (options, path) = (preset(Preset::Paper, &[("phase1.start", "random")]), folder.path().join("checkpoint.bin"));
    let whole = leg(&instance, Some(10), &options, &path, usize::MAX).0;
    let iterations = whole.iterations;
    let (first, stages) = leg(&instance, Some(10), &options, &path, iterations as usize - 3);
    assert!(iterations >= 6 && first.status == Status::Interrupted && stages.last() == Some(&Stage::Lp), "{first:?}");
    // The iterations of both legs are counted. A Phase 1 that began again would nearly double them.
    let second = leg(&instance, Some(10), &options, &path, usize::MAX).0;
    assert_eq!(second.objective, whole.objective);
    assert!(second.iterations <= iterations + 3, "{iterations} and {second:?}");
}

/// Two blocks of random costs, each of which is an island with over 100 clients and needs a tree.
fn two_large_islands(seed: u64) -> Instance {
    let (mut rng, (clients, sites)) = (rng(seed), (130, 24));
    let mut cost = |at: usize| match (at / (2 * sites) / clients, at % (2 * sites) / sites) {
        (block, other) if block == other => f64::from(rng.random_range(1..1000)),
        _ => f64::INFINITY,
    };
    Instance::from_matrix(2 * clients, 2 * sites, (0..4 * clients * sites).map(&mut cost).collect()).unwrap()
}

#[test]
fn the_search_of_a_large_island_that_is_stopped_many_times_ends_at_the_optimum() {
    let (folder, mut stops) = (tempfile::tempdir().unwrap(), 0);
    for seed in 0..6 {
        let (instance, path) = (two_large_islands(seed), folder.path().join("checkpoint.bin"));
        let optimum = solve_with(&instance, Some(16), &Options::default(), SolveHooks::default()).unwrap().objective;
        let tree = [("phase2.ascent_from", "0"), ("phase2.ascent_from", "1"), ("phase2.subgradient_tree", "true")];
        // A search inside an island sends no events, so a growing time limit stops each leg.
        for leg in 0.. {
            let limit = (0.005 * 1.15_f64.powi(leg)).to_string();
            let changes = [("islands.largest", "1"), ("phase2.subgradient_tree", "false"), ("time_limit", &limit)];
            let options = preset(Preset::Fast, &[&changes[..], &tree[seed as usize % 3..][..1]].concat());
            let outcome = solve_with(&instance, Some(16), &blind(options), hooks(&path)).unwrap();
            assert!(outcome.lower_bound <= optimum, "seed {seed}: {outcome:?}");
            if outcome.status != Status::TimeLimit {
                assert_eq!((outcome.status, outcome.objective), (Status::Optimal, optimum), "seed {seed}");
                break;
            }
            stops += 1;
        }
    }
    assert!(stops > 0);
}
