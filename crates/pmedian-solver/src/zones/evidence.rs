//! Records the zones' bound for the certificate: the radii, and each zone's clients, parts and proof.

use super::reach::Reach;
use super::zone::Zone;
use crate::problem::Client;
use crate::proof::{Bytes, Proof, Step};

/// Records at `node` that `zones`, whose clients are `members`, give `bound`. It does nothing if one has no proof.
pub(super) fn record(node: &Proof, reach: &Reach, members: &[Vec<Client>], zones: &[Zone], bound: f64) {
    let (dual, radii) = (reach.dual, &reach.radii);
    let (problem, mut multipliers) = (&dual.problem, dual.multipliers.clients.clone());
    members.iter().flatten().for_each(|&client| multipliers[client] = radii[client]);
    let multipliers: Vec<_> = problem.clients.iter().map(|demand| demand.id).zip(multipliers.iter().copied()).collect();
    let head = Bytes::of(|bytes| bytes.step(Step::Zones).multipliers(&multipliers).number(zones.len()));
    let mut pieces = vec![node.spooled(&head)];
    for zone in zones {
        let (Some(root), own) = (&zone.proof, &zone.dual.problem) else { return };
        let mut parts: Vec<_> = own.sites.iter().copied().zip(zone.findings.mean_parts.iter().copied()).collect();
        parts.sort_unstable_by_key(|&(site, _)| site);
        let mut bytes = Bytes::default();
        bytes.clients(own.clients.iter().map(|demand| demand.id)).sites(own.sites.iter().copied());
        parts.into_iter().for_each(|(_, part)| _ = bytes.difference(part, 0.0));
        pieces.extend([node.spooled(&bytes), root.as_nested(zone.findings.bound)]);
    }
    node.derive(bound, pieces);
}
