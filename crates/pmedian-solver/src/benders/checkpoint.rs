//! The paper's master in a checkpoint: its Benders cuts and its basis.
//!
//! A cut is stored as a client and a number of sites, and is computed again from the costs. So nothing that is restored
//! can make a bound wrong. The sparse master stores nothing, since the ascent's multipliers choose its first rows.

use serde::{Deserialize, Serialize};

use super::master::{Master, Model};
use crate::api::checkpoint::Part;
use crate::lp::{Basis, BasisStatus};
use crate::problem::Client;
use crate::state::Context;

#[derive(Serialize, Deserialize)]
struct Saved {
    /// The digest of the problem whose positions it uses.
    problem: u64,
    /// Each cut's client and number of sites, and whether its slack is nonbasic. They are in the order of their rows.
    cuts: Vec<(Client, usize, bool)>,
    holds_cardinality_row: bool,
    columns: Vec<BasisStatus>,
}

impl Master<'_> {
    /// Saves the cuts and the basis of the last solve. Unless Phase 1 `has_ended`, that is skipped if it would take a
    /// noticeable share of the time.
    pub fn save(&self, cx: &Context, has_ended: bool) {
        let Model::Cuts(cuts) = &self.model else { return };
        let saved = || {
            let (basis, mut rows) = (self.master_lp.lp.basis(), cuts.rows().collect::<Vec<_>>());
            rows.sort_unstable_by_key(|&(.., row)| row);
            Saved {
                problem: self.problem().digest(),
                cuts: rows.into_iter().map(|(client, inside, row)| (client, inside, basis.holds(row))).collect(),
                holds_cardinality_row: self.master_lp.cardinality_row.is_some_and(|row| basis.holds(row)),
                columns: basis.into_columns(),
            }
        };
        if has_ended { cx.save(Part::Cuts, saved) } else { cx.save_if_cheap(Part::Cuts, saved) }
    }

    /// Adds the cuts that the earlier solve saved for this problem, and starts the next solve from their basis.
    pub fn restore(&mut self, cx: &Context) {
        let saved = cx.restore::<Saved>(Part::Cuts).filter(|saved| saved.problem == self.problem().digest());
        let (Some(saved), Model::Cuts(cuts)) = (saved, &mut self.model) else { return };
        let mut tight_rows = Vec::from_iter(self.master_lp.cardinality_row.filter(|_| saved.holds_cardinality_row));
        for (client, inside, is_tight) in saved.cuts {
            tight_rows.extend(cuts.row_of(&mut self.master_lp, client, inside).filter(|_| is_tight));
        }
        self.master_lp.lp.restore(&Basis::of(saved.columns, tight_rows));
    }
}
