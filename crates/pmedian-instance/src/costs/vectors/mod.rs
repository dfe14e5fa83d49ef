//! Costs between vectors of features. They are computed when asked for, and never stored.
//!
//! A cost is a sum of one term for each feature, added in the order of the features, to which the metric then applies a
//! function that never falls. The vector instructions add in that same order, so a pair always has the same cost.

mod search;
mod sums;

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::equal::{bits, first_equal};
use super::order::by_bisection;
use super::{CostRange, Costs, Search, Source};
use crate::{ClientId, Rounding, SiteId};

/// The rule that gives the cost between two vectors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum VectorMetric {
    /// The length of the straight line
    #[default]
    Euclidean,
    /// The square of that length
    Sqeuclidean,
    /// The sum of the absolute differences
    #[serde(alias = "cityblock")]
    #[cfg_attr(feature = "clap", value(alias = "cityblock"))]
    Manhattan,
    /// 1 minus the cosine of the angle between the vectors
    Cosine,
}

impl VectorMetric {
    /// The name on the command line and in results.
    pub fn name(self) -> &'static str {
        ["euclidean", "sqeuclidean", "manhattan", "cosine"][self as usize]
    }

    /// The sum of the terms of features that differ by `differences`.
    #[inline(always)]
    fn sum(self, differences: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::Manhattan => differences.fold(0.0, sums::add_term::<true>),
            _ => differences.fold(0.0, sums::add_term::<false>),
        }
    }
}

impl fmt::Display for VectorMetric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Debug)]
pub(crate) struct Vectors {
    metric: VectorMetric,
    rounding: Rounding,
    /// The number of features.
    width: usize,
    /// One vector after another. Under the cosine metric, each has length 1.
    clients: Vec<f64>,
    /// Absent when every client is a site.
    sites: Option<Vec<f64>>,
    range: CostRange,
}

impl Vectors {
    /// The values must be finite. Under the cosine metric, no vector may be all zeros.
    pub fn new(
        width: usize,
        mut clients: Vec<f64>,
        mut sites: Option<Vec<f64>>,
        metric: VectorMetric,
        rounding: Rounding,
    ) -> Self {
        for values in std::iter::once(&mut clients).chain(&mut sites) {
            if metric == VectorMetric::Cosine {
                values.chunks_mut(width).for_each(normalise);
            }
            // Adding 0 makes a negative zero positive, so that equal vectors have equal bits.
            values.iter_mut().for_each(|value| *value += 0.0);
        }
        let mut vectors = Self { metric, rounding, width, clients, sites, range: CostRange::EMPTY };
        vectors.range = vectors.measure();
        vectors
    }

    /// The range of the costs. The greatest is that along the diagonal of the box around all vectors.
    fn measure(&self) -> CostRange {
        let all = || self.clients.iter().chain(self.sites.iter().flatten());
        let mut sides = vec![(f64::INFINITY, f64::NEG_INFINITY); self.width];
        for (&value, feature) in all().zip((0..self.width).cycle()) {
            sides[feature] = (sides[feature].0.min(value), sides[feature].1.max(value));
        }
        let greatest = self.cost_of(self.metric.sum(sides.iter().map(|(low, high)| high - low)));
        let keeps_integers = matches!(self.metric, VectorMetric::Sqeuclidean | VectorMetric::Manhattan);
        let are_integers = self.rounding != Rounding::Exact || keeps_integers && all().all(|it| it.fract() == 0.0);
        CostRange { greatest, are_integers, may_forbid: false }
    }

    fn client(&self, client: ClientId) -> &[f64] {
        &self.clients[client.index() * self.width..][..self.width]
    }

    fn site(&self, site: SiteId) -> &[f64] {
        &self.sites.as_ref().unwrap_or(&self.clients)[site.index() * self.width..][..self.width]
    }

    /// The cost of a pair whose terms have this sum.
    #[inline(always)]
    fn cost_of(&self, sum: f64) -> f64 {
        let mut cost = [sum];
        self.make_costs(&mut cost);
        cost[0]
    }

    /// Replaces each sum of terms by its cost.
    #[inline(always)]
    fn make_costs(&self, values: &mut [f64]) {
        #[inline(always)]
        fn change(values: &mut [f64], rule: impl Fn(f64) -> f64) {
            for value in values {
                *value = rule(*value);
            }
        }
        match self.metric {
            VectorMetric::Euclidean => change(values, f64::sqrt),
            // For vectors of length 1, the squared distance is twice 1 minus the cosine.
            VectorMetric::Cosine => change(values, |sum| 0.5 * sum),
            VectorMetric::Sqeuclidean | VectorMetric::Manhattan => {}
        }
        match self.rounding {
            Rounding::Exact => {}
            // `Rounding::apply` rounds down by way of an integer type, which a squared distance may not fit.
            Rounding::Floor => change(values, f64::floor),
            rounding => change(values, |distance| rounding.apply(distance)),
        }
    }

    /// A sum that no pair of cost `cost` or less exceeds, in whatever order its terms are added. It is negative if
    /// `cost` is.
    #[inline(always)]
    fn sum_limit(&self, cost: f64) -> f64 {
        let distance = if self.rounding == Rounding::Exact { cost } else { cost + 1.0 };
        let sum = if self.metric == VectorMetric::Euclidean { distance * distance } else { distance };
        let factor = if self.metric == VectorMetric::Cosine { 2.0 } else { 1.0 };
        if cost < 0.0 {
            -1.0
        } else {
            factor * sum * (1.0 + (2 * self.width + 8) as f64 * f64::EPSILON) + f64::MIN_POSITIVE
        }
    }
}

/// Scales a vector to length 1. Dividing by its largest value first keeps the squares from underflowing.
fn normalise(vector: &mut [f64]) {
    let largest = vector.iter().fold(0.0, |largest, value| value.abs().max(largest));
    vector.iter_mut().for_each(|value| *value /= largest);
    let length = vector.iter().map(|value| value * value).sum::<f64>().sqrt();
    vector.iter_mut().for_each(|value| *value /= length);
}

impl Source for Vectors {
    fn cost(&self, client: ClientId, site: SiteId) -> f64 {
        self.cost_of(self.metric.sum(self.client(client).iter().zip(self.site(site)).map(|(a, b)| a - b)))
    }

    fn search_among(&self, sites: &[SiteId]) -> Box<dyn Search + '_> {
        Box::new(search::BoxTree::new(self, sites))
    }

    fn range(&self, _: ClientId, weight: f64) -> CostRange {
        self.range.times(weight)
    }

    fn terms(&self) -> usize {
        self.width
    }

    fn orders(&self) -> Option<(Vec<ClientId>, Vec<SiteId>)> {
        let clients = by_bisection(&self.clients, self.width);
        let sites = self.sites.as_ref().map_or_else(|| clients.clone(), |sites| by_bisection(sites, self.width));
        let clients = clients.into_iter().map(|at| ClientId::new(at as usize));
        Some((clients.collect(), sites.into_iter().map(|at| SiteId::new(at as usize)).collect()))
    }

    fn first_equal_clients(&self, clients: &[ClientId]) -> Vec<usize> {
        first_equal(clients.iter().map(|&client| bits(self.client(client))))
    }

    fn first_equal_sites(&self, _: &[ClientId], sites: &[SiteId]) -> Vec<usize> {
        first_equal(sites.iter().map(|&site| bits(self.site(site))))
    }

    fn subset(&self, clients: &[ClientId], sites: &[SiteId]) -> Costs {
        let clients = clients.iter().flat_map(|&client| self.client(client)).copied().collect();
        let sites = Some(sites.iter().flat_map(|&site| self.site(site)).copied().collect());
        Costs::of(Self { clients, sites, ..*self })
    }

    fn digest(&self, add: &mut dyn FnMut(f64)) {
        add(self.width as f64);
        self.clients.iter().chain(self.sites.iter().flatten()).copied().for_each(add);
    }
}
