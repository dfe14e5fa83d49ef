//! The ways in which the solver has bounded one node, and the choice among them when the certificate is written.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::encoding::{Bytes, Step};
use super::spool::Spool;
use crate::runtime::parallel::lock;

/// A part of a derivation.
pub(crate) enum Piece {
    Bytes(Bytes),
    Spooled(Range<u64>),
    /// Pieces that are made only if they are written. They hold no child.
    Deferred(Box<dyn Fn() -> Vec<Piece> + Send + Sync>),
    /// The proof of a node that is left of the derivation's own, with the same objective.
    Child(Arc<Record>),
    /// The proof of a problem with an objective of its own, and the bound that it is to reach.
    Nested(Arc<Record>, f64),
}

/// One way to bound a node: steps, with the proofs of the nodes that they leave.
pub(super) struct Derivation {
    pub pieces: Vec<Piece>,
    /// A bound on the solutions that are in none of the children.
    pub bound: f64,
}

impl Derivation {
    fn bound_with_children(&self) -> f64 {
        let of_child = |piece: &Piece| if let Piece::Child(child) = piece { child.bound() } else { f64::INFINITY };
        self.pieces.iter().map(of_child).fold(self.bound, f64::min)
    }
}

pub(super) struct Derivations {
    /// What the checker gets by evaluating the node, with no multipliers.
    pub evaluated: f64,
    /// The best bound from a single relaxation.
    pub relaxed: Option<Derivation>,
    pub others: Vec<Derivation>,
    /// The best bound of them all. It is computed once, after the search.
    best: Option<f64>,
}

/// All that has been recorded of one node.
pub(crate) struct Record(pub(super) Mutex<Derivations>);

impl Default for Record {
    fn default() -> Self {
        Self(Mutex::new(Derivations { evaluated: f64::NEG_INFINITY, relaxed: None, others: Vec::new(), best: None }))
    }
}

impl Record {
    /// The best bound of any derivation. Nothing may be recorded afterwards.
    pub(super) fn bound(&self) -> f64 {
        let Derivations { evaluated, relaxed, others, best } = &mut *lock(&self.0);
        *best.get_or_insert_with(|| {
            relaxed.iter().chain(others.iter()).map(Derivation::bound_with_children).fold(*evaluated, f64::max)
        })
    }

    /// Writes a proof that reaches `target`, or else the best that there is. It prefers one with a single step.
    pub(super) fn write(&self, target: f64, spool: &Spool, to: &mut dyn Write) -> io::Result<()> {
        let (target, derivations) = (target.min(self.bound()), lock(&self.0));
        let mut candidates = derivations.relaxed.iter().chain(derivations.others.iter().rev());
        match candidates.find(|it| derivations.evaluated < target && it.bound_with_children() >= target) {
            Some(derivation) => write_pieces(&derivation.pieces, target, spool, to),
            None => to.write_all(&[Step::Evaluate as u8]),
        }
    }
}

fn write_pieces(pieces: &[Piece], target: f64, spool: &Spool, to: &mut dyn Write) -> io::Result<()> {
    pieces.iter().try_for_each(|piece| match piece {
        Piece::Bytes(bytes) => to.write_all(&bytes.0),
        Piece::Spooled(range) => spool.copy(range, to),
        Piece::Deferred(make) => write_pieces(&make(), target, spool, to),
        Piece::Child(child) => child.write(target, spool, to),
        Piece::Nested(root, own_target) => root.write(*own_target, spool, to),
    })
}
