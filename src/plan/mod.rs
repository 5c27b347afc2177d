//! From a plan file or flags to the question that it asks, and how to run it.
//!
//! A `file` is made strict TOML by `tidy`. Its keys, or those of a program, fill in a `draft` of the `whole` plan with its `tuning`.

mod draft;
mod file;
#[cfg(test)]
mod tests;
mod tidy;
mod tuning;
mod whole;

pub use draft::Draft;
pub use tuning::Tuning;
pub use whole::{Plan, RUNS, RunSettings};
