//! Arithmetic modulo a 64-bit number.

use num_bigint::BigInt;
use num_integer::Integer;
use num_modular::{ModularCoreOps, ModularInteger, ModularUnaryOps, MontgomeryInt};
use num_traits::ToPrimitive;

/// a·b modulo `modulus`. `mulm` always divides 128 bits. Most products in the engines' loops fit in
/// 64, and get by with one machine division.
#[inline]
pub fn mul_mod(a: u64, b: u64, modulus: u64) -> u64 {
    match a.checked_mul(b) {
        Some(product) => product % modulus,
        None => a.mulm(b, &modulus),
    }
}

/// base^exponent modulo `modulus`. It is written out, since `powm` divides 128 bits at every step,
/// and this is called in the loops that make the engines' lists and tables.
pub fn pow_mod(mut base: u64, mut exponent: u64, modulus: u64) -> u64 {
    // Dividing more than 32 bits is slow, and Montgomery's form needs only two divisions.
    if modulus >> 16 != 0 && modulus % 2 == 1 && exponent > 4 {
        return MontgomeryInt::new(base, &modulus).pow(&exponent).residue();
    }
    let mut power = 1 % modulus;
    while exponent > 0 {
        if exponent & 1 == 1 {
            power = mul_mod(power, base, modulus);
        }
        exponent >>= 1;
        if exponent > 0 {
            base = mul_mod(base, base, modulus);
        }
    }
    power
}

/// The least non-negative residue.
#[inline]
pub fn residue(value: i128, modulus: u64) -> u64 {
    match (u64::try_from(value), u64::try_from(!value)) {
        (Ok(value), _) => value % modulus,
        // !value is −1 − value.
        (_, Ok(complement)) => modulus - 1 - complement % modulus,
        _ => value.rem_euclid(modulus.into()) as u64,
    }
}

pub fn big_residue(value: &BigInt, modulus: u64) -> u64 {
    match value.to_i128() {
        Some(value) => residue(value, modulus),
        None => {
            let rest = value.mod_floor(&modulus.into());
            rest.to_u64().expect("a residue is below its modulus")
        }
    }
}

/// The inverse of a unit. Panics if it has a factor in common with the modulus.
pub fn inverse_mod(unit: u64, modulus: u64) -> u64 {
    // `invm` divides 128 bits at every step.
    let inverse = match (i64::try_from(unit), i64::try_from(modulus)) {
        (Ok(unit), Ok(signed)) => Some(unit.extended_gcd(&signed))
            .filter(|bezout| bezout.gcd == 1)
            .map(|bezout| bezout.x.rem_euclid(signed) as u64),
        _ => unit.invm(&modulus),
    };
    inverse.expect("a unit is prime to its modulus")
}

pub fn is_prime(number: u64) -> bool {
    machine_prime::is_prime(number)
}

/// The primes from `start` on, rising.
pub fn primes_from(start: u64) -> impl Iterator<Item = u64> {
    (start..).filter(|&number| is_prime(number))
}

/// The least prime that is at least `start`.
pub fn next_prime(start: u64) -> u64 {
    primes_from(start)
        .next()
        .expect("there is a greater prime below 2^64")
}

pub fn primes_up_to(limit: u64) -> impl Iterator<Item = u64> {
    num_prime::nt_funcs::primes(limit).into_iter()
}

/// The powers of `prime` up to `limit`, from the first on.
pub fn powers_up_to(prime: u64, limit: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(prime), move |power| power.checked_mul(prime))
        .take_while(move |&power| power <= limit)
}

/// The least prime factor of a number above 1.
pub fn least_prime_factor(number: u64) -> u64 {
    let factors = num_prime::nt_funcs::factorize64(number);
    factors.into_keys().next().unwrap_or(number)
}

/// The exponent of `prime` in a positive number.
pub fn valuation(number: u64, prime: u64) -> u32 {
    let powers = powers_up_to(prime, number);
    powers
        .take_while(|&power| number.is_multiple_of(power))
        .count() as u32
}

/// A modulus below 2³², for many remainders by Lemire's two multiplications: the fractional part of
/// n/modulus, times the modulus.
#[derive(Debug, Clone, Copy)]
pub struct SmallModulus {
    value: u64,
    /// ⌈2⁶⁴/value⌉, modulo 2⁶⁴.
    reciprocal: u64,
}

impl SmallModulus {
    #[inline]
    pub fn new(value: u64) -> SmallModulus {
        SmallModulus {
            value,
            reciprocal: (u64::MAX / value).wrapping_add(1),
        }
    }

    /// Exact while the number times the modulus fits in 64 bits.
    #[inline(always)]
    pub fn remainder(self, number: u64) -> usize {
        let fraction = self.reciprocal.wrapping_mul(number);
        ((u128::from(fraction) * u128::from(self.value)) >> 64) as usize
    }

    /// For a modulus up to 5000, and a number from −2³⁹ times the modulus to 2⁴⁹.
    #[inline(always)]
    pub fn residue(self, number: i64) -> usize {
        self.remainder((number + (self.value << 39) as i64) as u64)
    }

    #[inline(always)]
    pub fn times(self, a: usize, b: usize) -> usize {
        self.residue((a * b) as i64)
    }
}
