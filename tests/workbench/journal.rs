//! A made-up solve, the same every time and as long as is asked for.

use serde_json::{Value, json};

pub const POINTS: usize = 400;
const OPTIMUM: f64 = 237_399.0;

/// Its instance: points on a spiral.
pub fn points() -> impl Iterator<Item = [f64; 2]> {
    (0..POINTS).map(|at| at as f64).map(|at| [at * (at / 20.0).cos(), at * (at / 20.0).sin()].map(f64::round))
}

/// Its events: `count` iterations of a twentieth of a second each, the second half in the tree.
pub fn events(count: u64, is_finished: bool) -> impl Iterator<Item = Value> {
    let (seconds, half) = (count as f64 / 20.0, count / 2);
    let phase = |name, after: u64| json!({"event": "phase", "seconds": after as f64 / 20.0, "phase": name});
    let started = json!({"event": "started", "seconds": 0.0, "instance": "spiral", "n": POINTS, "m": POINTS, "p": 5, "options": []});
    let sites = json!({
        "event": "sites", "seconds": seconds, "open": set(|site| site % 80 == 40), "fixed_one": set(|site| site == 360),
        "fractional": set(|site| site % 100 == 24), "fixed_zero": set(|site| site % 4 != 0),
    });
    let finished = json!({
        "event": "finished", "status": "optimal", "objective": OPTIMUM, "lower_bound": OPTIMUM, "open_sites": [],
        "phase1": {"lower_bound": OPTIMUM - 285.5, "upper_bound": OPTIMUM, "seconds": seconds / 2.0},
        "iterations": count, "nodes": 3 * (count - half), "start_s": 0.0, "solve_s": seconds, "total_s": seconds,
        "peak_mib": 52.0, "unservable": [], "message": null,
    });
    ([started, phase("phase1", 0)].into_iter())
        .chain((1..=half).map(move |number| iteration(number, count)))
        .chain([phase("phase2", half)])
        .chain((half + 1..=count).map(move |number| iteration(number, count)))
        .chain([sites])
        .chain(is_finished.then_some(finished))
}

fn iteration(number: u64, count: u64) -> Value {
    let (left, seconds) = (0.001f64.powf(number as f64 / count as f64), number as f64 / 20.0);
    let nodes = 3 * number.saturating_sub(count / 2);
    json!({
        "event": "iteration", "phase": if nodes == 0 { "phase1" } else { "phase2" }, "iteration": number,
        "seconds": seconds, "lower_bound": OPTIMUM - (9000.0 * left).round() - 0.5,
        "upper_bound": OPTIMUM + 900.0 * (3.0 * left.sqrt()).floor(),
        "cuts_added": (400.0 * left) as u64 + number % 3, "cuts_removed": if nodes == 3 { 90 } else { 0 },
        "cuts_total": 1200 + number,
        "k": {"min": 0, "mean": 14.2, "max": 41, "bin_width": 3,
              "histogram": [8, 22, 40, 50, 75, 65, 48, 32, 24, 16, 9, 6, 3, 2]},
        "fixed_zero": nodes.min(1) * 300, "fixed_one": nodes.min(1),
        "nodes": nodes, "open_nodes": nodes.min(count - number), "depth": nodes / 9,
        "time": {"lp": 0.6 * seconds, "separation": 0.1 * seconds, "ascent": 0.0, "heuristics": 0.25 * seconds},
        "memory_mib": 48.0,
    })
}

/// A set of sites as a journal writes it.
fn set(holds: impl Fn(usize) -> bool) -> String {
    let digit = |first: usize| (0..4).map(|bit| u32::from(holds(first + bit)) << bit).sum();
    (0..POINTS).step_by(4).filter_map(|first| char::from_digit(digit(first), 16)).collect()
}
