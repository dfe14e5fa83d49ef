//! The tuning form: a draft of a run's options, with a row for each one that is declared.

use super::list::{Cursor, Filter};
use super::settings;
use crate::experiment::RunFolder;
use crate::solver::{Domain, OptionError, OptionSpec, Options, Preset, Value};
use crate::tui::keys::Step;

/// A row of the form.
#[derive(Clone, Copy, Debug)]
pub(in crate::tui) enum Field {
    Preset,
    Option(&'static OptionSpec),
}

impl Field {
    pub(in crate::tui) fn key(self) -> &'static str {
        if let Self::Option(spec) = self { spec.key } else { "preset" }
    }

    pub(in crate::tui) fn group(self) -> Option<&'static str> {
        if let Self::Option(spec) = self { spec.group() } else { None }
    }

    pub(in crate::tui) fn doc(self) -> &'static str {
        const PRESET: &str = "A set of values for the options below. Choosing one keeps the limits and the seed.";
        if let Self::Option(spec) = self { spec.doc() } else { PRESET }
    }

    pub(in crate::tui) fn domain(self) -> Domain {
        if let Self::Option(spec) = self { spec.domain } else { Domain::Choice(Preset::NAMES) }
    }

    pub(in crate::tui) fn is_live(self) -> bool {
        matches!(self, Self::Option(spec) if spec.live)
    }

    pub(in crate::tui) fn value(self, options: &Options) -> Value {
        match self {
            Self::Preset => Value::Text(settings::nearest_preset(options).to_string()),
            Self::Option(spec) => spec.value(options),
        }
    }
}

#[derive(Debug, Default)]
pub(in crate::tui) struct Form {
    /// The run whose options the draft began as.
    pub(super) base: Option<RunFolder>,
    pub(in crate::tui) draft: Options,
    pub(in crate::tui) cursor: Cursor,
    pub(in crate::tui) filter: Filter,
}

impl Form {
    /// The rows that the filter lets through. It looks at the docs only if no key matches.
    pub(in crate::tui) fn fields(&self) -> Vec<Field> {
        let all = || [Field::Preset].into_iter().chain(Options::specs().iter().map(Field::Option));
        let by_key: Vec<_> = all().filter(|field| self.filter.admits(field.key())).collect();
        if by_key.is_empty() { all().filter(|field| self.filter.admits(field.doc())).collect() } else { by_key }
    }

    pub(in crate::tui) fn selected(&self) -> Option<Field> {
        let fields = self.fields();
        fields.get(self.cursor.index(fields.len())).copied()
    }

    /// Drops the filter, staying on the same row. Says whether there was one.
    pub(super) fn show_all(&mut self) -> bool {
        let key = self.selected().map(Field::key);
        let had_filter = self.filter.clear();
        self.cursor.select(self.fields().iter().position(|field| Some(field.key()) == key).unwrap_or(0));
        had_filter
    }

    /// The values of the preset that the draft is closest to.
    pub(in crate::tui) fn defaults(&self) -> Options {
        Options::preset(settings::nearest_preset(&self.draft))
    }

    pub(super) fn set(&mut self, field: Field, value: &Value) -> Result<(), OptionError> {
        match (field, Preset::from_name(&value.to_string())) {
            (Field::Preset, Some(preset)) => self.draft = settings::with_preset(&self.draft, preset),
            _ => self.draft.set(field.key(), value)?,
        }
        Ok(())
    }

    /// Moves to a neighbouring value, and says whether the field's values have neighbours.
    pub(super) fn step(&mut self, field: Field, step: Step) -> bool {
        let next = match (field.domain(), field.value(&self.draft)) {
            (_, Value::Bool(is_on)) => Value::Bool(!is_on),
            (Domain::Integer { min, max }, Value::Integer(value)) => {
                Value::Integer(value.saturating_add(step.sign().into()).clamp(min, max))
            }
            (Domain::Choice(names), Value::Text(name)) => {
                let at = names.iter().position(|other| *other == name).unwrap_or(0);
                Value::Text(names[step.around(at, names.len())].to_owned())
            }
            _ => return false,
        };
        self.set(field, &next).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_declared_option_has_a_row_and_every_choice_can_be_reached() {
        let mut form = Form::default();
        assert_eq!(form.fields().len(), Options::specs().len() + 1);
        for field in form.fields() {
            let Domain::Choice(names) = field.domain() else { continue };
            let mut step = |_| {
                assert!(form.step(field, Step::Back));
                field.value(&form.draft).to_string()
            };
            let reached: Vec<String> = names.iter().map(&mut step).collect();
            assert!(names.iter().all(|name| reached.iter().any(|value| value == name)), "{}", field.key());
        }
    }
}
