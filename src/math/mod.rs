//! Primes, modular arithmetic, exact polynomials, and small helpers for counts and ranges.

mod cancelling;
mod counting;
mod interval;
mod large_prime;
mod lifting;
mod modular;
mod polynomial;
mod prime_roots;
mod ranges;
mod rational_roots;
mod roots;
mod span;
#[cfg(test)]
mod tests;

pub use cancelling::cancelling_bases;
pub use counting::counts_to_cursors;
pub use interval::{End, Interval};
pub use large_prime::is_large_prime;
pub use lifting::{Class, root_classes};
pub use modular::*;
pub use polynomial::Polynomial;
pub use prime_roots::roots_mod_prime;
pub use ranges::{equal_part, share_of};
pub use rational_roots::rational_roots;
pub use roots::{Whole, integer_roots};
pub use span::Span;
