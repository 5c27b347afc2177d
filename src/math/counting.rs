//! The middle step of a counting sort.

/// Replaces each count by the sum of those before it, and returns the sum of all.
///
/// A sort that keeps its counts in `starts[1..]` and advances them as it fills leaves key k at
/// `starts[k]..starts[k + 1]`.
#[inline(always)]
pub fn counts_to_cursors(counts: &mut [u32]) -> usize {
    let mut total = 0;
    for count in counts {
        total += std::mem::replace(count, total);
    }
    total as usize
}
