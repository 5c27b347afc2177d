//! They choose the primes of a new run, and in any run the batches and which lattices are cut once more.

use crate::engine::cost::Cost;

/// Cutting and reducing a lattice, and starting on its vectors, in three variables.
const LATTICE: Cost = Cost::nanos(650.0);
/// Writing one coordinate of a vector, or multiplying two, in 16 bits.
const OPERATION: Cost = Cost::nanos(0.02);
/// Reducing a form to one variable modulo a prime, for each term.
pub const TERM: Cost = Cost::nanos(20.0);
/// Trying one value of that variable.
pub const RESIDUE: Cost = Cost::nanos(2.0);
/// The congruences of a disc, for each term.
pub const DISC: Cost = Cost::nanos(100.0);
/// Planning, building the engine, and an audit.
pub const SET_UP: Cost = Cost::nanos(3e5);
/// The most that is spent on choosing primes.
pub const PLANNING: Cost = Cost::nanos(5e8);
/// A batch. Shorter ones give `estimate` a finer sample.
pub const BATCH: Cost = Cost::nanos(1e8);

pub fn of_lattice(variables: usize) -> f64 {
    LATTICE.get() * variables.pow(3) as f64 / 27.0
}

pub fn of_vector(variables: usize, multiplications: usize) -> f64 {
    OPERATION.get() * (3 * variables + multiplications) as f64
}
