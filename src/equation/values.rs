//! The values of all parts at a tuple, without big integers wherever 128 bits suffice.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::limits::MAX_VARIABLES;
use super::{Part, Term};

/// One value for each part, then the constant, then zeros.
pub type Residues = [i128; MAX_VARIABLES + 1];

/// The equation modulo 2^128.
#[derive(Debug, Clone)]
pub struct WrappingForm {
    terms: Vec<WrappingTerm>,
    /// Up to this height no sum of terms overflows, so the residues are the values.
    exact_height: Option<u128>,
}

#[derive(Debug, Clone)]
struct WrappingTerm {
    slot: usize,
    coefficient: i128,
    powers: Vec<(usize, u32)>,
}

impl WrappingForm {
    pub fn new(terms: &[Term], parts: &[Part]) -> WrappingForm {
        let wrapping = |term: &Term| {
            let owns = |part: &Part| term.variables().any(|v| part.variables.contains(&v));
            let low_bits = &term.coefficient & BigInt::from(u128::MAX);
            WrappingTerm {
                slot: parts.iter().position(owns).unwrap_or(parts.len()),
                coefficient: low_bits.to_u128().expect("masked to 128 bits") as i128,
                powers: term.variables().map(|v| (v, term.exponents[v])).collect(),
            }
        };
        // The terms' absolute values add up to at most weight * height^degree.
        let weight: BigInt = terms
            .iter()
            .map(|term| BigInt::from(term.coefficient.magnitude().clone()))
            .sum();
        let degree = terms.iter().map(Term::degree).max().unwrap_or(1);
        let exact_height = (BigInt::from(i128::MAX) / weight.max(1.into()))
            .nth_root(degree.max(1))
            .to_u128();
        WrappingForm {
            terms: terms.iter().map(wrapping).collect(),
            exact_height: exact_height.filter(|&height| height > 0),
        }
    }

    pub fn residues(&self, tuple: &[i128]) -> Residues {
        let mut residues = Residues::default();
        for term in &self.terms {
            let value =
                term.powers
                    .iter()
                    .fold(term.coefficient, |product, &(variable, exponent)| {
                        product.wrapping_mul(tuple[variable].wrapping_pow(exponent))
                    });
            residues[term.slot] = residues[term.slot].wrapping_add(value);
        }
        residues
    }

    pub fn is_exact(&self, tuple: &[i128]) -> bool {
        self.exact_height
            .is_some_and(|height| tuple.iter().all(|x| x.unsigned_abs() <= height))
    }
}

/// Whether some, but not all, of the non-zero `values` sum to zero, given that all of them do.
pub fn has_vanishing_subsum<T>(values: &mut [T]) -> bool
where
    T: num_traits::Zero + Clone,
{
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
pub fn pairs_off<T: num_traits::Signed + Ord + Clone>(values: &mut [T]) -> bool {
    values.sort_unstable();
    let mut mirrored = values.iter().zip(values.iter().rev());
    mirrored.all(|(low, high)| *low == -high.clone())
        && values.iter().filter(|value| !value.is_zero()).count() >= 4
}

fn extends_to_zero<T: num_traits::Zero + Clone>(sum: &T, rest: &[T]) -> bool {
    rest.iter().enumerate().any(|(index, value)| {
        let sum = sum.clone() + value.clone();
        sum.is_zero() || extends_to_zero(&sum, &rest[index + 1..])
    })
}
