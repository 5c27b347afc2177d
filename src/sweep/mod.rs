//! Runs many searches as one: one for each value of the parameters, and for `first` one for each height.
//!
//! To the pipeline a sweep is an engine like any other. Its pages are those of its large searches, and
//! bundles of whole small ones, so checkpoints, shards and `verify` need nothing new. A solution is
//! stored with the number of its search. `first` adds a **round** of pages whenever all pages
//! are done and some search has no solution yet. It **gives up** a round for a lower one, if that is
//! the cheaper way to show that a solution is the first.
//!
//! | file | job |
//! |---|---|
//! | `definition` | The tasks, their layouts and their bundles, as they are stored. |
//! | `planning` | Plans a round, with pauses at which a run can save it. |
//! | `rounds` | How far a round goes, and what a lower one would cost. |
//! | `cost` | The times that `planning` goes by. |
//! | `pool` | Builds the engines of the tasks within one limit on memory. |
//! | `engine` | Runs a page. |
//!
//! The functions here take any question, and pass a single search or a table on to its own engine.

mod cost;
mod definition;
mod engine;
mod planning;
mod pool;
mod rounds;

use std::sync::Arc;

pub use self::definition::{SweepDefinition, Task};
use self::engine::SweepEngine;
pub use self::planning::{Planning, height_to_estimate};
use crate::Result;
use crate::engine::{Engine, Layout, Resources, registry};
use crate::plan::Tuning;
use crate::problem::Question;
use crate::table;

/// A single search gets an engine that fits into `memory`, and its planner's forecast in nanoseconds. A sweep has no
/// pages yet: see [`SweepDefinition::planned_until`].
pub fn lay_out(question: &Question, tuning: &Tuning, memory: u64) -> Result<(Layout, Option<f64>)> {
    if let Some(own) = question.table() {
        return table::lay_out(question, own, tuning).map(|(layout, cost)| (layout, Some(cost)));
    } else if !question.is_single() {
        return Ok((SweepDefinition::new(question).to_layout(), None));
    }
    let search = question.search();
    let chosen = registry::choose(search, search.engine(), tuning, memory, false)?;
    Ok((chosen.layout, Some(chosen.cost)))
}

pub fn build(
    question: &Arc<Question>,
    layout: &Layout,
    resources: Resources,
) -> Result<Box<dyn Engine>> {
    if let Some(own) = question.table() {
        return table::build(question, own, layout, resources);
    } else if question.is_single() {
        return registry::build(question.search(), layout, resources);
    }
    let definition = SweepDefinition::read(question, layout)?;
    let engine = SweepEngine::new(Arc::clone(question), definition, resources);
    Ok(Box::new(engine))
}

/// The hash that is saved with each page. A sweep gains pages as it is planned, so it saves 0. Its definition holds
/// the hash of each search, which is checked when that search is built.
pub fn borders(question: &Question, layout: &Layout) -> Result<u64> {
    match question.is_single() {
        true => registry::borders(question.search(), layout),
        false => (question.table()).map_or(Ok(0), |own| table::borders(own, layout)),
    }
}

/// What the audit of each page does. It follows the words "each page".
pub fn audit_summary(question: &Question, layout: &Layout) -> &'static str {
    match question.is_single() {
        true => registry::audit_scope(layout).summary,
        false if question.spec().table => table::AUDIT.summary,
        false => "passed the audit of the engine of each search in it",
    }
}
