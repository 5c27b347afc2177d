//! The way back from the numerators that `clearing` has made to the points of a rational question.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Pow, Signed, Zero};

use crate::Error;
use crate::equation::{Condition, Equation, Formula};
use crate::math::{Multivariate, rational_roots};
use crate::problem::fractions::{Fractions, over_common_denominator};
use crate::problem::integers::Integers;

#[derive(Debug)]
pub struct Division {
    asked: Arc<Fractions>,
    denominators: Vec<Multivariate>,
    /// Those on the integers. Among them are the ones that put a point into lowest terms.
    conditions: Vec<Condition>,
    /// Whether a denominator has one of the first variables, and so can be 0.
    pub may_vanish: bool,
}

/// `None` for a variable whose value is not known yet.
type Point = Vec<Option<BigRational>>;

/// The terms that are left, by the exponents of the unknown variables.
fn with_known(equation: &Equation, point: &Point) -> BTreeMap<Vec<u32>, BigRational> {
    let mut left: BTreeMap<Vec<u32>, BigRational> = BTreeMap::new();
    for term in equation.terms() {
        let (mut exponents, mut value) = (
            term.exponents.clone(),
            BigRational::from(term.coefficient.clone()),
        );
        for (exponent, known) in exponents.iter_mut().zip(point) {
            if let Some(known) = known {
                value *= Pow::pow(known, std::mem::take(exponent));
            }
        }
        *left.entry(exponents).or_default() += value;
    }
    left.retain(|_, value| !value.is_zero());
    left
}

impl Division {
    /// The first `numerators` variables have these `denominators`, and the others are positive.
    pub fn new(
        asked: &Arc<Fractions>,
        denominators: Vec<Multivariate>,
        conditions: Vec<Condition>,
        numerators: usize,
    ) -> Division {
        let may_vanish = |own: &Multivariate| {
            own.0.len() > 1 || own.variable_bits().trailing_zeros() < numerators as u32
        };
        Division {
            may_vanish: denominators.iter().any(may_vanish),
            asked: Arc::clone(asked),
            denominators,
            conditions,
        }
    }

    /// Visits the points that a solution stands for: one, unless a denominator is 0.
    pub fn for_each<E: From<Error>>(
        &self,
        solution: &Integers<'_>,
        visit: &mut impl FnMut(&Integers<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let values = Vec::from_iter(solution.iter().map(BigInt::from));
        // Some engines search the whole cube around the box.
        if !(values[self.denominators.len()..]
            .iter()
            .all(Signed::is_positive)
            && self
                .conditions
                .iter()
                .all(|condition| solution.meets(condition)))
        {
            return Ok(());
        }
        let fraction = |(numerator, denominator): (&BigInt, &Multivariate)| {
            let denominator = denominator.value_at(&values);
            (!denominator.is_zero()).then(|| BigRational::new(numerator.clone(), denominator))
        };
        self.complete(
            values
                .iter()
                .zip(&self.denominators)
                .map(fraction)
                .collect(),
            visit,
        )
    }

    /// Where a denominator is 0, the equations as they were asked must give the variable.
    fn complete<E: From<Error>>(
        &self,
        point: Point,
        visit: &mut impl FnMut(&Integers<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(first_unknown) = point.iter().position(Option::is_none) else {
            return visit(&over_common_denominator(&Vec::from_iter(
                point.into_iter().flatten(),
            )));
        };
        for equation in self.asked.system.equations() {
            let left = with_known(equation, &point);
            let mut unknown = (0..point.len()).filter(|&v| left.keys().any(|own| own[v] > 0));
            let (variable, None, false) = (unknown.next(), unknown.next(), left.is_empty()) else {
                continue;
            };
            let variable = variable.unwrap_or(first_unknown);
            let mut coefficients = Vec::new();
            for (exponents, value) in left {
                coefficients.resize(exponents[variable] as usize, BigRational::zero());
                coefficients.push(value);
            }
            let mut whole = Vec::from_iter(
                over_common_denominator(&coefficients)
                    .iter()
                    .map(BigInt::from),
            );
            whole.pop();
            return rational_roots(&whole).into_iter().try_for_each(|root| {
                let mut longer = point.clone();
                longer[variable] = Some(root);
                self.complete(longer, visit)
            });
        }
        match self.is_ruled_out(&point) {
            true => Ok(()),
            false => Err(self.undetermined(&point, first_unknown).into()),
        }
    }

    /// By a range or a condition on its known variables.
    fn is_ruled_out(&self, point: &Point) -> bool {
        let image = |v: usize| {
            point[v]
                .clone()
                .map_or(Formula::Variable(v), Formula::constant)
        };
        let fails = |condition: &Condition| {
            let Ok(known) =
                condition.try_map(&|own| Ok::<_, Infallible>(own.with_variables(&image)));
            known.variables() == 0 && !known.holds(&[])
        };
        let is_outside = |(v, value): (usize, &Option<BigRational>)| {
            (value.as_ref())
                .is_some_and(|own| !self.asked.region.holds(v, own.numer(), own.denom()))
        };
        self.asked.conditions.iter().any(fails) || point.iter().enumerate().any(is_outside)
    }

    fn undetermined(&self, point: &Point, variable: usize) -> Error {
        let names = self.asked.system.variables();
        let known = (names.iter().zip(point))
            .filter_map(|(name, value)| Some(format!("{name} = {}", value.as_ref()?)));
        Error::Unbounded(format!(
            "at {} the equations do not determine {1}, so there may be infinitely many solutions; \
             rule that out by a condition, or let a bound limit {1}",
            Vec::from_iter(known).join(", "),
            names[variable]
        ))
    }
}
