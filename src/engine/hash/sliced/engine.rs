//! Goes through the units of a page, making each slice when it comes to it.

use std::ops::Range;

use super::definition::{PerHalf, SlicedCase};
use super::gathered::GatheredSearch;
use super::lists::Lists;
use super::memory::most_entries;
use super::tables::SlicedTables;
use crate::congruence::SIDES;
use crate::congruence::SideId::{Probed, Stored};
use crate::engine::audit::Dice;
use crate::engine::hash::audit::LACKING;
use crate::engine::hash::capacity::Capacity;
use crate::engine::hash::join::Join;
use crate::engine::hash::pieces::OnePiece;
use crate::engine::hash::planting::MOST_CELLS_TRIED;
use crate::engine::hash::searched::Searched;
use crate::engine::shared::confirm::Confirmer;
use crate::engine::{
    Batch, Control, Counts, Engine, Explanation, Footprint, Halt, Resources, Tally,
};
use crate::simd::Kernel;

const REVISION: u32 = 2;

pub struct SlicedEngine {
    tables: SlicedTables,
    kernel: Kernel,
    pub(super) capacity: Capacity,
    pub(super) scale: f64,
    pub(super) gathered_scale: f64,
    footprint: Footprint,
}

impl SlicedEngine {
    pub fn new(tables: SlicedTables, resources: Resources) -> crate::Result<SlicedEngine> {
        let ([scale, gathered_scale], capacity, footprint) = tables.fit(resources)?;
        Ok(SlicedEngine {
            tables,
            kernel: resources.kernel,
            capacity,
            scale,
            gathered_scale,
            footprint,
        })
    }
}

/// Only a search would tell the real values of a unit. So it counts with those that the planner expected, which the
/// definition stores. The real ones go into the checksum.
fn counts_of(case: &SlicedCase, units: u128) -> Counts {
    let [stored, probed] = (case.cell_values).map(|values| units.saturating_mul(values.into()));
    Counts { stored, probed }
}

impl Engine for SlicedEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(SlicedBatch {
            engine: self,
            lists: None,
            join: None,
            gathered: None,
        })
    }

    fn footprint(&self) -> Footprint {
        self.footprint
    }

    fn expected_counts(&self) -> crate::Result<Counts> {
        let mut total = Counts::default();
        (self.tables.cases()).for_each(|(case, _)| total += counts_of(case, case.units()));
        Ok(total)
    }

    fn explanation(&self) -> Explanation {
        let notes = (self.tables.cases()).map(|(case, locals)| self.tables.note(case, locals));
        Explanation {
            reason: "it stores one side of the equation and looks up the other, and makes their lists a slice at a time".into(),
            paging: "a page holds some residue classes of the common value, for some slices of the lists".into(),
            cases: notes.collect(),
            ..Explanation::default()
        }
    }
}

struct SlicedBatch<'a> {
    engine: &'a SlicedEngine,
    /// They are kept from page to page, as the next often has the same slices.
    lists: Option<Lists<'a>>,
    join: Option<Join>,
    /// There is room for either this or those two.
    gathered: Option<GatheredSearch<'a>>,
}

impl Batch for SlicedBatch<'_> {
    fn fill_and_probe(&mut self, page: u64, _: u64, control: &Control) -> Result<Tally, Halt> {
        let SlicedEngine {
            ref tables,
            kernel,
            capacity,
            scale,
            gathered_scale,
            ..
        } = *self.engine;
        let mut tally = Tally::default();
        let cases = (tables.cases()).zip(tables.definition.units_of_page(page, tables.pages));
        for ((case, locals), units) in cases.filter(|(_, units)| !units.is_empty()) {
            self.lists.take_if(|lists| !std::ptr::eq(lists.case, case));
            self.gathered.take_if(|own| !std::ptr::eq(own.case, case));
            if let Some(gathering) = &case.gathering {
                self.join = None;
                tally.counts += counts_of(case, units.end - units.start);
                let new = || {
                    GatheredSearch::new(
                        &tables.diagonal,
                        case,
                        gathering,
                        locals,
                        kernel,
                        gathered_scale,
                    )
                };
                let search = self.gathered.get_or_insert_with(new);
                search.run(units, Dice::new(page), &mut tally, control)?;
                continue;
            }
            let entries = most_entries(case, scale);
            let new = || Lists::new(&tables.diagonal, case, locals, entries);
            let search = CaseSearch {
                lists: self.lists.get_or_insert_with(new),
                join: self.join.get_or_insert_with(|| Join::new(kernel, capacity)),
                tally: &mut tally,
                control,
                dice: Dice::new(page),
                tries: MOST_CELLS_TRIED,
                total: Searched::default(),
            };
            search.run(units)?;
        }
        Ok(tally)
    }
}

/// The search of the units that one case has in a page.
struct CaseSearch<'a, 'e> {
    lists: &'a mut Lists<'e>,
    join: &'a mut Join,
    tally: &'a mut Tally,
    control: &'a Control<'a>,
    dice: Dice,
    /// The cells that may still be tried for a tuple to plant.
    tries: usize,
    total: Searched,
}

impl CaseSearch<'_, '_> {
    fn run(mut self, units: Range<u128>) -> Result<(), Halt> {
        let (case, mut unit) = (self.lists.case, units.start);
        while unit < units.end {
            let (coarse_pair, slices, first) = case.unit(unit);
            let count = (units.end - unit).min((case.cells - first).into());
            self.lists.enter(coarse_pair);
            self.search_slices(slices, first..first + count as u64, unit == units.start)?;
            self.tally.counts += counts_of(case, count);
            unit += count;
        }
        let pairs = self.total.pairs[Stored] + self.total.pairs[Probed];
        let work = u64::from(self.total.checksum()) + pairs;
        self.tally.checksum = self.tally.checksum.wrapping_add(work);
        Ok(())
    }

    /// Searches some cells with every combination of the portions of four slices.
    fn search_slices(
        &mut self,
        slices: PerHalf<u64>,
        cells: Range<u64>,
        is_audited: bool,
    ) -> Result<(), Halt> {
        let (mut starts, mut required) = ([[0; 2]; 2], None);
        loop {
            self.lists.load(slices, starts, self.control)?;
            if is_audited {
                let draw = || (self.lists).draw_required(&mut self.dice, &mut self.tally.audit);
                (required.get_or_insert_with(draw)).retain(|tuple| !self.lists.holds(tuple));
            }
            // The values of a side count when they meet the first portions of the other.
            let is_new = SIDES.map(|side| starts[side.other()] == [0; 2]);
            for cell in cells.clone() {
                let searched = self.search_cell(cell)?;
                self.total.add(searched, is_new);
            }
            if !self.lists.advance(&mut starts) {
                break;
            }
        }
        if let Some(lacking) = required {
            self.tally.audit.check(lacking.is_empty(), LACKING);
        }
        Ok(())
    }

    fn search_cell(&mut self, number: u64) -> Result<Searched, Halt> {
        let (lists, mut planting) = (&*self.lists, None);
        if self.tries > 0 {
            planting = lists.plant(number, &mut self.dice, &mut self.tally.audit);
            self.tries = planting.as_ref().map_or(self.tries - 1, |_| 0);
        }
        let confirmer = Confirmer {
            search: &lists.diagonal.trimmed.search,
            sides: &lists.sides(),
            control: self.control,
            tally: self.tally,
            planted: None,
        };
        let cell = lists.cell(number);
        let [stored, probed] = SIDES.map(|side| OnePiece(lists.side(side), &cell.sides[side]));
        (self.join).search_cell([&stored, &probed], cell.sizes, planting, confirmer)
    }
}
