//! A set of numbers held as ranges: pages finish nearly in order, so it stays tiny.

use std::ops::Range;

use rangemap::RangeSet;

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct PageSet {
    ranges: RangeSet<u64>,
    len: u64,
}

impl PageSet {
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Adds `number`, which is below `u64::MAX`, and says whether it is new.
    pub fn insert(&mut self, number: u64) -> bool {
        let is_new = !self.contains(number);
        self.ranges.insert(number..number + 1);
        self.len += u64::from(is_new);
        is_new
    }

    pub fn contains(&self, number: u64) -> bool {
        self.ranges.contains(&number)
    }

    /// How many members lie in `window`.
    pub fn count_in(&self, window: Range<u64>) -> u64 {
        let shared = |range: &Range<u64>| range.end.min(window.end) - range.start.max(window.start);
        self.ranges.overlapping(&window).map(shared).sum()
    }

    /// The maximal ranges of members.
    pub fn ranges(&self) -> Vec<Range<u64>> {
        self.ranges.iter().cloned().collect()
    }

    /// The maximal ranges of numbers below `limit` that are not in the set.
    pub fn gaps(&self, limit: u64) -> Vec<Range<u64>> {
        self.ranges.gaps(&(0..limit)).collect()
    }
}
