//! What the reader of a format is given, and what it returns.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::doubt::{Doubt, Flags};
use super::draft::Draft;
use super::matrix::Matrix;
use super::message::{InputError, Result, quoted, some_of};
use super::spec::Part;
use super::table::{Grid, Origin};
use super::{InputSpec, Name};

/// A file's content.
pub(super) enum Content {
    /// A table, whose meaning depends on the part that the file plays.
    Table(Grid),
    /// Numbers without labels, from the format with this name.
    Array(Matrix, &'static str),
    Instance(Box<Draft>),
}

impl Content {
    /// The content of a file that must be a table.
    pub fn into_table(self) -> Result<Grid> {
        self.into_grid().map_err(|_| InputError::new("this is no table"))
    }

    /// The content as a table, unless it is a whole instance.
    pub fn into_grid(self) -> std::result::Result<Grid, Box<Draft>> {
        match self {
            Self::Table(grid) => Ok(grid),
            Self::Instance(draft) => Err(draft),
            Self::Array(matrix, _) => {
                let mut grid = Grid::new(Origin::Arrays);
                for row in matrix.values.chunks(matrix.columns.max(1)) {
                    grid.push_row(row.iter().map(f64::to_string));
                }
                Ok(grid)
            }
        }
    }
}

/// One of an instance's files, and the flags that concern it.
pub(super) struct Input<'a> {
    pub spec: &'a InputSpec,
    pub part: Part,
    /// The files beside a shapefile, by extension.
    pub companions: Vec<(&'static str, Vec<u8>)>,
}

impl Input<'_> {
    /// The name of the flag that chooses this file's sheet or layer, and its value.
    pub fn sheet(&self) -> (&'static str, Option<&Name>) {
        match self.part {
            Part::Main => ("sheet", self.spec.sheet.as_ref()),
            Part::Sites => ("sites-sheet", self.spec.sites_sheet.as_ref()),
            Part::Weights => ("weights-sheet", self.spec.weights_sheet.as_ref()),
            Part::Network => ("network-sheet", self.spec.network_sheet.as_ref()),
            Part::Nodes => ("nodes-sheet", self.spec.nodes_sheet.as_ref()),
        }
    }

    /// The position among `names` of the sheet or the layer that the user chose, by name or by position from 1.
    pub fn chosen(&self, names: &[&str], noun: &str) -> Result<Option<usize>> {
        let (flag, Some(wanted)) = self.sheet() else { return Ok(None) };
        let by_position = || wanted.0.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
        let missing = || {
            InputError::new(format!("`--{flag}` names {}, and the {noun}s are {}", quoted(&wanted.0), some_of(names)))
        };
        names.iter().position(|name| wanted.matches(name)).or_else(by_position).ok_or_else(missing).map(Some)
    }

    /// The position of the one that the user chose, or else of the only one.
    pub fn choose(&self, names: &[&str], noun: &str) -> Result<usize> {
        match (self.chosen(names, noun)?, names) {
            (Some(at), _) => Ok(at),
            (None, []) => Err(InputError::new(format!("it holds no {noun} that can be read"))),
            (None, [_]) => Ok(0),
            (None, _) => Err(self.undecided(names, noun)),
        }
    }

    pub fn undecided(&self, names: &[&str], noun: &str) -> InputError {
        Doubt::new(format!("the {noun}s {} could each be meant", some_of(names)))
            .either(names.iter().map(|name| Flags::value(self.sheet().0, name)))
            .into()
    }
}

thread_local! {
    static IS_CONTAINED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs a reader whose library panics on some damaged files, and makes such a panic an error. The process's panic hook
/// is wrapped once, so that it prints nothing for these panics and is unchanged for all others.
pub(super) fn containing_panics<T>(format: &str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    static WRAP_HOOK: Once = Once::new();
    WRAP_HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_CONTAINED.get() {
                earlier(info);
            }
        }));
    });
    let outer = IS_CONTAINED.replace(true);
    let read = panic::catch_unwind(AssertUnwindSafe(read));
    IS_CONTAINED.set(outer);
    read.unwrap_or_else(|_| Err(InputError::new(format!("the {format} is damaged"))))
}
