//! Reads the sparse master's duals as flows, to find each client's part of them.
//!
//! A client supplies the increment Dᵏ⁺¹ − Dᵏ to each z in its range, and without limit to a z that it fixes at 0. The dual
//! of a link carries some of that on to the z of a smaller ball. It ends in a row z + y(ball) ≥ 1 or in a {0,½}-cut. All
//! that ends somewhere joins the λ of the client that it came from, and what ends in a cut is also that client's share in
//! the cut's set. A dual that finds no supply gained nothing in the LP either, where its z was at its upper bound.

use std::cmp::Reverse;

use super::RadiusModel;
use crate::lp::{Col, RowId};
use crate::problem::{Client, NearLists, Per};
use crate::proof::{CutDual, CutSets, Share};

/// A {0,½}-cut of the LP as the certificate needs it.
#[derive(Clone)]
pub(in crate::benders) struct RecordedCut {
    /// The z of each of its sets.
    pub columns: Vec<Col>,
    pub sets: CutSets,
}

/// Where a row's dual takes the supply of a z.
#[derive(Clone, Copy)]
enum Outlet {
    Ball,
    Smaller(Col),
    /// The positions of a cut and of one of its sets.
    Cut(usize, usize),
}

impl RadiusModel {
    /// Each client's λ, and the cuts with their shares. `dual` gives a row's dual as a cost. In a ray, no cost counts.
    pub(in crate::benders) fn exact_duals(
        &self,
        near: &mut NearLists,
        dual: impl Fn(RowId) -> f64,
        is_ray: bool,
    ) -> (Per<Client, f64>, Vec<CutDual>) {
        let (problem, counted) = (near.problem, |cost: f64| if is_ray || cost.is_infinite() { 0.0 } else { cost });
        let at = |z: Col| z.index() - problem.sites.len();
        let mut multipliers = problem.clients.filled(0.0);
        let (mut supplies, mut sizes) = (vec![Vec::new(); self.balls.len()], vec![0; self.balls.len()]);
        for (client, range) in self.ranges.entries() {
            multipliers[client] = counted(near.cost_at(client, range.below_range));
            for level in &range.levels {
                let increment = near.cost_at(client, level.size) - near.cost_at(client, level.size - 1);
                supplies[at(level.z)].push((client, if is_ray && increment.is_finite() { 0.0 } else { increment }));
                sizes[at(level.z)] = level.size;
            }
        }

        let (mut outlets, mut cuts) = (Vec::new(), Vec::new());
        for (&(before, z), &row) in &self.links {
            outlets.push((z, row, before.map_or(Outlet::Ball, Outlet::Smaller), dual(row)));
        }
        for &row in self.cuts.iter().filter(|&&row| dual(row) > 0.0) {
            let (RecordedCut { columns, sets }, multiplier) = (&self.recorded_cuts[&row], dual(row));
            outlets
                .extend(columns.iter().enumerate().map(|(set, &z)| (z, row, Outlet::Cut(cuts.len(), set), multiplier)));
            cuts.push(CutDual { sets: sets.clone(), multiplier, shares: Vec::new() });
        }
        // Links lead to smaller balls, so in this order each z has all of its supply before any is taken.
        outlets.retain(|outlet| outlet.3 > 0.0);
        outlets.sort_unstable_by_key(|&(z, row, ..)| (Reverse(sizes[at(z)]), z, row));

        for (z, _, outlet, mut wanted) in outlets {
            while wanted > 0.0
                && let Some((client, supply)) = supplies[at(z)].pop()
            {
                let amount = supply.min(wanted);
                wanted -= amount;
                supplies[at(z)].extend((supply > amount).then_some((client, supply - amount)));
                match outlet {
                    Outlet::Smaller(smaller) => supplies[at(smaller)].push((client, amount)),
                    Outlet::Ball => multipliers[client] += amount,
                    Outlet::Cut(cut, set) => {
                        multipliers[client] += amount;
                        cuts[cut].shares.push(Share { set, client: problem.clients[client].id, amount });
                    }
                }
            }
        }
        (multipliers, cuts)
    }
}
