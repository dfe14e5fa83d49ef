//! Islands: the undecided parts of a map, solved apart, so that their trees add instead of multiplying.
//!
//! [`shore`] relaxes the problem until it falls into islands that share nothing but the count of
//! sites. Each [`island`] is solved at a few prices on sites, which bounds its cost at every count,
//! and the [`ledger`] settles the count. If the relaxed optimum is cheaper than it should be, the
//! islands grow where it cheats. Otherwise it is the optimum.

mod centre;
mod curve;
mod island;
mod ledger;
mod shore;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use island::{Effort, Island, Setting};
use ledger::Ledger;
use shore::Shore;

use super::control::Work;
use super::lagrangian::Ascent;
use super::problem::{Per, Site};
use super::progress::Snapshot;
use super::search::{Flow, Search};
use super::{Phase, crew};

/// The share of the objective that the islands of a real-valued problem may leave unproved.
const TOLERANCE: f64 = 5e-9;
/// Islands that have grown this often may be creeping along sites on the brink, so all such sites
/// are taken in at once: first those with a margin under this share of the price, then twice that.
const GROWTHS: u32 = 5;
const TIDE: f64 = 0.002;

/// Searches the ascent's problem by islands. Returns if one grows beyond the share `largest` of its
/// clients, or if they cannot prove it.
pub(super) fn solve(search: &mut Search, ascent: &Ascent, largest: f64) -> Flow {
    let problem = &ascent.problem;
    let (Some(count), Some(best)) = (problem.count, search.best_in(problem)) else { return Ok(()) };
    let mut shore = search.control.timed(Work::Separation, || Shore::new(search, ascent));
    let largest = largest * problem.clients.len() as f64;
    let mut setting = Setting {
        price: shore.snap(ascent.multipliers.site_price),
        window: 0.0,
        grain: shore.grain,
        tolerance: TOLERANCE * search.upper() / problem.clients.len() as f64,
        effort: Effort::Swaps,
    };
    let mut relaxed: Per<Site, bool> = problem.mark(&best);
    let mut islands: Vec<Island> = Vec::new();
    let (mut growths, mut tide) = (0, TIDE * setting.price.abs());
    loop {
        let map = search.control.timed(Work::Separation, || shore.map());
        if map.regions.iter().any(|region| region.clients.len() as f64 > largest) {
            return Ok(());
        }
        let mut old: HashMap<_, _> = islands.drain(..).map(|island| (island.region.key(), island)).collect();
        let best = problem.mark(&search.best_in(problem).unwrap_or_default());
        islands.extend(
            map.regions
                .into_iter()
                .map(|region| old.remove(&region.key()).unwrap_or_else(|| Island::new(region, [&best, &relaxed]))),
        );
        islands.sort_by_key(|island| std::cmp::Reverse(island.region.clients.len()));
        // A new island is searched by swaps first, since it will often grow again.
        let mut is_fresh = true;
        loop {
            let now = Setting { effort: if is_fresh { Effort::Swaps } else { setting.effort }, ..setting };
            let worked = work(search, ascent, &mut islands, now, is_fresh);
            let ledger = Ledger { islands: &islands, mainland: &map.mainland, count, grain: shore.grain };
            setting.price = shore.snap(ledger.best_price(setting.price));
            search.raise(ledger.bound(setting.price, search.upper(), !worked));
            let Some(plan) = ledger.plan(setting.price) else { return search.check() };
            relaxed = problem.mark(&plan.open);
            search.offer(problem, &plan.open, shore.near.evaluate(&plan.open));
            setting.window = (plan.cost.min(search.upper()) - slack(search, shore.grain) - plan.priced).max(0.0);
            search.report(Snapshot { y: Some(&ascent.y), ..Snapshot::of(problem) })?;
            if plan.cost < search.cutoff() && search.control.timed(Work::Separation, || shore.widen(&relaxed)) {
                growths += 1;
                if growths % GROWTHS == 0 {
                    shore.flood(tide);
                    tide *= 2.0;
                }
                break;
            }
            if !worked && !is_fresh {
                let Some(effort) = setting.effort.next() else { return Ok(()) };
                setting.effort = effort;
                search.end_phase1();
                search.enter(Phase::Phase2);
            }
            is_fresh = false;
        }
    }
}

/// How far under the best solution a bound may be, and still prove it.
fn slack(search: &Search, grain: Option<f64>) -> f64 {
    search.exact_grain().zip(grain).map_or(0.0, |(whole, part)| whole - part)
}

/// Has each island learn what `setting` asks of it. Says whether any had something to learn.
fn work(search: &mut Search, ascent: &Ascent, islands: &mut [Island], setting: Setting, new_only: bool) -> bool {
    let is_busy = |island: &&mut Island| if new_only { island.is_new() } else { island.has_work(&setting) };
    let busy: Vec<&mut Island> = islands.iter_mut().filter(is_busy).collect();
    let worked = !busy.is_empty();
    let parent = &*search;
    crew::share(busy, |island| island.work(parent, ascent, &setting));
    search.progress.nodes += islands.iter_mut().map(|island| std::mem::take(&mut island.nodes)).sum::<u64>();
    worked
}
