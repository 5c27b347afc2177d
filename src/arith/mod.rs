//! Primes, modular arithmetic and exact polynomials.

mod counting;
mod modular;
mod polynomial;
#[cfg(test)]
mod tests;

pub use counting::counts_to_cursors;
pub use modular::*;
pub use polynomial::Polynomial;
