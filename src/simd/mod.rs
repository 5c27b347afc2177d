//! Vector kernels and their portable twins. All of the engines' `unsafe` is here.

mod bits;
mod bloom;
mod filter;
mod fingerprints;
mod kernel;
mod memory;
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
pub use bloom::Filter;
pub use fingerprints::{FINGERPRINT_PRIME, LANES, Padded, Staircase, locate_in_rectangle};
pub use kernel::Kernel;
pub use memory::{huge_vec, prefetch};
pub use residues::{BLOCK, Offsets, Reducer, ResidueBlock};
pub use rows::{BitRows, ROW_BITS, ROWS, RowRecipe};
pub use visits::{Candidates, Passed, SLOTS, Visitors};
