//! The Lagrangian decomposition: each zone has its own copy of every site that its clients could use.
//!
//! A client of a zone pays its true cost or its radius, whichever is less. A zone pays a *part* of a site's opening cost
//! for its copy. What the parts leave of that cost goes to the *rest*, which also has the cardinality, and dualises the
//! clients that are in no zone. A solution costs at least the sum of what it costs in the zones and in the rest. The sum
//! of their optima is therefore a dual bound, whatever the parts are.

use super::evidence;
use super::partition::divide;
use super::reach::Reach;
use super::shape::Shape;
use super::zone::{Findings, Zone, ZoneSolver};
use crate::api::checkpoint::Part;
use crate::lagrangian::{self, Lagrangian};
use crate::numerics::CompensatedSum;
use crate::numerics::tolerances::ISLAND_SUM_ERROR;
use crate::problem::{Client, Per, Problem, Site};
use crate::runtime::parallel;
use crate::state::Context;

/// The subgradient steps in one round, which all use the zones' pools in place of a search.
const STEPS: usize = 10;
/// The first round's steps have a total length of this share of the price of a site, but of at most the second number
/// times the gap for each open site.
const STEP_BY_PRICE: f64 = 0.008;
const MOST_STEP_BY_GAP: f64 = 5.0;
/// The last round's steps are this many times shorter.
const STEP_SHRINKING: f64 = 4.0;
/// The mean of the parts gives round k, counted from 0, the weight w / (k + w) for this w, which favours late rounds.
const MEAN_WEIGHT: f64 = 4.0;

/// What a checkpoint holds: the problem's digest, the radii, the rounds, and each zone's clients and findings.
type Saved = (u64, Per<Client, f64>, usize, Vec<(Vec<Client>, Findings)>);

pub(super) struct Decomposition<'p> {
    pub reach: &'p Reach<'p>,
    /// Each zone's clients, as positions in the whole problem.
    members: Vec<Vec<Client>>,
    pub zones: Vec<Zone<'p>>,
    /// The number of rounds that have improved the division of the opening costs.
    pub rounds: usize,
}

impl<'p> Decomposition<'p> {
    /// Zones that each open about `size` sites.
    pub fn new(cx: &mut Context, reach: &'p Reach<'p>, shape: Shape, size: f64) -> Self {
        let members = divide(reach, shape, size, &mut cx.rng);
        Self::of(cx, reach, shape, members)
    }

    /// The zones with these clients, each of which must have a site within its radius.
    pub fn of(cx: &mut Context, reach: &'p Reach<'p>, shape: Shape, members: Vec<Vec<Client>>) -> Self {
        let problem = &reach.dual.problem;
        let is_open = problem.mark(&cx.bounds.incumbent_in(problem).unwrap_or_default());
        let zones = members.iter().map(|clients| reach.zone(cx, shape, clients, &is_open)).collect();
        Self { reach, members, zones, rounds: 0 }
    }

    /// Runs one round. Heuristics add solutions to the zones' pools, and subgradient steps then raise the part of each
    /// zone that opens a site which others leave closed. `progress` is the share of all rounds that is done.
    pub fn improve_division(&mut self, cx: &Context, progress: f64) {
        parallel::share(self.zones.iter_mut().collect(), |zone| zone.run_heuristics(cx));
        let dual = self.reach.dual;
        let gap_per_site = (cx.bounds.primal_bound() - dual.reduced_costs.bound) / dual.open_sites();
        let first_length = (STEP_BY_PRICE * dual.site_price()).min(MOST_STEP_BY_GAP * gap_per_site);
        let length = first_length / STEPS as f64 / (1.0 + (STEP_SHRINKING - 1.0) * progress);
        let mut copies = dual.y.filled(0.0);
        self.zones.iter().flat_map(|zone| zone.sites.iter()).for_each(|&site| copies[site] += 1.0);
        for _ in 0..STEPS {
            let mut opened = dual.y.filled(0.0);
            for zone in &mut self.zones {
                for site in zone.cheapest(&zone.findings.parts).1.to_vec() {
                    opened[zone.sites[site]] += 1.0;
                    zone.findings.parts[site] += length;
                }
            }
            // Taking the mean rise off every copy keeps the sum of each site's parts.
            for zone in &mut self.zones {
                for (part, &site) in zone.findings.parts.iter_mut().zip(zone.sites.iter()) {
                    *part -= length * opened[site] / copies[site];
                }
            }
        }
        let weight = MEAN_WEIGHT / (self.rounds as f64 + MEAN_WEIGHT);
        for Zone { findings, proof, .. } in &mut self.zones {
            let pairs = findings.mean_parts.iter_mut().zip(findings.parts.iter());
            pairs.for_each(|(mean, part)| *mean += weight * (part - *mean));
            (findings.bound, findings.searched_with, findings.is_solved, *proof) =
                (f64::NEG_INFINITY, 0.0, false, None);
        }
        self.rounds += 1;
    }

    /// Searches each zone that is not solved and has not yet had this much work. Returns a safe dual bound.
    pub fn search(&mut self, cx: &mut Context, work_per_site: f64, solver: ZoneSolver) -> f64 {
        let (parent, proof) = (&*cx, self.reach.dual.problem.proof.as_ref());
        let has_work = |zone: &&mut Zone| !zone.findings.is_solved && zone.findings.searched_with < work_per_site;
        parallel::share(self.zones.iter_mut().filter(has_work).collect(), |zone| {
            if parent.control.halt().is_none() {
                zone.search(parent, work_per_site, solver, proof);
            }
        });
        cx.reporter.nodes += self.zones.iter_mut().map(|zone| std::mem::take(&mut zone.nodes)).sum::<u64>();
        let bound = self.total(|zone| zone.findings.bound);
        if let Some(proof) = proof.filter(|_| bound > cx.bounds.raw_dual_bound()) {
            evidence::record(proof, self.reach, &self.members, &self.zones, bound);
        }
        bound
    }

    /// The sites of each zone's `count` cheapest solutions, as positions in the whole problem.
    pub fn promising_sites(&self, count: usize) -> impl Iterator<Item = Site> {
        self.zones
            .iter()
            .flat_map(move |zone| zone.promising_sites(&zone.findings.mean_parts, count).map(|site| zone.sites[site]))
    }

    /// The bound that would follow if the cheapest solution in each zone's pool were optimal. It is not a valid bound.
    pub fn most_bound(&self) -> f64 {
        self.total(|zone| zone.cheapest(&zone.findings.mean_parts).0)
    }

    /// The optimum of the rest plus each zone's `value`, less an allowance for rounding.
    fn total(&self, value: impl Fn(&Zone) -> f64) -> f64 {
        let (rest, multipliers) = self.rest();
        let by_count = lagrangian::bounds_by_count(&rest, &multipliers);
        let least = rest.cardinality.map_or(by_count.iter().copied().fold(f64::INFINITY, f64::min), |at| by_count[at]);
        let (mut total, mut magnitude) = (CompensatedSum::default(), 0.0);
        for term in self.zones.iter().map(value).chain([least]) {
            total.add(term);
            magnitude += term.abs();
        }
        // The allowance covers the difference between this arithmetic and that of a certificate's checker.
        let total = total.at_least() - ISLAND_SUM_ERROR * magnitude;
        if total.is_finite() { total } else { f64::NEG_INFINITY }
    }

    /// The problem of the clients in no zone, with what the mean parts leave of each opening cost, and their multipliers.
    fn rest(&self) -> (Problem<'p>, Per<Client, f64>) {
        let Lagrangian { problem, multipliers, .. } = self.reach.dual;
        let mut is_in_zone = problem.clients.filled(false);
        self.members.iter().flatten().for_each(|&client| is_in_zone[client] = true);
        let clients: Per<Client, Client> = is_in_zone.keys_where(|&is_in_zone| !is_in_zone).collect();
        let sites: Vec<Site> = problem.sites.keys().collect();
        let mut rest = problem.with_parts(clients.map(|&client| problem.clients[client]), &sites);
        for zone in &self.zones {
            for (&site, part) in zone.sites.iter().zip(zone.findings.mean_parts.iter()) {
                rest.opening_costs[site] = (rest.opening_costs[site] - part).next_down();
            }
        }
        (rest, clients.map(|&client| multipliers.clients[client]))
    }

    fn saved(&self) -> Saved {
        let zones = self.members.iter().cloned().zip(self.zones.iter().map(|zone| zone.findings.clone())).collect();
        (self.reach.dual.problem.digest(), self.reach.radii.clone(), self.rounds, zones)
    }

    pub fn save(&self, cx: &Context) {
        cx.save(Part::Zones, || self.saved());
    }

    pub fn save_if_cheap(&self, cx: &Context) {
        cx.save_if_cheap(Part::Zones, || self.saved());
    }

    /// The zones of a checkpoint, if they are for the same problem and the same radii.
    pub fn restore(cx: &mut Context, reach: &'p Reach<'p>, shape: Shape) -> Option<Self> {
        let (digest, radii, rounds, zones): Saved = cx.restore(Part::Zones)?;
        (digest == reach.dual.problem.digest() && *radii == *reach.radii).then(|| {
            let (members, findings): (Vec<_>, Vec<_>) = zones.into_iter().unzip();
            let mut restored = Self { rounds, ..Self::of(cx, reach, shape, members) };
            restored.zones.iter_mut().zip(findings).for_each(|(zone, findings)| zone.findings = findings);
            restored
        })
    }
}
