//! Polynomials with rational coefficients, within the limits on an equation.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::equation::{Formula, MAX_BITS, MAX_DEGREE, MAX_SYSTEM_TERMS};
use crate::math::{CONSTANT, End, Interval, MAX_VARIABLES, Multivariate};

/// A polynomial over a positive integer. Each operation gives `None` beyond the limits.
#[derive(Debug, Clone)]
pub struct Quotient {
    pub numerator: Multivariate,
    pub denominator: BigInt,
}

impl From<Multivariate> for Quotient {
    fn from(numerator: Multivariate) -> Quotient {
        Quotient {
            numerator,
            denominator: BigInt::one(),
        }
    }
}

impl Quotient {
    pub fn constant(value: impl Into<BigInt>) -> Quotient {
        Multivariate::monomial(CONSTANT, value.into()).into()
    }

    /// Each of so many variables, as itself.
    pub fn variables(count: usize) -> Vec<Quotient> {
        Vec::from_iter((0..count).map(|index| Multivariate::variable(index).into()))
    }

    /// In lowest terms.
    pub fn new(mut numerator: Multivariate, denominator: BigInt) -> Option<Quotient> {
        (!denominator.is_zero()).then_some(())?;
        let content = (numerator.0.values()).fold(denominator.abs(), |gcd, own| gcd.gcd(own));
        let content = content * denominator.signum();
        numerator.0.values_mut().for_each(|own| *own /= &content);
        let denominator = denominator / content;
        let is_short = |number: &BigInt| number.bits() <= 2 * MAX_BITS;
        (numerator.0.len() <= MAX_SYSTEM_TERMS
            && numerator.degree() <= MAX_DEGREE
            && numerator.0.values().chain([&denominator]).all(is_short))
        .then_some(Quotient {
            numerator,
            denominator,
        })
    }

    pub fn plus(&self, other: &Quotient, is_subtracted: bool) -> Option<Quotient> {
        let sign = if is_subtracted { -1 } else { 1 };
        let mut sum = Multivariate::default();
        sum.add_multiple(&self.numerator, CONSTANT, &other.denominator);
        sum.add_multiple(&other.numerator, CONSTANT, &(&self.denominator * sign));
        Quotient::new(sum, &self.denominator * &other.denominator)
    }

    pub fn times(&self, other: &Quotient) -> Option<Quotient> {
        let product = self.numerator.times(&other.numerator);
        Quotient::new(product, &self.denominator * &other.denominator)
    }

    fn times_power(self, base: &Quotient, exponent: u32) -> Option<Quotient> {
        (0..exponent).try_fold(self, |product, _| product.times(base))
    }

    /// With `images` in place of its variables.
    pub fn at(&self, images: &[Quotient]) -> Option<Quotient> {
        let mut sum = Quotient::constant(0);
        for (exponents, coefficient) in &self.numerator.0 {
            let mut term = Quotient::constant(coefficient.clone());
            for (image, &exponent) in images.iter().zip(exponents) {
                term = term.times_power(image, exponent.into())?;
            }
            sum = sum.plus(&term, false)?;
        }
        Quotient::new(sum.numerator, sum.denominator * &self.denominator)
    }

    /// The formula with `images` in place of its variables, if that is a polynomial.
    pub fn of(formula: &Formula, images: &[Quotient]) -> Option<Quotient> {
        let of = |formula| Quotient::of(formula, images);
        match formula {
            Formula::Small(value) => Some(Quotient::constant(*value)),
            Formula::Large(value) => Quotient::new(
                Multivariate::monomial(CONSTANT, value.numer().clone()),
                value.denom().clone(),
            ),
            Formula::Variable(index) => Some(images[*index].clone()),
            Formula::Sum(items) => (items.iter())
                .try_fold(Quotient::constant(0), |sum, (is_subtracted, item)| {
                    sum.plus(&of(item)?, *is_subtracted)
                }),
            Formula::Product(items) => {
                (items.iter()).try_fold(Quotient::constant(1), |product, (divides, item)| {
                    let item = of(item)?;
                    product.times(&if *divides { item.inverse()? } else { item })
                })
            }
            Formula::Power(base, exponent) => match **exponent {
                Formula::Small(exponent) if (0..=MAX_DEGREE.into()).contains(&exponent) => {
                    Quotient::constant(1).times_power(&of(base)?, exponent as u32)
                }
                _ => None,
            },
            Formula::Binomial(..) | Formula::Call(..) => None,
        }
    }

    /// Of a constant other than 0.
    fn inverse(mut self) -> Option<Quotient> {
        let value = (self.numerator.0.remove(&CONSTANT)).filter(|_| self.numerator.0.is_empty())?;
        Quotient::new(Multivariate::monomial(CONSTANT, self.denominator), value)
    }

    /// Its value, if that is an integer.
    pub fn integer_at(&self, values: &[BigInt]) -> Option<BigInt> {
        let (value, remainder) = self.numerator.value_at(values).div_rem(&self.denominator);
        remainder.is_zero().then_some(value)
    }

    /// Holds the integers among its values in a box; `None` if there are none.
    pub fn enclose(&self, region: &[Interval]) -> Option<Interval> {
        divided(&enclose(&self.numerator, region), &self.denominator)
    }
}

pub fn enclose(polynomial: &Multivariate, region: &[Interval]) -> Interval {
    let terms = polynomial.clone().into_terms(MAX_VARIABLES);
    (terms.iter()).fold(Interval::between(0, 0), |sum, term| {
        sum.plus(&term.enclose(region))
    })
}

/// The integers n with n·`divisor` in `range`, for a positive divisor.
pub fn divided(range: &Interval, divisor: &BigInt) -> Option<Interval> {
    let low = (range.low.finite()).map_or(End::MinusInfinity, |low| End::At(low.div_ceil(divisor)));
    let high = (range.high.finite()).map_or(End::Infinity, |high| End::At(high.div_floor(divisor)));
    (low <= high).then(|| Interval::new(low, high))
}
