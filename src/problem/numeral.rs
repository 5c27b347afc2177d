//! A bound, an end of a range or a height: an integer of any size, as a run stores it and a claim spells it.

use std::fmt;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// In JSON it is a number up to 10¹⁸, and beyond that a text such as `"25e99"`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Numeral(pub BigInt);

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
                Some(digits.parse::<BigInt>().ok()? * BigInt::from(10).pow(zeros.parse().ok()?))
            }),
        };
        (value.map(Numeral)).ok_or_else(|| serde::de::Error::custom("this is no integer"))
    }
}
