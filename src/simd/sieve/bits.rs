//! Sieving a line of bits, and listing the bits that are left.
//!
//! ```text
//! for each prime p, with its first position k:
//!     while k < length: clear bit k; k += p
//! for each bit that is still set: write its position
//! ```
//!
//! 1. `LineCombs` are for small p, which hit most words. They AND the line with ready-made bits,
//!    and keep a part of the line in registers while the combs of all primes pass.
//! 2. `strike` is for large p, whose loops are so short that their ends would be mispredicted.
//!    Sixteen primes of similar size share one loop, and a vector advances their positions.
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
/// The words after a line that take the strikes beyond its end, which saves a branch. With fewer,
/// strikes would more often meet in one word, and wait for each other.
pub const SPILL_WORDS: usize = 64;
/// A prime's progressions are put together in steps of this many bytes: an AVX-512 vector.
const MERGED_BYTES: usize = 64;

/// A sequence of all ones but for every p-th bit, p odd. As 8 is invertible modulo p, each shift of
/// the sequence starts at some whole byte, its **phase**. For p = 3, reading from byte 0, 1 or 2
/// clears the positions 0, 1 or 2 modulo 3.
#[derive(Debug, Clone)]
pub struct Comb {
    bytes: Vec<u8>,
    /// For each position below p, the byte from which on the comb clears that position.
    phases: Vec<u16>,
}

impl Comb {
    pub fn new(period: u64) -> Comb {
        let period = period as usize;
        let mut bytes = vec![u8::MAX; 2 * period + COMB_BYTES + MERGED_BYTES];
        for bit in (0..8 * bytes.len()).step_by(period) {
            bytes[bit / 8] &= !(1 << (bit % 8));
        }
        let mut phases = vec![0; period];
        for byte in 0..period {
            phases[(period - 8 * byte % period) % period] = byte as u16;
        }
        Comb { bytes, phases }
    }
}

/// The combs of one line. All progressions of one prime are ANDed over one period first, so that
/// they pass over the line together.
#[derive(Default)]
pub struct LineCombs {
    bytes: Vec<[u8; MERGED_BYTES]>,
    readers: Vec<CombReader>,
    line_bytes: usize,
}

/// Goes round one period of `LineCombs::bytes`.
struct CombReader {
    start: u32,
    period: u32,
    phase: u32,
    advance: u32,
}

impl LineCombs {
    pub fn restart(&mut self, line_words: usize) {
        self.bytes.clear();
        self.readers.clear();
        self.line_bytes = 8 * line_words;
    }

    /// Adds the progressions that start at these positions, which are below the comb's period.
    #[inline(always)]
    pub fn add(&mut self, comb: &Comb, positions: impl Iterator<Item = u32>) {
        let (start, period) = (self.bytes.len(), comb.phases.len());
        let steps = (period + COMB_BYTES)
            .min(self.line_bytes)
            .div_ceil(MERGED_BYTES);
        let mut sources = positions.map(|position| {
            let phase = usize::from(comb.phases[position as usize]);
            &comb.bytes[phase..].as_chunks::<MERGED_BYTES>().0[..steps]
        });
        let Some(first) = sources.next() else { return };
        self.bytes.extend_from_slice(first);
        for source in sources {
            for (merged, source) in self.bytes[start..].iter_mut().zip(source) {
                *merged = std::array::from_fn(|byte| merged[byte] & source[byte]);
            }
        }
        self.readers.push(CombReader {
            start: (start * MERGED_BYTES) as u32,
            period: period as u32,
            phase: 0,
            advance: COMB_BYTES as u32 % period as u32,
        });
    }

    /// Copies `source` to `line` without the bits that the combs clear. This is to be inlined in
    /// `Kernel::vectorised`.
    #[inline(always)]
    pub fn comb(&mut self, source: &[u64], line: &mut [u64]) {
        let bytes = self.bytes.as_flattened();
        let targets = line.as_chunks_mut::<COMB_WORDS>().0;
        for (target, &source) in targets.iter_mut().zip(source.as_chunks::<COMB_WORDS>().0) {
            let mut words = source;
            for reader in &mut self.readers {
                let first = (reader.start + reader.phase) as usize;
                let teeth = bytes[first..first + COMB_BYTES].as_chunks().0;
                for (word, &teeth) in words.iter_mut().zip(teeth) {
                    *word &= u64::from_le_bytes(teeth);
                }
                let next = reader.phase + reader.advance;
                reader.phase = next.min(next.wrapping_sub(reader.period));
            }
            *target = words;
        }
    }
}

/// Clears two positions for each period, and every period-th position after them. The periods rise
/// but are alike, and all numbers are below 2²⁰. The line is followed by its `SPILL_WORDS`. This is
/// to be inlined in `Kernel::vectorised`.
#[inline(always)]
pub fn strike(
    periods: &[u32; STRIKE_LANES],
    mut positions: [[u32; STRIKE_LANES]; 2],
    line: &mut [u64],
) {
    assert!((SPILL_WORDS..1 << 16).contains(&line.len()));
    let end = 64 * (line.len() - SPILL_WORDS) as u32;
    let halves: &mut [u32] = bytemuck::cast_slice_mut(line);
    let mut covered = 0;
    while covered < end {
        covered += periods[0];
        let mut struck = [[0u32; STRIKE_LANES]; 2];
        for (struck, positions) in struck.iter_mut().zip(&mut positions) {
            for lane in 0..STRIKE_LANES {
                let position = positions[lane];
                struck[lane] = position.min(end + position % (64 * SPILL_WORDS as u32));
                positions[lane] = position.wrapping_add(periods[lane]);
            }
        }
        // Forced through memory, the loop above is vectorised and the one below is not.
        for some in black_box(&struck).as_flattened().as_chunks::<8>().0 {
            for position in some.each_ref().map(read_alone) {
                let place = (position / 32) as usize ^ usize::from(cfg!(target_endian = "big"));
                // SAFETY: the position is below `end` + 64·`SPILL_WORDS`, the bits that there are.
                *unsafe { halves.get_unchecked_mut(place) } &= (!1u32).rotate_left(position);
            }
        }
    }
}

impl Kernel {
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
