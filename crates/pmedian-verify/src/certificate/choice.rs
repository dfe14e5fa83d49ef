//! The least value of a linear function of y over a node, and what that becomes if one site is made open or closed.

use std::ops::RangeInclusive;

use crate::fixed::Units;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Free,
    Open,
    Closed,
}

/// The numbers of open sites that a node allows. If it is empty or negative, the node has no solution.
pub(super) type Count = RangeInclusive<isize>;

/// The choice of sites that minimises a constant plus the values of the open sites.
pub(super) struct Choice {
    /// That minimum. It is infinite if no choice has an allowed count.
    pub bound: Units,
    values: Vec<Units>,
    states: Vec<State>,
    is_chosen: Vec<bool>,
    /// The least that the other free sites add to the bound when one more site opens, and when one closes.
    after_opening: Option<Units>,
    after_closing: Option<Units>,
}

impl Choice {
    pub fn new(constant: Units, values: Vec<Units>, states: &[State], count: &Count) -> Self {
        let having = |wanted: State| (0..states.len()).filter(move |&site| states[site] == wanted);
        let (mut free, open): (Vec<usize>, isize) = (having(State::Free).collect(), having(State::Open).count() as _);
        let (fewest, most) = ((count.start() - open).max(0), (count.end() - open).min(free.len() as isize));
        let (mut is_chosen, states) = (vec![false; states.len()], states.to_vec());
        if fewest > most {
            return Self {
                bound: Units::INFINITE,
                values,
                states,
                is_chosen,
                after_opening: None,
                after_closing: None,
            };
        }

        // The best choice takes the free sites of negative value, or the nearest allowed number of the least values.
        let taken = (free.iter().filter(|&&site| values[site] < Units::ZERO).count() as isize).clamp(fewest, most);
        if (taken as usize) < free.len() {
            free.select_nth_unstable_by_key(taken as usize, |&site| values[site]);
        }
        let (chosen, others) = free.split_at(taken as usize);
        chosen.iter().for_each(|&site| is_chosen[site] = true);
        let bound = constant + having(State::Open).chain(chosen.iter().copied()).map(|site| values[site]).sum();

        // A site that opens displaces the last one chosen, and one that closes is replaced, unless the count may change.
        let displaced = chosen.iter().map(|&site| Units::ZERO - values[site]);
        let after_opening = displaced.chain((taken < most).then_some(Units::ZERO)).min();
        let replacing = others.iter().map(|&site| values[site]);
        let after_closing = replacing.chain((taken > fewest).then_some(Units::ZERO)).min();
        Self { bound, values, states, is_chosen, after_opening, after_closing }
    }

    /// The minimum over the choices in which `site` has this `state`, which is open or closed.
    pub fn bound_with(&self, site: usize, state: State) -> Units {
        let change = match (self.states[site], state, self.is_chosen[site]) {
            (State::Free, State::Open, false) => self.after_opening.map(|others| others + self.values[site]),
            (State::Free, State::Closed, true) => self.after_closing.map(|others| others - self.values[site]),
            (fixed, ..) if fixed == State::Free || fixed == state => return self.bound,
            _ => None,
        };
        change.map_or(Units::INFINITE, |change| self.bound + change)
    }
}
