//! Finds near vectors with a tree of boxes over runs of consecutive sites.
//!
//! With many features few boxes are ruled out, and the search is then a scan that costs little more than its sums.

use std::array::from_fn;
use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::sums::{Column, LEAF, Sums};
use super::{VectorMetric, Vectors};
use crate::costs::{LANES, Lanes, Search};
use crate::{ClientId, SiteId};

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
    values: Vec<Column>,
    /// For each node and then each feature, the least value.
    lows: Vec<f64>,
    /// The same for the greatest value.
    highs: Vec<f64>,
}

impl<'v> BoxTree<'v> {
    pub fn new(vectors: &'v Vectors, sites: &[SiteId]) -> Self {
        let (width, leaves) = (vectors.width, sites.len().div_ceil(LEAF));
        let mut values = vec![[0.0; LEAF]; leaves * width];
        for (at, &site) in sites.iter().enumerate() {
            let columns = values[at / LEAF * width..].iter_mut().zip(vectors.site(site));
            columns.for_each(|(column, &value)| column[at % LEAF] = value);
        }
        let [lows, highs] = [(); 2].map(|()| vec![0.0; 2 * leaves * width]);
        let mut tree = Self { vectors, count: sites.len(), values, lows, highs };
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
        let around =
            |values: &[f64]| values.iter().fold((values[0], values[0]), |all, &it| (it.min(all.0), it.max(all.1)));
        for feature in 0..width {
            let (at, (columns, size)) = (node.index * width + feature, self.leaf(node));
            (self.lows[at], self.highs[at]) = match &children {
                Some(children) => {
                    around(children.each_ref().map(|it| self.corners(it).map(|it| it[feature])).as_flattened())
                }
                None => around(&columns[feature][..size]),
            };
        }
    }

    /// The least and the greatest values in a node.
    #[inline(always)]
    fn corners(&self, node: &Node) -> [&[f64]; 2] {
        let range = node.index * self.vectors.width..(node.index + 1) * self.vectors.width;
        [&self.lows[range.clone()], &self.highs[range]]
    }

    /// The values of a node's first leaf, and that leaf's number of sites.
    #[inline(always)]
    fn leaf(&self, node: &Node) -> (&[Column], usize) {
        let (leaf, width) = (node.leaves.start, self.vectors.width);
        (&self.values[leaf * width..][..width], LEAF.min(self.count - leaf * LEAF))
    }

    #[inline(always)]
    fn find_nearest<S: Simd, const IS_ABSOLUTE: bool>(
        &self,
        sums: Sums<S, IS_ABSOLUTE>,
        client: &[f64],
        mut limit: f64,
        visit: &mut dyn FnMut(usize, f64) -> f64,
    ) {
        let mut sum_limit = self.vectors.sum_limit(limit);
        let mut stack = Vec::from_iter(self.root().map(|root| (0.0, root)));
        while let Some((least, node)) = stack.pop() {
            if least > sum_limit {
                continue;
            }
            if let Some([first, second]) = node.children() {
                let first = (sums.client_to_box(client, self.corners(&first)), first);
                let second = (sums.client_to_box(client, self.corners(&second)), second);
                stack.extend(if first.0 <= second.0 { [second, first] } else { [first, second] });
                continue;
            }
            let (columns, size) = self.leaf(&node);
            for (at, &sum) in sums.client_to_leaf(client, columns)[..size].iter().enumerate() {
                if sum <= sum_limit && self.vectors.cost_of(sum) <= limit {
                    limit = visit(node.leaves.start * LEAF + at, self.vectors.cost_of(sum));
                    sum_limit = self.vectors.sum_limit(limit);
                }
            }
        }
    }

    #[inline(always)]
    fn find_within<S: Simd, const IS_ABSOLUTE: bool>(
        &self,
        sums: Sums<S, IS_ABSOLUTE>,
        block: &[Lanes],
        sum_limits: &Lanes,
        visit: &mut dyn FnMut(&[u32], &[Lanes]),
    ) {
        let (mut positions, mut values) = ([0; LEAF], [[0.0; LANES]; LEAF]);
        let mut stack = Vec::from_iter(self.root());
        while let Some(node) = stack.pop() {
            if !is_any_within(&sums.block_to_box(block, self.corners(&node)), sum_limits) {
                continue;
            }
            if let Some([first, second]) = node.children() {
                stack.extend([second, first]);
                continue;
            }
            let ((columns, size), mut found) = (self.leaf(&node), 0);
            sums.block_to_leaf(block, columns, size, &mut values);
            for at in 0..size {
                (positions[found], values[found]) = ((node.leaves.start * LEAF + at) as u32, values[at]);
                found += usize::from(is_any_within(&values[at], sum_limits));
            }
            self.vectors.make_costs(values[..found].as_flattened_mut());
            visit(&positions[..found], &values[..found]);
        }
    }
}

#[inline(always)]
fn is_any_within(sums: &Lanes, limits: &Lanes) -> bool {
    let mut any = false;
    for lane in 0..LANES {
        any |= sums[lane] <= limits[lane];
    }
    any
}

/// A call of [`Search`], to be run on the processor's widest vector instructions.
enum Query<'q> {
    Nearest(&'q [f64], f64, &'q mut dyn FnMut(usize, f64) -> f64),
    Within(&'q [Lanes], &'q Lanes, &'q mut dyn FnMut(&[u32], &[Lanes])),
}

struct Run<'q>(&'q BoxTree<'q>, Query<'q>);

impl Run<'_> {
    #[inline(always)]
    fn with<S: Simd, const IS_ABSOLUTE: bool>(self, sums: Sums<S, IS_ABSOLUTE>) {
        match self.1 {
            Query::Nearest(client, limit, visit) => self.0.find_nearest(sums, client, limit, visit),
            Query::Within(block, sum_limits, visit) => self.0.find_within(sums, block, sum_limits, visit),
        }
    }
}

impl WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.0.vectors.metric {
            VectorMetric::Manhattan => self.with(Sums::<S, true>(simd)),
            _ => self.with(Sums::<S, false>(simd)),
        }
    }
}

impl Search for BoxTree<'_> {
    fn nearest(&self, client: ClientId, limit: f64, visit: &mut dyn FnMut(usize, f64) -> f64) {
        Arch::new().dispatch(Run(self, Query::Nearest(self.vectors.client(client), limit, visit)));
    }

    fn within(&self, clients: &[ClientId; LANES], limits: &Lanes, visit: &mut dyn FnMut(&[u32], &[Lanes])) {
        let (rows, limits) = (clients.map(|it| self.vectors.client(it)), limits.map(|it| self.vectors.sum_limit(it)));
        let block: Vec<Lanes> = (0..self.vectors.width).map(|feature| from_fn(|lane| rows[lane][feature])).collect();
        Arch::new().dispatch(Run(self, Query::Within(&block, &limits, visit)));
    }
}
