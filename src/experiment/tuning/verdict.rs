//! What a race has found: the gain on the unseen problems, and the options that mattered.

use super::race::Race;
use super::round::{ConfigurationId, Purpose, Round, SHIFT_S, Timing};
use super::statistics::Estimate;
use crate::experiment::base::settings::Settings;
use crate::solver::Value;

/// See [`Race::adopted`].
const CLEAR_LEAD: f64 = 1.2;

/// How the winner did against the experiment's own settings.
#[derive(Clone, Debug)]
pub(crate) struct Gain {
    pub(crate) winner: ConfigurationId,
    /// How many times as long the experiment's own settings take. Its values are the problems or, if there is only one,
    /// that problem's seeds.
    pub(crate) estimate: Estimate,
    pub(crate) problems: Vec<Comparison>,
    /// The pairs of runs.
    pub(crate) pairs: usize,
    /// The runs that ended at their limit, of the experiment's own settings and of the winner.
    pub(crate) unsolved: [usize; 2],
}

/// The geometric mean times of one unseen problem, under the experiment's own settings and under the winner.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub(crate) title: String,
    pub(crate) seconds: [f64; 2],
    pub(crate) is_solved: [bool; 2],
}

/// What undoing one change of the best configuration costs.
#[derive(Clone, Debug)]
pub(crate) struct Effect {
    pub(crate) key: String,
    pub(crate) value: Value,
    /// How many times as long the runs take without it.
    pub(crate) estimate: Option<Estimate>,
    /// Whether some of those runs were capped and none with it, so that the true ratio is larger.
    pub(crate) is_capped: bool,
    /// Whether the evidence shows that it matters.
    pub(crate) matters: bool,
}

impl Gain {
    /// Whether the whole interval lies above 1.
    pub(crate) fn is_shown(&self) -> bool {
        self.estimate.interval().is_some_and(|[low, _]| low > 1.0)
    }
}

/// The logarithm of how many times as long the first run took as the second. An unsolved run never counts in the
/// winner's favour by more than its limit: that of the winner counts double, and two of them count as equal.
fn log_ratio([own, winner]: [Timing; 2]) -> f64 {
    let ratio = (own.solve_s + SHIFT_S) / (winner.solve_s + SHIFT_S);
    match (own.unsolved_gap, winner.unsolved_gap) {
        (Some(_), Some(_)) => 0.0,
        (None, Some(_)) => (ratio.min(1.0) / 2.0).ln(),
        (_, None) => ratio.ln(),
    }
}

impl Race {
    /// The latest round with this purpose, unless the search has begun again since.
    fn latest_round(&self, purpose: Purpose) -> Option<&Round> {
        let since_search = self.rounds.iter().rev().take_while(|round| round.purpose != Purpose::Search);
        since_search.into_iter().find(|round| round.purpose == purpose)
    }

    /// The result of the test so far. There is none if the experiment's own settings have won.
    pub(crate) fn gain(&self) -> Option<Gain> {
        let round = self.latest_round(Purpose::Test)?;
        let winner = round.entrants.get(1)?.configuration;
        let pair = |block: usize| Some([round.timing(ConfigurationId::OWN, block)?, round.timing(winner, block)?]);
        let pairs_of = |problem: usize| -> Vec<[Timing; 2]> {
            (0..round.blocks.len()).filter(|&block| round.blocks[block].problem == problem).filter_map(pair).collect()
        };
        let tested = self.problems.iter().enumerate().map(|(at, problem)| (&problem.title, pairs_of(at)));
        let tested: Vec<_> = tested.filter(|(_, pairs)| !pairs.is_empty()).collect();
        let mean = |pairs: &[[Timing; 2]], read: &dyn Fn([Timing; 2]) -> f64| {
            pairs.iter().map(|&pair| read(pair)).sum::<f64>() / pairs.len() as f64
        };
        let values: Vec<f64> = match &tested[..] {
            [(_, pairs)] => pairs.iter().map(|&pair| log_ratio(pair)).collect(),
            _ => tested.iter().map(|(_, pairs)| mean(pairs, &log_ratio)).collect(),
        };
        let comparison = |(title, pairs): &(&String, Vec<[Timing; 2]>)| Comparison {
            title: title.to_string(),
            seconds: [0, 1].map(|side| mean(pairs, &|pair| (pair[side].solve_s + SHIFT_S).ln()).exp() - SHIFT_S),
            is_solved: [0, 1].map(|side| pairs.iter().all(|pair| pair[side].unsolved_gap.is_none())),
        };
        let all = || tested.iter().flat_map(|(_, pairs)| pairs);
        Some(Gain {
            winner,
            estimate: Estimate::of(&values)?,
            problems: tested.iter().map(comparison).collect(),
            pairs: all().count(),
            unsolved: [0, 1].map(|side| all().filter(|pair| pair[side].unsolved_gap.is_some()).count()),
        })
    }

    /// The changes that `tuned.toml` gets: the winner's, if the test has shown a gain. A few problems seldom show
    /// one, so a winner that is far ahead on every one of them is taken too.
    pub(crate) fn adopted(&self) -> Settings {
        let is_ahead =
            |it: &Comparison| it.is_solved[1] && it.seconds[0] + SHIFT_S >= CLEAR_LEAD * (it.seconds[1] + SHIFT_S);
        let gain = self.gain().filter(|gain| gain.is_shown() || gain.problems.iter().all(is_ahead));
        self.changes(gain.map_or(ConfigurationId::OWN, |gain| gain.winner))
    }

    /// The effect of each change of the search's best configuration, the largest first.
    pub(crate) fn effects(&self) -> Vec<Effect> {
        let Some(round) = self.latest_round(Purpose::Ablation) else { return Vec::new() };
        let best = self.changes(round.leader());
        let was_capped = |id| (0..round.blocks.len()).any(|block| round.is_capped(id, block) == Some(true));
        let effects = round.entrants.iter().skip(1).filter_map(|entrant| {
            let (id, kept) = (entrant.configuration, self.changes(entrant.configuration));
            let (key, value) = best.iter().find(|(key, _)| kept.get(key).is_none())?;
            Some(Effect {
                key: key.to_owned(),
                value: value.clone(),
                estimate: round.against_leader(id),
                is_capped: was_capped(id) && !was_capped(round.leader()),
                matters: entrant.dropped.is_some(),
            })
        });
        let mut effects: Vec<_> = effects.collect();
        let ratio = |effect: &Effect| effect.estimate.map_or(0.0, Estimate::ratio);
        effects.sort_by(|a, b| ratio(b).total_cmp(&ratio(a)));
        effects
    }
}
