//! The Lagrangian relaxation with {0,½}-cuts: a linear function of y that no solution of a node costs less than.
//!
//! Let u(S) be 1 if the set S holds an open site, and else 0. Two inequalities hold at every solution.
//!
//! A client has a multiplier λ, which is at most its fallback cost, and a share σ ≥ 0 in some sets. It pays at least
//!
//! ```text
//! λ − Σ σ·u(S) − Σ y·max(0, λ − cost − Σ σ over the sets that hold the site)
//! ```
//!
//! because no term adds anything, and those of the site that serves it bring the sum down to its cost.
//!
//! A cut has k sets, of which d hold a site, and gives each site any whole a ≥ 0. Adding u ≤ 1, u ≤ y(S) and y ≤ 1,
//! halving and rounding down gives
//!
//! ```text
//! Σ u(S) ≤ Σ a·y + ⌊(k + Σ max(0, d − 2a)) / 2⌋
//! ```
//!
//! The function adds up the first for all clients, and π ≥ 0 times the left less the right side of each cut. That leaves
//! (π − Σ σ)·u(S) for each set, which is at least min(0, π − Σ σ).

use std::rc::Rc;

use pmedian_instance::{ClientId, SiteId};

use super::choice::{Choice, State};
use super::node::Node;
use super::problem::Problem;
use super::reader::{Reader, Reservation, Result};
use crate::fixed::Units;

/// The most memory that one site of a set, or one share in it, takes while the function is computed.
const BYTES_PER_ENTRY: usize = 64;

pub(super) struct Cut<'a> {
    /// Each set, with the client that gets what is left of π once the other shares are taken.
    sets: Vec<(ClientId, Vec<SiteId>)>,
    /// The sites whose a is d/2 rounded up. For the others it is rounded down.
    rounded_up: Vec<SiteId>,
    _memory: Vec<Reservation<'a>>,
}

impl<'a> Cut<'a> {
    fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let (mut sets, mut memory) = (Vec::new(), Vec::new());
        for _ in 0..reader.number(usize::MAX)? {
            let set = (reader.client()?, reader.sites()?);
            memory.push(reader.reserve(2 * BYTES_PER_ENTRY + size_of_val(&set.1[..]))?);
            sets.push(set);
        }
        let rounded_up = reader.sites()?;
        memory.push(reader.reserve(4 * BYTES_PER_ENTRY + size_of_val(&rounded_up[..]))?);
        Ok(Self { sets, rounded_up, _memory: memory })
    }
}

/// Reads each client's λ. One that is not listed gets its cost at the node's open sites, or 0 if that is infinite.
pub(super) fn read_multipliers(reader: &mut Reader, node: &Node, problem: &Problem) -> Result<Vec<Units>> {
    let mut multipliers = vec![None; problem.clients.len()];
    for id in reader.clients()? {
        let multiplier = reader.units(problem.scale)?;
        problem.client_position(id).into_iter().for_each(|at| multipliers[at] = Some(multiplier));
    }
    let open = std::cell::LazyCell::new(|| problem.sites_at(node.having(State::Open)));
    let completed = problem.clients.iter().zip(multipliers).map(|(client, listed)| {
        let unlisted =
            || Some(client.cost_at(problem.scale, open.nearest(client.id))).filter(|&cost| cost < Units::INFINITE);
        listed.or_else(unlisted).unwrap_or(Units::ZERO).min(client.fallback_cost)
    });
    Ok(completed.collect())
}

/// The function, as its terms are added up.
struct Terms<'a> {
    constant: Units,
    /// The coefficient of each site's y.
    values: Vec<Units>,
    /// The positions of a client and of a site in one of its sets, with its share in that set.
    shares: Vec<(usize, usize, Units)>,
    memory: Vec<Reservation<'a>>,
}

/// Reads a relaxation, and minimises it over the node. It may refer to `cuts`, which it then replaces by its own.
pub(super) fn read<'a>(reader: &mut Reader<'a>, node: &Node, cuts: &mut Rc<[Rc<Cut<'a>>]>) -> Result<Choice> {
    let problem = node.problem();
    let multipliers = read_multipliers(reader, node, &problem)?;
    let mut terms = Terms {
        constant: problem.constant + multipliers.iter().copied().sum(),
        values: problem.site_values(&multipliers, |_, _| true),
        shares: Vec::new(),
        memory: Vec::new(),
    };

    let (left_out, mut used) = (reader.sites()?, Vec::new());
    let position = |id: &SiteId| {
        problem
            .sites
            .position(*id)
            .filter(|&at| node.states[at] != State::Closed && left_out.binary_search(id).is_err())
    };
    for _ in 0..reader.number(usize::MAX)? {
        let cut = match reader.number(cuts.len())? {
            0 => Rc::new(Cut::read(reader)?),
            number => cuts[number - 1].clone(),
        };
        let size: usize = cut.sets.iter().map(|set| 1 + set.1.len()).sum();
        terms.memory.push(reader.reserve(BYTES_PER_ENTRY * (1 + size))?);
        let sets: Vec<Vec<usize>> = cut.sets.iter().map(|set| set.1.iter().filter_map(position).collect()).collect();
        terms.add_cut(reader, &problem, &cut, &sets)?;
        used.push(cut);
    }
    *cuts = used.into();

    // A client's shares in the sets that hold a site take back some of the gain that it gave that site.
    terms.shares.sort_unstable_by_key(|&(client, site, _)| (client, site));
    for pair in terms.shares.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (at, site, client) = (pair[0].0, pair[0].1, &problem.clients[pair[0].0]);
        let distance = problem.sites.instance.cost(client.id, problem.sites.ids[site]);
        let gain = multipliers[at] - client.cost_at(problem.scale, distance).min(multipliers[at]);
        terms.values[site] += gain.min(pair.iter().map(|share| share.2).sum());
    }
    Ok(Choice::new(terms.constant, terms.values, &node.states, &node.count))
}

impl<'a> Terms<'a> {
    /// Reads the π and the shares of `cut`, and adds its terms. `sets` has the positions of the sites that count in it.
    fn add_cut(&mut self, reader: &mut Reader<'a>, problem: &Problem, cut: &Cut, sets: &[Vec<usize>]) -> Result<()> {
        let multiplier = reader.units(problem.scale)?;
        let (mut members, mut twice_right_side) = (sets.concat(), sets.len());
        members.sort_unstable();
        for same in members.chunk_by(|a, b| a == b) {
            let is_rounded_up = cut.rounded_up.binary_search(&problem.sites.ids[same[0]]).is_ok();
            let coefficient = (same.len() + usize::from(is_rounded_up)) / 2;
            twice_right_side += same.len().saturating_sub(2 * coefficient);
            self.values[same[0]] -= multiplier * coefficient;
        }
        self.constant -= multiplier * (twice_right_side / 2);

        let mut left = vec![multiplier; sets.len()];
        for _ in 0..reader.number(usize::MAX)? {
            let (set, client, share) = (reader.position(sets.len())?, reader.client()?, reader.units(problem.scale)?);
            self.memory.push(reader.reserve(BYTES_PER_ENTRY * (1 + sets[set].len()))?);
            self.add_share(problem, client, &sets[set], share);
            left[set] -= share;
        }
        for ((left, set), (client, _)) in left.into_iter().zip(sets).zip(&cut.sets) {
            self.constant += left.min(Units::ZERO);
            self.add_share(problem, *client, set, left.max(Units::ZERO));
        }
        Ok(())
    }

    fn add_share(&mut self, problem: &Problem, client: ClientId, set: &[usize], share: Units) {
        if let Some(client) = problem.client_position(client) {
            self.shares.extend(set.iter().map(|&site| (client, site, share)));
        }
    }
}
