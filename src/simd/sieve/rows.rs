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
/// Likewise: a prime 1 mod 4 below 256 has at most 64 classes.
const MOST_CLASSES: usize = 512;
/// A visitor names a row by 8 times its number, in 16 bits; times the words in a row, at most 8,
/// that is its first byte. The table covers every such number, so reading needs no bounds check.
pub(in crate::simd) const TABLE_BYTES: usize = (8 << 16) + size_of::<RowBits>();

#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
struct RowBits([u64; ROW_BITS / 64]);

/// Says of which classes each row is the union.
#[derive(Debug, Clone)]
pub struct RowRecipe {
    /// For each prime, the fourth power that defines each class.
    powers: Vec<Vec<u8>>,
    /// For each number of classes, the rows that have so many: a row, then its classes, and so on.
    unions: Vec<Vec<u16>>,
    pub(in crate::simd) first_rows: [u16; ROWS],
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
                class += 1;
            }
            powers.push(own_powers.to_vec());
        }
        assert!(rows.len() <= MOST_ROWS && usize::from(class) <= MOST_CLASSES);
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
    table: Vec<RowBits>,
    /// For each class, the values that belong to it.
    classes: Vec<RowBits>,
}

impl Default for BitRows {
    fn default() -> BitRows {
        BitRows {
            words: 0,
            table: bytemuck::zeroed_vec(TABLE_BYTES / size_of::<RowBits>()),
            classes: bytemuck::zeroed_vec(MOST_CLASSES),
        }
    }
}

impl BitRows {
    pub(in crate::simd) fn bytes(&self) -> &[u8; TABLE_BYTES] {
        let bytes = bytemuck::cast_slice(&self.table);
        bytes.try_into().expect("it has that length")
    }

    /// Rows with equally many classes are made together, so that the loops are predictable.
    #[inline(always)]
    fn unite<const WORDS: usize>(&mut self, recipe: &RowRecipe) {
        self.words = WORDS;
        let classes = &self.classes[..MOST_CLASSES];
        let table = bytemuck::cast_slice_mut::<RowBits, u64>(&mut self.table);
        let table = &mut table.as_chunks_mut::<WORDS>().0[..MOST_ROWS];
        for (count, unions) in recipe.unions.iter().enumerate() {
            for union in unions.chunks_exact(1 + count) {
                let mut bits = [0u64; WORDS];
                for class in &union[1..] {
                    let class = &classes[usize::from(read_alone(class)) % MOST_CLASSES];
                    for (bits, class) in bits.iter_mut().zip(&class.0) {
                        *bits |= class;
                    }
                }
                table[usize::from(union[0]) % MOST_ROWS] = bits;
            }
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
                let mut residue_blocks = [[0; BLOCK]; ROWS];
                for (block, offsets) in offsets.chunks(BLOCK).enumerate() {
                    reducer.fourth_powers(&Offsets::new(offsets), &mut residue_blocks);
                    let mut classes = rows.classes.as_mut_slice();
                    for (residue_block, powers) in residue_blocks.iter_mut().zip(&recipe.powers) {
                        // No prime is this large, so the places beyond the end are in no class.
                        residue_block[offsets.len()..].fill(u8::MAX.into());
                        self.classify(residue_block, powers, block, classes);
                        classes = &mut classes[powers.len()..];
                    }
                }
                match offsets.len() {
                    ..=128 => rows.unite::<2>(recipe),
                    129..=BLOCK => rows.unite::<4>(recipe),
                    _ => rows.unite::<8>(recipe),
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
