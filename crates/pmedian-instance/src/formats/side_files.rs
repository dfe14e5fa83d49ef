//! Completing the main file's draft with `--sites` and `--weights`.

use std::collections::HashSet;

use super::content::Content;
use super::draft::{Body, Draft};
use super::geography::{System, check_same};
use super::message::{InputError, Notes, Result};
use super::table::{self, Sites};
use super::{InputSpec, lost};

pub(super) fn add_sites(draft: &mut Draft, content: Content, spec: &InputSpec, notes: &mut Notes) -> Result<()> {
    let listed = match content.into_grid() {
        Ok(grid) => table::read_sites(&grid, spec, draft, notes)?,
        Err(sites) => Sites::Points(sites),
    };
    match (listed, &mut draft.body) {
        (Sites::Points(listed), Body::Points { clients, sites, space }) => {
            let Body::Points { clients: points, sites: None, space: own } = listed.body else {
                return Err(InputError::new("a file of sites must list points, or ids from the main file"));
            };
            let of_clients = System { space: *space, crs: draft.crs.take() };
            let of_sites = System { space: own, crs: listed.crs };
            check_same([(&of_clients, clients), (&of_sites, &points)], "site", spec, notes)?;
            *sites = Some(points);
            draft.crs = of_clients.crs.or(of_sites.crs);
            (draft.site_ids, draft.open, draft.opening_costs) = (listed.client_ids, listed.open, listed.opening_costs);
            draft.has_padded_ids |= listed.has_padded_ids;
            draft.layout += &format!("; sites from {}: {}", notes.file(), listed.layout);
        }
        (Sites::Points(_), Body::Given(_)) => {
            return Err(InputError::new("the main file gives costs, so a file of sites must be a table of their ids"));
        }
        (Sites::Subset { positions, ids, open, opening_costs, located }, body) => {
            match body {
                Body::Points { clients, sites, .. } => {
                    let all = sites.as_ref().unwrap_or(clients);
                    *sites = Some(positions.iter().map(|&site| all[site]).collect());
                }
                Body::Given(instance) if positions.len() < instance.site_count() => {
                    **instance = instance.costs_of(&Vec::from_iter(0..instance.client_count()), &positions)?;
                }
                Body::Given(_) => {}
            }
            if let Some(earlier) = &mut draft.located[1] {
                earlier.points = positions.iter().map(|&site| earlier.points[site]).collect();
            }
            draft.locate(1, located);
            draft.site_ids = Some(ids);
            draft.open.extend(open);
            draft.opening_costs = opening_costs.map(|listed| *listed).or(draft.opening_costs.take());
            draft.layout += &format!("; sites listed in {}", notes.file());
        }
    }
    Ok(())
}

pub(super) fn add_weights(draft: &mut Draft, content: Content, spec: &InputSpec, notes: &mut Notes) -> Result<()> {
    let grid = content.into_grid().map_err(|_| InputError::new("a file of weights must be a table"))?;
    let weights = table::read_weights(&grid, spec, draft, notes)?;
    if let Some(picked) = &weights.picked {
        lost::keep_clients(draft, picked)?;
    }
    draft.weights = Some((weights.values, format!("{}{}", notes.file(), weights.column)));
    draft.locate(0, weights.located);
    let listed: HashSet<&str> = weights.lost.iter().map(|client| client.id.as_str()).collect();
    draft.lost.retain(|client| !listed.contains(client.id.as_str()));
    draft.lost.extend(weights.lost);
    Ok(())
}
