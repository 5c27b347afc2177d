//! The four lists that a worker holds, and the way back from their ids to a tuple.

use num_bigint::BigInt;

use super::definition::{PerHalf, SlicedCase};
use super::group::{Group, Stretch, Tuples};
use super::half::is_ordered;
use super::rounds;
use super::terms::Terms;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HALVES, HalfId, IdPair, LocalTable, SIDES, SideId};
use crate::engine::hash::cells::{Buckets, Cell, Cells};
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
    /// Those of the whole case, and those of the round.
    case_locals: &'a [LocalTable],
    pub locals: Vec<LocalTable>,
    round: Option<u64>,
    cells: Cells,
    groups: PerHalf<Group>,
    /// Those that are in `lists`.
    pub slices: PerHalf<Option<u64>>,
    /// Where the stretch of each list starts, and the next.
    stretches: PerHalf<(usize, Option<usize>)>,
    /// What each digit of the link adds to the numbers of the probed side's buckets, if both lists have entries
    /// with it. Without a link there is one digit.
    pub linked_buckets: Vec<Buckets>,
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
            case_locals: locals,
            locals: Vec::new(),
            round: None,
            cells: Cells::new(&[], [0.0; 2]),
            stretches: Default::default(),
            linked_buckets: Vec::new(),
        }
    }

    pub fn enter_round(&mut self, round: u64) {
        if self.round.replace(round) == Some(round) {
            return;
        }
        let (fine, coarse) = self.case_locals.split_at(self.case.moduli.len());
        self.locals = [fine, &rounds::tables_of(coarse, round)].concat();
        for (side, half) in ALL_HALVES {
            if self.groups[side][half].aim(&self.locals, (side, half)) {
                self.slices[side][half] = None;
            }
        }
        let share = |side: SideId| {
            self.locals
                .iter()
                .map(|local| local.sides[side].share())
                .product::<f64>()
        };
        self.cells = Cells::new(
            &self.locals,
            SIDES.map(|side| {
                self.case.cell_values[side] as f64 * self.case.cells as f64 / share(side)
            }),
        );
    }

    /// Makes the stretches that it does not hold yet.
    pub fn load(
        &mut self,
        slices: PerHalf<u64>,
        stretches: PerHalf<Stretch>,
        control: &Control,
    ) -> Result<(), Halt> {
        for (side, half) in ALL_HALVES {
            let (slice, stretch) = (slices[side][half], stretches[side][half]);
            if (self.slices[side][half], self.stretches[side][half].0)
                != (Some(slice), stretch.start)
            {
                // The old list goes first, to save memory.
                (
                    self.slices[side][half],
                    self.lists[side][half],
                    self.tuples[side][half],
                ) = Default::default();
                let low = self.case.halves[side][half]
                    .first()
                    .map_or(0, |&part| self.terms.range(part).0);
                let next;
                (self.lists[side][half], self.tuples[side][half], next) =
                    self.groups[side][half].list((slice, low), stretch, control)?;
                (self.slices[side][half], self.stretches[side][half]) =
                    (Some(slice), (stretch.start, next));
            }
        }
        self.linked_buckets = self.used_digits();
        Ok(())
    }

    /// Moves on from the stretches that it holds, as an odometer does. Returns false after the last.
    pub fn advance(&self, stretches: &mut PerHalf<Stretch>) -> bool {
        ALL_HALVES.into_iter().any(|(side, half)| {
            let next = self.stretches[side][half].1;
            stretches[side][half].start = next.unwrap_or(0);
            next.is_some()
        })
    }

    /// With the blocks of every digit of the link, and sizes that go by the lists it holds.
    pub fn cell(&self, number: u64) -> Cell {
        let mut cell = self.cells.cell(number);
        let far = &mut cell.sides[Probed].far;
        *far = self
            .linked_buckets
            .iter()
            .flat_map(|digit| {
                far.iter()
                    .map(|rest| HALVES.map(|half| digit[half] + rest[half]))
            })
            .collect();
        for (side, half) in ALL_HALVES {
            cell.sizes[side] *=
                self.lists[side][half].len() as f64 / self.case.entries[side][half].max(1) as f64;
        }
        cell
    }

    fn used_digits(&self) -> Vec<Buckets> {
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

    pub fn side(&self, side: SideId) -> SideLists<'_> {
        SideLists {
            side,
            lists: &self.lists[side],
            shifts: is_ordered(self.terms, self.case, side).then_some([0; 2]),
        }
    }

    /// The value of each part of a half.
    pub fn values(&self, (side, half): (SideId, HalfId), id: u64) -> impl Iterator<Item = i128> {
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
