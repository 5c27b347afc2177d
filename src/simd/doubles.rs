//! Integers in floating point, where vectors can divide them. All are exact up to 2⁵³.

use super::periodic::progression::ROUNDER;

/// Integers below this in size can be divided, and so can the sum of two.
pub const MOST_DOUBLE: u64 = 1 << 48;

/// A positive integer, for many divisions.
#[derive(Debug, Clone, Copy)]
pub struct DoubleModulus {
    value: f64,
    reciprocal: f64,
}

impl DoubleModulus {
    #[inline(always)]
    pub fn new(value: f64) -> DoubleModulus {
        DoubleModulus {
            value,
            reciprocal: 1.0 / value,
        }
    }

    /// ⌊n/m⌋, which is the integer nearest to (n + ½)/m − ½. That is at least 1/2m from a tie, and three
    /// roundings move it by less than 1/4m.
    #[inline(always)]
    pub fn quotient(self, number: f64) -> f64 {
        nearest((number + 0.5) * self.reciprocal - 0.5)
    }

    /// The least that is not negative.
    #[inline(always)]
    pub fn remainder(self, number: f64) -> f64 {
        number - self.quotient(number) * self.value
    }
}

/// The nearest integer to a number below 2⁵¹ in size.
#[inline(always)]
pub fn nearest(number: f64) -> f64 {
    (number + ROUNDER) - ROUNDER
}

/// `number as u64` for an integer from 0 to 2⁵¹ − 1. AVX2 has no instruction for that.
#[inline(always)]
pub fn whole(number: f64) -> u64 {
    (number + ROUNDER).to_bits() - ROUNDER.to_bits()
}
