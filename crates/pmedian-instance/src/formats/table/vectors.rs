//! Tables with a row for each sample, whose columns of numbers are its features.

use super::cells::{counts_up, is_missing};
use super::point_ids::{distinct_names, id_column};
use super::roles::Choice;
use super::{At, Grid, Origin, Table, open, opening_costs};
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::draft::Draft;
use crate::formats::message::{InputError, Notes, Result, quoted};
use crate::formats::number::{Numbers, Quantity, is_number};
use crate::formats::samples::{Feature, Samples, missing_value};
use crate::formats::spec::Part;
use crate::formats::{InputSpec, Role};

const LABELS: &str = "label labels class classes target cluster category species group";

pub(in crate::formats) fn read_vectors(grid: &Grid, spec: &InputSpec, notes: &mut Notes) -> Result<Draft> {
    let table = &Table::new(grid, spec, Part::Main, notes)?;
    check_first_row(table)?;
    // A feature may well be called `weight` or `area`, so only the user's word gives a column of numbers such a role.
    let chosen = |role| Ok::<_, InputError>(if let Choice::Column(at) = table.choice(role)? { Some(at) } else { None });
    let weight = chosen(Role::Weight)?.filter(|_| spec.weights.is_none());
    let (marks, price) = (chosen(Role::Open)?.filter(|_| spec.sites.is_none()), opening_costs::column(table)?);
    let may_be_feature = |&at: &At| table.columns[at].is_numeric() && !table.columns[at].words.has("id");
    let is_measure = |&at: &At| {
        table.columns[at].is_text() && !table.columns[at].words.suggests_id() && table.sample(at).all(has_unit)
    };
    let mut used: Vec<_> = table
        .filled()
        .filter(|at| may_be_feature(at) || is_measure(at))
        .map(Some)
        .chain([weight, marks, price])
        .collect();
    let id = id_column(table, &used)?.filter(|id| id.is_key || !table.columns[id.at].words.has(LABELS)).map(|id| id.at);
    table.require_stored(id)?;
    used = vec![id, weight, marks, price];
    let is_kept = |at: At| spec.keeps(&table.handle(at));
    let is_feature = |&at: &At| may_be_feature(&at) && !table.is_row_number(at) || is_kept(at);
    let (features, others): (Vec<At>, Vec<At>) =
        table.filled().filter(|&at| !used.contains(&Some(at))).partition(is_feature);
    for at in others.iter().copied().filter(is_measure) {
        let (name, cell) = (table.title(at), quoted(table.frame.sample[0].cell(at)));
        Doubt::new(format!(
            "column {name} is left out as text, since its cells such as {cell} have units; remove those"
        ))
        .reading("it is no feature", Flags::value("ignore", &table.handle(at)))
        .warn(notes);
    }
    if !others.is_empty() {
        notes.note(format!("columns of text, ids or row numbers left out: {}", table.titles(others.into_iter())));
    }
    if let Some(at) = (0..table.columns.len()).find(|&at| is_blank_at_first(table, at)) {
        notes.warn(format!("column {} is empty in the first rows, and is left out", table.title(at)));
    }

    let mut columns: Vec<Numbers> = features.iter().map(|_| table.numbers(Quantity::Coordinate)).collect();
    let (mut weights, mut names) = (table.numbers(Quantity::Weight), Vec::new());
    table.each_row(|row| {
        for (&at, column) in features.iter().zip(&mut columns) {
            match column.try_push(row.cell(at), row.line) {
                true => {}
                false if !is_missing(row.cell(at)) => table.push(row, at, column)?,
                false if spec.drop_lost => column.push_missing(),
                false => return Err(missing_value(&table.handle(at)).at(table.cell_place(row.line, at)).into()),
            }
        }
        names.extend(id.map(|at| (row.line, row.cell(at).to_owned())));
        weight.map_or(Ok(()), |at| table.push(row, at, &mut weights))
    })?;
    let evidence = columns.iter().fold(weights.evidence(), |all, column| all.and(column.evidence()));
    let finish = |(column, &at): (Numbers, &At)| table.finish(column, Some(at), evidence, notes);
    let columns = columns.into_iter().zip(&features).map(finish).collect::<Result<Vec<_>>>()?;
    let rows = columns.first().map_or(0, Vec::len);
    let ids = id.map(|at| distinct_names(table, at, names, notes));

    let row_id = |row: usize| ids.as_ref().map_or_else(|| (row + 1).to_string(), |ids| ids[row].clone());
    let open = open::marked_rows(table, marks)?.into_iter().map(row_id).collect();
    let opening_costs = price.map(|at| opening_costs::read(table, at, (0..rows).map(row_id), notes)).transpose()?;
    let feature = |&at: &At| Feature {
        handle: table.handle(at),
        is_named_as_label: table.frame.header.as_ref().map(|_| table.columns[at].words.is(LABELS)),
    };
    let weights = table.finish(weights, weight, evidence, notes)?;
    let samples = Samples {
        features: features.iter().map(feature).collect(),
        values: (0..rows).flat_map(|row| columns.iter().map(move |column| column[row])).collect(),
        ids,
        weights: weight.map(|at| (weights, format!("column {}", table.title(at)))),
        layout: table.describe("vectors", &[("id", id)]),
    };
    drop(columns);
    Ok(Draft { open, opening_costs, has_padded_ids: grid.has_padded_ids, ..samples.into_draft(spec, notes)? })
}

/// Whether a cell is missing, or is a number with a sign of currency before it or a unit after it.
fn has_unit(cell: &str) -> bool {
    let bare = cell.trim_start_matches(['$', '€', '£', '¥', ' ']).trim_end_matches(|c: char| !c.is_ascii_digit());
    is_missing(cell) || is_number(bare)
}

fn is_blank_at_first(table: &Table, at: At) -> bool {
    let column = &table.columns[at];
    column.is_empty() && !column.name.is_empty() && !column.is_ignored
}

/// pandas names unnamed columns 0, 1, 2 and so on, and such a header looks like a sample.
fn check_first_row(table: &Table) -> Result<()> {
    let first = &table.frame.sample[0];
    let is_open =
        table.frame.header.is_none() && table.spec.first_row.is_none() && !matches!(table.origin, Origin::Arrays);
    if is_open && first.cell(0) == "0" && counts_up(first.filled(), 2) {
        return Err(Doubt::new("the first row counts up from 0, as the names of columns may")
            .at(table.row_place(first.line))
            .reading("it names the columns", Flags::value("first-row", "labels"))
            .reading("it is a sample", Flags::value("first-row", "data"))
            .into());
    }
    Ok(())
}
