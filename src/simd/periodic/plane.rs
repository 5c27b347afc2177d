//! ANDs bit rows that are periodic in both directions of a plane.
//!
//! A word holds 64 points across the plane, and successive words go along it.
//!
//! ```text
//! for each run, and each word i of it:
//!     word = mask & table[0][(start[0] + i) mod p₀] & table[1][(start[1] + i) mod p₁] & …
//!     if word ≠ 0: report it
//! ```
//!
//! 1. A **tile** of 32 words stays in registers while all tables pass. A table goes on for one tile beyond its
//!    period, so the starts wrap only between tiles, all in one vector.
//! 2. Loads are what it waits for. So where the runs are long, two rows are ANDed beforehand into one table, whose
//!    period is the product of theirs.
//! 3. About every other tile has a word left. The first two are reported without a branch.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::simd::kernel::Kernel;

pub const MOST_TABLES: usize = 32;
pub const TILE_WORDS: usize = 32;
/// The longest period of a row, and of a pair. Twelve pairs and all rows have fewer than 2¹⁶ words.
/// The pages that release 0.2.0 stored for two forms depend on these and on `MOST_TABLES`.
pub const MOST_PERIOD: usize = 127;
pub const MOST_PAIR_PERIOD: usize = 4800;
const MOST_PAIRS: usize = 12;

/// For each table, a word of its first period.
pub type Starts = [u16; MOST_TABLES];

/// The words of a row along the plane: one period of them, but at least a tile. Part k has the points 64k to 64k + 63
/// across.
#[derive(Clone)]
#[repr(align(64))]
pub struct Periodic(pub [[u64; MOST_PERIOD + 1]; 3]);

/// Every table begins with one, so that filling it writes whole cache lines.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u64; 8]);

/// Words to go through. The position of the first is `first`, and they count up from there.
#[derive(Clone, Copy)]
pub struct WordRun {
    pub starts: Starts,
    pub tiles: u32,
    pub first: u32,
}

/// It has `period` words from `origin` on, and a tile more.
#[derive(Clone, Copy)]
struct Placement {
    origin: usize,
    period: usize,
}

#[derive(Default)]
pub struct RowTables {
    storage: Vec<CacheLine>,
    rows: Vec<Placement>,
    /// Each with its two rows.
    pairs: Vec<[Placement; 3]>,
    /// Of the tables that are ANDed: their number; and for each its origin, its period, and a tile modulo that.
    pub(in crate::simd) count: usize,
    pub(in crate::simd) origins: Starts,
    pub(in crate::simd) periods: Starts,
    pub(in crate::simd) steps: Starts,
}

impl Default for Periodic {
    fn default() -> Periodic {
        Periodic([[0; MOST_PERIOD + 1]; 3])
    }
}

impl RowTables {
    /// Makes room for rows with these coprime periods. Pairs get periods up to `pair_period`.
    pub fn arrange(&mut self, periods: impl Iterator<Item = usize>, pair_period: usize) {
        let mut words = 0;
        let mut table = |period: usize| {
            let origin = words;
            words += (period + 2 * TILE_WORDS).next_multiple_of(8);
            Placement { origin, period }
        };
        self.rows.clear();
        self.rows.extend(periods.map(&mut table));
        assert!(
            self.rows.len() <= MOST_TABLES
                && self
                    .rows
                    .iter()
                    .all(|row| (1..=MOST_PERIOD).contains(&row.period))
        );
        self.pairs.clear();
        (self.count, self.origins, self.periods, self.steps) =
            (0, [0; MOST_TABLES], [1; MOST_TABLES], [0; MOST_TABLES]);
        // The longest row goes with the shortest, if with any.
        let mut sorted = self.rows.clone();
        sorted.sort_unstable_by_key(|row| row.period);
        let mut rest = &sorted[..];
        while let Some((&longest, others)) = rest.split_last() {
            let mut own = longest;
            rest = others;
            if let [shortest, others @ ..] = rest
                && shortest.period * longest.period <= pair_period.min(MOST_PAIR_PERIOD)
                && self.pairs.len() < MOST_PAIRS
            {
                (own, rest) = (table(shortest.period * longest.period), others);
                self.pairs.push([own, *shortest, longest]);
            }
            (self.origins[self.count], self.periods[self.count]) =
                (own.origin as u16, own.period as u16);
            self.steps[self.count] = TILE_WORDS as u16 % own.period as u16;
            self.count += 1;
        }
        assert!(words <= usize::from(u16::MAX));
        self.storage
            .resize(self.storage.len().max(words / 8), CacheLine::zeroed());
    }

    /// Of all tables, each from its origin on.
    #[inline(always)]
    pub(in crate::simd) fn words(&self) -> &[u64] {
        cast_slice(&self.storage)
    }

    /// Of the tables that a run has starts for.
    pub fn periods(&self) -> &[u16] {
        &self.periods[..self.count]
    }

    /// The starts that lie `steps` words after these.
    #[inline(always)]
    pub fn moved(&self, starts: &Starts, steps: &Starts) -> Starts {
        let mut moved = [0; MOST_TABLES];
        for table in 0..MOST_TABLES {
            let sum = starts[table] + steps[table];
            moved[table] = sum.min(sum.wrapping_sub(self.periods[table]));
        }
        moved
    }

    #[inline(always)]
    fn fill(&mut self, rows: &[Periodic], shifts: &Starts) {
        let words: &mut [u64] = cast_slice_mut(&mut self.storage);
        for ((&Placement { origin, period }, Periodic(parts)), &shift) in
            self.rows.iter().zip(rows).zip(shifts)
        {
            let (table, shift) = (&mut words[origin..], usize::from(shift));
            let (low, high) = (&parts[shift / 64], &parts[shift / 64 + 1]);
            let first_tile: [u64; TILE_WORDS] = shifted(low, high, shift % 64);
            table[..TILE_WORDS].copy_from_slice(&first_tile);
            let mut at = TILE_WORDS;
            while at < period {
                let vector: [u64; 8] = shifted(&low[at..], &high[at..], shift % 64);
                table[at..at + 8].copy_from_slice(&vector);
                at += 8;
            }
            // The second period begins like the first. This also covers what the last vector wrote too much.
            table[period..period + TILE_WORDS].copy_from_slice(&first_tile);
        }
        for &[pair, first, second] in &self.pairs {
            let (rows, table) = words.split_at_mut(pair.origin);
            let (mut a, mut b, steps) = (
                0,
                0,
                [TILE_WORDS % first.period, TILE_WORDS % second.period],
            );
            for tile in
                &mut table.as_chunks_mut::<TILE_WORDS>().0[..pair.period.div_ceil(TILE_WORDS) + 1]
            {
                let (of_first, of_second) = (
                    &rows[first.origin + a..][..TILE_WORDS],
                    &rows[second.origin + b..][..TILE_WORDS],
                );
                // Made apart from the table, since the compiler cannot see that it does not overlap the rows.
                let mut both = [0; TILE_WORDS];
                for word in 0..TILE_WORDS {
                    both[word] = of_first[word] & of_second[word];
                }
                *tile = both;
                a = (a + steps[0]).min((a + steps[0]).wrapping_sub(first.period));
                b = (b + steps[1]).min((b + steps[1]).wrapping_sub(second.period));
            }
        }
    }
}

/// For each of the first words of `low` and `high`, the bits `shift` to `shift` + 63 of the 128 that they form.
#[inline(always)]
fn shifted<const WORDS: usize>(low: &[u64], high: &[u64], shift: usize) -> [u64; WORDS] {
    let (low, high, mut words) = (&low[..WORDS], &high[..WORDS], [0; WORDS]);
    for word in 0..WORDS {
        words[word] = low[word] >> shift | high[word] << 1 << (63 - shift);
    }
    words
}

impl Kernel {
    /// Fills the table of each row with the 64 points across from its shift on, which is below its period.
    pub fn fill_tables(self, tables: &mut RowTables, rows: &[Periodic], shifts: &Starts) {
        self.vectorised(
            #[inline(always)]
            || tables.fill(rows, shifts),
        )
    }

    /// Writes each word that is left with its position, and returns their number. `found` must have room
    /// for all words of the runs, and two more.
    pub fn and_tables(
        self,
        tables: &RowTables,
        runs: &[WordRun],
        mask: u64,
        found: &mut [(u64, u32)],
    ) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512() {
            // SAFETY: the CPU has AVX-512, or there would be no such `Kernel`.
            return unsafe {
                crate::simd::x86::plane::and_tables_avx512(tables, runs, mask, found)
            };
        } else if self.has_avx2() {
            // SAFETY: likewise for AVX2.
            return unsafe { crate::simd::x86::plane::and_tables_avx2(tables, runs, mask, found) };
        }
        let mut count = 0;
        for run in runs {
            let mut starts = run.starts;
            for first in (run.first..).step_by(TILE_WORDS).take(run.tiles as usize) {
                let mut tile = [mask; TILE_WORDS];
                for (start, origin) in starts.iter().zip(&tables.origins[..tables.count]) {
                    tile.iter_mut()
                        .zip(&tables.words()[usize::from(origin + start)..][..TILE_WORDS])
                        .for_each(|(word, row)| *word &= row);
                }
                for left in tile.into_iter().zip(first..).filter(|&(word, _)| word != 0) {
                    (found[count], count) = (left, count + 1);
                }
                starts = tables.moved(&starts, &tables.steps);
            }
        }
        count
    }
}
