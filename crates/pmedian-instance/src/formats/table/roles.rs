//! Which column plays which role: the user's word first, then the header's.

use super::cells::{counts_up, open_mark};
use super::names::{Fit, Words};
use super::{At, Column, Table};
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::message::{InputError, Result, printable, quoted, some_of};
use crate::formats::spec::Part;
use crate::formats::{ColumnKey, Role};

/// The column name that says that no column plays a role.
pub(super) const NONE: &str = "none";

/// What the user said of a role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Choice {
    Unsaid,
    NoColumn,
    Column(At),
}

impl Table<'_> {
    /// The file that a key without a prefix binds: the weights file for `weight`, the sites file for `open` and
    /// `opening_cost`, the network for the roles of an edge, and else the main file.
    fn bound_part(&self, role: Role) -> Part {
        match role {
            Role::Weight if self.spec.weights.is_some() => Part::Weights,
            Role::Open | Role::OpeningCost if self.spec.sites.is_some() => Part::Sites,
            Role::From | Role::To | Role::Cost | Role::Oneway if self.spec.network.is_some() => Part::Network,
            _ => Part::Main,
        }
    }

    /// The key that gives `role` a column in this file.
    fn key(&self, role: Role) -> ColumnKey {
        ColumnKey { part: if self.bound_part(role) == self.part { Part::Main } else { self.part }, role }
    }

    /// The columns that `name` names, by the strictest comparison that finds any.
    fn named(&self, name: &str) -> Vec<At> {
        let words = Words::new(name);
        let tests: [&dyn Fn(&Column) -> bool; 3] =
            [&|column| column.name == name, &|column| column.name.to_lowercase() == name.to_lowercase(), &|column| {
                !column.name.is_empty() && column.words == words
            }];
        let matching =
            |test: &&dyn Fn(&_) -> bool| (0..self.columns.len()).filter(|&at| test(&self.columns[at])).collect();
        tests.iter().map(matching).find(|found: &Vec<_>| !found.is_empty()).unwrap_or_default()
    }

    /// The columns that `--ignore` names. A position counts in the main file, and a name in the sites file too.
    pub(super) fn ignored(&self) -> Result<Vec<At>> {
        let mut ignored = Vec::new();
        for name in
            self.spec.ignore.iter().map(|name| name.0.trim()).filter(|_| matches!(self.part, Part::Main | Part::Sites))
        {
            let position = name.parse::<usize>().ok().filter(|position| (1..=self.columns.len()).contains(position));
            match (self.named(name), position) {
                (found, _) if !found.is_empty() || self.part == Part::Sites => ignored.extend(found),
                (_, Some(position)) => ignored.push(position - 1),
                _ if self.spec.sites.is_some() => {}
                _ => return Err(self.no_such_column("`--ignore`", name)),
            }
        }
        Ok(ignored)
    }

    fn no_such_column(&self, flag: &str, name: &str) -> InputError {
        let columns = self.titles(0..self.columns.len());
        InputError::new(format!("{flag} names {}, and the columns are {columns}", quoted(name)))
    }

    /// What the user said of `role`. The files that its key does not bind follow it where they have a column of that name.
    pub(super) fn choice(&self, role: Role) -> Result<Choice> {
        let own = self.spec.column.get(&ColumnKey { part: self.part, role }).filter(|_| self.part != Part::Main);
        let Some(name) = own.or_else(|| self.spec.column.get(&role.into())) else { return Ok(Choice::Unsaid) };
        let (name, is_binding) = (name.0.trim(), own.is_some() || self.part == self.bound_part(role));
        let found = self.named(name);
        match (&found[..], name.parse::<usize>()) {
            (&[at], _) => Ok(Choice::Column(at)),
            _ if !is_binding => Ok(Choice::Unsaid),
            ([_, _, ..], _) => Err(self.undecided(role, &found)),
            (_, Ok(position)) if (1..=self.columns.len()).contains(&position) => Ok(Choice::Column(position - 1)),
            _ if name.eq_ignore_ascii_case(NONE) => Ok(Choice::NoColumn),
            _ => Err(self.no_such_column(&format!("`--column {}`", self.key(role)), name)),
        }
    }

    /// Whether the user gave a column to any of `roles`.
    pub(super) fn is_chosen(&self, roles: &[Role]) -> Result<bool> {
        roles.iter().try_fold(false, |any, &role| Ok(any | matches!(self.choice(role)?, Choice::Column(_))))
    }

    /// The columns whose names suggest `role` and that the user gave no other, the surest first.
    pub(super) fn candidates(&self, role: Role) -> Vec<(Fit, At)> {
        let taken = Role::ALL.map(|other| self.choice(other).ok());
        let is_free = |at: &At| !self.columns[*at].is_ignored && !taken.contains(&Some(Choice::Column(*at)));
        let wants_numbers = !matches!(role, Role::Id | Role::Client | Role::Site);
        let fit = |at: At| match self.columns[at].words.fit(role)? {
            Fit::Partial if wants_numbers && !self.columns[at].is_numeric() => None,
            fit => Some((fit, at)),
        };
        let mut found: Vec<_> = (0..self.columns.len()).filter(is_free).filter_map(fit).collect();
        found.sort();
        found
    }

    /// The one column that plays `role`, if there is any.
    pub(super) fn role(&self, role: Role) -> Result<Option<At>> {
        match self.choice(role)? {
            Choice::Column(at) => return Ok(Some(at)),
            Choice::NoColumn => return Ok(None),
            Choice::Unsaid => {}
        }
        let found = self.candidates(role);
        // Two costs or two weights are a real choice, however they are named.
        let rivals = |&&(fit, _): &&(Fit, At)| {
            fit == found[0].0 || matches!(role, Role::Cost | Role::Weight) && self.columns[found[0].1].is_numeric()
        };
        let best: Vec<_> = found.iter().filter(rivals).map(|&(_, at)| at).collect();
        let numeric: Vec<_> = best.iter().copied().filter(|&at| self.columns[at].is_numeric()).collect();
        match (&best[..], &numeric[..]) {
            ([], _) => Ok(None),
            (&[at], _) | (_, &[at]) => Ok(Some(at)),
            _ => Err(self.undecided(role, &best)),
        }
    }

    pub(super) fn undecided(&self, role: Role, columns: &[At]) -> InputError {
        Doubt::new(format!("{} could each be the {}", self.titles(columns.iter().copied()), role.name()))
            .either(columns.iter().map(|&at| self.use_as(role, at)))
            .into()
    }

    /// The name of a column in a flag: its own if that finds it alone and can be pasted, and else its position.
    pub(super) fn handle(&self, at: At) -> String {
        let name = &self.columns[at].name;
        let is_unique = self.columns.iter().filter(|other| other.name == *name).count() == 1;
        if is_unique && printable(name) == *name && !name.contains('`') { self.title(at) } else { (at + 1).to_string() }
    }

    /// The flag that gives `role` to `name`.
    pub(super) fn setting(&self, role: Role, name: &str) -> Flags {
        Flags::column(self.key(role), name)
    }

    /// The flag that gives `role` to the column `at`.
    pub(super) fn use_as(&self, role: Role, at: At) -> Flags {
        self.setting(role, &self.handle(at))
    }

    pub(super) fn titles(&self, columns: impl Iterator<Item = At>) -> String {
        some_of(columns.map(|at| self.title(at)))
    }

    /// Whether a column only numbers the rows, as pandas and R write it.
    pub(super) fn is_row_number(&self, at: At) -> bool {
        let words = &self.columns[at].words;
        let is_unnamed = words.is_empty() && self.filled().next() == Some(at);
        (is_unnamed || words.is("index unnamed0 row no nr")) && counts_up(self.sample(at), 1)
    }

    /// Whether each of a column's first cells says yes or no.
    pub(super) fn holds_marks(&self, at: At) -> bool {
        self.sample(at).all(|cell| open_mark(cell).is_some())
    }

    /// Whether a column's name and cells both suggest that it marks open sites.
    pub(super) fn names_marks(&self, at: At) -> bool {
        self.columns[at].words.suggests_open() && self.holds_marks(at)
    }
}
