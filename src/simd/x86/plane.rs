//! The AVX2 form of `plane::and_tile`.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::simd::periodic::plane_tables::{Storage, TILE_ROOM, VECTOR_BYTES};

/// A bit for each chunk of eight vectors that is not zero. The packs saturate, so they leave a byte for each that is
/// not zero either. Two permutations put those in order.
#[inline]
#[target_feature(enable = "avx2")]
fn chunks_left<const VECTORS: usize, const FIRST: usize>(tile: &[__m256i; VECTORS]) -> u64 {
    let quarter = |first: usize| {
        let [a, b] = [first, first + 1].map(|k| tile.get(FIRST + k).copied());
        _mm256_packs_epi16(
            a.unwrap_or(_mm256_setzero_si256()),
            b.unwrap_or(_mm256_setzero_si256()),
        )
    };
    let low = _mm256_packs_epi16(quarter(0), quarter(2));
    let high = _mm256_packs_epi16(quarter(4), quarter(6));
    let bytes = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(low, high));
    let order = _mm256_broadcastsi128_si256(_mm_setr_epi8(
        0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15,
    ));
    let zeros = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(bytes, order), _mm256_setzero_si256());
    u64::from(!_mm256_movemask_epi8(zeros) as u32)
}

#[inline]
#[target_feature(enable = "avx2")]
pub(in crate::simd) fn and_tile<const VECTORS: usize>(
    storage: &Storage,
    places: &[u16],
    mask: u64,
    saved: &mut [u64; TILE_ROOM / 8],
) -> u64 {
    let mut tile = [_mm256_set1_epi64x(mask as i64); VECTORS];
    for &place in places {
        let (row, _) = storage[usize::from(place)..].as_chunks::<VECTOR_BYTES>();
        for (own, &vector) in tile.iter_mut().zip(&row[..VECTORS]) {
            *own = _mm256_and_si256(*own, cast(vector));
        }
    }
    for (saved, vector) in saved.as_chunks_mut::<4>().0.iter_mut().zip(tile) {
        *saved = cast(vector);
    }
    match VECTORS {
        ..=8 => chunks_left::<VECTORS, 0>(&tile),
        _ => chunks_left::<VECTORS, 0>(&tile) | chunks_left::<VECTORS, 8>(&tile) << 32,
    }
}
