//! The parts of an equation: sums of terms that share no variable with each other.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::math::{Interval, Term};

/// The values of all variables, in order of first appearance.
pub type Tuple = Vec<i128>;

/// The monomials of a set of variables that shares no monomial with the others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    /// Indices of its variables, rising.
    pub variables: Vec<usize>,
    pub terms: Vec<Term>,
}

/// Labels each variable with the first of its part. It also returns the term, if any, that has joined
/// the last two parts into one.
pub(super) fn part_labels(variables: usize, terms: &[Term]) -> (Vec<usize>, Option<&Term>) {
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
    /// In the order of their first variables.
    pub fn all(variables: usize, terms: &[Term]) -> Vec<Part> {
        let (labels, _) = part_labels(variables, terms);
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

    /// The index of the part that a term belongs to; for a constant, the number of parts.
    pub(super) fn index_of(parts: &[Part], term: &Term) -> usize {
        let owns = |part: &Part| term.variables().any(|v| part.variables.contains(&v));
        parts.iter().position(owns).unwrap_or(parts.len())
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
