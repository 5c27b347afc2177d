//! A sweep whose parameter stands alone, as in c·n = f(x, y, z), so that one pass through the tuples serves all values.
//!
//! `form` finds f and a box for all n. A `fold` keeps one tuple of each set of symmetric ones, and a `nest` is the loops
//! over those. `packing` is how its rows are stored, and
//! `choice` says whether a plan becomes a table. The module `table` of the crate runs it.

mod choice;
mod fold;
mod form;
mod nest;
mod packing;

pub use fold::Fold;
pub use form::{Monomial, Summand, Table};
pub use nest::{Nest, Ranges, Values, Window, Work};
pub use packing::Packing;
