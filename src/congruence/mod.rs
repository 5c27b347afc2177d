//! What symmetry, size and congruences say about a search before any tuple is tried.
//!
//! A [`Reduced`] search is cut into cases. Each has a [`Shape`]: two sides, each the sum of two
//! halves. A [`LocalTable`] table says which residues of those halves can meet modulo one prime power.

mod cases;
mod describe;
mod distribution;
mod half;
mod index;
mod lemma;
mod local;
mod modulus;
mod obstruction;
mod reduced;
mod shape;
mod summand;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use cases::patterns;
pub use cases::{Tuned, choose_cases};
pub use describe::describe_case;
pub use half::{Digit, Half, REJECT};
pub use index::{HALVES, HalfId, SIDES, SideId};
pub use lemma::Lemma;
pub use local::LocalTable;
pub use modulus::Modulus;
pub use obstruction::find_obstruction;
pub use reduced::{Reduced, univariate};
pub use shape::{Shape, Side, Split};
pub use summand::ModularForm;
