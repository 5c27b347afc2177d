//! Equations, formulas and conditions at a tuple whose values exceed 128 bits.

use std::convert::Infallible;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::values::{has_vanishing_subsum, pairs_off};
use super::{Condition, Equation, Formula, Part, System, Term};

/// The value of each part of a system, and of its constants.
pub struct PartValues(Vec<BigInt>);

impl PartValues {
    pub fn new(system: &System, parts: &[Part], tuple: &[BigInt]) -> PartValues {
        PartValues::over(system, parts, tuple, &1.into())
    }

    /// At `tuple`/`denominator`, times a power of the denominator. As in `System::joined`, the equations are the
    /// digits of one number, in a base that suits this tuple.
    pub fn over(
        system: &System,
        parts: &[Part],
        tuple: &[BigInt],
        denominator: &BigInt,
    ) -> PartValues {
        let all = system.equations().iter().flat_map(Equation::terms);
        let degree = all.map(Term::degree).max().unwrap_or(0);
        let value = |term: &Term| {
            let powers = term.variables().map(|v| tuple[v].pow(term.exponents[v]));
            &term.coefficient * powers.product::<BigInt>() * denominator.pow(degree - term.degree())
        };
        let terms = system.equations().iter().flat_map(Equation::terms);
        let base = terms.map(|term| value(term).abs()).sum::<BigInt>() + 1;
        let mut sums = vec![BigInt::ZERO; parts.len() + 1];
        for equation in system.equations() {
            sums.iter_mut().for_each(|sum| *sum *= &base);
            for term in equation.terms() {
                sums[Part::index_of(parts, term)] += value(term);
            }
        }
        PartValues(sums)
    }

    pub fn add_up_to_zero(&self) -> bool {
        self.0.iter().sum::<BigInt>().is_zero()
    }

    pub fn have_vanishing_subsum(&mut self) -> bool {
        has_vanishing_subsum(&mut self.0)
    }

    pub fn cancel_in_pairs(&mut self) -> bool {
        pairs_off(&mut self.0)
    }
}

impl Formula {
    /// With these values in place of the variables.
    pub fn at(&self, tuple: &[BigInt]) -> Formula {
        self.with_variables(&|index| Formula::constant(tuple[index].clone().into()))
    }

    /// With a formula in place of each variable.
    pub fn with_variables(&self, image: &impl Fn(usize) -> Formula) -> Formula {
        let at = |formula: &Formula| formula.with_variables(image);
        let each =
            |items: &[(bool, Formula)]| items.iter().map(|(mark, f)| (*mark, at(f))).collect();
        match self {
            Formula::Small(_) | Formula::Large(_) => self.clone(),
            Formula::Variable(index) => image(*index),
            Formula::Sum(items) => Formula::Sum(each(items)),
            Formula::Product(items) => Formula::Product(each(items)),
            Formula::Power(a, b) => Formula::Power(at(a).into(), at(b).into()),
            Formula::Binomial(a, b) => Formula::Binomial(at(a).into(), at(b).into()),
            Formula::Call(function, items) => {
                Formula::Call(*function, items.iter().map(at).collect())
            }
        }
    }
}

impl Condition {
    /// With these values in place of the variables.
    pub fn at(&self, tuple: &[BigInt]) -> Condition {
        let Ok(condition) = self.try_map(&|formula| Ok::<_, Infallible>(formula.at(tuple)));
        condition
    }
}
