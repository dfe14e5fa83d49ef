//! What every phase of a search is given: the options, the limits, the bounds and the reporter.

use std::convert::Infallible;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Mutex;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::best_duals::BestDuals;
use super::bounds::ObjectiveBounds;
use super::draft::Draft;
use super::reporter::{Reporter, Snapshot};
use crate::api::{Options, Phase, SitesNeeded, Stage, relative_gap};
use crate::problem::{Client, Per, Problem};
use crate::proof::Certificate;
use crate::runtime::{Control, Counter, StepResult, Stop};

/// One search for an optimum. The main search is the solve itself. A subsolver searches a part of the problem, such
/// as an island or a node, and sends no events.
pub(crate) struct Context<'c> {
    pub control: &'c Control,
    /// A copy of the options, which the main search refreshes in [`Context::check`].
    pub options: Options,
    pub rng: ChaCha8Rng,
    pub bounds: ObjectiveBounds,
    pub reporter: Reporter,
    pub node_limit: u64,
    /// An estimate of the work that the ascent, the LP and the swap search have done for this search, in units of about
    /// a nanosecond. It is counted and not timed, so that a solve on one thread repeats exactly.
    pub work: Counter,
    pub work_limit: u64,
    /// What the covering phase has shown, if p is too small.
    pub sites_needed: Option<SitesNeeded>,
    /// Only the main search keeps these.
    pub best_duals: Option<BestDuals>,
    /// Only the main search has this, and only if the caller has asked for one.
    pub certificate: Option<Certificate>,
    /// The next checkpoint. Only the main search and the searches of large islands have one, and only if the caller has
    /// asked for checkpoints.
    pub(super) draft: Option<Mutex<Draft>>,
}

impl<'c> Context<'c> {
    /// The main search of `problem`.
    pub fn new(control: &'c Control, problem: &Problem) -> Self {
        let options = control.options();
        Self {
            control,
            rng: ChaCha8Rng::seed_from_u64(options.seed as u64),
            options,
            bounds: ObjectiveBounds::new(problem, f64::INFINITY),
            reporter: Reporter::default(),
            node_limit: u64::MAX,
            work: Counter::default(),
            work_limit: u64::MAX,
            sites_needed: None,
            best_duals: None,
            draft: None,
            certificate: None,
        }
    }

    /// A search of `problem`, with the same options, for a solution cheaper than `primal_bound`.
    pub fn subsolver(&self, problem: &Problem, primal_bound: f64) -> Self {
        let mut bounds = ObjectiveBounds::new(problem, primal_bound);
        bounds.absolute_gap = self.bounds.absolute_gap;
        Self { options: self.options.clone(), bounds, reporter: Reporter::silent(), ..Self::new(self.control, problem) }
    }

    /// As [`Context::subsolver`], for a part of this search's own problem. It looks for a solution that is cheaper than
    /// the incumbent, within what is left of this search's limits on nodes and work.
    pub fn part_solver(&self, part: &Problem) -> Self {
        Self {
            node_limit: self.node_limit.saturating_sub(self.reporter.nodes),
            work_limit: self.work_limit.saturating_sub(self.work.get()),
            ..self.subsolver(part, self.bounds.primal_bound())
        }
    }

    /// A copy of this search for another thread. It has the same incumbent and bounds, and sends no events.
    pub fn fork(&mut self) -> Self {
        Self {
            rng: ChaCha8Rng::from_rng(&mut self.rng),
            options: self.options.clone(),
            bounds: self.bounds.clone(),
            reporter: Reporter::silent(),
            best_duals: None,
            certificate: None,
            draft: None,
            work: Counter::default(),
            ..*self
        }
    }

    /// Runs `work` in a subsolver of `aggregated`, which has the sites of `problem` and fewer clients. The subsolver
    /// starts from the incumbent. If it improves on that, its solution is costed on `problem` and tried here.
    pub fn solve_aggregated<T>(
        &mut self,
        aggregated: &Problem,
        problem: &Problem,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut subsolver = self.subsolver(aggregated, f64::INFINITY);
        subsolver.rng = ChaCha8Rng::from_rng(&mut self.rng);
        if let Some(incumbent) = self.bounds.incumbent_in(aggregated) {
            subsolver.bounds.add_incumbent(aggregated, &incumbent, aggregated.evaluate(&incumbent));
        }
        let before = subsolver.bounds.primal_bound();
        let result = work(&mut subsolver);
        if let Some(found) = subsolver.bounds.incumbent_in(problem).filter(|_| subsolver.bounds.primal_bound() < before)
        {
            self.bounds.add_incumbent(problem, &found, problem.evaluate(&found));
        }
        result
    }

    /// Whether this is the solve itself, and not a subsolver or a fork.
    pub fn is_main(&self) -> bool {
        !self.reporter.is_silent()
    }

    /// Keeps `multipliers`, which give `bound` on `problem`, if they are the best so far for the checker.
    pub fn record_duals(&mut self, problem: &Problem, multipliers: &Per<Client, f64>, bound: f64) {
        if let Some(best_duals) = &mut self.best_duals {
            best_duals.consider(problem, multipliers, bound);
        }
    }

    /// Why the search must end, if it must. A proof takes precedence over any limit.
    pub fn stop_reason(&self) -> Option<Stop> {
        let has_incumbent = self.bounds.incumbent().is_some();
        let gap = || relative_gap(self.bounds.rounded_dual_bound(), self.bounds.primal_bound());
        if self.bounds.is_proved() {
            Some(if has_incumbent { Stop::Optimal } else { Stop::Infeasible })
        } else if self.is_main() && self.options.gap > 0.0 && has_incumbent && gap() <= self.options.gap {
            Some(Stop::GapLimit)
        } else {
            let is_spent = self.reporter.nodes >= self.node_limit || self.work.get() >= self.work_limit;
            self.control.halt().or(is_spent.then_some(Stop::EffortLimit))
        }
    }

    /// Obeys waiting commands, and ends the search if it is proved or has reached a limit.
    pub fn check(&mut self) -> StepResult {
        self.control.halted();
        if self.is_main() {
            self.options = self.control.options();
            self.record_bounds();
        }
        self.stop_reason().map_or(Continue(()), Break)
    }

    /// Ends the search, once the caller has shown that no solution is left under the cutoff.
    pub fn conclude(&mut self) -> StepResult<Infallible> {
        self.bounds.update_dual_bound(f64::INFINITY);
        Break(if self.bounds.incumbent().is_some() { Stop::Optimal } else { Stop::Infeasible })
    }

    /// Reports that `phase` begins.
    pub fn enter(&mut self, phase: Phase) {
        self.reporter.enter(self.control, phase);
    }

    /// Reports that `stage` begins.
    pub fn enter_stage(&mut self, stage: Stage) {
        self.reporter.enter_stage(self.control, stage);
    }

    /// Reports an iteration, and then does what [`Context::check`] does.
    pub fn report(&mut self, snapshot: Snapshot) -> StepResult {
        self.reporter.report(self.control, &self.bounds, snapshot);
        self.check()
    }

    /// Records the present bounds as those of Phase 1, unless that has been done already.
    pub fn end_phase1(&mut self) {
        self.reporter.end_phase1(self.control, &self.bounds);
    }
}
