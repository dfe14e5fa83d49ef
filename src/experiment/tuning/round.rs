//! One round of a race: some configurations, run on the same blocks, and compared block by block.
//!
//! A *block* is a problem with a seed. Times are compared as logarithms, so that every block counts alike.

use serde::{Deserialize, Serialize};

use super::statistics::Estimate;

/// This is added to every time before its logarithm is taken, so that the noise of the shortest runs decides nothing.
pub(super) const SHIFT_S: f64 = 0.01;
/// A run is capped at a multiple of the best time of its block, plus this.
const CAP_SLACK_S: f64 = 0.05;
/// The t test may drop a configuration once it has run this many blocks.
const FIRST_TEST: usize = 3;
/// A configuration that reaches the cap in each of its first so many blocks is dropped.
const CAPPED_BLOCKS: usize = 2;

/// An elite has done well on earlier blocks, so it is not dropped before this many.
pub(super) const ELITE_BLOCKS: usize = 8;
/// In putting a search in order, each changed option counts as this share more time. Without that, changes that do
/// nothing or a little harm would pile up from round to round.
const COST_OF_CHANGE: f64 = 0.015;

/// The position of a configuration in its race. The first is the experiment's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ConfigurationId(pub(super) usize);

impl ConfigurationId {
    pub(crate) const OWN: Self = Self(0);

    /// The variant of its runs.
    pub(crate) fn name(self) -> String {
        if self == Self::OWN { "own".to_owned() } else { format!("c{}", self.0) }
    }
}

/// What a round is for. A race has them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Purpose {
    /// The elites of the round before, against new configurations.
    Search,
    /// The best configuration, against itself with each of its changes undone.
    Ablation,
    /// The best configuration, against itself with all changes undone that did not matter.
    Trimming,
    /// The experiment's own settings against the winner, on the unseen problems.
    Test,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Block {
    pub(super) problem: usize,
    pub(super) seed: u64,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Timing {
    pub(super) solve_s: f64,
    /// The time before the solve, which counts toward its limit.
    pub(super) reading_s: f64,
    /// The gap that it left, unless it solved its problem. A run with no gap to show counts as 1.
    pub(super) unsolved_gap: Option<f64>,
}

/// One run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Trial {
    pub(super) configuration: ConfigurationId,
    /// A position among the round's blocks.
    pub(super) block: usize,
    pub(super) limit_s: f64,
    /// Absent until it has ended.
    pub(super) timing: Option<Timing>,
}

/// Why a configuration left its round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Dropped {
    /// It reached the cap in each of its first blocks.
    Capped,
    /// The t test found it slower than the leader.
    Slower,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entrant {
    pub(crate) configuration: ConfigurationId,
    pub(crate) dropped: Option<Dropped>,
    /// The number of options that it changes.
    pub(super) changes: usize,
    /// Whether it has come through an earlier round.
    pub(super) is_elite: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Round {
    pub(crate) purpose: Purpose,
    /// Those still in the round come first. In a search they are in order of their times.
    pub(crate) entrants: Vec<Entrant>,
    /// The time spent on the race at which the round must end.
    pub(super) deadline_s: f64,
    pub(super) blocks: Vec<Block>,
    pub(super) trials: Vec<Trial>,
}

impl Round {
    pub(super) fn new(purpose: Purpose, entrants: Vec<Entrant>, deadline_s: f64) -> Self {
        Self { purpose, entrants, deadline_s, blocks: Vec::new(), trials: Vec::new() }
    }

    pub(crate) fn alive(&self) -> impl Iterator<Item = ConfigurationId> {
        self.entrants.iter().filter(|entrant| entrant.dropped.is_none()).map(|entrant| entrant.configuration)
    }

    /// The configuration that the others are compared with.
    pub(crate) fn leader(&self) -> ConfigurationId {
        self.entrants.first().map_or(ConfigurationId::OWN, |entrant| entrant.configuration)
    }

    pub(crate) fn block_count(&self) -> usize {
        self.blocks.len()
    }

    pub(super) fn timing(&self, configuration: ConfigurationId, block: usize) -> Option<Timing> {
        self.trials.iter().find(|trial| (trial.configuration, trial.block) == (configuration, block))?.timing
    }

    /// The most solving time that a run of `block` is given, once one has solved it.
    pub(super) fn cap_s(&self, block: usize) -> Option<f64> {
        let timings = self.trials.iter().filter(|trial| trial.block == block).filter_map(|trial| trial.timing);
        let best = timings.filter(|it| it.unsolved_gap.is_none()).map(|it| it.solve_s).reduce(f64::min)?;
        // An ablation measures how much slower its entrants are, and a search only whether they are.
        Some(if self.purpose == Purpose::Ablation { 4.0 } else { 2.0 } * best + CAP_SLACK_S)
    }

    /// Whether the run reached the cap of its block, if it has ended.
    pub(crate) fn is_capped(&self, configuration: ConfigurationId, block: usize) -> Option<bool> {
        let timing = self.timing(configuration, block)?;
        Some(self.cap_s(block).is_some_and(|cap| timing.unsolved_gap.is_some() || timing.solve_s >= cap))
    }

    /// The logarithm of a run's time, cut off at the cap so that the order of the runs does not matter. Where no run
    /// has solved the block, the gaps are compared instead.
    fn score(&self, configuration: ConfigurationId, block: usize) -> Option<f64> {
        let timing = self.timing(configuration, block)?;
        Some(match (self.cap_s(block), timing.unsolved_gap) {
            (Some(cap), None) => (timing.solve_s.min(cap) + SHIFT_S).ln(),
            (Some(cap), Some(_)) => (cap + SHIFT_S).ln(),
            (None, gap) => (gap.unwrap_or(0.0) + 1e-6).ln() / 2.0,
        })
    }

    /// How many times as long `configuration` takes as the leader, over the blocks that both have run.
    pub(crate) fn against_leader(&self, configuration: ConfigurationId) -> Option<Estimate> {
        let difference = |block| Some(self.score(configuration, block)? - self.score(self.leader(), block)?);
        Estimate::of(&(0..self.blocks.len()).filter_map(difference).collect::<Vec<_>>())
    }

    /// The blocks that every entrant still in the round has run.
    pub(super) fn complete_blocks(&self) -> Vec<usize> {
        (0..self.blocks.len()).filter(|&block| self.alive().all(|it| self.timing(it, block).is_some())).collect()
    }

    /// Puts the entrants of a search in order, and drops those that the evidence is against. In an ablation the leader
    /// stays, and an entrant is dropped once its change is shown to matter.
    pub(super) fn judge(&mut self) {
        let blocks = self.complete_blocks();
        if blocks.len() < CAPPED_BLOCKS || self.purpose == Purpose::Test {
            return;
        }
        let mut entrants = self.entrants.clone();
        if self.purpose == Purpose::Search {
            let total = |it: &Entrant| {
                let scores = blocks.iter().filter_map(|&at| self.score(it.configuration, at));
                scores.map(|score| score + COST_OF_CHANGE * it.changes as f64).sum::<f64>()
            };
            entrants[..self.alive().count()].sort_by(|a, b| total(a).total_cmp(&total(b)));
            self.entrants.clone_from(&entrants);
        }
        let least = if self.purpose == Purpose::Search { CAPPED_BLOCKS } else { FIRST_TEST };
        // An ablation reports its intervals, so its finding is the one that they show.
        let is_slower = |estimate: Estimate| match self.purpose {
            Purpose::Ablation => estimate.interval().is_some_and(|[low, _]| low > 1.0),
            _ => estimate.is_positive(),
        };
        let is_at_risk = |it: &&mut Entrant| it.dropped.is_none() && (!it.is_elite || blocks.len() >= ELITE_BLOCKS);
        for entrant in entrants.iter_mut().skip(1).filter(is_at_risk) {
            let estimate = self.against_leader(entrant.configuration);
            let is_capped = |&block: &usize| self.is_capped(entrant.configuration, block) == Some(true);
            if blocks.len() >= least && blocks.iter().all(is_capped) {
                entrant.dropped = Some(Dropped::Capped);
            } else if estimate.is_some_and(|it| it.count >= FIRST_TEST && is_slower(it)) {
                entrant.dropped = Some(Dropped::Slower);
            }
        }
        entrants.sort_by_key(|entrant| entrant.dropped.is_some());
        self.entrants = entrants;
    }
}
