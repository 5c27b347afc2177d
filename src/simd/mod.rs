//! The engines' inner loops. All of the engines' `unsafe` is here.
//!
//! Each file gives its loop in plain form first, and then what makes it fast. Most are ordinary
//! Rust that `Kernel::vectorised` compiles once for each instruction set. The few steps that need
//! intrinsics have a portable form too, and all forms give the same results, bit for bit.
//!
//! | file | used by | job |
//! |---|---|---|
//! | `kernel` | all | Finds and names the instruction set. |
//! | `memory` | all | Prefetching and huge pages. |
//! | `fingerprints` | hash | Padded lists, and which of their pairs count. |
//! | `sums` | hash | All sums of two lists of fingerprints. |
//! | `bloom` | hash | The layout of the Bloom filter. |
//! | `filter` | hash | Inserts and looks up many values. |
//! | `bits` | sieve, stage 1 | Strikes bits from a line, and lists the rest. |
//! | `residues` | sieve, stage 3 | Residues of many candidates or listed values. |
//! | `rows` | sieve, stage 3 | Builds the bit rows of a piece of the list. |
//! | `visits` | sieve, stage 3 | ANDs each candidate's rows. |
//! | `roots` | sieve, stage 3 | The floating-point test for fourth powers. |
//! | `progression` | root, divisor | ANDs periodic bit rows along a progression. |
//! | `plane` | divisor | ANDs periodic bit rows over a plane. |
//! | `powers` | divisor | Many modular powers at once. |
//! | `x86` | | The AVX2 and AVX-512 steps of `sums`, `filter`, `rows` and `plane`. |

mod bits;
mod bloom;
mod filter;
mod fingerprints;
mod kernel;
mod memory;
pub mod plane;
mod powers;
mod progression;
mod residues;
mod roots;
mod rows;
mod sums;
#[cfg(test)]
mod tests;
mod visits;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use bits::{COMB_WORDS, Comb, STRIKE_LANES, strike};
pub use bloom::{FILTER_CHUNK, Filter};
pub use fingerprints::{FINGERPRINT_PRIME, LANES, Padded, Staircase, locate_in_rectangle};
pub use kernel::Kernel;
pub use memory::{huge_vec, prefetch};
pub use progression::{MOST_ROWS, PerRow, Periods, ROW_BLOCK_BITS, ROW_BLOCK_BYTES, append_row};
pub use residues::{BLOCK, Offsets, Reducer, ResidueBlock};
pub use rows::{BitRows, ROW_BITS, ROWS, RowRecipe};
pub use sums::add_fingerprints;
pub use visits::{Candidates, Passed, SLOTS, Visitors};
