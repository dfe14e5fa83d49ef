//! `race.json`: an iterated race, after irace (López-Ibáñez et al., 2016) and its adaptive capping.
//!
//! The race solves nothing itself. [`Race::plan_batch`] adds the next runs to its latest round, and the caller fills in
//! their timings. All its state is in this one record, so a race that is stopped goes on from its file.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::round::{Block, ConfigurationId, ELITE_BLOCKS, Entrant, Purpose, Round, Timing, Trial};
use super::space::{Configuration, Space};
use crate::experiment::base::settings::Settings;
use crate::experiment::base::version::FORMAT_VERSION;

/// The shares of the budget by which the search, the ablation and the trimming end. The test has the rest.
const SEARCH_SHARE: f64 = 0.55;
const ABLATION_SHARE: f64 = 0.70;
const TRIMMING_SHARE: f64 = 0.75;
/// One round of the search takes at most this share of the budget.
const ROUND_SHARE: f64 = 0.2;
/// One run before the test takes at most this share of the budget.
const RUN_SHARE: f64 = 0.025;
/// The first run of a block is capped at this many times the best time of its problem under other seeds.
const FIRST_RUN_FACTOR: f64 = 8.0;
const LEAST_LIMIT_S: f64 = 0.2;
/// The most configurations that go on to the next round, and the new ones that join them.
const ELITES: usize = 3;
const NEWCOMERS: usize = 8;
/// A round has at least the first number of blocks, if time allows, and at most the second.
const BLOCKS: (usize, usize) = (ELITE_BLOCKS, 20);
/// The most times that the test solves each unseen problem, with another seed each time.
const TEST_SEEDS: usize = 5;
/// A problem is left out once so many runs in a row have failed to solve it, provided that others can be solved.
const HOPELESS_RUNS: usize = 3;
/// A change is kept, although the test does not show that it matters, if undoing it is likely to cost over this ratio of time.
const KEPT_RATIO: f64 = 1.1;
/// A batch is filled with about this many seconds of runs for each that is solved at once.
const BATCH_S: f64 = 1.0;

/// An instance with a p.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Problem {
    /// The id of its first run under the experiment's own settings.
    pub(super) id: String,
    pub(crate) title: String,
    /// Whether it is kept for the test.
    pub(crate) is_unseen: bool,
    pub(super) time_limit_s: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Race {
    format_version: u32,
    pub(crate) space: Space,
    pub(crate) problems: Vec<Problem>,
    /// The experiment's seeds. Later blocks take the numbers after the largest.
    seeds: Vec<u64>,
    pub(crate) budget_s: f64,
    pub(crate) spent_s: f64,
    pub(crate) rounds: Vec<Round>,
    pub(crate) is_finished: bool,
    configurations: Vec<Configuration>,
}

impl Race {
    pub(super) fn new(space: Space, problems: Vec<Problem>, seeds: Vec<u64>, budget_s: f64) -> Self {
        let (configurations, rounds) = (vec![space.own()], Vec::new());
        let format_version = FORMAT_VERSION;
        Self {
            format_version,
            space,
            problems,
            seeds,
            budget_s,
            spent_s: 0.0,
            rounds,
            is_finished: false,
            configurations,
        }
    }

    /// Goes on from `stored`, if that is a race of the same problems and options. A larger budget searches on.
    pub(super) fn resume(&mut self, mut stored: Self) -> bool {
        let is_same = (&stored.space, &stored.problems, &stored.seeds) == (&self.space, &self.problems, &self.seeds);
        if is_same {
            let is_searching = stored.rounds.last().is_none_or(|round| round.purpose == Purpose::Search);
            let has_grown = self.budget_s > stored.budget_s;
            stored.budget_s = self.budget_s;
            if has_grown && !is_searching && stored.spent_s < SEARCH_SHARE * stored.budget_s {
                stored.rounds.iter_mut().for_each(|round| round.trials.retain(|trial| trial.timing.is_some()));
                stored.is_finished &= !stored.begin_search();
            }
            *self = stored;
        }
        is_same
    }

    /// Whether every position in it refers to something, as those of a damaged file may not.
    pub(super) fn is_sound(&self) -> bool {
        let is_known = |id: ConfigurationId| id.0 < self.configurations.len();
        let is_sound = |round: &Round| {
            round.entrants.iter().all(|entrant| is_known(entrant.configuration))
                && round.blocks.iter().all(|block| block.problem < self.problems.len())
                && round.trials.iter().all(|trial| is_known(trial.configuration) && trial.block < round.blocks.len())
        };
        is_known(ConfigurationId::OWN)
            && self.configurations.iter().all(|configuration| self.space.holds(configuration))
            && self.rounds.iter().all(is_sound)
    }

    /// The options that a configuration changes, with their values.
    pub(crate) fn changes(&self, id: ConfigurationId) -> Settings {
        self.space.changes(&self.configurations[id.0])
    }

    pub(crate) fn configuration_count(&self) -> usize {
        self.configurations.len()
    }

    pub(crate) fn run_count(&self) -> usize {
        self.trials().filter(|(_, trial)| trial.timing.is_some()).count()
    }

    pub(super) fn trials(&self) -> impl Iterator<Item = (Block, &Trial)> {
        self.rounds.iter().flat_map(|round| round.trials.iter().map(|trial| (round.blocks[trial.block], trial)))
    }

    /// The runs that are planned and have not ended.
    pub(super) fn pending(&mut self) -> impl Iterator<Item = (Block, &mut Trial)> {
        let latest = self.rounds.last_mut().into_iter();
        let trials = latest.flat_map(|Round { blocks, trials, .. }| trials.iter_mut().map(|it| (blocks[it.block], it)));
        trials.filter(|(_, trial)| trial.timing.is_none())
    }

    /// Plans the next runs, for `width` to be solved at once, unless some are pending or the race is finished.
    pub(super) fn plan_batch(&mut self, width: usize) {
        while !self.is_finished && self.pending().next().is_none() {
            let Some(round) = self.rounds.last_mut() else {
                self.is_finished = !self.begin_search();
                continue;
            };
            round.judge();
            if !(self.add_trials(width) || self.add_blocks(width)) {
                self.is_finished = !self.begin_next_round();
            }
        }
    }

    fn latest(&self) -> &Round {
        &self.rounds[self.rounds.len() - 1]
    }

    /// The ended runs of a problem.
    fn timings(&self, problem: usize) -> impl Iterator<Item = Timing> {
        self.trials().filter(move |(block, _)| block.problem == problem).filter_map(|(_, trial)| trial.timing)
    }

    /// The problems that the race sees, less those that are too hard for its limit on one run.
    fn usable_problems(&self) -> Vec<usize> {
        let seen: Vec<usize> = (0..self.problems.len()).filter(|&at| !self.problems[at].is_unseen).collect();
        let is_usable = |&problem: &usize| {
            self.timings(problem).count() < HOPELESS_RUNS || self.timings(problem).any(|it| it.unsolved_gap.is_none())
        };
        let usable: Vec<usize> = seen.iter().copied().filter(is_usable).collect();
        if usable.is_empty() { seen } else { usable }
    }

    /// Plans runs that the latest round's blocks lack. Returns whether there were any that time allows.
    fn add_trials(&mut self, width: usize) -> bool {
        let (round, usable) = (self.latest(), self.usable_problems());
        let is_test = round.purpose == Purpose::Test;
        // The test ends every pair of runs that it has begun, and a race makes at least one run.
        if self.spent_s >= round.deadline_s && !is_test && self.run_count() > 0 {
            return false;
        }
        let (mut trials, mut seconds) = (Vec::new(), 0.0);
        for (block, Block { problem, .. }) in round.blocks.iter().enumerate() {
            let missing: Vec<_> = round.alive().filter(|&it| round.timing(it, block).is_none()).collect();
            if missing.is_empty() || !(is_test || usable.contains(problem)) {
                continue;
            }
            let limit_s = self.limit_s(block, width);
            // Until a run has solved the block there is no cap, so no more begin than are solved at once.
            let at_once = if is_test { usize::MAX } else { round.cap_s(block).map_or(width, |_| usize::MAX) };
            for configuration in missing.into_iter().take(at_once) {
                if trials.len() < width || seconds < BATCH_S * width as f64 || (is_test && trials.len() % 2 == 1) {
                    trials.push(Trial { configuration, block, limit_s, timing: None });
                    seconds += limit_s / 2.0;
                }
            }
        }
        self.rounds.last_mut().into_iter().for_each(|round| round.trials.extend(&trials));
        !trials.is_empty()
    }

    /// The time limit of the next runs of one of the latest round's blocks.
    fn limit_s(&self, block: usize, width: usize) -> f64 {
        let (round, problem) = (self.latest(), self.latest().blocks[block].problem);
        let reading_s = self.timings(problem).map(|timing| timing.reading_s).fold(0.0, f64::max);
        let limit_s = if round.purpose == Purpose::Test {
            // Both runs of a block get the same limit: an equal share of what is left, were one of them to take half.
            let waiting = round.blocks.len() - round.complete_blocks().len();
            (self.budget_s - self.spent_s) / (1.5 * waiting as f64 / width as f64).max(2.0 / width.min(2) as f64)
        } else {
            let solved = self.timings(problem).filter(|timing| timing.unsolved_gap.is_none());
            let first_s = solved.map(|timing| FIRST_RUN_FACTOR * timing.solve_s + LEAST_LIMIT_S).reduce(f64::min);
            let most_s = (RUN_SHARE * self.budget_s).max(LEAST_LIMIT_S);
            reading_s + round.cap_s(block).or(first_s).map_or(most_s, |cap_s| cap_s.min(most_s))
        };
        let least_s = if round.purpose == Purpose::Test { LEAST_LIMIT_S } else { 0.0 };
        ((limit_s.max(least_s) * 1e3).ceil() / 1e3).min(self.problems[problem].time_limit_s.unwrap_or(f64::INFINITY))
    }

    /// Gives the latest round more blocks, and returns whether it goes on.
    fn add_blocks(&mut self, width: usize) -> bool {
        let round = self.latest();
        let (alive, complete) = (round.alive().count(), round.complete_blocks().len());
        let problems: Vec<usize> = if round.purpose == Purpose::Test {
            // Every unseen problem gets another seed, if that is likely to fit in the budget.
            let unseen: Vec<usize> = (0..self.problems.len()).filter(|&at| self.problems[at].is_unseen).collect();
            let passes = round.blocks.len() / unseen.len().max(1);
            let taken_s: f64 = round.trials.iter().filter_map(|it| it.timing).map(|it| it.reading_s + it.solve_s).sum();
            let fits = self.spent_s + 1.5 * taken_s / (passes * width) as f64 <= self.budget_s;
            if passes == 0 || (passes < TEST_SEEDS && fits) { unseen } else { Vec::new() }
        } else {
            let is_settled = round.purpose == Purpose::Search && alive <= ELITES && complete >= BLOCKS.0;
            if alive < 2 || is_settled || round.blocks.len() >= BLOCKS.1 || self.spent_s >= round.deadline_s {
                return false;
            }
            // The problems take turns, each time in another order.
            let mut usable = self.usable_problems();
            usable.shuffle(&mut self.rng(1));
            usable.sort_by_cached_key(|&problem| self.visits(problem));
            usable.into_iter().cycle().take(width.div_ceil(alive).min(BLOCKS.0)).collect()
        };
        for &problem in &problems {
            let (visits, after) = (self.visits(problem), self.seeds.iter().max().map_or(0, |last| last + 1));
            let seed = self.seeds.get(visits).copied().unwrap_or_else(|| after + (visits - self.seeds.len()) as u64);
            self.rounds.last_mut().into_iter().for_each(|round| round.blocks.push(Block { problem, seed }));
        }
        !problems.is_empty()
    }

    fn visits(&self, problem: usize) -> usize {
        self.rounds.iter().flat_map(|round| &round.blocks).filter(|block| block.problem == problem).count()
    }

    /// A generator that depends only on how far the race has come.
    fn rng(&self, stream: u64) -> ChaCha8Rng {
        let blocks: usize = self.rounds.iter().map(Round::block_count).sum();
        let mut rng = ChaCha8Rng::seed_from_u64((blocks + self.configurations.len()) as u64);
        rng.set_stream(stream);
        rng
    }

    /// Begins a round of the elites and new configurations. Returns `false` if there are no new ones.
    fn begin_search(&mut self) -> bool {
        let searches = || self.rounds.iter().filter(|round| round.purpose == Purpose::Search);
        let elites: Vec<_> = match searches().next_back() {
            Some(round) => round.alive().take(ELITES).collect(),
            None => vec![ConfigurationId::OWN],
        };
        // Early rounds change many options at once, and later ones one or two.
        let changes = (self.space.0.len() as f64 / 4.0 / (1 + searches().count()) as f64).max(1.5);
        let parents: Vec<_> = elites.iter().map(|id| &self.configurations[id.0]).collect();
        let drawn = self.space.draw(&parents, &self.configurations, NEWCOMERS, changes, &mut self.rng(0));
        if drawn.is_empty() {
            return false;
        }
        let newcomers: Vec<_> = drawn.into_iter().map(|configuration| self.id_of(configuration)).collect();
        let deadline_s = (self.spent_s + ROUND_SHARE * self.budget_s).min(SEARCH_SHARE * self.budget_s);
        let has_raced = !self.rounds.is_empty();
        let elites = elites.into_iter().map(|id| Entrant { is_elite: has_raced, ..self.entrant(id) });
        let entrants = elites.chain(newcomers.into_iter().map(|id| self.entrant(id))).collect();
        self.rounds.push(Round::new(Purpose::Search, entrants, deadline_s));
        true
    }

    fn entrant(&self, configuration: ConfigurationId) -> Entrant {
        let changes = self.configurations[configuration.0].changed().count();
        Entrant { configuration, dropped: None, changes, is_elite: false }
    }

    fn id_of(&mut self, configuration: Configuration) -> ConfigurationId {
        ConfigurationId(self.configurations.iter().position(|known| *known == configuration).unwrap_or_else(|| {
            self.configurations.push(configuration);
            self.configurations.len() - 1
        }))
    }

    /// Begins the round that follows the latest, and returns whether there is one.
    fn begin_next_round(&mut self) -> bool {
        let round = self.latest().clone();
        let (leader, best) = (round.leader(), self.configurations[round.leader().0].clone());
        let has_time = self.spent_s < (SEARCH_SHARE - RUN_SHARE) * self.budget_s && !round.trials.is_empty();
        let (purpose, rivals, share) = match round.purpose {
            Purpose::Search if has_time && self.begin_search() => return true,
            Purpose::Search => {
                (Purpose::Ablation, best.changed().map(|at| best.without(&[at])).collect(), ABLATION_SHARE)
            }
            Purpose::Ablation => {
                let is_idle = |&at: &usize| {
                    let entrant =
                        round.entrants.iter().find(|it| self.configurations[it.configuration.0] == best.without(&[at]));
                    let estimate =
                        entrant.filter(|it| it.dropped.is_none()).and_then(|it| round.against_leader(it.configuration));
                    estimate.is_some_and(|it| it.count >= 2 && !(it.ratio() > KEPT_RATIO && it.is_likely_positive()))
                };
                let idle: Vec<usize> = best.changed().filter(is_idle).collect();
                let trimmed: Vec<_> = (!idle.is_empty()).then(|| best.without(&idle)).into_iter().collect();
                (Purpose::Trimming, trimmed, TRIMMING_SHARE)
            }
            Purpose::Trimming => {
                // Two changes may each make up for the other, so undoing them all has been checked in this round.
                let is_as_good =
                    |&it: &ConfigurationId| round.against_leader(it).is_some_and(|it| it.ratio() <= KEPT_RATIO);
                let winner = round.alive().skip(1).find(is_as_good).unwrap_or(leader);
                if winner != ConfigurationId::OWN {
                    let entrants = [ConfigurationId::OWN, winner].map(|id| self.entrant(id)).into();
                    self.rounds.push(Round::new(Purpose::Test, entrants, self.budget_s));
                }
                return winner != ConfigurationId::OWN;
            }
            Purpose::Test => return false,
        };
        let rivals: Vec<_> = rivals.into_iter().map(|configuration| self.id_of(configuration)).collect();
        // A round before may have overrun, and this one still gets a part of its share.
        let deadline_s = (share * self.budget_s).max(self.spent_s + RUN_SHARE * self.budget_s);
        let entrants = [leader].into_iter().chain(rivals).map(|id| self.entrant(id)).collect();
        self.rounds.push(Round::new(purpose, entrants, deadline_s));
        true
    }
}
