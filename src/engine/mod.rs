//! The engines. Each turns a page number into solutions and counts, and knows nothing of files.
//!
//! | engine | idea |
//! |---|---|
//! | `hash` | Store the values of one side of the equation, and look up those of the other. |
//! | `root` | Go through all variables but one, sieve modulo small primes, and solve for the last. |
//! | `divisor` | A linear factor of one side divides the other: go through its values, and the roots modulo each. |
//! | `forms` | The same for two binary forms: the values of the other side that it divides lie in lattices. |
//! | `fibre` | Fix all variables but two, and solve the line, conic or Thue equation that is left. |
//! | `lattice` | The points of a curve that agree modulo some primes lie in a lattice with few short vectors. |
//! | `terms` | For exponents and factorials: test the tuples modulo primes before a huge value is formed. |
//! | `sieve` | For a(x⁴ − z⁴) = by⁴ + cw⁴: only some primes can divide the factors of x⁴ − z⁴. |
//! | `paper` | The four algorithms of Elsenhans and Jahnel, as a reference. |
//!
//! `contract` says what an engine must offer, `method` names each planner, and `registry` chooses one by its `cost`.
//! `obstructed` stands in where a congruence leaves nothing to search. `audit` and `shared` serve all engines.

pub mod audit;
mod contract;
pub mod cost;
mod divisor;
mod fibre;
mod forms;
mod hash;
mod lattice;
mod method;
mod obstructed;
mod paper;
pub mod registry;
mod root;
mod rows;
mod set_aside;
pub mod shared;
mod sieve;
mod terms;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use self::audit::stage::Stage;
pub use self::contract::*;
pub use self::forms::lacks_solutions;
pub use self::method::Method;
#[cfg(test)]
pub use self::registry::{audit_scope, build, choose, lay_out};
