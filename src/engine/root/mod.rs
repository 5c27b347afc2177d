//! Solves any polynomial equation or system for one variable, and goes through the others.
//!
//! Fix all variables but s and y. Then y exists only if F(s, y) ≡ 0 has a root modulo each small prime,
//! and for a quadratic that holds for half of all s. So twenty primes leave one s in a million, and only
//! those are solved exactly.
//!
//! It is fast because the test is periodic in s: a row of bits, built once for each residue of the
//! fixed variables, tests 2,048 points in a few instructions. The best primes form a wheel, whose
//! failing classes are not even looked at, and stretches with no real root are cut away beforehand.
//! In a system, each solution of one equation is the start of a line for the next.
//!
//! | file | job |
//! |---|---|
//! | `definition` | The stored order of the variables; the box and conditions that are searched. |
//! | `choice`, `cost` | Chooses that order. |
//! | `lines` | Numbers the lines, and cuts them into pages. |
//! | `region` | Cuts away stretches without a real root. |
//! | `moduli` | What strikes points modulo a prime power: the equation, and conditions. |
//! | `rows` | Sieves one line, and checks the survivors. |
//! | `program` | Joins those into steps, and runs them. |
//! | `batch` | Goes through the lines of a batch; the audit. |

mod batch;
mod choice;
mod cost;
mod definition;
mod lines;
mod moduli;
mod program;
mod region;
mod rows;
#[cfg(test)]
mod tests;

use std::iter::repeat;

use serde::{Deserialize, Serialize};

use self::batch::{RootBatch, RootEngine};
use self::definition::{RootDefinition, Scope, Step};
use self::lines::Lines;
use self::program::Program;
use crate::congruence::Trimmed;
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::memory::footprint_within;
use crate::engine::shared::paging::{foreign_layout, pages_for};
use crate::engine::{
    AuditScope, Batch, CaseNote, Counts, Demand, Engine, Explanation, Footprint, Layout, Planner,
    Proposal, Resources, Stage,
};
use crate::plan::Tuning;
use crate::problem::Search;
use crate::{Error, Result};

pub const AUDIT: AuditScope = AuditScope {
    summary: "searched a stretch of its own again with a shifted constant, and met the tuple planted so",
    stages: &[
        Stage::Paging,
        Stage::Region,
        Stage::Wheel,
        Stage::BitRows,
        Stage::Narrowing,
        Stage::Roots,
        Stage::Offering,
    ],
};
/// The checksum of a page covers the solutions that it finds in the scope, and nothing else.
const REVISION: u32 = 3;

/// A definition is stored under a key of its own, since a run of `hash` may hold one too.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct KeyedDefinition {
    root: RootDefinition,
}

fn read(search: &Search, layout: &Layout) -> Result<(RootDefinition, Scope, Lines)> {
    let (definition, scope) = (layout.read::<KeyedDefinition>()?.root, Scope::new(search));
    let lines = definition
        .fits(search)
        .then(|| Lines::new(&definition, &scope))
        .flatten();
    let lines = lines.ok_or_else(|| foreign_layout("it solves for other variables"))?;
    Ok((definition, scope, lines))
}

fn demand_of(definition: &RootDefinition) -> Demand {
    let sieves = |step: &&Step| matches!(step, Step::Sieve { .. });
    let sieving = 1 + definition.later.iter().filter(sieves).count();
    // A quarter more is for the index of the rows, and for the classes of the wheel.
    let tables = moduli::MOST_ROW_BYTES + moduli::MOST_CHECK_BYTES;
    Demand::fixed(0, (sieving * tables / 4 * 5) as u64)
}

pub struct RootPlanner;

impl Planner for RootPlanner {
    fn refusal(&self, _: &Search) -> Option<String> {
        None
    }

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        let search = &trimmed.search;
        let too_large = "this search would go through more than 10^30 tuples; lower the bound, or narrow a range";
        let (root, cost) = choice::choose(search.system().equations(), &Scope::new(search))
            .ok_or_else(|| Error::Usage(too_large.into()))?;
        let pages = pages_for(search, cost, tuning);
        Ok(Proposal::new(&KeyedDefinition { root }, pages, cost))
    }

    fn least_memory(&self, _: &Trimmed, layout: &Layout) -> Result<u64> {
        Ok(demand_of(&layout.read::<KeyedDefinition>()?.root).least())
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let ((_, scope, lines), count) = (read(search, layout)?, search.ranges().len());
        borders.note_ranges(&scope.ranges[..count]);
        for words in sampled_pages(layout.pages).map(|page| lines.words_of_page(page, layout.pages))
        {
            for word in [words.start, words.end] {
                borders.note(&lines.start(word / lines.words)[..count]);
                borders.note([word % lines.words]);
            }
        }
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        Ok(Box::new(RootEngine::new(search, layout, resources)?))
    }
}

impl RootEngine {
    fn new(search: &Search, layout: &Layout, resources: Resources) -> Result<RootEngine> {
        let (definition, scope, lines) = read(search, layout)?;
        let program = Program::new(&definition, search.system().equations(), scope, None);
        let page_cost = choice::uncut_cost_of(&program) / layout.pages as f64;
        Ok(RootEngine {
            search: search.clone(),
            footprint: footprint_within(resources, demand_of(&definition))?,
            batches: ((page_cost / cost::BATCH.get()).ceil() as u64).max(1),
            pages: layout.pages,
            kernel: resources.kernel,
            definition,
            program,
            lines,
        })
    }
}

impl Engine for RootEngine {
    fn revision(&self, _page: u64) -> u32 {
        REVISION
    }

    fn batches(&self, _page: u64) -> u64 {
        self.batches
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(RootBatch {
            engine: self,
            caches: self.program.new_caches(),
        })
    }

    fn footprint(&self) -> Footprint {
        self.footprint
    }

    fn expected_counts(&self) -> Result<Counts> {
        Ok(Counts {
            stored: 0,
            probed: self.lines.count * self.lines.length,
        })
    }

    fn explanation(&self) -> Explanation {
        let names = self.search.system().variables();
        let (name, moduli) = (
            &names[self.definition.solved],
            &self.program.first.sieve.moduli,
        );
        let wheel = moduli.wheel.iter().zip(repeat("classes that are skipped"));
        let rows = moduli.rows.iter().zip(repeat("a bit row"));
        let checks = moduli.checks.iter().zip(repeat("a check of survivors"));
        let savings = wheel.chain(rows).chain(checks).map(|(chosen, how)| {
            let modulus = chosen.test.modulus();
            let words = format!("modulo {modulus}: {name} must be a root ({how})");
            (words, 1.0 / chosen.share.max(0.01))
        });
        let later = self.definition.later.iter().flat_map(|s| s.variables());
        let later = Vec::from_iter(later.map(|v| names[v].as_str()));
        let then = if later.is_empty() {
            String::new()
        } else {
            format!("; each solution is then extended by {}", later.join(", "))
        };
        Explanation {
            reason: format!("solving for {name} is cheaper than listing its values"),
            paging: "a page is a stretch of the tuples of the other variables".into(),
            cases: vec![CaseNote {
                title: format!(
                    "the other variables are sieved, and {name} is found as a root{then}"
                ),
                savings: savings.collect(),
            }],
            ..Explanation::default()
        }
    }
}
