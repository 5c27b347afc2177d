//! The tables of one case.

use super::cells::{Cell, Cells, strides};
use super::counting;
use super::definition::HashCaseDefinition;
use super::gathered::GatheredSide;
use super::list::{BUCKET_BYTES, ENTRY_BYTES, List};
use super::pieces::{OnePiece, Pieces};
use super::tiles::SideLists;
use crate::Result;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{
    HALVES, HalfId, LocalTable, Reduced, SIDES, Shape, SideId, Split, describe_case,
};
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{CaseNote, Control};

/// A case before its lists are made: enough to tell their size and the borders of the pages.
pub struct HashOutline {
    shape: Shape,
    locals: Vec<LocalTable>,
}

pub struct HashCase {
    pub shape: Shape,
    pub locals: Vec<LocalTable>,
    pub cells: Cells,
    pub halves: Halves,
    pub values_per_cell: f64,
    /// For halves too long to be listed, and so to be counted: the values that a cell is expected to have on
    /// each side. A cell counts with those.
    pub nominal_pairs: Option<[u64; 2]>,
}

/// The inner and the outer half of each side; a mirrored case has one side. Both ways give the same tallies.
pub enum Halves {
    Listed(Vec<[List; 2]>),
    Gathered(Vec<GatheredSide>),
}

/// The sides that have lists: both, or only the stored one if the case is mirrored.
pub fn listed_sides(shape: &Shape) -> impl Iterator<Item = SideId> + use<> {
    SIDES.into_iter().take(if shape.mirrored { 1 } else { 2 })
}

impl HashOutline {
    pub fn new(reduced: &Reduced, definition: &HashCaseDefinition) -> Result<HashOutline> {
        let outline = HashOutline::unchecked(reduced, definition);
        if outline.cells() != definition.cells || !outline.shape.halves().all(|h| h.has_ids()) {
            return Err(foreign_layout("its cells are numbered differently"));
        }
        Ok(outline)
    }

    fn unchecked(reduced: &Reduced, definition: &HashCaseDefinition) -> HashOutline {
        let shape = Shape::new(reduced, definition.split.clone());
        let local = |&q: &u64| {
            let highest = if definition.halved == Some(q) {
                q / 2
            } else {
                q
            };
            LocalTable::restricted(&shape, reduced.modulus(q), highest)
        };
        let locals = definition.moduli.iter().map(local).collect();
        HashOutline { shape, locals }
    }

    fn cells(&self) -> u64 {
        self.locals
            .iter()
            .map(|local| local.residues.len() as u64)
            .product()
    }

    pub fn note_borders(&self, pages: u64, borders: &mut Borders) {
        borders.note_shape(&self.shape);
        for local in &self.locals {
            borders.note(&local.residues);
        }
        let cells = Cells::new(&self.locals, [0.0; 2]);
        for page in sampled_pages(pages) {
            for number in cells.of_page(page, pages, 0..2) {
                borders.note(cells.residues(number));
            }
        }
    }

    fn has_short_ids(&self) -> bool {
        self.shape.halves().all(|half| half.has_short_ids())
    }

    /// The memory of the tables for gathering, and that of a worker's pieces.
    pub fn gathering_bytes(&self) -> (f64, f64) {
        listed_sides(&self.shape).fold((0.0, 0.0), |total, side| {
            let (tables, pieces) =
                GatheredSide::bytes(&self.shape.sides[side], (&self.locals, side));
            let counting = if self.has_short_ids() {
                counting::bytes_for_scanning(&self.locals, side)
            } else {
                0.0
            };
            (total.0 + tables + counting, pieces.max(total.1))
        })
    }

    /// Infinite if a half cannot be listed.
    pub fn list_bytes(&self) -> f64 {
        if !self.has_short_ids() {
            return f64::INFINITY;
        }
        let of_list = |side: SideId, half: HalfId| {
            let share: f64 = self
                .locals
                .iter()
                .map(|l| l.sides[side].listed[half])
                .product();
            let buckets = strides(&self.locals, side, half)[self.locals.len()];
            // Three numbers for each bucket: its start, and one in each of the two tables that
            // `counting` holds at once.
            self.shape.sides[side].halves()[half].tuples() * share * ENTRY_BYTES
                + buckets as f64 * 3.0 * BUCKET_BYTES
        };
        listed_sides(&self.shape)
            .map(|side| of_list(side, Inner) + of_list(side, Outer))
            .sum()
    }

    fn values(&self, side: SideId) -> f64 {
        let share: f64 = self
            .locals
            .iter()
            .map(|local| local.sides[side].share())
            .product();
        self.shape.sides[side].tuples() * share
    }

    /// About the most values that the smaller side of a cell has.
    pub fn largest_cell(&self) -> f64 {
        let of_side = |side: SideId| {
            let most = |local: &LocalTable| {
                (local.residues.iter())
                    .map(|&r| local.sides[side].share_at(r))
                    .fold(0.0, f64::max)
            };
            self.shape.sides[side].tuples() * self.locals.iter().map(most).product::<f64>()
        };
        of_side(Stored).min(of_side(Probed))
    }
}

impl HashCase {
    pub fn new(outline: HashOutline, is_gathered: bool) -> HashCase {
        let nominal = |side: SideId| {
            u64::from(side == Stored || !outline.shape.mirrored)
                * (1 + (outline.values(side) / outline.cells().max(1) as f64) as u64)
        };
        let nominal_pairs = (!outline.has_short_ids()).then(|| SIDES.map(nominal));
        let values: f64 = listed_sides(&outline.shape)
            .map(|side| outline.values(side))
            .sum();
        let HashOutline { shape, locals } = outline;
        let list = |side: SideId, half: HalfId| {
            let strides = strides(&locals, side, half);
            let digits =
                (locals.iter().zip(&strides)).map(|(local, &s)| local.digit(side, half, s));
            let buckets = strides[locals.len()] as usize;
            List::new(
                shape.sides[side].halves()[half],
                &Vec::from_iter(digits),
                buckets,
            )
        };
        let cells = Cells::new(&locals, shape.sides.each_ref().map(|side| side.tuples()));
        let gathered = |side: SideId| GatheredSide::new(&shape.sides[side], (&locals, side));
        let halves = match is_gathered {
            true => Halves::Gathered(listed_sides(&shape).map(gathered).collect()),
            false => Halves::Listed(
                listed_sides(&shape)
                    .map(|side| HALVES.map(|half| list(side, half)))
                    .collect(),
            ),
        };
        HashCase {
            halves,
            nominal_pairs,
            values_per_cell: values / cells.count().max(1) as f64,
            cells,
            shape,
            locals,
        }
    }

    /// Calls `search` with the two sides of a cell. A mirrored case has its stored side twice.
    pub fn with_sides<T>(
        &self,
        cell: &Cell,
        control: &Control,
        search: impl FnOnce([&dyn Pieces; 2]) -> T,
    ) -> T {
        let sides = [Stored, if self.shape.mirrored { Stored } else { Probed }];
        match &self.halves {
            Halves::Listed(lists) => {
                let [stored, probed] = sides.map(|side| {
                    let halves = &self.shape.sides[side];
                    let shifts =
                        (halves.ordered).then(|| halves.halves().map(|half| half.leading_shift()));
                    OnePiece(
                        SideLists {
                            side,
                            lists: &lists[side as usize],
                            shifts,
                        },
                        &cell.sides[side],
                    )
                });
                search([&stored, &probed])
            }
            Halves::Gathered(gathered) => {
                let [stored, probed] = sides.map(|side| {
                    gathered[side as usize].in_cell((&self.cells, cell.number), control)
                });
                search([&stored, &probed])
            }
        }
    }

    /// What the cells must add up to.
    pub fn count_pairs(&self, side: SideId) -> u128 {
        match (&self.halves, self.nominal_pairs) {
            _ if side == Probed && self.shape.mirrored => 0,
            (_, Some(pairs)) => u128::from(pairs[side]) * u128::from(self.cells.count()),
            (Halves::Listed(lists), _) => {
                counting::pairs_in_lists(&self.locals, side, &lists[side as usize])
            }
            (Halves::Gathered(_), _) => {
                counting::pairs_by_scanning(&self.locals, side, &self.shape.sides[side])
            }
        }
    }

    pub fn note(&self, reduced: &Reduced) -> CaseNote {
        let mut tuples = self.shape.sides.each_ref().map(|side| side.tuples());
        let savings = self.locals.iter().map(|local| local.saving(&mut tuples));
        CaseNote {
            title: describe_case(reduced, &self.shape, self.shape.mirrored),
            savings: savings.collect(),
        }
    }
}

impl HashCaseDefinition {
    pub fn new(reduced: &Reduced, split: Split, moduli: Vec<u64>, halved: Option<u64>) -> Self {
        let mut definition = HashCaseDefinition {
            split,
            moduli,
            halved,
            cells: 0,
        };
        definition.cells = HashOutline::unchecked(reduced, &definition).cells();
        definition
    }
}
