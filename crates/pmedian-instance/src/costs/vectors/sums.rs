//! Sums of terms over features, on vector instructions.

use pulp::Simd;

use crate::costs::{LANES, Lanes};

/// The number of sites in a leaf of the tree.
pub(super) const LEAF: usize = 32;
/// This many sums are computed together, so that no addition waits for the one before it.
const TOGETHER: usize = 8;

/// One feature's values for the sites of a leaf.
pub(super) type Column = [f64; LEAF];

/// Adds the term of a feature that differs by `difference`: its square or, if `IS_ABSOLUTE`, its size. A square is added
/// with one rounding, which every processor does alike.
#[inline(always)]
pub(super) fn add_term<const IS_ABSOLUTE: bool>(sum: f64, difference: f64) -> f64 {
    if IS_ABSOLUTE { sum + difference.abs() } else { difference.mul_add(difference, sum) }
}

/// The sums of one metric, for one set of vector instructions.
#[derive(Clone, Copy)]
pub(super) struct Sums<S, const IS_ABSOLUTE: bool>(pub S);

impl<S: Simd, const IS_ABSOLUTE: bool> Sums<S, IS_ABSOLUTE> {
    /// [`add_term`] for a register of differences.
    #[inline(always)]
    fn add(self, sum: S::f64s, a: S::f64s, b: S::f64s) -> S::f64s {
        let (simd, difference) = (self.0, self.0.sub_f64s(a, b));
        if IS_ABSOLUTE {
            simd.add_f64s(sum, simd.abs_f64s(difference))
        } else {
            simd.mul_add_f64s(difference, difference, sum)
        }
    }

    /// Adds the terms from `values` to the nearest ones between `low` and `high`.
    #[inline(always)]
    fn add_gap(self, sum: S::f64s, values: S::f64s, low: S::f64s, high: S::f64s) -> S::f64s {
        self.add(sum, values, self.0.min_f64s(self.0.max_f64s(values, low), high))
    }

    /// The sums from one client to each site of a leaf.
    #[inline(always)]
    pub fn client_to_leaf(self, client: &[f64], leaf: &[Column]) -> Column {
        const REGISTERS: usize = 4;
        let mut sums = [0.0; LEAF];
        for (part, out) in S::as_mut_simd_f64s(&mut sums).0.chunks_exact_mut(REGISTERS).enumerate() {
            let mut sums = [self.0.splat_f64s(0.0); REGISTERS];
            for feature in 0..client.len().min(leaf.len()) {
                let (value, sites) = (self.0.splat_f64s(client[feature]), S::as_simd_f64s(&leaf[feature]).0);
                for at in 0..REGISTERS {
                    sums[at] = self.add(sums[at], value, sites[part * REGISTERS + at]);
                }
            }
            out.copy_from_slice(&sums);
        }
        sums
    }

    /// The sums from a block of clients, whose values are given feature by feature, to the first `size` sites of a leaf.
    #[inline(always)]
    pub fn block_to_leaf(self, block: &[Lanes], leaf: &[Column], size: usize, out: &mut [Lanes; LEAF]) {
        for first in (0..LEAF).step_by(TOGETHER).take(size.div_ceil(TOGETHER)) {
            for part in 0..S::as_simd_f64s(&[0.0; LANES]).0.len() {
                let mut sums = [self.0.splat_f64s(0.0); TOGETHER];
                for feature in 0..block.len().min(leaf.len()) {
                    let (values, sites) =
                        (S::as_simd_f64s(&block[feature]).0[part], &leaf[feature][first..][..TOGETHER]);
                    for at in 0..TOGETHER {
                        sums[at] = self.add(sums[at], values, self.0.splat_f64s(sites[at]));
                    }
                }
                for at in 0..TOGETHER {
                    S::as_mut_simd_f64s(&mut out[first + at]).0[part] = sums[at];
                }
            }
        }
    }

    /// The sum from one client to the nearest point of a box. It adds the features in another order than a cost does.
    #[inline(always)]
    pub fn client_to_box(self, client: &[f64], [low, high]: [&[f64]; 2]) -> f64 {
        let (client, low, high) = (S::as_simd_f64s(client), S::as_simd_f64s(low), S::as_simd_f64s(high));
        let mut sums = self.0.splat_f64s(0.0);
        for at in 0..client.0.len() {
            sums = self.add_gap(sums, client.0[at], low.0[at], high.0[at]);
        }
        let mut sum = self.0.reduce_sum_f64s(sums);
        for at in 0..client.1.len() {
            sum = add_term::<IS_ABSOLUTE>(sum, client.1[at] - client.1[at].max(low.1[at]).min(high.1[at]));
        }
        sum
    }

    /// The sums from a block of clients to the nearest points of a box.
    #[inline(always)]
    pub fn block_to_box(self, block: &[Lanes], [low, high]: [&[f64]; 2]) -> Lanes {
        let mut sums = [0.0; LANES];
        for (part, sum) in S::as_mut_simd_f64s(&mut sums).0.iter_mut().enumerate() {
            for feature in 0..block.len() {
                let (low, high) = (self.0.splat_f64s(low[feature]), self.0.splat_f64s(high[feature]));
                *sum = self.add_gap(*sum, S::as_simd_f64s(&block[feature]).0[part], low, high);
            }
        }
        sums
    }
}
