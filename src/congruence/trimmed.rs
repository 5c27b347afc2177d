//! A search with its box cut down by sign changes and by the sizes of the parts.
//!
//! Stored pages are made of these ranges, so cutting them otherwise needs a new definition of pages.

use num_bigint::BigInt;

use super::{Lemma, PrimePower};
use crate::equation::{Part, SignedPermutation};
use crate::math::{Polynomial, least_prime_factor};
use crate::problem::{Congruences, Search};

/// The moduli of the paper. At `congruences = "paper"` only their divisors are exploited.
const PAPER_MODULI: [u64; 3] = [32, 81, 625];

#[derive(Debug, Clone)]
pub struct Trimmed {
    pub search: Search,
    /// A box that holds a member of every orbit of solutions.
    pub ranges: Vec<(i128, i128)>,
    pub lemma: Option<Lemma>,
}

impl Trimmed {
    pub fn new(search: &Search) -> Trimmed {
        if !search.is_small() {
            return Trimmed {
                search: search.clone(),
                ranges: search.ranges().to_vec(),
                lemma: None,
            };
        }
        let mut trimmed = Trimmed::by_signs(search);
        // A narrower range of one variable bounds its part more tightly, which can narrow the
        // others in a second pass.
        for _ in 0..2 {
            trimmed.ranges = tightened(search, &trimmed.ranges);
        }
        trimmed
    }

    /// Without regard to size, as in the paper.
    pub fn by_signs(search: &Search) -> Trimmed {
        let mut ranges = search.ranges().to_vec();
        for part in search.equation().parts() {
            for variable in sign_free_variables(search, part) {
                ranges[variable].0 = 0;
            }
        }

        Trimmed {
            search: search.clone(),
            ranges,
            lemma: Trimmed::lemma_of(search),
        }
    }

    /// The lemma that engines may use for a search.
    pub fn lemma_of(search: &Search) -> Option<Lemma> {
        Lemma::of(search.equation())
            .filter(|_| search.primitive() && search.congruences() == Congruences::All)
    }

    pub fn parts(&self) -> &[Part] {
        self.search.equation().parts()
    }

    /// A prime power, with what the `congruences` level lets it use.
    pub fn modulus(&self, value: u64) -> PrimePower {
        let primitive = match self.search.congruences() {
            Congruences::All | Congruences::Local => true,
            Congruences::Paper => PAPER_MODULI.iter().any(|m| m.is_multiple_of(value)),
            Congruences::None => false,
        };
        PrimePower {
            value,
            prime: least_prime_factor(value),
            primitive: primitive && self.search.primitive(),
        }
    }

    /// The highest power of `prime` that is worth examining, at most `limit`.
    pub fn power_limit(&self, prime: u64, limit: u64) -> u64 {
        let paper = PAPER_MODULI.into_iter().find(|m| m.is_multiple_of(prime));
        match self.search.congruences() {
            Congruences::All | Congruences::Local => limit,
            Congruences::Paper => paper.unwrap_or(prime).min(limit),
            Congruences::None => prime.min(limit),
        }
    }

    /// Whether negating every variable maps solutions to solutions and negates every part.
    pub fn is_odd(&self) -> bool {
        let equation = self.search.equation();
        let all: Vec<usize> = (0..self.ranges.len()).collect();
        let mut terms = self.parts().iter().flat_map(|part| &part.terms);
        *equation.constant() == BigInt::ZERO
            && terms.all(|term| term.degree() % 2 == 1)
            && is_sign_symmetry(&self.search, &all)
    }
}

/// The part as a polynomial, if it has one variable.
fn univariate(part: &Part) -> Option<Polynomial> {
    let &[variable] = part.variables.as_slice() else {
        return None;
    };
    let terms = part.terms.iter();
    Some(Polynomial::from_terms(
        terms.map(|term| (&term.coefficient, term.exponents[variable])),
    ))
}

fn is_sign_symmetry(search: &Search, variables: &[usize]) -> bool {
    let mut map = SignedPermutation::identity(search.ranges().len());
    for &variable in variables {
        map.negated[variable] = true;
    }
    search.is_symmetry(&map)
}

/// The variables of a part that may all be taken non-negative. In x²y⁴ each sign can change alone,
/// so both may. In x² + xy + y² only both can change together, so x may and y may not.
fn sign_free_variables(search: &Search, part: &Part) -> Vec<usize> {
    let keeps_value = |variables: &[usize]| {
        let is_even = |exponents: &[u32]| {
            let degree: u32 = variables.iter().map(|&v| exponents[v]).sum();
            degree.is_multiple_of(2)
        };
        part.terms.iter().all(|term| is_even(&term.exponents))
            && is_sign_symmetry(search, variables)
    };
    let (mut free, bound): (Vec<usize>, Vec<usize>) =
        part.variables.iter().partition(|&&v| keeps_value(&[v]));
    if !bound.is_empty() && keeps_value(&bound) {
        free.push(bound[0]);
    }
    free
}

/// Drops the ends of a range where its part is too large for the others to cancel: if the rest of
/// the equation lies in [a, b], the part must lie in [−b, −a].
fn tightened(search: &Search, ranges: &[(i128, i128)]) -> Vec<(i128, i128)> {
    let equation = search.equation();
    let values: Vec<(BigInt, BigInt)> = (equation.parts().iter())
        .map(|part| part.value_range(ranges))
        .collect();
    let least: BigInt = values.iter().map(|own| &own.0).sum::<BigInt>() + equation.constant();
    let most: BigInt = values.iter().map(|own| &own.1).sum::<BigInt>() + equation.constant();
    let mut narrower = ranges.to_vec();
    for (part, own) in equation.parts().iter().zip(&values) {
        let Some(polynomial) = univariate(part) else {
            continue;
        };
        let range = &mut narrower[part.variables[0]];
        let (from, to) = (&own.1 - &most, &own.0 - &least);
        *range = (polynomial.monotone_pieces(*range).into_iter())
            .filter_map(|piece| polynomial.preimage(piece, &from, &to))
            .reduce(|first, last| (first.0, last.1))
            // No solution at all: one point keeps every list non-empty.
            .unwrap_or((range.0, range.0));
    }
    narrower
}
