//! At which points of a line an equation has a root modulo a small number.
//!
//! On a line all variables are fixed but s, which runs along it, and y, which is solved for. An integer
//! solution is also one modulo q, so s can be struck unless F(s, y) ≡ 0 has a root y. That depends only
//! on s and the fixed variables modulo q.

use super::cost;
use crate::equation::Equation;
use crate::math::{Nested, big_residue, least_prime_factor};

/// Residues are worked on so many at a time, one in each byte of a vector.
const LANES: usize = 16;
type Lanes = [u8; LANES];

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
    /// For each exponent, the power of each residue.
    powers: Vec<Vec<Lanes>>,
    /// 2³² over the modulus, rounded up.
    reciprocal: u32,
}

impl Solubility {
    pub fn new(equation: &Equation, along: usize, solved: usize, modulus: u32) -> Solubility {
        let trimmed = |c: &_| big_residue(c, modulus.into()) as u32;
        let polynomial = Nested::new(equation.terms(), [along, solved], trimmed);
        let [along_degree, solved_degree] = polynomial.degrees();
        let is_separate = polynomial.exponents().all(|e| e.contains(&0));
        let mut solubility = Solubility {
            modulus,
            prime: least_prime_factor(modulus.into()) as u32,
            polynomial,
            along_degree,
            solved_degree,
            is_separate,
            powers: vec![vec![[1; LANES]; (modulus as usize).div_ceil(LANES)]],
            reciprocal: u32::MAX / modulus + 1,
        };
        let exponents = equation.terms().iter().flat_map(|term| &term.exponents);
        for exponent in 0..exponents.fold(2, |most, &own| most.max(own as usize)) {
            let mut next = solubility.powers[exponent].clone();
            for (base, power) in (0..).zip(next.as_flattened_mut()) {
                *power = solubility.reduced(base * u32::from(*power));
            }
            solubility.powers.push(next);
        }
        solubility
    }

    /// Exact while the number times the modulus is below 2³², as for a sum of 256 products of residues.
    #[inline]
    fn reduced(&self, number: u32) -> u8 {
        let quotient = (u64::from(number) * u64::from(self.reciprocal)) >> 32;
        (number as u8).wrapping_sub((quotient as u8).wrapping_mul(self.modulus as u8))
    }

    fn power(&self, base: usize, exponent: usize) -> u8 {
        self.powers[exponent].as_flattened()[base]
    }

    /// Σ cᵢ·vᵢ, for coefficients cᵢ and lists vᵢ of a value for each residue.
    fn combination(&self, coefficients: &[u8], lists: &[Vec<Lanes>]) -> Vec<Lanes> {
        let combined = |chunk: usize| {
            let mut sums = [0; LANES];
            for (&coefficient, list) in coefficients.iter().zip(lists) {
                for (sum, value) in sums.iter_mut().zip(list[chunk]) {
                    *sum += u32::from(u16::from(coefficient) * u16::from(value));
                }
            }
            sums.map(|sum| self.reduced(sum))
        };
        (0..self.powers[0].len()).map(combined).collect()
    }

    /// The discriminant decides a quadratic modulo an odd prime.
    fn has_discriminant(&self) -> bool {
        self.solved_degree <= 2 && self.modulus == self.prime && self.prime > 2
    }

    /// Of `passes`, in nanoseconds.
    pub fn cost(&self) -> f64 {
        let (q, degree) = (f64::from(self.modulus), self.solved_degree as f64);
        let steps = match self.is_separate || self.has_discriminant() {
            true => 0.0,
            false => q * degree * self.powers[0].len() as f64,
        };
        cost::TABLE.get()
            + cost::MONOMIAL.get() * self.polynomial.exponents().len() as f64
            + cost::TABLE_ENTRY.get() * q
            + cost::TABLE_DIFFERENCE.get() * steps
    }

    /// For each residue of s, whether there is a root. `fixed` gives the residue of a variable.
    pub fn passes(&self, fixed: impl Fn(usize) -> u32) -> Vec<bool> {
        let (q, width) = (self.modulus as usize, self.along_degree + 1);
        // Chunk j is the coefficient of yʲ, as a polynomial in s.
        let mut table = vec![0; width * (self.solved_degree + 1).max(3)];
        let times_power = |product: u32, variable: usize, exponent: u32| {
            let power = self.power(fixed(variable) as usize, exponent as usize);
            self.reduced(product * u32::from(power)).into()
        };
        for ([i, j], value) in self.polynomial.substituted(times_power) {
            table[j * width + i] = self.reduced(u32::from(table[j * width + i]) + value);
        }
        let values_of = |coefficients: &[u8]| self.combination(coefficients, &self.powers);
        let mut is_value = [false; 256];
        let mut mark = |values: &[Lanes]| {
            (values.as_flattened()[..q].iter())
                .for_each(|&value| is_value[usize::from(value)] = true)
        };
        if self.is_separate {
            // The part in s must be a value of minus the part in y.
            let negated = |in_s: &[u8]| self.reduced(self.modulus - u32::from(in_s[0]));
            let mut part = Vec::from_iter(table.chunks(width).map(negated));
            part[0] = 0;
            mark(&values_of(&part));
            let values = values_of(&table[..width]);
            let values = values.as_flattened()[..q].iter();
            return values.map(|&value| is_value[usize::from(value)]).collect();
        }
        let in_solved = Vec::from_iter(table.chunks(width).map(values_of));
        if !self.has_discriminant() {
            return self.has_root_by_differences(&in_solved[..=self.solved_degree]);
        }
        mark(&self.powers[2]);
        let has_root = |s: usize| match [0, 1, 2].map(|j| u32::from(in_solved[j].as_flattened()[s]))
        {
            [c, b, 0] => b != 0 || c == 0,
            [c, b, a] => is_value[usize::from(self.reduced(b * b + 4 * (self.modulus - a) * c))],
        };
        (0..q).map(has_root).collect()
    }

    /// Tries every y, for all s side by side. `in_solved[j]` has the coefficient of yʲ for each s.
    ///
    /// With e₀ = F and eₖ₊₁(y) = eₖ(y) − eₖ(y + 1), the last eₖ is constant. So a step of y takes one subtraction
    /// for each degree: eₖ(y + 1) = eₖ(y) − eₖ₊₁(y).
    fn has_root_by_differences(&self, in_solved: &[Vec<Lanes>]) -> Vec<bool> {
        let (q, degree) = (self.modulus as usize, self.solved_degree);
        let minus = |a: &Lanes, b: &Lanes| -> Lanes {
            std::array::from_fn(|i| {
                a[i].wrapping_sub(b[i])
                    .wrapping_add(if a[i] < b[i] { q as u8 } else { 0 })
            })
        };
        let at = |y: usize| {
            let powers = Vec::from_iter((0..=degree).map(|j| self.power(y % q, j)));
            self.combination(&powers, in_solved)
        };
        let mut differences = Vec::from_iter((0..=degree).map(at));
        for k in (1..=degree).flat_map(|done| (done..=degree).rev()) {
            let (lower, own) = differences.split_at_mut(k);
            (own[0].iter_mut().zip(&lower[k - 1]))
                .for_each(|(own, lower)| *own = minus(lower, own));
        }
        let mut least = differences[0].clone();
        for _ in 1..q {
            for k in 1..=degree {
                let (own, higher) = differences.split_at_mut(k);
                (own[k - 1].iter_mut().zip(&higher[0]))
                    .for_each(|(own, higher)| *own = minus(own, higher));
            }
            for (least, values) in least.iter_mut().zip(&differences[0]) {
                *least = std::array::from_fn(|i| least[i].min(values[i]));
            }
        }
        least.as_flattened()[..q]
            .iter()
            .map(|&least| least == 0)
            .collect()
    }
}
