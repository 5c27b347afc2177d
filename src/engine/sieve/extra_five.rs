//! The **extra-five branch**: the solutions in which the unlisted variable has one more factor 5
//! than the case guarantees, such as 25 | y where the case says 5 | y. The others are the **main
//! branch**.
//!
//! The unlisted term is then a multiple of 5⁸, so the left side fixes the listed term modulo 5⁸. A
//! bucket tells the lowest five base-5 digits of that; the next three are called the **digits**
//! here. Sorting candidates and list by those leaves a candidate 1 value in 125.

use num_bigint::BigInt;

use super::case::SieveCase;
use super::right_variable::RightVariable;
use crate::math::{big_residue, inverse_mod, mul_mod, pow_mod, residue};
use crate::simd::{BLOCK, ResidueBlock};

/// 5⁵: the buckets in a case that has this branch.
pub const BUCKETS: u64 = 3125;
/// 5³: the values that three digits can take.
pub const DIGITS: usize = 125;
const MODULUS: u64 = BUCKETS * DIGITS as u64;

pub fn digits_of(left: &BigInt) -> u16 {
    (big_residue(left, MODULUS) / BUCKETS) as u16
}

/// The digits of the listed term, for each residue of T modulo 5⁸.
pub fn digits_of_terms(case: &SieveCase, listed: RightVariable) -> Vec<u16> {
    let factor = case.term(listed, 1, MODULUS);
    let term = |t: u64| (t * t % MODULUS).pow(2) * factor % MODULUS;
    (0..MODULUS).map(|t| (term(t) / BUCKETS) as u16).collect()
}

/// Finds the digits of the left sides in a rectangle, by Montgomery's method in 32-bit lanes.
pub struct Digits {
    /// The corner of the rectangle, modulo 5⁸.
    corner_u: u32,
    corner_v: u32,
    /// 2^(e−f).
    v_factor: u32,
    /// Turns u·v′(u² + v′²) into the left side, and undoes the divisions by 2³².
    factor: u32,
    /// −1/5⁸ modulo 2³².
    inverse: u32,
}

impl Digits {
    pub fn new(case: &SieveCase, [u, v]: [u64; 2]) -> Digits {
        let scale = case.scale;
        let two_to = |exponent: u32| pow_mod(2, exponent.into(), MODULUS);
        // The left side is ±a·2^(4f−1) times that form, and `find` divides by 2³² eight times:
        // once for each of the four factors u or v′ in a term, and in four more calls of `reduce`.
        let signed = residue((case.family.a * scale.sign).into(), MODULUS);
        Digits {
            corner_u: (u % MODULUS) as u32,
            corner_v: (v % MODULUS) as u32,
            v_factor: two_to(scale.e - scale.f) as u32,
            factor: mul_mod(signed, two_to(4 * scale.f + 8 * 32 - 1), MODULUS) as u32,
            inverse: (inverse_mod(MODULUS, 1 << 32) as u32).wrapping_neg(),
        }
    }

    /// A product over 2³², modulo 5⁸. It is below 2·5⁸ if the product is below 2⁵⁰.
    #[inline(always)]
    fn reduce(&self, product: u64) -> u32 {
        let multiple = u64::from((product as u32).wrapping_mul(self.inverse));
        ((product + multiple * MODULUS) >> 32) as u32
    }

    /// For the offsets of u and v from the corner, which are below 2³⁰.
    #[inline(always)]
    pub fn find(&self, [us, vs]: &[[u32; BLOCK]; 2], digits: &mut ResidueBlock) {
        let times = |a: u32, b: u32| u64::from(a) * u64::from(b);
        for place in 0..BLOCK {
            let u = self.reduce((self.corner_u + us[place]).into());
            let v = self.reduce(times(self.corner_v + vs[place], self.v_factor));
            let (product, squares) = (times(u, v), times(u, u) + times(v, v));
            let form = self.reduce(times(self.reduce(product), self.reduce(squares)));
            let left = self.reduce(times(form, self.factor));
            digits[place] = (left.min(left.wrapping_sub(MODULUS as u32)) / BUCKETS as u32) as u16;
        }
    }
}
