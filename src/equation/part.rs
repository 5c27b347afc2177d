//! The parts of an equation: sums of terms that share no variable with each other.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::math::{Interval, Term};

/// The values of all variables, in order of first appearance.
pub type Tuple = Vec<i128>;

/// The monomials of one group of variables that shares no monomial with the others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    /// Indices of the group's variables, rising.
    pub variables: Vec<usize>,
    pub terms: Vec<Term>,
}

/// Labels each variable with the first of its group. It also returns the term, if any, that has joined
/// the last two groups into one.
pub(super) fn groups(variables: usize, terms: &[Term]) -> (Vec<usize>, Option<&Term>) {
    let mut labels: Vec<usize> = (0..variables).collect();
    for term in terms {
        let joined: Vec<usize> = term.variables().map(|variable| labels[variable]).collect();
        let Some(&first) = joined.iter().min() else {
            continue;
        };
        let members = labels.iter_mut().filter(|label| joined.contains(label));
        members.for_each(|label| *label = first);
        if labels.iter().all(|&label| label == 0) {
            return (labels, Some(term));
        }
    }
    (labels, None)
}

impl Part {
    /// One for each connected group of variables, by first variable.
    pub fn all(variables: usize, terms: &[Term]) -> Vec<Part> {
        let (labels, _) = groups(variables, terms);
        let part = |first: usize| Part {
            variables: (0..variables).filter(|&v| labels[v] == first).collect(),
            terms: terms
                .iter()
                .filter(|term| term.variables().any(|v| labels[v] == first))
                .cloned()
                .collect(),
        };
        (0..variables)
            .filter(|&v| labels[v] == v)
            .map(part)
            .collect()
    }

    /// `tuple` holds all variables of the equation.
    pub fn evaluate(&self, tuple: &[i128]) -> BigInt {
        self.terms.iter().map(|term| term.evaluate(tuple)).sum()
    }

    /// Limits on the value, given the inclusive ranges of all variables of the equation. They
    /// are attained if the part is one monomial.
    pub fn value_range(&self, ranges: &[(i128, i128)]) -> (BigInt, BigInt) {
        let ranges: Vec<_> = ranges
            .iter()
            .map(|&(low, high)| Interval::between(low, high))
            .collect();
        self.enclose(&ranges)
            .ends()
            .expect("a polynomial is bounded on a finite box")
    }

    /// Like `value_range`, for ranges that may be infinite.
    pub fn enclose(&self, ranges: &[Interval]) -> Interval {
        let zero = Interval::point(BigInt::zero());
        self.terms
            .iter()
            .fold(zero, |sum, term| sum.plus(&term.enclose(ranges)))
    }
}
