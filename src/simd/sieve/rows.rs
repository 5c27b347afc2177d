//! Bit rows: for each of a few primes and each left residue, which values of a list can go with it.
//!
//! ```text
//! for each prime p, each left residue r modulo p, and each listed value t[i]:
//!     bit i of row(p, r) = whether r can go with t[i]⁴ mod p
//! ```
//!
//! 1. A bit depends only on the **class** of t: its fourth power modulo p, of which there are (p +
//!    3)/4. So `classify` makes one bit set for each class, by comparing bytes, and `unite` ORs
//!    these into rows.
//! 2. Which classes make up which row is worked out once, in a `RowRecipe`.
//! 3. A short list gets rows of 128 or 256 bits, which take less time and less cache.

use bytemuck::{Pod, Zeroable};

use super::residues::{BLOCK, Offsets, Reducer, ResidueBlock};
use crate::simd::kernel::Kernel;
use crate::simd::memory::read_alone;

/// The primes whose rows a candidate ANDs. Each leaves about a quarter of the values, and costs a
/// load for each visit. Seven residues and a tag fill a candidate's 8 bytes.
pub const ROWS: usize = 7;
/// The most values in a row: one cache line. All rows then about fill the first-level cache.
/// Shorter rows would need more visits.
pub const ROW_BITS: usize = 512;
/// A prime has one row for each residue and is below 256, so seven have fewer than this. A power of
/// two lets a mask replace the bounds check.
const MOST_ROWS: usize = 2048;
/// A recipe names a class by its first word, in 16 bits. The table of classes covers every such
/// number, so reading needs no bounds check.
const CLASS_WORDS: usize = (1 << 16) + ROW_WORDS;
const ROW_WORDS: usize = ROW_BITS / 64;

/// The rows of one prime, and whatever follows them, so that any byte may be an index.
pub(super) type PrimeRows<const WORDS: usize> = [[u64; WORDS]; 256];

#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
struct RowBits([u64; ROW_WORDS]);

/// Says of which classes each row is the union.
#[derive(Debug, Clone)]
pub struct RowRecipe {
    /// For each prime, the fourth power that defines each class.
    powers: Vec<Vec<u8>>,
    /// For each number of classes, the rows that have so many: a row, then its classes, and so on.
    unions: Vec<Vec<u16>>,
    first_rows: [u16; ROWS],
}

impl RowRecipe {
    /// Each prime comes with its fourth powers, and for each of those the left residues that allow
    /// it.
    pub fn new<'a>(primes: impl Iterator<Item = (usize, &'a [u8], &'a [Vec<u32>])>) -> RowRecipe {
        let (mut powers, mut rows) = (Vec::new(), Vec::<Vec<u16>>::new());
        let (mut first_rows, mut class) = ([0; ROWS], 0);
        for ((prime, own_powers, left_residues), first_row) in primes.zip(&mut first_rows) {
            *first_row = rows.len() as u16;
            rows.resize(rows.len() + prime, Vec::new());
            for left_residues in left_residues {
                left_residues.iter().for_each(|&left_residue| {
                    rows[usize::from(*first_row) + left_residue as usize].push(class)
                });
                class += ROW_WORDS as u16;
            }
            powers.push(own_powers.to_vec());
        }
        assert!(rows.len() <= MOST_ROWS);
        let mut unions = vec![Vec::new(); 1 + rows.iter().map(Vec::len).max().unwrap_or(0)];
        for (row, classes) in (0..).zip(rows) {
            unions[classes.len()].extend([row].iter().chain(&classes));
        }
        RowRecipe {
            powers,
            unions,
            first_rows,
        }
    }
}

/// The rows of up to `ROW_BITS` values of a list.
pub struct BitRows {
    /// The words in a row: 2, 4 or 8. Short rows lie close together, and so take less cache.
    pub(in crate::simd) words: usize,
    first_rows: [u16; ROWS],
    table: Vec<RowBits>,
    /// For each class, the values that belong to it.
    classes: Vec<RowBits>,
    /// The fourth powers of one block of values.
    residues: Box<[ResidueBlock; ROWS]>,
}

impl Default for BitRows {
    fn default() -> BitRows {
        BitRows {
            words: 0,
            first_rows: [0; ROWS],
            table: bytemuck::zeroed_vec(MOST_ROWS),
            classes: bytemuck::zeroed_vec(CLASS_WORDS / ROW_WORDS),
            residues: Box::new([[0; BLOCK]; ROWS]),
        }
    }
}

impl BitRows {
    #[inline(always)]
    pub(super) fn of_primes<const WORDS: usize>(&self) -> [&PrimeRows<WORDS>; ROWS] {
        let rows = bytemuck::cast_slice::<RowBits, u64>(&self.table)
            .as_chunks()
            .0;
        let of_prime = |first: u16| rows[first.into()..].first_chunk();
        (self.first_rows).map(|first| of_prime(first).expect("six primes have fewer rows"))
    }

    /// Rows with equally many classes are made together, by a loop that is unrolled for that count.
    #[inline(always)]
    fn unite<const WORDS: usize>(&mut self, recipe: &RowRecipe) {
        (self.words, self.first_rows) = (WORDS, recipe.first_rows);
        for (count, unions) in recipe.unions.iter().enumerate() {
            match count {
                1 => self.unite_alike::<WORDS>(1, unions),
                2 => self.unite_alike::<WORDS>(2, unions),
                3 => self.unite_alike::<WORDS>(3, unions),
                4 => self.unite_alike::<WORDS>(4, unions),
                5 => self.unite_alike::<WORDS>(5, unions),
                6 => self.unite_alike::<WORDS>(6, unions),
                7 => self.unite_alike::<WORDS>(7, unions),
                8 => self.unite_alike::<WORDS>(8, unions),
                _ => self.unite_alike::<WORDS>(count, unions),
            }
        }
    }

    #[inline(always)]
    fn unite_alike<const WORDS: usize>(&mut self, count: usize, unions: &[u16]) {
        let classes = &bytemuck::cast_slice::<RowBits, u64>(&self.classes)[..CLASS_WORDS];
        let table = bytemuck::cast_slice_mut::<RowBits, u64>(&mut self.table);
        let table = &mut table.as_chunks_mut::<WORDS>().0[..MOST_ROWS];
        for union in unions.chunks_exact(1 + count) {
            let mut bits = [0u64; WORDS];
            for class in &union[1..] {
                let class = &classes[usize::from(read_alone(class))..][..WORDS];
                for (bits, class) in bits.iter_mut().zip(class) {
                    *bits |= class;
                }
            }
            table[usize::from(union[0]) % MOST_ROWS] = bits;
        }
    }
}

impl Kernel {
    /// Makes the rows for the at most `ROW_BITS` values that `reducer` reads from `offsets`.
    pub fn build_rows(
        self,
        recipe: &RowRecipe,
        reducer: &Reducer,
        offsets: &[u32],
        rows: &mut BitRows,
    ) {
        self.vectorised(
            #[inline(always)]
            || {
                for (block, offsets) in offsets.chunks(BLOCK).enumerate() {
                    reducer.fourth_powers(&Offsets::new(offsets), &mut *rows.residues);
                    let mut classes = rows.classes.as_mut_slice();
                    for (residue_block, powers) in rows.residues.iter_mut().zip(&recipe.powers) {
                        // No prime is this large, so the places beyond the end are in no class.
                        residue_block[offsets.len()..].fill(u8::MAX.into());
                        self.classify(residue_block, powers, block, classes);
                        classes = &mut classes[powers.len()..];
                    }
                }
                match offsets.len().div_ceil(BLOCK) {
                    ..=1 => rows.unite::<2>(recipe),
                    2 => rows.unite::<4>(recipe),
                    blocks => {
                        let count = recipe.powers.iter().map(Vec::len).sum();
                        if blocks == 3 {
                            // The fourth block still holds the values of an earlier piece.
                            let classes = rows.classes[..count].iter_mut();
                            classes.for_each(|class| class.0[3 * BLOCK / 64..].fill(0));
                        }
                        rows.unite::<8>(recipe);
                    }
                }
            },
        );
    }

    /// Writes one block of each class: the places at which the `ResidueBlock` holds its power.
    #[inline(always)]
    fn classify(
        self,
        residue_block: &ResidueBlock,
        powers: &[u8],
        block: usize,
        classes: &mut [RowBits],
    ) {
        let blocks = classes.iter_mut().map(|class| {
            let blocks = class.0.as_chunks_mut::<{ BLOCK / 64 }>().0;
            &mut blocks[block]
        });
        let targets = powers.iter().copied().zip(blocks);
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512() {
            // SAFETY: the CPU has AVX-512, or there would be no such `Kernel`.
            return unsafe { crate::simd::x86::rows::classify_avx512(residue_block, targets) };
        } else if self.has_avx2() {
            // SAFETY: the CPU has AVX2, or there would be no such `Kernel`.
            return unsafe { crate::simd::x86::rows::classify_avx2(residue_block, targets) };
        }
        let mut by_power = [[0u64; BLOCK / 64]; 256];
        for (place, &power) in residue_block.iter().enumerate() {
            by_power[usize::from(power)][place / 64] |= 1 << (place % 64);
        }
        targets.for_each(|(power, bits)| *bits = by_power[usize::from(power)]);
    }
}
