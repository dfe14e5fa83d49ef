//! {0,½}-cuts for the sparse master, from the inequalities z + y(ball) ≥ 1. This is an addition to the paper.
//!
//! Add up several of these inequalities. Make each odd coefficient of a y even, by adding y ≥ 0 or, if y is over ½,
//! −y ≥ −1. Halve the sum, and round the coefficient of each z up to 1, which is valid because z ≥ 0. The left side is
//! then an integer at every solution, so the right side may be rounded up.
//!
//! Each ball and each odd site has a *weight*, which is twice what it takes from the cut's violation. Elimination
//! modulo 2 over the fractional sites finds sums with an odd right side and a small total weight.

use std::collections::{BTreeMap, HashMap};

use super::master_lp::{MasterLp, MasterSolution};
use super::radius::{RadiusModel, RecordedCut, SetKey};
use super::separation::algorithm_2;
use crate::lp::RowBound;
use crate::numerics::is_fractional;
use crate::numerics::parity::{Parity, odd_combinations};
use crate::problem::{Client, NearLists, Per, Site};
use crate::proof::CutSets;

/// A sum is used only if its total weight is under this value. Its cut is violated by (1 − weight) / 2.
const MAX_WEIGHT: f64 = 0.9;

/// A ball that may be part of a cut, because its weight 2z + y(ball) − 1 is small.
struct Candidate {
    /// The clients whose ball it is.
    owners: Vec<Client>,
    /// The number of sites in the ball.
    size: usize,
    parity: Parity,
    /// An estimate of what it costs to satisfy a cut by raising this ball's z: the sum over its owners of the extra
    /// cost of their next site with a positive y. A larger value makes the cut raise the bound more.
    z_cost: f64,
}

/// Whether an odd coefficient of a site with this `y` is rounded down, by adding −y ≥ −1, and not up.
fn rounds_down(y: f64) -> bool {
    y > 0.5 + 1e-6
}

/// Adds cuts that `solution` violates, and returns their number.
pub(super) fn separate(radius_model: &mut RadiusModel, master_lp: &mut MasterLp, solution: &MasterSolution) -> usize {
    let y = &solution.y;
    let weight = |site: Site| y[site].min(1.0 - y[site]);
    let mut fractional: Vec<Site> = y.keys_where(|&y| is_fractional(y)).collect();
    fractional.sort_by_key(|&site| std::cmp::Reverse((weight(site) * 1e4).round() as u32));
    let mut columns = y.filled(None);
    fractional.iter().zip(0..).for_each(|(&site, column)| columns[site] = Some(column));

    let candidates = candidates(radius_model, master_lp, solution, &columns);
    let rows: Vec<Parity> = candidates.iter().map(|candidate| candidate.parity.clone()).collect();
    let weights: Vec<f64> = fractional.into_iter().map(weight).collect();
    let mut cuts: Vec<(f64, Cut)> = odd_combinations(&rows, &weights, MAX_WEIGHT)
        .into_iter()
        .map(|members| {
            let cut = Cut::sum(master_lp, y, &candidates, members);
            (cut.efficacy(y, &candidates), cut)
        })
        .collect();
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));

    // Cuts that share a ball are nearly parallel, and slow the LP for little gain in bound. So take the cuts in order
    // of efficacy, and use each ball once.
    let mut is_used = vec![false; candidates.len()];
    let before = radius_model.cuts.len();

    for (_, cut) in cuts {
        if cut.members.iter().all(|&member| !is_used[member as usize]) {
            cut.members.iter().for_each(|&member| is_used[member as usize] = true);
            cut.add(radius_model, master_lp, &candidates);
        }
    }
    radius_model.cuts.len() - before
}

/// Collects each client's ball up to the level at which y sums to 1, if its weight is small. Of the balls that are
/// equal modulo 2, keeps the one of least weight, and then of greatest `z_cost`. Returns them in decreasing order of
/// `z_cost`. `columns` gives each fractional site's column in the elimination.
fn candidates(
    radius_model: &RadiusModel,
    master_lp: &mut MasterLp,
    solution: &MasterSolution,
    columns: &Per<Site, Option<u32>>,
) -> Vec<Candidate> {
    let mut balls: Vec<Candidate> = Vec::new();
    let mut positions: HashMap<SetKey, usize> = HashMap::new();
    for client in master_lp.near.problem.clients.keys() {
        let critical = algorithm_2(&mut master_lp.near, client, &solution.y);
        if master_lp.near.get(client, critical.inside).is_none() {
            continue;
        }
        let size = master_lp.near.level_end(client, critical.inside);
        let sites = master_lp.near.known(client)[..size].iter().map(|near| near.site);
        let mut odd_columns: Vec<u32> = sites.clone().filter_map(|site| columns[site]).collect();
        if odd_columns.is_empty() {
            continue;
        }
        odd_columns.sort_unstable();
        let key = radius_model.key(master_lp, client, size);
        let z = radius_model.ball(key).map_or(0.0, |z| solution.value(z));
        let weight = (2.0 * z + sites.clone().map(|site| solution.y[site]).sum::<f64>() - 1.0).max(0.0);
        if weight >= MAX_WEIGHT {
            continue;
        }
        // The right side is 1 less the number of sites that are rounded down, so it is odd if that number is even.
        let odd = sites.filter(|&site| rounds_down(solution.y[site])).count() % 2 == 0;
        let at = *positions.entry(key).or_insert(balls.len());
        if at == balls.len() {
            let parity = Parity { columns: odd_columns, odd, weight };
            balls.push(Candidate { owners: Vec::new(), size, parity, z_cost: 0.0 });
        }
        // Seek the next site with a positive y before rank 2 · size + 4. If there is none, use the cost at that rank.
        let mut beyond = (size..2 * size + 4).map_while(|rank| master_lp.near.get(client, rank));
        let next = beyond.find(|near| solution.y[near.site] > 0.0).map(|near| near.cost);
        balls[at].z_cost += next.unwrap_or_else(|| master_lp.near.cost_at(client, 2 * size + 4)) - critical.radius;
        balls[at].owners.push(client);
    }
    let rounded_weight = |ball: &Candidate| (ball.parity.weight * 1e3).round() as u32;
    balls.sort_by(|a, b| {
        let sites = (&a.parity.columns, a.parity.odd, rounded_weight(a)).cmp(&(
            &b.parity.columns,
            b.parity.odd,
            rounded_weight(b),
        ));
        sites.then(b.z_cost.total_cmp(&a.z_cost))
    });
    balls.dedup_by(|a, b| (&a.parity.columns, a.parity.odd) == (&b.parity.columns, b.parity.odd));
    balls.sort_by(|a, b| b.z_cost.total_cmp(&a.z_cost));
    balls
}

/// The cut Σ z + Σ coefficient · y ≥ `side`. `members` are the positions of its balls among the candidates, and `sites`
/// has the coefficients.
struct Cut {
    members: Vec<u32>,
    sites: Vec<(Site, f64)>,
    side: f64,
}

impl Cut {
    /// The cut from the sum of the inequalities of the balls `members`.
    fn sum(master_lp: &MasterLp, y: &Per<Site, f64>, candidates: &[Candidate], members: Vec<u32>) -> Self {
        let mut degrees: BTreeMap<Site, i32> = BTreeMap::new();
        for Candidate { owners, size, .. } in members.iter().map(|&member| &candidates[member as usize]) {
            master_lp.near.known(owners[0])[..*size]
                .iter()
                .for_each(|near| *degrees.entry(near.site).or_default() += 1);
        }
        Self::halve(members, degrees, y)
    }

    /// Halves and rounds the sum, as the header of this file describes. `degrees` gives the number of the members'
    /// balls that contain each site.
    fn halve(members: Vec<u32>, mut degrees: BTreeMap<Site, i32>, y: &Per<Site, f64>) -> Self {
        let mut side = members.len() as i32;
        for (&site, degree) in degrees.iter_mut().filter(|(_, degree)| **degree % 2 == 1) {
            if rounds_down(y[site]) {
                *degree -= 1;
                side -= 1;
            } else {
                *degree += 1;
            }
        }
        let sites = degrees.into_iter().filter(|&(_, degree)| degree > 0);
        let sites = sites.map(|(site, degree)| (site, f64::from(degree / 2))).collect();
        Self { members, sites, side: (f64::from(side) / 2.0).ceil() }
    }

    /// An upper bound on the cut's violation, divided by the Euclidean norm of its coefficients. It is the lesser of
    /// the violation without the z terms and the violation without the weights of the odd sites.
    fn efficacy(&self, y: &Per<Site, f64>, candidates: &[Candidate]) -> f64 {
        let slack: f64 = self.members.iter().map(|&member| candidates[member as usize].parity.weight).sum();
        let violation = self.side - self.sites.iter().map(|&(site, entry)| entry * y[site]).sum::<f64>();
        let length = self.members.len() as f64 + self.sites.iter().map(|(_, entry)| entry * entry).sum::<f64>();
        violation.min((1.0 - slack) / 2.0) / length.sqrt()
    }

    /// Adds the cut to the LP, with any z that it needs. Adds no cut if the sparse master gives no z for a ball.
    fn add(self, radius_model: &mut RadiusModel, master_lp: &mut MasterLp, candidates: &[Candidate]) {
        let mut entries: Vec<_> = self.sites.iter().map(|&(site, entry)| (MasterLp::y(site), entry)).collect();
        for Candidate { owners, size, .. } in self.members.iter().map(|&member| &candidates[member as usize]) {
            // Put the ball in the range of every owner, so that its z has the cost of all of them.
            let z = owners.iter().fold(None, |_, &owner| radius_model.include(master_lp, owner, *size));
            let Some(z) = z else { return };
            entries.push((z, 1.0));
        }
        let recorded = master_lp.near.problem.proof.is_some().then(|| RecordedCut {
            columns: entries[self.sites.len()..].iter().map(|entry| entry.0).collect(),
            sets: self.sets(&master_lp.near, candidates),
        });
        let row = master_lp.lp.add_row(RowBound::AtLeast(self.side), entries);
        radius_model.cuts.push(row);
        radius_model.recorded_cuts.extend(recorded.map(|recorded| (row, recorded)));
    }

    /// The cut's balls for a certificate, with the sites whose coefficient has been rounded up.
    fn sets(&self, near: &NearLists, candidates: &[Candidate]) -> CutSets {
        let (problem, mut degrees) = (near.problem, BTreeMap::<Site, f64>::new());
        let balls = self.members.iter().map(|&member| &candidates[member as usize]);
        let sites = |ball: &Candidate| near.known(ball.owners[0])[..ball.size].iter().map(|near| near.site);
        balls.clone().flat_map(sites).for_each(|site| *degrees.entry(site).or_default() += 1.0);
        let rounded_up = self.sites.iter().filter(|(site, entry)| 2.0 * entry > degrees[site]);
        let sets = balls.map(|ball| (problem.clients[ball.owners[0]].id, sites(ball).map(|site| problem.sites[site])));
        CutSets::new(sets, rounded_up.map(|&(site, _)| problem.sites[site]))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::problem::Key;

    #[test]
    fn no_zero_half_cut_of_any_balls_removes_a_solution() {
        let holds = |set: u8, site: Site| set >> site.index() & 1 == 1;
        let mut tight = 0;
        for seed in 0..200 {
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            let balls: Vec<u8> = (0..rng.random_range(1..6)).map(|_| rng.random()).collect();
            let y: Per<Site, f64> = (0..8).map(|_| rng.random::<f64>().sqrt()).collect();
            let degree = |site: Site| (site, balls.iter().filter(|&&ball| holds(ball, site)).count() as i32);
            let cut = Cut::halve((0..balls.len() as u32).collect(), y.keys().map(degree).collect(), &y);
            let left = |open: u8| {
                let empty = balls.iter().filter(|&&ball| ball & open == 0).count() as f64;
                empty + cut.sites.iter().filter(|entry| holds(open, entry.0)).map(|entry| entry.1).sum::<f64>()
            };
            let least = (0..=u8::MAX).map(left).fold(f64::INFINITY, f64::min);
            assert!(least >= cut.side, "seed {seed}");
            tight += usize::from(least == cut.side);
            let lowered = y.keys().filter(|&site| degree(site).1 % 2 == 1 && rounds_down(y[site])).count();
            assert_eq!(cut.side as i32, (balls.len() as i32 - lowered as i32 + 1).div_euclid(2), "seed {seed}");
        }
        assert!(tight > 0, "no cut touches a solution");
    }
}
