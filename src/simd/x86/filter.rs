//! The AVX2 form of `filter`. It fetches words by plain loads: the gather instruction is no
//! faster on recent CPUs, and several times slower on older ones.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::simd::hash::bloom::{BloomFilter, FILTER_CHUNK as CHUNK};
use crate::simd::hash::fingerprints::LANES;
use crate::simd::memory::{prefetch, read_alone};

/// Chunks whose results are gathered before any is looked at, so that no load waits for a branch.
/// More would take larger buffers from the first-level cache.
const STRIDE: usize = 16;

/// A filter of more words than this (512 KiB) leaves the second-level cache, and prefetching pays.
const CACHED_WORDS: usize = 1 << 17;

/// The bits of `BloomFilter::place`, for eight values. A copy shifted left by 13 brings bits 3 and 11 to
/// the start of the upper two bytes; a shuffle then maps the low three bits n of each byte to 2ⁿ.
#[target_feature(enable = "avx2")]
fn bits_of(values: [u32; LANES]) -> __m256i {
    let values = cast(values);
    let spread = _mm256_blend_epi16::<0b1010_1010>(values, _mm256_slli_epi32::<13>(values));
    let powers = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
    _mm256_shuffle_epi8(powers, _mm256_and_si256(spread, _mm256_set1_epi8(7)))
}

/// Panics unless every value is below 2³¹, which keeps its word within a filter.
#[target_feature(enable = "avx2")]
fn check_range(chunks: &[[u32; CHUNK]]) {
    let all = chunks
        .as_flattened()
        .iter()
        .fold(0, |all, value| all | value);
    assert!(all < 1 << 31);
}

/// Tells `note` of each value's index, and of its bits that were not yet set.
#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn insert(filter: &mut BloomFilter, chunks: &[[u32; CHUNK]], mut note: impl FnMut(usize, u32)) {
    let (words, shift) = (filter.words.as_mut_slice(), filter.shift);
    let mut bits = [[0u32; LANES]; STRIDE * CHUNK / LANES];
    for (first, stride) in (0..).step_by(STRIDE * CHUNK).zip(chunks.chunks(STRIDE)) {
        check_range(stride);
        let vectors = stride.as_flattened().as_chunks::<LANES>().0;
        for (bits, &values) in bits.iter_mut().zip(vectors) {
            *bits = cast(bits_of(values));
        }
        for (place, (values, bits)) in vectors.iter().zip(&bits).enumerate() {
            if words.len() > CACHED_WORDS {
                prefetch_words(words, shift, chunks, first + LANES * place);
            }
            // A load waits until the addresses of all earlier stores are known, so those come first.
            let places = values
                .each_ref()
                .map(|value| (read_alone(value) >> shift) as usize);
            for lane in 0..LANES {
                // SAFETY: the value has been checked.
                let word = unsafe { words.get_unchecked_mut(places[lane]) };
                let (before, bits) = (*word, bits[lane]);
                *word = before | bits;
                note(first + LANES * place + lane, bits & !before);
            }
        }
    }
}

/// Asks for the words of the eight values that lie a chunk beyond `index`.
#[inline(always)]
fn prefetch_words(words: &[u32], shift: u32, chunks: &[[u32; CHUNK]], index: usize) {
    if let Some(later) = chunks
        .as_flattened()
        .get(index + CHUNK..index + CHUNK + LANES)
    {
        later
            .iter()
            .for_each(|value| prefetch(words, (read_alone(value) >> shift) as usize));
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn select(filter: &BloomFilter, chunks: &[[u32; CHUNK]], passed: &mut Vec<u32>) {
    let (words, shift) = (filter.words.as_slice(), filter.shift);
    let mut masks = [0u8; STRIDE * CHUNK / LANES];
    for (first, stride) in (0u32..).step_by(STRIDE * CHUNK).zip(chunks.chunks(STRIDE)) {
        check_range(stride);
        let vectors = stride.as_flattened().as_chunks::<LANES>().0;
        for (place, (mask, values)) in masks.iter_mut().zip(vectors).enumerate() {
            if words.len() > CACHED_WORDS {
                prefetch_words(words, shift, chunks, first as usize + LANES * place);
            }
            let mut found = [0; LANES];
            for pair in 0..LANES / 2 {
                // SAFETY: the read lies within `values`, and those have been checked. Being
                // volatile stops the compiler from taking the indices out of a vector, which is
                // slower.
                unsafe {
                    let both = values
                        .as_ptr()
                        .cast::<Unaligned>()
                        .add(pair)
                        .read_volatile()
                        .0;
                    found[2 * pair] = *words.get_unchecked((both as u32 >> shift) as usize);
                    found[2 * pair + 1] = *words.get_unchecked((both >> (32 + shift)) as usize);
                }
            }
            let missing = _mm256_andnot_si256(cast(found), bits_of(*values));
            let passes = _mm256_cmpeq_epi32(missing, _mm256_setzero_si256());
            *mask = _mm256_movemask_ps(_mm256_castsi256_ps(passes)) as u8;
        }
        for (first, &mask) in (first..)
            .step_by(CHUNK)
            .zip(&masks.as_chunks().0[..stride.len()])
        {
            let mut mask = u64::from_le_bytes(mask);
            while mask != 0 {
                passed.push(first + mask.trailing_zeros());
                mask &= mask - 1;
            }
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Unaligned(u64);
