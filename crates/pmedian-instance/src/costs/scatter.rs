//! Turns the near pairs of a few clients, given client by client, into the costs of each site for all those clients.

use std::cell::Cell;

use super::{LANES, Lanes};

thread_local! {
    /// Each thread keeps its arrays, so that the work for a few pairs does not grow with the number of sites.
    static SPARE: Cell<Scatter> = Cell::default();
}

#[derive(Default)]
pub(super) struct Scatter {
    /// For each site's position, 0 or else 1 more than its place in the next two lists.
    places: Vec<u32>,
    positions: Vec<u32>,
    costs: Vec<Lanes>,
}

impl Scatter {
    /// An empty collection, for positions under `sites`.
    pub fn new(sites: usize) -> Self {
        let mut scatter = SPARE.take();
        if scatter.places.len() < sites {
            scatter.places.resize(sites, 0);
        }
        scatter
    }

    #[inline]
    pub fn add(&mut self, position: usize, lane: usize, cost: f64) {
        let place = &mut self.places[position];
        if *place == 0 {
            self.positions.push(position as u32);
            self.costs.push([f64::INFINITY; LANES]);
            *place = self.positions.len() as u32;
        }
        self.costs[*place as usize - 1][lane] = cost;
    }

    /// Passes on the sites that were added. The costs that were not added are infinite.
    pub fn finish(mut self, visit: &mut dyn FnMut(&[u32], &[Lanes])) {
        visit(&self.positions, &self.costs);
        self.positions.drain(..).for_each(|position| self.places[position as usize] = 0);
        self.costs.clear();
        SPARE.set(self);
    }
}
