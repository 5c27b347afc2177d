//! The `hash` engine's way with a variable that is cheaper to solve for than to list.
//!
//! The other variables are enumerated in lines along one of them. Bit rows strike the points at
//! which the solved part cannot take the needed value modulo a small number; the few that are
//! left get an exact root.

mod batch;
mod lines;
mod rows;

use serde::{Deserialize, Serialize};

use self::lines::{DEMAND, WORKER_BYTES};
pub use self::lines::{Definition, RootEngine};
use self::rows::Sieve;
use crate::congruence::{ModularForm, Reduced};
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::{
    AuditScope, Batch, CaseNote, Counts, Demand, Engine, Layout, Method, Planner, Proposal,
    Resources, Stage,
};
use crate::plan::{Search, Tuning};
use crate::simd::Kernel;
use crate::{Error, Result};

const AUDIT: AuditScope = AuditScope {
    summary: "searched a stretch of its own again with a shifted constant, and met the tuple planted so",
    stages: &[
        Stage::Paging,
        Stage::BitRows,
        Stage::Values,
        Stage::Roots,
        Stage::Offering,
    ],
};

/// A definition is stored under a key of its own, since a run of `hash` may hold one too.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    root: Definition,
}

pub fn is_own(layout: &Layout) -> bool {
    layout.definition.starts_with("{\"root\":")
}

pub struct RootPlanner;

impl Planner for RootPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        let mut parts = search.equation().parts().iter();
        let refusal =
            "`root` needs a variable that shares no monomial with another; use engine = \"auto\"";
        (!parts.any(|part| part.variables.len() == 1)).then(|| refusal.into())
    }

    fn propose(&self, reduced: &Reduced, tuning: &Tuning) -> Result<Proposal> {
        let too_large = "`root` cannot go through more than 10^30 tuples; lower the bound";
        let choice = lines::choose(reduced).ok_or_else(|| Error::Usage(too_large.into()))?;
        Ok(Proposal::new(
            &Stored {
                root: choice.definition,
            },
            choice.pages(tuning),
            choice.cost,
        ))
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let (reduced, definition, pages) = (
            Reduced::new(search),
            layout.read::<Stored>()?.root,
            layout.pages,
        );
        let resources = Resources {
            threads: 1,
            memory: u64::MAX,
            kernel: Kernel::PORTABLE,
        };
        let engine = RootEngine::new(reduced, definition, pages, resources)?;
        borders.note_ranges(&engine.reduced.ranges);
        for words in sampled_pages(pages).map(|page| engine.words_of(page)) {
            for word in [words.start, words.end] {
                borders.note(engine.line_start(word / engine.line_words()));
                borders.note([word % engine.line_words()]);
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
        let definition = layout.read::<Stored>()?.root;
        Ok(Box::new(RootEngine::new(
            Reduced::new(search),
            definition,
            layout.pages,
            resources,
        )?))
    }

    fn audit_scope(&self) -> &'static AuditScope {
        &AUDIT
    }
}

impl Engine for RootEngine {
    fn revision(&self) -> u32 {
        1
    }

    fn batches(&self, page: u64) -> u64 {
        let words = self.words_of(page);
        ((words.end - words.start).div_ceil(self.batch_words()) as u64).max(1)
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(batch::RootBatch::new(self))
    }

    fn workers(&self) -> usize {
        self.workers
    }

    fn memory_bytes(&self) -> u64 {
        self.workers as u64 * WORKER_BYTES
    }

    fn demand(&self) -> Option<Demand> {
        Some(DEMAND)
    }

    fn expected_counts(&self) -> Counts {
        Counts {
            stored: 0,
            probed: self.lines * self.line_length,
        }
    }

    fn method(&self) -> Method {
        let name = &self.reduced.search.equation().variables()[self.definition.solved];
        let saving = |(sieve, _): &(Sieve, ModularForm)| {
            (
                format!(
                    "modulo {}: the values of the part in {name}",
                    sieve.modulus()
                ),
                1.0 / sieve.share(),
            )
        };
        Method {
            reason: format!("solving for {name} is cheaper than listing its values"),
            paging: "a page is a stretch of the tuples of the other variables".into(),
            cases: vec![CaseNote {
                title: format!("the other variables are sieved, and {name} is found as a root"),
                savings: self.sieves.iter().map(saving).collect(),
            }],
            ..Method::default()
        }
    }
}
