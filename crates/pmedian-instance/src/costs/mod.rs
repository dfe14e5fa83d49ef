//! Where an instance's costs come from. Each source implements [`Source`], and nothing outside this folder tells
//! tables, vectors and networks apart.

mod equal;
mod matrix;
mod network;
mod order;
mod pairs;
mod points;
mod scatter;
#[cfg(test)]
mod tests;
mod vectors;

use std::fmt::Debug;
use std::ops::Deref;
use std::sync::Arc;

pub(crate) use matrix::Matrix;
pub(crate) use network::{Components, Graph, Network};
pub(crate) use pairs::{Pair, table_of_pairs};
pub use points::Geometry;
pub use vectors::VectorMetric;
pub(crate) use vectors::Vectors;

use crate::{ClientId, SiteId};

/// The number of clients whose costs [`Search::within`] gives together.
pub const LANES: usize = 16;
/// One number for each of those clients.
pub type Lanes = [f64; LANES];

/// A rule that gives each pair of a client and a site a cost, which is never negative, and is infinite if the pair is
/// forbidden. Every method gives a pair the same cost, to the last bit.
pub trait Source: Debug + Send + Sync {
    fn cost(&self, client: ClientId, site: SiteId) -> f64;

    /// Prepares to find the near ones among `sites`, which are distinct.
    fn search_among(&self, sites: &[SiteId]) -> Box<dyn Search + '_>;

    /// What is known of the client's costs, each multiplied by `weight`.
    fn range(&self, client: ClientId, weight: f64) -> CostRange;

    /// The client's costs, if they are stored. Forbidden pairs may be left out.
    fn stored(&self, _client: ClientId) -> Option<&[f64]> {
        None
    }

    /// The number of terms that are added each time that a cost is needed.
    fn terms(&self) -> usize {
        1
    }

    /// All the clients and all the sites, each in an order that keeps near ones together. It is `None` if the source
    /// knows no better order than that of their numbers.
    fn orders(&self) -> Option<(Vec<ClientId>, Vec<SiteId>)> {
        None
    }

    /// For each of `clients`, the position of the first of them that is known to have the same costs.
    fn first_equal_clients(&self, clients: &[ClientId]) -> Vec<usize>;

    /// For each of `sites`, the position of the first of them that is known to have the same costs for `clients`.
    fn first_equal_sites(&self, clients: &[ClientId], sites: &[SiteId]) -> Vec<usize>;

    /// The same costs for these clients and sites alone, numbered in the order given. `sites` is in ascending order.
    fn subset(&self, clients: &[ClientId], sites: &[SiteId]) -> Costs;

    /// Passes the numbers that define the costs to `add`, for a checksum.
    fn digest(&self, add: &mut dyn FnMut(f64));
}

/// Finds a client's near sites among a list of sites. It names a site by its position in that list.
pub trait Search: Debug + Send + Sync {
    /// Visits, once each and in any order, the allowed sites that cost the client at most `limit`. `visit` gets a site's
    /// position and cost, and returns the limit to go on with, which must not rise.
    fn nearest(&self, client: ClientId, limit: f64, visit: &mut dyn FnMut(usize, f64) -> f64);

    /// Visits, once each and in batches, the sites that cost some client at most its limit, and perhaps others. `visit`
    /// gets their positions, and their costs for the clients. A cost over its client's limit may be given as infinite.
    /// A client whose limit is negative is ignored.
    fn within(&self, clients: &[ClientId; LANES], limits: &Lanes, visit: &mut dyn FnMut(&[u32], &[Lanes]));

    /// Says that [`Search::nearest`] is about to be asked for the `wanted` nearest sites of `count` clients. `query`
    /// gives each of them with its limit. A source may then answer them all at once, which changes no result.
    fn expect(&self, _wanted: usize, _count: usize, _query: &dyn Fn(usize) -> (ClientId, f64)) {}
}

/// What is known of some weighted costs.
#[derive(Clone, Copy, Debug)]
pub struct CostRange {
    /// No allowed pair costs more.
    pub greatest: f64,
    /// Whether all are known to be integers.
    pub are_integers: bool,
    /// Whether some pair may be forbidden.
    pub may_forbid: bool,
}

impl CostRange {
    /// The range of no costs.
    pub const EMPTY: Self = Self { greatest: 0.0, are_integers: true, may_forbid: false };

    /// The range of both sets of costs.
    pub fn join(self, other: Self) -> Self {
        Self {
            greatest: self.greatest.max(other.greatest),
            are_integers: self.are_integers && other.are_integers,
            may_forbid: self.may_forbid || other.may_forbid,
        }
    }

    /// The range of these costs, each multiplied by `weight`.
    fn times(self, weight: f64) -> Self {
        Self { greatest: weight * self.greatest, are_integers: self.are_integers && weight.fract() == 0.0, ..self }
    }
}

/// An instance's source of costs. Points stand apart because the solver and the checker have faster methods for them.
#[derive(Clone, Debug)]
pub enum Costs {
    Points(Geometry),
    Other(Arc<dyn Source>),
}

impl Costs {
    pub(crate) fn of(source: impl Source + 'static) -> Self {
        Self::Other(Arc::new(source))
    }

    /// As [`Source::cost`], without an indirect call for points.
    #[inline]
    pub fn get(&self, client: ClientId, site: SiteId) -> f64 {
        match self {
            Self::Points(geometry) => geometry.cost(client, site),
            Self::Other(source) => source.cost(client, site),
        }
    }
}

impl Deref for Costs {
    type Target = dyn Source;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Points(geometry) => geometry,
            Self::Other(source) => &**source,
        }
    }
}
