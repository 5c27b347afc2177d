//! The four lists that a worker holds.

use super::coarse;
use super::definition::{ALL_HALVES, PerHalf, SlicedCase, per_half};
use super::diagonal::Diagonal;
use super::half::SlicedHalf;
use super::maker::{Portion, SliceMaker};
use super::sides::CaseSides;
use crate::congruence::SideId::Probed;
use crate::congruence::{HALVES, HalfId, LocalTable, SIDES, SideId};
use crate::engine::audit::plain_sides::Sides;
use crate::engine::hash::cells::{BucketPair, Cell, Cells, product_over};
use crate::engine::hash::list::List;
use crate::engine::hash::tiles::SideLists;
use crate::engine::{Control, Halt};

pub struct Lists<'a> {
    pub diagonal: &'a Diagonal,
    pub case: &'a SlicedCase,
    /// The tables of the whole case, and those of its coarse pair.
    case_locals: &'a [LocalTable],
    pub locals: Vec<LocalTable>,
    coarse_pair: Option<u64>,
    cells: Cells,
    makers: PerHalf<SliceMaker<'a>>,
    pub lists: PerHalf<List>,
    /// What each list holds, unless it is stale.
    pub portions: PerHalf<Portion>,
    is_stale: PerHalf<bool>,
    /// What each digit of the link adds to the numbers of the probed side's buckets, if both lists have entries
    /// with it. Without a link there is one digit.
    pub linked_buckets: Vec<BucketPair>,
}

impl<'a> Lists<'a> {
    /// A list is cut off at about its `most_entries`.
    pub fn new(
        diagonal: &'a Diagonal,
        case: &'a SlicedCase,
        locals: &'a [LocalTable],
        most_entries: PerHalf<usize>,
    ) -> Lists<'a> {
        Lists {
            diagonal,
            case,
            case_locals: locals,
            locals: Vec::new(),
            coarse_pair: None,
            cells: Cells::new(&[], [0.0; 2]),
            makers: per_half(|side, half| {
                let own = SlicedHalf::new(diagonal, case, side, half);
                SliceMaker::new(own, locals, most_entries[side][half])
            }),
            lists: Default::default(),
            portions: Default::default(),
            is_stale: [[true; 2]; 2],
            linked_buckets: Vec::new(),
        }
    }

    pub fn enter(&mut self, coarse_pair: u64) {
        if self.coarse_pair.replace(coarse_pair) == Some(coarse_pair) {
            return;
        }
        self.locals = coarse::tables_of(self.case_locals, self.case.moduli.len(), coarse_pair);
        for (side, half) in ALL_HALVES {
            self.is_stale[side][half] |= self.makers[side][half].set_tables(&self.locals);
        }
        let tuples = SIDES.map(|side| {
            let share = product_over(&self.locals, |local| local.sides[side].share());
            self.case.cell_values[side] as f64 * self.case.cells as f64 / share
        });
        self.cells = Cells::new(&self.locals, tuples);
    }

    /// Makes the portions of these slices that begin at `starts`, unless it holds them already.
    pub fn load(
        &mut self,
        slices: PerHalf<u64>,
        starts: PerHalf<usize>,
        control: &Control,
    ) -> Result<(), Halt> {
        for (side, half) in ALL_HALVES {
            let (list, portion) = (&mut self.lists[side][half], &mut self.portions[side][half]);
            let (slice, start) = (slices[side][half], starts[side][half]);
            if self.is_stale[side][half] || (portion.slice, portion.start) != (slice, start) {
                // The old list goes first, to save memory.
                (*list, *portion) = Default::default();
                self.is_stale[side][half] = true;
                (*list, *portion) = self.makers[side][half].make(slice, start, control)?;
                self.is_stale[side][half] = false;
            }
        }
        let (digits, lists) = (self.case.digits(Probed) as u32, &self.lists[Probed]);
        let strides = HALVES.map(|half| (lists[half].starts.len() as u32 - 1) / digits);
        let is_used = |firsts: &BucketPair| {
            let start =
                |half: HalfId, later: u32| lists[half].starts[(firsts[half] + later) as usize];
            (HALVES.into_iter()).all(|half| start(half, 0) < start(half, strides[half]))
        };
        let firsts = (0..digits).map(|digit| strides.map(|stride| digit * stride));
        self.linked_buckets = firsts.filter(is_used).collect();
        Ok(())
    }

    /// Moves `starts` on from the portions that it holds, as an odometer does. Returns false after the last.
    pub fn advance(&self, starts: &mut PerHalf<usize>) -> bool {
        ALL_HALVES.into_iter().any(|(side, half)| {
            let next = self.portions[side][half].next;
            starts[side][half] = next.unwrap_or(0);
            next.is_some()
        })
    }

    /// With the blocks of every digit of the link, and sizes that go by the lists it holds.
    pub fn cell(&self, number: u64) -> Cell {
        let mut cell = self.cells.cell(number);
        let far = &mut cell.sides[Probed].far;
        let with = |digit: BucketPair| {
            (far.iter()).map(move |rest| HALVES.map(|half| digit[half] + rest[half]))
        };
        *far = self.linked_buckets.iter().copied().flat_map(with).collect();
        for (side, half) in ALL_HALVES {
            cell.sizes[side] *=
                self.lists[side][half].len() as f64 / self.case.entries[side][half].max(1) as f64;
        }
        cell
    }

    pub fn side(&self, side: SideId) -> SideLists<'_> {
        SideLists {
            side,
            lists: &self.lists[side],
            shifts: self.case.is_ordered(self.diagonal, side).then_some([0; 2]),
        }
    }

    pub fn half(&self, side: SideId, half: HalfId) -> SlicedHalf<'a> {
        self.makers[side][half].own
    }

    /// The value of the variable of each part of a half.
    pub fn entry(&self, side: SideId, half: HalfId, id: u64) -> impl Iterator<Item = i128> {
        let parts = &self.case.halves[side][half];
        let offsets = &self.portions[side][half].offsets[id as usize * parts.len()..];
        let lows = parts.iter().map(|&part| self.diagonal.range(part).0);
        (lows.zip(offsets)).map(|(low, &offset)| low + i128::from(offset))
    }

    pub fn sides(&self) -> impl Sides {
        CaseSides {
            diagonal: self.diagonal,
            case: self.case,
            value_at: |own: SlicedHalf, id: u64, place: usize| {
                let value = self.entry(own.side, own.half, id).nth(place);
                value.expect("an entry has a value for each part")
            },
        }
    }
}
