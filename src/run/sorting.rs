//! Sorts tuples by a formula, within a given memory.
//!
//! A value may have 100,000 digits, so only its leading bits are kept, and it is computed again where
//! those do not decide. With `expand` the tuples themselves may not fit. Then each pass over all of them
//! picks the least that are still to come.

use std::cmp::Ordering;

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::problem::Integers;

pub type Listing<'a> = Box<dyn Iterator<Item = Integers<'a>> + 'a>;

const LEADING_BITS: u64 = 80;
/// Keeps the binary exponent of any value positive.
const EXPONENT_BIAS: i64 = 1 << 40;

#[derive(Clone)]
struct Entry<'a> {
    rounded: i128,
    /// Among the unsorted tuples. It breaks ties.
    place: usize,
    tuple: Integers<'a>,
}

/// The bytes that sorting takes for each tuple that it holds, with the allocator's own.
pub fn bytes_per_tuple(variables: usize) -> u64 {
    (size_of::<Entry<'_>>() + size_of::<i128>() * (variables + 1)) as u64
}

/// Sorts stably by `value`, with undefined values last. It holds at most `most` tuples at a time, and
/// calls `tuples` once for each pass.
pub fn sorted<'a>(
    tuples: impl Fn() -> Listing<'a> + 'a,
    value: impl Fn(&Integers<'a>) -> Option<BigRational> + 'a,
    most: usize,
) -> Listing<'a> {
    let (most, mut floor, mut is_done) = (most.max(2), None, false);
    let next_pass = move || {
        if is_done {
            return None;
        }
        let compare = |a: &Entry<'a>, b: &Entry<'a>| {
            let exactly = || match a.rounded.is_odd() {
                true => value(&a.tuple).cmp(&value(&b.tuple)),
                false => Ordering::Equal,
            };
            (a.rounded.cmp(&b.rounded).then_with(exactly)).then(a.place.cmp(&b.place))
        };
        // This pass lists those from the floor up to just below the ceiling.
        let (mut held, mut ceiling) = (Vec::new(), None);
        for (place, tuple) in tuples().enumerate() {
            let rounded = rounded(value(&tuple));
            let entry = Entry {
                rounded,
                place,
                tuple,
            };
            let is_below = |limit: &Entry<'a>| compare(&entry, limit).is_lt();
            if floor.as_ref().is_some_and(is_below) || !ceiling.as_ref().is_none_or(is_below) {
                continue;
            }
            held.push(entry);
            if held.len() == most {
                let kept = most - most.div_ceil(4);
                ceiling = Some(held.select_nth_unstable_by(kept, compare).1.clone());
                held.truncate(kept);
            }
        }
        // Most ties are true ones. In this order, one computation of each neighbour shows that.
        held.sort_unstable_by_key(|entry| (entry.rounded, entry.place));
        for ties in held.chunk_by_mut(|a, b| a.rounded == b.rounded) {
            ties.sort_unstable_by(compare);
        }
        is_done = ceiling.is_none();
        floor = ceiling;
        Some(held.into_iter().map(|entry| entry.tuple))
    };
    Box::new(std::iter::from_fn(next_pass).flatten())
}

/// Like a floating-point number: the sign, the exponent, the leading bits, and a last bit that is set
/// if any were cut off. So it never falls as the value rises, and an even one stands for one value.
fn rounded(value: Option<BigRational>) -> i128 {
    let value = match value {
        None => return i128::MAX - 1,
        Some(value) if value.is_zero() => return 0,
        Some(value) => value,
    };
    let (above, below) = (value.numer().magnitude(), value.denom().magnitude());
    let exponent = above.bits() as i64 - below.bits() as i64;
    let (quotient, remainder) = match LEADING_BITS as i64 - exponent {
        shift @ 0.. => (above << shift).div_rem(below),
        shift => above.div_rem(&(below << -shift)),
    };
    let spare = quotient.bits() - LEADING_BITS;
    let quotient = quotient.to_i128().expect("it has one spare bit at most");
    let is_cut = !remainder.is_zero() || spare == 1 && quotient.is_odd();
    let exponent = i128::from(EXPONENT_BIAS + exponent + spare as i64);
    let size = (exponent << LEADING_BITS | quotient >> spare) << 1 | i128::from(is_cut);
    if value.is_negative() { -size } else { size }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;

    use super::*;

    /// (a·2ᵇ + c)/d: many are equal, and many differ only in their last bits.
    fn value(tuple: &[i128]) -> Option<BigRational> {
        let above = (BigInt::from(tuple[0]) << tuple[1]) + tuple[2];
        (tuple[3] != 0).then(|| BigRational::new(above, tuple[3].into()))
    }

    #[test]
    fn any_memory_gives_the_order_of_a_plain_stable_sort() {
        let mut rng = fastrand::Rng::with_seed(1);
        let tuples = Vec::from_iter((0..600).map(|place| {
            let shift = [0, 1, 78, 79, 80, 81, 300][rng.usize(..7)];
            [
                rng.i128(-3..4),
                shift,
                rng.i128(-2..3),
                rng.i128(0..5),
                place,
            ]
        }));
        let mut expected = tuples.clone();
        expected.sort_by_cached_key(|tuple| (tuple[3] == 0, value(tuple)));
        for (most, count) in [(0, 30), (40, 600), (600, 600), (601, 600), (9, 0)] {
            let tuples = &tuples[..count];
            let all = || Box::new(tuples.iter().map(Integers::from)) as Listing<'_>;
            let expected = expected.iter().filter(|tuple| tuple[4] < count as i128);
            assert!(
                sorted(all, |tuple| value(&tuple.clamped()), most).eq(expected.map(Integers::from)),
                "{most}"
            );
        }
    }
}
