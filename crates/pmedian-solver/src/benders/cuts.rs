//! The paper's model of the clients' costs: a variable θ for each client, and the Benders cuts found so far.
//!
//! With D¹ < D² < … the costs of a client's levels, its cut for k̃ is θ + Σ (D^(k̃+1) − d) y ≥ D^(k̃+1). The sum is
//! over the sites of its first k̃ levels, and d is its cost at each.

use super::master_lp::{MasterLp, MasterSolution};
use super::separation::{CriticalLevel, algorithm_2};
use crate::api::options::ConstraintReduction;
use crate::lagrangian::Multipliers;
use crate::lp::{Basis, Col, RowBound, RowId};
use crate::problem::{Client, NearLists, Per, Site};

/// A violation under this value, in the LP's units, is taken for rounding error.
const VIOLATED: f64 = 1e-9;
/// A cut whose slack is at most this value, in the LP's units, counts as tight.
const TIGHT: f64 = 1e-7;

/// A Benders cut that is in the LP.
#[derive(Clone, Copy, Debug)]
struct Cut {
    /// The number of sites in the cut. It grows with k̃, so it identifies the cut among those of its client.
    inside: usize,
    row: RowId,
}

#[derive(Clone)]
pub(super) struct Cuts {
    theta: Per<Client, Col>,
    cuts: Per<Client, Vec<Cut>>,
}

impl Cuts {
    /// Adds the columns θ to the LP, and the cuts that `warm_duals` suggests.
    pub fn new(master_lp: &mut MasterLp, warm_duals: Option<&Multipliers>) -> Self {
        let problem = master_lp.near.problem;
        // The cut for k̃ = 0 is θ ≥ D¹, which is the column's lower bound. Addition: θ also has an upper bound, because
        // a safe bound needs every column to be bounded.
        let theta = problem.clients.entries().map(|(client, demand)| {
            let most = if demand.fallback_cost.is_finite() { demand.fallback_cost } else { problem.cost_bound };
            let least = master_lp.near.cost_at(client, 0).min(most);
            master_lp.lp.add_column(1.0, least / master_lp.unit, most / master_lp.unit)
        });
        let mut cuts = Self { theta: theta.collect(), cuts: problem.clients.filled(Vec::new()) };
        for client in problem.clients.keys() {
            // Addition: begin with the two cuts whose D^(k̃+1) lie on either side of the client's λ. A client with
            // neither a site nor a fallback cost gets the row 0 ≥ 1, which makes the LP infeasible.
            let below =
                master_lp.near.count_below(client, warm_duals.map_or(0.0, |warm_duals| warm_duals.clients[client]));
            for inside in [master_lp.near.level_start(client, below.saturating_sub(1)), below] {
                if inside > 0 || master_lp.near.cost_at(client, 0).is_infinite() {
                    cuts.add_cut(master_lp, client, inside);
                }
            }
        }
        cuts
    }

    /// Adds each client's cut at `y`, violated or not.
    pub fn add_all(&mut self, master_lp: &mut MasterLp, y: &Per<Site, f64>) {
        for client in self.theta.keys() {
            let critical = algorithm_2(&mut master_lp.near, client, y);
            if critical.k > 0 {
                self.add_cut(master_lp, client, critical.inside);
            }
        }
    }

    /// **Algorithm 1** of the paper, with its step numbers: adds the cut of each client whose θ is under its cost at ȳ.
    /// Returns whether any cut was added, and each client's critical level.
    ///
    /// The sum UB of steps 1, 5 and 8 is not formed, because Phase 1 ends when no cut is added. Its terms are the
    /// `value` fields of the critical levels.
    pub fn algorithm_1(
        &mut self,
        master_lp: &mut MasterLp,
        solution: &MasterSolution,
    ) -> (bool, Per<Client, CriticalLevel>) {
        let (mut added, mut critical_levels) = (false, Vec::new());
        // Step 2: for each client.
        for client in self.theta.keys() {
            // Steps 3 and 4: compute k̃ by Algorithm 2, and the sub-problem's value by Lemma 2.
            let critical = algorithm_2(&mut master_lp.near, client, &solution.y);
            // Step 6: compare θ with that value.
            // Addition: the test has a tolerance, and skips k̃ = 0, whose cut is the lower bound of θ.
            if solution.value(self.theta[client]) < critical.value / master_lp.unit - VIOLATED && critical.k > 0 {
                // Step 7: add the cut.
                added |= self.add_cut(master_lp, client, critical.inside);
            }
            critical_levels.push(critical);
        }
        (added, critical_levels.into())
    }

    /// Each cut's client, number of sites and row.
    pub fn rows(&self) -> impl Iterator<Item = (Client, usize, RowId)> {
        self.cuts.entries().flat_map(|(client, cuts)| cuts.iter().map(move |cut| (client, cut.inside, cut.row)))
    }

    /// The row of the cut over the client's first `inside` sites, which is added if it is new. It is `None` if the client
    /// has fewer sites, as it may once a cheaper incumbent has forbidden some.
    pub fn row_of(&mut self, master_lp: &mut MasterLp, client: Client, inside: usize) -> Option<RowId> {
        master_lp.near.get(client, inside.checked_sub(1)?)?;
        self.add_cut(master_lp, client, inside);
        self.cuts[client].iter().find(|cut| cut.inside == inside).map(|cut| cut.row)
    }

    /// Adds θ + Σ (D − d) y ≥ D over the client's first `inside` sites, where D is its next cost. Returns whether the
    /// row is new.
    fn add_cut(&mut self, master_lp: &mut MasterLp, client: Client, inside: usize) -> bool {
        if self.cuts[client].iter().any(|cut| cut.inside == inside) {
            return false;
        }
        let radius = master_lp.near.cost_at(client, inside);
        let row = if radius.is_finite() {
            let sites = master_lp.near.known(client)[..inside].iter();
            let savings = sites.map(|near| (MasterLp::y(near.site), (radius - near.cost) / master_lp.unit));
            let entries = savings.chain([(self.theta[client], 1.0)]).collect();
            master_lp.lp.add_row(RowBound::AtLeast(radius / master_lp.unit), entries)
        } else {
            // Addition: the client has no other site and no fallback cost, so one of these sites must open.
            let entries = master_lp.ones(client, 0..inside).collect();
            master_lp.lp.add_row(RowBound::AtLeast(1.0), entries)
        };
        self.cuts[client].push(Cut { inside, row });
        true
    }

    /// Each client's λ: the mean of D^(k̃+1) over its cuts, weighted by their duals. D¹ takes the remaining weight. A
    /// row Σ y ≥ 1 adds its dual, converted to a cost.
    pub fn multipliers(&self, master_lp: &mut MasterLp, solution: &MasterSolution) -> Per<Client, f64> {
        let multiplier = |(client, cuts): (Client, &Vec<Cut>)| {
            let least = master_lp.near.cost_at(client, 0);
            let mut rise = |cut: &Cut| match master_lp.near.cost_at(client, cut.inside) {
                f64::INFINITY => master_lp.unit,
                radius => radius - least,
            };
            let rises: Vec<f64> = cuts.iter().map(&mut rise).collect();
            let duals = cuts.iter().map(|cut| master_lp.lp.dual(cut.row, &solution.lp_solution).max(0.0));
            let multiplier = least + duals.zip(rises).map(|(dual, rise)| dual * rise).sum::<f64>();
            if multiplier.is_finite() { multiplier } else { 0.0 }
        };
        self.cuts.entries().map(multiplier).collect()
    }

    /// As [`Cuts::multipliers`], with a bound that is at least the LP's whatever the duals are. Weights that sum to over 1
    /// are scaled down, since the LP then pays for the excess at the upper bound of θ. `unit` is the cost of a dual of 1
    /// on a row Σ y ≥ 1, and in a ray only those rows count.
    pub fn exact_multipliers(
        &self,
        near: &mut NearLists,
        dual: impl Fn(RowId) -> f64,
        unit: f64,
        is_ray: bool,
    ) -> Per<Client, f64> {
        let multiplier = |(client, cuts): (Client, &Vec<Cut>)| {
            let (least, mut weights, mut rise, mut for_cover) = (near.cost_at(client, 0), 0.0, 0.0, 0.0);
            for cut in cuts {
                match (near.cost_at(client, cut.inside), dual(cut.row)) {
                    (f64::INFINITY, dual) => for_cover += dual * unit,
                    (radius, dual) => (weights, rise) = (weights + dual, rise + dual * (radius - least)),
                }
            }
            for_cover + if is_ray || least.is_infinite() { 0.0 } else { least + rise / f64::max(weights, 1.0) }
        };
        self.cuts.entries().map(multiplier).collect()
    }

    /// Constraint reduction. The paper's rule deletes each cut whose k̃ is greater than that of every tight cut of its
    /// client. `AllSlack` deletes every cut that is not tight.
    pub fn reduce(
        &mut self,
        master_lp: &mut MasterLp,
        solution: &MasterSolution,
        basis: &Basis,
        rule: ConstraintReduction,
    ) {
        let mut deleted = Vec::new();
        for cuts in self.cuts.iter_mut() {
            let is_tight =
                |cut: &Cut| basis.holds(cut.row) || master_lp.lp.slack(cut.row, &solution.lp_solution.values) <= TIGHT;
            let last_tight = cuts.iter().filter(|cut| is_tight(cut)).map(|cut| cut.inside).max().unwrap_or(0);
            let drop = |cut: &mut Cut| match rule {
                ConstraintReduction::Off => false,
                ConstraintReduction::Paper => cut.inside > last_tight,
                ConstraintReduction::AllSlack => !is_tight(cut),
            };
            deleted.extend(cuts.extract_if(.., drop).map(|cut| cut.row));
        }
        master_lp.lp.delete_rows(deleted);
    }
}
