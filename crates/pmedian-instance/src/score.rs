//! The figures of one solution: its objective, and the parts that each question is answered by.

use super::{Assignment, ClientId, Instance, Objective, SiteId};

/// What a set of open sites achieves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// What the question minimises.
    pub objective: f64,
    /// What the newly opened sites cost to open.
    pub opening_cost: f64,
    /// The weighted cost of the clients that have a site.
    pub service_cost: f64,
    /// The number of clients that pay the unserved cost or, under `coverage`, are beyond the radius.
    pub left_out: usize,
    /// The weight of those clients.
    pub left_out_weight: f64,
    /// The weight of all other clients.
    pub covered_weight: f64,
    /// The client with the greatest cost at its site, before weighting, and that cost. Among equals, it is the first.
    pub farthest: Option<(ClientId, f64)>,
}

impl Instance {
    /// What it costs to open a site: nothing if it is open already, or if the question has no opening costs.
    pub fn opening_cost(&self, site: SiteId) -> f64 {
        let costs = self.question().opening_costs.as_ref();
        costs.filter(|_| self.already_open().binary_search(&site).is_err()).map_or(0.0, |costs| costs[site.index()])
    }

    /// Whether a client whose site costs `distance`, before weighting, is within the question's radius if it has one.
    pub fn covers(&self, distance: f64) -> bool {
        self.question().radius.is_none_or(|radius| distance <= radius)
    }

    /// The clients that have no site in `assignments`, or one beyond the question's radius.
    #[doc(hidden)]
    pub fn left_out(&self, assignments: &[Option<Assignment>]) -> Vec<ClientId> {
        let is_covered = |client: &ClientId| assignments[client.index()].is_some_and(|it| self.covers(it.distance));
        ClientId::all(assignments.len()).filter(|client| !is_covered(client)).collect()
    }

    /// The figures of opening `open`, or `None` if that leaves out a client that must be served.
    pub fn score(&self, open: &[SiteId]) -> Option<Score> {
        self.score_of(open, &self.assign(open))
    }

    /// As [`Instance::score`], given the `assignments` to `open`.
    #[doc(hidden)]
    pub fn score_of(&self, open: &[SiteId], assignments: &[Option<Assignment>]) -> Option<Score> {
        let question = self.question();
        let opening_cost = open.iter().fold(0.0, |sum, &site| sum + self.opening_cost(site));
        let mut score = Score { opening_cost, ..Score::default() };
        let mut unserved_cost = 0.0;
        for (client, served) in ClientId::all(self.client_count()).zip(assignments) {
            let (weight, distance) = (self.weight(client), served.map(|served| served.distance));
            if let Some(distance) = distance {
                score.service_cost += weight * distance;
                score.farthest = score.farthest.filter(|it| it.1 >= distance).or(Some((client, distance)));
            }
            if distance.is_some_and(|distance| self.covers(distance)) {
                score.covered_weight += weight;
            } else {
                (score.left_out, score.left_out_weight) = (score.left_out + 1, score.left_out_weight + weight);
                unserved_cost += weight * question.unserved_cost.unwrap_or(0.0);
            }
        }
        score.objective = match question.objective {
            Objective::Coverage => score.left_out_weight,
            _ if score.left_out > 0 && question.unserved_cost.is_none() => return None,
            Objective::Median => score.service_cost + opening_cost + unserved_cost,
            Objective::Center => score.farthest?.1,
            Objective::Count => open.len() as f64,
        };
        Some(score)
    }

    /// The objective of opening `open`, or `None` if that leaves out a client that must be served.
    pub fn objective(&self, open: &[SiteId]) -> Option<f64> {
        self.score(open).map(|score| score.objective)
    }
}
