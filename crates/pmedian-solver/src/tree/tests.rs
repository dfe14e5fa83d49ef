//! Tests of the tree. Its relaxation here enumerates every solution and reports none, so that any wrong pruning loses
//! the optimum.

use std::ops::ControlFlow::Continue;
use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::domain::{Decision, Path, Remainder};
use super::node::Node;
use super::queue::{Branches, NodeQueue};
use super::{Ball, Divisible, NodeDomain, Relaxation, Relaxed, Tree};
use crate::api::{Options, SolveHooks};
use crate::problem::{Client, Fixing, Key, NearLists, Problem, ReducedCosts, Site};
use crate::runtime::{Control, StepResult};
use crate::state::Context;
use crate::testing::{any_instance, any_problem, cases, mixed_options, obeys, solutions};

type Solution = (Vec<Site>, f64);

/// The solutions in `all` that satisfy the domain's fixings and balls.
fn allowed<'s>(near: &mut NearLists, domain: &NodeDomain, all: &'s [Solution]) -> Vec<&'s Solution> {
    let mut is_served = |ball: &Ball, open: &[Site]| {
        (0..ball.size).any(|rank| near.get(ball.client, rank).is_some_and(|near| open.contains(&near.site)))
    };
    let within_fixings = all.iter().filter(|(open, _)| obeys(&domain.fixings, open));
    within_fixings.filter(|(open, _)| domain.served.iter().all(|ball| is_served(ball, open))).collect()
}

/// A relaxation whose bounds and reduced costs are often the strongest valid ones, and whose `y` is random. It never
/// adds an incumbent.
#[derive(Clone)]
struct Oracle<'p> {
    near: NearLists<'p>,
    /// Every feasible solution, the cheapest first.
    solutions: &'p [Solution],
    rng: ChaCha8Rng,
}

impl Oracle<'_> {
    fn reduced_costs(&mut self, domain: &NodeDomain) -> ReducedCosts {
        let allowed = allowed(&mut self.near, domain, self.solutions);
        let Some((best, least)) = allowed.first() else {
            return ReducedCosts::new(f64::INFINITY, domain.fixings.filled(0.0));
        };
        let bound = least - [0.0, 0.0, 0.0, 0.5, 30.0, f64::NAN].choose(&mut self.rng).unwrap();
        let reduced_cost = |site: Site| {
            let moved = allowed.iter().find(|(open, _)| open.contains(&site) != best.contains(&site));
            let rise = moved.map_or(0.0, |moved| (moved.1 - least).next_down().max(0.0));
            if best.contains(&site) { -rise } else { rise }
        };
        ReducedCosts::new(bound, domain.fixings.keys().map(reduced_cost).collect())
    }
}

impl<'p> Relaxation<'p> for Oracle<'p> {
    type Warm = ();

    fn near(&mut self) -> &mut NearLists<'p> {
        &mut self.near
    }

    fn solve(&mut self, cx: &mut Context, domain: &NodeDomain, _: Option<&()>) -> StepResult<Relaxed<()>> {
        assert!(cx.bounds.dual_bound() <= self.solutions[0].1);
        let share = *[0.0, 0.2, 0.4].choose(&mut self.rng).unwrap();
        let y = domain.fixings.map(|_| if self.rng.random() { share } else { 0.0 });
        Continue(Relaxed { reduced_costs: self.reduced_costs(domain), y, warm: () })
    }

    fn strong_branch(&mut self, _: &mut Context, domain: &NodeDomain, (): &()) -> f64 {
        self.reduced_costs(domain).bound
    }
}

impl<'p> Divisible<'p> for Oracle<'p> {
    fn fork(&mut self) -> Self {
        Self { near: NearLists::empty(self.near.problem), ..self.clone() }
    }
}

#[test]
fn the_tree_finds_and_proves_the_optimum_on_any_number_of_threads() {
    for seed in cases(60) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let instance = any_instance(rng);
        let problem = any_problem(&instance, rng);
        let mut solutions = solutions(&problem);
        solutions.retain(|solution| solution.1.is_finite());
        solutions.sort_by(|a, b| a.1.total_cmp(&b.1));
        let Some((second, cost)) = solutions.iter().find(|solution| solution.1 > solutions[0].1 + 1e-3) else {
            continue;
        };
        let control = Control::new(&mixed_options(rng), SolveHooks::default());
        let mut cx = Context::new(&control, &problem);
        if seed % 3 > 0 {
            cx.bounds.add_incumbent(&problem, second, *cost);
        }

        let mut oracle = Oracle { near: NearLists::empty(&problem), solutions: &solutions, rng: rng.clone() };
        let root = NodeDomain { fixings: problem.sites.filled(Fixing::Free), served: Vec::new(), proof: None };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1 + seed as usize % 2).build().unwrap();
        let run = || Tree::new(root.fixings.clone(), oracle.reduced_costs(&root)).run_shared(&mut cx, &mut oracle, 0);
        assert!(pool.install(run).is_break() && cx.bounds.is_proved(), "seed {seed}");
        assert!(
            cx.bounds.dual_bound() <= solutions[0].1 + 1e-9 && cx.bounds.primal_bound() <= solutions[0].1 + 1e-9,
            "seed {seed}"
        );
    }
}

#[test]
fn a_node_is_a_leaf_just_when_its_fixings_leave_at_most_one_solution() {
    let instance = any_instance(&mut ChaCha8Rng::seed_from_u64(0));
    let mut problem = Problem::new(&instance, 2).with_sites(&[0, 1, 2, 3].map(Site::new));
    for count in [None, Some(1), Some(2), Some(3)] {
        problem.cardinality = count;
        let (all, mut near) = (solutions(&problem), NearLists::new(&problem, 4));
        for code in 0..81 {
            let fixing = |at: u32| [Fixing::Free, Fixing::Closed, Fixing::Open][code / 3usize.pow(at) % 3];
            let mut domain = NodeDomain { fixings: (0..4).map(fixing).collect(), served: Vec::new(), proof: None };
            match (domain.remainder(&near), &allowed(&mut near, &domain, &all)[..]) {
                (Remainder::Nothing, []) | (Remainder::Many, [_, _, ..]) => {}
                (Remainder::One(open), [only]) => assert_eq!(open, only.0),
                (_, left) => panic!("{domain:?} leaves {left:?}"),
            }
            domain.served.push(Ball { client: Client::new(0), size: 1 });
            let is_left = !allowed(&mut near, &domain, &all).is_empty();
            assert!(!is_left || !matches!(domain.remainder(&near), Remainder::Nothing), "{domain:?}");
        }
    }
}

#[test]
fn a_path_holds_its_ancestors_decisions_unless_they_contradict_the_fixings() {
    let (ball, [a, b]) = (Ball { client: Client::new(0), size: 2 }, [0, 1].map(Site::new));
    let parent = Path { parent: None, decisions: vec![Decision::Fix(a, Fixing::Open), Decision::OpenInBall(ball)] };
    let path = Path { parent: Some(Arc::new(parent)), decisions: vec![Decision::Fix(b, Fixing::Closed)] };
    let along = |fixing| NodeDomain::along(&vec![fixing, Fixing::Free].into(), &path);
    for domain in [Fixing::Free, Fixing::Open].map(|fixing| along(fixing).unwrap()) {
        assert_eq!((domain.fixings.to_vec(), domain.served), (vec![Fixing::Open, Fixing::Closed], vec![ball]));
    }
    assert!(along(Fixing::Closed).is_none());
}

#[test]
fn the_queues_bound_is_the_least_of_the_nodes_that_are_open_or_held() {
    let instance = any_instance(&mut ChaCha8Rng::seed_from_u64(0));
    let (problem, control) = (Problem::new(&instance, 2), Control::new(&Options::default(), SolveHooks::default()));
    let node = |bound| Node::<()> { bound, depth: 0, path: Arc::default(), warm: None, origin: None, proof: None };
    let (queue, mut cx) = (NodeQueue::new(vec![node(1e6)], 2), Context::new(&control, &problem));
    let mut step = |worker: usize, taken: Option<f64>, plunge: Option<f64>, others: &[f64]| {
        assert!(taken.is_none() || queue.take(worker).map(|node| node.bound) == taken);
        queue.sync(&mut cx);
        let (held, others) = (cx.bounds.dual_bound(), others.iter().copied().map(node).collect());
        queue.branch(worker, &mut cx.bounds, Branches { was_solved: true, plunge: plunge.map(node), others });
        queue.sync(&mut cx);
        (held, cx.bounds.dual_bound())
    };
    assert_eq!(step(0, Some(1e6), Some(3e6), &[5e6, 2e6, 4e6]), (1e6, 2e6));
    assert_eq!(step(1, Some(2e6), None, &[]), (2e6, 3e6));
    assert_eq!(step(0, None, None, &[]), (3e6, 4e6));
    assert_eq!(step(0, Some(4e6), None, &[]), (4e6, 5e6));
    assert_eq!(step(1, Some(5e6), None, &[]), (5e6, f64::INFINITY));
}
