//! The AVX2 form of `sums`.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::sums::{FINGERPRINT_PRIME, LANES, Padded, Staircase};

#[target_feature(enable = "avx2")]
fn add(inner: __m256i, outer: u32) -> __m256i {
    let sum = _mm256_add_epi32(inner, _mm256_set1_epi32(outer as i32));
    let prime = _mm256_set1_epi32(FINGERPRINT_PRIME as i32);
    _mm256_min_epu32(sum, _mm256_sub_epi32(sum, prime))
}

#[target_feature(enable = "avx2")]
pub fn rectangle(inner: Padded, outer: &[u32], out: &mut [u32]) -> usize {
    let columns = inner.entries().len();
    assert!(columns * outer.len() + LANES <= out.len());
    let mut written = 0;
    for start in (0..columns).step_by(LANES) {
        let (vector, width) = (cast(*inner.vector(start)), LANES.min(columns - start));
        for &entry in outer {
            // SAFETY: `written` stays within the block's size, for which `out` has room to spare.
            unsafe {
                _mm256_storeu_si256(out.as_mut_ptr().add(written).cast(), add(vector, entry))
            };
            written += width;
        }
    }
    written
}

#[target_feature(enable = "avx2,popcnt")]
pub fn stairs(inner: Padded, outer: &[u32], staircase: Staircase, out: &mut [u32]) -> usize {
    let columns = inner.entries().len();
    assert!(columns * outer.len() + LANES <= out.len());
    let [inner_shift, outer_shift] = staircase.shifts.map(|s| _mm256_set1_epi32(s as i32));
    let (mut written, mut first_row) = (0, 0);
    for start in (0..columns).step_by(LANES) {
        while first_row < outer.len() && !staircase.admits(start, first_row) {
            first_row += 1;
        }
        let vector = cast(*inner.vector(start));
        let keys = _mm256_srlv_epi32(cast(*staircase.inner_ids.vector(start)), inner_shift);
        let present = (1u32 << LANES.min(columns - start)) - 1;
        for (&entry, &id) in outer[first_row..]
            .iter()
            .zip(&staircase.outer_ids[first_row..])
        {
            let limit = _mm256_srlv_epi32(_mm256_set1_epi32(id as i32), outer_shift);
            let beyond = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(keys, limit)));
            // SAFETY: a row adds at most its present lanes, so `written` stays within the block.
            unsafe {
                _mm256_storeu_si256(out.as_mut_ptr().add(written).cast(), add(vector, entry))
            };
            written += (present & !(beyond as u32)).count_ones() as usize;
        }
    }
    written
}
