//! A validated description of one search.

mod automorphism;
mod decode;
mod definite;
mod describe;
mod file;
mod flags;
mod group;
mod implied;
mod options;
mod quantity;
mod region;
mod search;
mod spec;
mod spelling;
#[cfg(test)]
mod tests;
mod tidy;
mod tuning;
mod whole;

pub use flags::PlanOptions;
pub use options::{Congruences, Domain, EngineChoice};
pub use quantity::{parse_integer, parse_memory};
pub use search::Search;
pub use spec::{RangeSpec, SearchSpec};
pub use tuning::Tuning;
pub use whole::{Plan, RunSettings};
