//! Which instruction set the inner loops use.
//!
//! To add one, give `InstructionSet` a variant, detect it in `available`, and complete the matches
//! below. The loops that go through `vectorised` then use it; the others stay portable until they
//! get a twin in a folder like `x86`.

use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum InstructionSet {
    Portable,
    /// With FMA, BMI1, BMI2 and POPCNT.
    #[cfg(target_arch = "x86_64")]
    Avx2,
    /// F, BW, DQ and VL, and all of `Avx2`.
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// An instruction set that this CPU has. All give the same results, bit for bit.
///
/// The field is private, so holding a `Kernel` proves that the CPU was asked. Every call of a
/// `#[target_feature]` function rests on that.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Kernel(InstructionSet);

impl Kernel {
    pub const PORTABLE: Kernel = Kernel(InstructionSet::Portable);

    /// The fastest kernel that this CPU runs.
    pub fn detect() -> Kernel {
        Kernel::available()[0]
    }

    /// Every kernel that this CPU runs, the fastest first.
    pub fn available() -> Vec<Kernel> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx512, cpu_has_avx512()),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx2, cpu_has_avx2()),
            (InstructionSet::Portable, true),
        ];
        let present = sets.into_iter().filter(|&(_, is_present)| is_present);
        present.map(|(set, _)| Kernel(set)).collect()
    }

    /// By its name, or `auto`. It is refused if this CPU lacks it.
    pub fn named(name: &str) -> Result<Kernel> {
        let available = Kernel::available();
        let named = available.iter().find(|kernel| kernel.name() == name);
        let kernel = named.copied().or((name == "auto").then(Kernel::detect));
        kernel.ok_or_else(|| {
            let names = Vec::from_iter(available.iter().map(|kernel| kernel.name()));
            Error::Usage(format!("this CPU offers auto, {}", names.join(", ")))
        })
    }

    /// Whether code written for AVX2 may run.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn has_avx2(self) -> bool {
        matches!(self.0, InstructionSet::Avx2 | InstructionSet::Avx512)
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn has_avx512(self) -> bool {
        self.0 == InstructionSet::Avx512
    }

    /// Whether `mul_add` is one instruction under `vectorised`.
    #[inline(always)]
    pub fn has_fma(self) -> bool {
        self != Kernel::PORTABLE || cfg!(target_arch = "aarch64")
    }

    pub(super) fn at_most_avx2(self) -> Kernel {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx512() {
            return Kernel(InstructionSet::Avx2);
        }
        self
    }

    /// Runs plain code that the compiler vectorises, compiled for this kernel's instructions.
    /// The closure, and all that it calls, must be `#[inline(always)]` to gain from that.
    #[inline(always)]
    pub fn vectorised<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            InstructionSet::Portable => work(),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => {
                #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
                fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
                    work()
                }
                // SAFETY: `available` has found these features.
                unsafe { with_avx2(work) }
            }
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => {
                #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
                fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
                    work()
                }
                // SAFETY: `available` has found these features.
                unsafe { with_avx512(work) }
            }
        }
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            InstructionSet::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => "avx512",
        }
    }
}

#[cfg(target_arch = "x86_64")]
fn cpu_has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

#[cfg(target_arch = "x86_64")]
fn cpu_has_avx512() -> bool {
    cpu_has_avx2()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
}
