//! Rewriting what is asked into a form that an engine can search, and lifting its solutions back.
//!
//! A reduction owes one thing: each solution of the question is the lift of some solution of the rewritten
//! search. It may lift too much, since every lifted tuple is checked against the question as it was asked.
//! A lift may be of any size where a range is open. Conditions and columns have no value beyond 100,000 digits,
//! so a reduction whose lifts can take them that far must refuse the question.

use serde::{Deserialize, Serialize};

use super::bounds::implied::UNBOUNDED;
use super::instance::Instance;
use super::integers::Integers;

/// It is stored with the run, so no name changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reduction {
    /// Each solution of a homogeneous equation is k·t, for a k ≥ 1 and a solution t that is primitive or 0.
    /// Only those t are searched. They lie in the cube around the box, but perhaps not in the box itself.
    Multiples,
}

impl Reduction {
    pub(super) fn rewrite(self, asked: &Instance) -> Instance {
        let mut searched = asked.clone();
        match self {
            Reduction::Multiples => searched.rules.primitive = true,
        }
        searched
    }

    /// Visits all that a solution of the rewritten search stands for in `ranges`, the box of the question.
    pub(super) fn lift<E>(
        self,
        solution: &Integers<'_>,
        ranges: &[(i128, i128)],
        visit: &mut impl FnMut(&Integers<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Reduction::Multiples => {
                let values = solution.clamped();
                // An open end limits nothing.
                let fitting = (values.iter().zip(ranges))
                    .map(|(value, &(low, high))| (value.abs(), high.max(-low)))
                    .filter(|&(_, reach)| reach != UNBOUNDED)
                    .filter_map(|(size, reach)| reach.checked_div(size));
                (1..=fitting.min().unwrap_or(1))
                    .try_for_each(|factor| visit(&solution.times(factor)))
            }
        }
    }
}
