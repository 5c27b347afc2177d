//! Many modular powers at once, each with a modulus of its own. In plain form:
//!
//! ```text
//! for each i:
//!     bases[i] = bases[i] ^ exponents[i] mod moduli[i]
//! ```
//!
//! One power is a chain of products that wait for each other, so 32 are computed side by side. The quotient
//! of a·b by the modulus is found in floating point. It is off by at most a half, so the remainder fits in
//! 32 bits, and can be computed modulo 2³².

use super::kernel::Kernel;
use super::periodic::progression::ROUNDER;
use crate::math::pow_mod;

const AT_ONCE: usize = 32;

impl Kernel {
    /// Each base is below its modulus.
    pub fn raise(self, bases: &mut [u64], exponents: &[u64], moduli: &[u64]) {
        let pieces = exponents.chunks(AT_ONCE).zip(moduli.chunks(AT_ONCE));
        for (bases, (exponents, moduli)) in bases.chunks_mut(AT_ONCE).zip(pieces) {
            if exponents
                .iter()
                .chain(moduli)
                .fold(0, |bits, number| bits | number)
                >> 31
                == 0
            {
                self.vectorised(
                    #[inline(always)]
                    || raise_narrow(bases, exponents, moduli),
                );
            } else {
                (0..bases.len())
                    .for_each(|i| bases[i] = pow_mod(bases[i], exponents[i], moduli[i]));
            }
        }
    }
}

#[inline(always)]
fn lanes(numbers: &[u64]) -> [i32; AT_ONCE] {
    let mut lanes = [1; AT_ONCE];
    for (lane, &number) in lanes.iter_mut().zip(numbers) {
        *lane = number as i32;
    }
    lanes
}

#[inline(always)]
fn raise_narrow(bases: &mut [u64], exponents: &[u64], moduli: &[u64]) {
    let (mut squares, exponents, moduli) = (lanes(bases), lanes(exponents), lanes(moduli));
    let (mut powers, mut reciprocals, mut bits) = ([1i32; AT_ONCE], [0.0; AT_ONCE], 0);
    for lane in 0..AT_ONCE {
        reciprocals[lane] = 1.0 / f64::from(moduli[lane]);
        bits |= exponents[lane];
    }
    for bit in 0..=bits.max(1).ilog2() {
        for lane in 0..AT_ONCE {
            let square = squares[lane];
            let share = f64::from(square) * reciprocals[lane];
            let times_square = |factor: i32| {
                let quotient = (f64::from(factor) * share + ROUNDER).to_bits() as i32;
                factor
                    .wrapping_mul(square)
                    .wrapping_sub(quotient.wrapping_mul(moduli[lane]))
            };
            let (product, is_wanted) =
                (times_square(powers[lane]), exponents[lane] >> bit & 1 == 1);
            powers[lane] = if is_wanted { product } else { powers[lane] };
            squares[lane] = times_square(square);
        }
    }
    for (lane, base) in bases.iter_mut().enumerate().take(AT_ONCE) {
        *base = (powers[lane] + (powers[lane] >> 31 & moduli[lane])) as u64;
    }
}
