//! The multipliers of a relaxation, from which the checker computes its bound and its reduced costs again.

use std::collections::HashMap;
use std::sync::Arc;

use foldhash::fast::FixedState;
use pmedian_instance::{ClientId, SiteId};

use super::encoding::Bytes;

/// The sets of a {0,½}-cut, encoded. Its copies count as the same cut.
#[derive(Clone, Debug)]
pub(crate) struct CutSets(Arc<[u8]>);

impl CutSets {
    /// Each set comes with a client. An odd degree is halved and rounded down, except at the sites `rounded_up`.
    pub fn new<S: IntoIterator<Item = SiteId>>(
        sets: impl ExactSizeIterator<Item = (ClientId, S)>,
        rounded_up: impl IntoIterator<Item = SiteId>,
    ) -> Self {
        let mut bytes = Bytes::default();
        bytes.number(sets.len());
        sets.fold(&mut bytes, |bytes, (client, sites)| bytes.number(client.index()).sites(sites)).sites(rounded_up);
        Self(bytes.0.into())
    }
}

/// A part of a cut's π that a client adds to its costs in one of the cut's sets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    /// The set's position in the cut.
    pub set: usize,
    pub client: ClientId,
    pub amount: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct CutDual {
    pub sets: CutSets,
    /// The cut's π.
    pub multiplier: f64,
    /// What these leave of π in a set goes to that set's own client.
    pub shares: Vec<Share>,
}

/// A solution of the Lagrangian dual of one problem.
#[derive(Clone, Debug)]
pub(crate) struct Duals {
    /// The λ of each of the problem's clients.
    pub multipliers: Vec<(ClientId, f64)>,
    pub cuts: Vec<CutDual>,
    /// The sites that have left the problem by being fixed open. They count in no cut.
    pub opened: Arc<[SiteId]>,
    /// Whether it is a ray that shows the problem to be infeasible, scaled to exceed the number of sites.
    pub is_ray: bool,
}

/// What the checker knows at a node, which the node's relaxations need not repeat.
#[derive(Clone, Debug, Default)]
pub(super) struct Known {
    /// The cuts of the last relaxation on the node's path.
    pub cuts: Arc<[CutSets]>,
    /// How many of the sites that are fixed open have left the checker's problem.
    pub opened: usize,
}

impl Duals {
    /// The largest λ. That of a ray counts as 0, because it is checked in a unit of its own.
    pub(super) fn largest_multiplier(&self) -> f64 {
        self.multipliers.iter().filter(|_| !self.is_ray).map(|&(_, multiplier)| multiplier).fold(0.0, f64::max)
    }

    pub(super) fn encode(&self, known: &Known) -> Bytes {
        // A ray is checked in a proof of its own, which knows no cuts.
        let known_cuts = if self.is_ray || self.cuts.is_empty() { &[] } else { &known.cuts[..] };
        let numbers: HashMap<_, usize, FixedState> = known_cuts.iter().map(|cut| cut.0.as_ptr()).zip(1..).collect();
        let left_out = if self.cuts.is_empty() { &[] } else { &self.opened[known.opened..] };
        let mut bytes = Bytes::default();
        bytes.multipliers(&self.multipliers).sites(left_out.iter().copied()).number(self.cuts.len());
        for CutDual { sets, multiplier, shares } in &self.cuts {
            match numbers.get(&sets.0.as_ptr()) {
                Some(&number) => bytes.number(number),
                None => bytes.number(0).raw(&sets.0),
            };
            bytes.real(*multiplier).number(shares.len());
            for share in shares {
                bytes.number(share.set).number(share.client.index()).real(share.amount);
            }
        }
        bytes
    }
}
