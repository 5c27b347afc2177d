//! From a plan file or flags to the searches that it asks for.
//!
//! `file` and `flags` make a `spec`, which is plain data. A `question` parses its texts and goes through
//! the values of its `sweep`. Each value gives an `instance`, with its `group` of symmetries and its rules
//! for what is reported. A `search` adds the finite box that `narrowing` finds, for an engine to go through.

mod automorphism;
mod decisions;
mod decode;
mod definite;
mod describe;
mod file;
mod filter;
mod flags;
mod group;
mod implied;
mod instance;
mod narrowing;
mod options;
mod quantity;
mod question;
mod region;
mod rules;
mod search;
mod spec;
mod spelling;
mod sweep;
#[cfg(test)]
mod tests;
mod texts;
mod tidy;
mod tuning;
mod whole;

pub use decisions::Decisions;
pub use filter::Filter;
pub use flags::PlanOptions;
pub use instance::{Goal, Instance, height};
pub use options::{Congruences, Domain, EngineChoice};
pub use quantity::{MAX_BOUND, RangeSpec, parse_integer, parse_memory, parse_time};
pub use question::{FIRST_HEIGHT, Question};
pub use rules::{LeftOut, Trivial};
pub use search::Search;
pub use spec::SearchSpec;
pub use tuning::Tuning;
pub use whole::{Plan, RUNS, RunSettings};
