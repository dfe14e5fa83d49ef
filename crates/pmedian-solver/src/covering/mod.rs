//! The covering phase: finds sites that serve every client, or proves that the cardinality is too small for that.
//!
//! It ignores costs, and solves a set covering problem whose *rows* are clients, each with its allowed sites. A client
//! becomes a row only once some solution leaves it unserved. A [`local_search`] looks for a cover, and a [`tree`] for a
//! proof that there is none. They take turns with equal work, which doubles until one succeeds.
//!
//! The objectives `center` and `count` are a series of such problems, which [`threshold`] chooses.

mod cuts;
mod evidence;
mod local_search;
mod matrix;
mod quick_nodes;
mod rows;
#[cfg(test)]
mod tests;
mod threshold;
mod tree;

use std::ops::ControlFlow::Continue;

use local_search::CoverSearch;
use matrix::Matrix;
use rows::Rows;
pub(crate) use threshold::ThresholdSearch;
use tree::{CoverTree, Finding};

use crate::api::{Event, Phase, SitesNeeded};
use crate::heuristics::start_from_cover;
use crate::problem::{Problem, Site};
use crate::proof::Proof;
use crate::runtime::{StepResult, Work};
use crate::state::{Context, Snapshot};

/// The work of the first turn. See [`Context::work`].
const FIRST_TURN: u64 = 10_000_000;
/// On a small problem, the local search soon finds any cover that it will find. So the turns grow by the first factor,
/// and the local search gets a turn's work divided by the second.
const SMALL_GROWTH: u64 = 8;
const LOCAL_DIVISOR: u64 = 16;
/// Once the cardinality is proved too small, at least this much more work may go into finding how many sites it takes.
const NARROWING_WORK: u64 = 400_000_000;
/// One count of sites may take this share of that work, before a larger count is tried.
const COUNT_SHARE: u64 = 4;
/// The work of each attempt of [`find_small_cover`]. On a small problem it is less: the second number for each pair of a
/// client and a site.
const SMALL_COVER_WORK: u64 = 100_000_000;
const SMALL_COVER_WORK_PER_PAIR: u64 = 500;

/// If the search has no incumbent because of forbidden pairs, finds one, or ends the search as infeasible.
pub(crate) fn find_incumbent(cx: &mut Context, problem: &Problem) -> StepResult {
    if !cx.options.covering || cx.bounds.incumbent().is_some() || !problem.may_leave_unserved() {
        return Continue(());
    }
    let cover = find_cover(cx, problem)?;
    start_from_cover(cx, problem, &cover);
    cx.report(Snapshot::of(problem))
}

/// Sites that serve every client, and no more of them than the problem allows. If there are none, it ends the search.
pub(crate) fn find_cover(cx: &mut Context, problem: &Problem) -> StepResult<Vec<Site>> {
    if problem.least_costs().iter().any(|cost| cost.is_infinite()) {
        problem.proof.iter().for_each(Proof::conclude);
        match cx.conclude()? {}
    }
    cx.enter(Phase::Covering);
    let mut covering = Covering::new(problem);
    if problem.most_open() == problem.sites.len() {
        covering.search_locally(cx, usize::MAX, u64::MAX);
    }
    covering.decide(cx, problem.most_open(), u64::MAX)?;
    if let Some(cover) = covering.cover.clone() {
        if cx.bounds.incumbent().is_none() {
            covering.report(cx);
        }
        return Continue(cover);
    }
    if let Some(node) = &problem.proof
        && let Some(steps) = evidence::prove_no_cover(cx, node, &covering.rows, problem.most_open())
    {
        node.derive(f64::INFINITY, steps);
    }
    if cx.bounds.incumbent().is_none() {
        // A limit that ends the narrowing leaves the verdict as it is.
        let _ = covering.narrow(cx);
        cx.sites_needed = Some(covering.report(cx));
    }
    match cx.conclude()? {}
}

/// Spends a bounded amount of work on the fewest sites that serve every client. Returns a number that no cover is under,
/// and the smallest cover found. It is `None` if it finds no cover, or if no client needs a site.
pub(crate) fn find_small_cover(cx: &mut Context, problem: &Problem) -> Option<(usize, Vec<Site>)> {
    if problem.least_costs().iter().any(|cost| cost.is_infinite()) {
        return None;
    }
    let (mut covering, mut count) = (Covering::new(problem), usize::MAX);
    let work = SMALL_COVER_WORK.min(SMALL_COVER_WORK_PER_PAIR * (problem.clients.len() * problem.sites.len()) as u64);
    loop {
        covering.search_locally(cx, count, work);
        match covering.cover.as_ref()?.len() {
            size if size > count => break,
            size => count = size.checked_sub(1)?,
        }
    }
    covering.search_exactly(cx, count, work);
    Some((covering.at_least, covering.cover?))
}

/// The rows so far, and what is known of the fewest sites that serve every client.
struct Covering<'p> {
    rows: Rows<'p>,
    search: CoverSearch,
    /// No cover has fewer sites.
    at_least: usize,
    /// The smallest set of sites found that serves every client.
    cover: Option<Vec<Site>>,
}

impl<'p> Covering<'p> {
    /// Every client of `problem` must have an allowed site or a fallback cost.
    fn new(problem: &'p Problem<'p>) -> Self {
        Self { rows: Rows::new(problem), search: CoverSearch::new(problem), at_least: 0, cover: None }
    }

    fn is_small(&self) -> bool {
        self.rows.problem.clients.len() * self.rows.problem.sites.len() <= quick_nodes::MOST_CELLS
    }

    fn has_cover_of(&self, count: usize) -> bool {
        self.cover.as_ref().is_some_and(|cover| cover.len() <= count)
    }

    /// Works until it has a cover of at most `count` sites, has proved that there is none, or has done about `work`.
    fn decide(&mut self, cx: &mut Context, count: usize, work: u64) -> StepResult {
        let (control, end, mut turn) = (cx.control, cx.work.get().saturating_add(work), FIRST_TURN);
        while self.at_least <= count && !self.has_cover_of(count) && cx.work.get() < end {
            let rows_before = self.rows.len();
            let local_work = (turn / LOCAL_DIVISOR).max(FIRST_TURN);
            control.timed(Work::Heuristics, || {
                self.search_locally(cx, count, if self.is_small() { local_work } else { turn })
            });
            if !self.has_cover_of(count) {
                control.timed(Work::Lp, || self.search_exactly(cx, count, turn));
            }
            turn = turn.saturating_mul(if self.is_small() { SMALL_GROWTH } else { 2 });
            cx.reporter.count_cuts(self.rows.len() - rows_before, self.rows.len());
            if self.at_least <= count && !self.has_cover_of(count) {
                if cx.is_main() {
                    let (seconds, clients) = (control.seconds(), self.rows.len());
                    control.send(Event::Covering { seconds, clients, sites_needed: self.sites_needed() });
                }
                cx.report(Snapshot::of(self.rows.problem))?;
            }
        }
        Continue(())
    }

    /// Runs the local search. Whenever it covers all rows, clients that it leaves unserved become rows.
    fn search_locally(&mut self, cx: &mut Context, count: usize, work: u64) {
        let end = cx.work.get().saturating_add(work);
        while self.search.run(cx, &self.rows, count, end) {
            let open = self.search.open_sites();
            if !self.rows.add_unserved(cx, open) {
                self.cover = Some(open.to_vec());
                return;
            }
        }
    }

    /// Raises `at_least` by disjoint rows, by the LP over more and more rows, by cuts, and then by the tree. If the tree covers
    /// the rows instead, the local search goes on from that cover.
    fn search_exactly(&mut self, cx: &mut Context, count: usize, work: u64) {
        let end = cx.work.get().saturating_add(work);
        self.at_least = self.at_least.max(self.rows.count_disjoint());
        while self.at_least <= count && cx.work.get() < end && !cx.control.halted() {
            let matrix = Matrix::reduced(cx, &self.rows);
            let mut tree = CoverTree::new(&matrix, end);
            let (mut lp_bound, y) = tree.solve_root(cx);
            self.at_least = self.at_least.max(lp_bound.ceil() as usize);
            if self.at_least > count || y.as_ref().is_some_and(|y| self.rows.add_underserved(cx, &matrix.by_site(y))) {
                continue;
            }
            if let Some(y) = y.filter(|_| cx.options.zero_half_cuts) {
                lp_bound = lp_bound.max(tree.add_cuts(cx, y, count));
                self.at_least = self.at_least.max(lp_bound.ceil() as usize);
                if self.at_least > count {
                    return;
                }
            }
            let is_weak = cx.options.subgradient_tree && quick_nodes::suit(&matrix, lp_bound, count);
            let finding = is_weak.then(|| quick_nodes::search(cx, &matrix, count, end)).flatten();
            match finding.unwrap_or_else(|| tree.search(cx, count)) {
                Finding::NoCover => self.at_least = count + 1,
                Finding::Cover(columns) => self.search.start_from(&self.rows, &matrix.sites_of(&columns)),
                Finding::Unfinished => {}
            }
            return;
        }
    }

    /// Spends a bounded amount of work on bringing `at_least` and the size of `cover` together. It tries `at_least`
    /// first, and larger counts if that is not decided in its share of the work.
    fn narrow(&mut self, cx: &mut Context) -> StepResult {
        let work = NARROWING_WORK.max(cx.work.get());
        let (end, mut excess) = (cx.work.get() + work, 0);
        while !self.has_cover_of(self.at_least + excess) && cx.work.get() < end {
            let count = self.at_least + excess;
            self.decide(cx, count, work / COUNT_SHARE)?;
            if self.at_least <= count && !self.has_cover_of(count) {
                excess = 2 * excess + 1 + count / 20;
            }
        }
        if self.cover.is_none() {
            // With no limit on the count, the local search only adds sites, and so ends quickly.
            self.search_locally(cx, usize::MAX, work);
        }
        Continue(())
    }

    fn sites_needed(&self) -> SitesNeeded {
        let open = self.rows.problem.opened.len();
        let at_most = self.cover.as_ref().map(|cover| open + cover.len());
        SitesNeeded { at_least: open + self.at_least, at_most }
    }

    fn report(&self, cx: &Context) -> SitesNeeded {
        let sites_needed = self.sites_needed();
        if cx.is_main() {
            cx.control.send(Event::Covered { seconds: cx.control.seconds(), clients: self.rows.len(), sites_needed });
        }
        sites_needed
    }
}
