//! The AVX2 form of `sums`.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::simd::hash::fingerprints::{FINGERPRINT_PRIME, LANES, Padded, Staircase};

#[target_feature(enable = "avx2")]
fn add(inner: __m256i, outer: u32) -> __m256i {
    let sum = _mm256_add_epi32(inner, _mm256_set1_epi32(outer as i32));
    let prime = _mm256_set1_epi32(FINGERPRINT_PRIME as i32);
    _mm256_min_epu32(sum, _mm256_sub_epi32(sum, prime))
}

/// `Kernel::outer_sum` with no staircase.
#[target_feature(enable = "avx2")]
pub fn all_pairs(inner: Padded, outer: &[u32], out: &mut [u32]) -> usize {
    let columns = inner.entries().len();
    assert!(columns * outer.len() + LANES <= out.len());
    let mut written = 0;
    for start in (0..columns).step_by(LANES) {
        let (vector, width) = (cast(*inner.vector(start)), LANES.min(columns - start));
        for &entry in outer {
            // SAFETY: `written` stays within the block's size, for which `out` is long enough.
            unsafe {
                _mm256_storeu_si256(out.as_mut_ptr().add(written).cast(), add(vector, entry))
            };
            written += width;
        }
    }
    written
}

/// `Kernel::outer_sum` with a staircase.
#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn stairs(inner: Padded, outer: &[u32], staircase: Staircase, out: &mut [u32]) -> usize {
    let columns = inner.entries().len();
    assert!(columns * outer.len() + LANES <= out.len());
    let inner_shift = _mm_cvtsi32_si128(staircase.shifts[0] as i32);
    let limit_of = |row: usize| staircase.outer_ids[row] >> staircase.shifts[1];
    let (mut written, mut row) = (0, 0);
    for start in (0..columns).step_by(LANES) {
        let (vector, width) = (cast(*inner.vector(start)), LANES.min(columns - start));
        let ids = staircase.inner_ids.vector(start);
        let keys = _mm256_srl_epi32(cast(*ids), inner_shift);
        let last_key = ids[width - 1] >> staircase.shifts[0];
        let mut write = |entry: u32, lanes: usize| {
            // SAFETY: a row adds at most `width`, so `written` stays within the block's size.
            unsafe {
                _mm256_storeu_si256(out.as_mut_ptr().add(written).cast(), add(vector, entry))
            };
            written += lanes;
        };
        // The rows that end within these columns, and then those that reach past them.
        while row < outer.len() && limit_of(row) < last_key {
            let beyond = _mm256_cmpgt_epi32(keys, _mm256_set1_epi32(limit_of(row) as i32));
            let beyond = _mm256_movemask_ps(_mm256_castsi256_ps(beyond));
            write(outer[row], (beyond | 1 << width).trailing_zeros() as usize);
            row += 1;
        }
        if row == outer.len() {
            break;
        }
        outer[row..].iter().for_each(|&entry| write(entry, width));
    }
    written
}
