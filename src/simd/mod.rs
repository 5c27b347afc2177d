//! Vector kernels and their portable twins. All of the engines' `unsafe` is here.

mod bits;
mod filter;
#[cfg(target_arch = "x86_64")]
mod filter_avx2;
mod memory;
mod residues;
mod roots;
mod rows;
#[cfg(target_arch = "x86_64")]
mod rows_avx2;
mod sums;
#[cfg(target_arch = "x86_64")]
mod sums_avx2;
#[cfg(test)]
mod tests;

pub use bits::{COMB_WORDS, Comb};
pub use filter::Filter;
pub use memory::{huge_vec, prefetch};
pub use residues::{BLOCK, Offsets, Plane, Reducer};
pub use rows::{BitRows, MOST_WORDS, ROWS, Record, RowRecipe, WORD_BITS};
pub use sums::{FINGERPRINT_PRIME, LANES, Padded, Staircase, locate_in_rectangle};

/// The instruction set that the inner loops use. Both give the same results, bit for bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Kernel {
    // Private, so that `true` proves that the CPU was asked.
    avx2: bool,
}

impl Kernel {
    pub const PORTABLE: Kernel = Kernel { avx2: false };

    /// The fastest kernel that this CPU runs.
    pub fn detect() -> Kernel {
        #[cfg(target_arch = "x86_64")]
        let avx2 = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        #[cfg(not(target_arch = "x86_64"))]
        let avx2 = false;
        Kernel { avx2 }
    }

    /// Every kernel that this CPU runs.
    pub fn available() -> Vec<Kernel> {
        let mut kernels = vec![Kernel::detect(), Kernel::PORTABLE];
        kernels.dedup();
        kernels
    }

    /// Runs plain code that the compiler vectorises, compiled for this kernel's instructions.
    /// The closure, and all that it calls, must be `#[inline(always)]` to gain from that.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
            fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `avx2` is set only by `detect`.
            return unsafe { with_avx2(work) };
        }
        work()
    }

    pub fn name(self) -> &'static str {
        if self.avx2 { "avx2" } else { "portable" }
    }
}
