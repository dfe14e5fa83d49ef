//! The clients that cannot reach a network's main part, and the sites that cannot be reached from it.

use crate::formats::doubt::{Doubt, Flags};
use crate::formats::draft::Draft;
use crate::formats::message::{InputError, Notes, Result, counted, some_of};
use crate::formats::{CutOff, InputSpec, lost};

/// Keeps the `marked` clients and sites, leaves them out, or refuses the input, as the flags say. `are_points` says
/// whether they could join other roads.
pub(super) fn settle(
    draft: &mut Draft,
    marked: [&[bool]; 2],
    are_points: bool,
    spec: &InputSpec,
    notes: &mut Notes,
) -> Result<()> {
    if spec.cut_off == Some(CutOff::Rejoin) && !are_points {
        return Err(InputError::new("`--cut-off rejoin` moves points to other roads, so it needs `--network`"));
    }
    let Some(named) = named(draft, marked).filter(|_| spec.cut_off.is_none()) else { return Ok(()) };
    if spec.drop_lost {
        return lost::remove_unreachable(draft, marked, notes);
    }
    Err(Doubt::new(format!("the network has parts that are cut off from its main one, with {named}"))
        .reading("those are to be left out", Flags::switch("drop-lost"))
        .readings(
            "they are to join the nearest road of the main part",
            are_points.then(|| Flags::value("cut-off", "rejoin")),
        )
        .reading("they are to stay, where such clients need sites of their own", Flags::value("cut-off", "keep"))
        .into())
}

/// The `marked` clients and sites, by their numbers and first ids, or `None` if there are none.
pub(super) fn named(draft: &Draft, marked: [&[bool]; 2]) -> Option<String> {
    if marked.iter().all(|marked| !marked.contains(&true)) {
        return None;
    }
    let indexes = [draft.client_index(), draft.site_index()];
    let [clients, sites] = [0, 1]
        .map(|at| Vec::from_iter((0..marked[at].len()).filter(|&it| marked[at][it]).map(|it| indexes[at].id(it))));
    let list =
        |ids: &[&str], noun| (!ids.is_empty()).then(|| format!("{} ({})", counted(ids.len(), noun), some_of(ids)));
    match clients == sites {
        true => list(&clients, "place"),
        false => Some(Vec::from_iter(list(&clients, "client").into_iter().chain(list(&sites, "site"))).join(" and ")),
    }
}
