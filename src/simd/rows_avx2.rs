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

/// The result of one visitor on one word, with the visitor's id.
struct Results {
    words: [Word; BATCH * MOST_WORDS],
    /// One bit for each byte of the word that is zero.
    zero_bytes: [u32; BATCH * MOST_WORDS],
    ids: [u32; BATCH],
}

/// Visitors whose results are written before any is looked at, so that the loop needs no branch.
const BATCH: usize = 32;

/// With `HALF`, the upper half of the last word is empty. CPUs with 128-bit units gain from that.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn probe<const WORDS: usize, const HALF: bool>(
    rows: &mut BitRows,
    records: &[Record],
    visitors: &[Range<u32>],
    mut take: impl FnMut(&[[u32; 2]]),
) {
    let mut results = Results {
        words: [Word::default(); BATCH * MOST_WORDS],
        zero_bytes: [u32::MAX; BATCH * MOST_WORDS],
        ids: [0; BATCH],
    };
    let table = rows.rows[..MOST_WORDS * WORD_STRIDE].as_ptr();
    let mut len = 0;
    rows.passed.clear();
    for (place, run) in visitors.iter().enumerate() {
        if let Some(later) = visitors.get(place + 2) {
            for line in 0..4 {
                super::prefetch(records, later.start as usize + 4 * line);
            }
        }
        let mut run = &records[run.start as usize..run.end as usize];
        while !run.is_empty() {
            let piece;
            (piece, run) = run.split_at(run.len().min(BATCH - len));
            for (slot, record) in (len..BATCH).zip(piece) {
                super::prefetch(std::slice::from_ref(record), 16);
                let halves = (&raw const *record).cast::<u64>();
                // SAFETY: a record is two aligned words. Two loads leave more ports for the rows.
                let (low, high) =
                    unsafe { (halves.read_volatile(), halves.add(1).read_volatile()) };
                let offsets = [low, low >> 16, low >> 32, low >> 48, high, high >> 16];
                results.ids[slot] = (high >> 32) as u32;
                for word in 0..WORDS {
                    let rows = table.wrapping_add(word * WORD_STRIDE);
                    let row = |prime: usize| rows.wrapping_byte_add((offsets[prime] as u16).into());
                    // SAFETY: a 16-bit offset, with a word to spare, lies within `WORD_STRIDE` words.
                    let (left, zero_bytes) = unsafe {
                        if HALF && word + 1 == WORDS {
                            let mut left = _mm_loadu_si128(row(0).cast());
                            for prime in 1..ROWS {
                                left = _mm_and_si128(left, _mm_loadu_si128(row(prime).cast()));
                            }
                            let zero_bytes =
                                _mm_movemask_epi8(_mm_cmpeq_epi8(left, _mm_setzero_si128()));
                            (_mm256_zextsi128_si256(left), zero_bytes | !0xffff)
                        } else {
                            let mut left = _mm256_loadu_si256(row(0).cast());
                            for prime in 1..ROWS {
                                left =
                                    _mm256_and_si256(left, _mm256_loadu_si256(row(prime).cast()));
                            }
                            (
                                left,
                                _mm256_movemask_epi8(_mm256_cmpeq_epi8(
                                    left,
                                    _mm256_setzero_si256(),
                                )),
                            )
                        }
                    };
                    results.words[slot * WORDS + word] = cast(left);
                    results.zero_bytes[slot * WORDS + word] = zero_bytes as u32;
                }
            }
            len += piece.len();
            if len == BATCH {
                drain::<WORDS>(&results, std::mem::take(&mut len), &mut rows.passed);
                if rows.passed.len() >= QUEUE {
                    take(&rows.passed);
                    rows.passed.clear();
                }
            }
        }
    }
    drain::<WORDS>(&results, len, &mut rows.passed);
    take(&rows.passed);
}

/// Lists the set bits of the first `visitors` results. Few words have one, and fewer still two.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn drain<const WORDS: usize>(results: &Results, visitors: usize, passed: &mut Vec<[u32; 2]>) {
    let mut all_zero = 0u128;
    for (part, &masks) in results.zero_bytes[..BATCH * WORDS]
        .as_chunks::<8>()
        .0
        .iter()
        .enumerate()
    {
        let is_zero = _mm256_cmpeq_epi32(cast(masks), _mm256_set1_epi32(-1));
        all_zero |= (_mm256_movemask_ps(_mm256_castsi256_ps(is_zero)) as u128) << (8 * part);
    }
    let mut places = !all_zero & ((1 << (visitors * WORDS)) - 1);
    while places != 0 {
        let place = places.trailing_zeros() as usize;
        places &= places - 1;
        let (id, word) = (results.ids[place / WORDS], (place % WORDS) as u32);
        let used = !results.zero_bytes[place];
        let first = used.trailing_zeros() % 32;
        let byte = u32::from(cast_ref::<Word, [u8; 32]>(&results.words[place])[first as usize]);
        if used & used.wrapping_sub(1) | byte & byte.wrapping_sub(1) == 0 {
            passed.push([
                id,
                word * WORD_BITS as u32 + 8 * first + byte.trailing_zeros(),
            ]);
        } else {
            push_places(id, word, results.words[place].0, passed);
        }
    }
}
