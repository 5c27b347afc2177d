//! Sieves an arithmetic progression by periodic bit rows. In plain form:
//!
//! ```text
//! for k in 0..length:
//!     if every row has bit (phase + k) mod period set:
//!         report k
//! ```
//!
//! A row with an odd period of q bits also has a period of q bytes, and each of its q phases begins at
//! some whole byte. So no shifting is needed: a block of 2,048 points is eight reads of 32 bytes from each row.
//! The first rows are ANDed unconditionally, until most blocks are empty; the rest only while a bit is left.
//!
//! The loop is bound by its loads, and a load that crosses a cache line counts twice. So a row is stored with
//! overlaps: its cache line i has the bytes 32i to 32i + 63. Any 32 bytes then lie within one line.
//!
//! This is plain code for `Kernel::vectorised`.

use bytemuck::{Pod, Zeroable};

/// As many 32-bit phases as two AVX-512 registers hold.
pub const MOST_ROWS: usize = 32;
const VECTOR_BYTES: usize = 32;
/// A block stays in the registers of AVX2.
const BLOCK_VECTORS: usize = 8;
const BLOCK_BYTES: usize = BLOCK_VECTORS * VECTOR_BYTES;
pub const ROW_BLOCK_BITS: u64 = 8 * BLOCK_BYTES as u64;
/// The last block of a progression is a multiple of this.
pub const SHORTEST_BLOCK_BITS: u64 = ROW_BLOCK_BITS / 4;
const LINE_BYTES: usize = 2 * VECTOR_BYTES;
/// Up to here, one word at a time is quicker than a block.
const MOST_BITS_BY_WORDS: u64 = 192;
/// A block or a word is first tested when so many of its bits are expected to be left. A test that fails now
/// and then costs as much as a few rows, by the mispredicted branch.
const MOST_BITS_AT_A_TEST: f64 = 0.15;
/// After a test that finds a bit, so many more rows are ANDed. They leave a lone bit one time in 16.
const ROWS_BETWEEN_TESTS: usize = 4;

/// Adding and subtracting this rounds a number below 2⁵¹ to an integer, which the low bits of the sum hold.
pub(in crate::simd) const ROUNDER: f64 = (3u64 << 51) as f64;

/// One number for each row.
pub type PerRow<T> = [T; MOST_ROWS];

/// The odd moduli of the rows, the best first.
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
            advances: periods.map(|period| BLOCK_BYTES as u32 % period),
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

    /// Reports each k below `length` whose bit is set in all rows. Row i is the one of `rows` that starts at
    /// `starts[i]`, and k = 0 is the lowest bit of its byte number `phases[i]`.
    #[inline(always)]
    pub fn sieve<E>(
        &self,
        rows: &PeriodicRows,
        starts: &PerRow<u32>,
        mut phases: PerRow<u32>,
        length: u64,
        report: &mut dyn FnMut(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let (bytes, mut first) = (rows.bytes(), 0);
        while first < length {
            let mut places = [0; MOST_ROWS];
            for row in 0..MOST_ROWS {
                places[row] = place_of(starts[row], phases[row]);
                let next = phases[row] + self.advances[row];
                phases[row] = next.min(next.wrapping_sub(self.periods[row]));
            }
            let (places, left) = (&places[..self.count], length - first);
            let report = &mut |bit: u64| {
                if bit < left {
                    report(first + bit)
                } else {
                    Ok(())
                }
            };
            match left.div_ceil(SHORTEST_BLOCK_BITS) {
                4.. => self.sieve_block::<8, E>(bytes, places, report)?,
                3 => self.sieve_block::<6, E>(bytes, places, report)?,
                2 => self.sieve_block::<4, E>(bytes, places, report)?,
                _ if left > MOST_BITS_BY_WORDS => {
                    self.sieve_block::<2, E>(bytes, places, report)?
                }
                _ => self.sieve_by_words(bytes, places, left, report)?,
            }
            first += ROW_BLOCK_BITS;
        }
        Ok(())
    }

    /// Reports the bits of N vectors that are set at all `places`.
    #[inline(always)]
    fn sieve_block<const N: usize, E>(
        &self,
        bytes: &[u8],
        places: &[u32],
        report: &mut dyn FnMut(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut block = [[u64::MAX; VECTOR_BYTES / 8]; N];
        let (mut now, mut later) = places.split_at(self.eager);
        loop {
            for &place in now {
                and_row(&mut block, bytes, place as usize);
            }
            if !has_bits(&block) {
                return Ok(());
            } else if later.is_empty() {
                return report_bits(block, report);
            }
            (now, later) = later.split_at(later.len().min(ROWS_BETWEEN_TESTS));
        }
    }

    /// The same for a progression that would leave most of a block unused.
    #[inline(always)]
    fn sieve_by_words<E>(
        &self,
        bytes: &[u8],
        places: &[u32],
        length: u64,
        report: &mut impl FnMut(u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let (eager, rest) = places.split_at(self.eager_for_word);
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

type Block<const N: usize> = [[u64; VECTOR_BYTES / 8]; N];

#[inline(always)]
fn and_row<const N: usize>(block: &mut Block<N>, bytes: &[u8], place: usize) {
    let row = &bytes[place..place + N * LINE_BYTES - VECTOR_BYTES];
    for (number, vector) in block.iter_mut().enumerate() {
        let words = row[number * LINE_BYTES..][..VECTOR_BYTES].as_chunks().0;
        for word in 0..VECTOR_BYTES / 8 {
            vector[word] &= u64::from_le_bytes(words[word]);
        }
    }
}

#[inline(always)]
fn has_bits<const N: usize>(block: &Block<N>) -> bool {
    let mut any = [0; VECTOR_BYTES / 8];
    for vector in block {
        for word in 0..VECTOR_BYTES / 8 {
            any[word] |= vector[word];
        }
    }
    any != [0; VECTOR_BYTES / 8]
}

#[inline(never)]
fn report_bits<const N: usize, E>(
    block: Block<N>,
    report: &mut dyn FnMut(u64) -> Result<(), E>,
) -> Result<(), E> {
    for (start, &(mut bits)) in (0..).step_by(64).zip(block.as_flattened()) {
        while bits != 0 {
            report(start + u64::from(bits.trailing_zeros()))?;
            bits &= bits - 1;
        }
    }
    Ok(())
}

/// Where the 32 bytes of a row lie that begin with byte number `phase`.
#[inline(always)]
fn place_of(start: u32, phase: u32) -> u32 {
    start + phase + (phase & !(VECTOR_BYTES as u32 - 1))
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; LINE_BYTES]);

/// Rows with odd periods below 256, one after another.
#[derive(Default)]
pub struct PeriodicRows(Vec<CacheLine>);

impl PeriodicRows {
    /// Of one row. A block can be read from each of its phases.
    #[inline(always)]
    pub const fn bytes_for(period: u32) -> u32 {
        ((period - 1) / VECTOR_BYTES as u32 + BLOCK_VECTORS as u32) * LINE_BYTES as u32
    }

    /// Where the next row will start.
    pub fn end(&self) -> u32 {
        self.bytes().len() as u32
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }

    /// The first 64 bits of a row from this phase on.
    pub fn word(&self, start: u32, phase: u32) -> u64 {
        u64::from_le_bytes(
            self.bytes()[place_of(start, phase) as usize..]
                .as_chunks()
                .0[0],
        )
    }

    /// Appends the row whose bit k is `passes[stride·k mod q]`, where q is the length of `passes`.
    pub fn push(&mut self, passes: &[bool], stride: u64) {
        let period = passes.len();
        let advanced =
            |place: usize, step: usize| (place + step).min((place + step).wrapping_sub(period));
        // Entry k + 7 has the eight bits from bit k on.
        let (mut windows, mut window) = ([0; 256 + 7], 0);
        let (stride, mut place) = ((stride % period as u64) as usize, 0);
        for entry in &mut windows[..period + 7] {
            window = window >> 1 | u8::from(passes[place]) << 7;
            (*entry, place) = (window, advanced(place, stride));
        }
        let lines = Self::bytes_for(period as u32) as usize / LINE_BYTES;
        let bytes = &mut [0; 256 + BLOCK_BYTES + VECTOR_BYTES][..(lines + 1) * VECTOR_BYTES];
        let (step, mut bit) = (8 % period, 0);
        for byte in &mut bytes[..period] {
            (*byte, bit) = (windows[bit + 7], advanced(bit, step));
        }
        let mut filled = period;
        while filled < bytes.len() {
            let count = filled.min(bytes.len() - filled);
            bytes.copy_within(..count, filled);
            filled *= 2;
        }
        let line = |number: usize| CacheLine(bytes[number * VECTOR_BYTES..].as_chunks().0[0]);
        self.0.extend((0..lines).map(line));
    }
}
