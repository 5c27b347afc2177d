//! Multiplies out a formula that divides by polynomials.
//!
//! A division is carried out where it is exact, as in (x³ − 1)/(x − 1). Otherwise the divisor is kept
//! as a denominator, which the equation is multiplied by in the end.

use num_bigint::BigInt;
use num_traits::Signed;

use super::expand::{Expander, Exponents, Polynomial};
use super::text::fault::{Parsed, fault};
use super::text::syntax::{Expr, Kind};

#[derive(Debug, Clone)]
pub struct Fraction {
    pub numerator: Polynomial,
    /// `None` for 1.
    denominator: Option<Polynomial>,
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Fraction {
        Fraction {
            numerator,
            denominator: None,
        }
    }
}

impl Fraction {
    fn denominator(&self) -> Polynomial {
        self.denominator
            .clone()
            .unwrap_or_else(|| Polynomial::ratio(1, 1))
    }
}

impl Expander<'_> {
    pub fn fraction(&mut self, expr: &Expr) -> Parsed<Fraction> {
        if expr.named_divisors().is_empty() {
            return self.expand(expr).map(Fraction::from);
        }
        match &expr.kind {
            Kind::Brackets(inner) => self.fraction(inner),
            Kind::Sum(items) => {
                items
                    .iter()
                    .try_fold(Polynomial::ratio(0, 1).into(), |sum, (subtracted, item)| {
                        let summand = self.fraction(item)?;
                        self.add_fractions(sum, summand, *subtracted, item.at)
                    })
            }
            Kind::Product(items) => items.iter().try_fold(
                Polynomial::ratio(1, 1).into(),
                |product, (divides, item)| {
                    let mut factor = self.fraction(item)?;
                    if *divides && factor.numerator.terms.is_empty() {
                        if item.names().is_empty() {
                            return fault(item.at, "this divides by zero");
                        }
                        // The condition that no divisor is zero leaves no solution, so any factor will do.
                        factor = Polynomial::ratio(1, 1).into();
                    } else if *divides {
                        factor = Fraction {
                            numerator: factor.denominator(),
                            denominator: Some(factor.numerator),
                        };
                    }
                    self.multiply_fractions(&product, &factor, item.at)
                },
            ),
            Kind::Power(base, exponent) => {
                let (base, at) = (self.fraction(base)?, exponent.at);
                let count = self.count(exponent, "an exponent")?;
                let numerator = self.raise(&base.numerator, count, at)?;
                let denominator = self.raise(&base.denominator(), count, at)?;
                self.cancelled(numerator, denominator, at)
            }
            _ => self.expand(expr).map(Fraction::from),
        }
    }

    pub fn add_fractions(
        &mut self,
        sum: Fraction,
        other: Fraction,
        subtract: bool,
        at: usize,
    ) -> Parsed<Fraction> {
        if sum.denominator.is_none() && other.denominator.is_none() {
            return self
                .add(sum.numerator, other.numerator, subtract, at)
                .map(Fraction::from);
        }
        // With the denominators in the ratio a : b, the common one is b times the first.
        let ratio = self.cancelled(sum.denominator(), other.denominator(), at)?;
        let (a, b) = match (
            &ratio.denominator,
            self.quotient(&other.denominator(), &sum.denominator(), at)?,
        ) {
            (Some(_), Some(multiple)) => (Polynomial::ratio(1, 1), multiple),
            _ => (ratio.numerator.clone(), ratio.denominator()),
        };
        let (first, second) = (
            self.multiply(&sum.numerator, &b, at)?,
            self.multiply(&other.numerator, &a, at)?,
        );
        let numerator = self.add(first, second, subtract, at)?;
        let denominator = self.multiply(&sum.denominator(), &b, at)?;
        self.cancelled(numerator, denominator, at)
    }

    fn multiply_fractions(
        &mut self,
        left: &Fraction,
        right: &Fraction,
        at: usize,
    ) -> Parsed<Fraction> {
        let numerator = self.multiply(&left.numerator, &right.numerator, at)?;
        let denominator = self.multiply(&left.denominator(), &right.denominator(), at)?;
        self.cancelled(numerator, denominator, at)
    }

    /// Divides if that is exact, and otherwise cancels the common powers of the variables.
    fn cancelled(
        &mut self,
        mut numerator: Polynomial,
        mut denominator: Polynomial,
        at: usize,
    ) -> Parsed<Fraction> {
        if let Some(quotient) = self.quotient(&numerator, &denominator, at)? {
            return Ok(quotient.into());
        }
        let all = numerator
            .terms
            .keys()
            .chain(denominator.terms.keys())
            .copied();
        let common = all
            .reduce(|a, b| std::array::from_fn(|v| a[v].min(b[v])))
            .unwrap_or_default();
        for polynomial in [&mut numerator, &mut denominator] {
            let terms = std::mem::take(&mut polynomial.terms).into_iter();
            polynomial.terms = terms
                .map(|(e, c)| (std::array::from_fn(|v| e[v] - common[v]), c))
                .collect();
        }
        Ok(Fraction {
            numerator,
            denominator: Some(denominator),
        })
    }

    /// Long division by leading terms; `None` if it leaves a remainder.
    fn quotient(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
        at: usize,
    ) -> Parsed<Option<Polynomial>> {
        let (lead, lead_coefficient) = divisor
            .terms
            .last_key_value()
            .expect("a divisor is not zero");
        let (mut rest, mut quotient) = (dividend.clone(), Polynomial::ratio(0, 1));
        while let Some((top, coefficient)) = rest.terms.last_key_value() {
            if top.iter().zip(lead).any(|(top, lead)| top < lead) {
                return Ok(None);
            }
            let exponents: Exponents = std::array::from_fn(|v| top[v] - lead[v]);
            let numerator: BigInt = coefficient * &divisor.denominator * lead_coefficient.signum();
            let step = Polynomial::monomial(
                exponents,
                numerator,
                &rest.denominator * lead_coefficient.abs(),
            );
            // No term of an exact quotient can raise the degree.
            if step.degree() + divisor.degree() > dividend.degree() {
                return Ok(None);
            }
            let multiple = self.multiply(&step, divisor, at)?;
            rest = self.add(rest, multiple, true, at)?;
            quotient = self.add(quotient, step, false, at)?;
        }
        Ok(Some(quotient))
    }
}
