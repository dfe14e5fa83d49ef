//! Sending each client to its nearest open site.

use rayon::prelude::*;

use super::{ClientId, Instance, SiteId};

/// Fewer points than this are not worth starting threads for.
const SHARE_FROM: usize = 100_000;

/// The site that serves a client.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assignment {
    /// The nearest open site; among equals, the first.
    pub site: SiteId,
    /// The cost of the pair, before weighting.
    pub distance: f64,
}

impl Instance {
    /// Each client's nearest site among `open`, or `None` where none of them is allowed, or where that site costs more
    /// than the question's unserved cost.
    pub fn assign(&self, open: &[SiteId]) -> Vec<Option<Assignment>> {
        let mut nearest = self.nearest(open);
        if let Some(limit) = self.question().unserved_cost {
            nearest.iter_mut().for_each(|served| *served = served.filter(|served| served.distance <= limit));
        }
        nearest
    }

    fn nearest(&self, open: &[SiteId]) -> Vec<Option<Assignment>> {
        let (search, count) = (self.costs().search_among(open), self.client_count());
        let limit = self.max_distance().unwrap_or(f64::INFINITY);
        search.expect(1, count, &|client| (ClientId::new(client), limit));
        let nearest = |client: usize| {
            let mut best: Option<Assignment> = None;
            search.nearest(ClientId::new(client), limit, &mut |at, distance| {
                let better = best.filter(|best| (best.distance, best.site) < (distance, open[at]));
                best.insert(better.unwrap_or(Assignment { site: open[at], distance })).distance
            });
            best
        };
        if count < SHARE_FROM {
            (0..count).map(nearest).collect()
        } else {
            (0..count).into_par_iter().map(nearest).collect()
        }
    }
}
