//! The AVX2 form of `rows`.

use std::arch::x86_64::*;
use std::ops::Range;

use bytemuck::cast;

use super::residues::{BLOCK, Plane};
use super::rows::{BitRows, MOST_WORDS, ROWS, Record, Table, WORD_STRIDE, Word};

/// Survivors are handed over about this many at a time.
const QUEUE: usize = 64;

#[target_feature(enable = "avx2")]
pub fn push_records(
    planes: &[Plane; ROWS],
    first_rows: [u16; ROWS],
    ids: &[u32],
    records: &mut Vec<Record>,
) {
    let mut padded = [0u32; BLOCK];
    padded[..ids.len()].copy_from_slice(ids);
    let mut block = [[_mm256_setzero_si256(); 4]; BLOCK / 8];
    for (eighth, (out, ids)) in block.iter_mut().zip(padded.as_chunks::<8>().0).enumerate() {
        // Two planes make one 32-bit column, the ids the fourth; then the columns are transposed.
        let plane =
            |prime: usize| _mm256_cvtepu16_epi32(cast(planes[prime].as_chunks::<8>().0[eighth]));
        let column = |first: usize| {
            let start = u32::from(first_rows[first]) | u32::from(first_rows[first + 1]) << 16;
            let marks = _mm256_or_si256(plane(first), _mm256_slli_epi32::<16>(plane(first + 1)));
            _mm256_slli_epi16::<5>(_mm256_add_epi16(marks, _mm256_set1_epi32(start as i32)))
        };
        let (a, b, c, d) = (column(0), column(2), column(4), cast(*ids));
        let lower = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
        let upper = (_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
        for (half, (ab, cd)) in [lower, upper].into_iter().enumerate() {
            let (even, odd) = (_mm256_unpacklo_epi64(ab, cd), _mm256_unpackhi_epi64(ab, cd));
            out[half] = _mm256_inserti128_si256::<1>(even, _mm256_castsi256_si128(odd));
            out[half + 2] = _mm256_blend_epi32::<0x0f>(
                odd,
                _mm256_castsi128_si256(_mm256_extracti128_si256::<1>(even)),
            );
        }
    }
    records.extend_from_slice(&bytemuck::cast_slice(&block)[..ids.len()]);
}

#[target_feature(enable = "avx2")]
pub fn classify(plane: &Plane, powers: &[u8], word: usize, classes: &mut [[Word; MOST_WORDS]]) {
    let halves = plane.as_chunks::<16>().0;
    let mut bytes = [_mm256_setzero_si256(); 8];
    for (part, bytes) in bytes.iter_mut().enumerate() {
        let packed = _mm256_packus_epi16(cast(halves[2 * part]), cast(halves[2 * part + 1]));
        *bytes = _mm256_permute4x64_epi64::<0b11_01_10_00>(packed);
    }
    for (class, &power) in classes.iter_mut().zip(powers) {
        let power = _mm256_set1_epi8(power as i8);
        let parts: &mut [i32; 8] = bytemuck::cast_mut(&mut class[word]);
        for (part, bytes) in parts.iter_mut().zip(bytes) {
            // SAFETY: it is a reference, so valid to write. Eight plain stores beat a packed one.
            unsafe {
                std::ptr::write_volatile(
                    part,
                    _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, power)),
                )
            };
        }
    }
}

/// The rows of a record for one word, ANDed. With `half`, only the lower half of the word.
#[target_feature(enable = "avx2")]
#[inline]
fn and_rows(table: &Table, word: usize, offsets: &[u16; ROWS], half: bool) -> __m256i {
    let rows = table[word * WORD_STRIDE..].as_ptr();
    // SAFETY: a 16-bit offset, with a word to spare, lies within `WORD_STRIDE` words.
    unsafe {
        let row = |prime: usize| rows.byte_add(offsets[prime].into());
        if half {
            let mut left = _mm_loadu_si128(row(0).cast());
            for prime in 1..ROWS {
                left = _mm_and_si128(left, _mm_loadu_si128(row(prime).cast()));
            }
            return _mm256_zextsi128_si256(left);
        }
        let mut left = _mm256_loadu_si256(row(0).cast());
        for prime in 1..ROWS {
            left = _mm256_and_si256(left, _mm256_loadu_si256(row(prime).cast()));
        }
        left
    }
}

/// One bit for each record, the last one lowest: whether some value passes all its rows.
/// With `HALF`, the upper half of the last word is empty; CPUs with 128-bit units gain from that.
#[target_feature(enable = "avx2,bmi1,bmi2")]
#[inline]
fn screen<const WORDS: usize, const HALF: bool>(table: &Table, records: &[Record]) -> u64 {
    let mut passing = 0;
    for record in records {
        let halves = (&raw const *record).cast::<u64>();
        // SAFETY: a record is two aligned words. Two loads, not six, leave more ports for the rows.
        let (low, high) = unsafe { (halves.read_volatile(), halves.add(1).read_volatile()) };
        let offsets = [
            low as u16,
            (low >> 16) as u16,
            (low >> 32) as u16,
            (low >> 48) as u16,
            high as u16,
            (high >> 16) as u16,
        ];
        let mut any = and_rows(table, WORDS - 1, &offsets, HALF);
        for word in 0..WORDS - 1 {
            any = _mm256_or_si256(any, and_rows(table, word, &offsets, false));
        }
        let lower = _mm256_castsi256_si128(any);
        let folded = if HALF && WORDS == 1 {
            lower
        } else {
            _mm_or_si128(lower, _mm256_extracti128_si256::<1>(any))
        };
        passing = 2 * passing + u64::from(_mm_testz_si128(folded, folded) == 0);
    }
    passing
}

/// Few records pass, so it is cheaper to work out their words again than to store all.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn probe<const WORDS: usize, const HALF: bool>(
    rows: &mut BitRows,
    records: &[Record],
    visitors: &[Range<u32>],
    mut take: impl FnMut(&[[u32; 2]]),
) {
    let table: &Table = rows.rows.as_slice().try_into().expect("it has that length");
    let passed = &mut rows.passed;
    passed.clear();
    for (place, run) in visitors.iter().enumerate() {
        if let Some(later) = visitors.get(place + 2) {
            for start in later.clone().step_by(4).take(6) {
                super::prefetch(records, start as usize);
            }
        }
        for piece in records[run.start as usize..run.end as usize].chunks(64) {
            let mut passing = screen::<WORDS, HALF>(table, piece);
            while passing != 0 {
                let record = &piece[piece.len() - 1 - passing.trailing_zeros() as usize];
                passing &= passing - 1;
                list_places::<WORDS>(table, record, passed);
            }
            if passed.len() >= QUEUE {
                take(passed);
                passed.clear();
            }
        }
    }
    take(passed);
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
#[inline]
fn list_places<const WORDS: usize>(table: &Table, record: &Record, passed: &mut Vec<[u32; 2]>) {
    let (mut bytes, mut used) = ([[0u8; 32]; WORDS], 0u128);
    for (word, bytes) in bytes.iter_mut().enumerate() {
        let left = and_rows(table, word, &record.rows, false);
        let zero_bytes = _mm256_movemask_epi8(_mm256_cmpeq_epi8(left, _mm256_setzero_si256()));
        *bytes = cast(left);
        used |= u128::from(!zero_bytes as u32) << (32 * word);
    }
    // Nearly always there is one byte with one bit, so both loops are predictable.
    while used != 0 {
        let byte = used.trailing_zeros();
        used &= used - 1;
        let mut bits = bytes.as_flattened()[byte as usize];
        while bits != 0 {
            passed.push([record.id, 8 * byte + bits.trailing_zeros()]);
            bits &= bits - 1;
        }
    }
}
