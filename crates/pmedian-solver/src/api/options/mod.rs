//! The solver's options. Each is declared once, in `declaration`; TOML, `--set`, the tuning form,
//! the schema and the reference page all read that table through [`Options::specs`].

mod choices;
mod declaration;
mod value;

pub(crate) use choices::*;
pub use choices::{Method, Preset};
pub use declaration::Options;
pub(crate) use value::named_enum;
pub use value::{Domain, Value};

/// The description of one option: its key, its allowed values and its documentation.
#[derive(Debug)]
#[non_exhaustive]
pub struct OptionSpec {
    /// Its TOML path under `solver`, such as `phase1.rounding`.
    pub key: &'static str,
    /// The values that it allows.
    pub domain: Domain,
    /// Whether it can be changed while a solve runs.
    pub live: bool,
    doc: &'static str,
    get: fn(&Options) -> Value,
    set: fn(&mut Options, &Value),
}

impl OptionSpec {
    /// What it does, in a sentence or two.
    pub fn doc(&self) -> &'static str {
        self.doc.trim()
    }

    /// The TOML table that holds it, or `None` for the options that concern the whole solve.
    pub fn group(&self) -> Option<&'static str> {
        self.key.split_once('.').map(|(group, _)| group)
    }

    /// Whether it only steers the search, so that `pmedian tune` may change it unasked. Limits, the method and whatever
    /// weakens or records a proof do not.
    pub fn is_tunable(&self) -> bool {
        self.group().is_some() || self.key == "swap_search"
    }

    /// Its value in `options`.
    pub fn value(&self, options: &Options) -> Value {
        (self.get)(options)
    }
}

/// A key or a value that the solver does not take.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum OptionError {
    #[error("there is no option `{key}`; the nearest is `{nearest}`")]
    UnknownKey { key: String, nearest: &'static str },
    #[error("`{key}` cannot be {value}: it takes {domain}")]
    BadValue { key: &'static str, value: Value, domain: Domain },
}

impl Default for Options {
    fn default() -> Self {
        Self::preset(Preset::Fast)
    }
}

impl Options {
    /// Every option, with those of one group together.
    pub fn specs() -> &'static [OptionSpec] {
        declaration::SPECS
    }

    /// The option with this key.
    pub fn spec(key: &str) -> Result<&'static OptionSpec, OptionError> {
        Self::specs().iter().find(|spec| spec.key == key).ok_or_else(|| {
            // People often leave out the group, so a match with the last part counts too.
            let likeness = |spec: &OptionSpec| {
                let name = spec.key.rsplit('.').next().unwrap_or(spec.key);
                strsim::jaro_winkler(key, spec.key).max(strsim::jaro_winkler(key, name))
            };
            let nearest = Self::specs().iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            OptionError::UnknownKey { key: key.to_owned(), nearest: nearest.map_or("", |spec| spec.key) }
        })
    }

    /// The value of one option.
    pub fn get(&self, key: &str) -> Result<Value, OptionError> {
        Ok(Self::spec(key)?.value(self))
    }

    /// Changes one option. The preset is not an option: start from [`Options::preset`].
    pub fn set(&mut self, key: &str, value: &Value) -> Result<(), OptionError> {
        let spec = Self::spec(key)?;
        if !spec.domain.contains(value) {
            return Err(OptionError::BadValue { key: spec.key, value: value.clone(), domain: spec.domain });
        }
        (spec.set)(self, value);
        Ok(())
    }

    /// The value of `method`.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The value of `certificate`. The command acts on it by setting
    /// [`SolveHooks::certificate`](crate::SolveHooks::certificate), which is all that a solve looks at.
    pub fn certificate(&self) -> bool {
        self.certificate
    }

    /// The value of `seed`.
    pub fn seed(&self) -> usize {
        self.seed
    }

    /// Every key with its value, in the order of [`Options::specs`].
    pub fn values(&self) -> impl Iterator<Item = (&'static str, Value)> + '_ {
        Self::specs().iter().map(|spec| (spec.key, spec.value(self)))
    }
}
