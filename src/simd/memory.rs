//! Hints to the memory system. None of them changes a result.

use bytemuck::Zeroable;

use crate::error::OutOfMemory;

/// Asks for the cache line of `slice[index]`, which need not exist.
#[inline(always)]
pub fn prefetch<T>(slice: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has this instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(slice.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (slice, index);
}

/// Reads a number with a plain load. This keeps the compiler from packing such reads into vectors
/// or gathers, which is slower where each number is an index.
#[inline(always)]
pub(super) fn read_alone<T: Copy>(number: &T) -> T {
    // SAFETY: it is a reference, so valid to read.
    unsafe { std::ptr::read_volatile(number) }
}

/// A zeroed vector on huge pages where Linux grants them, so that random access misses no TLB.
///
/// If memory is refused, the thread unwinds with `OutOfMemory`, which the pipeline makes an error.
pub fn huge_vec<T: Zeroable>(len: usize) -> Vec<T> {
    #[cfg_attr(not(target_os = "linux"), expect(unused_mut))]
    let mut vector: Vec<T> = bytemuck::try_zeroed_vec(len)
        .unwrap_or_else(|()| OutOfMemory::unwind(len.saturating_mul(size_of::<T>())));
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = vector.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let bytes = size_of_val(vector.as_slice()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range lies within the vector, and this advice leaves its contents alone.
            unsafe { libc::madvise(start.add(skipped).cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    vector
}
