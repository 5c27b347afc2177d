//! The general engine: store one side, look up the other, one cache-sized cell at a time.
//!
//! A **cell** is a residue of the common value modulo a product of small prime powers. Each list
//! is presorted into buckets by those residues, so a cell is a union of blocks (bucket × bucket)
//! that congruences have already passed. docs/method.md has the reasoning.

mod case;
mod cells;
mod definition;
mod engine;
mod join;
mod list;
mod moduli;
mod narrow;
mod planting;
#[cfg(test)]
mod tests;
mod tiles;

use self::definition::{HashDefinition, KeyedDefinition};
use self::engine::{HashEngine, outlines};
use crate::Result;
use crate::arith::next_prime;
use crate::congruence::{Reduced, Shape, Split, choose_cases};
use crate::engine::shared::borders::Borders;
use crate::engine::shared::memory::lists_too_long;
use crate::engine::shared::paging::pages_for;
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
use crate::plan::{Search, Tuning};

const AUDIT: AuditScope = AuditScope {
    summary: "looked up tuples in its lists, and met a planted tuple if it had one to plant",
    stages: &[
        Stage::Listing,
        Stage::Values,
        Stage::Paging,
        Stage::Sums,
        Stage::Storing,
        Stage::Probing,
        Stage::Narrowing,
        Stage::Tracing,
        Stage::Confirming,
        Stage::Offering,
    ],
};

/// Lists that do not fit the default `memory` make the user raise it. To spare them that, another
/// engine may cost up to this many times as much.
const LARGE_LIST_BYTES: f64 = 0.8e9;
const LARGE_LISTS_PENALTY: f64 = 10.0;

pub struct HashPlanner;

impl Planner for HashPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        search.equation().why_not_separable()
    }

    fn propose(&self, reduced: &Reduced, tuning: &Tuning) -> Result<Proposal> {
        let best = best_cases(reduced);
        if !best.is_feasible {
            return Err(lists_too_long(best.list_bytes));
        }
        let penalty = if best.list_bytes > LARGE_LIST_BYTES {
            LARGE_LISTS_PENALTY
        } else {
            1.0
        };
        let pages = best.pages(tuning);
        Ok(Proposal::new(
            &KeyedDefinition {
                cells: best.definition,
            },
            pages,
            best.cost * penalty,
        ))
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        for outline in outlines(
            &Reduced::new(search),
            &layout.read::<KeyedDefinition>()?.cells,
        )? {
            outline.note_borders(layout.pages, borders);
        }
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        let definition = layout.read::<KeyedDefinition>()?.cells;
        Ok(Box::new(HashEngine::new(
            Reduced::new(search),
            &definition,
            layout.pages,
            resources,
        )?))
    }

    fn audit_scope(&self) -> &'static AuditScope {
        &AUDIT
    }
}

/// The best way to run a search on this engine.
struct BestCases {
    definition: HashDefinition,
    /// In nanoseconds.
    cost: f64,
    list_bytes: f64,
    /// No list is too long for its ids.
    is_feasible: bool,
}

fn best_cases(reduced: &Reduced) -> BestCases {
    let cache = moduli::EffectCache::default();
    let cases = choose_cases(reduced, |shape| moduli::tune(reduced, shape, &cache));
    let has_ids = |split: &Split| {
        Shape::new(reduced, split.clone())
            .halves()
            .all(|h| h.has_ids())
    };
    BestCases {
        is_feasible: cases
            .iter()
            .all(|tuned| has_ids(&tuned.case.definition.split)),
        cost: cases.iter().map(|tuned| tuned.cost).sum(),
        list_bytes: cases.iter().map(|tuned| tuned.case.list_bytes).sum(),
        definition: HashDefinition {
            cases: cases
                .into_iter()
                .map(|tuned| tuned.case.definition)
                .collect(),
        },
    }
}

impl BestCases {
    fn pages(&self, tuning: &Tuning) -> u64 {
        let wanted = pages_for(self.cost, tuning.min_pages);
        match tuning.page_prime {
            Some(prime) => prime,
            None if wanted == 1 => 1,
            // A prime that divides no count of cells deals every residue evenly to the pages.
            None => {
                let divides = |p: u64| {
                    self.definition
                        .cases
                        .iter()
                        .any(|c| c.cells % p == 0 && c.cells > 0)
                };
                let mut prime = next_prime(wanted);
                while divides(prime) {
                    prime = next_prime(prime + 1);
                }
                prime
            }
        }
    }
}
