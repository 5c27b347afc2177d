//! Multiplies a formula out, exactly and within the limits.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::formula::{Bindings, Formula};
use super::limits::{MAX_BITS, MAX_DEGREE, MAX_DIGITS, MAX_PRODUCTS, MAX_TERMS};
use super::text::fault::{Parsed, fault};
use super::text::syntax::{Expr, Node};
use crate::math::{CONSTANT, Multivariate};

/// A polynomial with rational coefficients.
#[derive(Debug, Clone)]
pub struct Expansion {
    pub numerator: Multivariate,
    /// Positive.
    pub denominator: BigInt,
}

impl Expansion {
    pub fn new(numerator: Multivariate, denominator: BigInt) -> Expansion {
        Expansion {
            numerator,
            denominator,
        }
    }

    pub fn ratio(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Expansion {
        let numerator = Multivariate::monomial(CONSTANT, numerator.into());
        Expansion::new(numerator, denominator.into())
    }

    pub fn integer(&self) -> Option<BigInt> {
        (self.numerator.as_constant()).filter(|_| self.denominator.is_one())
    }

    pub fn degree(&self) -> u32 {
        self.numerator.degree()
    }

    fn bits(&self) -> u64 {
        let bits = self.numerator.0.values().map(BigInt::bits);
        bits.fold(self.denominator.bits(), u64::max)
    }

    /// The cost of a product with one small term, in the units of `MAX_PRODUCTS`.
    fn weight(&self) -> u64 {
        self.numerator.0.len() as u64 * (1 + self.bits() / 512)
    }

    /// It fails if the result breaks a limit.
    fn in_lowest_terms(mut self, at: usize) -> Parsed<Expansion> {
        let mut common = self.denominator.clone();
        for coefficient in self.numerator.0.values() {
            if common.is_one() {
                break;
            }
            common = common.gcd(&(coefficient % &common));
        }
        if !common.is_one() {
            self.numerator.0.values_mut().for_each(|c| *c /= &common);
            self.denominator /= common;
        }
        if self.numerator.0.len() > MAX_TERMS {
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
    /// With at most `MAX_VARIABLES` variables, and numbers for its other names.
    bindings: Bindings<'a>,
    products: u64,
}

impl Expander<'_> {
    pub fn new(bindings: Bindings<'_>) -> Expander<'_> {
        Expander {
            bindings,
            products: 0,
        }
    }

    pub fn expand(&mut self, expr: &Expr) -> Parsed<Expansion> {
        match &expr.node {
            Node::Number { digits, scale } => {
                let digits = digits.parse::<BigInt>().unwrap_or_default();
                if *scale == 0 {
                    return Expansion::ratio(digits, 1).in_lowest_terms(expr.at);
                }
                let ten_to = |power: i32| BigInt::from(10).pow(power.max(0).unsigned_abs());
                Expansion::ratio(digits * ten_to(*scale), ten_to(-scale)).in_lowest_terms(expr.at)
            }
            Node::Variable { name, .. } => Ok(match self.bindings.look_up(name, expr.at)? {
                Formula::Variable(index) => Expansion::new(Multivariate::variable(index), 1.into()),
                number => {
                    let (above, below) = number.value(&[]).unwrap_or_default().into_raw();
                    Expansion::ratio(above, below)
                }
            }),
            Node::Sum(items) => {
                let mut sum = Expansion::ratio(0, 1);
                for (subtracted, item) in items {
                    let summand = self.expand(item)?;
                    sum = self.add(sum, summand, *subtracted, item.at)?;
                }
                Ok(sum)
            }
            Node::Product(items) => {
                let mut product = self.expand(&items[0].1)?;
                for (divides, item) in &items[1..] {
                    let factor = match divides {
                        true => self.reciprocal(item)?,
                        false => self.expand(item)?,
                    };
                    product = self.multiply(&product, &factor, item.at)?;
                }
                Ok(product)
            }
            Node::Power(base, exponent) => {
                let base = self.expand(base)?;
                let count = self.count(exponent, "an exponent")?;
                self.raise(&base, count, exponent.at)
            }
            Node::Binomial(top, bottom) => self.binomial(top, bottom),
            Node::Brackets(inner) => self.expand(inner),
            Node::Call(..) => match Formula::new(expr, self.bindings)? {
                Formula::Small(value) => Ok(Expansion::ratio(value, 1)),
                Formula::Large(value) => {
                    let (above, below) = value.into_raw();
                    Expansion::ratio(above, below).in_lowest_terms(expr.at)
                }
                _ => fault(expr.at, "this function is no part of a polynomial"),
            },
        }
    }

    pub fn add(
        &mut self,
        mut sum: Expansion,
        other: Expansion,
        subtract: bool,
        at: usize,
    ) -> Parsed<Expansion> {
        self.spend(sum.weight() / 8 + other.weight(), at)?;
        let common = match other.denominator.is_one() {
            true => sum.denominator.clone(),
            false => sum.denominator.lcm(&other.denominator),
        };
        if common != sum.denominator {
            self.spend(8 * sum.weight(), at)?;
            let scale = &common / &sum.denominator;
            sum.numerator.0.values_mut().for_each(|c| *c *= &scale);
        }
        let scale = &common / other.denominator * if subtract { -1 } else { 1 };
        sum.numerator
            .add_multiple(&other.numerator, CONSTANT, &scale);
        sum.denominator = common;
        sum.in_lowest_terms(at)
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
        left: &Expansion,
        right: &Expansion,
        at: usize,
    ) -> Parsed<Expansion> {
        if left.degree() + right.degree() > MAX_DEGREE {
            return degree_too_high(at);
        }
        self.spend(8 + left.weight() * right.weight(), at)?;
        let mut product = Multivariate::default();
        for (&exponents, coefficient) in &left.numerator.0 {
            product.add_multiple(&right.numerator, exponents, coefficient);
            // Twice the limit, since terms may still cancel.
            if product.0.len() > 2 * MAX_TERMS {
                return too_many_terms(at);
            }
        }
        Expansion::new(product, &left.denominator * &right.denominator).in_lowest_terms(at)
    }

    fn reciprocal(&mut self, divisor: &Expr) -> Parsed<Expansion> {
        let value = self.expand(divisor)?;
        match value.numerator.as_constant() {
            None => fault(
                divisor.at,
                "only a number can divide here; multiply both sides by this denominator",
            ),
            Some(zero) if zero.is_zero() => fault(divisor.at, "this divides by zero"),
            Some(number) => Ok(Expansion::ratio(
                value.denominator * number.signum(),
                number.abs(),
            )),
        }
    }

    /// The value of a formula that must be 0, 1, 2, ...; a huge one is cut to `u32::MAX`.
    pub fn count(&mut self, expr: &Expr, what: &str) -> Parsed<u32> {
        let is_variable = |name: &&str| self.bindings.variables.iter().any(|v| v == name);
        let is_constant = !expr.names().iter().any(is_variable);
        match self.expand(expr)?.integer() {
            Some(count) if is_constant && !count.is_negative() => {
                Ok(count.to_u32().unwrap_or(u32::MAX))
            }
            _ => fault(expr.at, format!("{what} must be a whole number, 0 or more")),
        }
    }

    pub fn raise(&mut self, value: &Expansion, count: u32, at: usize) -> Parsed<Expansion> {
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
        let start = if count == 0 {
            Expansion::ratio(1, 1)
        } else {
            value.clone()
        };
        (1..count).try_fold(start, |power, _| self.multiply(&power, value, at))
    }

    fn binomial(&mut self, top: &Expr, bottom: &Expr) -> Parsed<Expansion> {
        let (value, at) = (self.expand(top)?, bottom.at);
        let count = self.count(bottom, "the lower entry of a binomial coefficient")?;
        if count > MAX_DEGREE {
            return fault(at, format!("the lower entry may be at most {MAX_DEGREE}"));
        }
        (0..count).try_fold(Expansion::ratio(1, 1), |product, step| {
            let factor = self.add(value.clone(), Expansion::ratio(step, 1), true, at)?;
            let factor = self.multiply(&factor, &Expansion::ratio(1, step + 1), at)?;
            self.multiply(&product, &factor, at)
        })
    }
}
