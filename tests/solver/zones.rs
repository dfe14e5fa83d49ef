//! The zones on a grid whose tree stalls.

use crossbeam_channel::{bounded, unbounded};
use pmedian::instance::{Instance, Metric, Point, Rounding};
use pmedian::solver::{Command, Event, Options, Outcome, Preset, SolveHooks, Stage, Status};

use crate::certified;
use crate::random::preset;

/// Solves a grid until the zones have reported `reports` times. Returns the outcome, and the dual bound before them.
fn through_zones(options: &Options, p: usize, reports: usize) -> (Outcome, f64) {
    let points = (0..2500).map(|at| Point { x: f64::from(at % 50), y: f64::from(at / 50) }).collect();
    let instance = Instance::from_points(points, None, Metric::Euclidean(Rounding::Exact)).unwrap();
    let ((sender, events), (commands, receiver), mut hooks) = (bounded(0), unbounded(), SolveHooks::default());
    (hooks.events, hooks.commands) = (Some(sender), Some(receiver));
    std::thread::scope(|scope| {
        let solver = scope.spawn(|| certified::solve(&instance, Some(p), options, hooks, 0).unwrap());
        let (mut before, mut seen) = (0.0, None);
        for event in events {
            match (event, &mut seen) {
                (Event::Stage { stage: Stage::Zones, .. }, _) => seen = Some(0),
                (Event::Iteration(iteration), None) => before = iteration.lower_bound,
                (Event::Iteration(_), Some(seen)) => *seen += 1,
                _ => {}
            }
            if seen >= Some(reports) {
                let _ = commands.send(Command::Stop);
            }
        }
        (solver.join().unwrap(), before)
    })
}

#[test]
fn zones_raise_the_bound_of_a_grid_and_the_checker_confirms_it() {
    let options =
        preset(Preset::Fast, &[("certificate", "true"), ("phase2.annealing", "false"), ("time_limit", "200")]);
    // The first has compact zones, and the second strips.
    for (p, reports) in [(125, 3), (250, 2)] {
        let (outcome, before) = through_zones(&options, p, reports);
        assert!(outcome.status == Status::Interrupted && outcome.lower_bound > Some(before), "{before}: {outcome:?}");
    }
}
