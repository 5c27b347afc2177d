//! They choose the loops and the steps of a new run, and in any run the batches.

use crate::engine::cost::Cost;

/// Narrowing the innermost range, for each equation and condition.
pub const LINE: Cost = Cost::nanos(400.0);
/// One operation of a formula, modulo a prime.
pub const OPERATION: Cost = Cost::nanos(5.0);
/// The roots of a polynomial that is neither a pure power nor quadratic, modulo a prime.
pub const MODULAR_ROOTS: Cost = Cost::nanos(3000.0);
/// Storing or looking up a residue.
pub const LOOK_UP: Cost = Cost::nanos(30.0);
/// A step in exact arithmetic, without any factoring.
pub const EXACT: Cost = Cost::nanos(3000.0);
/// Building the engine, and its audit.
pub const SET_UP: Cost = Cost::nanos(2e5);
/// A batch. Shorter ones give `estimate` a finer sample.
pub const BATCH: Cost = Cost::nanos(2e8);
