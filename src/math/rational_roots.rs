//! The rational roots of a polynomial with coefficients of any size.
//!
//! If c is the leading coefficient and x a rational root, then c·x is an integer, and no larger than the sum S of the
//! sizes of the coefficients (Cauchy's bound). So x is known once it is known modulo a number above 2S. Its digits in the
//! base p, a prime that does not divide c, are found one by one: the last is a root r of f modulo p, and the others are
//! those of a root of f(r + p·z).

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Pow, Signed, Zero};

use super::modular::{big_residue, primes_from};
use super::prime_roots::roots_mod_prime;

/// A digit has at least so many bits.
const DIGIT_BITS: u64 = 60;

/// Each root once, rising. The coefficients go by rising degree, and not all are zero.
pub fn rational_roots(coefficients: &[BigInt]) -> Vec<BigRational> {
    let leading = (coefficients.iter().rfind(|c| !c.is_zero())).expect("the polynomial is not 0");
    let prime = primes_from(1 << DIGIT_BITS)
        .find(|&prime| big_residue(leading, prime) != 0)
        .expect("a number has few prime factors");
    let sum: BigInt = coefficients.iter().map(BigInt::abs).sum();
    let digits = (sum.bits() + 1).div_ceil(DIGIT_BITS);
    let modulus = BigInt::from(prime).pow(digits);
    let half: BigInt = &modulus / 2;
    let candidate = |residue: BigInt| {
        let least_in_size = (leading * residue + &half).mod_floor(&modulus) - &half;
        BigRational::new(least_in_size, leading.clone())
    };
    let residues = last_digits(coefficients.to_vec(), prime, digits);
    let mut roots = Vec::from_iter(residues.into_iter().map(candidate));
    roots.retain(|root| is_root(coefficients, root));
    roots.sort();
    roots
}

/// Residues modulo p^`digits`, no more than the degree, among which is that of each p-adic root of `f`.
fn last_digits(mut f: Vec<BigInt>, prime: u64, digits: u64) -> Vec<BigInt> {
    if digits == 0 {
        return vec![BigInt::ZERO];
    }
    while f.iter().all(|c| big_residue(c, prime) == 0) {
        f.iter_mut().for_each(|c| *c /= prime);
    }
    let residues = Vec::from_iter(f.iter().map(|c| big_residue(c, prime)));
    // The degree modulo p never rises, and no later step divides by more factors p than that. So the higher digits of
    // the coefficients never matter, and dropping them keeps the numbers short.
    let degree = residues.iter().rposition(|&c| c != 0).unwrap_or(0) as u64;
    let precision = BigInt::from(prime).pow(degree * digits + 1);
    f.iter_mut().for_each(|c| *c %= &precision);
    let (mut roots, mut all) = (Vec::new(), Vec::new());
    roots_mod_prime(&residues, prime, &mut roots);
    for root in roots {
        // Horner's rule, with the polynomial r + p·z in place of a number.
        let mut shifted: Vec<BigInt> = Vec::new();
        for coefficient in f.iter().rev().skip_while(|c| c.is_zero()) {
            let mut carry = coefficient.clone();
            for c in &mut shifted {
                (*c, carry) = (&*c * root + carry, &*c * prime);
            }
            shifted.push(carry);
        }
        let higher = last_digits(shifted, prime, digits - 1);
        all.extend(higher.into_iter().map(|higher| higher * prime + root));
    }
    all
}

/// For x = a/b, by Gauss's lemma: b·z − a must divide the polynomial over the integers.
fn is_root(coefficients: &[BigInt], x: &BigRational) -> bool {
    let carry = coefficients[1..]
        .iter()
        .try_rfold(BigInt::ZERO, |carry, c| {
            let (quotient, rest) = (c + carry).div_rem(x.denom());
            rest.is_zero().then(|| quotient * x.numer())
        });
    carry.is_some_and(|carry| (carry + &coefficients[0]).is_zero())
}
