//! A Bloom filter of one word per look-up, small enough to stay in cache.

use super::Kernel;
use super::sums::LANES;

/// Each value sets two bits of one word. A value that was inserted always passes.
#[derive(Debug, Clone)]
pub struct Filter {
    /// `2^(32 − shift)` of them.
    pub(super) words: Vec<u32>,
    pub(super) shift: u32,
    pub(super) multiplier: u32,
}

impl Filter {
    const LEAST_WORD_BITS: u32 = 4;
    const MOST_WORD_BITS: u32 = 22;

    pub fn new() -> Filter {
        Filter {
            words: vec![0; 2],
            shift: 31,
            multiplier: 1,
        }
    }

    /// Empties the filter. Filters of different rounds let different strangers pass.
    pub fn reset(&mut self, least_words: usize, round: u32) {
        let bits = least_words.next_power_of_two().ilog2();
        let bits = bits.clamp(Filter::LEAST_WORD_BITS, Filter::MOST_WORD_BITS);
        self.words.clear();
        self.words.resize(1 << bits, 0);
        self.shift = 32 - bits;
        self.multiplier = 0x9e37_79b1_u32.wrapping_pow(round + 1);
    }

    /// The word and the bits of a value.
    #[inline(always)]
    pub(super) fn place(&self, value: u32) -> (usize, u32) {
        let hash = value.wrapping_mul(self.multiplier);
        let bits = 1u32.wrapping_shl(hash) | 1u32.wrapping_shl(hash >> 5);
        ((hash >> self.shift) as usize, bits)
    }
}

impl Kernel {
    pub fn insert(self, filter: &mut Filter, values: &[u32]) {
        #[cfg(target_arch = "x86_64")]
        let values = if self.avx2 {
            let (vectors, rest) = values.as_chunks::<LANES>();
            // SAFETY: `avx2` is set only by `detect`.
            unsafe { super::filter_avx2::insert(filter, vectors) };
            rest
        } else {
            values
        };
        for &value in values {
            let (word, bits) = filter.place(value);
            filter.words[word] |= bits;
        }
    }

    /// Inserts the values, and appends the indices of those that passed just before.
    pub fn insert_and_select(self, filter: &mut Filter, values: &[u32], passed: &mut Vec<u32>) {
        let mut done = 0;
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            let vectors = values.as_chunks::<LANES>().0;
            // SAFETY: `avx2` is set only by `detect`.
            unsafe { super::filter_avx2::insert_and_select(filter, vectors, passed) };
            done += vectors.len() * LANES;
        }
        for (index, &value) in values.iter().enumerate().skip(done) {
            let (word, bits) = filter.place(value);
            if filter.words[word] & bits == bits {
                passed.push(index as u32);
            }
            filter.words[word] |= bits;
        }
    }

    /// Appends the indices of the values that pass.
    pub fn select(self, filter: &Filter, values: &[u32], passed: &mut Vec<u32>) {
        let mut done = 0;
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            let vectors = values.as_chunks::<LANES>().0;
            // SAFETY: `avx2` is set only by `detect`.
            unsafe { super::filter_avx2::select(filter, vectors, passed) };
            done += vectors.len() * LANES;
        }
        for (index, &value) in values.iter().enumerate().skip(done) {
            let (word, bits) = filter.place(value);
            if filter.words[word] & bits == bits {
                passed.push(index as u32);
            }
        }
    }
}
