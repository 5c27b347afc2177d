//! One or more equations in the same variables.

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::expanded::Equation;
use super::permutation::SignedPermutation;
use crate::math::{CONSTANT, Multivariate, Term, powers_up_to, primes_up_to};

/// The prime powers up to these limits are all that congruences are looked for at.
const LAST_PRIME: u64 = 250;
const LAST_POWER: u64 = 3125;

#[derive(Debug, Clone)]
pub struct System {
    /// There is at least one.
    equations: Arc<[Equation]>,
}

impl System {
    pub(super) fn new(mut equations: Vec<Equation>) -> System {
        if equations.len() == 1 {
            return System {
                equations: equations.into(),
            };
        }
        let mut kept: Vec<Equation> = Vec::new();
        for equation in &equations {
            let terms = equation.terms();
            if terms.is_empty() || kept.iter().any(|other| other.is_equivalent_to(equation)) {
                continue;
            }
            // Symmetries compare the equations with each other, so each loses its common factor.
            let content =
                (terms.iter()).fold(BigInt::zero(), |gcd, term| gcd.gcd(&term.coefficient));
            let mut terms = terms.to_vec();
            terms
                .iter_mut()
                .for_each(|term| term.coefficient /= &content);
            kept.push(equation.with_terms(terms));
        }
        if kept.is_empty() {
            kept.push(equations.remove(0));
        }
        System {
            equations: kept.into(),
        }
    }

    /// Each polynomial is 0. Without any, every tuple is a solution.
    pub fn of(variables: &[String], polynomials: &[Multivariate]) -> System {
        let equation = |own: &Multivariate| {
            Equation::new(variables.into(), own.clone().into_terms(variables.len()))
        };
        match polynomials {
            [] => System::new(vec![equation(&Multivariate::default())]),
            _ => System::new(polynomials.iter().map(equation).collect()),
        }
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
        let mut sum = Multivariate::default();
        for equation in self.equations() {
            let own = Multivariate::from_terms(equation.terms());
            sum.add_multiple(&own.times(&own), CONSTANT, &BigInt::one());
        }
        sum.into_terms(self.variables().len())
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
        let mut equations = Vec::from_iter(self.equations());
        equations.sort_by_key(|e| {
            std::cmp::Reverse((
                e.occurring().count_ones(),
                e.terms().iter().map(Term::degree).max(),
            ))
        });
        let (mut sum, mut weight) = (Multivariate::default(), BigInt::one());
        for equation in &equations {
            let own = Multivariate::from_terms(equation.terms());
            sum.add_multiple(&own, CONSTANT, &weight);
            weight *= &base;
        }
        equations[0].with_terms(sum.into_terms(ranges.len()))
    }
}
