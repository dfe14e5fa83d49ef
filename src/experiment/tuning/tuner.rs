//! Running a race: its problems, the runs that it asks for, and its files.

use std::collections::BTreeSet;
use std::fs;
use std::time::Instant;

use super::race::{Problem, Race};
use super::round::{Block, Timing, Trial};
use super::space::Space;
use super::tuned;
use crate::experiment::base::diagnostic::Diagnostic;
use crate::experiment::base::error::{Error, Result};
use crate::experiment::base::files;
use crate::experiment::definition::Experiment;
use crate::experiment::launch::series::{Series, Venue};
use crate::experiment::records::plan::Plan;
use crate::experiment::records::result::RunResult;
use crate::experiment::records::run_spec::RunSpec;
use crate::experiment::store::output_folder::OutputFolder;
use crate::experiment::store::run_folder::RunFolder;
use crate::experiment::store::run_index::RunIndex;
use crate::solver::{Status, Value};

/// From this many instances on, the unseen problems are those of whole instances.
const INSTANCES_TO_SPLIT: usize = 4;
/// The runs of one batch under Slurm, unless `max_parallel` says otherwise.
const SLURM_WIDTH: usize = 32;

/// A race that holds its output folder.
pub(crate) struct Tuner<'a> {
    pub(crate) race: Race,
    /// Whether it goes on from an earlier launch.
    pub(crate) is_resumed: bool,
    pub(crate) warnings: Vec<String>,
    experiment: &'a Experiment,
    output: OutputFolder,
    /// Each problem's first run under the experiment's own settings.
    own: Vec<RunSpec>,
    plan: Plan,
    series: Series<'a>,
}

impl OutputFolder {
    /// `output/<name>-tune`, under the working directory.
    pub(crate) fn for_tuning(experiment: &Experiment) -> Self {
        let mut path = experiment.default_output().into_os_string();
        path.push("-tune");
        Self::new(path)
    }

    /// The race that was run here, if there was one.
    pub(crate) fn race(&self) -> Result<Option<Race>> {
        match files::read_json::<Race>(&self.file(Self::RACE))? {
            Some(race) if !race.is_sound() => {
                Err(Error::Refused(format!("{} is damaged", self.file(Self::RACE).display())))
            }
            race => Ok(race),
        }
    }
}

impl<'a> Tuner<'a> {
    /// Checks that `experiment` can be raced, and writes nothing.
    pub(crate) fn check(experiment: &Experiment) -> Result<()> {
        let (own, _) = own_runs(&Plan::new(experiment)?.0)?;
        space(experiment, &own[0]).map(drop)
    }

    /// Checks `experiment` and takes `output`. Unless `force` is set, a race of the same problems and options that is
    /// stored there goes on.
    pub(crate) fn prepare(
        experiment: &'a Experiment,
        output: &OutputFolder,
        budget_s: f64,
        force: bool,
    ) -> Result<Self> {
        let (plan, mut warnings) = Plan::new(experiment)?;
        let (own, seeds) = own_runs(&plan)?;
        let space = space(experiment, &own[0])?;
        let swept = space.0.iter().map(|parameter| parameter.key.clone()).chain(["time_limit".to_owned()]).collect();
        let mut race = Race::new(space, problems(&own), seeds, budget_s);

        let name = format!("{}-tune", experiment.name);
        let series = Series::take(experiment, &name, output, force)?;
        let is_resumed = match output.race() {
            Ok(Some(stored)) if !force => race.resume(stored),
            Err(error @ (Error::Newer { .. } | Error::Io { .. })) => return Err(error),
            _ => false,
        };
        if !is_resumed && !force && output.file(OutputFolder::RACE).exists() {
            let folder = output.path().display();
            warnings
                .push(format!("the race in {folder} is damaged or of other problems or options, so a new one begins"));
        }
        let plan = Plan { name, swept, runs: Vec::new(), ..plan };
        let mut tuner = Self { race, is_resumed, warnings, experiment, output: output.clone(), own, plan, series };
        tuner.plan.runs = tuner.race.trials().map(|(block, trial)| tuner.spec(block, trial)).collect();
        if !tuner.race.is_finished {
            let _ = fs::remove_file(output.file(OutputFolder::TUNED));
        }
        tuner.series.begin(&tuner.plan)?;
        Ok(tuner)
    }

    fn spec(&self, block: Block, trial: &Trial) -> RunSpec {
        let (own, changes) = (&self.own[block.problem], self.race.changes(trial.configuration));
        let mut options = own.options.clone();
        changes.iter().for_each(|(key, value)| options.set(key, value.clone()));
        options.set("seed", Value::Integer(block.seed as i64));
        options.set("time_limit", Value::Real(trial.limit_s));
        let options = options.to_options().unwrap_or_default();
        RunSpec {
            swept: changes,
            checkpoint: None,
            ..own.varied(&trial.configuration.name(), &options, own.options.nearest_preset())
        }
    }

    /// Races until the race is finished or stopped, and calls `show` after each batch of runs.
    pub(crate) fn run(
        mut self,
        venue: Venue,
        is_interrupted: &dyn Fn() -> bool,
        show: &mut dyn FnMut(&Race),
    ) -> Result<(Race, RunIndex)> {
        let width = match venue {
            Venue::Here(capacity) => capacity.jobs,
            Venue::Slurm => self.experiment.slurm.max_parallel.unwrap_or(SLURM_WIDTH),
        };
        let (began, spent_before, mut was_stopped) = (Instant::now(), self.race.spent_s, false);
        loop {
            if !was_stopped {
                self.race.plan_batch(width);
            }
            if self.race.is_finished {
                let text = tuned::text(self.experiment, &self.race.adopted())?;
                files::write_atomically(&self.output.file(OutputFolder::TUNED), text.as_bytes())?;
            }
            files::write_json(&self.output.file(OutputFolder::RACE), &self.race)?;
            show(&self.race);
            if self.race.is_finished || was_stopped {
                return Ok((self.race, self.series.end()?));
            }
            let pending: Vec<_> = self.race.pending().map(|(block, trial)| (block, *trial)).collect();
            let batch: Vec<_> = pending.iter().map(|(block, trial)| self.spec(*block, trial)).collect();
            let new = self.race.trials().count().saturating_sub(self.plan.runs.len());
            self.plan.runs.extend_from_slice(&batch[batch.len().saturating_sub(new)..]);
            was_stopped = self.series.solve(&self.plan, &batch, venue, is_interrupted)?;
            for ((_, trial), spec) in self.race.pending().zip(&batch) {
                let state = self.output.run(spec).state()?;
                // A run that failed counts as unsolved, but one that was stopped is solved again.
                let result = state.result().filter(|result| result.status != Status::Interrupted);
                if result.is_some() {
                    // Nothing goes on from a run that was capped.
                    let _ = fs::remove_file(self.output.run(spec).file(RunFolder::CHECKPOINT));
                }
                was_stopped |= result.is_none();
                trial.timing = result.map(|result| timing(result, trial.limit_s));
            }
            self.race.spent_s = spent_before + began.elapsed().as_secs_f64();
        }
    }
}

fn space(experiment: &Experiment, own: &RunSpec) -> Result<Space> {
    Ok(Space::of(experiment, &own.options.to_options().map_err(|error| Error::Refused(error.to_string()))?)?)
}

fn timing(result: &RunResult, limit_s: f64) -> Timing {
    let is_solved = matches!(result.status, Status::Optimal | Status::Infeasible | Status::GapLimit);
    let solve_s = result.solve_s.unwrap_or(0.0);
    let reading_s = (result.total_s - solve_s).max(0.0);
    match is_solved {
        true => Timing { solve_s, reading_s, unsolved_gap: None },
        false => Timing { solve_s: (limit_s - reading_s).max(0.0), reading_s, unsolved_gap: result.gap.or(Some(1.0)) },
    }
}

/// The first run of each problem of `plan`, and the plan's seeds.
fn own_runs(plan: &Plan) -> Result<(Vec<RunSpec>, Vec<u64>), Diagnostic> {
    if plan.runs.iter().any(|spec| spec.label() != plan.runs[0].label()) {
        let advice = "put the settings to beat under [solver], and the values to try under [tune]";
        return Err(Diagnostic::whole(format!(
            "a race needs one configuration to beat, not variants or a sweep: {advice}"
        )));
    }
    let mut known = BTreeSet::new();
    let own: Vec<RunSpec> = plan.runs.iter().filter(|spec| known.insert(spec.problem())).cloned().collect();
    if own.len() < 2 {
        let advice = "add instances or values of p; ten problems or more give a useful interval";
        return Err(Diagnostic::whole(format!("a race needs one problem to run on and another to test on: {advice}")));
    }
    Ok((own, plan.runs.iter().map(RunSpec::seed).collect::<BTreeSet<_>>().into_iter().collect()))
}

/// The problems, two in every five of which are unseen. They are taken in order of size, so that both parts have
/// small and large ones.
fn problems(own: &[RunSpec]) -> Vec<Problem> {
    let is_by_instance = own.iter().map(RunSpec::data).collect::<BTreeSet<_>>().len() >= INSTANCES_TO_SPLIT;
    let unit = |spec: &RunSpec| (spec.n, spec.data(), spec.p.filter(|_| !is_by_instance));
    let units: Vec<_> = own.iter().map(unit).collect::<BTreeSet<_>>().into_iter().collect();
    let problem = |spec: &RunSpec| Problem {
        id: spec.id.clone(),
        title: format!("{} {}", spec.instance, spec.asked("=")),
        is_unseen: units.binary_search(&unit(spec)).is_ok_and(|at| at % 5 % 2 == 1),
        time_limit_s: spec.options.number("time_limit"),
    };
    own.iter().map(problem).collect()
}
