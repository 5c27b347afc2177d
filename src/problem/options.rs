//! The choices in a plan. Only the domain changes the set of solutions.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::spelling::{folded, suggest};
use crate::{Error, Result};

/// The values that a variable without a range of its own may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum Domain {
    #[default]
    Integers,
    Nonnegative,
    Positive,
    Rationals,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
pub enum EngineChoice {
    #[default]
    Auto,
    Hash,
    Sieve,
    H,
    H64,
    M,
    H64b,
    Root,
    Divisor,
    Fibre,
    Lattice,
    Terms,
    Table,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum Congruences {
    #[default]
    All,
    Local,
    Paper,
    None,
}

/// Gives an enum the names by which plans and flags choose its variants.
macro_rules! named_choices {
    ($choice:ident, $what:literal, $($variant:ident = $name:literal),+) => {
        impl $choice {
            /// The name of every choice.
            pub const NAMES: &[&str] = &[$($name),+];

            /// The name in a plan or flag.
            pub fn name(self) -> &'static str {
                match self {
                    $($choice::$variant => $name),+
                }
            }
        }

        impl FromStr for $choice {
            type Err = Error;

            fn from_str(text: &str) -> Result<$choice> {
                match folded(text).as_str() {
                    $($name => Ok($choice::$variant),)+
                    _ => Err(Error::Usage(format!(
                        "unknown {} `{text}`; {}",
                        $what,
                        suggest(text, $choice::NAMES)
                    ))),
                }
            }
        }

        impl fmt::Display for $choice {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.pad(self.name())
            }
        }
    };
}

named_choices!(
    Domain,
    "domain",
    Integers = "integers",
    Nonnegative = "nonnegative",
    Positive = "positive",
    Rationals = "rationals"
);
named_choices!(
    EngineChoice,
    "engine",
    Auto = "auto",
    Hash = "hash",
    Root = "root",
    Divisor = "divisor",
    Fibre = "fibre",
    Lattice = "lattice",
    Terms = "terms",
    Table = "table",
    Sieve = "sieve",
    H = "h",
    H64 = "h64",
    M = "m",
    H64b = "h64b"
);
named_choices!(
    Congruences,
    "level of congruences",
    All = "all",
    Local = "local",
    Paper = "paper",
    None = "none"
);

/// Which trivial solutions are reported. It is stored as `true`, `false` or `"unpaired"`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Trivial {
    /// Those whose terms do not all cancel in pairs.
    Unpaired,
    /// All, or none.
    #[serde(untagged)]
    Reported(bool),
}
