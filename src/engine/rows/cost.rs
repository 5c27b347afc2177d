//! To measure these again, profile `scripts/benchmark curves cubes`, and divide each function's time by
//! its calls.

use crate::engine::cost::Cost;

/// ANDing one row into one block.
pub const ROW: Cost = Cost::nanos(2.6);
/// Finding the phases of a progression.
pub const PROGRESSION: Cost = Cost::nanos(40.0);
/// Finding the rows of a line.
pub const LINE: Cost = Cost::nanos(240.0);
/// A call of `Solubility::passes`, and each of its products.
pub const TABLE: Cost = Cost::nanos(320.0);
pub const TABLE_PRODUCT: Cost = Cost::nanos(4.8);
/// Evaluating one monomial in 128 bits.
pub const MONOMIAL: Cost = Cost::nanos(13.0);
/// The roots of a polynomial of degree 1, of degree 2, and of a higher one without its bisections.
pub const LINEAR_ROOT: Cost = Cost::nanos(32.0);
pub const QUADRATIC_ROOTS: Cost = Cost::nanos(96.0);
pub const HIGHER_ROOTS: Cost = Cost::nanos(480.0);
/// One halving, for each unit of the square of the degree.
pub const BISECTION: Cost = Cost::nanos(6.4);
/// Solving takes so many times as long if 128 bits could overflow.
pub const BIG_INTEGER_FACTOR: f64 = 12.0;
