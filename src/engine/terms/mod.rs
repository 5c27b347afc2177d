//! Solves equations with exponents, factorials and other terms that are no polynomials. docs/methods/terms.md has the proofs.
//!
//! A variable in such a term has few values, each huge. So they are gone through, and their tuples are tested modulo
//! primes, a column of thousands at a time. A variable in which an equation is a polynomial is solved for: n! + 1 = m² needs
//! n! + 1 to be a square modulo each prime. The huge number is formed only for what is left.
//!
//! | file | job |
//! |---|---|
//! | `definition` | The stored loops, and the steps that give the other variables. |
//! | `planning`, `cost` | Chooses those. |
//! | `polynomial` | An equation as a polynomial in the variables of a step. |
//! | `field`, `residues`, `sieved` | Formulas modulo a prime, on many tuples at once. |
//! | `reals` | Formulas with square roots, in floating point. |
//! | `filters` | Strikes the tuples that can have no solution. |
//! | `solving` | Takes the steps exactly. |
//! | `program` | Leads the tuples from the loops through the table, the filters and the steps. |
//! | `engine` | Runs and audits a page. |

mod cost;
mod definition;
mod engine;
mod field;
mod filters;
mod planning;
mod polynomial;
mod program;
mod reals;
mod residues;
mod sieved;
mod solving;
#[cfg(test)]
mod tests;

use self::definition::{Definition, Scope};
use self::engine::TermsEngine;
use crate::Result;
use crate::congruence::Trimmed;
use crate::engine::shared::borders::Borders;
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
use crate::plan::Tuning;
use crate::problem::Search;

pub const AUDIT: AuditScope = AuditScope {
    summary: "searched again with shifted constants, and met the tuples planted so",
    stages: &[
        Stage::Paging,
        Stage::Region,
        Stage::Values,
        Stage::Probing,
        Stage::ModularRoots,
        Stage::Roots,
        Stage::Offering,
    ],
};

pub struct TermsPlanner;

impl Planner for TermsPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        let refusal =
            "the terms engine is for equations that are no polynomials; use `engine = \"auto\"`";
        search.formulas().is_empty().then(|| refusal.into())
    }

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        planning::propose(&trimmed.search, tuning)
    }

    fn least_memory(&self, _: &Trimmed, layout: &Layout) -> Result<u64> {
        Ok(engine::demand_of(&layout.read()?).least())
    }

    fn why_finite(&self, layout: &Layout) -> Option<String> {
        let is_solved = !layout.read::<Definition>().ok()?.steps.is_empty();
        is_solved.then(|| "each variable is confined by those before it".into())
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let definition = Definition::read(layout, &Scope::new(search))?;
        let ends = |&(variable, (low, high)): &(usize, (i64, i64))| [variable as i64, low, high];
        borders.note(definition.loops.iter().flat_map(ends));
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        Ok(Box::new(TermsEngine::new(search, layout, resources)?))
    }
}
