//! The mathematics that knows nothing of searches: one file for each object.
//!
//! | file | job |
//! |---|---|
//! | `modular` | Arithmetic modulo a 64-bit number; small primes; remainders without division. |
//! | `chinese` | The Chinese remainder theorem. |
//! | `sieved_primes`, `large_prime` | Whether a number is prime: one of many small ones, and one beyond 64 bits. |
//! | `factoring`, `splitting` | Prime factors and divisors; the rho method and elliptic curves. |
//! | `sequences` | Factorials, binomial coefficients, Fibonacci numbers and perfect powers. |
//! | `radicals` | Exact arithmetic with square roots. |
//! | `polynomial` | A polynomial in one variable, and the integers at which it has given values. |
//! | `roots` | Its integer roots, by bisection between its turning points. |
//! | `prime_roots`, `lifting` | Its roots modulo a prime, and modulo a prime power. |
//! | `rational_roots` | Its rational roots. |
//! | `cancelling` | The solutions of a·xⁿ + b·yⁿ = 0. |
//! | `binary_form` | A homogeneous polynomial in two variables. |
//! | `multivariate`, `term` | A polynomial in several variables: its algebra, and its values. |
//! | `squarefree` | A form without its repeated factors. |
//! | `lattice`, `inequalities` | Reduced bases in the plane; systems of linear inequalities, by Fourier and Motzkin. |
//! | `matrix` | Row operations; the integer solutions of linear equations, with a short basis. |
//! | `interval` | Intervals of integers, exactly. |
//! | `span` | The same in floating point, rounded outwards. |
//! | `enclosure` | Bounds on polynomials and roots for real numbers. |
//! | `ranges`, `counting` | The parts and pairs of a range; the middle step of a counting sort. |

mod binary_form;
mod cancelling;
mod chinese;
mod counting;
mod enclosure;
mod factoring;
pub mod fibre;
mod inequalities;
mod interval;
mod large_prime;
mod lattice;
mod lifting;
mod matrix;
mod modular;
mod multivariate;
mod polynomial;
mod prime_roots;
mod radicals;
mod ranges;
mod rational_roots;
mod roots;
pub mod sequences;
mod sieved_primes;
mod span;
mod splitting;
mod squarefree;
mod term;
#[cfg(test)]
mod tests;

pub use binary_form::BinaryForm;
pub use cancelling::cancelling_bases;
pub use chinese::{CoprimeModuli, chinese, idempotent};
pub use counting::counts_to_cursors;
pub use enclosure::{enclose_root, enclose_values};
pub use factoring::{Factorer, Unsolved, factoring_nanos, for_each_divisor};
pub use inequalities::Inequalities;
pub use interval::{End, Interval};
pub use large_prime::is_large_prime;
pub use lattice::{Point, determinant, gauss_reduced, moved};
pub use lifting::{ResidueClass, root_classes};
pub use matrix::{AffineLattice, Row, cancelled, echelon};
pub use modular::*;
pub use multivariate::{CONSTANT, Exponents, MAX_VARIABLES, Multivariate};
pub use polynomial::Polynomial;
pub use prime_roots::roots_mod_prime;
pub use radicals::{Real, Tower, gcd};
pub use ranges::{equal_part, pairs_below, share_of, without_tails};
pub use rational_roots::rational_roots;
pub use roots::{ExactInteger, integer_roots, integer_roots_in, integer_roots_narrowed};
pub use sieved_primes::is_prime_among_many;
pub use span::Span;
pub use squarefree::without_repeated_factors;
pub use term::{Nested, PolynomialModulo, Term};
