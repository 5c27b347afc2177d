//! What defines the tuples of a half. The fast code and the audit both go by this.

use num_bigint::BigInt;

use super::definition::SlicedCase;
use super::diagonal::Diagonal;
use super::link::Link;
use crate::congruence::HalfId::Outer;
use crate::congruence::SideId::Probed;
use crate::congruence::{HalfId, SideId};
use crate::engine::audit::scramble;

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
    /// The sum of its parts and the constant of the equation is a multiple of this.
    pub chain: u64,
    pub link: Option<Link>,
    pub slices: u64,
}

impl<'a> SlicedHalf<'a> {
    pub fn new(diagonal: &'a Diagonal, case: &'a SlicedCase, side: SideId, half: HalfId) -> Self {
        let parts = &case.halves[side][half];
        SlicedHalf {
            chain: diagonal.chain(&case.signatures, parts),
            link: case.link_of(side),
            slices: case.slices_of(side)[half],
            diagonal,
            case,
            side,
            half,
            parts,
        }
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
}
