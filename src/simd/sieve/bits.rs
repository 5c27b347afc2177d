//! Sieving a line of bits, and listing the bits that are left.
//!
//! ```text
//! for each prime p, with its first position k:
//!     while k < length: clear bit k; k += p
//! for each bit that is still set: write its position
//! ```
//!
//! 1. `comb` is for small p, which hit most words. It ANDs the line with ready-made bits, and
//!    keeps a part of the line in registers while the combs of all primes pass.
//! 2. `strike` is for large p, whose loops are so short that their ends would be mispredicted.
//!    Sixteen primes of similar size share one loop, and a vector computes their words and masks.
//! 3. `list_bits` writes a fixed number of positions for each word, and moves on by the true count.

use std::hint::black_box;

use crate::simd::kernel::Kernel;
use crate::simd::memory::read_alone;

/// A line has a multiple of this many words, which the registers hold while all combs pass: 8 of
/// AVX2's 16. More would spill; fewer would update each comb's phase more often.
pub const COMB_WORDS: usize = 32;
const COMB_BYTES: usize = 8 * COMB_WORDS;
/// The primes that strike a line together: the 32-bit lanes of an AVX-512 vector. All take as many
/// steps as the smallest needs, so more would waste steps.
pub const STRIKE_LANES: usize = 16;

/// A sequence of all ones but for every p-th bit, p odd. As 8 is invertible modulo p, each shift of
/// the sequence starts at some whole byte, its **phase**. For p = 3, reading from byte 0, 1 or 2
/// clears the positions 0, 1 or 2 modulo 3.
#[derive(Debug, Clone)]
pub struct Comb {
    bytes: Vec<u8>,
    /// For each position below p, the byte from which on the comb clears that position.
    phases: Vec<u16>,
    advance: u32,
}

impl Comb {
    pub fn new(period: u64) -> Comb {
        let period = period as usize;
        let mut bytes = vec![u8::MAX; period + COMB_BYTES];
        for bit in (0..8 * bytes.len()).step_by(period) {
            bytes[bit / 8] &= !(1 << (bit % 8));
        }
        let mut phases = vec![0; period];
        for byte in 0..period {
            phases[(period - 8 * byte % period) % period] = byte as u16;
        }
        Comb {
            bytes,
            phases,
            advance: (COMB_BYTES % period) as u32,
        }
    }

    pub fn phase(&self, position: u32) -> u32 {
        self.phases[position as usize].into()
    }
}

/// Clears two positions for each period, and every period-th position after them. The periods rise
/// but are alike, and all numbers are below 2²⁰. This is to be inlined in `Kernel::vectorised`.
#[inline(always)]
pub fn strike(
    periods: &[u32; STRIKE_LANES],
    mut positions: [[u32; STRIKE_LANES]; 2],
    line: &mut [u64],
) {
    assert!((COMB_WORDS..1 << 16).contains(&line.len()));
    let end = 64 * line.len() as u32;
    let halves: &mut [u32] = bytemuck::cast_slice_mut(line);
    let mut covered = 0;
    while covered < end {
        covered += periods[0];
        for positions in &mut positions {
            let (mut places, mut masks) = ([0u32; STRIKE_LANES], [0u32; STRIKE_LANES]);
            for lane in 0..STRIKE_LANES {
                // A position beyond the end clears nothing in some word, to do without a branch.
                let (position, is_inside) = (positions[lane], positions[lane] < end);
                places[lane] = if is_inside {
                    position / 32
                } else {
                    lane as u32
                };
                masks[lane] = !(u32::from(is_inside) << (position % 32));
                positions[lane] = position.wrapping_add(periods[lane]);
            }
            // Forced through memory, the loop above is vectorised and the one below is not.
            let (places, masks) = (black_box(&places), black_box(&masks));
            for (place, mask) in places.iter().zip(masks) {
                let place = read_alone(place) as usize ^ usize::from(cfg!(target_endian = "big"));
                // SAFETY: the place is below `end`/32 or `STRIKE_LANES`; the line has as many
                // halves.
                *unsafe { halves.get_unchecked_mut(place) } &= read_alone(mask);
            }
        }
    }
}

impl Kernel {
    /// Copies `source` to `line` without the bits that the combs, each from its phase, clear.
    pub fn comb(self, source: &[u64], combs: &mut [(&Comb, u32)], line: &mut [u64]) {
        self.vectorised(
            #[inline(always)]
            || {
                let targets = line.as_chunks_mut::<COMB_WORDS>().0;
                for (target, &source) in targets.iter_mut().zip(source.as_chunks::<COMB_WORDS>().0)
                {
                    let mut words = source;
                    for (comb, phase) in combs.iter_mut() {
                        let teeth = comb.bytes[*phase as usize..][..COMB_BYTES].as_chunks().0;
                        for (word, &teeth) in words.iter_mut().zip(teeth) {
                            *word &= u64::from_le_bytes(teeth);
                        }
                        let next = *phase + comb.advance;
                        *phase = next.min(next.wrapping_sub(comb.phases.len() as u32));
                    }
                    *target = words;
                }
            },
        );
    }

    /// The places of the set bits, rising.
    pub fn list_bits<'a>(self, line: &[u64], places: &'a mut Vec<u32>) -> &'a [u32] {
        /// Most words have at most this many bits; writing that many regardless needs no branch.
        const USUAL: usize = 6;
        if places.len() < 64 * line.len() + 64 {
            places.resize(64 * line.len() + 64, 0);
        }
        let count = self.vectorised(
            #[inline(always)]
            || {
                let (places, mut count) = (places.as_mut_slice(), 0);
                for (first, &word) in (0u32..).step_by(64).zip(line) {
                    let (mut bits, ones) = (word, word.count_ones() as usize);
                    let mut next = || {
                        let place = first + bits.trailing_zeros();
                        bits &= bits.wrapping_sub(1);
                        place
                    };
                    let out = &mut places[count..count + 64];
                    for place in &mut out[..USUAL] {
                        // Keeps the compiler from packing these into a slower vector.
                        // SAFETY: it is a reference, so valid to write.
                        unsafe { std::ptr::write_volatile(place, next()) };
                    }
                    if ones > USUAL {
                        out[USUAL..ones].fill_with(next);
                    }
                    count += ones;
                }
                count
            },
        );
        &places[..count]
    }
}
