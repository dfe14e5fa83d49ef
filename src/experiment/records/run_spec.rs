//! `run.json`: what one run solves, and how.

use std::path::{Path, PathBuf};

use pmedian_verify as verify;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::reread::reread;
use super::run_id;
use crate::experiment::base::error::{Error, Result};
use crate::experiment::base::files::slug;
use crate::experiment::base::settings::Settings;
use crate::experiment::base::version::FORMAT_VERSION;
use crate::experiment::definition::DEFAULT_VARIANT;
use crate::instance::formats::{InputSpec, Loaded};
use crate::instance::{Instance, Objective, SiteId};
use crate::solver::{Options, Preset, Value};

/// All that a worker needs to solve a run, and a viewer to show it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RunSpec {
    pub(crate) format_version: u32,
    /// The name of its folder. It ends in a hash of all that decides the result, so a run whose
    /// options or instance change is another run.
    pub(crate) id: String,
    pub(crate) instance: String,
    pub(crate) n: usize,
    pub(crate) m: usize,
    /// `None` if the question decides the number of sites.
    pub(crate) p: Option<usize>,
    pub(crate) distance: String,
    pub(crate) variant: String,
    /// The values that the sweep gave it.
    pub(crate) swept: Settings,
    /// Every option. Those that an earlier release did not store are filled in on reading.
    #[serde(deserialize_with = "Settings::deserialize_completed")]
    pub(crate) options: Settings,
    pub(crate) input: InputSpec,
    pub(crate) fingerprint: String,
    /// The ids of the sites that it starts from.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) start: Vec<String>,
    /// The checkpoint of the run that it starts from, if that has one. It is no part of the id.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) checkpoint: Option<PathBuf>,
}

impl RunSpec {
    /// A run on its own, of the instance that reading `input` gave.
    pub(crate) fn single(loaded: &Loaded, input: InputSpec, p: Option<usize>, options: &Options) -> Self {
        let spec = Self {
            instance: loaded.instance.name().to_owned(),
            n: loaded.instance.client_count(),
            m: loaded.instance.site_count(),
            p,
            distance: loaded.instance.distance_name().to_owned(),
            fingerprint: loaded.fingerprint.clone(),
            ..Self::unread(input, options)
        };
        spec.varied(DEFAULT_VARIANT, options, spec.options.nearest_preset())
    }

    /// What is known of such a run before its instance is read. The rest is 0 or empty.
    pub(crate) fn unread(input: InputSpec, options: &Options) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            id: String::new(),
            instance: input.name(),
            n: 0,
            m: 0,
            p: None,
            distance: String::new(),
            variant: DEFAULT_VARIANT.to_owned(),
            swept: Settings::default(),
            options: options.into(),
            input,
            fingerprint: String::new(),
            start: Vec::new(),
            checkpoint: None,
        }
    }

    /// The same problem as another variant, with other options, which started from `preset`.
    pub(crate) fn varied(&self, variant: &str, options: &Options, preset: Preset) -> Self {
        let (variant, options) = (variant.to_owned(), Settings::from(options));
        let spec = Self { variant, options, swept: Settings::default(), ..self.clone() };
        Self { id: spec.id_with(run_id::hashed_options(&spec.options, &preset.into())), ..spec }
    }

    /// The id that builds before release 0.1.0 gave this run, if they could solve it.
    pub(crate) fn prerelease_id(&self) -> Option<String> {
        run_id::prerelease_options(&self.options).map(|words| self.id_with(words))
    }

    /// The id of this problem, variant and start, with these `key=value` words for the options.
    fn id_with(&self, mut words: Vec<String>) -> String {
        words.extend(self.start.iter().map(|site| format!("start={site}")));
        let decisive = serde_json::json!([self.instance, self.problem(), self.variant, words]).to_string();
        let hash: String = Sha256::digest(decisive)[..6].iter().map(|byte| format!("{byte:02x}")).collect();
        let named = if self.variant == DEFAULT_VARIANT { String::new() } else { format!("-{}", slug(&self.variant)) };
        format!("{}{named}-{hash}", self.file_stem())
    }

    /// The instance and any p, as the start of a file's name.
    pub(crate) fn file_stem(&self) -> String {
        slug(&self.instance) + &self.p.map(|p| format!("-p{p}")).unwrap_or_default()
    }

    /// What is minimised.
    pub(crate) fn objective(&self) -> Objective {
        self.input.objective.unwrap_or_default()
    }

    /// Its p and any objective but `median`, such as `p=10` or `p=10 center`. `equals` stands between `p` and its value.
    pub(crate) fn asked(&self, equals: &str) -> String {
        let p = match (self.p, self.input.max_sites) {
            (Some(p), _) => format!("p{equals}{p}"),
            (None, Some(most)) => format!("p up to {most}"),
            (None, None) => "p free".to_owned(),
        };
        if self.objective() == Objective::Median { p } else { format!("{p} {}", self.objective()) }
    }

    /// Text that two runs share if they read the same bytes, wherever they lie, in the same way.
    /// It goes into the id, so `InputSpec` must leave out every flag that is not set.
    pub(crate) fn data(&self) -> String {
        let flags = self.input.with_files(|_| PathBuf::new());
        format!("{} {}", self.fingerprint, serde_json::to_string(&flags).unwrap_or_default())
    }

    /// Text that two runs share if they have the same optimum.
    pub(crate) fn problem(&self) -> String {
        format!("{} {}", self.data(), self.p.unwrap_or(0))
    }

    /// The variant and the swept values, such as `paper phase1.rounding=off`. Runs with the same
    /// label differ only in their problem and seed.
    pub(crate) fn label(&self) -> String {
        let swept = self.swept.iter().filter(|&(key, _)| key != "seed").map(|(key, value)| format!("{key}={value}"));
        let mut words: Vec<String> = swept.collect();
        if words.is_empty() || self.variant != DEFAULT_VARIANT {
            words.insert(0, self.variant.clone());
        }
        words.join(" ")
    }

    /// What tells the run from the others of its plan, such as `rl1304 p=10 paper seed=2`.
    pub(crate) fn title(&self) -> String {
        let label = Some(self.label()).filter(|label| label != DEFAULT_VARIANT);
        let seed = Some(self.seed()).filter(|&seed| seed != 0).map(|seed| format!("seed={seed}"));
        [Some(format!("{} {}", self.instance, self.asked("="))), label, seed]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(crate) fn method(&self) -> String {
        self.options.get("method").map(Value::to_string).unwrap_or_default()
    }

    pub(crate) fn asks_for_certificate(&self) -> bool {
        self.options.get("certificate") == Some(&Value::Bool(true))
    }

    pub(crate) fn seed(&self) -> u64 {
        self.whole("seed")
    }

    /// The threads that it asks for, unless it takes what there is.
    pub(crate) fn threads(&self) -> Option<usize> {
        Some(self.whole("threads") as usize).filter(|&threads| threads > 0)
    }

    fn whole(&self, key: &str) -> u64 {
        match self.options.get(key) {
            Some(&Value::Integer(value)) => value.unsigned_abs(),
            _ => 0,
        }
    }

    /// The sites that the solve starts from; none, if it starts from nothing.
    pub(crate) fn start_sites(&self, instance: &Instance) -> Result<Vec<SiteId>> {
        if self.start.is_empty() {
            return Ok(Vec::new());
        }
        verify::solution(instance, self.p, &self.start).map_err(|cause| Error::Refused(format!("its start: {cause}")))
    }

    /// Reads the instance again. Files that have changed are refused.
    pub(crate) fn load_instance(&self) -> Result<Instance> {
        Ok(reread(&self.input, Some(&self.fingerprint), Path::new("."))?.with_name(&self.instance))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The id of one problem under `preset`, in a release that adds the option `later.enabled`.
    fn id(preset: Preset, in_preset: bool, in_run: bool) -> String {
        let with_later = |value| {
            let mut settings = Settings::from(preset);
            settings.set("later.enabled", Value::Bool(value));
            settings
        };
        let unread = RunSpec::unread(InputSpec::file("towns.csv"), &Options::default());
        let spec = RunSpec { p: Some(3), fingerprint: "8416334053d8a48f42035d3eb7ad5a8c".to_owned(), ..unread };
        spec.id_with(run_id::hashed_options(&with_later(in_run), &with_later(in_preset)))
    }

    #[test]
    fn a_later_option_changes_an_id_only_where_it_differs_from_the_preset() {
        // Release 0.1.0 gives these ids.
        for (preset, released) in [(Preset::Fast, "towns-p3-694e82596f2c"), (Preset::Paper, "towns-p3-6533763cce32")] {
            for value in [false, true] {
                assert_eq!(id(preset, value, value), released);
                assert_ne!(id(preset, value, !value), released);
            }
        }
    }
}
