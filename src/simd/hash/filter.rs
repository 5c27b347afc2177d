//! Inserts many values into a Bloom filter, or looks them up.
//!
//! ```text
//! for each value:
//!     (word, bits) = filter.place(value)
//!     insert:  words[word] |= bits
//!     select:  if words[word] & bits == bits: note the value's index
//! ```
//!
//! The portable form is just that. The AVX2 form takes whole chunks of 64 values, and leaves it the
//! rest:
//!
//! 1. One byte shuffle makes the bits of eight values.
//! 2. One range check for many values replaces the bounds check of each.
//! 3. A look-up collects one bit for each value, and branches only afterwards, on 64 of them at a
//!    time. Few values pass, and no load waits for a mispredicted branch.

use super::bloom::BloomFilter;
use crate::simd::kernel::Kernel;

impl Kernel {
    pub fn insert(self, filter: &mut BloomFilter, values: &[u32]) {
        #[cfg(target_arch = "x86_64")]
        let values = if self.has_avx2() {
            let (chunks, rest) = values.as_chunks();
            // SAFETY: the CPU has AVX2, or there would be no such `Kernel`.
            unsafe { crate::simd::x86::filter::insert(filter, chunks, |_, _| ()) };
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
    pub fn insert_and_select(
        self,
        filter: &mut BloomFilter,
        values: &[u32],
        passed: &mut Vec<u32>,
    ) {
        #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
        let mut done = 0;
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2() {
            let chunks = values.as_chunks().0;
            let note = |index: usize, missing: u32| {
                if missing == 0 {
                    push_rarely(passed, index);
                }
            };
            // SAFETY: the CPU has AVX2, or there would be no such `Kernel`.
            unsafe { crate::simd::x86::filter::insert(filter, chunks, note) };
            done += chunks.as_flattened().len();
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
    pub fn select(self, filter: &BloomFilter, values: &[u32], passed: &mut Vec<u32>) {
        #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
        let mut done = 0;
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2() {
            let chunks = values.as_chunks().0;
            // SAFETY: the CPU has AVX2, or there would be no such `Kernel`.
            unsafe { crate::simd::x86::filter::select(filter, chunks, passed) };
            done += chunks.as_flattened().len();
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
