//! How many pages a search gets, and the stored form of their definition.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::density::cost_of_solutions;
use crate::engine::{Layout, Proposal};
use crate::plan::Tuning;
use crate::problem::Search;
use crate::{Error, Result};

/// No layout has more pages; beyond this, pages grow instead.
pub const MOST_PAGES: u64 = 1_000_000_000_000;

/// The number of pages for a search that takes `cost` nanoseconds, and more for its solutions,
/// unless the plan sets it.
///
/// A page is what a kill loses, and each costs a checkpoint. So a page lasts √T/20 seconds of a search
/// of T seconds, but from 0.1 s, where checkpoints take 1%, to 5 s.
pub fn pages_for(search: &Search, cost: f64, tuning: &Tuning) -> u64 {
    pages_of_cost(cost + cost_of_solutions(search), tuning)
}

/// The same for a cost that includes the solutions.
pub fn pages_of_cost(cost: f64, tuning: &Tuning) -> u64 {
    if let Some(forced) = tuning.page_prime {
        return forced;
    }
    let seconds = cost / 1e9;
    let page_seconds = (seconds.sqrt() / 20.0).clamp(0.1, 5.0);
    let pages = (seconds / page_seconds).ceil() as u64;
    pages
        .max(tuning.min_pages.unwrap_or(1))
        .clamp(1, MOST_PAGES)
}

impl Proposal {
    pub fn new(definition: &impl Serialize, pages: u64, cost: f64) -> Proposal {
        let definition = serde_json::to_string(definition).expect("a definition is plain data");
        Proposal {
            definition,
            pages,
            cost,
        }
    }
}

impl Layout {
    pub fn read<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_str(&self.definition).map_err(|error| foreign_layout(&error.to_string()))
    }
}

pub fn foreign_layout(detail: &str) -> Error {
    Error::Integrity(format!(
        "this version cannot work with the run's definition of a page ({detail}); \
         resume it with the version that started it, or a later one"
    ))
}
