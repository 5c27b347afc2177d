//! The stored definition of the pages of the `divisor` engine.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::factor::Factor;
use super::scope::{Scope, Stretch, intersection};
use crate::math::{equal_part, share_of};

/// Neighbouring sizes that cost about the same. Its pages are equal ranges of them. If it has more pages
/// than sizes, each size has several, which cut the range of z.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    /// The first size of the next band.
    pub end: u64,
    pub pages: u64,
    /// The values of z that are cut into equal parts. The first and the last part also get all beyond.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub busy: Option<Stretch>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DivisorDefinition {
    pub factor: Factor,
    /// About 2 to this power points are sieved, which decides how many rows pay.
    pub point_bits: u8,
    /// About so many sizes have any z in the region, which decides how long a table of cofactors pays.
    pub busy_sizes: u64,
    /// The checksum covers the roots modulo a sample of these sizes. It is the longest range of sizes that had
    /// any z in the region when the run began, so they are factored anyway. Releases up to 0.2.0 stored none.
    #[serde(default)]
    pub summed: Range<u64>,
    pub bands: Vec<Band>,
}

/// What a page searches, beside its share of d = 0.
#[derive(Debug, Clone, Default)]
pub struct Page {
    pub sizes: Range<u64>,
    /// Of z. Its first end is the greater if it is empty.
    pub window: Stretch,
}

impl DivisorDefinition {
    /// Whether the bands cover these sizes with so many pages.
    pub fn fits(&self, scope: &Scope, sizes: &Range<u64>, pages: u64) -> bool {
        let step = |(start, pages): (u64, u64), band: &Band| {
            let is_inside = band
                .busy
                .is_none_or(|busy| intersection(busy, scope.z_range()) == Some(busy));
            (start < band.end && band.pages > 0 && is_inside)
                .then_some((band.end, pages.checked_add(band.pages)?))
        };
        self.bands.iter().try_fold((sizes.start, 0), step) == Some((sizes.end, pages))
    }

    pub fn page(&self, scope: &Scope, sizes: &Range<u64>, mut page: u64) -> Page {
        let mut start = sizes.start;
        for band in &self.bands {
            if page < band.pages {
                return band.page(start, scope.z_range(), page);
            }
            (start, page) = (band.end, page - band.pages);
        }
        Page::default()
    }
}

/// Deals `pages` out to fewer `items`: item i has the pages p with ⌊p·items/pages⌋ = i. Returns a page's item, its
/// place among the pages of that item, and their number.
pub fn turn_of(page: u64, pages: u64, items: u64) -> (u64, u64, u64) {
    let (items, pages) = (u128::from(items), u128::from(pages));
    let item = u128::from(page) * items / pages;
    let [first, end] = [item, item + 1].map(|item| (item * pages).div_ceil(items) as u64);
    (item as u64, page - first, end - first)
}

impl Band {
    /// A change here moves the borders of pages.
    fn page(&self, start: u64, whole: Stretch, page: u64) -> Page {
        if self.pages <= self.end - start {
            return Page {
                sizes: equal_part(&(start..self.end), page, self.pages),
                window: whole,
            };
        }
        let (number, place, count) = turn_of(page, self.pages, self.end - start);
        let (low, high) = self.busy.unwrap_or(whole);
        let share = share_of(&(0..(high - low + 1) as u128), place, count);
        let (first, last) = (low + share.start as i128, low + share.end as i128 - 1);
        Page {
            sizes: start + number..start + number + 1,
            window: (
                if place == 0 { whole.0 } else { first },
                if place + 1 == count { whole.1 } else { last },
            ),
        }
    }
}
