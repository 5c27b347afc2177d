//! One or more equations in the same variables.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::Term;
use super::form::Equation;
use super::permutation::SignedPermutation;
use crate::math::{powers_up_to, primes_up_to};

/// The prime powers up to these limits are all that congruences are looked for at.
const LAST_PRIME: u64 = 250;
const LAST_POWER: u64 = 3125;

#[derive(Debug, Clone)]
pub struct System {
    /// There is at least one.
    equations: Vec<Equation>,
}

/// Adds up like terms, and sorts them by falling exponents.
fn collected(terms: impl Iterator<Item = Term>) -> Vec<Term> {
    let mut sums: BTreeMap<Vec<u32>, BigInt> = BTreeMap::new();
    for term in terms {
        *sums.entry(term.exponents).or_default() += term.coefficient;
    }
    let nonzero = sums.into_iter().rev().filter(|(_, sum)| !sum.is_zero());
    nonzero
        .map(|(exponents, coefficient)| Term {
            coefficient,
            exponents,
        })
        .collect()
}

impl System {
    pub(super) fn new(mut equations: Vec<Equation>) -> System {
        if equations.len() > 1 {
            // Symmetries compare the equations with each other, so each loses its common factor.
            for equation in &mut equations {
                let content = (equation.terms().iter())
                    .fold(BigInt::zero(), |gcd, term| gcd.gcd(&term.coefficient));
                let divided = |term: &Term| Term {
                    coefficient: &term.coefficient / &content,
                    ..term.clone()
                };
                *equation = equation.with_terms(equation.terms().iter().map(divided).collect());
            }
            let mut kept: Vec<Equation> = Vec::new();
            for equation in equations
                .iter()
                .filter(|equation| !equation.terms().is_empty())
            {
                if !kept
                    .iter()
                    .any(|earlier| earlier.is_equivalent_to(equation))
                {
                    kept.push(equation.clone());
                }
            }
            equations = if kept.is_empty() {
                vec![equations.remove(0)]
            } else {
                kept
            };
        }
        System { equations }
    }

    pub fn equations(&self) -> &[Equation] {
        &self.equations
    }

    pub fn variables(&self) -> &[String] {
        self.equations[0].variables()
    }

    pub fn is_homogeneous(&self) -> bool {
        (self.equations.iter()).all(|equation| equation.homogeneous_degree().is_some())
    }

    #[inline]
    pub fn is_solution(&self, tuple: &[i128]) -> bool {
        self.equations
            .iter()
            .all(|equation| equation.is_solution(tuple))
    }

    /// Whether the map turns each equation into one of them, up to sign.
    pub fn is_kept_by(&self, map: &SignedPermutation) -> bool {
        (self.equations.iter()).all(|equation| {
            self.equations
                .iter()
                .any(|image| equation.is_mapped_to(image, map))
        })
    }

    /// Terms that every symmetry keeps up to one common sign: those of F, or of F₁² + F₂² + ….
    pub fn invariant_terms(&self) -> Vec<Term> {
        if let [only] = &self.equations[..] {
            return only.terms().to_vec();
        }
        let product = |a: &Term, b: &Term| Term {
            coefficient: &a.coefficient * &b.coefficient,
            exponents: a
                .exponents
                .iter()
                .zip(&b.exponents)
                .map(|(a, b)| a + b)
                .collect(),
        };
        collected(
            self.equations
                .iter()
                .map(Equation::terms)
                .flat_map(|terms| {
                    terms
                        .iter()
                        .flat_map(move |a| terms.iter().map(move |b| product(a, b)))
                }),
        )
    }

    /// One equation with the same solutions in a box: F₁ + K·F₂ + K²·F₃ + ….
    ///
    /// K is so large that the Fᵢ are the digits of this number in base K. So some parts cancel in it
    /// exactly if they cancel in each equation. K is also a multiple of all small moduli, so that the
    /// congruences are those of F₁, which is the equation with the most variables and the highest degree.
    pub fn joined(&self, ranges: &[(i128, i128)]) -> Equation {
        if let [only] = &self.equations[..] {
            return only.clone();
        }
        let corner = Vec::from_iter(ranges.iter().map(|&(low, high)| high.max(-low).max(1)));
        let terms = self.equations.iter().flat_map(Equation::terms);
        let most: BigInt = terms.map(|term| term.evaluate(&corner).abs()).sum();
        let powers =
            primes_up_to(LAST_PRIME).filter_map(|prime| powers_up_to(prime, LAST_POWER).last());
        let mut base: BigInt = powers.map(BigInt::from).product();
        while base <= 2 * &most {
            base *= 3;
        }
        let mut equations = Vec::from_iter(&self.equations);
        equations.sort_by_key(|e| {
            std::cmp::Reverse((
                e.occurring().count_ones(),
                e.terms().iter().map(Term::degree).max(),
            ))
        });
        let weights = std::iter::successors(Some(BigInt::one()), |weight| Some(weight * &base));
        let weighted = equations
            .iter()
            .zip(weights)
            .flat_map(|(equation, weight)| {
                (equation.terms().iter()).map(move |term| Term {
                    coefficient: &term.coefficient * &weight,
                    ..term.clone()
                })
            });
        equations[0].with_terms(collected(weighted))
    }
}
