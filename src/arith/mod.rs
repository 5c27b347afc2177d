//! Primes, modular arithmetic, exact polynomials, and small helpers for counts and ranges.

mod counting;
mod modular;
mod polynomial;
mod ranges;
mod roots;
#[cfg(test)]
mod tests;

pub use counting::counts_to_cursors;
pub use modular::*;
pub use polynomial::Polynomial;
pub use ranges::{equal_part, share_of};
pub use roots::{Whole, integer_roots};
