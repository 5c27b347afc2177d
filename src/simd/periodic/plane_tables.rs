//! The tables of bit rows that are periodic in both directions of a plane.
//!
//! A word holds 8 or 64 points across the plane, and successive words go along it. Both ways they are a **stride** M
//! apart, so a row with the period p has the point (a, b) in its word a/M and its bit b/M, modulo p.
//!
//! 1. A table holds the words of one set of lines. It goes on for a tile beyond its period, so no index wraps in a tile.
//! 2. Where a table is read often, two rows are ANDed beforehand into one, whose period is the product of theirs.
//! 3. With words of one byte, ten such tables fit the first cache.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::math::{SmallModulus, inverse_mod};
use crate::simd::kernel::Kernel;

/// The longest period of a row, and of a pair. The pages that release 0.2.0 stored for two forms depend on these and
/// on `MOST_TABLES`.
pub const MOST_PERIOD: usize = 127;
pub const MOST_PAIR_PERIOD: usize = 4800;
pub const MOST_TABLES: usize = 32;
/// Of coprime periods: at most one power of each prime.
const MOST_SUM_OF_PERIODS: usize = 2200;

pub const VECTOR_BYTES: usize = 32;
/// A tile takes about 5 ns to begin on Zen 3, and 3.3 ns for each vector. AVX2 has sixteen registers.
pub const TILE_VECTORS: usize = 12;
pub const TILE_BYTES: usize = TILE_VECTORS * VECTOR_BYTES;
pub(in crate::simd) const TILE_ROOM: usize = TILE_BYTES.next_power_of_two();
/// All tables lie below this, so that a place in them is a `u16`.
const ROOM: usize = 1 << 16;
/// A tile may begin so far after the first, since a period more still fits a `u16`.
pub const MOST_OFFSET: usize = ROOM - MOST_PAIR_PERIOD;
/// Of `u16` in a vector.
pub(super) const LANES: usize = 16;
const PIECE_BYTES: usize = 128;

/// One period of a row along the plane. Part k has the points 64k to 64k + 63 across.
#[derive(Clone)]
pub struct Periodic(pub [[u64; MOST_PERIOD + 1]; 3]);

/// Tables are filled so much at a time. The first byte has the lowest bits.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Piece([u64; PIECE_BYTES / 8]);

/// The bytes of all tables. A whole tile follows each `u16`, so no place needs a check.
pub(in crate::simd) type Storage = [u8; ROOM + TILE_ROOM];

#[derive(Clone, Copy)]
pub struct Shape {
    /// It is prime to all periods.
    pub stride: u64,
    /// 1 or 8.
    pub word_bytes: usize,
    /// The most that a tile will have.
    pub tile_vectors: usize,
    /// Two rows are worth a table of their own up to this period.
    pub pair_period: usize,
}

/// It has so many pieces from `origin` on: a period, and as much of the next as is read at once.
#[derive(Clone, Copy)]
struct Table {
    period: usize,
    modulus: SmallModulus,
    /// Of the stride.
    inverse: usize,
    origin: usize,
    pieces: usize,
}

/// What it takes to find a tile in each of sixteen tables, in bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Lanes {
    origins: [u16; LANES],
    periods: [u16; LANES],
    inverses: [u16; LANES],
    /// ⌊2¹⁶·inverse/period⌋, for Shoup's multiplication.
    quotients: [u16; LANES],
}

pub struct RowTables {
    shape: Shape,
    /// For each row and each k, a table of the word that begins k words across.
    parts: Vec<Piece>,
    /// Each with the first piece of its parts.
    rows: Vec<(Table, usize)>,
    /// Each with its two rows.
    pairs: Vec<[Table; 3]>,
    /// The periods of the tables that are ANDed. Those from `early` on are the late rows.
    pub(super) anded: Vec<SmallModulus>,
    pub(super) early: usize,
    pub(super) lanes: [Lanes; MOST_TABLES / LANES],
    storage: Vec<Piece>,
    /// The pieces that are in use.
    storage_end: usize,
    parts_end: usize,
}

impl Default for Periodic {
    fn default() -> Periodic {
        Periodic([[0; MOST_PERIOD + 1]; 3])
    }
}

impl Default for RowTables {
    fn default() -> RowTables {
        RowTables {
            shape: Shape {
                stride: 1,
                word_bytes: 8,
                tile_vectors: 1,
                pair_period: 0,
            },
            parts: Vec::new(),
            rows: Vec::new(),
            pairs: Vec::new(),
            anded: Vec::new(),
            early: 0,
            lanes: Default::default(),
            storage: bytemuck::zeroed_vec(size_of::<Storage>() / PIECE_BYTES),
            storage_end: 0,
            parts_end: 0,
        }
    }
}

impl Shape {
    /// Its binary logarithm.
    #[inline(always)]
    pub fn word_bits_log(&self) -> u32 {
        (8 * self.word_bytes).trailing_zeros()
    }

    /// A word may begin at any point of the period, and then reaches into the next part.
    fn parts_of(&self, period: usize) -> usize {
        ((period - 1) >> self.word_bits_log()) + 2
    }
}

impl RowTables {
    /// Makes room for rows with these coprime periods. The `late` ones are for where the others leave a point.
    pub fn arrange(
        &mut self,
        shape: Shape,
        early: impl Iterator<Item = usize>,
        late: impl Iterator<Item = usize>,
    ) {
        (self.shape, self.storage_end, self.parts_end) = (shape, 0, 0);
        self.rows.clear();
        self.pairs.clear();
        self.anded.clear();
        let (mut sorted, mut count) = ([0; MOST_TABLES], 0);
        for period in early {
            (sorted[count], count) = (period, count + 1);
        }
        sorted[..count].sort_unstable();
        let tile_bytes = shape.tile_vectors * VECTOR_BYTES;
        let mut room_for_pairs =
            ROOM - MOST_TABLES * TILE_ROOM - MOST_SUM_OF_PERIODS * shape.word_bytes;
        // The longest row goes with the shortest, if with any.
        let mut rest = &sorted[..count];
        while let Some((&longest, others)) = rest.split_last() {
            rest = others;
            let table = if let [shortest, others @ ..] = rest
                && shortest * longest <= shape.pair_period.min(MOST_PAIR_PERIOD)
                && let Some(room) =
                    room_for_pairs.checked_sub(shortest * longest * shape.word_bytes + TILE_ROOM)
            {
                let [first, second] =
                    [*shortest, longest].map(|period| self.new_row(period, PIECE_BYTES));
                let pair = self.new_table(shortest * longest, tile_bytes);
                self.pairs.push([pair, first, second]);
                (rest, room_for_pairs) = (others, room);
                pair
            } else {
                self.new_row(longest, tile_bytes)
            };
            self.add_to_anded(table);
        }
        self.early = self.anded.len();
        for period in late {
            let table = self.new_row(period, tile_bytes);
            self.add_to_anded(table);
        }
        assert!(self.storage_end * PIECE_BYTES <= ROOM);
        self.parts
            .resize(self.parts.len().max(self.parts_end), Piece::zeroed());
    }

    fn new_table(&mut self, period: usize, bytes_beyond: usize) -> Table {
        let pieces = (period * self.shape.word_bytes + bytes_beyond).div_ceil(PIECE_BYTES);
        self.storage_end += pieces;
        Table {
            period,
            modulus: SmallModulus::new(period as u64),
            inverse: match self.shape.stride {
                1 => 1,
                stride => inverse_mod(stride % period as u64, period as u64) as usize,
            },
            origin: self.storage_end - pieces,
            pieces,
        }
    }

    fn new_row(&mut self, period: usize, bytes_beyond: usize) -> Table {
        let table = self.new_table(period, bytes_beyond);
        self.rows.push((table, self.parts_end));
        self.parts_end += self.shape.parts_of(period) * table.pieces;
        table
    }

    fn add_to_anded(&mut self, table: Table) {
        let (lanes, lane) = (
            &mut self.lanes[self.anded.len() / LANES],
            self.anded.len() % LANES,
        );
        lanes.origins[lane] = (table.origin * PIECE_BYTES) as u16;
        lanes.periods[lane] = (table.period * self.shape.word_bytes) as u16;
        lanes.inverses[lane] = (table.inverse * self.shape.word_bytes) as u16;
        lanes.quotients[lane] = (((table.inverse as u32) << 16) / table.period as u32) as u16;
        self.anded.push(table.modulus);
    }

    /// Takes the row that was arranged with this period. Its steps are the stride.
    pub fn set_row(&mut self, period: usize, Periodic(wide): &Periodic) {
        let is_own = |row: &&(Table, usize)| row.0.period == period;
        let &(table, first) = self.rows.iter().find(is_own).expect("it is arranged");
        let parts = self.parts[first..].chunks_exact_mut(table.pieces);
        for (k, part) in parts.take(self.shape.parts_of(period)).enumerate() {
            if self.shape.word_bytes == 1 {
                write_periods(cast_slice_mut(part), &wide[k / 8][..period], |word| {
                    (word >> (k % 8 * 8)) as u8
                });
            } else {
                write_periods(cast_slice_mut(part), &wide[k][..period], u64::to_le);
            }
        }
    }

    #[inline(always)]
    pub(super) fn storage(&self) -> &Storage {
        (cast_slice(&self.storage).first_chunk()).expect("it is that long")
    }

    /// Eight bytes, with this word over and over.
    #[inline(always)]
    pub(super) fn repeated(&self, word: u64) -> u64 {
        match self.shape.word_bytes {
            1 => u64::from_le_bytes([word as u8; 8]),
            _ => word,
        }
    }

    #[inline(always)]
    fn fill_rows(&mut self, line: i64) {
        let bits = 8 * self.shape.word_bytes;
        for &(table, first) in &self.rows {
            let across = table.modulus.residue(line * table.inverse as i64);
            let (part, shift) = (across >> self.shape.word_bits_log(), across & (bits - 1));
            let from_low = self.repeated(u64::MAX >> (64 - bits) >> shift);
            let (low, high) = self.parts[first + part * table.pieces..].split_at(table.pieces);
            let own = &mut self.storage[table.origin..][..table.pieces];
            for ((own, Piece(low)), Piece(high)) in own.iter_mut().zip(low).zip(high) {
                // Made apart from the table, since the compiler cannot see that it does not overlap the parts.
                let mut words = [0; PIECE_BYTES / 8];
                for ((word, &low), &high) in words.iter_mut().zip(low).zip(high) {
                    let high = u64::from_le(high) << ((bits - shift) % 64);
                    *word = (u64::from_le(low) >> shift & from_low | high & !from_low).to_le();
                }
                *own = Piece(words);
                one_at_a_time();
            }
        }
    }

    #[inline(always)]
    fn fill_pairs(&mut self) {
        let word_bytes = self.shape.word_bytes;
        for &[pair, first, second] in &self.pairs {
            let (before, table) = self.storage.split_at_mut(pair.origin);
            let rows: [&[u8]; 2] = [
                cast_slice(&before[first.origin..]),
                cast_slice(&before[second.origin..]),
            ];
            let periods = [first.period * word_bytes, second.period * word_bytes];
            let piece_words = (8 * PIECE_BYTES as u64) >> self.shape.word_bits_log();
            let steps = [
                first.modulus.remainder(piece_words) * word_bytes,
                second.modulus.remainder(piece_words) * word_bytes,
            ];
            let mut at = [0; 2];
            for piece in &mut table[..pair.pieces] {
                let (a, b) = (
                    &rows[0][at[0]..][..PIECE_BYTES],
                    &rows[1][at[1]..][..PIECE_BYTES],
                );
                let mut both = [0; PIECE_BYTES];
                for byte in 0..PIECE_BYTES {
                    both[byte] = a[byte] & b[byte];
                }
                bytemuck::bytes_of_mut(piece).copy_from_slice(&both);
                for k in 0..2 {
                    at[k] = (at[k] + steps[k]).min((at[k] + steps[k]).wrapping_sub(periods[k]));
                }
            }
        }
    }
}

/// Fills a part with what `of` makes of each word of a period, over and over.
fn write_periods<T: Copy>(part: &mut [T], period: &[u64], of: impl Fn(u64) -> T) {
    part.iter_mut()
        .zip(period)
        .for_each(|(own, &word)| *own = of(word));
    let mut written = period.len();
    while written < part.len() {
        part.copy_within(..written.min(part.len() - written), written);
        written *= 2;
    }
}

/// Keeps the compiler from taking several turns of a loop at once, where one turn fills the vectors. It emits nothing.
#[inline(always)]
pub(super) fn one_at_a_time() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}

impl Lanes {
    /// Where each table has the word of a = start + `offset`.
    #[inline(always)]
    pub(super) fn places(&self, starts: &[u16; LANES], offset: u16) -> [u16; LANES] {
        let mut places = [0; LANES];
        for lane in 0..LANES {
            let (a, period) = (starts[lane].wrapping_add(offset), self.periods[lane]);
            // It is at most 1 too small.
            let quotient = ((u32::from(a) * u32::from(self.quotients[lane])) >> 16) as u16;
            let byte =
                (a.wrapping_mul(self.inverses[lane])).wrapping_sub(quotient.wrapping_mul(period));
            places[lane] = self.origins[lane].wrapping_add(byte.min(byte.wrapping_sub(period)));
        }
        places
    }
}

impl Kernel {
    /// Fills the tables with the words whose first bit lies on this line.
    pub fn fill_tables(self, tables: &mut RowTables, line: i64) {
        self.vectorised(
            #[inline(always)]
            || {
                tables.fill_rows(line);
                tables.fill_pairs();
            },
        )
    }
}
