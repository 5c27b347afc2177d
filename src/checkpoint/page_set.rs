//! A set of numbers held as ranges: pages finish nearly in order, so it stays tiny.

use std::collections::BTreeMap;
use std::ops::Range;

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct PageSet {
    /// From the start of each maximal range to its end.
    ranges: BTreeMap<u64, u64>,
    len: u64,
}

impl PageSet {
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Adds `number`, which is below `u64::MAX`, and says whether it is new.
    pub fn insert(&mut self, number: u64) -> bool {
        let start = match self.ranges.range(..=number).next_back() {
            Some((_, &end)) if number < end => return false,
            Some((&start, &end)) if number == end => start,
            _ => number,
        };
        let end = self.ranges.remove(&(number + 1)).unwrap_or(number + 1);
        self.ranges.insert(start, end);
        self.len += 1;
        true
    }

    pub fn contains(&self, number: u64) -> bool {
        let below = self.ranges.range(..=number).next_back();
        below.is_some_and(|(_, &end)| number < end)
    }

    /// How many members lie in `window`.
    pub fn count_in(&self, window: Range<u64>) -> u64 {
        let backwards = self.ranges.range(..window.end).rev();
        backwards
            .take_while(|&(_, &end)| end > window.start)
            .map(|(&start, &end)| end.min(window.end) - start.max(window.start))
            .sum()
    }

    /// The maximal ranges of members.
    pub fn ranges(&self) -> Vec<Range<u64>> {
        self.ranges
            .iter()
            .map(|(&start, &end)| start..end)
            .collect()
    }

    /// The maximal ranges of numbers below `limit` that are not in the set.
    pub fn gaps(&self, limit: u64) -> Vec<Range<u64>> {
        let starts = [0].into_iter().chain(self.ranges.values().copied());
        let ends = self.ranges.keys().copied().chain([limit]);
        starts
            .zip(ends)
            .map(|(start, end)| start..end.min(limit))
            .filter(|gap| !gap.is_empty())
            .collect()
    }
}
