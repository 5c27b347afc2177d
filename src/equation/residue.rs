//! A formula modulo m, without forming it: 3^x + 1 takes log x products, and n! at most m.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::formula::Formula;
use super::limits::MAX_FACTORIAL_STEPS;
use super::text::syntax::Function;
use crate::crew::leave_if_dismissed;
use crate::math::{big_residue, mul_mod, pow_mod, residue};

/// A modulus, whose type also holds its residues.
trait Modulus: Clone + Zero + ToPrimitive {
    fn of_small(&self, value: i128) -> Self;
    fn of_large(&self, value: &BigInt) -> Self;
    fn plus(&self, a: &Self, b: &Self) -> Self;
    fn negated(&self, a: &Self) -> Self;
    fn times(&self, a: &Self, b: &Self) -> Self;
    fn power(&self, base: &Self, exponent: u64) -> Self;
}

impl Modulus for u64 {
    fn of_small(&self, value: i128) -> u64 {
        residue(value, *self)
    }
    fn of_large(&self, value: &BigInt) -> u64 {
        big_residue(value, *self)
    }
    fn plus(&self, a: &u64, b: &u64) -> u64 {
        a.checked_sub(self - b).unwrap_or_else(|| a + b)
    }
    fn negated(&self, a: &u64) -> u64 {
        if *a == 0 { 0 } else { self - a }
    }
    fn times(&self, a: &u64, b: &u64) -> u64 {
        mul_mod(*a, *b, *self)
    }
    fn power(&self, base: &u64, exponent: u64) -> u64 {
        pow_mod(*base, exponent, *self)
    }
}

impl Modulus for BigInt {
    fn of_small(&self, value: i128) -> BigInt {
        self.of_large(&value.into())
    }
    fn of_large(&self, value: &BigInt) -> BigInt {
        value.mod_floor(self)
    }
    fn plus(&self, a: &BigInt, b: &BigInt) -> BigInt {
        (a + b) % self
    }
    fn negated(&self, a: &BigInt) -> BigInt {
        (self - a) % self
    }
    fn times(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a * b % self
    }
    fn power(&self, base: &BigInt, exponent: u64) -> BigInt {
        base.modpow(&exponent.into(), self)
    }
}

/// Gives the value of a part that has to be formed, such as an exponent, if it is an integer.
type Exact<'a> = &'a dyn Fn(&Formula) -> Option<BigInt>;

struct Reducer<'a, M> {
    modulus: M,
    tuple: &'a [i128],
    exact: Exact<'a>,
}

impl Formula {
    /// A residue is tried after the value, so each remainder inside another can double the work.
    pub(super) fn has_few_remainders(&self) -> bool {
        fn depth(formula: &Formula) -> usize {
            let own = usize::from(matches!(formula, Formula::Call(Function::Mod, _)));
            own + formula.operands().map(depth).max().unwrap_or(0)
        }
        depth(self) <= 3
    }

    /// For a modulus of at least 1. `None` if a part is no integer, as 2^(−1) is, or one that has to be formed exceeds 128 bits.
    pub fn small_residue(&self, tuple: &[i128], modulus: u64) -> Option<u64> {
        let exact: Exact = &|_| None;
        Reducer {
            modulus,
            tuple,
            exact,
        }
        .reduce(self)
    }

    /// `None` if the modulus is 0, or a part is no integer.
    pub(super) fn large_residue(
        &self,
        tuple: &[i128],
        modulus: &BigInt,
        exact: Exact,
    ) -> Option<BigInt> {
        match (modulus.magnitude().to_u64(), modulus.abs()) {
            (Some(0), _) => None,
            (Some(modulus), _) => Reducer {
                modulus,
                tuple,
                exact,
            }
            .reduce(self)
            .map(BigInt::from),
            (None, modulus) => Reducer {
                modulus,
                tuple,
                exact,
            }
            .reduce(self),
        }
    }
}

impl<M: Modulus> Reducer<'_, M> {
    fn formed(&self, formula: &Formula) -> Option<BigInt> {
        (formula.small_value(self.tuple).map(BigInt::from)).or_else(|| (self.exact)(formula))
    }

    fn reduce(&self, formula: &Formula) -> Option<M> {
        let m = &self.modulus;
        match formula {
            Formula::Sum(items) => items.iter().try_fold(M::zero(), |sum, (minus, item)| {
                let item = self.reduce(item)?;
                Some(m.plus(&sum, &if *minus { m.negated(&item) } else { item }))
            }),
            Formula::Product(items) if items.iter().all(|(divides, _)| !divides) => (items.iter())
                .try_fold(m.of_small(1), |product, (_, item)| {
                    Some(m.times(&product, &self.reduce(item)?))
                }),
            Formula::Power(base, exponent) => {
                let base = self.reduce(base)?;
                match exponent.small_value(self.tuple).map(u64::try_from) {
                    Some(Ok(small)) => Some(m.power(&base, small)),
                    _ => self.large_power(&base, &self.formed(exponent)?),
                }
            }
            Formula::Call(Function::Former, term) if matches!(term[0], Formula::Power(..)) => {
                self.reduce(&term[0])
            }
            Formula::Call(Function::Factorial, n) => self.factorial(&self.formed(&n[0])?),
            Formula::Call(function @ (Function::Fibonacci | Function::Lucas), n) => {
                Some(self.fibonacci(*function, &self.formed(&n[0])?))
            }
            _ => match formula.small_value(self.tuple) {
                Some(small) => Some(m.of_small(small)),
                None => Some(m.of_large(&(self.exact)(formula)?)),
            },
        }
    }

    fn large_power(&self, base: &M, exponent: &BigInt) -> Option<M> {
        let m = &self.modulus;
        let digits = exponent.to_biguint()?.to_u32_digits().into_iter().rev();
        Some(digits.fold(m.of_small(1), |power, digit| {
            m.times(&m.power(&power, 1 << 32), &m.power(base, digit.into()))
        }))
    }

    fn factorial(&self, n: &BigInt) -> Option<M> {
        let m = &self.modulus;
        if m.to_u64().is_some_and(|m| *n >= m.into()) {
            return Some(M::zero());
        }
        let mut product = m.of_small(1);
        for factor in 2..=n.to_u64().filter(|&n| n <= MAX_FACTORIAL_STEPS)? {
            product = m.times(&product, &m.of_small(factor.into()));
            if product.is_zero() {
                break;
            } else if factor % 65_536 == 0 {
                leave_if_dismissed();
            }
        }
        Some(product)
    }

    /// From F(k) and F(k + 1) to those of 2k or 2k + 1.
    fn fibonacci(&self, function: Function, n: &BigInt) -> M {
        let m = &self.modulus;
        let lucas = |a: &M, b: &M| m.plus(&m.plus(b, b), &m.negated(a));
        let bits = (0..n.bits()).rev().map(|place| n.magnitude().bit(place));
        let (a, b) = bits.fold((M::zero(), m.of_small(1)), |(a, b), bit| {
            let even = m.times(&a, &lucas(&a, &b));
            let odd = m.plus(&m.times(&a, &a), &m.times(&b, &b));
            match bit {
                true => (odd.clone(), m.plus(&even, &odd)),
                false => (even, odd),
            }
        });
        let value = if function == Function::Lucas {
            lucas(&a, &b)
        } else {
            a
        };
        match n.is_negative() && function.changes_sign_at(n.is_even()) {
            true => m.negated(&value),
            false => value,
        }
    }
}
