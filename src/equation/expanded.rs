//! The equation F = 0, multiplied out, and what can be asked of it at a tuple.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::part::{Part, part_labels};
use super::permutation::SignedPermutation;
use super::values::{WrappingTerms, has_vanishing_subsum, pairs_off};
use crate::math::{Multivariate, Term};

/// F = lhs − rhs with its denominators cleared. In a system, or for some value of a parameter, a
/// variable may be in no term; it is then a part without terms.
#[derive(Debug, Clone)]
pub struct Equation {
    variables: Vec<String>,
    terms: Vec<Term>,
    parts: Vec<Part>,
    constant: BigInt,
    homogeneous_degree: Option<u32>,
    wrapping: WrappingTerms,
}

impl Equation {
    pub(super) fn new(variables: Vec<String>, terms: Vec<Term>) -> Equation {
        let parts = Part::all(variables.len(), &terms);
        let constants = terms.iter().filter(|term| term.degree() == 0);
        let degree = terms.first().map(Term::degree);
        Equation {
            constant: constants.map(|term| &term.coefficient).sum(),
            homogeneous_degree: degree.filter(|&d| terms.iter().all(|term| term.degree() == d)),
            wrapping: WrappingTerms::new(&terms, &parts),
            variables,
            terms,
            parts,
        }
    }

    /// Another equation in the same variables; `terms` go by falling exponents.
    pub(super) fn with_terms(&self, terms: Vec<Term>) -> Equation {
        Equation::new(self.variables.clone(), terms)
    }

    /// One bit for each variable that is in some term.
    pub fn occurring(&self) -> u32 {
        (self.terms.iter().flat_map(Term::variables)).fold(0, |bits, variable| bits | 1 << variable)
    }

    /// The equation with the constant for which `tuple` is a solution.
    pub fn through(&self, tuple: &[i128]) -> Equation {
        let mut terms = Vec::from_iter(self.terms.iter().filter(|term| term.degree() > 0).cloned());
        let coefficient = &self.constant - self.value(tuple);
        terms.extend((coefficient != BigInt::ZERO).then(|| Term {
            coefficient,
            exponents: vec![0; self.variables.len()],
        }));
        self.with_terms(terms)
    }

    /// See [`Multivariate::with_pair_replaced`].
    pub fn with_pair_replaced(&self, pair: [usize; 2], rows: [[i128; 2]; 2]) -> Equation {
        let replaced = Multivariate::from_terms(&self.terms).with_pair_replaced(pair, rows);
        self.with_terms(replaced.into_terms(self.variables.len()))
    }

    /// F at a tuple, by the plainest means.
    pub fn value(&self, tuple: &[i128]) -> BigInt {
        self.terms.iter().map(|term| term.evaluate(tuple)).sum()
    }

    /// The names, in order of first appearance.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// Every term of F, a non-zero constant included, by falling exponents.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// In the order of their first variables.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Why there are not two or more parts; `None` if there are.
    pub fn why_not_separable(&self) -> Option<String> {
        let joining = part_labels(self.variables.len(), &self.terms).1?;
        Some(format!(
            "the equation does not separate into f(...) = g(...) with different variables \
             on each side: the monomial {} joins the groups",
            joining.monomial(&self.variables)
        ))
    }

    /// F is this plus the sum of the parts.
    pub fn constant(&self) -> &BigInt {
        &self.constant
    }

    /// The degree, if all terms share it.
    pub fn homogeneous_degree(&self) -> Option<u32> {
        self.homogeneous_degree
    }

    /// Exact at any size.
    pub fn is_solution(&self, tuple: &[i128]) -> bool {
        self.has_value(tuple, &BigInt::ZERO)
    }

    /// Whether F is `value` at the tuple. Most tuples are turned down modulo 2¹²⁸.
    #[inline]
    pub fn has_value(&self, tuple: &[i128], value: &BigInt) -> bool {
        if tuple.len() != self.variables.len() {
            return false;
        }
        let residue = (self.wrapping.residues(tuple).into_iter()).fold(0, i128::wrapping_add);
        match value.to_i128() {
            Some(value) if value != residue => false,
            Some(_) if self.wrapping.is_exact(tuple) => true,
            _ => self.part_values(tuple).sum::<BigInt>() == *value,
        }
    }

    /// Whether some, but not all, of the non-zero parts of a solution sum to zero.
    pub fn has_cancelling_parts(&self, solution: &[i128]) -> bool {
        if self.parts.len() < 3 {
            false
        } else if self.wrapping.is_exact(solution) {
            has_vanishing_subsum(&mut self.wrapping.residues(solution)[..=self.parts.len()])
        } else {
            has_vanishing_subsum(&mut self.part_values(solution).collect::<Vec<_>>())
        }
    }

    /// `has_cancelling_parts` with `subsums`, or else `cancels_in_pairs`, if the constant is the one that makes the tuple
    /// a solution.
    pub fn cancels_with_any_constant(&self, tuple: &[i128], subsums: bool) -> bool {
        if !self.wrapping.is_exact(tuple) {
            let own = self.through(tuple);
            return if subsums {
                own.has_cancelling_parts(tuple)
            } else {
                own.cancels_in_pairs(tuple)
            };
        }
        let values = &mut self.wrapping.residues(tuple)[..=self.parts.len()];
        values[self.parts.len()] = -values[..self.parts.len()].iter().sum::<i128>();
        if subsums {
            has_vanishing_subsum(values)
        } else {
            pairs_off(values)
        }
    }

    /// Whether the non-zero parts of a solution all cancel in pairs, of which there are two or more.
    pub fn cancels_in_pairs(&self, solution: &[i128]) -> bool {
        match self.wrapping.is_exact(solution) {
            true => pairs_off(&mut self.wrapping.residues(solution)[..=self.parts.len()]),
            false => pairs_off(&mut self.part_values(solution).collect::<Vec<_>>()),
        }
    }

    /// The value of each part, then the constant.
    fn part_values(&self, tuple: &[i128]) -> impl Iterator<Item = BigInt> {
        self.parts
            .iter()
            .map(|part| part.evaluate(tuple))
            .chain([self.constant.clone()])
    }

    /// Whether the map turns F into ± the `other` F.
    pub fn is_mapped_to(&self, other: &Equation, map: &SignedPermutation) -> bool {
        if !map.acts_on(self.variables.len()) || self.terms.len() != other.terms.len() {
            return false;
        }
        let mut flips = None;
        self.terms.iter().all(|term| {
            let image = map.substitute(term);
            let found = (other.terms).binary_search_by(|term| image.exponents.cmp(&term.exponents));
            found.is_ok_and(|index| {
                let coefficient = &other.terms[index].coefficient;
                let flipped = *coefficient != image.coefficient;
                coefficient.magnitude() == image.coefficient.magnitude()
                    && *flips.get_or_insert(flipped) == flipped
            })
        })
    }

    /// Whether the two differ only in a constant factor and the order of their variables.
    pub fn is_equivalent_to(&self, other: &Equation) -> bool {
        let place = |name: &String| self.variables.iter().position(|own| own == name);
        let source: Vec<usize> = other.variables.iter().filter_map(place).collect();
        let renaming = SignedPermutation {
            source,
            negated: vec![false; other.variables.len()],
        };
        if !renaming.acts_on(self.variables.len()) || self.terms.len() != other.terms.len() {
            return false;
        }
        let mut renamed: Vec<Term> = other
            .terms
            .iter()
            .map(|term| renaming.substitute(term))
            .collect();
        renamed.sort_by(|a, b| b.exponents.cmp(&a.exponents));
        self.terms.iter().zip(&renamed).all(|(own, theirs)| {
            own.exponents == theirs.exponents
                && &own.coefficient * &renamed[0].coefficient
                    == &theirs.coefficient * &self.terms[0].coefficient
        })
    }
}
