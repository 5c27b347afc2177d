//! What defines the tuples of a half. The fast code and the audit both go by this.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::definition::SlicedCase;
use super::diagonal::Diagonal;
use super::link::Link;
use crate::congruence::HalfId::Outer;
use crate::congruence::SideId::Probed;
use crate::congruence::{HalfId, LocalTable, SideId};
use crate::engine::audit::scramble;
use crate::math::big_residue;

/// The slices go by a hash, so that they are equally long and have all residues. It decides which page holds a
/// tuple, and so may never change.
pub fn slice_of(value: i128, slices: u64) -> u64 {
    scramble(value as u64) % slices
}

#[derive(Clone, Copy)]
pub struct SlicedHalf<'a> {
    pub diagonal: &'a Diagonal,
    pub case: &'a SlicedCase,
    pub side: SideId,
    pub half: HalfId,
    /// In the order of their loops.
    pub parts: &'a [usize],
    pub link: Option<Link>,
    pub slices: u64,
}

impl<'a> SlicedHalf<'a> {
    pub fn new(diagonal: &'a Diagonal, case: &'a SlicedCase, side: SideId, half: HalfId) -> Self {
        SlicedHalf {
            parts: &case.halves[side][half],
            link: case.link_of(side),
            slices: case.slices_of(side)[half],
            diagonal,
            case,
            side,
            half,
        }
    }

    /// The sum of its parts and the constant of the equation is a multiple of this.
    pub fn chain(&self) -> u64 {
        self.diagonal.chain(&self.case.signatures, self.parts)
    }

    /// The constant that it has on its side.
    pub fn constant(&self) -> BigInt {
        self.diagonal.constant() * -i32::from((self.side, self.half) == (Probed, Outer))
    }

    /// The exact value of each of its first parts, as they stand in the equation.
    fn summands(&self, values: &[i128]) -> impl Iterator<Item = BigInt> {
        let summands = self.parts.iter().map(|&part| &self.diagonal.summands[part]);
        (summands.zip(values)).map(|(summand, &value)| summand.form.evaluate(&[value]))
    }

    pub fn sum(&self, values: &[i128]) -> BigInt {
        self.summands(values).sum()
    }

    /// The same values as they stand on its side, and its constant.
    pub fn on_side(&self, values: &[i128]) -> impl Iterator<Item = BigInt> {
        let sign = if self.side == Probed { -1 } else { 1 };
        (self.summands(values).map(move |value| value * sign)).chain([self.constant()])
    }

    /// That of a tuple; `None` if it is in no admissible pair.
    pub fn class(&self, values: &[i128], local: &LocalTable) -> Option<usize> {
        let q = local.modulus;
        let is_divided = values.iter().all(|value| value % i128::from(q.prime) == 0);
        let code = q.code(
            big_residue(&self.on_side(values).sum(), q.value),
            is_divided,
        );
        (local.sides[self.side].codes[self.half].binary_search(&code)).ok()
    }

    /// How its first part must compare with its second, as in `Diagonal::order`.
    pub fn order(&self) -> Ordering {
        match *self.parts {
            [first, second, ..] => self.diagonal.order(&self.case.signatures, first, second),
            _ => Ordering::Equal,
        }
    }
}
