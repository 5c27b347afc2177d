//! From a plan file or flags to the question that it asks, and how to run it.
//!
//! `decode` and `tidy` give the text of a `file`. That, or the `flags`, make the `whole` plan with its `tuning`.

mod decode;
mod file;
mod flags;
#[cfg(test)]
mod tests;
mod tidy;
mod tuning;
mod whole;

pub use flags::PlanOptions;
pub use tuning::Tuning;
pub use whole::{Plan, RUNS, RunSettings};
