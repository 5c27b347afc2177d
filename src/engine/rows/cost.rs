//! To measure these again, profile `scripts/benchmark curves cubes`, and divide each function's time by
//! its calls.

use crate::engine::cost::Cost;

/// ANDing one row into one block.
pub const ROW: Cost = Cost::nanos(1.7);
/// Finding the phases of a progression.
pub const PROGRESSION: Cost = Cost::nanos(25.0);
/// Finding the rows of a line.
pub const LINE: Cost = Cost::nanos(240.0);
/// Looking a survivor up in the table of one modulus.
pub const CHECK: Cost = Cost::nanos(20.0);
/// A call of `Solubility::passes`; each residue, with its bits of a row; and a subtraction of 16 differences.
pub const TABLE: Cost = Cost::nanos(200.0);
pub const TABLE_ENTRY: Cost = Cost::nanos(6.0);
pub const TABLE_DIFFERENCE: Cost = Cost::nanos(1.2);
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
