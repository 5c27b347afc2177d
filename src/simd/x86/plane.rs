//! The AVX2 form of `plane`.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::simd::memory::read_alone;
use crate::simd::plane::{Run, Starts, TILE_WORDS, Tables};

type Tile = [__m256i; TILE_WORDS / 4];

/// Tiles that are ANDed before any is looked at, so that no load waits for a branch.
const STRIDE: usize = 16;

/// A bit for each word that is not zero. The packs leave a byte for each, and two permutations put those in order.
#[target_feature(enable = "avx2")]
fn words_left(mut tile: Tile) -> u32 {
    for vector in &mut tile {
        *vector = _mm256_cmpeq_epi64(*vector, _mm256_setzero_si256());
    }
    let low = _mm256_packs_epi16(
        _mm256_packs_epi32(tile[0], tile[1]),
        _mm256_packs_epi32(tile[2], tile[3]),
    );
    let high = _mm256_packs_epi16(
        _mm256_packs_epi32(tile[4], tile[5]),
        _mm256_packs_epi32(tile[6], tile[7]),
    );
    let bytes = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(low, high));
    let order = _mm256_broadcastsi128_si256(_mm_setr_epi8(
        0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15,
    ));
    !_mm256_movemask_epi8(_mm256_shuffle_epi8(bytes, order)) as u32
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn and_tables(tables: &Tables, runs: &[Run], mask: u64, found: &mut [(u64, u32)]) -> usize {
    let [origins, periods, steps]: [[__m256i; 2]; 3] =
        cast([tables.origins, tables.periods, tables.steps]);
    let (mut places, mut firsts) = ([[_mm256_setzero_si256(); 2]; STRIDE], [0; STRIDE]);
    let (mut tiles, mut count, mut queued) =
        ([[_mm256_setzero_si256(); TILE_WORDS / 4]; STRIDE], 0, 0);
    let mut work = |places: &[[__m256i; 2]], firsts: &[u32; STRIDE]| {
        let (mut kept, mut lefts) = (0, [(0, 0); STRIDE]);
        for (places, &first) in bytemuck::cast_slice::<_, Starts>(places).iter().zip(firsts) {
            let mut tile = [_mm256_set1_epi64x(mask as i64); TILE_WORDS / 4];
            for place in &places[..tables.count] {
                for (vector, own) in tile.iter_mut().enumerate() {
                    // SAFETY: a start stays below its table's period, and `arrange` has made room for a tile more.
                    let row = unsafe {
                        _mm256_loadu_si256(
                            tables
                                .words
                                .as_ptr()
                                .add(usize::from(*place) + 4 * vector)
                                .cast(),
                        )
                    };
                    *own = _mm256_and_si256(*own, row);
                }
            }
            let left = words_left(tile);
            (tiles[kept % STRIDE], lefts[kept % STRIDE]) = (tile, (left, first));
            kept += usize::from(left != 0);
        }
        for (tile, &(mut left, first)) in bytemuck::cast_slice::<_, [u64; TILE_WORDS]>(&tiles)
            .iter()
            .zip(&lefts[..kept])
        {
            while left != 0 {
                for _ in 0..2 {
                    let word = left.trailing_zeros();
                    found[count] = (read_alone(&tile[word as usize % TILE_WORDS]), first + word);
                    count += usize::from(left != 0);
                    left &= left.wrapping_sub(1);
                }
            }
        }
    };
    for run in runs {
        assert!(
            run.starts
                .iter()
                .zip(&tables.periods)
                .fold(true, |is_inside, (start, period)| is_inside
                    & (start < period))
        );
        let mut starts: [__m256i; 2] = cast(run.starts);
        for tile in 0..run.tiles {
            // As in `Tables::moved`.
            for half in 0..2 {
                places[queued][half] = _mm256_add_epi16(starts[half], origins[half]);
                let sum = _mm256_add_epi16(starts[half], steps[half]);
                starts[half] = _mm256_min_epu16(sum, _mm256_sub_epi16(sum, periods[half]));
            }
            firsts[queued] = run.first + tile * TILE_WORDS as u32;
            queued = (queued + 1) % STRIDE;
            if queued == 0 {
                work(&places, &firsts);
            }
        }
    }
    work(&places[..queued], &firsts);
    count
}
