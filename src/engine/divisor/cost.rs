//! Measured like those of `engine::rows`. They only cut a new run into pages.

use crate::engine::cost::Cost;

/// Planning, tables and an audit.
pub const SETUP: Cost = Cost::nanos(2e6);
/// Factoring one size.
pub const SIZE: Cost = Cost::nanos(4.0);
/// The roots modulo one size that has some, with the work in vain on those that have none: for
/// h = a·zˡ + b, for another quadratic, and otherwise for each unit of the square of the degree.
pub const BINOMIAL_ROOTS: Cost = Cost::nanos(36.0);
pub const QUADRATIC_ROOTS: Cost = Cost::nanos(200.0);
pub const GENERAL_ROOTS: Cost = Cost::nanos(120.0);
/// More for such a size above 2⁴⁰: on average for tests of primality, and for one that is factored on its own.
pub const PRIME_TEST: Cost = Cost::nanos(80.0);
pub const FACTORED_ALONE: Cost = Cost::nanos(5e4);
/// Starting one progression, and sieving one of its points.
pub const PROGRESSION: Cost = Cost::nanos(4.0);
pub const POINT: Cost = Cost::nanos(0.008);
/// A point of a short progression, which keeps it in the rows for longer.
pub const SHORT_POINT: Cost = Cost::nanos(0.4);
/// Offering a solution.
pub const OFFER: Cost = Cost::nanos(150.0);
