//! The tuples that the engine goes through: they hold a member of every orbit that is reported.

use std::convert::Infallible;

use num_bigint::BigInt;

use crate::equation::{Condition, Formula, Relation, SignedPermutation};
use crate::math::{End, Interval, Multivariate};
use crate::problem::{Integers, Narrower, Search};

#[derive(Debug, Default)]
pub struct Scope {
    pub ranges: Vec<Interval>,
    /// Each with one bit for each of its variables.
    pub conditions: Vec<(u32, Condition)>,
    pub narrower: Narrower,
}

impl Scope {
    /// It takes a variable as not negative if neither the search nor the conditions mind its sign, and two in rising
    /// order if they can trade places in both. That decides which page holds an orbit, so changing it needs a new
    /// definition of pages.
    pub fn new(search: &Search) -> Scope {
        let (mut ranges, mut conditions) = (search.region(), search.conditions().to_vec());
        let count = if search.group().order() > 1 {
            ranges.len()
        } else {
            0
        };
        for (variable, range) in ranges.iter_mut().enumerate().take(count) {
            let mut negation = SignedPermutation::identity(count);
            negation.negated[variable] = true;
            if *range == range.negated()
                && conditions.iter().all(|c| c.ignores_signs(1 << variable))
                && search.is_symmetry(&negation)
            {
                range.low = End::at(0);
            }
        }
        for later in 0..count {
            let is_twin = |&earlier: &usize| {
                ranges[earlier] == ranges[later]
                    && search
                        .is_symmetry(&SignedPermutation::exchange(count, earlier, later, false))
                    && are_symmetric(search.conditions(), [earlier, later])
            };
            let order = |earlier| {
                Condition::Compare(
                    Formula::Variable(earlier),
                    Relation::AtMost,
                    Formula::Variable(later),
                )
            };
            conditions.extend((0..later).rev().find(is_twin).map(order));
        }
        Scope {
            ranges,
            narrower: Narrower::new(&conditions),
            conditions: conditions.into_iter().map(|c| (c.variables(), c)).collect(),
        }
    }

    pub fn meets_conditions(&self, tuple: &Integers<'_>) -> bool {
        self.conditions
            .iter()
            .all(|(_, condition)| tuple.meets(condition))
    }

    pub fn holds(&self, tuple: &Integers<'_>) -> bool {
        (self.ranges.iter().zip(tuple.iter()))
            .all(|(range, value)| range.contains(&BigInt::from(value)))
            && self.meets_conditions(tuple)
    }
}

/// Whether exchanging two variables turns each condition into one of them: as it is written, or multiplied out.
fn are_symmetric(conditions: &[Condition], pair: [usize; 2]) -> bool {
    let has = |inequality: &Multivariate| {
        (conditions.iter().filter_map(Condition::inequalities)).any(|own| own.contains(inequality))
    };
    conditions.iter().all(|condition| {
        let Ok(image) = condition.try_map(&|formula| Ok::<_, Infallible>(exchanged(formula, pair)));
        conditions.contains(&image) || image.inequalities().is_some_and(|all| all.iter().all(has))
    })
}

fn exchanged(formula: &Formula, pair: [usize; 2]) -> Formula {
    formula.with_variables(&|variable| {
        let place = pair.iter().position(|&own| own == variable);
        Formula::Variable(place.map_or(variable, |place| pair[1 - place]))
    })
}
