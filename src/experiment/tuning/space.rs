//! The configurations that a race chooses among, and how new ones are drawn.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::experiment::base::diagnostic::Diagnostic;
use crate::experiment::base::settings::Settings;
use crate::experiment::definition::Experiment;
use crate::solver::{Domain, OptionSpec, Options, Preset, Value};

/// Without a `[tune]` table, a number is tried at these multiples of its value.
const MULTIPLES: [f64; 4] = [0.25, 0.5, 2.0, 4.0];
/// The draws for each wanted configuration, after which the space counts as exhausted.
const DRAWS: usize = 200;

/// One option, and the values that it may take. The first is the experiment's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parameter {
    pub(crate) key: String,
    values: Vec<Value>,
    /// Whether `[tune]` leaves the experiment's own value out.
    excludes_own: bool,
}

/// For each parameter, a position among its values.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Configuration(Vec<usize>);

impl Configuration {
    /// The parameters that differ from the experiment's own.
    pub(super) fn changed(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&parameter| self.0[parameter] != 0)
    }

    /// A copy with these parameters at the experiment's own values.
    pub(super) fn without(&self, parameters: &[usize]) -> Self {
        Self((0..self.0.len()).map(|at| if parameters.contains(&at) { 0 } else { self.0[at] }).collect())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Space(pub(crate) Vec<Parameter>);

impl Space {
    /// The candidates of `[tune]` or, without that table, of the options' declarations. `own` is what the experiment
    /// solves with.
    pub(super) fn of(experiment: &Experiment, own: &Options) -> Result<Self, Diagnostic> {
        let listed: Vec<(&OptionSpec, Vec<Value>)> = match &experiment.tune {
            Some(axes) => {
                if let Some(axis) = axes.iter().find(|axis| experiment.overrides(&axis.key)) {
                    let cause = format!("an instance or a variant sets `{}` itself: move that to [solver]", axis.key);
                    return Err(experiment.fault(&axis.span, cause));
                }
                axes.iter().filter_map(|axis| Some((Options::spec(&axis.key).ok()?, axis.values.clone()))).collect()
            }
            None => {
                let free = Options::specs().iter().filter(|spec| spec.is_tunable() && !experiment.overrides(spec.key));
                free.map(|spec| (spec, declared(spec, own))).collect()
            }
        };
        let space = Self::new(listed, own);
        match space.0.is_empty() {
            true => {
                Err(Diagnostic::whole("[tune] lists no value but the experiment's own, so there is nothing to try"))
            }
            false => Ok(space),
        }
    }

    pub(super) fn new(listed: Vec<(&OptionSpec, Vec<Value>)>, own: &Options) -> Self {
        let parameter = |(spec, listed): (&OptionSpec, Vec<Value>)| {
            let (mut values, mut excludes_own, mut options) = (vec![spec.value(own)], true, own.clone());
            // Setting a value and reading it back makes 1 and 1.0 equal.
            for value in listed.iter().filter_map(|it| options.set(spec.key, it).ok().map(|()| spec.value(&options))) {
                excludes_own &= value != values[0];
                values.extend((!values.contains(&value)).then_some(value));
            }
            Parameter { key: spec.key.to_owned(), values, excludes_own }
        };
        Self(listed.into_iter().map(parameter).filter(|parameter| parameter.values.len() > 1).collect())
    }

    pub(super) fn own(&self) -> Configuration {
        Configuration(vec![0; self.0.len()])
    }

    /// The options that `configuration` changes, with their values.
    pub(crate) fn changes(&self, configuration: &Configuration) -> Settings {
        let mut changes = Settings::default();
        for at in configuration.changed() {
            changes.set(&self.0[at].key, self.0[at].values[configuration.0[at]].clone());
        }
        changes
    }

    /// Whether `configuration` has a value for each parameter, as one from a damaged file may not.
    pub(super) fn holds(&self, configuration: &Configuration) -> bool {
        configuration.0.len() == self.0.len()
            && self.0.iter().zip(&configuration.0).all(|(it, &at)| at < it.values.len())
    }

    /// Up to `count` configurations that are not among `known`. Each is one of `elites`, the better ones more often,
    /// with some values taken from another elite and about `changes` values drawn at random.
    pub(super) fn draw(
        &self,
        elites: &[&Configuration],
        known: &[Configuration],
        count: usize,
        changes: f64,
        rng: &mut ChaCha8Rng,
    ) -> Vec<Configuration> {
        let mut drawn: Vec<Configuration> = Vec::new();
        for attempt in 0..DRAWS * count {
            let [first, second] = [(); 2].map(|()| rng.random_range(0..elites.len()));
            let (mut child, mate) = (elites[first.min(second)].clone(), elites.choose(rng).unwrap_or(&elites[0]));
            // The rate rises as draws fail, which they do once the elites' neighbours are known.
            let rate = ((changes + attempt as f64 / DRAWS as f64) / self.0.len() as f64).min(0.6);
            for (at, parameter) in self.0.iter().enumerate() {
                let (value, size) = (&mut child.0[at], parameter.values.len());
                if rng.random_bool(rate) {
                    *value = (*value + rng.random_range(1..size)) % size;
                } else if rng.random_bool(0.3) {
                    *value = mate.0[at];
                }
                if parameter.excludes_own && *value == 0 {
                    *value = rng.random_range(1..size);
                }
            }
            if !known.contains(&child) && !drawn.contains(&child) {
                drawn.push(child);
            }
            if drawn.len() == count {
                break;
            }
        }
        drawn
    }
}

/// The values worth trying for an option: every switch and choice, and numbers around its own or its presets' values.
fn declared(spec: &OptionSpec, own: &Options) -> Vec<Value> {
    let presets = [Preset::Fast, Preset::Paper].map(Options::preset);
    let usual: Vec<Value> = [own].into_iter().chain(&presets).map(|options| spec.value(options)).collect();
    let number = |value: &Value| value.to_string().parse::<f64>().ok().filter(|&number| number > 0.0);
    let around = usual.iter().find_map(number).into_iter().flat_map(|centre| MULTIPLES.map(|factor| factor * centre));
    match spec.domain {
        Domain::Switch => [false, true].map(Value::Bool).into(),
        Domain::Choice(names) => names.iter().map(|&name| Value::Text(name.to_owned())).collect(),
        Domain::Integer { .. } => around.map(|it| Value::Integer(it.round() as i64)).chain(usual.clone()).collect(),
        _ => around.map(Value::Real).chain(usual.clone()).collect(),
    }
}
