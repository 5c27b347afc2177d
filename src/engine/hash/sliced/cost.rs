//! What sliced lists cost beyond the model of `hash`. These only shape new layouts, and may change freely.

use crate::engine::cost::Cost;

/// Planning one search.
pub const PLANNING: Cost = Cost::nanos(1.3e9);
/// A case that costs less in slices is not worth the planning of gathered halves.
pub const LEAST_GATHERED: Cost = Cost::nanos(1e10);
/// Gathering must promise to be so many times as fast. It needs the last-level cache, which other threads share: on a
/// busy Zen 3, searches that gathered for a small forecast gain took up to 1.3 times as long.
pub const GATHERING_MARGIN: f64 = 1.5;
/// Making an entry of a slice, beyond what an entry of a whole list costs.
pub const ENTRY: Cost = Cost::nanos(20.0);
/// Looking for the values of a part that fit a chain.
pub const LOOKUP: Cost = Cost::nanos(100.0);
/// The look-ups of one slice may take so long. Any page may have to make its slices, so it is far less than a page.
pub const LONGEST_LISTING: Cost = Cost::nanos(1.3e9);

/// Before the moduli are known: making an entry and placing it in its bucket.
pub const ROUGH_ENTRY: Cost = Cost::nanos(46.0);
/// Before the moduli are known: writing a value, and storing or probing it.
pub const ROUGH_VALUE: Cost = Cost::nanos(1.3);
/// Before the moduli are known: finding the buckets of a block.
pub const ROUGH_BLOCK: Cost = Cost::nanos(26.0);
/// Where the blocks are not counted either: a value with its share of a block.
pub const ROUGH_VALUE_IN_BLOCK: Cost = Cost::nanos(2.0);

/// The entries of a slice. With more, the other side is gone through less often, and a worker needs more
/// memory: about 35 bytes for each.
pub const SLICE_ENTRIES: f64 = 3e6;

pub fn slices_for(entries: f64) -> f64 {
    (entries / SLICE_ENTRIES).ceil().max(1.0)
}
