//! Counts a search's iterations, nodes and cuts, and sends them with the bounds and the sites' states as events.

use pmedian_instance::SiteId;

use super::bounds::ObjectiveBounds;
use crate::api::{Event, Iteration, KStats, Phase, Phase1Summary, SiteSet, SiteStates, Stage};
use crate::problem::{Fixing, Per, Problem, Site};
use crate::runtime::Control;

/// The most bins in the histogram of k̃.
const HISTOGRAM_BINS: u32 = 24;

/// The least seconds between two events that hold sets of sites. A set takes a byte for every four sites, so such events
/// are sent less often on large instances, and a log of the events grows by at most about 50 kB a second.
pub(crate) fn site_set_interval(problem: &Problem) -> f64 {
    0.2 + problem.instance_sites() as f64 / 50_000.0
}

/// The problem, fixings and y that a phase has at the end of an iteration, from which the sites' states are reported.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot<'a> {
    pub problem: &'a Problem<'a>,
    /// The fixings that hold for the entire search, and not only at one node. If unset, every site is free.
    pub fixings: Option<&'a Per<Site, Fixing>>,
    /// The solution of the latest relaxation, if there is one.
    pub y: Option<&'a Per<Site, f64>>,
}

impl<'a> Snapshot<'a> {
    pub fn of(problem: &'a Problem<'a>) -> Self {
        Self { problem, fixings: None, y: None }
    }

    /// The problem's sites with the `wanted` fixing, as sites of the instance.
    fn having(&self, wanted: Fixing) -> impl Iterator<Item = SiteId> {
        let fixing = move |site: Site| self.fixings.map_or(Fixing::Free, |fixings| fixings[site]);
        self.problem.sites.entries().filter(move |&(site, _)| fixing(site) == wanted).map(|(_, &id)| id)
    }

    /// The sites that are fixed open, with those that have already left the problem.
    fn fixed_one(&self) -> impl Iterator<Item = SiteId> {
        self.having(Fixing::Open).chain(self.problem.opened.iter().copied())
    }

    /// The sites' states, without the time and the incumbent, which [`Reporter::send_sites`] fills in.
    fn sites(&self) -> SiteStates {
        let not_closed: SiteSet = self.having(Fixing::Free).chain(self.fixed_one()).collect();
        // The ascent's y is slightly off 0 or 1 at many sites, so values within 0.02 of those count as integral.
        let fractional = self.y.into_iter().flat_map(|y| y.keys_where(|y| (0.02..0.98).contains(y)));
        SiteStates {
            fractional: fractional.map(|site| self.problem.sites[site]).collect(),
            fixed_zero: SiteId::all(self.problem.instance_sites()).filter(|&id| !not_closed.contains(id)).collect(),
            fixed_one: self.fixed_one().collect(),
            ..SiteStates::default()
        }
    }
}

/// The counters of one search. The main search's reporter also sends them as events.
#[derive(Debug, Default)]
pub(crate) struct Reporter {
    pub iterations: u64,
    pub nodes: u64,
    pub open_nodes: u64,
    pub depth: u64,
    pub k: Option<KStats>,
    /// When the start heuristic ended.
    pub start_ended_at: f64,
    pub phase1: Option<Phase1Summary>,
    is_silent: bool,
    phase: Option<Phase>,
    stage: Option<Stage>,
    tree_weight: Option<f64>,
    /// The rows added since the last iteration event.
    cuts_added: u64,
    cuts_total: u64,
    /// The value of `cuts_total` in the last iteration event.
    cuts_reported: u64,
    /// The sites' states after the latest iteration, which may not have been sent yet.
    sites: SiteStates,
    sites_sent_at: Option<f64>,
}

impl Reporter {
    /// A reporter that counts nodes and sends no events.
    pub fn silent() -> Self {
        Self { is_silent: true, ..Self::default() }
    }

    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// Records `bounds` as those of Phase 1, the first time that it is called.
    pub fn end_phase1(&mut self, control: &Control, bounds: &ObjectiveBounds) {
        self.phase1.get_or_insert(Phase1Summary {
            lower_bound: bounds.objective_scale * bounds.raw_dual_bound().min(bounds.dual_bound()),
            upper_bound: Some(bounds.objective_scale * bounds.primal_bound()).filter(|bound| bound.is_finite()),
            seconds: control.seconds() - self.start_ended_at,
        });
    }

    /// Reports that `phase` begins, unless it or a later phase has begun already. So a relaxation that is solved again
    /// during Phase 2 is reported as part of Phase 2.
    pub fn enter(&mut self, control: &Control, phase: Phase) {
        if !self.is_silent && self.phase.is_none_or(|current| current.precedes(phase)) {
            self.phase = Some(phase);
            control.send(Event::Phase { seconds: control.seconds(), phase });
        }
        match phase {
            Phase::Start => self.enter_stage(control, Stage::Start),
            Phase::Covering => self.enter_stage(control, Stage::Covering),
            Phase::Ascent => self.enter_stage(control, Stage::Ascent),
            Phase::Phase1 => self.enter_stage(control, Stage::Lp),
            // Phase 2 has several first stages, so its caller names one.
            Phase::Phase2 => {}
        }
    }

    /// Reports that `stage` begins, unless it is the current one. Any earlier tree has then ended.
    pub fn enter_stage(&mut self, control: &Control, stage: Stage) {
        if !self.is_silent && self.stage.replace(stage) != Some(stage) {
            (self.open_nodes, self.depth, self.tree_weight) = (0, 0, None);
            control.send(Event::Stage { seconds: control.seconds(), stage });
        }
    }

    /// Computes the tree weight from the depths of the open nodes, if anyone receives it.
    pub fn weigh_tree(&mut self, control: &Control, open_depths: impl Iterator<Item = u64>) {
        if !self.is_silent && control.is_watched() {
            let open: f64 = open_depths.map(|depth| (-(depth as f64)).exp2()).sum();
            self.tree_weight = Some((1.0 - open).max(0.0));
        }
    }

    /// Records that `added` rows or cuts have been added to the relaxation, which now has `total`.
    pub fn count_cuts(&mut self, added: usize, total: usize) {
        self.cuts_added += added as u64;
        self.cuts_total = total as u64;
    }

    /// Counts an iteration and sends its event, and the sites' states if they are due. A silent reporter does nothing.
    pub fn report(&mut self, control: &Control, bounds: &ObjectiveBounds, snapshot: Snapshot) {
        if self.is_silent {
            return;
        }
        self.iterations += 1;
        if !control.is_watched() {
            return;
        }
        let (seconds, sites) = (control.seconds(), snapshot.problem.instance_sites());
        let fixed_one = snapshot.fixed_one().count();
        let cuts_added = std::mem::take(&mut self.cuts_added);
        let cuts_before = std::mem::replace(&mut self.cuts_reported, self.cuts_total);
        control.send(Event::Iteration(Iteration {
            phase: self.phase.unwrap_or(Phase::Start),
            iteration: self.iterations,
            seconds,
            lower_bound: (bounds.objective_scale * bounds.dual_bound()).min(f64::MAX),
            upper_bound: Some(bounds.objective_scale * bounds.primal_bound()).filter(|bound| bound.is_finite()),
            is_proof: bounds.incumbent().is_some() && bounds.dual_bound() >= bounds.cutoff(),
            cuts_added,
            cuts_removed: (cuts_before + cuts_added).saturating_sub(self.cuts_total),
            cuts_total: self.cuts_total,
            k: self.k.clone(),
            fixed_zero: (sites - fixed_one - snapshot.having(Fixing::Free).count()) as u64,
            fixed_one: fixed_one as u64,
            nodes: self.nodes,
            open_nodes: self.open_nodes,
            depth: self.depth,
            tree_weight: self.tree_weight,
            time: control.time_spent(),
            memory_mib: control.memory_mib(),
        }));
        self.sites = snapshot.sites();
        if self.sites_sent_at.is_none_or(|sent| seconds - sent >= site_set_interval(snapshot.problem)) {
            self.send_sites(control, bounds.incumbent());
        }
    }

    /// Sends the sites' states from the latest iteration, with `incumbent` as the open sites.
    pub fn send_sites(&mut self, control: &Control, incumbent: Option<&[SiteId]>) {
        let (seconds, open) = (control.seconds(), incumbent.unwrap_or_default().iter().copied().collect());
        self.sites_sent_at = Some(seconds);
        control.send(Event::Sites(SiteStates { seconds, open, ..self.sites.clone() }));
    }
}

impl KStats {
    /// The statistics of the clients' critical levels, or `None` if `values` is empty.
    pub(crate) fn of(values: &[u32]) -> Option<Self> {
        let (min, max) = (*values.iter().min()?, *values.iter().max()?);
        let bin_width = max / HISTOGRAM_BINS + 1;
        let mut histogram = vec![0; (max / bin_width + 1) as usize];
        values.iter().for_each(|k| histogram[(k / bin_width) as usize] += 1);
        let mean = values.iter().map(|&k| f64::from(k)).sum::<f64>() / values.len() as f64;
        Some(Self { min, mean, max, bin_width, histogram })
    }
}
