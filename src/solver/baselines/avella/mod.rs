//! The branch-and-cut-and-price of Avella, Sassano and Vasil'ev (2007): F1, with a pair's `x` and
//! its row x ≤ y added only once the column prices out.
//!
//! Some optimum sends each client to the first open site in its list. So the `x` of a client's
//! first site, its *home*, is that site's `y`, as where a median is its own client.

mod holes;

use std::collections::BTreeMap;

use holes::{Inequality, Shares};

use super::delayed::{self, Delayed};
use crate::lp::{Col, RowId, Side};
use crate::solver::benders::{Frame, Point, Reach, settle_if_trivial};
use crate::solver::lagrangian;
use crate::solver::problem::{Client, Per, Problem};
use crate::solver::search::{Flow, Search};

/// A value this small is the LP's rounding.
const POSITIVE: f64 = 1e-7;

/// Searches `problem` until the search is over, from the pairs below Lagrangian multipliers.
pub(in crate::solver) fn solve(search: &mut Search, problem: Problem) -> Flow {
    settle_if_trivial(search, &problem)?;
    let (problem, radii) = match search.best_in(&problem) {
        Some(best) => {
            lagrangian::ascend(search, problem, &best).map(|ascent| (ascent.problem, ascent.multipliers.clients))?
        }
        None => (problem.clone(), delayed::heuristic_radii(search, &problem)),
    };
    delayed::solve::<Assignments>(search, problem, radii)
}

/// One client's part of the LP. Its costs are those above its least.
struct Assignment {
    /// Σ x + rest = 1.
    row: RowId,
    /// By rank.
    x: Vec<Col>,
    /// Stands for all the pairs left out, at the cost of the cheapest. It is basic, and the row's
    /// dual is at that cost, just when that pair prices out.
    rest: Col,
}

struct Assignments {
    clients: Per<Client, Assignment>,
    cuts: Vec<RowId>,
}

impl Delayed for Assignments {
    fn new(frame: &mut Frame) -> Self {
        let clients = frame.near.problem.clients.keys().map(|client| {
            frame.offset.add(frame.near.cost_at(client, 0));
            let x: Vec<Col> = frame.near.get(client, 0).map(|home| Frame::y(home.site)).into_iter().collect();
            let row = frame.lp.add_row(Side::Equal(1.0), x.iter().map(|&x| (x, 1.0)).collect());
            let assignment = Assignment { row, x, rest: frame.lp.add_column_to(row, 0.0) };
            assignment.price_rest(frame, client);
            assignment
        });
        Self { clients: clients.collect(), cuts: Vec::new() }
    }

    fn width(&self, client: Client) -> usize {
        self.clients[client].x.len()
    }

    fn widen(&mut self, frame: &mut Frame, client: Client, width: usize) {
        let assignment = &mut self.clients[client];
        for rank in assignment.x.len()..width {
            let cost = extra_cost(frame, client, rank);
            let x = frame.lp.add_column_to(assignment.row, cost);
            let y = Frame::y(frame.near.known(client)[rank].site);
            frame.lp.add_row(Side::AtLeast(0.0), vec![(y, 1.0), (x, -1.0)]);
            assignment.x.push(x);
        }
        assignment.price_rest(frame, client);
    }

    fn falls_short(&self, client: Client, point: &Point, _reach: &Reach) -> bool {
        point.value(self.clients[client].rest) > POSITIVE
    }

    /// Adds lifted odd-hole and cycle inequalities, in place of the earlier ones that are slack.
    fn cut(&mut self, frame: &mut Frame, point: &Point) -> bool {
        let shares = self.clients.entries().map(|(client, assignment)| {
            let pairs = frame.near.known(client).iter().zip(&assignment.x);
            pairs.map(|(near, &x)| (near.site, point.value(x))).collect()
        });
        let found = holes::separate(&Shares { x: shares.collect(), y: &point.y });
        if !found.is_empty() {
            let basis = frame.lp.basis();
            frame.lp.delete_rows(self.cuts.extract_if(.., |row| !basis.holds(*row)).collect());
        }
        for inequality in &found {
            let entries = self.entries(inequality);
            self.cuts.push(frame.lp.add_row(Side::AtLeast(-(inequality.limit as f64)), entries));
        }
        !found.is_empty()
    }
}

impl Assignments {
    /// Σ y − Σ x. A home's `x` cancels its `y`, so a hole along a directed cycle of assignments
    /// becomes the cycle inequality: at most ⌊k/2⌋ of the k hold.
    fn entries(&self, inequality: &Inequality) -> Vec<(Col, f64)> {
        let mut entries: BTreeMap<Col, f64> = inequality.sites.iter().map(|&site| (Frame::y(site), 1.0)).collect();
        for &(client, rank) in &inequality.pairs {
            *entries.entry(self.clients[client].x[rank]).or_default() -= 1.0;
        }
        entries.into_iter().filter(|&(_, value)| value != 0.0).collect()
    }
}

impl Assignment {
    fn price_rest(&self, frame: &mut Frame, client: Client) {
        match extra_cost(frame, client, self.x.len()) {
            f64::INFINITY => frame.lp.set_bounds(self.rest, 0.0, 0.0),
            cost => frame.lp.set_cost(self.rest, cost),
        }
    }
}

/// What the client pays at this rank beyond its least, in the LP's units.
fn extra_cost(frame: &mut Frame, client: Client, rank: usize) -> f64 {
    (frame.near.cost_at(client, rank) - frame.near.cost_at(client, 0)) / frame.unit
}
