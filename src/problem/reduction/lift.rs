//! The search that a reduction leaves, and the way back from its solutions.

use std::sync::Arc;

use num_bigint::BigInt;

use super::dividing::Division;
use super::quotient::Quotient;
use super::stored::Change;
use crate::Error;
use crate::math::Interval;
use crate::problem::bounds::implied::UNBOUNDED;
use crate::problem::bounds::region::Region;
use crate::problem::instance::{Goal, Instance, Rules};
use crate::problem::integers::Integers;
use crate::problem::rules::LeftOut;
use crate::problem::symmetry::group::Group;

/// The way back from a solution of a rewritten search.
#[derive(Debug, Clone)]
pub enum Lift {
    Multiples,
    /// One for each variable of the question.
    Polynomials(Arc<[Quotient]>),
    Fractions(Arc<Division>),
}

/// What a reduction makes of a question.
pub struct Rewritten {
    pub instance: Instance,
    /// `None` if the box stays.
    pub region: Option<Vec<Interval>>,
    /// `None` if the solutions stay.
    pub lift: Option<Lift>,
}

impl Change {
    /// `None` if it is no change of this question.
    pub(super) fn rewrite(&self, asked: &Instance) -> Option<Rewritten> {
        let count = self.variables.len();
        let (region, mut conditions) = self.bounds.read(count)?;
        let (system, lift) = (self.system()?, self.quotients()?);
        (count > 0 && lift.len() == asked.system.variables().len()).then_some(())?;
        for requirement in &self.conditions {
            conditions.push(requirement.read(count, &asked.conditions, &lift)?);
        }
        let mut whole = Region::new(region.clone(), 0);
        // Only conditions bind a variable that is in no equation. Its symmetries would save nothing, and each member of
        // an orbit has to be lifted. So it gets a shape that no other has.
        let terms = || system.equations().iter().flat_map(|own| own.terms());
        for (variable, shape) in (1..).zip(&mut whole.shape) {
            if terms().all(|term| term.exponents[variable as usize - 1] == 0) {
                *shape = (variable, variable);
            }
        }
        let instance = Instance {
            formulas: Vec::new(),
            group: Arc::new(Group::new(&system, &whole.shape).ok()?),
            asked: Arc::new(whole),
            rules: Rules {
                // The heights of the new variables say nothing of which rows come first.
                goal: match asked.rules.goal {
                    Goal::First => Goal::List,
                    goal => goal,
                },
                primitive: self.primitive && system.is_homogeneous(),
                left_out: LeftOut::NONE,
                ..asked.rules
            },
            system,
            conditions,
            shown: Vec::new(),
            sort: None,
            fractions: None,
        };
        Some(Rewritten {
            instance,
            region: Some(region),
            lift: Some(Lift::Polynomials(lift.into())),
        })
    }
}

impl Lift {
    /// Whether each solution of the question is the lift of just one tuple.
    pub fn is_one_to_one(&self) -> bool {
        match self {
            Lift::Multiples => false,
            Lift::Polynomials(_) => true,
            Lift::Fractions(division) => !division.may_vanish,
        }
    }

    /// Visits all that a solution of the rewritten search stands for. `group` has the symmetries of that search,
    /// and `ranges` is the box of the question.
    pub fn for_each<E: From<Error>>(
        &self,
        solution: &Integers<'_>,
        group: &Group,
        ranges: &[(i128, i128)],
        visit: &mut impl FnMut(&Integers<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Lift::Multiples => {
                let values = solution.clamped();
                // An open end limits nothing.
                let fitting = (values.iter().zip(ranges))
                    .map(|(value, &(low, high))| (value.abs(), high.max(-low)))
                    .filter(|&(_, reach)| reach != UNBOUNDED)
                    .filter_map(|(size, reach)| reach.checked_div(size));
                (1..=fitting.min().unwrap_or(1))
                    .try_for_each(|factor| visit(&solution.times(factor)))
            }
            // These symmetries need not be those of the question, so each member of the orbit is lifted.
            Lift::Polynomials(lift) => {
                let members = group.orbit(&solution.signed_ranks()).into_iter();
                let mut lifts = members.filter_map(|ranks| -> Option<Integers<'_>> {
                    let values = Vec::from_iter(solution.member(ranks).iter().map(BigInt::from));
                    lift.iter().map(|old| old.integer_at(&values)).collect()
                });
                lifts.try_for_each(|lifted| visit(&lifted))
            }
            Lift::Fractions(division) => (group.orbit(&solution.signed_ranks()).into_iter())
                .try_for_each(|ranks| division.for_each(&solution.member(ranks), visit)),
        }
    }
}
