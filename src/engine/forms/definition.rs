//! The stored definition of the pages for two forms.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::frame::Choice;
use crate::engine::divisor::definition::turn_of;
use crate::math::equal_part;

/// Neighbouring divisors that cost about the same, cut into equal ranges. Where it has more pages than ranges, the
/// pages of a range take turns with the lines of each lattice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    /// The first divisor of the next band.
    pub end: u64,
    pub ranges: u64,
    pub pages: u64,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FormsDefinition {
    pub choice: Choice,
    pub bands: Vec<Band>,
}

#[derive(Debug, Clone, Default)]
pub struct Page {
    pub divisors: Range<u64>,
    /// It is the `turn`-th of the `turns` pages with these divisors.
    pub turn: u64,
    pub turns: u64,
}

impl FormsDefinition {
    /// Whether the bands cover the divisors from 1 to `last` with so many pages.
    pub fn fits(&self, last: u64, pages: u64) -> bool {
        let step = |(start, pages): (u64, u64), band: &Band| {
            (start <= band.end && (1..=band.pages).contains(&band.ranges))
                .then_some((band.end, pages.checked_add(band.pages)?))
        };
        self.bands.iter().try_fold((1, 0), step) == Some((last + 1, pages))
    }

    pub fn page(&self, mut page: u64) -> Page {
        let mut start = 1;
        for band in &self.bands {
            if page < band.pages {
                let (range, turn, turns) = turn_of(page, band.pages, band.ranges);
                return Page {
                    divisors: equal_part(&(start..band.end), range, band.ranges),
                    turn,
                    turns,
                };
            }
            (start, page) = (band.end, page - band.pages);
        }
        Page::default()
    }
}
