//! Records the evidence for the dual bound, and writes it as a certificate. docs/certificate.md specifies the format.
//!
//! A problem whose bounds count toward the solve's carries a [`Proof`], which is its node in the certificate. Each phase
//! records its relaxations, fixings and branches there. The problems that heuristics work on carry none, nor does any
//! problem unless a certificate is asked for. Once the search has ended, [`Certificate::write`] takes from each node the
//! one derivation that the bound needs.

mod certificate;
mod duals;
mod encoding;
mod node;
mod record;
mod spool;

pub(super) use certificate::{Certificate, Goal};
pub(super) use duals::{CutDual, CutSets, Duals, Share};
pub(super) use encoding::{Bytes, Step};
pub(super) use node::{Fixed, Proof, Split};
pub(super) use record::Piece;
