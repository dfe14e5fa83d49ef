//! What the phases use to record their evidence.

use std::fmt;
use std::sync::{Arc, MutexGuard};

use pmedian_instance::{ClientId, SiteId};

use super::duals::{Duals, Known};
use super::encoding::{Bytes, Step};
use super::record::{Derivation, Derivations, Piece, Record};
use super::spool::Spool;
use crate::runtime::parallel::lock;

/// A division of a node's solutions between two children.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Split {
    /// The first child opens the site, and the second closes it.
    Site(SiteId),
    /// In the first child, a site within this distance of the client is open. The second closes them all.
    Ball(ClientId, f64),
    /// The first child opens at most this many sites, and the second more.
    Count(usize),
}

/// Sites that reduced costs have fixed, and the cutoff that they were fixed at.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fixed {
    pub closed: Vec<SiteId>,
    pub open: Vec<SiteId>,
    pub cutoff: f64,
}

/// A node of the proof: a set of solutions as the checker will see it. Its copies record to the same node.
///
/// A node may be bounded in several ways, as when two methods take turns at it. All are kept, and the certificate gets
/// the one that reaches the bound. What is recorded is never trusted, so a mistake can only make a certificate too weak.
#[derive(Clone)]
pub(crate) struct Proof {
    pub(super) record: Arc<Record>,
    pub(super) spool: Arc<Spool>,
    pub(super) known: Known,
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad("Proof")
    }
}

impl Proof {
    fn derivations(&self) -> MutexGuard<'_, Derivations> {
        lock(&self.record.0)
    }

    /// A new node that is to follow this one. It is part of the proof once a derivation holds it.
    pub fn child(&self) -> Self {
        Self { record: Arc::default(), ..self.clone() }
    }

    /// As [`Proof::child`], for a node whose relaxations refer to no earlier cuts.
    pub fn child_without_cuts(&self) -> Self {
        Self { known: Known { cuts: Arc::default(), ..self.known }, ..self.child() }
    }

    /// The root of the proof for a problem with an objective of its own, whose solutions cost at least `least_constant`.
    pub fn nested(&self, least_constant: f64) -> Self {
        let root = Self { known: Known::default(), ..self.child() };
        root.evaluate(least_constant);
        root
    }

    pub fn as_child(&self) -> Piece {
        Piece::Child(self.record.clone())
    }

    /// For a root from [`Proof::nested`], whose proof is to reach `target` if it can.
    pub fn as_nested(&self, target: f64) -> Piece {
        Piece::Nested(self.record.clone(), target)
    }

    /// Moves `bytes` out of memory.
    pub fn spooled(&self, bytes: &Bytes) -> Piece {
        Piece::Spooled(self.spool.append(&bytes.0))
    }

    /// Records steps, with the proofs of the nodes that they leave. Every other solution costs at least `bound`.
    pub fn derive(&self, bound: f64, pieces: Vec<Piece>) {
        let others = &mut self.derivations().others;
        others.reserve_exact(1);
        others.push(Derivation { pieces, bound });
    }

    /// As [`Proof::derive`], in place of all that was recorded of this node.
    pub fn replace(&self, bound: f64, pieces: Vec<Piece>) {
        let mut derivations = self.derivations();
        (derivations.relaxed, derivations.others) = (None, vec![Derivation { pieces, bound }]);
    }

    /// A second node with the same solutions, whose derivations can be replaced without loss of this one's.
    pub fn alternative(&self) -> Self {
        let same = self.child();
        self.derive(f64::INFINITY, vec![same.as_child()]);
        same
    }

    /// Records that the node reaches `bound` if its clients pay nothing, or as little as its sites allow.
    pub fn evaluate(&self, bound: f64) {
        let evaluated = &mut self.derivations().evaluated;
        *evaluated = evaluated.max(bound);
    }

    /// Records that the node has at most one solution, or no client, and that the search has tried its best solution.
    pub fn conclude(&self) {
        self.evaluate(f64::INFINITY);
    }

    /// Records a relaxation, if its `bound` is the node's best. `encode` is called only if it is written.
    pub fn relax_with(&self, bound: f64, encode: impl Fn() -> Bytes + Send + Sync + 'static) {
        let relaxed = &mut self.derivations().relaxed;
        if bound > relaxed.as_ref().map_or(f64::NEG_INFINITY, |best| best.bound) {
            let deferred = Piece::Deferred(Box::new(move || vec![Piece::Bytes(encode())]));
            *relaxed = Some(Derivation { pieces: vec![deferred], bound });
        }
    }

    /// Notes that a step has a multiplier of this size, so that the certificate's unit leaves room for it.
    pub fn note_multiplier(&self, multiplier: f64) {
        self.spool.note_multiplier(multiplier);
    }

    /// Records `duals`, if their `bound` is the node's best.
    pub fn relax(&self, bound: f64, duals: &Arc<Duals>) {
        self.note_multiplier(duals.largest_multiplier());
        let (duals, known) = (duals.clone(), self.known.clone());
        self.relax_with(bound, move || {
            let mut bytes = Bytes::default();
            if duals.is_ray {
                bytes.step(Step::Cover).clients(duals.multipliers.iter().map(|&(client, _)| client)).replacements(&[]);
            }
            bytes.step(Step::Relax).raw(&duals.encode(&known).0);
            bytes
        });
    }

    /// Moves the node's best relaxation out of memory. A tree does that for each node that it has solved.
    pub fn spool_relaxation(&self) {
        for piece in self.derivations().relaxed.iter_mut().flat_map(|relaxed| &mut relaxed.pieces) {
            if let Piece::Deferred(make) = piece
                && let [Piece::Bytes(bytes)] = &make()[..]
            {
                *piece = self.spooled(bytes);
            }
        }
    }

    /// The step that makes the fixings which the reduced costs of `duals` imply.
    pub fn fixing_step(&self, duals: &Duals, fixed: &Fixed) -> Piece {
        let mut bytes = Bytes::default();
        bytes.step(Step::Fix).raw(&duals.encode(&self.known).0);
        self.spooled(bytes.sites(fixed.closed.iter().copied()).sites(fixed.open.iter().copied()))
    }

    /// Records fixings by the reduced costs of `duals`, and returns the node that is left.
    pub fn fix(&self, duals: &Duals, fixed: &Fixed) -> Self {
        if fixed.closed.is_empty() && fixed.open.is_empty() {
            return self.clone();
        }
        let cuts = duals.cuts.iter().map(|cut| cut.sets.clone()).collect();
        let rest = Self { known: Known { cuts, ..self.known }, ..self.child() };
        self.derive(fixed.cutoff, vec![self.fixing_step(duals, fixed), rest.as_child()]);
        rest
    }

    /// Records that the fixed sites leave the problem, and returns the node of the smaller problem. That has the free
    /// `sites`, and `opened` lists all that have been fixed open, in the order in which they left.
    pub fn restrict(&self, opened: &[SiteId], sites: &[SiteId]) -> Self {
        let rest = Self { known: Known { opened: opened.len(), ..self.known.clone() }, ..self.child() };
        let newly_opened = opened[self.known.opened..].iter().copied();
        let step = Bytes::of(|it| it.step(Step::Restrict).sites(newly_opened).sites(sites.iter().copied()));
        self.derive(f64::INFINITY, vec![self.spooled(&step), rest.as_child()]);
        rest
    }

    /// Records that no client may pay `cost` or more, because a solution would then reach `bound`. Returns the node that
    /// is left.
    pub fn limit_costs(&self, cost: f64, bound: f64) -> Self {
        let rest = self.child();
        self.derive(bound, vec![Piece::Bytes(Bytes::of(|it| it.step(Step::LimitCosts).real(cost))), rest.as_child()]);
        rest
    }

    /// Records a branch. The children must come from [`Proof::child`].
    pub fn branch(&self, split: Split, [first, second]: [&Self; 2]) {
        let step = Piece::Bytes(Bytes::of(|bytes| bytes.split(split)));
        self.derive(f64::INFINITY, vec![step, first.as_child(), second.as_child()]);
    }
}

impl Bytes {
    pub fn split(&mut self, split: Split) -> &mut Self {
        match split {
            Split::Site(site) => self.step(Step::BranchOnSite).number(site.index()),
            Split::Ball(client, radius) => self.step(Step::BranchOnBall).number(client.index()).real(radius),
            Split::Count(count) => self.step(Step::BranchOnCount).number(count),
        }
    }
}
