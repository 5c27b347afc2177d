//! Permutations of the variables with changes of sign.

use super::{Term, Tuple};

/// Maps a tuple to the one with `image[i] = ±tuple[source[i]]`, minus where `negated[i]`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct SignedPermutation {
    pub source: Vec<usize>,
    pub negated: Vec<bool>,
}

impl SignedPermutation {
    pub fn identity(variables: usize) -> SignedPermutation {
        SignedPermutation {
            source: (0..variables).collect(),
            negated: vec![false; variables],
        }
    }

    /// Exchanges two variables, negating both or neither. With `first == second`, it negates
    /// that one or does nothing.
    pub fn exchange(
        variables: usize,
        first: usize,
        second: usize,
        negated: bool,
    ) -> SignedPermutation {
        let mut exchange = SignedPermutation::identity(variables);
        exchange.source.swap(first, second);
        exchange.negated[first] = negated;
        exchange.negated[second] = negated;
        exchange
    }

    pub fn apply(&self, tuple: &[i128]) -> Tuple {
        (0..self.source.len())
            .map(|place| self.image_at(place, tuple))
            .collect()
    }

    /// One entry of `apply`.
    pub fn image_at(&self, place: usize, tuple: &[i128]) -> i128 {
        let value = tuple[self.source[place]];
        if self.negated[place] { -value } else { value }
    }

    /// Whether it permutes exactly this many variables.
    pub fn acts_on(&self, variables: usize) -> bool {
        self.source.len() == variables
            && self.negated.len() == variables
            && (0..variables).all(|variable| self.source.contains(&variable))
    }

    /// The term whose value at a tuple is that of `term` at the tuple's image.
    pub fn substitute(&self, term: &Term) -> Term {
        let mut exponents = vec![0; self.source.len()];
        let mut flipped = false;
        for (place, &exponent) in term.exponents.iter().enumerate() {
            exponents[self.source[place]] = exponent;
            flipped ^= self.negated[place] && exponent % 2 == 1;
        }
        Term {
            coefficient: &term.coefficient * if flipped { -1 } else { 1 },
            exponents,
        }
    }
}
