//! The cardinality knapsack, which divides the sites to open among the islands and the separable sites.
//!
//! The cardinality constraint is first dualised with μ, so that each island and each separable site takes its cheapest
//! choice alone. Dynamic programming then finds the cheapest changes to those choices that open exactly the
//! cardinality. Over the islands' bounds this gives a dual bound. Over their known solutions it gives a solution.

use std::iter::once;

use super::island::Island;
use super::relaxation::SeparableSites;
use crate::numerics::partition::{Choice, balance};
use crate::numerics::tolerances::{ISLAND_BOUND_STEPS, ISLAND_SUM_ERROR};
use crate::problem::{Key, Site};

/// The most steps that the dynamic program may take: its choices times its states.
const MAX_TABLE_WORK: f64 = 5e7;
/// A solution's dynamic program opens or closes at most this many sites in all. Any more are chosen greedily.
const MOST_MISSING: i32 = 200;
/// The most width of a solution's dynamic program, which keeps its table small.
const MOST_WIDTH: i32 = 150;
const NO_CHANGE: Choice = Choice { count: 0, cost: 0.0 };
/// The first step of the search for μ, as a share of |μ| plus the objective step.
const FIRST_STEP: f64 = 1e-6;
/// The factor by which each further step toward a bracket is longer.
const STEP_GROWTH: f64 = 4.0;
/// The most steps that the search for μ takes to find a bracket, and the number of its bisections.
const SEARCH_STEPS: usize = 40;

pub(super) struct CardinalityKnapsack<'a> {
    pub islands: &'a [Island],
    pub separable: &'a SeparableSites,
    /// The number of sites to open in all. If it is unset, μ must be 0, and each part takes its cheapest choice.
    pub cardinality: Option<usize>,
    /// The partial relaxation's objective step. With one, all sums here are exact.
    pub objective_step: Option<f64>,
}

/// The cheapest known solution of the relaxation.
pub(super) struct Allocation {
    pub open: Vec<Site>,
    /// Its cost in the relaxation, which may be under its true cost. It is `None` if `open` has the wrong number of sites.
    pub cost: Option<f64>,
    /// The least total of the known solutions when the cardinality is dualised. It is at most `cost`.
    pub dualised_cost: f64,
    /// The cardinality less the number of sites that those solutions open, or 0 if there is no cardinality.
    pub missing: i32,
}

/// The cheapest choice of each island and separable site at one μ, and what each other choice would add.
struct Items {
    /// The objective of those cheapest choices, with the cardinality dualised.
    total: f64,
    /// The sum of the sizes of the terms in `total`, which bounds its rounding error.
    magnitude: f64,
    /// The number of separable sites that open.
    open_separable: usize,
    /// The cardinality less the number of sites that open. It is negative if too many do.
    missing: i32,
    /// Each island's cheapest number of open sites.
    counts: Vec<usize>,
    /// Each island's choices, as changes in sites and cost from its cheapest. No change in cost is negative.
    choices: Vec<Vec<Choice>>,
    /// The one change of each separable site, which opens it or closes it. These are the parts after the islands.
    flips: Vec<Choice>,
}

impl Items {
    /// Every choice that changes the number of open sites, with the position of its part.
    fn changes(&self) -> Vec<(usize, Choice)> {
        let parts = self.choices.iter().map(Vec::as_slice).chain(self.flips.chunks(1)).enumerate();
        let choices = parts.flat_map(|(part, choices)| choices.iter().map(move |&choice| (part, choice)));
        choices.filter(|(_, choice)| choice.count != 0 && choice.cost.is_finite()).collect()
    }

    /// Makes the changes that cost least for each site until at most [`MOST_MISSING`] sites are missing, and returns
    /// them. Their parts get no further choice. So many are missing only where many choices tie at μ. Among equal ones
    /// it prefers the islands', whose costs are more often exact.
    fn take_greedily(&mut self) -> Vec<(usize, Choice)> {
        if self.missing.abs() <= MOST_MISSING {
            return Vec::new();
        }
        let (mut changes, mut is_changed) = (self.changes(), vec![false; self.choices.len() + self.flips.len()]);
        changes.retain(|(_, choice)| choice.count.signum() == self.missing.signum());
        let per_site = |choice: &Choice| choice.cost / f64::from(choice.count.abs());
        changes.sort_by(|a, b| per_site(&a.1).total_cmp(&per_site(&b.1)));
        changes.retain(|&(part, choice)| {
            let is_needed = self.missing.abs() > MOST_MISSING && choice.count.abs() <= self.missing.abs();
            let is_taken = is_needed && !std::mem::replace(&mut is_changed[part], true);
            self.missing -= if is_taken { choice.count } else { 0 };
            is_taken
        });
        for &(part, _) in &changes {
            match part.checked_sub(self.choices.len()) {
                Some(site) => self.flips[site] = NO_CHANGE,
                None => self.choices[part].clear(),
            }
        }
        changes
    }
}

impl CardinalityKnapsack<'_> {
    /// The number of separable sites whose opening cost plus μ is negative.
    fn count_open_separable(&self, cardinality_dual: f64) -> usize {
        self.separable.sites.partition_point(|site| site.1 + cardinality_dual < 0.0)
    }

    /// The μ nearest to `cardinality_dual` at which the cheapest known solutions open the cardinality, or pass from one
    /// side of it to the other. It is bracketed and then bisected. If no bracket is found, μ is returned unchanged.
    pub fn best_cardinality_dual(&self, cardinality_dual: f64) -> f64 {
        let Some(cardinality) = self.cardinality else { return 0.0 };
        let excess = |cardinality_dual: f64| {
            let inside: usize =
                self.islands.iter().map(|island| island.value_function.best_at(cardinality_dual).0).sum();
            (inside + self.count_open_separable(cardinality_dual)).cmp(&cardinality) as i8
        };
        let side = excess(cardinality_dual);
        let first = f64::from(side) * FIRST_STEP * (cardinality_dual.abs() + self.objective_step.unwrap_or(1e-300));
        let mut steps = std::iter::successors(Some(first), |step| Some(STEP_GROWTH * step)).take(SEARCH_STEPS);
        let Some(step) = steps.find(|step| side != 0 && excess(cardinality_dual + step) != side) else {
            return cardinality_dual;
        };
        let (mut near, mut far) = (cardinality_dual, cardinality_dual + step);
        for _ in 0..SEARCH_STEPS {
            let middle = (near + far) / 2.0;
            *if excess(middle) == side { &mut near } else { &mut far } = middle;
        }
        far
    }

    /// Builds the items at this μ. `costs` lists an island's numbers of open sites, each with its cost.
    fn items<'s, C>(&'s self, cardinality_dual: f64, costs: impl Fn(&'s Island) -> C) -> Items
    where
        C: Iterator<Item = (usize, f64)>,
    {
        let open_separable = self.count_open_separable(cardinality_dual);
        let separable_cost: f64 =
            self.separable.sites[..open_separable].iter().map(|site| site.1 + cardinality_dual).sum();
        let cardinality = self.cardinality.unwrap_or(0);
        let dual_term = cardinality_dual * cardinality as f64;
        let flip = |(at, site): (usize, &(Site, f64))| Choice {
            count: if at < open_separable { -1 } else { 1 },
            cost: (site.1 + cardinality_dual).abs(),
        };
        let mut items = Items {
            total: self.separable.constant + separable_cost - dual_term,
            magnitude: self.separable.constant.abs() + separable_cost.abs() + 2.0 * dual_term.abs(),
            open_separable,
            missing: cardinality as i32 - open_separable as i32,
            counts: Vec::new(),
            choices: Vec::new(),
            flips: self.separable.sites.iter().enumerate().map(flip).collect(),
        };
        for island in self.islands {
            let dualised: Vec<_> =
                costs(island).map(|(count, cost)| (count, cost + cardinality_dual * count as f64)).collect();
            let least = dualised.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::INFINITY));
            items.total += least.1;
            items.magnitude += least.1.abs();
            items.missing -= least.0 as i32;
            items.counts.push(least.0);
            let choice =
                |(count, cost): (usize, f64)| Choice { count: count as i32 - least.0 as i32, cost: cost - least.1 };
            items.choices.push(dualised.into_iter().map(choice).collect());
        }
        items
    }

    /// The cheapest changes that open the missing sites, each with the position of its part. Returns `None` if the
    /// table is too large, and `Some(None)` if no changes open that many.
    ///
    /// The table needs only running totals within `width` of the range from 0 to `missing`. No change has a negative
    /// cost, so some optimum has no subset of changes whose counts sum to 0: undoing that subset would cost nothing.
    /// Let s be the largest change in count. Any s increases and s decreases contain such a subset. So that optimum has
    /// fewer than s changes in one direction, and they total less than s² sites. The changes in the other direction
    /// total at most |`missing`| more. Nor can the islands' running total exceed the sum of their largest changes, so
    /// `width` is limited by that too. The separable sites come last, and all change in one direction.
    ///
    /// That optimum thus has at most |`missing`| + 2 · `width` changes. Of the changes with the same count, only that many of the cheapest are needed: one of those is always
    /// free to replace a costlier one.
    ///
    /// If `most_width` limits the width, the changes need not be the cheapest.
    fn solve_knapsack(&self, items: &Items, most_width: i32) -> Option<Option<Vec<(usize, Choice)>>> {
        if self.cardinality.is_none() {
            return Some(Some(Vec::new()));
        }
        let sizes = items.choices.iter().flat_map(|it| it.iter().map(|it| it.count.abs()).max());
        let (largest, sum) = sizes.fold((1, 0), |(largest, sum), size| (size.max(largest), sum + size));
        let width = largest.saturating_mul(largest).min(sum + 1).min(most_width);
        let most_changes = (items.missing.abs() + 2 * width) as usize;
        let mut changes = items.changes();
        changes
            .sort_unstable_by(|a, b| a.1.count.cmp(&b.1.count).then(a.1.cost.total_cmp(&b.1.cost)).then(a.0.cmp(&b.0)));
        let same_counts = changes.chunk_by(|a, b| a.1.count == b.1.count);
        let mut needed: Vec<(usize, Choice)> =
            same_counts.flat_map(|it| it.iter().take(most_changes)).copied().collect();
        needed.sort_by_key(|change| change.0);
        let by_part = || needed.chunk_by(|a, b| a.0 == b.0);
        let parts: Vec<Vec<Choice>> =
            by_part().map(|it| once(NO_CHANGE).chain(it.iter().map(|it| it.1)).collect()).collect();
        let work = parts.iter().map(Vec::len).sum::<usize>() as f64 * (most_changes + 1) as f64;
        (work <= MAX_TABLE_WORK && parts.iter().all(|choices| choices.len() <= usize::from(u16::MAX))).then(|| {
            let picks = balance(&parts, items.missing, width)?;
            Some(by_part().zip(picks).filter_map(|(changes, pick)| Some(changes[pick.checked_sub(1)?])).collect())
        })
    }

    /// A cheap combination of the islands' known solutions and the separable sites that opens the cardinality. It is
    /// the cheapest unless [`MOST_MISSING`] or [`MOST_WIDTH`] applies. If none is found, each part takes its cheapest
    /// choice at this μ.
    pub fn allocation(&self, cardinality_dual: f64) -> Allocation {
        let mut items = self.items(cardinality_dual, |island| {
            island.value_function.solutions.iter().map(|(&count, solution)| (count, solution.0))
        });
        let missing = self.cardinality.map_or(0, |_| items.missing);
        let first = if missing != 0 { items.take_greedily() } else { Vec::new() };
        let changes = self.solve_knapsack(&items, MOST_WIDTH).flatten().map(|others| [first, others].concat());
        let mut is_open: Vec<bool> = (0..self.separable.sites.len()).map(|at| at < items.open_separable).collect();
        for &(part, change) in changes.iter().flatten() {
            match part.checked_sub(self.islands.len()) {
                Some(site) => is_open[site] = change.count > 0,
                None => items.counts[part] = items.counts[part].saturating_add_signed(change.count as isize),
            }
        }
        let mut open: Vec<Site> = self.separable.sites.iter().zip(is_open).filter(|it| it.1).map(|it| it.0.0).collect();
        for (island, count) in self.islands.iter().zip(&items.counts) {
            let solution = island.value_function.solutions.get(count).into_iter().flat_map(|solution| &solution.1);
            open.extend(solution.map(|site| island.component.sites[site.index()].0));
        }
        let cost = changes.map(|changes| items.total + changes.iter().map(|change| change.1.cost).sum::<f64>());
        Allocation { open, cost, dualised_cost: items.total, missing }
    }

    /// A safe bound on every solution that is cheaper than `primal_bound`.
    ///
    /// It is the Lagrangian bound at `cardinality_dual`. With `enforce_cardinality`, the knapsack's optimum is added if
    /// its table is not too large. A choice that alone reaches `primal_bound` is left out of the knapsack, so the
    /// addition is limited to the gap.
    pub fn bound(&self, cardinality_dual: f64, primal_bound: f64, enforce_cardinality: bool) -> f64 {
        let mut items = self.items(cardinality_dual, |island| {
            (0..=island.component.sites.len()).map(|count| (count, island.value_function.bound(count)))
        });
        let is_exact = self.objective_step.is_some_and(|step| items.magnitude < ISLAND_BOUND_STEPS * step);
        let error_share = ISLAND_SUM_ERROR.max(self.separable.terms as f64 * f64::EPSILON);
        let rounding = if is_exact { 0.0 } else { error_share * items.magnitude };
        let gap = primal_bound - items.total;
        let mut improvement = 0.0;
        if enforce_cardinality && gap > 0.0 && gap.is_finite() {
            items.choices.iter_mut().for_each(|choices| choices.retain(|choice| choice.cost < gap));
            if let Some(changes) = self.solve_knapsack(&items, i32::MAX) {
                improvement = changes.map_or(gap, |it| it.iter().map(|change| change.1.cost).sum::<f64>().min(gap));
            }
        }
        let bound = items.total + improvement - rounding;
        if bound.is_finite() { bound } else { f64::NEG_INFINITY }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn limiting_the_width_and_the_changes_of_the_table_keeps_the_knapsacks_optimum() {
        for seed in 0..2000 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let size = rng.random_range(1..=4);
            let mut choice = || Choice { count: rng.random_range(-size..=size), cost: rng.random_range(0..9).into() };
            let choices: Vec<_> = (0..seed % 40).map(|_| vec![NO_CHANGE, choice(), choice()]).collect();
            let choices: Vec<_> = choices.into_iter().filter(|it| it[1].count != it[2].count).collect();
            let opening_costs = [-9.0, -5.0, -1.0, 2.0, 7.0, 8.0];
            let separable = SeparableSites {
                terms: 0,
                constant: 0.0,
                sites: opening_costs.map(|cost| (Site::new(0), cost)).into(),
            };
            let flips = opening_costs.map(|cost: f64| {
                [0.0, 1.0].map(|on| Choice { count: (on * cost.signum()) as i32, cost: on * cost.abs() }).into()
            });
            let parts = [&choices[..], &flips].concat();
            let missing = rng.random_range(-6..=6);
            let least = balance(&parts, missing, 170)
                .map(|picks| parts.iter().zip(picks).map(|(part, pick)| part[pick].cost).sum::<f64>());

            let flips = flips.iter().map(|choices: &Vec<Choice>| choices[1]).collect();
            let items =
                Items { total: 0.0, magnitude: 0.0, open_separable: 3, missing, counts: Vec::new(), choices, flips };
            let changes =
                CardinalityKnapsack { islands: &[], separable: &separable, cardinality: Some(0), objective_step: None }
                    .solve_knapsack(&items, i32::MAX)
                    .unwrap();
            assert_eq!(changes.map(|it| it.iter().map(|change| change.1.cost).sum::<f64>()), least, "seed {seed}");
        }
    }
}
