//! The choices of method in a plan. None of them changes the set of solutions.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum EngineChoice {
    #[default]
    Auto,
    Hash,
    Sieve,
    H,
    H64,
    M,
    H64b,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum Congruences {
    #[default]
    All,
    Local,
    Paper,
    None,
}

/// The `[tuning]` table: fixed when a run starts.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
pub struct Tuning {
    pub min_pages: Option<u64>,
    pub page_prime: Option<u64>,
    /// The paper's engines: the table has 2^table_bits slots.
    pub table_bits: Option<u32>,
    /// `h64b`: the number of presorting buffers, a power of two.
    pub buffers: Option<u32>,
    /// `h64b`: each buffer holds 2^buffer_bits values.
    pub buffer_bits: Option<u32>,
}
