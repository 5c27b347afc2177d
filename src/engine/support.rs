//! Small things that every engine needs.

use bytesize::ByteSize;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Control, Demand, Halt, Layout, Resources, Stage, Tally};
use crate::plan::{EngineChoice, Search};
use crate::{Error, Result};

/// No layout has more pages; beyond this, pages grow instead.
pub const MOST_PAGES: u64 = 1_000_000_000_000;

/// The number of pages for work of `cost` nanoseconds: short pages for short searches.
pub fn pages_for(cost: f64, min_pages: Option<u64>) -> u64 {
    let seconds = cost / 1e9;
    let page_seconds = (seconds.sqrt() / 20.0).clamp(0.1, 5.0);
    let pages = (seconds / page_seconds).ceil() as u64;
    pages.max(min_pages.unwrap_or(1)).clamp(1, MOST_PAGES)
}

impl Layout {
    pub(super) fn new(engine: EngineChoice, pages: u64, definition: &impl Serialize) -> Layout {
        Layout {
            engine,
            pages,
            definition: serde_json::to_string(definition).expect("a definition is plain data"),
        }
    }

    pub(super) fn read<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_str(&self.definition).map_err(|error| foreign_layout(&error.to_string()))
    }
}

pub fn foreign_layout(detail: &str) -> Error {
    Error::Integrity(format!(
        "this version cannot work with the run's definition of a page ({detail}); \
         resume it with the version that started it, or a later one"
    ))
}

/// How many lanes fit at full speed, or else one slow lane, or a refusal that says what is needed.
pub fn lanes_within(resources: Resources, demand: Demand) -> Result<usize> {
    let for_lanes = resources.memory.saturating_sub(demand.shared);
    if for_lanes >= demand.least_lane {
        let lanes = for_lanes / demand.lane.max(1);
        return Ok(resources.threads.min(lanes as usize).max(1));
    }
    Err(Error::Usage(format!(
        "this search needs at least {} of memory for its tables, but has {}; \
         raise `memory` to {} (for every thread to work, {}), or lower the bound",
        ByteSize(demand.shared.saturating_add(demand.least_lane)),
        ByteSize(resources.memory),
        demand.advice_for(1),
        demand.advice_for(resources.threads),
    )))
}

/// Checks a tuple exactly, and keeps its representative if it is a solution to report.
pub fn offer(
    search: &Search,
    tuple: &[i128],
    tally: &mut Tally,
    control: &Control,
) -> std::result::Result<(), Halt> {
    control.check()?;
    if Stage::Offering.is_broken() {
        return Ok(());
    }
    tally.audit.notice(search.equation(), tuple);
    let Some(solution) = search.accept(tuple) else {
        return Ok(());
    };
    let solutions = &mut tally.solutions;
    if solutions.last() != Some(&solution) {
        solutions.push(solution);
    }
    if solutions.len() > control.max_solutions {
        solutions.sort_unstable();
        solutions.dedup();
        // Giving up at half keeps the sorting rare.
        if solutions.len() > control.max_solutions / 2 {
            return Err(Halt::TooManySolutions);
        }
    }
    Ok(())
}

/// The refusal of a search whose lists would have more entries than their ids can number.
pub fn lists_too_long(bytes: f64) -> Error {
    Error::Usage(format!(
        "this search needs {:.3e} bytes of memory for lists of more than 2^31 tuples, \
         which is beyond the engine's limit; lower the bound or narrow a range",
        bytes
    ))
}
