//! Certificates of random steps, held against enumeration. Most of their nodes are finished by enumeration too, so the
//! bound is above the optimum as soon as one step loses the optimal solution or overstates its cost.

use pmedian_instance::{ClientId, Instance, Metric, Objective, Point, Question, Rounding, SiteId};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{bound_of, exhaustive};

const SITES: usize = 4;
const CLIENTS: usize = 4;

struct Dice(ChaCha8Rng);

impl Dice {
    fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick(&mut self, values: &[f64]) -> f64 {
        *values.choose(&mut self.0).unwrap()
    }

    fn real(&mut self) -> String {
        format!("{:?}", self.pick(&[0.0, 0.5, 1.0, 1.0, 1.5, 2.0, 2.0, 3.0, 4.0, 6.0, 9.0]))
    }

    /// Each number under `end`, with a chance of one in `count`.
    fn some(&mut self, end: usize, count: usize) -> Vec<usize> {
        (0..end).filter(|_| self.one_in(count)).collect()
    }

    fn repeated(&mut self, most: usize, mut write: impl FnMut(&mut Self) -> String) -> String {
        let count = self.below(most + 1);
        format!("{count} {}", (0..count).map(|_| write(self) + " ").collect::<String>())
    }

    fn instance(&mut self) -> (Instance, Option<usize>) {
        let instance = if self.one_in(5) {
            let mut points =
                |count| (0..count).map(|_| Point { x: self.pick(&[0.0, 1.0, 2.5, 4.0]), y: 0.0 }).collect();
            Instance::from_points(points(CLIENTS), Some(points(SITES)), Metric::Euclidean(Rounding::Exact))
        } else {
            let values = [&[0.0, 1.0, 2.0, 3.0, 5.0][..], &[0.0, 2.0, 4.0, f64::INFINITY], &[0.0, 3.0], &[0.5, 2.0]];
            let values = values[self.below(values.len())];
            Instance::from_matrix(CLIENTS, SITES, (0..CLIENTS * SITES).map(|_| self.pick(values)).collect())
        };
        let weights = [&[1.0][..], &[1.0, 2.0], &[0.0, 2.0, 4.0]][self.below(3)];
        let instance = instance.unwrap().with_weights((0..CLIENTS).map(|_| self.pick(weights)).collect()).unwrap();
        let instance = instance.with_open_sites(SiteId::all(usize::from(self.one_in(6))).collect()).unwrap();
        let opening_costs = (0..SITES).map(|_| self.pick(&[0.0, 1.0, 2.0, 2.0, 4.0])).collect();
        let mut question = match self.below(12) {
            0 => Question::center(),
            1 => Question::coverage(2.0),
            2 => Question::count(2.0),
            3..7 => Question::median().with_opening_costs(opening_costs),
            _ => Question::median(),
        };
        if question.objective == Objective::Median && self.one_in(3) {
            question = question.with_unserved_cost(self.pick(&[1.0, 2.0, 3.0]));
        }
        let mut p = Some(1 + self.below(3));
        if question.objective == Objective::Count || (!question.needs_p() && self.one_in(2)) {
            p = None;
        } else if self.one_in(5) {
            question = question.with_max_sites(p.take().unwrap());
        }
        (instance.with_question(question).unwrap(), p)
    }

    fn replacements(&mut self) -> String {
        let removed = self.some(SITES, 4);
        list(&removed) + &removed.iter().map(|_| format!(" {}", self.below(SITES))).collect::<String>()
    }

    fn multipliers(&mut self) -> String {
        let clients = if self.one_in(4) { self.some(CLIENTS, 2) } else { (0..CLIENTS).collect() };
        let real = |dice: &mut Self| if dice.one_in(25) { "inf".to_owned() } else { dice.real() };
        list(&clients) + &clients.iter().map(|_| format!(" {}", real(self))).collect::<String>()
    }

    fn relaxation(&mut self) -> String {
        let cut = |dice: &mut Self| {
            let count = 1 + dice.below(3);
            let sets: String =
                (0..count).map(|_| format!("{} {}", dice.below(CLIENTS), list(&dice.some(SITES, 2)))).collect();
            let shares = dice.repeated(1, |it| format!("{} {} {}", it.below(count), it.below(CLIENTS), it.real()));
            format!("0 {count} {sets} {} {} {shares}", list(&dice.some(SITES, 3)), dice.real())
        };
        format!("{} {} {}", self.multipliers(), list(&self.some(SITES, 8)), self.repeated(1, cut))
    }

    fn islands(&mut self) -> String {
        let (count, is_sloppy) = (1 + self.below(2), self.one_in(6));
        let mut members = |end: usize| {
            let owners: Vec<usize> = (0..end).map(|_| self.below(count + 1)).collect();
            let mut of = |island| (0..end).filter(|&at| owners[at] == island || is_sloppy && self.one_in(4)).collect();
            (0..count).map(&mut of).collect::<Vec<Vec<usize>>>()
        };
        let (clients, sites) = (members(CLIENTS), members(SITES));
        let layout: String = clients.iter().zip(&sites).map(|(clients, sites)| list(clients) + &list(sites)).collect();
        let mut queries = String::new();
        for sites in &sites {
            queries += &self.repeated(4, |dice| {
                let fewest = dice.below(3);
                let proof = if dice.one_in(4) { dice.proof(1) } else { exhaustive(sites) };
                format!("{fewest} {} {} {} {proof}", fewest + dice.below(3), dice.real(), dice.real())
            });
        }
        format!("I {} {count} {layout} {queries} {} {} {}", self.multipliers(), self.real(), self.real(), self.real())
    }

    fn zones(&mut self) -> String {
        let (count, is_sloppy) = (1 + self.below(2), self.one_in(6));
        let owners: Vec<usize> = (0..CLIENTS).map(|_| self.below(count + 1)).collect();
        let mut zones = String::new();
        for zone in 0..count {
            let clients: Vec<_> =
                (0..CLIENTS).filter(|&at| owners[at] == zone || is_sloppy && self.one_in(4)).collect();
            let sites = self.some(SITES, 2);
            let parts: String = sites.iter().map(|_| format!("{} {} ", self.real(), self.real())).collect();
            let proof = if self.one_in(4) { self.proof(1) } else { exhaustive(&sites) };
            zones += &format!("{} {} {parts} {proof} ", list(&clients), list(&sites));
        }
        format!("Z {} {count} {zones}", self.multipliers())
    }

    fn dynamic_program(&mut self) -> String {
        let mut order: Vec<usize> = (0..SITES).filter(|_| !self.one_in(10)).collect();
        order.extend(self.one_in(10).then(|| self.below(SITES)));
        order.shuffle(&mut self.0);
        let order = format!("{} {}", order.len(), order.iter().map(|site| format!("{site} ")).collect::<String>());
        let radii = if self.one_in(2) { self.multipliers() } else { "[0 1 2 3] 40. 40. 40. 40.".to_owned() };
        let mu = if self.one_in(2) { format!("{} {}", self.real(), self.real()) } else { "0. 0.".to_owned() };
        let suffixes = self.repeated(3, |dice| format!("{} {}", dice.below(SITES + 1), dice.real()));
        let limit = if self.one_in(4) { self.real() } else { "200.".to_owned() };
        format!("D {radii} {} {mu} {order} {suffixes} {limit}", self.multipliers())
    }

    /// A proof with up to `steps` random steps on each path.
    fn proof(&mut self, steps: usize) -> String {
        let all = || exhaustive(&Vec::from_iter(0..SITES));
        let Some(left) = steps.checked_sub(1) else { return all() };
        let split = |dice: &mut Self, step: String| match dice.one_in(2) {
            true => format!("{step} {} {}", dice.proof(left), all()),
            false => format!("{step} {} {}", all(), dice.proof(left)),
        };
        let (site, client, real) = (self.below(SITES), self.below(CLIENTS), self.real());
        match self.below(17) {
            0 => "E".to_owned(),
            1 | 2 => format!("L {}", self.relaxation()),
            3 | 4 => {
                let (closed, open) = (self.some(SITES, 4), self.some(SITES, 6));
                format!("F {} {} {} {}", self.relaxation(), list(&closed), list(&open), self.proof(left))
            }
            5 => format!("M {real} {}", self.proof(left)),
            6 => format!("R {} {} {}", list(&self.some(SITES, 2)), list(&self.some(SITES, 4)), self.proof(left)),
            7 | 8 => split(self, format!("S {site}")),
            9 | 10 => split(self, format!("B {client} {real}")),
            11 => split(self, format!("K {site}")),
            12 => self.islands(),
            13 => self.zones(),
            14 | 15 => self.dynamic_program(),
            _ => format!("C {} {} {}", list(&self.some(CLIENTS, 1)), self.replacements(), self.proof(left.min(1))),
        }
    }
}

fn list(ids: &[usize]) -> String {
    format!(" [{}] ", ids.iter().map(|id| format!("{id} ")).collect::<String>())
}

/// By enumeration, from the definition of each objective. It is infinite if there is no solution.
fn optimum(instance: &Instance, p: Option<usize>) -> f64 {
    let (question, count) = (instance.question(), instance.sites_to_open(p).unwrap());
    let value = |open: Vec<SiteId>| {
        let nearest =
            |client| open.iter().filter_map(|&site| instance.cost(client, site)).fold(f64::INFINITY, f64::min);
        let clients = ClientId::all(CLIENTS).map(|client| (instance.weight(client), nearest(client)));
        let mut uncovered = clients.clone().filter(|client| client.1 > question.radius.unwrap_or(0.0));
        let paid = |(weight, distance): (f64, f64)| match distance.min(question.unserved_cost.unwrap_or(distance)) {
            f64::INFINITY => f64::INFINITY,
            distance => weight * distance,
        };
        match question.objective {
            Objective::Center => clients.map(|client| client.1).fold(0.0, f64::max),
            Objective::Coverage => uncovered.map(|client| client.0).sum(),
            Objective::Count => uncovered.next().map_or(open.len() as f64, |_| f64::INFINITY),
            _ => clients.map(paid).chain(open.iter().map(|&site| instance.opening_cost(site))).sum(),
        }
    };
    let subsets = (0..1 << SITES).map(|bits| SiteId::all(SITES).filter(|site| bits >> site.index() & 1 == 1).collect());
    let is_allowed =
        |open: &Vec<SiteId>| count.allows(open.len()) && instance.already_open().iter().all(|site| open.contains(site));
    subsets.filter(is_allowed).map(value).fold(f64::INFINITY, f64::min)
}

#[test]
fn no_certificate_of_random_steps_gives_a_bound_above_the_optimum() {
    let factor: u64 = std::env::var("PMEDIAN_CASES").map_or(1, |factor| factor.parse().unwrap());
    let mut tight = 0;
    for seed in 0..40_000 * factor {
        let dice = &mut Dice(ChaCha8Rng::seed_from_u64(seed));
        let (instance, p) = dice.instance();
        let group = |dice: &mut Dice| format!("{} {}", dice.below(CLIENTS), list(&dice.some(CLIENTS, 4)));
        let groups = if dice.one_in(8) { dice.repeated(2, group) } else { "0".to_owned() };
        let replacements = if dice.one_in(6) { dice.replacements() } else { list(&[]) };
        let (bits, steps) = (890 + [40, 40, 40, 1, 0, 98][dice.below(6)] - usize::from(dice.one_in(9)), dice.below(4));
        let text = format!("{bits} {} {groups} {replacements} {}", dice.real(), dice.proof(steps));
        if let Ok(bound) = bound_of(&instance, p, &text) {
            let optimum = optimum(&instance, p);
            assert!(bound <= optimum, "seed {seed}: {bound} is above {optimum} at p = {p:?}\n{text}\n{instance:?}");
            tight += u64::from(bound == optimum && optimum > 0.0 && steps > 0);
        }
    }
    assert!(tight > 5000 * factor, "only {tight} bounds met the optimum");
}

#[test]
fn enumeration_certifies_the_optimum_of_every_question() {
    for seed in 0..1000 {
        let (instance, p) = Dice(ChaCha8Rng::seed_from_u64(seed)).instance();
        let optimum = optimum(&instance, p);
        let text = format!("930 {optimum:?} 0 [] {}", exhaustive(&Vec::from_iter(0..SITES)));
        assert_eq!(bound_of(&instance, p, &text), Ok(optimum), "seed {seed}");
    }
}
