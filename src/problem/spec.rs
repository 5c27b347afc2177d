//! A search as plain data.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::parameters::Parameter;
use super::quantity::RangeSpec;
use super::{Congruences, Domain, EngineChoice, Numeral, Trivial};

/// Everything that defines a search. Checkpoints store it as JSON, so no name ever changes. A key
/// from a later release is refused, since without it this would be another search.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SearchSpec {
    pub equation: String,
    /// Without it, a variable that has no range may have any size.
    pub bound: Option<Numeral>,
    pub domain: Domain,
    /// By the name of the variable.
    pub ranges: Vec<(String, RangeSpec)>,
    /// This and `trivial` are `None` only in a plan that leaves them unsaid. A run stores both.
    pub primitive: Option<bool>,
    pub trivial: Option<Trivial>,
    pub expand: bool,
    pub engine: EngineChoice,
    pub congruences: Congruences,
    /// The texts of `where`. This key and those below are stored only where they are used.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<Parameter>,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub first: bool,
    /// With `first`, the number of rows if it is more than one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit: Option<u64>,
    /// `first` has no bound, and needs one for some variable. Without this, as in release 0.2.0, the box ends at 10¹⁸.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub grows_without_end: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub count: bool,
    /// Only the values of the parameters without a solution are listed. `first` is set too, as it searches for them.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub missing: bool,
    /// One pass serves all values of the parameter. Without this, each has a search of its own.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub table: bool,
    /// A condition or a column has a power or a binomial coefficient that release 0.2.0 read otherwise. Without this it is
    /// read as there, since the box of a stored run depends on it.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub knows_other_terms: bool,
    /// Each like `v = x^2 + 1`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shown: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sort: Option<String>,
    /// Declared names, which may be long: the variables in their order, and perhaps parameters.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variables: Vec<String>,
    /// The variables that are fractions, if the domain does not make them all so.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rational: Vec<String>,
}

impl SearchSpec {
    /// Turns all three rules off.
    pub fn list_every_tuple(&mut self) {
        self.primitive = Some(false);
        self.trivial = Some(Trivial::Reported(true));
        self.expand = true;
    }

    pub(super) fn parameter_names(&self) -> Vec<String> {
        Vec::from_iter(self.parameters.iter().map(|own| own.name.clone()))
    }

    /// Asks for the first `rows` rows of each search.
    pub fn set_limit(&mut self, rows: u64) {
        (self.first, self.limit) = (true, Some(rows).filter(|&rows| rows > 1));
    }

    /// With `first`, the rows of each search.
    pub fn most_rows(&self) -> u64 {
        self.limit.unwrap_or(1)
    }

    /// Whether the first solutions can be looked for in growing boxes.
    pub fn grows(&self) -> bool {
        self.first && self.sort.is_none()
    }
}
