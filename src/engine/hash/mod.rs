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
//! | `audit`, `planting` | Look into the lists, and plant a tuple. |
//! | `counting` | What the cells must add up to. |
//! | `engine` | Pages and batches of cells; memory. |
//! | `gather` | In place of lists that outgrow the memory: makes short ones, piece by piece. |
//! | `sliced` | For five or more variables: lists that are made a slice at a time. |
//!
//! docs/methods/hash.md has the reasoning.

mod audit;
mod capacity;
mod case;
mod cells;
mod cost;
mod counting;
mod definition;
mod engine;
mod gather;
mod join;
mod list;
mod log;
mod moduli;
mod narrow;
mod pieces;
mod planting;
mod searched;
pub mod sliced;
#[cfg(test)]
mod tests;
mod tiles;

use self::definition::{HashDefinition, KeyedDefinition};
use self::engine::{HashEngine, tables_of};
use crate::Result;
use crate::congruence::{Trimmed, choose_cases};
use crate::engine::shared::borders::Borders;
use crate::engine::shared::memory::lists_too_long;
use crate::engine::shared::paging::pages_for;
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
use crate::equation::Part;
use crate::math::next_prime;
use crate::plan::Tuning;
use crate::problem::Search;

pub const AUDIT: AuditScope = AuditScope {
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

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        // Planning takes long for a part in several variables. If it is too long to be listed and at most one
        // variable lies outside it, `root` goes through no more tuples.
        let length = |&v: &usize| (trimmed.ranges[v].1 - trimmed.ranges[v].0 + 1) as f64;
        let tuples = |part: &Part| part.variables.iter().map(length).product();
        let most = trimmed.parts().iter().map(tuples).fold(0.0, f64::max);
        let is_nearly_all = |part: &Part| part.variables.len() + 1 >= trimmed.ranges.len();
        if most > f64::from(u32::MAX) && trimmed.parts().iter().any(is_nearly_all) {
            return Err(lists_too_long(most * list::ENTRY_BYTES));
        }
        let (cells, cost) = best_cases(trimmed)?;
        let pages = page_count(&cells, &trimmed.search, cost, tuning);
        Ok(Proposal::new(&KeyedDefinition { cells }, pages, cost))
    }

    fn least_memory(&self, trimmed: &Trimmed, layout: &Layout) -> Result<u64> {
        let definition = layout.read::<KeyedDefinition>()?.cells;
        Ok(engine::least_memory(&tables_of(trimmed, &definition)?))
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let definition = layout.read::<KeyedDefinition>()?.cells;
        for tables in tables_of(&Trimmed::new(search), &definition)? {
            tables.note_borders(layout.pages, borders);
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
        let trimmed = Trimmed::new(search);
        let engine = HashEngine::new(trimmed, &definition, layout.pages, resources, None)?;
        Ok(Box::new(engine))
    }
}

/// The cheapest cases and moduli that the cost model finds for a search, and their cost in nanoseconds.
fn best_cases(trimmed: &Trimmed) -> Result<(HashDefinition, f64)> {
    let cache = moduli::EffectCache::default();
    let tuned = choose_cases(trimmed, |shape| moduli::tune(trimmed, shape, &cache));
    if !tuned.iter().all(|tuned| tuned.case.has_ids) {
        return Err(lists_too_long(
            tuned.iter().map(|tuned| tuned.case.list_bytes).sum(),
        ));
    }
    let cost = tuned.iter().map(|tuned| tuned.cost).sum();
    let cases = Vec::from_iter(tuned.into_iter().map(|tuned| tuned.case.definition));
    Ok((HashDefinition { cases }, cost))
}

fn page_count(definition: &HashDefinition, search: &Search, cost: f64, tuning: &Tuning) -> u64 {
    let cells = || definition.cases.iter().map(|case| case.cells);
    // More pages than cells would leave some empty.
    let most = cells().fold(tuning.min_pages.unwrap_or(1), u64::max);
    let wanted = pages_for(search, cost, tuning).min(most);
    // A cell's number has one digit for each modulus. A page count with a factor in common
    // with a digit's radix would tie pages to certain residues, and make them uneven. So it
    // is a prime that divides no case's number of cells.
    let mut pages = if wanted == 1 { 1 } else { next_prime(wanted) };
    while pages > 1 && cells().any(|cells| cells > 0 && cells % pages == 0) {
        pages = next_prime(pages + 1);
    }
    tuning.page_prime.unwrap_or(pages)
}
