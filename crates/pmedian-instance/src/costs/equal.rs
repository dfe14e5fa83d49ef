//! Finds the clients, and the sites, that have the same costs as others.

use std::collections::HashMap;
use std::hash::Hash;

use foldhash::fast::FixedState;

use super::Source;
use crate::positions::Positions;
use crate::{ClientId, SiteId};

/// For each of `values`, the position of the first that equals it.
pub(super) fn first_equal<V: Hash + Eq>(values: impl ExactSizeIterator<Item = V>) -> Vec<usize> {
    let mut first = HashMap::with_capacity_and_hasher(values.len(), FixedState::default());
    values.enumerate().map(|(at, value)| *first.entry(value).or_insert(at)).collect()
}

/// The bits of some numbers, which can be hashed.
pub(super) fn bits(values: &[f64]) -> &[u64] {
    pulp::bytemuck::cast_slice(values)
}

/// [`Source::first_equal_sites`] for a table of `site_count` sites, of which `row` gives a client's entries.
///
/// It groups the sites by a hash of their columns and their number of entries. Each entry of a site is then compared
/// with that of the group's first site, so a collision of hashes does no harm.
pub(super) fn first_equal_columns<Row: Iterator<Item = (SiteId, f64)>>(
    table: &impl Source,
    site_count: usize,
    row: impl Fn(ClientId) -> Row,
    clients: &[ClientId],
    sites: &[SiteId],
) -> Vec<usize> {
    const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
    let mut summaries = vec![(0u64, 0u32); site_count];
    for (&client, at) in clients.iter().zip(0u64..) {
        row(client).for_each(|(site, cost)| {
            let (hash, entries) = &mut summaries[site.index()];
            *hash = (hash.rotate_left(23) ^ cost.to_bits() ^ at).wrapping_mul(MIXER);
            *entries += 1;
        });
    }
    let mut first = first_equal(sites.iter().map(|site| summaries[site.index()]));
    if first.iter().enumerate().any(|(at, &first)| at != first) {
        let positions = Positions::of_sites(sites, site_count);
        for &client in clients {
            row(client).for_each(|(site, cost)| {
                if let Some(at) = positions.get(site.index()).filter(|&at| first[at] != at)
                    && table.cost(client, sites[first[at]]) != cost
                {
                    first[at] = at;
                }
            });
        }
    }
    first
}
