//! Finds near vectors with a tree of boxes over runs of consecutive sites, and computes sums on vector instructions.
//!
//! The sum from a client to a box is computed as that to the box's nearest point, by the same operations as a cost. No
//! rounding can therefore make it exceed the sum of a site in the box. With many features few boxes are ruled out, and
//! the search is then a scan that costs little more than the sums themselves.

use std::array::from_fn;
use std::ops::Range;

use super::{VectorMetric, Vectors};
use crate::costs::{LANES, Lanes, Search};
use crate::simd::vectorised;
use crate::{ClientId, SiteId};

/// The number of sites in a leaf. Their sums for one client fill several registers, so no addition waits for another.
const LEAF: usize = 32;
/// The number of sites whose sums for a block of clients are computed together, for the same reason.
const TOGETHER: usize = 4;

/// A node of the tree: the box around the sites of some consecutive leaves. Its first child follows it.
#[derive(Clone)]
struct Node {
    index: usize,
    leaves: Range<usize>,
}

impl Node {
    /// A leaf has none.
    fn children(&self) -> Option<[Self; 2]> {
        let Range { start, end } = self.leaves;
        let half = (end - start).next_power_of_two() / 2;
        let first = Self { index: self.index + 1, leaves: start..start + half };
        (half > 0).then_some([first, Self { index: self.index + 2 * half, leaves: start + half..end }])
    }
}

#[derive(Debug)]
pub(super) struct BoxTree<'v> {
    vectors: &'v Vectors,
    count: usize,
    /// For each leaf and then each feature, the values of the leaf's sites. The last leaf is padded with zeros.
    values: Vec<[f64; LEAF]>,
    /// For each node and then each feature, the least and the greatest value.
    boxes: Vec<(f64, f64)>,
}

impl<'v> BoxTree<'v> {
    pub fn new(vectors: &'v Vectors, sites: &[SiteId]) -> Self {
        let (width, leaves) = (vectors.width, sites.len().div_ceil(LEAF));
        let mut values = vec![[0.0; LEAF]; leaves * width];
        for (at, &site) in sites.iter().enumerate() {
            let columns = values[at / LEAF * width..].iter_mut().zip(vectors.site(site));
            columns.for_each(|(column, &value)| column[at % LEAF] = value);
        }
        let boxes = vec![(f64::INFINITY, f64::NEG_INFINITY); 2 * leaves * width];
        let mut tree = Self { vectors, count: sites.len(), values, boxes };
        tree.root().into_iter().for_each(|root| tree.enclose(&root));
        tree
    }

    fn root(&self) -> Option<Node> {
        (self.count > 0).then(|| Node { index: 0, leaves: 0..self.count.div_ceil(LEAF) })
    }

    /// Computes the boxes of `node` and of the nodes under it.
    fn enclose(&mut self, node: &Node) {
        let (width, children) = (self.vectors.width, node.children());
        children.iter().flatten().for_each(|child| self.enclose(child));
        let join = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        for feature in 0..width {
            self.boxes[node.index * width + feature] = match &children {
                Some([first, second]) => join(self.sides(first)[feature], self.sides(second)[feature]),
                None => {
                    let (columns, size) = self.leaf(node);
                    columns[feature][..size].iter().map(|&it| (it, it)).fold((f64::INFINITY, f64::NEG_INFINITY), join)
                }
            };
        }
    }

    #[inline(always)]
    fn sides(&self, node: &Node) -> &[(f64, f64)] {
        &self.boxes[node.index * self.vectors.width..][..self.vectors.width]
    }

    /// The values of a leaf, and its number of sites.
    #[inline(always)]
    fn leaf(&self, node: &Node) -> (&[[f64; LEAF]], usize) {
        let (leaf, width) = (node.leaves.start, self.vectors.width);
        (&self.values[leaf * width..][..width], LEAF.min(self.count - leaf * LEAF))
    }

    /// [`Search::nearest`], where `term` gives what a feature's difference adds to a sum.
    #[inline(always)]
    fn nearest_by(
        &self,
        term: impl Fn(f64) -> f64,
        client: &[f64],
        mut limit: f64,
        visit: &mut dyn FnMut(usize, f64) -> f64,
    ) {
        let gap = |node: &Node| {
            let sides = client.iter().zip(self.sides(node));
            sides.fold(0.0, |sum, (&value, &side)| sum + term(value - clamped(value, side)))
        };
        let mut sum_limit = self.vectors.sum_limit(limit);
        let mut stack = Vec::from_iter(self.root().map(|root| (0.0, root)));
        while let Some((least, node)) = stack.pop() {
            if least > sum_limit {
                continue;
            }
            if let Some([first, second]) = node.children() {
                let [first, second] = [(gap(&first), first), (gap(&second), second)];
                stack.extend(if first.0 <= second.0 { [second, first] } else { [first, second] });
                continue;
            }
            let ((columns, size), mut sums) = (self.leaf(&node), [0.0; LEAF]);
            for (column, &value) in columns.iter().zip(client) {
                for at in 0..LEAF {
                    sums[at] += term(value - column[at]);
                }
            }
            for (at, &sum) in sums[..size].iter().enumerate() {
                if sum <= sum_limit && self.vectors.cost_of(sum) <= limit {
                    limit = visit(node.leaves.start * LEAF + at, self.vectors.cost_of(sum));
                    sum_limit = self.vectors.sum_limit(limit);
                }
            }
        }
    }

    /// [`Search::within`], for clients whose values are given feature by feature.
    #[inline(always)]
    fn within_by(
        &self,
        term: impl Fn(f64) -> f64,
        clients: &[Lanes],
        sum_limits: &Lanes,
        visit: &mut dyn FnMut(&[u32], &[Lanes]),
    ) {
        let (mut positions, mut costs) = ([0; LEAF], [[0.0; LANES]; LEAF]);
        let mut stack = Vec::from_iter(self.root());
        while let Some(node) = stack.pop() {
            let mut gaps = [0.0; LANES];
            for (values, &side) in clients.iter().zip(self.sides(&node)) {
                for lane in 0..LANES {
                    gaps[lane] += term(values[lane] - clamped(values[lane], side));
                }
            }
            if !is_any_within(&gaps, sum_limits) {
                continue;
            }
            if let Some([first, second]) = node.children() {
                stack.extend([second, first]);
                continue;
            }
            let ((columns, size), mut found) = (self.leaf(&node), 0);
            for first in (0..size).step_by(TOGETHER) {
                let sums = sums_of(&term, clients, columns, first);
                for (at, sums) in (first..size).zip(&sums) {
                    if is_any_within(sums, sum_limits) {
                        positions[found] = (node.leaves.start * LEAF + at) as u32;
                        for lane in 0..LANES {
                            costs[found][lane] = self.vectors.cost_of(sums[lane]);
                        }
                        found += 1;
                    }
                }
            }
            visit(&positions[..found], &costs[..found]);
        }
    }
}

/// The sums from a block of clients to each of the [`TOGETHER`] sites of a leaf from `first` on.
#[inline(always)]
fn sums_of(term: impl Fn(f64) -> f64, clients: &[Lanes], columns: &[[f64; LEAF]], first: usize) -> [Lanes; TOGETHER] {
    let [mut a, mut b, mut c, mut d] = [[0.0; LANES]; TOGETHER];
    for (values, column) in clients.iter().zip(columns) {
        let sites = &column[first..first + TOGETHER];
        for (sums, site) in [(&mut a, sites[0]), (&mut b, sites[1]), (&mut c, sites[2]), (&mut d, sites[3])] {
            for lane in 0..LANES {
                sums[lane] += term(values[lane] - site);
            }
        }
    }
    [a, b, c, d]
}

#[inline(always)]
fn is_any_within(sums: &Lanes, limits: &Lanes) -> bool {
    let mut any = false;
    for lane in 0..LANES {
        any |= sums[lane] <= limits[lane];
    }
    any
}

/// The value in the range that is nearest to `value`, in a form that compiles to vector instructions.
#[inline(always)]
fn clamped(value: f64, (low, high): (f64, f64)) -> f64 {
    let raised = if value < low { low } else { value };
    if raised > high { high } else { raised }
}

impl Search for BoxTree<'_> {
    fn nearest(&self, client: ClientId, limit: f64, visit: &mut dyn FnMut(usize, f64) -> f64) {
        let client = self.vectors.client(client);
        vectorised(
            #[inline(always)]
            || match self.vectors.metric {
                VectorMetric::Manhattan => self.nearest_by(f64::abs, client, limit, visit),
                _ => self.nearest_by(|difference| difference * difference, client, limit, visit),
            },
        );
    }

    fn within(&self, clients: &[ClientId; LANES], limits: &Lanes, visit: &mut dyn FnMut(&[u32], &[Lanes])) {
        let (rows, limits) = (clients.map(|it| self.vectors.client(it)), limits.map(|it| self.vectors.sum_limit(it)));
        let clients: Vec<Lanes> = (0..self.vectors.width).map(|feature| from_fn(|lane| rows[lane][feature])).collect();
        vectorised(
            #[inline(always)]
            || match self.vectors.metric {
                VectorMetric::Manhattan => self.within_by(f64::abs, &clients, &limits, visit),
                _ => self.within_by(|difference| difference * difference, &clients, &limits, visit),
            },
        );
    }
}
