//! Solves an equation for one variable exactly, once the others have values.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::cost;
use crate::engine::Stage;
use crate::equation::{Equation, Term};
use crate::math::{Whole, integer_roots};

/// Up to this degree the coefficients need no allocation.
const INLINE_DEGREE: usize = 7;

#[derive(Debug, Clone)]
struct Monomial<T> {
    coefficient: T,
    /// Of the solved variable.
    degree: usize,
    /// Each other variable with its exponent.
    powers: Vec<(usize, u32)>,
}

#[derive(Debug, Clone)]
pub struct Solver {
    pub solved: usize,
    pub range: (i128, i128),
    degree: usize,
    wide: Vec<Monomial<BigInt>>,
    /// The same, if nothing can overflow in the box.
    narrow: Option<Vec<Monomial<i128>>>,
}

impl Solver {
    pub fn new(equation: &Equation, solved: usize, ranges: &[(i128, i128)]) -> Solver {
        let monomial = |term: &Term| Monomial {
            coefficient: term.coefficient.clone(),
            degree: term.exponents[solved] as usize,
            powers: term
                .variables()
                .filter(|&v| v != solved)
                .map(|v| (v, term.exponents[v]))
                .collect(),
        };
        let wide = Vec::from_iter(equation.terms().iter().map(monomial));
        let degree = wide
            .iter()
            .map(|monomial| monomial.degree)
            .max()
            .unwrap_or(0);
        // No value of F or of a derivative exceeds degree! times the sum of the sizes of the terms.
        let corner = Vec::from_iter(ranges.iter().map(|&(low, high)| high.max(-low).max(1)));
        let most: BigInt = equation
            .terms()
            .iter()
            .map(|term| term.evaluate(&corner).abs())
            .sum();
        let fits = degree <= INLINE_DEGREE && (most * (1..=degree).product::<usize>()).bits() < 126;
        let narrowed = |wide: &Monomial<BigInt>| {
            Some(Monomial {
                coefficient: wide.coefficient.to_i128()?,
                degree: wide.degree,
                powers: wide.powers.clone(),
            })
        };
        Solver {
            solved,
            range: ranges[solved],
            degree,
            narrow: fits.then(|| wide.iter().map(narrowed).collect()).flatten(),
            wide,
        }
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    /// Of one call, in nanoseconds.
    pub fn cost(&self) -> f64 {
        let halvings = ((self.range.1 - self.range.0) as f64 + 2.0).log2();
        let finding = match self.degree {
            ..=1 => cost::LINEAR_ROOT.get(),
            2 => cost::QUADRATIC_ROOTS.get(),
            degree => {
                cost::HIGHER_ROOTS.get()
                    + cost::BISECTION.get() * (degree * degree) as f64 * halvings
            }
        };
        let factor = self
            .narrow
            .as_ref()
            .map_or(cost::BIG_INTEGER_FACTOR, |_| 1.0);
        (finding + cost::MONOMIAL.get() * self.wide.len() as f64) * factor
    }

    /// Replaces `roots` by the intervals of values that solve the equation with the rest of `tuple`.
    #[inline]
    pub fn solve(&self, tuple: &[i128], roots: &mut Vec<(i128, i128)>) {
        roots.clear();
        match &self.narrow {
            Some(narrow) => self.solve_in(
                narrow,
                &mut [0; INLINE_DEGREE + 1][..=self.degree],
                tuple,
                roots,
            ),
            None => self.solve_in(
                &self.wide,
                &mut vec![BigInt::ZERO; self.degree + 1],
                tuple,
                roots,
            ),
        }
        if Stage::Roots.is_broken() {
            roots.clear();
        }
    }

    #[inline]
    fn solve_in<T: Whole>(
        &self,
        monomials: &[Monomial<T>],
        coefficients: &mut [T],
        tuple: &[i128],
        roots: &mut Vec<(i128, i128)>,
    ) {
        for monomial in monomials {
            let times_power = |product: T, &(variable, exponent): &(usize, u32)| {
                product * num_traits::pow(T::from(tuple[variable]), exponent as usize)
            };
            let sum = &mut coefficients[monomial.degree];
            *sum = std::mem::replace(sum, T::zero())
                + monomial
                    .powers
                    .iter()
                    .fold(monomial.coefficient.clone(), times_power);
        }
        integer_roots(coefficients, self.range, roots);
    }
}
