//! The general engine: a hash join of the two sides, one cache-sized cell at a time.
//!
//! To solve a(x) + b(y) = c(z) + d(w) with N values of each variable, it makes the N² values of
//! each side and looks for equal ones, in place of trying N⁴ tuples. Only the four **lists** of N
//! values are kept in memory. A value is represented by its **fingerprint**, a residue modulo a
//! 31-bit prime.
//!
//! Equal values are equal modulo any M. So the search falls into independent **cells**, one for
//! each residue of the common value modulo M, a product of small prime powers. Each list is sorted
//! into **buckets** by its residues, and one side of a cell is then a union of **blocks**: all sums
//! of an inner bucket and an outer bucket.
//!
//! It is fast for three reasons:
//!
//! 1. M is chosen so that the Bloom filter of a cell fits the cache, where one large hash table
//!    would go to main memory for every look-up.
//! 2. Fingerprints add, so the values of a block come from vector additions.
//! 3. Only admissible blocks are listed, so congruences cost nothing for each pair.
//!
//! | file | job |
//! |---|---|
//! | `cost`, `moduli` | The cost model, and the choice of M. |
//! | `definition` | That choice, as a checkpoint stores it. |
//! | `list` | The tuples of a half, in buckets, with their fingerprints. |
//! | `cells` | Numbers the cells, and lists the blocks of one. |
//! | `case` | The lists and cells of one case. |
//! | `pieces`, `tiles` | Go through a side of a cell, cut its blocks into tiles, and write their fingerprints. |
//! | `log` | Traces a fingerprint back to its tuple. |
//! | `narrow` | Reduces two sets of fingerprints to those they share. |
//! | `join`, `capacity`, `searched` | Searches one cell; the sizes of its buffers; its counts and checksum. |
//! | `gathered` | In place of lists that outgrow the memory: makes short ones, piece by piece. |
//! | `kinds`, `fixing`, `gather`, `piece_list` | Its steps: which values are alike, how large a piece is, its tuples, its lists. |
//! | `audit`, `planting` | Look into the lists, and plant a tuple. |
//! | `counting` | What the cells must add up to. |
//! | `engine` | Pages and batches of cells; memory. |
//! | `sliced` | For five or more variables: lists that are made a slice at a time. |
//!
//! docs/method.md has the reasoning.

mod audit;
mod capacity;
mod case;
mod cells;
mod cost;
mod counting;
mod definition;
mod engine;
mod fixing;
mod gather;
mod gathered;
mod join;
mod kinds;
mod list;
mod log;
mod moduli;
mod narrow;
mod piece_list;
mod pieces;
mod planting;
mod searched;
pub mod sliced;
#[cfg(test)]
mod tests;
mod tiles;

use self::capacity::Capacity;
use self::case::HashOutline;
use self::definition::{HashDefinition, KeyedDefinition};
use self::engine::{HashEngine, outlines};
use crate::Result;
use crate::congruence::{Reduced, Shape, Split, choose_cases};
use crate::engine::shared::borders::Borders;
use crate::engine::shared::memory::lists_too_long;
use crate::engine::shared::paging::pages_for;
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
use crate::equation::Part;
use crate::math::next_prime;
use crate::plan::Tuning;
use crate::problem::Search;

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

pub struct HashPlanner;

impl Planner for HashPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        search.equation().why_not_separable()
    }

    fn propose(&self, reduced: &Reduced, tuning: &Tuning) -> Result<Proposal> {
        // Planning takes long for a part in several variables. If it is too long to be listed and at most one
        // variable lies outside it, `root` goes through no more tuples.
        let tuples = |part: &Part| {
            part.variables
                .iter()
                .map(|&v| (reduced.ranges[v].1 - reduced.ranges[v].0 + 1) as f64)
                .product()
        };
        let most = reduced.parts().iter().map(tuples).fold(0.0, f64::max);
        if most > f64::from(u32::MAX)
            && reduced
                .parts()
                .iter()
                .any(|part| part.variables.len() + 1 >= reduced.ranges.len())
        {
            return Err(lists_too_long(most * list::ENTRY_BYTES));
        }
        let best = best_cases(reduced);
        if !best.is_feasible {
            return Err(lists_too_long(best.list_bytes));
        }

        let pages = best.pages(&reduced.search, tuning);
        Ok(Proposal::new(
            &KeyedDefinition {
                cells: best.definition,
            },
            pages,
            best.cost,
        ))
    }

    fn least_memory(&self, reduced: &Reduced, layout: &Layout) -> Result<u64> {
        let outlines = outlines(reduced, &layout.read::<KeyedDefinition>()?.cells)?;
        let listed: f64 = outlines.iter().map(HashOutline::list_bytes).sum();
        let worker = Capacity::LEAST.bytes();
        if listed < worker as f64 {
            return Ok(listed as u64 + worker);
        }
        let (tables, pieces) = (outlines.iter().map(HashOutline::gathering_bytes))
            .fold((0.0, 0.0), |(tables, pieces), case| {
                (tables + case.0, case.1.max(pieces))
            });
        // As the engine decides between the two.
        let halves = match tables < listed / 2.0 {
            true => tables + pieces + Capacity::LEAST.bytes_for_pieces() as f64,
            false => listed,
        };
        Ok((halves as u64).saturating_add(worker))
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

/// The cheapest cases and moduli that the cost model finds for a search.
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
    fn pages(&self, search: &Search, tuning: &Tuning) -> u64 {
        // More pages than cells would leave some empty.
        let cells = self
            .definition
            .cases
            .iter()
            .map(|case| case.cells)
            .fold(tuning.min_pages.unwrap_or(1), u64::max);
        let wanted = pages_for(search, self.cost, tuning.min_pages).min(cells);
        match tuning.page_prime {
            Some(prime) => prime,
            None if wanted == 1 => 1,
            // A cell's number has one digit for each modulus. A page count with a factor in common
            // with a digit's radix would tie pages to certain residues, and make them uneven. So it
            // is a prime that divides no case's number of cells.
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
