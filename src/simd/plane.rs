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
//! 1. A table holds its period four times. As p is odd, each of the p starts is then the beginning of an aligned
//!    vector, and twenty tables still fit the first-level cache.
//! 2. A **tile** of 32 words stays in registers while all rows pass. A table goes on for one tile beyond its
//!    end, so the starts wrap only between tiles, all in one vector.
//! 3. About every other tile has a word left. The first two are reported without a branch.

use bytemuck::{Pod, Zeroable};

use super::kernel::Kernel;

pub const MOST_TABLES: usize = 32;
pub const TILE_WORDS: usize = 32;
/// The longest period.
pub const MOST_PERIOD: usize = 127;

/// For each table, a word of its first four periods; a multiple of 4.
pub type Starts = [u16; MOST_TABLES];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct Vector([u64; 4]);

/// The words of a row for one period along the plane and three more, each with its first 192 points across.
#[derive(Clone)]
pub struct Periodic(pub [[u64; MOST_PERIOD + 5]; 3]);

/// Words to go through. The position of the first is `first`, and they count up from there.
#[derive(Clone, Copy)]
pub struct Run {
    pub starts: Starts,
    pub tiles: u32,
    pub first: u32,
}

#[derive(Default)]
pub struct Tables {
    pub(super) vectors: Vec<Vector>,
    pub(super) count: usize,
    /// For each table, in words: where it begins, four periods, and a tile modulo those.
    pub(super) origins: Starts,
    pub(super) lengths: Starts,
    pub(super) steps: Starts,
}

impl Default for Periodic {
    fn default() -> Periodic {
        Periodic([[0; MOST_PERIOD + 5]; 3])
    }
}

impl Tables {
    /// Makes room for rows with these odd periods.
    pub fn arrange(&mut self, periods: impl Iterator<Item = usize>) {
        let mut words = 0;
        (self.count, self.origins, self.lengths, self.steps) =
            (0, [0; MOST_TABLES], [4; MOST_TABLES], [0; MOST_TABLES]);
        for (row, period) in periods.enumerate() {
            assert!(period % 2 == 1 && period <= MOST_PERIOD);
            (self.origins[row], self.lengths[row], self.steps[row]) = (
                words as u16,
                4 * period as u16,
                (TILE_WORDS % (4 * period)) as u16,
            );
            (self.count, words) = (row + 1, words + 4 * period + TILE_WORDS - 4);
        }
        self.vectors
            .resize(self.vectors.len().max(words / 4 + 1), Vector::zeroed());
    }

    /// The starts that lie `steps` words after these.
    #[inline(always)]
    pub fn moved(&self, starts: &Starts, steps: &Starts) -> Starts {
        std::array::from_fn(|row| {
            let sum = starts[row] + steps[row];
            sum.min(sum.wrapping_sub(self.lengths[row]))
        })
    }
}

impl Kernel {
    /// Fills each table with the 64 points across from its shift on, which is below its period.
    pub fn fill_tables(self, tables: &mut Tables, rows: &[Periodic], shifts: &Starts) {
        self.vectorised(
            #[inline(always)]
            || {
                let words: &mut [u64] = bytemuck::cast_slice_mut(&mut tables.vectors);
                for (row, Periodic(parts)) in rows[..tables.count].iter().enumerate() {
                    let (period, shift) = (
                        usize::from(tables.lengths[row] / 4),
                        usize::from(shifts[row]),
                    );
                    // The last vector may reach into the next table, which is filled afterwards.
                    let (table, end) = (
                        &mut words[usize::from(tables.origins[row])..],
                        4 * period + TILE_WORDS - 4,
                    );
                    let pairs = parts[shift / 64]
                        .as_chunks::<4>()
                        .0
                        .iter()
                        .zip(parts[shift / 64 + 1].as_chunks::<4>().0);
                    for (mut at, (low, high)) in (0..period).step_by(4).zip(pairs) {
                        let vector: [u64; 4] = std::array::from_fn(|lane| {
                            low[lane] >> (shift % 64) | high[lane] << 1 << (63 - shift % 64)
                        });
                        while at < end {
                            table[at..at + 4].copy_from_slice(&vector);
                            at += period;
                        }
                    }
                }
            },
        )
    }

    /// Writes each word that is left with its position, and returns their number. `found` must have room
    /// for all words of the runs, and two more.
    pub fn and_tables(
        self,
        tables: &Tables,
        runs: &[Run],
        mask: u64,
        found: &mut [(u64, u32)],
    ) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2() {
            // SAFETY: the CPU has AVX2, or there would be no such `Kernel`.
            return unsafe { super::x86::plane::and_tables(tables, runs, mask, found) };
        }
        let (words, mut count): (&[u64], usize) = (bytemuck::cast_slice(&tables.vectors), 0);
        for run in runs {
            let mut starts = run.starts;
            for first in (run.first..).step_by(TILE_WORDS).take(run.tiles as usize) {
                let mut tile = [mask; TILE_WORDS];
                for (start, origin) in starts.iter().zip(&tables.origins[..tables.count]) {
                    tile.iter_mut()
                        .zip(&words[usize::from(origin + start)..][..TILE_WORDS])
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
