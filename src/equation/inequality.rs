//! A condition as polynomial inequalities: |x| < y/2 is y − 2x − 1 ≥ 0 and y + 2x − 1 ≥ 0.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::limits::MAX_DEGREE;
use super::text::syntax::Function;
use super::{Condition, Formula, Relation};
use crate::math::{CONSTANT, Multivariate};

/// Of terms in one product. A longer formula is not worth multiplying out.
const MOST_PRODUCTS: usize = 1000;

/// A polynomial over a positive number.
struct Quotient(Multivariate, BigInt);

impl Quotient {
    fn constant(top: impl Into<BigInt>, bottom: impl Into<BigInt>) -> Quotient {
        Quotient(Multivariate::monomial(CONSTANT, top.into()), bottom.into())
    }

    fn plus(&self, sign: i8, other: &Quotient) -> Quotient {
        let mut sum = Multivariate::default();
        sum.add_multiple(&self.0, CONSTANT, &other.1);
        sum.add_multiple(&other.0, CONSTANT, &(&self.1 * sign));
        Quotient(sum, &self.1 * &other.1)
    }

    fn times(&self, other: &Quotient) -> Option<Quotient> {
        let is_short = self.0.0.len() * other.0.0.len() <= MOST_PRODUCTS
            && self.0.degree() + other.0.degree() <= MAX_DEGREE;
        is_short.then(|| Quotient(self.0.times(&other.0), &self.1 * &other.1))
    }

    fn of(formula: &Formula) -> Option<Quotient> {
        let one = || Quotient::constant(1, 1);
        match formula {
            Formula::Small(value) => Some(Quotient::constant(*value, 1)),
            Formula::Large(value) => Some(Quotient::constant(
                value.numer().clone(),
                value.denom().clone(),
            )),
            Formula::Variable(index) => Some(Quotient(Multivariate::variable(*index), 1.into())),
            Formula::Sum(items) => {
                items
                    .iter()
                    .try_fold(Quotient::constant(0, 1), |sum, (minus, item)| {
                        Some(sum.plus(if *minus { -1 } else { 1 }, &Quotient::of(item)?))
                    })
            }
            Formula::Product(items) => items.iter().try_fold(one(), |product, (divides, item)| {
                let factor = Quotient::of(item)?;
                if !divides {
                    return product.times(&factor);
                }
                let number = factor
                    .0
                    .0
                    .get(&CONSTANT)
                    .filter(|_| factor.0.0.len() == 1)?;
                product.times(&Quotient::constant(
                    &factor.1 * number.signum(),
                    number.abs(),
                ))
            }),
            Formula::Power(base, exponent) => {
                let Formula::Small(count @ 0..=100) = **exponent else {
                    return None;
                };
                let base = Quotient::of(base)?;
                (0..count).try_fold(one(), |power, _| power.times(&base))
            }
            _ => None,
        }
    }

    /// Polynomials of which the formula is the `Max`, or the `Min`.
    fn operands(formula: &Formula, of: Function) -> Option<Vec<Quotient>> {
        match formula {
            Formula::Call(Function::Abs, inner) if of == Function::Max && inner.len() == 1 => {
                let inner = Quotient::of(&inner[0])?;
                Some(vec![Quotient::constant(0, 1).plus(-1, &inner), inner])
            }
            Formula::Call(function, items) if *function == of => {
                let each = items.iter().map(|item| Quotient::operands(item, of));
                Some(
                    each.collect::<Option<Vec<_>>>()?
                        .into_iter()
                        .flatten()
                        .collect(),
                )
            }
            _ => Some(vec![Quotient::of(formula)?]),
        }
    }
}

impl Formula {
    /// Stored pages rest on the very form that this gives.
    pub fn of_polynomial(polynomial: &Multivariate) -> Formula {
        let joined = |mut items: Vec<Formula>, empty, join: fn(_) -> Formula| match items.len() {
            0 => Formula::Small(empty),
            1 => items.remove(0),
            _ => join(Vec::from_iter(items.into_iter().map(|item| (false, item)))),
        };
        let terms = polynomial.0.iter().rev().map(|(exponents, coefficient)| {
            let powers = (0..).zip(exponents).filter_map(|(index, &exponent)| {
                let variable = Formula::Variable(index);
                (exponent > 0).then(|| match exponent {
                    1 => variable,
                    _ => Formula::Power(variable.into(), Formula::Small(exponent.into()).into()),
                })
            });
            let factor =
                (!coefficient.is_one()).then(|| Formula::constant(coefficient.clone().into()));
            joined(
                factor.into_iter().chain(powers).collect(),
                1,
                Formula::Product,
            )
        });
        joined(terms.collect(), 0, Formula::Sum)
    }
}

impl Condition {
    /// Polynomials such that it holds exactly where none is negative, if its form shows some.
    pub fn inequalities(&self) -> Option<Vec<Multivariate>> {
        let at_most = |left: &Formula, right: &Formula, gap: i8| {
            let (lower, upper) = (
                Quotient::operands(left, Function::Max)?,
                Quotient::operands(right, Function::Min)?,
            );
            let pairs = lower
                .iter()
                .flat_map(|low| upper.iter().map(move |high| (low, high)));
            Some(Vec::from_iter(pairs.map(|(low, high)| {
                let mut difference = high.plus(-1, low).0;
                difference.add_multiple(
                    &Multivariate::monomial(CONSTANT, gap.into()),
                    CONSTANT,
                    &(-1).into(),
                );
                difference
            })))
        };
        match self {
            Condition::Compare(left, Relation::Less, right) => at_most(left, right, 1),
            Condition::Compare(left, Relation::AtMost, right) => at_most(left, right, 0),
            Condition::Compare(left, Relation::Equal, right) => {
                Some([at_most(left, right, 0)?, at_most(right, left, 0)?].concat())
            }
            Condition::All(items) => {
                let each = items.iter().map(Condition::inequalities);
                Some(each.collect::<Option<Vec<_>>>()?.concat())
            }
            _ => None,
        }
    }
}
