//! The table, one node and the whole tree against the enumeration of all solutions.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::node::{Stepper, Verdict};
use super::*;
use crate::api::{Options, SolveHooks};
use crate::problem::{Fixing, Key, Site};
use crate::runtime::Control;
use crate::testing::{any_fixings, any_instance, any_problem, cases, least_cost, obeys, solutions};

fn any_multipliers(problem: &Problem, rng: &mut ChaCha8Rng) -> Per<Client, f64> {
    let most = problem.cost_bound * [0.01, 0.3, 1.0, 3000.0].choose(rng).unwrap();
    problem.clients.map(|_| most * rng.random::<f64>())
}

fn positions(sites: impl IntoIterator<Item = Site>) -> Vec<u32> {
    sites.into_iter().map(|site| site.index() as u32).collect()
}

#[test]
fn a_node_keeps_every_solution_under_the_cutoff_and_its_bound_holds() {
    let (mut pruned, mut fixed) = (0, 0);
    for seed in cases(2000) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let instance = any_instance(rng);
        let problem = any_problem(&instance, rng);
        let (least_costs, range) = (problem.least_costs(), problem.cost_bound * rng.random_range(0.1..4.0));
        let Some(table) = Table::new(&problem, &least_costs, range) else { continue };
        let (fixings, mut stepper) = (any_fixings(&problem, rng), Stepper::new(&table, problem.cardinality));
        let mut costs = Vec::new();
        for (open, cost) in solutions(&problem).into_iter().filter(|solution| obeys(&fixings, &solution.0)) {
            let in_table = stepper.cost_of(&positions(open.clone()));
            assert!(table.to_cost(in_table) <= cost && table.cutoff(cost.next_up()) > in_table, "seed {seed}");
            costs.push((in_table, positions(open)));
        }
        costs.sort();
        let cutoff = costs.get(rng.random_range(0..3)).map_or(0, |solution| solution.0 + rng.random_range(0..2));

        let [open, free] = [Fixing::Open, Fixing::Free].map(|wanted| positions(fixings.keys_where(|&it| it == wanted)));
        let (free_before, multipliers) = (free.len(), table.multipliers(&any_multipliers(&problem, rng)));
        let mut node = Node::new(open, free, multipliers);
        let verdict = stepper.bound(&mut node, cutoff);
        for (cost, open) in costs.iter().filter(|solution| solution.0 < cutoff) {
            let may_open =
                |site| node.open.contains(site) || (matches!(verdict, Verdict::Branch(_)) && node.free.contains(site));
            let is_kept = node.open.iter().all(|site| open.contains(site)) && open.iter().all(may_open);
            assert!(is_kept && !matches!(verdict, Verdict::Pruned) && node.bound <= *cost, "seed {seed}");
        }
        pruned += usize::from(matches!(verdict, Verdict::Pruned) && !costs.is_empty());
        fixed += usize::from(node.free.len() < free_before);
    }
    assert!(pruned >= 30 && fixed >= 300, "{pruned} pruned, {fixed} with fixings");
}

#[test]
fn the_tree_proves_the_optimum_from_any_multipliers_and_every_bound_on_the_way_holds() {
    let mut branched = 0;
    for seed in cases(1000) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let instance = any_instance(rng);
        let problem = any_problem(&instance, rng);
        let control = Control::new(&Options { swap_search: false, ..Options::default() }, SolveHooks::default());
        let optimum = least_cost(&problem);
        let mut cx = Context::new(&control, &problem).subsolver(&problem, 100.0 * problem.cost_bound.ceil());
        let Some(root) = Root::new(&cx, &problem, &any_multipliers(&problem, rng)) else { continue };
        let mut tree = SubgradientTree::new(&mut cx, &root, 1);
        while tree.run(&mut cx, 1).is_continue() {
            assert!(cx.bounds.dual_bound() <= optimum, "seed {seed}");
        }
        assert!(cx.bounds.is_proved() && cx.bounds.incumbent().is_some() == optimum.is_finite(), "seed {seed}");
        assert!(cx.bounds.primal_bound() <= optimum + 1e-7 * optimum.abs(), "seed {seed}");
        branched += usize::from(cx.reporter.nodes > 2);
    }
    assert!(branched >= 300, "{branched}");
}
