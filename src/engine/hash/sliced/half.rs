//! What defines the tuples of a half. The fast code and the audit both go by this.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::definition::SlicedCase;
use super::terms::Terms;
use crate::congruence::HalfId::Outer;
use crate::congruence::SideId::Probed;
use crate::congruence::{HalfId, SideId};
use crate::engine::audit::scramble;

/// The slices go by a hash, so that they are equally long and have all residues.
pub fn slice_of(value: i128, slices: u64) -> u64 {
    scramble(value as u64) % slices
}

/// The constant that a half has on its side.
pub fn constant_of(terms: &Terms, side: SideId, half: HalfId) -> BigInt {
    terms.reduced.search.equation().constant() * -i32::from((side, half) == (Probed, Outer))
}

/// The sum of these parts and the constant is a multiple of this.
pub fn chain_of(terms: &Terms, case: &SlicedCase, parts: &[usize]) -> u64 {
    terms
        .chain_powers(&case.signatures, parts.iter().map(|part| 1 << part).sum())
        .iter()
        .product()
}

/// How the value of one part must compare with that of another, if they can trade places within a case:
/// at most (`Less`) or at least (`Greater`). `Equal` if they cannot.
pub fn order_of(terms: &Terms, case: &SlicedCase, a: usize, b: usize) -> Ordering {
    match terms.are_alike(&case.signatures, a, b) {
        true => a.cmp(&b),
        false => Ordering::Equal,
    }
}

/// Whether only the pairs of a staircase are needed: the first inner part is at most the first outer one.
pub fn is_ordered(terms: &Terms, case: &SlicedCase, side: SideId) -> bool {
    let [inner, outer] = case.halves[side].each_ref().map(|parts| parts.first());
    inner
        .zip(outer)
        .is_some_and(|(&a, &b)| order_of(terms, case, a, b).is_lt())
}
