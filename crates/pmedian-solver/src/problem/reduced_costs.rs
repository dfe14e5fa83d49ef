//! Reduced-cost fixing: a dual bound, how much it rises if a site takes its other value, and the fixings that follow.

use std::sync::Arc;

use super::{Fixing, Per, Site};
use crate::proof::Duals;

/// A dual bound with a reduced cost for each site. A solution costs at least `bound + |reduced cost|` if it opens a
/// site whose reduced cost is positive, or closes one whose reduced cost is negative.
#[derive(Clone, Debug)]
pub(crate) struct ReducedCosts {
    pub bound: f64,
    pub sites: Per<Site, f64>,
    /// The multipliers that give these, if a certificate is being recorded.
    pub duals: Option<Arc<Duals>>,
}

impl ReducedCosts {
    pub fn new(bound: f64, sites: Per<Site, f64>) -> Self {
        Self { bound, sites, duals: None }
    }

    /// The free sites that have the same value in every solution cheaper than `cutoff`, each with that value. The sum
    /// of the bound and the reduced cost is rounded down, so rounding cannot fix a site wrongly. There are none if the
    /// bound itself reaches the cutoff, since no such solution is then left.
    pub fn implied<'a>(
        &'a self,
        fixings: &'a Per<Site, Fixing>,
        cutoff: f64,
    ) -> impl Iterator<Item = (Site, Fixing)> + 'a {
        let decided = move |&(site, reduced_cost): &(Site, &f64)| {
            self.bound < cutoff
                && fixings[site] == Fixing::Free
                && (self.bound + reduced_cost.abs()).next_down() >= cutoff
        };
        let fixing = |(site, &reduced_cost): (Site, &f64)| {
            (site, if reduced_cost > 0.0 { Fixing::Closed } else { Fixing::Open })
        };
        self.sites.entries().filter(decided).map(fixing)
    }

    /// Writes the fixings of [`ReducedCosts::implied`] into `fixings`.
    pub fn fix(&self, fixings: &mut Per<Site, Fixing>, cutoff: f64) {
        for (site, fixing) in self.implied(fixings, cutoff).collect::<Vec<_>>() {
            fixings[site] = fixing;
        }
    }
}

/// Frees each site whose fixing contradicts `solution`, which marks the open sites. The solution then stays feasible in
/// the restricted problem, so that heuristics can start from it.
pub(crate) fn keep_incumbent_feasible(fixings: &mut Per<Site, Fixing>, solution: &Per<Site, bool>) {
    for (fixing, &open) in fixings.iter_mut().zip(solution.iter()) {
        if *fixing == if open { Fixing::Closed } else { Fixing::Open } {
            *fixing = Fixing::Free;
        }
    }
}

pub(crate) fn count_free(fixings: &Per<Site, Fixing>) -> usize {
    fixings.iter().filter(|&&fixing| fixing == Fixing::Free).count()
}

#[cfg(test)]
mod tests {
    use super::Fixing::{Closed, Free, Open};
    use super::*;

    fn fixed(bound: f64, reduced_cost: f64, before: Fixing) -> Fixing {
        let mut fixings: Per<Site, Fixing> = vec![before].into();
        ReducedCosts::new(bound, vec![reduced_cost].into()).fix(&mut fixings, 10.0);
        fixings.to_vec()[0]
    }

    #[test]
    fn a_free_site_is_fixed_once_its_other_value_passes_the_cutoff_beyond_rounding() {
        assert_eq!([3.5, 3.0, 2.5, 0.0].map(|reduced_cost| fixed(7.0, reduced_cost, Free)), [Closed, Free, Free, Free]);
        assert_eq!(
            [-3.5, -3.0, -2.5, f64::NAN].map(|reduced_cost| fixed(7.0, reduced_cost, Free)),
            [Open, Free, Free, Free]
        );
        assert_eq!([fixed(7.0, 5.0, Open), fixed(7.0, -5.0, Closed)], [Open, Closed]);
        assert_eq!([fixed(10.0, 5.0, Free), fixed(11.0, 0.0, Free)], [Free, Free]);
    }

    #[test]
    fn keeping_the_incumbent_feasible_frees_just_the_fixings_that_contradict_it() {
        let mut fixings: Per<Site, Fixing> = vec![Open, Open, Closed, Closed, Free].into();
        keep_incumbent_feasible(&mut fixings, &vec![true, false, true, false, true].into());
        assert_eq!((fixings.to_vec(), count_free(&fixings)), (vec![Open, Free, Free, Closed, Free], 3));
    }
}
