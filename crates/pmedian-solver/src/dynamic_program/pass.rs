//! One pass of the dynamic program over the sites, and what the passes so far have proved.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::table::{Block, Decision, Table, Term, Units};
use crate::problem::Site;
use crate::state::Context;

/// The work of one state at one decision, and of each of its blocks. See [`Context::work`].
const WORK_PER_STATE: u64 = 40;
const WORK_PER_BLOCK: u64 = 8;
/// The states at one decision take at most about this much memory, each with the second number besides its blocks. A
/// checker can then repeat a pass within its own limit.
const MOST_BYTES: usize = 96 << 20;
const BYTES_PER_STATE: usize = 64;
/// The limits are checked after this much work.
const WORK_PER_CHECK: u64 = 2_000_000;

/// What a pass does with more states than it may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Overflow {
    /// It keeps those of least excess, which makes it a beam search.
    Drop,
    Stop,
}

#[derive(Clone, Copy)]
pub(super) struct Pass {
    /// The position of its first decision. From any but 0, it starts at the neutral state and ignores the cardinality.
    pub first: usize,
    /// It discards each state whose excess must reach this.
    pub limit: Units,
    pub most_states: usize,
    pub overflow: Overflow,
}

pub(super) struct PassEnd {
    /// The decisions of the pass have at least this excess. It is at most the limit.
    pub bound: Units,
    /// Whether that is the limit or the least excess.
    pub is_exact: bool,
}

/// The passes over one table.
pub(super) struct Search<'t> {
    pub table: &'t Table<'t>,
    /// Every solution has at least this excess.
    pub proved: Units,
    /// Positions in falling order, each with a bound on the excess of the decisions from there on. The bounds rise.
    pub suffixes: Vec<(usize, Units)>,
    /// Whether a pass has found the least excess, although that may not prove the incumbent.
    is_solved: bool,
    /// The value of [`Context::work`] at which passes stop.
    work_limit: u64,
}

#[derive(Clone, Copy)]
struct State {
    excess: Units,
    /// The number of open sites, or 0 if the pass ignores the cardinality.
    count: u32,
    /// The position of its last open site among the pass's links.
    link: u32,
}

/// An open site of some state, with the position of the link of that state's site before it.
type Link = (Site, u32);
const NO_LINK: u32 = u32::MAX;

/// The states before or after one decision. Each has the table's number of blocks in `levels`.
#[derive(Default)]
struct Layer {
    states: Vec<State>,
    levels: Vec<Block>,
}

impl<'t> Search<'t> {
    pub fn new(table: &'t Table<'t>, work_limit: u64) -> Self {
        Self { table, proved: 0, suffixes: Vec::new(), is_solved: false, work_limit }
    }

    /// The excess from which no solution is of interest.
    pub fn limit(&self, cx: &Context) -> Units {
        self.table.excess_at(cx.bounds.cutoff()).min(self.table.least_left_out)
    }

    pub fn is_finished(&self, cx: &Context) -> bool {
        self.is_solved || self.proved >= self.limit(cx) || cx.work.get() >= self.work_limit || cx.control.halted()
    }

    /// A bound on the excess of the decisions from this position on.
    pub fn bound_from(&self, position: usize) -> Units {
        let known = self.suffixes.iter().rfind(|suffix| suffix.0 >= position).map_or(0, |suffix| suffix.1);
        if position == 0 { self.proved } else { known }
    }

    fn work_per_state(&self) -> u64 {
        WORK_PER_STATE + WORK_PER_BLOCK * self.table.blocks as u64
    }

    /// `factor` times the states that each decision may have in a pass that takes all the work left, if they fit in memory.
    pub fn states_within_work(&self, cx: &Context, factor: u64) -> usize {
        let per_pass = self.work_per_state() * self.table.decisions.len().max(1) as u64;
        let by_work = (self.work_limit.saturating_sub(cx.work.get()) / per_pass).saturating_mul(factor);
        by_work.min((MOST_BYTES / (BYTES_PER_STATE + size_of::<Block>() * self.table.blocks)) as u64) as usize
    }

    /// Runs `pass` and keeps its bound. If it starts at 0, its best solution is tried as the incumbent.
    pub fn pass(&mut self, cx: &mut Context, pass: Pass) -> PassEnd {
        let (end, open) = self.run(cx, pass);
        if let Some(open) = open.filter(|_| pass.first == 0) {
            cx.bounds.add_incumbent(self.table.problem, &open, self.table.problem.evaluate(&open));
        }
        if pass.first > 0 && end.bound > self.bound_from(pass.first) {
            self.suffixes.pop_if(|last| last.0 == pass.first);
            self.suffixes.push((pass.first, end.bound));
        }
        self.is_solved |= pass.first == 0 && end.is_exact && end.bound < pass.limit;
        self.proved = self.proved.max(end.bound);
        end
    }

    /// Returns the end of `pass`, and the open sites of its best solution if it has found one under its limit.
    fn run(&self, cx: &Context, Pass { first, limit, most_states, overflow }: Pass) -> (PassEnd, Option<Vec<Site>>) {
        let Table { decisions, problem, blocks, .. } = self.table;
        let cardinality = problem.cardinality.filter(|_| first == 0);
        let start = State { excess: 0, count: 0, link: NO_LINK };
        let levels = decisions.get(first).map_or(vec![Block::default(); *blocks], |it| it.neutral.clone());
        let (mut layer, mut next) = (Layer { states: vec![start], levels }, Layer::default());
        let (mut positions, mut links, mut least_dropped) = (HashTable::new(), Vec::new(), limit);
        let mut check_at = cx.work.get() + WORK_PER_CHECK;
        for (position, decision) in decisions.iter().enumerate().skip(first) {
            cx.work.add(self.work_per_state() * layer.states.len() as u64);
            let (to_come, later) = (self.bound_from(position + 1), decisions.len() - position - 1);
            let counts = cardinality.map(|wanted| wanted.saturating_sub(later) as u32..=wanted as u32);
            let mut builder = Builder { table: self.table, next: &mut next, positions: &mut positions, counts };
            builder.fill(&layer, decision, limit - to_come, (first == 0).then_some(&mut links));
            std::mem::swap(&mut layer, &mut next);
            let Some(least) = layer.states.iter().map(|state| state.excess + to_come).min() else { break };

            let is_check_due = cx.work.get() >= check_at;
            check_at = if is_check_due { cx.work.get() + WORK_PER_CHECK } else { check_at };
            let is_spent =
                overflow == Overflow::Stop && (layer.states.len() > most_states || cx.work.get() > self.work_limit);
            if is_spent || (is_check_due && cx.control.halted()) {
                return (PassEnd { bound: least.min(least_dropped), is_exact: false }, None);
            } else if layer.states.len() > most_states {
                least_dropped = least_dropped.min(layer.keep_best(most_states, *blocks) + to_come);
            }
        }
        // After the last decision all slots are free, and the count is the cardinality, so at most one state is left.
        let is_complete = |state: &&State| state.excess < limit && state.count as usize == cardinality.unwrap_or(0);
        let best = layer.states.iter().find(is_complete);
        let least = best.map_or(limit, |state| state.excess);
        let open = best.map(|state| {
            let link = |at: u32| links.get(at as usize);
            std::iter::successors(link(state.link), |&&(_, before)| link(before)).map(|link| link.0).collect()
        });
        (PassEnd { bound: least.min(least_dropped), is_exact: least <= least_dropped }, open)
    }
}

impl Layer {
    /// Keeps the `count` states of least excess, and returns the least excess of the others.
    fn keep_best(&mut self, count: usize, blocks: usize) -> Units {
        let mut ranked: Vec<(Units, usize)> = self.states.iter().map(|state| state.excess).zip(0..).collect();
        let first_dropped = *ranked.select_nth_unstable(count).1;
        let mut kept = 0;
        for at in 0..self.states.len() {
            if (self.states[at].excess, at) < first_dropped {
                self.states[kept] = self.states[at];
                self.levels.copy_within(at * blocks..(at + 1) * blocks, kept * blocks);
                kept += 1;
            }
        }
        self.states.truncate(kept);
        self.levels.truncate(kept * blocks);
        first_dropped.0
    }
}

/// Makes the layer after one decision.
struct Builder<'b> {
    table: &'b Table<'b>,
    next: &'b mut Layer,
    /// The position of each state of `next`, by its count and levels.
    positions: &'b mut HashTable<u32>,
    /// The counts from which the cardinality can still be met, if the pass has one.
    counts: Option<std::ops::RangeInclusive<u32>>,
}

impl Builder<'_> {
    /// Makes `next` the states that follow from `layer` with an excess under `limit`. Their open sites go to `links`.
    fn fill(&mut self, layer: &Layer, decision: &Decision, limit: Units, mut links: Option<&mut Vec<Link>>) {
        let Table { blocks, over_multiplier, .. } = self.table;
        self.next.states.clear();
        self.next.levels.clear();
        // Clearing takes time in proportion to the capacity, so a table that is far too large is replaced.
        if (2 * layer.states.len()..32 * layer.states.len()).contains(&self.positions.capacity()) {
            self.positions.clear();
        } else {
            *self.positions = HashTable::with_capacity(3 * layer.states.len());
        }
        for (state, before) in layer.states.iter().zip(layer.levels.chunks_exact(*blocks)) {
            let level = |term: &Term| before.as_flattened()[term.slot as usize];
            let over = |term: &Term, level: u8| over_multiplier[term.first as usize + usize::from(level)];

            let paid = decision.closed_terms.iter().map(|term| over(term, level(term).max(term.level)).max(0));
            let excess = state.excess + decision.if_closed + paid.sum::<Units>();
            if excess < limit {
                let after = before.iter().zip(&decision.cheapest_later);
                self.insert(State { excess, ..*state }, after.map(|(a, b)| std::array::from_fn(|at| a[at].min(b[at]))));
            }
            if state.excess + decision.if_open >= limit {
                continue;
            }
            let unused = decision.open_terms.iter().map(|term| over(term, level(term).min(term.level)).min(0));
            let excess = state.excess + decision.if_open - unused.sum::<Units>();
            if excess < limit {
                let after = before.iter().zip(&decision.served).zip(&decision.cheapest_later);
                let after = after.map(|((a, b), c)| std::array::from_fn(|at| a[at].max(b[at]).min(c[at])));
                let link = links.as_ref().map_or(NO_LINK, |links| links.len() as u32);
                let count = state.count + u32::from(self.counts.is_some());
                if self.insert(State { excess, count, link }, after) {
                    links.iter_mut().for_each(|links| links.push((decision.site, state.link)));
                }
            }
        }
    }

    /// Adds the state with these `levels`, unless its count is not allowed or an equal one has no more excess. Returns
    /// whether it did.
    #[inline(always)]
    fn insert(&mut self, state: State, levels: impl Iterator<Item = Block>) -> bool {
        if self.counts.as_ref().is_some_and(|counts| !counts.contains(&state.count)) {
            return false;
        }
        let (Layer { states, levels: all }, blocks) = (&mut *self.next, self.table.blocks);
        all.extend(levels);
        let key =
            |at: usize| (states.get(at).unwrap_or(&state).count, all[at * blocks..(at + 1) * blocks].as_flattened());
        let (new, hash) = (key(states.len()), |key: (u32, &[u8])| FixedState::default().hash_one(key));
        match self.positions.entry(hash(new), |&at| key(at as usize) == new, |&at| hash(key(at as usize))) {
            Entry::Vacant(entry) => {
                entry.insert(states.len() as u32);
                states.push(state);
                true
            }
            Entry::Occupied(entry) => {
                all.truncate(states.len() * blocks);
                let known = &mut states[*entry.get() as usize];
                let is_better = state.excess < known.excess;
                *known = if is_better { state } else { *known };
                is_better
            }
        }
    }
}
