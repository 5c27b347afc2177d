//! A bound, an end of a range or a height: an integer of any size, as a run stores it and a claim spells it.

use std::fmt;
use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// In JSON it is a number up to 10¹⁸, and beyond that a text such as `"25e99"`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Numeral(pub BigInt);

pub const MAX_BOUND_DIGITS: u32 = 1000;
/// The limit on the bound and on the ends of a range. A sweep may store it as the height of every search, so it is
/// spelt and read without arithmetic.
pub static MAX_BOUND: LazyLock<Numeral> =
    LazyLock::new(|| Numeral(BigInt::from(10).pow(MAX_BOUND_DIGITS)));

const LONGEST_PLAIN: u64 = 10u64.pow(18);

impl Numeral {
    pub fn new(value: impl Into<BigInt>) -> Numeral {
        Numeral(value.into())
    }

    fn plain(&self) -> Option<i64> {
        (self.0.to_i64()).filter(|value| value.unsigned_abs() <= LONGEST_PLAIN)
    }

    /// The digits before the zeros at its end, and the number of those.
    fn scientific(&self) -> (String, usize) {
        if *self == *MAX_BOUND {
            return ("1".into(), MAX_BOUND_DIGITS as usize);
        }
        let decimal = self.0.to_string();
        let digits = decimal.trim_end_matches('0');
        (digits.into(), decimal.len() - digits.len())
    }
}

/// Beyond 10¹⁸, a round number is like `10^100` or `25*10^99`.
impl fmt::Display for Numeral {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(plain) = self.plain() {
            return plain.fmt(formatter);
        }
        match self.scientific() {
            (digits, zeros) if zeros < digits.len() => self.0.fmt(formatter),
            (digits, zeros) if digits.trim_start_matches('-') == "1" => {
                write!(formatter, "{digits}0^{zeros}")
            }
            (digits, zeros) => write!(formatter, "{digits}*10^{zeros}"),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Plain(i64),
    Scientific(String),
}

impl Serialize for Numeral {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let scientific = || {
            let (digits, zeros) = self.scientific();
            Stored::Scientific(format!("{digits}e{zeros}"))
        };
        (self.plain().map_or_else(scientific, Stored::Plain)).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Numeral {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Numeral, D::Error> {
        let value = match Stored::deserialize(deserializer)? {
            Stored::Plain(value) => Some(value.into()),
            Stored::Scientific(text) => text.split_once('e').and_then(|(digits, zeros)| {
                let power = match zeros.parse().ok()? {
                    MAX_BOUND_DIGITS => MAX_BOUND.0.clone(),
                    zeros => BigInt::from(10).pow(zeros),
                };
                Some(digits.parse::<BigInt>().ok()? * power)
            }),
        };
        (value.map(Numeral)).ok_or_else(|| serde::de::Error::custom("this is no integer"))
    }
}
