//! The AVX2 and AVX-512 forms of `plane`. They differ only in how they AND one tile.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::simd::memory::read_alone;
use crate::simd::periodic::plane::{MOST_TABLES, RowTables, TILE_WORDS, WordRun};

type Words = [u64; TILE_WORDS];

/// Tiles that are ANDed before any is looked at, so that no load waits for a branch.
const STRIDE: usize = 16;

/// A bit for each word that is not zero. The packs leave a byte for each, and two permutations put those in order.
#[target_feature(enable = "avx2")]
fn words_left(mut tile: [__m256i; TILE_WORDS / 4]) -> u32 {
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
pub fn and_tables_avx2(
    tables: &RowTables,
    runs: &[WordRun],
    mask: u64,
    found: &mut [(u64, u32)],
) -> usize {
    let words = tables.words().as_ptr();
    and_tiles(tables, runs, found, |places| {
        let mut tile = [_mm256_set1_epi64x(mask as i64); TILE_WORDS / 4];
        for &place in places {
            for (vector, own) in tile.iter_mut().enumerate() {
                // SAFETY: `and_tiles` promises a whole tile from each place on.
                let row = unsafe {
                    _mm256_loadu_si256(words.add(usize::from(place) + 4 * vector).cast())
                };
                *own = _mm256_and_si256(*own, row);
            }
        }
        (cast(tile), words_left(tile))
    })
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2")]
pub fn and_tables_avx512(
    tables: &RowTables,
    runs: &[WordRun],
    mask: u64,
    found: &mut [(u64, u32)],
) -> usize {
    let words = tables.words().as_ptr();
    and_tiles(tables, runs, found, |places| {
        let mut tile = [_mm512_set1_epi64(mask as i64); TILE_WORDS / 8];
        for &place in places {
            for (vector, own) in tile.iter_mut().enumerate() {
                // SAFETY: `and_tiles` promises a whole tile from each place on.
                let row = unsafe {
                    _mm512_loadu_si512(words.add(usize::from(place) + 8 * vector).cast())
                };
                *own = _mm512_and_si512(*own, row);
            }
        }
        let mut left = 0;
        for (vector, &own) in tile.iter().enumerate() {
            left |= u32::from(_mm512_test_epi64_mask(own, own)) << (8 * vector);
        }
        (cast(tile), left)
    })
}

/// `and_tile` gets a place in `RowTables::words` for each table, and returns the AND of the tiles there, with a bit for
/// each word of it that is not zero. Those tiles lie within the words: a start stays below its table's period, and
/// `RowTables::arrange` has made room for a tile more.
#[inline(always)]
fn and_tiles(
    tables: &RowTables,
    runs: &[WordRun],
    found: &mut [(u64, u32)],
    and_tile: impl Fn(&[u16]) -> (Words, u32),
) -> usize {
    let (mut places, mut firsts) = ([[0; MOST_TABLES]; STRIDE], [0; STRIDE]);
    let (mut tiles, mut lefts) = ([[0; TILE_WORDS]; STRIDE], [(0, 0); STRIDE]);
    let (mut runs, mut count) = (runs.iter(), 0);
    // What is left of the run that is being queued.
    let mut run = WordRun {
        starts: [0; MOST_TABLES],
        tiles: 0,
        first: 0,
    };
    loop {
        let mut queued = 0;
        while queued < STRIDE {
            if run.tiles == 0 {
                let Some(next) = runs.next() else { break };
                run = *next;
                let is_inside = run
                    .starts
                    .iter()
                    .zip(&tables.periods)
                    .fold(true, |all, (start, period)| all & (start < period));
                assert!(is_inside);
                continue;
            }
            for (table, place) in places[queued].iter_mut().enumerate() {
                *place = run.starts[table] + tables.origins[table];
            }
            firsts[queued] = run.first;
            run = WordRun {
                starts: tables.moved(&run.starts, &tables.steps),
                tiles: run.tiles - 1,
                first: run.first + TILE_WORDS as u32,
            };
            queued += 1;
        }
        let mut kept = 0;
        for (places, &first) in places[..queued].iter().zip(&firsts) {
            let (tile, left) = and_tile(&places[..tables.count]);
            (tiles[kept % STRIDE], lefts[kept % STRIDE]) = (tile, (left, first));
            kept += usize::from(left != 0);
        }
        for (tile, &(mut left, first)) in tiles.iter().zip(&lefts[..kept]) {
            while left != 0 {
                for _ in 0..2 {
                    let word = left.trailing_zeros();
                    found[count] = (read_alone(&tile[word as usize % TILE_WORDS]), first + word);
                    count += usize::from(left != 0);
                    left &= left.wrapping_sub(1);
                }
            }
        }
        if queued < STRIDE {
            return count;
        }
    }
}
