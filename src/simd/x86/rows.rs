//! The one step of `rows` that the compiler does not vectorise: comparing bytes into bits.

use std::arch::x86_64::*;

use bytemuck::cast;

use crate::simd::sieve::residues::{BLOCK, ResidueBlock};

/// A fourth power, and the bits that are to say where a `ResidueBlock` holds it.
type Target<'a> = (u8, &'a mut [u64; BLOCK / 64]);

#[inline(always)]
fn narrow(residue_block: &ResidueBlock) -> [u8; BLOCK] {
    let mut bytes = [0; BLOCK];
    for (byte, &power) in bytes.iter_mut().zip(residue_block) {
        *byte = power as u8;
    }
    bytes
}

#[target_feature(enable = "avx2")]
pub fn classify_avx2<'a>(residue_block: &ResidueBlock, targets: impl Iterator<Item = Target<'a>>) {
    let bytes: [__m256i; BLOCK / 32] = cast(narrow(residue_block));
    for (power, bits) in targets {
        let power = _mm256_set1_epi8(power as i8);
        let parts: &mut [i32; BLOCK / 32] = bytemuck::cast_mut(bits);
        for (part, bytes) in parts.iter_mut().zip(bytes) {
            let equal = _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, power));
            // SAFETY: it is a reference, so valid to write. Eight plain stores beat a packed one.
            unsafe { std::ptr::write_volatile(part, equal) };
        }
    }
}

#[target_feature(enable = "avx512f,avx512bw")]
pub fn classify_avx512<'a>(
    residue_block: &ResidueBlock,
    targets: impl Iterator<Item = Target<'a>>,
) {
    let bytes: [__m512i; BLOCK / 64] = cast(narrow(residue_block));
    for (power, bits) in targets {
        let power = _mm512_set1_epi8(power as i8);
        for (part, bytes) in bits.iter_mut().zip(bytes) {
            *part = _mm512_cmpeq_epi8_mask(bytes, power);
        }
    }
}
