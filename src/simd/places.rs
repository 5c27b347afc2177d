//! Lists the items that pass a test. In plain form:
//!
//! ```text
//! for each i:
//!     if test(items[i]): append i
//! ```
//!
//! Where the test is as good as random, that branch is mispredicted. And `places[kept] = i; kept += passes` makes
//! the address of each store wait for a load, which on many virtual machines holds up all later loads. So 64 tests
//! go into a mask first.
//!
//! This is plain code for `Kernel::vectorised`.

/// Replaces `places`.
#[inline(always)]
pub fn places_where<T: Copy>(items: &[T], test: impl Fn(T) -> bool, places: &mut Vec<u32>) {
    places.clear();
    for (number, chunk) in items.chunks(64).enumerate() {
        let mut mask = 0u64;
        for (bit, &item) in chunk.iter().enumerate() {
            mask |= u64::from(test(item)) << bit;
        }
        // Eight at a time, whether there are so many or not, make fewer ends of loops to mispredict.
        let end = places.len() + mask.count_ones() as usize;
        while mask != 0 {
            let mut some = [64 * number as u32; 8];
            for place in &mut some {
                *place += mask.trailing_zeros();
                mask &= mask.wrapping_sub(1);
            }
            places.extend_from_slice(&some);
        }
        places.truncate(end);
    }
}
