//! Puts vectors of any length in an order that keeps near ones together.

/// Runs of this many vectors are left in any order.
const RUN: usize = 16;
/// Longer runs than this are ordered on two threads.
const PARALLEL_FROM: usize = 4096;

/// The positions of the vectors in `values`, each of `width` numbers, in the order of a k-d tree.
pub(super) fn by_bisection(values: &[f64], width: usize) -> Vec<u32> {
    let mut order: Vec<u32> = (0..(values.len() / width) as u32).collect();
    bisect(&mut order, values, width);
    order
}

/// Splits `run` along the axis of greatest variance, and then each part in the same way. Cutting at a power of two
/// makes every aligned run of 2^k vectors one part.
fn bisect(run: &mut [u32], values: &[f64], width: usize) {
    if run.len() <= RUN {
        return;
    }
    let vector = |at: u32| &values[at as usize * width..][..width];
    let (origin, mut sums) = (vector(run[0]), vec![(0.0, 0.0); width]);
    for &at in run.iter() {
        for ((sum, squares), (value, origin)) in sums.iter_mut().zip(vector(at).iter().zip(origin)) {
            (*sum, *squares) = (*sum + (value - origin), *squares + (value - origin) * (value - origin));
        }
    }
    let spread = |axis: &usize| sums[*axis].1 - sums[*axis].0 * sums[*axis].0 / run.len() as f64;
    let axis = (0..width).max_by(|a, b| spread(a).total_cmp(&spread(b))).unwrap_or(0);
    let half = run.len().next_power_of_two() / 2;
    run.select_nth_unstable_by(half, |&a, &b| vector(a)[axis].total_cmp(&vector(b)[axis]));
    let (first, second) = run.split_at_mut(half);
    if half >= PARALLEL_FROM {
        rayon::join(|| bisect(first, values, width), || bisect(second, values, width));
    } else {
        bisect(first, values, width);
        bisect(second, values, width);
    }
}
