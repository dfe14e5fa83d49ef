//! A bound, with what it would gain from moving each site: the ground of all fixing.

use super::problem::{Fixing, Per, Site};

/// A solution costs at least `bound + penalty` if it opens a site whose penalty is positive, and at
/// least `bound − penalty` if it closes one whose penalty is negative.
#[derive(Clone, Debug)]
pub(super) struct Penalties {
    pub bound: f64,
    pub sites: Per<Site, f64>,
}

impl Penalties {
    /// The free sites that no solution cheaper than `cutoff` moves, while there may be such a one.
    pub fn implied<'a>(
        &'a self,
        fixings: &'a Per<Site, Fixing>,
        cutoff: f64,
    ) -> impl Iterator<Item = (Site, Fixing)> + 'a {
        let decided = move |&(site, penalty): &(Site, &f64)| {
            self.bound < cutoff && fixings[site] == Fixing::Free && (self.bound + penalty.abs()).next_down() >= cutoff
        };
        let fixing = |(site, &penalty): (Site, &f64)| (site, if penalty > 0.0 { Fixing::Closed } else { Fixing::Open });
        self.sites.entries().filter(decided).map(fixing)
    }

    /// Applies [`Penalties::implied`].
    pub fn fix(&self, fixings: &mut Per<Site, Fixing>, cutoff: f64) {
        for (site, fixing) in self.implied(fixings, cutoff).collect::<Vec<_>>() {
            fixings[site] = fixing;
        }
    }
}

/// Frees the sites whose fixing would rule out `solution`, so that heuristics can go on from it.
pub(super) fn spare(fixings: &mut Per<Site, Fixing>, solution: &Per<Site, bool>) {
    for (fixing, &open) in fixings.iter_mut().zip(solution.iter()) {
        if *fixing == if open { Fixing::Closed } else { Fixing::Open } {
            *fixing = Fixing::Free;
        }
    }
}

pub(super) fn count_free(fixings: &Per<Site, Fixing>) -> usize {
    fixings.iter().filter(|&&fixing| fixing == Fixing::Free).count()
}
