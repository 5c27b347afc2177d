//! A Bloom filter of one word per look-up, small enough to stay in cache.

use super::Kernel;

/// The vector kernels take values in runs of this many, one bit of a `u64` for each.
#[cfg(target_arch = "x86_64")]
pub(super) const RUN: usize = 64;

/// A value's top bits choose a word, and its low 14 bits one bit in each byte of it. So values
/// must be well mixed and below 2³¹. A value that was inserted always passes.
#[derive(Debug, Clone)]
pub struct Filter {
    /// `2^(31 − shift)` of them.
    pub(super) words: Vec<u32>,
    pub(super) shift: u32,
}

impl Filter {
    const LEAST_WORD_BITS: u32 = 4;
    const MOST_WORD_BITS: u32 = 22;

    pub fn new() -> Filter {
        Filter {
            words: vec![0],
            shift: 31,
        }
    }

    pub fn reset(&mut self, least_words: usize) {
        let bits = least_words.next_power_of_two().ilog2();
        let bits = bits.clamp(Filter::LEAST_WORD_BITS, Filter::MOST_WORD_BITS);
        self.words.clear();
        self.words.resize(1 << bits, 0);
        self.shift = 31 - bits;
    }

    /// The word and the bits of a value.
    #[inline]
    fn place(&self, value: u32) -> (usize, u32) {
        let bytes = [0, 8, 3, 11].map(|shift| 1 << (value >> shift & 7));
        ((value >> self.shift) as usize, u32::from_le_bytes(bytes))
    }
}

impl Kernel {
    pub fn insert(self, filter: &mut Filter, values: &[u32]) {
        #[cfg(target_arch = "x86_64")]
        let values = if self.avx2 {
            let (runs, rest) = values.as_chunks();
            // SAFETY: `avx2` is set only by `detect`.
            unsafe { super::filter_avx2::insert(filter, runs, |_, _| ()) };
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
            let runs = values.as_chunks().0;
            let note = |index: usize, missing: u32| {
                if missing == 0 {
                    push_rarely(passed, index);
                }
            };
            // SAFETY: `avx2` is set only by `detect`.
            unsafe { super::filter_avx2::insert(filter, runs, note) };
            done += runs.len() * RUN;
        }
        for (index, &value) in values.iter().enumerate().skip(done) {
            let (word, bits) = filter.place(value);
            if filter.words[word] & bits == bits {
                push_rarely(passed, index);
            }
            filter.words[word] |= bits;
        }
    }

    /// Appends the indices of the values that pass.
    pub fn select(self, filter: &Filter, values: &[u32], passed: &mut Vec<u32>) {
        let mut done = 0;
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            let runs = values.as_chunks().0;
            // SAFETY: `avx2` is set only by `detect`.
            unsafe { super::filter_avx2::select(filter, runs, passed) };
            done += runs.len() * RUN;
        }
        for (index, &value) in values.iter().enumerate().skip(done) {
            let (word, bits) = filter.place(value);
            if filter.words[word] & bits == bits {
                push_rarely(passed, index);
            }
        }
    }
}

#[cold]
#[inline(never)]
fn push_rarely(passed: &mut Vec<u32>, index: usize) {
    passed.push(index as u32);
}
