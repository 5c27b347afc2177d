//! Many modular products and powers at once, each with a modulus of its own. In plain form:
//!
//! ```text
//! for each i:
//!     powers[i] = bases[i] ^ exponents[i] mod moduli[i]
//! ```
//!
//! One power is a chain of products that wait for each other, so 32 are computed side by side, in floating
//! point. The quotient q of a·b by the modulus m is rounded, and off by less than 2/3. A fused multiply-add gives
//! the bits that the product a·b has lost, so a·b − q·m is exact.

use std::hint::select_unpredictable as select;

use super::doubles::{nearest, whole};
use super::kernel::Kernel;
use super::periodic::progression::ROUNDER;

/// Eight AVX2 registers, which hide the 18 cycles that a product takes.
pub const SIDE_BY_SIDE: usize = 32;

/// An integer for each modulus.
pub type Doubles = [f64; SIDE_BY_SIDE];

#[inline(always)]
pub fn doubles(number: impl Fn(usize) -> f64) -> Doubles {
    let mut doubles = [0.0; SIDE_BY_SIDE];
    for (lane, double) in doubles.iter_mut().enumerate() {
        *double = number(lane);
    }
    doubles
}

/// Odd numbers from 3 to `MOST_DOUBLE`. A **residue** has either sign, and is less than 2/3 of its modulus in
/// size. So 0 and 1 have only one form each.
///
/// This is plain code for `Kernel::vectorised`. `FUSED` is best set to `Kernel::has_fma`.
pub struct ManyModuli<const FUSED: bool> {
    kernel: Kernel,
    moduli: Doubles,
    reciprocals: Doubles,
}

impl<const FUSED: bool> ManyModuli<FUSED> {
    #[inline(always)]
    pub fn new(kernel: Kernel, moduli: Doubles) -> Self {
        ManyModuli {
            kernel,
            reciprocals: doubles(|lane| 1.0 / moduli[lane]),
            moduli,
        }
    }

    /// The residues of numbers below `MOST_DOUBLE` in size.
    #[inline(always)]
    pub fn reduce(&self, numbers: &Doubles) -> Doubles {
        self.times(&[1.0; SIDE_BY_SIDE], numbers)
    }

    /// The factors need not be residues, but are below `MOST_DOUBLE` in size.
    #[inline(always)]
    pub fn times(&self, residues: &Doubles, factors: &Doubles) -> Doubles {
        doubles(
            #[inline(always)]
            |lane| self.product(lane, residues[lane], factors[lane]),
        )
    }

    #[inline(always)]
    fn product(&self, lane: usize, a: f64, b: f64) -> f64 {
        let (rounded, modulus, reciprocal) = (a * b, self.moduli[lane], self.reciprocals[lane]);
        if FUSED {
            let quotient = rounded.mul_add(reciprocal, ROUNDER) - ROUNDER;
            return (-quotient).mul_add(modulus, rounded) + a.mul_add(b, -rounded);
        }
        // The difference is small, so it can be computed modulo 2⁶⁴.
        let quotient = nearest(rounded * reciprocal);
        let integer = |x: f64| (x + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
        let wrapped = |x: f64, y: f64| integer(x).wrapping_mul(integer(y));
        let difference = wrapped(a, b).wrapping_sub(wrapped(quotient, modulus));
        f64::from_bits(difference.wrapping_add(ROUNDER.to_bits())) - ROUNDER
    }

    /// For one small, positive exponent.
    #[inline(always)]
    pub fn small_power(&self, residues: &Doubles, exponent: usize) -> Doubles {
        let mut powers = *residues;
        for bit in (0..exponent.ilog2()).rev() {
            powers = self.times(&powers, &powers);
            if exponent >> bit & 1 == 1 {
                powers = self.times(&powers, residues);
            }
        }
        powers
    }

    /// The exponents are below 2⁵¹.
    #[inline(always)]
    pub fn power(&self, residues: &Doubles, exponents: &Doubles) -> Doubles {
        let mut powers = *residues;
        self.raise(&mut powers, exponents);
        powers
    }

    #[inline(never)]
    fn raise(&self, residues: &mut Doubles, exponents: &Doubles) {
        self.kernel.vectorised(
            #[inline(always)]
            || *residues = self.power_by_digits(*residues, exponents),
        );
    }

    /// It takes two bits of the exponents at a time, from the top.
    #[inline(always)]
    fn power_by_digits(&self, bases: Doubles, exponents: &Doubles) -> Doubles {
        let (mut digits, mut bits) = ([0; SIDE_BY_SIDE], 1);
        for lane in 0..SIDE_BY_SIDE {
            digits[lane] = whole(exponents[lane]);
            bits |= digits[lane];
        }
        let squares = self.times(&bases, &bases);
        let cubes = self.times(&squares, &bases);
        let (top, mut powers) = (bits.ilog2() / 2, [1.0; SIDE_BY_SIDE]);
        for place in (0..=top).rev() {
            if place < top {
                powers = self.times(&powers, &powers);
                powers = self.times(&powers, &powers);
            }
            for lane in 0..SIDE_BY_SIDE {
                let is_set = |bit: u32| ((digits[lane] << (63 - bit)) as i64) < 0;
                let low = select(is_set(2 * place), bases[lane], 1.0);
                let high = select(is_set(2 * place), cubes[lane], squares[lane]);
                let factor = select(is_set(2 * place + 1), high, low);
                powers[lane] = self.product(lane, powers[lane], factor);
            }
        }
        powers
    }
}
