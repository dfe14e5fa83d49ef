//! Records the islands' bound for the certificate: the partial relaxation, and each island's answers with their proofs.

use std::sync::Arc;

use pmedian_instance::{ClientId, SiteId};

use super::island::Island;
use super::knapsack::CardinalityKnapsack;
use super::relaxation::PartialRelaxation;
use super::value_function::{Answer, Query};
use crate::problem::Problem;
use crate::proof::{Bytes, Piece, Proof, Step};

/// The checker's dynamic program looks this share further than the solver's bound needs, to allow for rounding.
const WINDOW_MARGIN: f64 = 1e-9;

/// One decomposition, in the instance's terms.
struct Layout {
    multipliers: Vec<(ClientId, f64)>,
    islands: Vec<(Vec<ClientId>, Vec<SiteId>)>,
    /// See [`Problem::opening_cost_shift`]. The checker's opening costs have not been lowered, so each μ is instead.
    shift: f64,
}

/// Keeps the best bound that the islands of one problem have given.
pub(super) struct Evidence {
    node: Proof,
    bound: f64,
    /// The present decomposition, once a bound has needed it.
    layout: Option<Arc<Layout>>,
}

impl Evidence {
    /// It is `None` if no proof of `problem` is being recorded.
    pub fn of(problem: &Problem) -> Option<Self> {
        Some(Self { node: problem.proof.as_ref()?.alternative(), bound: f64::NEG_INFINITY, layout: None })
    }

    /// Must be called whenever the islands have changed.
    pub fn forget_layout(&mut self) {
        self.layout = None;
    }

    /// Records `bound`, which `knapsack` has given at this μ, if it is the best so far.
    pub fn record(&mut self, relaxation: &PartialRelaxation, knapsack: &CardinalityKnapsack, mu: f64, bound: f64) {
        if bound <= self.bound {
            return;
        }
        let layout = self.layout.get_or_insert_with(|| Arc::new(Layout::of(relaxation, knapsack.islands))).clone();
        let answers: Vec<_> = knapsack.islands.iter().map(|island| island.value_function.answers.clone()).collect();
        let window = (bound - knapsack.bound(mu, f64::INFINITY, false)) * (1.0 + WINDOW_MARGIN);
        self.node.replace(bound, vec![Piece::Deferred(Box::new(move || layout.pieces(&answers, mu, window)))]);
        self.bound = bound;
    }
}

impl Layout {
    fn of(relaxation: &PartialRelaxation, islands: &[Island]) -> Self {
        let problem = relaxation.near.problem;
        let members = |Island { component, .. }: &Island| {
            let clients = component.clients.iter().map(|&(client, _)| problem.clients[client].id).collect();
            (clients, component.sites.iter().map(|&(site, _)| problem.sites[site]).collect())
        };
        Self {
            multipliers: problem.clients.iter().map(|demand| demand.id).zip(relaxation.radii()).collect(),
            islands: islands.iter().map(members).collect(),
            shift: problem.opening_cost_shift(),
        }
    }

    fn pieces(&self, answers: &[Vec<Answer>], cardinality_dual: f64, window: f64) -> Vec<Piece> {
        let mut head = Bytes::default();
        head.step(Step::Islands).multipliers(&self.multipliers).number(self.islands.len());
        for (clients, sites) in &self.islands {
            head.clients(clients.iter().copied()).sites(sites.iter().copied());
        }
        let mut pieces = vec![Piece::Bytes(head)];
        for ((_, sites), answers) in self.islands.iter().zip(answers) {
            let needed = strongest(answers, sites.len());
            pieces.push(Piece::Bytes(Bytes::of(|bytes| bytes.number(needed.len()))));
            for (answer, proof) in needed.into_iter().filter_map(|answer| Some((answer, answer.proof.as_ref()?))) {
                let (fewest, most, mu) = match answer.query {
                    Query::Dualised(mu) => (0, sites.len(), mu),
                    Query::Cardinality { count, .. } => (count, count, 0.0),
                };
                pieces.push(Piece::Bytes(Bytes::of(|it| it.number(fewest).number(most).difference(mu, self.shift))));
                pieces.push(proof.0.as_nested(proof.1));
            }
        }
        pieces.push(Piece::Bytes(Bytes::of(|bytes| bytes.difference(cardinality_dual, self.shift).real(window))));
        pieces
    }
}

/// The answers that give the best bound for some number of open sites, up to `most`.
fn strongest(answers: &[Answer], most: usize) -> Vec<&Answer> {
    let implied = |at: usize, count: usize| answers[at].implies(answers[at].bound, count);
    let best = |count: usize| (0..answers.len()).max_by(|&a, &b| implied(a, count).total_cmp(&implied(b, count)));
    let mut positions: Vec<usize> = (0..=most).filter_map(best).collect();
    positions.sort_unstable();
    positions.dedup();
    positions.into_iter().map(|at| &answers[at]).collect()
}
