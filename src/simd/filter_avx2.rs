//! The AVX2 form of `filter`.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::filter::Filter;
use super::sums::LANES;

/// Vectors whose places are worked out before the filter is touched.
const STRIDE: usize = 32;

/// For each mask of lanes, the numbers of those lanes, one to a byte.
pub(super) static LANES_OF_MASK: [u64; 256] = {
    let mut table = [0; 256];
    let mut mask = 1usize;
    while mask < 256 {
        table[mask] = table[mask & (mask - 1)] << 8 | mask.trailing_zeros() as u64;
        mask += 1;
    }
    table
};

/// The words and the bits of eight values. Each word is below `filter.words.len()`.
#[target_feature(enable = "avx2")]
fn place(filter: &Filter, values: [u32; LANES]) -> (__m256i, __m256i) {
    let hash = _mm256_mullo_epi32(cast(values), _mm256_set1_epi32(filter.multiplier as i32));
    let bit = |index| {
        let index = _mm256_and_si256(index, _mm256_set1_epi32(31));
        _mm256_sllv_epi32(_mm256_set1_epi32(1), index)
    };
    let words = _mm256_srlv_epi32(hash, _mm256_set1_epi32(filter.shift as i32));
    let bits = _mm256_or_si256(bit(hash), bit(_mm256_srli_epi32::<5>(hash)));
    (words, bits)
}

/// Calls `visit` with the filter's word and the bits of each value in turn.
#[target_feature(enable = "avx2")]
fn for_each_place(
    filter: &mut Filter,
    vectors: &[[u32; LANES]],
    mut visit: impl FnMut(&mut u32, u32),
) {
    let mut places = [[[0u32; LANES]; 2]; STRIDE];
    for stride in vectors.chunks(STRIDE) {
        for (slot, &values) in places.iter_mut().zip(stride) {
            let (words, bits) = place(filter, values);
            *slot = [cast(words), cast(bits)];
        }
        for [words, bits] in &places[..stride.len()] {
            for lane in 0..LANES {
                // SAFETY: `place` keeps words within the filter.
                let word = unsafe { filter.words.get_unchecked_mut(words[lane] as usize) };
                visit(word, bits[lane]);
            }
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn insert(filter: &mut Filter, vectors: &[[u32; LANES]]) {
    for_each_place(filter, vectors, |word, bits| *word |= bits);
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub fn insert_and_select(filter: &mut Filter, vectors: &[[u32; LANES]], passed: &mut Vec<u32>) {
    let mut places = [[[0u32; LANES]; 2]; STRIDE];
    let mut before = [[0u32; LANES]; STRIDE];
    let mut selection = Selection::new(passed, vectors.len());
    for stride in vectors.chunks(STRIDE) {
        for (slot, &values) in places.iter_mut().zip(stride) {
            let (words, bits) = place(filter, values);
            *slot = [cast(words), cast(bits)];
        }
        let table = filter.words.as_mut_slice();
        for ([words, bits], before) in places[..stride.len()].iter().zip(&mut before) {
            for lane in 0..LANES {
                // SAFETY: `place` keeps words within the filter.
                let word = unsafe { table.get_unchecked_mut(words[lane] as usize) };
                before[lane] = *word;
                *word |= bits[lane];
            }
        }
        for ([_, bits], &before) in places[..stride.len()].iter().zip(&before) {
            // SAFETY: this runs once for each of the vectors.
            unsafe { selection.push(cast(before), cast(*bits)) };
        }
    }
    selection.finish();
}

#[target_feature(enable = "avx2,popcnt")]
pub fn select(filter: &Filter, vectors: &[[u32; LANES]], passed: &mut Vec<u32>) {
    let mut selection = Selection::new(passed, vectors.len());
    for &values in vectors {
        let (words, bits) = place(filter, values);
        // SAFETY: `place` keeps words within the filter, and this runs once for each vector.
        unsafe {
            let found = _mm256_i32gather_epi32::<4>(filter.words.as_ptr().cast(), words);
            selection.push(found, bits);
        }
    }
    selection.finish();
}

/// Appends the indices of passing lanes with no branch.
struct Selection<'a> {
    passed: &'a mut Vec<u32>,
    start: *mut u32,
    len: usize,
    first_index: __m256i,
}

impl<'a> Selection<'a> {
    #[target_feature(enable = "avx2")]
    fn new(passed: &'a mut Vec<u32>, vectors: usize) -> Selection<'a> {
        passed.reserve(vectors * LANES);
        Selection {
            start: passed.as_mut_ptr(),
            len: passed.len(),
            first_index: _mm256_setzero_si256(),
            passed,
        }
    }

    /// # Safety
    /// At most as many calls as `new` was told of.
    #[target_feature(enable = "avx2,popcnt")]
    unsafe fn push(&mut self, words: __m256i, bits: __m256i) {
        let passes = _mm256_cmpeq_epi32(_mm256_and_si256(words, bits), bits);
        let mask = _mm256_movemask_ps(_mm256_castsi256_ps(passes)) as u8;
        let lanes =
            _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(LANES_OF_MASK[usize::from(mask)] as i64));
        let indices = _mm256_add_epi32(lanes, self.first_index);
        // SAFETY: `new` reserved a whole vector for each call.
        unsafe { _mm256_storeu_si256(self.start.add(self.len).cast(), indices) };
        self.len += mask.count_ones() as usize;
        self.first_index = _mm256_add_epi32(self.first_index, _mm256_set1_epi32(LANES as i32));
    }

    fn finish(self) {
        // SAFETY: `push` wrote every entry below `len`.
        unsafe { self.passed.set_len(self.len) };
    }
}
