//! The Benders decomposition of Durán, Alès and Elloumi, and the faster path through it.
//!
//! Algorithm 1 is in [`cuts`], Algorithm 2 in [`separation`] and Algorithm 3 in [`phase1`].

mod chains;
mod count;
mod cuts;
mod master;
mod neighbourhood;
mod parity;
mod phase1;
mod phase2;

mod separation;
#[cfg(test)]
mod tests;
mod zero_half;

use master::Master;
pub(super) use master::{Frame, Point};
use phase2::Phase2;
pub(super) use separation::{Reach, algorithm_2};

use super::Phase;
use super::heuristics::Primal;
use super::lagrangian::{self, Ascent, AscentNodes, Multipliers};
use super::penalties::{count_free, spare};
use super::problem::{Fixing, Per, Problem, Site};
use super::progress::Snapshot;
use super::search::{Flow, Search};
use super::tree::Tree;

/// Searches `problem` until the search is over.
pub(super) fn solve(search: &mut Search, mut problem: Problem) -> Flow {
    settle_if_trivial(search, &problem)?;
    let mut guide = None;
    if let Some(best) = search.best_in(&problem).filter(|_| search.options.ascent) {
        let ascent = lagrangian::ascend(search, problem, &best)?;
        settle_if_trivial(search, &ascent.problem)?;
        if suits_ascent_tree(search, &ascent.problem) {
            return branch_on_ascent(search, &ascent);
        }
        (problem, guide) = (ascent.problem, Some(ascent.multipliers));
    }
    prove(search, problem, guide)
}

/// Few sites with many clients each make the LP dense and its cuts weak. Many sites make many
/// separate gaps, which cuts close together and a tree only one by one.
fn suits_ascent_tree(search: &Search, problem: &Problem) -> bool {
    problem.count.is_some_and(|count| count <= search.options.ascent_tree && count * count <= 5 * problem.clients.len())
}

/// Phase 2 with no master: the ascent bounds every node.
fn branch_on_ascent(search: &mut Search, ascent: &Ascent) -> Flow {
    search.end_phase1();
    search.enter(Phase::Phase2);

    let mut tree = Tree::new(ascent.problem.sites.filled(Fixing::Free), ascent.penalties.clone());
    tree.run(search, &mut AscentNodes::new(ascent, prove), 0)
}

/// Both phases, begun again on a smaller problem whenever enough sites are fixed.
fn prove(search: &mut Search, mut problem: Problem, mut guide: Option<Multipliers>) -> Flow {
    search.enter(Phase::Phase1);
    loop {
        settle_if_trivial(search, &problem)?;
        problem.forbid_above(search.upper());
        let (mut fixings, multipliers) = two_phases(search, &problem, guide.as_ref())?;
        if let Some(best) = search.best_in(&problem) {
            spare(&mut fixings, &problem.mark(&best));
        }
        if problem.count.is_some_and(|count| fixings.keys_where(|&fixing| fixing == Fixing::Open).count() > count) {
            search.raise(f64::INFINITY);
            return search.check();
        }
        let restricted = problem.restrict(&fixings);
        guide = Some(multipliers.restrict(&restricted));
        problem = restricted.problem;
    }
}

/// Returns only to ask for a restart, with the fixings and the multipliers to start from.
fn two_phases(
    search: &mut Search,
    problem: &Problem,
    guide: Option<&Multipliers>,
) -> Flow<(Per<Site, Fixing>, Multipliers)> {
    let mut master = Master::new(search, problem, guide);
    let mut primal = Primal::new(problem);
    let point = phase1::algorithm_3(search, &mut master, &mut primal, guide)?;
    let multipliers = master.multipliers(&point);
    search.testify(problem, &multipliers.clients, point.penalties.bound);
    search.end_phase1();
    search.enter(Phase::Phase2);

    // The paper's two reductions.
    let mut fixings = problem.sites.filled(Fixing::Free);
    if search.options.reduced_cost_fixing {
        point.penalties.fix(&mut fixings, search.cutoff());
    }
    // The best solution's sites stay through a restart, so they cannot count toward one.
    let best = search.best_in(problem).map_or(0, |best| best.len());
    let restart_at = if search.options.restarts { (fixings.len() / 2).saturating_sub(best) } else { 0 };
    if count_free(&fixings) < restart_at {
        return Ok((fixings, multipliers));
    }
    if point.is_optimal() {
        master.reduce(&point, search.options.constraint_reduction);
    }
    master.fix(&fixings);
    master.set_pricing(search.options.phase2_pricing);

    let mut phase2 = Phase2 { master, primal };
    let point = phase2.cut_root(search, point, &mut fixings)?;
    search.report(Snapshot { problem, fixings: Some(&fixings), y: Some(&point.y) })?;
    if count_free(&fixings) < restart_at / 2 {
        return Ok((fixings, multipliers));
    }
    let mut tree = Tree::new(fixings, point.penalties);
    tree.run(search, &mut phase2, restart_at / 2)?;
    Ok((tree.fixings, multipliers))
}

/// Ends the search if the problem leaves no choice.
pub(super) fn settle_if_trivial(search: &mut Search, problem: &Problem) -> Flow {
    if !problem.is_trivial() {
        return Ok(());
    }
    let mut open: Vec<Site> = problem.sites.keys().collect();
    open.sort_by(|&a, &b| problem.prices[a].total_cmp(&problem.prices[b]));
    open.truncate(problem.count.unwrap_or_else(|| problem.prices.iter().filter(|&&price| price < 0.0).count()));
    search.offer(problem, &open, problem.evaluate(&open));
    search.raise(f64::INFINITY);
    search.report(Snapshot::of(problem))
}
