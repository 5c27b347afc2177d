//! What `root` and `divisor` share. Both strike the points of a line at which the equation has no root
//! modulo a small number, and solve it exactly at the few that survive.
//!
//! | file | job |
//! |---|---|
//! | `solubility`, `solver` | Whether a variable has a root modulo a small number, and its exact roots. |
//! | `choice`, `cost` | Which moduli pay, as rows, in the wheel or as checks. |
//! | `found` | From the tuples that are found to a tally, or to an audit. |

pub mod choice;
mod cost;
pub mod found;
pub mod solubility;
pub mod solver;
#[cfg(test)]
mod tests;
