//! More solutions than fit in memory: an external merge sort, in temporary files that have no name.
//!
//! A solution is written as bytes that compare as it does, about 13 for three small values. So one sort of byte strings
//! serves every order, with values of any size.
//!
//! The crates `ext-sort` and `extsort` make a named directory, which a kill leaves behind. They also give their result
//! once and only at the end, and a run is read several times while it grows.
//!
//! A file that fails [unwinds](crate::Error::unwind), so no iterator here ends early as if it were done.
//!
//! | file | job |
//! |---|---|
//! | `spool` | Bytes in memory, or in a temporary file. |
//! | `key` | Numbers as bytes in the same order. |
//! | `merging`, `sorter` | Sorts byte strings. |
//! | `by_height`, `by_value` | The orders in which solutions are listed. |

mod by_height;
mod by_value;
pub mod key;
mod merging;
mod sorter;
mod spool;

#[cfg(test)]
mod tests;

pub use by_height::{put_by_height, take_by_height};
pub use by_value::{Listing, first_orbits, first_rows, sorted};
pub use merging::{Merge, Pile, Sorted};
pub use sorter::Sorter;
pub use spool::{Spool, SpoolReader};
