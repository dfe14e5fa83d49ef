//! Long tables: a row for each allowed pair.

use super::names::Fit;
use super::pair_direction::Pairs;
use super::pair_rows::{End, Rows};
use super::roles::Choice;
use super::unused::{self, WeightSearch};
use super::{At, Table, open, opening_costs};
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::draft::Draft;
use crate::formats::ids::IdIndex;
use crate::formats::message::{InputError, Notes, Result, counted, quoted};
use crate::formats::no_route;
use crate::formats::{InputSpec, Role};
use crate::{ClientId, Instance, InstanceError, SiteId};

/// How well the names tell the clients' column from the sites'.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Sure,
    /// Origins are clients as a rule, but a GIS often routes from the sites.
    Usual,
    Unknown,
}

pub(super) fn read(table: &Table, notes: &mut Notes) -> Result<Draft> {
    let cost = cost_column(table)?;
    let mut weight = table.role(Role::Weight)?.filter(|&at| at != cost);
    let (ends, direction) = end_columns(table, cost, weight)?;
    ends.iter().try_for_each(|&at| table.require_stored(Some(at)))?;
    let Rows { ends, costs, weights } = Rows::read(table, ends, cost, weight)?;
    let evidence = costs.evidence().and(weights.evidence());
    let costs = table.finish(costs, Some(cost), evidence, notes)?;
    let weights = table.finish(weights, weight, evidence, notes)?;

    no_route::check_greatest(&costs, table.spec, notes);

    let [clients, sites] = orient(table, ends, direction, weight.map(|_| &weights[..]), notes)?;
    let price = opening_costs::column(table)?;
    let row_ids = sites.rows.iter().map(|&site| sites.ids.id(site as usize).to_owned());
    let opening_costs = price.map(|at| opening_costs::read(table, at, row_ids, notes)).transpose()?;
    let used = [Some(clients.at), Some(sites.at), Some(cost), weight, price];
    let marks = open::column(table, &used, notes)?;
    let mut open: Vec<_> = open::marked_rows(table, marks)?.into_iter().map(|row| sites.rows[row]).collect();
    open.sort_unstable();
    open.dedup();
    let open = open.into_iter().map(|site| sites.ids.id(site as usize).to_owned()).collect();
    weight = weight.filter(|_| table.spec.weights.is_none());
    let search =
        if weight.is_none() && table.spec.weights.is_none() { WeightSearch::ByName } else { WeightSearch::None };
    unused::mention(table, &[&used[..], &[marks]].concat(), search, notes);
    let weights = weight.map(|at| client_weights(table, &clients, at, &weights)).transpose()?;
    let instance = build(table, &clients, &sites, cost, costs)?;
    let what = if table.spec.symmetric { "symmetric pairs" } else { "pairs" };
    let layout = table.describe(what, &[("client", Some(clients.at)), ("site", Some(sites.at)), ("cost", Some(cost))]);

    let pairs = Pairs { instance, clients: clients.ids, sites: sites.ids }.settle_direction(table.spec, notes)?;
    if let Some((weights, _)) = weights.as_ref().filter(|(weights, _)| weights.len() < pairs.clients.len()) {
        let id = quoted(pairs.clients.id(weights.len()));
        return Err(InputError::new(format!(
            "{id} is never an origin, so it has no weight; give the weights in a file of their own"
        )));
    }
    mention_missing(&pairs, table.spec, notes);
    let (client_ids, site_ids) = (Some(pairs.clients.into_ids()), Some(pairs.sites.into_ids()));
    Ok(Draft {
        client_ids,
        site_ids,
        weights,
        open,
        opening_costs,
        is_cost_table: true,
        ..Draft::given(pairs.instance, layout)
    })
}

fn cost_column(table: &Table) -> Result<At> {
    if let Some(at) = table.role(Role::Cost)? {
        return Ok(at);
    }
    let has_role = |at: At| {
        let plays = |role| table.choice(role) == Ok(Choice::Column(at)) || table.columns[at].words.fit(role).is_some();
        [Role::Id, Role::Client, Role::Site, Role::Weight, Role::OpeningCost].into_iter().any(plays)
    };
    let spare: Vec<_> = table.filled().filter(|&at| table.columns[at].is_numeric() && !has_role(at)).collect();
    match spare[..] {
        [at] => Ok(at),
        [.., at] if table.filled().count() == 3 => Ok(at),
        [] => {
            let columns = table.titles(0..table.columns.len());
            let numeric = table.filled().filter(|&at| table.columns[at].is_numeric());
            Err(Doubt::new(format!("none of the columns {columns} is named as a cost"))
                .either(numeric.map(|at| table.use_as(Role::Cost, at)))
                .into())
        }
        _ => Err(table.undecided(Role::Cost, &spare)),
    }
}

/// The clients' column and the sites', as far as the names tell.
fn end_columns(table: &Table, cost: At, weight: Option<At>) -> Result<([At; 2], Direction)> {
    let is_free = |at: &At| *at != cost && Some(*at) != weight;
    let named = |role| match table.choice(role)? {
        Choice::Column(at) => Ok::<_, InputError>(Some((Fit::Sure, at))),
        _ => Ok(table.candidates(role).into_iter().find(|(_, at)| is_free(at))),
    };
    let (client, site) = (named(Role::Client)?, named(Role::Site)?);
    let is_sure = [client, site].iter().flatten().any(|&(fit, _)| fit == Fit::Sure);
    let (client, site) = (client.map(|(_, at)| at), site.map(|(_, at)| at));

    // The ends that have no name are the columns left over, if just enough are.
    let needed = usize::from(client.is_none()) + usize::from(site.is_none());
    let left: Vec<_> = table.filled().filter(is_free).filter(|&at| ![client, site].contains(&Some(at))).collect();
    let like_ids = |&at: &At| table.columns[at].is_text() || table.columns[at].words.fit(Role::Id).is_some();
    let options = [
        left.clone(),
        left.iter().copied().filter(|&at| !table.is_row_number(at)).collect(),
        left.iter().copied().filter(like_ids).collect(),
    ];
    let mut spare = options.into_iter().find(|option| option.len() == needed).unwrap_or_default().into_iter();
    let direction = match (is_sure, needed, &table.frame.header) {
        (true, ..) | (.., None) => Direction::Sure,
        (_, 0, _) => Direction::Usual,
        _ if table.spec.format.is_some() && needed == 2 => Direction::Usual,
        _ => Direction::Unknown,
    };
    match (client.or_else(|| spare.next()), site.or_else(|| spare.next())) {
        (Some(client), Some(site)) if client != site => Ok(([client, site], direction)),
        _ => {
            let free: Vec<_> = table.filled().filter(is_free).filter(|&at| !table.is_row_number(at)).take(4).collect();
            let ends =
                |known: Option<At>| free.iter().copied().filter(move |&at| known.is_none_or(|known| at == known));
            let choices = ends(client)
                .flat_map(|one| ends(site).filter(move |&other| other != one).map(move |other| (one, other)));
            let columns = table.titles(0..table.columns.len());
            Err(Doubt::new(format!("it is not clear which of the columns {columns} hold the clients and the sites"))
                .either(
                    choices.map(|(one, other)| table.use_as(Role::Client, one).and(table.use_as(Role::Site, other))),
                )
                .into())
        }
    }
}

/// The clients' end and the sites'. A weight belongs to a client, so it shows which is which.
fn orient(
    table: &Table,
    ends: [End; 2],
    direction: Direction,
    weights: Option<&[f64]>,
    notes: &mut Notes,
) -> Result<[End; 2]> {
    let [first, second] = ends;
    if table.spec.transpose {
        return Ok([second, first]);
    }
    if direction == Direction::Sure || table.spec.symmetric && weights.is_none() {
        return Ok([first, second]);
    }
    let flag = |end: &End| table.use_as(Role::Client, end.at);
    match weights.map(|weights| (first.constant(weights).is_ok(), second.constant(weights).is_ok())) {
        Some((true, false)) => return Ok([first, second]),
        Some((false, true)) => return Ok([second, first]),
        _ => {}
    }
    let count = |end: &End| format!("{} ({})", quoted(&table.title(end.at)), counted(end.ids.len(), "id"));
    if direction == Direction::Unknown {
        let (one, other) = (count(&first), count(&second));
        return Err(Doubt::new(format!("the clients could be {one} or {other}"))
            .either([flag(&first), flag(&second)])
            .into());
    }
    if first.ids.len() < second.ids.len() && !table.spec.clients_in_rows {
        Doubt::new(format!("the clients are taken from {}", count(&first)))
            .reading(format_args!("they are {}", count(&second)), flag(&second))
            .reading("that is right", flag(&first))
            .warn(notes);
    }
    Ok([first, second])
}

fn client_weights(table: &Table, clients: &End, at: At, weights: &[f64]) -> Result<(Vec<f64>, String)> {
    let weights = clients.constant(weights).map_err(|row| {
        let client = clients.rows[row];
        let first = clients.rows.iter().position(|&other| other == client).unwrap_or(0);
        let (id, earlier) = (quoted(clients.ids.id(client as usize)), table.row_place(line_of(table, first)));
        InputError::at(
            table.cell_place(line_of(table, row), at),
            format!("client {id} has another weight at {earlier}"),
        )
    })?;
    Ok((weights, format!("column {}", table.title(at))))
}

fn build(table: &Table, clients: &End, sites: &End, cost: At, costs: Vec<f64>) -> Result<Instance> {
    let (n, m) = (clients.ids.len(), sites.ids.len());
    let ends =
        || clients.rows.iter().zip(&sites.rows).map(|(&i, &j)| (ClientId::new(i as usize), SiteId::new(j as usize)));
    let pairs = ends().zip(&costs).map(|((client, site), &cost)| (client, site, cost));
    Instance::from_pair_source(n, m, pairs).map_err(|error| {
        let InstanceError::ConflictingPair { client, site } = error else { return error.into() };
        let pair = (ClientId::new(client - 1), SiteId::new(site - 1));
        let mut rows = ends().enumerate().filter(|&(_, other)| other == pair).map(|(row, _)| row);
        let first = rows.next().unwrap_or(0);
        let second = rows.find(|&row| costs[row] != costs[first]).unwrap_or(first);
        let (client, site) = (quoted(clients.ids.id(client - 1)), quoted(sites.ids.id(site - 1)));
        let cause = format!("the pair {client}, {site} has another cost at {}", table.row_place(line_of(table, first)));
        InputError::at(table.cell_place(line_of(table, second), cost), cause)
    })
}

fn mention_missing(Pairs { instance, clients, sites }: &Pairs, spec: &InputSpec, notes: &mut Notes) {
    let all = clients.len() * sites.len();
    if let missing @ 1.. = all - instance.stored_pairs() {
        notes.note(format!("{missing} of the {all} pairs have no cost, and so are forbidden"));
        let mut alike: Vec<_> = [clients, sites].into_iter().filter_map(IdIndex::look_alikes).collect();
        alike.dedup();
        for [one, other] in alike.into_iter().filter(|ids| !ids.iter().any(|id| spec.keeps(id))) {
            Doubt::new(format!("{} and {} are taken for two different places", quoted(one), quoted(other)))
                .reading("they are", Flags::value("keep", one))
                .warn(notes);
        }
    }
}

fn line_of(table: &Table, row: usize) -> usize {
    table.frame.body.preview().nth(row).map_or(0, |(_, record)| record.line)
}
