//! Measured like those of `engine::rows`. They choose the order of the variables of a new run, and in any
//! run the moduli, the stretches and the batches.

use crate::engine::cost::Cost;

/// Enclosing one monomial or one condition on a box.
pub const SPAN: Cost = Cost::nanos(48.0);
/// Offering a solution. It matters for a linear variable, where most points give one.
pub const OFFER: Cost = Cost::nanos(160.0);
/// A batch. Shorter ones give `estimate` a finer sample, but leave less for the wheel to gain.
pub const BATCH: Cost = Cost::nanos(5e8);
/// What an audit searches on each side of its planted point.
pub const AUDIT: Cost = Cost::nanos(1.6e4);
