//! Events, commands and limits.

use crossbeam_channel::{Receiver, Sender, unbounded};
use pmedian::instance::{Instance, Metric, Rounding};
use pmedian::solver::{Command, Event, Options, Outcome, Phase, Preset, SolveHooks, Stage, Status, Value, solve};

use crate::random::{self, preset, rng};

const PRESETS: [Preset; 2] = [Preset::Fast, Preset::Paper];

/// Far too hard to finish at p = 10.
fn endless() -> Instance {
    random::matrix(&mut rng(1), 200)
}

fn map(count: usize) -> Instance {
    Instance::from_points(random::points(&mut rng(2), count, 1000), None, Metric::Euclidean(Rounding::Floor)).unwrap()
}

fn drive(
    instance: &Instance,
    p: usize,
    options: &Options,
    driver: impl FnOnce(&Receiver<Event>, &Sender<Command>),
) -> Outcome {
    let ((event_sender, events), (commands, command_receiver)) = (unbounded(), unbounded());
    let mut link = SolveHooks::default();
    (link.events, link.commands) = (Some(event_sender), Some(command_receiver));
    std::thread::scope(|scope| {
        let solver = scope.spawn(|| solve(instance, p, options, link).unwrap());
        driver(&events, &commands);
        solver.join().unwrap()
    })
}

fn assert_honest(instance: &Instance, outcome: &Outcome, status: Status) {
    assert_eq!(outcome.status, status);
    assert_eq!(outcome.objective, instance.objective(&outcome.open_sites));
    assert!(outcome.lower_bound.unwrap() < outcome.objective.unwrap());
}

fn events_of(instance: &Instance, p: usize, options: &Options) -> Vec<Event> {
    let mut events = Vec::new();
    drive(instance, p, options, |receiver, _| events.extend(receiver));
    events
}

#[test]
fn each_tree_is_named_and_its_weight_rises_to_one() {
    for (name, size, tree) in [(Preset::Fast, 100, Stage::SubgradientTree), (Preset::Paper, 50, Stage::LpTree)] {
        let events = events_of(&random::matrix(&mut rng(3), size), 6, &preset(name, &[]));
        let begins = events.iter().rposition(|event| matches!(event, Event::Stage { .. })).unwrap();
        assert!(matches!(events[begins], Event::Stage { stage, .. } if stage == tree), "{:?}", events[begins]);
        let weight = |event: &Event| if let Event::Iteration(it) = event { it.tree_weight } else { None };
        let weights: Vec<f64> = events[begins..].iter().filter_map(weight).collect();
        assert!(weights.is_sorted_by(|a, b| *a <= b + 1e-9) && weights[0] < 1.0, "{weights:?}");
        assert_eq!(weights.last(), Some(&1.0));
    }
}

#[test]
fn the_islands_are_counted_and_sorted_into_proved_and_unproved() {
    // The dynamic program would prove every island before the first report.
    let (instance, options) = (map(2000), preset(Preset::Fast, &[("phase2.dynamic_program", "false")]));
    let events: Vec<_> = [200, 400, 600].into_iter().flat_map(|p| events_of(&instance, p, &options)).collect();
    let states: Vec<_> =
        events.iter().filter_map(|event| if let Event::Islands(it) = event { Some(it) } else { None }).collect();
    for state in &states {
        assert_eq!(state.sizes.iter().sum::<usize>(), state.count);
        assert!(state.listed.is_sorted_by_key(|island| island.is_proved));
        assert!(state.unproved_sites.iter().all(|site| !state.proved_sites.contains(site)));
    }
    let unproved: Vec<_> = states.iter().map(|state| state.unproved).collect();
    assert!(unproved.contains(&0) && unproved.iter().any(|&count| count > 0), "{unproved:?}");
}

#[test]
fn every_iteration_is_reported_with_bounds_that_only_tighten() {
    for name in PRESETS {
        let mut events = Vec::new();
        let mut outcome =
            drive(&random::matrix(&mut rng(3), 40), 5, &preset(name, &[]), |receiver, _| events.extend(receiver));
        assert!(matches!(events[0], Event::Started { n: 40, m: 40, p: 5, .. }));
        assert_eq!(std::mem::take(&mut outcome.multipliers).len(), 40);
        assert_eq!(events.last(), Some(&Event::Finished(outcome.clone())));
        let iterations: Vec<_> =
            events.iter().filter_map(|event| if let Event::Iteration(it) = event { Some(it) } else { None }).collect();
        assert!(iterations.iter().map(|iteration| iteration.iteration).eq(1..=outcome.iterations));
        assert!(iterations.is_sorted_by(|a, b| a.lower_bound <= b.lower_bound && a.upper_bound >= b.upper_bound));
        assert!(iterations.is_sorted_by(|a, b| a.fixed_zero <= b.fixed_zero && a.fixed_one <= b.fixed_one));
        let last = iterations.last().unwrap();
        assert_eq!((Some(last.lower_bound), last.upper_bound), (outcome.objective, outcome.objective));
        assert!(iterations.iter().any(|iteration| iteration.k.as_ref().is_some_and(|k| k.max > 0)));
        let net: i64 =
            iterations.iter().map(|iteration| iteration.cuts_added as i64 - iteration.cuts_removed as i64).sum();
        assert_eq!(net, last.cuts_total as i64);
        for event in &events {
            assert_eq!(&serde_json::from_str::<Event>(&serde_json::to_string(event).unwrap()).unwrap(), event);
        }
    }
}

#[test]
fn a_time_limit_of_zero_gives_a_solution_and_no_proof() {
    for name in PRESETS {
        let instance = map(300);
        let outcome = solve(&instance, 20, &preset(name, &[("time_limit", "0")]), SolveHooks::default()).unwrap();
        assert_honest(&instance, &outcome, Status::TimeLimit);
    }
}

#[test]
fn a_memory_limit_ends_the_solve_with_a_solution() {
    if cfg!(target_os = "linux") {
        let outcome =
            solve(&endless(), 10, &preset(Preset::Fast, &[("memory_limit", "1")]), SolveHooks::default()).unwrap();
        assert_honest(&endless(), &outcome, Status::MemoryLimit);
    }
}

#[test]
fn a_gap_limit_is_not_called_optimal() {
    let outcome = solve(&endless(), 10, &preset(Preset::Fast, &[("gap", "0.5")]), SolveHooks::default()).unwrap();
    assert_honest(&endless(), &outcome, Status::GapLimit);
    assert!(outcome.gap().unwrap() <= 0.5);
}

#[test]
fn stopping_in_the_tree_returns_the_best_solution_and_a_bound() {
    for name in PRESETS {
        let outcome = drive(&endless(), 10, &preset(name, &[]), |events, commands| {
            events.iter().find(|event| matches!(event, Event::Phase { phase: Phase::Phase2, .. })).unwrap();
            commands.send(Command::Stop).unwrap();
        });
        assert_honest(&endless(), &outcome, Status::Interrupted);
        assert!(outcome.lower_bound.unwrap() > 0.0);
    }
}

#[test]
fn a_paused_solve_takes_new_limits_and_ignores_other_changes() {
    let outcome = drive(&endless(), 10, &preset(Preset::Fast, &[]), |events, commands| {
        commands.send(Command::Pause).unwrap();
        events.iter().find(|event| matches!(event, Event::Paused { .. })).unwrap();
        for key in ["seed", "time_limit"] {
            commands.send(Command::Set { key: key.to_owned(), value: Value::Integer(0) }).unwrap();
        }
        assert!(matches!(events.recv().unwrap(), Event::OptionChanged { key, .. } if key == "time_limit"));
        commands.send(Command::Resume).unwrap();
        assert!(matches!(events.recv().unwrap(), Event::Resumed { .. }));
    });
    assert_eq!(outcome.status, Status::TimeLimit);
}

#[test]
fn one_thread_repeats_its_search_and_more_reach_the_same_optimum() {
    for (instance, p) in [(map(1200), 12), (map(1200), 200), (random::matrix(&mut rng(4), 50), 6)] {
        let run = |threads| {
            let outcome =
                solve(&instance, p, &preset(Preset::Fast, &[("threads", threads)]), SolveHooks::default()).unwrap();
            ((outcome.status, outcome.objective), outcome.open_sites, outcome.iterations, outcome.nodes)
        };
        let first = run("1");
        assert_eq!(first.0.0, Status::Optimal);
        assert_eq!(run("3").0, first.0);
        assert_eq!(run("1"), first);
    }
}
