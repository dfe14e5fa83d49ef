//! The aggregated problem: a copy in which each group of neighbouring clients is one client.
//!
//! It is quicker to search, and gives starting solutions and multipliers. None of its bounds holds for the problem
//! itself.

use pmedian_instance::internal::{Bounds, Embedded, squared_distance};

use super::{Client, Demand, Key, Problem};

/// The number of consecutive clients that become one, on average.
const GROUP: usize = 16;
/// A problem is aggregated only if it has at least this many clients,
const LEAST_CLIENTS: usize = 30_000;
/// and at least this many for each site to open.
const LEAST_PER_OPEN: usize = 50 * GROUP;

/// No group has more clients than this.
const LARGEST_GROUP: usize = 16 * GROUP;
/// The passes over the clients that look for the limit on a group's spread.
const GROUPING_PASSES: usize = 4;

impl Problem<'_> {
    /// The aggregated problem, which has the same sites. Each group is replaced by its client nearest to its weighted
    /// centre, with the sum of the group's weights and of its fallback costs. It is `None` if the problem has too few
    /// clients, no coordinates, no estimate of the open sites, or a `max_distance`.
    pub(crate) fn aggregated(&self) -> Option<Self> {
        let geometry = self.instance.geometry().filter(|_| !self.has_max_distance())?;
        if self.clients.len() < LEAST_CLIENTS.max(LEAST_PER_OPEN * self.likely_open()?) {
            return None;
        }
        let cost_bound = LARGEST_GROUP as f64 * self.cost_bound;
        let point = |demand: &Demand| geometry.embedded_clients[demand.id.index()];
        let merge = |group: &[Demand]| {
            let weight: f64 = group.iter().map(|demand| demand.weight).sum();
            let centre: Embedded =
                std::array::from_fn(|axis| group.iter().map(|it| it.weight / weight * point(it)[axis]).sum());
            let off_centre = |demand: &Demand| squared_distance(&point(demand), &centre);
            let middle = group.iter().min_by(|a, b| off_centre(a).total_cmp(&off_centre(b))).unwrap_or(&group[0]);
            Demand {
                id: middle.id,
                weight,
                fallback_cost: group.iter().map(|demand| demand.fallback_cost).sum(),
                max_cost: cost_bound,
            }
        };
        let ends = group_ends(&self.clients.iter().map(|demand| (point(demand), demand.weight)).collect::<Vec<_>>());
        let starts = std::iter::once(0).chain(ends.iter().copied());
        Some(Self {
            clients: starts.zip(&ends).map(|(start, &end)| merge(&(*self.clients)[start..end])).collect(),
            group_ends: ends.into(),
            cost_bound,
            objective_step: None,
            proof: None,
            ..self.clone()
        })
    }

    /// The client that stands for `client` in `aggregated`, and the share of its weight that comes from `client`.
    pub(crate) fn share_in(&self, aggregated: &Self, client: Client) -> (Client, f64) {
        let group = Client::new(aggregated.group_ends.partition_point(|&end| end <= client.index()));
        (group, self.clients[client].weight / aggregated.clients[group].weight)
    }
}

/// Divides weighted `points` into about one run for every [`GROUP`], and returns where each ends.
///
/// Replacing a run by one point changes a solution's cost in proportion to the run's *spread*: its weight times the
/// diagonal of its box. So each run is as long as a common limit on the spread allows. Heavy and remote points then
/// stay alone, and light ones in a crowd form long runs.
fn group_ends(points: &[(Embedded, f64)]) -> Vec<usize> {
    let divide = |squared_limit: f64| {
        let (mut ends, mut start, mut weight, mut bounds) =
            (Vec::new(), 0, 0.0, Bounds::around([points[0].0].into_iter()));
        for (at, &(point, more)) in points.iter().enumerate() {
            (weight, bounds) = (weight + more, Bounds::around([bounds.low, bounds.high, point].into_iter()));
            if weight * weight * squared_distance(&bounds.low, &bounds.high) > squared_limit
                || at - start == LARGEST_GROUP
            {
                ends.push(at);
                (start, weight, bounds) = (at, more, Bounds::around([point].into_iter()));
            }
        }
        ends.push(points.len());
        ends
    };
    let squared_spread = |run: &[(Embedded, f64)]| {
        let Bounds { low, high } = Bounds::around(run.iter().map(|point| point.0));
        run.iter().map(|point| point.1).sum::<f64>().powi(2) * squared_distance(&low, &high)
    };
    let mut spreads: Vec<f64> = points.chunks(GROUP).map(squared_spread).collect();
    let wanted = spreads.len();
    let mut squared_limit = *spreads.select_nth_unstable_by(wanted * 3 / 4, f64::total_cmp).1;
    for _ in 0..GROUPING_PASSES {
        let ends = divide(squared_limit);
        let excess = ends.len() as f64 / wanted as f64;
        if (0.75..1.25).contains(&excess) {
            return ends;
        }
        // Among evenly spread points, a run's squared spread grows with the cube of its length.
        squared_limit *= excess.powi(3);
    }
    (1..=wanted).map(|run| (run * GROUP).min(points.len())).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::api::{Event, Options, SolveHooks, Status};
    use crate::driver::solve;
    use crate::testing::solutions;
    use pmedian_instance::{Instance, Metric, Point, Rounding};

    #[test]
    fn a_solve_that_begins_on_an_aggregated_problem_is_exact() {
        for seed in 0..3 {
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            let [clients, sites] = [LEAST_CLIENTS + 5, 8]
                .map(|count| (0..count).map(|_| Point { x: rng.random(), y: rng.random() }).collect::<Vec<_>>());
            let weights = clients.iter().map(|_| rng.random_range(1.0..50.0)).collect();
            let instance = Instance::from_points(clients, Some(sites), Metric::Euclidean(Rounding::Exact)).unwrap();
            let instance = instance.with_weights(weights).unwrap();
            let problem = Problem::new(&instance, 3);
            let (aggregated, solutions) = (problem.aggregated().unwrap(), solutions(&problem));
            let (open, optimum) = solutions.iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            assert!((aggregated.evaluate(open) / optimum - 1.0).abs() < 0.01, "seed {seed}");

            let (sender, events) = crossbeam_channel::unbounded();
            let hooks = SolveHooks { events: Some(sender), ..SolveHooks::default() };
            let outcome = solve(&instance, 3, &Options::default(), hooks).unwrap();
            assert_eq!(outcome.status, Status::Optimal);
            assert!(outcome.objective.unwrap() <= optimum * (1.0 + 1e-7), "seed {seed}");
            let is_valid = |event| !matches!(event, Event::Iteration(it) if it.lower_bound > optimum * (1.0 + 1e-12));
            assert!(events.try_iter().all(is_valid), "seed {seed}");
        }
    }
}
