//! Bit rows: for each of a few primes and each mark, which values of a list can go with it.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::Kernel;
use super::residues::{BLOCK, Offsets, Plane, Reducer};

/// The primes whose rows a candidate ANDs.
pub const ROWS: usize = 6;
pub const WORD_BITS: usize = BLOCK;
/// The rows of this many words fit the first-level cache.
pub const MOST_WORDS: usize = 3;
/// Each prime is below 256.
pub(super) const MOST_ROWS: usize = 2048;
/// Between the rows of one word and the next; the excess spreads them over the cache's sets.
pub(super) const WORD_STRIDE: usize = MOST_ROWS + 43;

#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct Word(pub [u64; 4]);

pub(super) type Table = [Word; MOST_WORDS * WORD_STRIDE];

/// A candidate as the probe reads it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Record {
    /// The place of each of its rows, in bytes.
    pub(super) rows: [u16; ROWS],
    pub(super) id: u32,
}

/// Says of which classes each row is the union.
#[derive(Debug, Clone)]
pub struct RowRecipe {
    /// For each prime, the fourth power that defines each class.
    pub(super) powers: Vec<Vec<u8>>,
    /// For each number of classes, the rows that have so many: a row, then its classes, and so on.
    pub(super) unions: Vec<Vec<u16>>,
    first_rows: [u16; ROWS],
}

impl RowRecipe {
    /// Each prime comes with its fourth powers, and for each of those the marks that allow it.
    pub fn new<'a>(primes: impl Iterator<Item = (usize, &'a [u8], &'a [Vec<u32>])>) -> RowRecipe {
        let (mut powers, mut rows) = (Vec::new(), Vec::<Vec<u16>>::new());
        let (mut first_rows, mut class) = ([0; ROWS], 0);
        for ((prime, own_powers, marks), first_row) in primes.zip(&mut first_rows) {
            *first_row = rows.len() as u16;
            rows.resize(rows.len() + prime, Vec::new());
            for marks in marks {
                marks
                    .iter()
                    .for_each(|&mark| rows[usize::from(*first_row) + mark as usize].push(class));
                class += 1;
            }
            powers.push(own_powers.to_vec());
        }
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

    pub fn first_rows(&self) -> [u16; ROWS] {
        self.first_rows
    }
}

/// The rows of up to `MOST_WORDS` words of a list, and the buffers to make and probe them.
pub struct BitRows {
    values: usize,
    /// Row r of word i is at i·`WORD_STRIDE` + r.
    pub(super) rows: Vec<Word>,
    /// For each class, the values that belong to it.
    pub(super) classes: Vec<[Word; MOST_WORDS]>,
    pub(super) passed: Vec<[u32; 2]>,
}

impl Default for BitRows {
    fn default() -> BitRows {
        BitRows {
            values: 0,
            rows: vec![Word::default(); MOST_WORDS * WORD_STRIDE],
            classes: vec![Default::default(); 512],
            passed: Vec::new(),
        }
    }
}

impl Kernel {
    /// Appends one record for each id, from the marks in the planes.
    #[inline(always)]
    pub fn push_records(
        self,
        planes: &[Plane; ROWS],
        first_rows: [u16; ROWS],
        ids: &[u32],
        records: &mut Vec<Record>,
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `avx2` is set only by `detect`.
            return unsafe { super::rows_avx2::push_records(planes, first_rows, ids, records) };
        }
        records.extend(ids.iter().enumerate().map(|(place, &id)| Record {
            rows: std::array::from_fn(|prime| {
                (first_rows[prime] + planes[prime][place]) * size_of::<Word>() as u16
            }),
            id,
        }));
    }

    /// Makes the rows for the values that `reducer` reads from `offsets`.
    pub fn build_rows(
        self,
        recipe: &RowRecipe,
        reducer: &Reducer,
        offsets: &[u32],
        rows: &mut BitRows,
    ) {
        rows.values = offsets.len();
        self.run(
            #[inline(always)]
            || {
                let mut planes = [[0; BLOCK]; ROWS];
                for (word, offsets) in offsets.chunks(WORD_BITS).enumerate() {
                    reducer.fourth_powers(&Offsets::new(offsets.iter().copied()), &mut planes);
                    let mut classes = rows.classes.as_mut_slice();
                    for (plane, powers) in planes.iter_mut().zip(&recipe.powers) {
                        // No prime is this large, so the places beyond the end are in no class.
                        plane[offsets.len()..].fill(u8::MAX.into());
                        self.classify(plane, powers, word, classes);
                        classes = &mut classes[powers.len()..];
                    }
                }
                match offsets.len().div_ceil(WORD_BITS) {
                    1 => unite::<1>(recipe, rows),
                    2 => unite::<2>(recipe, rows),
                    _ => unite::<MOST_WORDS>(recipe, rows),
                }
            },
        );
    }

    #[inline(always)]
    fn classify(
        self,
        plane: &Plane,
        powers: &[u8],
        word: usize,
        classes: &mut [[Word; MOST_WORDS]],
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `avx2` is set only by `detect`.
            return unsafe { super::rows_avx2::classify(plane, powers, word, classes) };
        }
        let mut by_power = [Word::default(); 256];
        for (place, &power) in plane.iter().enumerate() {
            by_power[usize::from(power)].0[place / 64] |= 1 << (place % 64);
        }
        for (class, &power) in classes.iter_mut().zip(powers) {
            class[word] = by_power[usize::from(power)];
        }
    }

    /// Hands over `[id, place in the list]` for each visitor and each value that all its rows allow.
    pub fn probe_rows(
        self,
        rows: &mut BitRows,
        records: &[Record],
        visitors: &[Range<u32>],
        mut take: impl FnMut(&[[u32; 2]]),
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            use super::rows_avx2::probe;
            // SAFETY: `avx2` is set only by `detect`.
            return unsafe {
                match rows.values.div_ceil(WORD_BITS / 2) {
                    1 => probe::<1, true>(rows, records, visitors, take),
                    2 => probe::<1, false>(rows, records, visitors, take),
                    3 => probe::<2, true>(rows, records, visitors, take),
                    4 => probe::<2, false>(rows, records, visitors, take),
                    5 => probe::<MOST_WORDS, true>(rows, records, visitors, take),
                    _ => probe::<MOST_WORDS, false>(rows, records, visitors, take),
                }
            };
        }
        for record in visitors
            .iter()
            .flat_map(|run| &records[run.start as usize..run.end as usize])
        {
            for word in 0..rows.values.div_ceil(WORD_BITS) {
                let mut left = [u64::MAX; 4];
                for row in record.rows {
                    let row = rows.rows[word * WORD_STRIDE + usize::from(row) / size_of::<Word>()];
                    left = [0, 1, 2, 3].map(|part| left[part] & row.0[part]);
                }
                if left != [0; 4] {
                    rows.passed.clear();
                    push_places(record.id, word as u32, left, &mut rows.passed);
                    take(&rows.passed);
                }
            }
        }
    }
}

fn push_places(id: u32, word: u32, bits: [u64; 4], passed: &mut Vec<[u32; 2]>) {
    for (first, mut bits) in (word * WORD_BITS as u32..).step_by(64).zip(bits) {
        while bits != 0 {
            passed.push([id, first + bits.trailing_zeros()]);
            bits &= bits - 1;
        }
    }
}

/// Rows with equally many classes are made together, so that the loops are predictable.
#[inline(always)]
fn unite<const WORDS: usize>(recipe: &RowRecipe, rows: &mut BitRows) {
    let classes: &[[Word; MOST_WORDS]; 512] = rows
        .classes
        .as_slice()
        .try_into()
        .expect("it has that length");
    let table: &mut Table = rows
        .rows
        .as_mut_slice()
        .try_into()
        .expect("it has that length");
    for (count, unions) in recipe.unions.iter().enumerate() {
        for union in unions.chunks_exact(1 + count) {
            let row = usize::from(union[0]) % MOST_ROWS;
            let mut bits = [[0u64; 4]; WORDS];
            for &class in &union[1..] {
                for (bits, class) in bits.iter_mut().zip(&classes[usize::from(class) % 512]) {
                    *bits = [0, 1, 2, 3].map(|part| bits[part] | class.0[part]);
                }
            }
            for (word, bits) in bits.into_iter().enumerate() {
                table[word * WORD_STRIDE + row] = Word(bits);
            }
        }
    }
}
