//! The exact value of a formula at a tuple: an integer, a fraction, or a number with square roots.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::formula::Formula;
use super::limits::{MAX_TERM_BITS, MAX_VALUE_BITS};
use super::text::syntax::Function;
use crate::math::sequences::{binomial, factorial, fibonacci_pair, power};
use crate::math::{Factorer, Real, Tower, gcd};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoValue {
    Undefined,
    TooLong,
    BeyondFactoring,
}

use NoValue::{BeyondFactoring, TooLong, Undefined};

type Valued<T> = Result<T, NoValue>;

/// The values that one of these gives can be compared with each other.
pub struct Evaluator<'a> {
    tuple: &'a [i128],
    most_bits: u64,
    pub tower: Tower,
}

impl Formula {
    /// `None` where it is undefined, as 1/0 and (−1)! are, or irrational, or beyond the limits of a condition.
    pub fn value(&self, tuple: &[i128]) -> Option<BigRational> {
        Evaluator::new(tuple).value(self).ok()?.rational()
    }

    pub fn integer(&self, tuple: &[i128]) -> Option<BigInt> {
        Evaluator::new(tuple).integer(self).ok()
    }

    /// Whether it is defined and 0. It fails if that cannot be decided.
    pub fn vanishes_at(&self, tuple: &[BigInt]) -> Result<bool> {
        let small = |value: &BigInt| value.to_i128().filter(|&value| value != i128::MIN);
        match tuple.iter().map(small).collect::<Option<Vec<_>>>() {
            Some(small) => self.vanishes_at_small(&small),
            None => self.at(tuple).vanishes_at_small(&[]),
        }
    }

    pub fn vanishes_at_small(&self, tuple: &[i128]) -> Result<bool> {
        if let Some(value) = self.small_value(tuple) {
            return Ok(value == 0);
        }
        let mut evaluator = Evaluator {
            most_bits: MAX_TERM_BITS,
            ..Evaluator::new(tuple)
        };
        match evaluator.value(self) {
            Ok(value) => Ok(value.is_zero()),
            Err(Undefined) => Ok(false),
            Err(TooLong) => Err(Error::Usage(
                "a term of the equation has more than 10 million digits in this box; narrow the range of its exponent or argument".into(),
            )),
            Err(BeyondFactoring) => Err(Error::Usage(
                "phi, sigma or tau needs the factors of a number that is too hard to factor; keep its argument below 2^128".into(),
            )),
        }
    }
}

/// Each prime of a positive number, with its exponent.
pub fn factors(number: &BigUint) -> Valued<Vec<(BigUint, u32)>> {
    (Factorer::new(&|| false).factors(number)).map_err(|_| BeyondFactoring)
}

impl<'a> Evaluator<'a> {
    /// With the limit of a condition.
    pub fn new(tuple: &'a [i128]) -> Evaluator<'a> {
        Evaluator {
            tuple,
            most_bits: MAX_VALUE_BITS,
            tower: Tower::default(),
        }
    }

    pub fn compare(&mut self, left: &Formula, right: &Formula) -> Valued<Ordering> {
        let difference = self.value(left)?.minus(&self.value(right)?);
        Ok(self.tower.sign(&difference))
    }

    pub fn integer(&mut self, formula: &Formula) -> Valued<BigInt> {
        self.value(formula)?.integer().ok_or(Undefined)
    }

    /// `bits` is no more than a value will have, so it is refused before it is formed.
    fn require_room(&self, bits: f64) -> Valued<()> {
        (bits <= self.most_bits as f64).then_some(()).ok_or(TooLong)
    }

    fn times(&self, a: &Real, b: &Real) -> Valued<Real> {
        let product = self.tower.times(a, b);
        self.require_room(product.bits() as f64).map(|()| product)
    }

    fn over(&self, a: &Real, b: &Real) -> Valued<Real> {
        self.times(a, &self.tower.over(&Real::small(1), b).ok_or(Undefined)?)
    }

    pub fn value(&mut self, formula: &Formula) -> Valued<Real> {
        if let Some(small) = formula.small_value(self.tuple) {
            return Ok(Real::small(small));
        }
        let value = match formula {
            Formula::Small(_) | Formula::Variable(_) => unreachable!("it has a small value"),
            Formula::Large(value) => Real::Rational(value.clone()),
            Formula::Sum(items) => {
                items
                    .iter()
                    .try_fold(Real::small(0), |sum, (minus, item)| {
                        let item = self.value(item)?;
                        Ok(if *minus {
                            sum.minus(&item)
                        } else {
                            sum.plus(&item)
                        })
                    })?
            }
            Formula::Product(items) => {
                (items.iter()).try_fold(Real::small(1), |product, (divides, item)| {
                    match (divides, self.value(item)?) {
                        (true, item) => self.over(&product, &item),
                        (false, item) => self.times(&product, &item),
                    }
                })?
            }
            Formula::Power(base, exponent) => {
                let (base, exponent) = (self.value(base)?, self.integer(exponent)?);
                self.power(base, exponent)?
            }
            Formula::Binomial(top, bottom) => {
                let (top, bottom) = (self.value(top)?, self.integer(bottom)?);
                self.binomial(top, bottom)?
            }
            Formula::Call(function, arguments) => self.call(*function, arguments)?,
        };
        self.require_room(value.bits() as f64).map(|()| value)
    }

    fn power(&self, mut base: Real, exponent: BigInt) -> Valued<Real> {
        if exponent.is_negative() {
            base = self.over(&Real::small(1), &base)?;
        }
        // The powers of 0, 1 and −1 depend only on whether the exponent is zero, odd or even.
        let count = match base {
            Real::Rational(_) if base.bits() <= 1 && !exponent.is_zero() => {
                2 - u64::from(exponent.is_odd())
            }
            _ => exponent.magnitude().to_u32().ok_or(TooLong)?.into(),
        };
        if let Real::Rational(base) = &base {
            self.require_room(log2(base.numer()).max(log2(base.denom())) * count as f64)?;
            let [top, bottom] = [base.numer(), base.denom()].map(|part| power(part, count));
            return Ok(Real::Rational(BigRational::new_raw(top, bottom)));
        }
        self.require_room(count as f64 / 4.0)?;
        (0..u32::BITS).rev().try_fold(Real::small(1), |power, bit| {
            let square = self.times(&power, &power)?;
            match count >> bit & 1 {
                0 => Ok(square),
                _ => self.times(&square, &base),
            }
        })
    }

    fn binomial(&self, top: Real, k: BigInt) -> Valued<Real> {
        if k.is_negative() {
            let is_defined = self.tower.sign(&top).is_ge();
            return is_defined.then(|| Real::small(0)).ok_or(Undefined);
        }
        let Some(n) = top.clone().integer() else {
            self.require_room(k.to_f64().unwrap_or(f64::INFINITY) / 4.0)?;
            return (0..k.to_i128().ok_or(TooLong)?).try_fold(Real::small(1), |product, step| {
                let product = self.tower.times(&product, &top.minus(&Real::small(step)));
                self.over(&product, &Real::small(step + 1))
            });
        };
        // C(−n, k) = (−1)ᵏ·C(n + k − 1, k).
        let sign = if n.is_negative() && k.is_odd() { -1 } else { 1 };
        let n = if n.is_negative() { &k - n - 1 } else { n };
        if k > n {
            return Ok(Real::small(0));
        }
        let k = (&n - &k).min(k).to_u64().ok_or(TooLong)?;
        self.require_room(k as f64 * (log2(&n) - log2(&k.into())))?;
        Ok(Real::from(binomial(&n, k) * sign))
    }

    fn call(&mut self, function: Function, arguments: &[Formula]) -> Valued<Real> {
        if let (Function::Former, Formula::Binomial(_, k)) = (function, &arguments[0])
            && self.integer(k)?.is_negative()
        {
            return Err(Undefined);
        } else if function == Function::Mod
            && arguments.iter().all(Formula::has_few_remainders)
            && let Ok(modulus) = self.integer(&arguments[1])
            && let Some(residue) =
                arguments[0].large_residue(self.tuple, &modulus, &|part| part.integer(self.tuple))
        {
            return Ok(residue.into());
        }
        let first = self.value(&arguments[0])?;
        let first = match function {
            Function::Sqrt => return self.tower.sqrt(first).ok_or(Undefined),
            Function::Abs | Function::Gcd => self.tower.abs(first),
            Function::Min | Function::Max | Function::Mod | Function::Former => first,
            _ => {
                let n = first.integer().ok_or(Undefined)?;
                return self.of_integer(function, n).map(Real::from);
            }
        };
        arguments[1..].iter().try_fold(first, |a, b| {
            let b = self.value(b)?;
            Ok(match function {
                Function::Mod => {
                    let b = self.tower.abs(b);
                    let quotient = self.tower.over(&a, &b).ok_or(Undefined)?;
                    a.minus(&self.tower.times(&self.tower.floor(&quotient).into(), &b))
                }
                Function::Gcd => {
                    let (a, b) = a.integer().zip(b.integer()).ok_or(Undefined)?;
                    gcd(&a, &b).into()
                }
                _ if self.tower.sign(&a.minus(&b)).is_lt() == (function == Function::Min) => a,
                _ => b,
            })
        })
    }

    fn of_integer(&self, function: Function, n: BigInt) -> Valued<BigInt> {
        let size = n.magnitude().to_u64().ok_or(TooLong);
        match function {
            Function::Factorial if n.is_negative() => Err(Undefined),
            Function::Factorial => {
                // n! > (n/e)ⁿ.
                self.require_room(size? as f64 * (log2(&n) - std::f64::consts::LOG2_E))?;
                Ok(factorial(size?))
            }
            Function::Fibonacci | Function::Lucas => {
                self.require_room(size? as f64 * 0.694 - 2.0)?;
                let (own, next) = fibonacci_pair(size?);
                let value = if function == Function::Lucas {
                    next * 2 - own
                } else {
                    own
                };
                let is_negated = n.is_negative() && function.changes_sign_at(n.is_even());
                Ok(if is_negated { -value } else { value })
            }
            _ if !n.is_positive() => Err(Undefined),
            _ => {
                let of_power = |(p, e): (BigUint, u32)| match function {
                    Function::Phi => p.pow(e - 1) * (p - 1u8),
                    Function::Sigma => (p.pow(e + 1) - 1u8) / (p - 1u8),
                    _ => BigUint::one() + e,
                };
                let factors = factors(n.magnitude())?.into_iter();
                Ok(factors.map(of_power).product::<BigUint>().into())
            }
        }
    }
}

/// Of the absolute value; 0 for 0.
fn log2(n: &BigInt) -> f64 {
    let excess = n.bits().saturating_sub(64);
    let leading = (n.magnitude() >> excess).to_f64().unwrap_or(1.0);
    leading.max(1.0).log2() + excess as f64
}
