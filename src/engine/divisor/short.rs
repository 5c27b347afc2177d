//! Turns classes of z into progressions of at most 64 points. Nearly all are that short, since most
//! divisors are not much smaller than the range of z.

use super::factor::Factor;
use super::listing::SizeClass;
use super::region::DivisorRange;
use super::rows::{MOST_SHORT_OFFSET, Short};
use super::scope::Stretch;

/// For the classes in these places: the short progressions in a stretch, with the least u of the range and the
/// stretch's least z as their origin; and the classes that are left to do.
#[inline(never)]
pub fn short_progressions(
    listed: &[SizeClass],
    places: &[usize],
    factor: &Factor,
    range: &DivisorRange,
    (low, high): Stretch,
) -> (Vec<Short>, Vec<SizeClass>) {
    let is_narrow = (high - low).max(range.u.1 - range.u.0) < MOST_SHORT_OFFSET;
    let Some(low_size) = u64::try_from(low.unsigned_abs()).ok().filter(|_| is_narrow) else {
        let all = places.iter().map(|&place| listed[place]);
        return (Vec::new(), all.collect());
    };
    let (last, is_rising, scale) = ((high - low) as u64, range.sign > 0, factor.scale as u64);
    let origin_size = factor.divisor_at(range.u.0).unsigned_abs() as u64;
    let (mut shorts, mut others) = (Vec::with_capacity(places.len()), Vec::new());
    for &entry in places.iter().map(|&place| &listed[place]) {
        let SizeClass { size, class, .. } = entry;
        if size <= last / 64 || class.modulus < size {
            others.push(entry);
            continue;
        }
        let (steps, rest, lag) = (last / size, last % size, low_size % size);
        let sum = class.residue + if low < 0 { lag } else { size - lag };
        let least = sum.min(sum.wrapping_sub(size));
        let (count, distance) = (steps + u64::from(least <= rest), size.abs_diff(origin_size));
        shorts.push(Short {
            u: if scale > 1 {
                distance / scale
            } else {
                distance
            },
            // For a negative d it runs downwards.
            z: if is_rising {
                least
            } else {
                least + size * count.saturating_sub(1)
            }
            .min(last),
            points: ((1u128 << count) - 1) as u64,
        });
    }
    (shorts, others)
}
