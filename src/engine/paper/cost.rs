//! `auto` never chooses the paper's engines, so these costs only compare the cases of a new run.

use crate::engine::cost::Cost;

/// Storing or probing one pair: the time of a page, divided by its pairs.
pub const PAIR: Cost = Cost::nanos(60.0);
/// Making one entry of a list.
pub const ENTRY: Cost = Cost::nanos(240.0);
