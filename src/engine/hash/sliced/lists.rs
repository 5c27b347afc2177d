//! The four lists that a worker holds, and the way back from their ids to a tuple.

use num_bigint::BigInt;

use super::definition::{PerHalf, SlicedCase};
use super::group::{Group, Tuples};
use super::half::is_ordered;
use super::terms::Terms;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, HalfId, IdPair, LocalTable, SIDES, SideId};
use crate::engine::hash::cells::Buckets;
use crate::engine::hash::list::List;
use crate::engine::hash::tiles::SideLists;
use crate::engine::{Control, Halt};
use crate::equation::Tuple;

pub const ALL_HALVES: [(SideId, HalfId); 4] = [
    (Stored, HALVES[0]),
    (Stored, HALVES[1]),
    (Probed, HALVES[0]),
    (Probed, HALVES[1]),
];

pub struct Lists<'a> {
    pub terms: &'a Terms,
    pub case: &'a SlicedCase,
    pub locals: &'a [LocalTable],
    groups: PerHalf<Group>,
    /// Those that are in `lists`.
    pub slices: PerHalf<Option<u64>>,
    pub lists: PerHalf<List>,
    tuples: PerHalf<Tuples>,
}

impl<'a> Lists<'a> {
    pub fn new(terms: &'a Terms, case: &'a SlicedCase, locals: &'a [LocalTable]) -> Lists<'a> {
        Lists {
            groups: SIDES
                .map(|side| HALVES.map(|half| Group::new(terms, case, locals, (side, half)))),
            slices: Default::default(),
            lists: Default::default(),
            tuples: Default::default(),
            terms,
            case,
            locals,
        }
    }

    /// Makes the slices that it does not hold yet.
    pub fn load(&mut self, slices: PerHalf<u64>, control: &Control) -> Result<(), Halt> {
        for (side, half) in ALL_HALVES {
            if self.slices[side][half] != Some(slices[side][half]) {
                // The old slice goes first, to save memory.
                (
                    self.slices[side][half],
                    self.lists[side][half],
                    self.tuples[side][half],
                ) = Default::default();
                let low = self.case.halves[side][half]
                    .first()
                    .map_or(0, |&part| self.terms.range(part).0);
                (self.lists[side][half], self.tuples[side][half]) =
                    self.groups[side][half].list((slices[side][half], low), control)?;
                self.slices[side][half] = Some(slices[side][half]);
            }
        }
        Ok(())
    }

    /// What each digit of the link adds to the numbers of the probed side's buckets, if both lists have entries
    /// with it. Without a link there is one digit.
    pub fn linked_buckets(&self) -> Vec<Buckets> {
        let digits = self
            .case
            .link_of(Probed)
            .map_or(1, |(link, slices)| link.digits(slices) as u32);
        let lists = &self.lists[Probed];
        let strides = HALVES.map(|half| (lists[half].starts.len() as u32 - 1) / digits);
        let is_used = |firsts: &Buckets| {
            HALVES.into_iter().all(|half| {
                lists[half].starts[firsts[half] as usize]
                    < lists[half].starts[(firsts[half] + strides[half]) as usize]
            })
        };
        (0..digits)
            .map(|digit| strides.map(|stride| digit * stride))
            .filter(is_used)
            .collect()
    }

    pub fn sides(&self) -> [SideLists<'_>; 2] {
        SIDES.map(|side| SideLists {
            side,
            lists: &self.lists[side],
            shifts: is_ordered(self.terms, self.case, side).then_some([0; 2]),
        })
    }

    /// The value of each part of a half.
    pub fn values(&self, (side, half): (SideId, HalfId), id: u32) -> impl Iterator<Item = i128> {
        let parts = &self.case.halves[side][half];
        let offsets = &self.tuples[side][half].0[id as usize * parts.len()..];
        parts
            .iter()
            .zip(offsets)
            .map(|(&part, &offset)| self.terms.range(part).0 + i128::from(offset))
    }

    pub fn tuple(&self, ids: [IdPair; 2]) -> Tuple {
        let mut tuple = vec![0; self.terms.kinds.len()];
        for (side, half) in ALL_HALVES {
            for (&part, value) in self.case.halves[side][half]
                .iter()
                .zip(self.values((side, half), ids[side][half]))
            {
                tuple[self.terms.summands[part].variables[0]] = self.terms.flip(part, value);
            }
        }
        tuple
    }

    /// The exact sum of the parts of a half, as they stand in the equation.
    pub fn sum(
        &self,
        (side, half): (SideId, HalfId),
        values: impl Iterator<Item = i128>,
    ) -> BigInt {
        let parts = self.case.halves[side][half].iter();
        parts
            .zip(values)
            .map(|(&part, value)| self.terms.summands[part].form.evaluate(&[value]))
            .sum()
    }
}
