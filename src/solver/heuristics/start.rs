//! The first solution.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Improver, merge};
use crate::solver::control::Work;
use crate::solver::options::Start;
use crate::solver::problem::{Client, Key, Problem, Site};
use crate::solver::search::Search;

/// The sites that the single swap search may use, for each one that opens.
const SAMPLE_PER_OPEN: usize = 4;
const STARTS: usize = 12;

/// One site from each of `count` equal runs of the problem's order, and so from all over the map.
pub(crate) fn spread_sample(search: &mut Search, problem: &Problem, count: usize) -> Vec<Site> {
    let (sites, count) = (problem.sites.len(), count.min(problem.sites.len()));
    (0..count).map(|run| Site::new(search.rng.random_range(run * sites / count..(run + 1) * sites / count))).collect()
}

/// Runs the heuristic that `phase1.start` names, for at most a quarter of the time limit.
pub(crate) fn start(search: &mut Search, problem: &Problem) {
    let control = search.control;
    let deadline = control.seconds() + search.options.time_limit.map_or(f64::INFINITY, |limit| limit / 4.0);
    let stop = || control.halted() || control.seconds() >= deadline;
    let count = problem.count.unwrap_or(problem.sites.len().div_ceil(problem.sites_per_open()));
    control.timed(Work::Heuristics, || {
        // However soon the solve is stopped, it has this to return.
        let open = spread_sample(search, problem, count);
        search.offer(problem, &open, problem.evaluate(&open));
        match search.options.start {
            _ if stop() => {}
            Start::Random => {}
            Start::Swap => {
                let sample = spread_sample(search, problem, SAMPLE_PER_OPEN * count + 32);
                one_descent(search, &problem.with_sites(&sample), count, &stop);
                if search.best().is_none() && sample.len() < problem.sites.len() {
                    one_descent(search, problem, count, &stop);
                }
            }
            Start::Multistart => multistart(search, problem, count, &stop),
        }
    });
}

fn one_descent(search: &mut Search, problem: &Problem, count: usize, stop: &dyn Fn() -> bool) {
    let mut improver = Improver::new(problem);
    improver.swaps.descend_from(&spread_sample(search, problem, count), stop);
    improver.offer(search);
}

fn multistart(search: &mut Search, problem: &Problem, count: usize, stop: &dyn Fn() -> bool) {
    let mut improver = Improver::new(problem);
    let clients: Vec<Client> = problem.clients.keys().collect();
    let sites: Vec<Site> = problem.sites.keys().collect();
    for _ in (0..STARTS).take_while(|_| !stop()) {
        let open: Vec<Site> = sites.sample(&mut search.rng, count).copied().collect();
        improver.swaps.descend_from(&open, stop);
        improver.kick_until(search, &clients, count, stop);
        let (found, cost) = improver.swaps.solution();
        if let Some(best) = search.best_in(problem).filter(|_| cost.is_finite()) {
            let merged = merge::merge(&mut improver.swaps.layout.near, &best, &found);
            improver.swaps.descend_from(&merged, stop);
        }
        search.offer(problem, &found, cost);
        improver.offer(search);
    }
}
