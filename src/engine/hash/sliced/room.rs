//! How much of its slices a worker holds, and the memory of that.

use super::definition::{PerHalf, SlicedCase};
use super::lists::ALL_HALVES;
use super::member::BYTES_FOR_A_VALUE;
use super::rounds;
use super::terms::Terms;
use crate::congruence::LocalTable;
use crate::engine::hash::cells::strides;

/// The **room** of a worker is the length of its lists, in expected slices. Rounds differ in size by about
/// the most. With the least, a side is gone through up to 16 times; less would only crawl.
pub const MOST_ROOM: f64 = 2.5;
pub const LEAST_ROOM: f64 = MOST_ROOM / 8.0;

/// The length of each list of a case. One that is short beside the longest is not cut, which would cost passes and
/// save little. A very short one gets more room, since its expected length is rough.
pub fn most_entries(case: &SlicedCase, room: f64) -> PerHalf<usize> {
    let longest = case
        .entries
        .as_flattened()
        .iter()
        .fold(0, |most, &entries| entries.max(most)) as f64;
    let of_half = |expected: u64| {
        let negligible = (longest * room / 8.0).min(expected as f64 * MOST_ROOM);
        (expected as f64 * room)
            .max(negligible)
            .max(2e4 * room.min(MOST_ROOM))
            .ceil() as usize
    };
    case.entries.map(|side| side.map(of_half))
}

/// Of a worker's lists and their values.
pub fn list_bytes(terms: &Terms, case: &SlicedCase, locals: &[LocalTable], room: f64) -> u64 {
    let (fine, coarse) = locals.split_at(case.moduli.len());
    let locals = [fine, &rounds::tables_of(coarse, case.rounds() / 2)].concat();
    let of_half = ALL_HALVES.map(|(side, half)| {
        let parts = &case.halves[side][half];
        let values = |&part: &usize| {
            let divisors = terms
                .primes
                .iter()
                .filter(|&&prime| terms.divides(prime, case.signatures[part]));
            terms.summands[part].form.tuples() as u64 / divisors.product::<u64>() + 1
        };
        let buckets = strides(&locals, side, half)[locals.len()]
            * case
                .link_of(side)
                .map_or(1, |(link, slices)| link.digits(slices));
        // A stretch ends only between two values of its first part.
        let expected = case.entries[side][half];
        let beyond = (expected * case.slices[side][half])
            .div_ceil(parts.first().map_or(1, values))
            .min(expected / 8);
        (most_entries(case, room)[side][half] as u64 + 2 * beyond) * (20 + 4 * parts.len() as u64)
            + 4 * buckets
            + BYTES_FOR_A_VALUE * parts.iter().map(values).sum::<u64>()
    });
    of_half.iter().sum()
}
