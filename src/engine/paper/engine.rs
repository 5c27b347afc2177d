//! The lists of all cases, and the paper's two steps for a page: writing and reading.

use super::layout::PaperDefinition;
use super::matcher::Matcher;
use super::pairs::{CaseWithoutLists, PaperCase};
use super::{h, h64, h64b, m, planting, post_process};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{Lemma, SideId, Trimmed};
use crate::engine::audit::Dice;
use crate::engine::audit::plain_sides::PlainCases;
use crate::engine::shared::memory::footprint_within;
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{
    Batch, Control, Counts, Demand, Engine, Explanation, Footprint, Halt, Layout, Resources, Stage,
    Tally,
};
use crate::problem::{EngineChoice, Search};

pub const REVISION: u32 = 1;

pub fn bare_cases(
    trimmed: &Trimmed,
    definition: &PaperDefinition,
) -> crate::Result<Vec<CaseWithoutLists>> {
    if !(definition.cases.iter()).all(|case| case.split.fits(trimmed.parts().len())) {
        return Err(foreign_layout("its cases do not fit the equation"));
    }
    Ok(definition
        .cases
        .iter()
        .map(|case| CaseWithoutLists::new(trimmed, case))
        .collect())
}

pub struct PaperEngine {
    algorithm: EngineChoice,
    trimmed: Trimmed,
    definition: PaperDefinition,
    pub(super) cases: Vec<PaperCase>,
    footprint: Footprint,
}

impl PaperEngine {
    pub fn new(
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> crate::Result<PaperEngine> {
        let (algorithm, definition) = (layout.engine, layout.read::<PaperDefinition>()?);
        let trimmed = Trimmed::by_signs(search);
        let bare_cases = bare_cases(&trimmed, &definition)?;
        let list_bytes: f64 = bare_cases
            .iter()
            .map(|o| o.list_bytes(definition.page_prime))
            .sum();
        let slots = 1u64 << definition.table_bits;
        let matcher_bytes = match algorithm {
            EngineChoice::M => m::BYTES_PER_SLOT * slots,
            EngineChoice::H64b => {
                4 * slots + (u64::from(definition.buffers) << (definition.buffer_bits + 3))
            }
            _ => 4 * slots,
        };
        let demand = Demand::fixed(list_bytes as u64, matcher_bytes + post_process::BYTES);
        let footprint = footprint_within(resources, demand)?;
        let value_modulus = match algorithm {
            EngineChoice::H => h::H::value_modulus(definition.table_bits),
            _ => 0,
        };
        let case = |bare| PaperCase::new(bare, definition.page_prime, value_modulus);
        Ok(PaperEngine {
            cases: bare_cases.into_iter().map(case).collect(),
            algorithm,
            trimmed,
            definition,
            footprint,
        })
    }

    pub(super) fn new_matcher(&self) -> Box<dyn Matcher> {
        let (definition, table_bits) = (&self.definition, self.definition.table_bits);
        let (buffers, buffer_bits) = (definition.buffers, definition.buffer_bits);
        let constant_bits = self.cases.iter().map(PaperCase::constant_bits).max();
        let h64 = || h64::H64::new(table_bits, constant_bits.unwrap_or(0));
        match self.algorithm {
            EngineChoice::H => Box::new(h::H::new(table_bits)),
            EngineChoice::M => Box::new(m::M::new(table_bits)),
            EngineChoice::H64b => Box::new(h64b::H64B::new(h64(), buffers, buffer_bits)),
            _ => Box::new(h64()),
        }
    }
}

impl Engine for PaperEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(PaperBatch {
            engine: self,
            matcher: self.new_matcher(),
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
        let name = self.algorithm.name().to_uppercase();
        Explanation {
            reason: format!("the plan asks for Algorithm {name} of Elsenhans and Jahnel"),
            paging: format!(
                "a page is a residue of the common value modulo {}",
                self.definition.page_prime
            ),
            cases: self
                .cases
                .iter()
                .map(|case| case.note(&self.trimmed))
                .collect(),
            lemmas: Lemma::statements(self.trimmed.lemma.as_ref()),
            obstruction: None,
        }
    }
}

struct PaperBatch<'a> {
    engine: &'a PaperEngine,
    matcher: Box<dyn Matcher>,
}

impl Batch for PaperBatch<'_> {
    fn fill_and_probe(&mut self, page: u64, _index: u64, control: &Control) -> Result<Tally, Halt> {
        let mut tally = Tally::default();
        for case in &self.engine.cases {
            let matcher = self.matcher.as_mut();
            tally.add(self.engine.search(case, page, matcher, control)?);
        }
        Ok(tally)
    }
}

impl PaperEngine {
    /// The paper's two steps for one case of one page.
    pub(super) fn search(
        &self,
        case: &PaperCase,
        page: u64,
        matcher: &mut dyn Matcher,
        control: &Control,
    ) -> Result<Tally, Halt> {
        let (mut tally, mut dice) = (Tally::default(), Dice::new(page));
        planting::check_lists(case, &mut dice, &mut tally.audit);
        let search = &self.trimmed.search;
        let planted = planting::plant(search, case, page, &mut dice, &mut tally.audit);
        let all_cases = PlainCases {
            cases: self
                .cases
                .iter()
                .map(|case| (&case.shape, &case.locals[..]))
                .collect(),
            ranges: &self.trimmed.ranges,
            sorts_mirrored: false,
        };
        let mut hits = post_process::Hits::new(search, &all_cases, case, page, planted);
        let sum = |values: &[u64]| values.iter().fold(0u64, |sum, &v| sum.wrapping_add(v));

        // Linear probing slows down as the table fills, and needs one free slot to end. So the
        // table is filled to less than 7/8, and a page with more values is stored in several
        // passes.
        let capacity = (1u64 << self.definition.table_bits) / 8 * 7 - 1;
        for pass in 0u64.. {
            // Writing.
            let (mut seen, mut checksum) = (0u64, 0u64);
            matcher.clear();
            let stored = case.for_each_chunk(Stored, page, control, |values| {
                let before = |pass: u64| (pass * capacity).saturating_sub(seen) as usize;
                let place = |pass: u64| before(pass).min(values.len());
                if !Stage::Storing.is_broken() {
                    matcher.store(&values[place(pass)..place(pass + 1)]);
                }
                seen += values.len() as u64;
                checksum = checksum.wrapping_add(sum(values));
                Ok(())
            })?;
            let is_last = seen <= (pass + 1) * capacity;

            matcher.finish_storing();

            // Reading.
            let mut awaited = planted;
            let probed = case.for_each_chunk(Probed, page, control, |values| {
                let copy = awaited.take_if(|[_, probed]| values.contains(&probed.value));
                let with_copy = copy.map(|[stored, _]| [values, &[stored.value]].concat());
                if !Stage::Probing.is_broken() {
                    matcher.probe(with_copy.as_deref().unwrap_or(values), &mut hits.values);
                }
                checksum = checksum.wrapping_add(sum(values));
                hits.process_if_many(control, &mut tally)
            })?;

            matcher.finish_probing(&mut hits.values);
            if is_last {
                hits.process(control, &mut tally)?;
                (tally.counts, tally.checksum) = (Counts { stored, probed }, checksum);
                break;
            }
        }
        Ok(tally)
    }
}
