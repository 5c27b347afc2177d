//! Outer sums of fingerprints: the values of one side of the equation, from those of its two
//! halves.
//!
//! ```text
//! for a in inner, b in outer:
//!     if there is no staircase, or it admits the pair:
//!         write (a + b) mod FINGERPRINT_PRIME
//! ```
//!
//! 1. Eight inner entries stay in a register while all outer entries pass, so one vector addition
//!    gives eight sums. That fixes the order of the output, which `Staircase::locate` and
//!    `locate_in_rectangle` undo.
//! 2. A sum s is below 2p, so s mod p = min(s, s − p) in wrapping arithmetic: no division, no
//!    branch.
//! 3. A whole vector is always stored, and the cursor moves on by the sums that count. The next
//!    store overwrites the rest.
//! 4. A staircase's ids rise, so only the rows that end within the eight entries need a comparison.

use super::fingerprints::{FINGERPRINT_PRIME, LANES, Padded, Staircase};
use crate::simd::kernel::Kernel;

#[inline]
pub fn add_fingerprints(a: u32, b: u32) -> u32 {
    let sum = a + b;
    sum.min(sum.wrapping_sub(FINGERPRINT_PRIME))
}

impl Kernel {
    /// The sum modulo 2³². AVX-512 would lower the clock of some CPUs for the AVX2 code around it.
    pub fn wrapping_sum(self, values: &[u32]) -> u32 {
        self.at_most_avx2().vectorised(
            #[inline(always)]
            || {
                values
                    .iter()
                    .fold(0, |sum: u32, &value| sum.wrapping_add(value))
            },
        )
    }
    /// Writes the sums of a block and returns their number: for each `LANES` inner entries in
    /// turn, one row for each outer entry. `out` must hold the whole block and `LANES` more.
    #[inline]
    pub fn outer_sum(
        self,
        inner: Padded,
        outer: &[u32],
        staircase: Option<Staircase>,
        out: &mut [u32],
    ) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2() {
            use crate::simd::x86::sums::{all_pairs, stairs};
            // SAFETY: the CPU has AVX2, or there would be no such `Kernel`.
            return unsafe {
                match staircase {
                    None => all_pairs(inner, outer, out),
                    Some(staircase) => stairs(inner, outer, staircase, out),
                }
            };
        }
        portable(inner, outer, staircase, out)
    }
}

fn portable(inner: Padded, outer: &[u32], staircase: Option<Staircase>, out: &mut [u32]) -> usize {
    let mut written = 0;
    for (start, chunk) in (0..).step_by(LANES).zip(inner.entries().chunks(LANES)) {
        for (row, &b) in outer.iter().enumerate() {
            let width = staircase.map_or(chunk.len(), |staircase| {
                let columns = start..start + chunk.len();
                columns.take_while(|&i| staircase.admits(i, row)).count()
            });
            for (sum, &a) in out[written..written + width].iter_mut().zip(chunk) {
                *sum = add_fingerprints(a, b);
            }
            written += width;
        }
    }
    written
}
