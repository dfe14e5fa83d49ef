//! The volume algorithm (Barahona and Anbil): subgradient ascent along an averaged direction, whose
//! averaged choices of sites approach the LP's `y`.
//!
//! It works in `f32` and only steers. Bounds come from [`pricing`](super::pricing).

use pulp::{Arch, Simd, WithSimd, bytemuck};

use super::tiles::{Lanes, Tiles};
use crate::solver::problem::{BLOCK, Key, Per, Site};

/// Packs one number for each client into blocks, padded with zeros.
pub(super) fn pack(values: impl ExactSizeIterator<Item = f64>) -> Vec<Lanes> {
    let mut blocks = vec![Lanes::default(); values.len().div_ceil(BLOCK)];
    values.enumerate().for_each(|(at, value)| blocks[at / BLOCK].0[at % BLOCK] = value as f32);
    blocks
}

pub(super) fn unpack(blocks: &[Lanes], count: usize) -> impl Iterator<Item = f64> {
    blocks.iter().flat_map(|lanes| lanes.0).take(count).map(f64::from)
}

/// How boldly the ascent moves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    /// The share of the distance to the target that a step aims to cover.
    pub stride: f32,
    /// The greatest weight of a new subgradient in the average.
    pub blend: f32,
}

/// The relaxation over one set of tiles, in the tiles' units.
pub(super) struct Landscape {
    pub tiles: Tiles,
    pub prices: Per<Site, f32>,
    pub count: Option<usize>,
    /// The greatest λ for which the tiles are complete.
    pub ceiling: Vec<Lanes>,
    /// The size of each client's steps.
    pub scale: Vec<Lanes>,
}

/// Where an ascent stands.
#[derive(Clone, Debug)]
pub(super) struct Volume {
    /// The best multipliers.
    pub centre: Vec<Lanes>,
    pub direction: Vec<Lanes>,
    pub y: Per<Site, f32>,
    pub pace: Pace,
}

/// The relaxation's solution at one λ.
struct Trial {
    multipliers: Vec<Lanes>,
    subgradient: Vec<Lanes>,
    values: Per<Site, f32>,
    ranked: Vec<u64>,
    open: Vec<Site>,
    /// The value of the last site to open, and how far it moves from step to step.
    threshold: (f32, f32),
}

impl Trial {
    /// Solves the relaxation, and gives the sum of the open sites' values.
    fn solve(&mut self, landscape: &Landscape) -> f64 {
        landscape.tiles.values(&self.multipliers, &mut self.values);
        self.values.iter_mut().zip(landscape.prices.iter()).for_each(|(value, price)| *value += price);
        self.open.clear();
        match landscape.count {
            Some(count) => self.open_least(count),
            None => self.open.extend(self.values.keys_where(|&value| value < 0.0)),
        }
        landscape.tiles.subgradient(&self.multipliers, &self.open, &mut self.subgradient);
        self.open.iter().map(|&site| f64::from(self.values[site])).sum()
    }

    /// Opens the `count` least sites. Only those near the last threshold need ranking.
    fn open_least(&mut self, count: usize) {
        let (last, mut band) = self.threshold;
        loop {
            let (mut sure, mut unsure) = (0, 0);
            self.open.resize(self.values.len() + 1, Site::new(0));
            for (site, &value) in self.values.entries() {
                // Written either way and kept only if wanted, since a branch here is unpredictable.
                self.open[sure] = site;
                self.ranked[unsure] = site.index() as u64;
                sure += usize::from(value < last - band);
                unsure += usize::from((value >= last - band) & (value <= last + band));
            }
            self.open.truncate(sure);
            if sure < count && count <= sure + unsure {
                let ranked = &mut self.ranked[..unsure];
                ranked
                    .iter_mut()
                    .for_each(|key| *key |= u64::from(order_of(self.values[Site::new(*key as usize)])) << 32);
                let threshold = *ranked.select_nth_unstable(count - sure - 1).1;
                self.open.extend(ranked[..count - sure].iter().map(|&key| Site::new(key as u32 as usize)));
                let threshold = self.values[Site::new(threshold as u32 as usize)];
                self.threshold =
                    (threshold, (0.9 * self.threshold.1.min(threshold.abs())).max(3.0 * (threshold - last).abs()));
                return;
            }
            if band == f32::INFINITY {
                return;
            }
            band = f32::INFINITY;
        }
    }
}

/// An integer that sorts as `value` does.
fn order_of(value: f32) -> u32 {
    let bits = value.to_bits();
    if value.is_sign_negative() { !bits } else { bits | 1 << 31 }
}

impl Volume {
    /// Takes up to `steps` toward `target`, and stops on reaching `enough`. Gives the best value.
    pub fn climb(
        &mut self,
        landscape: &Landscape,
        steps: usize,
        target: f64,
        enough: f64,
        stop: &dyn Fn() -> bool,
    ) -> f64 {
        let mut trial = Trial {
            multipliers: self.centre.clone(),
            subgradient: self.centre.clone(),
            values: landscape.prices.clone(),
            ranked: vec![0; landscape.prices.len() + 1],
            open: Vec::new(),
            threshold: (0.0, f32::INFINITY),
        };
        let mut centre_sum: f64 = unpack(&self.centre, usize::MAX).sum();
        let mut best = centre_sum + trial.solve(landscape);
        if self.direction.is_empty() {
            self.direction = trial.subgradient.clone();
            trial.open.iter().for_each(|&site| self.y[site] = 1.0);
        }
        let (mut failures, mut length) = (0, self.products(landscape, &trial).direction);
        let (reds, shrink, grow) = (10i32, 0.66f32, 1.1f32);
        for step in 0..steps {
            if best >= enough || length <= 1e-12 || (step % 16 == 0 && stop()) {
                break;
            }
            let size = self.pace.stride * (target - best) as f32 / length;
            let moved =
                Arch::new().dispatch(Step { volume: self, landscape, size, multipliers: &mut trial.multipliers });
            let value = centre_sum + f64::from(moved) + trial.solve(landscape);

            // The weight that makes the new average shortest, within limits.
            let Products { subgradient, mixed, direction } = self.products(landscape, &trial);
            let ideal = (direction - mixed) / (subgradient - 2.0 * mixed + direction).max(1e-20);
            let weight = ideal.clamp(self.pace.blend / 10.0, self.pace.blend);
            length = weight * weight * subgradient
                + 2.0 * weight * (1.0 - weight) * mixed
                + (1.0 - weight).powi(2) * direction;
            self.average(&trial, weight);

            if value > best {
                (best, centre_sum, failures) = (value, centre_sum + f64::from(moved), 0);
                std::mem::swap(&mut self.centre, &mut trial.multipliers);
                if mixed >= 0.0 {
                    self.pace.stride = (self.pace.stride * grow).min(2.0);
                }
            } else {
                failures += 1;
                if failures % reds == 0 {
                    self.pace.stride = (self.pace.stride * shrink).max(1e-5);
                }
            }
        }
        best
    }

    fn products(&self, landscape: &Landscape, trial: &Trial) -> Products {
        Arch::new().dispatch(Multiply { volume: self, landscape, subgradient: &trial.subgradient })
    }

    fn average(&mut self, trial: &Trial, weight: f32) {
        Arch::new().dispatch(Average { volume: self, subgradient: &trial.subgradient, weight });
        trial.open.iter().for_each(|&site| self.y[site] += weight);
    }
}

/// λ = centre + size · scale · direction, kept within bounds. Gives the change in Σ λ.
struct Step<'a> {
    volume: &'a Volume,
    landscape: &'a Landscape,
    size: f32,
    multipliers: &'a mut [Lanes],
}

impl WithSimd for Step<'_> {
    type Output = f32;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f32 {
        let (zero, size) = (simd.splat_f32s(0.0), simd.splat_f32s(self.size));
        let [centre, direction, scale, ceiling] = vectors::<S, 4>([
            &self.volume.centre,
            &self.volume.direction,
            &self.landscape.scale,
            &self.landscape.ceiling,
        ]);
        let mut moved = zero;
        for (at, multiplier) in vectors_mut::<S>(self.multipliers).iter_mut().enumerate() {
            let free = simd.add_f32s(centre[at], simd.mul_f32s(simd.mul_f32s(size, scale[at]), direction[at]));
            *multiplier = simd.min_f32s(simd.max_f32s(free, zero), ceiling[at]);
            moved = simd.add_f32s(moved, simd.sub_f32s(*multiplier, centre[at]));
        }
        simd.reduce_sum_f32s(moved)
    }
}

/// Scaled inner products of the subgradient and the direction, over the clients free to move.
struct Products {
    subgradient: f32,
    mixed: f32,
    direction: f32,
}

struct Multiply<'a> {
    volume: &'a Volume,
    landscape: &'a Landscape,
    subgradient: &'a [Lanes],
}

impl WithSimd for Multiply<'_> {
    type Output = Products;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Products {
        let Self { volume, landscape, subgradient } = self;
        let [centre, direction, scale, ceiling, subgradient] =
            vectors::<S, 5>([&volume.centre, &volume.direction, &landscape.scale, &landscape.ceiling, subgradient]);
        let zero = simd.splat_f32s(0.0);
        let mut sums = [zero; 3];
        for at in 0..centre.len() {
            let (new, old) = (subgradient[at], direction[at]);
            let blocked = simd
                .and_m32s(simd.greater_than_or_equal_f32s(centre[at], ceiling[at]), simd.greater_than_f32s(old, zero));
            let scale = simd.select_f32s(blocked, zero, scale[at]);
            sums[0] = simd.add_f32s(sums[0], simd.mul_f32s(simd.mul_f32s(scale, new), new));
            sums[1] = simd.add_f32s(sums[1], simd.mul_f32s(simd.mul_f32s(scale, new), old));
            sums[2] = simd.add_f32s(sums[2], simd.mul_f32s(simd.mul_f32s(scale, old), old));
        }
        Products {
            subgradient: simd.reduce_sum_f32s(sums[0]),
            mixed: simd.reduce_sum_f32s(sums[1]),
            direction: simd.reduce_sum_f32s(sums[2]),
        }
    }
}

/// Blends a subgradient into the direction, and fades `y` to make room for the new choice.
struct Average<'a> {
    volume: &'a mut Volume,
    subgradient: &'a [Lanes],
    weight: f32,
}

impl WithSimd for Average<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Values that fade into the subnormal range are very slow to compute with.
        const FADED: f32 = 1e-9;
        let (weight, zero, faded) = (simd.splat_f32s(self.weight), simd.splat_f32s(0.0), simd.splat_f32s(FADED));
        let [subgradient] = vectors::<S, 1>([self.subgradient]);
        for (old, &new) in vectors_mut::<S>(&mut self.volume.direction).iter_mut().zip(subgradient) {
            let blend = simd.add_f32s(*old, simd.mul_f32s(weight, simd.sub_f32s(new, *old)));
            *old = simd.select_f32s(simd.less_than_f32s(simd.abs_f32s(blend), faded), zero, blend);
        }
        for y in self.volume.y.iter_mut() {
            *y = if *y < FADED { 0.0 } else { *y * (1.0 - self.weight) };
        }
    }
}

#[inline(always)]
fn vectors<S: Simd, const N: usize>(arrays: [&[Lanes]; N]) -> [&[S::f32s]; N] {
    arrays.map(|blocks| S::as_simd_f32s(bytemuck::cast_slice(blocks)).0)
}

#[inline(always)]
fn vectors_mut<S: Simd>(blocks: &mut [Lanes]) -> &mut [S::f32s] {
    S::as_mut_simd_f32s(bytemuck::cast_slice_mut(blocks)).0
}
