//! A separable polynomial equation F = 0.

use num_bigint::BigInt;

/// The values of all variables, in order of first appearance.
pub type Tuple = Vec<i128>;

/// A monomial with its non-zero coefficient.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Term {
    pub coefficient: BigInt,
    /// One for each variable of the equation.
    pub exponents: Vec<u32>,
}

/// The monomials of one group of variables that shares no monomial with the others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    /// Indices of the group's variables, rising.
    pub variables: Vec<usize>,
    pub terms: Vec<Term>,
}
