//! The engines' inner loops. All of the engines' `unsafe` is here.
//!
//! Each file gives its loop in plain form first, and then what makes it fast. Most are ordinary
//! Rust that `Kernel::vectorised` compiles once for each instruction set. The few steps that need
//! intrinsics have a portable form too, and all forms give the same results, bit for bit.
//!
//! | file | job |
//! |---|---|
//! | `kernel` | Finds and names the instruction set. |
//! | `memory` | Prefetching and huge pages. |
//! | `hash`, `sieve` | The loops of those engines. |
//! | `periodic` | The bit rows of `root`, `divisor` and two forms. |
//! | `boxes` | The zeros of a polynomial on the vectors of a lattice. |
//! | `doubles`, `powers` | Division in floating point, and many modular powers at once. |
//! | `places` | The items of a list that pass a test. |
//! | `x86` | The steps that need the intrinsics of AVX2 or AVX-512. |

mod boxes;
mod doubles;
mod hash;
mod kernel;
mod memory;
pub mod periodic;
mod places;
mod powers;
mod sieve;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use boxes::{BoxBuffers, Edge, MOST_POINTS, WrappingPolynomial};
pub use doubles::{DoubleModulus, MOST_DOUBLE, nearest, whole};
pub use hash::bloom::{BloomFilter, FILTER_CHUNK};
pub use hash::fingerprints::{FINGERPRINT_PRIME, LANES, Padded, Staircase, locate_in_rectangle};
pub use hash::sums::add_fingerprints;
pub use kernel::Kernel;
pub use memory::{huge_vec, prefetch};
pub use periodic::progression::{
    MOST_ROWS, PerRow, PeriodicRows, Periods, ROW_BLOCK_BITS, SHORTEST_BLOCK_BITS,
};
pub use places::places_where;
pub use powers::{Doubles, ManyModuli, SIDE_BY_SIDE, doubles};
pub use sieve::bits::{COMB_WORDS, Comb, LineCombs, SPILL_WORDS, STRIKE_LANES, strike};
pub use sieve::residues::{BLOCK, Offsets, Reducer, ResidueBlock};
pub use sieve::rows::{BitRows, ROW_BITS, ROWS, RowRecipe};
pub use sieve::visits::{Candidates, Passed, SLOTS, Visits};
