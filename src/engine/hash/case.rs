//! The tables of one case.

use super::cells::{Cell, Cells, bucket_count, cell_count, digits, product_over};
use super::counting;
use super::definition::HashCaseDefinition;
use super::gather::GatheredSide;
use super::list::{BUCKET_BYTES, ENTRY_BYTES, List};
use super::pieces::{OnePiece, Pieces};
use super::tiles::SideLists;
use crate::Result;

use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{
    HALVES, HalfId, LocalTable, SIDES, Shape, SideId, Split, Trimmed, describe_case,
};
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{CaseNote, Control};

/// A case before its lists are made: enough to tell their size and the borders of the pages.
pub struct CaseTables {
    shape: Shape,
    locals: Vec<LocalTable>,
}

pub struct HashCase {
    pub shape: Shape,
    pub locals: Vec<LocalTable>,
    pub cells: Cells,
    pub halves: Halves,
    pub values_per_cell: f64,
    /// Halves too long to be listed cannot be counted in advance either. Then each cell counts with the values that
    /// the average cell is expected to have on each side.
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

impl CaseTables {
    pub fn new(trimmed: &Trimmed, definition: &HashCaseDefinition) -> Result<CaseTables> {
        if !definition.split.fits(trimmed.parts().len()) {
            return Err(foreign_layout("its cases do not fit the equation"));
        }
        let tables = CaseTables::unchecked(trimmed, definition);
        if cell_count(&tables.locals) != definition.cells
            || !tables.shape.halves().all(|h| h.has_ids())
        {
            return Err(foreign_layout("its cells are numbered differently"));
        }
        Ok(tables)
    }

    fn unchecked(trimmed: &Trimmed, definition: &HashCaseDefinition) -> CaseTables {
        let shape = Shape::new(trimmed, definition.split.clone());
        let local = |&q: &u64| {
            let is_halved = definition.halved == Some(q);
            let highest = if is_halved { q / 2 } else { q };
            LocalTable::restricted(&shape, trimmed.modulus(q), highest)
        };
        let locals = definition.moduli.iter().map(local).collect();
        CaseTables { shape, locals }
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
        let (mut tables, mut pieces) = (0.0, 0.0);
        for side in listed_sides(&self.shape) {
            let bytes = GatheredSide::bytes(&self.shape.sides[side], &self.locals, side);
            (tables, pieces) = (tables + bytes.0, bytes.1.max(pieces));
            if self.has_short_ids() {
                tables += counting::bytes_for_scanning(&self.locals, side);
            }
        }
        (tables, pieces)
    }

    /// Infinite if a half cannot be listed.
    pub fn list_bytes(&self) -> f64 {
        if !self.has_short_ids() {
            return f64::INFINITY;
        }
        let of_list = |side: SideId, half: HalfId| {
            let share = product_over(&self.locals, |local| local.sides[side].listed[half]);
            // Three numbers for each bucket: its start, and one in each of the two tables that
            // `counting` holds at once.
            self.shape.sides[side].halves()[half].tuples() * share * ENTRY_BYTES
                + bucket_count(&self.locals, side, half) as f64 * 3.0 * BUCKET_BYTES
        };
        let of_sides =
            listed_sides(&self.shape).flat_map(|side| HALVES.map(|half| of_list(side, half)));
        of_sides.sum()
    }

    /// The admissible tuples of a side, if residues were independent. It involves no cost. It cuts the batches and
    /// gives the `nominal_pairs`, so it is part of the checksums and counts of stored runs and may never change.
    fn values(&self, side: SideId) -> f64 {
        self.shape.sides[side].tuples()
            * product_over(&self.locals, |local| local.sides[side].share())
    }

    /// About the most values that the smaller side of a cell has.
    pub fn largest_cell(&self) -> f64 {
        let of_side = |side: SideId| {
            let most = |local: &LocalTable| {
                let shares = local
                    .residues
                    .iter()
                    .map(|&r| local.sides[side].share_at(r));
                shares.fold(0.0, f64::max)
            };
            self.shape.sides[side].tuples() * product_over(&self.locals, most)
        };
        of_side(Stored).min(of_side(Probed))
    }
}

impl HashCase {
    pub fn new(tables: CaseTables, is_gathered: bool) -> HashCase {
        let count = cell_count(&tables.locals).max(1) as f64;
        let nominal = |side: SideId| {
            u64::from(side == Stored || !tables.shape.mirrored)
                * (1 + (tables.values(side) / count) as u64)
        };
        let nominal_pairs = (!tables.has_short_ids()).then(|| SIDES.map(nominal));
        let values = listed_sides(&tables.shape).map(|side| tables.values(side));
        let values_per_cell = values.sum::<f64>() / count;
        let CaseTables { shape, locals } = tables;
        let list = |side: SideId, half: HalfId| {
            let (own, buckets) = (
                shape.sides[side].halves(),
                bucket_count(&locals, side, half),
            );
            List::new(own[half], &digits(&locals, side, half), buckets as usize)
        };
        let listed = |side: SideId| HALVES.map(|half| list(side, half));
        let gathered = |side: SideId| GatheredSide::new(&shape.sides[side], &locals, side);
        HashCase {
            halves: match is_gathered {
                true => Halves::Gathered(listed_sides(&shape).map(gathered).collect()),
                false => Halves::Listed(listed_sides(&shape).map(listed).collect()),
            },
            nominal_pairs,
            values_per_cell,
            cells: Cells::new(&locals, shape.sides.each_ref().map(|side| side.tuples())),
            shape,
            locals,
        }
    }

    /// The two sides of a cell. A mirrored case has its stored side twice.
    pub fn sides<'a>(&'a self, cell: &'a Cell, control: &'a Control) -> [Box<dyn Pieces + 'a>; 2] {
        let sides = [Stored, if self.shape.mirrored { Stored } else { Probed }];
        sides.map(|side| match &self.halves {
            Halves::Listed(lists) => {
                let (own, lists) = (&self.shape.sides[side], &lists[side as usize]);
                let shifts = own.ordered.then(|| own.halves().map(|h| h.leading_shift()));
                let lists = SideLists {
                    side,
                    lists,
                    shifts,
                };
                Box::new(OnePiece(lists, &cell.sides[side])) as Box<dyn Pieces>
            }
            Halves::Gathered(all) => {
                Box::new(all[side as usize].in_cell(&self.cells, cell.number, control))
            }
        })
    }

    /// What the cells must add up to.
    pub fn count_pairs(&self, side: SideId) -> u128 {
        match (&self.halves, self.nominal_pairs) {
            _ if side == Probed && self.shape.mirrored => 0,
            (_, Some(pairs)) => u128::from(pairs[side]) * u128::from(self.cells.count),
            (Halves::Listed(lists), _) => {
                counting::pairs_in_lists(&self.locals, side, &lists[side as usize])
            }
            (Halves::Gathered(_), _) => {
                counting::pairs_by_scanning(&self.locals, side, &self.shape.sides[side])
            }
        }
    }

    pub fn note(&self, trimmed: &Trimmed) -> CaseNote {
        let mut tuples = self.shape.sides.each_ref().map(|side| side.tuples());
        let savings = self.locals.iter().map(|local| local.saving(&mut tuples));
        CaseNote {
            title: describe_case(trimmed, &self.shape, self.shape.mirrored),
            savings: savings.collect(),
        }
    }
}

impl HashCaseDefinition {
    pub fn new(trimmed: &Trimmed, split: Split, moduli: Vec<u64>, halved: Option<u64>) -> Self {
        let mut definition = HashCaseDefinition {
            split,
            moduli,
            halved,
            cells: 0,
        };
        definition.cells = cell_count(&CaseTables::unchecked(trimmed, &definition).locals);
        definition
    }
}
