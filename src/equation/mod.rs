//! A polynomial equation F = 0.
//!
//! Text becomes `symbols`, then (by the `parser`) a `syntax` tree, which `expand` multiplies
//! out and `read` splits into parts.

mod alphabet;
mod atoms;
mod cursor;
mod expand;
mod fault;
mod form;
mod interval;
mod latex;
mod limits;
mod parser;
mod part;
mod permutation;
mod read;
mod symbols;
mod syntax;
#[cfg(test)]
mod tests;
mod values;

pub use form::Equation;
pub use interval::{End, Interval};
pub use limits::MAX_VARIABLES;
pub use part::{Part, Term, Tuple};
pub use permutation::SignedPermutation;
pub use read::{integer as read_integer, variable_name};
