//! Multiplies a formula out, exactly and within the limits.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::formula::{Formula, Scope};
use super::limits::{MAX_BITS, MAX_DEGREE, MAX_DIGITS, MAX_PRODUCTS, MAX_TERMS, MAX_VARIABLES};
use super::text::fault::{Parsed, fault};
use super::text::syntax::{Expr, Kind};

/// Each at most `MAX_DEGREE`, so that the sum of two fits.
pub type Exponents = [u8; MAX_VARIABLES];
const CONSTANT: Exponents = [0; MAX_VARIABLES];

/// A polynomial with integer coefficients over a positive denominator.
#[derive(Debug, Clone)]
pub struct Polynomial {
    /// No coefficient is zero.
    pub terms: BTreeMap<Exponents, BigInt>,
    pub denominator: BigInt,
}

impl Polynomial {
    pub fn monomial(exponents: Exponents, numerator: BigInt, denominator: BigInt) -> Polynomial {
        let terms = (!numerator.is_zero())
            .then_some((exponents, numerator))
            .into_iter()
            .collect();
        Polynomial { terms, denominator }
    }

    pub fn ratio(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Polynomial {
        Polynomial::monomial(CONSTANT, numerator.into(), denominator.into())
    }

    /// The numerator, if there is no variable.
    fn constant(&self) -> Option<BigInt> {
        let constant = self.terms.keys().all(|exponents| *exponents == CONSTANT);
        constant.then(|| self.terms.values().sum())
    }

    pub fn integer(&self) -> Option<BigInt> {
        self.constant().filter(|_| self.denominator.is_one())
    }

    pub fn degree(&self) -> u32 {
        let degree = |exponents: &Exponents| exponents.iter().map(|&e| u32::from(e)).sum();
        self.terms.keys().map(degree).max().unwrap_or(0)
    }

    fn bits(&self) -> u64 {
        self.terms
            .values()
            .chain([&self.denominator])
            .map(BigInt::bits)
            .max()
            .unwrap_or(0)
    }

    /// The cost of a product with one small term, in the units of `MAX_PRODUCTS`.
    fn weight(&self) -> u64 {
        self.terms.len() as u64 * (1 + self.bits() / 512)
    }

    /// In lowest terms, or the limit that it breaks.
    fn reduced(mut self, at: usize) -> Parsed<Polynomial> {
        self.terms.retain(|_, coefficient| !coefficient.is_zero());
        let mut common = self.denominator.clone();
        for coefficient in self.terms.values() {
            if common.is_one() {
                break;
            }
            common = common.gcd(&(coefficient % &common));
        }
        if !common.is_one() {
            self.terms
                .values_mut()
                .for_each(|coefficient| *coefficient /= &common);
            self.denominator /= common;
        }
        if self.terms.len() > MAX_TERMS {
            return too_many_terms(at);
        }
        if self.bits() > MAX_BITS {
            return fault(
                at,
                format!("this makes a number of more than {MAX_DIGITS} digits"),
            );
        }
        Ok(self)
    }
}

fn too_many_terms<T>(at: usize) -> Parsed<T> {
    fault(
        at,
        format!("multiplied out, this has more than the limit of {MAX_TERMS} terms"),
    )
}

fn degree_too_high<T>(at: usize) -> Parsed<T> {
    fault(at, format!("the degree is above the limit of {MAX_DEGREE}"))
}

pub struct Expander<'a> {
    /// With at most `MAX_VARIABLES` variables, and integers for its other names.
    scope: Scope<'a>,
    products: u64,
}

impl Expander<'_> {
    pub fn new(scope: Scope<'_>) -> Expander<'_> {
        Expander { scope, products: 0 }
    }

    pub fn expand(&mut self, expr: &Expr) -> Parsed<Polynomial> {
        match &expr.kind {
            Kind::Number { digits, scale } => {
                let digits = digits
                    .bytes()
                    .fold(BigInt::ZERO, |n, digit| n * 10 + (digit - b'0'));
                let ten_to = |power: i32| BigInt::from(10).pow(power.max(0).unsigned_abs());
                Polynomial::ratio(digits * ten_to(*scale), ten_to(-scale)).reduced(expr.at)
            }
            Kind::Variable { name, .. } => {
                let index = match self.scope.look_up(name, expr.at)? {
                    Formula::Variable(index) => index,
                    value => {
                        return Ok(Polynomial::ratio(value.integer(&[]).unwrap_or_default(), 1));
                    }
                };
                let mut exponents = CONSTANT;
                exponents[index] = 1;
                Ok(Polynomial::monomial(
                    exponents,
                    BigInt::one(),
                    BigInt::one(),
                ))
            }
            Kind::Sum(items) => {
                items
                    .iter()
                    .try_fold(Polynomial::ratio(0, 1), |sum, (subtracted, item)| {
                        let summand = self.expand(item)?;
                        self.add(sum, summand, *subtracted, item.at)
                    })
            }
            Kind::Product(items) => {
                items
                    .iter()
                    .try_fold(Polynomial::ratio(1, 1), |product, (divides, item)| {
                        let factor = if *divides {
                            self.reciprocal(item)?
                        } else {
                            self.expand(item)?
                        };
                        self.multiply(&product, &factor, item.at)
                    })
            }
            Kind::Power(base, exponent) => self.power(base, exponent),
            Kind::Binomial(top, bottom) => self.binomial(top, bottom),
            Kind::Brackets(inner) => self.expand(inner),
            Kind::Call(..) => fault(expr.at, "this function is no part of a polynomial"),
        }
    }

    pub fn add(
        &mut self,
        mut sum: Polynomial,
        other: Polynomial,
        subtract: bool,
        at: usize,
    ) -> Parsed<Polynomial> {
        self.spend(sum.weight() / 8 + other.weight(), at)?;
        let common = sum.denominator.lcm(&other.denominator);
        if common != sum.denominator {
            self.spend(8 * sum.weight(), at)?;
            let scale = &common / &sum.denominator;
            sum.terms
                .values_mut()
                .for_each(|coefficient| *coefficient *= &scale);
        }
        let scale = &common / other.denominator * if subtract { -1 } else { 1 };
        for (exponents, coefficient) in other.terms {
            *sum.terms.entry(exponents).or_default() += coefficient * &scale;
        }
        sum.denominator = common;
        sum.reduced(at)
    }

    fn spend(&mut self, products: u64, at: usize) -> Parsed<()> {
        self.products += products;
        if self.products > MAX_PRODUCTS {
            let message =
                format!("multiplying this out takes more than the limit of {MAX_PRODUCTS} steps");
            return fault(at, message);
        }
        Ok(())
    }

    pub fn multiply(
        &mut self,
        left: &Polynomial,
        right: &Polynomial,
        at: usize,
    ) -> Parsed<Polynomial> {
        if left.degree() + right.degree() > MAX_DEGREE {
            return degree_too_high(at);
        }
        self.spend(8 + left.weight() * right.weight(), at)?;
        let mut terms: BTreeMap<Exponents, BigInt> = BTreeMap::new();
        for (first, a) in &left.terms {
            for (second, b) in &right.terms {
                *terms
                    .entry(std::array::from_fn(|i| first[i] + second[i]))
                    .or_default() += a * b;
            }
            // Twice the limit, since terms may still cancel.
            if terms.len() > 2 * MAX_TERMS {
                return too_many_terms(at);
            }
        }
        Polynomial {
            terms,
            denominator: &left.denominator * &right.denominator,
        }
        .reduced(at)
    }

    fn reciprocal(&mut self, divisor: &Expr) -> Parsed<Polynomial> {
        let value = self.expand(divisor)?;
        match value.constant() {
            None => fault(
                divisor.at,
                "only a number can divide here; multiply both sides by this denominator",
            ),
            Some(zero) if zero.is_zero() => fault(divisor.at, "this divides by zero"),
            Some(number) => Ok(Polynomial::ratio(
                value.denominator * number.signum(),
                number.abs(),
            )),
        }
    }

    /// The value of a formula that must be 0, 1, 2, ...; a huge one is cut to `u32::MAX`.
    pub fn count(&mut self, expr: &Expr, what: &str) -> Parsed<u32> {
        if let Some(name) = expr
            .names()
            .into_iter()
            .find(|name| self.scope.variables.iter().any(|v| v == name))
        {
            return fault(
                expr.at,
                format!(
                    "{what} must be a whole number, 0 or more; to search for each {name} in turn, give --for {name}=2..9"
                ),
            );
        }
        match self.expand(expr)?.integer() {
            Some(count) if !count.is_negative() => Ok(count.to_u32().unwrap_or(u32::MAX)),
            _ => fault(expr.at, format!("{what} must be a whole number, 0 or more")),
        }
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) -> Parsed<Polynomial> {
        let (value, at) = (self.expand(base)?, exponent.at);
        let count = self.count(exponent, "an exponent")?;
        self.raise(&value, count, at)
    }

    pub fn raise(&mut self, value: &Polynomial, count: u32, at: usize) -> Parsed<Polynomial> {
        if value.degree().saturating_mul(count) > MAX_DEGREE {
            return degree_too_high(at);
        }
        if u64::from(count) > MAX_BITS {
            return fault(
                at,
                format!("the exponent of a number may be at most {MAX_BITS}"),
            );
        }
        // Squaring would multiply two long polynomials, which costs more than many short steps.
        (0..count).try_fold(Polynomial::ratio(1, 1), |power, _| {
            self.multiply(&power, value, at)
        })
    }

    fn binomial(&mut self, top: &Expr, bottom: &Expr) -> Parsed<Polynomial> {
        let (value, at) = (self.expand(top)?, bottom.at);
        let count = self.count(bottom, "the lower entry of a binomial coefficient")?;
        if count > MAX_DEGREE {
            return fault(at, format!("the lower entry may be at most {MAX_DEGREE}"));
        }
        (0..count).try_fold(Polynomial::ratio(1, 1), |product, step| {
            let factor = self.add(value.clone(), Polynomial::ratio(step, 1), true, at)?;
            let factor = self.multiply(&factor, &Polynomial::ratio(1, step + 1), at)?;
            self.multiply(&product, &factor, at)
        })
    }
}
