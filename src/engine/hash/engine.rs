//! The tables of all cases, and the batches of cells that are searched with them.

use super::audit;
use super::capacity::Capacity;
use super::case::{HashCase, HashOutline};
use super::cells::Cell;
use super::definition::HashDefinition;
use super::join::Join;
use super::moduli::LARGE_LIST_BYTES;
use super::planting::Planting;
use crate::Result;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{Lemma, Reduced, SideId};
use crate::engine::audit::plain_sides::PlainCases;
use crate::engine::audit::{Dice, scramble};
use crate::engine::shared::confirm::Confirmer;
use crate::engine::shared::memory::workers_within;
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{
    Batch, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Resources, Tally,
};
use crate::simd::{FINGERPRINT_PRIME, Kernel};

pub const REVISION: u32 = 1;

/// Cells that are tried for a tuple to plant. Few are empty, except in the smallest searches.
const MOST_CELLS_TRIED: usize = 8;

/// A batch holds about this many values. More spread the cost of handing it from thread to thread;
/// fewer share the work out more evenly. Each batch adds a salt to the checksum, so a change to
/// this or to `BATCH_CELLS` needs a new revision.
const BATCH_VALUES: f64 = 2e7;
/// The most cells in a batch, which bounds the memory of their blocks where cells are small.
const BATCH_CELLS: f64 = 256.0;

pub fn outlines(reduced: &Reduced, definition: &HashDefinition) -> Result<Vec<HashOutline>> {
    if !(definition.cases.iter()).all(|case| case.split.fits(reduced.parts().len())) {
        return Err(foreign_layout("its cases do not fit the equation"));
    }
    (definition.cases.iter())
        .map(|case| HashOutline::new(reduced, case))
        .collect()
}

pub struct HashEngine {
    reduced: Reduced,
    pub(super) cases: Vec<HashCase>,
    pages: u64,
    kernel: Kernel,
    pub(super) capacity: Capacity,
    demand: Demand,
    workers: usize,
    memory_bytes: u64,
}

/// The memory that the halves take, listed or gathered.
#[derive(Clone, Copy)]
struct Needs {
    shared: u64,
    /// For each worker, if they are gathered.
    pieces: Option<u64>,
}

impl Needs {
    fn worker(self, capacity: Capacity) -> u64 {
        capacity.bytes()
            + self
                .pieces
                .map_or(0, |pieces| pieces + capacity.bytes_for_pieces())
    }

    fn demand(self, capacity: Capacity) -> Demand {
        Demand {
            shared: self.shared,
            worker: self.worker(capacity),
            least_worker: self.worker(Capacity::LEAST),
        }
    }
}

impl HashEngine {
    pub fn new(
        reduced: Reduced,
        definition: &HashDefinition,
        pages: u64,
        resources: Resources,
    ) -> Result<HashEngine> {
        HashEngine::with_choice(reduced, definition, (pages, resources), None)
    }

    /// Without a choice, the halves are listed if that leaves room for a worker, or takes less memory than gathering.
    pub(super) fn with_choice(
        reduced: Reduced,
        definition: &HashDefinition,
        (pages, resources): (u64, Resources),
        gathers: Option<bool>,
    ) -> Result<HashEngine> {
        let outlines = outlines(&reduced, definition)?;
        let largest = outlines
            .iter()
            .map(HashOutline::largest_cell)
            .fold(0.0, f64::max);

        let mut capacity = Capacity::for_values(2.0 * largest);
        // Half of the capacity still holds the largest cell, unless that is near the most.
        let enough = Capacity::for_values(capacity.values as f64 / 2.0);
        let listed = Needs {
            shared: outlines.iter().map(HashOutline::list_bytes).sum::<f64>() as u64,
            pieces: None,
        };
        let gathered = || {
            let bytes = Vec::from_iter(outlines.iter().map(HashOutline::gathering_bytes));
            Needs {
                shared: bytes.iter().map(|bytes| bytes.0).sum::<f64>() as u64,
                pieces: Some(bytes.iter().map(|bytes| bytes.1).fold(0.0, f64::max) as u64),
            }
        };
        // Lists are worth a few more passes over the largest cells.
        let lean = enough.lean_share(4);
        let needs = match gathers {
            Some(true) => gathered(),
            None if listed.demand(lean).bytes_for(1) > resources.memory => Some(gathered())
                .filter(|gathered| gathered.shared < listed.shared / 2)
                .unwrap_or(listed),
            _ => listed,
        };
        let demand = needs.demand(enough);
        let workers = workers_within(resources, demand)?;
        while needs.worker(capacity) > (resources.memory - demand.shared) / workers as u64 {
            capacity = capacity.shrunk();
        }
        Ok(HashEngine {
            cases: outlines
                .into_iter()
                .map(|outline| HashCase::new(outline, needs.pieces.is_some()))
                .collect(),
            reduced,
            pages,
            kernel: resources.kernel,
            capacity,
            // Moduli that were chosen for lists are several times faster with them.
            demand: if listed.shared as f64 <= 2.0 * LARGE_LIST_BYTES {
                listed.demand(enough)
            } else {
                demand
            },
            workers,
            memory_bytes: demand.shared + workers as u64 * needs.worker(capacity),
        })
    }

    fn cells_per_batch(case: &HashCase) -> u64 {
        (BATCH_VALUES / case.values_per_cell).clamp(1.0, BATCH_CELLS) as u64
    }

    fn batches_of(&self, case: &HashCase, page: u64) -> u64 {
        let cells = case.cells.count().saturating_sub(page).div_ceil(self.pages);
        cells.div_ceil(HashEngine::cells_per_batch(case))
    }
}

impl Engine for HashEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn batches(&self, page: u64) -> u64 {
        let of_cases = self.cases.iter().map(|case| self.batches_of(case, page));
        of_cases.sum::<u64>().max(1)
    }

    fn share(&self, page: u64, mut index: u64) -> f64 {
        let values = |case: &HashCase| case.values_per_cell * case.cells.count() as f64;
        let total: f64 = self
            .cases
            .iter()
            .filter(|case| self.batches_of(case, page) > 0)
            .map(values)
            .sum();
        for case in self.cases.iter().filter(|_| total > 0.0) {
            let batches = self.batches_of(case, page);
            if index < batches {
                return values(case) / total / batches as f64;
            }
            index -= batches;
        }
        1.0 / self.batches(page) as f64
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(HashBatch {
            engine: self,
            case: None,
            cells: Vec::new(),
            seed: 0,
            is_audited: false,
            join: Join::new(self.kernel, self.capacity),
        })
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            workers: self.workers,
            bytes: self.memory_bytes,
            demand: Some(self.demand),
        }
    }

    fn expected_counts(&self) -> crate::Result<Counts> {
        let total = |side: SideId| self.cases.iter().map(|case| case.count_pairs(side)).sum();
        Ok(Counts {
            stored: total(Stored),
            probed: total(Probed),
        })
    }

    fn explanation(&self) -> Explanation {
        Explanation {
            reason: "it stores one side of the equation and looks up the other".into(),
            paging: format!(
                "a page holds the residue classes of the common value whose number is the page's, modulo {}",
                self.pages
            ),
            cases: self
                .cases
                .iter()
                .map(|case| case.note(&self.reduced))
                .collect(),
            lemmas: Lemma::statements(self.reduced.lemma.as_ref()),
            obstruction: None,
        }
    }
}

struct HashBatch<'a> {
    engine: &'a HashEngine,
    case: Option<&'a HashCase>,
    cells: Vec<Cell>,
    seed: u64,
    /// In each page, one batch of each case is audited.
    is_audited: bool,
    join: Join,
}

impl Batch for HashBatch<'_> {
    fn generate(
        &mut self,
        page: u64,
        mut index: u64,
        control: &Control,
    ) -> std::result::Result<(), Halt> {
        let engine = self.engine;
        self.seed = scramble(scramble(page) ^ index);
        self.cells.clear();
        (self.case, self.is_audited) = (None, false);
        for case in &engine.cases {
            if let Some(later) = index.checked_sub(engine.batches_of(case, page)) {
                index = later;
                continue;
            }
            let length = HashEngine::cells_per_batch(case);
            let numbers =
                (case.cells).of_page(page, engine.pages, index * length..(index + 1) * length);
            self.is_audited = index == scramble(page) % engine.batches_of(case, page);
            self.cells
                .extend(numbers.map(|number| case.cells.cell(number)));
            self.case = Some(case);
            break;
        }

        control.check()
    }

    fn fill_and_probe(
        &mut self,
        _page: u64,
        _index: u64,
        control: &Control,
    ) -> std::result::Result<Tally, Halt> {
        let mut tally = Tally::default();
        // The checksums of revision 1 include this number, in one cell of each batch.
        let [low, high] = [self.seed, self.seed >> 32].map(|bits| bits as u32 % FINGERPRINT_PRIME);
        let salt = 2 * ((low + high) % FINGERPRINT_PRIME);
        let Some(case) = self.case else {
            tally.checksum = salt.into();
            return Ok(tally);
        };
        let (search, mut dice) = (&self.engine.reduced.search, Dice::new(self.seed));
        let mut planted = None;
        if self.is_audited {
            audit::check_halves(case, &mut dice, &mut tally.audit);
            planted = (0..MOST_CELLS_TRIED).find_map(|_| {
                let number = dice.choose(&self.cells)?.number;
                Some((
                    number,
                    audit::plant(search, case, number, &mut dice, &mut tally.audit)?,
                ))
            });
        }
        let all_cases = PlainCases {
            cases: self
                .engine
                .cases
                .iter()
                .map(|case| (&case.shape, &case.locals[..]))
                .collect(),
            ranges: &self.engine.reduced.ranges,
            sorts_mirrored: true,
        };
        let salted = (self.seed % self.cells.len() as u64) as usize;
        for (index, cell) in self.cells.iter().enumerate() {
            let planting = planted
                .take_if(|(number, _)| *number == cell.number)
                .map(|(_, planting)| planting);
            let salt = if index == salted { salt } else { 0 };
            let mut confirmer = Confirmer {
                search,
                all_cases: &all_cases,
                shape: &case.shape,
                control,
                tally: &mut tally,
                planted: planting.as_ref().map(Planting::id_pairs),
            };
            let searched = case.with_sides(cell, control, |sides| {
                self.join
                    .search_cell((sides, cell.sizes), planting, &mut confirmer, control)
            })?;
            tally.checksum = tally
                .checksum
                .wrapping_add(searched.checksum().wrapping_add(salt).into());
            let [stored, probed] = case.nominal_pairs.unwrap_or(searched.pairs).map(u128::from);
            tally.counts += Counts { stored, probed };
        }
        Ok(tally)
    }
}
