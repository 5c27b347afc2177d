//! Primes, modular arithmetic and exact polynomials.

mod modular;
mod polynomial;
#[cfg(test)]
mod tests;

pub use modular::*;
pub use polynomial::Polynomial;
