//! The `--weights` table, joined to the main file's clients by id.

use super::side::{Join, located, used_with_axes};
use super::unused::{self, WeightSearch};
use super::{At, Grid, Table, point_ids};
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::draft::{Draft, Located};
use crate::formats::ids::IdIndex;
use crate::formats::message::{InputError, Notes, Result, counted, quoted, some_of};
use crate::formats::number::Quantity;
use crate::formats::spec::Part;
use crate::formats::{InputSpec, Repeats, Role};
use crate::{LostClient, LostReason};

/// What a `--weights` table gives, in the order of the main file's clients.
pub struct Weights {
    pub values: Vec<f64>,
    /// For a network, the positions of the nodes that the table lists, which alone are clients and have `values`.
    pub picked: Option<Vec<usize>>,
    pub column: String,
    pub located: Option<Located>,
    /// The clients that have a weight, and are not in the main file.
    pub lost: Vec<LostClient>,
}

/// Reads a `--weights` table: ids and weights, or weights alone in the clients' order.
pub fn read_weights(grid: &Grid, spec: &InputSpec, main: &Draft, notes: &mut Notes) -> Result<Weights> {
    let table = Table::new(grid, spec, Part::Weights, notes)?;
    let named = table.role(Role::Weight)?.or_else(|| table.filled().last().filter(|_| table.filled().count() == 1));
    let mut clients = main.client_index();
    let count = clients.len();
    let id = Join::column(&table, &clients, named)?;
    table.require_stored(id)?;
    let axes = used_with_axes(&table, &[id]);
    let is_spare = |&at: &At| table.columns[at].is_numeric() && !axes.contains(&Some(at)) && !table.is_row_number(at);
    let spare: Vec<_> = table.filled().filter(is_spare).collect();
    let weight = match (named, &spare[..]) {
        (Some(at), _) | (None, &[at]) => at,
        (None, []) => {
            return Err(InputError::new(format!("none of the columns {} holds weights", table.titles(table.filled()))));
        }
        (None, several) => return Err(table.undecided(Role::Weight, several)),
    };
    let mut values = table.numbers(Quantity::Weight);
    table.each_row(|row| table.push(row, weight, &mut values))?;
    let mut values = table.finish(values, Some(weight), table.evidence(&[id]), notes)?;

    let mut picked = None;
    let rows: Vec<usize> = match id {
        Some(id) => {
            let rows = Join { table: &table, id, main, is_padded: grid.has_padded_ids }.clients(&mut clients)?;
            let row_of = row_of_each_client(&table, id, &clients, &rows, &mut values, notes)?;
            let (listed, missing): (Vec<_>, Vec<_>) = (0..count).partition(|&client| row_of[client].is_some());
            if !missing.is_empty() && main.node_parts.is_none() {
                let missing = some_of(missing.into_iter().map(|client| clients.id(client)));
                return Err(InputError::new(format!("column {} lacks the clients {missing}", table.title(id))));
            }
            picked = (!missing.is_empty()).then_some(listed);
            row_of.into_iter().flatten().collect()
        }
        None if values.len() == count => {
            notes.warn("there are no ids, so the weights are taken in the clients' order");
            (0..count).collect()
        }
        None => {
            let (weights, clients) = (counted(values.len(), "weight"), counted(count, "client"));
            let fits_sites = main.is_cost_table && !spec.transpose && values.len() == main.site_index().len();
            return Err(Doubt::new(format!("{weights} without ids cannot be matched with {clients}"))
                .readings("the main file's rows are the sites", fits_sites.then(|| Flags::switch("transpose")))
                .into());
        }
    };
    unused::mention(&table, &used_with_axes(&table, &[id, Some(weight)]), WeightSearch::None, notes);
    let reason = if main.is_cost_table || main.node_parts.is_some() {
        LostReason::Unreachable
    } else {
        LostReason::NoCoordinates
    };
    let (kept, absent) = rows.split_at(picked.as_ref().map_or(count, Vec::len));
    let lost =
        |(client, &row): (usize, &usize)| LostClient { id: clients.id(client).to_owned(), weight: values[row], reason };
    Ok(Weights {
        values: kept.iter().map(|&row| values[row]).collect(),
        picked,
        column: table.describe("", &[("id", id), ("weight", Some(weight))]),
        located: located(&table, kept),
        lost: (count..).zip(absent).map(lost).collect(),
    })
}

/// Each client's first row, if it has one. Under `--repeats sum`, the weights of its later rows are added to that row's.
fn row_of_each_client(
    table: &Table,
    id: At,
    clients: &IdIndex,
    rows: &[(usize, usize)],
    values: &mut [f64],
    notes: &mut Notes,
) -> Result<Vec<Option<usize>>> {
    let (mut row_of, mut repeats) = (vec![None; clients.len()], Vec::new());
    for (row, &(line, client)) in rows.iter().enumerate() {
        let first = *row_of[client].get_or_insert(row);
        match table.spec.repeats {
            _ if first == row => {}
            Some(Repeats::Sum) => values[first] += values[row],
            _ if values[first] == values[row] => repeats.push(line),
            _ => {
                let (client, earlier) = (quoted(clients.id(client)), table.row_place(rows[first].0));
                let doubt =
                    Doubt::new(format!("{client} has another weight at {earlier}")).at(table.cell_place(line, id));
                return Err(point_ids::offer_sum(doubt).into());
            }
        }
    }
    point_ids::warn_of_repeats(table, &repeats, notes);
    Ok(row_of)
}
