//! The true optimum, and all that a solve must say in agreement with it.

use pmedian::instance::{ClientId, Instance, SiteId};
use pmedian::solver::{Event, Options, Outcome, SolveHooks, Status, Value};

use crate::certified;

/// Whole numbers add up without rounding below this.
const EXACT_SUMS: f64 = (1u64 << 53) as f64;

/// The range in which the optimum is known to lie.
#[derive(Clone, Copy, Debug)]
pub struct Optimum {
    least: f64,
    most: f64,
}

impl Optimum {
    /// What another solve has proved; `None` if that is infeasibility.
    pub fn of(proof: &Outcome, seed: u64) -> Option<Self> {
        assert!(matches!(proof.status, Status::Optimal | Status::Infeasible), "seed {seed}: {proof:?}");
        Self::bounded_by(proof, seed)
    }

    /// As [`Optimum::of`], but the solve may have met its time limit with a solution.
    pub fn bounded_by(proof: &Outcome, seed: u64) -> Option<Self> {
        let has_bounds = matches!(proof.status, Status::Optimal | Status::TimeLimit) && proof.objective.is_some();
        assert!(has_bounds || proof.status == Status::Infeasible, "seed {seed}: {proof:?}");
        Some(Self { least: proof.lower_bound?, most: proof.objective? })
    }
}

/// Each client's weighted cost at `site`; infinite if the pair is forbidden.
fn column(instance: &Instance, site: SiteId) -> Vec<f64> {
    let cost = |client| instance.cost(client, site).map_or(f64::INFINITY, |cost| instance.weight(client) * cost);
    ClientId::all(instance.client_count()).map(cost).collect()
}

fn cheaper(paid: &[f64], column: &[f64]) -> Vec<f64> {
    paid.iter().zip(column).map(|(paid, cost)| paid.min(*cost)).collect()
}

fn payments(instance: &Instance, open: &[SiteId]) -> Vec<f64> {
    let unserved = vec![f64::INFINITY; instance.client_count()];
    open.iter().fold(unserved, |paid, &site| cheaper(&paid, &column(instance, site)))
}

/// The least total, over every way to open `count` of `columns`.
fn least_total(paid: &[f64], columns: &[Vec<f64>], count: usize) -> f64 {
    if count == 0 {
        return paid.iter().sum();
    }
    let with_first = |at: usize| least_total(&cheaper(paid, &columns[at]), &columns[at + 1..], count - 1);
    (0..=columns.len() - count).map(with_first).fold(f64::INFINITY, f64::min)
}

/// By enumeration; `None` if no `p` sites serve every client.
pub fn optimum(instance: &Instance, p: usize) -> Option<Optimum> {
    let open = instance.already_open();
    let free = SiteId::all(instance.site_count()).filter(|site| !open.contains(site));
    let columns: Vec<_> = free.map(|site| column(instance, site)).collect();
    let total = least_total(&payments(instance, open), &columns, p - open.len());
    total.is_finite().then_some(Optimum { least: total, most: total })
}

/// Whether the instance promises whole costs. An unrounded distance is whole only by chance.
fn is_whole(instance: &Instance) -> bool {
    let is_whole = |value: f64| value == value.floor();
    let has_whole_weights = ClientId::all(instance.client_count()).all(|client| is_whole(instance.weight(client)));
    // Costs that are not stored count as whole only if their source knows them to be.
    let (costs, first) = (instance.costs(), ClientId::new(0));
    let is_known = costs.range(first, 1.0).are_integers && has_whole_weights;
    costs.stored(first).map_or(is_known, |_| instance.max_distance().is_none())
        && SiteId::all(instance.site_count()).flat_map(|site| column(instance, site)).all(is_whole)
}

/// Solves, and checks the outcome and every event against the optimum.
pub fn check(instance: &Instance, p: usize, options: &Options, optimum: Option<Optimum>, seed: u64) -> Outcome {
    let (sender, events) = crossbeam_channel::unbounded();
    let mut link = SolveHooks::default();
    link.events = Some(sender);
    let outcome = certified::solve(instance, Some(p), options, link, seed).unwrap();
    let case = || format!("seed {seed}, p = {p}, {optimum:?}\n{outcome:?}\n{options:?}");
    let is_heuristic = options.get("method") == Ok(Value::Text("popstar".into()));
    let Some(Optimum { least, most }) = optimum else {
        assert!(outcome.status == Status::Infeasible || is_heuristic, "{}", case());
        assert!(outcome.open_sites.is_empty(), "{}", case());
        return outcome;
    };
    let is_exact = most < EXACT_SUMS && is_whole(instance);
    let (rounding, gap) = if is_exact { (0.0, 0.0) } else { (1e-14 * most, 1e-7) };
    for event in events.try_iter() {
        if let Event::Iteration(it) = event {
            assert!(it.lower_bound <= most + rounding, "{it:?}\n{}", case());
            assert!(it.upper_bound.is_none_or(|upper| upper >= least - rounding), "{it:?}\n{}", case());
        }
    }
    assert!(outcome.lower_bound.is_none_or(|lower| lower <= most + rounding), "{}", case());
    if is_heuristic && outcome.status != Status::Optimal {
        assert_ne!(outcome.status, Status::Infeasible, "{}", case());
        return outcome;
    }
    assert_eq!(outcome.status, Status::Optimal, "{}", case());
    assert_eq!(outcome.objective, Some(payments(instance, &outcome.open_sites).iter().sum()), "{}", case());
    assert!(outcome.gap().unwrap() <= gap, "{}", case());
    assert!(outcome.objective.unwrap() <= most * (1.0 + gap), "{}", case());
    assert_eq!(outcome.open_sites.len(), p, "{}", case());
    assert!(instance.already_open().iter().all(|site| outcome.open_sites.contains(site)), "{}", case());
    outcome
}
