//! The ways to split a node: on a site, or on a client's ball.
//!
//! Closing one site changes little when its neighbour can stand in. Closing a whole ball does not
//! have that weakness, and "some site in the ball is open" is the other half.

use std::collections::HashMap;

use super::node::{Ball, Decision, Restriction};
use crate::solver::options::Branching;
use crate::solver::problem::{Fixing, Key, NearLists, Per, Site};
use crate::solver::progress::is_fractional;

/// Identifies the fractional sites of a candidate, so that what is learnt outlives one ball.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Signature(u64);

impl Signature {
    fn with(self, site: Site) -> Self {
        let mixed = (site.index() as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Self(self.0.wrapping_add((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Down = 0,
    Up = 1,
}

#[derive(Clone, Copy, Debug)]
enum Subject {
    Site(Site),
    Ball(Ball),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    subject: Subject,
    pub signature: Signature,
    /// The sum of `y` over its sites.
    pub value: f64,
    /// The cost that rides on these sites being open: a first guess of the branch's worth.
    pub stake: f64,
}

impl Candidate {
    pub fn site(site: Site, value: f64) -> Self {
        Self { subject: Subject::Site(site), signature: Signature::default().with(site), value, stake: 0.0 }
    }

    /// How far the branch moves its sum.
    pub fn distance(&self, direction: Direction) -> f64 {
        if direction == Direction::Up { 1.0 - self.value } else { self.value }
    }

    pub fn decisions(&self, near: &NearLists, direction: Direction) -> Vec<Decision> {
        match (self.subject, direction) {
            (Subject::Site(site), Direction::Down) => vec![Decision::Fix(site, Fixing::Closed)],
            (Subject::Site(site), Direction::Up) => vec![Decision::Fix(site, Fixing::Open)],
            (Subject::Ball(ball), Direction::Up) => vec![Decision::Serve(ball)],
            (Subject::Ball(ball), Direction::Down) => near.known(ball.client)[..ball.size]
                .iter()
                .map(|near| Decision::Fix(near.site, Fixing::Closed))
                .collect(),
        }
    }
}

/// The candidates that cut `y` off in both branches. There are none if it is whole.
pub(super) fn candidates(
    near: &mut NearLists,
    restriction: &Restriction,
    y: &Per<Site, f64>,
    rule: Branching,
) -> Vec<Candidate> {
    let is_free = |site: Site| restriction.fixings[site] == Fixing::Free;
    let sites = y.keys_where(|&y| is_fractional(y)).filter(|&site| is_free(site));
    let mut found: Vec<Candidate> = sites.map(|site| Candidate::site(site, y[site])).collect();
    let mut positions: HashMap<Signature, (usize, usize)> =
        found.iter().enumerate().map(|(at, candidate)| (candidate.signature, (at, 1))).collect();

    for client in near.problem.clients.keys() {
        let (mut signature, mut value, mut free, mut since) = (Signature::default(), 0.0, 0, 0.0);
        for rank in 0.. {
            let Some(next) = near.get(client, rank) else { break };
            if y[next.site] > 1e-6 {
                // The sites cheaper than this one are the largest ball with their sum.
                let ball = Ball { client, size: near.level_start(client, rank) };
                let is_decided = |served: &Ball| served.client == client && served.size <= ball.size;
                if is_fractional(value) && next.cost > since && !restriction.served.iter().any(is_decided) {
                    let candidate = Candidate { subject: Subject::Ball(ball), signature, value, stake: 0.0 };
                    if rule == Branching::Balls && free > 1 {
                        let (at, largest) = positions.entry(signature).or_insert((found.len(), 0));
                        if *at == found.len() {
                            found.push(candidate);
                        }
                        if free > *largest {
                            (*largest, found[*at].subject) = (free, candidate.subject);
                        }
                    }
                    if let Some(&(at, _)) = positions.get(&signature) {
                        found[at].stake += next.cost - since;
                    }
                }
                (signature, value, since) = (signature.with(next.site), value + y[next.site], next.cost);
            }
            free += usize::from(is_free(next.site));
            if value > 0.999 || restriction.fixings[next.site] == Fixing::Open {
                break;
            }
        }
    }
    found
}
