//! Whether a table lists points, a matrix or pairs.

use std::collections::HashSet;

use super::cells::counts_up;
use super::matrix_labels::{LEAST_COUNT, is_aside, is_series, names_features, repeats_its_rows};
use super::names::Fit;
use super::records::Staircase;
use super::{At, Grid, Origin, Table, coordinates, matrix, pairs, points};
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::draft::Draft;
use crate::formats::matrix::features_doubt;
use crate::formats::message::{InputError, Notes, Result, counted, quoted};
use crate::formats::spec::Part;
use crate::formats::{FirstRow, Format, InputSpec, Role};

const COORDINATES: [Role; 4] = [Role::X, Role::Y, Role::Lat, Role::Lon];
const PAIR: [Role; 3] = [Role::Client, Role::Site, Role::Cost];
/// With more columns of numbers than this, and no name for a role, a table is a matrix.
const MOST_IN_A_POINT: usize = 4;

#[derive(Clone, Copy)]
enum Layout {
    Points,
    Matrix,
    Pairs,
}

/// Reads the main file's table.
pub(in crate::formats) fn read(grid: &Grid, spec: &InputSpec, notes: &mut Notes) -> Result<Draft> {
    let mut table = Table::new(grid, spec, Part::Main, notes)?;
    let layout = match spec.format {
        _ if matches!(grid.origin, Origin::Features(..)) => Layout::Points,
        Some(Format::Points) => Layout::Points,
        Some(Format::Matrix) => Layout::Matrix,
        Some(Format::Pairs) => Layout::Pairs,
        _ if spec.network.is_some() => Layout::Points,
        _ if table.is_chosen(&COORDINATES)? || table.is_chosen(&[Role::Geometry])? => Layout::Points,
        _ if table.is_chosen(&PAIR)? => Layout::Pairs,
        _ if table.frame.header.is_some() => by_names(&table)?,
        _ => by_shape(&table)?,
    };
    if matches!(layout, Layout::Matrix) {
        // Padded rows that grow shorter have missing costs at their ends, and are no upper triangle.
        let is_padded = table.frame.sample.last().is_some_and(|row| row.cells.len() >= table.columns.len());
        table.triangle =
            Staircase::of(table.frame.sample.iter()).filter(|&step| step == Staircase::Growing || !is_padded);
    }
    let draft = match layout {
        Layout::Points => points::read(&table, notes)?,
        Layout::Pairs => pairs::read(&table, notes)?,
        Layout::Matrix if spec.format != Some(Format::Matrix) && names_features(&table) => {
            let draft = matrix::read(&table, notes).map_err(|_| features(&table, "").refusal())?;
            features(&table, "the table is taken for a matrix, but ").warn(notes);
            draft
        }
        Layout::Matrix => matrix::read(&table, notes)?,
    };
    if let Some(name) = spec.ignore_row.iter().find(|name| !table.frame.totals.iter().any(|label| name.matches(label)))
        && !matches!(layout, Layout::Matrix)
    {
        notes.warn(format!("this is no matrix, so `--ignore-row` does not leave out {}", quoted(&name.0)));
    }
    Ok(Draft { has_padded_ids: grid.has_padded_ids, ..draft })
}

fn features(table: &Table, lead: &str) -> Doubt {
    let names = table.titles(table.filled().filter(|&at| table.columns[at].words.suggests_feature()).take(3));
    features_doubt(&format!("{lead}the columns have names such as {names}"))
}

/// Whether a flag that only a matrix takes is given.
fn is_told_matrix(spec: &InputSpec) -> bool {
    spec.transpose || spec.clients_in_rows || spec.symmetric || spec.first_row == Some(FirstRow::Labels)
}

fn by_names(table: &Table) -> Result<Layout> {
    let fit = |role| table.candidates(role).first().map(|&(fit, _)| fit);
    let has = |role| fit(role).is_some();
    let numeric: Vec<At> = table.filled().filter(|&at| table.columns[at].is_numeric()).collect();
    let has_coordinates = has(Role::X) && has(Role::Y) || has(Role::Lat) && has(Role::Lon);
    // A matrix's sites may be lettered, and so include X and Y.
    let is_lettered = numeric.len() > MOST_IN_A_POINT && is_series(table, &numeric[1..]);

    let has_geometry = !coordinates::geometry_columns(table).is_empty();

    if is_lettered && !has_geometry || repeats_its_rows(table) {
        Ok(Layout::Matrix)
    } else if has(Role::Client) && has(Role::Site) && (has(Role::Cost) || !has_coordinates) {
        Ok(Layout::Pairs)
    } else if has_coordinates || has_geometry || COORDINATES.iter().any(|&role| fit(role) == Some(Fit::Sure)) {
        Ok(Layout::Points)
    } else if numeric.is_empty() {
        Err(no_numbers(table))
    } else if resembles_pairs(table, numeric.len()) {
        Ok(Layout::Pairs)
    } else if resembles_matrix(table, &numeric) || is_told_matrix(table.spec) {
        Ok(Layout::Matrix)
    } else {
        Err(undecided(table, numeric.len()))
    }
}

/// Two columns of ids and a cost. Ids are text, or numbers that recur.
fn resembles_pairs(table: &Table, numeric: usize) -> bool {
    let texts = table.filled().count() - numeric;
    let recurs = |at: At| table.sample(at).collect::<HashSet<_>>().len() < table.frame.sample.len();
    let has_ids = texts >= 2 || (3..=MOST_IN_A_POINT).contains(&(texts + numeric)) && table.filled().any(recurs);
    has_ids && (1..MOST_IN_A_POINT).contains(&table.candidates(Role::Cost).len()) || (texts, numeric) == (2, 1)
}

/// Many columns of numbers, or a few under a matrix's corner or labels.
fn resembles_matrix(table: &Table, numeric: &[At]) -> bool {
    let Some(first) = table.filled().next() else { return false };
    let corner = &table.columns[first];
    let labels: Vec<_> = numeric.iter().copied().filter(|&at| at != first && !is_aside(table, at)).collect();
    let is_corner = corner.name.contains(['/', '\\']) || corner.words.is("client origin from");
    labels.len() > MOST_IN_A_POINT
        || is_series(table, &labels)
        || is_corner
        || corner.name.is_empty() && corner.is_text()
}

fn by_shape(table: &Table) -> Result<Layout> {
    let filled: Vec<At> = table.filled().collect();
    let is_text = |&at: &At| table.columns[at].is_text();
    let rows = &table.frame.sample;
    let numeric = filled.iter().filter(|at| !is_text(at)).count();
    if !coordinates::geometry_columns(table).is_empty() {
        return Ok(Layout::Points);
    }
    match table.frame.counts {
        // A choice between two sites is hardly a problem to solve.
        Some(_) if (filled.len(), numeric) == (2, 2) && !is_told_matrix(table.spec) => return Ok(Layout::Points),
        Some(counts) if counts.has_columns => return Ok(Layout::Matrix),
        _ => {}
    }
    if numeric == 0 {
        return Err(no_numbers(table));
    }
    if matches!(&filled[..], [_, site, cost] if is_text(site) && !is_text(cost)) {
        return Ok(Layout::Pairs);
    }
    let has_labels = is_text(&filled[0]) || counts_up(table.sample(filled[0]), LEAST_COUNT);
    let costs = &filled[usize::from(has_labels)..];
    let has_zero_diagonal = rows.iter().zip(costs).all(|(row, &at)| row.cell(at).parse() == Ok(0.0));
    let is_square = rows.len() == costs.len() && (costs.len() > 2 || has_zero_diagonal);
    let has_numbered_columns = counts_up(filled.iter().map(|&at| rows[0].cell(at)), LEAST_COUNT);
    if is_square || has_numbered_columns || costs.len() >= MOST_IN_A_POINT {
        Ok(Layout::Matrix)
    } else {
        Err(undecided(table, numeric))
    }
}

fn no_numbers(table: &Table) -> InputError {
    let line = table.frame.sample[0].line;
    table.row_error(
        line,
        "no column holds numbers, so this is no table of points or costs; `--format` names the other formats",
    )
}

fn undecided(table: &Table, numeric: usize) -> InputError {
    if names_features(table) {
        return features(table, "").into();
    }
    let what = match table.frame.header {
        Some(_) => format!("no usual name is among the columns {}", table.titles(table.filled())),
        None => format!("there is no header above the {} of numbers", counted(numeric, "column")),
    };
    let format = |name| Flags::value("format", name);
    let doubt = Doubt::new(what)
        .reading("the table is a matrix of costs", format("matrix"))
        .readings("it lists pairs", (table.filled().count() >= 3).then(|| format("pairs")))
        .readings("each row is [id] x y [weight]", table.frame.header.is_none().then(|| format("points")))
        .readings("the columns are measured features of samples", (numeric >= 3).then(|| format("vectors")));
    coordinates::offer_axes(table, doubt).into()
}
