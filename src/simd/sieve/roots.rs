//! A floating-point test for fourth powers that errs only on the safe side.
//!
//! ```text
//! for each i:
//!     d = minuends[i] − subtrahends[i];  r = round(|d|^(1/4))
//!     if |d − r⁴| ≤ TOLERANCE·(|minuends[i]| + |subtrahends[i]|): write i
//! ```
//!
//! Two square roots give the fourth root, and an addition rounds it, so the loop can be vectorised.
//! Hardly any value passes, so a chunk is first only counted, with no branch, and gone through
//! again if one does.

use crate::simd::kernel::Kernel;

/// Relative to the size of the two terms. "Rounding and widths" in docs/methods/sieve.md shows that it
/// covers every rounding. A larger one would only send more values to exact arithmetic.
const TOLERANCE: f64 = 1.0 / (1u64 << 44) as f64;
/// Adding and subtracting this rounds a smaller number to an integer.
const ROUNDER: f64 = (1u64 << 52) as f64;

#[inline(always)]
fn may_be_fourth_power(minuend: f64, subtrahend: f64) -> bool {
    let difference = minuend - subtrahend;
    let root = (difference.abs().sqrt().sqrt() + ROUNDER) - ROUNDER;
    let error = difference - (root * root) * (root * root);
    error.abs() <= TOLERANCE * (minuend.abs() + subtrahend.abs())
}

impl Kernel {
    /// Lists the places at which the difference may be the fourth power of an integer below 2⁴¹,
    /// given that each term has a relative error of at most 2⁻⁵⁰.
    pub fn select_fourth_powers(
        self,
        minuends: &[f64],
        subtrahends: &[f64],
        places: &mut Vec<u32>,
    ) {
        /// Longer chunks branch less often, but repeat more work when a value passes.
        const CHUNK: usize = 32;
        places.clear();
        self.vectorised(
            #[inline(always)]
            || {
                let chunks = minuends.chunks(CHUNK).zip(subtrahends.chunks(CHUNK));
                for (first, (minuends, subtrahends)) in (0u32..).step_by(CHUNK).zip(chunks) {
                    let mut passing = 0u64;
                    for (&a, &b) in minuends.iter().zip(subtrahends) {
                        passing += u64::from(may_be_fourth_power(a, b));
                    }
                    if passing > 0 {
                        let all = (first..).zip(minuends.iter().zip(subtrahends));
                        places.extend(
                            all.filter(|(_, (a, b))| may_be_fourth_power(**a, **b))
                                .map(|(p, _)| p),
                        );
                    }
                }
            },
        );
    }
}
