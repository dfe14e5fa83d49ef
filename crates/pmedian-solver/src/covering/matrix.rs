//! The covering problem's matrix without its dominated rows and columns. Its least cover has the same size.
//!
//! A column is dominated if another covers all its rows, since that one can replace it in any cover. A row is dominated
//! if it holds all the columns of another row, since any cover of that row covers it too.

use super::rows::Rows;
use crate::problem::{Client, Per, Site};
use crate::state::Context;

/// Removing rows can make more columns dominated, and the reverse, so both are removed this many times.
const PASSES: usize = 2;
/// The work for each entry of the matrix in one pass.
const WORK_PER_ENTRY: u64 = 15;

pub(super) struct Matrix {
    /// The columns of each row, and the rows of each column, in increasing order.
    pub rows: Vec<Vec<u32>>,
    pub columns: Vec<Vec<u32>>,
    /// The client of each row, and the site of each column.
    pub clients: Vec<Client>,
    pub sites: Vec<Site>,
    site_count: usize,
}

impl Matrix {
    pub fn reduced(cx: &Context, all: &Rows) -> Self {
        let (mut columns, mut sites) = (all.covered_by.to_vec(), Vec::from_iter(all.covered_by.keys()));
        let (mut rows, mut clients) = (vec![Vec::new(); all.len()], all.clients.clone());
        for _ in 0..PASSES {
            cx.work.add(WORK_PER_ENTRY * columns.iter().map(Vec::len).sum::<usize>() as u64);
            let kept = maximal(&columns, rows.len(), || all.problem.check_interrupt());
            sites = kept.iter().map(|&column| sites[column]).collect();
            rows = transposed(&columns, &kept, rows.len());
            let kept = minimal(&rows, sites.len(), || all.problem.check_interrupt());
            columns = transposed(&rows, &kept, sites.len());
            clients = kept.iter().map(|&row| clients[row]).collect();
            rows = kept.into_iter().map(|row| std::mem::take(&mut rows[row])).collect();
        }
        Self { rows, columns, clients, sites, site_count: all.covered_by.len() }
    }

    /// Each site of `all` that has no column, with the site of a column that covers all of the matrix's rows that it does.
    pub fn dominated(&self, all: &Rows) -> impl Iterator<Item = (Site, Site)> {
        let has_column = all.problem.mark(&self.sites);
        let row_of = |&row: &u32| self.clients.iter().position(|&client| client == all.clients[row as usize]);
        let kept_rows: Vec<Option<usize>> = (0..all.len() as u32).map(|row| row_of(&row)).collect();
        all.covered_by.entries().filter(move |&(site, _)| !has_column[site]).filter_map(move |(site, rows)| {
            let rows: Vec<u32> = rows.iter().filter_map(|&row| Some(kept_rows[row as usize]? as u32)).collect();
            let candidates = rows.iter().map(|&row| &self.rows[row as usize][..]).min_by_key(|columns| columns.len());
            let column = candidates.unwrap_or(&[0]).iter().find(|&&at| is_subset(&rows, &self.columns[at as usize]))?;
            Some((site, self.sites[*column as usize]))
        })
    }

    pub fn sites_of(&self, columns: &[usize]) -> Vec<Site> {
        columns.iter().map(|&column| self.sites[column]).collect()
    }

    /// The columns' `values` by site, with 0 for each site that has no column.
    pub fn by_site(&self, values: &[f64]) -> Per<Site, f64> {
        let mut by_site = Per::from(vec![0.0; self.site_count]);
        self.sites.iter().zip(values).for_each(|(&site, &value)| by_site[site] = value);
        by_site
    }
}

/// For each of `elements` elements, the positions in `kept` of the sets that hold it.
fn transposed(sets: &[Vec<u32>], kept: &[usize], elements: usize) -> Vec<Vec<u32>> {
    let mut holders = vec![Vec::new(); elements];
    for (at, &set) in kept.iter().enumerate() {
        sets[set].iter().for_each(|&element| holders[element as usize].push(at as u32));
    }
    holders
}

/// Whether the sorted `part` lies within the sorted `whole`.
fn is_subset(part: &[u32], whole: &[u32]) -> bool {
    let mut rest = whole.iter();
    part.last() <= whole.last() && part.iter().all(|element| rest.find(|&other| other >= element) == Some(element))
}

/// The sets that are not empty and lie within no other that is kept.
fn maximal(sets: &[Vec<u32>], elements: usize, check_interrupt: impl Fn()) -> Vec<usize> {
    let mut order: Vec<usize> = (0..sets.len()).collect();
    order.sort_by_key(|&set| std::cmp::Reverse(sets[set].len()));
    let mut holders: Vec<Vec<usize>> = vec![Vec::new(); elements];
    order.retain(|&set| {
        check_interrupt();
        // Any superset holds each of the set's elements, so it is enough to try the holders of the rarest.
        let rarest = sets[set].iter().map(|&element| &holders[element as usize]).min_by_key(|holders| holders.len());
        let is_kept = rarest.is_some_and(|others| !others.iter().any(|&other| is_subset(&sets[set], &sets[other])));
        sets[set].iter().filter(|_| is_kept).for_each(|&element| holders[element as usize].push(set));
        is_kept
    });
    order.sort_unstable();
    order
}

/// The sets that contain no other that is kept.
fn minimal(sets: &[Vec<u32>], elements: usize, check_interrupt: impl Fn()) -> Vec<usize> {
    let mut order: Vec<usize> = (0..sets.len()).collect();
    order.sort_by_key(|&set| sets[set].len());
    let mut starting_with: Vec<Vec<usize>> = vec![Vec::new(); elements];
    order.retain(|&set| {
        check_interrupt();
        let mut others = sets[set].iter().flat_map(|&element| &starting_with[element as usize]);
        let is_kept = !others.any(|&other| is_subset(&sets[other], &sets[set]));
        sets[set].first().filter(|_| is_kept).inspect(|&&first| starting_with[first as usize].push(set));
        is_kept
    });
    order.sort_unstable();
    order
}
