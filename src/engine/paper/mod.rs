//! Algorithms H, H64, M and H64B of Elsenhans and Jahnel, for any equation.
//!
//! Both sides of a solution have the same residue modulo a prime p, the **page prime**. Page r
//! holds the tuples whose value is r modulo p. Each half is sorted by its residue, so the partners
//! of an outer tuple with residue s are the inner tuples with residue r − s, and no pair outside
//! the page is touched. A page is searched in two steps: *writing* stores the values of one side,
//! and *reading* looks up those of the other.
//!
//! So N values of each of four variables take about N² steps, not N⁴, and a table of only N²/p
//! values. The algorithms differ only in how they find the values that both sides share; each is
//! one `Matcher`. They are the reference and the baseline for `hash`, and stay close to the paper.
//!
//! | file | job |
//! |---|---|
//! | `layout` | Chooses the cases, the moduli, the page prime and the size of the table. |
//! | `cost` | What a case costs. |
//! | `sorted` | The tuples of a half, sorted by their residue modulo p. |
//! | `pairs` | Lists the admissible values of one side of a page. |
//! | `matcher` | What the four algorithms have in common. |
//! | `h`, `h64`, `m`, `h64b` | The algorithms. |
//! | `table` | The hash table of all but M. |
//! | `post_process` | From a hit back to its tuples. |
//! | `planting` | The audit. |
//! | `engine` | Writing and reading a page. |
//! | `by_factoring` | For the tests: representations of a value, found by factoring it. |

#[cfg(test)]
mod by_factoring;
mod cost;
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

use self::engine::{PaperEngine, bare_cases};
use self::layout::PaperDefinition;
use crate::Result;
use crate::congruence::Trimmed;
use crate::engine::shared::borders::Borders;
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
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

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        layout::propose(&trimmed.search, tuning)
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let definition: PaperDefinition = layout.read()?;
        borders.note([definition.page_prime]);
        for bare in bare_cases(&Trimmed::by_signs(search), &definition)? {
            borders.note_shape(&bare.shape);
        }
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        Ok(Box::new(PaperEngine::new(search, layout, resources)?))
    }
}
