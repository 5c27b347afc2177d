//! The outcome of a reduction, as a run stores it.
//!
//! Stored pages rest on the names here, and on the very form of the conditions that are made of this data.

use num_bigint::BigInt;
use num_traits::{One, Signed};
use serde::{Deserialize, Serialize};

use super::quotient::Quotient;
use crate::equation::{Condition, Formula, Function, MAX_DEGREE, Relation, System};
use crate::math::{CONSTANT, End, Interval, MAX_VARIABLES, Multivariate};
use crate::problem::Numeral;

/// Each coefficient with its exponents, but for the zeros at their end: x² − 5 is `[[-5,[]],[1,[2]]]`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms(Vec<(Numeral, Vec<u8>)>);

/// A box, and the variables that divide a constant.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bounds {
    /// An open end is `null`.
    ranges: Vec<[Option<Numeral>; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) divisors: Vec<(usize, Numeral)>,
}

/// A condition on the new variables.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Requirement {
    Positive(Terms),
    Nonnegative(Terms),
    /// The condition of the question that has this place, with the lift in place of the variables.
    Asked(usize),
}

/// A question in other variables.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    pub(super) variables: Vec<String>,
    pub(super) equations: Vec<Terms>,
    pub(super) bounds: Bounds,
    pub(super) conditions: Vec<Requirement>,
    pub(super) primitive: bool,
    /// Each variable of the question, as a polynomial over a denominator. No two tuples have the same lift.
    pub(super) lift: Vec<(Terms, Numeral)>,
}

impl Terms {
    pub fn new(polynomial: &Multivariate) -> Terms {
        let terms = polynomial.0.iter().map(|(exponents, coefficient)| {
            let count = exponents.iter().rposition(|&e| e > 0).map_or(0, |v| v + 1);
            (Numeral(coefficient.clone()), exponents[..count].to_vec())
        });
        Terms(terms.collect())
    }

    /// `None` if it is no polynomial in so many variables.
    fn read(&self, variables: usize) -> Option<Multivariate> {
        let (mut sum, one) = (Multivariate::default(), Quotient::constant(1).numerator);
        for (coefficient, exponents) in &self.0 {
            let mut padded = CONSTANT;
            (padded.get_mut(..variables)?.get_mut(..exponents.len())?).copy_from_slice(exponents);
            sum.add_multiple(&one, padded, &coefficient.0);
        }
        (sum.degree() <= MAX_DEGREE).then_some(sum)
    }
}

impl Bounds {
    pub(super) fn new(region: &[Interval], divisors: Vec<(usize, Numeral)>) -> Bounds {
        let stored = |end: &End| end.finite().cloned().map(Numeral);
        let ranges = region.iter().map(|r| [stored(&r.low), stored(&r.high)]);
        Bounds {
            ranges: ranges.collect(),
            divisors,
        }
    }

    /// The box and the conditions; `None` if they are not those of so many variables.
    pub(super) fn read(&self, variables: usize) -> Option<(Vec<Interval>, Vec<Condition>)> {
        let range = |[low, high]: &[Option<Numeral>; 2]| {
            let low = low.clone().map_or(End::MinusInfinity, |low| End::At(low.0));
            let high = high.clone().map_or(End::Infinity, |high| End::At(high.0));
            (low <= high).then(|| Interval::new(low, high))
        };
        let divides = |(variable, multiple): &(usize, Numeral)| {
            let size = Formula::Call(Function::Abs, vec![Formula::Variable(*variable)]);
            (*variable < variables).then(|| Condition::Multiple(number(&multiple.0), size))
        };
        (self.ranges.len() == variables && variables <= MAX_VARIABLES).then_some(())?;
        let region = self.ranges.iter().map(range).collect::<Option<_>>();
        region.zip(self.divisors.iter().map(divides).collect())
    }
}

impl Requirement {
    pub(super) fn read(
        &self,
        variables: usize,
        asked: &[Condition],
        lift: &[Quotient],
    ) -> Option<Condition> {
        let (terms, relation) = match self {
            Requirement::Positive(terms) => (terms, Relation::Less),
            Requirement::Nonnegative(terms) => (terms, Relation::AtMost),
            Requirement::Asked(place) => {
                let lifted = |formula: &Formula| Ok::<_, ()>(substituted(formula, lift));
                return asked.get(*place)?.try_map(&lifted).ok();
            }
        };
        Some(compared_with_zero(relation, terms.read(variables)?))
    }
}

/// A polynomial is compared as its negative terms against its positive ones: 0 < y − x is x < y.
pub(super) fn compared_with_zero(relation: Relation, polynomial: Multivariate) -> Condition {
    let (mut below, mut above) = (Multivariate::default(), Multivariate::default());
    for (exponents, coefficient) in polynomial.0 {
        let side = match coefficient.is_negative() {
            true => &mut below,
            false => &mut above,
        };
        side.0.insert(exponents, coefficient.abs());
    }
    Condition::Compare(
        Formula::of_polynomial(&below),
        relation,
        Formula::of_polynomial(&above),
    )
}

impl Change {
    pub(super) fn system(&self) -> Option<System> {
        let equations = self.equations.iter().map(|e| e.read(self.variables.len()));
        let equations: Vec<_> = equations.collect::<Option<_>>()?;
        Some(System::of(&self.variables, &equations))
    }

    pub(super) fn quotients(&self) -> Option<Vec<Quotient>> {
        let quotient = |(terms, denominator): &(Terms, Numeral)| {
            Quotient::new(terms.read(self.variables.len())?, denominator.0.clone())
        };
        self.lift.iter().map(quotient).collect()
    }
}

pub(super) fn number(value: &BigInt) -> Formula {
    Formula::constant(value.clone().into())
}

fn substituted(formula: &Formula, lift: &[Quotient]) -> Formula {
    let inner = |formula: &Formula| substituted(formula, lift);
    let marked = |items: &[(bool, Formula)]| items.iter().map(|i| (i.0, inner(&i.1))).collect();
    match formula {
        Formula::Small(_) | Formula::Large(_) => formula.clone(),
        Formula::Variable(index) => match &lift[*index] {
            whole if whole.denominator.is_one() => Formula::of_polynomial(&whole.numerator),
            quotient => Formula::Product(vec![
                (false, Formula::of_polynomial(&quotient.numerator)),
                (true, number(&quotient.denominator)),
            ]),
        },
        Formula::Sum(items) => Formula::Sum(marked(items)),
        Formula::Product(items) => Formula::Product(marked(items)),
        Formula::Power(base, power) => Formula::Power(inner(base).into(), inner(power).into()),
        Formula::Binomial(top, count) => Formula::Binomial(inner(top).into(), inner(count).into()),
        Formula::Call(function, all) => Formula::Call(*function, all.iter().map(inner).collect()),
    }
}
