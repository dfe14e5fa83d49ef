//! Starting a race of `pmedian tune`, and where in one the user is looking.

use anyhow::{Context, Result, bail, ensure};

use super::catalog::Entry;
use super::dialog::{PendingAction, Purpose};
use super::experiments::Attempt;
use super::list::Cursor;
use super::{App, Opening};
use crate::experiment::OutputFolder;
use crate::experiment::tuning::Race;
use crate::tui::keys::{Action, Screen};

/// The budget that is offered for a new race.
const USUAL_BUDGET_S: f64 = 300.0;

#[derive(Debug, Default)]
pub(in crate::tui) struct RaceView {
    /// The round that is shown, if not the latest.
    round: Option<usize>,
    pub(in crate::tui) cursor: Cursor,
}

impl RaceView {
    pub(in crate::tui) fn round(&self, race: &Race) -> usize {
        self.round.unwrap_or(usize::MAX).min(race.rounds.len().saturating_sub(1))
    }
}

impl App {
    pub(in crate::tui) fn open_race(&self) -> Option<&Race> {
        self.open_entry()?.race.as_deref()
    }

    /// Whether a race has been started and has not yet written its file.
    pub(in crate::tui) fn is_awaiting_race(&self) -> bool {
        matches!(self.opening, Opening::Race(_))
    }

    pub(super) fn act_on_race(&mut self, action: Action) -> Result<()> {
        let Some((entry, race)) = self.open_entry().and_then(|it| Some((it.clone(), it.race.clone()?))) else {
            return Ok(());
        };
        let round = self.race.round(&race);
        match action {
            Action::Across(step) => {
                let next = round.saturating_add_signed(step.sign() as isize);
                self.race = RaceView { round: (next + 1 < race.rounds.len()).then_some(next), ..RaceView::default() };
            }
            Action::Move(motion) => {
                self.race.cursor.go(motion, race.rounds.get(round).map_or(0, |it| it.entrants.len()))
            }
            Action::StartRace | Action::StopExperiment => {
                self.experiments.filter.clear();
                self.experiments.select(&entry.path);
                match action {
                    Action::StartRace => self.ask_for_budget(&entry)?,
                    _ if entry.is_active() => {
                        self.ask("Stop the race? Its runs are kept.", PendingAction::StopExperiment)
                    }
                    _ => bail!("the race is not running"),
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The output folder of the race of `entry`, which is an experiment or that race itself.
    fn race_folder(entry: &Entry) -> Result<OutputFolder> {
        let valid = entry.valid().context("its experiment file is gone or has an error")?;
        Ok(if entry.race.is_some() {
            OutputFolder::new(&entry.path)
        } else {
            OutputFolder::for_tuning(&valid.experiment)
        })
    }

    pub(super) fn ask_for_budget(&mut self, entry: &Entry) -> Result<()> {
        let known = self.experiments.find(Self::race_folder(entry)?.path());
        ensure!(!known.is_some_and(Entry::is_launched), "its race is running already");
        let budget_s = known.and_then(|it| it.race.as_ref()).map_or(USUAL_BUDGET_S, |race| race.budget_s);
        self.prompt("Seconds for the whole race", budget_s.to_string(), Purpose::Budget);
        Ok(())
    }

    /// Starts or resumes the race of the selected experiment, and goes to watch it.
    pub(super) fn start_race(&mut self, budget: &str) -> Result<()> {
        let budget_s = budget.parse().ok().filter(|&seconds: &f64| seconds > 0.0 && seconds.is_finite());
        let budget_s = budget_s.context("the budget is a number of seconds above 0")?;
        let entry = self.experiments.selected().context("no experiment is selected")?.clone();
        let (output, definition) = (Self::race_folder(&entry)?, entry.valid().cloned());
        self.experiments.attempts.insert(entry.path.clone(), Attempt::Preparing);
        (self.opening, self.screen) = (Opening::Race(output.path().to_owned()), Screen::Race);
        self.tasks.race(entry.path, definition.context("its experiment file has an error")?, output, budget_s);
        Ok(())
    }
}
