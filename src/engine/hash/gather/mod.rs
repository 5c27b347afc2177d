//! Halves that are **gathered**, and not listed: their tuples are never all in memory.
//!
//! In a cell, each modulus has a few pairs of an inner and an outer class. A piece takes one such pair for each
//! fixed modulus, gathers the tuples with those classes into two short lists, and has a block for every choice of
//! pairs of the free moduli. So the pieces have the same blocks as whole lists would, and give the same tallies.
//!
//! | file | job |
//! |---|---|
//! | `kinds` | Which values of a variable no class can tell apart. |
//! | `fixing` | Chooses the fixed moduli, and so the size of a piece. |
//! | `gatherer` | Finds the tuples of a piece. |
//! | `lister` | Makes its lists from those. |
//! | `side` | Goes through the pieces of one side of a cell. |

mod fixing;
mod gatherer;
mod kinds;
mod lister;
mod side;

pub use side::GatheredSide;
