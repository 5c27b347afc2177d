//! The stored definition of the pages of the `root` engine, and the box that they are cut from.

use serde::{Deserialize, Serialize};

use crate::congruence::Trimmed;
use crate::equation::{Condition, Formula, Relation, SignedPermutation};
use crate::math::Interval;
use crate::problem::Search;

const MOST_SMALL: i128 = 10i128.pow(36);

/// What gives further variables of a system their values, for each solution of the steps before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
pub enum Step {
    /// Goes through the whole range.
    Each(usize),
    Solve {
        equation: usize,
        solved: usize,
    },
    Sieve {
        equation: usize,
        solved: usize,
        along: usize,
    },
}

/// The variables that it does not name are **outer** ones, and each tuple of theirs has a line. The lines
/// are laid end to end, in words of 64 points, and cut into equal pages.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RootDefinition {
    pub solved: usize,
    /// The variable that runs along a line. If the equation has no second variable, this is one more
    /// than the last, whose range is 0..0.
    pub along: usize,
    /// The equation of a system that is solved first.
    #[serde(default)]
    pub equation: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub later: Vec<Step>,
}

/// One bit for each variable.
pub fn bits_of(variables: &[usize]) -> u32 {
    variables.iter().fold(0, |bits, v| bits | 1 << v)
}

impl Step {
    pub fn variables(self) -> Vec<usize> {
        match self {
            Step::Each(solved) | Step::Solve { solved, .. } => vec![solved],
            Step::Sieve { solved, along, .. } => vec![solved, along],
        }
    }
}

impl RootDefinition {
    /// Rising; the first changes fastest from line to line.
    pub fn outer_variables(&self, count: usize) -> Vec<usize> {
        let later = Vec::from_iter(self.later.iter().flat_map(|step| step.variables()));
        (0..count)
            .filter(|v| ![self.solved, self.along].contains(v) && !later.contains(v))
            .collect()
    }

    /// Whether each variable gets its value once, and before an equation needs it.
    pub fn fits(&self, search: &Search) -> bool {
        let (count, equations) = (search.ranges().len(), search.system().equations());
        let first = Step::Sieve {
            equation: self.equation,
            solved: self.solved,
            along: self.along,
        };
        let mut known = bits_of(&self.outer_variables(count));
        search.large_root().is_none_or(|large| large == self.solved)
            && [first].iter().chain(&self.later).all(|step| {
                let is_new = |(place, variable): (usize, usize)| {
                    variable < count + place
                        && (known & 1 << variable == 0) & {
                            known |= 1 << variable;
                            true
                        }
                };
                step.variables().into_iter().enumerate().all(is_new)
                    && match *step {
                        Step::Each(_) => true,
                        Step::Solve { equation, .. } | Step::Sieve { equation, .. } => equations
                            .get(equation)
                            .is_some_and(|e| e.occurring() & !known == 0),
                    }
            })
    }
}

/// The tuples that the engine goes through: they hold a member of every orbit that is reported.
#[derive(Debug, Clone)]
pub struct Scope {
    /// With one more variable, whose range is 0..0.
    pub ranges: Vec<(i128, i128)>,
    pub conditions: Vec<Condition>,
    /// The one variable whose range passes 10³⁶, with that range. It is solved for, and `ranges` has a part of it.
    pub large: Option<(usize, Interval)>,
}

impl Scope {
    /// With conditions, it takes the very tuples that meet them, and saves by symmetry only where they
    /// ignore a sign. Without, it takes variables that can trade places in rising order. That order decides
    /// which page holds an orbit, so changing it needs a new definition of pages.
    pub fn new(search: &Search) -> Scope {
        let mut conditions = search.conditions().to_vec();
        if let Some(variable) = search.large_root() {
            let mut ranges = [search.ranges(), &[(0, 0)]].concat();
            let (low, high) = &mut ranges[variable];
            (*low, *high) = (
                (*low).clamp(-MOST_SMALL, MOST_SMALL),
                (*high).clamp(-MOST_SMALL, MOST_SMALL),
            );
            // They are tried on each solution all the same.
            conditions.retain(|condition| condition.variables() >> variable & 1 == 0);
            let large = Some((variable, search.region().swap_remove(variable)));
            return Scope {
                ranges,
                conditions,
                large,
            };
        }
        let mut ranges = if conditions.is_empty() {
            Trimmed::new(search)
        } else {
            Trimmed::by_signs(search)
        }
        .ranges;
        for part in search.equation().parts() {
            let variables = bits_of(&part.variables);
            if !conditions.iter().all(|c| c.ignores_signs(variables)) {
                for &variable in &part.variables {
                    ranges[variable] = search.ranges()[variable];
                }
            }
        }
        let count = ranges.len();
        for later in (0..count).filter(|_| search.conditions().is_empty()) {
            let is_twin = |&earlier: &usize| {
                ranges[earlier] == ranges[later]
                    && search
                        .is_symmetry(&SignedPermutation::exchange(count, earlier, later, false))
            };
            let order = |earlier: usize| {
                Condition::Compare(
                    Formula::Variable(earlier),
                    Relation::AtMost,
                    Formula::Variable(later),
                )
            };
            conditions.extend((0..later).rev().filter(is_twin).map(order));
        }
        ranges.push((0, 0));
        Scope {
            ranges,
            conditions,
            large: None,
        }
    }

    pub fn length(&self, variable: usize) -> u128 {
        (self.ranges[variable].1 - self.ranges[variable].0 + 1) as u128
    }

    /// The number of tuples of these variables.
    pub fn volume(&self, variables: &[usize]) -> f64 {
        variables.iter().map(|&v| self.length(v) as f64).product()
    }

    pub fn holds(&self, tuple: &[i128]) -> bool {
        self.conditions.iter().all(|c| c.holds(tuple))
    }
}
