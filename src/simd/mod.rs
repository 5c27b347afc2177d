//! Vector kernels and their portable twins. All of the engines' `unsafe` is here.

mod filter;
#[cfg(target_arch = "x86_64")]
mod filter_avx2;
mod memory;
mod sums;
#[cfg(target_arch = "x86_64")]
mod sums_avx2;
#[cfg(test)]
mod tests;

pub use filter::Filter;
pub use memory::{huge_vec, prefetch};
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
            && is_x86_feature_detected!("fma")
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

    pub fn name(self) -> &'static str {
        if self.avx2 { "avx2" } else { "portable" }
    }
}
