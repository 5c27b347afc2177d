//! Primes, modular arithmetic, exact polynomials, and small helpers for counts and ranges.

// Until the engines have adopted the shared types.
#![allow(dead_code, unused_imports)]

mod binary_form;
mod cancelling;
mod chinese;
mod counting;
mod enclosure;
mod inequalities;
mod interval;
mod large_prime;
mod lattice;
mod lifting;
mod modular;
mod multivariate;
mod polynomial;
mod prime_roots;
mod ranges;
mod rational_roots;
mod roots;
mod span;
#[cfg(test)]
mod tests;

pub use binary_form::{BinaryForm, BinaryFormModulo};
pub use cancelling::cancelling_bases;
pub use chinese::{CoprimeModuli, chinese, idempotent};
pub use counting::counts_to_cursors;
pub use enclosure::{enclose_root, enclose_values};
pub use inequalities::Inequalities;
pub use interval::{End, Interval};
pub use large_prime::is_large_prime;
pub use lattice::{Point, determinant, gauss_reduced, moved};
pub use lifting::{Class, root_classes};
pub use modular::*;
pub use multivariate::{Nested, Term};
pub use polynomial::Polynomial;
pub use prime_roots::roots_mod_prime;
pub use ranges::{equal_part, share_of};
pub use rational_roots::rational_roots;
pub use roots::{Whole, integer_roots};
pub use span::Span;
