//! The `hash` engine for five to eight variables, where a half has too many tuples to be listed whole.
//!
//! It joins the same cells and blocks, but cuts each long list into **slices** and makes one at a time. It
//! also splits into cases at several primes at once. In a⁶ + b⁶ + c⁶ + d⁶ + e⁶ = f⁶, each of 2, 3 and 7 divides
//! all terms on the left but one, which gives five cases. If 7 divides all but a, then 7⁶ divides f⁶ − a⁶, and the
//! half (f, a) is listed with just those pairs: that congruence is its **chain**.
//!
//! It is fast because all these savings multiply, and none costs anything for each pair. Going through one side
//! again for each slice of the other costs little as long as it is the far smaller one.
//!
//! | file | job |
//! |---|---|
//! | `diagonal` | The parts, the cases, and the chains. |
//! | `link` | A chain across two halves. |
//! | `coarse` | Slices by residue, where both sides need slices. |
//! | `definition`, `tables` | The cases, slices and pages, as a checkpoint stores them; and checked against the search. |
//! | `cost`, `arrangement`, `tuning`, `planning` | Choose those: roughly, and then by the cost model. |
//! | `half`, `part`, `maker` | What a slice of a half holds, and making it. |
//! | `lists`, `memory` | The slices that a worker holds, and how much of them. |
//! | `audit` | Looks into those, and plants a tuple. |
//! | `sides` | From ids to a tuple. |
//! | `gathered` | Cases without slices, whose halves are gathered for each cell. |
//! | `engine` | Runs a page. |

mod arrangement;
mod audit;
mod coarse;
mod cost;
mod definition;
mod diagonal;
mod engine;
mod gathered;
mod half;
mod link;
mod lists;
mod maker;
mod memory;
mod part;
mod planning;
mod sides;
mod tables;
#[cfg(test)]
mod tests;
mod tuning;

use self::definition::KeyedSlices;
use self::diagonal::{Diagonal, has_short_ranges, is_diagonal};
use self::engine::SlicedEngine;
use self::tables::SlicedTables;
use crate::congruence::Trimmed;
use crate::engine::shared::borders::Borders;
use crate::engine::shared::paging::pages_for;
use crate::engine::{Engine, Layout, Planner, Proposal, Resources};
use crate::plan::Tuning;
use crate::problem::Search;
use crate::{Error, Result};

/// With fewer parts, each list has one variable. With more, there are too many ways to arrange them.
const PARTS: std::ops::RangeInclusive<usize> = 5..=8;

pub struct SlicedPlanner;

impl Planner for SlicedPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        (!(PARTS.contains(&search.ranges().len()) && is_diagonal(search)))
            .then(|| "slices need five to eight parts in one variable each".into())
    }

    fn least_cost(&self, _: &Search) -> f64 {
        cost::PLANNING.get()
    }

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        let planned = has_short_ranges(trimmed)
            .then(|| Diagonal::with_cases(trimmed, &arrangement::rough_cost_of_cases))
            .and_then(|(diagonal, cases)| planning::plan(&diagonal, &cases));
        let (slices, cost) = planned.ok_or_else(|| {
            Error::Usage("the ranges are too long for slices; lower the bound".into())
        })?;
        let pages = pages_for(&trimmed.search, cost, tuning);
        let cost = cost + self.least_cost(&trimmed.search);
        Ok(Proposal::new(&KeyedSlices { slices }, pages, cost))
    }

    fn least_memory(&self, trimmed: &Trimmed, layout: &Layout) -> Result<u64> {
        Ok(SlicedTables::read(&trimmed.search, layout)?.least_memory())
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        SlicedTables::read(search, layout).map(|tables| tables.note_borders(borders))
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        let tables = SlicedTables::read(search, layout)?;
        Ok(Box::new(SlicedEngine::new(tables, resources)?))
    }
}
