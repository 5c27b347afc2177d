//! Collects the candidates that visit a sublist of the list, and ANDs their rows.
//!
//! ```text
//! for each candidate whose key fits the sublist:
//!     bits = AND over the seven primes p of row(p, the candidate's left residue modulo p)
//!     for each set bit i: write (the candidate's id, i)
//! ```
//!
//! 1. Where those candidates, the **visitors**, lie in short ranges, `gather` first copies them side
//!    by side. It copies in fixed steps and prefetches ahead, since the ranges are scattered.
//! 2. `visit` only notes, with no branch, for which visitors any bit is left. It then computes those
//!    few again.
//!
//! This is plain code for `Kernel::vectorised`.

use std::ops::Range;

use super::residues::{BLOCK, ResidueBlock};
use super::rows::{BitRows, PrimeRows, ROWS};
use crate::math::counts_to_cursors;
use crate::simd::kernel::Kernel;
use crate::simd::memory::{prefetch, read_alone};

/// Ranges are copied in whole steps of this many candidates, so that short ones need no branch. A
/// larger step copies more in vain.
const STEP: usize = 16;
/// While one range is copied, the one so many later is fetched into the cache. Too few leave the
/// fetch unfinished, and the first so many of a sublist are not fetched at all.
const RANGES_AHEAD: usize = 4;
/// The bytes that describe a candidate: its left residue for each row, and last a **tag**. That holds
/// the digits of the extra-five branch, or else the left residue for the last key modulus.
pub const SLOTS: usize = ROWS + 1;

/// Candidates, each with an id and its `SLOTS` bytes.
#[derive(Default)]
pub struct Candidates {
    /// After the last candidate, this goes on for `STEP` places, and the next for `BLOCK`.
    ids: Vec<u32>,
    left_residues: Vec<u64>,
}

impl Candidates {
    /// The ids of `count` candidates, to be overwritten.
    pub fn ids_mut(&mut self, count: usize) -> &mut [u32] {
        grow(&mut self.ids, count + STEP);
        grow(&mut self.left_residues, count + BLOCK);
        &mut self.ids[..count]
    }

    pub fn ids(&self, places: Range<usize>) -> &[u32] {
        &self.ids[places]
    }

    /// Those of the `BLOCK` candidates from `start` on, which need not all exist.
    #[inline(always)]
    pub fn set_left_residues(&mut self, start: usize, residue_blocks: &[ResidueBlock; SLOTS]) {
        let left_residues: &mut [[u16; SLOTS / 2]] =
            bytemuck::cast_slice_mut(&mut self.left_residues[start..][..BLOCK]);
        for (place, pairs) in left_residues.iter_mut().enumerate() {
            for (pair, blocks) in pairs.iter_mut().zip(residue_blocks.as_chunks::<2>().0) {
                *pair = (blocks[0][place] | blocks[1][place] << 8).to_le();
            }
        }
    }

    /// A counting sort of the first `count` into `sorted`. Returns where each tag's candidates
    /// start, and last where all end.
    pub fn sort_by_tag(&self, count: usize, sorted: &mut Candidates) -> [u32; 257] {
        let tag = |left_residues: u64| usize::from(left_residues.to_ne_bytes()[ROWS]);
        let mut starts = [0u32; 257];
        let cursors = &mut starts[1..];
        for &left_residues in &self.left_residues[..count] {
            cursors[tag(left_residues)] += 1;
        }
        counts_to_cursors(cursors);
        sorted.ids_mut(count);
        let (to_ids, to_left_residues) = (
            sorted.ids.as_mut_slice(),
            sorted.left_residues.as_mut_slice(),
        );
        for (&id, &left_residues) in self.ids.iter().zip(&self.left_residues[..count]) {
            let place = cursors[tag(left_residues)] as usize;
            cursors[tag(left_residues)] += 1;
            prefetch(to_ids, place + 16);
            prefetch(to_left_residues, place + 8);
            (to_ids[place], to_left_residues[place]) = (id, left_residues);
        }
        starts
    }
}

/// What `visit` finds, and its buffers.
#[derive(Default)]
pub struct Visits {
    pub passed: Vec<Passed>,
    /// One bit for each visitor, the first one highest: whether any value passes.
    passing: Vec<u64>,
    places: Vec<u32>,
}

/// A candidate and a listed value that all of the candidate's rows allow.
#[derive(Clone, Copy)]
pub struct Passed {
    pub id: u32,
    /// Of the value, among those for which the rows were built.
    pub index: u16,
    pub tag: u8,
}

fn grow<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) {
    if buffer.len() < len {
        buffer.resize(len, T::default());
    }
}

impl Kernel {
    /// The bits of a row that are ANDed at once. Shorter rows cost no less.
    pub fn vector_bits(self) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512() {
            return 512;
        } else if self.has_avx2() {
            return 256;
        }
        128
    }

    /// Copies the candidates in these ranges to the start of `visitors`.
    pub fn gather(self, candidates: &Candidates, ranges: &[Range<u32>], visitors: &mut Candidates) {
        visitors.ids_mut(ranges.iter().map(|range| range.len()).sum());
        let (ids, left_residues) = (
            candidates.ids.as_slice(),
            candidates.left_residues.as_slice(),
        );
        let (to_ids, to_left_residues) = (
            visitors.ids.as_mut_slice(),
            visitors.left_residues.as_mut_slice(),
        );
        self.vectorised(
            #[inline(always)]
            || {
                let mut filled = 0;
                for (number, range) in ranges.iter().enumerate() {
                    let later = ranges.get(number + RANGES_AHEAD).unwrap_or(range).start as usize;
                    prefetch(ids, later);
                    prefetch(left_residues, later);
                    let mut done = 0;
                    while done < range.len() {
                        prefetch(ids, later + done + STEP);
                        prefetch(left_residues, later + done + STEP / 2);
                        prefetch(left_residues, later + done + STEP);
                        let (from, to) = (range.start as usize + done, filled + done);
                        to_ids[to..to + STEP].copy_from_slice(&ids[from..from + STEP]);
                        to_left_residues[to..to + STEP]
                            .copy_from_slice(&left_residues[from..from + STEP]);
                        done += STEP;
                    }
                    filled += range.len();
                }
            },
        );
    }

    /// Lists each pair of one of these visitors and a value that all its rows allow.
    pub fn visit(
        self,
        rows: &BitRows,
        visitors: &Candidates,
        some: Range<usize>,
        visits: &mut Visits,
    ) {
        let ids = &visitors.ids[some.clone()];
        let left_residues = bytemuck::cast_slice(&visitors.left_residues[some]);
        self.vectorised(
            #[inline(always)]
            || match rows.words {
                2 => visit::<2>(self, rows.of_primes(), left_residues, ids, visits),
                4 => visit::<4>(self, rows.of_primes(), left_residues, ids, visits),
                _ => visit::<8>(self, rows.of_primes(), left_residues, ids, visits),
            },
        );
    }
}

#[inline(always)]
fn and_rows<const WORDS: usize>(
    rows: [&PrimeRows<WORDS>; ROWS],
    left_residues: &[u8; SLOTS],
) -> [u64; WORDS] {
    let mut left = [u64::MAX; WORDS];
    for (rows, left_residue) in rows.iter().zip(left_residues) {
        for (left, word) in left
            .iter_mut()
            .zip(&rows[usize::from(read_alone(left_residue))])
        {
            *left &= word;
        }
    }
    left
}

/// Few visitors pass, so it is cheaper to work out their words again than to store all.
#[inline(always)]
fn visit<const WORDS: usize>(
    kernel: Kernel,
    rows: [&PrimeRows<WORDS>; ROWS],
    visitors: &[[u8; SLOTS]],
    ids: &[u32],
    visits: &mut Visits,
) {
    visits.passing.resize(visitors.len().div_ceil(64), 0);
    for (visitors, word) in visitors.chunks(64).zip(&mut visits.passing) {
        let mut passing = 0u64;
        for left_residues in visitors {
            let mut any = 0;
            for word in and_rows(rows, left_residues) {
                any |= word;
            }
            passing = 2 * passing + u64::from(any != 0);
        }
        *word = passing << (64 - visitors.len());
    }
    visits.passed.clear();
    for place in kernel.list_bits(&visits.passing, &mut visits.places) {
        let visitor = (place ^ 63) as usize;
        let left = and_rows(rows, &visitors[visitor]);
        let mut used = 0u32;
        for (word, &bits) in left.iter().enumerate() {
            used |= u32::from(bits != 0) << word;
        }
        // Nearly always there is one word with one bit, so both loops are predictable.
        while used != 0 {
            let word = used.trailing_zeros();
            used &= used - 1;
            let mut bits = left[word as usize % WORDS];
            while bits != 0 {
                visits.passed.push(Passed {
                    id: ids[visitor],
                    index: (64 * word + bits.trailing_zeros()) as u16,
                    tag: visitors[visitor][ROWS],
                });
                bits &= bits - 1;
            }
        }
    }
}
