//! The AVX2 form of `plane`.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::simd::memory::read_alone;
use crate::simd::plane::{Run, Starts, TILE_WORDS, Tables};

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn and_tables(tables: &Tables, runs: &[Run], mask: u64, found: &mut [(u64, u32)]) -> usize {
    let (words, mut count) = (tables.vectors.as_ptr().cast::<u64>(), 0);
    for run in runs {
        let mut starts = run.starts;
        assert!(
            starts
                .iter()
                .zip(&tables.lengths)
                .fold(true, |is_inside, (start, length)| is_inside
                    & (start < length)
                    & (start % 4 == 0))
        );
        for first in (run.first..).step_by(TILE_WORDS).take(run.tiles as usize) {
            let places: Starts = std::array::from_fn(|row| starts[row] + tables.origins[row]);
            starts = tables.moved(&starts, &tables.steps);
            let mut tile = [_mm256_set1_epi64x(mask as i64); TILE_WORDS / 4];
            for place in &places[..tables.count] {
                // SAFETY: a start stays a multiple of 4 below its table's length, and `arrange` has made room
                // for a tile from there on.
                let row = unsafe {
                    &*words
                        .add(usize::from(read_alone(place)))
                        .cast::<[__m256i; TILE_WORDS / 4]>()
                };
                tile = std::array::from_fn(|vector| _mm256_and_si256(tile[vector], row[vector]));
            }
            // The packs leave a byte for each word, and the two permutations put those back in order.
            let empty = tile.map(|vector| _mm256_cmpeq_epi64(vector, _mm256_setzero_si256()));
            let pack = |from: usize| {
                _mm256_packs_epi16(
                    _mm256_packs_epi32(empty[from], empty[from + 1]),
                    _mm256_packs_epi32(empty[from + 2], empty[from + 3]),
                )
            };
            let bytes =
                _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(pack(0), pack(4)));
            let order = _mm256_broadcastsi128_si256(_mm_setr_epi8(
                0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15,
            ));
            let mut left = !_mm256_movemask_epi8(_mm256_shuffle_epi8(bytes, order)) as u32;
            let tile: [u64; TILE_WORDS] = cast(tile);
            loop {
                for _ in 0..2 {
                    let word = left.trailing_zeros();
                    found[count] = (tile[word as usize % TILE_WORDS], first + word);
                    count += usize::from(left != 0);
                    left &= left.wrapping_sub(1);
                }
                if left == 0 {
                    break;
                }
            }
        }
    }
    count
}
