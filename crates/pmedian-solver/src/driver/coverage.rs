//! Looks for better solutions of a problem of coverage that the exact search does not soon prove.
//!
//! Once most clients can be covered, the relaxation covers nearly all with fractions of sites, and its y is a poor guide.
//! So each *round* anneals several times from the incumbent, and then solves the problem over only the sites that those
//! solutions open. That problem is small, and its optimum combines the best regions of all of them.

use std::convert::Infallible;
use std::ops::ControlFlow::Continue;

use rand::RngExt;

use crate::api::Stage;
use crate::heuristics::{CoverageAnnealing, LocalSearch, resized};
use crate::lagrangian::Lagrangian;
use crate::problem::{Problem, Site};
use crate::runtime::{StepResult, Work, parallel};
use crate::state::{Context, Snapshot};

/// The annealing runs of one round, and the work of one run for each site to open. See [`Context::work`].
const RUNS: u64 = 12;
const WORK_PER_SITE: u64 = 800_000;
/// A run does no more work than for this many sites, so that a large problem has incumbents to show within seconds.
const MOST_SITES: usize = 500;
/// Before the rounds, the exact search gets the work of one round's annealing, and at least this much.
const LEAST_FIRST_WORK: u64 = 1_000_000_000;
/// A round's solve, and its search for a cover of all clients, each get this many times the work of its annealing.
const OTHER_WORK: u64 = 3;
/// The exact search takes over after this many rounds in a row have not improved the incumbent.
const FAILED_ROUNDS: usize = 30;
/// This share of the rounds also take the sites whose y is over the second number.
const SHARE_WITH_Y: f64 = 0.25;
const LEAST_Y: f64 = 0.1;
/// If the incumbent leaves under this share of the weight uncovered, each round first tries to cover all clients.
const NEARLY_ALL: f64 = 0.005;

/// Solves a problem from its start, and returns only when that search ends.
pub(super) type RootSolver = fn(&mut Context, Problem) -> StepResult<Infallible>;

/// Runs rounds on all threads until they stop improving. It continues at once if the problem is not one of coverage.
pub(super) fn search(cx: &mut Context, dual: &Lagrangian, solver: RootSolver) -> StepResult {
    let problem = &dual.problem;
    if !cx.options.annealing || !cx.is_main() || !CoverageAnnealing::suits(problem) {
        return Continue(());
    }
    cx.enter_stage(Stage::Annealing);
    let round_work = RUNS * WORK_PER_SITE * problem.most_open().min(MOST_SITES) as u64;
    let dual_bound = solve_briefly(cx, problem.clone(), solver, round_work.max(LEAST_FIRST_WORK));
    cx.bounds.update_dual_bound(dual_bound);
    cx.report(Snapshot::of(problem))?;

    let Some(annealing) = CoverageAnnealing::new(problem) else { return Continue(()) };
    let mut annealings = vec![annealing; parallel::size()];
    let (total_weight, mut failed) = (problem.clients.iter().map(|demand| demand.fallback_cost).sum::<f64>(), 0);
    while failed < FAILED_ROUNDS {
        let before = cx.bounds.primal_bound();
        let may_cover_all = cx.bounds.dual_bound() <= problem.least_constant()
            && before - problem.least_constant() < NEARLY_ALL * total_weight;
        let mut forks: Vec<Context> = annealings.iter().map(|_| cx.fork()).collect();
        parallel::share(forks.iter_mut().zip(&mut annealings).collect(), |(fork, annealing)| {
            if may_cover_all
                && let Some(open) = annealing.cover_all(fork, incumbent(fork, problem), OTHER_WORK * round_work)
            {
                fork.bounds.add_incumbent(problem, &open, problem.evaluate(&open));
                return;
            }
            let sites = pool_sites(fork, dual, annealing, round_work / RUNS);
            solve_briefly(fork, problem.with_sites(&sites), solver, OTHER_WORK * round_work);
        });
        forks.into_iter().for_each(|fork| _ = cx.bounds.merge_incumbent(fork.bounds));
        failed = if cx.bounds.primal_bound() < before { 0 } else { failed + annealings.len() };
        cx.report(Snapshot::of(problem))?;
    }
    Continue(())
}

/// The sites of the incumbent and of one round's annealing runs, each of about `work`.
fn pool_sites(cx: &mut Context, dual: &Lagrangian, annealing: &mut CoverageAnnealing, work: u64) -> Vec<Site> {
    let (problem, control) = (&dual.problem, cx.control);
    let (mut sites, mut search) = (Vec::new(), LocalSearch::new(problem));
    for _ in (0..RUNS).take_while(|_| !control.halted()) {
        let start = incumbent(cx, problem);
        let open = control.timed(Work::Heuristics, || annealing.run(cx, start, work));
        search.improve(cx, &open);
        sites.extend(open);
    }
    sites.extend(incumbent(cx, problem));
    if cx.rng.random_bool(SHARE_WITH_Y) {
        sites.extend(dual.y.keys_where(|&y| y > LEAST_Y));
    }
    sites.sort_unstable();
    sites.dedup();
    sites
}

/// The incumbent or, if fixing has removed some of its sites, any solution.
fn incumbent(cx: &Context, problem: &Problem) -> Vec<Site> {
    resized(problem, cx.bounds.incumbent_in(problem).unwrap_or_default())
}

/// Runs `solver` on `part` for at most `work`. The search keeps its solution. Returns its dual bound on `part`.
fn solve_briefly(cx: &mut Context, part: Problem, solver: RootSolver, work: u64) -> f64 {
    let mut subsolver = cx.part_solver(&part);
    subsolver.bounds.share_incumbent(&cx.bounds);
    subsolver.work_limit = work;
    // Presolve would change the unit of cost, and could remove sites of the incumbent.
    subsolver.options.presolve = false;
    // The reason for stopping is not needed: the subsolver's bounds show whether it has a proof.
    let _ = solver(&mut subsolver, part);
    let dual_bound = subsolver.bounds.dual_bound();
    cx.bounds.merge_incumbent(subsolver.bounds);
    dual_bound
}
