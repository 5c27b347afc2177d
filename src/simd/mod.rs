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
//! | `powers` | Many modular powers at once. |
//! | `x86` | The steps that need the intrinsics of AVX2 or AVX-512. |

mod boxes;
mod hash;
mod kernel;
mod memory;
pub mod periodic;
mod powers;
mod sieve;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use boxes::{BoxBuffers, Edge, MOST_POINTS, WrappingPolynomial};
pub use hash::bloom::{BloomFilter, FILTER_CHUNK};
pub use hash::fingerprints::{FINGERPRINT_PRIME, LANES, Padded, Staircase, locate_in_rectangle};
pub use hash::sums::add_fingerprints;
pub use kernel::Kernel;
pub use memory::{huge_vec, prefetch};
pub use periodic::progression::{
    MOST_ROWS, PerRow, Periods, ROW_BLOCK_BITS, ROW_BLOCK_BYTES, append_row,
};
pub use sieve::bits::{COMB_WORDS, Comb, LineCombs, SPILL_WORDS, STRIKE_LANES, strike};
pub use sieve::residues::{BLOCK, Offsets, Reducer, ResidueBlock};
pub use sieve::rows::{BitRows, ROW_BITS, ROWS, RowRecipe};
pub use sieve::visits::{Candidates, Passed, SLOTS, Visits};
