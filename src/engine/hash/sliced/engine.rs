//! Goes through the units of a page, making each slice when it comes to it.

use std::ops::Range;

use super::definition::{PerHalf, SlicedCase, SlicedDefinition};
use super::group::Stretch;
use super::half::chain_of;
use super::lists::{ALL_HALVES, Lists};
use super::room::{LEAST_ROOM, MOST_ROOM, list_bytes, most_entries};
use super::terms::Terms;
use crate::Result;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{IdPair, LocalTable, SIDES};

use crate::engine::audit::Dice;
use crate::engine::hash::capacity::Capacity;
use crate::engine::hash::join::{Confirm, Join};
use crate::engine::hash::pieces::OnePiece;
use crate::engine::hash::searched::Searched;
use crate::engine::shared::memory::workers_within;
use crate::engine::shared::offer::offer_once;
use crate::engine::{
    Batch, CaseNote, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Resources,
    Stage, Tally,
};
use crate::simd::Kernel;

pub const REVISION: u32 = 2;

/// Cells of a page that are tried for a tuple to plant.
const MOST_CELLS_TRIED: usize = 8;

pub struct SlicedEngine {
    terms: Terms,
    definition: SlicedDefinition,
    /// For each case.
    locals: Vec<Vec<LocalTable>>,
    pages: u64,
    kernel: Kernel,
    pub(super) capacity: Capacity,
    pub(super) room: f64,
    demand: Demand,
    workers: usize,
    memory_bytes: u64,
}

/// A worker makes do with one in so many of the values that it would like to hold.
const LEAST_SHARE: usize = 16;

fn most_list_bytes(
    terms: &Terms,
    definition: &SlicedDefinition,
    locals: &[Vec<LocalTable>],
    room: f64,
) -> u64 {
    (definition.cases.iter().zip(locals))
        .filter(|(case, _)| case.units() > 0)
        .map(|(case, locals)| list_bytes(terms, case, locals, room))
        .max()
        .unwrap_or(0)
}

/// The values that the smaller side of a cell has.
fn typical_cell(definition: &SlicedDefinition) -> u64 {
    (definition.cases.iter())
        .map(|case| case.cell_values[Stored].min(case.cell_values[Probed]))
        .max()
        .unwrap_or(0)
}

fn full_capacity(definition: &SlicedDefinition) -> Capacity {
    let typical = typical_cell(definition);
    let wanted = (typical as usize)
        .saturating_mul(8)
        .min(1 << 20)
        .max((typical as usize).saturating_mul(2));
    Capacity::for_values(wanted as f64)
}

pub fn least_memory(
    terms: &Terms,
    definition: &SlicedDefinition,
    locals: &[Vec<LocalTable>],
) -> u64 {
    most_list_bytes(terms, definition, locals, LEAST_ROOM)
        + full_capacity(definition).lean_share(LEAST_SHARE).bytes()
}

impl SlicedEngine {
    pub fn new(
        (terms, definition, locals): (Terms, SlicedDefinition, Vec<Vec<LocalTable>>),
        pages: u64,
        resources: Resources,
    ) -> Result<SlicedEngine> {
        let lists = |room: f64| most_list_bytes(&terms, &definition, &locals, room);
        let (typical, mut capacity) = (typical_cell(&definition), full_capacity(&definition));
        let least = capacity.lean_share(LEAST_SHARE);
        let demand = Demand {
            shared: 0,
            worker: lists(MOST_ROOM / 2.0)
                + Capacity::for_values(capacity.values as f64 / 2.0).bytes(),
            least_worker: least_memory(&terms, &definition, &locals),
        };
        let workers = workers_within(resources, demand)?;
        // Short lists and small buffers both cost passes, so whichever would hold more of its work shrinks first.
        // Cutting both halves of a side to k of their length leaves k² of a cell.
        let mut room = MOST_ROOM;
        while lists(room) + capacity.bytes() > resources.memory / workers as u64 {
            let held_by_buffers = capacity.shrunk().values as f64 / (2 * typical.max(1)) as f64;
            let held_by_lists = (room / 2.0).min(1.0).powi(2);
            if room == LEAST_ROOM || held_by_buffers >= held_by_lists && capacity != least {
                capacity = capacity.shrunk();
            } else {
                room /= 2.0;
            }
        }
        Ok(SlicedEngine {
            memory_bytes: workers as u64 * (lists(room) + capacity.bytes()),
            demand,
            room,
            locals,
            kernel: resources.kernel,
            terms,
            definition,
            pages,
            capacity,
            workers,
        })
    }

    fn note(&self, case: &SlicedCase, locals: &[LocalTable]) -> CaseNote {
        let terms = &self.terms;
        let names = |parts: &mut dyn Iterator<Item = usize>| {
            let all = terms.reduced.search.system().variables();
            Vec::from_iter(parts.map(|part| all[terms.summands[part].variables[0]].as_str()))
                .join(", ")
        };
        let divides = |&prime: &u64| {
            let divided = names(
                &mut (0..terms.kinds.len())
                    .filter(|&part| terms.divides(prime, case.signatures[part])),
            );
            format!(
                "{prime} divides {}; ",
                if divided.is_empty() { "none" } else { &divided }
            )
        };
        let [stored, probed] =
            SIDES.map(|side| names(&mut case.halves[side].iter().flatten().copied()));
        let chains = ALL_HALVES.into_iter().filter_map(|(side, half)| {
            let (parts, chain) = (
                &case.halves[side][half],
                chain_of(terms, case, &case.halves[side][half]),
            );
            (chain > 1).then(|| {
                (
                    format!(
                        "modulo {chain}: the parts in ({}) cancel, and are listed only so",
                        names(&mut parts.iter().copied())
                    ),
                    chain as f64,
                )
            })
        });
        let mut tuples = case.cell_values.map(|values| values as f64);
        CaseNote {
            title: format!(
                "{}the side in ({stored}) meets that in ({probed})",
                String::from_iter(terms.primes.iter().map(divides))
            ),
            savings: chains
                .chain(case.link.map(|link| {
                    (
                        format!(
                            "modulo {}: the halves of the second side cancel, and meet only so",
                            link.modulus
                        ),
                        link.modulus as f64,
                    )
                }))
                .chain(locals.iter().map(|local| local.saving(&mut tuples)))
                .collect(),
        }
    }
}

/// A unit counts with the values that it is expected to have, as only a search would tell the real ones.
fn counts_of(case: &SlicedCase, units: u128) -> Counts {
    let [stored, probed] = case
        .cell_values
        .map(|values| units.saturating_mul(values.into()));
    Counts { stored, probed }
}

impl Engine for SlicedEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn batches(&self, _page: u64) -> u64 {
        1
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(SlicedBatch {
            engine: self,
            lists: None,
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

    fn expected_counts(&self) -> Result<Counts> {
        let mut total = Counts::default();
        self.definition
            .cases
            .iter()
            .for_each(|case| total += counts_of(case, case.units()));
        Ok(total)
    }

    fn explanation(&self) -> Explanation {
        Explanation {
            reason: "it stores one side of the equation and looks up the other, and makes their lists a slice at a time".into(),
            paging: "a page holds some residue classes of the common value, for some slices of the lists".into(),
            cases: self.definition.cases.iter().zip(&self.locals).map(|(case, locals)| self.note(case, locals)).collect(),
            ..Explanation::default()
        }
    }
}

struct Decider<'a> {
    lists: &'a Lists<'a>,
    planted: Option<[IdPair; 2]>,
    tally: &'a mut Tally,
    control: &'a Control<'a>,
}

impl Confirm for Decider<'_> {
    fn across(&mut self, [stored, probed]: [&[IdPair]; 2]) -> std::result::Result<(), Halt> {
        let terms = self.lists.terms;
        let (search, ranges) = (&terms.reduced.search, &terms.reduced.ranges);
        for ids in stored
            .iter()
            .flat_map(|&a| probed.iter().map(move |&b| [a, b]))
            .filter(|_| !Stage::Confirming.is_broken())
        {
            self.control.check()?;
            // Twins in different halves are met in both orders.
            let tuple = self.lists.tuple(ids);
            if self.planted == Some(ids)
                || search.equation().is_solution(&tuple) && terms.is_in_order(&tuple)
            {
                let is_first = || {
                    !search.has_earlier_member(&tuple, ranges, &|member| terms.is_in_order(member))
                };
                offer_once(search, &tuple, self.tally, self.control, is_first)?;
            }
        }
        Ok(())
    }

    fn within(&mut self, id_pairs: &[IdPair]) -> std::result::Result<(), Halt> {
        self.across([id_pairs; 2])
    }

    fn reports_pairs(&self) -> bool {
        !self.lists.terms.reduced.search.left_out().pairs
    }
}

struct SlicedBatch<'a> {
    engine: &'a SlicedEngine,
    /// They are kept from page to page, as the next often has the same slices.
    lists: Option<Lists<'a>>,
    join: Join,
}

impl SlicedBatch<'_> {
    fn search(
        &mut self,
        page: u64,
        number: usize,
        units: Range<u128>,
        tally: &mut Tally,
        control: &Control,
    ) -> std::result::Result<(), Halt> {
        let (case, locals) = (
            &self.engine.definition.cases[number],
            &self.engine.locals[number],
        );
        self.lists.take_if(|lists| !std::ptr::eq(lists.case, case));
        let lists = self
            .lists
            .get_or_insert_with(|| Lists::new(&self.engine.terms, case, locals));
        let (mut dice, mut tries) = (Dice::new(page), MOST_CELLS_TRIED);
        let (mut unit, mut total) = (units.start, Searched::default());
        while unit < units.end {
            let (round, slices, first) = case.unit(unit);
            let cells = first..(units.end - unit + u128::from(first)).min(case.cells.into()) as u64;
            let mut stretches: PerHalf<Stretch> = most_entries(case, self.engine.room)
                .map(|side| side.map(|entries| Stretch { start: 0, entries }));
            let mut expected = None;
            lists.enter_round(round);
            loop {
                lists.load(slices, stretches, control)?;
                if unit == units.start {
                    expected
                        .get_or_insert_with(|| lists.draw_expected(&mut dice, &mut tally.audit))
                        .retain(|tuple| !lists.holds(tuple));
                }
                let is_new = SIDES.map(|side| {
                    stretches[side.other()]
                        .iter()
                        .all(|stretch| stretch.start == 0)
                });
                for cell in cells.clone() {
                    let planting = (tries > 0)
                        .then(|| lists.plant(cell, &mut dice, &mut tally.audit))
                        .flatten();
                    tries = if planting.is_some() {
                        0
                    } else {
                        tries.saturating_sub(1)
                    };
                    let mut decider = Decider {
                        planted: planting.as_ref().map(|planting| planting.id_pairs()),
                        lists,
                        tally,
                        control,
                    };
                    let cell = lists.cell(cell);
                    let [stored, probed] =
                        SIDES.map(|side| OnePiece(lists.side(side), &cell.sides[side]));
                    let searched = self.join.search_cell(
                        ([&stored, &probed], cell.sizes),
                        planting,
                        &mut decider,
                        control,
                    )?;
                    total.add(searched, is_new);
                }
                if !lists.advance(&mut stretches) {
                    break;
                }
            }
            if let Some(lacking) = expected {
                tally.audit.check(
                    lacking.is_empty(),
                    "a list lacks a tuple, or has a wrong value for it",
                );
            }
            tally.counts += counts_of(case, (cells.end - cells.start).into());
            unit += u128::from(cells.end - cells.start);
        }
        let work = u64::from(total.checksum()) + total.pairs[Stored] + total.pairs[Probed];
        tally.checksum = tally.checksum.wrapping_add(work);
        Ok(())
    }
}

impl Batch for SlicedBatch<'_> {
    fn fill_and_probe(
        &mut self,
        page: u64,
        _index: u64,
        control: &Control,
    ) -> std::result::Result<Tally, Halt> {
        let (mut tally, of_cases) = (
            Tally::default(),
            self.engine
                .definition
                .units_of_page(page, self.engine.pages),
        );
        for (number, units) in of_cases
            .into_iter()
            .enumerate()
            .filter(|(_, units)| !units.is_empty())
        {
            self.search(page, number, units, &mut tally, control)?;
        }
        Ok(tally)
    }
}
