//! The tables of all cases, and the batches of cells that are searched with them.

use super::audit;
use super::capacity::Capacity;
use super::case::{CaseTables, HashCase};
use super::cells::Cell;
use super::definition::HashDefinition;
use super::join::Join;
use super::moduli::LARGE_LIST_BYTES;
use super::planting::MOST_CELLS_TRIED;

use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{Lemma, SideId, Trimmed};
use crate::engine::audit::plain_sides::{self, PlainCases};
use crate::engine::audit::{Dice, scramble};
use crate::engine::shared::confirm::Confirmer;
use crate::engine::shared::memory::workers_within;

use crate::engine::{
    Batch, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Resources, Tally,
};
use crate::simd::{FINGERPRINT_PRIME, Kernel};

pub const REVISION: u32 = 1;

/// A batch holds about this many values. More spread the cost of handing it from thread to thread;
/// fewer share the work out more evenly. Each batch adds a salt to the checksum, so a change to
/// this or to `BATCH_CELLS` needs a new revision.
const BATCH_VALUES: f64 = 2e7;
/// The most cells in a batch, which bounds the memory of their blocks where cells are small.
const BATCH_CELLS: f64 = 256.0;

pub fn tables_of(trimmed: &Trimmed, definition: &HashDefinition) -> crate::Result<Vec<CaseTables>> {
    let cases = definition.cases.iter();
    cases.map(|case| CaseTables::new(trimmed, case)).collect()
}

pub struct HashEngine {
    trimmed: Trimmed,
    pub(super) cases: Vec<HashCase>,
    pages: u64,
    kernel: Kernel,
    pub(super) capacity: Capacity,
    footprint: Footprint,
}

/// The memory that the halves take, listed or gathered.
#[derive(Clone, Copy)]
struct Needs {
    shared: u64,
    /// For each worker, if they are gathered.
    pieces: Option<u64>,
}

impl Needs {
    fn listed(cases: &[CaseTables]) -> Needs {
        let shared = cases.iter().map(CaseTables::list_bytes).sum::<f64>() as u64;
        Needs {
            shared,
            pieces: None,
        }
    }

    fn gathered(cases: &[CaseTables]) -> Needs {
        let bytes = Vec::from_iter(cases.iter().map(CaseTables::gathering_bytes));
        Needs {
            shared: bytes.iter().map(|bytes| bytes.0).sum::<f64>() as u64,
            pieces: Some(bytes.iter().map(|bytes| bytes.1).fold(0.0, f64::max) as u64),
        }
    }

    /// Where memory is short. Gathering is slower, so it must save half.
    fn lean(cases: &[CaseTables]) -> Needs {
        let (listed, gathered) = (Needs::listed(cases), Needs::gathered(cases));
        if gathered.shared < listed.shared / 2 {
            gathered
        } else {
            listed
        }
    }

    fn worker(self, capacity: Capacity) -> u64 {
        let pieces = self.pieces.map(|bytes| bytes + capacity.bytes_for_pieces());
        capacity.bytes() + pieces.unwrap_or(0)
    }

    fn demand(self, capacity: Capacity) -> Demand {
        Demand {
            shared: self.shared,
            worker: self.worker(capacity),
            least_worker: self.worker(Capacity::LEAST),
        }
    }
}

pub fn least_memory(cases: &[CaseTables]) -> u64 {
    let needs = match Needs::listed(cases) {
        listed if listed.shared < Capacity::LEAST.bytes() => listed,
        _ => Needs::lean(cases),
    };
    needs.demand(Capacity::LEAST).least()
}

impl HashEngine {
    /// The halves are listed if that leaves room for a worker. Only tests say whether it `gathers`.
    pub fn new(
        trimmed: Trimmed,
        definition: &HashDefinition,
        pages: u64,
        resources: Resources,
        gathers: Option<bool>,
    ) -> crate::Result<HashEngine> {
        let cases = tables_of(&trimmed, definition)?;
        let largest = (cases.iter().map(CaseTables::largest_cell)).fold(0.0, f64::max);
        let mut capacity = Capacity::for_values(2.0 * largest);
        // Half of the capacity still holds the largest cell, unless that is near the most.
        let enough = Capacity::for_values(capacity.values as f64 / 2.0);
        let listed = Needs::listed(&cases);
        // Lists are worth a few more passes over the largest cells.
        let lean = enough.lean_share(4);
        let needs = match gathers {
            Some(true) => Needs::gathered(&cases),
            None if listed.demand(lean).bytes_for(1) > resources.memory => Needs::lean(&cases),
            _ => listed,
        };
        let demand = needs.demand(enough);
        let workers = workers_within(resources, demand)?;
        while needs.worker(capacity) > (resources.memory - demand.shared) / workers as u64 {
            capacity = capacity.shrunk();
        }
        // Moduli that were chosen for lists are several times faster with them, so the user is told what those need.
        let suits_lists = listed.shared as f64 <= 2.0 * LARGE_LIST_BYTES;
        let case = |tables| HashCase::new(tables, needs.pieces.is_some());
        Ok(HashEngine {
            cases: cases.into_iter().map(case).collect(),
            trimmed,
            pages,
            kernel: resources.kernel,
            capacity,
            footprint: Footprint {
                demand: Some(if suits_lists { listed } else { needs }.demand(enough)),
                ..needs.demand(capacity).footprint(workers)
            },
        })
    }

    /// The case that a batch of a page belongs to, and its place among the batches of that case.
    fn locate(&self, page: u64, mut index: u64) -> Option<(&HashCase, u64)> {
        for case in &self.cases {
            match index.checked_sub(self.batches_of(case, page)) {
                Some(later) => index = later,
                None => return Some((case, index)),
            }
        }
        None
    }

    fn cells_per_batch(case: &HashCase) -> u64 {
        (BATCH_VALUES / case.values_per_cell).clamp(1.0, BATCH_CELLS) as u64
    }

    fn batches_of(&self, case: &HashCase, page: u64) -> u64 {
        let cells = case.cells.count.saturating_sub(page).div_ceil(self.pages);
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

    fn share(&self, page: u64, index: u64) -> f64 {
        let values = |case: &HashCase| case.values_per_cell * case.cells.count as f64;
        let present = (self.cases.iter()).filter(|case| self.batches_of(case, page) > 0);
        match (self.locate(page, index), present.map(values).sum::<f64>()) {
            (Some((case, _)), total) if total > 0.0 => {
                values(case) / total / self.batches_of(case, page) as f64
            }
            _ => 1.0 / self.batches(page) as f64,
        }
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(HashBatch {
            engine: self,
            cells: Vec::new(),
            join: Join::new(self.kernel, self.capacity),
        })
    }

    fn footprint(&self) -> Footprint {
        self.footprint
    }

    fn expected_counts(&self) -> crate::Result<Counts> {
        let total = |side: SideId| self.cases.iter().map(|case| case.count_pairs(side)).sum();
        Ok(Counts {
            stored: total(Stored),
            probed: total(Probed),
        })
    }

    fn explanation(&self) -> Explanation {
        let notes = self.cases.iter().map(|case| case.note(&self.trimmed));
        Explanation {
            reason: "it stores one side of the equation and looks up the other".into(),
            paging: format!(
                "a page holds the residue classes of the common value whose number is the page's, modulo {}",
                self.pages
            ),
            cases: notes.collect(),
            lemmas: Lemma::statements(self.trimmed.lemma.as_ref()),
            obstruction: None,
        }
    }
}

struct HashBatch<'a> {
    engine: &'a HashEngine,
    cells: Vec<Cell>,
    join: Join,
}

impl Batch for HashBatch<'_> {
    fn generate(&mut self, page: u64, index: u64, control: &Control) -> Result<(), Halt> {
        self.cells.clear();
        if let Some((case, place)) = self.engine.locate(page, index) {
            let (cells, length) = (&case.cells, HashEngine::cells_per_batch(case));
            let numbers = cells.of_page(
                page,
                self.engine.pages,
                place * length..(place + 1) * length,
            );
            self.cells.extend(numbers.map(|number| cells.cell(number)));
        }
        control.check()
    }

    fn fill_and_probe(&mut self, page: u64, index: u64, control: &Control) -> Result<Tally, Halt> {
        let (engine, mut tally) = (self.engine, Tally::default());
        let seed = scramble(scramble(page) ^ index);
        // This salt protects nothing, but the checksums of revision 1 have it, in one cell of each batch.
        let [low, high] = [seed, seed >> 32].map(|bits| bits as u32 % FINGERPRINT_PRIME);
        let salt = 2 * ((low + high) % FINGERPRINT_PRIME);
        let Some((case, place)) = engine.locate(page, index) else {
            tally.checksum = salt.into();
            return Ok(tally);
        };
        let cases = engine.cases.iter();
        let all_cases = PlainCases {
            cases: cases.map(|case| (&case.shape, &case.locals[..])).collect(),
            ranges: &engine.trimmed.ranges,
            sorts_mirrored: true,
        };
        let (search, sides) = (&engine.trimmed.search, &all_cases.sides(&case.shape));
        let mut planted = None;
        // In each page, one batch of each case is audited.
        if place == scramble(page) % engine.batches_of(case, page) {
            let (dice, audit) = (&mut Dice::new(seed), &mut tally.audit);
            audit::check_halves(case, dice, audit);
            planted = (0..MOST_CELLS_TRIED).find_map(|_| {
                let number = dice.choose(&self.cells)?.number;
                let planting = audit::draw_planting(case, sides, number, dice)?;
                plain_sides::plant(search, &case.shape, planting.id_pairs(), audit);
                Some((number, planting))
            });
        }
        let salted = (seed % self.cells.len() as u64) as usize;
        for (index, cell) in self.cells.iter().enumerate() {
            let planting = planted.take_if(|own| own.0 == cell.number).map(|own| own.1);
            let confirmer = Confirmer {
                search,
                sides,
                control,
                tally: &mut tally,
                planted: None,
            };
            let [stored, probed] = case.sides(cell, control);
            let sources = [&*stored, &*probed];
            let searched = (self.join).search_cell(sources, cell.sizes, planting, confirmer)?;
            let salt = if index == salted { salt } else { 0 };
            let checksum = searched.checksum().wrapping_add(salt);
            tally.checksum = tally.checksum.wrapping_add(checksum.into());
            let [stored, probed] = case.nominal_pairs.unwrap_or(searched.pairs).map(u128::from);
            tally.counts += Counts { stored, probed };
        }
        Ok(tally)
    }
}
