//! Raises the dual bound of a problem that is too large for its tree, by Lagrangian decomposition into zones.
//!
//! On a grid, or under even demand, the relaxation is fractional everywhere and there are no islands. A branch then
//! raises the bound in one place only, so a tree needs the product of the nodes that each place would need alone. Here
//! the clients are divided into zones, each zone is searched by itself, and the zones' bounds are added up.
//!
//! [`partition`] chooses the zones, and [`decomposition`] divides each site's opening cost among the zones that could
//! use it. A [`zone`] is then a small problem of its own. This file chooses the shape and the size of the zones, and
//! their work. The heuristics in [`primal`] run between the searches.

mod decomposition;
mod evidence;
mod partition;
mod primal;
mod reach;
mod shape;
#[cfg(test)]
mod tests;
mod zone;

use std::ops::ControlFlow::Continue;

use decomposition::Decomposition;
use reach::Reach;
use serde::{Deserialize, Serialize};
use shape::Shape;
use zone::ZoneSolver;

use crate::api::Stage;
use crate::api::checkpoint::Part;
use crate::lagrangian::{self, Lagrangian};
use crate::runtime::StepResult;
use crate::state::{Context, Snapshot};

/// The zones are used from this relative gap. A narrower one lies in a few places, which a tree finds by itself.
const LEAST_GAP: f64 = 5e-4;
/// The most pairs that may be listed, which are estimated as the clients times the sites for each open one.
const MOST_PAIRS: usize = 10_000_000;
/// The first zones open about this many sites each, and the next are larger by the second factor.
const FIRST_SIZE: f64 = 4.0;
const SIZE_GROWTH: f64 = 1.45;
/// The first strips have about this many open sites side by side.
const STRIP_WIDTH: f64 = 3.3;
/// With more sites than this for each open one, the dynamic program solves only strips that are too narrow to be useful.
const MOST_SITES_PER_OPEN_FOR_STRIPS: usize = 16;
/// The fewest compact zones, and the fewest strips, that a problem is divided into.
const FEWEST_ZONES: f64 = 4.0;
const FEWEST_STRIPS: f64 = 2.0;
/// The work of a zone's search while the size is being chosen, for each site that it opens. See [`Context::work`].
const PROBE_WORK_PER_SITE: f64 = 1.5e7;
/// The work of the first search after the division of the opening costs has been improved, which makes zones harder.
const FIRST_WORK_PER_SITE: f64 = 6e7;
/// Each further search has this many times the work of the one before, and there are at most so many searches.
const WORK_GROWTH: f64 = 4.0;
const MOST_SEARCHES: i32 = 3;
/// The zones count as solved once their own gaps add up to less than this share of the problem's gap.
const SOLVED_SHARE: f64 = 0.06;
/// Larger zones are tried only if the last have closed this share of the gap.
const LEAST_GAIN: f64 = 0.05;
/// The rounds in which the division of the opening costs is improved.
const ROUNDS: usize = 100;

/// How far the zones' schedule has come.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Schedule {
    shape: Shape,
    /// The number of sites that a zone should open.
    size: f64,
    /// The searches that have ended at this size.
    searches: i32,
    /// The dual bound when this size began.
    bound_before: f64,
}

/// Raises the dual bound with zones of growing size, for as long as that closes the gap. Continues with the best bound
/// and incumbent in `cx`, unless the search is proved or reaches a limit.
pub(super) fn raise_bound(cx: &mut Context, dual: &Lagrangian, solver: ZoneSolver) -> StepResult {
    let (problem, most_size) = (&dual.problem, dual.open_sites() / FEWEST_ZONES);
    let is_wide = gap(cx) > LEAST_GAP * cx.bounds.primal_bound().abs() && gap(cx).is_finite();
    let fits = problem.clients.len() * problem.sites_per_open() <= MOST_PAIRS;
    if !(cx.is_main() && cx.options.zones && is_wide && fits && FIRST_SIZE <= most_size) {
        return Continue(());
    }
    cx.enter_stage(Stage::Zones);
    let dual = lagrangian::drop_cuts(cx, dual);
    let reach = Reach::new(&dual);
    let mut schedule = match cx.restore(Part::Schedule) {
        Some(saved) => saved,
        None => {
            let (shape, size) = match easy_strip_size(cx, &reach, solver)? {
                Some(size) => (Shape::Strip, size),
                None => (Shape::Compact, largest_easy_size(cx, &reach, most_size, solver)?),
            };
            if shape == Shape::Compact {
                primal::anneal(cx, &dual)?;
            }
            primal::search_strips(cx, &reach)?;
            Schedule { shape, size, searches: 0, bound_before: cx.bounds.raw_dual_bound() }
        }
    };
    let most_size = if schedule.shape == Shape::Strip { dual.open_sites() / FEWEST_STRIPS } else { most_size };
    while schedule.size <= most_size {
        let mut zones = Decomposition::restore(cx, &reach, schedule.shape).unwrap_or_else(|| {
            cx.save(Part::Schedule, || schedule);
            Decomposition::new(cx, &reach, schedule.shape, schedule.size)
        });
        while zones.rounds < ROUNDS {
            zones.improve_division(cx, zones.rounds as f64 / ROUNDS as f64);
            zones.save_if_cheap(cx);
            cx.check()?;
        }
        // Further work is useless if the zones' incumbents already show that their bound cannot pass the dual bound.
        while schedule.searches < MOST_SEARCHES && zones.most_bound() > cx.bounds.raw_dual_bound() {
            let searched = search(cx, &mut zones, FIRST_WORK_PER_SITE * WORK_GROWTH.powi(schedule.searches), solver);
            schedule.searches += i32::from(searched.is_continue());
            cx.save(Part::Schedule, || schedule);
            zones.save(cx);
            let is_solved = searched?;
            primal::combine(cx, &zones, solver)?;
            primal::search_strips(cx, &reach)?;
            if is_solved {
                break;
            }
        }
        cx.forget(Part::Zones);
        if cx.bounds.raw_dual_bound() - schedule.bound_before < LEAST_GAIN * gap(cx) {
            break;
        }
        primal::anneal(cx, &dual)?;
        primal::search_strips(cx, &reach)?;
        schedule = Schedule {
            size: SIZE_GROWTH * schedule.size,
            searches: 0,
            bound_before: cx.bounds.raw_dual_bound(),
            ..schedule
        };
    }
    Continue(())
}

fn gap(cx: &Context) -> f64 {
    cx.bounds.primal_bound() - cx.bounds.raw_dual_bound()
}

/// The size of strips that are [`STRIP_WIDTH`] wide in a square problem, if a short search solves them.
fn easy_strip_size(cx: &mut Context, reach: &Reach, solver: ZoneSolver) -> StepResult<Option<f64>> {
    let size = STRIP_WIDTH * reach.dual.open_sites().sqrt();
    let is_sparse = reach.dual.problem.sites_per_open() <= MOST_SITES_PER_OPEN_FOR_STRIPS;
    if !(cx.options.dynamic_program && is_sparse && FEWEST_STRIPS * size <= reach.dual.open_sites()) {
        return Continue(None);
    }
    let mut strips = Decomposition::new(cx, reach, Shape::Strip, size);
    Continue(search(cx, &mut strips, FIRST_WORK_PER_SITE, solver)?.then_some(size))
}

/// The largest size whose zones a short search solves, at the first division of the opening costs. It is
/// [`FIRST_SIZE`] if there is none.
fn largest_easy_size(cx: &mut Context, reach: &Reach, most_size: f64, solver: ZoneSolver) -> StepResult<f64> {
    let mut size = FIRST_SIZE;
    while SIZE_GROWTH * size <= most_size {
        let mut zones = Decomposition::new(cx, reach, Shape::Compact, SIZE_GROWTH * size);
        if !search(cx, &mut zones, PROBE_WORK_PER_SITE, solver)? {
            break;
        }
        size *= SIZE_GROWTH;
    }
    Continue(size)
}

/// Searches the zones and reports their bound. Continues with whether they count as solved.
fn search(cx: &mut Context, zones: &mut Decomposition, work_per_site: f64, solver: ZoneSolver) -> StepResult<bool> {
    let bound = zones.search(cx, work_per_site, solver);
    cx.bounds.update_dual_bound(bound);
    let dual = zones.reach.dual;
    cx.report(Snapshot { y: Some(&dual.y), ..Snapshot::of(&dual.problem) })?;
    Continue(zones.most_bound() - bound < SOLVED_SHARE * (cx.bounds.primal_bound() - bound))
}
