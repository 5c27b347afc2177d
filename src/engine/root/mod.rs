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
//! | `choice` | Chooses that order, by cost. |
//! | `lines` | Numbers the lines, and cuts them into pages. |
//! | `region` | Cuts away stretches without a real root. |
//! | `moduli` | Chooses the rows and the wheel, and folds conditions into them. |
//! | `rows` | Sieves one line. |
//! | `program` | Joins those into steps, and runs them. |
//! | `batch` | Goes through the lines of a batch; the audit. |

mod batch;
mod choice;
mod definition;
mod lines;
mod moduli;
mod program;
mod region;
mod rows;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::batch::{RootBatch, RootEngine};
use self::definition::{RootDefinition, Scope, Step};
use self::lines::Lines;
use self::program::Program;
use crate::congruence::Reduced;
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::memory::workers_within;
use crate::engine::shared::paging::{foreign_layout, pages_for};
use crate::engine::{
    AuditScope, Batch, CaseNote, Counts, Demand, Engine, Explanation, Footprint, Layout, Planner,
    Proposal, Resources, Stage,
};
use crate::plan::Tuning;
use crate::problem::Search;
use crate::{Error, Result};

const AUDIT: AuditScope = AuditScope {
    summary: "searched a stretch of its own again with a shifted constant, and met the tuple planted so",
    stages: &[
        Stage::Paging,
        Stage::Region,
        Stage::Wheel,
        Stage::BitRows,
        Stage::Roots,
        Stage::Offering,
    ],
};
const REVISION: u32 = 2;

/// In nanoseconds. Shorter batches give `estimate` a finer sample, but leave less for the wheel to gain.
const BATCH_COST: f64 = 5e8;

/// A definition is stored under a key of its own, since a run of `hash` may hold one too.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    root: RootDefinition,
}

fn read(search: &Search, layout: &Layout) -> Result<(RootDefinition, Scope, Lines)> {
    let (definition, scope) = (layout.read::<Stored>()?.root, Scope::new(search));
    let lines = definition
        .fits(search)
        .then(|| Lines::new(&definition, &scope))
        .flatten();
    let lines = lines.ok_or_else(|| foreign_layout("it solves for other variables"))?;
    Ok((definition, scope, lines))
}

fn demand_of(definition: &RootDefinition) -> Demand {
    let is_scan = |step: &&Step| matches!(step, Step::Sieve { .. });
    let scans = 1 + definition.later.iter().filter(is_scan).count();
    // The rows, and a quarter more for their index and for the classes of the wheel.
    let worker = (scans * rows::MOST_ROW_BYTES / 4 * 5) as u64;
    Demand {
        shared: 0,
        worker,
        least_worker: worker,
    }
}

pub struct RootPlanner;

impl Planner for RootPlanner {
    fn refusal(&self, _: &Search) -> Option<String> {
        None
    }

    fn propose(&self, reduced: &Reduced, tuning: &Tuning) -> Result<Proposal> {
        let search = &reduced.search;
        let too_large = "this search would go through more than 10^30 tuples; lower the bound, or narrow a range";
        let (root, cost) = choice::choose(search.system().equations(), &Scope::new(search))
            .ok_or_else(|| Error::Usage(too_large.into()))?;
        let pages = tuning
            .page_prime
            .unwrap_or(pages_for(search, cost, tuning.min_pages));
        Ok(Proposal::new(&Stored { root }, pages, cost))
    }

    fn least_memory(&self, _: &Reduced, layout: &Layout) -> Result<u64> {
        Ok(demand_of(&layout.read::<Stored>()?.root).least())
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
        let (definition, scope, lines) = read(search, layout)?;
        let program = Program::new(&definition, search.system().equations(), scope, None);
        Ok(Box::new(RootEngine {
            search: search.clone(),
            workers: workers_within(resources, demand_of(&definition))?,
            batches: ((choice::uncut_cost_of(&program) / layout.pages as f64 / BATCH_COST).ceil()
                as u64)
                .max(1),
            pages: layout.pages,
            kernel: resources.kernel,
            definition,
            program,
            lines,
        }))
    }

    fn audit_scope(&self) -> &'static AuditScope {
        &AUDIT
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
        Box::new(RootBatch::new(self))
    }

    fn footprint(&self) -> Footprint {
        demand_of(&self.definition).footprint(self.workers)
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
        let wheel = moduli
            .wheel
            .iter()
            .map(|(congruence, _, share)| (congruence, "classes that are skipped", share));
        let rows = moduli
            .rows
            .iter()
            .map(|(congruence, share)| (congruence, "a bit row", share));
        let savings = wheel.chain(rows).map(|(congruence, how, share)| {
            (
                format!(
                    "modulo {}: {name} must be a root ({how})",
                    congruence.modulus()
                ),
                1.0 / share.max(0.01),
            )
        });
        let later = Vec::from_iter(
            self.definition
                .later
                .iter()
                .flat_map(|step| step.variables())
                .map(|v| names[v].as_str()),
        );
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
