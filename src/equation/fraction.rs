//! Multiplies out a formula that divides by polynomials.
//!
//! A division is carried out where it is exact, as in (x³ − 1)/(x − 1). Otherwise the divisor is kept
//! as a denominator, which the equation is multiplied by in the end.

use num_traits::Signed;

use super::expand::{Expander, Expansion};
use super::text::fault::{Parsed, fault};
use super::text::syntax::{Expr, Node};
use crate::math::Multivariate;

#[derive(Debug, Clone)]
pub struct Fraction {
    pub top: Expansion,
    /// `None` for 1.
    bottom: Option<Expansion>,
}

impl From<Expansion> for Fraction {
    fn from(top: Expansion) -> Fraction {
        Fraction { top, bottom: None }
    }
}

impl Fraction {
    fn new(top: Expansion, bottom: Expansion) -> Fraction {
        let bottom = Some(bottom);
        Fraction { top, bottom }
    }

    fn bottom(&self) -> Expansion {
        (self.bottom.clone()).unwrap_or_else(|| Expansion::ratio(1, 1))
    }
}

impl Expander<'_> {
    pub fn fraction(&mut self, expr: &Expr) -> Parsed<Fraction> {
        if expr.named_divisors().is_empty() {
            return self.expand(expr).map(Fraction::from);
        }
        match &expr.node {
            Node::Brackets(inner) => self.fraction(inner),
            Node::Sum(items) => {
                let mut sum = Expansion::ratio(0, 1).into();
                for (subtracted, item) in items {
                    let summand = self.fraction(item)?;
                    sum = self.add_fractions(sum, summand, *subtracted, item.at)?;
                }
                Ok(sum)
            }
            Node::Product(items) => {
                let mut product = Fraction::from(Expansion::ratio(1, 1));
                for (divides, item) in items {
                    let mut factor = self.fraction(item)?;
                    if *divides && factor.top.numerator.0.is_empty() {
                        if item.names().is_empty() {
                            return fault(item.at, "this divides by zero");
                        }
                        // The condition that no divisor is zero leaves no solution, so any factor will do.
                        factor = Expansion::ratio(1, 1).into();
                    } else if *divides {
                        factor = Fraction::new(factor.bottom(), factor.top);
                    }
                    let top = self.multiply(&product.top, &factor.top, item.at)?;
                    let bottom = self.multiply(&product.bottom(), &factor.bottom(), item.at)?;
                    product = self.cancelled(top, bottom, item.at)?;
                }
                Ok(product)
            }
            Node::Power(base, exponent) => {
                let (base, at) = (self.fraction(base)?, exponent.at);
                let count = self.count(exponent, "an exponent")?;
                let top = self.raise(&base.top, count, at)?;
                let bottom = self.raise(&base.bottom(), count, at)?;
                self.cancelled(top, bottom, at)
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
        if sum.bottom.is_none() && other.bottom.is_none() {
            return self
                .add(sum.top, other.top, subtract, at)
                .map(Fraction::from);
        }
        // With the denominators in the ratio a : b, the common one is b times the first.
        let ratio = self.cancelled(sum.bottom(), other.bottom(), at)?;
        let multiple = self.quotient(&other.bottom(), &sum.bottom(), at)?;
        let (a, b) = match (&ratio.bottom, multiple) {
            (Some(_), Some(multiple)) => (Expansion::ratio(1, 1), multiple),
            _ => (ratio.top.clone(), ratio.bottom()),
        };
        let first = self.multiply(&sum.top, &b, at)?;
        let second = self.multiply(&other.top, &a, at)?;
        let top = self.add(first, second, subtract, at)?;
        let bottom = self.multiply(&sum.bottom(), &b, at)?;
        self.cancelled(top, bottom, at)
    }

    /// Divides if that is exact, and otherwise cancels the common powers of the variables.
    fn cancelled(
        &mut self,
        mut top: Expansion,
        mut bottom: Expansion,
        at: usize,
    ) -> Parsed<Fraction> {
        if let Some(quotient) = self.quotient(&top, &bottom, at)? {
            return Ok(quotient.into());
        }
        let [above, below] = [&top, &bottom].map(|own| own.numerator.common_monomial());
        let common = std::array::from_fn(|v| above[v].min(below[v]));
        for own in [&mut top, &mut bottom] {
            own.numerator = own.numerator.over_monomial(common);
        }
        Ok(Fraction::new(top, bottom))
    }

    /// Long division by leading terms; `None` if it leaves a remainder.
    fn quotient(
        &mut self,
        dividend: &Expansion,
        divisor: &Expansion,
        at: usize,
    ) -> Parsed<Option<Expansion>> {
        let (lead, lead_coefficient) =
            (divisor.numerator.0.last_key_value()).expect("a divisor is not zero");
        let (mut rest, mut quotient) = (dividend.clone(), Expansion::ratio(0, 1));
        while let Some((top, coefficient)) = rest.numerator.0.last_key_value() {
            if top.iter().zip(lead).any(|(top, lead)| top < lead) {
                return Ok(None);
            }
            let exponents = std::array::from_fn(|v| top[v] - lead[v]);
            let factor = coefficient * &divisor.denominator * lead_coefficient.signum();
            let step = Multivariate::monomial(exponents, factor);
            let step = Expansion::new(step, &rest.denominator * lead_coefficient.abs());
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
