//! At which points of a line an equation has a root modulo a small number.
//!
//! On a line all variables are fixed but s, which runs along it, and y, which is solved for. An integer
//! solution is also one modulo q, so s can be struck unless F(s, y) ≡ 0 has a root y. That depends only
//! on s and the fixed variables modulo q.

use super::cost;
use crate::equation::Equation;
use crate::math::{Nested, big_residue, least_prime_factor, pow_mod};

/// An equation modulo a prime power below 256.
#[derive(Debug, Clone)]
pub struct Solubility {
    pub modulus: u32,
    pub prime: u32,
    /// In s and y.
    polynomial: Nested<u32, 2>,
    along_degree: usize,
    solved_degree: usize,
    /// No monomial has both s and y, so the values of the part in y can be listed once for the line.
    is_separate: bool,
}

impl Solubility {
    pub fn new(equation: &Equation, along: usize, solved: usize, modulus: u32) -> Solubility {
        let trimmed = |c: &_| big_residue(c, modulus.into()) as u32;
        let polynomial = Nested::new(equation.terms(), [along, solved], trimmed);
        let [along_degree, solved_degree] = polynomial.degrees();
        let is_separate = polynomial.exponents().all(|e| e.contains(&0));
        Solubility {
            modulus,
            prime: least_prime_factor(modulus.into()) as u32,
            polynomial,
            along_degree,
            solved_degree,
            is_separate,
        }
    }

    /// The discriminant decides a quadratic modulo an odd prime.
    fn has_discriminant(&self) -> bool {
        self.solved_degree <= 2 && self.modulus == self.prime && self.prime > 2
    }

    /// Of `passes`, in nanoseconds.
    pub fn cost(&self) -> f64 {
        // For each s and each power of y: its coefficient, and then a look-up or half of all y.
        let for_root = if self.is_separate || self.has_discriminant() {
            3
        } else {
            self.modulus as usize / 2
        };
        let products = (self.along_degree + for_root) * (self.solved_degree + 1);
        cost::TABLE.get() + cost::TABLE_PRODUCT.get() * f64::from(self.modulus) * products as f64
    }

    /// For each residue of s, whether there is a root. `fixed` gives the residue of a variable.
    pub fn passes(&self, fixed: impl Fn(usize) -> u32) -> Vec<bool> {
        let (q, width) = (self.modulus, self.along_degree + 1);
        // Chunk j is the coefficient of yʲ, as a polynomial in s.
        let mut table = vec![0; width * (self.solved_degree + 1).max(3)];
        let times_power = |product: u32, variable: usize, exponent: u32| {
            product * pow_mod(fixed(variable).into(), exponent.into(), q.into()) as u32 % q
        };
        for ([i, j], value) in self.polynomial.substituted(times_power) {
            table[j * width + i] = (table[j * width + i] + value) % q;
        }
        let horner = |terms: &[u32], x: u32| terms.iter().rfold(0, |sum, c| (sum * x + c) % q);
        let mut is_value = vec![false; q as usize];
        if self.is_separate {
            let mut part = Vec::from_iter(table.chunks(width).map(|in_s| in_s[0]));
            part[0] = 0;
            (0..q).for_each(|y| is_value[((q - horner(&part, y)) % q) as usize] = true);
            return (0..q)
                .map(|s| is_value[horner(&table[..width], s) as usize])
                .collect();
        }
        (0..q).for_each(|y| is_value[(y * y % q) as usize] = true);
        let mut in_solved = Vec::new();
        let has_root = |s: u32| {
            in_solved.clear();
            in_solved.extend(table.chunks(width).map(|in_s| horner(in_s, s)));
            match in_solved[..] {
                [c, b, 0] if self.has_discriminant() => b != 0 || c == 0,
                [c, b, a] if self.has_discriminant() => {
                    is_value[((b * b + 4 * (q - a) * c) % q) as usize]
                }
                _ => (0..q).any(|y| horner(&in_solved, y) == 0),
            }
        };
        (0..q).map(has_root).collect()
    }
}
