//! The equal parts of a range, its tails, and the pairs of its numbers.

use std::ops::Range;

use num_traits::{PrimInt, Signed};

/// One of so many parts, which cover the range without a gap and differ in length by at most 1.
pub fn equal_part(range: &Range<u64>, index: u64, parts: u64) -> Range<u64> {
    let length = u128::from(range.end - range.start);
    let border = |part: u64| range.start + (length * u128::from(part) / u128::from(parts)) as u64;
    border(index)..border(index + 1)
}

/// Like `equal_part`, for ranges too long for its product. The first parts are the longer ones.
pub fn share_of(whole: &Range<u128>, part: u64, parts: u64) -> Range<u128> {
    let (total, parts) = (whole.end - whole.start, u128::from(parts));
    let start = |part: u128| whole.start + total / parts * part + (total % parts).min(part);
    start(part.into())..start(u128::from(part) + 1)
}

/// Each (a, b) with a < b < `count`, by rising b.
pub fn pairs_below(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..count).flat_map(|b| (0..b).map(move |a| (a, b)))
}

/// Cuts off both ends of a range as far as bisection can rule them out. `is_possible` gets the ends of a part.
pub fn without_tails<T: PrimInt + Signed>(
    (low, high): (T, T),
    mut is_possible: impl FnMut(T, T) -> bool,
) -> (T, T) {
    let low = first_possible(low, high, |end| is_possible(low, end));
    (
        low,
        -first_possible(-high, -low, |end| is_possible(-end, high)),
    )
}

/// A number of the range such that `is_possible_up_to` has ruled out all before it.
fn first_possible<T: PrimInt>(low: T, high: T, mut is_possible_up_to: impl FnMut(T) -> bool) -> T {
    if low >= high || is_possible_up_to(low) {
        return low;
    }
    let (mut ruled_out, mut first) = (low, high);
    while ruled_out + T::one() < first {
        let middle = (ruled_out & first) + ((ruled_out ^ first) >> 1);
        match is_possible_up_to(middle) {
            true => first = middle,
            false => ruled_out = middle,
        }
    }
    first
}
