//! The values of all parts at a tuple, without big integers wherever 128 bits suffice.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::limits::MAX_VARIABLES;
use super::part::Part;
use crate::math::{Nested, Term};

/// One value for each part, then the constant, then zeros.
pub type Residues = [i128; MAX_VARIABLES + 1];

/// The equation modulo 2^128.
#[derive(Debug, Clone)]
pub struct WrappingTerms {
    terms: Nested<i128, 0>,
    /// For each term, the place of its part in `Residues`.
    slots: Vec<usize>,
    /// Up to this height no sum of terms overflows, so the residues are the values.
    exact_height: Option<u128>,
}

impl WrappingTerms {
    pub fn new(terms: &[Term], parts: &[Part]) -> WrappingTerms {
        let slot = |term| Part::index_of(parts, term);
        let low_bits =
            |c: &BigInt| (c & BigInt::from(u128::MAX)).to_u128().expect("128 bits") as i128;
        // The terms' absolute values add up to at most weight * height^degree.
        let weight: BigInt = terms.iter().map(|term| term.coefficient.abs()).sum();
        let degree = terms.iter().map(Term::degree).max().unwrap_or(1);
        let exact_height = (BigInt::from(i128::MAX) / weight.max(1.into()))
            .nth_root(degree.max(1))
            .to_u128();
        WrappingTerms {
            terms: Nested::new(terms, [], low_bits),
            slots: terms.iter().map(slot).collect(),
            exact_height: exact_height.filter(|&height| height > 0),
        }
    }

    pub fn residues(&self, tuple: &[i128]) -> Residues {
        let mut residues = Residues::default();
        let times_power =
            |product: i128, v: usize, e| product.wrapping_mul(tuple[v].wrapping_pow(e));
        for ((_, value), &slot) in self.terms.substituted(times_power).zip(&self.slots) {
            residues[slot] = residues[slot].wrapping_add(value);
        }
        residues
    }

    pub fn is_exact(&self, tuple: &[i128]) -> bool {
        self.exact_height
            .is_some_and(|height| tuple.iter().all(|x| x.unsigned_abs() <= height))
    }
}

/// Whether some, but not all, of the non-zero `values` sum to zero, given that all of them do.
pub fn has_vanishing_subsum<T: Zero + Clone>(values: &mut [T]) -> bool {
    let mut count = 0;
    for index in 0..values.len() {
        if !values[index].is_zero() {
            values.swap(count, index);
            count += 1;
        }
    }
    // The rest of a vanishing sum vanishes too, so one of the two lacks the last value.
    count >= 4 && extends_to_zero(&T::zero(), &values[..count - 1])
}

/// Whether the non-zero `values` fall into two or more pairs v, −v.
pub fn pairs_off<T: Signed + Ord + Clone>(values: &mut [T]) -> bool {
    values.sort_unstable();
    let mut mirrored = values.iter().zip(values.iter().rev());
    mirrored.all(|(low, high)| *low == -high.clone())
        && values.iter().filter(|value| !value.is_zero()).count() >= 4
}

fn extends_to_zero<T: Zero + Clone>(sum: &T, rest: &[T]) -> bool {
    rest.iter().enumerate().any(|(index, value)| {
        let sum = sum.clone() + value.clone();
        sum.is_zero() || extends_to_zero(&sum, &rest[index + 1..])
    })
}
