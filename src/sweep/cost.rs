//! The times by which a sweep is planned. They shape only the rounds that are yet to be planned.

use crate::engine::cost::Cost;

/// Parsing a search, building its engine, and its audit.
pub const TASK: Cost = Cost::nanos(3e5);
/// A bundle is closed at this cost, as checkpoints then take about 1%.
pub const BUNDLE: Cost = Cost::nanos(1e8);
/// A search below this cost would be one page, but for its solutions.
pub const SMALL_SEARCH: Cost = Cost::nanos(1e8);
/// Below this a round is mostly set-up, so the height is doubled.
pub const TINY_ROUND: Cost = Cost::nanos(1e6);
/// Planning and building a round for a method that works out congruences.
pub const SLOW_PLANNING: Cost = Cost::nanos(8e6);
/// What `estimate` looks at if `first` has no bound.
pub const ESTIMATED_SEARCH: Cost = Cost::nanos(6e10);
