//! The settings of the Data screen's form, and the flags and options that they stand for.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow};

use crate::experiment::Counts;
use crate::solver::{Options, Value};

/// One line of the form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::tui) enum Setting {
    Counts,
    Objective,
    Radius,
    OpeningCost,
    MaxSites,
    UnservedCost,
    MaxDistance,
    Sites,
    Weights,
    Flags,
    TimeLimit,
    Gap,
}

/// What the text of a setting is.
#[derive(Clone, Copy)]
enum Kind {
    Counts,
    /// The value of this flag.
    Flag(&'static str),
    /// Whole flags, as a shell would split them.
    Flags,
    /// The value of this option.
    Option(&'static str),
}

impl Setting {
    pub(super) const ALL: [Self; 12] = {
        use Setting::*;
        [
            Counts,
            Objective,
            Radius,
            OpeningCost,
            MaxSites,
            UnservedCost,
            MaxDistance,
            Sites,
            Weights,
            Flags,
            TimeLimit,
            Gap,
        ]
    };

    /// Its name, its kind, and what may be typed for it.
    fn description(self) -> (&'static str, Kind, &'static str) {
        match self {
            Self::Counts => ("p", Kind::Counts, "10, or 5,10,20, or 5..20, or 10..100:10"),
            Self::Objective => ("objective", Kind::Flag("--objective"), ""),
            Self::Radius => ("radius", Kind::Flag("--radius"), "how far a site covers"),
            Self::OpeningCost => ("opening cost", Kind::Flag("--opening-cost"), "of each site"),
            Self::MaxSites => ("most sites", Kind::Flag("--max-sites"), "in place of p"),
            Self::UnservedCost => ("unserved cost", Kind::Flag("--unserved-cost"), "for each unit of weight left out"),
            Self::MaxDistance => ("max distance", Kind::Flag("--max-distance"), "from a client to its site"),
            Self::Sites => ("sites file", Kind::Flag("--sites"), ""),
            Self::Weights => ("weights file", Kind::Flag("--weights"), ""),
            Self::Flags => ("other flags", Kind::Flags, "input flags of pmedian solve"),
            Self::TimeLimit => ("time limit", Kind::Option("time_limit"), "seconds for each p"),
            Self::Gap => ("gap limit", Kind::Option("gap"), "0.01 is 1 %"),
        }
    }

    pub(super) fn hint(self) -> &'static str {
        self.description().2
    }

    pub(in crate::tui) fn name(self) -> &'static str {
        self.description().0
    }
}

/// The text of each setting that has one.
pub(super) type Typed = BTreeMap<Setting, String>;

pub(super) fn counts(typed: &Typed) -> Result<Option<Counts>> {
    typed.get(&Setting::Counts).map(|text| text.parse().map_err(|cause: String| anyhow!(cause))).transpose()
}

/// The input flags and the options that `typed` stands for.
pub(super) fn interpret(typed: &Typed) -> Result<(Vec<String>, Options)> {
    let (mut words, mut options) = (Vec::new(), Options::default());
    for (setting, text) in typed {
        match setting.description().1 {
            Kind::Counts => drop(counts(typed)?),
            Kind::Flag(flag) => words.push(format!("{flag}={text}")),
            Kind::Flags => words.extend(shlex::split(text).context("a quote is not closed")?),
            Kind::Option(key) => options.set(key, &Value::parse(text))?,
        }
    }
    Ok((words, options))
}
