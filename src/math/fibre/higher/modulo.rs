//! Polynomials modulo a prime of any size: roots, classes of roots modulo its powers, and one factor over the integers.

use num_bigint::BigUint;

use super::algebra::*;
use crate::math::fibre::int::{Int, ONE, ZERO};
use crate::math::{Factorer, Unsolved, primes_from, roots_mod_prime};

/// So many products of factors modulo a prime are tried as factors over the integers.
const MOST_PRODUCTS: u32 = 200_000;

/// The integers that are `residue` modulo `modulus`.
pub struct Class {
    pub residue: Int,
    pub modulus: Int,
}

fn reduced(f: &[Int], modulus: &Int) -> Vec<Int> {
    trimmed(f.iter().map(|c| c % modulus).collect())
}

/// By a monic polynomial.
fn division(f: &[Int], monic: &[Int], modulus: &Int) -> [Vec<Int>; 2] {
    long_division(f, monic, |c| c % modulus).map(|part| reduced(&part, modulus))
}

struct Field<'a> {
    prime: Int,
    factorer: &'a Factorer<'a>,
}

impl Field<'_> {
    fn monic(&self, f: &[Int]) -> Vec<Int> {
        let f = reduced(f, &self.prime);
        let inverse = f.last().map(|c| c.inverse(&self.prime));
        reduced(&product(&f, inverse.as_slice()), &self.prime)
    }

    fn remainder(&self, f: &[Int], monic: &[Int]) -> Vec<Int> {
        let [_, rest] = division(f, monic, &self.prime);
        rest
    }

    fn quotient(&self, f: &[Int], monic: &[Int]) -> Vec<Int> {
        let [quotient, _] = division(f, monic, &self.prime);
        quotient
    }

    /// Of a monic polynomial and f − g.
    fn gcd(&self, monic: &[Int], f: &[Int], g: &[Int]) -> Vec<Int> {
        let (mut a, mut b) = (monic.to_vec(), self.monic(&combined(&ONE, f, &-ONE, g)));
        while !b.is_empty() {
            (b, a) = (self.monic(&self.remainder(&a, &b)), b);
        }
        a
    }

    fn power(&self, base: &[Int], exponent: &Int, monic: &[Int]) -> Result<Vec<Int>, Unsolved> {
        let (exponent, mut power) = (exponent.magnitude(), vec![ONE]);
        for bit in (0..exponent.bits()).rev() {
            self.factorer.check_stop()?;
            power = self.remainder(&product(&power, &power), monic);
            if exponent.bit(bit) {
                power = self.remainder(&product(&power, base), monic);
            }
        }
        Ok(power)
    }

    /// The distinct monic irreducible factors up to a degree, by Cantor and Zassenhaus, for an odd prime p. Beyond degree
    /// 1, f must be square-free. Those of degree d divide x^(pᵈ) − x, and about half of them a^((pᵈ − 1)/2) − 1.
    fn factors(&self, f: &[Int], most_degree: usize) -> Result<Vec<Vec<Int>>, Unsolved> {
        let (x, mut rest, mut factors) = ([ZERO, ONE], self.monic(f), Vec::new());
        let (mut frobenius, mut seed) = (x.to_vec(), ONE);
        for degree in 1..=most_degree {
            if rest.len() <= 2 * degree {
                factors.extend((2..=most_degree + 1).contains(&rest.len()).then_some(rest));
                break;
            }
            frobenius = self.power(&frobenius, &self.prime, &rest)?;
            let mut pending = vec![self.gcd(&rest, &frobenius, &x)];
            rest = self.quotient(&rest, &pending[0]);
            while let Some(part) = pending.pop() {
                if part.len() <= degree + 1 {
                    factors.extend((part.len() > 1).then_some(part));
                    continue;
                }
                let random = Vec::from_iter((1..part.len()).map(|_| {
                    seed = &seed * 48_271 % 0x7fff_ffff;
                    &seed % &self.prime
                }));
                let half = self.power(&random, &(self.prime.pow(degree as u32) / 2), &part)?;
                let common = self.gcd(&part, &half, &[ONE]);
                pending.extend([self.quotient(&part, &common), common]);
            }
        }
        Ok(factors)
    }

    /// Of a polynomial that is not zero modulo the prime.
    fn roots(&self, f: &[Int]) -> Result<Vec<Int>, Unsolved> {
        let Some(word) = self.prime.word() else {
            let linear = self.factors(f, 1)?;
            return Ok(linear
                .iter()
                .map(|factor| -&factor[0] % &self.prime)
                .collect());
        };
        let residues = Vec::from_iter(
            f.iter()
                .filter_map(|c| Some((c % &self.prime).word()? as u64)),
        );
        let mut roots = Vec::new();
        roots_mod_prime(&residues, word as u64, &mut roots);
        Ok(roots
            .into_iter()
            .map(|root| Int::Small(root.into()))
            .collect())
    }

    /// Hensel's lemma: the monic factor of f modulo `modulus`, a power of the prime, that is `factor` modulo the prime.
    fn lifted(&self, f: &[Int], factor: &[Int], modulus: &Int) -> Result<Vec<Int>, Unsolved> {
        let cofactor = self.remainder(&self.quotient(f, factor), factor);
        let inverse = self.power(
            &cofactor,
            &(self.prime.pow(factor.len() as u32 - 1) - 2),
            factor,
        )?;
        let (mut lifted, mut power) = (factor.to_vec(), self.prime.clone());
        while power < *modulus {
            self.factorer.check_stop()?;
            let [_, error] = division(f, &lifted, &(&power * &self.prime));
            let step = self.remainder(&product(&divided(&error, &power), &inverse), factor);
            (lifted, power) = (combined(&ONE, &lifted, &power, &step), power * &self.prime);
        }
        Ok(lifted)
    }
}

/// Disjoint classes that hold just the roots of f modulo `prime`^`exponent`. On each, that power divides all
/// coefficients of f(residue + modulus·z). It is `math::root_classes` for numbers of any size.
pub fn root_classes(
    f: &[Int],
    prime: &BigUint,
    exponent: u32,
    factorer: &Factorer,
) -> Result<Vec<Class>, Unsolved> {
    let field = Field {
        prime: prime.into(),
        factorer,
    };
    let (prime, mut classes) = (&field.prime, Vec::new());
    let mut pending = vec![(f.to_vec(), prime.pow(exponent), ZERO, ONE)];
    while let Some((f, mut power, residue, modulus)) = pending.pop() {
        factorer.check_stop()?;
        let mut f = reduced(&f, &power);
        while power != 1 && f.iter().all(|c| (c % prime).is_zero()) {
            (f, power) = (divided(&f, prime), power / prime);
        }
        if power == 1 {
            classes.push(Class { residue, modulus });
            continue;
        }
        for root in field.roots(&f)? {
            let shifted = on_basis(&f, &[prime.clone(), ZERO], &[root.clone(), ONE]);
            pending.push((
                shifted,
                power.clone(),
                &residue + &modulus * root,
                &modulus * prime,
            ));
        }
    }
    Ok(classes)
}

/// A proper factor of a primitive, square-free polynomial with f(0) ≠ 0, by the method of Zassenhaus. `None` if it is
/// irreducible, or if `MOST_PRODUCTS` do not tell.
pub fn proper_factor(f: &[Int], factorer: &Factorer) -> Result<Option<Vec<Int>>, Unsolved> {
    let fields = primes_from(101).map(|prime| Field {
        prime: Int::Small(prime.into()),
        factorer,
    });
    let keeps_shape = |field: &Field| {
        let monic = field.monic(f);
        monic.len() == f.len() && field.gcd(&monic, &derivative(f), &[]).len() == 1
    };
    let mut choices = Vec::new();
    for field in fields.filter(keeps_shape).take(5) {
        match field.factors(f, f.len())? {
            factors if factors.len() == 1 => return Ok(None),
            factors => choices.push((factors, field)),
        }
    }
    let (factors, field) =
        (choices.iter().min_by_key(|(factors, _)| factors.len())).expect("there are five");
    // By Mignotte's bound, a factor scaled to f's leading coefficient has coefficients below half of this.
    let bits = norm(f).bits() + f.len() as u64 + 1;
    let modulus = field
        .prime
        .pow(bits.div_ceil(field.prime.bits() - 1) as u32);
    let lifted = Result::<Vec<_>, _>::from_iter(
        factors
            .iter()
            .map(|factor| field.lifted(f, factor, &modulus)),
    )?;
    let centred = |c: &Int| (c + &modulus / 2) % &modulus - &modulus / 2;
    // Subsets by rising size, each with its constant term, which rules out nearly all.
    let mut subsets = std::collections::VecDeque::from([(Vec::<usize>::new(), leading(f).clone())]);
    let mut tried = 0;
    while let Some((subset, constant)) = subsets.pop_front()
        && subset.len() < lifted.len() / 2
        && tried < MOST_PRODUCTS
    {
        for next in subset.last().map_or(0, |last| last + 1)..lifted.len() {
            factorer.check_stop()?;
            let (subset, constant) = (
                [&subset[..], &[next]].concat(),
                centred(&(&constant * &lifted[next][0])),
            );
            if !constant.is_zero() && (leading(f) * &f[0] % &constant).is_zero() {
                let times = |all: Vec<Int>, &i: &usize| {
                    product(&all, &lifted[i]).iter().map(centred).collect()
                };
                let candidate = primitive(&subset.iter().fold(vec![leading(f).clone()], times));
                if exact_quotient(f, &candidate).is_some() {
                    return Ok(Some(candidate));
                }
            }
            subsets.push_back((subset, constant));
            tried += 1;
        }
    }
    Ok(None)
}
