//! A map from the numbers of some clients or sites to their positions in a list.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::SiteId;

/// If there are over this many times as many numbers as the list has, a hash map replaces the table. The work for a
/// short list then does not grow with the instance.
const HASH_RATIO: usize = 32;

/// The position of each number in a list, counted from 1. In the table, 0 marks a number that is absent.
#[derive(Debug)]
pub enum Positions {
    Table(Vec<u32>),
    Hashed(HashMap<usize, u32, FixedState>),
}

impl Positions {
    /// The positions of `numbers`, each of which is less than `all`.
    pub fn new(numbers: impl ExactSizeIterator<Item = usize>, all: usize) -> Self {
        if numbers.len() * HASH_RATIO < all {
            return Self::Hashed(numbers.zip(1..).collect());
        }
        Self::table(numbers, all)
    }

    /// As [`Positions::new`], but always as a table, which is quicker to read.
    pub fn table(numbers: impl Iterator<Item = usize>, all: usize) -> Self {
        let mut table = vec![0; all];
        numbers.zip(1..).for_each(|(number, position)| table[number] = position);
        Self::Table(table)
    }

    pub fn of_sites(sites: &[SiteId], all: usize) -> Self {
        Self::new(sites.iter().map(|site| site.index()), all)
    }

    /// The position of `number`, counted from 0.
    #[inline]
    pub fn get(&self, number: usize) -> Option<usize> {
        let position = match self {
            Self::Table(table) => table[number],
            Self::Hashed(map) => *map.get(&number)?,
        };
        position.checked_sub(1).map(|at| at as usize)
    }
}
