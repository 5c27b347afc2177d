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
mod rows_x86;
mod sums;
#[cfg(target_arch = "x86_64")]
mod sums_avx2;
#[cfg(test)]
mod tests;
mod visits;

pub use bits::{COMB_WORDS, Comb, STRIKERS, strike};
pub use filter::Filter;
pub use memory::{huge_vec, prefetch};
pub use residues::{BLOCK, Offsets, Plane, Reducer};
pub use rows::{BitRows, ROW_BITS, ROWS, RowRecipe};
pub use sums::{FINGERPRINT_PRIME, LANES, Padded, Staircase, locate_in_rectangle};
pub use visits::{Candidates, SLOTS, Visitors};

/// The instruction set that the inner loops use. All give the same results, bit for bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Kernel {
    // Private, so that `true` proves that the CPU was asked.
    avx2: bool,
    /// Implies `avx2`. Only the sieve has loops that use it.
    avx512: bool,
}

impl Kernel {
    pub const PORTABLE: Kernel = Kernel {
        avx2: false,
        avx512: false,
    };

    /// The fastest kernel that this CPU runs.
    #[cfg(target_arch = "x86_64")]
    pub fn detect() -> Kernel {
        let avx2 = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        let avx512 = avx2
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        Kernel { avx2, avx512 }
    }

    #[cfg(not(target_arch = "x86_64"))]
    pub fn detect() -> Kernel {
        Kernel::PORTABLE
    }

    /// Every kernel that this CPU runs, the fastest first.
    pub fn available() -> Vec<Kernel> {
        let best = Kernel::detect();
        let narrower = Kernel {
            avx512: false,
            ..best
        };
        let mut kernels = vec![best, narrower, Kernel::PORTABLE];
        kernels.dedup();
        kernels
    }

    /// Runs plain code that the compiler vectorises, compiled for this kernel's instructions.
    /// The closure, and all that it calls, must be `#[inline(always)]` to gain from that.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self.avx512 {
            #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
            fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `avx512` is set only by `detect`.
            return unsafe { with_avx512(work) };
        } else if self.avx2 {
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
        match (self.avx512, self.avx2) {
            (true, _) => "avx512",
            (_, true) => "avx2",
            _ => "portable",
        }
    }
}
