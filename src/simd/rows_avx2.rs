//! The AVX2 form of `rows`.

use std::arch::x86_64::*;
use std::ops::Range;

use bytemuck::{cast, cast_ref};

use super::residues::{BLOCK, Plane};
use super::rows::{
    BitRows, MOST_WORDS, QUEUE, ROWS, Record, WORD_BITS, WORD_STRIDE, Word, push_places,
};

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
        let column = |first: usize| {
            let [low, high] = [first, first + 1]
                .map(|prime| _mm256_cvtepu16_epi32(cast(planes[prime].as_chunks::<8>().0[eighth])));
            let start = u32::from(first_rows[first]) | u32::from(first_rows[first + 1]) << 16;
            let marks = _mm256_or_si256(low, _mm256_slli_epi32::<16>(high));
            _mm256_slli_epi16::<5>(_mm256_add_epi16(marks, _mm256_set1_epi32(start as i32)))
        };
        let (a, b, c, d) = (column(0), column(2), column(4), cast(*ids));
        let (ab, cd) = (
            [_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)],
            [_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d)],
        );
        let even = [0, 1].map(|half| _mm256_unpacklo_epi64(ab[half], cd[half]));
        let odd = [0, 1].map(|half| _mm256_unpackhi_epi64(ab[half], cd[half]));
        *out = [
            _mm256_permute2x128_si256::<0x20>(even[0], odd[0]),
            _mm256_permute2x128_si256::<0x20>(even[1], odd[1]),
            _mm256_permute2x128_si256::<0x31>(even[0], odd[0]),
            _mm256_permute2x128_si256::<0x31>(even[1], odd[1]),
        ];
    }
    records.extend_from_slice(&bytemuck::cast_slice(&block)[..ids.len()]);
}

#[target_feature(enable = "avx2")]
pub fn classify(plane: &Plane, powers: &[u8], word: usize, classes: &mut [[Word; MOST_WORDS]]) {
    let halves = plane.as_chunks::<16>().0;
    let bytes: [__m256i; 8] = std::array::from_fn(|part| {
        let packed = _mm256_packus_epi16(cast(halves[2 * part]), cast(halves[2 * part + 1]));
        _mm256_permute4x64_epi64::<0b11_01_10_00>(packed)
    });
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

/// Words that are not all zero wait here, so that the inner loop needs no branch.
struct Queue {
    words: [Word; 2 * QUEUE * MOST_WORDS],
    /// The id, and above it the number of the word.
    owners: [u64; 2 * QUEUE * MOST_WORDS],
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn probe<const WORDS: usize>(
    rows: &mut BitRows,
    records: &[Record],
    visitors: &[Range<u32>],
    mut take: impl FnMut(&[[u32; 2]]),
) {
    let mut queue = std::mem::MaybeUninit::<Queue>::uninit();
    // SAFETY: these only name the fields.
    let (words, owners) = unsafe {
        (
            (&raw mut (*queue.as_mut_ptr()).words).cast::<Word>(),
            (&raw mut (*queue.as_mut_ptr()).owners).cast::<u64>(),
        )
    };
    let table = rows.rows[..MOST_WORDS * WORD_STRIDE].as_ptr();
    let mut flush = |len: usize| {
        // SAFETY: the loop below has written the first `len` places.
        let queued = unsafe {
            (
                std::slice::from_raw_parts(words, len),
                std::slice::from_raw_parts(owners, len),
            )
        };
        drain(queued.0, queued.1, &mut rows.passed);
        take(&rows.passed);
    };
    let mut len = 0;
    for (place, run) in visitors.iter().enumerate() {
        if let Some(later) = visitors.get(place + 2) {
            super::prefetch(records, later.start as usize);
            super::prefetch(records, later.start as usize + 4);
        }
        for piece in records[run.start as usize..run.end as usize].chunks(QUEUE) {
            for record in piece {
                for word in 0..WORDS {
                    // SAFETY: a 16-bit offset, with a word to spare, lies within `WORD_STRIDE` words.
                    let row = |prime: usize| unsafe {
                        _mm256_loadu_si256(
                            table
                                .add(word * WORD_STRIDE)
                                .byte_add(record.rows[prime].into())
                                .cast(),
                        )
                    };
                    let left =
                        (1..ROWS).fold(row(0), |left, prime| _mm256_and_si256(left, row(prime)));
                    // SAFETY: `len` was below `QUEUE` before this piece, which adds at most `QUEUE·WORDS`.
                    unsafe {
                        words.add(len).write(cast(left));
                        owners
                            .add(len)
                            .write(u64::from(record.id) | (word as u64) << 32);
                    }
                    len += usize::from(_mm256_testz_si256(left, left) == 0);
                }
            }
            if len >= QUEUE {
                flush(std::mem::take(&mut len));
            }
        }
    }
    flush(len);
}

/// Lists the set bits of words that nearly always have just one.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn drain(words: &[Word], owners: &[u64], passed: &mut Vec<[u32; 2]>) {
    passed.clear();
    passed.resize(words.len(), [0; 2]);
    let mut crowded = [0u16; 2 * QUEUE * MOST_WORDS];
    let mut count = 0;
    for (place, ((word, &owner), out)) in
        words.iter().zip(owners).zip(passed.iter_mut()).enumerate()
    {
        let used =
            !_mm256_movemask_epi8(_mm256_cmpeq_epi8(cast(*word), _mm256_setzero_si256())) as u32;
        let first = used.trailing_zeros() % 32;
        let byte = u32::from(cast_ref::<Word, [u8; 32]>(word)[first as usize]);
        *out = [
            owner as u32,
            (owner >> 32) as u32 * WORD_BITS as u32 + 8 * first + byte.trailing_zeros(),
        ];
        crowded[count] = place as u16;
        count += usize::from(used & used.wrapping_sub(1) | byte & byte.wrapping_sub(1) != 0);
    }
    for place in crowded[..count].iter().map(|&place| usize::from(place)) {
        let ([id, first], mut rest) = (passed[place], words[place].0);
        rest[first as usize % WORD_BITS / 64] &= !(1 << (first % 64));
        push_places(id, first / WORD_BITS as u32, rest, passed);
    }
}
