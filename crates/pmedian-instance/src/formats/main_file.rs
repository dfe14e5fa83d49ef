//! The draft that the main file's content makes.

use super::content::Content;
use super::draft::Draft;
use super::matrix::Orientation;
use super::message::{Notes, Result};
use super::roads::Roads;
use super::samples::Samples;
use super::spec::Part;
use super::{Format, InputSpec, Role, table};

/// An array with more columns than this is a matrix. A narrower one may as well hold points or pairs.
const MOST_IN_A_RECORD: usize = 3;

/// What the main file holds.
pub(super) enum Main {
    Draft(Box<Draft>),
    /// A network, to which the file of its nodes has yet to be added.
    Roads(Box<Roads>),
}

pub(super) fn read(content: Content, spec: &InputSpec, notes: &mut Notes) -> Result<Main> {
    let is_tntp = matches!(&content, Content::Table(grid) if grid.zones.is_some());
    if !is_tntp && spec.format != Some(Format::Edges) {
        return Ok(Main::Draft(Box::new(draft(content, spec, notes)?)));
    }
    let unused =
        [("transpose", spec.transpose), ("diagonal", spec.diagonal.is_some()), ("no-route", !spec.no_route.is_empty())];
    warn_of_unused(&unused, "this is a network", notes);
    Ok(Main::Roads(Box::new(table::read_roads(content.into_table()?, spec, Part::Main, notes)?)))
}

fn draft(content: Content, spec: &InputSpec, notes: &mut Notes) -> Result<Draft> {
    // These flags name columns or a layout, and only the reader of tables knows them.
    let is_table = matches!(spec.format, Some(Format::Points | Format::Pairs))
        || spec.column.keys().any(|key| !matches!(key.role, Role::Weight | Role::Open | Role::OpeningCost))
        || spec.opening_cost_column().is_some() && spec.sites.is_none()
        || spec.column.contains_key(&Role::Weight.into()) && spec.weights.is_none()
        || spec.first_row.is_some()
        || !spec.ignore.is_empty()
        || !spec.ignore_row.is_empty();
    let is_vectors = spec.format == Some(Format::Vectors);
    let draft = match content {
        Content::Array(array, format) if is_vectors && spec.column.is_empty() && spec.first_row.is_none() => {
            Samples::of_array(array, format, spec)?.into_draft(spec, notes)?
        }
        Content::Array(matrix, format)
            if !is_table
                && spec.network.is_none()
                && (matrix.columns > MOST_IN_A_RECORD
                    || spec.format == Some(Format::Matrix)
                    || matrix.rows == matrix.columns && matrix.rows > 2) =>
        {
            matrix.read(format, Orientation::Unknown, spec, notes)?
        }
        content => match content.into_grid() {
            Ok(grid) if is_vectors => table::read_vectors(&grid, spec, notes)?,
            Ok(grid) => table::read(&grid, spec, notes)?,
            Err(draft) => {
                let has_side_file = spec.files().count() > 1;
                let unused = [
                    (
                        "column",
                        spec.column.keys().any(|key| key.role != Role::OpeningCost)
                            && !has_side_file
                            && !draft.is_cost_table,
                    ),
                    ("ignore", !spec.ignore.is_empty() && !has_side_file),
                    ("ignore-row", !spec.ignore_row.is_empty()),
                    ("first-row", spec.first_row.is_some()),
                ];
                warn_of_unused(&unused, "this is no table", notes);
                *draft
            }
        },
    };
    if !draft.is_cost_table {
        let unused = [
            ("transpose", spec.transpose),
            ("symmetric", spec.symmetric && spec.network.is_none()),
            ("diagonal", spec.diagonal.is_some()),
            ("no-route", !spec.no_route.is_empty()),
        ];
        warn_of_unused(&unused, "this is no table of costs", notes);
    }
    Ok(draft)
}

fn warn_of_unused(flags: &[(&str, bool)], reason: &str, notes: &mut Notes) {
    for (flag, _) in flags.iter().filter(|(_, is_given)| *is_given) {
        notes.warn(format!("{reason}, so `--{flag}` is ignored"));
    }
}
