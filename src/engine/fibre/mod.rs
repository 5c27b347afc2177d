//! Fixes the variables one by one, and solves for the last two by number theory. docs/methods/fibres.md has the proofs.
//!
//! Each range is narrowed anew for each prefix. An equation with one variable left gives its roots, and one with two is
//! a **fibre**: a line, a conic or another curve whose points need no search. It serves boxes of any size, and open ones.
//!
//! | file | job |
//! |---|---|
//! | `definition` | Which page holds a tuple. |
//! | `scope` | Which members of an orbit are searched. |
//! | `step`, `cost` | Chooses the step at a prefix. |
//! | `walk` | Takes the steps. |
//! | `answers`, `progression` | Keeps or counts the solutions, those on a line without a list. |
//! | `survey`, `planning` | Estimates the tree of prefixes; chooses the order and the pages. |
//! | `engine` | Runs and audits a page. |

mod answers;
mod cost;
mod definition;
mod engine;
mod planning;
mod progression;
mod scope;
mod step;
mod survey;
#[cfg(test)]
mod tests;
mod walk;

use self::definition::Definition;
use self::engine::FibreEngine;
use self::scope::Scope;
use crate::Result;
use crate::congruence::Trimmed;
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
use crate::equation::Equation;
use crate::plan::Tuning;
use crate::problem::Search;

pub const AUDIT: AuditScope = AuditScope {
    summary: "took its steps again with a shifted constant, and met the tuple planted so",
    stages: &[
        Stage::Paging,
        Stage::Region,
        Stage::Listing,
        Stage::Values,
        Stage::Factoring,
        Stage::Roots,
        Stage::Offering,
    ],
};

pub struct FibrePlanner;

impl Planner for FibrePlanner {
    fn refusal(&self, _: &Search) -> Option<String> {
        None
    }

    fn least_cost(&self, search: &Search) -> f64 {
        // A form of higher degree leaves a curve of that degree for each value of some variable.
        let is_form =
            |own: &Equation| own.homogeneous_degree() > Some(2) && own.occurring().count_ones() > 2;
        let lengths = search
            .ranges()
            .iter()
            .map(|&(low, high)| high as f64 - low as f64);
        let curves = match search.system().equations() {
            [only] if is_form(only) && search.is_small() => lengths.fold(f64::INFINITY, f64::min),
            _ => 0.0,
        };
        let survey = f64::from(planning::is_unpromising(search)) * cost::SURVEY.get();
        cost::SET_UP.get() + survey.max(curves * cost::FIBRE.get())
    }

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        planning::propose(&trimmed.search, tuning)
    }

    fn why_finite(&self, layout: &Layout) -> Option<String> {
        layout.read::<Definition>().ok()?.finite
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let (scope, definition) = (
            Scope::new(search),
            Definition::read(layout, search.ranges().len())?,
        );
        for range in &scope.ranges {
            borders.note(
                [&range.low, &range.high]
                    .map(|end| end.finite().map_or("open".into(), ToString::to_string)),
            );
        }
        // The orders that the scope has added.
        borders.note(
            scope.conditions[search.conditions().len()..]
                .iter()
                .map(|(variables, _)| variables),
        );
        for page in sampled_pages(layout.pages).map(|number| definition.page(number)) {
            borders
                .note((0..scope.ranges.len()).map(|variable| page.first_from(variable, 0.into())));
        }
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        Ok(Box::new(FibreEngine::new(search, layout, resources)?))
    }
}
