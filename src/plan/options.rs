//! The choices in a plan. Only the domain changes the set of solutions.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::spelling::{folded, suggest};
use crate::{Error, Result};

/// The signs that a variable without a range of its own may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
pub enum Domain {
    #[default]
    Integers,
    Nonnegative,
    Positive,
}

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

impl Tuning {
    /// Refuses values that no engine can use.
    pub(super) fn check(&self) -> Result<()> {
        let bits = |bits: Option<u32>| bits.is_none_or(|bits| (1..=40).contains(&bits));
        let is_page_prime = |p: u64| p < 1 << 32 && num_prime::nt_funcs::is_prime64(p);
        let broken = if self
            .min_pages
            .is_some_and(|pages| !(1..=1_000_000_000).contains(&pages))
        {
            "min_pages must be from 1 to 10^9"
        } else if !self.page_prime.is_none_or(is_page_prime) {
            "page_prime must be a prime below 2^32"
        } else if !bits(self.table_bits) {
            "table_bits must be from 1 to 40"
        } else if !self.buffers.is_none_or(u32::is_power_of_two) {
            "buffers must be a power of two"
        } else if !bits(self.buffer_bits) {
            "buffer_bits must be from 1 to 40"
        } else {
            return Ok(());
        };
        Err(Error::Usage(broken.into()))
    }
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
    Positive = "positive"
);
named_choices!(
    EngineChoice,
    "engine",
    Auto = "auto",
    Hash = "hash",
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
