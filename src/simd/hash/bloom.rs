//! A blocked Bloom filter: all bits of a value lie in one word, so a look-up is one load. It is
//! small enough to stay in cache. `filter` has the loops over it.

use crate::simd::memory::huge_vec;

/// The vector kernels take values in chunks of this many, one bit of a `u64` for each.
pub const FILTER_CHUNK: usize = 64;

/// A value's top bits choose a word, and its low 14 bits one bit in each byte of it. So values
/// must be well mixed and below 2³¹. A value that was inserted always passes.
#[derive(Debug, Clone)]
pub struct BloomFilter {
    /// `2^(31 − shift)` of them.
    pub(in crate::simd) words: Vec<u32>,
    pub(in crate::simd) shift: u32,
}

impl BloomFilter {
    /// 16 words are the size of a cache line; a smaller filter would save nothing.
    const LEAST_WORD_BITS: u32 = 4;
    /// Caps the filter at 16 MiB. With more values it lets more strangers pass, but loses no
    /// member.
    const MOST_WORD_BITS: u32 = 22;

    pub fn new() -> BloomFilter {
        BloomFilter {
            words: vec![0],
            shift: 31,
        }
    }

    pub fn reset(&mut self, least_words: usize) {
        let bits = least_words.next_power_of_two().ilog2();
        let bits = bits.clamp(BloomFilter::LEAST_WORD_BITS, BloomFilter::MOST_WORD_BITS);
        if self.words.capacity() < 1 << bits {
            self.words = huge_vec(1 << bits);
        } else {
            self.words.clear();
            self.words.resize(1 << bits, 0);
        }
        self.shift = 31 - bits;
    }

    /// The word and the bits of a value.
    #[inline]
    pub(in crate::simd) fn place(&self, value: u32) -> (usize, u32) {
        let bytes = [0, 8, 3, 11].map(|shift| 1 << (value >> shift & 7));
        ((value >> self.shift) as usize, u32::from_le_bytes(bytes))
    }
}
