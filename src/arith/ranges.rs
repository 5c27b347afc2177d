//! Cuts a range into equal parts.

use std::ops::Range;

/// One of so many parts, which cover the range without a gap and differ in length by at most 1.
pub fn equal_part(range: &Range<u64>, index: u64, parts: u64) -> Range<u64> {
    let length = u128::from(range.end - range.start);
    let border = |part: u64| range.start + (length * u128::from(part) / u128::from(parts)) as u64;
    border(index)..border(index + 1)
}
