//! Sieves an arithmetic progression by periodic bit rows. In plain form:
//!
//! ```text
//! for k in 0..length:
//!     if every row has bit (phase + k) mod period set:
//!         report k
//! ```
//!
//! A row with an odd period of q bits also has a period of q bytes, and each of its q phases begins at
//! some whole byte. So no shifting is needed: a block of 2,048 points is one unaligned read from each row.
//! The first rows are ANDed unconditionally, until most blocks are empty; the rest only while a bit is left.
//!
//! This is plain code for `Kernel::vectorised`.

/// As many 32-bit phases as two AVX-512 registers hold.
pub const MOST_ROWS: usize = 32;
/// Four AVX-512 or eight AVX2 registers, so that a block stays in them. A row repeats itself for this
/// many bytes after its first period.
pub const ROW_BLOCK_BYTES: usize = 256;
pub const ROW_BLOCK_BITS: u64 = 8 * ROW_BLOCK_BYTES as u64;
const WORDS: usize = ROW_BLOCK_BYTES / 8;
/// Up to here, one word at a time is quicker than a block.
const MOST_BITS_BY_WORDS: u64 = 192;
/// A block or a word is first tested when so many of its bits are expected to be left. A test that fails now
/// and then costs as much as a few rows, by the mispredicted branch.
const MOST_BITS_AT_A_TEST: f64 = 0.15;

/// Adding and subtracting this rounds a number below 2⁵¹ to an integer, which the low bits of the sum hold.
pub(in crate::simd) const ROUNDER: f64 = (3u64 << 51) as f64;

/// Reading a block of this from byte `ROW_BLOCK_BYTES − n` on gives n bytes of ones, then zeros.
static TAIL_MASKS: [[u8; ROW_BLOCK_BYTES]; 2] = [[0xff; ROW_BLOCK_BYTES], [0; ROW_BLOCK_BYTES]];

/// One number for each row.
pub type PerRow<T> = [T; MOST_ROWS];

/// The odd moduli of the rows, the most selective first.
#[derive(Debug, Clone)]
pub struct Periods {
    count: usize,
    /// So many rows are ANDed before a block is first tested.
    eager: usize,
    eager_for_word: usize,
    periods: PerRow<u32>,
    reciprocals: PerRow<f64>,
    /// A block's bytes modulo each period.
    advances: PerRow<u32>,
}

impl Periods {
    /// Each modulus comes with the share of the points that its row keeps.
    pub fn new(moduli: &[(u32, f64)]) -> Periods {
        let eager_for = |bits: f64| {
            let left = moduli.iter().scan(bits, |left, modulus| {
                Some(std::mem::replace(left, *left * modulus.1))
            });
            left.take_while(|&left| left > MOST_BITS_AT_A_TEST).count()
        };
        let periods = std::array::from_fn(|row| moduli.get(row).map_or(1, |modulus| modulus.0));
        Periods {
            count: moduli.len(),
            eager: eager_for(ROW_BLOCK_BITS as f64),
            eager_for_word: eager_for(64.0),
            periods,
            reciprocals: periods.map(|period| 1.0 / f64::from(period)),
            advances: periods.map(|period| ROW_BLOCK_BYTES as u32 % period),
        }
    }

    pub fn eager(&self) -> usize {
        self.eager
    }

    pub fn periods(&self) -> &PerRow<u32> {
        &self.periods
    }

    /// For each row, an integer below 2⁵⁰ in size modulo its period.
    #[inline(always)]
    pub fn reduce(&self, number: impl Fn(usize) -> f64) -> PerRow<u32> {
        let mut residues = [0; MOST_ROWS];
        for (row, residue) in residues.iter_mut().enumerate() {
            let (number, period) = (number(row), self.periods[row]);
            let quotient = (number * self.reciprocals[row] + ROUNDER) - ROUNDER;
            // Within one period of zero, as a 32-bit two's complement number.
            let rest = (number - quotient * f64::from(period as i32) + ROUNDER).to_bits() as u32;
            *residue = rest.min(rest.wrapping_add(period));
        }
        residues
    }

    #[inline(always)]
    pub fn residues_of(&self, number: i128) -> PerRow<u32> {
        if number.unsigned_abs() < 1 << 50 {
            let number = number as i64 as f64;
            return self.reduce(
                #[inline(always)]
                |_| number,
            );
        }
        self.periods
            .map(|period| number.rem_euclid(period.into()) as u32)
    }

    /// Reports each k below `length` whose bit is set in all rows. Row i starts at `bytes[starts[i]]`, and
    /// k = 0 is the lowest bit of its byte number `phases[i]`.
    #[inline(always)]
    pub fn sieve<E>(
        &self,
        bytes: &[u8],
        starts: &PerRow<u32>,
        mut phases: PerRow<u32>,
        length: u64,
        report: &mut dyn FnMut(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let (eager, count) = (self.eager.min(MOST_ROWS), self.count.min(MOST_ROWS));
        if length <= MOST_BITS_BY_WORDS {
            return self.sieve_by_words(bytes, starts, phases, length, report);
        }
        let mut first = 0;
        while first < length {
            let mut places = [0; MOST_ROWS];
            for row in 0..MOST_ROWS {
                places[row] = starts[row] + phases[row];
                let next = phases[row] + self.advances[row];
                phases[row] = next.min(next.wrapping_sub(self.periods[row]));
            }
            let mut block = [u64::MAX; WORDS];
            let used = (length - first).div_ceil(8).min(ROW_BLOCK_BYTES as u64) as usize;
            and_row(
                &mut block,
                TAIL_MASKS.as_flattened(),
                ROW_BLOCK_BYTES - used,
            );
            for &place in &places[..eager] {
                and_row(&mut block, bytes, place as usize);
            }
            let mut row = eager;
            while has_bits(&block) {
                if row == count {
                    report_bits(block, first, length, report)?;
                    break;
                }
                let end = count.min(row + 3);
                for &place in &places[row..end] {
                    and_row(&mut block, bytes, place as usize);
                }
                row = end;
            }
            first += ROW_BLOCK_BITS;
        }
        Ok(())
    }

    /// The same for a progression that would leave most of a block unused.
    #[inline(always)]
    fn sieve_by_words<E>(
        &self,
        bytes: &[u8],
        starts: &PerRow<u32>,
        mut places: PerRow<u32>,
        length: u64,
        report: &mut dyn FnMut(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        for row in 0..MOST_ROWS {
            places[row] += starts[row];
        }
        let (eager, rest) = places[..self.count].split_at(self.eager_for_word);
        for first in (0..length.div_ceil(64)).map(|word| 64 * word) {
            let and_row = |bits: u64, &place: &u32| {
                let start = place as usize + first as usize / 8;
                bits & u64::from_le_bytes(bytes[start..start + 8].as_chunks().0[0])
            };
            let mut bits = eager
                .iter()
                .fold(u64::MAX >> 64u64.saturating_sub(length - first), and_row);
            if bits != 0 {
                bits = rest.iter().fold(bits, and_row);
            }
            while bits != 0 {
                report(first + u64::from(bits.trailing_zeros()))?;
                bits &= bits - 1;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn and_row(block: &mut [u64; WORDS], bytes: &[u8], place: usize) {
    let words = bytes[place..place + ROW_BLOCK_BYTES].as_chunks::<8>().0;
    for word in 0..WORDS {
        block[word] &= u64::from_le_bytes(words[word]);
    }
}

#[inline(always)]
fn has_bits(block: &[u64; WORDS]) -> bool {
    let mut any = 0;
    for word in block {
        any |= word;
    }
    any != 0
}

#[inline(never)]
fn report_bits<E>(
    block: [u64; WORDS],
    first: u64,
    length: u64,
    report: &mut dyn FnMut(u64) -> Result<(), E>,
) -> Result<(), E> {
    for (start, mut bits) in (first..).step_by(64).zip(block) {
        while bits != 0 && start + u64::from(bits.trailing_zeros()) < length {
            report(start + u64::from(bits.trailing_zeros()))?;
            bits &= bits - 1;
        }
    }
    Ok(())
}

/// Appends the row whose bit k is `passes[stride·k mod q]`, where q is the length of `passes`.
pub fn append_row(bytes: &mut Vec<u8>, passes: &[bool], stride: u64) {
    let (start, period) = (bytes.len(), passes.len());
    let (stride, mut place) = ((stride % period as u64) as usize, 0);
    bytes.extend((0..period).map(|_| {
        (0..8).fold(0, |byte, bit| {
            let is_set = passes[place];
            place = (place + stride).min((place + stride).wrapping_sub(period));
            byte | u8::from(is_set) << bit
        })
    }));
    let end = start + period + ROW_BLOCK_BYTES;
    while bytes.len() < end {
        bytes.extend_from_within(start..bytes.len().min(start + end - bytes.len()));
    }
}
