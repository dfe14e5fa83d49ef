//! Separation of the {0,½}-cuts that the ascent's y violates.
//!
//! 1. Collect candidate sets: a client's cheapest sites, where their y sums to about 1.
//! 2. By elimination modulo 2, find the combinations of sets whose cut has an odd constant before halving, and little
//!    slack.
//! 3. Rank those combinations, and choose a client for each of their sets.
//! 4. Lift each cut: add nearby closed sites to its sets, so that y cannot satisfy it by moving to them.
//!
//! All of this is heuristic. A cut is valid for any choice of clients and sets.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::Lagrangian;
use super::cuts::{Cut, CutCosts, Inequality, Member};
use crate::numerics::parity::{Parity, odd_combinations};
use crate::problem::{Client, Key, NearLists, Per, Site};

/// A y within this of 0 or 1 counts as integral, since the ascent's iterates oscillate and their mean is not exact.
const Y_TOLERANCE: f64 = 0.02;
/// The limit on a combination's weight, which is the total slack of its rows. Its cut is violated by (1 − weight) / 2,
/// so one with more weight is violated by too little.
const MOST_WEIGHT: f64 = 0.8;
/// A client is used for a set only if its regret is over this share of its scale. With less, the client could leave the
/// set at almost no cost, and the cut would hardly raise the bound.
const LEAST_REGRET: f64 = 0.01;
/// The sum of y over a candidate set is within this of 1.
const MOST_SLACK: f64 = 0.4;
/// A client's candidate sets use the sites that cost up to its λ plus this share of its scale. Lifting uses half of
/// this share.
const RADIUS_SHARE: f64 = 0.4;
/// A closed site joins the sets of two clients if the reduced costs of the two pairs sum to under this share of the
/// scale of the cut's first client.
const LIFTING_MARGIN: f64 = 0.05;
/// The most cuts that one separation makes from the same combination of sets, taking each set's clients in turn.
const COPIES: usize = 3;
/// See [`rounds_up`].
const ROUND_UP_ABOVE: f64 = 0.55;

/// A set of sites whose y sums to about 1, and the clients whose cheapest sites with y > 0 they are.
struct Candidate {
    sites: Vec<Site>,
    /// Each client with its regret, the greatest first. The regret is how much more the client would pay at its next
    /// site with y > 0 than at the costliest site of the set.
    clients: Vec<(f64, Client)>,
}

/// Returns new cuts that the ascent's y appears to violate, each with a multiplier of 0.
pub(super) fn separate(dual: &Lagrangian, rng: &mut ChaCha8Rng) -> Vec<Cut> {
    let (problem, y) = (&dual.problem, &dual.y);
    let cut_costs = CutCosts::of(&dual.cuts, problem);
    let weight = |site: Site| y[site].min(1.0 - y[site]).max(0.0);
    let mut support: Vec<Site> = y.keys_where(|&y| y > Y_TOLERANCE).collect();
    let candidates = candidates(dual, &cut_costs, &support);
    let slack = |candidate: &Candidate| (candidate.sites.iter().map(|&site| y[site]).sum::<f64>() - 1.0).abs();

    // An elimination finds one basis of the odd combinations, which depends on the order of the sites. The most
    // fractional sites come first, and ties are shuffled so that each call finds other cuts.
    support.shuffle(rng);
    support.sort_by_key(|&site| std::cmp::Reverse((10.0 * weight(site)).round() as u32));
    let mut columns = y.filled(0);
    support.iter().zip(0..).for_each(|(&site, column)| columns[site] = column);
    let parity = |candidate: &Candidate| {
        let mut columns: Vec<u32> = candidate.sites.iter().map(|&site| columns[site]).collect();
        columns.sort_unstable();
        let odd = candidate.sites.iter().filter(|&&site| rounds_up(y[site])).count() % 2 == 0;
        Parity { columns, odd, weight: slack(candidate) }
    };
    let rows: Vec<Parity> = candidates.iter().map(parity).collect();
    let weights: Vec<f64> = support.iter().map(|&site| weight(site)).collect();
    let combinations = odd_combinations(&rows, &weights, MOST_WEIGHT);

    let mut is_odd = y.filled(false);
    // A combination scores higher with more violation, fewer sites, and a larger least regret among its sets.
    let score = |members: Vec<u32>| {
        let sites = members.iter().flat_map(|&at| &candidates[at as usize].sites);
        sites.clone().for_each(|&site| is_odd[site] ^= true);
        let odd: f64 = sites.clone().filter(|&&site| std::mem::take(&mut is_odd[site])).map(|&site| weight(site)).sum();
        let violation = 1.0 - odd - members.iter().map(|&at| rows[at as usize].weight).sum::<f64>();
        let least_regret = members
            .iter()
            .map(|&at| candidates[at as usize].clients[0])
            .map(|(regret, client)| regret / dual.scale[client])
            .fold(1.0, f64::min);
        (violation * least_regret.cbrt() / (sites.count() as f64).sqrt(), members)
    };
    let mut found: Vec<(f64, Vec<u32>)> = combinations.into_iter().map(score).collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));

    // Cuts that share clients are nearly parallel. So the number of cuts that use a set is limited, in proportion to
    // the number of its clients.
    let mut used = vec![0; candidates.len()];
    let mut lifter = Lifter { dual, cut_costs, near: NearLists::empty(problem), extras: y.filled(0.0) };
    let mut cuts = Vec::new();
    for _ in 0..COPIES {
        for (_, members) in &found {
            if members.iter().all(|&at| used[at as usize] < 2 * candidates[at as usize].clients.len().min(COPIES)) {
                let take = |&at: &u32| {
                    let Candidate { sites, clients } = &candidates[at as usize];
                    used[at as usize] += 1;
                    (clients[(used[at as usize] - 1) % clients.len()].1, &sites[..])
                };
                cuts.push(lifter.cut(&members.iter().map(take).collect::<Vec<_>>()));
            }
        }
    }
    cuts
}

/// Whether a site with this `y` and an odd degree is made even by adding y ≤ 1, which raises the cut's constant.
/// Otherwise it is removed from one set. The first adds the slack 1 − y, and the second the slack y.
fn rounds_up(y: f64) -> bool {
    y > ROUND_UP_ABOVE
}

/// The sets whose y sums to about 1, and which are some client's cheapest sites of `support` when the cuts' costs are
/// included. They are ordered by their greatest regret, the greatest first.
fn candidates(dual: &Lagrangian, cut_costs: &CutCosts, support: &[Site]) -> Vec<Candidate> {
    let (part, y) = (dual.problem.with_sites(support), &dual.y);
    let radii = dual.multiplier_limits(RADIUS_SHARE);
    let near = NearLists::within(&part, &radii);
    let mut sets: BTreeMap<Vec<Site>, Vec<(f64, Client)>> = BTreeMap::new();
    let (mut options, mut extras) = (Vec::<(f64, Site)>::new(), y.filled(0.0));
    for (client, &radius) in radii.entries() {
        cut_costs.pairs[client].iter().for_each(|pair| extras[pair.site] = pair.extra);
        options.clear();
        let mut cover = 0.0;
        for next in near.known(client) {
            let site = support[next.site.index()];
            options.push((next.cost + extras[site], site));
            if cover > 1.0 + MOST_SLACK {
                break;
            }
            cover += if extras[site] == 0.0 { y[site] } else { 0.0 };
        }
        cut_costs.pairs[client].iter().for_each(|pair| extras[pair.site] = 0.0);
        options.sort_by(|a, b| a.0.total_cmp(&b.0));
        cover = 0.0;
        for (at, &(cost, site)) in options.iter().enumerate() {
            cover += y[site];
            let regret = options.get(at + 1).map_or(radius, |next| next.0.min(radius)) - cost;
            if cover > 1.0 + MOST_SLACK || y[site] > 1.0 - Y_TOLERANCE {
                break;
            } else if at > 0 && cover > 1.0 - MOST_SLACK && regret > LEAST_REGRET * dual.scale[client] {
                let mut sites: Vec<Site> = options[..=at].iter().map(|option| option.1).collect();
                sites.sort_unstable();
                sets.entry(sites).or_default().push((regret, client));
            }
        }
    }
    let mut candidates: Vec<Candidate> =
        sets.into_iter().map(|(sites, clients)| Candidate { sites, clients }).collect();
    candidates.iter_mut().for_each(|candidate| candidate.clients.sort_by(|a, b| b.0.total_cmp(&a.0)));
    candidates.sort_by(|a, b| b.clients[0].0.total_cmp(&a.clients[0].0));
    candidates
}

/// Builds cuts from chosen clients and sets, and lifts them to closed sites.
struct Lifter<'p> {
    dual: &'p Lagrangian<'p>,
    cut_costs: CutCosts,
    near: NearLists<'p>,
    /// Scratch space for what the existing cuts add to one client's cost at each site. It is 0 between uses.
    extras: Per<Site, f64>,
}

/// A site that may join a member's set.
struct Entry {
    site: Site,
    /// The member's position in the cut.
    member: usize,
    cost: f64,
    /// The pair's reduced cost: its cost, plus what the existing cuts add, less the client's λ.
    reduced: f64,
}

impl Lifter<'_> {
    /// Builds the cut of these clients and sets. y could satisfy it by moving to a closed site nearby, so such a site
    /// joins the sets of the clients that would use it. It joins two sets at a time, which keeps its degree even and
    /// the cut's constant unchanged.
    fn cut(&mut self, sets: &[(Client, &[Site])]) -> Cut {
        let Lagrangian { problem, y, multipliers, scale, .. } = self.dual;
        let mut entries: Vec<Entry> = Vec::new();
        for (member, &(client, set)) in sets.iter().enumerate() {
            let multiplier = multipliers.clients[client];
            self.cut_costs.pairs[client].iter().for_each(|pair| self.extras[pair.site] = pair.extra);
            let within = self.near.count_below(client, multiplier + RADIUS_SHARE / 2.0 * scale[client]);
            let closed = self.near.known(client)[..within].iter().filter(|near| y[near.site] <= Y_TOLERANCE);
            let given = set.iter().filter_map(|&site| Some((site, problem.cost(client, site)?)));
            entries.extend(closed.map(|near| (near.site, near.cost)).chain(given).map(|(site, cost)| Entry {
                site,
                member,
                cost,
                reduced: cost + self.extras[site] - multiplier,
            }));
            self.cut_costs.pairs[client].iter().for_each(|pair| self.extras[pair.site] = 0.0);
        }
        entries.sort_unstable_by(|a, b| a.site.cmp(&b.site).then(a.reduced.total_cmp(&b.reduced)));

        let member =
            |&(client, _): &(Client, &[Site])| Member { client: problem.clients[client].id, sites: Vec::new() };
        let mut members: Vec<Member> = sets.iter().map(member).collect();
        let (mut coefficients, mut sum) = (Vec::new(), sets.len());
        let margin = LIFTING_MARGIN * scale[sets[0].0];
        for same in entries.chunk_by(|a, b| a.site == b.site) {
            let (y, id) = (y[same[0].site], problem.sites[same[0].site]);
            let is_wanted = |two: &&[Entry]| y > Y_TOLERANCE || two[0].reduced + two[1].reduced < margin;
            let degree = if rounds_up(y) { same.len() } else { 2 * same.chunks_exact(2).take_while(is_wanted).count() };
            same[..degree].iter().for_each(|entry| members[entry.member].sites.push((id, entry.cost)));
            coefficients.extend((degree > 1).then_some((id, (degree / 2) as f64)));
            sum += degree % 2;
        }
        Cut {
            inequality: Arc::new(Inequality {
                members,
                coefficients,
                right_side: (sum / 2) as f64,
                encoded: OnceLock::new(),
            }),
            multiplier: 0.0,
        }
    }
}
