//! Fixed-point numbers: whole multiples of one power of two, which add without error.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The bits of a double's fraction, and what is added to its exponent when it is stored.
const FRACTION_BITS: i32 = f64::MANTISSA_DIGITS as i32 - 1;
const EXPONENT_BIAS: i32 = f64::MAX_EXP - 1;

/// An exact number of units. An operation that would overflow ends the check: see [`without_overflow`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Units(pub i128);

impl Units {
    pub const ZERO: Self = Self(0);
    /// No double is converted to more than this, so that millions of them can be added.
    pub const LARGEST: Self = Self(1 << Self::LARGEST_BITS);
    const LARGEST_BITS: i32 = 100;
    /// The cost of what is impossible. It is only ever compared.
    pub const INFINITE: Self = Self(i128::MAX);

    /// The least multiple of `step`, which is positive, that reaches this number.
    pub fn rounded_up(self, step: Self) -> Self {
        if self == Self::INFINITE { self } else { self + Self((Self::ZERO - self).0.rem_euclid(step.0)) }
    }

    /// The greatest common divisor. It is 0 only if both numbers are.
    pub fn gcd(self, other: Self) -> Self {
        if other == Self::ZERO { self.max(Self::ZERO - self) } else { other.gcd(Self(self.0.rem_euclid(other.0))) }
    }
}

/// The payload with which an overflow unwinds.
struct Overflow;

#[inline]
fn checked(result: Option<i128>) -> Units {
    Units(result.unwrap_or_else(|| resume_unwind(Box::new(Overflow))))
}

/// The result of `work`, or `None` if any of its operations on [`Units`] overflowed.
pub(super) fn without_overflow<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| payload.is::<Overflow>() || resume_unwind(payload)).ok()
}

impl Add for Units {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        checked(self.0.checked_add(other.0))
    }
}

impl Sub for Units {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        checked(self.0.checked_sub(other.0))
    }
}

impl Mul<usize> for Units {
    type Output = Self;
    #[inline]
    fn mul(self, times: usize) -> Self {
        if times == 1 { self } else { checked(self.0.checked_mul(times as i128)) }
    }
}

impl AddAssign for Units {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Units {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Units {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

/// The size of the unit: 2 to the power of this many units make 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale(i32);

impl Scale {
    /// Within this many bits of 1, the unit and every number of units are normal doubles.
    pub const MOST_BITS: i32 = 890;

    pub fn new(bits: i32) -> Self {
        Self(bits.clamp(-Self::MOST_BITS, Self::MOST_BITS))
    }

    /// The finest scale at which numbers up to `largest` are converted in full, and `terms` of them can be added.
    pub fn for_sums(largest: f64, terms: f64) -> Self {
        let bits = largest.max(f64::MIN_POSITIVE).log2() + (terms.log2() - 24.0).max(1.0);
        Self::new(Units::LARGEST_BITS - bits.ceil() as i32)
    }

    /// The most units, up to [`Units::LARGEST`], that do not exceed `value`, which is not negative.
    #[inline]
    pub fn floor(self, value: f64) -> Units {
        // A double is its 53 digits times a power of two. Zero and the subnormal doubles are shifted to 0.
        let bits = value.abs().to_bits();
        let digits = i128::from(bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS);
        match (bits >> FRACTION_BITS) as i32 - EXPONENT_BIAS + self.0 {
            ..0 => Units::ZERO,
            Units::LARGEST_BITS.. => Units::LARGEST,
            power if power < FRACTION_BITS => Units(digits >> (FRACTION_BITS - power)),
            power => Units(digits << (power - FRACTION_BITS)),
        }
    }

    /// The fewest units that reach `value`, which lies between 0 and [`Units::LARGEST`].
    pub fn ceil(self, value: f64) -> Units {
        let floor = self.floor(value);
        floor + Units(i128::from(self.at_most(floor) < value))
    }

    /// The greatest double that does not exceed `units`.
    pub fn at_most(self, units: Units) -> f64 {
        let nearest = units.0 as f64;
        let unit = f64::from_bits(((EXPONENT_BIAS - self.0) as u64) << FRACTION_BITS);
        let is_above = nearest as i128 > units.0 || nearest >= i128::MAX as f64;
        (if is_above { nearest.next_down() } else { nearest }) * unit
    }

    /// The least double that reaches `units`.
    pub fn at_least(self, units: Units) -> f64 {
        -self.at_most(Units::ZERO - units) + 0.0
    }
}
