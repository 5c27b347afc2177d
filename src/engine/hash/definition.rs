//! The stored definition of the pages of the `hash` engine.

use serde::{Deserialize, Serialize};

use crate::congruence::Split;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HashCaseDefinition {
    pub split: Split,
    /// Powers of distinct primes.
    pub moduli: Vec<u64>,
    /// If every term has odd degree, negating a solution negates the common value. Then, for this
    /// one modulus q, only the residues from 0 to q/2 are searched.
    pub halved: Option<u64>,
    /// The number of cells. It follows from the rest, and guards their numbering against later
    /// changes.
    pub cells: u64,
}

/// Page r holds the cells of each case whose number is r modulo the number of pages.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HashDefinition {
    pub cases: Vec<HashCaseDefinition>,
}

/// The key tells `Method::of` that the lists are not sliced.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KeyedDefinition {
    pub cells: HashDefinition,
}
