//! The pairs that matter to the ascent, laid out for vector instructions.
//!
//! A tile holds one site's costs for one block of clients. A site's tiles are consecutive, so its
//! value is one pass over them with no gathering.

use pulp::{Arch, Simd, WithSimd, bytemuck};
use rayon::prelude::*;

use crate::solver::problem::{BLOCK, Key, Per, Problem, Site};

/// One number for each client of a block, on a cache line of its own.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(super) struct Lanes(pub [f32; BLOCK]);

// SAFETY: sixteen `f32` fill the 64 bytes exactly, and any bits make a valid one.
unsafe impl bytemuck::Zeroable for Lanes {}
unsafe impl bytemuck::Pod for Lanes {}

/// Fewer tiles than this are quicker on one thread than shared out.
const TILES_PER_TASK: usize = 8192;

pub(super) struct Tiles {
    /// Where each site's tiles begin, and then where the last one's end.
    starts: Vec<usize>,
    blocks: Vec<u32>,
    costs: Vec<Lanes>,
}

impl Tiles {
    /// The pairs that cost less than their client's `reach`, in units of `unit`.
    pub fn new(problem: &Problem, reach: &[f64], unit: f64) -> Self {
        let scan = |mut found: Vec<(Site, u32, [f32; BLOCK])>, block: usize| {
            problem.scan_block(block, reach, |site, costs| {
                found.push((site, block as u32, costs.map(|cost| (cost / unit) as f32)))
            });
            found
        };
        let found: Vec<_> = (0..problem.block_count()).into_par_iter().with_min_len(16).fold(Vec::new, scan).collect();
        let mut starts = vec![0; problem.sites.len() + 1];
        found.iter().flatten().for_each(|tile| starts[tile.0.index() + 1] += 1);
        (1..starts.len()).for_each(|site| starts[site] += starts[site - 1]);
        let count = starts[problem.sites.len()];
        let (mut next, mut blocks, mut costs) = (starts.clone(), vec![0; count], vec![Lanes::default(); count]);
        for (site, block, tile) in found.into_iter().flatten() {
            let at = &mut next[site.index()];
            (blocks[*at], costs[*at]) = (block, Lanes(tile));
            *at += 1;
        }
        Self { starts, blocks, costs }
    }

    #[inline(always)]
    pub fn of(&self, site: usize) -> impl Iterator<Item = (usize, &Lanes)> {
        let range = self.starts[site]..self.starts[site + 1];
        self.blocks[range.clone()].iter().map(|&block| block as usize).zip(&self.costs[range])
    }

    /// Each site's ρ = Σ min(0, cost − λ).
    pub fn values(&self, multipliers: &[Lanes], values: &mut Per<Site, f32>) {
        let tasks = (self.costs.len() / TILES_PER_TASK).min(2 * rayon::current_num_threads());
        let run =
            |first: usize, values: &mut [f32]| Arch::new().dispatch(Values { tiles: self, multipliers, first, values });
        if tasks < 2 || rayon::current_num_threads() == 1 {
            run(0, values);
        } else {
            let size = values.len().div_ceil(tasks);
            values.par_chunks_mut(size).enumerate().for_each(|(task, values)| run(task * size, values));
        }
    }

    /// For each site, the sum over the clients within λ of it of their `scale`, each counted once
    /// for every site within its λ.
    pub fn loads(&self, multipliers: &[Lanes], scale: &[Lanes]) -> Per<Site, f32> {
        let mut loads = vec![0.0; self.starts.len() - 1];
        let mut crowding = scale.to_vec();
        Arch::new().dispatch(
            #[inline(always)]
            || {
                for (&block, costs) in self.blocks.iter().zip(&self.costs) {
                    let block = block as usize;
                    add_within(&mut crowding[block], &scale[block], costs, &multipliers[block]);
                }
                for (site, load) in loads.iter_mut().enumerate() {
                    let mut sums = Lanes::default();
                    for (block, costs) in self.of(site) {
                        add_within(&mut sums, &crowding[block], costs, &multipliers[block]);
                    }
                    *load = sums.0.iter().sum();
                }
            },
        );
        loads.into()
    }
}

#[inline(always)]
fn add_within(sums: &mut Lanes, terms: &Lanes, costs: &Lanes, multipliers: &Lanes) {
    for lane in 0..BLOCK {
        sums.0[lane] += if costs.0[lane] <= multipliers.0[lane] { terms.0[lane] } else { 0.0 };
    }
}

struct Values<'a> {
    tiles: &'a Tiles,
    multipliers: &'a [Lanes],
    first: usize,
    values: &'a mut [f32],
}

impl WithSimd for Values<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let zero = simd.splat_f32s(0.0);
        for (site, value) in (self.first..).zip(self.values) {
            let mut sum = zero;
            for (block, costs) in self.tiles.of(site) {
                let (costs, multipliers) = (S::as_simd_f32s(&costs.0).0, S::as_simd_f32s(&self.multipliers[block].0).0);
                for (&cost, &multiplier) in costs.iter().zip(multipliers) {
                    sum = simd.add_f32s(sum, simd.min_f32s(simd.sub_f32s(cost, multiplier), zero));
                }
            }
            *value = simd.reduce_sum_f32s(sum);
        }
    }
}

/// Packs one number for each client into blocks, padded with zeros.
pub(super) fn pack(values: impl ExactSizeIterator<Item = f64>) -> Vec<Lanes> {
    let mut blocks = vec![Lanes::default(); values.len().div_ceil(BLOCK)];
    values.enumerate().for_each(|(at, value)| blocks[at / BLOCK].0[at % BLOCK] = value as f32);
    blocks
}

pub(super) fn unpack(blocks: &[Lanes]) -> impl Iterator<Item = f64> {
    blocks.iter().flat_map(|lanes| lanes.0).map(f64::from)
}
