//! The stored definition of the pages for two forms.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::frame::DivisorChoice;
use super::sharing::Spread;
use crate::engine::divisor::definition::turn_of;
use crate::math::equal_part;

/// Neighbouring divisors that cost about the same, cut into equal ranges. Where it has more pages than ranges, the
/// pages of a range share its lattices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DivisorBand {
    /// The first divisor of the next band.
    pub end: u64,
    pub ranges: u64,
    pub pages: u64,
    /// For the pages that share.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spread: Option<Spread>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FormsDefinition {
    pub choice: DivisorChoice,
    /// Whether pages share as `sharing` says. Those of release 0.2.0 take `turns`.
    #[serde(default)]
    pub by_weight: bool,
    pub bands: Vec<DivisorBand>,
}

#[derive(Debug, Clone, Default)]
pub struct DivisorPage {
    pub divisors: Range<u64>,
    /// So many pages have these divisors, and this is its place among them.
    pub sharers: u64,
    pub place: u64,
    /// Unless it is alone, or takes turns.
    pub spread: Option<Spread>,
}

impl FormsDefinition {
    /// Whether the bands cover the divisors from 1 to `last` with so many pages.
    pub fn fits(&self, last: u64, pages: u64) -> bool {
        let step = |(start, pages): (u64, u64), band: &DivisorBand| {
            let needs_spread = self.by_weight && band.ranges < band.pages;
            let has_spread = band.spread.is_some_and(|spread| spread.is_valid());
            (start <= band.end
                && (1..=band.pages).contains(&band.ranges)
                && has_spread == needs_spread)
                .then_some((band.end, pages.checked_add(band.pages)?))
        };
        self.bands.iter().try_fold((1, 0), step) == Some((last + 1, pages))
    }

    pub fn page(&self, mut page: u64) -> DivisorPage {
        let mut start = 1;
        for band in &self.bands {
            if page < band.pages {
                let (range, place, sharers) = turn_of(page, band.pages, band.ranges);
                return DivisorPage {
                    divisors: equal_part(&(start..band.end), range, band.ranges),
                    sharers,
                    place,
                    spread: band.spread.filter(|_| self.by_weight && sharers > 1),
                };
            }
            (start, page) = (band.end, page - band.pages);
        }
        DivisorPage::default()
    }
}
