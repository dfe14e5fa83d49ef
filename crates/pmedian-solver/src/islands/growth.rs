//! Enlarges the islands where the relaxation's solution costs less than it truly does.
//!
//! Modelling only the clients that pay too little would take very many small steps in two cases, so each has a rule that
//! models more. Neither can make a bound wrong, since the relaxation is valid for any radii.

use serde::{Deserialize, Serialize};

use super::relaxation::{Decomposition, PartialRelaxation};
use crate::problem::{Client, Per, Site};

/// Sites with a reduced cost near 0 open and close one after another. So each time that the islands have grown this often,
/// they take in the sites whose reduced cost is under a threshold in size, and the threshold doubles.
const GROWTHS_PER_THRESHOLD: u32 = 5;
/// The first such threshold, as a share of the price of a site, which is |μ| plus the usual opening cost.
const FIRST_THRESHOLD: f64 = 0.002;
/// That step may multiply the clients of the largest island by this, or raise them to the second share of all clients.
const MOST_ENLARGEMENT: f64 = 1.5;
const ALWAYS_ALLOWED_SHARE: f64 = 0.02;
/// The sites near the last growth may make it this many times as large as that.
const NEAR_FACTOR: f64 = 3.0;
/// The radii suit the μ of the ascent, and let μ move only a little in each growth. So once it has moved by this share of
/// the price, the whole relaxation is prepared for it to move by the second number times as far.
const FIRST_DRIFT: f64 = 0.005;
const DRIFT_GROWTH: f64 = 3.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Growth {
    /// The number of growths so far.
    pub count: u32,
    threshold: f64,
    /// The μ that the relaxation was built for, and how far μ may move from it before the relaxation is prepared again.
    first_dual: f64,
    allowed_drift: f64,
}

impl Growth {
    pub fn new(cardinality_dual: f64, price: f64) -> Self {
        Self {
            count: 0,
            threshold: FIRST_THRESHOLD * price,
            first_dual: cardinality_dual,
            allowed_drift: FIRST_DRIFT * price,
        }
    }

    /// Makes `relaxation` exact at the solution `open`, which was found at this μ. Returns whether it has changed.
    /// `fits` tells whether a decomposition's islands are small enough.
    pub fn grow(
        &mut self,
        relaxation: &mut PartialRelaxation,
        (open, cardinality_dual): (&Per<Site, bool>, f64),
        fits: impl Fn(&Decomposition) -> bool,
    ) -> bool {
        let grown = relaxation.make_exact_at(open);
        if grown.is_empty() {
            return false;
        }
        self.count += 1;
        if self.count.is_multiple_of(GROWTHS_PER_THRESHOLD) {
            self.add_marginal_sites(relaxation, &grown, &fits);
        }
        let drift = cardinality_dual - self.first_dual;
        if self.count >= GROWTHS_PER_THRESHOLD && drift.abs() > self.allowed_drift {
            let before = relaxation.models.clone();
            relaxation.add_marginal_sites(DRIFT_GROWTH * drift.abs());
            // If a site costs more, its clients would pay more to do without it.
            relaxation.raise_radii((DRIFT_GROWTH * drift - self.allowed_drift).max(0.0));
            if !fits(&relaxation.decompose()) {
                relaxation.models = before;
            }
            self.allowed_drift = 2.0 * drift.abs();
        }
        true
    }

    /// Takes in all sites under the threshold or, if that would join the islands into a large one, only those near the
    /// `grown` clients. If even those make one far larger, it takes none, and the threshold stays.
    fn add_marginal_sites(
        &mut self,
        relaxation: &mut PartialRelaxation,
        grown: &[Client],
        fits: impl Fn(&Decomposition) -> bool,
    ) {
        let (before, largest) = (relaxation.models.clone(), largest_island(&relaxation.decompose()));
        let most = (MOST_ENLARGEMENT * largest as f64).max(ALWAYS_ALLOWED_SHARE * before.len() as f64);
        relaxation.add_marginal_sites(self.threshold);
        let with_all = relaxation.decompose();
        if !fits(&with_all) || largest_island(&with_all) as f64 > most {
            relaxation.models.clone_from(&before);
            relaxation.add_marginal_sites_near(grown, self.threshold);
            // Islands that do not fit are kept, so that the caller gives up and turns to another method.
            let with_near = relaxation.decompose();
            if fits(&with_near) && largest_island(&with_near) as f64 > NEAR_FACTOR * most {
                relaxation.models = before;
                return;
            }
        }
        self.threshold *= 2.0;
    }
}

fn largest_island(decomposition: &Decomposition) -> usize {
    decomposition.components.iter().map(|component| component.clients.len()).max().unwrap_or(0)
}
