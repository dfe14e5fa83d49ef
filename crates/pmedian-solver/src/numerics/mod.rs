//! Arithmetic and small algorithms that know nothing of the p-median problem.

pub(crate) mod arc;
mod compensated_sum;
pub(crate) mod parity;
pub(crate) mod partition;
pub(crate) mod tolerances;

pub(crate) use compensated_sum::{CompensatedSum, addition_error};
pub(crate) use pmedian_instance::internal::vectorised;

/// Whether a site's y differs from both 0 and 1 by more than a tolerance of 1e-6.
pub(crate) fn is_fractional(y: f64) -> bool {
    (1e-6..1.0 - 1e-6).contains(&y)
}

/// Clamps `y` to the range from 0 to 1, in a form that compiles to vector instructions. NaN becomes 0.
#[inline(always)]
pub(crate) fn clip(y: f32) -> f32 {
    let y = if y > 0.0 { y } else { 0.0 };
    if y < 1.0 { y } else { 1.0 }
}
