//! `--drop-lost`: leaving out the clients that no choice of sites could serve.

use super::InputSpec;
use super::draft::{Body, Draft};
use super::message::{InputError, Notes, Result, counted, some_of};
use crate::{Instance, LostClient, LostReason, Objective, Point, SiteId};

/// Moves the clients without coordinates to the draft's list of lost clients, and removes the sites without.
pub(super) fn leave_out_unplaced(draft: &mut Draft, notes: &mut Notes) -> Result<()> {
    let Body::Points { clients, sites, .. } = &draft.body else { return Ok(()) };
    let [clients, sites] = [clients, sites.as_deref().unwrap_or_default()]
        .map(|points| Vec::from_iter(points.iter().map(|point| point.x.is_nan())));
    remove_sites(draft, &sites, "have no coordinates", notes)?;
    remove(draft, &clients, LostReason::NoCoordinates)
}

/// Moves the clients that no site can serve to that list, and names all that are on it.
pub(super) fn leave_out_unreachable(draft: &mut Draft, spec: &InputSpec, notes: &mut Notes) -> Result<()> {
    let is_lost = unreachable(draft, spec)?;
    remove(draft, &is_lost, LostReason::Unreachable)?;
    if !draft.lost.is_empty() {
        notes.note(format!("these clients are left out: {}", some_of(draft.lost.iter().map(|client| &client.id))));
    }
    Ok(())
}

/// Removes the marked clients and sites, which are not joined to the main part of a network.
pub(super) fn remove_unreachable(draft: &mut Draft, [clients, sites]: [&[bool]; 2], notes: &mut Notes) -> Result<()> {
    remove_sites(draft, sites, "are not joined to the network", notes)?;
    remove(draft, clients, LostReason::Unreachable)
}

/// Removes the marked sites, of which `fault` is true. None may be marked if the sites are the clients' points.
fn remove_sites(draft: &mut Draft, is_lost: &[bool], fault: &str, notes: &mut Notes) -> Result<()> {
    let (lost, kept): (Vec<_>, Vec<_>) = (0..is_lost.len()).partition(|&site| is_lost[site]);
    if lost.is_empty() {
        return Ok(());
    }
    if kept.is_empty() {
        return Err(InputError::new(format!("all the sites {fault}")));
    }
    let ids = draft.site_ids.take().unwrap_or_else(|| numbered(is_lost.len()));
    notes.note(format!("these sites {fault}, and are left out: {}", some_of(picked(&ids, &lost))));
    draft.layout += &format!("; {} left out", counted(lost.len(), "site"));
    draft.site_ids = Some(picked(&ids, &kept));
    if let Some(located) = &mut draft.located[1] {
        located.points = picked(&located.points, &kept);
    }
    match &mut draft.body {
        Body::Points { sites, .. } => *sites = sites.as_ref().map(|sites| picked(sites, &kept)),
        Body::Given(instance) => **instance = instance.costs_of(&Vec::from_iter(0..instance.client_count()), &kept)?,
    }
    Ok(())
}

/// For each client, whether every site is forbidden or beyond `--max-distance`, or beyond the radius of `count`.
fn unreachable(draft: &Draft, spec: &InputSpec) -> Result<Vec<bool>> {
    let radius = spec.radius.filter(|_| spec.objective == Some(Objective::Count));
    Ok(match (&draft.body, spec.max_distance.into_iter().chain(radius).reduce(f64::min)) {
        (Body::Given(instance), limit) => {
            let nearest = instance.assign(&Vec::from_iter(SiteId::all(instance.site_count())));
            nearest.iter().map(|it| it.is_none_or(|it| limit.is_some_and(|limit| it.distance > limit))).collect()
        }
        (Body::Points { clients, sites: Some(sites), space }, Some(limit)) => {
            let metric = space.metric(spec.distance)?;
            let [clients, sites] = [clients, sites].map(|points| space.in_units_of(metric, points.clone()));
            let instance = Instance::from_points(clients, Some(sites), metric)?.with_max_distance(limit)?;
            let all: Vec<_> = SiteId::all(instance.site_count()).collect();
            instance.assign(&all).iter().map(Option::is_none).collect()
        }
        (Body::Points { .. }, _) => Vec::new(),
    })
}

fn remove(draft: &mut Draft, is_lost: &[bool], reason: LostReason) -> Result<()> {
    let (lost, kept): (Vec<_>, Vec<_>) = (0..is_lost.len()).partition(|&client| is_lost[client]);
    if lost.is_empty() {
        return Ok(());
    }
    if kept.is_empty() {
        return Err(InputError::new("`--drop-lost` would leave out every client"));
    }
    let ids = draft.client_ids.take().unwrap_or_else(|| numbered(is_lost.len()));
    for client in lost {
        let weight = draft.weights.as_ref().map_or(1.0, |(weights, _)| weights[client]);
        draft.lost.push(LostClient { id: ids[client].clone(), weight, reason });
    }
    draft.client_ids = Some(ids);
    keep_clients(draft, &kept)
}

/// Keeps the clients at these positions alone.
pub(super) fn keep_clients(draft: &mut Draft, kept: &[usize]) -> Result<()> {
    draft.client_ids = draft.client_ids.as_ref().map(|ids| picked(ids, kept));
    if let Some((weights, _)) = &mut draft.weights {
        *weights = picked(weights, kept);
    }
    if let Some(located) = &mut draft.located[0] {
        located.points = picked::<Point>(&located.points, kept);
    }
    match &mut draft.body {
        Body::Points { clients, .. } => *clients = picked(clients, kept),
        Body::Given(instance) => **instance = instance.costs_of(kept, &Vec::from_iter(0..instance.site_count()))?,
    }
    Ok(())
}

fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|id| id.to_string()).collect()
}

fn picked<T: Clone>(items: &[T], positions: &[usize]) -> Vec<T> {
    positions.iter().map(|&at| items[at].clone()).collect()
}
