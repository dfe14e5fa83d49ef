//! The candidates for branching: a site, or a client's ball.
//!
//! Closing one site raises the bound little when a neighbouring site can replace it. A branch on a ball avoids that:
//! one child closes every site in the ball, and the other requires that at least one of them is open.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::domain::{Ball, Decision, NodeDomain};
use crate::api::options::Branching;
use crate::numerics::is_fractional;
use crate::problem::{Client, Fixing, Key, NearLists, Per, Site};

/// [`Candidate::promise`] gives almost no weight to a candidate whose sum of `y` is within this of 0 or 1.
const NEARLY_INTEGRAL: f64 = 0.08;
/// Such a candidate is weighted by this share of its sum of `y`, so that those candidates still have an order.
const NEARLY_INTEGRAL_WEIGHT: f64 = 1e-3;
/// A `y` counts as positive if it is over this.
const MIN_SUPPORT: f64 = 1e-6;
/// A client's balls end once `y` sums to more than this.
const FULLY_SERVED: f64 = 0.999;

/// A hash of a candidate's sites that have a positive `y`. Balls with the same such sites share one candidate and one
/// pseudo-cost, even at different nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Signature(u64);

impl Signature {
    /// The signature with `site` added. The order in which sites are added does not matter.
    fn with(self, site: Site) -> Self {
        let mixed = (site.index() as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Self(self.0.wrapping_add((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)))
    }
}

/// The two children of a branch. `Down` closes all of the candidate's sites, and `Up` requires one to be open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Down = 0,
    Up = 1,
}

/// The sites that a candidate branches on.
#[derive(Clone, Copy, Debug)]
enum Subject {
    Site(Site),
    /// The sites that cost the client less than the radius.
    Ball(Client, f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    subject: Subject,
    pub signature: Signature,
    /// The sum of `y` over its sites.
    pub value: f64,
    /// Over the clients whose cheapest sites with a positive `y` are exactly these, the sum of the rise in cost from
    /// the last of them to the next such site. It estimates the branch's gain until there is a pseudo-cost.
    pub total_loss: f64,
    /// The largest term of `total_loss`.
    pub largest_loss: f64,
}

impl Candidate {
    /// A branch on one site, whose `y` is `value`.
    pub fn site(site: Site, value: f64) -> Self {
        Self {
            subject: Subject::Site(site),
            signature: Signature::default().with(site),
            value,
            total_loss: 0.0,
            largest_loss: 0.0,
        }
    }

    /// How far the child in this direction must move the sum of `y`.
    pub fn distance(&self, direction: Direction) -> f64 {
        if direction == Direction::Up { 1.0 - self.value } else { self.value }
    }

    /// A score for the branch that needs no pseudo-costs. It prefers large losses and a sum of `y` near ½. A sum near 0
    /// or 1 scores little, because it may be only imprecision, and one of its children would gain almost nothing.
    pub fn promise(&self) -> f64 {
        self.largest_loss
            * self.total_loss.sqrt().sqrt()
            * (self.value.min(1.0 - self.value) - NEARLY_INTEGRAL).max(NEARLY_INTEGRAL_WEIGHT * self.value)
    }

    /// The constraints that the child in this direction adds.
    pub fn decisions(&self, near: &mut NearLists, direction: Direction) -> Vec<Decision> {
        let (client, size) = match (self.subject, direction) {
            (Subject::Site(site), Direction::Down) => return vec![Decision::Fix(site, Fixing::Closed)],
            (Subject::Site(site), Direction::Up) => return vec![Decision::Fix(site, Fixing::Open)],
            (Subject::Ball(client, radius), _) => (client, near.count_below(client, radius)),
        };
        match (&near.known(client)[..size], direction) {
            ([only], Direction::Up) => vec![Decision::Fix(only.site, Fixing::Open)],
            (_, Direction::Up) => vec![Decision::OpenInBall(Ball { client, size })],
            (sites, Direction::Down) => sites.iter().map(|near| Decision::Fix(near.site, Fixing::Closed)).collect(),
        }
    }
}

/// The candidates for which both children exclude `y`. There are none if `y` is integral.
pub(super) fn candidates(
    near: &mut NearLists,
    domain: &NodeDomain,
    y: &Per<Site, f64>,
    rule: Branching,
) -> Vec<Candidate> {
    let problem = near.problem;
    let is_used = |&site: &Site| y[site] > MIN_SUPPORT && domain.fixings[site] != Fixing::Closed;
    let support: Vec<Site> = y.keys().filter(is_used).collect();
    let sites = support.iter().filter(|&&site| is_fractional(y[site]) && domain.fixings[site] == Fixing::Free);
    let mut found: Vec<Candidate> = sites.map(|&site| Candidate::site(site, y[site])).collect();
    let mut positions: HashMap<Signature, usize> =
        found.iter().enumerate().map(|(at, candidate)| (candidate.signature, at)).collect();
    // For each client, the cost within which an earlier branch already requires an open site.
    let mut served_within = problem.clients.filled(f64::INFINITY);
    for ball in &domain.served {
        served_within[ball.client] = served_within[ball.client].min(near.cost_at(ball.client, ball.size - 1));
    }

    // Follow each client's near list over the sites with a positive `y`. Each prefix with a fractional sum is a ball.
    let part = problem.with_sites(&support);
    let mut used = NearLists::new(&part, 4);
    for client in problem.clients.keys() {
        let (mut signature, mut value, mut last_cost) = (Signature::default(), 0.0, 0.0);
        for rank in 0.. {
            let radius = used.cost_at(client, rank);
            if is_fractional(value) && radius > last_cost && radius <= served_within[client] && radius.is_finite() {
                // The radius lies midway between two sites in use, so that neither child can keep its bound by moving
                // `y` to a site just across the radius.
                let subject = Subject::Ball(client, last_cost.midpoint(radius).max(last_cost.next_up()));
                if rule == Branching::Balls && !positions.contains_key(&signature) {
                    positions.insert(signature, found.len());
                    found.push(Candidate { subject, signature, value, total_loss: 0.0, largest_loss: 0.0 });
                }
                if let Some(candidate) = positions.get(&signature).map(|&at| &mut found[at]) {
                    candidate.total_loss += radius - last_cost;
                    if radius - last_cost > candidate.largest_loss {
                        candidate.largest_loss = radius - last_cost;
                        candidate.subject = if rule == Branching::Balls { subject } else { candidate.subject };
                    }
                }
            }
            let Some(site) = used.get(client, rank).map(|next| support[next.site.index()]) else { break };
            (signature, value, last_cost) = (signature.with(site), value + y[site], radius);
            if value > FULLY_SERVED || domain.fixings[site] == Fixing::Open {
                break;
            }
        }
    }
    found
}
