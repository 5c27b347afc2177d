//! ANDs the tables of `plane_tables`, a **tile** at a time.
//!
//! ```text
//! for each a at which a tile begins, and each word i of that tile:
//!     word = mask & table[0][(a/M + i) mod p₀] & table[1][(a/M + i) mod p₁] & …
//!     if word ≠ 0: report it
//! ```
//!
//! 1. The places of a tile in all tables come from a few multiplications of vectors.
//! 2. The tile stays in registers while the **early** tables pass. Loads are what this waits for.
//! 3. About one in fifty of its **chunks** of eight bytes has a point left. Only those go through the **late** tables.

use bytemuck::Zeroable;

use super::plane_tables::{
    LANES, MOST_TABLES, RowTables, Storage, TILE_ROOM, TILE_VECTORS, VECTOR_BYTES, one_at_a_time,
};
use crate::simd::kernel::Kernel;

/// Tiles that are ANDed before any is looked at, so that no load waits for a branch.
const BATCH: usize = 16;
const TILE_CHUNKS: usize = TILE_ROOM / 8;
/// So many chunks of a tile are listed without a branch.
const USUALLY_LEFT: usize = 3;

type Tile = [u64; TILE_CHUNKS];

/// Tiles of one length, which begin at a = `first` + offset. No offset exceeds `MOST_OFFSET`.
pub struct Tiles<'a> {
    pub first: i64,
    pub offsets: &'a [u16],
    pub vectors: usize,
    /// The bits of a word that count.
    pub mask: u64,
}

/// A chunk that has a point left.
#[derive(Clone, Copy, Default)]
pub struct Chunk {
    pub bits: u64,
    /// Of the tile; and of the chunk in it.
    pub offset: u16,
    pub byte: u16,
}

/// The buffers of `and_tables`.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct TileBatch {
    tiles: [Tile; BATCH],
    places: [[u16; MOST_TABLES]; BATCH],
    /// The numbers of the chunks that the early tables have left, and room to write too many.
    left: [u16; 2 * BATCH * TILE_CHUNKS],
}

impl TileBatch {
    /// `and_tile` is like the function of that name.
    #[inline(always)]
    fn and_tiles(
        &mut self,
        tables: &RowTables,
        tiles: &Tiles,
        found: &mut [Chunk],
        and_tile: impl Fn(&Storage, &[u16], u64, &mut Tile) -> u64,
    ) -> usize {
        let (storage, mask, mut count) = (tables.storage(), tables.repeated(tiles.mask), 0);
        let mut starts = [[0; LANES]; MOST_TABLES / LANES];
        for (start, period) in starts.as_flattened_mut().iter_mut().zip(&tables.anded) {
            *start = period.residue(tiles.first) as u16;
            one_at_a_time();
        }
        let all = tables.anded.len().min(MOST_TABLES);
        let early = tables.early.min(all);
        for offsets in tiles.offsets.chunks(BATCH) {
            for (group, (lanes, starts)) in tables.lanes.into_iter().zip(starts).enumerate() {
                for (places, &offset) in self.places.iter_mut().zip(offsets) {
                    places.as_chunks_mut().0[group] = lanes.places(&starts, offset);
                    one_at_a_time();
                }
                if all <= LANES {
                    break;
                }
            }
            let mut kept = 0;
            for number in 0..offsets.len().min(BATCH) {
                let left = and_tile(
                    storage,
                    &self.places[number][..early],
                    mask,
                    &mut self.tiles[number],
                );
                self.list_chunks(number, left, kept);
                kept += left.count_ones() as usize;
            }
            for chunk in self.left[..kept].iter().map(|&chunk| usize::from(chunk)) {
                let (number, byte) = (chunk / TILE_CHUNKS % BATCH, chunk % TILE_CHUNKS * 8);
                let mut bits = self.tiles[number][byte / 8];
                for &place in &self.places[number][early..all] {
                    let late = storage[usize::from(place) + byte..].first_chunk();
                    bits &= u64::from_le_bytes(*late.expect("a tile follows"));
                    one_at_a_time();
                }
                found[count] = Chunk {
                    bits,
                    offset: offsets[number],
                    byte: byte as u16,
                };
                count += usize::from(bits != 0);
            }
        }
        count
    }

    /// Lists from `at` on the chunks of a tile that have a bit in `left`, and perhaps a few numbers more.
    #[inline(always)]
    fn list_chunks(&mut self, number: usize, mut left: u64, mut at: usize) {
        loop {
            for chunk in &mut self.left[at % (BATCH * TILE_CHUNKS)..][..USUALLY_LEFT] {
                *chunk = (number * TILE_CHUNKS + left.trailing_zeros() as usize) as u16;
                left &= left.wrapping_sub(1);
                one_at_a_time();
            }
            if left == 0 {
                return;
            }
            at += USUALLY_LEFT;
        }
    }
}

/// Saves the AND of the tiles at these places, and returns a bit for each chunk of it that is not zero.
#[inline(always)]
fn and_tile<const VECTORS: usize>(
    storage: &Storage,
    places: &[u16],
    mask: u64,
    saved: &mut Tile,
) -> u64 {
    let mut tile = [mask; TILE_CHUNKS];
    for &place in places {
        let (row, _) = storage[usize::from(place)..][..VECTORS * VECTOR_BYTES].as_chunks();
        for (own, &chunk) in tile.iter_mut().zip(row) {
            *own &= u64::from_le_bytes(chunk);
        }
        one_at_a_time();
    }
    for (saved, &own) in saved[..4 * VECTORS].iter_mut().zip(&tile) {
        *saved = own;
    }
    one_at_a_time();
    let mut left = 0;
    for (chunk, &bits) in saved[..4 * VECTORS].iter().enumerate() {
        left |= u64::from(bits != 0) << chunk;
    }
    left
}

/// For each byte, the places of its bits, and then zeros.
static PLACES_OF_BITS: [[u16; 8]; 256] = {
    let (mut all, mut at) = ([[0; 8]; 256], 0usize);
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            all[byte][(byte % (1 << bit)).count_ones() as usize] = bit as u16;
        }
        at += 1;
    }
    all
};

impl Kernel {
    /// The places of the bits that are set, rising. It goes a byte at a time, which pays if there are many.
    pub fn list_dense_bits(self, words: &[u64], places: &mut Vec<u16>) {
        places.resize(64 * words.len() + 8, 0);
        let count = self.vectorised(
            #[inline(always)]
            || {
                let mut count = 0;
                for (byte, first) in words
                    .iter()
                    .flat_map(|word| word.to_le_bytes())
                    .zip((0..).step_by(8))
                {
                    let own = PLACES_OF_BITS[usize::from(byte)].map(|place| first + place);
                    places[count..][..8].copy_from_slice(&own);
                    count += byte.count_ones() as usize;
                }
                count
            },
        );
        places.truncate(count);
    }

    /// Writes the chunks that are left of the tiles, and returns their number. `found` must have room for all chunks.
    pub fn and_tables(
        self,
        tables: &RowTables,
        tiles: &Tiles,
        batch: &mut TileBatch,
        found: &mut [Chunk],
    ) -> usize {
        let by_vectors: [_; TILE_VECTORS] = [
            Kernel::and_tiles::<1>,
            Kernel::and_tiles::<2>,
            Kernel::and_tiles::<3>,
            Kernel::and_tiles::<4>,
            Kernel::and_tiles::<5>,
            Kernel::and_tiles::<6>,
            Kernel::and_tiles::<7>,
            Kernel::and_tiles::<8>,
            Kernel::and_tiles::<9>,
            Kernel::and_tiles::<10>,
            Kernel::and_tiles::<11>,
            Kernel::and_tiles::<12>,
        ];
        by_vectors[tiles.vectors - 1](self, tables, tiles, batch, found)
    }

    fn and_tiles<const VECTORS: usize>(
        self,
        tables: &RowTables,
        tiles: &Tiles,
        batch: &mut TileBatch,
        found: &mut [Chunk],
    ) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2() && !self.has_avx512() {
            #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
            fn with_avx2<const VECTORS: usize>(
                tables: &RowTables,
                tiles: &Tiles,
                batch: &mut TileBatch,
                found: &mut [Chunk],
            ) -> usize {
                batch.and_tiles(tables, tiles, found, |storage, places, mask, saved| {
                    crate::simd::x86::plane::and_tile::<VECTORS>(storage, places, mask, saved)
                })
            }
            // SAFETY: the CPU has these instructions, or there would be no such `Kernel`.
            return unsafe { with_avx2::<VECTORS>(tables, tiles, batch, found) };
        }
        self.vectorised(
            #[inline(always)]
            || {
                // A plain function would be called, and so lack this kernel's instructions.
                batch.and_tiles(
                    tables,
                    tiles,
                    found,
                    #[inline(always)]
                    |storage, places, mask, saved| {
                        and_tile::<VECTORS>(storage, places, mask, saved)
                    },
                )
            },
        )
    }
}
