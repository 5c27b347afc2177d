//! Algorithms H, H64, M and H64B of Elsenhans and Jahnel, for any equation.
//!
//! Page r holds the tuples whose value is r modulo the page prime. The algorithms differ only in
//! how they find the values that both sides share; each is one `Matcher`.

#[cfg(test)]
mod by_factoring;
mod engine;
mod h;
mod h64;
mod h64b;
mod layout;
mod m;
mod matcher;
mod pairs;
mod planting;
mod post_process;
mod sorted;
mod table;
#[cfg(test)]
mod tests;

use self::engine::{PaperEngine, outlines};
use self::layout::PaperDefinition;
use crate::Result;
use crate::congruence::Reduced;
use crate::engine::shared::borders::Borders;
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
        Stage::Tracing,
        Stage::Confirming,
        Stage::Offering,
    ],
};

pub struct PaperPlanner;

impl Planner for PaperPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        search.equation().why_not_separable()
    }

    /// They are a reference, and `hash` is always faster.
    fn is_automatic(&self) -> bool {
        false
    }

    fn propose(&self, reduced: &Reduced, tuning: &Tuning) -> Result<Proposal> {
        layout::propose(&reduced.search, tuning)
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let definition: PaperDefinition = layout.read()?;
        borders.note([definition.page_prime]);
        for outline in outlines(&Reduced::by_signs(search), &definition)? {
            borders.note_shape(&outline.shape);
        }
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        Ok(Box::new(PaperEngine::new(
            search,
            layout.engine,
            layout.read()?,
            resources,
        )?))
    }

    fn audit_scope(&self) -> &'static AuditScope {
        &AUDIT
    }
}
