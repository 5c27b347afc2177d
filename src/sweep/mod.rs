//! Runs many searches as one: one for each value of the parameters, and for `first` one for each height.
//!
//! To the pipeline a sweep is an engine like any other. Its pages are those of its large searches, and
//! bundles of whole small ones, so checkpoints, shards and `verify` need nothing new. A solution is
//! stored with the number of its search in front. `first` adds a **round** of pages whenever all pages
//! are done and some search has no solution yet.
//!
//! | file | job |
//! |---|---|
//! | `definition` | The tasks, their layouts and their bundles, as they are stored. |
//! | `planning` | Plans a round, with pauses at which a run can save it. |
//! | `pool` | Builds the engines of the tasks within one limit on memory. |
//! | `engine` | Runs a page. |
//!
//! The functions here take any question, and pass a single search on to its own engine.

mod definition;
mod engine;
mod planning;
mod pool;

use std::sync::Arc;

pub use self::definition::SweepDefinition;
use self::engine::SweepEngine;
pub use self::planning::{Planning, height_to_estimate};
use crate::Result;
use crate::engine::{Engine, Layout, Resources, registry};
use crate::plan::Tuning;
use crate::problem::Question;

/// A single search gets an engine that fits into `memory`. A sweep has no pages yet: see
/// [`SweepDefinition::planned_until`].
pub fn lay_out(question: &Question, tuning: &Tuning, memory: u64) -> Result<Layout> {
    let search = question.search();
    match question.is_single() {
        true => Ok(registry::choose(search, search.engine(), tuning, memory, false)?.layout),
        false => Ok(SweepDefinition::new(question).to_layout()),
    }
}

pub fn build(
    question: &Arc<Question>,
    layout: &Layout,
    resources: Resources,
) -> Result<Box<dyn Engine>> {
    if question.is_single() {
        return registry::build(question.search(), layout, resources);
    }
    Ok(Box::new(SweepEngine::new(
        Arc::clone(question),
        SweepDefinition::read(question, layout)?,
        resources,
    )))
}

/// A sweep stores the borders of each search in its definition, and checks them when it comes to that search.
pub fn borders(question: &Question, layout: &Layout) -> Result<u64> {
    if question.is_single() {
        registry::borders(question.search(), layout)
    } else {
        Ok(0)
    }
}

/// What the audit of each page does. It follows the words "each page".
pub fn audit_summary(question: &Question, layout: &Layout) -> &'static str {
    match question.is_single() {
        true => registry::audit_scope(layout).summary,
        false => "passed the audit of the engine of each search in it",
    }
}
