//! A chain that spans both halves of the probed side.
//!
//! In a⁶ + b⁶ − c⁶ − d⁶ = e⁶ + f⁶ + g⁶, let 7 divide e, f and g. Then a pair (a, b) can only go with the pairs (c, d) of
//! the same residue modulo 7⁶. That residue is a tuple's **key**. Both halves are sliced by ranges of keys, so that
//! only equal slices meet, and the key is one more digit of a bucket's number.

use std::ops::Range;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use crate::congruence::HalfId;
use crate::math::big_residue;

/// Keys are added in 32 bits, and each takes buckets.
pub const MOST_LINK: u64 = 1 << 24;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Link {
    /// It divides all parts of the stored side.
    pub modulus: u64,
    /// So many neighbouring keys share a digit. Sixth powers of units are all 1 modulo 7, so one key in 7 occurs.
    pub step: u64,
}

impl Link {
    /// Of a half whose parts add up to `sum` modulo the link.
    pub fn key(self, half: HalfId, sum: u64, constant: &BigInt) -> u64 {
        match half {
            HalfId::Inner => sum,
            HalfId::Outer => {
                (2 * self.modulus - sum - big_residue(constant, self.modulus)) % self.modulus
            }
        }
    }

    /// For each slice.
    pub fn digits(self, slices: u64) -> u64 {
        self.modulus.div_ceil(slices).div_ceil(self.step)
    }

    pub fn keys(self, slice: u64, slices: u64) -> Range<u64> {
        let border = |slice: u64| (slice * self.digits(slices) * self.step).min(self.modulus);
        border(slice)..border(slice + 1)
    }
}
