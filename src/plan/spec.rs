//! A search as plain data.

use serde::{Deserialize, Serialize};

use super::{Congruences, Domain, EngineChoice};

/// Everything that defines a search. Checkpoints store it as JSON, so no name ever changes. A key
/// from a later release is refused, since without it this would be another search.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SearchSpec {
    pub equation: String,
    /// May be missing if every variable has a range.
    pub bound: Option<u64>,
    pub domain: Domain,
    /// By the name of the variable.
    pub ranges: Vec<(String, RangeSpec)>,
    pub primitive: bool,
    pub trivial: bool,
    pub expand: bool,
    pub engine: EngineChoice,
    pub congruences: Congruences,
}

/// What replaces the bound for one variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum RangeSpec {
    /// Both ends are included, whatever the domain.
    Between(i64, i64),
    /// Whatever the other variables imply, within the domain.
    Any,
}

impl SearchSpec {
    /// The defaults, with no bound yet.
    pub fn new(equation: String) -> SearchSpec {
        SearchSpec {
            equation,
            bound: None,
            domain: Domain::default(),
            ranges: Vec::new(),
            primitive: true,
            trivial: false,
            expand: false,
            engine: EngineChoice::default(),
            congruences: Congruences::default(),
        }
    }
}
