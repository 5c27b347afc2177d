//! The roots of h modulo many primes at once.
//!
//! For zˡ = a with a prime l, nearly all of the work is in powers, which vectors compute side by side. Let
//! t be p − 1, or (p − 1)/l if that is whole, and let l·e ≡ 1 (mod t).
//!
//! | p − 1 is a multiple of | roots |
//! |---|---|
//! | neither l nor l² | aᵉ alone. |
//! | l, but not l² | If aᵉ is one, its products with the l-th roots of unity. Otherwise none. |
//! | l² | None unless a^((p − 1)/l) is 1. Then the prime is done on its own. |
//!
//! Any other h is solved modulo each prime on its own.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::table::{RootBuffers, RootTable};
use crate::engine::Stage;
use crate::math::{ResidueClass, big_residue, is_prime, mul_mod, residue};
use crate::simd::Kernel;

/// In place of the number of roots: the prime divides all coefficients.
const EVERY_RESIDUE: u8 = u8::MAX;

/// `leading`·zˡ = `value`.
pub struct Binomial {
    degree: u64,
    leading: BigInt,
    value: BigInt,
    /// For t = l·q + r, entry r is the k and j with e = k·q + j.
    exponents: Vec<(u64, u64)>,
}

impl Binomial {
    pub fn of(dividend: &[BigInt]) -> Option<Binomial> {
        let ([constant, middle @ .., leading], degree) = (dividend, dividend.len() as u64 - 1)
        else {
            return None;
        };
        let exponent = |r: u64| {
            (1..degree)
                .find(|k| (k * r + 1).is_multiple_of(degree))
                .map_or((0, 0), |k| (k, (k * r + 1) / degree))
        };
        (is_prime(degree) && !constant.is_zero() && middle.iter().all(Zero::is_zero)).then(|| {
            Binomial {
                degree,
                leading: leading.abs(),
                value: -constant * leading.signum(),
                exponents: (0..degree).map(exponent).collect(),
            }
        })
    }
}

#[derive(Default)]
pub struct ManyPrimes {
    /// Each prime has so many places in `roots`.
    degree: usize,
    counts: Vec<u8>,
    roots: Vec<u64>,
    classes: Vec<ResidueClass>,
    buffers: RootBuffers,
}

fn residues(number: &BigInt, primes: &[u64]) -> Vec<u64> {
    match number.to_i128() {
        Some(narrow) => primes.iter().map(|&prime| residue(narrow, prime)).collect(),
        None => primes
            .iter()
            .map(|&prime| big_residue(number, prime))
            .collect(),
    }
}

/// The inverse of each residue, by Fermat's little theorem. 0 stays 0, as the primes are odd.
pub fn invert(kernel: Kernel, residues: &mut [u64], primes: &[u64]) {
    let exponents = Vec::from_iter(primes.iter().map(|prime| prime - 2));
    kernel.raise(residues, &exponents, primes);
}

/// The places at which a test holds. It has no branch, as the tests here are as good as random.
#[inline]
pub fn places_where(length: usize, test: impl Fn(usize) -> bool) -> Vec<usize> {
    let (mut places, mut kept) = (vec![0; length], 0);
    for place in 0..length {
        places[kept] = place;
        kept += usize::from(test(place));
    }
    places.truncate(kept);
    places
}

impl ManyPrimes {
    /// The primes are odd.
    pub fn find(
        &mut self,
        table: &RootTable,
        binomial: Option<&Binomial>,
        kernel: Kernel,
        primes: &[u64],
    ) {
        self.degree = table.dividend.len() - 1;
        self.counts.resize(primes.len(), 0);
        self.roots.resize(primes.len() * self.degree, 0);
        let singles = match binomial {
            Some(binomial) => self.find_by_powers(binomial, kernel, primes),
            None => (0..primes.len()).collect(),
        };
        for place in singles {
            self.classes.clear();
            let prime = primes[place];
            table.find_classes(prime, prime, &mut self.classes, &mut self.buffers);
            self.counts[place] = match self.classes[..] {
                [ResidueClass { modulus: 1, .. }] => EVERY_RESIDUE,
                _ => self.classes.len() as u8,
            };
            let roots = &mut self.roots[place * self.degree..];
            for (root, class) in roots.iter_mut().zip(&self.classes) {
                *root = class.residue;
            }
        }
    }

    /// Returns the places of the primes that are left to do.
    fn find_by_powers(
        &mut self,
        binomial: &Binomial,
        kernel: Kernel,
        primes: &[u64],
    ) -> Vec<usize> {
        let (l, length) = (binomial.degree, primes.len());
        let value = &binomial.value + u8::from(Stage::ModularRoots.is_broken());
        let mut values = residues(&value, primes);
        if binomial.leading != 1.into() {
            let mut inverses = residues(&binomial.leading, primes);
            invert(kernel, &mut inverses, primes);
            (0..length).for_each(|i| values[i] = mul_mod(values[i], inverses[i], primes[i]));
        }
        // How often l divides p − 1, up to twice.
        let (mut depths, mut exponents) = (vec![0u8; length], vec![0; length]);
        for (i, prime) in primes.iter().enumerate() {
            let once = ((prime - 1) / l, (prime - 1) % l);
            let (q, r) =
                std::hint::select_unpredictable(once.1 == 0, (once.0 / l, once.0 % l), once);
            let (k, j) = binomial.exponents[r as usize];
            depths[i] = u8::from(once.1 == 0) + u8::from(r == 0);
            exponents[i] = std::hint::select_unpredictable(r == 0, once.0, k * q + j);
        }
        let mut powers = values.clone();
        kernel.raise(&mut powers, &exponents, primes);
        #[cfg(test)]
        if Stage::RareHit.is_broken() && kernel != Kernel::PORTABLE {
            powers.iter_mut().take(1).for_each(|power| *power = 0);
        }
        let mut checks = powers.clone();
        kernel.raise(&mut checks, &vec![l; length], primes);
        for i in 0..length {
            (self.counts[i], self.roots[i * self.degree]) = (u8::from(depths[i] == 0), powers[i]);
        }

        // g^((p − 1)/l) is a root of unity, and it is not 1 for most g.
        let mut open = places_where(length, |i| (depths[i] == 1) & (checks[i] == values[i]));
        for g in 2.. {
            if open.is_empty() {
                break;
            }
            let moduli = Vec::from_iter(open.iter().map(|&i| primes[i]));
            let mut unities = vec![g; open.len()];
            let exponents = Vec::from_iter(moduli.iter().map(|prime| prime / l));
            kernel.raise(&mut unities, &exponents, &moduli);
            for (&i, &unity) in open.iter().zip(&unities) {
                self.counts[i] = l as u8;
                for place in i * self.degree + 1..(i + 1) * self.degree {
                    self.roots[place] = mul_mod(self.roots[place - 1], unity, primes[i]);
                }
            }
            open = places_where(open.len(), |k| unities[k] == 1)
                .into_iter()
                .map(|k| open[k])
                .collect();
        }
        places_where(length, |i| {
            (values[i] == 0) | (depths[i] == 2) & (powers[i] == 1)
        })
    }

    #[inline]
    pub fn has_roots(&self, place: usize) -> bool {
        self.counts[place] > 0
    }

    /// Modulo the prime in this place; `None` if every residue is one.
    #[inline]
    pub fn roots(&self, place: usize) -> Option<&[u64]> {
        let count = self.counts[place];
        (count != EVERY_RESIDUE).then(|| &self.roots[place * self.degree..][..count.into()])
    }
}
