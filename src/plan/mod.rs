//! A validated description of one search.

mod options;

pub use options::{Congruences, EngineChoice, Tuning};

#[derive(Debug, Clone)]
pub struct Search;
