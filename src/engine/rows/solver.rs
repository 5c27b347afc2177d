//! Solves an equation for one variable exactly, once the others have values.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::cost;
use crate::engine::Stage;
use crate::equation::Equation;
use crate::math::{ExactInteger, Interval, Nested, integer_roots, integer_roots_in};

/// Up to this degree the coefficients need no allocation.
const INLINE_DEGREE: usize = 7;

#[derive(Debug, Clone)]
pub struct Solver {
    pub solved: usize,
    pub range: (i128, i128),
    degree: usize,
    wide: Nested<BigInt, 1>,
    /// The same, if nothing can overflow in the box.
    narrow: Option<Nested<i128, 1>>,
}

impl Solver {
    pub fn new(equation: &Equation, solved: usize, ranges: &[(i128, i128)]) -> Solver {
        let terms = equation.terms();
        let wide = Nested::new(terms, [solved], BigInt::clone);
        let [degree] = wide.degrees();
        // No value of F or of a derivative exceeds degree! times the sum of the sizes of the terms.
        let corner = Vec::from_iter(ranges.iter().map(|&(low, high)| high.max(-low).max(1)));
        let most: BigInt = terms.iter().map(|term| term.evaluate(&corner).abs()).sum();
        let fits = degree <= INLINE_DEGREE && (most * (1..=degree).product::<usize>()).bits() < 126;
        let narrowed = |c: &BigInt| c.to_i128().expect("no coefficient exceeds that sum");
        Solver {
            solved,
            range: ranges[solved],
            degree,
            narrow: fits.then(|| Nested::new(terms, [solved], narrowed)),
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
        (finding + cost::MONOMIAL.get() * self.wide.exponents().len() as f64) * factor
    }

    /// Replaces `roots` by the intervals of values that solve the equation with the rest of `tuple`.
    #[inline]
    pub fn solve(&self, tuple: &[i128], roots: &mut Vec<(i128, i128)>) {
        roots.clear();
        match &self.narrow {
            Some(narrow) => {
                let coefficients = &mut [0; INLINE_DEGREE + 1][..=self.degree];
                self.solve_in(narrow, coefficients, tuple, roots);
            }
            None => {
                let coefficients = &mut vec![BigInt::ZERO; self.degree + 1];
                self.solve_in(&self.wide, coefficients, tuple, roots);
            }
        }
        if Stage::Roots.is_broken() {
            roots.clear();
        }
    }

    /// Like `solve`, in a range of any size. The leading coefficient is not 0.
    pub fn roots_in(&self, tuple: &[i128], range: &Interval) -> Vec<BigInt> {
        let mut coefficients = vec![BigInt::ZERO; self.degree + 1];
        let times_power = |product, variable: usize, exponent| {
            product * BigInt::from(tuple[variable]).pow(exponent)
        };
        for ([degree], value) in self.wide.substituted(times_power) {
            coefficients[degree] += value;
        }
        match Stage::Roots.is_broken() {
            true => Vec::new(),
            false => integer_roots_in(&coefficients, range),
        }
    }

    #[inline]
    fn solve_in<T: ExactInteger>(
        &self,
        polynomial: &Nested<T, 1>,
        coefficients: &mut [T],
        tuple: &[i128],
        roots: &mut Vec<(i128, i128)>,
    ) {
        let times_power = |product: T, variable: usize, exponent: u32| {
            product * num_traits::pow(T::from(tuple[variable]), exponent as usize)
        };
        for ([degree], value) in polynomial.substituted(times_power) {
            let sum = &mut coefficients[degree];
            *sum = std::mem::replace(sum, T::zero()) + value;
        }
        integer_roots(coefficients, self.range, roots);
    }
}
