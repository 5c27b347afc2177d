//! Polynomials in several variables as lists of terms, which is how they are evaluated.

use num_bigint::BigInt;

use super::interval::Interval;
use super::modular::{big_residue, mul_mod, pow_mod, residue};

/// A monomial with its non-zero coefficient.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Term {
    pub coefficient: BigInt,
    /// One for each variable of the equation.
    pub exponents: Vec<u32>,
}

impl Term {
    pub fn degree(&self) -> u32 {
        self.exponents.iter().sum()
    }

    /// The indices of the variables that occur, rising.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.exponents.len()).filter(|&variable| self.exponents[variable] > 0)
    }

    /// `tuple` holds all variables of the equation.
    pub fn evaluate(&self, tuple: &[i128]) -> BigInt {
        self.variables()
            .fold(self.coefficient.clone(), |product, variable| {
                product * BigInt::from(tuple[variable]).pow(self.exponents[variable])
            })
    }

    /// The least and greatest value on a box, exactly.
    pub fn enclose(&self, ranges: &[Interval]) -> Interval {
        self.variables().fold(
            Interval::point(self.coefficient.clone()),
            |product, variable| product.times(&ranges[variable].pow(self.exponents[variable])),
        )
    }

    /// The monomial without its coefficient, such as `x^2*y`.
    pub fn monomial(&self, names: &[String]) -> String {
        let power = |variable: usize| match self.exponents[variable] {
            1 => names[variable].clone(),
            exponent => format!("{}^{exponent}", names[variable]),
        };
        self.variables().map(power).collect::<Vec<_>>().join("*")
    }
}

/// A polynomial in N outer variables, whose coefficients are polynomials in the other, inner ones. It serves to
/// substitute many values for the inner variables. With x outer, 3·x²·y + x²·z is (3·y + z)·x².
#[derive(Debug, Clone)]
pub struct Nested<T, const N: usize>(Vec<NestedTerm<T, N>>);

#[derive(Debug, Clone)]
struct NestedTerm<T, const N: usize> {
    coefficient: T,
    outer: [usize; N],
    /// Each inner variable that occurs, with its exponent.
    inner: Vec<(usize, u32)>,
}

impl<T: Clone, const N: usize> Nested<T, N> {
    /// `convert` takes a coefficient into the ring of the calculation. An outer variable that the terms do
    /// not have counts as one with the exponent 0.
    pub fn new<'a>(
        terms: impl IntoIterator<Item = &'a Term>,
        outer: [usize; N],
        convert: impl Fn(&BigInt) -> T,
    ) -> Self {
        let nested = |term: &Term| NestedTerm {
            coefficient: convert(&term.coefficient),
            outer: outer.map(|v| term.exponents.get(v).map_or(0, |&e| e as usize)),
            inner: (term.variables().filter(|v| !outer.contains(v)))
                .map(|v| (v, term.exponents[v]))
                .collect(),
        };
        Nested(terms.into_iter().map(nested).collect())
    }

    /// For each term, the exponents of the outer variables.
    pub fn exponents(&self) -> impl ExactSizeIterator<Item = [usize; N]> {
        self.0.iter().map(|term| term.outer)
    }

    /// The degree in each outer variable.
    pub fn degrees(&self) -> [usize; N] {
        std::array::from_fn(|k| self.exponents().map(|e| e[k]).max().unwrap_or(0))
    }

    /// For each term, its outer exponents and the value of the rest. `times_power(product, variable, exponent)`
    /// multiplies by a power of the value of an inner variable.
    #[inline]
    pub fn substituted(
        &self,
        times_power: impl Fn(T, usize, u32) -> T,
    ) -> impl Iterator<Item = ([usize; N], T)> {
        self.0.iter().map(move |term| {
            let step = |product, &(variable, exponent)| times_power(product, variable, exponent);
            let value = term.inner.iter().fold(term.coefficient.clone(), step);
            (term.outer, value)
        })
    }
}

/// A polynomial modulo a number below 2⁶³.
#[derive(Debug, Clone)]
pub struct PolynomialModulo {
    modulus: u64,
    terms: Nested<u64, 0>,
}

impl PolynomialModulo {
    pub fn new(terms: &[Term], modulus: u64) -> PolynomialModulo {
        let terms = Nested::new(terms, [], |c| big_residue(c, modulus));
        PolynomialModulo { modulus, terms }
    }

    pub fn evaluate(&self, tuple: &[i128]) -> u64 {
        let values =
            (self.terms).substituted(|product, v, e| self.times_power(product, tuple[v], e));
        values.fold(0, |sum, (_, value)| (sum + value) % self.modulus)
    }

    /// The coefficients, by rising degree, in the variable `kept` when the others are as given.
    pub fn coefficients_in(&self, kept: usize, tuple: &[i128], coefficients: &mut Vec<u64>) {
        coefficients.clear();
        coefficients.push(0);
        for term in &self.terms.0 {
            let (mut degree, mut value) = (0, term.coefficient);
            for &(variable, exponent) in &term.inner {
                match variable == kept {
                    true => degree = exponent as usize,
                    false => value = self.times_power(value, tuple[variable], exponent),
                }
            }
            coefficients.resize(coefficients.len().max(degree + 1), 0);
            coefficients[degree] = (coefficients[degree] + value) % self.modulus;
        }
    }

    fn times_power(&self, product: u64, base: i128, exponent: u32) -> u64 {
        let power = pow_mod(residue(base, self.modulus), exponent.into(), self.modulus);
        mul_mod(product, power, self.modulus)
    }
}
