//! Cost matrices: a row for each client and a column for each site, with or without labels.

use super::super::Role;
use super::super::draft::Draft;
use super::super::ids::IdIndex;
use super::super::message::{InputError, Notes, Result, counted, quoted};
use super::super::number::{Quantity, is_number};
use super::frame::{counts_up, is_infinity};
use super::names::{Fit, Words};
use super::records::Record;
use super::roles::Choice;
use super::{At, Table};
use crate::instance::Instance;

/// Bare numbers are labels only when this many count up: `0,1` is too often a row of costs.
const LEAST_COUNT: usize = 3;
/// More costs than this seldom rise from row to row.
const MOST_BY_CHANCE: usize = 7;

pub(super) fn read(table: &Table, notes: &mut Notes) -> Result<Draft> {
    let first_row = &table.frame.sample[0];
    let labels_allowed = table.choice(Role::Id)? != Choice::NoColumn;
    let is_numbered = table.frame.header.is_none() && labels_allowed && table.frame.sample.len() > 1 && {
        let cells = || first_row.filled();
        counts_up(cells(), LEAST_COUNT)
            || counts_up(cells().skip(1), LEAST_COUNT) && counts_up(first_column(table).skip(1), LEAST_COUNT)
    };
    if is_numbered {
        notes.warn(format!(
            "the first row counts up, so it is taken for labels; if it holds costs, pass {}",
            table.setting(Role::Id, "none")
        ));
    }
    let header = table.frame.header.as_ref().or(is_numbered.then_some(first_row));
    let id = label_column(table, usize::from(is_numbered), notes)?;
    let weight = match table.choice(Role::Weight)? {
        Choice::Unsaid if !table.filled().any(|at| is_weight(table, at)) => None,
        _ => table.role(Role::Weight)?,
    };
    let sites = site_columns(table, id, weight, notes);
    let site_ids = header.map(|header| site_ids(table, header, &sites)).transpose()?;

    let (mut costs, mut weights) = (table.numbers(Quantity::Cost), table.numbers(Quantity::Weight));
    let (mut client_ids, mut lines) = (IdIndex::default(), Vec::new());
    table.each_row(|row| {
        let label = id.map(|at| row.cell(at));
        if is_numbered && row.line == first_row.line {
            return Ok(());
        }
        if label.is_some_and(|label| Words::new(label).is_capacity()) {
            notes.warn(format!("capacities are not modelled, so {} is ignored", table.row_place(row.line)));
            return Ok(());
        }
        if let (Some(at), Some(label)) = (id, label) {
            if label.is_empty() {
                return Err(table.cell_error(row, at, "the client's id is missing"));
            }
            if let Some(&first) = lines.get(client_ids.add(label)) {
                return Err(table.cell_error(
                    row,
                    at,
                    format!("the id {} is at {} already", quoted(label), table.row_place(first)),
                ));
            }
        }
        for (site, &at) in sites.iter().enumerate() {
            let is_own = || match (label, header) {
                (Some(label), Some(header)) => label == header.cell(at),
                _ => site == lines.len() && table.frame.sample.len() == sites.len(),
            };
            let cost = match row.cell(at) {
                // People leave a place's distance to itself blank.
                "" | "-" if is_own() => "0",
                cell if is_infinity(cell) => {
                    costs.push_infinity();
                    continue;
                }
                cell => cell,
            };
            costs.push(cost, row.line).map_err(|cause| {
                let client = label.map_or_else(|| (lines.len() + 1).to_string(), quoted);
                let advice = if is_number(cost) || at >= row.cells.len() { "" } else { " (`inf` forbids a pair)" };
                table.cell_error(row, at, format!("in row {client}, {cause}{advice}"))
            })?;
        }
        lines.push(row.line);
        weight.map_or(Ok(()), |at| table.push(row, at, &mut weights))
    })?;

    let evidence = costs.evidence().and(weights.evidence());
    let costs = table.finish(costs, None, evidence, notes)?;
    let weights = table.finish(weights, weight, evidence, notes)?;
    if let forbidden @ 1.. = costs.iter().filter(|cost| cost.is_infinite()).count() {
        notes.note(format!("an infinite cost forbids {}", counted(forbidden, "pair")));
    }
    let layout = table.describe("matrix with a row for each client", &[("id", id)]);
    Ok(Draft {
        client_ids: id.map(|_| client_ids.into_ids()),
        site_ids,
        weights: weight.map(|at| (weights, format!("column {}", table.title(at)))),
        ..Draft::given(Instance::from_matrix(lines.len(), sites.len(), costs)?, layout)
    })
}

fn first_column<'t>(table: &'t Table) -> impl Iterator<Item = &'t str> + Clone {
    table.sample(table.filled().next().unwrap_or(0))
}

/// Whether the columns' labels are the rows', as in a table of distances between towns.
pub(super) fn repeats_its_rows(table: &Table) -> bool {
    let labels: Vec<_> = table.filled().skip(1).map(|at| table.columns[at].name.as_str()).collect();
    labels.len() > 1 && table.frame.sample.len() > 1 && first_column(table).all(|id| labels.contains(&id))
}

/// Whether the columns are named like `A, B, C`, like `S1, S2`, or by numbers.
pub(super) fn is_series(table: &Table, columns: &[At]) -> bool {
    let stem = |at: At| {
        let name = table.columns[at].name.as_str();
        let lettered = name
            .strip_suffix(|c: char| c.is_ascii_alphabetic())
            .filter(|stem| stem.is_empty() || stem.ends_with([' ', '_', '-']));
        let numbered = Some(name.trim_end_matches(|c: char| c.is_ascii_digit())).filter(|stem| stem.len() < name.len());
        (lettered.map(|stem| (stem, 'A'))).or(numbered.map(|stem| (stem, '1'))).or(is_number(name).then_some(("", '1')))
    };
    columns.first().is_some_and(|&first| stem(first).is_some() && columns.iter().all(|&at| stem(at) == stem(first)))
}

/// A `W` among lettered sites is a site.
fn is_weight(table: &Table, at: At) -> bool {
    let is_letter = |at: At| table.columns[at].name.len() == 1;
    table.columns[at].words.fit(Role::Weight).is_some()
        && !(is_letter(at) && table.columns[at].name != "w" && table.filled().skip(1).all(is_letter))
}

/// Whether a column's name says that its numbers are no site's costs.
pub(super) fn is_aside(table: &Table, at: At) -> bool {
    let words = &table.columns[at].words;
    let is_place = [Role::Lat, Role::Lon].iter().any(|&role| words.fit(role) == Some(Fit::Sure));
    is_weight(table, at) || words.is_capacity() || words.is_total() || is_place
}

/// The column of the clients' ids. `skipped` rows at the top of the sample are labels.
fn label_column(table: &Table, skipped: usize, notes: &mut Notes) -> Result<Option<At>> {
    match table.choice(Role::Id)? {
        Choice::Column(at) => return Ok(Some(at)),
        Choice::NoColumn => return Ok(None),
        Choice::Unsaid => {}
    }
    let filled: Vec<_> = table.filled().collect();
    let [first, ref others @ ..] = filled[..] else { return Ok(None) };
    let is_id = |at: At| {
        table.columns[at].words.fit(Role::Id).is_some()
            || table.columns[at].words.fit(Role::Client).is_some_and(|_| table.columns[at].name.len() > 1)
    };
    if !table.columns[first].is_text() && !is_id(first) {
        // The labels may follow a column of row numbers, or stand last.
        if let Some(&at) = others.iter().find(|&&at| {
            table.columns[at].is_text()
                && (is_id(at) || table.columns[at].name.is_empty() || table.is_row_number(first))
        }) {
            return Ok(Some(at));
        }
    }
    let (corner, cells) = (&table.columns[first], first_column(table).skip(skipped));
    let has_header = table.frame.header.is_some();
    let is_padded =
        |cell: &str| cell.len() > 1 && cell.starts_with('0') && cell.bytes().all(|byte| byte.is_ascii_digit());
    let costs: Vec<_> =
        others.iter().copied().filter(|&at| !is_aside(table, at) && !table.columns[at].is_text()).collect();
    if corner.is_text()
        || cells.clone().any(is_padded)
        || has_header
            && (corner.name.is_empty() || is_id(first) || corner.name.contains(['/', '\\']) || repeats_its_rows(table))
    {
        return Ok(Some(first));
    }
    if has_header && is_series(table, &costs) {
        return Ok((!is_series(table, &[first, costs[0]]) && !is_aside(table, first)).then_some(first));
    }
    if !others.is_empty() && counts_up(cells.clone(), LEAST_COUNT) {
        notes.warn(format!(
            "the first column counts up, so it is taken for labels; if it holds costs, pass {}",
            table.setting(Role::Id, "none")
        ));
        return Ok(Some(first));
    }
    // Whole numbers that rise all the way down could be postcodes.
    let whole: Option<Vec<u64>> = cells.map(|cell| cell.parse().ok()).collect();
    let rises =
        whole.is_some_and(|whole| whole.len() > MOST_BY_CHANCE && whole[0] > 0 && whole.is_sorted_by(|a, b| a < b));
    if rises && !others.is_empty() && !is_aside(table, first) {
        let (labels, costs) = (table.setting(Role::Id, &(first + 1).to_string()), table.setting(Role::Id, "none"));
        return Err(InputError::new(format!(
            "the first column could hold the clients' ids ({labels}), or costs ({costs})"
        )));
    }
    Ok(None)
}

/// The columns that hold costs.
fn site_columns(table: &Table, id: Option<At>, weight: Option<At>, notes: &mut Notes) -> Vec<At> {
    let is_present = |&at: &At| !table.columns[at].is_empty() || !table.columns[at].name.is_empty();
    let is_index = |at: At| id > Some(at) && table.is_row_number(at);
    let rest =
        (0..table.columns.len()).filter(is_present).filter(|&at| ![id, weight].contains(&Some(at)) && !is_index(at));
    let (sites, others): (Vec<_>, Vec<_>) = rest.partition(|&at| table.columns[at].numbers > 0 && !is_aside(table, at));
    let used: Vec<_> = sites.iter().copied().map(Some).chain([id, weight]).collect();
    table.mention_unused(&used, false, notes);
    let mut texts = others.into_iter().filter(|&at| table.columns[at].numbers == 0).peekable();
    if texts.peek().is_some() {
        notes.warn(format!("columns without numbers are no sites: {}", table.titles(texts)));
    }
    sites
}

fn site_ids(table: &Table, header: &Record, sites: &[At]) -> Result<Vec<String>> {
    let mut ids = IdIndex::default();
    for (site, &at) in sites.iter().enumerate() {
        let id = header.cell(at);
        if id.is_empty() {
            return Err(table.cell_error(header, at, "the site's id is missing"));
        }
        let first = ids.add(id);
        if first < site {
            return Err(table.cell_error(
                header,
                at,
                format!("the id {} heads column {} already", quoted(id), sites[first] + 1),
            ));
        }
    }
    Ok(ids.into_ids())
}
